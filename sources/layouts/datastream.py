"""Datastream's exports, with their Name and Code rows."""

import re

from ..cells.currencies import currency_code
from ..cells.grid import Grid
from ..options import ReadOptions
from .columns import Heading, TradingHeading, labelled_rows, read_columns, stated_measure
from .shape import Offer, Sheet

DATASTREAM_TYPES = {
    "RY": "yield_pct",
    "CP": "clean_price",
    "GP": "dirty_price",
    "P": "close",
    "PI": "close",
    "RI": "adj_close",
    "UP": "traded_close",
}
# Each with its unit: Datastream counts the shares traded in thousands.
TRADING_TYPES = {"VO": ("volume", "thousand"), "PB": ("bid", None), "PA": ("ask", None)}


def read(offer: Offer) -> Sheet | None:
    if (grid := offer.series_grid) and (found := _headings(grid, offer.options)):
        row, headings, trading = found
        return read_columns(grid, "Datastream", row, headings, offer.options, trading)
    return None


def _headings(grid: Grid, options: ReadOptions) -> tuple[int, list[Heading], list[TradingHeading]] | None:
    if not (found := labelled_rows(grid, "name", "code")):
        return None
    date_position, (name_row, code_row) = found
    last, headings, trading = max(name_row, code_row), [], []
    has_currency = [texts[date_position].casefold() for texts in grid.head[last + 1 : last + 2]] == ["currency"]
    for position in (p for p in range(grid.cells.shape[1]) if p != date_position):
        name, code = grid.head[name_row][position], grid.head[code_row][position]
        parts = re.fullmatch(r"(.+?)\((\w+)\)(?:~+(.*))?", code)
        measure = DATASTREAM_TYPES.get(parts[2].upper()) if parts else stated_measure(options)
        currency = currency_code((parts and parts[3]) or (grid.head[last + 1][position] if has_currency else ""))
        if parts and parts[2].upper() in TRADING_TYPES and name.upper() != "#ERROR":
            column, unit = TRADING_TYPES[parts[2].upper()]
            trading.append(TradingHeading(parts[1], column, code, position, date_position, unit))
        if name or code:
            measure = None if name.upper() == "#ERROR" else measure
            headings.append(
                Heading(parts[1] if parts else code, measure, code or name, position, date_position, None, currency)
            )
    return last + has_currency, headings, trading
