"""Which layout each sheet is in, and which sheets and blocks are only notes."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from ..model.errors import RegwaccError
from ..model.frames import listing
from ..model.kinds import KINDS
from .cells.grid import Grid, place
from .cells.tables import blocks, cropped, has_dated_numbers, n_rows_of_figures
from .cleaning import symbol_from_name
from .formats.delimited import SPACES
from .layouts.known import ADJUSTABLE, LAST_RESORT, LAYOUTS
from .layouts.matching import matches, near_miss
from .layouts.plain import read_plain
from .layouts.shape import NearMiss, Offer, Sheet
from .layouts.titles import OtherMeasure
from .layouts.wide import UnnamedContents

Found = list[tuple[Grid, Sheet]]
_ASIDE = re.compile(r"(?i)\b(charts?|graphs?|plots?|notes?|read ?me)\b")


def first_layout(offer: Offer) -> Sheet | None:
    layouts = ADJUSTABLE if offer.options.columns or offer.options.constants else LAYOUTS
    return next(filter(None, (layout(offer) for layout in layouts)), None)


def recognise(grids: Iterable[Grid], offer: Offer) -> Found:
    """The tables of one sheet, given each way of splitting it. It is cut into blocks only if it fails as a whole."""
    tried: list[Grid] = []
    try:
        if found := _whole((tried.append(grid := cropped(one)) or grid for one in grids), offer):
            return found
    except RegwaccError:
        if tried and (found := _by_block(tried[0], offer)):
            return found
        raise
    return _by_block(tried[0], offer) if tried else []


def _whole(grids: Iterable[Grid], offer: Offer) -> Found:
    offers = []
    for grid in grids:
        if grid.separator == SPACES and offers and has_dated_numbers(offers[0].content):
            break  # it has a real separator
        offers.append(replace(offer, content=grid, notes=grid.notes))
        if sheet := first_layout(offers[-1]):
            return [(grid, sheet)]
    for first in offers[:1]:
        if sheet := _yields_headed_as_prices(first):
            return [(first.content, sheet)]
        if error := near_miss(first.content, first.kinds, first.options):
            raise NearMiss(str(error), first.content)
        if not (offer.options.columns or offer.options.constants) and (sheet := LAST_RESORT(first)):
            return [(first.content, sheet)]
    return []


def _yields_headed_as_prices(offer: Offer) -> Sheet | None:
    """Sites head a yield's history Price or Last. It is read so only when the user says that it holds yields."""
    options = offer.options
    if options.kind != "bond_yields" or options.columns or options.unit == "bp":
        return None
    best = next(iter(matches(offer.content, [KINDS["prices"]])), None)
    if not best or best.lacking or "close" not in best.found:
        return None
    is_named = any("bond_id" in match.found for match in matches(offer.content, offer.kinds) if match.row == best.row)
    constants = ({} if is_named else {"bond_id": symbol_from_name(offer.name)}) | (options.constants or {})
    columns = {"yield_pct": best.headers[best.found["close"][0]]}
    return read_plain(offer.content, offer.kinds, replace(options, columns=columns, constants=constants))


def _by_block(grid: Grid, offer: Offer) -> Found:
    """Nothing, unless each block is a table or plainly an aside: half a table must never load for the whole."""
    pieces = blocks(grid)
    found: Found = []
    asides = []
    for block in pieces if len(pieces) > 1 else []:
        try:
            tables = _whole([cropped(block)], offer)
        except NearMiss:
            tables = []
        except UnnamedContents:
            raise
        except RegwaccError:
            return []
        found += tables
        asides += [] if tables or not n_rows_of_figures(block) else [block]
    longest = max((n_rows_of_figures(block) for block, _ in found), default=0)
    if any(_is_data(block, offer) or 2 * n_rows_of_figures(block) >= longest for block in asides):
        return []
    parts = [part for _, sheet in found for part in sheet.parts]
    if sum(part.kind.name == "prices" and "symbol" not in part.frame for part in parts) > 1:
        return []  # they would all take the file's name
    if found:
        found[0][0].notes[:0] = grid.notes
        for block in map(cropped, asides):
            start = listing(filter(None, block.head[0]), 3)
            found[0][0].notes.append(f'Not used: the block at {place(block.label, block.first_row)}, "{start}".')
    return found


def _is_data(grid: Grid, offer: Offer) -> bool:
    """Whether something that could not be read was meant to be, unlike notes or the points of a chart."""
    return has_dated_numbers(grid) or any(len(match.found) > 2 for match in matches(grid, offer.kinds))


def recognise_sheets(grids: Sequence[Grid], offer: Offer) -> tuple[Found, list[str]]:
    """A workbook's tables, and the names of the sheets that were passed over."""
    found: Found = []
    passed_over, errors = [], []
    is_waiting = not (offer.known and offer.known.is_complete)
    for grid in grids:
        try:
            tables = recognise([grid], offer)
        except (NearMiss, UnnamedContents, OtherMeasure) as error:
            is_meant = _is_data(grid, offer) if isinstance(error, NearMiss) else is_waiting
            if is_meant and not isinstance(error, OtherMeasure) and not _ASIDE.search(str(grid.sheet)):
                raise
            errors.append(error)
            tables = []
        found += tables
        passed_over += [] if tables else [str(grid.sheet)]
    if errors and not found:
        raise errors[0]
    # The series of a chart have dates and names too, but are not bonds or shares.
    charts = [str(grid.sheet) for grid, sheet in found if sheet.layout == "wide" and _ASIDE.search(str(grid.sheet))]
    if tables := [(grid, sheet) for grid, sheet in found if grid.sheet not in charts]:
        return tables, passed_over + charts
    return found, passed_over
