"""How a firm moves with its index, beside other dates, other indices and the rest of the window.

Each is priced by the slope between consecutive prices, which running sums give for all windows at once.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...model.frames import Floats, between
from ...model.names import match_symbol
from ..equity.firms import Firm
from ..equity.returns import Pair, around, loaded_series, pair, series_as_at
from .firm_windows import FirmWindows, Given, comparisons, is_far, shared_subjects

FEWEST_RETURNS = 30
MOST_SHIFT = 25  # prices, so five weeks of daily ones
WEAK_CORRELATION = 0.3  # above this, the dates are taken to match
FAR_SIZE_FACTOR = 2
FAR_CORRELATION_Z = 1  # in Fisher's z, so from 0.3 to 0.86. The crisis of 2008 moved utilities' by less
SMOOTHED_CORRELATION = 0.4  # a traded price's is near zero


class Moves(NamedTuple):
    """Log returns between consecutive prices, and the positions that each window spans."""

    share: Floats
    market: Floats
    first: Any
    stop: Any

    @property
    def counts(self) -> Any:
        return self.stop - self.first

    def fit(self) -> tuple[Floats, Floats]:
        """Correlations and slopes through zero, within each window."""
        terms = self.share * self.market, self.share**2, self.market**2
        products, share_squares, index_squares = (_sums(one, self.first, self.stop) for one in terms)
        return _fit(products, share_squares, index_squares, self.counts)

    def shifted_fits(self, shifts: Sequence[int]) -> tuple[Floats, Floats]:
        """The same with the index's return some prices earlier: a row for each shift."""
        share_skips, index_skips = (np.maximum(sign * np.array(shifts), 0)[:, None] for sign in (1, -1))
        lengths = np.maximum(len(self.share) - share_skips - index_skips, 0)
        first = np.minimum(self.first, lengths)
        stop = np.maximum(self.stop - share_skips - index_skips, first)
        products = np.empty(first.shape)
        for row, shift in enumerate(shifts):
            share, index, length = self.share[max(shift, 0) :], self.market[max(-shift, 0) :], lengths[row, 0]
            products[row] = _sums(share[:length] * index[:length], first[row], stop[row])
        share_squares = _sums(self.share**2, first + share_skips, stop + share_skips)
        index_squares = _sums(self.market**2, first + index_skips, stop + index_skips)
        return _fit(products, share_squares, index_squares, stop - first)

    def is_closer(self, other: Floats, own: Floats) -> Any:
        """Whether another correlation beats the firm's own by more than chance."""
        return other - np.maximum(own, 0) > np.maximum(4.5 / np.sqrt(self.counts.clip(1)), 0.1)


def _sums(values: Floats, first: Any, stop: Any) -> Floats:
    totals = np.zeros(len(values) + 1)
    values.cumsum(out=totals[1:])
    return totals.take(stop, mode="clip") - totals.take(first, mode="clip")


def _fit(products: Floats, share_squares: Floats, index_squares: Floats, counts: Any) -> tuple[Floats, Floats]:
    is_known = (counts >= FEWEST_RETURNS) & (share_squares > 0) & (index_squares > 0)
    index_squares = np.where(is_known, index_squares, np.nan)
    return products / np.sqrt(share_squares * index_squares), products / index_squares


def _moves(firm: Firm, prices: Pair) -> Moves:
    spans = between(prices.days[1:], firm.starts, firm.dates)
    return Moves(np.diff(np.log(prices.share)), np.diff(np.log(prices.index)), *spans)


def _best(scores: Any, *others: Any) -> list[Any]:
    """For each window, the highest of several scores, and what goes with it."""
    best = np.where(np.isnan(scores), -np.inf, scores).argmax(axis=0)
    return [np.asarray(one)[best, np.arange(len(best))] for one in (scores, *others)]


def shifted_dates(windows: FirmWindows) -> Given:
    """A weak correlation with the index, beside the best with that index some days or weeks earlier or later."""
    parts, shifts = [], [shift for shift in range(-MOST_SHIFT, MOST_SHIFT + 1) if shift]
    for firm in windows.working.selection.firms:
        moves = _moves(firm, firm.prices)
        own, own_slope = moves.fit()
        is_weak, best, slope, shift = own < WEAK_CORRELATION, own, own_slope, np.zeros(len(own), int)
        if is_weak.any():
            correlations, slopes = moves.shifted_fits(shifts)
            best, slope, shift = _best(correlations, slopes, np.outer(shifts, np.ones(len(own), int)))
        parts.append(
            {"end": firm.dates, "symbol": firm.symbol, "index_symbol": firm.index.symbol}
            | {"value": own, "other_value": np.where(is_weak, best, np.nan), "equity_beta_change": slope - own_slope}
            | {"is_odd": is_weak & moves.is_closer(best, own), "shift": -shift}
        )
    if parts:
        rows = comparisons(parts)
        rows = shared_subjects(rows, rows["index_symbol"])
        yield from windows.opinions(rows, "asset_beta", "its index on other dates", "price_dates_shifted")


def other_indices(windows: FirmWindows) -> Given:
    """The correlation with a firm's own index, beside the best with any other comparator's."""
    inputs = windows.working.batch.inputs
    series, parts = loaded_series(inputs), []
    names = sorted({match_symbol(name, series) or "" for name in set(inputs.comparators["index_symbol"])} - {""})
    for firm in (firm for firm in windows.working.selection.firms if len(firm.dates)):
        correlations, slopes, labels = [], [], []
        for name in (name for name in names if name not in (firm.index.symbol, firm.share.symbol)):
            serving = series_as_at(series[name], firm.dates)
            for position, index in enumerate(series[name]):
                prices = around(pair(firm.share, index), firm.starts.min(), firm.dates.max())
                correlation, slope = _moves(firm, prices).fit()
                correlations.append(np.where(serving == position, correlation, np.nan))
                slopes.append(slope)
                labels.append([name] * len(serving))
        if labels:
            moves = _moves(firm, firm.prices)
            (own, own_slope), (best, slope, label) = moves.fit(), _best(correlations, slopes, labels)
            parts.append(
                {"end": firm.dates, "symbol": firm.symbol, "index_symbol": firm.index.symbol, "other_index": label}
                | {"value": own, "other_value": best, "equity_beta_change": slope - own_slope}
                | {"is_odd": moves.is_closer(best, own)}
            )
    yield from windows.opinions(comparisons(parts), "asset_beta", "the other indices", "index_other_closer")


def changed_sizes(windows: FirmWindows) -> Given:
    """The size of a firm's returns, as a multiple of its index's: in an end of the window, beside the rest."""
    rows = _early_and_late(windows, _relative_size, np.log, np.log(FAR_SIZE_FACTOR))
    yield from windows.opinions(rows, "asset_beta", "its returns later in the window", "returns_change_size")


def changed_correlations(windows: FirmWindows) -> Given:
    """A firm's correlation with its index: in an end of the window, beside the rest."""
    rows = _early_and_late(windows, _correlation, np.arctanh, FAR_CORRELATION_Z)
    yield from windows.opinions(rows, "asset_beta", "its correlation later in the window", "correlation_changes")


def _early_and_late(
    windows: FirmWindows, measure: Callable[[Moves], Floats], scale: Callable[[Any], Any], least_gap: float
) -> pd.DataFrame:
    """Comparisons of a measure before and after the fifth of each window at which it changes most, on that scale."""
    parts = []
    for firm in (firm for firm in windows.working.selection.firms if len(firm.prices.days) > FEWEST_RETURNS):
        moves = _moves(firm, firm.prices)
        cuts = moves.first + np.outer([1, 2, 3, 4], moves.counts) // 5
        firsts, stops = (np.broadcast_to(edge, cuts.shape) for edge in (moves.first, moves.stop))
        # Before each cut, after it, and the whole window, all fitted at once.
        spans = moves._replace(first=np.array([firsts, cuts, firsts]), stop=np.array([cuts, stops, stops]))
        (early, late, _), (n_early, n_late, _) = measure(spans), spans.counts
        (early_fit, late_fit, _), (early_slope, late_slope, whole_slope) = spans.fit()
        # The longer part is taken to be right, unless it is the index itself.
        is_early_right = (late_fit > 0.99) | ((n_early > n_late) & ~(early_fit > 0.99))
        slopes = np.where(is_early_right, early_slope, late_slope)
        _, early, late, slope, cut = _best(np.abs(scale(early) - scale(late)), early, late, slopes, cuts)
        parts.append(
            {"end": firm.dates, "symbol": firm.symbol, "index_symbol": firm.index.symbol, "day": firm.prices.days[cut]}
            | {"value": early, "other_value": late, "equity_beta_change": slope - whole_slope[0]}
        )
    if (rows := comparisons(parts)).empty:
        return rows
    rows = rows.assign(is_odd=is_far(scale(rows["value"]) - scale(rows["other_value"]), rows["end"], least_gap))
    return shared_subjects(rows, rows["index_symbol"])


def smoothed_prices(windows: FirmWindows) -> Given:
    """Each return's correlation with the one before, beside the index's. Averaged prices give too low a beta."""
    parts = []
    for firm in windows.working.selection.firms:
        moves = _moves(firm, firm.prices)
        own, index = (_autocorrelation(moves, returns) for returns in (moves.share, moves.market))
        is_odd = (own > SMOOTHED_CORRELATION) & moves.is_closer(own, index)
        parts.append({"end": firm.dates, "symbol": firm.symbol, "value": own, "other_value": index, "is_odd": is_odd})
    if parts:
        rows = comparisons(parts)
        usual_betas = windows.firms.groupby("end")["asset_beta"].median()
        rows = rows.assign(other_asset_beta=rows["end"].map(usual_betas), is_priced=rows["is_odd"])
        yield from windows.opinions(rows, "asset_beta", "how its index's returns follow each other", "prices_smoothed")


def _autocorrelation(moves: Moves, returns: Floats) -> Floats:
    [correlations], _ = moves._replace(share=returns, market=returns).shifted_fits([1])
    return correlations


def _correlation(moves: Moves) -> Floats:
    """Where there are enough returns for a gap in it not to be chance."""
    return np.where(moves.counts >= 2 * FEWEST_RETURNS, moves.fit()[0].clip(-0.999, 0.999), np.nan)


def _relative_size(moves: Moves) -> Floats:
    share, index = (_sums(np.abs(one), moves.first, moves.stop) for one in (moves.share, moves.market))
    return share / np.where((moves.counts >= FEWEST_RETURNS) & (share > 0) & (index > 0), index, np.nan)
