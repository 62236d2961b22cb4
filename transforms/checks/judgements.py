"""Judgements on record, and those that match nothing."""

from collections.abc import Sequence
from datetime import date
from typing import Any

import pandas as pd

from ...model.findings import Finding, finding, in_trailing_year
from ...model.frames import Inputs, records
from ...model.judgements import (
    ADOPTIONS,
    COST_OF_DEBT,
    ON_QUOTES,
    RATE_NAMES,
    YEAR_COST_OF_DEBT,
    YEAR_PREMIUM,
    Judgements,
    covers,
    last_date,
    precedence,
    quote_key,
    span_end,
)
from ...model.methodology import Methodology
from ...model.periods import (
    ONE_DAY,
    add_years,
    debt_year_ends,
    rate_year_end,
    reference_date,
    risk_free_date,
    trailing_dates,
)
from ..bonds.market import Market
from ..debt.debt_premium import PremiumWorking

NO_MATCH = "matches nothing, so it has no effect"
YEAR_NOT_ENDED = "is dated on a reference year's last day, so it covers only that year, which this estimate lacks"
PREMIUMS = ("debt_premium_pct", YEAR_PREMIUM)
OF_ONE_DATE = ("risk_free_pct", "exclude_comparator")  # no year of a trailing average heeds these


def _loaded_quotes(inputs: Inputs, subjects: list[str]) -> list[str]:
    """Those of the subjects, each NAME@DATE, that have a yield or a price."""
    wanted = pd.to_datetime([quote_key(subject)[1] for subject in subjects])
    loaded = inputs.bond_yields, inputs.bond_prices, inputs.curve_yields
    yields, prices, curves = (records(rows[rows["date"].isin(wanted)]) for rows in loaded)
    bonds = yields + prices
    return [f"{q.bond_id}@{q.date}" for q in bonds] + [f"{q.curve} {q.term_years:g}y@{q.date}" for q in curves]


def _just_misses(day: date, as_at: date) -> bool:
    """Another day of the month; or a day within the month before, as if it dated the quotes."""
    is_same_month = day.replace(day=1) == as_at.replace(day=1)
    return day != as_at and (is_same_month or (day.day != 1 and 0 < (as_at - day).days <= 31))


def _span_just_misses(row: Any, as_at: date) -> bool:
    """It starts or ends in the month, on the wrong side of the date; or it is all within the month before."""
    months = {day.replace(day=1) for day in (row.as_at, row.last_as_at)}
    return not covers(row, as_at) and (as_at.replace(day=1) in months or 0 < (as_at - row.as_at).days <= 31)


def judgement_findings(inputs: Inputs, methodology: Methodology, dates: Sequence[date]) -> list[Finding]:
    """Put every judgement on record, and flag those that match nothing and so do nothing."""
    terms = [f"{term:g}" for term in methodology.terms]
    is_trailing, rows = methodology.cost_of_debt.is_trailing, inputs.judgements
    if is_trailing:  # the method's own checks cover its entered years
        rows = rows[rows["parameter"] != YEAR_COST_OF_DEBT]
    judgements = Judgements(rows, methodology.name, methodology.debt_premium.year_ends)
    on_quotes = [row.subject for row in judgements.rows if row.parameter in ON_QUOTES]
    subjects = dict.fromkeys(ON_QUOTES, _loaded_quotes(inputs, on_quotes) if on_quotes else []) | {
        "risk_free_pct": terms,
        "debt_premium_pct": [] if is_trailing else terms,
        COST_OF_DEBT: terms if is_trailing else [],
        YEAR_COST_OF_DEBT: [],
        YEAR_PREMIUM: terms if methodology.debt_premium.trailing_years > 1 else [],
        "exclude_bond": inputs.bonds["bond_id"],
        "exclude_issuer": [*inputs.bonds["issuer"], *inputs.issuer_spreads["issuer"]],
        "exclude_comparator": inputs.comparators["symbol"],
    }
    known = {parameter: {name.casefold() for name in names} for parameter, names in subjects.items()}
    findings, every = _rival_files(inputs, methodology, dates), Judgements(inputs.judgements, methodology.name)
    for as_at in dates:
        findings += _earlier_overlaps(every, methodology, as_at)
        latest = reference_date(as_at, judgements.year_ends)
        years = [latest, *trailing_dates(methodology, as_at)[1:]]
        findings += _overruled(as_at, [r for r in judgements.rows if (r.parameter, r.as_at) == (YEAR_PREMIUM, as_at)])
        findings += _misplaced_years(judgements, as_at, years, terms) if judgements.year_ends else []
        findings += _overlaps(as_at, [r for r in judgements.rows if r.parameter != YEAR_PREMIUM or as_at == latest])
        for row in (row for row in judgements.on(as_at) if row.parameter != YEAR_PREMIUM or as_at == latest):
            is_known = row.subject.casefold() in known[row.parameter]
            if row.parameter in ON_QUOTES and (is_known or quote_key(row.subject)[1] >= as_at):
                continue  # it goes on record at the dates whose window holds the quote
            findings.append(on_record(as_at, row) if is_known else unused(as_at, row, _why_idle(row, methodology)))
        if (fixed_at := risk_free_date(methodology, as_at)) < as_at:
            fixing = (judgements.adopting_risk_free(as_at, fixed_at, term) for term in methodology.terms)
            findings += [on_record(as_at, row, f"as at {fixed_at}") for row in fixing if row and not covers(row, as_at)]
        if not is_trailing:  # one is dated at a year's end, so it would otherwise never be seen
            recent = (
                r for r in judgements.rows if r.parameter == YEAR_COST_OF_DEBT and 0 < (as_at - r.as_at).days < 366
            )
            findings += [unused(as_at, row, _why_idle(row, methodology)) for row in recent if row.subject in terms]
        dated = [
            row for row in judgements.rows if row.as_at and not (judgements.year_ends and row.parameter == YEAR_PREMIUM)
        ]
        ending = (row for row in dated if row.as_at == as_at and not span_end(row) and judgements.is_for_years(row))
        findings += [unused(as_at, row, YEAR_NOT_ENDED) for row in ending]
        dated = [row for row in dated if not judgements.is_for_years(row)]
        findings += _near_misses(
            judgements, [r for r in dated if not covers(r, latest) or r.parameter in OF_ONE_DATE], as_at
        )
        for day in (day for day in years if day < as_at):
            others = [r for r in dated if r.parameter not in OF_ONE_DATE and not covers(r, as_at)]
            findings += in_trailing_year(_near_misses(judgements, others, day), as_at)
            # The latest year's exclusions are on record already.
            kinds = PREMIUMS if day == latest else (*PREMIUMS, "exclude_bond", "exclude_issuer")
            rows = [row for row in judgements.on(day) if row.as_at and row.parameter in kinds]
            applied = [
                on_record(day, row) if row.subject.casefold() in known[row.parameter] else unused(day, row, NO_MATCH)
                for row in rows
            ]
            applied += _overruled(day, [r for r in judgements.rows if (r.parameter, r.as_at) == (YEAR_PREMIUM, day)])
            applied += _overlaps(day, [row for row in judgements.rows if row.parameter in PREMIUMS])
            findings += [f._replace(as_at=as_at, message=f"As at {day}: {f.message}", observed_on=day) for f in applied]
    return findings


def _why_idle(row: Any, methodology: Methodology) -> str:
    """Why a judgement that applies at the date has no effect."""
    if methodology.cost_of_debt.is_trailing and row.parameter in PREMIUMS:
        return (
            f"has no effect, since a trailing cost of debt only implies a premium. To set the rate, use {COST_OF_DEBT}"
        )
    if not methodology.cost_of_debt.is_trailing and row.parameter in (COST_OF_DEBT, YEAR_COST_OF_DEBT):
        return 'has no effect, since cost_of_debt.method is not "trailing"'
    return NO_MATCH


def on_record(as_at: date, row: Any, when: str = "") -> Finding:
    """The finding that says what a judgement does. `when` says for which year, if it enters one."""
    what = f"{row.subject} is left out"
    if row.parameter in ADOPTIONS:
        what = f"The {row.subject}-year {RATE_NAMES[row.parameter]} is set to {row.value:g}%"
    if when or span_end(row):
        what += f" {when or _dated(row)}"
    return _about(row, finding(as_at, "judgement", row.subject, what=what, reason=f": {row.reason}"))


def unused(as_at: date, row: Any, why: str) -> Finding:
    """The finding that a judgement has no effect."""
    return _about(row, finding(as_at, "judgement_unused", row.subject, parameter=row.parameter, why=why))


def _about(row: Any, found: Finding) -> Finding:
    """A finding about a judgement is worth what undoing that would do, at its term if it sets a rate."""
    term = float(row.subject) if row.parameter in ADOPTIONS else None
    return found._replace(term_years=term).priced_as("unjudged", row.subject, row.parameter)


def _dated(row: Any) -> str:
    return f"from {row.as_at} to {row.last_as_at}" if span_end(row) else str(row.as_at)


def _near_misses(judgements: Judgements, rows: list[Any], as_at: date) -> list[Finding]:
    """A span has not missed a date on which another takes over from it."""
    missing = [r for r in rows if (_span_just_misses(r, as_at) if span_end(r) else _just_misses(r.as_at, as_at))]
    settled = {_question(row) for row in judgements.on(as_at)} if missing else set()
    return [
        unused(as_at, row, f"is dated {_dated(row)}, so it does not apply as at {as_at}")
        for row in missing
        if not (span_end(row) and _question(row) in settled)
    ]


def _question(row: Any) -> tuple[str, str]:
    """What a judgement decides. Keeping a quote and leaving it out answer the same question."""
    return "quote" if row.parameter in ON_QUOTES else row.parameter, row.subject.casefold()


def _overlaps(day: date, rows: list[Any]) -> list[Finding]:
    """Where two judgements for a day disagree. One for only some of the other's dates is a plain exception."""
    rows = sorted((row for row in rows if covers(row, day) and _is_at_stake(row, day)), key=precedence)
    winners, findings = {_question(row): row for row in rows}, []
    for row in rows:
        used = winners[_question(row)]
        is_for_same_dates = (row.as_at, span_end(row)) == (used.as_at, span_end(used))
        is_overruled = is_for_same_dates and row.methodology == used.methodology and row.parameter == YEAR_PREMIUM
        if _answer(row) == _answer(used) or (is_overruled and not span_end(row)):
            continue
        is_within = not is_for_same_dates and used.as_at and covers(row, used.as_at) and covers(row, last_date(used))
        facts = {"used": _described(used), "other": _described(row)}
        findings.append(finding(day, "judgements_overlap", row.subject, "info" if is_within else None, **facts))
    return findings


def _is_at_stake(row: Any, day: date) -> bool:
    """One on a quote, for every date, is looked at only in the year after that quote."""
    return bool(row.as_at) or (row.parameter in ON_QUOTES and 0 < (day - quote_key(row.subject)[1]).days <= 366)


def _rival_files(inputs: Inputs, methodology: Methodology, dates: Sequence[date]) -> list[Finding]:
    """Rates that two files give differently, at each date that reads them."""
    rows = inputs.disputes[inputs.disputes["kind"] == "judgement"]
    rows = rows.rename(columns={"first_date": "as_at", "last_date": "last_as_at"})
    return [
        finding(
            as_at, "judgement_files_disagree", row.subject, parameter=row.parameter, dated=_dated(row), files=row.detail
        )
        for row in Judgements(rows, methodology.name, methodology.debt_premium.year_ends).rows
        for as_at in dates
        if any(covers(row, day) for day in _days_read(row.parameter, methodology, as_at))
    ]


def _days_read(parameter: str, methodology: Methodology, as_at: date) -> list[date]:
    """The dates at which an estimate looks for judgements on one rate."""
    latest, *earlier = trailing_dates(methodology, as_at)
    if parameter == YEAR_PREMIUM:
        return [reference_date(latest, methodology.debt_premium.year_ends), *earlier] if earlier else []
    if parameter == YEAR_COST_OF_DEBT:
        debt = methodology.cost_of_debt
        return sorted({rate_year_end(debt, end) for end in debt_year_ends(debt, as_at)}) if debt.is_trailing else []
    if parameter == "risk_free_pct":
        return sorted({as_at, risk_free_date(methodology, as_at)})
    return [as_at, *earlier] if parameter == "debt_premium_pct" else [as_at]


def _earlier_overlaps(judgements: Judgements, methodology: Methodology, as_at: date) -> list[Finding]:
    """Over the years of a trailing cost of debt, and a risk-free rate that was fixed earlier."""
    return [
        one._replace(as_at=as_at)
        for parameter in (YEAR_COST_OF_DEBT, "risk_free_pct")
        for day in _days_read(parameter, methodology, as_at)
        if day < as_at
        for one in _overlaps(day, [row for row in judgements.rows if row.parameter == parameter])
    ]


def _answer(row: Any) -> tuple[str, float | None]:
    return row.parameter, row.value if row.parameter in ADOPTIONS else None


def _described(row: Any) -> str:
    value = f" of {row.value:g}%" if row.parameter in ADOPTIONS else ""
    dates = f"dated {_dated(row)}" if row.as_at else "for every date"
    return f"{row.parameter}{value} {dates}" + (f" for {row.methodology}" if row.methodology else "")


def _overruled(day: date, rows: list[Any]) -> list[Finding]:
    """One year can be entered twice, under its last day and under the day after."""
    rows = [row for row in rows if not span_end(row)]
    used = {(row.subject, row.methodology): row.value for row in rows}
    return [
        unused(day, row, f"gives {row.value:g}, but another for the same year gives {value:g}, and is used")
        for row in rows
        if (value := used[row.subject, row.methodology]) != row.value
    ]


def doubtful_entered_years(market: Market, working: PremiumWorking) -> list[Finding]:
    """A reference year whose estimate is displaced by a premium that was adopted then, and may be a whole average."""
    findings = []
    for term, years in working.counted.items():
        if working.judged_pct[term] is not None or not working.settings.year_ends:
            continue
        for day, evidence, value in years:
            estimate = evidence.estimate.weighed.estimate_pct
            if None not in (value, estimate) and market.judgements.adopted(YEAR_PREMIUM, day, term) is None:
                why = f"is a debt_premium_pct, which may be a whole average. It displaces the data's {estimate:.2f}%"
                doubt = finding(
                    working.as_at, "year_premium_doubtful", f"{term:g}", term=term, day=day, value=value, why=why
                )
                findings.append(doubt.priced_as("unjudged", doubt.subject, YEAR_PREMIUM))
    return findings


def _misplaced_years(judgements: Judgements, as_at: date, years: list[date], terms: list[str]) -> list[Finding]:
    """An entered premium that falls among the reference years, but is for none of them."""
    why = f"is dated {{}}, or has another term. Date it at a reference year's end, such as {years[0] - ONE_DAY}"
    return [
        unused(as_at, row, why.format(_dated(row)))
        for row in judgements.rows
        if row.parameter == YEAR_PREMIUM
        and add_years(years[-1], -1) < last_date(row)
        and row.as_at <= as_at
        and (not covers(row, reference_date(last_date(row), judgements.year_ends)) or row.subject not in terms)
    ]
