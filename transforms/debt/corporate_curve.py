"""Select: the daily premiums of a corporate curve, such as the RBA's table F3, for where bonds give none."""

from datetime import timedelta
from typing import Any, NamedTuple

import numpy as np

from ...model.calendars import business_days
from ...model.frames import Floats, Integers, days
from ...model.periods import Window
from ..bonds.curves import CurveReading, read_curve
from ..bonds.yields import Interpolation, Panel, interpolate, interpolation_columns


class CurveDays(NamedTuple):
    """The corporate curve less the government curve at one term, on each date that has both."""

    term: float
    corporate: CurveReading
    corporate_rows: Integers
    government: Panel
    government_rows: Integers
    fit: Interpolation
    corporate_pct: Floats
    premium_pct: Floats

    def working_columns(self) -> dict[str, Any]:
        return (
            {"term_years": self.term, "target": self.term}
            | interpolation_columns(self.government, self.fit, self.government_rows, 0)
            | self.corporate.legs("corporate_", self.corporate_rows)
            | {"corporate_pct": self.corporate_pct, "premium_pct": self.premium_pct}
        )


def select_curve_days(
    corporate: Panel, government: Panel, window: Window, term: float, calendar: str, is_extended: bool = False
) -> CurveDays | None:
    """None if no date has both curves. A value dated on a weekend or holiday is that of the business day before."""
    corporate, government = corporate.during(window), government.during(window)
    if not (len(corporate.names) and len(government.names)):
        return None
    open_days = np.union1d(business_days(calendar, window.start - timedelta(days=14), window.end), government.days)
    traded = open_days[np.searchsorted(open_days, corporate.days, side="right") - 1]
    _, ours, theirs = np.intersect1d(days(traded), government.days, return_indices=True)
    reading, fit = read_curve(corporate, term, is_extended=is_extended), interpolate(government, np.array([term]))
    corporate_pct = reading.of(corporate.yield_pct)[ours]
    premium_pct = corporate_pct - fit.yield_pct[theirs, 0]
    kept = np.isfinite(premium_pct)
    if not kept.any():
        return None
    return CurveDays(term, reading, ours[kept], government, theirs[kept], fit, corporate_pct[kept], premium_pct[kept])
