"""Which kind a row of headings fits; and, if it lacks a column, what was understood and what would supply the rest."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ...model.errors import RegwaccError
from ...model.frames import listing
from ...model.kinds import Kind
from ..cells.grid import Grid, place, quoted
from ..cells.headers import is_named, is_other_yield, is_yield_with_basis
from ..options import ReadOptions
from .taught import find_columns, kinds_taught

_NO_OPTIONS = ReadOptions()


class Match(NamedTuple):
    kind: Kind
    row: int
    headers: list[str]
    found: dict[str, list[int]]
    options: ReadOptions = _NO_OPTIONS

    @property
    def absent(self) -> list[str]:
        """The columns for which --column names a heading that this row does not have."""
        return [column for column in self.options.columns or () if column not in self.found]

    @property
    def lacking(self) -> list[str]:
        had = {*self.found, *self.options.taught}
        lacking = [column for column in self.kind.required if column not in had]
        if self.kind.measures and not had & set(self.kind.measures):
            lacking.append(" or ".join(self.kind.measures))
        return self.absent + lacking


def matches(grid: Grid, kinds: Sequence[Kind], options: ReadOptions = _NO_OPTIONS) -> list[Match]:
    """Each row near the top as the header of each kind: complete ones first, then by columns matched."""
    found, kinds = [], kinds_taught(grid.name, kinds, options)
    for row, texts in enumerate(grid.head):
        if not any(re.search(r"[^\W\d]", text) for text in texts):
            continue
        forms = [texts]
        if row and any(above := grid.head[row - 1]):
            joined = [f"{upper} {lower}".strip() for upper, lower in zip(above, texts, strict=True)]
            forms = [[both if _qualifies(both, text) else text for both, text in zip(joined, texts, strict=True)]]
            forms += [] if any(re.search(r"\d", text) for text in texts) else [joined]
        found += [Match(k, row, form, find_columns(form, k, options), options) for form in forms for k in kinds]
    return sorted((m for m in found if m.found), key=lambda m: (bool(m.lacking), -len(m.found), len(m.lacking), m.row))


def _qualifies(joined: str, header: str) -> bool:
    """Whether the cell above a header, such as "Adj", "Running" or "Annualised", changes its meaning."""
    if is_named(header, "close"):
        return is_named(joined, "adj_close")
    return is_named(header, "yield_pct") and (is_other_yield(joined) or is_yield_with_basis(joined))


def near_miss(grid: Grid, kinds: Sequence[Kind], options: ReadOptions = _NO_OPTIONS) -> RegwaccError | None:
    """The error for a sheet that is clearly meant as one of the kinds, but lacks a column."""
    near = (match for match in matches(grid, kinds, options) if match.lacking and is_near(match))
    return next((incomplete(grid, match) for match in near), None)


def nearest_miss(grid: Grid, kinds: Sequence[Kind], options: ReadOptions = _NO_OPTIONS) -> RegwaccError | None:
    """For a sheet that no layout took: what it lacks for the kind that it is most like, however little."""
    if ranked := [match for match in matches(grid, kinds, options) if match.lacking]:
        return incomplete(grid, ranked[0])
    if not options.columns or not grid.head:
        return None
    row = max(range(len(grid.head)), key=lambda row: sum(map(bool, grid.head[row])))
    return incomplete(grid, Match(kinds_taught(grid.name, kinds, options)[0], row, grid.head[row], {}, options))


def is_near(match: Match) -> bool:
    n_headers = sum(map(bool, match.headers))
    if n_headers > 1 and match.found.keys() & set(match.options.taught):
        return True
    n_found = len(match.found) + ("yield_pct" in match.lacking) * sum(map(is_other_yield, match.headers))
    is_enough = n_found + len(match.options.constants or ()) >= max(2, len(match.lacking))
    return is_enough and (2 * n_found >= n_headers > 1 or (n_found > 1 and bool(match.options.taught)))


def incomplete(grid: Grid, match: Match) -> RegwaccError:
    """It never picks a heading for the user, as a wrong pick would load without complaint."""
    where = place(grid.label, match.row + grid.first_row)
    if match.absent:
        heading = (match.options.columns or {})[match.absent[0]]
        return RegwaccError(
            f"{where}: no column is headed {quoted(heading)}, which was given for {match.absent[0]}. The headings are"
            f" {listing(map(quoted, filter(None, match.headers)), 20)}. Correct --column, or the import profile."
        )
    used = {positions[0] for positions in match.found.values()}
    spare = [header for n, header in enumerate(match.headers) if header and n not in used]
    other_yields = [quoted(header) for header in spare if is_other_yield(header)]
    spare = [quoted(header) for header in spare if not is_other_yield(header)]
    return RegwaccError(
        f"{where}: this looks like {match.kind.name}, but has no column {listing(match.lacking)}."
        + (f" Not understood: {listing(spare, 12)}." if spare else "")
        + (f" Not a yield to maturity: {listing(other_yields)}." if other_yields else "")
    )
