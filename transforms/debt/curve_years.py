"""Select: one curve's yields at one term in one year of a trailing cost of debt, and whatever that year lacks."""

from datetime import date
from typing import Any, NamedTuple

import numpy as np

from ...model.frames import Days, Floats, Integers, between, days
from ...model.periods import ONE_DAY, debt_window
from ..bonds.curves import CurveReading, read_curve
from ..bonds.market import Market
from ..bonds.yields import along_line, annualise, curve_panel


def yield_at_term(lower: "Quote", upper: "Quote", upper_weight: Any, is_annualised: bool) -> Any:
    """Read the line through two tenors, and then annualise. Two that compound differently are annualised first."""
    quoted_pct = along_line(lower.quoted_pct, upper.quoted_pct, upper_weight)
    if not is_annualised:
        return quoted_pct
    each_annualised = along_line(annualise(*lower), annualise(*upper), upper_weight)
    return np.where(lower.coupons == upper.coupons, annualise(quoted_pct, upper.coupons), each_annualised)


def select_curve_year(market: Market, as_at: date, curve: str, term: float, year_end: date) -> "CurveYear":
    """From the curve's dated values; or from its month averages, if only those cover the year."""
    dated = _year_on_basis(market, as_at, curve, "curves", term, year_end)
    if dated.is_whole:
        return dated
    averages = _year_on_basis(market, as_at, curve, "monthly_curve", term, year_end)
    return averages if averages.is_whole or not len(dated.reading.curve.days) else dated


def _year_on_basis(market: Market, as_at: date, curve: str, basis: str, term: float, year_end: date) -> "CurveYear":
    start, end = debt_window(market.methodology.cost_of_debt, year_end)
    reading, rate_pct = _at_term(market, as_at, curve, basis, term)
    rows = np.arange(*between(reading.curve.days, start, end))
    with_value, too_far = rows[np.isfinite(rate_pct[rows])], rows[reading.is_too_far[rows]]
    lacking = months_lacking(reading.curve.days[with_value], start, end)
    return CurveYear(curve, term, year_end, reading, rows, with_value, rate_pct[with_value], lacking, too_far)


class LatestYield(NamedTuple):
    day: date
    rate_pct: float


def latest_yield(market: Market, as_at: date, curve: str, term: float) -> LatestYield | None:
    """The curve's last yield at the term: a dated value, unless a month average is of a later month."""
    found = []
    for basis in ("curves", "monthly_curve"):
        reading, rate_pct = _at_term(market, as_at, curve, basis, term)
        if (has_yield := np.isfinite(rate_pct)).any():
            found.append(LatestYield(reading.curve.days[has_yield].tolist()[-1], float(rate_pct[has_yield][-1])))
    return max(found, key=lambda one: one.day.replace(day=1), default=None)


def months_lacking(dates: Days, start: date, end: date) -> list[np.datetime64]:
    """The calendar months from `start` up to `end` that have none of those dates.

    A window that starts within a month has parts of two, which together count as one.
    """
    first, last = np.datetime64(start, "M"), np.datetime64(end - ONE_DAY, "M")
    lacking = list(np.setdiff1d(np.arange(first, last + 1), dates.astype("datetime64[M]")))
    if start.day == 1 or {first, last} <= set(lacking):
        return lacking
    return [month for month in lacking if month not in (first, last)]


def _at_term(market: Market, as_at: date, curve: str, basis: str, term: float) -> tuple[CurveReading, Floats]:
    """The curve's yield at the term on every date. Dates that have the same exclusions share it."""
    settings, memo = market.methodology.cost_of_debt, market.selected[_at_term]
    excluded = frozenset(key for key, reason in market.judgements.quotes(as_at).items() if reason is not None)
    if (key := (curve, basis, term, excluded)) not in memo:
        panel = curve_panel(market.inputs, market.methodology, curve, basis)
        is_excluded = np.zeros(panel.quoted_pct.shape, bool)
        for row, column, _ in panel.cells(excluded):
            is_excluded[row, column] = True
        is_effective = settings.tenor == "effective"
        reading = read_curve(panel.without_quotes(is_excluded), term, is_effective, is_extended=is_effective)
        lower, upper = (Quote(*reading.at(side, panel.quoted_pct, panel.coupons)) for side in ("lower", "upper"))
        memo[key] = reading, yield_at_term(lower, upper, reading.upper_weight, settings.is_annualised)
    return memo[key]


class Quote(NamedTuple):
    quoted_pct: Any
    coupons: Any


class CurveYear(NamedTuple):
    """One curve in one year's window. Each set of rows is of the curve's dates."""

    curve: str
    term: float
    year_end: date
    reading: CurveReading
    in_window: Integers
    rows: Integers  # those that give a yield at the term
    rate_pct: Floats  # on each of those
    months_lacking: list[np.datetime64]
    too_far: Integers  # those whose longest tenor is too short to extend to the term

    @property
    def is_whole(self) -> bool:
        return not (self.months_lacking or len(self.too_far))

    @property
    def dates(self) -> Days:
        return days(self.reading.curve.days[self.rows])

    def working_columns(self) -> dict[str, Any]:
        labels = {"term_years": self.term, "year_end": self.year_end, "curve": self.curve}
        return labels | {
            "date": self.dates.astype("datetime64[s]"),
            "basis": self.reading.curve.basis,
            **self.reading.legs("", self.rows),
            "upper_weight": self.reading.upper_weight[self.rows],
            "rate_pct": self.rate_pct,
        }
