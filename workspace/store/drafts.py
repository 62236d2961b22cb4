"""Changing a workspace: one writer at a time works on a private draft, which then replaces the warehouse.

The order makes every crash safe. Files reach the archive first; then the finished draft's events reach the
manifest, then its copies; then the warehouse is replaced. Whichever is behind catches up on the next write.
"""

import logging
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from ..model.errors import RegwaccError
from ..sql.database import STORAGE_ERRORS, Connection, copy_warehouse, release, writing
from ..sql.inputs import applied_events, manifest_lines
from .determinations.frozen import index_determinations
from .folder import Workspace
from .inputs.archive import aside, extend_manifest, new_event, read_manifest, set_aside
from .inputs.loaded_rows import LoadedRows, archive_rows, reread_note
from .recovery.copies import Record, register_name, register_paths
from .recovery.damage import (
    PUBLISH,
    archive_faults,
    deleted_determinations,
    determination_faults,
    discard_damaged_rows,
    in_force,
    loads_in,
    mend_line_ends,
)
from .recovery.history import ACCEPT, MANIFEST, Fault, History, agreed_history, refusal, unsupported_determinations
from .recovery.line_ends import guard_line_ends
from .runs.staleness import mark_stale
from .safe_writes import flush_to_disk, replacing, write_whole

log = logging.getLogger("regwacc")
LOCK_WAIT_SECONDS = 1800


@contextmanager
def drafting(
    workspace: Workspace, is_from_scratch: bool = False, is_mending: bool = False, accept_loss: bool = False
) -> Iterator[None]:
    """Hold the lock, with `workspace.draft` ready to write. Unless it is published, the draft is thrown away.

    `is_mending` holds every file to its checksum, which is too slow for each write.
    """
    try:
        with locked(workspace.require()):
            shutil.rmtree(workspace.scratch, ignore_errors=True)
            workspace.draft_determinations.mkdir(parents=True)
            try:
                _start_draft(workspace, is_from_scratch, is_mending or is_from_scratch, accept_loss)
                yield
            finally:
                release(workspace.draft)
                shutil.rmtree(workspace.scratch, ignore_errors=True)
    except (OSError, *STORAGE_ERRORS) as error:
        raise RegwaccError(
            f"The workspace could not be written: {error}\nThe published warehouse and the archive are whole. Check"
            " the free disk space and the folder's permissions, then run the command again."
        ) from None


@contextmanager
def locked(workspace: Workspace) -> Iterator[None]:
    workspace.private.mkdir(exist_ok=True)
    lock = FileLock(workspace.lock)  # the system frees it if the holder is killed
    try:
        lock.acquire(timeout=0.5)
    except Timeout:
        log.info("Another regwacc command is writing to this workspace. Waiting for it to finish.")
        try:
            lock.acquire(timeout=LOCK_WAIT_SECONDS)
        except Timeout:
            raise RegwaccError("Another regwacc command is still writing to this workspace. Try again later.") from None
    try:
        yield
    finally:
        lock.release()


def _start_draft(workspace: Workspace, is_from_scratch: bool, is_mending: bool, accept_loss: bool) -> None:
    is_new = not any(path.exists() for path in (*workspace.databases, workspace.manifest, *register_paths(workspace)))
    if not (is_from_scratch or is_new):
        copy_warehouse(workspace.latest, workspace.spare, workspace.draft, is_held=True)
    history = agreed_history(workspace)
    if is_mending or (workspace.manifest.exists() and b"\r\n" in workspace.manifest.read_bytes()):
        mend_line_ends(workspace, history.events)
    if history.losses and not is_from_scratch:
        raise refusal(history.losses, is_rebuilding=False)
    faults = list(
        determination_faults(workspace, history) if is_mending else deleted_determinations(workspace, history)
    )
    faults += archive_faults(workspace, history.events, loads_in(history.events)) if is_mending else []
    faults += history.doubts
    if is_mending and not accept_loss:  # whatever has been restored is watched again
        still_lost = {fault.path for fault in (*faults, *unsupported_determinations(workspace, history.events))}
        history.record.given_up = sorted(still_lost.intersection(history.record.given_up))
    faults = [fault for fault in faults if not history.is_given_up(fault)]
    if is_from_scratch:
        faults = _settle_losses(workspace, history, faults, accept_loss)
    with writing(workspace.draft) as connection:
        _catch_up(workspace, connection, history)
    if is_mending:
        discard_damaged_rows(workspace, history.events, loads_in(history.events))
    if history.manifest_problem and not history.losses:
        log.warning(f"warning: {MANIFEST} {history.manifest_problem}. Its complete copy is used in its place.")
    for fault in (fault for fault in faults if fault.cure != PUBLISH):
        log.warning(f"warning: {fault} {fault.cure}")
    workspace.draft_register.write_bytes(history.record.as_bytes())


def _settle_losses(workspace: Workspace, history: History, faults: list[Fault], accept_loss: bool) -> list[Fault]:
    """Refuse, or else put on record what is given up. Gives the faults that remain."""
    if not accept_loss:
        if losses := [*history.losses, *(fault for fault in faults if fault.is_loss)]:
            raise refusal(losses, is_rebuilding=True)
        return faults
    lost = [fault for fault in (*history.losses, *faults) if ACCEPT in fault.cure]
    for fault in lost:
        log.warning(f"Given up: {fault}")
    history.record.given_up = sorted({*history.record.given_up, *(fault.path for fault in lost)})
    without_rows = {fault.path for fault in faults if fault.is_loss}
    for load in in_force(history.events):
        if f"archive/{load['sha256']}" in without_rows:
            facts = {"load_id": load["position"], "reason": "its file and its rows were lost"}
            history.events.append(new_event("withdrawal", len(history.events) + 1, **facts))
    for path in history.copies:
        if path != workspace.warehouse and workspace.named(path) in {fault.path for fault in lost}:
            shutil.copyfile(path, aside(workspace, path))
    return [fault for fault in faults if fault not in lost]


def _catch_up(workspace: Workspace, connection: Connection, history: History) -> None:
    events, applied = history.events, applied_events(connection)
    if applied != events[: len(applied)]:
        raise RegwaccError(
            "warehouse.duckdb and archive/manifest.jsonl record different loads. Run `regwacc rebuild` to make the"
            " warehouse match the archive."
        )
    with LoadedRows(workspace, events) as rows:
        rows.replay(connection, events[len(applied) :])
    if rows.just_reread:
        log.warning(f"warning: {reread_note(rows.just_reread)}")
        archive_rows(workspace, connection, rows.just_reread)
    index_determinations(connection, workspace.determinations, history.record.given_up)


def publish(workspace: Workspace) -> bool:
    """Make the draft the warehouse. False if the system forbids that while the warehouse is open."""
    record = Record.from_bytes(workspace.draft_register.read_bytes())
    with writing(workspace.draft) as connection:
        archive_rows(workspace, connection)
        mark_stale(workspace, connection)
        record.lines = manifest_lines(connection)
        frozen = connection.execute("SELECT name, checksum FROM store.determinations").fetchall()
        record.determinations = dict(frozen) | record.determinations
    release(workspace.draft)
    flush_to_disk(workspace.draft)
    guard_line_ends(workspace)
    # Whatever needs disk space is written before anything takes effect.
    with ExitStack() as stack:
        shutil.copyfile(workspace.draft, stack.enter_context(replacing(workspace.spare)))
        data, folders = record.as_bytes(), (workspace.archive, workspace.private) * (record != Record())
        registers = [folder / register_name(data) for folder in folders]
        for path in registers:
            stack.enter_context(replacing(path)).write_bytes(data)
        if arriving := [path.name for path in workspace.draft_archive.glob("*")]:
            write_whole(workspace.arriving, "\n".join([*record.unlisted, *arriving]).encode())
        _move_all(workspace.draft_archive, workspace.archive)
        extend_manifest(workspace, record.lines)
        _move_all(workspace.draft_determinations, workspace.determinations)
    for path in {*register_paths(workspace), workspace.arriving} - set(registers):
        path.unlink(missing_ok=True)
    # By way of the pending name, so that an older pending file can never outlive a newer warehouse.
    workspace.draft.replace(workspace.pending)
    try:
        # A client that wrote to the old file leaves a log, which DuckDB would replay into the new one.
        set_aside(workspace, workspace.root / f"{workspace.warehouse.name}.wal")
        workspace.pending.replace(workspace.warehouse)
    except PermissionError:
        log.warning(
            f"warehouse.duckdb is open in another program, so it could not be replaced. The results are kept in"
            f" {workspace.pending.name}, which regwacc's own commands use."
            " Close that program, then run `regwacc publish`."
        )
        return False
    return True


def _move_all(source: Path, destination: Path) -> None:
    destination.mkdir(exist_ok=True)
    for path in source.glob("*"):
        path.replace(destination / path.name)


def publish_pending(workspace: Workspace) -> bool:
    """Publish what was kept back, and mend whatever the workspace's own copies and checksums can."""
    with drafting(workspace, is_mending=True):
        return publish(workspace)


def rebuild(workspace: Workspace, accept_loss: bool = False) -> int:
    """Make the warehouse again from the most complete record that there is. Gives the number of loads."""
    with drafting(workspace, is_from_scratch=True, accept_loss=accept_loss):
        for path in (workspace.warehouse, workspace.pending):
            with suppress(PermissionError, FileNotFoundError):
                shutil.copyfile(path, aside(workspace, path))
        publish(workspace)
        return len(loads_in(read_manifest(workspace)))
