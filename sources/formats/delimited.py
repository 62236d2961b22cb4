"""Text files as grids, by whichever separator they use."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, repeat

import numpy as np

from ...model.errors import RegwaccError
from ..cells.grid import Grid, padded, place
from ..limits import LONG_COLUMNS, check_cells, check_shape, check_values

SEPARATORS = ("\t", ";", "|", ",")
SPACES = " "
_DIGIT = re.compile(r"\d")


def text_grids(text: str, name: str) -> Iterator[Grid]:
    """The text split by each separator that it might use, likeliest first."""
    check_shape(name, text.count("\n"))
    if "```" in text:
        text = re.sub("(?m)^```.*$", "", text)
    if declared := re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE):
        yield _grid(text[declared.end() - 1 :], name, declared[1])
        return
    scores = {separator: _regularity(text[:20_000], separator) for separator in SEPARATORS}
    for separator in sorted((s for s in SEPARATORS if scores[s]), key=lambda s: -scores[s]):
        yield _grid(text, name, separator)
    lines = [line.strip() for line in text.split("\n")]
    for gap in (" {2,}", " +"):
        _check_before_splitting(name, sum(1 for _ in re.finditer(gap, text)), (re.split(gap, line) for line in lines))
        rows = [re.split(gap, line) for line in lines]
        yield Grid(name, padded(name, rows), separator=SPACES, widths=np.array([len(row) for row in rows]))


def _regularity(text: str, separator: str) -> int:
    """How many of the first rows split into the same number of cells."""
    rows = islice(csv.reader(io.StringIO(text), delimiter=separator), 100)
    return max(Counter(len(row) for row in rows if len(row) > 1).values(), default=0)


def _grid(text: str, name: str, separator: str) -> Grid:
    lines = text.rstrip("\n").split("\n")
    widths = np.fromiter(map(str.count, lines, repeat(separator)), int, len(lines)) + 1
    wide_rows = (_unquoted(lines[row]).split(separator) for row in np.flatnonzero(widths > LONG_COLUMNS))
    _check_before_splitting(name, int(widths.sum()), wide_rows)
    # Most large files are this regular, and splitting them is twice as fast.
    if '"' not in text and f"{separator} " not in text and widths.min() == widths.max():
        cells = np.fromiter(separator.join(lines).split(separator), object, int(widths.sum()))
        return Grid(name, cells.reshape(len(lines), -1), separator=separator, widths=widths)
    del lines
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        rows = list(map(tuple, reader))
    except csv.Error:
        raise RegwaccError(
            f"{place(name, reader.line_num)}: a cell runs on too long. Look above for a quotation mark left open."
        ) from None
    if reader.line_num > len(rows):
        _check_quotes(rows, name, separator)
    return Grid(name, padded(name, rows), separator=separator, widths=np.fromiter(map(len, rows), int, len(rows)))


def _unquoted(line: str) -> str:
    """The line with each quoted cell cut to its digits, so that a separator inside one is not counted."""
    return re.sub(r'"[^"]*"', lambda match: re.sub(r"\D", "", match[0]), line)


def _check_before_splitting(name: str, n_cells: int, rows: Iterable[Sequence[str]]) -> None:
    """Count a row at a time, since cells take over ten times the memory of their text."""
    check_cells(name, n_cells)
    n_values = 0
    for row in rows:
        if len(row) > LONG_COLUMNS:
            n_values += sum(map(bool, map(_DIGIT.search, row[1:])))
            check_values(name, n_values)


def _check_quotes(rows: list[tuple[str, ...]], name: str, separator: str) -> None:
    """A quotation mark left open swallows the rows below it, which would go missing unseen."""
    width = Counter(map(len, filter(None, rows))).most_common(1)[0][0]
    for number, row in enumerate(rows, start=1):
        for cell in (cell for cell in row if "\n" in cell):
            lines = [line for line in cell.split("\n")[1:] if line]
            if lines and width > 1 and all(line.count(separator) >= width - 1 for line in lines[:-1] or lines):
                raise RegwaccError(f"{place(name, number)}: a quotation mark is left open. Close it, or remove it.")
