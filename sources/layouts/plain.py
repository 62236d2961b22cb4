"""The plain layouts: a header row, then a row for each observation. Most price downloads are of this form."""

import difflib
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...model.errors import RegwaccError
from ...model.frames import DTYPES, Floats, listing
from ...model.kinds import DAILY_KINDS, KINDS, Kind
from ..cells.currencies import currency_code, header_currency
from ..cells.data_rows import Body, body_under, ragged_row
from ..cells.dates import parse_dates
from ..cells.grid import Column, Grid, as_text, is_missing, place, quoted
from ..cells.headers import is_named, is_other_yield, own_name, parse_header, stated_compounding
from ..cells.numbers import parse_numbers
from ..cells.tables import first_row_of_figures, n_rows_of_figures
from ..cells.trading import parse_trading, trading_positions
from ..options import ReadOptions
from . import crsp
from .bond_features import bond_features, is_feature_heading, mark_not_vanilla
from .matching import Match, incomplete, is_near, matches
from .shape import Offer, Part, Sheet, Unclear
from .taught import constants_for, headed
from .unread import ask_about_unread

FLAGS: dict[str, bool] = dict.fromkeys("true t yes y 1 1.0 x".split(), True)
FLAGS |= dict.fromkeys("false f no n 0 0.0".split(), False)
_PERPETUAL = re.compile(r"(?i)perp(\.|etual|etuity)?|undated|irredeemable|no maturity")
COUPONS = {"annual": 1, "annually": 1, "semiannual": 2, "semiannually": 2, "semi": 2, "halfyearly": 2, "quarterly": 4}
# Columns that price downloads carry and nobody expects us to use.
_TRADING = re.compile(
    r"(adj)?(open|high|low|vol|volume)|change|dividends|stocksplits|capitalgains|divcash|splitfactor|net|chg|permno"
    r"|otwarcie|najwy[zż]szy|najni[zż]szy|wolumen"
)
# The column that says how each kind's yields compound.
_COMPOUNDING = {"bond_yields": "compounding_per_year", "curve_yields": "coupons_per_year"}
_BOND_QUOTES = ("bond_yields", "bond_prices")
_NO_RATE = re.compile(r"(?i)fixed|.*\b(frn|float(ing|er)?|var(iable)?|step(ped)?|bkbm|bbsw|[a-z]+[ib]bor|sofr)\b.*")


def read(offer: Offer) -> Sheet | None:
    return read_plain(offer.content, offer.kinds, offer.options) if isinstance(offer.content, Grid) else None


def read_plain(grid: Grid, kinds: Sequence[Kind], options: ReadOptions) -> Sheet | None:
    ranked = matches(grid, kinds, options)
    if not ranked or ranked[0].lacking:
        if options.taught and ranked and is_near(ranked[0]) and n_rows_of_figures(grid):
            # A sheet of notes may use the same words, but has no figures.
            raise Unclear(str(incomplete(grid, ranked[0])), grid)
        return None
    best = ranked[0]
    quotes = {m.kind.name: m for m in reversed(ranked) if not m.lacking and m.row == best.row}
    if best.kind.name in _BOND_QUOTES and quotes.keys() >= set(_BOND_QUOTES):
        return _yields_and_prices(grid, *(quotes[name] for name in _BOND_QUOTES))
    if rivals := [m for m in ranked if not m.lacking and len(m.found) == len(best.found) and m.kind != best.kind]:
        raise Unclear(
            f"{place(grid.label, best.row + grid.first_row)}: these headers fit both {best.kind.name} and"
            f" {rivals[0].kind.name}.",
            grid,
        )
    return _read_match(grid, best, _positions(grid, best))


def _yields_and_prices(grid: Grid, yields: Match, prices: Match) -> Sheet:
    """Both are loaded, so that a price can stand in where the yield is blank."""
    positions = _positions(grid, yields._replace(found=yields.found | prices.found))
    sheets = [_read_match(grid, one, {name: positions[name] for name in one.found}) for one in (yields, prices)]
    grid.notes[:] = dict.fromkeys(grid.notes)
    return Sheet("plain", [part for sheet in sheets for part in sheet.parts])


def _read_match(grid: Grid, best: Match, positions: dict[str, int]) -> Sheet:
    options = best.options
    dates = [column for column in positions if best.kind.columns.get(column) == "date"]
    anchor = next((positions[column] for column in dates if column in best.kind.required), None)
    required = [positions[column] for column in best.kind.required if column in positions]
    is_named_row = anchor is None and len(required) > 2  # in a list of dated values, a row with no date is no data
    body = body_under(grid, best.row, best.headers, anchor, required if is_named_row else ())
    if best.kind.name in DAILY_KINDS and options.columns:
        _pass_over_notes(body, first_row_of_figures(grid, best.row))
    _check_short_rows(body, best.kind, positions)
    constants = constants_for(grid.name, options)
    columns = {name: body.column(position) for name, position in positions.items()}
    columns |= {name: _constant(body, name, value) for name, value in constants.items()}
    units = {name: body.units[position] for name, position in positions.items()}
    features = bond_features(body, positions) if best.kind.name == "bonds" else {}
    frame = _parse(columns, best.kind, units, options) if len(body.rows) else pd.DataFrame()
    headers = {name: column.header for name, column in columns.items()}
    part = Part(best.kind, frame.assign(source_row=body.row_numbers), grid.label, headers)
    if frame.empty:
        return Sheet("plain", [part])
    _check_constants(part, body, best, constants)
    _state_compounding(part)
    mark_not_vanilla(part, features, grid.notes)
    told = _headed_currency(part, body, best.row) if "currency" not in columns else columns["currency"]
    layout = "plain"
    if best.kind.name == "prices" and "close" in frame:
        if {"divCash", "splitFactor", "close"} <= set(best.headers):
            # Tiingo's close is as traded, which market values need. Other vendors adjust theirs for splits.
            layout, part.frame["traded_close"] = "Tiingo", frame["close"]
        elif crsp.is_extract(part, body):
            layout = "CRSP"
            crsp.mend(part, body, options)
    return Sheet(layout, [part, *_stated_currencies(part, body, told)])


def _pass_over_notes(body: Body, first_row: int) -> None:
    if len(notes := body.row_numbers[body.rows < first_row]):
        body.grid.notes.append(f"Passed over as notes: row(s) {listing(notes.tolist())}.")
        body.rows = body.rows[body.rows >= first_row]


def _constant(body: Body, name: str, value: str) -> Column:
    return Column(body.grid, f"--constant {name}", body.rows, [value] * len(body.rows))


def _check_constants(part: Part, body: Body, match: Match, constants: dict[str, str]) -> None:
    """A constant supplies what a file lacks. It may overrule a guess at a heading, but not what the file states."""
    used = {positions[0] for positions in match.found.values()}
    for name, value in constants.items():
        for position, header in enumerate(body.headers):
            is_stated = is_named(header, name) if name == "currency" else parse_header(header).name == own_name(name)
            if position in used or not is_stated:
                continue
            kind = part.kind._replace(columns={name: part.kind.columns.get(name, "text")})
            theirs = _parse({name: body.column(position)}, kind, {name: body.units[position]}, match.options)[name]
            ours = part.frame.get(name, pd.Series(value, theirs.index))
            differs = theirs.notna() & (theirs.astype(str).str.casefold() != ours.astype(str).str.casefold())
            stated = Part(kind, part.frame.assign(**{name: theirs}), part.label, {name: header})
            stated.refuse_any(differs, name, f"{{}} is not the constant {quoted(value)}. Leave the constant out.")


def _state_compounding(part: Part) -> None:
    column = _COMPOUNDING.get(part.kind.name)
    if column and (per_year := stated_compounding(header := part.headers["yield_pct"])):
        if column in part.frame:
            differs = part.frame[column].notna() & (part.frame[column] != per_year)
            part.refuse_any(differs, column, f"{{}} does not fit the heading {quoted(header)}. Correct one of them.")
        part.frame[column] = float(per_year)


def _headed_currency(part: Part, body: Body, row: int) -> Column | None:
    """The currency in the headings of the prices or amounts, which must agree."""
    headers = [header for name, header in part.headers.items() if name not in part.kind.extras]
    stated = {code: header for header in headers if (code := header_currency(header))}
    if len(stated) > 1:
        both = " and ".join(map(quoted, stated.values()))
        raise RegwaccError(
            f"{place(part.label, row + body.grid.first_row)}: {both} are in different currencies. Convert them to one."
        )
    return next(
        (Column(body.grid, header, body.rows, [code] * len(body.rows)) for code, header in stated.items()), None
    )


def _stated_currencies(part: Part, body: Body, told: Column | None) -> list[Part]:
    named = (body.column(n) for n, header in enumerate(body.headers) if is_named(header, "currency"))
    if part.kind.name != "prices" or (column := told or next(named, None)) is None:
        return []
    codes = pd.Series(column.cells).map({cell: currency_code(as_text(cell)) for cell in set(column.cells)})
    frame = part.frame.filter(["symbol", "source_row"]).assign(currency=codes).dropna()
    frame = frame.drop_duplicates([name for name in ("symbol", "currency") if name in frame])
    return [Part(KINDS["price_currencies"], frame, part.label, {"currency": column.header})]


def _positions(grid: Grid, match: Match) -> dict[str, int]:
    """One position for each column. A header that might be a misspelt one is refused, not ignored."""
    where = place(grid.label, match.row + grid.first_row)
    for column, positions in match.found.items():
        if len(positions) > 1:
            both = " and ".join(quoted(match.headers[position]) for position in positions[:2])
            are_alike = len({match.headers[position].casefold() for position in positions}) == 1
            cure = "" if are_alike else f", or choose it with --column {column}=HEADING"
            raise RegwaccError(f"{where}: both {both} could be {column}. Keep that name for the one to use{cure}.")
        if column == "yield_pct" and is_other_yield(header := match.headers[positions[0]]):
            raise RegwaccError(
                f"{where}, column {quoted(header)}: this is not a yield to maturity. Export that instead."
            )
    used = {positions[0] for positions in match.found.values()}
    had = {*match.found, *match.options.taught}
    absent = {own_name(column): column for column in match.kind.columns if column not in {*had, *match.kind.extras}}
    used |= {position for heading in match.options.unread or () for position in headed(match.headers, heading)}
    free = ["" if position in used else header for position, header in enumerate(match.headers)]
    extras = {name: at for name, at in trading_positions(free).items() if name in match.kind.extras and name not in had}
    others = [header for position, header in enumerate(free) if header and position not in extras.values()]
    others = [header for header in others if not _TRADING.fullmatch(parse_header(header).name)]
    others = [header for header in others if not (match.kind.name == "prices" and is_named(header, "currency"))]
    others = [header for header in others if not (match.kind.name == "bonds" and is_feature_heading(header))]
    for header in others:
        name = parse_header(header).name
        if name != "settlementdate" and (alike := difflib.get_close_matches(name, absent, 1, 0.85)):
            raise RegwaccError(
                f"{where}, column {quoted(header)}: this is not a column of {match.kind.name}. If it is"
                f" {absent[alike[0]]}, spell it so or name it with --column; if not, rename or remove it."
            )
        if match.kind.name == "prices" and "symbol" not in had and is_named(header, "bond_id"):
            raise RegwaccError(
                f"{where}, column {quoted(header)}: these look like bond prices. If they are clean prices, load the"
                " file with --kind bond_prices; if they are shares, name this column symbol."
            )
    ask_about_unread(grid, match, [position for position, header in enumerate(match.headers) if header in others])
    if others:
        grid.notes.append(f"Columns not used: {listing(others)}.")
    return {column: positions[0] for column, positions in match.found.items()} | extras


def _check_short_rows(body: Body, kind: Kind, positions: dict[str, int]) -> None:
    """A price row that has lost a cell would give its low or its volume as the close."""
    if kind.name != "prices" or body.grid.widths is None or not len(body.rows):
        return
    width = sum(map(bool, body.headers))
    widths = body.grid.widths[body.rows]
    is_short = (widths < width) & (widths > min((positions[m] for m in kind.measures if m in positions), default=0))
    if is_short.any() and is_short.mean() < 0.5:
        raise ragged_row(body, body.rows[is_short][0], width)


def _parse(columns: dict[str, Column], kind: Kind, units: dict[str, str | None], options: ReadOptions) -> pd.DataFrame:
    values: dict[str, Any] = {}
    columns = {name: column for name, column in columns.items() if name in kind.columns}
    for name, column in columns.items():
        match kind.columns[name]:
            case "text":
                values[name] = _texts(column, name in kind.key)
            case "flag":
                values[name] = _flags(column)
            case "date":
                if name == "maturity_date":
                    column.cells[:] = ["" if _PERPETUAL.fullmatch(as_text(cell)) else cell for cell in column.cells]
            case "rate" if name == "coupon_pct":
                values[name] = _coupons(column, units.get(name), options)
            case "number" if name in kind.extras:
                values[name] = parse_trading(column, name, units.get(name), options)
            case column_type:
                if name == "settlement_days":
                    column.cells[:] = [re.sub(r"(?i)^T ?\+ ?", "", as_text(cell)) for cell in column.cells]
                if name.endswith("_per_year"):
                    column.cells[:] = [COUPONS.get(parse_header(str(cell)).name, cell) for cell in column.cells]
                values[name] = parse_numbers(column, column_type, units.get(name), options)
    dates = [name for name in columns if kind.columns[name] == "date"]
    are_months = "is_month_average" in values and bool(values["is_month_average"].fillna(False).all())
    parsed = parse_dates([columns[name] for name in dates], options.is_day_first, are_months)
    values |= {name: own.astype(DTYPES["date"]) for name, own in zip(dates, parsed, strict=True)}
    return pd.DataFrame(values, copy=False)


def _coupons(column: Column, unit: str | None, options: ReadOptions) -> Floats:
    """--unit is mostly meant for the yields that come with a register, so it converts only what could be fractions."""
    for position, text in enumerate(map(as_text, column.cells)):
        if _NO_RATE.fullmatch(text):
            column.cells[position] = ""
        elif re.fullmatch(r"(?i)zero([ -]coupon)?", text):
            column.cells[position] = "0"
    coupons = parse_numbers(column, "rate", unit, replace(options, unit=None))
    are_fractions = options.unit == "fraction" and not (coupons >= 0.25).any()
    return parse_numbers(column, "rate", unit, options) if are_fractions else coupons


def _texts(column: Column, is_key: bool) -> Any:
    """NA is a real ticker, so in a key only a blank or an error value is missing."""
    codes, cells = pd.factorize(np.array(column.cells, dtype=object), use_na_sentinel=False)
    texts = [as_text(cell) for cell in cells]
    kept = [text if not is_missing(text) or (is_key and text.isalpha() and len(text) < 3) else None for text in texts]
    return pd.array(kept, dtype="str").take(codes)


def _flags(column: Column) -> Any:
    flags = {}
    for cell in dict.fromkeys(column.cells):
        text = as_text(cell).casefold()
        if text not in FLAGS and not is_missing(text):
            raise column.refusal(cell, "is neither true nor false. Write one of those.")
        flags[cell] = FLAGS.get(text)
    return pd.array([flags[cell] for cell in column.cells], dtype="boolean")
