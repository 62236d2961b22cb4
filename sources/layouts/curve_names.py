"""What headings and titles say about a curve: its tenors, and whether its yields are par, zero-coupon or real."""

import re
from collections.abc import Sequence

from ...model.methodology import slug
from ...model.names import other_curve

_UNIT = r"(y|yrs?|years?|m|mos?|mths?|months?|w|wks?|weeks?)"
_TENOR = re.compile(rf"(?i)(\d+(?:[.,]\d+)?)[ -]?{_UNIT}?(?: yield)?(?: ?\(.*\))?")
_PREFIXED = re.compile(rf"(?i)(.*?[^\d.,])(\d+(?:[.,]\d+)?[ -]?{_UNIT})")
_WITHIN = re.compile(rf"(?i)(?<![a-z\d.])(\d{{1,2}}(?:\.\d+)?[ -]?{_UNIT})(?![a-z\d])")
_PER_YEAR = {"y": 1, "m": 12, "w": 52}


def tenor_years(heading: str, is_unit_needed: bool = True) -> float | None:
    tenor = _TENOR.fullmatch(heading)
    if not tenor or (is_unit_needed and not tenor[2]):
        return None
    return float(tenor[1].replace(",", ".")) / _PER_YEAR[(tenor[2] or "y")[0].lower()]


def tenors_headed(headings: Sequence[str], is_declared: bool) -> dict[int, float]:
    """By position. If the table is declared a curve, tenors may be bare numbers or share a prefix, as PAR_6M does."""
    terms = {p: term for p, text in enumerate(headings) if (term := tenor_years(text, not is_declared)) and term <= 100}
    prefixed = {p: found for p, text in enumerate(headings) if is_declared and (found := _PREFIXED.fullmatch(text))}
    if not terms and len({found[1] for found in prefixed.values()}) == 1:
        return {p: term for p, found in prefixed.items() if (term := tenor_years(found[2]))}
    return terms


def tenor_in(text: str) -> float | None:
    """The one term that a description names, as "5-year maturity" or PY_5Y does."""
    terms = {tenor_years(found[1]) for found in _WITHIN.finditer(text)}
    return terms.pop() if len(terms) == 1 else None


def says_real(text: str) -> bool:
    words = r"real(?![ _-]?(time|estate))|tips|dfii|(inflation|index).(indexed|linked)"
    return bool(re.search(rf"(?i)(?<![a-z])({words})(?![a-z])", text)) and "nominal" not in text.casefold()


def curve_name(stem: str, description: str) -> str:
    """After its file, and marked if it is described as a zero-coupon or forward curve."""
    name, other = slug(re.sub(r"\W+", " ", stem)), other_curve(description)
    return f"{name}_{other}" if other and not other_curve(name) else name
