"""The working behind a trailing cost of debt, and which of its years changed between two dates."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby
from statistics import fmean
from typing import Any

from ...model.frames import listing
from ...model.methodology import CostOfDebt
from ...model.periods import ONE_DAY, debt_window
from ..snapshot import Snapshot
from .blocks import Block, Formula, Table
from .explain_rates import adoption_line, missing_rate
from .formatting import before_rounding, fixed, in_words

BASES = {"curves": "estimated from the curves", "judgement": "judged"}


def cost_of_debt(snapshot: Snapshot, term: float) -> list[Block]:
    days = snapshot.rows("cost_of_debt_days", term_years=term)
    years = snapshot.rows("cost_of_debt_years", term_years=term)
    lines = _latest_lines(snapshot, days) + _rate_lines(snapshot, term)
    return [
        *missing_rate(snapshot, "cost_of_debt_missing", term),
        _method(snapshot.methodology.cost_of_debt, term, days),
        *([Formula(lines)] if lines else []),
        _year_table(snapshot.methodology.cost_of_debt, years, days),
        _month_table(snapshot, days),
    ]


def _method(settings: CostOfDebt, term: float, days: Sequence[Any]) -> str:
    sentences = [f"On each of a curve's own dates, its yield is read at {term:g} years"]
    sentences[0] += ", and then annualised." if settings.is_annualised else ", as quoted."
    if extensions := [term - day.upper_position for day in days if day.upper_weight > 1]:
        sentences.append(
            f"On {len(extensions)} of the {len(days)} dates the longest effective tenor is shorter than that, so the"
            f" line through the longest two is extended, by at most {fixed(max(extensions), 1)} years."
        )
    weights = " and ".join(f"{name} ({weight:.0%})" for name, weight in settings.weights.items())
    sentences.append(f"A year's rate is the mean over its last {settings.window_months} month(s) of {weights}.")
    if settings.first_year_end:
        sentences.append(f"A year that ends before {in_words(settings.first_year_end)} takes the rate of that year.")
    return " ".join(sentences)


def _latest_lines(snapshot: Snapshot, days: Sequence[Any]) -> list[str]:
    """Each curve's last date, from its two quotes to its rate."""
    lines = []
    for day in {day.curve: day for day in days}.values():
        line = f"{day.upper_quoted_pct:g}% at {day.upper_position:g} years"
        if day.lower_name != day.upper_name:
            line = f"the line through {day.lower_quoted_pct:g}% at {day.lower_position:g} years and {line}"
        how = ", annualised," if snapshot.methodology.cost_of_debt.is_annualised else ""
        lines.append(f"{day.curve} on {day.date}: {line}{how} gives {fixed(day.rate_pct, 4)}%")
    return lines


def _rate_lines(snapshot: Snapshot, term: float) -> list[str]:
    settings, lines = snapshot.methodology.cost_of_debt, []
    for rate in snapshot.rows("cost_of_debt_rates", term_years=term):
        if rate.estimate_pct is not None:
            latest_first = [year.rate_pct for year in reversed(snapshot.rows("cost_of_debt_years", term_years=term))]
            means = [f"mean of the latest {n} years" for n in settings.years]
            if len(means) > 1:
                lines += [
                    f"{mean} = {fixed(fmean(latest_first[:n]), 4)}%"
                    for mean, n in zip(means, settings.years, strict=True)
                ]
            how = means[0] if len(means) == 1 else "mean of those"
            lines.append(f"trailing rate = {how} = {before_rounding(rate.estimate_pct, settings.round_to, 4)}%")
        lines.append(adoption_line(rate, settings.round_to, snapshot, "cost_of_debt_pct"))
        for row in snapshot.rows("wacc", term_years=term)[:1]:
            adopted, whole, risk_free, premium = (
                fixed(value, 4)
                for value in (rate.adopted_pct, row.cost_of_debt_pct, row.risk_free_pct, row.debt_premium_pct)
            )
            lines.append(f"cost of debt = {adopted} + {row.issuance_cost_pct:g} for issuance = {whole}%")
            lines.append(f"implied premium = {adopted} - {risk_free} risk-free = {premium}%")
    return lines


def _year_table(settings: CostOfDebt, years: Sequence[Any], days: Sequence[Any]) -> Table:
    rates = defaultdict(list)
    for day in days:
        rates[day.year_end, day.curve].append(day.rate_pct)
    rows = []
    for year in years:
        first, end = debt_window(settings, year.rate_year_end)
        means = [fixed(fmean(own), 4) if (own := rates[year.rate_year_end, c]) else "" for c in settings.weights]
        basis = BASES.get(year.basis, "transition")
        rows.append([str(year.year_end), f"{first} to {end - ONE_DAY}", *means, fixed(year.rate_pct, 4), basis])
    return Table(["Year to", "Averaged over", *settings.weights, "Rate", "Basis"], rows, "The years (%)")


def _month_table(snapshot: Snapshot, days: Sequence[Any]) -> Table:
    files, rows = {load.load_id: load.file_name for load in snapshot.rows("loads")}, []
    once = sorted({(day.curve, day.date): day for day in days}.values(), key=lambda day: (day.curve, day.date))
    for (curve, month), group in groupby(once, key=lambda day: (day.curve, f"{day.date:%Y-%m}")):
        own = list(group)
        loads = [load for day in own for load in (day.lower_load_id, day.upper_load_id) if load is not None]
        places = sorted(int(row) for day in own for row in (day.lower_source_row, day.upper_source_row) if row)
        span = " to ".join(map(str, dict.fromkeys(places[:1] + places[-1:])))
        names = listing(dict.fromkeys(files[int(load)] for load in loads), 2)
        rows.append([curve, month, str(len(own)), fixed(fmean(day.rate_pct for day in own), 4), names, span])
    return Table(["Curve", "Month", "Dates", "Yield", "File", "Rows"], rows, "The months (%)", is_detail=True)


def changed_years(before: Sequence[Any], after: Sequence[Any]) -> list[str]:
    """Which years came into a trailing cost of debt, dropped out of it or changed. Each has one term's years."""
    if not (before and after):
        return []
    was, now = ({year.year_end: year.rate_pct for year in years} for years in (before, after))
    if not was.keys() & now.keys():
        return [
            f"Every year of the trailing cost of debt is another: they end from {in_words(min(now))} to"
            f" {in_words(max(now))}, in place of {in_words(min(was))} to {in_words(max(was))}."
        ]
    sentences = []
    for what, ends, rates in (("came in", now.keys() - was.keys(), now), ("dropped out", was.keys() - now.keys(), was)):
        sentences += [f"The year to {end} {what}, at {fixed(rates[end], 4)}%." for end in sorted(ends)]
    for end in sorted(was.keys() & now.keys()):
        if abs(was[end] - now[end]) > 5e-5:
            sentences.append(f"The year to {end} went from {fixed(was[end], 4)}% to {fixed(now[end], 4)}%.")
    return sentences
