"""History that was run after a determination was frozen. Its report may show it, marked as not frozen."""

import logging
from dataclasses import replace

import pandas as pd

from ...model.errors import RegwaccError
from ...model.frames import listing, records
from ...reports.snapshot import Snapshot
from ...sql.database import Connection
from ...sql.frames import column
from ...sql.results import current_runs, read_history
from ..results.staleness import out_of_date
from ..store.folder import Workspace

log = logging.getLogger("regwacc")


def with_later_history(workspace: Workspace, frozen: Snapshot) -> Snapshot:
    """Only dates that it lacks are added, so no frozen figure gives way. A determination needs no warehouse."""
    if not workspace.warehouse.exists():
        return frozen
    try:
        with workspace.read() as connection:
            return _extended(workspace, connection, frozen)
    except RegwaccError as error:
        log.warning(f"warning: Only frozen history is shown. {error}")
        return frozen


def _extended(workspace: Workspace, connection: Connection, frozen: Snapshot) -> Snapshot:
    name, history = frozen.methodology.name, read_history(connection, frozen.methodology, frozen.as_at)
    known = {row.as_at for table in history for row in frozen.rows(table)}
    dates = {row.as_at for frame in history.values() for row in records(frame[["as_at"]])} - known
    if not dates:
        return frozen
    runs = [run for run in current_runs(connection) if run.methodology.name == name]
    simulated = (
        set() if frozen.is_simulated else set(column(connection, "SELECT load_id FROM store.loads WHERE is_simulated"))
    )
    unfit = {day for run in runs if simulated & set(run.load_ids) for day in run.dates}
    unfit |= set(out_of_date(workspace, connection, None, name, frozen.as_at))
    added, sentences = sorted(dates - unfit), []
    if added:
        span = listing(map(str, added)) if len(added) < 3 else f"{len(added)} dates from {added[0]} to {added[-1]}"
        sentences.append(f"The figures at {span} were run after the freeze. They are not frozen, and may change.")
    if any(run.methodology != frozen.methodology and set(run.dates) & set(added) for run in runs):
        sentences.append(f"The settings of {name} in those runs differ from the frozen ones.")
    if left_out := sorted(dates & unfit):
        sentences.append(f"Later runs for {listing(map(str, left_out), 3)} are left out, as out of date or simulated.")
    tables = {
        table: pd.concat([frozen.tables.get(table), frame[frame["as_at"].isin(pd.to_datetime(added))]]).sort_values(
            "as_at", kind="stable"
        )
        for table, frame in history.items()
    }
    return replace(frozen, tables=frozen.tables | tables, unfrozen_dates=tuple(added), history_note=" ".join(sentences))
