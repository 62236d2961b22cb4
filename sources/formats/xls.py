"""An .xls workbook, read by xlrd, as calamine gives no formats and fills every sheet out to its last stray cell.

The format ends a sheet at 65,536 rows by 256 columns, so one sheet at a time is always within the limits on size.
"""

import io
from contextlib import suppress
from typing import Any

import numpy as np
import xlrd
from xlrd.compdoc import CompDoc

from .survey import NUMBER, OTHER, Survey, format_kind


def open_xls(data: bytes) -> xlrd.Book:
    """No sheet is read until it is asked for. xlrd's remarks would otherwise go to the terminal."""
    _check_no_loop(CompDoc(data, logfile=io.StringIO()))
    return xlrd.open_workbook(
        file_contents=data, logfile=io.StringIO(), formatting_info=True, on_demand=True, ragged_rows=True
    )


def _check_no_loop(container: Any) -> None:
    """xlrd would follow a loop in a small workbook's sectors until memory ran out."""
    for entry in container.dirlist:
        if entry.name.lower() in ("workbook", "book") and entry.tot_size < container.min_size_std_stream:
            sector, seen = entry.first_SID, set()
            while sector >= 0:
                if sector in seen:
                    raise ValueError("its sectors are in a loop")
                seen.add(sector)
                sector = container.SSAT[sector]


def read_xls_sheet(book: Any, title: str, label: str) -> tuple[Survey, list[Any]]:
    """A survey of the sheet, and the value of each cell in that survey."""
    codes = {number: one.format_str for number, one in book.format_map.items() if one.format_str}
    styles = {number: format_kind(style.format_key, codes) for number, style in enumerate(book.xf_list)}
    sheet, survey, values = book.sheet_by_name(title), Survey(label), []
    book.unload_sheet(title)
    survey.merged = [(top, left, bottom - 1, right - 1) for top, bottom, left, right in sheet.merged_cells]
    for row in range(sheet.nrows):
        types = np.asarray(sheet.row_types(row))
        for column in np.flatnonzero((types != xlrd.XL_CELL_EMPTY) & (types != xlrd.XL_CELL_BLANK)).tolist():
            cell = sheet.cell(row, column)
            is_number = cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE)
            survey.add(row, column, styles.get(cell.xf_index, NUMBER) if is_number else OTHER)
            values.append(_value(cell, book.datemode))
    return survey, values


def _value(cell: Any, date_mode: Any) -> Any:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(cell.value, "#VALUE!")
    if cell.ctype == xlrd.XL_CELL_DATE:
        with suppress(OverflowError):  # an amount in a date's format
            moment = xlrd.xldate_as_datetime(cell.value, date_mode)
            return moment if cell.value >= 1 else moment.time()
    return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value
