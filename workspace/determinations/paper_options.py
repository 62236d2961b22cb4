"""Reading the analyst's own text and the house template, for the decision paper."""

from pathlib import Path
from typing import TYPE_CHECKING

from ...model.errors import OptionError, RegwaccError
from ...sources.cells.encodings import decode
from ...sources.limits import check_size

if TYPE_CHECKING:
    from ...reports.paper.draft import PaperOptions


def paper_options(out: Path, is_full: bool, text: Path | None, template: Path | None) -> "PaperOptions | None":
    """None unless `out` is a Word file. The report and the workbook are always full."""
    if out.suffix.lower() != ".docx":
        if text or template:
            raise OptionError("--text and --template are for the paper. End the name given to --out in .docx.")
        return None
    from ...reports.paper.draft import PaperOptions  # slow to import

    if template and template.resolve() == out.resolve():
        raise OptionError(f"--out {out.name} would overwrite the template. Give it another name.")
    words = (text.name, decode(_read("--text", text), text.name, None)[0]) if text else None
    return PaperOptions(is_full, words, (template.name, _read("--template", template)) if template else None)


def _read(option: str, path: Path) -> bytes:
    try:
        check_size(path.name, path.stat().st_size)
        return path.read_bytes()
    except OSError as error:
        raise RegwaccError(f"{option} {path} cannot be read ({error.strerror}). Check the path, or close it.") from None
