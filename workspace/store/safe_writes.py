"""Writing a file so that a crash leaves the old one or the new one, and never half of either."""

import hashlib
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

# On Windows a file cannot be moved or replaced while any program has it open. A scanner lets go within moments.
PAUSES_SECONDS = (0.05, 0.15, 0.3, 0.5, 1, 1)


class FileHeld(PermissionError):
    """A file stayed out of reach for longer than a scanner would hold it."""

    def __init__(self, path: Path) -> None:
        super().__init__(
            f"{path} is open in another program, such as a virus scanner, a backup or Excel, or is read-only."
            " Close that program, or let it finish"
        )
        self.path = path


def patiently(change: Callable[[], object], *paths: Path) -> None:
    """Try a change to these files until it is allowed. If it never is, name the first that is held, or the last."""
    for pause in (*PAUSES_SECONDS, 0):
        try:
            change()
            return
        except PermissionError:
            time.sleep(pause)
    raise FileHeld(next((path for path in paths[:-1] if _is_held(path)), paths[-1]))


def _is_held(path: Path) -> bool:
    try:
        path.replace(path)  # changes nothing, but Windows refuses it as it would any move
    except PermissionError:
        return True
    return False


def require_free(path: Path) -> None:
    """Wait briefly until a file, if it exists, could be moved or replaced."""
    with suppress(FileNotFoundError):
        move(path, path)


def move(source: Path, target: Path) -> None:
    """Put a file or folder in the place of `target` in one step, waiting briefly if either is held."""
    patiently(lambda: source.replace(target), source, target)


def sha256(data: bytes) -> str:
    """The SHA-256 of the bytes, in hexadecimal."""
    return hashlib.sha256(data).hexdigest()


def flush_to_disk(path: Path) -> None:
    """Wait until the file's contents would survive a power cut."""
    with path.open("rb+") as file:
        os.fsync(file.fileno())


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary name to write to, which takes the place of `path` if all goes well."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.partial")
    try:
        yield partial
        patiently(lambda: flush_to_disk(partial), partial)
        move(partial, path)
    finally:
        with suppress(OSError):  # the next write uses the same name
            partial.unlink()


def write_whole(path: Path, data: bytes) -> None:
    """Write a file in one step: a reader sees the old contents or the new."""
    with replacing(path) as partial:
        partial.write_bytes(data)
