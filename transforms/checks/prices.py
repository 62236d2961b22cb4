"""Faults and oddities in a price series, and the beta windows that each one touches."""

from collections import defaultdict
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from ...model.findings import Finding, Severity, finding, worded
from ...model.frames import Days, Flags, between, days
from ..equity.firms import COARSE_ROWS, is_unit_flip, touches_windows
from ..equity.returns import COARSE_GAP, Pair, Prices

LARGE_MOVE = 0.25
REPEAT_DAYS = 10
SPLITS = [(4, 3), (3, 2), *((n, 1) for n in (2, 3, 4, 5, 6, 7, 8, 10, 15, 20))]


class Oddity(NamedTuple):
    first: Any
    last: Any
    severity: Severity
    check_name: str
    message: str


def _oddity(first: Any, last: Any, name: str, symbol: str, /, **facts: Any) -> Oddity:
    severity, _, _, message = worded(name, symbol, **facts)
    return Oddity(first, last, severity, name, message)


def likely_split(ratio: float) -> str | None:
    for new, old in [*SPLITS, *((old, new) for new, old in SPLITS[2:])]:
        if abs(ratio * new / old - 1) < (0.03 if old == 3 else 0.06):
            return f"{new}-for-{old}"
    return None


def _runs(flags: Flags, at_least: int) -> list[tuple[int, int]]:
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
    return [(start, stop) for start, stop in edges[edges[:, 1] - edges[:, 0] >= at_least]]


def oddities(prices: Prices, joins: list[Any]) -> list[Oddity]:
    """Unit flips, likely splits, large moves, frozen prices, coarse data and doubtful joins between files."""
    name, found = prices.symbol, []
    ratios, gaps = prices.values[1:] / prices.values[:-1], np.diff(prices.days).astype(int)
    for step in np.flatnonzero(np.abs(ratios - 1) > LARGE_MOVE - 0.03):
        ratio, day = ratios[step], prices.days[step + 1]
        move = f"{name} goes from {prices.values[step]:.6g} to {prices.values[step + 1]:.6g} on {day}"
        if is_unit_flip(ratio):
            found.append(_oddity(day, day, "price_unit_flip", name, move=move))
        elif prices.basis == "close" and (split := likely_split(ratio)):
            found.append(_oddity(day, day, "price_split", name, move=move, split=split))
        elif abs(ratio - 1) > LARGE_MOVE:
            found.append(_oddity(day, day, "price_large_move", name, move=move, change=ratio - 1))
    for start, stop in _runs(ratios == 1, REPEAT_DAYS - 1):
        first, last = prices.days[start], prices.days[stop]
        found.append(_oddity(prices.days[start + REPEAT_DAYS - 1], last, "price_repeated", name, day=first))
    for start, stop in _runs(gaps >= COARSE_GAP, COARSE_ROWS):
        first, last = prices.days[start + COARSE_ROWS], prices.days[stop]
        found.append(_oddity(first, last, "price_frequency", name, day=prices.days[start]))
    for join in joins:
        if last := getattr(join, "last_date", None):
            facts = {"n_days": int(join.n_differing), "start": join.date, "end": last}
            found.append(_oddity(days(join.date), days(last), "prices_disagree", name, **facts))
            continue
        cause = "no date in common" if join.factor is None else f"few dates to support a rescaling by {join.factor:.4g}"
        found.append(_oddity(days(join.date), days(join.date), "price_join", name, day=join.date, why=cause))
    return found


def window_findings(symbol: str, found: list[Oddity], starts: Days, dates: Days) -> tuple[list[Finding], Flags]:
    """A finding for each check that touches a window, and which windows an error spoils."""
    touching: dict[tuple[int, str], list[Oddity]] = defaultdict(list)
    is_spoilt = np.zeros(len(dates), dtype=bool)
    for oddity in found:
        touches = touches_windows(oddity.first, oddity.last, starts, dates)
        is_spoilt |= touches & (oddity.severity == "error")
        for window in np.flatnonzero(touches).tolist():
            touching[window, oddity.check_name].append(oddity)
    as_ats: list[date] = dates.tolist()
    findings = []
    for (window, check_name), (first, *others) in touching.items():
        more = f" The window has {len(others)} more like it." if others else ""
        findings.append(Finding(as_ats[window], first.severity, check_name, symbol, first.message + more))
    return findings, is_spoilt


def lag_findings(symbol: str, prices: Pair, starts: Days, dates: Days) -> list[Finding]:
    """Dates a day out, or a market in another time zone, leave a daily beta near zero and bias the others down."""
    share, index = (np.diff(np.log(values)) for values in (prices.share, prices.index))
    if len(share) < 3:
        return []
    # Each product is filed under the latest day that it uses.
    first, stop = between(prices.days[2:], starts, dates)
    products = np.array(
        [share[1:] * index[1:], share[1:] * index[:-1], share[:-1] * index[1:], share[1:] ** 2, index[1:] ** 2]
    )
    totals = np.concatenate([np.zeros((5, 1)), products.cumsum(axis=1)], axis=1)
    same, previous, following, share_squares, index_squares = totals[:, stop] - totals[:, first]
    findings = []
    for which, lagged in (("previous", previous), ("next", following)):
        is_lagged = (stop - first > 250) & (lagged > 0.2 * np.sqrt(share_squares * index_squares)) & (lagged > 2 * same)
        findings += [finding(as_at, "price_lagged", symbol, which=which) for as_at in dates[is_lagged].tolist()]
    return findings
