"""Each load's rows as they were read. Rebuilding and verifying use these, so that a reader is free to improve."""

import logging
from collections.abc import Collection, Sequence
from contextlib import ExitStack, suppress
from itertools import groupby
from pathlib import Path

import pandas as pd

from ...model.errors import RegwaccError
from ...model.frames import conform, listing
from ...sources.options import ReadOptions
from ...sources.read import Reading, read
from ...sql.approvals import store_approval
from ...sql.database import Connection, DatabaseError, reading
from ...sql.inputs import Event, applied_events, next_position, record, store_loads, store_withdrawal, stored_rows
from ...sql.outlook import store_outlook
from .archive import RUN_CHECK, Tables, keep_rows, loads_in_batches, new_event, parquet_frame, read_archived_file
from .folder import Workspace
from .safe_writes import sha256

log = logging.getLogger("regwacc")


def row_files(manifest: Sequence[Event]) -> dict[int, dict[str, str]]:
    """The archive's name for each load's rows of each kind. A later `rows` event names those of a 0.1.0 load."""
    files = {event["position"]: event["rows"] for event in manifest if event["event"] == "load" and "rows" in event}
    for event in (event for event in manifest if event["event"] == "rows"):
        files |= {int(load_id): names for load_id, names in event["loads"].items()}
    return files


def read_file_again(workspace: Workspace, load: Event) -> Reading:
    """Read a load's archived file with today's readers, under the options that it was loaded with."""
    return read(read_archived_file(workspace, load), load["file_name"], ReadOptions(**load["options"]))


def reread_note(load_ids: Collection[int]) -> str:
    """The warning for loads whose rows had to be read from their files again."""
    return (
        f"The rows of load {listing(sorted(load_ids))} as first read were lost with the warehouse, so the archived"
        " files were read again. Today's readers may take them differently."
    )


def _with_later_lacks(kind: str, rows: pd.DataFrame) -> pd.DataFrame:
    """Comparators archived before there were tags and reasons lack both, as migration 0016 says of stored ones."""
    if kind != "comparators" or "tags" in rows:
        return rows
    lacks = rows.get("lacks", pd.Series("", rows.index)).fillna("").astype("str")
    return rows.assign(lacks=(lacks + " tags reason").str.strip())


class LoadedRows(ExitStack):
    """Finds a load's rows: in the archive; or else in a database; or, failing both, by reading its file again."""

    def __init__(self, workspace: Workspace, manifest: Sequence[Event], is_exacting: bool = False) -> None:
        """`is_exacting` lets nothing stand in for rows that the archive should have."""
        super().__init__()
        self.workspace, self.files, self.is_exacting = workspace, row_files(manifest), is_exacting
        copies = (event for event in manifest if event["event"] == "rows" and event["source"] == "files")
        self.reread = {int(load_id) for event in copies for load_id in event["loads"]}
        self.just_reread: list[int] = []
        self.opened: dict[Path, tuple[Connection, list[Event]] | None] = {}

    def of(self, load: Event) -> Tables:
        """A load's rows as first read; or, if those are lost, as today's readers take its file."""
        if (tables := self.as_first_read(load)) is None:
            read_archived_file(self.workspace, load)
            try:
                tables = read_file_again(self.workspace, load).tables
            except RegwaccError as error:  # or the workspace could never be opened again
                log.warning(f"warning: Load {load['position']} now has no rows, as today's readers refuse it: {error}")
                tables = {}
            self.reread.add(load["position"])
            self.just_reread.append(load["position"])
        return tables

    def as_first_read(self, load: Event) -> Tables | None:
        """A load's rows from the archive, or else from a database. None if neither has them."""
        tables = self._from_archive(load)
        return self._from_database(load) if tables is None else tables

    def _from_archive(self, load: Event) -> Tables | None:
        if (names := self.files.get(load["position"])) is None:
            return None
        tables = {}
        for kind, name in names.items():
            path = self.workspace.archive / name
            if not path.exists() or sha256(data := path.read_bytes()) != name:
                if not self.is_exacting:
                    return None
                raise RegwaccError(
                    f"archive/{name}, which holds the rows read from {load['file_name']} (load {load['position']}), is"
                    f" {'damaged' if path.exists() else 'missing'}. {RUN_CHECK}"
                )
            tables[kind] = conform(kind, _with_later_lacks(kind, parquet_frame(data)))
        return tables

    def _from_database(self, load: Event) -> Tables | None:
        for path in self.workspace.databases:
            with suppress(RegwaccError, DatabaseError, OSError):
                if path not in self.opened:
                    self.opened[path] = None  # so that one which fails is tried only once
                    connection = self.enter_context(reading(path, self.workspace.spare))
                    self.opened[path] = connection, applied_events(connection)
                if opened := self.opened[path]:
                    connection, events = opened
                    if len(events) >= load["position"] and events[load["position"] - 1] == load:
                        return stored_rows(connection, load["position"])
        return None

    def replay(self, connection: Connection, events: Sequence[Event]) -> None:
        """Apply events to a database. If exacting, each load's file must be whole too, as evidence for the rows."""
        withdrawn = {event["load_id"] for event in events if event["event"] == "withdrawal"}

        def rows_of(load: Event) -> Tables:
            if load["position"] not in withdrawn:
                if self.is_exacting:
                    read_archived_file(self.workspace, load)
                return self.of(load)
            try:
                return self.of(load)
            except RegwaccError:
                return {}  # no figure rests on it

        for kind, group in groupby(events, key=lambda event: event["event"]):
            if kind == "load":
                for batch in loads_in_batches((event, rows_of(event)) for event in group):
                    store_loads(connection, batch)
            elif kind == "withdrawal":
                for event in group:
                    store_withdrawal(connection, event)
            elif kind == "outlook":
                for event in group:
                    store_outlook(connection, event)
            elif kind == "approval":
                for event in group:
                    store_approval(connection, event)
            else:
                record(connection, list(group))


def archive_rows(workspace: Workspace, connection: Connection, reread: Sequence[int] = ()) -> None:
    """Copy to the archive the rows that only the draft has: those of `reread`, or else any that the archive lacks."""
    events = applied_events(connection)
    files = row_files(events)
    kept = {path.name for folder in (workspace.archive, workspace.draft_archive) for path in folder.glob("*")}
    load_ids = [event["position"] for event in events if event["event"] == "load"]
    lacking = reread or [n for n in load_ids if n not in files or not kept.issuperset(files[n].values())]
    if lacking:
        copied = {str(n): keep_rows(workspace.draft_archive, stored_rows(connection, n)) for n in lacking}
        source = "files" if reread else "warehouse"
        record(connection, [new_event("rows", next_position(connection), source=source, loads=copied)])
