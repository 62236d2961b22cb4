"""The one way in for every file, dropped or downloaded: bytes in, tidy frames out."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import pandas as pd

from ..model.errors import RegwaccError
from ..model.frames import listing
from ..model.kinds import CALCULATOR_KINDS, CALCULATORS, KINDS, PLAIN_KINDS, Kind
from .cells.encodings import decode
from .cells.grid import Grid
from .cells.tables import cropped, has_dated_numbers
from .cleaning import one_row_per_key, symbol_from_name, tidy
from .formats.delimited import text_grids
from .formats.json_parquet import PARQUET, json_grid, parquet_grid, parse_json
from .formats.workbooks import OLE, ZIP, workbook_grids
from .guessing.choosing import guess
from .layouts import priced_bonds
from .layouts.matching import matches, nearest_miss
from .layouts.plain import read_plain
from .layouts.shape import Known, Offer, Part, Sheet, Unclear
from .limits import check_size
from .measures import check_not_bond_prices, check_not_yields, name_curve, settle_clean_or_dirty
from .options import ReadOptions
from .recognition import first_layout, recognise, recognise_sheets

_GENERIC_SHEET = re.compile(
    r"(?i)(sheet|data|table|tabelle|feuil|hoja|prices?|yields?|history|raw|copy|export)[ _(\d)]*"
)


class Reading(NamedTuple):
    layout: str
    tables: dict[str, pd.DataFrame]  # by kind; empty if the file has headers only
    notes: list[str]
    options: ReadOptions  # as given, plus whatever else a later reading needs to give the same tables


def read(
    data: bytes,
    name: str,
    options: ReadOptions = ReadOptions(),  # noqa: B008 (immutable)
    known: Known | None = None,
    kinds: Sequence[Kind] = PLAIN_KINDS,
) -> Reading:
    """Recognise a file by its content and read all of it, or raise an error that names the place and the cure."""
    check_size(name, len(data))
    if options.kind and options.kind not in (names := [kind.name for kind in kinds]):
        raise RegwaccError(f"--kind {options.kind} is not known. Use one of {', '.join(names)}.")
    offer = Offer(name, None, options, [kind for kind in kinds if options.kind in (None, kind.name)], known)
    try:
        return _read(data, offer)
    except Unclear as doubt:
        if not set(kind.name for kind in kinds) <= KINDS.keys():  # the calculators take no declarations
            raise RegwaccError(f"{doubt} Give it the headings of its file in templates/.") from None
        if known and not known.is_complete:
            raise
        reading, note = guess(doubt, offer, partial(_read_declared, data, replace(offer, kinds=kinds)))
        return reading._replace(notes=[note, *reading.notes])


def _read_declared(data: bytes, offer: Offer, options: ReadOptions) -> Reading:
    """It fails unless it gives rows of the kind that the options name."""
    kinds = [kind for kind in offer.kinds if options.kind in (None, kind.name)]
    reading = _read(data, replace(offer, options=options, kinds=kinds, notes=[]))
    if options.kind not in (None, *reading.tables):
        raise RegwaccError(f"{offer.name} gives no rows of {options.kind}.")
    return reading


def _read(data: bytes, offer: Offer) -> Reading:
    options, notes = offer.options, offer.notes
    sheets = _sheets(data, offer)
    has_several = len({grid.sheet for grid, _ in sheets if grid}) > 1
    by_kind: dict[str, list[Part]] = {}
    wide: dict[str, set[str]] = {}
    for grid, sheet in sheets:
        title_of_sheet = grid.sheet if grid and has_several else None
        is_named = title_of_sheet and not _GENERIC_SHEET.fullmatch(title_of_sheet)
        own_name = str(title_of_sheet) if is_named else symbol_from_name(offer.name)
        said = grid.notes if grid else []
        for part in sheet.parts:
            if grid:
                check_not_bond_prices(part, grid, options)
                settle_clean_or_dirty(part, grid, offer)
                name_curve(part, grid, own_name)
            if len(tidy(part, own_name, options, said).frame):
                by_kind.setdefault(part.kind.name, []).append(part)
            if grid and sheet.layout != "Bloomberg":
                check_not_yields(part, grid, offer)
        notes += [f'Sheet "{title_of_sheet}": {note}' if title_of_sheet else note for note in said]
        if grid and sheet.layout in ("wide", priced_bonds.LAYOUT):
            wide.setdefault(grid.sheet or "", set()).add(sheet.parts[0].kind.name)
        if grid and any(re.search(r"(?i)\bsimulated\b", text) for texts in grid.head[:3] for text in texts):
            options = replace(options, is_simulated=True)
    tables = {kind: one_row_per_key(parts[0].kind, parts, notes) for kind, parts in by_kind.items()}
    if wide_kinds := {sheet: kinds.pop() for sheet, kinds in wide.items() if len(kinds) == 1}:
        options = replace(options, wide_kinds=wide_kinds)
    return Reading(", ".join(dict.fromkeys(sheet.layout for _, sheet in sheets)), tables, notes, options)


def _sheets(data: bytes, offer: Offer) -> Sequence[tuple[Grid | None, Sheet]]:
    name = offer.name
    if data.startswith((ZIP, OLE)):
        return _workbook_sheets(data, offer)
    if data.startswith(PARQUET):
        return _one_sheet([parquet_grid(data, name)], offer)
    text, encoding_notes = decode(data, name, offer.options.encoding)
    offer.notes.extend(encoding_notes)
    start = text[:500].lstrip()
    if not start:
        raise RegwaccError(f"{name} is empty. Save it again.")
    if re.match(r"(?i)<(!doctype|html|head|body|\?xml|table|!--|meta|script|title)", start):
        raise RegwaccError(f"{name} is a web page, not data. Download the file itself, or save it as .csv or .xlsx.")
    if not re.match(r'\{\s*["}]|\[\s*[\[\]{]', start):
        return _one_sheet(text_grids(text, name), offer)
    document = parse_json(text, name)
    if sheet := _service_reply(replace(offer, content=document)):
        return [(None, sheet)]
    return _one_sheet([json_grid(document, name)], offer)


def _service_reply(offer: Offer) -> Sheet | None:
    try:
        return first_layout(offer)
    except (LookupError, TypeError, ValueError, AttributeError, NotImplementedError) as error:
        raise RegwaccError(
            f"{offer.name} is not laid out as its publisher's replies are ({str(error)[:80]})."
            " Supply the data in a plain layout."
        ) from None


def _workbook_sheets(data: bytes, offer: Offer) -> list[tuple[Grid, Sheet]]:
    grids, hidden = workbook_grids(data, offer.name, offer.options.sheet)
    for grid in grids:
        grid.has_other_sheets = len(grids) > 1
    sheets, passed_over = recognise_sheets(grids, offer)
    if not sheets:
        raise _unrecognised(grids, offer)
    if hidden or passed_over:
        offer.notes.append(f"Sheets not used: {listing(hidden + passed_over)}.")
    return sheets


def _one_sheet(grids: Iterable[Grid], offer: Offer) -> list[tuple[Grid, Sheet]]:
    tried: list[Grid] = []
    try:
        sheets = recognise((tried.append(grid) or grid for grid in grids), offer)
    except RegwaccError:
        if blank := _for_a_calculator(tried, offer):
            return blank
        raise
    is_doubtful = not sheets or sheets[0][1].layout in ("wide", "named fields")  # any dated rates could pass
    if found := (_for_a_calculator(tried, offer) if is_doubtful else []) or sheets:
        return found
    raise _unrecognised(tried, offer)


def _for_a_calculator(tried: list[Grid], offer: Offer) -> list[tuple[Grid, Sheet]]:
    """In a load, a calculator's blank template holds nothing, and one that is filled in is refused."""
    if offer.kinds != list(PLAIN_KINDS) or not tried or all(m.lacking for m in matches(tried[0], CALCULATOR_KINDS)):
        return []
    sheet = read_plain(tried[0], CALCULATOR_KINDS, offer.options)
    for part in (part for part in (sheet.parts if sheet else []) if len(part.frame)):
        command = next(name for name, kinds in CALCULATORS.items() if part.kind in kinds)
        raise RegwaccError(f"{offer.name} holds {part.kind.name}, so give it to `regwacc {command}`.")
    return [(tried[0], Sheet("plain", []))]


def _unrecognised(grids: list[Grid], offer: Offer) -> RegwaccError:
    if not grids:
        return RegwaccError(f"{offer.name} is in no layout that we know: it has no table. Save it again.")
    grid = cropped(next((one for one in grids if has_dated_numbers(cropped(one))), grids[0]))
    nearest = nearest_miss(grid, offer.kinds, offer.options)
    if nearest and (offer.options.kind or offer.options.taught or len(offer.kinds) < len(PLAIN_KINDS)):
        return Unclear(str(nearest), grid)
    begins = listing(filter(None, next((texts for texts in grid.head if any(texts)), [])))[:150]
    return Unclear(f'{offer.name} is in no layout that we know; it begins "{begins}".', grid)
