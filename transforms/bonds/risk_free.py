"""The risk-free rate (IM H4).

Select   On each day of the window, interpolate the annualised government yields to the term. Use single bonds if
         they cover enough days; otherwise the daily curve by tenor, or failing that its month averages. A methodology
         that prescribes its curve uses no bonds.
Reduce   Take the mean of the days, and adopt it.
"""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from ...model.frames import Floats, Integers, days, floats
from ...model.methodology import RiskFree
from ...model.periods import Window, add_years, averaging_window
from ..adoption import Adopted, adopt
from .market import Market
from .quotes import ScreenedQuotes
from .yields import Interpolation, Panel, business_days_covered, interpolate, is_enough


def select_risk_free(
    market: Market, quotes: ScreenedQuotes, terms: Sequence[float], later_as_at: date | None = None
) -> "RiskFreeWorking":
    """At each term, try the government panels in order of preference, up to the first that covers enough days.

    `later_as_at` is the date of the estimate, if the rate was fixed on the earlier date of the quotes.
    """
    settings, as_at = market.methodology.risk_free, quotes.as_at
    window, is_constant = averaging_window(as_at, settings, market.methodology.calendar), settings.target != "as_at"
    panels = [panel.during(window) for panel in quotes.governments[1 if settings.curve_is_prescribed else 0 :]]
    tried: dict[float, list[DailyRates]] = {term: [] for term in terms}
    for term in terms:
        for panel in (panel for panel in panels if len(panel.names)):
            tried[term].append(daily_rates(panel, window, as_at, term, settings.min_coverage, is_constant))
            if tried[term][-1].is_usable:
                break
    rows = {term: market.judgements.adopting_risk_free(later_as_at or as_at, as_at, term) for term in terms}
    judged = {term: row.value if row else None for term, row in rows.items()}
    return RiskFreeWorking(settings, quotes, window, tried, judged)


def risk_free_rate(rate_days: "RateDays | None", settings: RiskFree, judged_pct: float | None) -> Adopted:
    """The mean of the days, rounded for adoption unless a judgement sets the rate."""
    return adopt(rate_days.mean_pct if rate_days else None, settings.round_to, judged_pct)


class RateDays(NamedTuple):
    """The government yield at one term, on each day that gives one."""

    basis: str
    government_pct: Floats
    day_weight: Floats  # 1 for a day; its business days for a month average

    @property
    def mean_pct(self) -> float:
        return float(np.average(self.government_pct, weights=self.day_weight))


class DailyRates(NamedTuple):
    """How one basis was interpolated to the term on each day of the window."""

    panel: Panel
    target: Floats  # for each day
    fit: Interpolation
    rows: Integers  # the days that give a value
    weights: Floats
    n_covered: int
    is_usable: bool

    @property
    def rate_days(self) -> RateDays:
        return RateDays(self.panel.basis, self.fit.yield_pct[self.rows, 0], self.weights)

    @property
    def mean_pct(self) -> float:
        return self.rate_days.mean_pct


class RiskFreeWorking(NamedTuple):
    """What one date's risk-free rates are reduced from."""

    settings: RiskFree
    quotes: ScreenedQuotes
    window: Window
    tried: dict[float, list[DailyRates]]  # by term
    judged_pct: dict[float, float | None]

    def used(self, term: float) -> DailyRates | None:
        """The basis that gives the term's estimate, if any does."""
        return next((rates for rates in self.tried[term] if rates.is_usable), None)

    def rate_days(self, term: float) -> RateDays | None:
        used = self.used(term)
        return used.rate_days if used else None

    def rate(self, term: float) -> Adopted:
        return risk_free_rate(self.rate_days(term), self.settings, self.judged_pct[term])

    def shifted(self, shift_pct: float) -> "RiskFreeWorking":
        """With each day's yield at the term moved."""

        def moved(rates: DailyRates) -> DailyRates:
            return rates._replace(fit=rates.fit._replace(yield_pct=rates.fit.yield_pct + shift_pct))

        return self._replace(tried={term: list(map(moved, own)) for term, own in self.tried.items()})


def daily_rates(
    panel: Panel, window: Window, as_at: date, term: float, min_coverage: float, is_constant_maturity: bool = False
) -> DailyRates:
    """Interpolate between bonds to `as_at` plus the term, or to each day plus it; between tenors, to the term."""
    target = np.full(len(panel.days), float(term))
    if panel.basis == "bonds":
        starts = panel.days.tolist() if is_constant_maturity else [as_at] * len(panel.days)
        target = days([add_years(start, term) for start in starts]).astype(float)
    fit = interpolate(panel, target[:, None])
    has_value = np.isfinite(fit.yield_pct[:, 0])
    rows = np.flatnonzero(has_value)
    if panel.basis == "monthly_curve":
        months = window.business_days.astype("datetime64[M]")
        weights = floats([(months == month).sum() for month in panel.days[rows].astype("datetime64[M]")])
        n_covered = int(weights.sum()) if window.is_whole_months else 0
        return DailyRates(panel, target, fit, rows, weights, n_covered, bool(is_enough(n_covered, window, 1)))
    n_covered = int(business_days_covered(panel.days, has_value, window))
    is_usable = bool(is_enough(n_covered, window, min_coverage))
    return DailyRates(panel, target, fit, rows, np.ones(len(rows)), n_covered, is_usable)
