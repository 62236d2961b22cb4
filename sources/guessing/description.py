"""A table described once: for each column its heading, what it holds, and whether that varies."""

from collections import Counter
from typing import Literal, NamedTuple

from ..cells.dates import split_date
from ..cells.grid import Grid, as_text, is_missing
from ..cells.headers import heading_words
from ..cells.tables import (
    SAMPLE,
    are_same_days,
    date_columns,
    first_row_of_figures,
    heading_row,
    holds_numbers,
    is_note_row,
)
from ..layouts.curve_names import tenor_in
from ..layouts.taught import headed
from ..layouts.titles import SAYS_PRICES, SAYS_YIELDS
from ..options import ReadOptions

Holds = Literal["dates", "numbers", "text", "nothing"]


class Described(NamedTuple):
    position: int
    heading: str
    holds: Holds
    texts: list[str]  # the first cells that are filled

    @property
    def varies(self) -> bool:
        return len(set(self.texts)) > 1

    @property
    def words(self) -> set[str]:
        return heading_words(self.heading)

    @property
    def is_described(self) -> bool:
        """Whether its heading is a sentence about a series, which may mention anything."""
        return len(self.words) > 5

    @property
    def are_months(self) -> bool:
        return self.holds == "dates" and all((written := split_date(text)) and written.day < 1 for text in self.texts)


class Description(NamedTuple):
    headings: list[str]  # of every column
    columns: list[Described]  # without any that is empty, or that only repeats another's dates
    notes: str  # whatever stands above the figures: the file's name, titles and rows of notes

    def holding(self, holds: Holds) -> list[Described]:
        return [column for column in self.columns if column.holds == holds]

    @property
    def remarks(self) -> list[str]:
        """What it says of itself: its cells of text that never vary, and its notes."""
        return [*(column.texts[0] for column in self.holding("text") if not column.varies), self.notes]

    @property
    def says_yields(self) -> bool:
        said = " ".join([*self.remarks, *self.headings]).replace("_", " ")
        # A share has no term. 3M is a firm, and a file's name may give the length of its history.
        about_series = [*self.remarks[:-1], *(column.heading for column in self.holding("numbers"))]
        has_term = any(tenor_in(text) for text in about_series if not text.startswith("3M"))
        return bool(has_term or SAYS_YIELDS.search(said)) and not SAYS_PRICES.search(said)

    @property
    def is_day_first(self) -> bool | None:
        """As shown by any column of dates, even one that is not to be loaded."""
        dates = [split_date(text) for column in self.holding("dates") for text in column.texts]
        orders = {one.month > 12 for one in dates if one and one.is_unordered and max(one.month, one.day) > 12}
        return orders.pop() if len(orders) == 1 else None


def describe(grid: Grid, options: ReadOptions) -> Description | None:
    """None if it has no row of headings."""
    if (row := _heading_row(grid, options)) is None:
        return None
    first = first_row_of_figures(grid, row)
    dated, columns = set(date_columns(grid, first - 1)), []
    for position, heading in enumerate(grid.head[row]):
        cells = (as_text(cell) for cell in grid.cells[first : first + SAMPLE, position])
        texts = [text for text in cells if not is_missing(text)]
        holds = "dates" if position in dated else "numbers" if holds_numbers(texts) else "text"
        earlier_dates = (one.position for one in columns if one.holds == holds == "dates")
        if texts and not any(are_same_days(grid, first - 1, position, other) for other in earlier_dates):
            columns.append(Described(position, heading, holds, texts))
    above = (text for number, line in enumerate(grid.head[:first]) if number != row for text in line if text)
    return Description(grid.head[row], columns, " ".join([grid.name, grid.sheet or "", *above]))


def _heading_row(grid: Grid, options: ReadOptions) -> int | None:
    """That of a heading which --column gives; or else the fullest row of words above the figures and any notes."""
    given = [heading for heading in (options.columns or {}).values() if not heading.startswith("#")]
    if rows := [row for row, texts in enumerate(grid.head) if given and headed(texts, given[0])]:
        return rows[0]
    found = heading_row(grid)
    if found is None or not any(grid.head[found]):  # it has no dates
        widths = Counter(sum(map(bool, texts)) for texts in grid.head if any(texts))
        usual = widths.most_common(1)[0][0] if widths else 0
        return next((row for row, texts in enumerate(grid.head) if sum(map(bool, texts)) >= usual > 1), None)
    if is_note_row(grid.head[found]):
        return next((row for row, texts in enumerate(grid.head) if any(texts[1:])), found)
    return found
