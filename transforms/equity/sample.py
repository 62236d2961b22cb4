"""Reduce: from firms' asset betas and leverage to the sample's, and to those of the estimated basis (IM H8.62).

A *part* is the sample in one window at one frequency. The estimated basis is the mean of its parts.
"""

from collections.abc import Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...model.frames import Floats, Integers, floats, result


class SampleFigures(NamedTuple):
    """Each is a number, or an array with one for each of several samples."""

    n_firms: Any
    asset_beta: Any
    asset_beta_sd: Any
    leverage_pct: Any


def sample_figures(asset_beta: Floats, leverage_pct: Floats, sample: Integers, n_samples: int) -> SampleFigures:
    """Plain means, and the sample standard deviation of the betas. `sample` numbers the one that each firm is in."""
    n_firms = np.bincount(sample, minlength=n_samples)
    with np.errstate(divide="ignore", invalid="ignore"):
        mean_beta, mean_leverage = (np.bincount(sample, own, n_samples) / n_firms for own in (asset_beta, leverage_pct))
        variance = np.bincount(sample, (asset_beta - mean_beta[sample]) ** 2, n_samples) / (n_firms - 1)
    return SampleFigures(n_firms, mean_beta, np.sqrt(variance), mean_leverage)


def mean_of_parts(parts: SampleFigures) -> SampleFigures:
    """The mean along the last axis, and the fewest firms. NaN unless each part has the two that a deviation needs."""
    n_firms = np.min(parts.n_firms, axis=-1)
    return SampleFigures(n_firms, *(np.where(n_firms > 1, np.mean(own, axis=-1), np.nan) for own in parts[1:]))


def without_firm(sample: SampleFigures, asset_beta: Floats, leverage_pct: Floats) -> SampleFigures:
    """Each sample with one firm taken back out of it, in time that does not grow with its size. NaN takes out none."""
    n, gap = sample.n_firms, asset_beta - sample.asset_beta
    with np.errstate(divide="ignore", invalid="ignore"):
        squares = (n - 1) * sample.asset_beta_sd**2 - gap**2 * n / (n - 1)
        leverage = sample.leverage_pct - (leverage_pct - sample.leverage_pct) / (n - 1)
        rest = n - 1, sample.asset_beta - gap / (n - 1), np.sqrt(squares.clip(0) / (n - 2)), leverage
    return SampleFigures(*np.where(np.isnan(asset_beta), sample, rest))


def sample_means(firms: pd.DataFrame, *more_keys: str) -> pd.DataFrame:
    """The sample of the firms that have an asset beta, at each date and frequency, by sector and for `all`."""
    keys = ["as_at", *more_keys, "sector", "frequency"]
    firms = firms.loc[firms["asset_beta"].notna(), [*keys, "asset_beta", "leverage_pct"]]
    firms = pd.concat([firms, firms.assign(sector="all")], ignore_index=True)
    groups = firms.groupby(keys)
    numbers = np.asarray(groups.ngroup(), np.int64)
    figures = sample_figures(floats(firms["asset_beta"]), floats(firms["leverage_pct"]), numbers, groups.ngroups)
    return pd.DataFrame(figures._asdict(), groups.size().index).reset_index()


def sample_betas(firms: pd.DataFrame) -> pd.DataFrame:
    return result("sample_betas", sample_means(firms))


def parts_of(frequencies: Sequence[str], years_before: Sequence[int]) -> list[tuple[int, str]]:
    """Each window and frequency that the estimated basis averages."""
    return list(product(years_before, dict.fromkeys(frequencies)))


def by_part(
    rows: pd.DataFrame, at: Integers, n_at: int, parts: list[tuple[int, str]], columns: Sequence[str]
) -> Floats:
    """Lay rows out by column, by their position `at`, and by part. NaN where there is no row."""
    laid_out, values = np.full((len(columns), n_at, len(parts)), np.nan), rows[list(columns)].to_numpy(float).T
    years_before = rows["years_before"].to_numpy(int) if "years_before" in rows else parts[0][0]
    for number, (years, frequency) in enumerate(parts):
        is_in = (rows["frequency"] == frequency).to_numpy() & (years_before == years) & (at >= 0)
        laid_out[:, at[is_in], number] = values[:, is_in]
    return laid_out


def sample_parts(sample: pd.DataFrame, parts: list[tuple[int, str]]) -> tuple[pd.Index, SampleFigures]:
    """The dates of a table of samples, and the whole sample's figures by date and part."""
    rows = sample[sample["sector"] == "all"]
    at, dates = pd.factorize(rows["as_at"], sort=True)
    return dates, SampleFigures(*by_part(rows, at, len(dates), parts, SampleFigures._fields))


def market_estimate(
    sample: pd.DataFrame, frequencies: Sequence[str], years_before: Sequence[int] = (0,)
) -> pd.DataFrame:
    """The figures of the estimated basis, at each date that has them."""
    dates, parts = sample_parts(sample, parts_of(frequencies, years_before))
    means = mean_of_parts(parts)
    is_whole = means.n_firms > 1
    columns = {name: values[is_whole] for name, values in means._asdict().items()}
    return pd.DataFrame({"as_at": dates[is_whole]} | columns | {"n_firms": means.n_firms[is_whole].astype(int)})
