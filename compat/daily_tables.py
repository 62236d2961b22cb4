"""Tables of daily workings in the shape of 0.2.0, which held one date's latest year and named no loads."""

from typing import Any

import pandas as pd

from ..model.frames import floats

LABELS = ("as_at", "year_as_at", "bond_id")
DAILY = ("risk_free_days", "premium_days", "curve_premium_days")
WORKING_KEYS = {
    "risk_free_days": ["term_years", "date"],
    "government_curve": ["name"],
    "twin_quotes": ["name", "date"],
    "premium_days": ["name", "date"],
    "curve_premium_days": ["term_years", "date"],
    "returns": ["years_before", "symbol", "frequency", "period_end"],
    "year_ends": ["years_before", "symbol", "date"],
    "bonds": ["bond_id"],
    "comparators": ["symbol"],
    "judgements": ["parameter", "subject"],
}


def unlabelled(days: pd.DataFrame | dict[str, Any]) -> pd.DataFrame:
    """One year's daily working without the columns that say which date, year and load a row belongs to."""
    frame = pd.DataFrame(days)
    added = [name for name in frame if name in LABELS or str(name).endswith(("load_id", "source_row"))]
    return frame.drop(columns=added).reset_index(drop=True)


def by_term(days: pd.DataFrame) -> pd.DataFrame:
    return unlabelled(days) if len(days) else pd.DataFrame({"term_years": floats([])})


def by_bond(days: pd.DataFrame) -> pd.DataFrame:
    return unlabelled(days) if len(days) else pd.DataFrame({"name": pd.Series(dtype="str")})
