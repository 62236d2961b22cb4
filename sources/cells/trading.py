"""A share's volume, bid and ask. They only go with its prices, so nothing in them stops a file from loading."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...model.errors import RegwaccError
from ...model.frames import Flags, Floats
from ...model.kinds import TRADING
from ..options import ReadOptions
from .currencies import header_currency
from .grid import Column, as_text, is_missing, quoted
from .headers import is_named, own_name, parse_header
from .numbers import MONEY_UNITS, parse_numbers, split_number

_USUAL_BLANKS = ("", "NA", "N/A", "#N/A", "#N/A N/A", "null", "-", "--")


def trading_column(header: str) -> str | None:
    """Which of volume, bid and ask a heading names. A volume in dollars, or a bid in per cent, is none of them."""
    name = next((name for name in TRADING if is_named(header, name)), None)
    unit = parse_header(header).unit
    if name != "volume":
        return None if unit else name
    is_money = bool(header_currency(header)) or any(sign in header for sign in "$£€¥")
    return None if is_money or (unit and unit not in MONEY_UNITS) else name


def trading_positions(headers: list[str]) -> dict[str, int]:
    """The position of each of volume, bid and ask that just one heading names. Its own name beats any synonym."""
    found, columns = {}, [trading_column(header) for header in headers]
    for name in TRADING:
        named = [position for position, column in enumerate(columns) if column == name]
        exact = [position for position in named if parse_header(headers[position]).name == own_name(name)]
        if len(positions := exact or named) == 1:
            found[name] = positions[0]
    return found


def is_impossible(name: str, values: Floats) -> Flags:
    """A volume of 0 is a day with no trade, but a bid or ask of 0 is no quote."""
    return values < 0 if name == "volume" else values <= 0


def parse_trading(column: Column, name: str, unit: str | None, options: ReadOptions) -> Floats:
    """The column's volumes, bids or asks, with NaN and a note for any that cannot be one. `unit` is the header's."""
    cells = pd.Series(column.cells, dtype=object)
    is_filled = ~cells.isin(_USUAL_BLANKS).to_numpy()  # without these, most columns take the quick way to numbers
    is_odd = np.zeros(len(cells), dtype=bool)
    try:
        values = _numbers(column, is_filled, name, unit, options)
    except RegwaccError:
        is_odd = np.array([_is_odd(cell, name) for cell in column.cells])
        try:
            values = _numbers(column, is_filled & ~is_odd, name, unit, options)
        except RegwaccError as error:
            column.grid.notes.append(f"The {name} is left blank. {error}")
            return np.full(len(cells), np.nan)
    is_odd |= is_impossible(name, values)
    if is_odd.any():
        first = int(is_odd.argmax())
        column.grid.notes.append(
            f"Cells of {quoted(column.header)} left blank, as they cannot be the {name}: {is_odd.sum()}, the first"
            f" being {quoted(as_text(column.cells[first]))} in row {column.rows[first] + column.grid.first_row}."
        )
    return np.where(is_odd, np.nan, values)


def _numbers(column: Column, is_read: Flags, name: str, unit: str | None, options: ReadOptions) -> Floats:
    values = np.full(len(is_read), np.nan)
    if is_read.any():
        read = replace(column, rows=column.rows[is_read], cells=np.array(column.cells, dtype=object)[is_read].tolist())
        values[is_read] = parse_numbers(read, "money" if name == "volume" else "number", unit, options)  # as in 1.2M
    return values


def _is_odd(cell: Any, name: str) -> bool:
    if is_missing(text := as_text(cell)):
        return False
    number = split_number(text)
    return number is None or not (number.unit is None or (name == "volume" and number.unit in MONEY_UNITS))
