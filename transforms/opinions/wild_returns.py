"""Single returns beside their series' usual size, and adjusted prices beside unadjusted ones."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...model.frames import Floats, between
from ...model.names import match_symbol
from ..equity.firm_betas import beta_table, fit_firm, select_returns
from ..equity.firms import Firm
from ..equity.regression import fit_running_sums
from ..equity.returns import Pair, around, loaded_series, pair
from .firm_windows import KEY, FirmWindows, Given, comparisons

USUAL_RETURNS, FEWEST_USUAL_RETURNS = 60, 10  # a return's usual size is the mean of those before it
WILD_SIZES = 12
DIFFERENT_RETURN = 0.005  # more than rounding explains
SPLIT_RETURN = 0.1
USUAL_DIVIDENDS, MOST_DIVIDENDS = 4, 15  # in a year


def wild_share_returns(windows: FirmWindows) -> Given:
    """Each firm's wildest return that its index does not explain."""
    yield from windows.opinions(_wildest(windows, "share"), "asset_beta", "its usual return", "return_wild")


def wild_index_returns(windows: FirmWindows) -> Given:
    """Each index's wildest return that a firm does not follow."""
    yield from windows.opinions(_wildest(windows, "index"), "asset_beta", "the index's usual return", "return_wild")


def _wildest(windows: FirmWindows, side: str) -> pd.DataFrame:
    parts, mended = [], []
    for firm in (firm for firm in windows.working.selection.firms if len(firm.dates)):
        prices = pair(firm.share, firm.index)  # from the start, so that what is usual does not depend on the window
        if len(prices.days) <= FEWEST_USUAL_RETURNS:
            continue
        own, other = (np.diff(np.log(one)) for one in (prices.share, prices.index)[:: 1 if side == "share" else -1])
        usual = _usual_sizes(own)
        sizes = (np.abs(own) - 1.5 * np.abs(other)) / usual
        at = _largest(sizes, *between(prices.days[1:], firm.starts, firm.dates))
        is_odd = sizes[at] > WILD_SIZES
        part = {"end": firm.dates, "symbol": firm.symbol, "is_odd": is_odd, "day": prices.days[1:][at]}
        part |= {
            "value": 100 * np.expm1(own[at]),
            "other_value": np.where(np.isinf(usual[at]), np.nan, 100 * usual[at]),
        }
        parts.append(part | ({"subject": firm.index.symbol} if side == "index" else {}))
        if is_odd.any():
            tamed = _levels(np.where(sizes > WILD_SIZES, 0, own))
            mended.append(_with_prices(firm.only(is_odd), replace(prices, **{side: tamed})))
    return _refitted(windows, comparisons(parts), mended)


def _usual_sizes(returns: Floats) -> Floats:
    """The mean size of the returns before each. Infinite where there are too few, or the price stood still."""
    totals, position = np.concatenate([[0], np.abs(returns).cumsum()]), np.arange(len(returns))
    counts = np.minimum(position, USUAL_RETURNS)
    sums = totals[:-1] - totals[position - counts]
    return np.where((counts >= FEWEST_USUAL_RETURNS) & (sums > 0), sums / counts.clip(1), np.inf)


def _largest(sizes: Floats, first: Any, stop: Any) -> Any:
    """The position of the largest size in each span."""
    spans = zip(first.tolist(), stop.tolist(), strict=True)
    return np.array([a + int(sizes[a:b].argmax()) if b > a else 0 for a, b in spans], int)


def unadjusted_prices(windows: FirmWindows) -> Given:
    """The days on which adjusted and unadjusted returns differ, which only dividends and splits should make them."""
    series, years = loaded_series(windows.working.batch.inputs), windows.settings.window_years
    parts, mended = [], []
    for firm in windows.working.selection.firms:
        closes = series[match_symbol(firm.symbol, series) or ""][-1]
        if closes.basis == firm.share.basis or len((both := pair(firm.share, closes)).days) < 2:
            continue
        adjusted, unadjusted = np.diff(np.log(both.share)), np.diff(np.log(both.index))
        totals = np.concatenate([[0], (np.abs(adjusted - unadjusted) > DIFFERENT_RETURN).cumsum()])
        first, stop = between(both.days[1:], firm.starts, firm.dates)
        n_days = np.where(stop > first, totals[stop] - totals[first], np.nan)
        is_odd = n_days > MOST_DIVIDENDS * years
        parts.append(
            {"end": firm.dates, "symbol": firm.symbol, "value": n_days, "other_value": float(USUAL_DIVIDENDS * years)}
            | {"is_odd": is_odd}
        )
        if is_odd.any():
            is_split = np.abs(unadjusted) - np.abs(adjusted) > SPLIT_RETURN
            share = firm.share._replace(days=both.days, values=_levels(np.where(is_split, adjusted, unadjusted)))
            mended.append(_with_prices(firm.only(is_odd), pair(share, firm.index)))
    rows = _refitted(windows, comparisons(parts), mended)
    yield from windows.opinions(rows, "asset_beta", "its unadjusted prices", "prices_adjusted_oddly")


def _levels(log_returns: Floats) -> Floats:
    return np.exp(np.concatenate([[0], log_returns.cumsum()]))


def _with_prices(firm: Firm, prices: Pair) -> Firm:
    return replace(firm, prices=around(prices, firm.starts.min(), firm.dates.max()))


def _refitted(windows: FirmWindows, rows: pd.DataFrame, mended: Sequence[Firm]) -> pd.DataFrame:
    """With the equity beta that the mended prices give. Only the odd ones are fitted again, and so priced."""
    rows = rows.assign(is_priced=rows.get("is_odd"))
    if not mended:
        return rows
    settings = windows.settings.model_copy(update={"frequencies": []})
    betas = beta_table([fit_firm(one, settings, fit_running_sums) for one in select_returns(mended, settings)])
    betas = betas.rename(columns={"as_at": "end", "equity_beta": "other_equity_beta"})
    rows = rows.merge(betas.groupby(KEY)["other_equity_beta"].mean().reset_index(), on=KEY, how="left")
    rows = rows.merge(windows.firms[[*KEY, "equity_beta"]], on=KEY)
    return rows.assign(other_equity_beta=rows["other_equity_beta"].where(rows["is_odd"], rows["equity_beta"]))
