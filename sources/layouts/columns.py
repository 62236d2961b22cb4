"""What layouts with a column for each bond or share have in common."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...model.errors import RegwaccError
from ...model.frames import Days, Floats, listing
from ..cells.data_rows import Body, body_under
from ..cells.dates import parse_dates
from ..cells.grid import Grid, place
from ..cells.headers import parse_header
from ..cells.numbers import parse_numbers
from ..cells.trading import parse_trading, trading_column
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


class TradingHeading(NamedTuple):
    """A column that holds a volume, bid or ask, if its name turns out to be a share's."""

    name: str
    column: str
    header: str
    position: int
    date_position: int
    unit: str | None = None


def trading_headings(name: str, field: str, header: str, position: int, date_position: int) -> list[TradingHeading]:
    """One, if the field is a volume, bid or ask."""
    column = trading_column(field)
    return [TradingHeading(name, column, header, position, date_position, parse_header(field).unit)] if column else []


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


def _read_trading(
    body: Body, trading: Sequence[TradingHeading], days: dict[int, Days], options: ReadOptions
) -> dict[str, dict[str, tuple[Days, Floats]]]:
    """Each share's volumes, bids and asks, with their dates. `days` has the date columns of the prices."""
    found: dict[str, dict[str, tuple[Days, Floats]]] = {}
    for one in trading:
        own_days = days.get(one.date_position)
        if own_days is None:
            # Dates of its own are read apart, so that they cannot stop the prices' dates or turn them round.
            beside = min(days, key=lambda position: abs(position - one.date_position))
            dates = [body.column(position, "date") for position in (one.date_position, beside)]
            try:
                own_days = parse_dates(dates, options.is_day_first)[0]
            except RegwaccError as error:
                body.grid.notes.append(f"The {one.column} of {one.name} is left blank. {error}")
                continue
        values = parse_trading(body.column(one.position, one.header), one.column, one.unit, options)
        found.setdefault(one.name, {}).setdefault(one.column, (own_days, values))
    return found


def _on_days(wanted: Days, own_days: Days, values: Floats) -> Floats:
    """The values on the wanted days. A day with two different values has none."""
    if own_days is wanted:
        return values
    given = pd.DataFrame({"date": own_days, "value": values}).dropna().drop_duplicates()
    return given.drop_duplicates("date", keep=False).set_index("date")["value"].reindex(wanted).to_numpy()


def read_columns(
    grid: Grid,
    layout: str,
    header_row: int,
    headings: list[Heading],
    options: ReadOptions,
    trading: Sequence[TradingHeading] = (),
) -> Sheet:
    if options.kind == "bond_prices":
        headings = [one._replace(measure="clean_price") if one.measure == "close" else one for one in headings]
    used = [heading for heading in headings if heading.measure]
    shares = {heading.name for heading in used if heading.measure in SHARE_PRICES}
    trading = [one for one in trading if one.name in shares]
    traded_at = {one.position for one in trading}
    unused = [heading.header for heading in headings if not heading.measure and heading.position not in traded_at]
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
    traded = _read_trading(body, trading, days, options)
    for name, measure, header, position, date_position, compounding, _ in used:
        is_yield = measure == "yield_pct"
        unit = "bp" if is_yield and "bp" in (body.units[position], parse_header(header).unit) else None
        values = parse_numbers(body.column(position, header), "rate" if is_yield else "number", unit, options)
        kind, labels = (
            BOND_KINDS.get(str(measure), "prices"),
            {"symbol" if measure in SHARE_PRICES else "bond_id": name},
        )
        labels |= {"compounding_per_year": compounding} if compounding else {}
        own = traded.get(name, {}) if kind == "prices" else {}
        extras = {column: _on_days(days[date_position], *dated) for column, dated in own.items()}
        series.append(Series(kind, labels, str(measure), header, body.row_numbers, days[date_position], values, extras))
    if empty := [one.header for one in series if np.isnan(one.values).all()]:
        grid.notes.append(f"Columns with no values: {listing(empty)}.")
    stated = {one.name: one.currency for one in used if one.currency and one.measure in SHARE_PRICES}
    return Sheet(layout, stack(series, grid.label) + currency_parts(stated, grid.label, header_row + grid.first_row))
