"""Changing a workspace: one writer at a time works on a private draft, which then replaces the warehouse.

A job opens the draft with `drafting`, writes to it, and ends with `publishing.publish`, which calls `complete_record`
and `replace_warehouse`.

The order makes every crash safe. Files reach the archive first; then the finished draft's events reach the
manifest, then its copies; then the warehouse is replaced. Whichever is behind catches up on the next write.
"""

import logging
import shutil
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from ...model.errors import RegwaccError
from ...sql.database import STORAGE_ERRORS, Connection, copy_warehouse, release, writing
from ...sql.inputs import applied_events, manifest_lines
from .archive import extend_manifest, manifest_on_disk, new_event, path_to_set_aside
from .copies import WorkspaceRecord, register_name, register_paths
from .damage import (
    archive_faults,
    determination_faults,
    discard_damaged_rows,
    loads_in,
    loads_in_force,
    mend_line_ends,
    missing_determination_faults,
)
from .faults import RUN_PUBLISH, Fault, can_be_given_up, loss_refusal
from .folder import Workspace
from .frozen import index_determinations
from .history import MANIFEST, History, determinations_ahead_of_manifest, most_complete_history
from .line_ends import guard_line_ends
from .loaded_rows import LoadedRows, archive_rows, reread_note
from .lock import write_lock
from .safe_writes import FileHeld, flush_to_disk, move, patiently, replacing, require_free, write_whole

log = logging.getLogger("regwacc")


@contextmanager
def drafting(
    workspace: Workspace, is_from_scratch: bool = False, is_mending: bool = False, accept_loss: bool = False
) -> Iterator[None]:
    """Hold the lock, with `workspace.draft` ready to write. Unless it is published, the draft is thrown away.

    `is_mending` holds every file to its checksum, which is too slow for each write. `is_from_scratch` does so too,
    and builds the draft from the archive, not from the warehouse. With it, `accept_loss` gives up what is lost.
    """
    try:
        with write_lock(workspace.require()):
            if workspace.scratch.exists():
                patiently(lambda: shutil.rmtree(workspace.scratch), workspace.scratch)
            workspace.draft_determinations.mkdir(parents=True)
            try:
                _start_draft(workspace, is_from_scratch, is_mending or is_from_scratch, accept_loss)
                yield
            finally:
                release(workspace.draft)
                shutil.rmtree(workspace.scratch, ignore_errors=True)
    except FileHeld as error:
        raise RegwaccError(f"Nothing was changed. {error}, then run the command again.") from None
    except (OSError, *STORAGE_ERRORS) as error:
        raise RegwaccError(
            f"The workspace could not be written: {error}\nThe published warehouse and the archive are whole. Check"
            " the free disk space and the folder's permissions, then run the command again."
        ) from None


def _start_draft(workspace: Workspace, is_from_scratch: bool, is_mending: bool, accept_loss: bool) -> None:
    """Make a draft that holds the most complete history, or refuse if writing would lose part of it."""
    is_new = not any(path.exists() for path in (*workspace.databases, workspace.manifest, *register_paths(workspace)))
    if not (is_from_scratch or is_new):
        copy_warehouse(workspace.latest, workspace.spare, workspace.draft, is_held=True)
    history = most_complete_history(workspace)
    if is_mending or (workspace.manifest.exists() and b"\r\n" in workspace.manifest.read_bytes()):
        mend_line_ends(workspace, history.events)
    if history.losses and not is_from_scratch:
        raise loss_refusal(history.losses, is_rebuilding=False)

    faults = _file_faults(workspace, history, is_mending)
    if is_mending and not accept_loss:
        _watch_restored_files_again(workspace, history, faults)
    faults = [fault for fault in faults if not history.is_given_up(fault)]
    if is_from_scratch and accept_loss:
        faults = _give_up_losses(workspace, history, faults)
    elif is_from_scratch:
        losses = [*history.losses, *(fault for fault in faults if fault.is_loss)]
        if losses:
            raise loss_refusal(losses, is_rebuilding=True)

    with writing(workspace.draft) as connection:
        _catch_up_with_history(workspace, connection, history)
    if is_mending:
        discard_damaged_rows(workspace, history.events, loads_in(history.events))
    _warn_of_faults(history, faults)
    workspace.draft_register.write_bytes(history.record.as_bytes())


def _file_faults(workspace: Workspace, history: History, is_mending: bool) -> list[Fault]:
    """Faults in the archived and frozen files. Unless mending, only those that can be found without checksums."""
    if not is_mending:
        return [*missing_determination_faults(workspace, history), *history.doubts]
    return [
        *determination_faults(workspace, history),
        *archive_faults(workspace, history.events, loads_in(history.events)),
        *history.doubts,
    ]


def _watch_restored_files_again(workspace: Workspace, history: History, faults: Sequence[Fault]) -> None:
    """Take each path that no longer has a fault off the record's list of those given up."""
    still_lost = {fault.path for fault in (*faults, *determinations_ahead_of_manifest(workspace, history.events))}
    history.record.given_up = sorted(still_lost.intersection(history.record.given_up))


def _give_up_losses(workspace: Workspace, history: History, faults: Sequence[Fault]) -> list[Fault]:
    """Put each loss on record as accepted, and withdraw the loads that have no rows. Gives the faults that remain."""
    given_up = [fault for fault in (*history.losses, *faults) if can_be_given_up(fault)]
    for fault in given_up:
        log.warning(f"Given up: {fault}")
    given_up_paths = {fault.path for fault in given_up}
    history.record.given_up = sorted(given_up_paths.union(history.record.given_up))
    lost_paths = {fault.path for fault in faults if fault.is_loss}
    for load in loads_in_force(history.events):
        if f"archive/{load['sha256']}" in lost_paths:
            facts = {"load_id": load["position"], "reason": "its file and its rows were lost"}
            history.events.append(new_event("withdrawal", len(history.events) + 1, **facts))
    for path in history.copies:
        if path != workspace.warehouse and workspace.named(path) in given_up_paths:
            shutil.copyfile(path, path_to_set_aside(workspace, path))
    return [fault for fault in faults if fault not in given_up]


def _catch_up_with_history(workspace: Workspace, connection: Connection, history: History) -> None:
    """Give the draft the events and the determinations that it lacks."""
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


def _warn_of_faults(history: History, faults: Sequence[Fault]) -> None:
    """Warn of a faulty manifest, and of each fault that publishing this draft will not mend."""
    if history.manifest_problem and not history.losses:
        log.warning(f"warning: {MANIFEST} {history.manifest_problem}. Its complete copy is used in its place.")
    for fault in faults:
        if fault.cure != RUN_PUBLISH:
            log.warning(f"warning: {fault} {fault.cure}")


def complete_record(workspace: Workspace, connection: Connection) -> WorkspaceRecord:
    """Archive any rows that only the draft has, and give the workspace's record as the draft leaves it."""
    record = WorkspaceRecord.from_bytes(workspace.draft_register.read_bytes())
    archive_rows(workspace, connection)
    record.lines = manifest_lines(connection)
    frozen = connection.execute("SELECT name, checksum FROM store.determinations").fetchall()
    record.determinations = dict(frozen) | record.determinations
    return record


def replace_warehouse(workspace: Workspace, record: WorkspaceRecord) -> bool:
    """Put the finished draft, its files and its record in place. False if the warehouse is left behind.

    An error means that nothing changed. Once the change is on record, whatever goes wrong is a warning.
    """
    release(workspace.draft)
    for path in (workspace.draft, workspace.manifest, workspace.spare, workspace.pending):
        require_free(path)
    flush_to_disk(workspace.draft)
    guard_line_ends(workspace)
    before = _on_record(workspace)
    try:
        _publish_files_and_record(workspace, record)
        # By way of the pending name, so that an older pending file can never outlive a newer warehouse.
        move(workspace.draft, workspace.pending)
    except OSError as error:
        if _on_record(workspace) == before or any(workspace.draft_determinations.iterdir()):
            raise
        log.warning(
            f"warning: The change is on record, but the warehouse does not show it: {error}."
            f" {RUN_PUBLISH} Results that were worked out just now were not stored, so run any refresh again."
        )
        return False
    try:
        _publish_pending(workspace)
    except OSError as error:
        cause = f"{error.path.name} is open in another program" if isinstance(error, FileHeld) else error
        log.warning(
            f"warehouse.duckdb could not be replaced: {cause}. The results are kept in {workspace.pending.name}, which"
            " regwacc's own commands use. Close that program, then run `regwacc publish`."
        )
        return False
    return True


def _on_record(workspace: Workspace) -> tuple[list[bytes], set[Path]]:
    return manifest_on_disk(workspace), set(workspace.determinations.glob("*"))


def _publish_pending(workspace: Workspace) -> None:
    """A client that wrote to the old warehouse leaves a log, which DuckDB would replay into the new one.

    So the log is set aside, but only if the warehouse goes too: a client that holds it still needs its log.
    """
    client_log = workspace.root / f"{workspace.warehouse.name}.wal"
    if not client_log.exists():
        move(workspace.pending, workspace.warehouse)
        return
    require_free(workspace.warehouse)
    aside = path_to_set_aside(workspace, client_log)
    move(client_log, aside)
    try:
        move(workspace.pending, workspace.warehouse)
    except OSError:
        move(aside, client_log)
        raise


def _publish_files_and_record(workspace: Workspace, record: WorkspaceRecord) -> None:
    """Publish, in this order: the archive's new files, the manifest, new determinations, the registers, the spare."""
    register = record.as_bytes()
    new_registers = []
    if record != WorkspaceRecord():
        new_registers = [folder / register_name(register) for folder in (workspace.archive, workspace.private)]
    # Whatever needs disk space is written before anything takes effect.
    with ExitStack() as stack:
        shutil.copyfile(workspace.draft, stack.enter_context(replacing(workspace.spare)))
        for path in new_registers:
            stack.enter_context(replacing(path)).write_bytes(register)
        if arriving := [path.name for path in workspace.draft_archive.glob("*")]:
            write_whole(workspace.arriving, "\n".join([*record.unlisted, *arriving]).encode())
        _move_contents(workspace.draft_archive, workspace.archive)
        extend_manifest(workspace, record.lines)
        _move_contents(workspace.draft_determinations, workspace.determinations)
    for path in {*register_paths(workspace), workspace.arriving} - set(new_registers):
        with suppress(OSError):  # an old register does no harm, and the next write removes it
            path.unlink()


def _move_contents(source: Path, destination: Path) -> None:
    destination.mkdir(exist_ok=True)
    for path in source.glob("*"):
        move(path, destination / path.name)
