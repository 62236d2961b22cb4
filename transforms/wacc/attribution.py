"""Splitting a change in WACC into each parameter's part.

WACC multiplies its parameters, so changing them one at a time would make each part depend on the order. A
part here is the mean over every order (its Shapley value), and the parts add up to the whole.
"""

from dataclasses import replace
from functools import cache
from itertools import combinations
from math import comb
from typing import Any, NamedTuple

from ...model.methodology import Measure, Methodology
from .formulas import Parameters, wacc
from .table import parameters_of

GROUPS = {
    "standard_errors": ("asset_beta_se", "market_risk_premium_se_pct", "debt_premium_se_pct", "fixed_se_pct"),
    "model": ("capm", "levering", "gamma"),
}
SINGLES = (
    "risk_free_pct debt_premium_pct issuance_cost_pct leverage_pct asset_beta debt_beta market_risk_premium_pct"
    " corporate_tax_pct investor_tax_pct equity_increment_pct percentile measure"
).split()
TRAILING_RATE = "cost_of_debt_pct"  # before issuance costs


class Point(NamedTuple):
    """One WACC figure and all that defines it."""

    parameters: Parameters
    percentile: float
    measure: Measure

    @property
    def wacc_pct(self) -> float:
        return wacc(self.parameters, self.measure).at(self.percentile)


class TrailingPoint(Point):
    """One whose cost of debt is a trailing average. Its premium is only implied, so it is no cause of a change."""


class Part(NamedTuple):
    parameter: str
    before: Any
    after: Any
    change_pct: float


def point_of(row: Any, measure: Measure) -> Point:
    return Point(parameters_of(row), row.percentile, measure)


def under(methodology: Methodology, point: Point) -> Point:
    """The point, marked if its methodology has a trailing cost of debt."""
    return TrailingPoint(*point) if methodology.cost_of_debt.is_trailing else point


def attribute(before: Point, after: Point) -> list[Part]:
    """A part for each parameter that differs. Rounding the equity beta makes steps, so it has a part of its own."""
    old, new = (vars(p.parameters) | {"percentile": p.percentile, "measure": p.measure} for p in (before, after))
    singles = list(SINGLES)
    if isinstance(before, TrailingPoint) and isinstance(after, TrailingPoint):
        singles[singles.index("debt_premium_pct")] = TRAILING_RATE
        for values in (old, new):
            values[TRAILING_RATE] = values["risk_free_pct"] + values["debt_premium_pct"]
    groups = {name: (name,) for name in singles} | GROUPS
    moved = [name for name, fields in groups.items() if any(_is_changed(old[field], new[field]) for field in fields)]

    @cache
    def unrounded(changed: frozenset[str]) -> float:
        values = old | {field: new[field] for name in changed for field in groups[name]}
        if TRAILING_RATE in values:
            values["debt_premium_pct"] = values.pop(TRAILING_RATE) - values["risk_free_pct"]
        percentile, measure = values.pop("percentile"), values.pop("measure")
        return Point(replace(Parameters(**values), equity_beta_step=0), percentile, measure).wacc_pct

    parts = []
    for name in moved:
        others = [other for other in moved if other != name]
        change = sum(
            (unrounded(frozenset({*first, name})) - unrounded(frozenset(first)))
            / (len(moved) * comb(len(others), size))
            for size in range(len(moved))
            for first in combinations(others, size)
        )
        parts.append(Part(name, old.get(name), new.get(name), change))
    rounding = after.wacc_pct - before.wacc_pct - (unrounded(frozenset(moved)) - unrounded(frozenset()))
    if abs(rounding) > 1e-11:
        parts.append(Part("equity_beta_rounding", None, None, rounding))
    return parts


def _is_changed(old: Any, new: Any) -> bool:
    return abs(old - new) > 1e-13 if isinstance(old, float) and isinstance(new, float) else old != new
