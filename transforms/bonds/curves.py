"""Reading a corporate curve, such as the RBA's table F3, at one term."""

from typing import Any, NamedTuple

import numpy as np

from ...model.frames import Floats, Integers
from .yields import Panel, along_line, leg_columns, weight_on_upper


class CurveReading(NamedTuple):
    """For each of a curve's dates: the two tenors whose line gives its yield at the term. NaN if there are none."""

    curve: Panel
    tenors: Floats  # by date and column
    lower: Integers
    upper: Integers
    upper_weight: Floats

    def of(self, yields_pct: Floats) -> Floats:
        """At the term, on each date, from the curve's quoted or annualised yields."""
        rows = np.arange(len(self.lower))
        return along_line(yields_pct[rows, self.lower], yields_pct[rows, self.upper], self.upper_weight)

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


def read_curve(curve: Panel, term: float) -> CurveReading:
    """On each date, find the quoted tenors nearest to the term on either side. The curve must have a tenor."""
    tenors, rows = np.where(np.isfinite(curve.yield_pct), true_tenors(curve), np.nan), np.arange(len(curve.days))
    lower = _longest(np.where(tenors <= term, tenors, -np.inf))
    upper = np.where(tenors >= term, tenors, np.inf).argmin(axis=1)
    is_read = (tenors[rows, lower] <= term) & (term <= tenors[rows, upper])
    weight = weight_on_upper(term, tenors[rows, lower], tenors[rows, upper])
    return CurveReading(curve, tenors, lower, upper, np.where(is_read, weight, np.nan))


def _longest(tenors: Floats) -> Integers:
    """The column of each row's longest tenor; of two that are equal, the later."""
    return tenors.shape[1] - 1 - tenors[:, ::-1].argmax(axis=1)


def tenor_span(curve: Panel) -> tuple[float, float] | None:
    """The shortest and the longest tenor that is quoted on any date."""
    tenors = true_tenors(curve)[np.isfinite(curve.yield_pct)]
    return (float(tenors.min()), float(tenors.max())) if len(tenors) else None
