"""What layouts with a column for each bond or share have in common."""

from typing import NamedTuple

import numpy as np

from ...model.errors import RegwaccError
from ...model.frames import Days, listing
from ..cells.data_rows import Body, body_under
from ..cells.dates import parse_dates
from ..cells.grid import Grid, place
from ..cells.headers import parse_header
from ..cells.numbers import parse_numbers
from ..limits import check_values
from ..options import ReadOptions
from .shape import Series, Sheet, currency_parts, stack

SHARE_PRICES = ("close", "adj_close", "traded_close")
BOND_KINDS = {"yield_pct": "bond_yields", "clean_price": "bond_prices", "dirty_price": "bond_prices"}


class Heading(NamedTuple):
    name: str
    measure: str | None  # None: a field that we have no use for
    header: str
    position: int
    date_position: int
    compounding_per_year: int | None = None  # of a yield, where its field states it
    currency: str | None = None  # of a price


def stated_measure(options: ReadOptions, sheet: str | None = None) -> str | None:
    kind = (options.wide_kinds or {}).get(sheet or "", options.kind)
    return {"bond_yields": "yield_pct", "bond_prices": "clean_price", "prices": "close"}.get(kind or "")


def labelled_rows(grid: Grid, *labels: str) -> tuple[int, list[int]] | None:
    """The column that holds all the labels, and the row of each."""
    for position in range(grid.cells.shape[1]):
        column = [texts[position].casefold() for texts in grid.head]
        if all(label in column for label in labels):
            return position, [column.index(label) for label in labels]
    return None


def note_unused(grid: Grid, headers: list[str]) -> None:
    if headers:
        grid.notes.append(f"Columns not used: {listing(headers)}.")


def dates_of_series(body: Body, dates: list[int], series: list[int], options: ReadOptions) -> dict[int, Days]:
    """Each date column's days, once the series are known to be within the limit on rows."""
    check_values(body.grid.label, int((body.grid.cells[body.rows[:, None], series] != "").sum()))
    parsed = parse_dates([body.column(p, body.headers[p].strip() or "date") for p in dates], options.is_day_first)
    return dict(zip(dates, parsed, strict=True))


def read_columns(grid: Grid, layout: str, header_row: int, headings: list[Heading], options: ReadOptions) -> Sheet:
    if options.kind == "bond_prices":
        headings = [one._replace(measure="clean_price") if one.measure == "close" else one for one in headings]
    used = [heading for heading in headings if heading.measure]
    unused = [heading.header for heading in headings if not heading.measure]
    if not used:
        raise RegwaccError(
            f"{place(grid.label, header_row + grid.first_row)}: no column holds bond yields or prices"
            f" ({listing(unused, 3)}). Export yields to maturity or prices for bonds; or say what they are with"
            " --kind."
        )
    note_unused(grid, unused)
    positions = sorted({heading.date_position for heading in used})
    in_table = {*positions, *(heading.position for heading in used)}
    # Where the headings take several rows, the last of them may be blank above a series.
    is_stacked = layout not in ("wide", "Bloomberg")
    headers = [text or " " * (is_stacked or p in in_table) for p, text in enumerate(grid.head[header_row])]
    body = body_under(grid, header_row, headers, used[0].date_position)
    days, series = dates_of_series(body, positions, [one.position for one in used], options), []
    for name, measure, header, position, date_position, compounding, _ in used:
        is_yield = measure == "yield_pct"
        unit = "bp" if is_yield and "bp" in (body.units[position], parse_header(header).unit) else None
        values = parse_numbers(body.column(position, header), "rate" if is_yield else "number", unit, options)
        kind, labels = (
            BOND_KINDS.get(str(measure), "prices"),
            {"symbol" if measure in SHARE_PRICES else "bond_id": name},
        )
        labels |= {"compounding_per_year": compounding} if compounding else {}
        series.append(Series(kind, labels, str(measure), header, body.row_numbers, days[date_position], values))
    if empty := [one.header for one in series if np.isnan(one.values).all()]:
        grid.notes.append(f"Columns with no values: {listing(empty)}.")
    stated = {one.name: one.currency for one in used if one.currency and one.measure in SHARE_PRICES}
    return Sheet(layout, stack(series, grid.label) + currency_parts(stated, grid.label, header_row + grid.first_row))
