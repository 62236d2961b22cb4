"""Matching names once, as they are loaded. Rows keep their own spelling, and the views show one for each name."""

from collections import defaultdict
from collections.abc import Collection

import pandas as pd

from ..model.names import Spelling, bare_symbol, same_names, symbol_key
from .database import Connection
from .frames import column, insert

# Where each kind of name is spelt. A register's spelling comes before any other.
_PLACES = [
    ("issuer", "issuer", "bonds"),
    ("issuer", "issuer", "issuer_spreads"),
    ("issuer", "issuer", "ratings"),
    ("issuer", "subject", "judgements WHERE parameter = 'exclude_issuer'"),
    ("bond", "bond_id", "bonds"),
    ("bond", "bond_id", "publisher_bonds"),
    ("bond", "bond_id", "bond_yields"),
    ("bond", "bond_id", "bond_prices"),
    ("bond", "subject", "judgements WHERE parameter = 'exclude_bond'"),
    ("bond", "subject[:-12]", "judgements WHERE parameter LIKE '%_quote'"),
    ("symbol", "symbol", "comparators"),
    ("symbol", "index_symbol", "comparators"),
    ("symbol", "symbol", "prices"),
    ("symbol", "symbol", "balance_sheets"),
    ("symbol", "symbol", "company_facts WHERE sec_cik IS NULL"),
    ("symbol", "symbol", "price_currencies"),
    ("symbol", "subject", "judgements WHERE parameter = 'exclude_comparator'"),
]
_SPELLINGS = f"""
    SELECT kind, text, bool_or(format IS NULL OR format = 1)
    FROM ({
    " UNION ALL ".join(
        f"SELECT '{kind}' AS kind, {n} AS place, {name} AS text, load_id, count(*) AS n FROM store.{rows} GROUP BY ALL"
        for n, (kind, name, rows) in enumerate(_PLACES)
    )
}) JOIN store.loads USING (load_id)
    WHERE withdrawn_at IS NULL AND load_id NOT IN (SELECT unnest(?::INTEGER[]))
    GROUP BY kind, text ORDER BY min(place), min(load_id), max(n) DESC, length(text), text
"""


def spellings_in_force(connection: Connection, without: Collection[int] = ()) -> dict[str, list[Spelling]]:
    """Each kind of name's spellings, the preferred first, leaving out the loads in `without`."""
    spellings = defaultdict(list)
    for kind, text, is_settled in connection.execute(_SPELLINGS, [list(without)]).fetchall():
        spellings[kind].append(Spelling(text, is_settled))
    return spellings


def name_matches(spellings: dict[str, list[Spelling]]) -> list[tuple[str, str, str]]:
    """For each spelling that stands for another: the kind of name, the spelling and that other."""
    return [(kind, *pair) for kind, own in spellings.items() for pair in same_names(kind, own).items()]


def match_names(connection: Connection) -> None:
    """Work out afresh which spellings in force stand for another."""
    rows = name_matches(spellings_in_force(connection))
    rows += [
        ("price", text, name)
        for kind, text, name in rows
        if kind == "symbol" and bare_symbol(text) != bare_symbol(name)
    ]
    connection.execute("DELETE FROM store.names")
    insert(connection, "names", pd.DataFrame(rows, columns=["kind", "spelling", "name"]))


def as_first_spelt(connection: Connection, table: str, rows: pd.DataFrame, older_loads: set[int]) -> pd.DataFrame:
    """Prices are linked by symbol, so "NETA US" must be stored as the NETA that it revises. 0.1.0 went only by case."""
    loaded = column(
        connection,
        f"SELECT DISTINCT symbol FROM store.{table} SEMI JOIN store.active_loads USING (load_id) ORDER BY ALL",
    )
    by_case: dict[str, str] = {}
    by_key: dict[str, str] = {}
    for symbol in loaded:
        by_case.setdefault(symbol.upper(), symbol)
        by_key.setdefault(symbol_key(symbol), symbol)
    pairs = rows[["load_id", "symbol"]]
    changes = pairs[(pairs != pairs.shift()).any(axis=1)]  # most rows only repeat the one above
    for load_id, symbol in changes.drop_duplicates().itertuples(index=False):
        first: str = symbol if load_id in older_loads else by_key.get(symbol_key(symbol)) or symbol
        name = by_case.setdefault(symbol.upper(), first)
        by_key.setdefault(symbol_key(name), name)
        if name != symbol:
            rows.loc[(rows["load_id"] == load_id) & (rows["symbol"] == symbol), "symbol"] = name
    return rows
