"""The calculators' commands. They need no workspace, though some can draw on one."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..workspace.inputs.wildcards import one_path
from . import options as o
from .output import show_frame, tell

if TYPE_CHECKING:
    from ..workspace.calculators.shape import Calculation

File = Annotated[
    Path, typer.Argument(metavar="FILE", callback=one_path, help="A new workspace's templates/ folder has the layout.")
]
Retention = Annotated[
    int, typer.Option(metavar="YEARS", help="How long a gain is kept, after the year that it is made.")
]


def _rate(help: str) -> typer.models.OptionInfo:
    return typer.Option(metavar="PCT", help=help, show_default=False)


def _show(calculation: "Calculation", output: o.Format, first_notes: list[str] | None = None) -> None:
    show_frame(calculation.table, output)
    tell(*first_notes or [], *calculation.notes)


def mrp(
    file: File,
    expected_real_rate: Annotated[
        float | None, typer.Option(metavar="PCT", help="The real bond rate that was expected, for Siegel.")
    ] = None,
    sheet: o.Sheet = None,
    encoding: o.Encoding = None,
    decimal: o.Decimal = None,
    unit: o.RateUnit = None,
    output: o.Output = o.Format.table,
) -> None:
    """Estimate the market risk premium from market_history, or combine premium_estimates."""
    from ..workspace.calculators.from_files import market_risk_premium

    _show(market_risk_premium(file, o.read_options(sheet, encoding, decimal, None, unit), expected_real_rate), output)


def term_credit_spread(
    context: typer.Context,
    file: File,
    corporate_curve: Annotated[str, typer.Option(help="The loaded curve to use where a spread is blank.")] = "nz_a",
    swap_curve: Annotated[str, typer.Option(help="The loaded swap curve.")] = "nz_swap",
    methodology: o.Shipped = "nz-im-2010",
    sheet: o.Sheet = None,
    encoding: o.Encoding = None,
    decimal: o.Decimal = None,
    day_first: o.DayFirst = None,
    unit: o.RateUnit = None,
    output: o.Output = o.Format.table,
    workspace: o.Folder = None,
) -> None:
    """Calculate the term credit spread differential on debt_issues, in dollars a year."""
    from ..sources.settings.methodologies import load_methodology
    from ..workspace.calculators import from_files as calculators

    place, options = o.workspace_of(context, workspace), o.read_options(sheet, encoding, decimal, day_first, unit)
    used = load_methodology(methodology, place.root)
    _show(calculators.term_credit_spread(file, options, used, place, corporate_curve, swap_curve), output)


def excess_earnings(
    context: typer.Context,
    file: File,
    determination: Annotated[
        str | None, typer.Option(metavar="NAME", help="Take a blank year's WACC from this.")
    ] = None,
    service: o.Service = None,
    percentile: Annotated[float, typer.Option(help="Of the determination's WACC.", callback=o.between_0_and_100)] = 50,
    measure: Annotated[o.Measure, typer.Option(help="It must match the tax in the cash flows.")] = o.Measure.post_tax,
    sheet: o.Sheet = None,
    encoding: o.Encoding = None,
    decimal: o.Decimal = None,
    unit: o.RateUnit = None,
    output: o.Output = o.Format.table,
    workspace: o.Folder = None,
) -> None:
    """Calculate excess earnings in dollars and as a rate of return."""
    from ..workspace.calculators.from_files import excess
    from ..workspace.determinations.comparing import determined_wacc

    place, options = o.workspace_of(context, workspace), o.read_options(sheet, encoding, decimal, None, unit)
    point, notes = determined_wacc(place, determination, service, percentile, measure.value)
    _show(excess(file, options, point.wacc_pct if point else None), output, notes)


def efficiency_carryover(
    file: File,
    retention_years: Retention = 5,
    sheet: o.Sheet = None,
    encoding: o.Encoding = None,
    decimal: o.Decimal = None,
    unit: o.RateUnit = None,
    output: o.Output = o.Format.table,
) -> None:
    """Calculate the efficiency gains in a period's expenditure, and what they carry into the next."""
    from ..workspace.calculators import revenue

    options = o.read_options(sheet, encoding, decimal, None, unit)
    _show(revenue.efficiency_carryover(file, options, retention_years), output)


def efficiency_share(
    wacc: Annotated[float, _rate("The discount rate.")],
    retention_years: Retention = 5,
    period_years: Annotated[int, typer.Option(metavar="YEARS", help="The length of a regulatory period.")] = 5,
    output: o.Output = o.Format.table,
) -> None:
    """Calculate the part of each kind of saving that a business keeps under a carryover."""
    from ..workspace.calculators import revenue

    _show(revenue.efficiency_share(wacc, retention_years, period_years), output)


def reoptimised_value(
    file: File,
    sheet: o.Sheet = None,
    encoding: o.Encoding = None,
    decimal: o.Decimal = None,
    unit: o.RateUnit = None,
    output: o.Output = o.Format.table,
) -> None:
    """Value reoptimised_assets: those that were struck from the base, and are needed again."""
    from ..workspace.calculators import revenue

    _show(revenue.reoptimised_value(file, o.read_options(sheet, encoding, decimal, None, unit)), output)


def break_even_inflation(
    file: File,
    as_at: o.AsAt,
    days: Annotated[int, typer.Option(metavar="N", help="How many dates to average.")] = 5,
    wacc: Annotated[float | None, _rate("A nominal WACC to make real.")] = None,
    day_first: o.DayFirst = None,
    sheet: o.Sheet = None,
    encoding: o.Encoding = None,
    decimal: o.Decimal = None,
    unit: o.RateUnit = None,
    output: o.Output = o.Format.table,
) -> None:
    """Estimate inflation from indexed_yields, or from the RBA's table F2."""
    from ..workspace.calculators import revenue

    options = o.read_options(sheet, encoding, decimal, day_first, unit)
    _show(revenue.break_even_inflation(file, options, as_at, days, wacc), output)


def allowed_revenue(
    context: typer.Context,
    file: File,
    wacc: Annotated[float | None, _rate("The nominal vanilla WACC.")] = None,
    tax: Annotated[float | None, _rate("The corporate tax rate.")] = None,
    leverage: Annotated[float | None, _rate("Debt as a share of assets.")] = None,
    cost_of_debt: Annotated[float | None, _rate("Needed if there is leverage.")] = None,
    gamma: Annotated[
        float | None, typer.Option(metavar="FRACTION", help="The value of imputation credits. Default: 0.")
    ] = None,
    compare_wacc: Annotated[float | None, _rate("Another WACC, to see what the difference is worth.")] = None,
    determination: Annotated[
        str | None, typer.Option(metavar="NAME", help="Take any rate not given from this.")
    ] = None,
    service: o.Service = None,
    percentile: o.Percentile = None,
    sheet: o.Sheet = None,
    encoding: o.Encoding = None,
    decimal: o.Decimal = None,
    unit: o.RateUnit = None,
    output: o.Output = o.Format.table,
    workspace: o.Folder = None,
) -> None:
    """Calculate revenue from building_blocks, with tax and smoothing."""
    from ..workspace.calculators import revenue
    from ..workspace.determinations.comparing import determined_wacc

    point, notes = determined_wacc(o.workspace_of(context, workspace), determination, service, percentile, "vanilla")
    financing, taken = revenue.financing_of((wacc, tax, leverage, cost_of_debt, gamma), point)
    options = o.read_options(sheet, encoding, decimal, None, unit)
    _show(revenue.allowed_revenue(file, options, financing, compare_wacc), output, notes + taken)
