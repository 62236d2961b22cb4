"""A plain wide sheet: dates down the side, and a column for each bond or share."""

import re

from ...model.errors import RegwaccError
from ...model.frames import listing
from ...model.names import bond_key, symbol_key
from ..cells.currencies import BRACKETED, header_currency
from ..cells.grid import Grid, place
from ..cells.tables import (
    are_large,
    date_columns,
    heading_row,
    heads_dates,
    holds_numbers,
    is_note_row,
    own_dates,
    sample,
    side_tables,
    title,
)
from ..options import ReadOptions
from .columns import Heading, read_columns, stated_measure, trading_headings
from .curve_names import are_mostly_tenors, tenors_headed
from .fields import field_measure, is_field, split_heading
from .series_names import are_names, describes_values, is_known
from .shape import Known, Offer, Sheet, Unclear
from .titles import (
    SAYS_BOND_PRICES,
    SAYS_PRICES,
    SAYS_YIELDS,
    is_titled_adjusted,
    refuse_other_measures,
    titled_compounding,
)


class UnnamedContents(Unclear):
    """A plain wide sheet, which other files' names might yet identify."""


def read(offer: Offer) -> Sheet | None:
    return read_plain_wide(grid, offer.options, offer.known) if (grid := offer.series_grid) else None


def read_plain_wide(grid: Grid, options: ReadOptions, known: Known | None) -> Sheet | None:
    """Dates, and a column for each name. The headings may not say whether they are yields or prices."""
    if (row := heading_row(grid)) is None or not (dates := date_columns(grid, row)):
        return None
    headers = _headers(grid, row, dates)
    aside = side_tables(grid, row, dates)
    series = [p for p in sorted(headers.keys() - aside) if not (texts := sample(grid, row, p)) or holds_numbers(texts)]
    names = {p: re.sub(rf" ?\((%|bps?|{BRACKETED})\)$", "", headers[p]) for p in series}
    # LOW and BID are tickers too, where no other heading is a field.
    are_fields = sum(map(is_field, names.values())) > 1 or len(names) == 1
    names = {p: name for p, name in names.items() if not is_field(name) or (name.isupper() and not are_fields)}
    labels = sorted(headers.keys() - aside - set(series))
    is_long = is_list_of_observations(grid, row, dates, series, labels)
    if not names or is_note_row(grid.head[row], dates[0]):
        return None
    texts = list(names.values())
    if not are_names(texts, is_long, stated_measure(options, grid.sheet) != "close", known):
        if not is_long and are_mostly_tenors(texts) and not tenors_headed(texts, is_declared=True):
            raise UnnamedContents(
                f"{place(grid.label, row + grid.first_row)}: {listing(texts, 3)} name tenors, but not of one curve of"
                " yields. Give each curve its own sheet; or, if these are bonds, load the register with it.",
                grid,
            )
        return None
    names = {p: name for p, name in names.items() if not describes_values(name) or is_known(name, known)}
    try:
        owners = own_dates(grid, row, dates, series)
    except RegwaccError:
        if labels and not any(is_known(name, known) for name in names.values()):
            return None  # a list of things with several dates each, such as bonds
        raise
    fields = {p: pair for p, name in names.items() if (pair := split_heading(name)) and not is_known(name, known)}
    # A lone "Government bond yield" or "Utilities Low" is a name. Fields come as a set.
    fields = fields if len(fields) == len(names) > 1 else {}
    measure = None if fields else _measure(grid, row, names, options, known)
    measure = "adj_close" if measure == "close" and is_titled_adjusted(grid) else measure
    compounding = titled_compounding(grid) if measure == "yield_pct" else None
    headings = [
        Heading(fields[p][0], field_measure(fields[p][1]), header, p, owners[p])
        if p in fields
        else Heading(
            names.get(p, header),
            measure if p in names else None,
            header,
            p,
            owners.get(p, dates[0]),
            compounding,
            header_currency(header),
        )
        for p, header in headers.items()
    ]
    trading = [one for p, pair in fields.items() for one in trading_headings(*pair, headers[p], p, owners[p])]
    return read_columns(grid, "named fields" if fields else "wide", row, headings, options, trading)


def _headers(grid: Grid, row: int, dates: list[int]) -> dict[int, str]:
    """Those of the other columns. A pair's name may stand above its dates."""
    texts = list(grid.head[row])
    for position in (p for p in dates if p + 1 < len(texts) and not heads_dates(texts[p])):
        texts[position + 1] = texts[position + 1] or texts[position]
    return {position: text for position, text in enumerate(texts) if text and position not in dates}


def is_list_of_observations(grid: Grid, row: int, dates: list[int], series: list[int], labels: list[int]) -> bool:
    """Beside a column of text: dates that repeat, or numbers that only describe one series, such as its decimals."""
    days, columns = sample(grid, row, dates[0]), [texts for p in series if (texts := sample(grid, row, p))]
    are_fixed = [len(texts) > 2 and len(set(texts)) == 1 and texts[0].isdigit() for texts in columns]
    return bool(labels) and (2 * len(set(days)) <= len(days) or (any(are_fixed) and are_fixed.count(False) == 1))


def _measure(grid: Grid, row: int, columns: dict[int, str], options: ReadOptions, known: Known | None) -> str:
    stated, names = stated_measure(options, grid.sheet), list(columns.values())
    refuse_other_measures(grid, bool(stated))
    if stated:
        return stated
    if known and known.is_complete:
        by_name = {
            "yield_pct": bool({*map(bond_key, names)} & {*map(bond_key, known.bond_ids)}),
            "close": bool({*map(symbol_key, names)} & {*map(symbol_key, known.symbols)}),
        }
        by_title = {"yield_pct": bool(SAYS_YIELDS.search(title(grid))), "close": bool(SAYS_PRICES.search(title(grid)))}
        clues = by_name if any(by_name.values()) else by_title
        is_of_bonds = not by_name["close"] and (by_name["yield_pct"] or SAYS_BOND_PRICES.search(title(grid)))
        texts = [text for position in columns for text in sample(grid, row, position)]
        if is_of_bonds and by_title == {"yield_pct": False, "close": True} and are_large(texts):
            return "clean_price"
        if sum(clues.values()) == 1:
            return next(measure for measure, fits in clues.items() if fits)
    raise UnnamedContents(
        f"{place(grid.label, row + grid.first_row)}: nothing says what the columns {listing(names, 3)} hold. If"
        " they are bonds or shares, load the register or the comparators with it.",
        grid,
    )
