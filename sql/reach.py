"""The ways in which newly loaded observations can move results from before their own first date.

In each function, `added` holds loads in force that are later than every other.
"""

from datetime import date, timedelta
from itertools import product

import numpy as np
import pandas as pd

from ..model.frames import Days, days, rows_by_symbol
from ..model.names import match_symbol
from ..model.periods import COARSE_GAP, MAX_DAILY_GAP
from .database import Connection
from .frames import column, select
from .inputs import LINK_BATCH, first_release_loads
from .names import name_matches, spellings_in_force
from .price_links import price_links

SAME_YEAR_END = timedelta(days=45)  # as in the view balance_sheets
BASES = ("close", "adj_close")
_IS_ADDED = "load_id IN (SELECT unnest($1::INTEGER[]))"
_IN_FORCE = "SEMI JOIN store.active_loads USING (load_id)"

# How many symbols, or choices of close and adjusted close for one, only the added loads have.
_NEW_SERIES = f"""
    WITH series AS (
        SELECT DISTINCT {_IS_ADDED} AS is_added, symbol, close IS NULL, adj_close IS NULL
        FROM store.prices {_IN_FORCE}
        UNION ALL
        SELECT DISTINCT {_IS_ADDED}, symbol, NULL, NULL FROM store.balance_sheets {_IN_FORCE}
    )
    SELECT count(*) FROM (
        SELECT * EXCLUDE (is_added) FROM series WHERE is_added
        EXCEPT SELECT * EXCLUDE (is_added) FROM series WHERE NOT is_added
    )
"""

# Symbols with prices before $2, whose added prices may share a date with their others.
_OVERLAPPED = f"""
    SELECT symbol FROM store.prices {_IN_FORCE} GROUP BY symbol
    HAVING min(date) < $2 AND min(date) FILTER ({_IS_ADDED}) <= max(date) FILTER (NOT {_IS_ADDED})
    ORDER BY symbol
"""

# The dates on which some symbols have each price, under the names that the view prices gives them.
_PRICED_DAYS = f"""
    SELECT coalesce(name, symbol) AS symbol, date, close, adj_close
    FROM store.prices {_IN_FORCE} LEFT JOIN (FROM store.names WHERE kind = 'price') ON spelling = symbol
    WHERE coalesce(name, symbol) IN (SELECT unnest($1::VARCHAR[]))
"""


def changes_matching(connection: Connection, added: list[int]) -> bool:
    """Whether earlier rows may now go by another name, or a comparator be matched to another series."""
    if column(connection, _NEW_SERIES, added)[0]:
        return True
    earlier = spellings_in_force(connection, without=added)
    known = {(kind, spelling.text) for kind, own in earlier.items() for spelling in own}
    now = connection.execute("SELECT kind, spelling, name FROM names").fetchall()
    return set(name_matches(earlier)) != {match for match in now if match[:2] in known}


def balance_sheet_reach(connection: Connection, first_date: date) -> date:
    """A supplied balance sheet displaces the SEC's for the same year end, which may be dated a little earlier."""
    sql = f"SELECT date FROM store.company_facts {_IN_FORCE} WHERE date >= ?"
    return min([first_date, *column(connection, sql, first_date - SAME_YEAR_END)])


def price_reach(connection: Connection, added: list[int], first_date: date) -> date:
    """The first day whose return or market value can be changed by prices that start on `first_date`."""
    first_changed = min([first_date, *_rescaled_from(connection, added, first_date)])
    # The SEC's share count gives a market value only if the price at its filing shows no split; any other
    # count, only if no later price does.
    filed_since = f"SELECT date FROM store.company_facts {_IN_FORCE} WHERE shares_filed_date >= ? OR sec_cik IS NULL"
    year_ends = column(connection, filed_since, first_changed)
    return min([first_changed, *year_ends, *_ends_of_long_gaps(connection, first_date)])


def _ends_of_long_gaps(connection: Connection, first_date: date) -> list[date]:
    """A daily return over a long gap counts only if the next gap is short, which later prices decide."""
    priced = set(column(connection, "SELECT DISTINCT symbol FROM prices"))
    listed = connection.execute("SELECT symbol, index_symbol FROM comparators").fetchall()
    pairs, ends = [(match_symbol(share, priced), match_symbol(index, priced)) for share, index in listed], []
    for start in range(0, len(pairs), LINK_BATCH):
        batch = [(share, index) for share, index in pairs[start : start + LINK_BATCH] if share and index]
        priced_days = _priced_days(connection, {symbol for pair in batch for symbol in pair})
        for share, index in batch:
            for share_days, index_days in product(priced_days[share], priced_days[index]):
                common = share_days[np.isin(share_days, index_days)]
                n_before = int(np.searchsorted(common, days(first_date)))
                if 2 <= n_before < len(common):
                    opening, closing = common[n_before - 2 : n_before].tolist()
                    if COARSE_GAP <= (closing - opening).days <= MAX_DAILY_GAP:
                        ends.append(closing)
    return ends


def _priced_days(connection: Connection, symbols: set[str]) -> dict[str, list[Days]]:
    """For each symbol, the dates that have a close, and those that have an adjusted close."""
    prices = select(connection, _PRICED_DAYS, sorted(symbols))
    dates, has_price = days(prices["date"]), prices[list(BASES)].notna().to_numpy()
    return {
        symbol: [np.unique(dates[rows][is_priced]) for is_priced in has_price[rows].T]
        for symbol, rows in rows_by_symbol(prices).items()
    }


def _rescaled_from(connection: Connection, added: list[int], first_date: date) -> list[date]:
    """The first date of each earlier load that chain-linking now scales out of step with the rest of its symbol."""
    symbols, older, dates = column(connection, _OVERLAPPED, added, first_date), first_release_loads(connection), []
    own = "symbol IN (SELECT unnest($2::VARCHAR[])) AND NOT " + _IS_ADDED
    for start in range(0, len(symbols), LINK_BATCH):
        batch = symbols[start : start + LINK_BATCH]
        earlier = select(connection, f"FROM store.prices {_IN_FORCE} WHERE {own}", added, batch)
        before = price_links(earlier, older)[0].set_index(["load_id", "symbol"])
        now = select(connection, f"FROM store.price_scales WHERE {own}", added, batch).set_index(["load_id", "symbol"])
        for _, prices in earlier.join(now / before, on=["load_id", "symbol"]).groupby("symbol"):
            dates += _unevenly_rescaled_from(prices)
    return dates


def _unevenly_rescaled_from(prices: pd.DataFrame) -> list[date]:
    """From one symbol's prices, with the change in each one's scale. One factor for them all changes no return."""
    has_adjusted = prices["adj_close"].notna()
    # The test for a split takes the close on a day with no adjusted close, and so can set one against the other.
    are_bases_mixed = has_adjusted.any() and (prices["traded_close"].notna() & ~has_adjusted).any()
    dates = []
    for basis in BASES:
        rows = prices[prices[basis].notna()]
        factors = rows[f"{basis}_scale"].to_numpy()
        is_rescaled = factors != 1
        if is_rescaled.any() and (are_bases_mixed or not np.allclose(factors, factors[0], rtol=1e-13, atol=0)):
            dates.append(days(rows["date"])[is_rescaled].min().item())
    return dates
