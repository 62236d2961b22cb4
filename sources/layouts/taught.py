"""What --column and --constant say about a plain table."""

import difflib
import re
from collections.abc import Sequence

from ...model.errors import RegwaccError
from ...model.frames import listing
from ...model.kinds import KINDS, Kind
from ..cells.file_names import date_in, dates_in
from ..cells.grid import as_text
from ..cells.headers import match_columns
from ..cleaning import symbol_from_name
from ..options import FROM_FILE_NAME, ReadOptions

DATE_COLUMNS = {name for kind in KINDS.values() for name, held in kind.columns.items() if held == "date"}


def _names(kind: Kind) -> list[str]:
    """The currency of prices is stored apart from them, but comes in the same table."""
    return [*kind.columns, *["currency"] * (kind.name == "prices")]


def kinds_taught(name: str, kinds: Sequence[Kind], options: ReadOptions) -> list[Kind]:
    """The kinds that have every column that the options name."""
    fitting = [kind for kind in kinds if set(options.taught) <= set(_names(kind))]
    if fitting or not any(kind.name in KINDS for kind in kinds):  # the calculators take no such options
        return fitting
    known = list(dict.fromkeys(column for kind in kinds for column in _names(kind)))
    for column in (column for column in options.taught if column not in known):
        alike = difflib.get_close_matches(column, known, 1)
        whose = kinds[0].name if len(kinds) == 1 else "any kind of input"
        cure = f"Is it {alike[0]}?" if alike else "Put our name first, as in --column bond_id=Security."
        raise RegwaccError(f'{name}: "{column}" is not a column of {whose}. {cure}')
    raise RegwaccError(
        f"{name}: no one kind of input has all of {listing(options.taught)}. Leave out those not needed."
    )


def headed(headers: list[str], heading: str) -> list[int]:
    """The positions with that heading. "#3" is the third, unless a column is headed so."""
    wanted = as_text(heading).casefold()
    found = [position for position, header in enumerate(headers) if header.casefold() == wanted]
    if not found and re.fullmatch(r"#[1-9]\d{0,4}", wanted) and int(wanted[1:]) <= len(headers):
        return [int(wanted[1:]) - 1]
    return found


def reference(headers: Sequence[str], position: int) -> str:
    """How --column names it: by its heading; or by its place, if that is blank, repeated, long or unsafe in a shell."""
    heading = headers[position]
    is_plain = re.fullmatch(r"[\w(][\w ()./+-]{0,39}", heading) and headers.count(heading) == 1
    return heading if is_plain else f"#{position + 1}"


def find_columns(headers: list[str], kind: Kind, options: ReadOptions) -> dict[str, list[int]]:
    """As `match_columns`, but a heading or a column that the options speak for is not guessed at."""
    if not (options.taught or options.unread):
        return match_columns(headers, kind)
    told = {column: headed(headers, heading) for column, heading in (options.columns or {}).items()}
    taken = {position for positions in told.values() for position in positions}
    taken |= {position for heading in options.unread or () for position in headed(headers, heading)}
    guessed = match_columns(["" if n in taken else header for n, header in enumerate(headers)], kind)
    return {c: at for c, at in guessed.items() if c not in options.taught} | {c: at for c, at in told.items() if at}


def constants_for(name: str, options: ReadOptions) -> dict[str, str]:
    """Each constant's value for the file of this name."""
    constants = dict(options.constants or {})
    from_name = [column for column, value in constants.items() if value == FROM_FILE_NAME]
    stem = symbol_from_name(name)
    for column in (column for column in from_name if column in DATE_COLUMNS):
        constants[column] = date_in(name, options.is_day_first).isoformat()
        # Only then is it cut from the name: otherwise it may be a maturity, which tells two bonds apart.
        for found in dates_in(name, options.is_day_first):
            stem = stem.replace(found.text, "").strip("-_. ")
    return constants | {column: stem for column in from_name if column not in DATE_COLUMNS}
