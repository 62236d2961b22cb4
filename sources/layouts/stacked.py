"""A row of fields and a row of names, in either order, as yfinance and pandas-datareader write them."""

from itertools import accumulate

from ...model.errors import RegwaccError
from ..cells.grid import Grid, place
from ..cells.headers import is_named
from ..cells.tables import date_columns, heading_row, heads_dates, own_dates
from .columns import SHARE_PRICES, Heading, read_columns, trading_headings
from .fields import field_measure, is_field
from .shape import Offer, Sheet

NAME_LABELS = ("ticker", "tickers", "symbol", "symbols")


def read(offer: Offer) -> Sheet | None:
    if not (grid := offer.series_grid) or not (row := heading_row(grid)):
        return None
    dates = date_columns(grid, row)
    if not dates or not (found := _field_and_name_rows(grid, row, dates)):
        return None
    # pandas labels the two rows above its index, which may be a count of rows and not the dates.
    labels = [p for p, text in enumerate(grid.head[found[1]]) if text.casefold() in NAME_LABELS]
    fields, names = _spread(grid.head[found[0]], dates + labels), _spread(grid.head[found[1]], [])
    series = [p for p in range(len(fields)) if p not in dates + labels and any(grid.head[line][p] for line in found)]
    owners = own_dates(grid, row, dates, series)
    headings = [
        Heading(names[p], measure, f"{names[p]} {fields[p]}", p, owners[p])
        for p in series
        if (measure := field_measure(fields[p]))
    ]
    if any(not heading.name for heading in headings) or not all(fields[p] for p in series):
        raise RegwaccError(
            f"{place(grid.label, found[1] + grid.first_row)}: a column lacks its name or its field. Give it both."
        )
    # Beside its yield, a price is a bond's.
    bonds = {heading.name for heading in headings if heading.measure == "yield_pct"}
    headings = [h._replace(measure=None) if h.name in bonds and h.measure in SHARE_PRICES else h for h in headings]
    trading = [
        one for p in series for one in trading_headings(names[p], fields[p], f"{names[p]} {fields[p]}", p, owners[p])
    ]
    is_yfinance = grid.head[found[1]][dates[0]] == "Ticker"
    return read_columns(grid, "yfinance" if is_yfinance else "stacked headings", row, headings, offer.options, trading)


def _field_and_name_rows(grid: Grid, row: int, dates: list[int]) -> tuple[int, int] | None:
    lines = {
        line: [text for position, text in enumerate(grid.head[line]) if text and position not in dates]
        for line in range(row, max(row - 3, -1), -1)
    }
    field_row = next((n for n, texts in lines.items() if texts and 2 * sum(map(is_field, texts)) > len(texts)), None)
    if field_row is None:
        return None
    measures = [
        m
        for p, text in enumerate(_spread(grid.head[field_row], dates))
        if p not in dates and (m := field_measure(text))
    ]
    lists_bonds = any(is_named(text, "bond_id") for text in grid.head[field_row])
    # Blank rows may part a block from its name.
    above = [n for n in range(field_row - 1, max(row - 5, -1), -1) if any(grid.head[n])][:1]
    for line in [n for n in (field_row + 1,) if n in lines] + above:
        names = {text for text in grid.head[line] if text and not heads_dates(text)}
        is_labelled = line != row and grid.head[line][dates[0]].casefold() in NAME_LABELS
        # Otherwise, the line above one share's fields is only a title.
        is_of_a_bond = "yield_pct" in measures and len(measures) > 1 and not lists_bonds
        is_over_a_bond = is_of_a_bond and not grid.head[line][dates[0]] and len(names) == 1
        if measures and (is_labelled or is_over_a_bond or (len(names) > 1 and len(set(measures)) < len(measures))):
            return field_row, line
    return None


def _spread(texts: list[str], labels: list[int]) -> list[str]:
    """A heading stands for the blanks to its right, as a merged cell does."""
    texts = ["" if p in labels or text.casefold() in NAME_LABELS else text for p, text in enumerate(texts)]
    return list(accumulate(texts, lambda left, text: text or left))
