"""Reading archived files again with today's readers, as new revisions."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import pandas as pd

from ...model.errors import RegwaccError
from ...model.frames import conform, days, listing
from ...model.kinds import DAILY_KINDS, KINDS
from ...model.names import symbol_key
from ...sources.read import Reading
from ...sql.database import Connection, writing
from ...sql.inputs import Event, active_loads, applied_events, next_position, store_loads, store_withdrawal, stored_rows
from ...transforms.verification.differences import Difference, table_differences
from ..publishing import publish
from ..store.archive import Tables, keep_rows, new_event, time_and_version
from ..store.drafts import drafting
from ..store.folder import Workspace
from ..store.loaded_rows import read_file_again
from .withdrawing import find_loads


class Reloaded(NamedTuple):
    load_id: int
    file_name: str
    outcome: str  # changed; refused; or moved, if it is unchanged but must stay later than one that changed
    detail: str
    new_load_id: int | None = None


class _Rereading(NamedTuple):
    report: Reloaded
    reading: Reading | None


def _in_force(connection: Connection) -> list[Event]:
    events = applied_events(connection)
    return [events[load_id - 1] for load_id in active_loads(connection)]


def _changes(old: Tables, new: Tables) -> Iterator[Difference]:
    def comparable(name: str, tables: Tables) -> pd.DataFrame:
        rows = conform(name, tables.get(name)).filter(list(KINDS[name].columns))
        return (
            rows.assign(symbol=rows["symbol"].map(symbol_key, na_action="ignore").astype("str"))
            if "symbol" in rows
            else rows
        )  # as it is stored

    for name in (name for name in KINDS if name in old or name in new):
        before, after = comparable(name, old), comparable(name, new)
        if not before.reset_index(drop=True).equals(after.reset_index(drop=True)):
            yield from table_differences(name, list(KINDS[name].key), before, after)


def _changed_extras(old: Tables, new: Tables) -> Iterator[str]:
    """Words for each whole column, such as volume, that only one of two readings has."""
    for name in old.keys() & new.keys():
        for column in KINDS[name].extras:
            if (column in old[name]) != (column in new[name]):
                yield f"the column {column} is {'dropped' if column in old[name] else 'new'}"


def _reread(workspace: Workspace, connection: Connection, load: Event) -> _Rereading | None:
    """None if today's readers give the rows that are stored."""
    named = load["position"], load["file_name"]
    try:
        reading = read_file_again(workspace, load)
    except RegwaccError as error:
        return _Rereading(Reloaded(*named, "refused", f"{error} Its rows stay in force until it is withdrawn."), None)
    stored = stored_rows(connection, load["position"])
    changes = [
        f"{one.view} {one.subject} is {'dropped' if one.before else 'new'}"
        if one.figure in ("row", "new_row")
        else f"{one.figure} of {one.subject} goes from {one.before or 'blank'} to {one.after or 'blank'}"
        for one in _changes(stored, reading.tables)
    ]
    changes += _changed_extras(stored, reading.tables)
    return _Rereading(Reloaded(*named, "changed", listing(changes, 2)), reading) if changes else None


def would_change(workspace: Workspace, connection: Connection) -> list[Reloaded]:
    """The loads that today's readers take differently. Those that this version made need no second reading."""
    older = [load for load in _in_force(connection) if load["program_version"] != time_and_version()["program_version"]]
    return [found.report for load in older if (found := _reread(workspace, connection, load))]


def _reach(load: Event, tables: Tables) -> set[Any]:
    """What a load could override in another: its symbols' prices, its curves, its months of quotes, or a list."""
    reach: set[Any] = {("file", load["origin"])}
    for name, rows in tables.items():
        if name == "prices":
            reach |= {(name, symbol_key(symbol)) for symbol in rows["symbol"].unique()}
        elif name == "curve_yields":  # a file's compounding carries on into later months
            reach |= {(name, curve) for curve in rows["curve"].unique()}
        elif name in DAILY_KINDS:
            reach |= {(name, month) for month in days(rows["date"].unique()).astype("datetime64[M]").tolist()}
        else:
            reach.add(name)
    return reach


def reload(workspace: Workspace, loads: Sequence[str] = (), is_dry_run: bool = False) -> list[Reloaded]:
    """Replace each load in force, or each one named, whose file now reads differently. The old rows stay on record.

    The latest load wins, so any later one that may have corrected it is entered again after it.
    """
    reports, overridden = [], set()
    with drafting(workspace):
        with writing(workspace.draft) as connection:
            named = find_loads(connection, loads)
            for load in _in_force(connection):
                found = _reread(workspace, connection, load) if load["position"] in named or not loads else None
                if found and found.reading:
                    load, tables = (
                        load | {"layout": found.reading.layout, "notes": found.reading.notes},
                        found.reading.tables,
                    )
                    report = found.report
                else:
                    reports += [found.report] if found else []
                    if not (
                        overridden and overridden & _reach(load, tables := stored_rows(connection, load["position"]))
                    ):
                        continue
                    detail = "Entered again, so that it still overrides earlier files."
                    report = Reloaded(load["position"], load["file_name"], "moved", detail)
                overridden |= _reach(load, tables)
                new_id = _replace(workspace, connection, load, tables)
                reports.append(report if is_dry_run else report._replace(new_load_id=new_id))
        if overridden and not is_dry_run:
            publish(workspace)
    return reports


def _replace(workspace: Workspace, connection: Connection, load: Event, tables: Tables) -> int:
    facts = {name: load[name] for name in ("file_name", "origin", "sha256", "layout", "options", "notes")}
    old_id, new_id = load["position"], next_position(connection)
    rows = keep_rows(workspace.draft_archive, tables)
    # Stored before the withdrawal, so that it is counted against the rows that it revises.
    store_loads(connection, [(new_event("load", new_id, **facts, rows=rows, replaces_load_id=old_id), tables)])
    store_withdrawal(connection, new_event("withdrawal", new_id + 1, load_id=old_id, reason=f"reloaded as {new_id}"))
    return new_id
