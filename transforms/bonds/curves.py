"""Reading a curve by tenor, such as the RBA's table F3, at one term."""

from typing import Any, Literal, NamedTuple

import numpy as np

from ...model.frames import Flags, Floats, Integers
from .yields import Panel, along_line, leg_columns, weight_on_upper

MAX_EXTENSION_YEARS = 3


def read_curve(curve: Panel, term: float, is_effective: bool = True, is_extended: bool = False) -> "CurveReading":
    """On each date, find the two quoted tenors around the term.

    If `is_extended`, a term beyond the longest effective tenor takes the line through the longest two. That is the
    only extrapolation in any estimate, and it stops at three years.
    """
    if not len(curve.names):
        nothing = np.zeros(len(curve.days), int)
        return CurveReading(curve, curve.yield_pct, nothing, nothing, nothing * np.nan, nothing > 0)
    tenors = true_tenors(curve) if is_effective else np.broadcast_to(curve.positions, curve.yield_pct.shape)
    tenors, rows = np.where(np.isfinite(curve.yield_pct), tenors, np.nan), np.arange(len(curve.days))
    lower = _longest(np.where(tenors <= term, tenors, -np.inf))
    upper = np.where(tenors >= term, tenors, np.inf).argmin(axis=1)
    is_read = (tenors[rows, lower] <= term) & (term <= tenors[rows, upper])
    is_too_far = np.zeros(len(rows), bool)
    if is_extended and curve.effective_years is not None:
        longest = tenors[rows, lower]
        second = _longest(np.where(tenors < longest[:, None], tenors, -np.inf))
        is_beyond = ~is_read & (longest < term) & np.isfinite(curve.effective_years[rows, lower])
        is_too_far = is_beyond & (term - longest > MAX_EXTENSION_YEARS + 1e-9)
        can_extend = is_beyond & ~is_too_far & (tenors[rows, second] < longest)
        lower, upper = np.where(can_extend, second, lower), np.where(can_extend, lower, upper)
        is_read |= can_extend
    weight = weight_on_upper(term, tenors[rows, lower], tenors[rows, upper])
    return CurveReading(curve, tenors, lower, upper, np.where(is_read, weight, np.nan), is_too_far)


class CurveReading(NamedTuple):
    """For each of a curve's dates: the two tenors whose line gives its yield at the term. NaN if there are none."""

    curve: Panel
    tenors: Floats  # by date and column
    lower: Integers
    upper: Integers
    upper_weight: Floats  # over 1 where the line is extended
    is_too_far: Flags  # the dates on which it would have to be extended too far

    def at(self, side: Literal["lower", "upper"], *values: Floats) -> list[Floats]:
        """On each date, one of the two tenors' entries in some of the curve's arrays."""
        return [own[np.arange(len(self.lower)), getattr(self, side)] for own in values]

    def of(self, yields_pct: Floats) -> Floats:
        """At the term, on each date, from the curve's quoted or annualised yields."""
        return along_line(*self.at("lower", yields_pct), *self.at("upper", yields_pct), upper_weight=self.upper_weight)

    def legs(self, prefix: str, rows: Integers) -> dict[str, Any]:
        """The two quotes on the given dates, as columns of a working."""
        columns = {}
        for side, own in (("lower_", self.lower[rows]), ("upper_", self.upper[rows])):
            columns |= leg_columns(self.curve, prefix + side, rows, own)
            columns[f"{prefix}{side}position"] = self.tenors[rows, own]
        return columns


def true_tenors(curve: Panel) -> Floats:
    """Each quote's effective tenor, or else its label. F3's ten-year yield is a mean over mostly shorter bonds."""
    labelled = np.broadcast_to(curve.positions, curve.yield_pct.shape)
    effective = labelled if curve.effective_years is None else curve.effective_years
    return np.where(np.isfinite(effective), effective, labelled)


def _longest(tenors: Floats) -> Integers:
    """The column of each row's longest tenor; of two that are equal, the later."""
    return tenors.shape[1] - 1 - tenors[:, ::-1].argmax(axis=1)


def tenor_span(curve: Panel) -> tuple[float, float] | None:
    """The shortest and the longest tenor that is quoted on any date."""
    tenors = true_tenors(curve)[np.isfinite(curve.yield_pct)]
    return (float(tenors.min()), float(tenors.max())) if len(tenors) else None
