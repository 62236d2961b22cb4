"""The risk-free rate and its workings, as rows of tables."""

from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from ...model.frames import Row, stacked
from ...model.methodology import Methodology
from ...model.periods import reference_date
from ..adoption import Adopted
from .government_bonds import twin_columns
from .quotes import ScreenedQuotes
from .risk_free import RateDays, RiskFreeWorking
from .yields import interpolation_columns


def risk_free_row(as_at: date, term: float, rate_days: RateDays | None, rate: Adopted) -> Row:
    """A row of `risk_free_rates`."""
    row = {"as_at": as_at, "term_years": term, "basis": "judgement"} | rate._asdict()
    if rate_days:
        n_days = None if rate_days.basis == "monthly_curve" else len(rate_days.government_pct)
        row |= {"basis": rate_days.basis, "n_days": n_days}
    return row


def risk_free_days(workings: Mapping[date, RiskFreeWorking]) -> pd.DataFrame:
    """A row for each as-at date, term and day: the two quotes, the weight between them and the result."""
    return stacked("risk_free_days", _days_by_term(workings))


def _days_by_term(workings: Mapping[date, RiskFreeWorking]) -> Iterable[dict[str, Any]]:
    for as_at, working in workings.items():
        for term in working.tried:
            if used := working.used(term):
                labels = {"as_at": as_at, "term_years": term}
                own = {"target": used.target[used.rows], "day_weight": used.weights}
                yield labels | own | interpolation_columns(used.panel, used.fit, used.rows, 0)


def mean_government_yields(working: RiskFreeWorking, term: float) -> pd.DataFrame:
    """The table `government_curve`: the mean yield of each bond or tenor, on the basis that gave that term's rate."""
    rows = []
    if used := working.used(term):
        panel = used.panel
        origin = np.datetime64(working.quotes.as_at).astype(int) if panel.basis == "bonds" else 0
        years = (panel.positions - origin) / panel.units_per_year
        rows = list(zip(panel.names, years, np.nanmean(panel.yield_pct, axis=0), strict=True))
    return pd.DataFrame(rows, columns=["name", "remaining_years", "yield_pct"])


def twin_quotes_in(screenings: Iterable[ScreenedQuotes], methodology: Methodology) -> pd.DataFrame:
    """The table `twin_quotes`: those of government bonds that mature together, under each screening's year."""
    blocks = (
        {"year_as_at": reference_date(quotes.as_at, methodology.debt_premium.year_ends)} | twin_columns(government)
        for quotes in screenings
        if (government := quotes.governments[0]).unmerged
    )
    return stacked("twin_quotes", blocks).drop_duplicates(["name", "date", "year_as_at"], ignore_index=True)
