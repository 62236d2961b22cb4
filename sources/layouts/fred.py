"""FRED's series: US Treasury curves and corporate index yields, each known by its id."""

import re
from functools import partial

from ...model.errors import RegwaccError
from ..cells.grid import Grid
from ..cells.headers import is_named
from .curve_names import tenor_years
from .series_ids import Facts, Meaning, read_series, tenor_series
from .shape import Offer, Sheet
from .titles import OtherMeasure

# Each id's pattern, which captures the tenor; its curve; and whether it is a month's average.
_TENORS = (
    (r"DGS(\d+(?:MO?)?)", "us_government", False),
    (r"GS(\d+(?:MO?)?)", "us_government", True),
    (r"DFII(\d+)", "us_government_real", False),
    (r"FII(\d+)", "us_government_real", True),
    (r"THREEFY(\d+)", "us_government_zero", False),
    (r"THREEFF(\d+)", "us_government_forward", False),
    (r"HQMCB(\d+YR)P", "us_hqm_corporate", True),
    (r"HQMCB(\d+YR)", "us_hqm_corporate_zero", True),
)
_INDEX = re.compile(r"BAML\w+EY|D(AAA|BAA)|DLTIIT")
_BAND_MIDDLES = {"C13Y": 2.0, "C35Y": 4.0, "C57Y": 6.0, "C710Y": 8.5, "C1015Y": 12.5}  # C13Y is 1 to 3 years
_NOT_YIELDS = {
    r"(D?GS|D?FII|BAML)\w+_(CHG|CH1|PCH|PC1|PCA|CCH|CCA|LOG|NBD\d*)": "a series in changed units",
    r"BAML\w+TRIV": "a total return index",
    r"BAML\w+SYTW": "a yield to worst",
    r"BAML\w+": "an option-adjusted spread",
    r"T\d+Y(\d+[YM]|FF)M?|(AAA|BAA)(10Y|FF)M?|TEDRATE": "a spread between two rates",
    r"T\d+YI(E|FR)M?|EXPINF\d+YR": "a rate of inflation",
    r"THREEF[YF]TP\d+": "a term premium",
    r"DTB(3|6|4WK|1YR)|TB[36]MS": "a bill's discount rate",
    r"W(GS|FII)\d+(YR|MO)?": "a weekly average",
    r"FEDFUNDS": "an overnight rate",
    r"CPIAUC(SL|NS)": "a price index",
    r"DEX(US[A-Z]{2}|[A-Z]{2}US)": "an exchange rate",
}


def read(offer: Offer) -> Sheet | None:
    grid, options = offer.series_grid, offer.options
    if not grid or options.columns or not (found := _id_row(grid)):
        return None
    ids = [text.upper() for position, text in enumerate(grid.head[found[0]]) if text and position != found[1]]
    indices = [text for text in ids if _INDEX.fullmatch(text)]
    if options.constants and not (indices and options.constants.keys() == {"term_years"}):
        return None
    if indices and options.kind not in (None, "curve_yields") and not any(_tenor(text) for text in ids):
        raise RegwaccError(f"{grid.label}: {indices[0]} is an index's yield, so a curve. Leave out --kind.")
    term = None
    if options.constants and not (term := tenor_years(options.constants["term_years"], is_unit_needed=False)):
        raise RegwaccError(f"{grid.label}: term_years is not a term. Write the years, such as 10.")
    if sheet := read_series(grid, "FRED", found, partial(meaning, index_years=term), options):
        return sheet
    if indices:
        raise RegwaccError(
            f"{grid.label}: {indices[0]} is an index's yield, so a curve, but FRED does not give its term. Load it with"
            " --constant term_years=YEARS, giving the index's average life."
        )
    is_index_wanted = options.kind == "prices" and all(text.endswith("TRIV") for text in ids)
    if all(map(_not_a_yield, ids)) and not is_index_wanted:
        raise OtherMeasure(
            f"{grid.label}: FRED's {ids[0]} is {_not_a_yield(ids[0])}, and we need daily or monthly yields to maturity."
            " Download a series such as DGS10, or an index's effective yield, whose id ends in EY."
        )
    return None


def meaning(
    series_id: str, description: str, facts: Facts | None = None, index_years: float | None = None
) -> Meaning | None:
    """An index is a curve of one term: `index_years`, or else the middle of its band of maturities."""
    found = _tenor(series_id)
    if _INDEX.fullmatch(series_id):
        middle = next((years for band, years in _BAND_MIDDLES.items() if series_id.endswith(f"{band}EY")), None)
        years = index_years or middle
        found = tenor_series(series_id.lower(), years, False) if years else None
    if found and re.match("D?FII|DLTIIT", series_id):
        found[1]["is_real"] = True
    return found


def _tenor(series_id: str) -> Meaning | None:
    for pattern, curve, is_month_average in _TENORS:
        if (found := re.fullmatch(pattern, series_id)) and (years := tenor_years(found[1], is_unit_needed=False)):
            return tenor_series(curve, years, is_month_average)
    return None


def _not_a_yield(series_id: str) -> str | None:
    return next((what for pattern, what in _NOT_YIELDS.items() if re.fullmatch(pattern, series_id)), None)


def _id_row(grid: Grid) -> tuple[int, int] | None:
    for row, texts in enumerate(grid.head):
        dates = [position for position, text in enumerate(texts) if is_named(text, "date")]
        if dates and any(_tenor(t) or _INDEX.fullmatch(t) or _not_a_yield(t) for t in map(str.upper, texts)):
            return row, dates[0]
    return None
