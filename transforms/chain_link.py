"""Join price files whose levels differ.

Vendors rescale adjusted prices after every dividend, and closes after every split, so a new file does
not continue an old one. The newest file stays as it is, and older ones are scaled to it on the dates
that they share.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .frames import Days, Floats, days, floats

LINK_DAYS = 5  # shared dates beside a join; their median ignores a corrected price or two
JUMP = np.log(1.3)


@dataclass
class Chain:
    """Loads that overlap, directly or through others, on one scale."""

    days: Days
    values: Floats
    scales: dict[int, float]


def link_factor(old: Chain, new: Chain) -> float | None:
    """What to multiply the old prices by to meet the new ones. None if they share no date."""
    _, in_old, in_new = np.intersect1d(old.days, new.days, assume_unique=True, return_indices=True)
    if not len(in_old):
        return None
    ratios = new.values[in_new] / old.values[in_old]
    continues_old = new.days[0] < old.days[0] or new.days[-1] > old.days[-1]
    if not continues_old and (len(ratios) < 3 or np.mean(ratios == 1) >= 1 / 3):
        return 1.0  # some prices corrected, and not a rescaled series
    # Each join: the shared dates beside it, the old price on the nearest, and the old price beyond.
    joins = []
    if in_old[0] > 0:
        joins.append((ratios[:LINK_DAYS], old.values[in_old[0]], old.values[in_old[0] - 1]))
    if in_old[-1] < len(old.days) - 1:
        joins.append((ratios[::-1][:LINK_DAYS], old.values[in_old[-1]], old.values[in_old[-1] + 1]))
    for beside, inside, beyond in joins:
        old_jump, new_jump = abs(np.log(inside / beyond)), abs(np.log(inside * beside[0] / beyond))
        if old_jump > JUMP and new_jump < old_jump / 4:
            return 1.0  # the new file mends a jump, such as pence for pounds
    return float(np.median(np.concatenate([join[0] for join in joins] or [ratios])))


def link(loads: list[Chain]) -> list[Chain]:
    """Merge loads, oldest first, into as few chains as their overlaps allow."""
    chains: list[Chain] = []
    for load in loads:
        merged, apart = load, []
        for old in chains:
            if (factor := link_factor(old, load)) is None:
                apart.append(old)
                continue
            all_days, first = np.unique(np.concatenate([merged.days, old.days]), return_index=True)
            values = np.concatenate([merged.values, old.values * factor])[first]
            merged = Chain(all_days, values, merged.scales | {n: s * factor for n, s in old.scales.items()})
        chains = [*apart, merged]
    return chains


def price_links(loaded: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """From every loaded price: each load's scales, and the dates where unlinked adjusted prices meet."""
    scales, joins = [], []
    for symbol, rows in loaded.sort_values(["load_id", "date"]).groupby("symbol"):
        by_basis = {}
        for basis in ("close", "adj_close"):
            loads = [
                Chain(days(load["date"]), floats(load[basis]), {int(load["load_id"].iloc[0]): 1.0})
                for _, load in rows[rows[basis].notna()].groupby("load_id")
            ]
            by_basis[basis] = link(loads)
        close, adjusted = ({n: s for chain in chains for n, s in chain.scales.items()} for chains in by_basis.values())
        scales += [(n, symbol, close.get(n, 1.0), adjusted.get(n, 1.0)) for n in {*close, *adjusted}]
        if len(chains := by_basis["adj_close"]) > 1:
            all_days = np.concatenate([chain.days for chain in chains])
            order = np.argsort(all_days)
            owner = np.repeat(np.arange(len(chains)), [len(chain.days) for chain in chains])[order]
            joins += [(symbol, day) for day in all_days[order][1:][np.diff(owner) != 0].tolist()]
    return (
        pd.DataFrame(scales, columns=["load_id", "symbol", "close_scale", "adj_close_scale"]),
        pd.DataFrame(joins, columns=["symbol", "date"]),
    )
