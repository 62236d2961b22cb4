"""Dates as people and spreadsheets write them. A date is a label, so its time and zone are dropped."""

import calendar
import re
import unicodedata
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from typing import Any, NamedTuple

import numpy as np

from ...model.frames import Days
from ...model.methodology import FIRST_YEAR, LAST_YEAR
from .grid import Column, as_text, is_missing

MONTHS = "january february march april may june july august september october november december".split()
EXCEL_EPOCH, UNIX_EPOCH = date(1899, 12, 30), date(1970, 1, 1)
CENTURY_PIVOT = 70  # 69 is 2069 and 70 is 1970
LAST_DAY = -1

_ISO_LINES = re.compile(r"(?:(?:19|20)\d\d-\d\d-\d\d\n)*+", re.ASCII)
_TIME = re.compile(r"(,? |t)\d{1,2}:\d\d(:\d\d([.,]\d+)?)? ?([ap]\.?m\.?)? ?(z|[a-z]{3,4})? ?([+-]\d\d:?(\d\d)?)?$")
_FILLER = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? |(?<=\d)(st|nd|rd|th)\b|\bof\b")


class Written(NamedTuple):
    """A date's parts. If `is_unordered`, `month` is the first number written and `day` the second."""

    year: int
    month: int
    day: int
    is_unordered: bool = False


def split_date(cell: Any) -> Written | None:
    if isinstance(cell, date):
        return Written(cell.year, cell.month, cell.day)
    text = unicodedata.normalize("NFKC", as_text(cell)).casefold()
    if re.fullmatch(r"\d{5}([.,]\d+)?", text):
        return split_date(EXCEL_EPOCH + timedelta(days=int(text[:5])))
    if re.fullmatch(r"\d{9,13}", text):  # seconds or milliseconds; any time but midnight would need a zone
        n_days, rest = divmod(int(text), 86_400 * (1000 if len(text) > 10 else 1))
        return None if rest else split_date(UNIX_EPOCH + timedelta(days=n_days))
    text = _FILLER.sub("", _TIME.sub("", text))
    if re.fullmatch(r"\d{8}(\.0)?", text):
        return Written(int(text[:4]), int(text[4:6]), int(text[6:8]))
    text = re.sub(r"^(\d{4})-?m(\d\d?)$", r"\1-\2", text)  # a statistical office's 2015M08
    parts = re.findall(r"\d{1,4}|[a-z]+|[^\s,./\-\u2010-\u2015年月日]", text, re.ASCII)
    numbers = [part for part in parts if part.isascii() and part.isdigit()]
    named = [n for part in parts for n, month in enumerate(MONTHS, 1) if len(part) > 2 and month.startswith(part)]
    if len(numbers) + len(named) != len(parts) or len(named) > 1 or len(parts) not in (2, 3):
        return None
    if len(numbers[0]) == 4:
        year, *rest = map(int, numbers)
        month, day, *_ = *named, *rest, LAST_DAY
        return Written(year, month, day)
    if len(numbers[-1]) not in ((2, 4) if len(parts) == 3 else (4,)):
        return None
    *rest, year = map(int, numbers)
    if year < 100:
        year += 2000 if year < CENTURY_PIVOT else 1900
    if named or len(parts) == 2:
        month, day, *_ = *named, *rest, LAST_DAY
        return Written(year, month, day)
    return Written(year, rest[0], rest[1], True)


def parse_dates(columns: Sequence[Column], is_day_first: bool | None, allow_months: bool = False) -> list[Days]:
    """Each column's dates, with NaT for a blank. All the columns share one order of day and month."""
    parsed = [_iso(column) for column in columns]
    written = [
        {cell: _written(column, cell, allow_months) for cell in dict.fromkeys(column.cells)} if days is None else {}
        for column, days in zip(columns, parsed, strict=True)
    ]
    is_day_first = _order(list(zip(columns, written, strict=True)), is_day_first)
    return [
        _resolve(column, cells, is_day_first) if days is None else days
        for column, cells, days in zip(columns, written, parsed, strict=True)
    ]


def _iso(column: Column) -> Days | None:
    if (joined := column.joined()) and _ISO_LINES.fullmatch(joined):
        try:
            return np.array(column.cells, dtype="datetime64[D]")
        except ValueError:
            return None  # such as 30 February, which the slower path will place
    return None


def _written(column: Column, cell: Any, allow_months: bool) -> Written | None:
    if not isinstance(cell, date | datetime) and is_missing(as_text(cell)):
        return None
    if (written := split_date(cell)) is None:
        raise column.refusal(cell, "is not a date. Write it as 2010-09-01.")
    evening = re.search(r"[T ](\d\d):00:00[.0]*-(\d\d):?00$", str(cell))
    if evening and int(evening[1]) + int(evening[2]) == 24:
        raise column.refusal(cell, "is midnight UTC moved to the evening before. Export dates without a time zone.")
    if written.day == LAST_DAY and not allow_months:
        raise column.refusal(cell, "has no day of the month. Write it as 2010-09-01.")
    return written


def _order(columns: list[tuple[Column, dict[Any, Written | None]]], is_day_first: bool | None) -> bool:
    unordered = [(column, c, w) for column, cells in columns for c, w in cells.items() if w and w.is_unordered]
    day_first = next(((column, cell) for column, cell, w in unordered if w.month > 12 >= w.day), None)
    month_first = next(((column, cell) for column, cell, w in unordered if w.day > 12 >= w.month), None)
    unclear = [(column, cell) for column, cell, w in unordered if w.month != w.day and max(w.month, w.day) <= 12]
    if day_first and month_first:
        other = day_first[0].row_of(day_first[1])
        raise month_first[0].refusal(month_first[1], f"puts the month first, but row {other} the day. Use one order.")
    for column, cells in columns:
        _check_half_converted(column, cells)
    if is_day_first is not None:
        if against := month_first if is_day_first else day_first:
            option = "--day-first" if is_day_first else "--month-first"
            raise against[0].refusal(against[1], f"does not fit {option}. Leave the option out, or correct the date.")
        return is_day_first
    if day_first or month_first or not unclear:
        return not month_first
    if all(re.match(r"\d+\.", as_text(cell)) for _, cell in unclear):
        return True  # no country that writes dates with points puts the month first
    column, cell = unclear[0]
    raise column.refusal(cell, "could be day first or month first. Load the file with --day-first or --month-first.")


def _check_half_converted(column: Column, cells: dict[Any, Written | None]) -> None:
    """Excel in the wrong locale turns 03/08 into 8 March, and leaves 13/08 as text."""
    converted = [cell for cell in cells if isinstance(cell, date)]
    left = [written for written in cells.values() if written and written.is_unordered]
    is_split_at_12 = all(cell.day <= 12 for cell in converted) and all(max(w.month, w.day) > 12 for w in left)
    if left and is_split_at_12 and (swapped := [cell for cell in converted if cell.day != cell.month]):
        raise column.refusal(
            swapped[0],
            "is a date, but days after the 12th are text, so Excel has probably swapped day and month. Load the"
            " file as it was before Excel opened it.",
        )


def _resolve(column: Column, cells: dict[Any, Written | None], is_day_first: bool) -> Days:
    numbers = {}
    for cell, written in cells.items():
        if written is None:
            numbers[cell] = np.iinfo(np.int64).min  # NaT
            continue
        year, month, day, is_unordered = written
        if is_unordered and is_day_first:
            month, day = day, month
        try:
            resolved = date(year, month, calendar.monthrange(year, month)[1] if day == LAST_DAY else day)
        except ValueError:
            raise column.refusal(cell, "is not a day in the calendar. Correct it.") from None
        if not FIRST_YEAR <= year <= LAST_YEAR:
            raise column.refusal(cell, f"is not between {FIRST_YEAR} and {LAST_YEAR}. Correct it, or leave it blank.")
        numbers[cell] = (resolved - UNIX_EPOCH).days
    return np.array([numbers[cell] for cell in column.cells], dtype=np.int64).astype("datetime64[D]")
