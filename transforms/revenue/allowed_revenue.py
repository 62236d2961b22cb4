"""Revenue from building blocks, and its smoothing (Officer 1, equations 1 and 3; Lally 3.3, 3.4)."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...model.frames import Floats, floats
from ..wacc.attribution import Point
from .excess_earnings import carried_to_year_end


class Financing(NamedTuple):
    wacc_pct: float  # nominal and vanilla, so the tax saved by interest goes in the tax allowance
    tax_pct: float
    leverage_pct: float = 0
    cost_of_debt_pct: float = 0
    gamma: float = 0


def financing_of(point: Point) -> Financing:
    """From a WACC's own parameters, at its percentile."""
    p, vanilla_pct = point.parameters, point._replace(measure="vanilla").wacc_pct
    return Financing(vanilla_pct, p.corporate_tax_pct, p.leverage_pct, p.cost_of_debt_pct, p.gamma)


def building_blocks(years: pd.DataFrame, financing: Financing) -> pd.DataFrame:
    """Each year's revenue, at its end. A blank tax depreciation is the depreciation, and other blanks are 0.

    regulatory depreciation = depreciation - inflation x opening assets
    revenue       = opex + WACC x opening assets + capex charge + regulatory depreciation + carryover + tax
    tax allowance = tax (1 - gamma) (revenue - opex - tax depreciation - interest)
    """
    years = years.fillna({"tax_depreciation": years["depreciation"]}).fillna(0)
    assets = [years["opening_assets"].iloc[0]]
    for inflation, capex, depreciation in floats(years[["inflation_pct", "capex", "depreciation"]]):
        assets.append(assets[-1] * (1 + inflation / 100) + capex - depreciation)
    opening, wacc = floats(assets[:-1]), financing.wacc_pct / 100
    blocks = {
        "return_on_capital": wacc * opening + carried_to_year_end(years, "capex", wacc),
        "regulatory_depreciation": years["depreciation"] - years["inflation_pct"] / 100 * opening,
        "opex": years["opex"],
        "carryover": years["carryover"],
    }
    before_tax, tax = sum(blocks.values()), financing.tax_pct / 100 * (1 - financing.gamma)
    interest = opening * financing.leverage_pct / 100 * financing.cost_of_debt_pct / 100
    # The allowance is itself taxed, hence the division.
    allowance = tax * (before_tax - years["opex"] - years["tax_depreciation"] - interest) / (1 - tax)
    return years[["year"]].assign(
        opening_assets=opening,
        **blocks,
        tax_allowance=allowance,
        revenue=before_tax + allowance,
        closing_assets=assets[1:],
    )


def present_value(amounts: Any, wacc_pct: float) -> float:
    """At the period's start, of an amount at each year's end."""
    return float((floats(amounts) / (1 + wacc_pct / 100) ** np.arange(1, len(amounts) + 1)).sum())


def smoothed(revenue: Floats, inflation_pct: Floats, wacc_pct: float) -> tuple[Floats, float | None]:
    """The path that grows from the first year's revenue by (1 + inflation) (1 - X) and has the same value; and X.

    One year has no X. Where no growing or falling path can have that value, there is no path either.
    """
    from scipy.optimize import brentq

    if len(revenue) == 1:
        return revenue, None
    indexed = revenue[0] * np.cumprod([1, *(1 + inflation_pct[1:] / 100)])

    def path(growth: Any) -> Floats:
        return indexed * growth ** np.arange(len(revenue))

    def excess(growth: float) -> float:
        return present_value(path(growth) - revenue, wacc_pct)

    if revenue[0] <= 0 or excess(0) >= 0:
        return np.full(len(revenue), np.nan), None
    highest = 2.0
    while excess(highest) < 0:
        highest *= 2
    growth: Any = brentq(excess, 0, highest, xtol=1e-15)
    return path(growth), 100 * (1 - growth)


def allowed_revenue(years: pd.DataFrame, financing: Financing, compared_wacc_pct: float | None = None) -> pd.DataFrame:
    """The building blocks and the smoothed path. A comparison changes the WACC, and holds the cost of debt."""
    table, last = building_blocks(years, financing), years.index[-1:]
    path, x_pct = smoothed(floats(table["revenue"]), floats(years["inflation_pct"].fillna(0)), financing.wacc_pct)
    table = table.assign(
        smoothed_revenue=path,
        present_value=pd.Series([present_value(table["revenue"], financing.wacc_pct)], last, float),
        x_pct=pd.Series([x_pct], last, float),
    )
    if compared_wacc_pct is None:
        return table
    compared = building_blocks(years, financing._replace(wacc_pct=compared_wacc_pct))["revenue"]
    return table.assign(compared_revenue=compared, revenue_change=compared - table["revenue"])
