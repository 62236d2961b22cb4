"""Bloomberg's exports: the builder's block, or pairs of date and value columns."""

import re

from ..cells.grid import Grid
from ..cells.headers import is_named, is_some_price, parse_header
from ..cells.tables import date_columns, own_dates
from ..options import ReadOptions
from .columns import Heading, TradingHeading, read_columns, stated_measure, trading_headings
from .shape import Offer, Sheet

# Other YLD_ fields are the current yield, a yield to call and the like.
# The conventional yield of a vanilla bond is to maturity.
TO_MATURITY = re.compile(r"YLD_(YTM|CNV|(SEMI_)?ANNUAL)(_(BID|MID|ASK|LAST))?|YAS_BOND_YLD")
COMPOUNDING = {"YLD_ANNUAL": 1, "YLD_SEMI_ANNUAL": 2}
BLOOMBERG_TICKER = re.compile(r"(?i)(.+?) (corp|govt|equity|index)")


def read(offer: Offer) -> Sheet | None:
    if (grid := offer.series_grid) and (found := _headings(grid, offer.options)):
        row, headings, trading = found
        return read_columns(grid, "Bloomberg", row, headings, offer.options, trading)
    return None


def _headings(grid: Grid, options: ReadOptions) -> tuple[int, list[Heading], list[TradingHeading]] | None:
    """The builder's block, or pairs of date and value columns. A ticker is in or above its first column."""
    for row, texts in enumerate(grid.head):
        lines = grid.head[max(row - 3, 0) : row + 1]
        if not any(parse_header(text).name in ("date", "dates") for text in texts):
            continue
        tickers = [
            next(filter(None, map(BLOOMBERG_TICKER.fullmatch, above)), None) for above in zip(*lines, strict=True)
        ]
        if not any(tickers) or any(is_named(text, "symbol") or is_named(text, "bond_id") for text in texts):
            continue
        dates = date_columns(grid, row)
        owners = own_dates(grid, row, dates, [p for p, text in enumerate(texts) if text and p not in dates])
        headings, trading, ticker, bond_prices = [], [], None, set()
        for position, own in enumerate(tickers):
            if position in dates:
                ticker = own
            elif texts[position]:
                ticker, date_position = own or ticker, owners[position]
                field = "" if ticker and texts[position] == ticker[0] else texts[position]
                if field and not (own or "_" in field):
                    ticker = None  # a column of the analyst's own, beside the export
                measure = _bloomberg_measure(ticker[2].lower(), field.upper(), options) if ticker else None
                if ticker and ticker[2].lower() in ("corp", "govt") and is_some_price(field):
                    bond_prices.add(position)
                header = f"{ticker[0]} {field}".strip() if ticker else field
                if ticker and ticker[2].lower() in ("equity", "index"):
                    trading += trading_headings(ticker[1], field, header, position, date_position)
                compounding = next((n for start, n in COMPOUNDING.items() if field.upper().startswith(start)), None)
                headings.append(
                    Heading(ticker[1] if ticker else field, measure, header, position, date_position, compounding)
                )
        if any(heading.header != texts[heading.position] or tickers[heading.position] for heading in headings):
            # Beside any yields a bond's price is passed over, unless it is asked for.
            if options.kind == "bond_prices" or not (options.kind or any(h.measure == "yield_pct" for h in headings)):
                headings = [h._replace(measure="clean_price") if h.position in bond_prices else h for h in headings]
            return row, headings, trading
    return None


def _bloomberg_measure(suffix: str, field: str, options: ReadOptions) -> str | None:
    if TO_MATURITY.fullmatch(field) or is_named(field, "yield_pct"):
        return "yield_pct"
    if is_named(field, "clean_price"):
        return "clean_price"
    if is_named(field, "dirty_price"):
        return "dirty_price"
    if field.startswith("TOT_RETURN_INDEX") or is_named(field, "adj_close"):
        return "adj_close"
    if field and not is_named(field, "close"):
        return None
    # A bond's PX_LAST is its price, unless the user says that it is quoted as a yield.
    return stated_measure(options) or ("close" if suffix in ("equity", "index") else None if field else "yield_pct")
