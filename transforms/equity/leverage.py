"""Each comparator's leverage (IM H8.49 and its footnotes).

Select   Its financial year ends in the beta's own window, each with net debt over net debt plus market value.
Reduce   Take their mean.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from itertools import groupby
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...model.frames import Inputs, between, days, floats, records, rows_by_symbol
from ...model.methodology import Beta
from ...model.names import match_symbol
from ...model.periods import ONE_DAY, add_years
from .firms import window_starts
from .levering import LEVERAGE_AVERAGES


class FirmYears(NamedTuple):
    """A firm's year ends in some windows. Twelve months in a row mostly have the same ones."""

    symbol: str
    dates: list[date]  # the windows' ends
    sheets: list[Any]
    is_stand_in: bool  # the window has none of its own, and this is the nearest


def firm_leverage(sheets: Sequence[Any], settings: Beta) -> tuple[float, int]:
    """The mean over a firm's year ends that have a leverage, as a fraction, and their count. NaN if there are none."""
    leverages = [sheet.leverage for sheet in sheets if sheet.leverage is not None]
    return LEVERAGE_AVERAGES[settings.leverage_average](leverages) if leverages else np.nan, len(leverages)


def latest_market_cap(sheets: Sequence[Any]) -> float | None:
    return next((sheet.market_cap for sheet in reversed(sheets) if sheet.market_cap is not None), None)


def is_too_small(sheets: Sequence[Any], settings: Beta) -> bool:
    """Whether the firm's latest market value is under the methodology's screen."""
    value = latest_market_cap(sheets)
    return value is not None and value < settings.min_market_cap


def leverage_of(sheets: pd.DataFrame) -> pd.Series:
    """Net debt / (net debt + market value), or else as supplied; and not below 0."""
    net_debt = sheets["net_debt"].clip(lower=0)
    return (net_debt / (net_debt + sheets["market_cap"])).fillna(sheets["leverage_pct"].clip(lower=0) / 100)


def year_ends(inputs: Inputs) -> pd.DataFrame:
    """Each comparator's leverage by year end."""
    sheets, comparators = inputs.balance_sheets, inputs.comparators
    loaded = set(sheets["symbol"])
    names = comparators[["symbol", "first_date", "last_date"]].assign(
        loaded_as=pd.Series([match_symbol(s, loaded) for s in comparators["symbol"]], comparators.index, "str")
    )
    sheets = names.merge(sheets.rename(columns={"symbol": "loaded_as"}), on="loaded_as")
    sheets = sheets[~(sheets["date"] < sheets["first_date"]) & ~(sheets["date"] > sheets["last_date"])]
    sheets = sheets.assign(leverage=leverage_of(sheets)).drop(columns=["first_date", "last_date", "loaded_as"])
    return sheets.sort_values(["symbol", "date"], ignore_index=True)


def _histories(sheets: pd.DataFrame) -> dict[str, list[Any]]:
    by_symbol = defaultdict(list)
    for sheet in records(sheets):
        by_symbol[sheet.symbol].append(sheet)
    return by_symbol


def _in_window(history: list[Any], end: date, settings: Beta, limit: date | None) -> tuple[list[Any], bool]:
    """A firm's year ends in a window; or, given a `limit`, its nearest before that if none has a leverage."""
    start, day = add_years(end, -settings.window_years), attrgetter("date")
    own = history[bisect_left(history, start, key=day) : bisect_left(history, end, key=day)]
    if limit is None or any(sheet.leverage is not None for sheet in own):
        return own, False
    others = [sheet for sheet in history if sheet.leverage is not None and sheet.date < limit]
    if not others:
        return own, False
    return [min(others, key=lambda sheet: max(start - sheet.date, sheet.date - end + ONE_DAY))], True


def window_sheets(sheets: pd.DataFrame, end: date, settings: Beta, limit: date | None) -> pd.DataFrame:
    """The rows that give each firm's leverage in the window that stops short of `end`."""
    histories = _histories(sheets.assign(position=np.arange(len(sheets)))).values()
    return sheets.iloc[[sheet.position for own in histories for sheet in _in_window(own, end, settings, limit)[0]]]


def select_year_ends(
    sheets: pd.DataFrame, betas: pd.DataFrame, settings: Beta, stand_in_limits: Mapping[date, date]
) -> list[FirmYears]:
    """The year ends in the window, for each date and firm that has an equity beta.

    At the dates in `stand_in_limits`, a firm with none takes its nearest from before the limit.
    """
    histories, selected = _histories(sheets), []
    ends, positions = np.unique(days(betas["as_at"]), return_inverse=True)
    starts = window_starts(ends.tolist(), settings)
    for symbol, own in sorted(rows_by_symbol(betas).items()):
        history, wanted = histories[symbol], np.unique(positions[own])
        first, stop = between(days([sheet.date for sheet in history]), starts[wanted], ends[wanted])
        windows = zip(ends[wanted].tolist(), first.tolist(), stop.tolist(), strict=True)
        # Which balance sheet stands in depends on the window itself, and not only on the year ends within it.
        for _, alike in groupby(windows, key=lambda window: window if stand_in_limits else window[1:]):
            dates = [end for end, _, _ in alike]
            selected.append(
                FirmYears(symbol, dates, *_in_window(history, dates[0], settings, stand_in_limits.get(dates[0])))
            )
    return selected


def leverage_table(firm_years: Sequence[FirmYears], settings: Beta) -> pd.DataFrame:
    """A row for each date and firm: its mean leverage, the year ends in that, and whether it is screened out."""
    means = [firm_leverage(one.sheets, settings) for one in firm_years]
    counts, lengths = np.array([n for _, n in means], int), np.array([len(one.dates) for one in firm_years], int)
    is_small = np.array([is_too_small(one.sheets, settings) for one in firm_years], bool)
    day_numbers = np.array([day.toordinal() for one in firm_years for day in one.dates], int)
    columns = {
        "as_at": (days(date.min) + (day_numbers - 1)).astype("datetime64[s]"),
        "symbol": pd.array([one.symbol for one in firm_years], "str").repeat(lengths),
        "leverage": floats([mean for mean, _ in means]).repeat(lengths),
        "n_year_ends": counts.repeat(lengths),
        "is_screened": (is_small & (counts > 0)).repeat(lengths),
    }
    return pd.DataFrame(columns)
