"""Select: the comparators whose prices are fit to use in each window, and why the others are left out."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from ...model.frames import Days, Flags, Inputs, between, days, records
from ...model.judgements import Judgements
from ...model.methodology import Beta, Methodology
from ...model.names import match_symbol
from ...model.periods import add_years
from .returns import Pair, Prices, around, clip, loaded_series, pair, series_as_at

LEAD_IN = np.timedelta64(31, "D")  # a window's first return starts from a price up to a month before the window
COARSE_ROWS = 8  # this many long gaps in a row are weekly or monthly data


@dataclass(frozen=True)
class Firm:
    """A comparator whose prices are fit to use, in the windows from `starts` up to `dates`."""

    symbol: str
    sector: str
    share: Prices
    index: Prices
    prices: Pair
    starts: Days
    dates: Days

    def only(self, is_kept: Flags) -> "Firm":
        """In some of its windows."""
        return replace(self, starts=self.starts[is_kept], dates=self.dates[is_kept])


class LeftOut(NamedTuple):
    """Why a comparator has no beta in some windows. The reason is the name of the finding that says so."""

    symbol: str
    dates: Days
    reason: str
    facts: dict[str, Any]


class FirmSelection(NamedTuple):
    priced: list[Firm]  # each comparator in the windows for which it and its index have prices
    firms: list[Firm]  # the same, in those where the prices are fit to use
    left_out: list[LeftOut]


def window_starts(dates: Sequence[date], settings: Beta) -> Days:
    return days([add_years(as_at, -settings.window_years) for as_at in dates])


def select_firms(inputs: Inputs, methodology: Methodology, as_ats: Sequence[date]) -> FirmSelection:
    """The comparators that apply at each date, each paired with its index and screened."""
    settings, dates, series = methodology.beta, days(as_ats), loaded_series(inputs)
    starts, judgements = window_starts(as_ats, settings), Judgements(inputs.judgements, methodology.name)
    excluded = [judgements.excluded("exclude_comparator", as_at) for as_at in as_ats]
    priced, left_out = [], []
    for row in records(inputs.comparators.sort_values("symbol")):
        applies = np.array([row.symbol.casefold() not in names for names in excluded], dtype=bool)
        applies &= dates > days(row.first_date or date.min)
        has_ended = applies & (dates - settings.max_stale_days > days(row.last_date or date.max))
        left_out.append(LeftOut(row.symbol, dates[has_ended], "beta_ended", {"day": row.last_date}))
        applies &= ~has_ended

        loaded = series.get(match_symbol(row.symbol, series) or "", [])
        shares = [clip(prices, row.first_date, row.last_date) for prices in loaded]
        shares = [prices for prices in shares if len(prices.days)]
        indices = series.get(match_symbol(row.index_symbol, series) or "", [])
        share_used, index_used = series_as_at(shares, dates), series_as_at(indices, dates)
        for whose, used in (("it", share_used), (f"its index, {row.index_symbol},", index_used)):
            left_out.append(LeftOut(row.symbol, dates[applies & (used < 0)], "beta_no_prices", {"whose": whose}))
            applies &= used >= 0

        for s, i in sorted(set(zip(share_used[applies], index_used[applies], strict=True))):
            share, index, windows = shares[s], indices[i], applies & (share_used == s) & (index_used == i)
            both = around(pair(share, index), starts.min(), dates.max())
            priced.append(Firm(row.symbol, row.sector, share, index, both, starts[windows], dates[windows]))

    firms = []
    for firm in priced:
        screened, reasons = _screened(firm, settings)
        firms.append(screened)
        left_out += reasons
    return FirmSelection(priced, firms, [one for one in left_out if len(one.dates)])


def _screened(firm: Firm, settings: Beta) -> tuple[Firm, list[LeftOut]]:
    """The firm without the windows in which its prices flip their unit, or are stale, misdated or thinly traded."""
    if (is_flipped := _has_unit_flip(firm.share, firm) | _has_unit_flip(firm.index, firm)).any():
        firm = firm.only(~is_flipped)  # the price checks name the day
    first, stop = between(firm.prices.days, firm.starts, firm.dates)
    recent = np.searchsorted(firm.prices.days, firm.dates - settings.max_stale_days)
    unchanged = np.concatenate([[0, 0], np.cumsum(np.diff(firm.prices.share) == 0)])
    unchanged_share = (unchanged[stop] - unchanged[np.minimum(first + 1, stop)]) / np.maximum(stop - first - 1, 1)
    share_labels, index_labels = (
        is_labelled_by_week_start(prices, firm.starts, firm.dates) for prices in (firm.share, firm.index)
    )
    tests = {
        "beta_stale": recent == stop,
        "beta_misaligned": share_labels != index_labels,
        "beta_screened": unchanged_share > settings.max_unchanged_share,
    }
    facts = {"basis": firm.share.basis, "index": firm.index.symbol, "n_days": settings.max_stale_days}
    facts["why"] = f"its price is unchanged on more than {settings.max_unchanged_share:.0%} of days"
    is_kept, reasons = np.ones(len(firm.dates), dtype=bool), []
    for reason, fails in tests.items():
        reasons.append(LeftOut(firm.symbol, firm.dates[is_kept & fails], reason, facts))
        is_kept &= ~fails
    return firm.only(is_kept), reasons


def is_unit_flip(ratio: Any) -> Any:
    """A move of about a hundredfold, as between pence and pounds."""
    return (ratio > 50) | (ratio < 1 / 50)


def touches_windows(first: Any, last: Any, starts: Days, dates: Days) -> Flags:
    """Which windows have a return that rests on some day from `first` to `last`."""
    return (first < dates) & (last >= starts - LEAD_IN)


def _has_unit_flip(prices: Prices, firm: Firm) -> Flags:
    flips = prices.days[1:][is_unit_flip(prices.values[1:] / prices.values[:-1]), None]
    return np.asarray(touches_windows(flips, flips, firm.starts, firm.dates).any(axis=0))


def is_labelled_by_week_start(prices: Prices, starts: Days, dates: Days) -> Flags:
    """Windows of weekly rows dated Monday: vendors put Friday's close under that date."""
    is_monday = np.is_busday(prices.days, weekmask="Mon")
    mondays = np.concatenate([[0], np.cumsum(is_monday)])
    first, stop = between(days(prices.days), starts, dates)
    return (stop - first >= COARSE_ROWS) & (mondays[stop] - mondays[first] > 0.8 * (stop - first))
