"""The rows under a header that hold data, without blank rows, a row of units, comments and footers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...model.errors import RegwaccError
from ...model.frames import listing
from ..formats.delimited import SPACES
from .dates import split_date
from .grid import HEAD_ROWS, Column, Grid, as_text, is_error_value, is_missing, place
from .headers import parse_header
from .numbers import split_number

_SUMMARY = r"(grand |sub-?)?totals?\b|(sum|average|mean|median|count|min|max|highest|lowest)\b"
_REMARK = re.compile(
    rf"(?i){_SUMMARY}|[#*©]|//|[-=_ :|]{{3,}}$|\(?\d+ (rows?|records?)\b"
    r"|(end of|page|sources?|notes?|generated|exported|downloaded|printed|created|disclaimer|copyright)\b"
)
# A summary of the rows above, or a row that was turned into a comment. "#2 feeder" is neither.
_NO_NAME = re.compile(rf"(?i){_SUMMARY}|//|#(?!\d{{1,3}}( |$))")


@dataclass
class Body:
    grid: Grid
    headers: list[str]
    rows: Any  # positions in the grid
    units: list[str | None]

    def column(self, position: int, header: str | None = None) -> Column:
        cells = self.grid.cells[self.rows, position].tolist()
        return Column(self.grid, header or self.headers[position], self.rows, cells)

    @property
    def row_numbers(self) -> Any:
        return self.rows + self.grid.first_row


def body_under(
    grid: Grid, header_row: int, headers: list[str], date_position: int | None, required: Sequence[int] = ()
) -> Body:
    """Rows are only ever passed over if they cannot be data, and the grid's notes name them.

    A row that fills all the `required` positions is data, even if it begins as a total would.
    """
    below = grid.cells[header_row + 1 :]
    is_filled = below != ""
    is_headed = np.array([bool(header) or position == date_position for position, header in enumerate(headers)])
    by_column = np.ascontiguousarray(is_filled.T)  # several times faster to look along
    rows = np.flatnonzero(by_column[is_headed].any(axis=0)) + header_row + 1
    _note_unheaded(grid, header_row, np.flatnonzero(~is_headed & by_column.any(axis=1)))
    units = [parse_header(header).unit for header in headers]
    suspects = _undated(Column(grid, "", rows, grid.cells[rows, date_position or 0].tolist()))
    skipped, blank, in_footer, last = [], [], True, len(rows) - 1
    for row in suspects[::-1].tolist():
        in_footer = in_footer and row == rows[last]
        last -= 1
        if date_position is not None and split_date(grid.cells[row, date_position]):
            in_footer = False
            continue
        texts = grid.texts(row)
        if not any(texts):
            blank.append(row)
        elif row == rows[0] and (stated := units_row(texts)):
            units = [new or old for new, old in zip(stated, units, strict=True)]
            skipped.append(row)
        elif texts == grid.texts(header_row) or all(map(is_error_value, filter(None, texts))):
            skipped.append(row)
        elif (
            required
            and all(texts[position] for position in required)
            and not texts[0].startswith(("#", "//", "--", ":-"))
        ):
            in_footer = False
        elif _is_remark(texts, sum(map(bool, headers)), in_footer) and not (
            date_position is None and _is_named_row(texts)
        ):
            skipped.append(row)
        else:
            in_footer = False
    if skipped:
        numbers = [row + grid.first_row for row in reversed(skipped)]
        grid.notes.append(f"Passed over as units, remarks or footers: row(s) {listing(numbers)}.")
    if skipped or blank:
        rows = np.setdiff1d(rows, skipped + blank, assume_unique=True)
    body = Body(grid, headers, rows, units)
    _check_widths(body)
    return body


def _note_unheaded(grid: Grid, header_row: int, positions: Any) -> None:
    places = []
    for position in positions.tolist():
        cells = grid.cells[header_row + 1 :, position]
        rows = np.flatnonzero(cells != "")[:HEAD_ROWS].tolist()
        numbers = {row: text for row in rows if split_number(text := as_text(cells[row]))}
        is_row_count = len(numbers) > 1 and any(all(n == str(row + k) for row, n in numbers.items()) for k in (0, 1))
        if numbers and not is_row_count:
            row, first = next(iter(numbers.items()))
            places.append(f"{first} in row {row + header_row + 1 + grid.first_row}")
    if places:
        grid.notes.append(f"Not used, for want of a heading: the column(s) with {listing(places)}.")


def _undated(column: Column) -> Any:
    """The rows that might not be data: those with text that does not start and end with a digit."""
    if (joined := column.joined()) and re.fullmatch(r"(?:[0-9][0-9./-]*+\n)*+", joined):
        return column.rows[:0]
    doubtful = {c for c in set(column.cells) if isinstance(c, str) and not (c[:1].isdigit() and c[-1:].isdigit())}
    return column.rows[np.fromiter(map(doubtful.__contains__, column.cells), bool, len(column.rows))]


def _has_value(texts: list[str]) -> bool:
    return any(split_number(text) or split_date(text) for text in texts)


def units_row(texts: list[str]) -> list[str | None] | None:
    """The units, if the row says only what each column holds."""
    units = [parse_header(f"x {text}").unit for text in texts]
    is_label = [
        is_missing(text)
        or bool(re.fullmatch(r"(?i)[\[(].*[\])]|units?|text|date|number|years?|string", text))
        or parse_header(f"x {text}").name == "x"
        for text in texts
    ]
    return units if all(is_label) else None


def _is_named_row(texts: list[str]) -> bool:
    """A name such as "Notes 2031" begins as a remark does, but has figures beside it."""
    return not _NO_NAME.match(next(filter(None, texts))) and sum(bool(split_number(text)) for text in texts[1:]) >= 2


def _is_remark(texts: list[str], n_headers: int, in_footer: bool) -> bool:
    filled = [text for text in texts if text]
    if filled[0].startswith(("#", "//", "---", ":--")) and not is_missing(filled[0]):
        return not is_error_value(filled[0])
    if not in_footer:
        return False
    if _REMARK.match(filled[0]):
        return len(filled) < n_headers or not _has_text(filled[1:]) or n_headers <= 3
    return " " in filled[0] and len(filled) <= max(n_headers // 2, 1) and not _has_value(filled)


def _has_text(texts: list[str]) -> bool:
    return any(not is_missing(text) and not split_number(text) for text in texts)


def _check_widths(body: Body) -> None:
    """In delimited text, a stray separator moves every later cell under the wrong header."""
    grid = body.grid
    if grid.widths is None or not len(body.rows):
        return
    width = max(position for position, header in enumerate(body.headers) if header) + 1
    is_wrong = grid.widths[body.rows] != width if grid.separator == SPACES else grid.widths[body.rows] > width
    for row in body.rows[is_wrong]:
        if grid.separator == SPACES or any(as_text(cell) for cell in grid.cells[row, width:]):
            raise ragged_row(body, row, width)


def ragged_row(body: Body, row: int, width: int) -> RegwaccError:
    return RegwaccError(
        f"{place(body.grid.label, row + body.grid.first_row)}: there are {body.grid.widths[row]} cells under {width}"
        " headers. Give each header one cell, and put quotation marks around any cell that holds the separator."
    )
