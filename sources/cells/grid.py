"""A sheet of cells, whatever kind of file it came from."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from ...model.errors import RegwaccError
from ..limits import check_shape

HEAD_ROWS = 60  # headers are looked for this far down
MISSING = frozenset("- -- --- – — . .. ... na n/a n.a. n.a nan nat null none nil nd missing <na> \\n".split())
_INVISIBLE = re.compile("[\x00\u00ad\u200b-\u200f\u202a-\u202e\u2060\ufeff]")
_SIMPLE = re.compile("[0-9A-Za-z./-]*")  # as most cells are, with nothing to tidy


@dataclass
class Grid:
    name: str
    cells: Any  # a 2-D array of text, numbers, dates and flags, with "" for a blank
    sheet: str | None = None
    separator: str | None = None
    widths: Any = None  # in delimited text, how many cells each row had
    first_row: int = 1  # the number that the user's own program shows beside the first row
    notes: list[str] = field(default_factory=list)
    has_other_sheets: bool = False

    @property
    def label(self) -> str:
        return f'{self.name}, sheet "{self.sheet}"' if self.sheet else self.name

    @cached_property
    def head(self) -> list[list[str]]:
        """The first rows as text."""
        return [[as_text(cell) for cell in row] for row in self.cells[:HEAD_ROWS]]

    def texts(self, row: int) -> list[str]:
        return [as_text(cell) for cell in self.cells[row]]


def padded(name: str, rows: Sequence[Sequence[Any]]) -> Any:
    """Ragged rows as a rectangle."""
    width = max(map(len, rows), default=0)
    check_shape(name, len(rows), width)
    if min(map(len, rows), default=0) < width:
        rows = [row if len(row) == width else [*row, *[""] * (width - len(row))] for row in rows]
    return np.fromiter(chain.from_iterable(rows), object, len(rows) * width).reshape(len(rows), width)


@dataclass(frozen=True)
class Column:
    """The cells under one header, in the rows that hold data."""

    grid: Grid
    header: str
    rows: Any
    cells: list[Any]

    def where(self, cell: Any) -> str:
        """The place of the first cell with this content."""
        return place(self.grid.label, self.row_of(cell), self.header)

    def row_of(self, cell: Any) -> int:
        return int(self.rows[self.cells.index(cell)]) + self.grid.first_row

    def refusal(self, cell: Any, problem: str) -> RegwaccError:
        return RegwaccError(f"{self.where(cell)}: {quoted(as_text(cell))} {problem}")

    def joined(self) -> str | None:
        """All the cells as lines, if all are text. One pattern match on this spares a call for each cell."""
        try:
            return "\n".join(self.cells) + "\n"
        except TypeError:
            return None


def place(label: str, row: int, header: str | None = None) -> str:
    return f"{label}, row {row}" + (f", column {quoted(header)}" if header else "")


def quoted(text: str) -> str:
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'


def as_text(cell: Any) -> str:
    """A cell as a person would read it, without the marks that programs add to protect it."""
    if isinstance(cell, float):
        return "" if cell != cell else f"{cell:.15g}"
    if isinstance(cell, datetime):
        return cell.date().isoformat()
    if isinstance(cell, date):
        return cell.isoformat()
    if isinstance(cell, str) and _SIMPLE.fullmatch(cell):
        return str(cell)
    text = " ".join(_INVISIBLE.sub("", unicodedata.normalize("NFC", str(cell))).split())
    return re.sub(r"""^="(.*)"$|^'(?=[=+@\d-])""", lambda match: match[1] or "", text)


def is_missing(text: str) -> bool:
    """Blank, or one of the usual marks, Bloomberg's and Datastream's among them."""
    return not text or text.casefold() in MISSING or text.upper().startswith(("#N/A", "#NA", "$$ER"))


def is_error_value(text: str) -> bool:
    """What a spreadsheet shows for a broken formula, such as #VALUE!, or for a column that is too narrow."""
    return bool(re.fullmatch(r"#[A-Z/0]+[!?]?|#{3,}", text))
