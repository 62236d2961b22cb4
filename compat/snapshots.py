"""Gathering one date's tables and naming their source files, as 0.2.0 offered it: with no `Calculation`."""

from datetime import date

import pandas as pd

from ..model.frames import Inputs, Results, records
from ..model.judgements import ON_BONDS, ON_QUOTES, YEAR_PREMIUM, covers
from ..model.methodology import Methodology
from ..model.periods import ONE_DAY
from ..model.tables import WITHOUT_MARKET_DATA
from ..sql.database import Connection
from ..sql.inputs import read_inputs
from ..sql.lineage import count_by_file
from ..transforms.audit.lineage import ListRow, legs_of, prices_used, rows_used
from ..transforms.calculation import calculate
from ..workspace.determinations.snapshots import with_workings
from .daily_tables import DAILY, unlabelled

FIGURE_TABLES = tuple(WITHOUT_MARKET_DATA)
JUDGED = {
    "risk_free": ("risk_free_pct", "exclude_bond", *ON_QUOTES),
    "debt_premium": ("debt_premium_pct", YEAR_PREMIUM, *ON_BONDS),
    "beta": ("exclude_comparator",),
    "leverage": ("exclude_comparator",),
}


def gather(connection: Connection, inputs: Inputs, methodology: Methodology, as_at: date, results: Results) -> Results:
    """The results with their workings, registers, files and history, in the shape that a `Snapshot` reads."""
    return with_workings(connection, calculate(inputs, methodology, [as_at]), results)


def source_files(
    connection: Connection, tables: Results, as_at: date, earlier: dict[date, Results], measured_at: date | None = None
) -> pd.DataFrame:
    """A row for each parameter, kind and load, with the span of the file's rows that were used.

    `earlier` has the premium's workings in the other years of a trailing average, and `measured_at` dates the latest.
    """
    inputs = read_inputs(connection, (as_at, as_at))
    traced, origins = tables | {"bonds": inputs.bonds, "comparators": inputs.comparators}, _origins(inputs)
    for name in (*DAILY, "twin_quotes"):
        years = [year[name] for year in (tables, *earlier.values()) if len(year.get(name, ()))]
        traced[name] = _with_origins(pd.concat(years), origins) if years else pd.DataFrame()
    issuers = inputs.bonds.loc[inputs.bonds["bond_id"].isin(traced["premium_days"].get("name", [])), "issuer"]
    lists = _list_rows(inputs, as_at, [as_at, measured_at or as_at, *earlier], set(issuers.str.casefold()))
    counted = count_by_file(connection, rows_used(traced, lists), prices_used(tables["returns"]))
    return pd.concat([counted[counted["parameter"] == parameter] for parameter in JUDGED], ignore_index=True)


def _origins(inputs: Inputs) -> pd.DataFrame:
    """The load and row of each quote, by name, date, and whether it is a month's average."""
    curves = inputs.curve_yields
    names = [f"{curve} {term:g}y" for curve, term in zip(curves["curve"], curves["term_years"], strict=True)]
    parts = [curves.assign(name=names, is_monthly=curves["is_month_average"].fillna(False))]
    parts += [rows.assign(name=rows["bond_id"], is_monthly=False) for rows in (inputs.bond_yields, inputs.bond_prices)]
    key = ["name", "date", "is_monthly"]
    quotes = pd.concat([part[[*key, "load_id", "source_row"]].astype({"name": "str"}) for part in parts])
    return quotes.drop_duplicates(key).set_index(key)  # a loaded yield comes before a price


def _with_origins(days: pd.DataFrame, origins: pd.DataFrame) -> pd.DataFrame:
    days = unlabelled(days)
    is_monthly = days["basis"] == "monthly_curve" if "basis" in days else [False] * len(days)
    for leg in legs_of(days):
        own = origins.reindex(pd.MultiIndex.from_arrays([days[f"{leg}name"], days["date"], is_monthly]))
        days = days.assign(**{f"{leg}{column}": own[column].to_numpy(float) for column in own})
    return days


def _list_rows(inputs: Inputs, as_at: date, years: list[date], issuers: set[str]) -> dict[str, list[ListRow]]:
    """With no methodology to select by: every judgement and spread of those dates, and the issuers' earlier ratings."""
    lists: dict[str, list[ListRow]] = {parameter: [] for parameter in JUDGED}
    for row in records(inputs.judgements):
        for parameter in (parameter for parameter, names in JUDGED.items() if row.parameter in names):
            days = years if parameter == "debt_premium" else [as_at]
            last_days = [day - ONE_DAY for day in days if row.parameter == YEAR_PREMIUM]
            if any(covers(row, day) for day in days + last_days):
                lists[parameter].append(("judgements", row))
    rated = (row for row in records(inputs.ratings) if row.issuer.casefold() in issuers)
    lists["debt_premium"] += [("ratings", row) for row in rated if row.effective_date < max(years)]
    lists["debt_premium"] += [("issuer_spreads", row) for row in records(inputs.issuer_spreads) if row.as_at in years]
    return lists
