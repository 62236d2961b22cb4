"""Sheets with a column for each bond or share: Bloomberg's, Datastream's, yfinance's and plain ones."""

import re
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np

from ..transforms.errors import RegwaccError
from ..transforms.frames import listing
from .body import body_under
from .dates import parse_dates, split_date
from .grid import Grid, as_text, is_missing, place
from .headers import is_named, parse_header
from .numbers import parse_numbers
from .options import ReadOptions
from .part import Series, Sheet, stack

BLOOMBERG_TICKER = re.compile(r"(?i)(.+?) (corp|govt|equity|index)")
DATASTREAM_TYPES = {"RY": "yield_pct", "P": "close", "PI": "close", "RI": "adj_close", "UP": "traded_close"}


class Known(NamedTuple):
    """Names already loaded, which tell a plain sheet of yields from one of prices."""

    bond_ids: Collection[str] = ()
    symbols: Collection[str] = ()


class UnknownContents(RegwaccError):
    """A plain wide sheet, which other files' names might yet identify."""


class Heading(NamedTuple):
    name: str
    measure: str | None  # None: a field that we have no use for
    header: str
    position: int
    date_position: int


def read_vendor(grid: Grid, options: ReadOptions) -> Sheet | None:
    for layout, find in (("Bloomberg", _bloomberg), ("Datastream", _datastream), ("yfinance", _yfinance)):
        if found := find(grid, options):
            return _read(grid, layout, *found, options)
    return None


def _forced(options: ReadOptions, sheet: str | None = None) -> str | None:
    kind = (options.wide_kinds or {}).get(sheet or "", options.kind)
    return {"bond_yields": "yield_pct", "prices": "close"}.get(kind or "")


def _bloomberg(grid: Grid, options: ReadOptions) -> tuple[int, list[Heading]] | None:
    """The builder's block, or pairs of date and value columns. A ticker is in or above its first column."""
    for row, texts in enumerate(grid.head):
        dates = [position for position, text in enumerate(texts) if parse_header(text).name in ("date", "dates")]
        if not dates:
            continue
        headings, ticker, date_position = [], None, dates[0]
        for position in range(dates[0], len(texts)):
            above = (BLOOMBERG_TICKER.fullmatch(line[position]) for line in grid.head[max(row - 3, 0) : row + 1])
            own = next(filter(None, above), None)
            if position in dates:
                ticker, date_position = own, position
            elif texts[position] and (ticker := own or ticker):
                field = "" if texts[position] == ticker[0] else texts[position]
                if field and not (own or "_" in field):
                    ticker = None  # a column of the analyst's own, beside the export
                measure = _bloomberg_measure(ticker[2].lower(), field.upper(), options) if ticker else None
                header = f"{ticker[0]} {field}".strip() if ticker else field
                headings.append(Heading(ticker[1] if ticker else field, measure, header, position, date_position))
        if headings and not any(is_named(text, "symbol") or is_named(text, "bond_id") for text in texts):
            return row, headings
    return None


def _bloomberg_measure(suffix: str, field: str, options: ReadOptions) -> str | None:
    if field.startswith("YLD_") or is_named(field, "yield_pct"):
        return "yield_pct"
    if field.startswith("TOT_RETURN_INDEX") or is_named(field, "adj_close"):
        return "adj_close"
    if field and not is_named(field, "close"):
        return None
    # A bond's PX_LAST is its price, unless the user says that it is quoted as a yield.
    return _forced(options) or ("close" if suffix in ("equity", "index") else None if field else "yield_pct")


def _labelled_rows(grid: Grid, *labels: str) -> tuple[int, list[int]] | None:
    """The column that holds all the labels, and the row of each."""
    for position in range(min(grid.cells.shape[1], 10)):
        column = [texts[position].casefold() for texts in grid.head]
        if all(label in column for label in labels):
            return position, [column.index(label) for label in labels]
    return None


def _datastream(grid: Grid, options: ReadOptions) -> tuple[int, list[Heading]] | None:
    if not (found := _labelled_rows(grid, "name", "code")):
        return None
    date_position, (name_row, code_row) = found
    headings = []
    for position in range(date_position + 1, grid.cells.shape[1]):
        name, code = grid.head[name_row][position], grid.head[code_row][position]
        parts = re.fullmatch(r"(.+?)\((\w+)\)(~.*)?", code)
        measure = DATASTREAM_TYPES.get(parts[2].upper()) if parts else _forced(options)
        if name or code:
            measure = None if name.upper() == "#ERROR" else measure
            headings.append(Heading(parts[1] if parts else code, measure, code or name, position, date_position))
    last = max(name_row, code_row)
    has_currency = [texts[date_position].casefold() for texts in grid.head[last + 1 : last + 2]] == ["currency"]
    return last + has_currency, headings


def _yfinance(grid: Grid, options: ReadOptions) -> tuple[int, list[Heading]] | None:
    if not (found := _labelled_rows(grid, "price", "ticker", "date")):
        return None
    date_position, (field_row, ticker_row, date_row) = found
    return date_row, [
        Heading(ticker, measure, f"{ticker} {field}", position, date_position)
        for position, (field, ticker) in enumerate(zip(grid.head[field_row], grid.head[ticker_row], strict=True))
        for measure in ("close", "adj_close")
        if position > date_position and is_named(field, measure)
    ]


def read_plain_wide(grid: Grid, options: ReadOptions, known: Known | None) -> Sheet | None:
    """A column of dates, then a column for each name. Nothing in it says yields or prices."""
    for row, texts in enumerate(grid.head[:-1]):
        date_position = _date_column(texts, next((line for line in grid.head[row + 1 :] if any(line)), texts))
        if date_position is None:
            continue
        below = grid.cells[row + 1 :]
        names = {p: text for p, text in enumerate(texts) if text and p != date_position and not _is_prose(below[:, p])}
        if not names:
            continue
        names = {position: re.sub(r" ?\((%|bps?)\)$", "", name) for position, name in names.items()}
        title = " ".join([grid.label, *(text for line in grid.head[:row] for text in line)])
        measure = _forced(options, grid.sheet) or (_wide_measure(set(names.values()), title, known) if known else None)
        if measure is None:
            raise UnknownContents(
                f"{place(grid.label, row + grid.first_row)}: nothing says what the columns"
                f" {listing(names.values(), 3)} hold. Load the bonds or comparators with it, or use --kind"
                " bond_yields or --kind prices."
            )
        headings = [
            Heading(names.get(p, text), measure if p in names else None, text, p, date_position)
            for p, text in enumerate(texts)
            if text and p != date_position
        ]
        return _read(grid, "wide", row, headings, options)
    return None


def _date_column(headers: list[str], next_row: list[str]) -> int | None:
    """The one headed as dates; or an unheaded first column of them, as pandas writes."""
    first = next((position for position, text in enumerate(next_row) if text), 0)
    unheaded = first if not headers[first] and split_date(next_row[first]) else None
    return next((position for position, text in enumerate(headers) if is_named(text, "date")), unheaded)


def _is_prose(cells: Any) -> bool:
    texts = [text for text in map(as_text, cells[:200]) if not is_missing(text)]
    return bool(texts) and not any(re.search(r"\d", text) for text in texts)


def _wide_measure(names: set[str], title: str, known: Known) -> str | None:
    bond_ids, symbols, headed = ({name.upper() for name in group} for group in (*known, names))
    by_name = {"yield_pct": bool(headed & bond_ids), "close": bool(headed & symbols)}
    by_title = {"yield_pct": bool(re.search("(?i)yield|ytm", title)), "close": bool(re.search("(?i)price", title))}
    clues = by_name if any(by_name.values()) else by_title
    return next(measure for measure, fits in clues.items() if fits) if sum(clues.values()) == 1 else None


def _read(grid: Grid, layout: str, header_row: int, headings: list[Heading], options: ReadOptions) -> Sheet:
    used = [heading for heading in headings if heading.measure]
    unused = [heading.header for heading in headings if not heading.measure]
    if not used:
        raise RegwaccError(
            f"{place(grid.label, header_row + grid.first_row)}: no column holds bond yields or share prices"
            f" ({listing(unused, 3)}). Export yields for bonds, not prices; or say what they are with --kind."
        )
    if unused:
        grid.notes.append(f"Columns not used: {listing(unused)}.")
    headers = [text or " " for text in grid.head[header_row]] if layout != "wide" else grid.head[header_row]
    body = body_under(grid, header_row, headers, used[0].date_position)
    positions = sorted({heading.date_position for heading in used})
    parsed = parse_dates([body.column(p, headers[p].strip() or "date") for p in positions], options.is_day_first)
    days, series = dict(zip(positions, parsed, strict=True)), []
    for name, measure, header, position, date_position in used:
        is_yield = measure == "yield_pct"
        unit = body.units[position] if body.units[position] == "bp" and is_yield else None
        values = parse_numbers(body.column(position, header), "rate" if is_yield else "number", unit, options)
        kind, labels = ("bond_yields", {"bond_id": name}) if is_yield else ("prices", {"symbol": name})
        series.append(Series(kind, labels, str(measure), header, body.row_numbers, days[date_position], values))
    if empty := [one.header for one in series if np.isnan(one.values).all()]:
        grid.notes.append(f"Columns with no values: {listing(empty)}.")
    return Sheet(layout, stack(series, grid.label))
