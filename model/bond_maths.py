"""A bond's yield from its price, for many prices at once. The warehouse's view and every run share it.

The yield y solves  dirty price = clean price + accrued = sum of cash flow / (1 + y/m)^(m t),  with m coupons a year
and t in years by the bond's day count. Coupon dates run back from maturity, and are not moved for holidays or
month ends.
"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .calendars import currency_calendar, settlement_dates
from .frames import Days, Floats, Integers, days, floats

DAY_COUNTS = ("ACT/ACT", "30/360", "ACT/365")  # ICMA, bond basis and fixed. The first is the default.
SETTLEMENT_DAYS = 2
MAX_SOLVED_PCT = 1e6  # beyond which a yield means nothing, and annualising it may overflow
BATCH_FLOWS = 100_000  # cash flows discounted at a time, which keeps them in the processor's cache


class _Periods(NamedTuple):
    """Coupon periods, of any number of bonds."""

    start: Days
    end: Days
    days_a_year: Floats
    is_thirty_360: np.ndarray

    def take(self, positions: Integers) -> "_Periods":
        return self._make(values[positions] for values in self)

    def years_until(self, day: Days) -> Floats:
        n_days = (day - self.start).astype(np.int64)
        n_days[self.is_thirty_360] = _days_360(self.start[self.is_thirty_360], day[self.is_thirty_360])
        return n_days / self.days_a_year


def _month_and_day(dates: Days) -> tuple[Integers, Integers]:
    months = dates.astype("datetime64[M]")
    return months.astype(np.int64), (dates - months).astype(np.int64) + 1


def _months_before(dates: Days, n_months: Integers) -> Days:
    """The same day of an earlier month, or that month's last."""
    month, day = _month_and_day(dates)
    earlier = (month - n_months).astype("datetime64[M]")
    return np.minimum(days(earlier) + (day - 1), days(earlier + 1) - 1)


def _days_360(start: Days, end: Days) -> Integers:
    """Bond basis (ISDA 2006, 4.16(f))."""
    (first_month, first_day), (last_month, last_day) = _month_and_day(start), _month_and_day(end)
    last_day = np.where(first_day >= 30, np.minimum(last_day, 30), last_day)
    return 30 * (last_month - first_month) + last_day - np.minimum(first_day, 30)


def _coupons_left(settlement: Days, maturity: Days, step_months: Integers) -> Integers:
    """One that is paid on the settlement date goes to the seller."""
    whole = (_month_and_day(maturity)[0] - _month_and_day(settlement)[0]) // step_months
    return whole + (_months_before(maturity, whole * step_months) > settlement)


def _last_periods(bonds: pd.DataFrame, counts: Integers) -> _Periods:
    """That many of each bond's, in order of bond and date."""
    bond = np.repeat(np.arange(len(bonds)), counts)
    n_later = np.cumsum(counts)[bond] - 1 - np.arange(len(bond))
    maturity, issue = days(bonds["maturity_date"])[bond], days(bonds["issue_date"])[bond]
    per_year = floats(bonds["coupons_per_year"])[bond]
    step = (12 // per_year).astype(np.int64)
    start, end = _months_before(maturity, (n_later + 1) * step), _months_before(maturity, n_later * step)
    # A short first coupon is measured against the whole period that would have ended with it.
    is_short = issue > start
    whole_days = (end - np.where(is_short, _months_before(end, step), start)).astype(np.int64)
    is_thirty, is_365 = (bonds["day_count"].isin([name]).to_numpy()[bond] for name in ("30/360", "ACT/365"))
    days_a_year = np.select([is_thirty, is_365], [360.0, 365.0], whole_days * per_year)
    return _Periods(np.where(is_short, issue, start), end, days_a_year, is_thirty)


def _continuous_rates(flows: Floats, years: Floats, values: Floats) -> Floats:
    """For each column, by Newton's method on the log of its value. That is convex, so any start converges."""
    rates, step = np.zeros((2, len(values)))
    for _ in range(50):
        present = flows * np.exp(-rates * years)
        total = present.sum(axis=0)
        step = np.log(total / values) * total / np.einsum("ij,ij->j", present, years)
        rates += step
        if not (np.abs(step) > 1e-9).any():  # what is left is of the order of the step's square
            break
    return np.where(np.abs(step) <= 1e-9, rates, np.nan)


def _solve(
    bonds: pd.DataFrame, bond: Integers, settlement: Days, clean: Floats, dirty: Floats
) -> tuple[Floats, Floats]:
    """Accrued interest and the yield. `bond` has each price's row in `bonds`."""
    per_year, coupon = floats(bonds["coupons_per_year"])[bond], floats(bonds["coupon_pct"])[bond]
    n_left = _coupons_left(settlement, days(bonds["maturity_date"])[bond], (12 // per_year).astype(np.int64))
    counts = np.zeros(len(bonds), dtype=np.int64)
    np.maximum.at(counts, bond, n_left)
    periods, current = _last_periods(bonds, counts), np.cumsum(counts)[bond] - n_left
    lengths, elapsed = periods.years_until(periods.end), periods.take(current).years_until(settlement)
    accrued = coupon * elapsed
    dirty, rates = np.where(np.isnan(clean), dirty, clean + accrued), np.empty(len(bond))
    with np.errstate(all="ignore"):  # a price that no yield fits comes out as NaN
        for alike in pd.Series(n_left).groupby(n_left).indices.values():
            offsets = np.arange(n_left[alike[0]])[:, None]
            for rows in np.array_split(alike, -(-len(alike) * len(offsets) // BATCH_FLOWS)):
                spans = lengths[current[rows] + offsets]
                flows = coupon[rows] * spans
                flows[-1] += 100
                rates[rows] = _continuous_rates(flows, spans.cumsum(axis=0) - elapsed[rows], dirty[rows])
        yields = 100 * per_year * np.expm1(rates / per_year)
    return accrued, np.where(np.isfinite(rates) & (yields < MAX_SOLVED_PCT), yields, np.nan)


def has_terms(bond: Any) -> bool:
    """Whether a row of the register says enough for its prices to give yields."""
    return bond.coupon_pct is not None and bond.day_count in (None, *DAY_COUNTS)


def price_yields(
    prices: pd.DataFrame, bonds: pd.DataFrame, calendar: str | None = None, settlement_days: int = SETTLEMENT_DAYS
) -> pd.DataFrame:
    """Each price with its settlement_date, accrued_interest and yield_pct, which are missing where there are none.

    A clean_price is preferred. Where there is none it is worked out, and only there is the dirty_price kept.
    Without a calendar, each bond settles on that of its currency. None settles before its issue.
    """
    bond = pd.Index(bonds["bond_id"]).get_indexer(pd.Index(prices["bond_id"]))
    rows = np.flatnonzero(bond >= 0)
    bond, traded = bond[rows], days(prices["date"])[rows]
    lags = np.nan_to_num(floats(bonds["settlement_days"]), nan=settlement_days).astype(np.int64)[bond]
    codes, currencies = pd.factorize(bonds["currency"])
    settlement = np.full(len(prices), np.datetime64("NaT", "D"))
    for code in np.unique(codes[bond]):
        own = codes[bond] == code
        settlement[rows[own]] = settlement_dates(
            calendar or currency_calendar(str(currencies[code])), traded[own], lags[own]
        )
    settlement[rows] = np.fmax(settlement[rows], days(bonds["issue_date"])[bond])

    is_described = bonds["coupon_pct"].notna() & (bonds["day_count"].isna() | bonds["day_count"].isin(DAY_COUNTS))
    can_solve = (settlement[rows] < days(bonds["maturity_date"])[bond]) & is_described.to_numpy()[bond]
    rows, bond = rows[can_solve], bond[can_solve]
    accrued, yields = np.full((2, len(prices)), np.nan)
    clean, dirty = floats(prices.reindex(columns=["clean_price", "dirty_price"])).T
    accrued[rows], yields[rows] = _solve(bonds, bond, settlement[rows], clean[rows], dirty[rows])
    return prices.assign(
        clean_price=np.where(np.isnan(clean), dirty - accrued, clean),
        dirty_price=np.where(np.isnan(clean), dirty, np.nan),
        settlement_date=settlement.astype("datetime64[s]"),
        accrued_interest=accrued,
        yield_pct=yields,
    )


def loaded_prices(solved: pd.DataFrame) -> Floats:
    """Of rows that `price_yields` gave: the price that each yield was solved from, whether clean or dirty."""
    return floats(solved["dirty_price"].fillna(solved["clean_price"]))
