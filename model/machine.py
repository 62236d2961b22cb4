"""Telling a fault of this machine, such as a full disk, from a fault of the file that was being read."""

import errno
import re

from .errors import RegwaccError

# DuckDB gives no error number, only the system's words.
_SHORTAGE = re.compile(
    "No space left|File too large|Disk quota|not enough space|Too many open files|Read-only file system|Out of Memory"
)


class MachineFault(RegwaccError):
    """This machine could not do the work, which says nothing of the health of the files."""


def machine_cause(error: BaseException | None) -> str | None:
    """In the system's words, the fault of this machine that led to an error. None if there was none."""
    while error is not None:
        if isinstance(error, MemoryError):
            return "out of memory"
        # Readers of damaged bytes raise OSError too: with no number, or from a seek to nowhere.
        is_from_system = isinstance(error, OSError) and error.errno not in (None, errno.EINVAL)
        is_from_duckdb = "duckdb" in type(error).__module__ and _SHORTAGE.search(str(error))
        if is_from_system or is_from_duckdb or isinstance(error, ImportError):
            return str(error)
        error = error.__cause__ or next((one for one in error.args if isinstance(one, OSError)), None)
    return None


def refuse_to_blame(name: str, error: BaseException) -> None:
    """Raise a `MachineFault` if it was this machine that failed while it read the file of this name."""
    if isinstance(error, MachineFault):
        raise error
    if cause := machine_cause(error):
        raise MachineFault(
            f"This machine could not finish reading {name}: {cause}\nThat is no sign of damage. Check the free memory,"
            " the space in the temporary folder and the file's permissions, then run the command again."
        ) from None
