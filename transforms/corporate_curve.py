"""The debt premium from a corporate curve, such as the RBA's table F3, where there are no bonds."""

from datetime import timedelta

import numpy as np
import pandas as pd

from .calendars import business_days
from .frames import days
from .periods import Window
from .yields import Panel, interpolate, interpolation_columns, leg_columns


def curve_spreads(corporate: Panel, government: Panel, window: Window, term: float, calendar: str) -> pd.DataFrame:
    """The corporate curve less the government curve at the term, a row for each date that has both.

    A month-end value dated on a weekend or holiday is that of the business day before.
    """
    corporate, government = corporate.during(window), government.during(window)
    if not (len(corporate.names) and len(government.names)):
        return pd.DataFrame()
    open_days = np.union1d(business_days(calendar, window.start - timedelta(days=14), window.end), government.days)
    traded = open_days[np.searchsorted(open_days, corporate.days, side="right") - 1]
    _, ours, theirs = np.intersect1d(days(traded), government.days, return_indices=True)
    fit, base = interpolate(corporate, np.array([term])), interpolate(government, np.array([term]))
    has_both = np.isfinite(fit.yield_pct[ours, 0] - base.yield_pct[theirs, 0])
    ours, theirs = ours[has_both], theirs[has_both]
    return pd.DataFrame(
        {"term_years": term, "target": term}
        | interpolation_columns(government, base, theirs, 0)
        | leg_columns(corporate, "corporate_lower_", ours, fit.lower[ours, 0])
        | leg_columns(corporate, "corporate_upper_", ours, fit.upper[ours, 0])
        | {"corporate_pct": fit.yield_pct[ours, 0], "premium_pct": fit.yield_pct[ours, 0] - base.yield_pct[theirs, 0]}
    )
