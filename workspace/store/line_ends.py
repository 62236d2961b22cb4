"""Telling a file whose line ends git has changed from a damaged one, and telling git to leave them alone."""

from pathlib import Path

from .folder import Workspace
from .safe_writes import sha256, write_whole

LINE_ENDS_CHANGED = "has had its line ends changed, as git does for Windows"
NOTE = "# regwacc knows these files by their checksums, so git must leave their line ends alone.\n"
RULES = ("archive/** -text", "determinations/** -text", "inbox/** -text")


def with_original_line_ends(data: bytes, digest: str) -> bytes | None:
    """`data` with whichever line ends give it this SHA-256: its own, Unix's or Windows's. None if none do."""
    if sha256(data) == digest:
        return data
    return next((candidate for candidate in _with_other_line_ends(data) if sha256(candidate) == digest), None)


def digests_with_any_line_ends(data: bytes) -> set[str]:
    """The SHA-256 of `data` with its own line ends, with Unix's and with Windows's."""
    return {sha256(candidate) for candidate in (data, *_with_other_line_ends(data))}


def _with_other_line_ends(data: bytes) -> list[bytes]:
    unix = data.replace(b"\r\n", b"\n")
    return [candidate for candidate in (unix, unix.replace(b"\n", b"\r\n")) if candidate != data]


def file_problem(path: Path, digest: str) -> str | None:
    """What is wrong with a file that should have this SHA-256, in words that follow its name. None if nothing is."""
    if not path.is_file():
        return "is missing"
    data = path.read_bytes()
    original = with_original_line_ends(data, digest)
    if original is None:
        return "is damaged"
    if original != data:
        return LINE_ENDS_CHANGED
    return None


def guard_line_ends(workspace: Workspace) -> None:
    """Write the .gitattributes that stops git from changing the line ends of files that have checksums.

    A user's own .gitattributes is left alone; one in each folder then overrules it there.
    """
    attributes = workspace.root / ".gitattributes"
    if not attributes.exists():
        write_whole(attributes, (NOTE + "".join(f"{rule}\n" for rule in RULES)).encode())
    elif not attributes.read_text("utf-8", "replace").rstrip().endswith("\n".join(RULES)):
        for folder in (workspace.archive, workspace.determinations, workspace.inbox):
            if not (folder / attributes.name).exists():
                write_whole(folder / attributes.name, f"{NOTE}* -text\n".encode())
