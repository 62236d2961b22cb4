"""Numbers as people and spreadsheets write them."""

import math
import re
import unicodedata
from dataclasses import replace
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from ...model.frames import Floats
from ...model.kinds import ColumnType
from ..options import DecimalMark, ReadOptions
from .currencies import Amount
from .grid import Column, as_text, is_missing

# Powers of ten that turn a unit into per cent, or into single dollars.
RATE_UNITS = {"percent": 0, "fraction": 2, "bp": -2}
MONEY_UNITS = {"thousand": 3, "million": 6, "billion": 9}
_SUFFIXES = {"%": "percent", "pct": "percent", "bp": "bp", "bps": "bp", "k": "thousand", "m": "million"}
_SUFFIXES |= {"mn": "million", "b": "billion", "bn": "billion", "y": "years", "yr": "years", "yrs": "years"}
_SUFFIXES |= {name: name for name in ("percent", "years", *MONEY_UNITS)} | {"year": "years"}

_CURRENCY = r"(?:[A-Z]{0,3}[$£€¥₹]|NZD|AUD|USD|GBP|EUR|CAD|CHF|JPY)"
_NUMBER = re.compile(
    rf"(?P<before>[(+-]? ?{_CURRENCY}? ?[(+-]?) ?"
    r"(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?\.?)(?P<exponent>[eE][+-]?\d{1,3})?"
    rf" ?(?P<suffix>(?i:{'|'.join(sorted(_SUFFIXES, key=len, reverse=True))}))?"
    rf"(?: ?p\.?a\.?)? ?{_CURRENCY}?(?P<after>[)-]?)"
)
_WRITTEN_WITH = {
    mark: re.compile(rf"(\d*|[1-9]\d{{0,2}}([{group}' ]\d{{2,3}})*[{group}' ]\d{{3}})([{decimal}]\d*)?")
    for mark, decimal, group in (("point", ".", ","), ("comma", ",", "."))
}
_NOT_A_RATE = "so it is a price or an amount, not a yield or other rate."
_PLAIN = re.compile(r"[0-9.\n-]*")


class Written(NamedTuple):
    sign: str
    digits: str
    exponent: str
    unit: str | None

    @property
    def marks(self) -> list[str]:
        """The decimal marks that it could be written with: both for 1,234."""
        return [mark for mark, pattern in _WRITTEN_WITH.items() if pattern.fullmatch(self.digits)]


def split_number(text: str) -> Written | None:
    text = unicodedata.normalize("NFKC", text).translate({0x2212: "-", 0x2013: "-", 0x2019: "'"})
    if not (match := _NUMBER.fullmatch(text)) or ("(" in match["before"]) != (match["after"] == ")"):
        return None
    sign = "-" if re.search("[(-]", match["before"] + match["after"]) else ""
    written = Written(sign, match["digits"], match["exponent"] or "", _SUFFIXES.get((match["suffix"] or "").lower()))
    return written if written.marks else None


def parse_numbers(column: Column, column_type: ColumnType, unit: str | None, options: ReadOptions) -> Floats:
    """Rates in per cent, money in single units, and NaN for a missing value. `unit` is the header's."""
    units = {"rate": RATE_UNITS, "money": MONEY_UNITS}.get(column_type, {"years": 0})
    unit = options.unit if column_type == "rate" and options.unit else unit
    if unit and unit not in units and column_type != "number":
        raise column.refusal(column.cells[0], f"is headed as {unit}, which this column cannot be. Correct the header.")
    power = units.get(unit or "", 0)
    joined = column.joined()
    types = {str} if joined else set(map(type, column.cells))
    _check_types(column, types, column_type == "rate")
    is_plain_text = joined and column.grid.separator == "," and options.decimal != "comma" and _PLAIN.fullmatch(joined)
    if not power and (is_plain_text or types <= {float, int, Amount}):
        try:
            if np.isfinite(values := np.array(column.cells, dtype=np.float64)).all():
                return values
        except (ValueError, OverflowError):
            pass  # a blank or a stray mark, which the slower path below deals with

    written = {cell: _written(column, cell, units, column_type == "rate") for cell in dict.fromkeys(column.cells)}
    typed = {cell: number for cell, number in written.items() if number and isinstance(cell, str)}
    mark = _decimal_mark(column, typed, column_type == "rate" and unit != "bp", options)
    parsed = {}
    for cell, number in written.items():
        if number is None:
            parsed[cell] = math.nan
            continue
        decimal = "," if mark == "comma" and cell in typed else "."
        digits = re.sub(rf"[^\d{decimal}]", "", number.digits).replace(",", ".")
        # Shifting the decimal point, unlike multiplying, gives the same float as typing the result.
        parsed[cell] = float(
            Decimal(number.sign + digits + number.exponent).scaleb(units.get(number.unit or "", power))
        )
        if not math.isfinite(parsed[cell]):
            raise column.refusal(cell, "is too large. Correct it.")
    return np.array([parsed[cell] for cell in column.cells], dtype=np.float64)


def _check_types(column: Column, types: set[type], is_rate: bool) -> None:
    """By type and position, since FALSE equals 0 and $1.04 equals 1.04 to Python."""
    if not (wrong := types & ({bool, Amount} if is_rate else {bool})):
        return
    at, cell = next((at, cell) for at, cell in enumerate(column.cells) if type(cell) in wrong)
    shown = as_text(cell).upper()
    alone = replace(column, rows=column.rows[at : at + 1], cells=[shown])
    if isinstance(cell, bool):
        raise alone.refusal(shown, "is a logical value, not a number. Leave the cell blank if it is missing.")
    raise alone.refusal(
        shown, f"is formatted as currency, {_NOT_A_RATE} If it is a rate, format the cell as a plain number."
    )


def _written(column: Column, cell: Any, units: dict[str, int], is_rate: bool) -> Written | None:
    if is_missing(text := as_text(cell)):
        return None
    if text == "#UNCALCULATED":
        raise column.refusal(cell, "is a formula with no stored result. Open the workbook in Excel and save it.")
    number = split_number(repr(cell) if isinstance(cell, float) else text)
    if number is None:
        raise column.refusal(cell, "is not a number. Correct it, or leave the cell blank if it is missing.")
    if is_rate and re.search(_CURRENCY, unicodedata.normalize("NFKC", text)):
        raise column.refusal(cell, f"has a currency sign, {_NOT_A_RATE} Replace it with the rate, or leave it blank.")
    if number.unit and number.unit not in units:
        raise column.refusal(cell, f"is in {number.unit}, which this column cannot be. Correct it.")
    return number


def _decimal_mark(column: Column, typed: dict[Any, Written], is_small: bool, options: ReadOptions) -> str:
    """Settle it from the column, then from the rest of the file. `is_small`: no value has thousands."""
    telling = {number.marks[0]: cell for cell, number in reversed(typed.items()) if len(number.marks) == 1}
    unclear = {"comma" if "," in n.digits else "point": c for c, n in reversed(typed.items()) if _is_unclear(n)}
    if options.decimal:
        if other := telling.keys() - {options.decimal}:
            raise column.refusal(
                telling[other.pop()], f"does not fit --decimal {options.decimal}. Correct one of them."
            )
        return options.decimal
    if is_small:
        telling = unclear | telling
    if len(telling) > 1:
        other_row = column.row_of(telling["point"])
        raise column.refusal(telling["comma"], f"has a decimal comma, but row {other_row} has a point. Use one mark.")
    if telling or not unclear:
        return next(iter(telling), "point")
    if len(elsewhere := _marks_in_file(column)) == 1:
        return elsewhere.pop()
    # Where commas are decimal, cells are parted by semicolons, and 825 beside 1.250 is then a warning sign.
    has_hundreds = any(re.fullmatch(r"\d{3}", number.digits) for number in typed.values())
    if list(unclear) == ["point"] and not (has_hundreds and column.grid.separator != ","):
        return "point"
    raise column.refusal(
        next(iter(unclear.values())),
        "could hold a decimal mark or a thousands separator. Load the file with --decimal point or --decimal comma.",
    )


def _is_unclear(number: Written) -> bool:
    return len(number.marks) == 2 and bool(re.search("[.,]", number.digits))


def _marks_in_file(column: Column) -> set[DecimalMark | str]:
    cells = {cell for cell in column.grid.cells[column.rows[:500]].flat if isinstance(cell, str)}
    numbers = filter(None, (split_number(as_text(cell)) for cell in cells))
    return {number.marks[0] for number in numbers if len(number.marks) == 1}
