"""Least squares of a share's returns on its index's, over many windows: ordinary, unless returns have weights.

statsmodels defines the answer. Estimates use running sums, and `verify` refits each window by itself. Both agree with
it to 1e-9.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ...model.frames import Floats, Integers

# Below this share of the running total, a difference of sums has lost too many digits to trust.
CANCELLATION = 1e-5


class Fits(NamedTuple):
    """One value for each window. NaN where the index did not move."""

    beta: Floats
    standard_error: Floats
    r_squared: Floats


# Index returns, share returns, and each window's first position and the position after its last; and
# then each return's weight, if they have any.
Fitter = Callable[..., Fits]


def fit_statsmodels(
    index: Floats, share: Floats, starts: Integers, stops: Integers, weights: Floats | None = None
) -> Fits:
    """share = alpha + beta * index + error, with no risk-free rate deducted (IM H8.46)."""
    from statsmodels.regression.linear_model import WLS  # slow to import, and no command needs it

    fits = np.full((3, len(starts)), np.nan)
    for window, (x, y, w) in _windows(index, share, starts, stops, weights):
        model = WLS(y, np.column_stack([np.ones(len(x)), x]), w, hasconst=True).fit()  # type: ignore[arg-type]
        fits[:, window] = model.params[1], model.bse[1], model.rsquared if np.ptp(y[w > 0]) > 0 else np.nan
    return Fits(*fits)


def fit_each_window(
    index: Floats, share: Floats, starts: Integers, stops: Integers, weights: Floats | None = None
) -> Fits:
    """The same fit from each window's own deviations and residuals, which loses no digits."""
    fits = np.full((3, len(starts)), np.nan)
    for window, (x, y, w) in _windows(index, share, starts, stops, weights):
        has_moved = np.ptp(y[w > 0]) > 0
        x, y = x - np.average(x, weights=w), y - np.average(y, weights=w)
        beta = (w @ (x * y)) / (w @ x**2)
        residual = w @ (y - beta * x) ** 2
        r_squared = 1 - residual / (w @ y**2) if has_moved else np.nan
        fits[:, window] = beta, np.sqrt(residual / (len(x) - 2) / (w @ x**2)), r_squared
    return Fits(*fits)


def _windows(
    index: Floats, share: Floats, starts: Integers, stops: Integers, weights: Floats | None
) -> Iterator[tuple[int, tuple[Floats, Floats, Floats]]]:
    """The position, returns and weights of each window in which the index moved."""
    for window, (start, stop) in enumerate(zip(starts, stops, strict=True)):
        x, w = index[start:stop], np.ones(stop - start) if weights is None else weights[start:stop]
        if w.any() and np.ptp(x[w > 0]) > 0:
            yield window, (x, share[start:stop], w)


def fit_running_sums(
    index: Floats, share: Floats, starts: Integers, stops: Integers, weights: Floats | None = None
) -> Fits:
    """The same fit from differences of running sums, so that overlapping windows share the work."""
    if not len(starts):
        return Fits(*np.empty((3, 0)))
    # Sum each stretch between two window edges once, then accumulate those few sums.
    edges = np.sort(np.concatenate([starts, stops]))
    edges = edges[np.concatenate([[True], edges[1:] > edges[:-1]])]
    x, y = index[: edges[-1]], share[: edges[-1]]
    terms = [x, y, x * x, x * y, y * y]
    if weights is not None:
        terms = [weights[: edges[-1]] * term for term in (*terms, 1)]
    totals = np.zeros((len(terms), len(edges)))
    for total, term in zip(totals, terms, strict=True):
        np.add.reduceat(term, edges[:-1], out=total[1:])
    np.cumsum(totals, axis=1, out=totals)
    to_stop = totals.take(edges.searchsorted(stops), axis=1)
    sum_x, sum_y, sum_xx, sum_xy, sum_yy, *sum_weights = to_stop - totals.take(edges.searchsorted(starts), axis=1)

    n = stops - starts
    w = sum_weights[0] if sum_weights else n
    with np.errstate(divide="ignore", invalid="ignore"):
        sxx, sxy, syy = sum_xx - sum_x * sum_x / w, sum_xy - sum_x * sum_y / w, sum_yy - sum_y * sum_y / w
        beta = sxy / sxx
        residual = syy - beta * sxy
        fits = Fits(beta, np.sqrt(residual / (n - 2) / sxx), 1 - residual / syy)
    # A near-perfect fit, or a wild return in earlier history, calls for the careful fit.
    is_precise = (residual > CANCELLATION * to_stop[4]) & (sxx > CANCELLATION * to_stop[2])
    if not is_precise.all():
        for values, careful in zip(
            fits, fit_each_window(index, share, starts[~is_precise], stops[~is_precise], weights), strict=True
        ):
            values[~is_precise] = careful
    return fits
