"""From prices to the pairs of returns that a beta is fitted to."""

from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple, get_args

import numpy as np
import pandas as pd

from ...model.frames import Days, Flags, Floats, Inputs, Integers, between, days, floats, rows_by_symbol
from ...model.methodology import Beta, Frequency, Period, Weekday
from ...model.periods import COARSE_GAP, MAX_DAILY_GAP

RETURNS_PER_YEAR: dict[Frequency, int] = {"daily": 250, "weekly": 52, "four_weekly": 13, "monthly": 12}
PERIOD_DAYS: dict[Frequency, int] = {"weekly": 7, "four_weekly": 28}
A_MONDAY = 4  # 5 January 1970, as a day number


class Prices(NamedTuple):
    symbol: str
    basis: str  # adj_close or close
    days: Days
    values: Floats


@dataclass(frozen=True)
class Pair:
    """A share and its index, on the dates that both have."""

    days: Days
    share: Floats
    index: Floats


@dataclass(frozen=True)
class Returns:
    ends: Days  # the last day of each period
    share: Floats
    index: Floats
    opening: Integers  # positions in the pair of each return's two prices
    closing: Integers
    weights: Floats | None = None  # None: all alike


def price_series(prices: pd.DataFrame) -> dict[str, list[Prices]]:
    """Each symbol's adjusted closes and then its closes, where it has them."""
    dates, series = prices["date"].to_numpy(), {}
    columns = {basis: floats(prices[basis]) for basis in ("adj_close", "close")}
    for symbol, positions in rows_by_symbol(prices).items():
        rows = positions[np.argsort(dates[positions], kind="stable")]
        series[symbol] = [
            Prices(symbol, basis, days(dates[kept]), values[kept])
            for basis, values in columns.items()
            if len(kept := rows[np.isfinite(values[rows])])
        ]
    return series


def loaded_series(inputs: Inputs) -> dict[str, list[Prices]]:
    """The same, worked out once for any number of windows."""
    if "series" not in inputs.worked_out:
        inputs.worked_out["series"] = price_series(inputs.prices)
    return inputs.worked_out["series"]


def series_as_at(candidates: list[Prices], dates: Days) -> Integers:
    """Which series serves each date: the first that had begun by then. -1 for none."""
    chosen = np.full(len(dates), -1)
    for position, series in reversed(list(enumerate(candidates))):
        chosen[dates > series.days[0]] = position
    return chosen


def clip(prices: Prices, first: date | None, last: date | None) -> Prices:
    """Only the dates on which the ticker meant this firm."""
    keep = slice(*between(prices.days, first or date.min, days(last or date.max) + 1))
    return prices._replace(days=prices.days[keep], values=prices.values[keep])


def pair(share: Prices, index: Prices) -> Pair:
    """Keep common dates before taking returns, so that both returns span the same days."""
    position = np.searchsorted(index.days, share.days).clip(max=len(index.days) - 1)
    is_common = index.days[position] == share.days
    if is_common.all() and len(position) and position[-1] - position[0] == len(position) - 1:
        return Pair(share.days, share.values, index.values[position[0] : position[-1] + 1])  # views, to spare memory
    return Pair(share.days[is_common], share.values[is_common], index.values[position[is_common]])


def around(prices: Pair, start: Any, end: Any) -> Pair:
    """Only what the returns between those days can rest on: the period before, and each gap's neighbours."""
    first, stop = between(prices.days, start - 2 * max(31, *PERIOD_DAYS.values()), end)
    keep = slice(max(first - 2, 0), stop + 2)
    return Pair(prices.days[keep], prices.share[keep], prices.index[keep])


def alignments(frequency: Frequency, settings: Beta) -> dict[str, Beta]:
    """Each way to cut time into such periods, by name, with the settings that cut it that way alone."""
    weeks = range(PERIOD_DAYS.get(frequency, 0) // 7)
    return {
        _alignment(frequency, day, week): settings.model_copy(
            update={"reference_days": "one", "week_ends": day, "four_weekly_offset": week}
        )
        for day in get_args(Weekday)
        for week in weeks
    }


def _alignment(frequency: Frequency, day: str, week: int) -> str:
    return {"weekly": day, "four_weekly": f"{day}, week {week + 1}"}.get(frequency, "")


def cuts(frequency: Frequency, settings: Beta) -> dict[str, Beta]:
    """The alignments that a beta is the mean over. Days and months can be cut only one way."""
    if settings.reference_days == "all" and frequency in PERIOD_DAYS:
        return alignments(frequency, settings)
    return {_alignment(frequency, settings.week_ends, settings.four_weekly_offset): settings}


def _periods(pair_days: Days, frequency: Frequency, settings: Beta) -> tuple[Any, Any]:
    """The number of the period that each date falls in, and that period's last day."""
    if frequency == "monthly":
        months = pair_days.astype("datetime64[M]")
        return months.astype(np.int64), (months + 1).astype("datetime64[D]") - 1
    length = PERIOD_DAYS[frequency]
    anchor = A_MONDAY + get_args(Weekday).index(settings.week_ends) + 7 * settings.four_weekly_offset
    number = -((anchor - pair_days.astype(np.int64)) // length)
    return number, (anchor + number * length).astype("datetime64[D]")


def simple_returns(prices: Pair, frequency: Frequency, settings: Beta) -> Returns:
    """Returns between consecutive days, or between the last prices of adjacent periods."""
    if frequency == "daily":
        last, ends = np.arange(len(prices.days)), prices.days
        gaps = np.diff(prices.days).astype(np.int64)
        # Two long gaps in a row are weekly data and not holidays, so they give no daily return.
        is_long = np.concatenate([[False], gaps >= COARSE_GAP, [False]])
        is_kept = (gaps <= MAX_DAILY_GAP) & ~(is_long[1:-1] & (is_long[:-2] | is_long[2:]))
    else:
        number, ends = _periods(prices.days, frequency, settings)
        last = np.flatnonzero(number != np.concatenate([number[1:], number[-1:] + 1]))
        is_kept = number[last[1:]] == number[last[:-1]] + 1
    opening, closing = last[:-1], last[1:]
    for period in settings.excluded_periods:
        is_kept &= ~overlaps(prices.days[opening], prices.days[closing], period)
    opening, closing = opening[is_kept], closing[is_kept]
    weights = return_weights(prices.days[opening], prices.days[closing], settings) if settings.period_weights else None
    return Returns(
        ends=ends[closing],
        share=prices.share[closing] / prices.share[opening] - 1,
        index=prices.index[closing] / prices.index[opening] - 1,
        opening=opening,
        closing=closing,
        weights=weights,
    )


def overlaps(opening: Days, closing: Days, period: Period) -> Flags:
    """A return runs from the close of its opening day, so that day is not its own."""
    return (closing >= days(period.first)) & (opening < days(period.last))


def return_weights(opening: Days, closing: Days, settings: Beta) -> Floats | None:
    """The weight of the period that each return overlaps, or the lower of two; otherwise 1. None with no periods."""
    if not settings.period_weights:
        return None
    weights = np.ones(len(opening))
    for period in sorted(settings.period_weights, key=lambda period: -period.weight):
        weights[overlaps(opening, closing, period)] = period.weight
    return weights
