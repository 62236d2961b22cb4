"""Whether the headings of a wide table name bonds or shares. A guess must never invent a name."""

import re
from collections.abc import Sequence

from ...model.names import bond_key, symbol_key
from ..cells.grid import is_error_value
from ..cells.headers import heading_words
from .curve_names import are_mostly_tenors
from .shape import Known

# A heading of only these words describes a value, as OBS_VALUE and "Accrued interest" do.
_VALUE_WORDS = set(
    "obs observation value values status conf confidence flag flags decimals unit units mult multiplier scale scalar"
    " accrued interest mod modified duration amount outstanding nominal base code id number rate series data time"
    " period format frequency freq year month".split()
)
LONGEST_NAME = 10  # words


def is_known(heading: str, known: Known | None) -> bool:
    if known is None:
        return False
    is_bond = bond_key(heading) in set(map(bond_key, known.bond_ids))
    return is_bond or symbol_key(heading) in set(map(symbol_key, known.symbols))


def describes_values(heading: str) -> bool:
    """Short capitals, such as UNIT or BASE, are tickers too."""
    words = heading_words(heading)
    is_ticker = bool(re.fullmatch(r"[A-Z]{1,4}", heading))
    return is_error_value(heading) or (bool(words) and words <= _VALUE_WORDS and not is_ticker)


def are_names(headings: Sequence[str], is_long: bool, could_be_curve: bool, known: Known | None) -> bool:
    """`is_long` says that the table is shaped as a list of observations, whatever its headings."""
    if is_long or any(describes_values(text) or len(text.split()) > LONGEST_NAME for text in headings):
        return any(is_known(text, known) for text in headings)
    return not (could_be_curve and are_mostly_tenors(headings)) or any(is_known(text, known) for text in headings)
