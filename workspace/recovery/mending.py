"""The two cures that `check` prescribes: publishing again, and rebuilding the warehouse from the archive."""

import shutil
from contextlib import suppress

from ..publishing import publish
from ..store.archive import path_to_set_aside, read_manifest
from ..store.damage import loads_in
from ..store.drafts import drafting
from ..store.folder import Workspace


def publish_pending(workspace: Workspace) -> bool:
    """Publish what was kept back, and mend whatever the workspace's own copies and checksums can."""
    with drafting(workspace, is_mending=True):
        return publish(workspace)


def rebuild(workspace: Workspace, accept_loss: bool = False) -> int:
    """Make the warehouse again from the most complete record that there is. Gives the number of loads."""
    with drafting(workspace, is_from_scratch=True, accept_loss=accept_loss):
        for path in (workspace.warehouse, workspace.pending):
            with suppress(PermissionError, FileNotFoundError):
                shutil.copyfile(path, path_to_set_aside(workspace, path))
        publish(workspace)
        return len(loads_in(read_manifest(workspace)))
