"""The registry of tables. Every list of tables is derived here, from their declared roles and sizes."""

from collections.abc import Mapping
from typing import Any

from .kinds import DAILY_KINDS, PLAIN_KINDS, Kind
from .results import RESULTS, TABLES
from .table import Column, Role, Table, table
from .workings import LOAD_ID, RECORDS, SOURCE_ROW, WORKINGS

REGISTERS = ("bonds", "comparators", "judgements")  # the user's own lists, which a determination freezes
SQL_TYPES: dict[str, Any] = {"text": "varchar", "date": "date", "flag": "boolean"}


def _input_table(kind: Kind) -> Table:
    """The comments on an input's columns are in sql/comments.toml."""
    columns = {name: Column(name, SQL_TYPES.get(type_, "double"), "") for name, type_ in kind.columns.items()}
    key = ("parameter", "subject", "as_at") if kind.name == "judgements" else kind.key  # one methodology's are frozen
    values = [column for name, column in columns.items() if name not in key]
    return table(
        "input",
        "",
        [columns[name] for name in key],
        [*values, LOAD_ID, SOURCE_ROW],
        has_market_data=kind.name not in REGISTERS,
        size="daily" if kind.name in DAILY_KINDS else "small",
        is_result=False,
    )


INPUTS = {kind.name: _input_table(kind) for kind in PLAIN_KINDS}
FROZEN = TABLES | WORKINGS | {name: INPUTS[name] for name in REGISTERS} | RECORDS
REGISTRY = FROZEN | INPUTS


def with_role(tables: Mapping[str, Table], *roles: Role) -> list[str]:
    return [name for name, one in tables.items() if one.role in roles]


FIGURES = with_role(RESULTS, "figure")
CROSS_CHECKS = with_role(RESULTS, "cross_check")
COMMENTARY = with_role(RESULTS, "commentary")
BY_FIRM = [name for name, one in RESULTS.items() if one.size == "by_firm"]
LONG_TABLES = [name for name, one in REGISTRY.items() if one.size == "daily"]
DAILY_BY_YEAR = [name for name in LONG_TABLES if "year_as_at" in REGISTRY[name].key_columns]
WITHOUT_MARKET_DATA = [name for name, one in FROZEN.items() if not one.has_market_data]
# What the published folder holds. The last three are not results of a date, and hold no market data.
PUBLISHED_VIEWS = [*(name for name in WITHOUT_MARKET_DATA if name in TABLES), "determinations", "approvals", "outlook"]
# What `verify` compares, with the columns that tell one row from another.
VERIFIED_KEYS = {name: one.key_columns for name, one in FROZEN.items() if one.role != "commentary"}
