"""Excel workbooks, .xlsx and .xls, as grids."""

import io
import math
import struct
import zipfile
import zlib
from itertools import islice
from typing import Any
from xml.etree.ElementTree import ParseError

import numpy as np
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum
from xlrd.biffh import XLRDError
from xlrd.compdoc import CompDocError

from ...model.errors import RegwaccError
from ...model.frames import listing
from ..cells.currencies import Amount
from ..cells.grid import Grid, padded
from ..limits import check_cells, check_shape, check_unpacked
from .merged import spread_headings
from .survey import CURRENCY, NUMBER, PERCENT, Survey, cell_name
from .xls import open_xls, read_xls_sheet
from .xlsx import WORKBOOK, cleared, survey_xlsx

ZIP, OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_DAMAGE = (CalamineError, zipfile.BadZipFile, zlib.error, struct.error, ParseError, OSError, LookupError, ValueError)
# xlrd checks little, so damage shows as almost any error.
_XLS_DAMAGE = (XLRDError, CompDocError, AssertionError, ArithmeticError, AttributeError, RecursionError, TypeError)


def workbook_grids(data: bytes, name: str, only: str | None) -> tuple[list[Grid], list[str]]:
    """The visible sheets that hold anything, or `only` that one; and the names of the hidden ones."""
    try:
        return _zipped_grids(data, name, only) if data.startswith(ZIP) else _xls_grids(data, name, only)
    except (*_DAMAGE, *_XLS_DAMAGE) as error:
        raise RegwaccError(
            f"{name} cannot be opened as a workbook ({error}). It may be cut short or need a password. Save it again."
        ) from None


def _xls_grids(data: bytes, name: str, only: str | None) -> tuple[list[Grid], list[str]]:
    book: Any = open_xls(data)
    # The public flag is on a sheet, which would have to be read first.
    is_visible = {title: not state for title, state in zip(book.sheet_names(), book._sheet_visibility, strict=True)}
    titles, hidden = _titles(is_visible, name, only)
    grids, n_cells = [], 0
    for title in titles:
        survey, values = read_xls_sheet(book, title, f'{name}, sheet "{title}"')
        n_rows, n_columns = survey.extent()
        check_shape(survey.label, n_rows, n_columns)
        check_cells(name, n_cells := n_cells + n_rows * n_columns)
        cells = _blank_cells(n_rows, n_columns)
        for row, column, value in zip(survey.rows, survey.columns, values, strict=True):
            if row < n_rows and column < n_columns:
                cells[row, column] = value
        if values:
            grids.append(_grid(name, title, cells, survey, n_rows, n_columns))
    return grids, hidden


def _zipped_grids(data: bytes, name: str, only: str | None) -> tuple[list[Grid], list[str]]:
    archive = zipfile.ZipFile(io.BytesIO(data))
    check_unpacked(name, sum(member.file_size for member in archive.infolist()))
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    titles, hidden = _titles({sheet.name: sheet.visible == SheetVisibleEnum.Visible for sheet in sheets}, name, only)
    if WORKBOOK not in archive.namelist():
        return _unsurveyed(book, name, titles), hidden
    surveys = {title: survey_xlsx(archive, title, f'{name}, sheet "{title}"') for title in titles}
    extents = {title: survey.extent() for title, survey in surveys.items()}
    for title, extent in extents.items():
        check_shape(surveys[title].label, *extent)
    check_cells(name, sum(map(math.prod, extents.values())))
    if awkward := {title: extent for title, extent in extents.items() if _needs_clearing(surveys[title], *extent)}:
        book = CalamineWorkbook.from_filelike(io.BytesIO(cleared(archive, awkward)))
    filled = [title for title in titles if surveys[title].rows]
    return [_grid(name, t, _cells(book, t, *extents[t]), surveys[t], *extents[t]) for t in filled], hidden


def _titles(is_visible: dict[str, bool], name: str, only: str | None) -> tuple[list[str], list[str]]:
    if not only:
        return [t for t in is_visible if is_visible[t]], [t for t in is_visible if not is_visible[t]]
    if titles := [title for title in is_visible if title.casefold() == only.casefold()]:
        return titles, []
    raise RegwaccError(f'{name} has no sheet "{only}". Use --sheet with {listing(is_visible)}.')


def _unsurveyed(book: CalamineWorkbook, name: str, titles: list[str]) -> list[Grid]:
    """Calamine also opens .xlsb and .ods, whose formats we do not read."""
    sheets = {title: book.get_sheet_by_name(title).to_python(skip_empty_area=False) for title in titles}
    return [Grid(name, padded(name, rows), sheet=title) for title, rows in sheets.items() if rows]


def _needs_clearing(survey: Survey, n_rows: int, n_columns: int) -> bool:
    has_strays = max(survey.rows, default=-1) >= n_rows or max(survey.columns, default=-1) >= n_columns
    return has_strays or bool(survey.merged)


def _blank_cells(n_rows: int, n_columns: int) -> Any:
    """A sheet of nothing but strays keeps one blank cell, so that it is named among the sheets not used."""
    return np.full((max(n_rows, 1), max(n_columns, 1)), "", dtype=object)


def _cells(book: CalamineWorkbook, title: str, n_rows: int, n_columns: int) -> Any:
    cells = _blank_cells(n_rows, n_columns)
    rows = book.get_sheet_by_name(title).to_python(skip_empty_area=False, nrows=n_rows) if n_rows else []
    for row, line in enumerate(islice(rows, n_rows)):
        cells[row, : len(line)] = line[:n_columns]
    return cells


def _grid(name: str, title: str, cells: Any, survey: Survey, n_rows: int, n_columns: int) -> Grid:
    spread_headings(cells, survey.merged)
    _as_displayed(cells, survey)
    grid = Grid(name, cells, sheet=title)
    rows, columns = survey.places(NUMBER, PERCENT, CURRENCY)
    if (is_stray := (rows >= n_rows) | (columns >= n_columns)).any():
        strays = listing(map(cell_name, rows[is_stray].tolist(), columns[is_stray].tolist()))
        grid.notes.append(f'Numbers not used, far from the rest of sheet "{title}": cell(s) {strays}.')
    return grid


def _as_displayed(cells: Any, survey: Survey) -> None:
    """Put back what Excel shows: 4.64% for a cell that stores 0.0464, a currency sign, and #REF! for an error."""
    n_rows, n_columns = cells.shape
    for kind in (PERCENT, CURRENCY):
        for row, column in zip(*survey.places(kind), strict=True):
            if row < n_rows and column < n_columns and type(cell := cells[row, column]) in (int, float):
                cells[row, column] = f"{cell * 100:.14g}%" if kind == PERCENT else Amount(cell)
    for (row, column), text in survey.shown.items():
        if row < n_rows and column < n_columns:
            cells[row, column] = text
