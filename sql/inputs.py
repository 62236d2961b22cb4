"""Storing loads as revisions, and reading the inputs that result."""

import json
from collections.abc import Sequence
from datetime import date
from typing import Any

import pandas as pd

from ..model.frames import Inputs, conform, without_blank_extras
from ..model.kinds import DAILY_KINDS, KINDS, PLAIN_KINDS, TRADING, Kind
from .database import Connection
from .frames import column, insert, select
from .names import as_first_spelt, match_names
from .price_links import price_links
from .price_yields import solve_prices

Event = dict[str, Any]  # a line of the manifest
OF_FIRMS = ("comparators", "prices", "balance_sheets")  # the inputs that only betas need
LINK_BATCH = 50  # symbols at a time, to bound memory


def manifest_lines(connection: Connection) -> list[str]:
    return column(connection, "SELECT line FROM store.manifest ORDER BY position")


def applied_events(connection: Connection) -> list[Event]:
    return [json.loads(line) for line in manifest_lines(connection)]


def next_position(connection: Connection) -> int:
    return column(connection, "SELECT count(*) + 1 FROM store.manifest")[0]


def active_loads(connection: Connection) -> list[int]:
    return column(connection, "SELECT load_id FROM store.active_loads ORDER BY load_id")


def first_release_loads(connection: Connection) -> list[int]:
    """The loads made by 0.1.0, whose prices are still linked by its rule."""
    return column(connection, "SELECT load_id FROM store.loads WHERE format IS NULL OR format = 1")


def record(connection: Connection, events: Sequence[Event]) -> None:
    rows = [(event["position"], json.dumps(event)) for event in events]
    insert(connection, "manifest", pd.DataFrame(rows, columns=["position", "line"]))


def store_loads(connection: Connection, loads: Sequence[tuple[Event, dict[str, pd.DataFrame]]]) -> None:
    """Append each load's rows, count what they add or revise, and chain-link the prices that they touch."""
    if not loads:
        return
    events = [event for event, _ in loads]
    record(connection, events)
    described = pd.DataFrame(events).assign(
        load_id=[event["position"] for event in events],
        loaded_at=[event["at"] for event in events],
        loaded_by=pd.Series([event.get("by") for event in events], dtype="str"),
        options=[json.dumps(event["options"]) for event in events],
        is_simulated=[bool(event["options"].get("is_simulated")) for event in events],
        notes=pd.Series([" ".join(event["notes"]) or None for event in events], dtype="str"),
    )
    described = described.drop(columns=["event", "position", "at", "by", "rows"], errors="ignore")
    insert(connection, "loads", described)
    older = {event["position"] for event in events if event["format"] == 1}
    for name, kind in KINDS.items():
        if frames := [tables[name].assign(load_id=event["position"]) for event, tables in loads if name in tables]:
            rows = pd.concat(frames, ignore_index=True)
            insert(
                connection,
                name,
                as_first_spelt(connection, name, rows, older) if name in ("prices", "balance_sheets") else rows,
            )
            _count(connection, kind, events[0]["position"])
    _relink(connection, [event["position"] for event, tables in loads if "prices" in tables])
    match_names(connection)
    solve_prices(connection)


def stored_rows(connection: Connection, load_id: int) -> dict[str, pd.DataFrame]:
    """One load's rows, by kind."""
    kinds = column(connection, "SELECT kind FROM store.load_counts WHERE load_id = ?", load_id)
    sql = "SELECT * EXCLUDE (load_id) FROM store.{} WHERE load_id = ? ORDER BY rowid"
    return {
        name: conform(kind, without_blank_extras(kind, select(connection, sql.format(name), load_id)))
        for name, kind in KINDS.items()
        if name in kinds
    }


def store_withdrawal(connection: Connection, event: Event) -> None:
    record(connection, [event])
    connection.execute(
        "UPDATE store.loads SET withdrawn_at = ?, withdrawn_by = ?, withdrawn_reason = ? WHERE load_id = ?",
        [event["at"], event.get("by"), event["reason"], event["load_id"]],
    )
    _relink(connection, [event["load_id"]])
    match_names(connection)
    solve_prices(connection)


def _same_key(kind: Kind) -> str:
    return " AND ".join(f"new.{name} IS NOT DISTINCT FROM old.{name}" for name in kind.key)


def _has(kind: Kind, row: str, name: str) -> str:
    """Whether that row's file had the column."""
    if name in kind.extras:
        return f"{row}.{name} IS NOT NULL"
    return f"coalesce({row}.lacks, '') NOT LIKE '%{name}%'" if name in kind.lasting else "true"


def _count(connection: Connection, kind: Kind, first_load_id: int) -> None:
    """Compare each row of the newest loads with the revision that was current before it."""
    if kind.name == "prices":  # a price file revises only the columns that it has
        changes = [f"any_value(new.{name}) <> arg_max(old.{name}, old.load_id)" for name in kind.values]
    else:
        changes = [
            f"(any_value(new.{name}) IS DISTINCT FROM arg_max_null(old.{name}, old.load_id)"
            f" AND bool_and({_has(kind, 'new', name)}))"
            for name in kind.values
        ]
    day, rows = kind.date_column or "NULL", f"FROM store.{kind.name}"
    if kind.name in DAILY_KINDS:  # to match every row is slow, and most series come in one load, or on new dates
        series = next(name for name in kind.key if name != "date")
        rows += f"""
            WHERE date >= (SELECT min(date) {rows} WHERE load_id >= $1)
            AND {series} IN (SELECT {series} {rows} GROUP BY ALL HAVING min(load_id) < max(load_id))
        """
    connection.execute(
        f"""
        INSERT INTO store.load_counts
        WITH candidates AS (SELECT *, rowid AS row_id {rows}), seen AS (
            SELECT new.load_id, coalesce({" OR ".join(changes)}, false) AS is_revised
            FROM candidates new JOIN candidates old ON {_same_key(kind)} AND old.load_id < new.load_id
            WHERE new.load_id >= $1 AND old.load_id IN (FROM store.active_loads)
            GROUP BY new.load_id, new.row_id
        ), repeats AS (
            SELECT load_id, count(*) AS n_seen, count(*) FILTER (is_revised) AS n_revised FROM seen GROUP BY load_id
        ), totals AS (
            SELECT load_id, count(*) AS n_rows, min({day}) AS first_date, max({day}) AS last_date
            FROM store.{kind.name} WHERE load_id >= $1 GROUP BY load_id
        )
        SELECT load_id, $2, n_rows, n_rows - coalesce(n_seen, 0), coalesce(n_revised, 0),
            coalesce(n_seen - n_revised, 0), first_date, last_date
        FROM totals LEFT JOIN repeats USING (load_id)
        """,
        [first_load_id, kind.name],
    )


def _relink(connection: Connection, load_ids: list[int]) -> None:
    if not load_ids:
        return
    touched = column(connection, "SELECT DISTINCT symbol FROM store.prices WHERE load_id IN ?", load_ids)
    for table in ("price_scales", "price_joins") if touched else ():
        connection.execute(f"DELETE FROM store.{table} WHERE symbol IN (SELECT unnest(?))", [touched])
    loaded = "FROM store.prices WHERE symbol IN (SELECT unnest(?::VARCHAR[])) AND load_id IN (FROM store.active_loads)"
    several = column(connection, f"SELECT symbol {loaded} GROUP BY symbol HAVING min(load_id) < max(load_id)", touched)
    older = first_release_loads(connection) if several else []
    linked = f"SELECT load_id, symbol, date, close, adj_close {loaded}"
    for start in range(0, len(several), LINK_BATCH):
        scales, joins = price_links(select(connection, linked, several[start : start + LINK_BATCH]), older)
        insert(connection, "price_scales", scales)
        insert(connection, "price_joins", joins)


def rows_left_behind(connection: Connection, kind: Kind, old_load_id: int, new_load_id: int) -> int:
    """How many rows of the older load have a key that the newer one lacks."""
    sql = f"""
        SELECT count(*) FROM store.{kind.name} old WHERE load_id = ?
        AND NOT EXISTS (FROM store.{kind.name} new WHERE new.load_id = ? AND {_same_key(kind)})
    """
    return column(connection, sql, old_load_id, new_load_id)[0]


def contradicted_loads(connection: Connection, kind: Kind, first_load_id: int, load_id: int) -> list[int]:
    """The loads from the first up to this one that give another value for any of its keys."""
    differs = " OR ".join(
        f"(new.{name} IS DISTINCT FROM old.{name} AND {_has(kind, 'new', name)} AND {_has(kind, 'old', name)})"
        for name in kind.values
    )
    sql = f"""
        SELECT DISTINCT old.load_id FROM store.{kind.name} new JOIN store.{kind.name} old ON {_same_key(kind)}
        WHERE old.load_id >= $1 AND old.load_id < $2 AND new.load_id = $2 AND ({differs}) ORDER BY ALL
    """
    return column(connection, sql, first_load_id, load_id)


# Between two dates, with each series' nearest price on either side, so that it is known to have begun and to go on.
_PRICES_BETWEEN = """
    SELECT {columns} FROM prices WHERE date BETWEEN $1 AND $2
    UNION ALL
    SELECT {columns} FROM prices SEMI JOIN (
        SELECT symbol, unnest([
            max(date) FILTER (date < $1 AND close IS NOT NULL), max(date) FILTER (date < $1 AND adj_close IS NOT NULL),
            min(date) FILTER (date > $2)
        ]) AS date
        FROM prices WHERE date NOT BETWEEN $1 AND $2 GROUP BY symbol
    ) USING (symbol, date)
"""


def _trading_columns(connection: Connection) -> list[str]:
    """Those of volume, bid and ask for which any load in force has a value."""
    sql = "SELECT EXISTS (FROM store.prices SEMI JOIN store.active_loads USING (load_id) WHERE {} IS NOT NULL)"
    return [name for name in TRADING if column(connection, sql.format(name))[0]]


def read_prices(connection: Connection, span: tuple[date, date] | None) -> pd.DataFrame:
    """They have a volume, bid or ask only if the warehouse has one, on any day."""
    columns = ", ".join(["date", "symbol", "close", "adj_close", *_trading_columns(connection)])
    if span:
        return select(connection, _PRICES_BETWEEN.format(columns=columns), *span)
    return select(connection, f"SELECT {columns} FROM prices")


def read_inputs(
    connection: Connection, price_span: tuple[date, date] | None = None, without: Sequence[str] = ()
) -> Inputs:
    """Every input as it now stands. The long series leave out the columns that no estimate uses.

    Share prices outweigh all the rest, so `price_span` can limit them to the days that a run needs. The kinds
    in `without` are left empty.
    """
    wanted = {
        "bond_yields": "date, bond_id, yield_pct, compounding_per_year, load_id, source_row",
        "bond_prices": "date, bond_id, clean_price, dirty_price, load_id, source_row",
    }
    # The views of bonds' quotes are slow to plan, so they are left alone if they can have no rows.
    frames, loaded = {}, column(connection, "SELECT kind FROM store.load_counts WHERE kind IN ?", list(wanted))
    for name in (kind.name for kind in PLAIN_KINDS if kind.name not in without):
        if name == "prices":
            frames[name] = read_prices(connection, price_span)
        elif name in wanted:
            view = name if name in loaded else f"store.{name}"
            frames[name] = select(connection, f"SELECT {wanted[name]} FROM {view}")
        else:
            frames[name] = conform(name, select(connection, f"FROM {name}"))
    of_quotes = "UNION ALL BY NAME FROM store.quote_disputes" if len(loaded) > 1 else ""
    return Inputs(
        **frames,
        price_joins=select(connection, "FROM store.named_price_joins ORDER BY ALL"),
        price_currencies=select(connection, "FROM store.stated_currencies ORDER BY ALL"),
        disputes=select(connection, f"FROM store.disputes {of_quotes} ORDER BY ALL"),
    )
