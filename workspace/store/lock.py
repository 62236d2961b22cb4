"""The lock that lets only one command at a time write to a workspace."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from filelock import FileLock, Timeout

from ...model.errors import RegwaccError
from .folder import Workspace

log = logging.getLogger("regwacc")
LOCK_WAIT_SECONDS = 1800


@contextmanager
def write_lock(workspace: Workspace) -> Iterator[None]:
    """Hold the workspace's lock, waiting up to `LOCK_WAIT_SECONDS` for another command to let it go."""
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
