"""Adding an import profile to regwacc.toml, and leaving the rest of that file as its owner wrote it."""

import re
import tomllib

from ..store.folder import Workspace
from ..store.safe_writes import write_whole


def save_profile(workspace: Workspace, profile: str) -> str:
    """What to tell the user. It goes above the other profiles, since the first that matches is the one used."""
    try:
        text = workspace.config.read_bytes().decode("utf-8-sig")
        line_end = "\r\n" if "\r\n" in text else "\n"
        # Comments just above a profile belong to it.
        first = re.search(r"(?m)(^#.*\n)*^[ \t]*\[\[imports\]\]", text)
        at = first.start() if first else len(text)
        changed = text[:at] + f"\n{profile}\n\n".replace("\n", line_end) + text[at:]
        tomllib.loads(changed)
        write_whole(workspace.config, changed.encode())
    except (OSError, UnicodeError, tomllib.TOMLDecodeError):
        return "regwacc.toml could not be changed. Paste those lines into it yourself."
    return "Saved in regwacc.toml."
