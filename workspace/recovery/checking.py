"""Examining a whole workspace for damage, without changing it."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from ...model.errors import RegwaccError
from ...model.frames import listing
from ...model.machine import MachineFault
from ...sources.settings.config import read_config
from ...sql.database import inspecting, read_every_block
from ..results.choosing import methodologies
from ..store.copies import WorkspaceRecord, register_paths
from ..store.damage import archive_faults, determination_faults, files_with_changed_line_ends, loads_in
from ..store.faults import RUN_PUBLISH, Fault
from ..store.folder import Workspace
from ..store.frozen import determinations_by_name
from ..store.history import MANIFEST, History, describe_events, most_complete_history
from ..store.line_ends import LINE_ENDS_CHANGED
from ..store.lock import write_lock

COLUMNS = ["path", "problem", "cure"]
RUN_REBUILD = "Run `regwacc rebuild`."


def check(workspace: Workspace) -> list[Fault]:
    """Every fault in the settings, the archive, the determinations and the databases, in the order to cure them."""
    if workspace.require().scratch.exists():  # a writer may be halfway through publishing
        with write_lock(workspace):
            return _all_faults(workspace)
    return _all_faults(workspace)


def _all_faults(workspace: Workspace) -> list[Fault]:
    history = most_complete_history(workspace)
    file_faults = [
        *archive_faults(workspace, history.events, loads_in(history.events)),
        *determination_faults(workspace, history),
    ]
    warehouse_faults = list(_warehouse_faults(workspace, history, {fault.path for fault in file_faults}))
    file_faults = [fault for fault in file_faults if not history.is_given_up(fault)]
    faults = [
        *_settings_faults(workspace),
        *history.losses,
        *history.doubts,
        *(fault for fault in file_faults if fault.is_loss),
        *warehouse_faults,
        *_record_faults(workspace, history),
        *_line_end_faults(workspace, history),
        *(fault for fault in file_faults if not fault.is_loss),
    ]
    if any(fault.cure == RUN_REBUILD for fault in warehouse_faults):
        # Publishing needs a warehouse, and rebuilding mends as much.
        return [fault._replace(cure=RUN_REBUILD) if fault.cure == RUN_PUBLISH else fault for fault in faults]
    return faults


def _settings_faults(workspace: Workspace) -> Iterator[Fault]:
    """A fault if regwacc.toml, or a methodology that it lists, cannot be read."""
    try:
        read_config(workspace.config)
        methodologies(workspace, [])
    except RegwaccError as error:
        yield Fault(workspace.config.name, f"cannot be used: {str(error).rstrip('.')}", "Correct it, or restore it.")


def _is_database_whole(path: Path) -> bool:
    """Whether every block can be read. A fault of this machine, such as a held file, is an error and not damage."""
    try:
        with inspecting(path) as connection:
            read_every_block(connection)
    except MachineFault:
        raise
    except RegwaccError:
        return False
    return True


def _warehouse_faults(workspace: Workspace, history: History, faulty_paths: set[str]) -> Iterator[Fault]:
    """What is wrong with the newest database and with the spare."""
    path = workspace.pending if workspace.pending.exists() else workspace.warehouse
    copy = history.copies.get(path)
    if not path.exists():
        yield Fault(path.name, "is missing", RUN_REBUILD)
    elif not _is_database_whole(path) or copy is None:
        yield Fault(path.name, "is damaged", RUN_REBUILD)
    elif copy.lines != history.record.lines[: len(copy.lines)]:
        yield Fault(path.name, "records other loads than the archive does", RUN_REBUILD)
    else:
        with workspace.read():  # refuses one from a newer regwacc
            pass
        if lacking := _lacking_from_copy(workspace, history, copy, faulty_paths):
            yield Fault(path.name, f"is an older copy, without {listing(lacking)}", RUN_PUBLISH)
        if path == workspace.pending:
            yield Fault(path.name, "is not yet published", f"Close whatever has the warehouse open. {RUN_PUBLISH}")
    if workspace.spare.exists() and not _is_database_whole(workspace.spare):
        yield Fault(workspace.named(workspace.spare), "is damaged", RUN_PUBLISH)


def _lacking_from_copy(
    workspace: Workspace, history: History, copy: WorkspaceRecord, faulty_paths: set[str]
) -> list[str]:
    """In words, the events and the sound determinations that a database's copy of the record lacks."""
    lacking = []
    if copy.lines != history.record.lines:
        lacking.append(describe_events(history.events[len(copy.lines) :]))
    for name in determinations_by_name(workspace.determinations):
        if name not in copy.determinations and f"determinations/{name}" not in faulty_paths:
            lacking.append(f"the determination {name}")
    return lacking


def _record_faults(workspace: Workspace, history: History) -> Iterator[Fault]:
    """Faults in the manifest and the registers that another copy of the record can mend."""
    if history.manifest_problem and not history.losses:
        yield Fault(MANIFEST, history.manifest_problem, RUN_PUBLISH)
    for path in register_paths(workspace):
        if path not in history.copies:
            yield Fault(workspace.named(path), "is damaged", RUN_PUBLISH)


def _line_end_faults(workspace: Workspace, history: History) -> Iterator[Fault]:
    """One fault for each folder in which files have had their line ends changed."""
    n_files_by_folder = Counter(path.parent for path in files_with_changed_line_ends(workspace, history.events))
    for folder, n_files in n_files_by_folder.items():
        yield Fault(workspace.named(folder), f"{LINE_ENDS_CHANGED}, in {n_files} of its files", RUN_PUBLISH)
