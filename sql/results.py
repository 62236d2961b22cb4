"""Storing and reading results. A run replaces whatever its dates had under its methodology."""

import hashlib
from collections.abc import Collection, Iterable, Sequence
from datetime import date, datetime
from functools import cache, partial
from typing import NamedTuple

import pandas as pd

from ..model.frames import Results, days, repeated, result
from ..model.kinds import DAILY_KINDS
from ..model.methodology import Methodology
from ..model.results import TABLES
from ..model.tables import FROZEN
from ..model.workings import HISTORY
from .database import Connection
from .frames import column, insert, select
from .frozen_schema import frozen_name_of
from .inputs import active_loads
from .reach import balance_sheet_reach, changes_matching, price_reach

_THESE = "methodology = ? AND as_at IN (SELECT unnest(?::DATE[]))"
_STORED_AS = {"premium_days": "premium_years"}


class Run(NamedTuple):
    """The dates whose results still come from one run."""

    methodology: Methodology
    dates: list[date]
    run_at: datetime
    program_version: str
    load_ids: list[int]


def store_run(
    connection: Connection, methodology: Methodology, dates: Sequence[date], results: Results, stamp: dict[str, str]
) -> None:
    """`stamp` gives the run's `command`, `at` and `program_version`."""
    [run_id] = column(connection, "SELECT coalesce(max(run_id), 0) + 1 FROM store.runs")
    run = [run_id, stamp["at"], stamp["command"], methodology.name, methodology.model_dump_json(by_alias=True)]
    run += [stamp["program_version"], active_loads(connection)]
    connection.execute("INSERT INTO store.runs VALUES (?, ?, ?, ?, ?, ?, ?)", run)
    run_dates = pd.DataFrame({"as_at": days(dates).astype("datetime64[s]"), "run_id": run_id})
    # Sensitivities of an earlier run go too, as they may no longer match.
    replace_results(connection, methodology.name, dates, dict.fromkeys(TABLES) | results | {"run_dates": run_dates})


def drop_results(connection: Connection, name: str, dates: Sequence[date]) -> None:
    replace_results(connection, name, dates, dict.fromkeys([*TABLES, "run_dates"]))


def replace_results(
    connection: Connection, name: str, dates: Sequence[date], tables: dict[str, pd.DataFrame | None] | Results
) -> None:
    these = [name, [day.isoformat() for day in dates]]
    [has_run] = column(connection, f"SELECT count(*) FROM store.run_dates WHERE {_THESE}", *these)
    for table, frame in tables.items():
        if has_run:
            connection.execute(f"DELETE FROM store.{_STORED_AS.get(table, table)} WHERE {_THESE}", these)
        if frame is not None and len(frame):
            rows = _store_premium_years(connection, frame) if table == "premium_days" else frame
            insert(connection, _STORED_AS.get(table, table), rows.assign(methodology=repeated(name, len(rows))))
    if has_run and "premium_days" in tables:
        connection.execute(
            "DELETE FROM store.premium_year_days WHERE digest NOT IN (SELECT digest FROM store.premium_years)"
        )


def _store_premium_years(connection: Connection, premium_days: pd.DataFrame) -> pd.DataFrame:
    """Store each year's days, unless the very same are stored already. Gives the as_at and digest of each year."""
    stored, years = set(column(connection, "SELECT DISTINCT digest FROM store.premium_year_days")), []
    for _, rows in premium_days.groupby(["as_at", "year_as_at"]):
        own = rows.drop(columns="as_at")
        digest = hashlib.sha256(pd.util.hash_pandas_object(own, index=False).to_numpy().tobytes()).hexdigest()
        if digest not in stored:
            insert(connection, "premium_year_days", own.assign(digest=digest))
            stored.add(digest)
        years.append((rows["as_at"].iloc[0], digest))
    return pd.DataFrame(years, columns=["as_at", "digest"])


def store_frozen_tables(connection: Connection, name: str, methodology_name: str, tables: Results) -> None:
    """Copy a determination's tables to the schema `frozen`. An older one may lack some tables or columns."""
    for table in (table for table in FROZEN if table in tables):
        columns = [one.name for one in FROZEN[table].view_columns]
        rows = tables[table].assign(methodology=methodology_name) if FROZEN[table].is_result else tables[table]
        rows = rows.filter(columns).rename(columns=partial(frozen_name_of, table))
        insert(connection, table, rows.assign(name=name), "frozen")
    connection.execute("INSERT INTO store.frozen_names VALUES (?)", [name])


def read_results(connection: Connection, name: str, dates: Sequence[date], tables: Iterable[str]) -> Results:
    as_ats = [day.isoformat() for day in dates]
    return {table: result(table, select(connection, f"FROM {table} WHERE {_THESE}", name, as_ats)) for table in tables}


def current_runs(connection: Connection) -> list[Run]:
    rows = connection.execute(
        "SELECT settings, list(as_at ORDER BY as_at), run_at, program_version, load_ids FROM runs"
        " GROUP BY run_id, settings, run_at, program_version, load_ids ORDER BY run_id"
    ).fetchall()
    parsed = cache(Methodology.model_validate_json)  # years of runs have the same settings
    return [Run(parsed(settings), *rest) for settings, *rest in rows]


def run_dates(connection: Connection, name: str) -> list[date]:
    return column(connection, "SELECT as_at FROM runs WHERE methodology = ? ORDER BY as_at", name)


def read_history(connection: Connection, methodology: Methodology, as_at: date) -> Results:
    """The main figures of earlier dates, for charts and for saying what moved."""
    main = {"term_years": methodology.main_term, "service": methodology.main_service}
    tables = {}
    for table in HISTORY:
        own = {name: value for name, value in main.items() if name in TABLES[table].key_columns}
        sql = f"FROM {table} WHERE methodology = ? AND as_at < ?" + "".join(f" AND {name} = ?" for name in own)
        tables[f"earlier_{table}"] = result(table, select(connection, sql, methodology.name, as_at, *own.values()))
    return tables


def last_checks(connection: Connection, name: str) -> dict[date, tuple[list[int], str, bool]]:
    """The loads and rules that each date was last compared with, and whether it was stale."""
    sql = "SELECT as_at, checked_load_ids, checked_rules, is_stale FROM store.run_dates WHERE methodology = ?"
    return {
        day: (loads, rules, is_stale)
        for day, loads, rules, is_stale in connection.execute(sql, [name]).fetchall()
        if rules
    }


def earliest_reach(connection: Connection, load_ids: Collection[int]) -> date:
    """No figure as at this date or before is moved by those loads, each of them newly added or newly withdrawn.

    A list, such as the register, reaches every date. So does a withdrawal, after which names are matched and prices
    are linked afresh. Observations reach the dates after their first, and earlier ones in the ways of reach.py.
    """
    if not (changed := sorted(load_ids)):
        return date.max
    sql = "SELECT kind, min(first_date) FROM store.load_counts WHERE load_id IN ? GROUP BY kind"
    first_dates = dict(connection.execute(sql, [changed]).fetchall())
    first_dates.pop("price_currencies", None)  # only checks read them
    has_list = not set(first_dates) <= {*DAILY_KINDS, "balance_sheets"}
    has_withdrawal = not set(changed) <= set(active_loads(connection))
    if has_list or has_withdrawal or changes_matching(connection, changed):
        return date.min
    if "prices" in first_dates:
        first_dates["prices"] = price_reach(connection, changed, first_dates["prices"])
    if "balance_sheets" in first_dates:
        first_dates["balance_sheets"] = balance_sheet_reach(connection, first_dates["balance_sheets"])
    return min(first_dates.values(), default=date.max)


def store_staleness(
    connection: Connection, name: str, verdicts: dict[date, tuple[bool, str]], findings: pd.DataFrame
) -> None:
    """`verdicts` says whether each date is stale, and under which rules."""
    rows = [(day, *verdict) for day, verdict in verdicts.items()]
    connection.register("verdicts", pd.DataFrame(rows, columns=["day", "stale", "rules"]))
    theirs = "FROM verdicts WHERE methodology = $1 AND as_at = day"
    connection.execute(f"UPDATE store.wacc SET is_stale = stale {theirs} AND is_stale <> stale", [name])
    checked = "is_stale = stale, checked_rules = rules, checked_load_ids = $2::INTEGER[]"
    connection.execute(f"UPDATE store.run_dates SET {checked} {theirs}", [name, active_loads(connection)])
    connection.unregister("verdicts")
    connection.execute(
        "DELETE FROM store.findings WHERE methodology = ? AND check_name = 'results_out_of_date'", [name]
    )
    insert(connection, "findings", findings.assign(methodology=name))
