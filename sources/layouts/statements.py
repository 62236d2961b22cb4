"""One firm's balance sheets, with items down the side and year ends across the top."""

import re

import numpy as np
import pandas as pd

from ...model.errors import RegwaccError
from ...model.frames import listing
from ...model.kinds import KINDS
from ...model.names import symbol_key
from ..cells.currencies import currency_code
from ..cells.dates import parse_dates
from ..cells.grid import Column, Grid, as_text, place, quoted
from ..cells.headers import parse_header
from ..cells.numbers import MONEY_UNITS, parse_numbers, split_number
from ..cells.tables import is_date, is_number
from ..cleaning import symbol_from_name
from .shape import Known, Offer, Part, Sheet
from .statement_items import DEBT_PARTS, LOOKS_LIKE_DEBT, item_of, net_debt, stated_powers

MAX_ITEMS = 500
LISTED_SHARES = (1e6, 2e11)  # a count outside these is in another unit
_YEAR = re.compile(r"(?i)(FY ?)?(19|20)\d\d|FY ?\d\d")
_NOT_A_YEAR_END = re.compile(r"(?i)\b(ttm|ltm|mrq|current|latest|forecast|estimate)\b")
_NAME_WORDS = re.compile(r"(?i)(?<![a-z])(yahoo|annual|quarterly|balance|sheets?|bs|financials|(19|20)\d\d)(?![a-z])")
_CURRENCY = re.compile(r"\b(USD|NZD|AUD|CAD|GBP|EUR|CHF|JPY|HKD)(?![A-Z])|(US|NZ|AU?|CA?)\$|[£€]")
_CURE = "Or give net_debt and market_cap in the layout of templates/balance_sheets.csv."


def read(offer: Offer) -> Sheet | None:
    grid, constants = offer.content, offer.options.constants or {}
    is_wanted = KINDS["balance_sheets"] in offer.kinds and constants.keys() <= {"symbol", "currency"}
    if not isinstance(grid, Grid) or not is_wanted or offer.options.columns or not (found := _shape(grid)):
        return None
    side, top = found
    years = _year_columns(grid, side, top)
    titles = [text for texts in grid.head[:top] for text in texts if text] + grid.head[top][: side + 1]
    rows = _item_rows(grid, side, top)
    items = _figures(grid, offer, side, top, years, rows, stated_powers(titles))
    header = Column(grid, "", np.full(len(years), top), list(grid.cells[top, years]))
    signs = {currency_code(found[0]) for found in _CURRENCY.finditer(" ".join(titles))}
    frame = pd.DataFrame({"date": parse_dates([header], offer.options.is_day_first, allow_months=True)[0]}).assign(
        symbol=offer.options.symbol or constants.get("symbol") or _symbol(grid, offer.known or Known()),
        net_debt=net_debt(items),
        currency=constants.get("currency") or (signs.pop() if len(signs) == 1 else None),
        source_row=min(row for item, row in rows.items() if item not in ("cash", "shares")) + grid.first_row,
        source_column=[grid.head[top][position] for position in years],
    )
    if (has_debt := frame["net_debt"].notna()).sum() == 0:
        raise RegwaccError(f"{grid.label} is a balance sheet, but no year has both debt and cash. Add them. {_CURE}")
    if not has_debt.all():
        grid.notes.append(f"Year ends without debt or cash are left out: {listing(frame['source_column'][~has_debt])}.")
    is_valued = has_debt & items["market_cap"].notna()
    counted = frame.assign(shares=items["shares"], shares_filed_date=frame["date"].max())[has_debt & ~is_valued]
    parts = [
        Part(KINDS["balance_sheets"], frame.assign(market_cap=items["market_cap"])[is_valued], grid.label),
        Part(KINDS["company_facts"], counted, grid.label),
    ]
    if len(counted):
        _check_shares(parts[1], grid)
    for part in parts:
        part.frame = part.frame.reset_index(drop=True)
    return Sheet("balance sheet by year", [part for part in parts if len(part.frame)])


def _shape(grid: Grid) -> tuple[int, int] | None:
    """The column of labels, and the row of year ends above them."""
    for side in range(min(3, grid.cells.shape[1] - 1) if len(grid.cells) <= MAX_ITEMS else 0):
        rows = [row for row, cell in enumerate(grid.cells[:, side]) if item_of(as_text(cell))]
        if len(rows) < 2 or any(map(_is_day, grid.texts(rows[0]))):  # a long table has a date in each row
            continue
        for is_heading in (_is_day, _YEAR.fullmatch):
            counts = [sum(bool(is_heading(text)) for text in texts[side + 1 :]) for texts in grid.head[: rows[0]]]
            if any(counts):
                return side, counts.index(max(counts))
    return None


def _is_day(text: str) -> bool:
    return is_date(text) and not is_number(text)


def _year_columns(grid: Grid, side: int, top: int) -> list[int]:
    headed = {p: text for p, text in enumerate(grid.head[top]) if text and p > side}
    if not any(map(_is_day, headed.values())):
        raise RegwaccError(
            f"{place(grid.label, top + grid.first_row)}: this balance sheet gives years, but a market value needs the"
            " day on which each ended. Head each column with a date, such as 2014-12-31."
        )
    above = grid.head[max(top - 1, 0) : top + 2]
    years = [p for p in headed if _is_day(headed[p]) and not any(_NOT_A_YEAR_END.search(row[p]) for row in above)]
    if unused := [text for p, text in headed.items() if p not in years]:
        grid.notes.append(f"Columns not used, as they are not year ends: {listing(unused)}.")
    return years


def _item_rows(grid: Grid, side: int, top: int) -> dict[str, int]:
    """The row of each item that is used. Debt is added up from its parts only if there is no total."""
    filled = (row for row in range(top + 1, len(grid.cells)) if any(map(is_number, grid.texts(row)[side + 1 :])))
    labels = {row: as_text(grid.cells[row, side]) for row in filled}
    found = sorted((*item, row) for row, label in labels.items() if (item := item_of(label)))
    has_total = any(item in ("net_debt", "total_debt") for item, _, _ in found)
    best: dict[str, tuple[int, int]] = {}
    for item, rank, row in found:
        if item == "total" or (has_total and item in DEBT_PARTS):
            continue
        first_rank, first = best.setdefault(item, (rank, row))
        if rank == first_rank and grid.texts(row)[side + 1 :] != grid.texts(first)[side + 1 :]:
            raise RegwaccError(
                f"{place(grid.label, row + grid.first_row)}: {quoted(labels[row])} differs from row"
                f" {first + grid.first_row}, which is the same item. Keep one, and give each firm its own sheet."
            )
    unread = [label for label in labels.values() if LOOKS_LIKE_DEBT.search(label) and not item_of(label)]
    if not has_total and (unread or "long_term" not in best):
        cause = f"it is unclear how {listing(unread, 3)} adds to its debt" if unread else "it gives no long-term debt"
        raise RegwaccError(
            f"{grid.label} is a balance sheet, but {cause}, and liabilities are not debt. Add a row Total debt. {_CURE}"
        )
    return {item: row for item, (_, row) in best.items()}


def _figures(
    grid: Grid, offer: Offer, side: int, top: int, years: list[int], rows: dict[str, int], powers: tuple[int, int]
) -> pd.DataFrame:
    """A row for each year and a column for each item, in single units. The nearest stated unit counts."""
    units = [parse_header(as_text(grid.cells[row, side])).unit or "" for row in rows.values()]
    own = [MONEY_UNITS.get(unit, powers[item == "shares"]) for item, unit in zip(rows, units, strict=True)]
    figures = []
    for position in years:
        at = np.array(list(rows.values()))
        column = Column(grid, grid.head[top][position], at, list(grid.cells[at, position]))
        has_unit = [bool((number := split_number(as_text(cell))) and number.unit) for cell in column.cells]
        figures.append(parse_numbers(column, "money", None, offer.options) * 10.0 ** np.where(has_unit, 0, own))
    items = pd.DataFrame(figures, columns=list(rows))
    items = items.reindex(columns=["net_debt", "total_debt", *DEBT_PARTS, "cash", "shares", "market_cap"])
    if (items[["total_debt", *DEBT_PARTS, "cash"]] < 0).any(axis=None):
        raise RegwaccError(f"{grid.label} has negative debt or cash. Give both as positive amounts.")
    return items


def _check_shares(part: Part, grid: Grid) -> None:
    shares = part.frame["shares"]
    if shares.isna().all():
        raise RegwaccError(
            f"{grid.label} is a balance sheet with no market value. Add a row Market cap or Shares outstanding. {_CURE}"
        )
    problem = (
        "{} is not a listed firm's count of shares, so the market value would be wrong. State the scale above the"
        ' table, as in "In millions" or "In thousands, except shares".'
    )
    part.refuse_any((shares < LISTED_SHARES[0]) | (shares > LISTED_SHARES[1]), "shares", problem)
    grid.notes.append(
        f"Read as the balance sheets of {part.frame['symbol'].iloc[0]}. Each market value is the share count times"
        " traded_close, in the same currency. Sites restate counts for splits, so load traded_close up to the day that"
        " you saved this file: a year end before a split then gets no market value."
    )


def _symbol(grid: Grid, known: Known) -> str:
    """From the sheet's name or the file's, if that is a comparator or is written as a ticker."""
    for name in (grid.sheet or "", symbol_from_name(grid.name)):
        rest = _NAME_WORDS.sub("", name).strip("-_ .")
        is_ticker = re.fullmatch(r"[A-Z]{1,5}([.-][A-Z]{1,2})?", rest)
        if rest and (is_ticker or symbol_key(rest) in map(symbol_key, known.symbols)):
            return rest.upper()
    raise RegwaccError(f"{grid.label} is a balance sheet, but its name does not say whose. Load it with --symbol.")
