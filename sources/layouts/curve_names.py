"""What headings and titles say about a curve: its tenors, and whether its yields are par, zero-coupon or real."""

import re
from collections.abc import Sequence

from ...model.methodology import slug
from ...model.names import other_curve

_UNIT = r"(y|yrs?|years?|m|mos?|mths?|months?|w|wks?|weeks?)"
_TENOR = re.compile(rf"(?i)(\d+(?:[.,]\d+)?)[ -]?{_UNIT}?(?: yield)?(?: ?\(.*\))?")
_LABELLED = (
    re.compile(rf"(?i)(.*?[^\d.,])?(?P<count>\d+(?:[.,]\d+)?)[ _-]?(?P<unit>{_UNIT})([ _.-]\D*)?"),  # PAR_6M, 2Y par
    re.compile(r"(?i)(.*[ _.-])?(?P<unit>y|yr|year|m|month)[ _]?(?P<count>\d{1,2})"),  # Y10, yield_m3
    re.compile(r"(?i)(SVEN(PY|Y|F)|TIPSPY)(?P<count>\d\d)(?P<unit>)"),  # the Federal Reserve's fitted curves
)
_OTHER_MEASURE = re.compile(r"(?i)(?<![a-z])(spreads?|oas|cds|vol|breakeven|bei|returns?|price|change|chg)(?![a-z])")
_NUMBER_WORDS = {"one": 1, "two": 2, "three": 3, "five": 5, "seven": 7, "ten": 10, "fifteen": 15, "twenty": 20}
_WITHIN = re.compile(rf"(?i)(?<![a-z\d.])(\d{{1,2}}(?:\.\d+)?[ -]?{_UNIT})(?![a-z\d])")
_PER_YEAR = {"y": 1, "m": 12, "w": 52}


def tenor_years(heading: str, is_unit_needed: bool = True) -> float | None:
    tenor = _TENOR.fullmatch(heading)
    if not tenor or (is_unit_needed and not tenor[2]):
        return None
    return float(tenor[1].replace(",", ".")) / _PER_YEAR[(tenor[2] or "y")[0].lower()]


def labelled_tenor(heading: str) -> tuple[str, float] | None:
    """The words around the tenor, and its years: PAR_6M gives "par" and 0.5."""
    found = next(filter(None, (pattern.fullmatch(heading) for pattern in _LABELLED)), None)
    if not found or not (years := tenor_years(found["count"] + (found["unit"] or "y"))) or years > 100:
        return None
    start, end = min(found.start("count"), found.start("unit")), max(found.end("count"), found.end("unit"))
    return f"{heading[:start]}{heading[end:]}".strip(" _.-").casefold(), years


def tenors_headed(headings: Sequence[str], is_declared: bool) -> dict[int, float]:
    """By position. If the table is declared a curve, tenors may be bare numbers or share a label, as PAR_6M does."""
    terms = {p: term for p, text in enumerate(headings) if (term := tenor_years(text, not is_declared)) and term <= 100}
    labelled = {p: found for p, text in enumerate(headings) if is_declared and (found := labelled_tenor(text))}
    labels = {label for label, _ in labelled.values()}
    if not terms and len(labels) == 1 and not _OTHER_MEASURE.search(labels.pop()):
        return {p: term for p, (_, term) in labelled.items()}
    return terms


def are_mostly_tenors(headings: Sequence[str]) -> bool:
    """Whether they are the tenors of one curve or of several, as GOV_2Y, GOV_5Y and SWAP_2Y are."""
    if len(tenors_headed(headings, is_declared=True)) == len(headings) > 1:
        return True
    labels = [found[0] for text in headings if (found := labelled_tenor(text))]
    return 2 * len(labels) > len(headings) and len(set(labels)) < len(labels)


def tenor_in(text: str) -> float | None:
    """The one term that a description names, as "5-year maturity", "ten year" or PY_5Y does."""
    in_words = rf"(?i)(?<!ty[ -])\b({'|'.join(_NUMBER_WORDS)})(?=[ -](year|month))"
    text = re.sub(in_words, lambda found: str(_NUMBER_WORDS[found[1].lower()]), text)
    terms = {tenor_years(found[1]) for found in _WITHIN.finditer(text)}
    return terms.pop() if len(terms) == 1 else None


def says_real(text: str) -> bool:
    words = r"real(?![ _-]?(time|estate))|tips(py)?|dfii|(inflation|index).(indexed|linked)"
    return bool(re.search(rf"(?i)(?<![a-z])({words})(?![a-z])", text)) and "nominal" not in text.casefold()


def curve_name(stem: str, description: str) -> str:
    """After its file, and marked if it is described as a zero-coupon or forward curve."""
    name, other = slug(re.sub(r"\W+", " ", stem)), other_curve(description)
    return f"{name}_{other}" if other and not other_curve(name) else name
