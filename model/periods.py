"""Dates: averaging windows, regulatory periods and rates that are weighted over them."""

from bisect import bisect_right
from collections.abc import Sequence
from datetime import date, timedelta
from functools import cache, lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from dateutil.relativedelta import relativedelta

from .calendars import business_days
from .frames import Days
from .methodology import Averaging, CostOfDebt, Methodology, Schedule

DAYS_PER_YEAR = 365.25
ONE_DAY = timedelta(days=1)
MAX_DAILY_GAP = 7  # days between two prices, beyond which they give no daily return
COARSE_GAP = 5  # two gaps in a row of this many days are weekly data, and not holidays


@cache
def add_years(day: date, years: float) -> date:
    """Calendar years later, to the nearest month."""
    return day + relativedelta(months=round(years * 12))


def month_starts(first: date, last: date) -> list[date]:
    """The first of every month from `first` to `last`, inclusive."""
    months = np.arange(np.datetime64(first, "M"), np.datetime64(last, "M") + 1)
    return [month for month in months.astype("datetime64[D]").tolist() if month >= first]


class Window(NamedTuple):
    start: date
    end: date  # the first day after the window
    business_days: Days
    is_whole_months: bool

    @property
    def last_day(self) -> date:
        return self.end - ONE_DAY

    def before(self, day: date) -> "Window":
        """The part of it that comes before that day, which may be none."""
        if day >= self.end:
            return self
        return Window(
            self.start, max(self.start, day), self.business_days[self.business_days < np.datetime64(day)], False
        )

    def __str__(self) -> str:
        return f"{self.start} to {self.last_day}"


def averaging_window(as_at: date, averaging: Averaging, calendar: str) -> Window:
    """The calendar months before the month of `as_at` (IM H4), or the last trading days before it."""
    return _window(as_at, averaging.window_months, averaging.window_trading_days, calendar)


@lru_cache(maxsize=4096)
def _window(as_at: date, n_months: int, count: int, calendar: str) -> Window:
    if count:
        open_days = business_days(calendar, as_at - timedelta(days=2 * count + 14), as_at)[-count:]
        return Window(open_days[0].item(), as_at, open_days, False)
    end = as_at.replace(day=1)
    start = end - relativedelta(months=n_months)
    return Window(start, end, business_days(calendar, start, end), True)


@cache
def reference_date(as_at: date, year_ends: str | None) -> date:
    """The date that a premium is measured as at: the day after the last reference year, if there are such years."""
    return period_start(as_at, f"last {int(year_ends[:2]) % 12 + 1:02}-01") if year_ends else as_at


def premium_window(methodology: Methodology, as_at: date) -> Window:
    settings = methodology.debt_premium
    months = settings.window_months or (12 if settings.year_ends else None)
    day, calendar = reference_date(as_at, settings.year_ends), methodology.calendar
    return _window(day, months, 0, calendar) if months else averaging_window(day, methodology.risk_free, calendar)


def trailing_dates(methodology: Methodology, as_at: date) -> list[date]:
    """The date itself, which stands for the latest year, then each earlier year that its trailing average counts."""
    latest = reference_date(as_at, methodology.debt_premium.year_ends)
    return [as_at, *(add_years(latest, -n) for n in range(1, methodology.debt_premium.trailing_years))]


def risk_free_date(methodology: Methodology, as_at: date) -> date:
    """The date whose risk-free rate is used: `as_at` itself, unless the rate was fixed before it."""
    return min(as_at, methodology.risk_free.fixed_at or as_at)


def debt_year_ends(settings: CostOfDebt, as_at: date) -> list[date]:
    """The last day of each year in a trailing cost of debt, latest first. The latest is the last before `as_at`."""
    n_years = max(settings.years)
    if not settings.year_ends:
        return [add_years(as_at, -n) - ONE_DAY for n in range(n_years)]
    month, day = map(int, settings.year_ends.split("-"))
    day = 31 if (month, day) == (2, 28) else day  # the end of February, in leap years too
    ends = (date(as_at.year - n, month, 1) + relativedelta(day=day) for n in range(n_years + 1))
    return [end for end in ends if end < as_at][:n_years]


def rate_year_end(settings: CostOfDebt, year_end: date) -> date:
    """The end of the year whose rate a year takes: its own, unless it ends before a transition's first."""
    return max(year_end, settings.first_year_end or year_end)


def debt_window(settings: CostOfDebt, year_end: date) -> tuple[date, date]:
    """The first day that a year's rate is averaged over, and the day after the last."""
    end = year_end + ONE_DAY
    return end - relativedelta(months=settings.window_months), end


def price_span(methodology: Methodology, dates: Sequence[date], is_in_depth: bool) -> tuple[date, date]:
    """The days of share prices that those dates can rest on, with a margin for the checks on a window's edges.

    One date in depth also has the compared periods and the sensitivities.
    """
    beta = methodology.beta
    years_before = [*beta.estimate_years_before, *beta.compare_years_before * is_in_depth]
    lengths = [beta.window_years, *methodology.sensitivity.window_years * is_in_depth]
    return add_years(min(dates), -(max(years_before) + max(lengths) + 1)), add_years(max(dates), 0.25)


def period_start(as_at: date, rule: date | str) -> date:
    """The first day of the regulatory period: a fixed date, "last 04-01" or "+7 months" (IM H14)."""
    if isinstance(rule, date):
        return rule
    if rule.startswith("last "):
        this_year = date.fromisoformat(f"{as_at.year}-{rule[5:]}")
        return this_year if this_year <= as_at else add_years(this_year, -1)
    return as_at.replace(day=1) + relativedelta(months=int(rule.split()[0]))


def regulatory_start(methodology: Methodology, as_at: date) -> date:
    """The same under a methodology. Once that applies, looking back stops at its first period (IM H13.2)."""
    rule, first = methodology.period_start, methodology.first_period_start
    start = period_start(as_at, rule)
    if first and str(rule).startswith("last ") and (methodology.first_applies or date.min) <= as_at < first:
        return first
    return start


@cache
def _in_months(day: date) -> float:
    """Time in which all months are equally long, so that 1 April to 1 October is half a year."""
    month_length = (day + relativedelta(day=31)).day
    return day.year * 12 + day.month + (day.day - 1) / month_length


def time_weighted(schedule: Schedule, start: date, term_years: float) -> float:
    """The mean of a stepped rate over the years from `start` (IM H7.3)."""
    if len(schedule.steps) == 1:
        return schedule.steps[0].value_pct
    years = schedule.average_years or term_years
    end = add_years(start, years)
    step_dates = [step.start for step in schedule.steps]
    changes = step_dates if schedule.applies_by == "day" else [add_years(start, n) for n in range(int(years) + 1)]
    total = 0.0
    for first, after in pairwise([start, *(day for day in changes if start < day < end), end]):
        deciding_day = add_years(first, 1) - ONE_DAY if schedule.applies_by == "year_end" else first
        rate = schedule.steps[bisect_right(step_dates, deciding_day) - 1].value_pct
        total += rate * (_in_months(after) - _in_months(first))
    return total / (_in_months(end) - _in_months(start))
