"""Columns that a plain table's kind has no place for, but whose values could change a figure."""

import re
from collections.abc import Iterator
from dataclasses import replace

from ...model.errors import RegwaccError
from ...model.kinds import Kind
from ..cells.currencies import currency_code
from ..cells.grid import Grid, place, quoted
from ..cells.headers import heading_words, unit_of
from ..cells.tables import sample
from ..cleaning import agency_named
from ..options import ReadOptions
from .matching import Match
from .shape import Choice, Unclear
from .taught import reference

_CURRENCIES = {"NZD", "AUD", "USD", "GBP", "GBX", "EUR", "CAD", "JPY", "CHF", "HKD", "SGD"}
_OTHER_AGENCY = re.compile(r"(?i)(dbrs|morningstar|kroll|kbra|egan|a\.?m\.? best|jcr|scope ratings)\b")
_SCALES = ("thousand", "million", "billion")


def ask_about_unread(grid: Grid, match: Match, positions: list[int]) -> None:
    """Raise Unclear for the first of these columns that names agencies, currencies or units."""
    options = replace(match.options, kind=match.kind.name)
    for position in positions:
        heading, name = match.headers[position], reference(match.headers, position)
        texts = set(sample(grid, match.row, position))
        had = {*match.found, *options.taught}
        for holds, choices in _doubts(match.kind, had, heading, name, texts, options) if texts else ():
            where = place(grid.label, match.row + grid.first_row, heading)
            cause = f"{where}: this column seems to give {holds}, which could change a figure."
            if not choices:  # to leave it unread would be wrong by a power of ten, so that is not offered
                raise RegwaccError(
                    f"{cause} Convert the figures to one unit, state it in their headings, and remove this column."
                )
            ignoring = replace(options, unread=[*(options.unread or ()), name])
            effect = ", so that a rating such as BBB+ is S&P's" if match.kind.name == "ratings" else ""
            raise Unclear(cause, grid, [*choices, Choice(f"{quoted(heading)} left unread{effect}", ignoring)])


def _doubts(
    kind: Kind, had: set[str], heading: str, name: str, texts: set[str], options: ReadOptions
) -> Iterator[tuple[str, list[Choice]]]:
    """What the column seems to hold, and the ways to read it so. `name` is how --column names it."""
    words = heading_words(heading)

    def read_as(column: str) -> list[Choice]:
        columns = (options.columns or {}) | {column: name}
        return [Choice(f"{quoted(heading)} as {column}", replace(options, columns=columns), is_sure=column in words)]

    are_agencies = "agency" in words or any(agency_named(text) or _OTHER_AGENCY.match(text) for text in texts)
    if kind.name == "ratings" and "agency" not in had and are_agencies:
        yield "each rating's agency", read_as("agency")
    are_currencies = all((currency_code(text) or "").upper() in _CURRENCIES for text in texts)
    if kind.name in ("prices", "balance_sheets") and "currency" not in had and are_currencies:
        yield "a currency", read_as("currency")
    units = {unit_of(re.sub(r"^(in|[a-z]{3}) |\W", "", text.casefold())) for text in texts}
    is_unit = bool(words & {"unit", "units", "scale", "measure", "uom"})
    if "yield_pct" in kind.measures and is_unit and (others := units & {"bp", "fraction"}) and not options.unit:
        only = next(iter(others)) if len(units) == 1 else None
        yield "the yields' unit", [Choice(f"yields in {only}", replace(options, unit=only))] if only else []  # type: ignore[arg-type]
    is_multiplier = bool(words & {"mult", "multiplier"}) and not texts <= {"0", "1"}
    if kind.measures and (is_multiplier or (is_unit and units & set(_SCALES))):
        yield "a scale for the amounts", []
