"""Paths as a Unix shell would pass them. Windows' shells leave *, ? and ~ to the program."""

import glob
import os
from collections.abc import Sequence
from pathlib import Path

from ...model.errors import RegwaccError

# How the names start of hidden files, and of those that Excel and the system leave beside the user's.
HIDDEN = (".", "~$", "__MACOSX", "Thumbs.db", "desktop.ini")


def expanded(paths: Sequence[Path]) -> list[Path]:
    """Each path, or what it matches in order of name. A path that exists is never taken for a pattern."""
    return [match for path in paths for match in _matches(path)]


def one_path(path: Path) -> Path:
    """The path, or the only one that it matches."""
    first, *others = _matches(path)
    if others:
        raise RegwaccError(f"{path} matches {len(others) + 1} files, and this command takes one. Name that one.")
    return first


def _matches(path: Path) -> list[Path]:
    if os.path.lexists(path):
        return [path]
    if '"' in str(path):  # Windows reads the end of "my data\" as a quotation mark within the name
        raise RegwaccError(f"{path} does not exist. If you quoted a path that ends in a backslash, leave that off.")
    pattern = os.path.expanduser(path)  # noqa: PTH111, as Path's own fails on a name such as ~$yields.xlsx
    if "*" not in pattern and "?" not in pattern:
        return [Path(pattern)]
    # Brackets are common in real names, such as "yields [1].csv", so they stand for themselves.
    found = map(Path, glob.glob(pattern.replace("[", "[[]"), recursive=True))  # noqa: PTH207, as it may be absolute
    matches = sorted(match for match in found if not match.name.startswith(HIDDEN))
    if not matches:
        raise RegwaccError(f"No file matches {path}. Check the path.")
    return matches
