"""Reduce: from the members of each named sample to its figures, and to the estimated basis that it feeds."""

from collections.abc import Sequence
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from ...model.frames import Results, floats, records, result
from ...model.methodology import ALL_FIRMS, Methodology, Sample
from .betas import BetaWorking
from .period_betas import estimated_markets
from .sample import sample_betas, sample_figures
from .sample_screens import firm_facts, sample_members

QUARTILES = {"lower_quartile_asset_beta": 0.25, "median_asset_beta": 0.5, "upper_quartile_asset_beta": 0.75}
WINDOWS = {"comparator_betas": "sample_members", "period_comparator_betas": "period_sample_members"}


def sample_table(betas: pd.DataFrame, members: pd.DataFrame) -> pd.DataFrame:
    """The table `samples`, from one window's betas. A sample of fewer than two firms has no row."""
    firms = betas.loc[betas["asset_beta"].notna(), ["as_at", "symbol", "frequency", "asset_beta", "leverage_pct"]]
    firms = firms.merge(members.loc[members["is_in"].astype(bool), ["as_at", "symbol", "sample"]])
    groups = firms.groupby(["as_at", "sample", "frequency"])
    numbers, asset_betas = np.asarray(groups.ngroup(), np.int64), floats(firms["asset_beta"])
    figures = sample_figures(asset_betas, floats(firms["leverage_pct"]), numbers, groups.ngroups)
    table = pd.DataFrame(figures._asdict(), groups.size().index)
    table["mean_se"] = table["asset_beta_sd"] / np.sqrt(table["n_firms"])
    for name, share in QUARTILES.items():
        table[name] = groups["asset_beta"].quantile(share)
    return result("samples", table[table["n_firms"] > 1].reset_index())


def sample_tables(workings: Sequence[BetaWorking], samples: dict[str, Sample]) -> Results:
    """Those samples and that of all firms: their members in each window, and their figures in the latest."""
    samples = {ALL_FIRMS: Sample()} | samples
    latest, *earlier = (sample_members(firm_facts(working), samples) for working in workings)
    earlier = [working.batch.restored(rows) for working, rows in zip(workings[1:], earlier, strict=True)]
    return {
        "samples": sample_table(workings[0].betas, latest),
        "sample_members": result("sample_members", latest),
        "period_sample_members": result("period_sample_members", pd.concat(earlier) if earlier else []),
    }


def within(results: Results, *samples: str) -> Results:
    """The same results as if only the firms in any of those samples had betas."""
    if ALL_FIRMS in samples:
        return results
    kept = {}
    for betas, members in WINDOWS.items():
        key = [name for name in ("as_at", "years_before", "symbol") if name in results[members]]
        rows = results[members]
        rows = rows.loc[rows["is_in"].astype(bool) & rows["sample"].isin(samples), key]
        is_member = pd.MultiIndex.from_frame(results[betas][key]).isin(pd.MultiIndex.from_frame(rows))
        kept[betas] = results[betas][is_member]
    return results | kept | {"sample_betas": sample_betas(kept["comparator_betas"])}


def service_markets(results: Results, methodology: Methodology) -> dict[date, dict[str, Any]]:
    """By date and service: the asset beta, deviation and leverage of the estimated basis, where it has them."""
    markets: dict[date, dict[str, Any]] = {}
    for sample in methodology.used_samples:
        services = [name for name in methodology.services if methodology.sample_of(name) == sample]
        for market in records(estimated_markets(within(results, sample), methodology.beta)):
            markets.setdefault(market.as_at, {}).update(dict.fromkeys(services, market))
    return markets
