"""A trailing cost of debt at a coming date.

Fill     In each curve's year, a month with no value yet takes the curve's latest, plus both shifts.
Reduce   As a refresh does.
"""

from datetime import date, timedelta

import numpy as np

from ...model.frames import Floats
from ...model.periods import ONE_DAY
from ..bonds.market import Market
from ..debt.curve_years import CurveYear, LatestYield, latest_yield
from ..debt.trailing_cost import (
    TrailingCost,
    YearEstimate,
    counting_years,
    select_trailing_cost,
    share_of_year,
    year_estimate,
)
from ..shifts import NO_SHIFTS, Shifts
from .known import DebtAhead, year_ahead

OLD_VALUE = timedelta(days=62)  # a monthly table is published some days after its month


def filled_yields(year: CurveYear, n_to_come: int, n_months: int, to_come_pct: float) -> Floats:
    """A value for each month. Those that are known count at their mean, which a daily curve needs."""
    if not n_to_come:
        return year.rate_pct
    known = [float(year.rate_pct.mean())] * (n_months - n_to_come) if n_to_come < n_months else []
    return np.array(known + [to_come_pct] * n_to_come)


def months_to_come(year: CurveYear, latest: LatestYield | None, n_months: int, unknown_from: date) -> int | None:
    """None if the year cannot be filled: it has a gap before the curve's latest value, or has ended with none."""
    if year.is_whole:
        return 0
    if latest is None or len(year.too_far) or year.months_lacking[0] < np.datetime64(latest.day, "M"):
        return None
    if not len(year.rows):
        return None if year.year_end < unknown_from - OLD_VALUE else n_months
    return min(len(year.months_lacking), n_months)


def trailing_cost_ahead(market: Market, as_at: date, term: float) -> DebtAhead:
    methodology, settings = market.methodology, market.methodology.cost_of_debt
    n_months = settings.window_months
    selected = select_trailing_cost(market, as_at).curve_years
    latest = {curve: latest_yield(market, as_at, curve, term) for curve in settings.weights}

    def to_come(year: CurveYear) -> int | None:
        return months_to_come(year, latest[year.curve], n_months, market.unknown_from)

    def filled(shifts: Shifts) -> TrailingCost:
        def estimate(at_term: float, end: date) -> YearEstimate:
            yields = {}
            for year in selected.get((term, end), []) if at_term == term else []:
                if (n_to_come := to_come(year)) is not None and (last := latest[year.curve]):
                    yields[year.curve] = filled_yields(year, n_to_come, n_months, last.rate_pct + shifts.corporate_pct)
            return year_estimate(yields, settings)

        return counting_years(methodology, market.judgements, as_at, estimate)

    years, lacks = [], {}
    for years_back, year in enumerate(filled(NO_SHIFTS).years[term]):
        curves = selected.get((term, year.rate_year_end), [])
        share = 1 - sum(settings.weights[one.curve] * (to_come(one) or 0) / n_months for one in curves)
        weight, is_entered = share_of_year(years_back, settings), year.entered_pct is not None
        years.append(year_ahead(year.year_end, round(share, 12), year.rate_pct, weight, is_entered))
        for one in curves if year.rate_pct is None else []:
            if to_come(one) is None:
                lacks.setdefault(one.curve, {})[str(one.year_end)] = None
    values = [settings.weights[curve] * last.rate_pct for curve, last in latest.items() if last]
    lacking = [
        f"{curve} lacks {term:g}-year yields in the year(s) to {', '.join(sorted(ends))}. Load its curve_yields, or"
        " enter each year with a year_cost_of_debt_pct judgement."
        for curve, ends in lacks.items()
    ]
    if not lacking and any(year.rate_pct is None for year in years):
        lacking = [f"The transition's first year ends after {as_at - ONE_DAY}. Give a later date."]
    doubts = [
        f"The latest value of {curve} is of {last.day}, and every later month takes it. Load later curve_yields."
        for curve, last in latest.items()
        if last and last.day < market.unknown_from - OLD_VALUE and any(year.is_open for year in years)
    ]
    return DebtAhead(filled, years, sum(values) if len(values) == len(latest) else None, lacking, doubts)
