"""Ordinary least squares of a share's returns on its index's, over many windows.

statsmodels defines the answer, and `verify` refits with it. Estimates use running sums, which agree with it to 1e-9.
"""

from collections.abc import Callable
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


# Index returns, share returns, and each window's first position and the position after its last.
Fitter = Callable[[Floats, Floats, Integers, Integers], Fits]


def fit_statsmodels(index: Floats, share: Floats, starts: Integers, stops: Integers) -> Fits:
    """share = alpha + beta * index + error, with no risk-free rate deducted (IM H8.46)."""
    from statsmodels.regression.linear_model import OLS  # slow to import, and most commands never fit

    fits = np.full((3, len(starts)), np.nan)
    for window, (start, stop) in enumerate(zip(starts, stops, strict=True)):
        x, y = index[start:stop], share[start:stop]
        if np.ptp(x) > 0:
            model = OLS(y, np.column_stack([np.ones(len(x)), x]), hasconst=True).fit()
            fits[:, window] = model.params[1], model.bse[1], model.rsquared if np.ptp(y) > 0 else np.nan
    return Fits(*fits)


def fit_running_sums(index: Floats, share: Floats, starts: Integers, stops: Integers) -> Fits:
    """The same fit from differences of running sums, so that overlapping windows share the work."""
    if not len(starts):
        return Fits(*np.empty((3, 0)))
    # Sum each stretch between two window edges once, then accumulate those few sums.
    edges = np.sort(np.concatenate([starts, stops]))
    edges = edges[np.concatenate([[True], edges[1:] > edges[:-1]])]
    x, y = index[: edges[-1]], share[: edges[-1]]
    totals = np.zeros((5, len(edges)))
    for total, terms in zip(totals, (x, y, x * x, x * y, y * y), strict=True):
        np.add.reduceat(terms, edges[:-1], out=total[1:])
    np.cumsum(totals, axis=1, out=totals)
    to_stop = totals.take(edges.searchsorted(stops), axis=1)
    sum_x, sum_y, sum_xx, sum_xy, sum_yy = to_stop - totals.take(edges.searchsorted(starts), axis=1)

    n = stops - starts
    sxx, sxy, syy = sum_xx - sum_x * sum_x / n, sum_xy - sum_x * sum_y / n, sum_yy - sum_y * sum_y / n
    with np.errstate(divide="ignore", invalid="ignore"):
        beta = sxy / sxx
        residual = syy - beta * sxy
        fits = Fits(beta, np.sqrt(residual / (n - 2) / sxx), 1 - residual / syy)
    # A near-perfect fit, or a wild return in earlier history, calls for the careful fit.
    is_precise = (residual > CANCELLATION * to_stop[4]) & (sxx > CANCELLATION * to_stop[2])
    if not is_precise.all():
        for values, careful in zip(
            fits, fit_statsmodels(index, share, starts[~is_precise], stops[~is_precise]), strict=True
        ):
            values[~is_precise] = careful
    return fits
