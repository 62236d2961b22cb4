"""Holding every archived and frozen file to its checksum, and mending those that the checksum can prove."""

import logging
from collections.abc import Iterator, Sequence
from pathlib import Path

from ...model.errors import RegwaccError
from ...sql.inputs import Event
from .archive import set_aside
from .faults import ACCEPT_LOSS, RUN_PUBLISH, Fault, loss_fault
from .folder import Workspace
from .frozen import (
    CHECKSUMS,
    determination_checksum,
    determination_folders,
    determinations_by_name,
    frozen_damage,
    frozen_name,
    listed_digests,
)
from .history import History
from .line_ends import LINE_ENDS_CHANGED, file_problem, with_original_line_ends
from .loaded_rows import LoadedRows, row_files
from .safe_writes import write_whole

log = logging.getLogger("regwacc")


def loads_in(events: Sequence[Event]) -> list[Event]:
    """The events that are loads, withdrawn or not."""
    return [event for event in events if event["event"] == "load"]


def loads_in_force(events: Sequence[Event]) -> list[Event]:
    """The loads that have not been withdrawn."""
    withdrawn = {event["load_id"] for event in events if event["event"] == "withdrawal"}
    return [load for load in loads_in(events) if load["position"] not in withdrawn]


def _expected_digests(workspace: Workspace, events: Sequence[Event]) -> dict[Path, str]:
    """The SHA-256 that each load's original file, and each determination's files, should have."""
    digests = {workspace.archive / load["sha256"]: load["sha256"] for load in loads_in(events)}
    for folder in determination_folders(workspace.determinations):
        listed = listed_digests(folder)
        digests |= {path: listed[path.name] for path in folder.iterdir() if path.name in listed}
        if listed:
            digests[folder / CHECKSUMS] = determination_checksum(folder)
    return digests


def files_with_changed_line_ends(workspace: Workspace, events: Sequence[Event]) -> dict[Path, bytes]:
    """Each file that differs from its checksum only in line ends, with what it should hold."""
    originals = {}
    for path, digest in _expected_digests(workspace, events).items():
        if not path.is_file():
            continue
        data = path.read_bytes()
        original = with_original_line_ends(data, digest)
        if original and original != data:
            originals[path] = original
    return originals


def mend_line_ends(workspace: Workspace, events: Sequence[Event]) -> None:
    """Give each archived or frozen file its original line ends back, and say how many needed it."""
    originals = files_with_changed_line_ends(workspace, events)
    for path, data in originals.items():
        write_whole(path, data)
    if originals:
        log.warning(f"Restored the line ends of {len(originals)} files, which git or an editor had changed.")


def discard_damaged_rows(workspace: Workspace, events: Sequence[Event], loads: Sequence[Event]) -> None:
    """Set aside these loads' damaged files of rows, so that publishing writes them again from the draft."""
    files_by_load = row_files(events)
    for load in loads:
        for name in files_by_load.get(load["position"], {}).values():
            path = workspace.archive / name
            if path.exists() and file_problem(path, name):
                set_aside(workspace, path)


def archive_faults(workspace: Workspace, events: Sequence[Event], loads: Sequence[Event]) -> Iterator[Fault]:
    """What is wrong with these loads' files of rows and original files. An original's line ends do not count."""
    files_by_load = row_files(events)
    ids_in_force = {load["position"] for load in loads_in_force(events)}
    with LoadedRows(workspace, events) as loaded_rows:
        for load in loads:
            load_id, path = load["position"], f"archive/{load['sha256']}"
            title = f"{load['file_name']} (load {load_id})"
            for name in dict.fromkeys(files_by_load.get(load_id, {}).values()):
                if problem := file_problem(workspace.archive / name, name):
                    yield Fault(f"archive/{name}", f"{problem}; it holds the rows read from {title}", RUN_PUBLISH)
            problem = file_problem(workspace.root / path, load["sha256"])
            if problem in (None, LINE_ENDS_CHANGED):
                continue
            restore = f"Copy the original, or a backup, to that name. If there is none, run {ACCEPT_LOSS}."
            if load_id not in ids_in_force:
                yield Fault(path, f"{problem}; it is {title}, which was withdrawn", restore)
            elif loaded_rows.as_first_read(load) is None:
                yield Fault(path, f"{problem}; it is {title}, whose rows are lost too", restore, is_loss=True)
            else:
                cure = f"Load the original again with `regwacc load`. If it is gone, run `regwacc withdraw {load_id}`."
                yield Fault(path, f"{problem}; it is {title}", cure)


def missing_determination_faults(workspace: Workspace, history: History) -> Iterator[Fault]:
    """A loss for each determination that is on record but has no folder. One that was only renamed is no loss."""
    folders, checksums = determinations_by_name(workspace.determinations), history.record.determinations
    for name in sorted(checksums.keys() - folders.keys()):
        if not any(_is_whole_copy(folder, checksums[name]) for folder in folders.values()):
            yield loss_fault(f"determinations/{name}", "was frozen, but is missing")


def _is_whole_copy(folder: Path, checksum: str) -> bool:
    """Whether a folder holds the determination with this checksum. Every write asks, so its files are read last."""
    return (folder / CHECKSUMS).is_file() and determination_checksum(folder) == checksum and not frozen_damage(folder)


def determination_faults(workspace: Workspace, history: History) -> Iterator[Fault]:
    """Each determination that is missing, damaged, renamed or replaced. Changed line ends do not count."""
    yield from missing_determination_faults(workspace, history)
    for name, folder in determinations_by_name(workspace.determinations).items():
        path, damage = f"determinations/{name}", frozen_damage(folder)
        recorded_checksum = history.record.determinations.get(name)
        if damage and history.copies and not recorded_checksum:
            cure = "If it is a sync tool's copy, move it out of determinations/. If not, copy it again."
            yield Fault(path, "is not a whole determination, and none was frozen here under that name", cure)
        elif damage:
            yield loss_fault(path, damage)
        elif frozen_name(folder) != name:
            cure = "Give it that name back; or, if it is a copy, move it out of determinations/."
            yield Fault(path, f'was frozen as "{frozen_name(folder)}"', cure)
        elif recorded_checksum and recorded_checksum != determination_checksum(folder):
            yield loss_fault(path, "does not hold the files that were frozen under that name")


def require_whole_archive(workspace: Workspace, events: Sequence[Event]) -> None:
    """Refuse to freeze if a load in force has a faulty file, since the determination could not then be verified."""
    mend_line_ends(workspace, events)
    if faults := list(archive_faults(workspace, events, loads_in_force(events))):
        lines = "".join(f"\n- {fault} {fault.cure}" for fault in faults)
        raise RegwaccError(f"Nothing was frozen, because the archive could not prove it:{lines}")
