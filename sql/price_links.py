"""Join price files whose levels differ.

Vendors rescale adjusted prices after every dividend, and closes after every split, so a new file does
not continue an old one. The newest file stays as it is, and older ones are scaled to it on the dates
that they share. A file that corrects some prices must not be mistaken for a rescaled one.
"""

from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import date
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..model.frames import Days, Floats, Integers, days, floats, rows_by_symbol

LINK_DAYS = 5  # shared dates beside a join; their median ignores a corrected price or two
LONG_OVERLAP = 20
EVEN = 0.002  # ratios that move by less than this a day differ only by the vendor's rounding
JUMP = 0.08  # a day's move that is more likely a fault than news, if another file lacks it
CLEAR = 4  # how much likelier one reading of a file must be than another, as a logarithm
SLIGHT = 0.01  # a false return of this size does little to a beta
DIFFERENT = 0.004  # a day's return in two files is not the same


@dataclass
class Chain:
    """Loads that overlap, directly or through others, on one scale."""

    days: Days
    values: Floats
    scales: dict[int, float]
    doubts: list[tuple[date, float]] = field(default_factory=list)  # links on thin evidence, with their factors
    disputes: list[tuple[date, date, int]] = field(
        default_factory=list
    )  # where two files' returns differ, and on how many days
    is_from_first_release: bool = False  # so it is joined by that release's rule, and keeps its meaning


class Link(NamedTuple):
    factor: float  # what to multiply the old prices by to meet the new ones
    doubtful_day: date | None = None


def _shared(old: Chain, new: Chain) -> tuple[Days, Integers, Integers]:
    """The dates that both have, and their positions in each."""
    positions = np.minimum(old.days.searchsorted(new.days), len(old.days) - 1)
    in_new = np.flatnonzero(old.days[positions] == new.days)
    return new.days[in_new], positions[in_new], in_new


def _is_even(ratios: Floats) -> bool:
    return len(ratios) >= 3 and bool(np.median(np.abs(np.diff(np.log(ratios)))) < EVEN)


def _likeliest_link(old: Chain, new: Chain, ratios: Floats, edges: list[Any]) -> Link | None:
    """Whether the new prices correct the old, perhaps on an older file's scale, or rescale them all.

    The right reading leaves ordinary returns where the two meet, and a wrong one leaves jumps.
    """
    returns = np.abs(np.diff(np.log(old.values)))
    spread = max(1.5 * float(np.median(returns)), EVEN)
    if len(returns) < LONG_OVERLAP:
        return None

    def surprise(factor: float) -> float:
        """Minus the log likelihood of those returns, under Student's t, since prices do jump."""
        moves = np.array([np.log(inside * beside[0] / (beyond * factor)) for beside, inside, beyond, _ in edges])
        return float(3 * np.log1p((moves / spread) ** 2 / 5).sum())

    is_within = old.days[0] <= new.days[0] and new.days[-1] <= old.days[-1]
    rescaling = [float(np.median(edges[0][0]))] if _is_even(ratios) else []
    if not is_within:  # a new download, unless that would keep a jump that it lacks
        return Link(1.0) if rescaling and surprise(rescaling[0]) - surprise(1.0) > CLEAR else None
    best, *others = sorted({1.0, *(1 / scale for scale in old.scales.values()), *rescaling}, key=surprise)
    rivals = [f for f in others if abs(np.log(f / best)) > SLIGHT and surprise(f) - surprise(best) < CLEAR / 2]
    return Link(best, edges[0][3] if rivals else None)


def _dispute(old: Chain, new: Chain) -> list[tuple[date, date, int]]:
    """Two vendors' prices, or adjusted and unadjusted ones, differ throughout. A correction differs here and there."""
    shared, in_old, in_new = _shared(old, new)
    if len(shared) < LONG_OVERLAP:
        return []
    steps = np.diff(np.log(new.values[in_new] / old.values[in_old]))
    steps = steps[np.abs(steps) > DIFFERENT]
    is_drifting = len(steps) >= 4 and abs(np.sign(steps).sum()) >= 0.8 * len(steps)
    if len(steps) > max(len(shared) / 10, 6) or is_drifting:
        return [(shared[0].item(), shared[-1].item(), len(steps))]
    return []


def find_link(old: Chain, new: Chain) -> Link | None:
    """None if the two share no date."""
    shared, in_old, in_new = _shared(old, new)
    if not len(shared):
        return None
    ratios = new.values[in_new] / old.values[in_old]
    if new.days[-1] > old.days[-1] and (ratios == 1).all():
        return Link(1.0)  # the same prices, carried on
    # Each place where old prices carry on: the ratios from there inwards, and the old prices on either side of it.
    edges = [
        (inwards[:LINK_DAYS], old.values[inside], old.values[inside + step], day.item())
        for inwards, inside, step, day in (
            (ratios, in_old[0], -1, shared[0]),
            (ratios[::-1], in_old[-1], 1, shared[-1]),
        )
        if 0 <= inside + step < len(old.days)
    ]
    if not edges:
        return Link(float(np.median(ratios)))
    if not new.is_from_first_release and (found := _likeliest_link(old, new, ratios, edges)):
        return found
    # The return across each edge if the old prices are rescaled, and if they are left as they are.
    if_scaled = np.abs([np.log(inside / beyond) for _, inside, beyond, _ in edges])
    if_left = np.abs([np.log(inside * beside[0] / beyond) for beside, inside, beyond, _ in edges])
    if ((if_scaled > JUMP) & (if_left < if_scaled / 3)).any():
        return Link(1.0)  # the new file mends a jump, such as pence for pounds
    is_within_old = old.days[0] <= new.days[0] and new.days[-1] <= old.days[-1]
    is_rescaled = _is_even(ratios) and (len(ratios) >= LONG_OVERLAP or if_scaled.sum() < if_left.sum())
    if is_within_old and not is_rescaled:
        return Link(1.0)
    beside, _, _, day = edges[0]
    if _is_even(beside):
        return Link(float(np.median(beside)))
    return Link(float(beside[0]), day if abs(np.log(beside[0])) > EVEN else None)  # or it may be a corrected price


def _overlaid(old: Chain, factor: float, new: Chain) -> tuple[Days, Floats]:
    """Every date's price: the new one, or else the old one times the factor."""
    is_kept = np.ones(len(old.days), dtype=bool)
    is_kept[_shared(old, new)[1]] = False
    all_days = np.concatenate([old.days[is_kept], new.days])
    order = np.argsort(all_days.view(np.int64), kind="stable")
    return all_days[order], np.concatenate([old.values[is_kept] * factor, new.values])[order]


def link(loads: list[Chain]) -> list[Chain]:
    """Merge loads, oldest first, into as few chains as their overlaps allow."""
    chains: list[Chain] = []
    for load in loads:
        merged, apart = load, []
        for old in chains:
            if (found := find_link(old, load)) is None:
                apart.append(old)
                continue
            all_days, values = _overlaid(old, found.factor, merged)
            scales = merged.scales | {load_id: scale * found.factor for load_id, scale in old.scales.items()}
            doubts = [(day, factor) for day, factor in old.doubts if not load.days[0] < days(day) < load.days[-1]]
            doubts += [(found.doubtful_day, found.factor)] if found.doubtful_day else []
            disputes = merged.disputes + old.disputes + _dispute(old, load)
            merged = Chain(all_days, values, scales, merged.doubts + doubts, disputes)
        chains = [*apart, merged]
    return chains


def _meeting_days(chains: list[Chain]) -> list[date]:
    all_days = np.concatenate([chain.days for chain in chains])
    order = np.argsort(all_days)
    owner = np.repeat(np.arange(len(chains)), [len(chain.days) for chain in chains])[order]
    return all_days[order][1:][np.diff(owner) != 0].tolist()


def price_links(loaded: pd.DataFrame, older_loads: Collection[int] = ()) -> tuple[pd.DataFrame, pd.DataFrame]:
    """From every loaded price: each load's scales, and the joins to warn of. One with no factor has no overlap."""
    scales, joins = [], []
    loaded = loaded.sort_values(["load_id", "date"])
    load_ids, dates = loaded["load_id"].to_numpy(), days(loaded["date"])
    prices = {basis: floats(loaded[basis]) for basis in ("close", "adj_close")}
    for symbol, rows in sorted(rows_by_symbol(loaded).items()):
        by_basis = []
        for basis, values in prices.items():
            priced = rows[~np.isnan(values[rows])]
            ids, starts = np.unique(load_ids[priced], return_index=True)
            chains = link(
                [
                    Chain(dates[own], values[own], {n: 1.0}, is_from_first_release=n in older_loads)
                    for n, own in zip(ids.tolist(), np.split(priced, starts[1:]), strict=False)
                ]
            )
            by_basis.append({load_id: scale for chain in chains for load_id, scale in chain.scales.items()})
            joins += [(symbol, basis, day, factor, None, None) for chain in chains for day, factor in chain.doubts]
            joins += [(symbol, basis, first, np.nan, *rest) for chain in chains for first, *rest in chain.disputes]
            if basis == "adj_close" and len(chains) > 1:
                joins += [(symbol, basis, day, np.nan, None, None) for day in _meeting_days(chains)]
        scales += [(n, symbol, *(scale.get(n, 1.0) for scale in by_basis)) for n in np.unique(load_ids[rows]).tolist()]
    return (
        pd.DataFrame(scales, columns=["load_id", "symbol", "close_scale", "adj_close_scale"]),
        pd.DataFrame(joins, columns=["symbol", "basis", "date", "factor", "last_date", "n_differing"]),
    )
