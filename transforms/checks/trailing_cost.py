"""Doubts about a trailing cost of debt and the curves behind it, and the reason where there is none."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date

import numpy as np

from ...model.findings import Finding, at_term, finding
from ...model.frames import listing
from ...model.judgements import YEAR_COST_OF_DEBT, covers, last_date
from ...model.periods import add_years, debt_window
from ..bonds.curves import MAX_EXTENSION_YEARS
from ..bonds.market import Market
from ..debt.curve_years import CurveYear
from ..debt.trailing_cost import TrailingCost
from .judgements import on_record, unused
from .risk_free import missing_severity

SPIKE_PCT = 2.0  # beyond both neighbours. Table F3's largest since 2005 was in June 2008, and is under that
DAILY = 10  # dates in a month


def trailing_cost_findings(market: Market, working: TrailingCost) -> list[Finding]:
    findings = list(_entered_years(market, working))
    for term, years in working.years.items():
        if working.rate(term).estimate_pct is None:
            severity = missing_severity(working.rate(term), term, market.methodology)
            why = _why_no_estimate(market, working, term)
            findings.append(at_term(working.as_at, "cost_of_debt_missing", term, severity, why=why))
        for end in dict.fromkeys(year.rate_year_end for year in years if year.entered_pct is None):
            for one in (one for one in working.curve_years.get((term, end), []) if one.is_whole):
                findings += [*_spikes(market, working.as_at, one), *_thin_months(market, working.as_at, one)]
    return findings + list(_excluded_quotes(market, working))


def _why_no_estimate(market: Market, working: TrailingCost, term: float) -> str:
    lacking = sorted({year.rate_year_end for year in working.years[term] if year.rate_pct is None})
    if lacking[-1] >= working.as_at:
        return f"cost_of_debt.first_year_end is {lacking[-1]}, and that year has not ended. Use a later date."
    by_curve = defaultdict(list)
    for one in (one for end in lacking for one in working.curve_years[term, end] if not one.is_whole):
        by_curve[one.curve].append(one)
    causes = " ".join(_what_curve_lacks(market, years) for years in by_curve.values())
    return f"{causes} Or enter the year(s) to {listing(lacking, 10)} as published, with {YEAR_COST_OF_DEBT} judgements."


def _what_curve_lacks(market: Market, years: list[CurveYear]) -> str:
    """For a curve's years that are not whole: the cause, and its cure."""
    name, term, reading = years[0].curve, years[0].term, years[0].reading
    is_real = name in market.real_curves
    if not len(reading.curve.days):
        if is_real:
            return f"cost_of_debt.curves names {name}, whose yields are real (is_real). Name a nominal curve."
        loaded = listing(sorted(market.inputs.curve_yields["curve"].unique()), 10)
        others = (
            f"those that are loaded are {loaded}. Correct the name, or load" if loaded else "nor is any other. Load"
        )
        return f"cost_of_debt.curves names {name}, which is not loaded; {others} its curve_yields."
    if len(too_far := np.concatenate([one.too_far for one in years])):
        longest = np.nanmax(reading.tenors[too_far[0]])
        return (
            f"On {listing(reading.curve.days[too_far], 3)} the longest effective tenor of {name} is too short, at"
            f' {longest:g} years on the first: cost_of_debt.tenor = "effective" extends a curve by at most'
            f" {MAX_EXTENSION_YEARS} years. Shorten the term, or change that setting."
        )
    months = sorted({month for one in years for month in one.months_lacking})
    lacks = f"{name} has no {term:g}-year value in {_months(months)}"
    quoted = reading.curve.days[np.concatenate([one.in_window for one in years])].astype("datetime64[M]")
    if np.isin(months, quoted).any():
        return f"{lacks}: its tenors there do not lie around the term. Load those that do, or check cost_of_debt.tenor."
    return f"{lacks}{', or only real yields (is_real)' if is_real else ''}. Load its curve_yields."


def _months(months: list[np.datetime64]) -> str:
    """Runs of months as "first to last"."""
    runs = np.split(np.array(months), np.flatnonzero(np.diff(np.array(months).astype(int)) > 1) + 1)
    named = [[f"{month.item():%B %Y} ({month})" for month in (run[0], run[-1])] for run in runs]
    return listing(" to ".join(dict.fromkeys(ends)) for ends in named)


def _spikes(market: Market, as_at: date, year: CurveYear) -> Iterator[Finding]:
    """A yield that lies far beyond those before and after it. Nothing is set aside, since a month may have only one."""
    known, rates = year.reading.curve.days < np.datetime64(as_at), year.reading.of(year.reading.curve.quoted_pct)
    rows = np.flatnonzero(known & np.isfinite(rates))
    if len(rows) < 3:
        return
    # The first and last have one neighbour, and a month's true move can be large, so they are allowed twice as much.
    moves = np.diff(rates[rows])
    rise, fall = np.append(-moves[0] / 2, moves), np.append(-moves, moves[-1] / 2)
    rise[-1], fall[0] = fall[-1], rise[0]
    is_spike = (rise * fall > 0) & (np.minimum(abs(rise), abs(fall)) > SPIKE_PCT) & np.isin(rows, year.rows)
    judged = market.judgements.quotes(as_at)
    for row in rows[is_spike]:
        day, names = year.reading.curve.days[row].item(), year.reading.curve.names
        if not any((name.casefold(), day) in judged for name in names):
            facts = {"term": year.term, "day": day, "value": rates[row], "tenor": names[year.reading.upper[row]]}
            yield finding(as_at, "cost_of_debt_spike", year.curve, **facts)


def _thin_months(market: Market, as_at: date, year: CurveYear) -> Iterator[Finding]:
    """A month for which a daily curve has under half its weekdays."""
    start, end = debt_window(market.methodology.cost_of_debt, year.year_end)
    every_month = np.unique(year.reading.curve.days.astype("datetime64[M]"), return_counts=True)[1]
    if np.median(every_month) < DAILY:
        return
    weekdays = np.arange(np.datetime64(start), np.datetime64(end))
    months, n_weekdays = np.unique(weekdays[np.is_busday(weekdays)].astype("datetime64[M]"), return_counts=True)
    n_found = (year.dates.astype("datetime64[M]") == months[:, None]).sum(axis=1)
    if len(thin := months[(n_found < n_weekdays / 2) & (n_weekdays >= DAILY)]):
        yield finding(as_at, "cost_of_debt_days_missing", year.curve, term=year.term, months=_months(list(thin)))


def _entered_years(market: Market, working: TrailingCost) -> Iterator[Finding]:
    """Put each entered year on record, and name any that falls among the years but counts for none."""
    as_at, oldest = working.as_at, next(iter(working.years.values()))[-1].year_end
    for row in market.judgements.rows:
        if row.parameter != YEAR_COST_OF_DEBT or row.as_at >= as_at or last_date(row) <= add_years(oldest, -1):
            continue
        years = working.years.get(float(row.subject), [])
        entered = [year for year in years if covers(row, year.rate_year_end)]
        if entered and row in working.judgement_rows:
            end = entered[0].rate_year_end
            yield on_record(as_at, row, f"for the year to {end}")._replace(observed_on=end)
        elif not years:
            yield unused(as_at, row, f"is for a term that {market.methodology.name} lacks")
        elif not entered and any(covers(row, year.year_end) for year in years):
            yield unused(as_at, row, f"is dated {row.as_at}, before cost_of_debt.first_year_end, whose rate it takes")
        elif not entered and row.as_at <= add_years(years[0].year_end, 0.25):
            why = f"is dated {row.as_at}, which ends none of the years. Date it at one, such as {years[0].year_end}"
            yield unused(as_at, row, why)


def _excluded_quotes(market: Market, working: TrailingCost) -> Iterator[Finding]:
    """Put on record each judgement that leaves out a quote of the years' curves."""
    excluded = {key: reason for key, reason in market.judgements.quotes(working.as_at).items() if reason is not None}
    for one in (one for years in working.curve_years.values() for one in years) if excluded else ():
        for row, column, key in one.reading.curve.cells(excluded):
            if row in one.in_window:
                name, day = one.reading.curve.names[column], key[1]
                what = f"The quote of {name} on {day} is left out"
                found = finding(working.as_at, "judgement", f"{name}@{day}", what=what, reason=f": {excluded[key]}")
                yield found.priced_as("unjudged", found.subject, "exclude_quote")
