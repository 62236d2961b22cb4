"""What a table's numbers are, where its headings could mislead: yields or prices, clean or dirty, par or zero."""

import re
from dataclasses import replace

import pandas as pd

from ..model.errors import RegwaccError
from ..model.frames import listing
from ..model.names import bond_key, other_curve, symbol_key
from .cells.grid import Grid, quoted
from .cells.headers import is_dirty_price
from .cells.tables import title
from .layouts.columns import stated_measure
from .layouts.curve_names import curve_name, says_real
from .layouts.shape import Choice, Known, Offer, Part, Unclear
from .layouts.titles import SAYS_PRICES, SAYS_YIELDS
from .options import ReadOptions

DIRTY_MARKETS = ("NZD",)  # their "price per $100" includes accrued interest


def check_not_bond_prices(part: Part, grid: Grid, options: ReadOptions) -> None:
    """A price of 101 read as basis points is a plausible 1.01%."""
    if options.unit != "bp" or "yield_pct" not in part.kind.measures:
        return
    words = title(grid) if "source_column" in part.frame else part.headers.get("yield_pct", "")
    if SAYS_PRICES.search(words) and not re.search(r"(?i)yield|ytm|\bbps?\b|basis point", words):
        raise RegwaccError(
            f"{grid.label} is titled or headed as prices, so --unit bp would turn a bond's price into a false yield."
            " Load clean prices as bond_prices, without it; or, if these are yields, say so there."
        )


def settle_clean_or_dirty(part: Part, grid: Grid, offer: Offer) -> None:
    """A price that is not headed as clean is dirty if the analyst or the title says so. In some markets, ask."""
    if part.kind.name != "bond_prices" or "clean_price" not in part.frame or "dirty_price" in part.frame:
        return
    header, options = part.headers.get("clean_price", ""), offer.options
    if is_dirty_price(header) and "clean" not in header.casefold():
        raise RegwaccError(
            f"{grid.label}: {quoted(header)} names prices with accrued interest. Load it with --column"
            " dirty_price=HEADING; or, if these are clean, say so there."
        )
    headings = " ".join([header, *part.frame.get("source_column", pd.Series()).unique()])
    if re.search(r"(?i)clean|flat.?price", f"{title(grid)} {headings}"):
        if options.is_dirty:
            raise RegwaccError(f"{grid.label} calls its prices clean. Leave out --dirty, or correct the file.")
    elif options.is_dirty or (options.is_dirty is None and is_dirty_price(title(grid))):
        part.frame = part.frame.rename(columns={"clean_price": "dirty_price"})
        part.headers["dirty_price"] = part.headers.pop("clean_price", "dirty_price")
        if not options.is_dirty:
            grid.notes.append("The prices are read as dirty, with accrued interest, since the name or title says so.")
    elif options.is_dirty is None and "clean_price" not in options.taught and len(part.frame):
        if stated_measure(options, grid.sheet) != "clean_price":
            _ask_in_dirty_markets(part, grid, offer)
        grid.notes.append(
            f"{quoted(header) if header else 'Each price'} is read as the clean price per 100, without accrued"
            " interest. If it includes that, withdraw this load and use --dirty."
        )


def _ask_in_dirty_markets(part: Part, grid: Grid, offer: Offer) -> None:
    known = offer.known or Known()
    currencies = {bond_key(name): currency for name, currency in known.currencies.items()}
    is_in_dollars = "$" in part.headers.get("clean_price", "")

    def is_quoted_dirty(name: str) -> bool:
        if currency := currencies.get(bond_key(name)):
            return currency in DIRTY_MARKETS
        return is_in_dollars or name.upper().startswith("NZ")  # as its ISIN would

    names = [name for name in part.frame["bond_id"].dropna().unique() if is_quoted_dirty(name)]
    if names or not known.is_complete:  # the register may be yet to come
        options = replace(offer.options, kind="bond_prices")
        raise Unclear(
            f"{grid.label} does not say whether its prices of {listing(names, 3)} are clean or dirty. New Zealand's"
            " bonds are usually priced with accrued interest.",
            grid,
            [
                Choice("dirty prices, which include accrued interest", replace(options, is_dirty=True)),
                Choice("clean prices", replace(options, is_dirty=False)),
            ],
        )


def check_not_yields(part: Part, grid: Grid, offer: Offer) -> None:
    """Sites head a bond's yields or prices as they do a share's prices."""
    if part.kind.name != "prices" or offer.options.kind or offer.options.wide_kinds or part.frame.empty:
        return
    known = offer.known or Known()
    bonds, shares = set(map(bond_key, known.bond_ids)), set(map(symbol_key, known.symbols))
    names = [name for name in part.frame["symbol"].unique() if symbol_key(name) not in shares]
    as_bonds = [
        Choice("a bond's yields", replace(offer.options, kind="bond_yields")),
        Choice("a bond's clean prices", replace(offer.options, kind="bond_prices")),
        Choice("a bond's dirty prices", replace(offer.options, kind="bond_prices", is_dirty=True)),
    ]
    if registered := [name for name in names if bond_key(name) in bonds]:
        cause = f"{grid.label} gives a share's prices for {listing(registered, 3)}, in the bond register."
        raise Unclear(cause, grid, as_bonds)
    is_close_only = part.frame["adj_close"].isna().all() and "source_column" not in part.frame
    if names and is_close_only and SAYS_YIELDS.search(words := title(grid)) and not SAYS_PRICES.search(words):
        choices = [as_bonds[0], Choice("a share's prices", replace(offer.options, kind="prices"))]
        raise Unclear(f"{grid.label} is headed as prices, but its name or title says yields.", grid, choices)


def name_curve(part: Part, grid: Grid, file_stem: str) -> None:
    """Name a curve after its file if nothing else does. Its description says whether it is real, zero or forward."""
    if part.kind.name != "curve_yields" or part.is_published or part.frame.empty:
        return
    headings = [part.headers.get("yield_pct", ""), *part.frame.get("source_column", pd.Series()).unique()]
    description = " ".join([title(grid), *headings])
    if "curve" not in part.frame:
        part.frame["curve"] = name = curve_name(file_stem, description)
        grid.notes.append(f"The curve is named {name}. For another name, use --constant curve=NAME.")
    names = part.frame["curve"].dropna().unique()
    if len(names) > 1:  # a description cannot say which it speaks of
        return
    if (other := other_curve(description)) and len(names) and not other_curve(names[0]):
        raise RegwaccError(
            f"{grid.label} is described as a {other} curve, which is not one of yields to maturity, so its name must"
            f" say so. Name it {names[0]}_{other}; or, if it holds par yields, say so in its title."
        )
    if says_real(description) and "is_real" not in part.frame:
        part.frame["is_real"] = True
        grid.notes.append("The yields are marked as real, since its name, title or headings say so.")
