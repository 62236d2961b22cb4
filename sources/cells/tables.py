"""Finding the table on a sheet: its blocks, its row of headings, and the date column that each series belongs to."""

import re
from dataclasses import replace
from functools import cache, lru_cache
from itertools import chain, islice, pairwise, takewhile
from typing import Any

import numpy as np

from ...model.errors import RegwaccError
from ...model.units import LOW_PRICE
from .data_rows import units_row
from .dates import split_date
from .grid import Grid, as_text, is_error_value, is_missing, place, quoted
from .headers import is_named, parse_header
from .numbers import split_number

SAMPLE = 200  # cells that are looked at to tell what a column holds
_NOTE_LABEL = re.compile(
    r"(?i)(units?( multiplier| of measure)?|(last )?updated?|(publication|release) date|source|frequency|decimals"
    r"|category|comments?|methodology|multiplier|scale|seasonal adjustment|time format)\W*"
)
_SERIAL = re.compile(r"[2-6]\d{4}|(19|20)\d\d[01]\d[0-3]\d")  # Excel's count of days, or 20150803


@lru_cache(maxsize=4096)
def is_number(text: str) -> bool:
    return bool(split_number(text)) and not re.fullmatch(r"\d{1,4}([./-])\d{1,2}\1\d{1,4}", text)


@lru_cache(maxsize=4096)
def is_date(text: str) -> bool:
    return bool(_SERIAL.fullmatch(text) or (not is_number(text) and split_date(text)))


def heads_dates(header: str) -> bool:
    return is_named(header, "date") or bool(re.search(r"(?i)\bdates?$", header))


def sample(grid: Grid, header_row: int, position: int) -> list[str]:
    cells = (cell for cell in grid.cells[header_row + 1 :, position] if cell != "")
    return [text for text in map(as_text, islice(cells, SAMPLE)) if not is_missing(text)]


def holds_numbers(texts: list[str]) -> bool:
    """A few cells that are not numbers are mistakes, which reading will place."""
    n_numbers = sum(map(is_number, texts))
    return n_numbers > 0 and (2 * n_numbers >= len(texts) or not any(" " in text for text in texts))


def heading_row(grid: Grid) -> int | None:
    """The row above the first run of dated values. Titles and "As of" lines are above it, or stand alone."""
    rows = [row for row, texts in enumerate(grid.head) if any(texts)]

    @cache
    def dated(row: int) -> set[int]:
        return {position for position, text in enumerate(grid.head[row]) if text and is_date(text)}

    def has_values(row: int) -> bool:
        return bool(dates := dated(row)) and any(is_number(t) for p, t in enumerate(grid.head[row]) if p != min(dates))

    def is_headed(row: int, by: int) -> bool:
        return by >= 0 and not dated(by) and any(heads_dates(grid.head[by][p]) for p in dated(row))

    runs = (r for r, below in pairwise(rows) if has_values(r) and (dated(r) & dated(below) or is_headed(r, r - 1)))
    first = next(chain(runs, filter(has_values, reversed(rows))), None)
    if first is None:  # the first values are far down, or there are none
        undated = ((row, below) for row, below in pairwise(rows) if not dated(row))
        return next((row for row, below in undated if any(heads_dates(grid.head[row][p]) for p in dated(below))), None)
    above = [row for row in reversed(rows) if row < first and not dated(row) & dated(first)]
    above = [row for row in above if not (_is_units(grid.head[row]) or _is_broken(grid.head[row]))]
    # A row of coupons or maturities may stand under the headings, and names nothing.
    n_figures = len(list(takewhile(lambda row: _has_figures(grid.head[row]) and not is_headed(first, row), above)))
    return next((row for row in above[n_figures : n_figures + 1] if is_headed(first, row)), above[0] if above else None)


def is_note_row(texts: list[str], label_position: int = 0) -> bool:
    """Whether it describes the series, with a unit or the time of an update, and so does not name them."""
    are_times = any(re.search(r"\d{4}.*\d:\d\d", text) for text in texts[label_position + 1 :])
    return are_times or bool(_NOTE_LABEL.fullmatch(texts[label_position]))


def _is_units(texts: list[str]) -> bool:
    return units_row(texts) is not None and not any(map(heads_dates, texts))


def _is_broken(texts: list[str]) -> bool:
    return all(map(is_error_value, filter(None, texts)))


def date_columns(grid: Grid, header_row: int) -> list[int]:
    """By heading or by content, since a vendor may head only the first."""
    return [
        position
        for position, header in enumerate(grid.head[header_row])
        if parse_header(header).name in ("date", "dates") or _are_dates(sample(grid, header_row, position), header)
    ]


def _are_dates(texts: list[str], header: str) -> bool:
    if not texts or not any(map(is_date, texts[:5])):
        return False
    dates = [text for text in texts if is_date(text)]
    if heads_dates(header) or 2 * len(dates) <= len(texts):
        return heads_dates(header)
    if not all(map(is_number, dates)):
        return True
    # An index or a volume can be as large as a serial date, but does not keep one direction in steps of days.
    steps = np.diff([int(text) for text in dates])
    is_ordered = bool((steps > 0).all() or (steps < 0).all())
    return is_ordered and (not header or (len(steps) >= 3 and np.median(np.abs(steps)) <= 31))


def side_tables(grid: Grid, header_row: int, dates: list[int]) -> set[int]:
    """The columns of undated blocks that begin with labels, such as a summary beside the data."""
    runs = (range(*run) for run in _runs((grid.cells[header_row:] != "").any(axis=0)))
    return {
        position
        for run in runs
        if not set(run) & set(dates) and (labels := sample(grid, header_row, run[0])) and not holds_numbers(labels)
        for position in run
    }


def are_same_days(grid: Grid, header_row: int, one: int, other: int) -> bool:
    """Whether two columns give the same dates, though perhaps as 2015-08-03 and as 03 Aug 2015."""

    def numbers(cell: Any) -> Any:
        written = split_date(cell)
        return (written.year, sorted((written.month, written.day))) if written else as_text(cell)

    rows = grid.cells[header_row + 1 :, [one, other]]
    return all(numbers(left) == numbers(right) for left, right in rows[rows[:, 0] != rows[:, 1]])


def first_row_of_figures(grid: Grid, header_row: int) -> int:
    """Publishers put rows of notes, such as a unit or the last update, between the headings and the figures."""
    for row in range(header_row + 1, min(header_row + 12, len(grid.head))):
        texts = [text for text in grid.head[row] if text]
        if texts and is_date(texts[0]) or (any(map(is_number, texts)) and any(map(is_date, texts))):
            return row
    return header_row + 1


def are_large(texts: list[str]) -> bool:
    """Too large for yields, which a dealer's sheet may also call prices."""
    wholes = [int(digits[0]) for text in texts if (digits := re.search(r"\d{1,9}", text))]
    return 2 * sum(whole >= LOW_PRICE for whole in wholes) > len(wholes)


def own_dates(grid: Grid, header_row: int, dates: list[int], series: list[int]) -> dict[int, int]:
    """Each series' date column: the only one, or the nearest on the side where they all stand."""
    if not series or all(are_same_days(grid, header_row, dates[0], other) for other in dates[1:]):
        return dict.fromkeys(series, dates[0])
    for sign in (1, -1):
        owners = {p: max((d for d in dates if sign * d < sign * p), key=lambda d: sign * d, default=-1) for p in series}
        if set(owners.values()) == set(dates):
            return owners
    raise RegwaccError(
        f"{place(grid.label, header_row + grid.first_row)}: there are {len(dates)} columns of dates that differ, and"
        f" their order does not show which belongs to {quoted(grid.head[header_row][series[0]])} and the other series."
        " Put each column of dates just left of its series, and remove any other."
    )


def title_lines(grid: Grid) -> list[str]:
    """The sheet's name, and the cells above the headings."""
    above = grid.head[: heading_row(grid) or 0]
    return [text.replace("_", " ") for text in (grid.sheet, *(text for line in above for text in line)) if text]


def title(grid: Grid) -> str:
    """Those lines as one text, after the file's name."""
    return " ".join([grid.name.replace("_", " "), *title_lines(grid)])


def has_dated_numbers(grid: Grid) -> bool:
    row = heading_row(grid)
    if row is None or not (dates := date_columns(grid, row)):
        return False
    return any(holds_numbers(sample(grid, row, p)) for p in range(grid.cells.shape[1]) if p not in dates)


def blocks(grid: Grid) -> list[Grid]:
    """The sheet cut at blank columns, and where a blank row is followed by new headings."""
    pieces = _stacked(grid)
    if len(pieces) < 2:
        pieces = _side_by_side(grid)
    return [grid] if len(pieces) < 2 else [block for piece in pieces for block in blocks(piece)]


def _stacked(grid: Grid) -> list[Grid]:
    is_filled = (grid.cells != "").any(axis=1)
    starts, has_values = [0], False
    for start, stop in _runs(is_filled):
        first_rows = [grid.texts(row) for row in range(start, min(stop, start + 10))]
        if has_values and not _has_figures(first_rows[0]):
            starts.append(start)
            has_values = False
        has_values = has_values or any(map(_has_figures, first_rows[1:]))
    return [_cut(grid, slice(start, stop), slice(None)) for start, stop in pairwise([*starts, len(is_filled)])]


def _side_by_side(grid: Grid) -> list[Grid]:
    return [_cut(grid, slice(0, None), slice(*run)) for run in _runs((grid.cells != "").any(axis=0))]


def _has_figures(texts: list[str]) -> bool:
    return any(is_number(text) or is_date(text) for text in texts if text)


def n_rows_of_figures(grid: Grid) -> int:
    return sum(map(_has_figures, grid.head))


def _runs(is_filled: Any) -> list[tuple[int, int]]:
    edges = np.flatnonzero(np.diff(np.concatenate([[False], is_filled, [False]]))).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def _cut(grid: Grid, rows: slice, columns: slice) -> Grid:
    widths = grid.widths[rows] if grid.widths is not None and columns == slice(None) else None
    return replace(
        grid, cells=grid.cells[rows, columns], widths=widths, first_row=grid.first_row + rows.start, notes=[]
    )


def cropped(grid: Grid) -> Grid:
    """Without the blank rows above its first cell, so that a table far down is still found."""
    if not len(grid.cells) or any(map(any, grid.head[:2])):
        return grid
    top = int(np.argmax((grid.cells != "").any(axis=1)))
    return replace(_cut(grid, slice(top, None), slice(None)), notes=grid.notes)
