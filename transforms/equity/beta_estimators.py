"""Other ways to estimate and adjust an equity beta. The IM uses none of them (H8.184 to H8.190)."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from ...model.frames import Floats, days
from ...model.methodology import Beta
from .returns import return_weights

SERIES = ("index_return", "share_return", "opening_date", "closing_date")


def newey_west_se(index: Floats, share: Floats, weights: Floats | None = None) -> float:
    """The slope's standard error, robust to autocorrelation over the usual 4 (n/100)^(2/9) lags."""
    w, n_lags = np.ones(len(index)) if weights is None else weights, int(4 * (len(index) / 100) ** (2 / 9))
    x, y = index - np.average(index, weights=w), share - np.average(share, weights=w)
    scores = w * x * (y - x * (w @ (x * y)) / (w @ x**2))
    lagged = sum((1 - lag / (n_lags + 1)) * (scores[lag:] @ scores[:-lag]) for lag in range(1, n_lags + 1))
    return float(np.sqrt(max(scores @ scores + 2 * lagged, 0)) / (w @ x**2))


def _dimson(index: Floats, share: Floats, opening: Any, closing: Any, weights: Floats | None = None) -> float:
    adjoins = opening[1:] == closing[:-1]
    rows = np.flatnonzero(adjoins[:-1] & adjoins[1:]) + 1
    if len(rows) < 5:
        return np.nan
    scale = np.ones(len(rows)) if weights is None else np.sqrt(weights[rows])
    regressors = np.column_stack([np.ones(len(rows)), index[rows - 1], index[rows], index[rows + 1]])
    return float(np.linalg.lstsq(regressors * scale[:, None], share[rows] * scale)[0][1:].sum())


def dimson_beta(returns: pd.DataFrame) -> float:
    """The sum of the slopes on the index's previous, same and next return, which allows for thin trading.

    A return counts only if both its neighbours are in the window and adjoin it.
    """
    return _dimson(*(returns[name].to_numpy() for name in SERIES))


def blume(equity_beta: Any) -> Any:
    """A third of the way to the market's beta of 1."""
    return equity_beta * 2 / 3 + 1 / 3


def vasicek(equity_beta: pd.Series, standard_error: pd.Series) -> pd.Series:
    """Towards the sample's mean, further for a noisier estimate. The prior's variance is the sample's."""
    weight = equity_beta.var() / (equity_beta.var() + standard_error**2)
    return weight * equity_beta + (1 - weight) * equity_beta.mean()


def other_estimators(betas: pd.DataFrame, returns: pd.DataFrame, settings: Beta | None = None) -> pd.DataFrame:
    """`betas` with a column for each, as a mean over the reference days. It must hold one date and window."""
    columns, by_firm = [returns[name].to_numpy() for name in SERIES], defaultdict(list)
    if settings and settings.period_weights:
        columns.append(return_weights(days(columns[2]), days(columns[3]), settings))  # type: ignore[arg-type]
    for key, rows in returns.groupby(["symbol", "frequency", "alignment"]).indices.items():
        by_firm[key[:2]].append([values[rows] for values in columns])  # type: ignore[index]
    firms = [by_firm[key] for key in zip(betas["symbol"], betas["frequency"], strict=True)]
    shrunk = [vasicek(rows["equity_beta"], rows["standard_error"]) for _, rows in betas.groupby("frequency")]
    return betas.assign(
        newey_west_se=[np.mean([newey_west_se(*cut[:2], *cut[4:]) for cut in firm]) for firm in firms],
        dimson_beta=[np.mean([_dimson(*cut) for cut in firm]) for firm in firms],
        blume_beta=blume(betas["equity_beta"]),
        vasicek_beta=pd.concat(shrunk),
    )
