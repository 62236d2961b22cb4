"""The risk-free rate at a coming date.

Fill     Days of the window that are known keep their values. Each later business day takes today's rate, plus any
         shift. Today's rate is that of the last known day, at that day plus the term.
Reduce   As a refresh does.
Replay   Make the same projection, at the same lead, for each past month. The usual miss is the 80th percentile.
"""

from datetime import date
from typing import NamedTuple

import numpy as np
from dateutil.relativedelta import relativedelta

from ...model.frames import Days, Flags, Floats, days
from ...model.periods import ONE_DAY, month_starts, risk_free_date
from ..adoption import Adopted
from ..bonds.market import Market
from ..bonds.quotes import ScreenedQuotes, screen
from ..bonds.risk_free import RateDays, RiskFreeWorking, daily_rates, risk_free_rate, select_risk_free
from ..bonds.yields import Panel, is_enough
from .known import recent_market

USUAL_PERCENTILE = 80
FEWEST_REPLAYS = 24
RECENT_MONTHS = 2


def filled_days(working: RiskFreeWorking, term: float, known_to: date, todays_pct: float | None) -> RateDays | None:
    """The known days, and then the rest. None if a refresh would find too few."""
    n_to_come = days_to_come(working, known_to)
    if not n_to_come:
        return working.rate_days(term)
    known = known_days(working, term, known_to)
    if known is None or todays_pct is None:
        return None
    return RateDays(known.basis, np.append(known.government_pct, todays_pct), np.append(known.day_weight, n_to_come))


def days_to_come(working: RiskFreeWorking, known_to: date) -> int:
    return int((working.window.business_days > np.datetime64(known_to)).sum())


def known_days(working: RiskFreeWorking, term: float, known_to: date) -> RateDays | None:
    """On the first basis that would cover enough of the window once the days to come are quoted."""
    n_to_come, coverage = days_to_come(working, known_to), working.settings.min_coverage
    for rates in working.tried[term]:
        is_known = rates.panel.days[rates.rows] <= np.datetime64(known_to)
        basis, values, weights = rates.rate_days
        if is_known.any() and is_enough(weights[is_known].sum() + n_to_come, working.window, coverage):
            return RateDays(basis, values[is_known], weights[is_known])
    return RateDays("", np.array([]), np.array([])) if is_enough(n_to_come, working.window, coverage) else None


class DailySeries(NamedTuple):
    """The government yield at each day plus the term."""

    days: Days
    rate_pct: Floats
    is_month_average: Flags

    def on_or_before(self, day: date) -> float | None:
        n_known = np.searchsorted(self.days, np.datetime64(day), side="right")
        return float(self.rate_pct[n_known - 1]) if n_known else None

    def last_known_day(self, known_to: date) -> date:
        """`known_to`, unless there are only month averages: a month that has none yet is all still to come."""
        n_known, month = np.searchsorted(self.days, np.datetime64(known_to), side="right"), known_to.replace(day=1)
        if n_known and self.is_month_average[n_known - 1] and self.days[n_known - 1] < np.datetime64(month):
            return month - ONE_DAY
        return known_to


class RiskFreeAhead(NamedTuple):
    working: RiskFreeWorking
    term: float
    known_to: date
    recent: DailySeries

    @property
    def todays_pct(self) -> float | None:
        return self.recent.on_or_before(self.known_to)

    @property
    def last_known_day(self) -> date:
        return self.recent.last_known_day(self.known_to)

    @property
    def n_to_come(self) -> int:
        return days_to_come(self.working, self.last_known_day)

    @property
    def known_share(self) -> float:
        known = known_days(self.working, self.term, self.last_known_day)
        n_known = float(known.day_weight.sum()) if known else 0
        return n_known / (n_known + self.n_to_come) if self.n_to_come else 1

    def rate(self, shift_pct: float = 0) -> Adopted:
        to_come_pct = None if self.todays_pct is None else self.todays_pct + shift_pct
        rate_days = filled_days(self.working, self.term, self.last_known_day, to_come_pct)
        return risk_free_rate(rate_days, self.working.settings, self.working.judged_pct[self.term])


def risk_free_ahead(market: Market, as_at: date, term: float, known_to: date, last_quoted: date) -> RiskFreeAhead:
    working = select_risk_free(market, screen(market, risk_free_date(market.methodology, as_at)), [term], as_at)
    recent = screen(recent_market(market, as_at, RECENT_MONTHS), _next_month(last_quoted))
    return RiskFreeAhead(working, term, known_to, _daily_series(market, recent, term))


def usual_miss_bp(market: Market, as_at: date, ahead: RiskFreeAhead) -> float | None:
    """None if the history is too short to say."""
    if not ahead.n_to_come:
        return 0
    known_to, term = ahead.known_to, ahead.term
    lead = risk_free_date(market.methodology, as_at) - known_to
    first, _ = quoted_span(market) or (known_to, known_to)
    whole = recent_market(market, as_at, len(month_starts(first, known_to)) + 1)
    whole.corporate = whole.corporate.taking(slice(0), slice(0))  # only government yields are replayed
    history = screen(whole, _next_month(known_to))
    series, misses = _daily_series(market, history, term), []
    for month in month_starts(first + lead, known_to):
        working = select_risk_free(market, history._replace(as_at=month), [term])
        projected = filled_days(working, term, series.last_known_day(month - lead), series.on_or_before(month - lead))
        if working.window.start >= first and projected and (outcome := working.rate_days(term)):
            misses.append(abs(outcome.mean_pct - projected.mean_pct))
    return 100 * float(np.percentile(misses, USUAL_PERCENTILE)) if len(misses) >= FEWEST_REPLAYS else None


def quoted_span(market: Market) -> tuple[date, date] | None:
    """The first and the last day with a government yield that the methodology could use."""
    quoted = np.concatenate(
        [_dated(panel) for panel in _usable(market, [market.government, *market.government_curves])]
    )
    return (quoted.min().item(), quoted.max().item()) if len(quoted) else None


def _daily_series(market: Market, quotes: ScreenedQuotes, term: float) -> DailySeries:
    """Each day on the most preferred basis that has it. A month average stands in only for a month with no day."""
    by_day: dict[date, float] = {}
    averages: set[date] = set()
    for panel in (panel for panel in _usable(market, quotes.governments) if len(panel.names)):
        rates = daily_rates(panel, quotes.window, quotes.as_at, term, 0, is_constant_maturity=True)
        found = dict(zip(_dated(panel)[rates.rows].tolist(), rates.rate_days.government_pct.tolist(), strict=True))
        if panel.basis == "monthly_curve":
            months = {day.replace(day=1) for day in by_day}
            found = {day: rate for day, rate in found.items() if day.replace(day=1) not in months}
            averages.update(found)
        by_day = found | by_day
    dated = sorted(by_day)
    is_average = np.array([day in averages for day in dated], bool)
    return DailySeries(days(dated), np.array([by_day[day] for day in dated]), is_average)


def _usable(market: Market, governments: list[Panel]) -> list[Panel]:
    return governments[1:] if market.methodology.risk_free.curve_is_prescribed else governments


def _dated(panel: Panel) -> Days:
    """A month average is known on its month's last weekday, however it is dated."""
    if panel.basis != "monthly_curve":
        return panel.days
    month_ends = (panel.days.astype("datetime64[M]") + 1).astype("datetime64[D]") - 1
    return np.maximum(panel.days, np.busday_offset(month_ends, 0, roll="backward"))


def _next_month(day: date) -> date:
    return day.replace(day=1) + relativedelta(months=1)
