"""The calculators that lead from a WACC to revenue and incentives."""

from collections.abc import Sequence
from datetime import date

import pandas as pd

from ...model.errors import OptionError, RegwaccError
from ...model.frames import listing
from ...model.kinds import BUILDING_BLOCKS, EXPENDITURE, INDEXED_YIELDS, REOPTIMISED_ASSETS
from ...sources.options import ReadOptions
from ...transforms.revenue import allowed_revenue as revenue
from ...transforms.revenue import efficiency, inflation
from ...transforms.revenue.reoptimised_value import reoptimised_values
from ...transforms.wacc.attribution import Point
from .doubts import unusual_options
from .shape import Calculation, Table, check_counts, check_opening_assets, check_options, read_table

MAX_AGE_DAYS = 10


def efficiency_carryover(path: Table, options: ReadOptions, retention_years: int = 5) -> Calculation:
    check_counts(1, 50, retention_years=retention_years)
    part, notes = read_table(path, [EXPENDITURE], options)
    for column in EXPENDITURE.values:
        part.refuse_any(part.frame[column].iloc[:-1].isna(), column, "only the last year may be blank. Fill it in.")
    if part.frame[["opex_actual", "capex_actual"]].iloc[-1].notna().any():
        last = part.frame["year"].iloc[-1]
        notes.append(f"The actuals of {last:g} are ignored: the last year's outturn is unknown at the reset.")
    return Calculation(efficiency.efficiency_carryover(part.frame, int(retention_years)), notes)


def efficiency_share(wacc_pct: float, retention_years: int = 5, period_years: int = 5) -> Calculation:
    check_options(wacc=wacc_pct)
    check_counts(0, 50, retention_years=retention_years)
    check_counts(1, 50, period_years=period_years)
    shares = efficiency.efficiency_shares(wacc_pct, retention_years, period_years)
    return Calculation(
        pd.DataFrame(list(shares.items()), columns=["saving", "share_pct"]), unusual_options(wacc=wacc_pct)
    )


def reoptimised_value(path: Table, options: ReadOptions) -> Calculation:
    part, notes = read_table(path, [REOPTIMISED_ASSETS], options)
    is_reversed = part.frame["remaining_life_years"] > part.frame["total_life_years"]
    part.refuse_any(is_reversed, "remaining_life_years", "{} is longer than total_life_years. Correct one of them.")
    table = reoptimised_values(part.frame)
    total = pd.DataFrame([{"asset": "total", "value": table["value"].sum()}])
    return Calculation(pd.concat([table, total], ignore_index=True), notes)


def break_even_inflation(
    path: Table, options: ReadOptions, as_at: date, n_days: int = 5, wacc_pct: float | None = None
) -> Calculation:
    """Each yield is averaged, as quoted, over the last dates before `as_at` that have both."""
    check_options(wacc=wacc_pct)
    check_counts(1, 5000, days=n_days)
    part, notes = read_table(path, [INDEXED_YIELDS], options)
    both = part.frame.dropna(subset=INDEXED_YIELDS.values)
    used = both[both["date"] < pd.Timestamp(as_at)].tail(int(n_days))
    if len(used) < n_days:
        raise RegwaccError(
            f"{part.label} has both yields on {len(used)} date(s) before {as_at}, and {n_days} are needed. Add earlier"
            " dates, or lower --days."
        )
    first, last = (used["date"].iloc[n].date() for n in (0, -1))
    if (as_at - last).days > MAX_AGE_DAYS:
        raise RegwaccError(
            f"{part.where(used.index[-1], 'date')}: {last} is the last date with both yields, and is over"
            f" {MAX_AGE_DAYS} days before {as_at}. Add later yields, or give an earlier --as-at."
        )
    notes.append(f"The means are of {first} to {last}. The two bonds' terms should match.")
    if (used["date"].diff().dt.days > MAX_AGE_DAYS).any():
        notes.append(f"warning: Some of those dates are over {MAX_AGE_DAYS} days apart, so they are not a run of days.")
    nominal, indexed = (float(used[column].mean()) for column in INDEXED_YIELDS.values)
    if indexed > nominal:
        notes.append("warning: The indexed yield is above the nominal one. Check that the columns are not swapped.")
    notes += unusual_options(wacc=wacc_pct)
    return Calculation(inflation.break_even_inflation(nominal, indexed, wacc_pct), notes)


def financing_of(given: Sequence[float | None], determined: Point | None) -> tuple[revenue.Financing, list[str]]:
    """`given` has each of Financing's fields, or None for one that the determination is to fill."""
    values = {name: value for name, value in zip(revenue.Financing._fields, given, strict=True) if value is not None}
    by_option = {name.removesuffix("_pct"): value for name, value in values.items()}
    check_options(**by_option)
    notes = []
    if determined:
        frozen = revenue.financing_of(determined)
        taken = {name: value for name, value in frozen._asdict().items() if name not in values}
        notes = [f"It gives {listing(f'{name} = {value:.6g}' for name, value in taken.items()) or 'nothing'}."]
        values |= taken
    needed = ["wacc_pct", "tax_pct", "leverage_pct", *["cost_of_debt_pct"] * bool(values.get("leverage_pct"))]
    if lacking := [f"--{name.removesuffix('_pct').replace('_', '-')}" for name in needed if name not in values]:
        raise OptionError(f"Give {listing(lacking)}, or a --determination to take that from.")
    notes += unusual_options(**by_option)
    if values.get("leverage_pct") and values["cost_of_debt_pct"] > values["wacc_pct"]:
        notes.append(
            "warning: The cost of debt is above the WACC, so equity earns less than debt. Check that the two are not"
            " swapped, and that both are nominal."
        )
    return revenue.Financing(**values), notes


def allowed_revenue(
    path: Table, options: ReadOptions, financing: revenue.Financing, compared_wacc_pct: float | None = None
) -> Calculation:
    check_options(compare_wacc=compared_wacc_pct)
    part, notes = read_table(path, [BUILDING_BLOCKS], options)
    notes += unusual_options(compare_wacc=compared_wacc_pct)
    years = part.frame
    table = revenue.allowed_revenue(years, financing, compared_wacc_pct)
    check_opening_assets(part, table["opening_assets"], "capex and inflation")

    def in_years(is_so: pd.Series) -> str:
        return listing(f"{year:g}" for year in years.loc[is_so, "year"])

    for column in ("opex", "capex", "depreciation", "inflation_pct"):
        if years[column].count() and (blank := in_years(years[column].isna())):
            notes.append(f"{column} is blank in {blank}, and is taken as 0.")
    if negative := in_years(table["tax_allowance"] < -1e-9):
        notes.append(f"warning: The tax allowance is negative in {negative}. It stands; no loss is carried forward.")
    if negative := in_years(table["closing_assets"] < -1e-9 * table["opening_assets"].max()):
        notes.append(f"warning: The closing assets are negative in {negative}. Check the depreciation and its unit.")
    if table["smoothed_revenue"].isna().any():
        notes.append("warning: No path that grows evenly from the first year's revenue has this present value.")
    if compared_wacc_pct is not None:
        notes.append(
            f"A WACC of {compared_wacc_pct:g}% in place of {financing.wacc_pct:.6g}% changes revenue by"
            f" {table['revenue_change'].sum():+,.2f} over the {len(table)} year(s), with the cost of debt held."
        )
    return Calculation(table, notes)
