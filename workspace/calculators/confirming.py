"""Writing the file in which a user confirms a methodology's unconfirmed values."""

import os
import re
from pathlib import Path

from ...model.errors import RegwaccError
from ...sources.settings.confirmations import file_to_fill_in
from ...sources.settings.methodologies import SHIPPED, locate, resolve
from ..store.safe_writes import write_whole


def write_confirmations(name_or_file: str, folder: Path, out: Path | None = None) -> tuple[Path, int]:
    """Gives the file, by default NAME-confirmed.toml in `folder`, and how many values it asks about."""
    methodology, sources = resolve(name_or_file, folder)
    if not methodology.unconfirmed:
        raise RegwaccError(f"{methodology.name} has no unconfirmed value, so nothing was written.")
    out = out or folder / f"{methodology.name}-confirmed.toml"
    if out.suffix != ".toml" or out.stem in SHIPPED or not re.fullmatch(r"\w[\w .+-]{0,79}", out.stem):
        raise RegwaccError(
            f"--out {out.name}: give a plain name of your own that ends in .toml, such as our-rules.toml."
        )
    if out.exists():
        raise RegwaccError(f"{out} exists already, and was left as it is. Choose another name with --out.")
    parent = name_or_file
    if parent not in SHIPPED:
        parent = Path(os.path.relpath(locate(name_or_file, folder) or "", out.resolve().parent)).as_posix()
    write_whole(out, file_to_fill_in(methodology, parent, out.stem, sources).encode())
    return out, len(methodology.unconfirmed)
