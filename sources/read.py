"""The one way in for every file, dropped or downloaded: bytes in, tidy frames out."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from ..model.errors import RegwaccError
from ..model.frames import listing
from ..model.kinds import CALCULATOR_KINDS, CALCULATORS, PLAIN_KINDS, Kind
from ..model.methodology import slug
from ..model.names import bond_key, symbol_key
from .cells.encodings import decode
from .cells.grid import Grid, quoted
from .cells.headers import is_dirty_price
from .cells.tables import cropped, title
from .cleaning import one_row_per_key, symbol_from_name, tidy
from .formats.delimited import text_grids
from .formats.json_parquet import PARQUET, json_grid, parquet_grid, parse_json
from .formats.workbooks import OLE, ZIP, workbook_grids
from .layouts import priced_bonds
from .layouts.matching import matches, nearest_miss
from .layouts.plain import read_plain
from .layouts.shape import Known, Offer, Part, Sheet
from .layouts.titles import SAYS_PRICES, SAYS_YIELDS
from .layouts.wide import UnknownContents
from .limits import check_size
from .options import ReadOptions
from .recognition import first_layout, recognise, recognise_sheets

_GENERIC_SHEET = re.compile(
    r"(?i)(sheet|data|table|tabelle|feuil|hoja|prices?|yields?|history|raw|copy|export)[ _(\d)]*"
)
WIDE_KINDS = ("bond_yields", "bond_prices", "prices")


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
    except UnknownContents as error:
        if known and not known.is_complete:
            raise
        advice = " or ".join(f"--kind {kind}" for kind in WIDE_KINDS if _loads_as(kind, data, offer))
        cure = f"Load the bonds or comparators with it, or use {advice}" if advice else "Give it a plain layout"
        raise UnknownContents(f"{error} {cure}.") from None
    except YieldsAsPrices as error:
        advice = " or ".join(f"--kind {kind}" for kind in WIDE_KINDS[:2] if _loads_as(kind, data, offer))
        cure = f"load it with {advice}" if advice else "export yields or clean prices instead"
        share = "" if error.are_registered else " If they are a share's prices, use --kind prices."
        raise RegwaccError(f"{error} For a bond, {cure}.{share}") from None


class YieldsAsPrices(RegwaccError):
    """Columns headed as a share's prices, which the register or the title says are a bond's."""

    are_registered = False


def _loads_as(kind: str, data: bytes, offer: Offer) -> bool:
    """An option is suggested only once it has been tried."""
    kinds = [one for one in offer.kinds if one.name == kind]
    try:
        trial = replace(offer, options=replace(offer.options, kind=kind), kinds=kinds, notes=[])
        return kind in _read(data, trial).tables
    except RegwaccError:
        return False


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
            if sheet.layout == "tenors" and "curve" not in part.frame:
                part.frame["curve"] = slug(own_name)
                said.append(f"The curve is named {slug(own_name)}. For another name, use --constant curve=NAME.")
            if grid:
                _check_not_bond_prices(part, grid, options)
                _settle_clean_or_dirty(part, grid)
            if len(tidy(part, own_name, options, said).frame):
                by_kind.setdefault(part.kind.name, []).append(part)
            if grid and sheet.layout != "Bloomberg":
                _check_not_yields(part, grid, offer)
        notes += [f'Sheet "{title_of_sheet}": {note}' if title_of_sheet else note for note in said]
        if grid and sheet.layout in ("wide", priced_bonds.LAYOUT):
            wide.setdefault(grid.sheet or "", set()).add(sheet.parts[0].kind.name)
        if grid and any(re.search(r"(?i)\bsimulated\b", text) for texts in grid.head[:3] for text in texts):
            options = replace(options, is_simulated=True)
    tables = {kind: one_row_per_key(parts[0].kind, parts, notes) for kind, parts in by_kind.items()}
    if wide_kinds := {sheet: kinds.pop() for sheet, kinds in wide.items() if len(kinds) == 1}:
        options = replace(options, wide_kinds=wide_kinds)
    return Reading(", ".join(dict.fromkeys(sheet.layout for _, sheet in sheets)), tables, notes, options)


def _check_not_bond_prices(part: Part, grid: Grid, options: ReadOptions) -> None:
    """A price of 101 read as basis points is a plausible 1.01%."""
    if options.unit != "bp" or "yield_pct" not in part.kind.measures:
        return
    words = title(grid) if "source_column" in part.frame else part.headers.get("yield_pct", "")
    if SAYS_PRICES.search(words) and not re.search(r"(?i)yield|ytm|\bbps?\b|basis point", words):
        raise RegwaccError(
            f"{grid.label} is titled or headed as prices, so --unit bp would turn a bond's price into a false yield."
            " Load clean prices as bond_prices, without it; or, if these are yields, say so there."
        )


def _settle_clean_or_dirty(part: Part, grid: Grid) -> None:
    """Prices that are not headed as clean are dirty if their heading or title says so."""
    if part.kind.name != "bond_prices" or "clean_price" not in part.frame or "dirty_price" in part.frame:
        return
    header = part.headers.get("clean_price", "")
    if is_dirty_price(header) and "clean" not in header.casefold():
        raise RegwaccError(
            f"{grid.label}: {quoted(header)} names prices with accrued interest. Load it with --column"
            " dirty_price=HEADING; or, if these are clean, say so there."
        )
    headings = [header, *part.frame.get("source_column", pd.Series()).unique()]
    if is_dirty_price(title(grid)) and "clean" not in " ".join([title(grid), *headings]).casefold():
        part.frame = part.frame.rename(columns={"clean_price": "dirty_price"})
        part.headers["dirty_price"] = part.headers.pop("clean_price", "dirty_price")
        grid.notes[:] = [note for note in grid.notes if "is read as the clean price" not in note]
        grid.notes.append("The prices are read as dirty, with accrued interest, since the name or title says so.")


def _check_not_yields(part: Part, grid: Grid, offer: Offer) -> None:
    if part.kind.name != "prices" or offer.options.kind or offer.options.wide_kinds or part.frame.empty:
        return
    bond_ids, symbols, _ = offer.known or Known()
    bonds, shares = set(map(bond_key, bond_ids)), set(map(symbol_key, symbols))
    names = [name for name in part.frame["symbol"].unique() if symbol_key(name) not in shares]
    if registered := [name for name in names if bond_key(name) in bonds]:
        error = YieldsAsPrices(
            f"{grid.label} gives a share's prices for {listing(registered, 3)}, in the bond register."
        )
        error.are_registered = True
        raise error
    is_close_only = part.frame["adj_close"].isna().all() and "source_column" not in part.frame
    if names and is_close_only and SAYS_YIELDS.search(words := title(grid)) and not SAYS_PRICES.search(words):
        raise YieldsAsPrices(f"{grid.label} is headed as prices, but its name or title says yields.")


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
    name, kinds, options = offer.name, offer.kinds, offer.options
    nearest = nearest_miss(cropped(grids[0]), kinds, options) if grids else None
    if nearest and (options.kind or options.taught):
        return nearest
    first = next((texts for grid in grids[:1] for texts in grid.head if any(texts)), [])
    wanted = f"the columns {', '.join(kinds[0].columns)}" if len(kinds) == 1 else "the headers of a file in templates/"
    begins = listing(filter(None, first))[:150]
    return RegwaccError(
        f'{name} is in no layout that we know; it begins "{begins}". '
        f"Give it {wanted}, or name its columns with --column." + (f"\n{nearest}" if nearest else "")
    )
