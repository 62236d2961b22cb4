"""A trailing cost of debt and its workings as rows of tables; and its years read back from a determination's tables."""

from collections.abc import Collection, Mapping
from datetime import date
from typing import Any

import pandas as pd

from ...model.frames import Results, floats, groups_of, records, stacked
from ...model.judgements import Judgements
from ...model.methodology import Methodology
from ..bonds.yields import weight_on_upper
from .curve_years import Quote, yield_at_term
from .trailing_cost import TrailingCost, YearEstimate, counting_years, share_of_year, year_estimate


def trailing_rows(working: TrailingCost, risk_free_pct: Mapping[float, float | None]) -> dict[str, list[Any]]:
    """One date's rows of each table of figures."""
    years, rates, premiums = [], [], []
    for term, counted in working.years.items():
        key = {"as_at": working.as_at, "term_years": term}
        for years_back, year in enumerate(counted):
            if year.rate_pct is not None:
                share = share_of_year(years_back, working.settings)
                years.append(key | year._asdict() | {"rate_pct": year.rate_pct, "basis": year.basis, "share": share})
        if (rate := working.rate(term)).adopted_by:
            rates.append(key | rate._asdict())
        if (premium := working.premium(term, risk_free_pct.get(term))).adopted_pct is not None:
            labels = {"basis": "implied", "standard_error_pct": working.standard_error_pct(term)}
            premiums.append(key | premium._asdict() | labels)
    return {"cost_of_debt_years": years, "cost_of_debt_rates": rates, "debt_premiums": premiums}


def trailing_working_tables(working: TrailingCost) -> Results:
    """Each curve's yields in every year that has an estimate."""
    years = (curves for curves in working.curve_years.values() if all(one.is_whole for one in curves))
    return {"cost_of_debt_days": stacked("cost_of_debt_days", (one.working_columns() for own in years for one in own))}


def rates_from_quotes(daily: pd.DataFrame, methodology: Methodology) -> pd.DataFrame:
    """The table `cost_of_debt_days`, with each date's rate worked out again from its two quotes."""
    if daily.empty:
        return daily
    weight = weight_on_upper(*(floats(daily[name]) for name in ("term_years", "lower_position", "upper_position")))
    lower, upper = (Quote(floats(daily[f"{s}_quoted_pct"]), floats(daily[f"{s}_coupons"])) for s in ("lower", "upper"))
    rate_pct = yield_at_term(lower, upper, weight, methodology.cost_of_debt.is_annualised)
    return daily.assign(upper_weight=weight, rate_pct=rate_pct)


def frozen_trailing_cost(
    frozen: Results, methodology: Methodology, as_at: date, corrections: Collection[str]
) -> TrailingCost:
    """A determination's years, from its daily rates and its judgements. With no market data, each estimate stands."""
    by_year = groups_of(frozen.get("cost_of_debt_days", pd.DataFrame()), "term_years", "year_end")
    stated = {(year.term_years, year.rate_year_end): year for year in records(frozen["cost_of_debt_years"])}

    def estimate(term: float, end: date) -> YearEstimate:
        if "cost_of_debt_days" not in frozen and (year := stated.get((term, end))):
            return YearEstimate(year.estimate_pct, year.n_observations)
        curves = groups_of(by_year.get((term, pd.Timestamp(end)), pd.DataFrame()), "curve")
        return year_estimate(
            {name: floats(rows["rate_pct"]) for name, rows in curves.items()}, methodology.cost_of_debt
        )

    return counting_years(methodology, Judgements(frozen["judgements"], methodology.name), as_at, estimate)
