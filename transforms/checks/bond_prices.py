"""Doubts about bonds' prices that the checks on their yields would miss."""

from collections.abc import Iterator
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from ...model.bond_maths import has_terms, loaded_prices
from ...model.findings import Finding, finding
from ...model.frames import Inputs, between, days, floats, groups_of
from ...model.methodology import Methodology
from ...model.periods import Window
from ..bonds.priced_yields import bond_quotes
from ..bonds.yields import annualise
from .yields import REPEAT_DAYS

MAX_GAP_PCT = 0.05  # between loaded and solved yields; more than rounding or a day of settlement explains


class PriceDoubts:
    """Only about bonds for which some price in the window stands in for a yield."""

    def __init__(self, inputs: Inputs, methodology: Methodology) -> None:
        solved = bond_quotes(inputs, methodology).solved.sort_values("date")
        solved = solved.assign(price=loaded_prices(solved))
        self.series = {
            name: (days(own["date"]), floats(own[["price", "yield_pct", "loaded_pct", "compounding_per_year"]]))
            for name, own in groups_of(solved, "bond_id").items()
        }

    def _during(self, name: str, window: Window) -> tuple[Any, ...]:
        dates, values = self.series.get(name, (days([]), np.empty((0, 4))))
        rows = slice(*between(dates, window.start, window.end))
        return dates[rows], *values[rows].T

    def n_needed(self, name: str, window: Window) -> int:
        """How many of a bond's days have a price and no loaded yield."""
        return int(pd.isna(self._during(name, window)[3]).sum()) if name in self.series else 0

    def of_used_bond(self, bond: Any, window: Window, as_at: date) -> Iterator[Finding]:
        if not self.n_needed(bond.bond_id, window) or not has_terms(bond):
            return
        dates, prices, solved, loaded, compounding = self._during(bond.bond_id, window)
        # The yield of a stale price drifts as the bond ages, so it never repeats.
        is_used = np.isnan(loaded)
        edges = np.flatnonzero(np.diff(prices[is_used], prepend=np.nan, append=np.nan) != 0)
        if (n_days := np.diff(edges).max()) >= REPEAT_DAYS:
            day = dates[is_used][edges[np.diff(edges).argmax() + 1] - 1]
            yield finding(as_at, "bond_price_repeated", bond.bond_id, n_days=n_days, day=day)
        per_year = bond.coupons_per_year
        gaps = annualise(solved, per_year) - annualise(loaded, np.nan_to_num(compounding, nan=per_year))
        if np.isfinite(gaps).any() and abs(gap := np.nanmedian(gaps)) > MAX_GAP_PCT:
            yield finding(as_at, "bond_price_disagrees", bond.bond_id, gap=gap, n_days=np.isfinite(gaps).sum())
