"""Which yields cannot be right. All of these rules are our choice; the IM says nothing of bad quotes."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from ...model.frames import Floats
from ...model.judgements import QuoteKey
from ...model.methodology import QuoteRules
from ...model.units import slipped_to_fractions
from .yields import Panel

FAR_FROM_MARKET_PCT = 20
NOISE = 1e-9  # so that a move of exactly half a point is not more than half a point


class SetAside(NamedTuple):
    bond_id: str  # or a tenor, such as "nz_government 5y"
    date: date
    yield_pct: float
    cause: str
    reason: str


def neighbours(quotes: Floats) -> tuple[Floats, Floats]:
    """Each column's quote before and after each day, across days without one. NaN at the ends."""

    def before(values: Floats) -> Floats:
        padded = np.vstack([np.full((1, values.shape[1]), np.nan), values])
        rows = np.where(np.isfinite(padded), np.arange(len(padded))[:, None], 0)
        return np.take_along_axis(padded, np.maximum.accumulate(rows, axis=0)[:-1], axis=0)

    return before(quotes), before(quotes[::-1])[::-1]


def protrusion(quotes: Floats) -> Floats:
    """How far a quote lies above both its neighbours (+) or below both (-). 0 between them; NaN without two."""
    before, after = neighbours(quotes)
    return np.maximum(quotes - np.maximum(before, after), 0) + np.minimum(quotes - np.minimum(before, after), 0)


def moved_with_it(size: float, others: Floats, spike_pct: float) -> bool:
    """Whether most other bonds stuck out the same way that day, by at least half as much or nearly as far."""
    along = others[np.isfinite(others)] * np.sign(size)
    return bool(np.sum(along > max(spike_pct / 2, min(abs(size) / 2, abs(size) - spike_pct))) > len(along) / 2)


class _Sieve:
    """One panel's quotes, as the bad ones are taken out."""

    def __init__(self, panel: Panel, judged: Mapping[QuoteKey, str | None]) -> None:
        self.panel, self.quotes = panel, panel.quoted_pct.copy()
        self.set_aside: list[SetAside] = []
        self.is_kept = np.zeros(self.quotes.shape, dtype=bool)
        for row, column, key in panel.cells(judged):
            if judged[key] is None:
                self.is_kept[row, column] = True
            else:
                self.take(row, column, "judgement", f"by judgement: {judged[key]}")

    def take(self, row: Any, column: Any, cause: str, reason: str) -> None:
        if np.isfinite(quote := self.quotes[row, column]) and not self.is_kept[row, column]:
            day: Any = self.panel.days[row].item()
            self.set_aside.append(SetAside(self.panel.names[column], day, float(quote), cause, reason))
            self.quotes[row, column] = np.nan

    def take_near_maturity(self, n_days: int) -> None:
        days_left = self.panel.positions - self.panel.days.astype(float)[:, None]
        for row, column in np.argwhere((days_left <= n_days) & np.isfinite(self.quotes)):
            self.take(row, column, "near_maturity", f"in the last {n_days} days of its life")

    def take_implausible(self, market_pct: float, max_yield_pct: float) -> None:
        is_far = np.abs(self.quotes - market_pct) > max(FAR_FROM_MARKET_PCT, market_pct)
        for row, column in np.argwhere(is_far | (np.abs(self.quotes) > max_yield_pct)):
            self.take(row, column, "implausible", "too far from any other yield to be one")

    def take_fractions(self) -> None:
        for row, column in np.argwhere(self.quotes == 0):
            if np.nanmedian(self.quotes[:, column]) > 1:
                self.take(row, column, "implausible", "exactly zero, as a feed writes when it has no quote")
        for column in np.flatnonzero((np.abs(self.quotes) < 0.25).any(axis=0) & (self.quotes > 0.5).any(axis=0)):
            rows = np.flatnonzero(np.isfinite(self.quotes[:, column]))
            for row in rows[slipped_to_fractions(self.quotes[rows, column])]:
                self.take(row, column, "implausible", "about a hundredth of the yields beside it, like a fraction")

    def lone_spikes(self, sizes: Floats, spike_pct: float) -> Iterator[tuple[int, int]]:
        """A sound quote beside a spike can stick out too. It is the one at the bond's usual yield."""
        is_spike = np.abs(sizes) > spike_pct + NOISE
        for row, column in np.argwhere(is_spike):
            rows = np.flatnonzero(np.isfinite(self.quotes[:, column]))
            place = rows.searchsorted(row)
            three = rows[place - 1 : place + 2]
            distance = np.abs(self.quotes[three, column] - np.median(self.quotes[rows, column]))
            if not (is_spike[three, column].sum() > 1 and distance.argmin() == 1 and distance[1] <= spike_pct):
                yield row, column


class Backdrop(NamedTuple):
    """What one series' quotes are set against, when it is sifted again without the rest of its market."""

    market_pct: float  # the median yield
    protrusions: list[tuple[Panel, Floats]]


def sift(
    market: Sequence[Panel],
    rules: QuoteRules,
    judged: Mapping[QuoteKey, str | None],
    backdrop: Backdrop | None = None,
) -> tuple[list[Panel], list[SetAside]]:
    """The panels of one market without their bad quotes, and those quotes.

    `judged` has the reason for each quote that an analyst excludes, and None for each that they keep.
    """
    sieves = [_Sieve(panel, judged) for panel in market]
    _take_impossible(sieves, rules, backdrop.market_pct if backdrop else _median_yield(sieves, rules))
    # Monthly values are too far apart for one to say much about the next. One spike can hide another beside it.
    daily = [sieve for sieve in sieves if sieve.panel.basis in ("bonds", "daily_curve")]
    while _take_spikes(daily, rules.spike_pct, backdrop.protrusions if backdrop else []):
        pass
    cleaned = [s.panel.without_quotes(np.isnan(s.quotes)) if s.set_aside else s.panel for s in sieves]
    return cleaned, [quote for sieve in sieves for quote in sieve.set_aside]


def backdrop_of(market: Sequence[Panel], rules: QuoteRules, judged: Mapping[QuoteKey, str | None]) -> Backdrop:
    sieves = [_Sieve(panel, judged) for panel in market]
    market_pct = _median_yield(sieves, rules)
    _take_impossible(sieves, rules, market_pct)
    return Backdrop(market_pct, [(sieve.panel, protrusion(sieve.quotes)) for sieve in sieves])


def _median_yield(sieves: list[_Sieve], rules: QuoteRules) -> float:
    plausible = np.concatenate([sieve.quotes[np.abs(sieve.quotes) <= rules.max_yield_pct] for sieve in sieves])
    return float(np.median(plausible)) if len(plausible) else 0


def _take_impossible(sieves: list[_Sieve], rules: QuoteRules, market_pct: float) -> None:
    for sieve in sieves:
        if sieve.panel.basis == "bonds":
            sieve.take_near_maturity(rules.last_days)
        sieve.take_implausible(market_pct, rules.max_yield_pct)
        sieve.take_fractions()


def _take_spikes(sieves: list[_Sieve], spike_pct: float, backdrop: list[tuple[Panel, Floats]]) -> bool:
    """Set aside the spikes that most of the market did not share. Gives whether there were any."""
    measured = [(sieve.panel, protrusion(sieve.quotes)) for sieve in sieves]
    n_before = sum(len(sieve.set_aside) for sieve in sieves)
    for sieve, (panel, sizes) in zip(sieves, measured, strict=True):
        for row, column in list(sieve.lone_spikes(sizes, spike_pct)):
            size, day, name = sizes[row, column], panel.days[row], panel.names[column]
            others = [theirs[one.days == day][:, one.names != name].ravel() for one, theirs in backdrop or measured]
            if not moved_with_it(size, np.concatenate(others), spike_pct):
                side = "above" if size > 0 else "below"
                sieve.take(row, column, "spike", f"a spike, {abs(size):.2f} points {side} the quotes on both sides")
    return sum(len(sieve.set_aside) for sieve in sieves) > n_before
