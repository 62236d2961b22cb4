"""Opening a workspace's determination. Its own checksums prove it whole; only the register proves it the same."""

import logging
from pathlib import Path

from ...model.errors import RegwaccError
from ...reports.snapshot import Snapshot
from .archive import RUN_CHECK
from .folder import Workspace
from .frozen import find_determination, name_of, read_determination
from .history import most_complete_history

log = logging.getLogger("regwacc")


def open_determination(workspace: Workspace, name: str) -> Snapshot:
    """The determination of this name, as it was frozen. It is an error if it is missing, damaged or replaced."""
    folder = find_determination(workspace.require().determinations, name)
    frozen = require_registered(workspace, folder, read_determination(folder))
    if frozen.name != name_of(folder):
        log.warning(f'warning: determinations/{folder.name} was frozen as "{frozen.name}". {RUN_CHECK}')
    return frozen


def require_registered(workspace: Workspace, folder: Path, frozen: Snapshot) -> Snapshot:
    """A folder's determination, unless the workspace recorded other files under its name."""
    if problem := register_problem(workspace, name_of(folder), frozen):
        raise RegwaccError(problem)
    return frozen


def register_problem(workspace: Workspace, name: str, frozen: Snapshot) -> str | None:
    """What to say if the workspace recorded other files under a determination's name. None if it did not."""
    # The databases come second, since on Windows a writer cannot replace one that is open.
    record = most_complete_history(workspace, reads_databases=False).record
    if name not in record.determinations:
        record = most_complete_history(workspace).record
    checksums = record.determinations
    if {checksums.get(name), checksums.get(str(frozen.name))} <= {None, frozen.checksum}:
        return None
    problem = f"determinations/{name} does not hold the files that the workspace recorded when it was frozen."
    if f"determinations/{name}" not in record.given_up:
        return f"{problem} Restore it from a backup."
    log.warning(f"warning: {problem} Their loss was accepted, and these are read in their place.")
    return None
