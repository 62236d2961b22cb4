"""What the sheet's name and the lines above a wide table say that it holds."""

import re

from ...model.errors import RegwaccError
from ...model.names import other_curve
from ..cells.grid import Grid, quoted
from ..cells.headers import is_other_yield, stated_compounding
from ..cells.tables import title_lines

SAYS_YIELDS = re.compile(r"(?i)(?<!dividend )(?<!high )(?<!high-)yield(?!co)|\bytm\b")
SAYS_PRICES = re.compile(r"(?i)price")
SAYS_BOND_PRICES = re.compile(r"(?i)(clean|dirty|bonds?'?)[ _-]*price")
_SAYS_LEVELS = re.compile(r"(?i)price|clos(e|ing)|index|indices|levels")
_SAYS_ADJUSTED = re.compile(r"(?i)(?<!not )(?<!split.)\badj(usted|\.)? ?(clos|price)|total.return ind")
_SAYS_OTHER = re.compile(
    r"(?i)\b(spreads?|margins?|premiums?|durations?|returns?|dividends?|volumes?|market (cap\w*|values?))\b"
)


class OtherMeasure(RegwaccError):
    """A table of something that we do not load, such as spreads or returns."""


def refuse_other_measures(grid: Grid, is_kind_stated: bool, is_curve: bool = False) -> None:
    """Such a table has the same names and dates as one of yields or prices, so only its title tells it apart."""
    lines = title_lines(grid)
    words = " ".join(lines)
    if re.search(r"(?i)\bytm\b|to maturity", words):
        return
    says_ours = is_kind_stated or SAYS_YIELDS.search(words) or _SAYS_LEVELS.search(words)
    for line in (line for line in lines if not (is_curve and other_curve(line))):  # its name will say so
        is_other = is_other_yield(line) and not _SAYS_LEVELS.search(line)
        if is_other or (not says_ours and _SAYS_OTHER.search(line)):
            raise OtherMeasure(
                f"{grid.label} is titled {quoted(line)}, and we need yields to maturity or share prices. Export"
                " those; or, if it holds them, correct the title."
            )


def titled_compounding(grid: Grid) -> int | None:
    """From "Annualised yields". A title such as "Quarterly yields" says how often they were taken."""
    basis = r"(?i)annuali[sz]ed|effective|compound|semi.?annual"
    lines = (line for line in title_lines(grid) if SAYS_YIELDS.search(line) and re.search(basis, line))
    return next(filter(None, map(stated_compounding, lines)), None)


def is_titled_adjusted(grid: Grid) -> bool:
    return any(map(_SAYS_ADJUSTED.search, title_lines(grid)))
