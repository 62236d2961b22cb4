"""Holding every archived and frozen file to its checksum, and mending those that the checksum can prove."""

import logging
from collections.abc import Iterator, Sequence
from pathlib import Path

from ...model.errors import RegwaccError
from ...sql.inputs import Event
from ..determinations.frozen import (
    CHECKSUMS,
    checksum,
    determination_folders,
    frozen_damage,
    frozen_name,
    listed_digests,
)
from ..folder import Workspace
from ..inputs.archive import set_aside
from ..inputs.loaded_rows import LoadedRows, row_files
from ..safe_writes import write_whole
from .history import ACCEPT, Fault, History, loss
from .line_ends import CHANGED, as_written, state_of

log = logging.getLogger("regwacc")
PUBLISH = "Run `regwacc publish`."


def loads_in(events: Sequence[Event]) -> list[Event]:
    return [event for event in events if event["event"] == "load"]


def in_force(events: Sequence[Event]) -> list[Event]:
    withdrawn = {event["load_id"] for event in events if event["event"] == "withdrawal"}
    return [load for load in loads_in(events) if load["position"] not in withdrawn]


def changed_line_ends(workspace: Workspace, events: Sequence[Event]) -> dict[Path, bytes]:
    """Each file that differs from its checksum only in line ends, with what it should hold."""
    digests = {workspace.archive / load["sha256"]: load["sha256"] for load in loads_in(events)}
    for folder in determination_folders(workspace.determinations):
        listed = listed_digests(folder)
        digests |= {path: listed[path.name] for path in folder.iterdir() if path.name in listed}
        digests |= {folder / CHECKSUMS: checksum(folder)} if listed else {}
    changed = {}
    for path, digest in digests.items():
        if path.is_file() and (written := as_written(data := path.read_bytes(), digest)) and written != data:
            changed[path] = written
    return changed


def mend_line_ends(workspace: Workspace, events: Sequence[Event]) -> None:
    for path, data in (changed := changed_line_ends(workspace, events)).items():
        write_whole(path, data)
    if changed:
        log.warning(f"Restored the line ends of {len(changed)} files, which git or an editor had changed.")


def discard_damaged_rows(workspace: Workspace, events: Sequence[Event], loads: Sequence[Event]) -> None:
    """Publishing copies to the archive whichever rows it lacks."""
    files = row_files(events)
    for load in loads:
        for name in files.get(load["position"], {}).values():
            if state_of(path := workspace.archive / name, name) and path.exists():
                set_aside(workspace, path)


def archive_faults(workspace: Workspace, events: Sequence[Event], loads: Sequence[Event]) -> Iterator[Fault]:
    """Line ends apart, what is wrong with these loads' files and rows."""
    files, active = row_files(events), {load["position"] for load in in_force(events)}
    with LoadedRows(workspace, events) as stored:
        for load in loads:
            number, path = load["position"], f"archive/{load['sha256']}"
            named = f"{load['file_name']} (load {number})"
            states = {name: state_of(workspace.archive / name, name) for name in files.get(number, {}).values()}
            for name in (name for name, state in states.items() if state):
                yield Fault(f"archive/{name}", f"{states[name]}; it holds the rows read from {named}", PUBLISH)
            if (state := state_of(workspace.root / path, load["sha256"])) in (None, CHANGED):
                continue
            copy = "Copy the original, or a backup, to that name. If there is none, run"
            if number not in active:
                yield Fault(path, f"{state}; it is {named}, which was withdrawn", f"{copy} {ACCEPT}.")
            elif stored.as_first_read(load) is None:
                yield Fault(path, f"{state}; it is {named}, whose rows are lost too", f"{copy} {ACCEPT}.", True)
            else:
                cure = f"Load the original again with `regwacc load`. If it is gone, run `regwacc withdraw {number}`."
                yield Fault(path, f"{state}; it is {named}", cure)


def deleted_determinations(workspace: Workspace, history: History) -> Iterator[Fault]:
    present = {folder.name for folder in determination_folders(workspace.determinations)}
    for name in sorted(history.record.determinations.keys() - present):
        yield loss(f"determinations/{name}", "was frozen, but is missing")


def determination_faults(workspace: Workspace, history: History) -> Iterator[Fault]:
    """Line ends apart, what is wrong with each determination that there is or ever was."""
    yield from deleted_determinations(workspace, history)
    for folder in determination_folders(workspace.determinations):
        path, recorded = workspace.named(folder), history.record.determinations.get(folder.name)
        if damage := frozen_damage(folder):
            yield loss(path, damage)
        elif (name := frozen_name(folder)) != folder.name:
            cure = "Give it that name back; or, if it is a copy, move it out of determinations/."
            yield Fault(path, f'was frozen as "{name}"', cure)
        elif recorded and recorded != checksum(folder):
            yield loss(path, "does not hold the files that were frozen under that name")


def require_whole_archive(workspace: Workspace, events: Sequence[Event]) -> None:
    """A determination that cannot be verified on the day that it is frozen would be worth nothing."""
    mend_line_ends(workspace, events)
    if faults := list(archive_faults(workspace, events, in_force(events))):
        lines = "".join(f"\n- {fault} {fault.cure}" for fault in faults)
        raise RegwaccError(f"Nothing was frozen, because the archive could not prove it:{lines}")
