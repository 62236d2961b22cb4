"""A plain table of bonds whose clean prices are headed only Price, Last or the like."""

from dataclasses import replace

from ...model.kinds import KINDS
from ...model.names import bond_key
from ..cells.grid import Grid, place
from ..cells.headers import is_some_price, match_columns, parse_header
from ..cleaning import symbol_from_name
from .columns import stated_measure
from .matching import matches
from .plain import read_plain
from .shape import Choice, Offer, Sheet, Unclear

LAYOUT = "bonds with prices"
BOND_PRICES = KINDS["bond_prices"]
ANY_PRICE = " or ".join(BOND_PRICES.measures)


def read(offer: Offer) -> Sheet | None:
    """Only if the user, a heading or the register says that they are bonds: shares have ISINs too."""
    grid, options = offer.content, offer.options
    if not isinstance(grid, Grid) or BOND_PRICES not in offer.kinds or set(options.taught) - {"date", "bond_id"}:
        return None
    is_stated = stated_measure(options, grid.sheet) == "clean_price"
    found = matches(grid, offer.kinds, options)
    if any(not match.lacking and match.kind.name != "prices" for match in found):
        return None
    for match in (match for match in found if match.kind == BOND_PRICES):
        prices = [header for header in match.headers if is_some_price(header)]
        is_named_by_file = is_stated and match.lacking == ["bond_id", ANY_PRICE]
        if len(prices) != 1 or not (match.lacking == [ANY_PRICE] or is_named_by_file):
            continue
        if not (is_stated or "bond_id" in options.taught) and "symbol" in match_columns(match.headers, KINDS["prices"]):
            return None
        constants = ({"bond_id": symbol_from_name(offer.name)} if is_named_by_file else {}) | (options.constants or {})
        columns = (options.columns or {}) | {"clean_price": prices[0]}
        if not (sheet := read_plain(grid, [BOND_PRICES], replace(options, columns=columns, constants=constants))):
            return None
        says_bond = any(parse_header(header).name.startswith("bond") for header in match.headers)
        if not (is_stated or says_bond or "bond_id" in options.taught or _are_registered(sheet, offer)):
            raise Unclear(
                f"{place(grid.label, match.row + grid.first_row)}: these look like bond prices, but none is in the bond"
                " register. If they are shares', head the column of names symbol.",
                grid,
                [
                    Choice("clean prices", replace(options, kind="bond_prices")),
                    Choice("dirty prices", replace(options, kind="bond_prices", is_dirty=True)),
                ],
            )
        return sheet._replace(layout=LAYOUT)
    return None


def _are_registered(sheet: Sheet, offer: Offer) -> bool:
    registered = set(map(bond_key, offer.known.bond_ids if offer.known else ()))
    names = sheet.parts[0].frame.get("bond_id")
    return names is None or any(bond_key(name) in registered for name in names.dropna().unique())
