"""The calculators. Each takes a path or a DataFrame, and gives a table with its notes."""

from pathlib import Path

import pandas as pd

from ..model.dates import DateLike, as_date
from ..model.methodology import Measure
from ..sources.options import ReadOptions, Unit
from ..sources.settings.methodologies import DEFAULT, load_methodology
from ..workspace.calculators import from_files, revenue
from ..workspace.calculators.shape import Table
from ..workspace.determinations.comparing import determined_wacc
from ..workspace.store import folder
from .calls import PathName, quietly
from .results import Calculation

Data = PathName | pd.DataFrame


def _table(data: Data) -> Table:
    return data if isinstance(data, pd.DataFrame) else Path(data)


@quietly()
def mrp(data: Data, *, expected_real_pct: float | None = None, unit: Unit | None = None) -> Calculation:
    """The market risk premium, from market_history or premium_estimates."""
    return Calculation(*from_files.market_risk_premium(_table(data), ReadOptions(unit=unit), expected_real_pct))


@quietly()
def term_credit_spread(
    data: Data,
    methodology: PathName = DEFAULT,
    *,
    workspace: PathName = ".",
    corporate_curve: str = "nz_a",
    swap_curve: str = "nz_swap",
    unit: Unit | None = None,
) -> Calculation:
    """The allowance on debt_issues. A blank spread difference comes from the workspace's curves."""
    place, used = folder.Workspace(Path(workspace)), load_methodology(str(methodology))
    return Calculation(
        *from_files.term_credit_spread(_table(data), ReadOptions(unit=unit), used, place, corporate_curve, swap_curve)
    )


@quietly()
def excess_earnings(
    data: Data,
    *,
    determination: str | None = None,
    workspace: PathName = ".",
    service: str | None = None,
    percentile: float = 50,
    measure: Measure = "post_tax",
    unit: Unit | None = None,
) -> Calculation:
    """Excess earnings in dollars and as a return. A year with no WACC takes the determination's."""
    point, said = determined_wacc(folder.Workspace(Path(workspace)), determination, service, percentile, measure)
    table, notes = from_files.excess(_table(data), ReadOptions(unit=unit), point.wacc_pct if point else None)
    return Calculation(table, said + notes)


@quietly()
def efficiency_carryover(data: Data, *, retention_years: int = 5, unit: Unit | None = None) -> Calculation:
    """The gains in one period's expenditure, and what they carry into the next."""
    return Calculation(*revenue.efficiency_carryover(_table(data), ReadOptions(unit=unit), retention_years))


@quietly()
def efficiency_share(wacc_pct: float, *, retention_years: int = 5, period_years: int = 5) -> Calculation:
    """The part of each kind of saving that a business keeps."""
    return Calculation(*revenue.efficiency_share(wacc_pct, retention_years, period_years))


@quietly()
def reoptimised_value(data: Data, *, unit: Unit | None = None) -> Calculation:
    """The value of each of the reoptimised_assets, and their total."""
    return Calculation(*revenue.reoptimised_value(_table(data), ReadOptions(unit=unit)))


@quietly()
def break_even_inflation(
    data: Data,
    as_at: DateLike,
    *,
    days: int = 5,
    wacc_pct: float | None = None,
    unit: Unit | None = None,
    day_first: bool | None = None,
) -> Calculation:
    """Inflation from indexed_yields or the RBA's table F2, and the real WACC that it gives."""
    options = ReadOptions(unit=unit, is_day_first=day_first)
    return Calculation(*revenue.break_even_inflation(_table(data), options, as_date(as_at), days, wacc_pct))


@quietly()
def allowed_revenue(
    data: Data,
    *,
    wacc_pct: float | None = None,
    tax_pct: float | None = None,
    leverage_pct: float | None = None,
    cost_of_debt_pct: float | None = None,
    gamma: float | None = None,
    compare_wacc_pct: float | None = None,
    determination: str | None = None,
    workspace: PathName = ".",
    service: str | None = None,
    percentile: float | None = None,
    unit: Unit | None = None,
) -> Calculation:
    """Revenue from building_blocks. A determination gives any of the five rates that is not given."""
    point, said = determined_wacc(folder.Workspace(Path(workspace)), determination, service, percentile, "vanilla")
    financing, taken = revenue.financing_of((wacc_pct, tax_pct, leverage_pct, cost_of_debt_pct, gamma), point)
    table, notes = revenue.allowed_revenue(_table(data), ReadOptions(unit=unit), financing, compare_wacc_pct)
    return Calculation(table, said + taken + notes)
