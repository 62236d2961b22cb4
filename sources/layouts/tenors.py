"""A yield curve with a column for each tenor, such as the US Treasury's par curve."""

import re

from ...model.errors import RegwaccError
from ...model.frames import listing
from ..cells.data_rows import body_under
from ..cells.numbers import parse_numbers
from ..cells.tables import date_columns, heading_row, is_number, own_dates, title, title_lines
from .columns import dates_of_series, note_unused
from .curve_names import tenors_headed
from .shape import Offer, Series, Sheet, stack
from .taught import constants_for
from .titles import refuse_other_measures, titled_compounding

_TREASURY = re.compile(r"(?i)daily.treasury.(par.yield.curve.)?rates|par.yield.curve.rates")
_UNIT_LABEL = re.compile(
    r"(?i)(?:.*\b(?:maturity|maturities|tenors?|terms?)\W*(?:in )?)?(years|yrs|months|mths)(?: to maturity)?\W*"
)


def read(offer: Offer) -> Sheet | None:
    """Rows that the options and the title give no curve are named after the file."""
    grid, options = offer.series_grid, offer.options
    if not grid or options.kind not in (None, "curve_yields") or (row := heading_row(grid)) is None:
        return None
    headers = grid.head[row]
    terms = _terms(headers, title_lines(grid), bool(options.kind))
    # One such heading among others is a name, as 3M is.
    if not terms or (len(terms) < 2 < sum(map(bool, headers))) or not (dates := date_columns(grid, row)):
        return None
    constants = constants_for(offer.name, options)
    if options.columns or constants.keys() - {"curve", "is_real"}:
        if len(terms) == 1:
            return None
        raise RegwaccError(
            f"{grid.label} has a column for each tenor, so it takes only the constants curve and is_real."
        )
    refuse_other_measures(grid, bool(options.kind), is_curve=True)
    if row and len(upper := {grid.head[row - 1][p] for p in terms if re.search(r"^\D+$", grid.head[row - 1][p])}) > 1:
        raise RegwaccError(
            f"{grid.label} has tenors under {listing(sorted(upper))}, which may be different curves. Give each curve"
            " a sheet of its own, under one heading."
        )
    basis: dict[str, float | bool] = (
        {"coupons_per_year": float(per_year)} if (per_year := titled_compounding(grid)) else {}
    )
    if "is_real" in constants:
        basis["is_real"] = constants.pop("is_real").casefold() in ("true", "yes", "1")
    # The Treasury's real curve has the same name, but starts at five years.
    if _TREASURY.search(title(grid)) and min(terms.values()) < 1:
        constants.setdefault("curve", "us_government")
    owners = own_dates(grid, row, dates, list(terms))
    body = body_under(grid, row, [text or " " * (p in dates) for p, text in enumerate(headers)], dates[0])
    days = dates_of_series(body, dates, list(terms), options)
    note_unused(grid, [text for p, text in enumerate(headers) if text and p not in terms and p not in dates])
    series = []
    for p, term in terms.items():
        values = parse_numbers(body.column(p), "rate", body.units[p] if body.units[p] == "bp" else None, options)
        labels = constants | basis | {"term_years": term}
        series.append(
            Series("curve_yields", labels, "yield_pct", headers[p], body.row_numbers, days[owners[p]], values)
        )
    return Sheet("tenors", stack(series, grid.label))


def _terms(headers: list[str], titles: list[str], is_declared: bool) -> dict[int, float]:
    """A label such as "years:", before bare numbers or above them, gives their unit."""
    labels = [next(filter(None, headers), ""), *reversed(titles)]
    if unit := next(filter(None, map(_UNIT_LABEL.fullmatch, labels)), None):
        return tenors_headed([f"{text} {unit[1]}" if is_number(text) else text for text in headers], is_declared)
    return tenors_headed(headers, is_declared)
