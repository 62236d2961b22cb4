"""Git changes line ends unless it is told not to, and a checksum notices."""

from pathlib import Path

from ..folder import Workspace
from ..safe_writes import sha256, write_whole

CHANGED = "has had its line ends changed, as git does for Windows"
NOTE = "# regwacc knows these files by their checksums, so git must leave their line ends alone.\n"
RULES = ("archive/** -text", "determinations/** -text", "inbox/** -text")


def as_written(data: bytes, digest: str) -> bytes | None:
    """The bytes that have this checksum, if they differ from these in line ends at most."""
    if sha256(data) == digest:
        return data
    unix = data.replace(b"\r\n", b"\n")
    return next((form for form in (unix, unix.replace(b"\n", b"\r\n")) if sha256(form) == digest), None)


def state_of(path: Path, digest: str) -> str | None:
    """What is wrong with a file, in words that follow its name."""
    if not path.is_file():
        return "is missing"
    written = as_written(data := path.read_bytes(), digest)
    return "is damaged" if written is None else None if written == data else CHANGED


def guard_line_ends(workspace: Workspace) -> None:
    """A user's own .gitattributes is left alone; one in each folder then overrules it there."""
    if not (top := workspace.root / ".gitattributes").exists():
        write_whole(top, (NOTE + "".join(f"{rule}\n" for rule in RULES)).encode())
    elif not top.read_text("utf-8", "replace").rstrip().endswith("\n".join(RULES)):
        for folder in (workspace.archive, workspace.determinations, workspace.inbox):
            if not (folder / top.name).exists():
                write_whole(folder / top.name, f"{NOTE}* -text\n".encode())
