"""Telling whether a file repeats a load, whatever it is now called and wherever it now is."""

import json
import re
from dataclasses import replace
from typing import Any

import pandas as pd

from ...model.errors import RegwaccError
from ...model.frames import records
from ...model.kinds import DAILY_KINDS, KINDS
from ...model.names import bond_key, symbol_key
from ...sources.cleaning import symbol_from_name
from ...sources.layouts.taught import constants_for
from ...sources.options import ReadOptions
from ...sources.read import read
from ...sql.database import Connection
from ...sql.frames import column, select
from ...sql.inputs import contradicted_loads, rows_left_behind

# Lists that people edit by hand, and so expect a deleted row to stop applying.
EDITED_KINDS = ("bonds", "ratings", "comparators", "judgements", "issuer_spreads")
# What Windows, macOS and sync tools add to the name of a copy.
_COPY_MARKS = re.compile(r"(?i)^copy of |(( -)? copy( \d+)?| ?\(\d+\)| \([^()]*\bcopy\b[^()]*\))+(?=\.\w+$)")

PastLoad = dict[str, Any]


def past_loads(connection: Connection) -> list[PastLoad]:
    """Every load in order, withdrawn or not."""
    sql = """
        SELECT load_id, file_name, origin, sha256, layout, options, withdrawn_at IS NOT NULL AS is_withdrawn,
            load_id IN (SELECT load_id FROM store.load_counts WHERE kind = 'prices') AS has_prices
        FROM store.loads ORDER BY load_id
    """
    return [row._asdict() | {"options": json.loads(row.options)} for row in records(select(connection, sql))]


def came_from(load: PastLoad, origin: str) -> bool:
    """Whether the load was of the file at this place. Loads by 0.1.0 and 0.2.0 record only the nearest folder."""
    return origin == load["origin"] or origin.endswith(f"/{load['origin']}")


def has_name_of(load: PastLoad, name: str) -> bool:
    """Whether this is the name of the load's file, or of a copy of it."""
    names = (name, _COPY_MARKS.sub("", name))
    return symbol_from_name(load["file_name"]).casefold() in [symbol_from_name(one).casefold() for one in names]


def has_other_constants(load: PastLoad, name: str, options: ReadOptions) -> bool:
    """Whether this name and these options fill a column, such as the date, with another value than the load did."""
    return constants_for(name, options) != constants_for(load["file_name"], ReadOptions(**load["options"]))


def means_the_same(load: PastLoad, data: bytes, name: str, options: ReadOptions) -> bool:
    """Whether a load's content is about the same things under this name and these options.

    It is not if the name gives it another symbol, bond, curve or date. Only reading it both ways can tell.
    """
    earlier = ReadOptions(**load["options"])
    if has_name_of(load, name):
        name, later = load["file_name"], options.over(earlier)
        if later == earlier:
            return True
    else:
        constants_for(name, options)  # refuses a name that should give a date, and does not
        later = options.over(replace(earlier, symbol=None))
    try:
        before, after = read(data, load["file_name"], earlier).tables, read(data, name, later).tables
    except RegwaccError:
        return True
    # One kind of quote in common is enough, since to load it again would undo later corrections.
    kinds = [kind for kind in before if kind in DAILY_KINDS] or list(before)
    return any(kind in after and _keys(kind, before[kind]).equals(_keys(kind, after[kind])) for kind in kinds)


def _keys(kind: str, rows: pd.DataFrame) -> pd.DataFrame:
    keys = rows[list(KINDS[kind].key)].reset_index(drop=True)
    for name, as_key in (("symbol", symbol_key), ("bond_id", bond_key)):
        if name in keys:
            keys[name] = keys[name].map({spelling: as_key(spelling) for spelling in keys[name].dropna().unique()})
    return keys


def supersedes(connection: Connection, later_id: int, earlier_id: int) -> bool:
    """Whether the later load changes a value of the earlier one, or adds a row to its list."""
    sql = "SELECT kind FROM store.load_counts WHERE load_id IN (?, ?) GROUP BY kind HAVING count(*) = 2"
    for kind in column(connection, sql, earlier_id, later_id):
        if earlier_id in contradicted_loads(connection, KINDS[kind], earlier_id, later_id):
            return True
        if kind in EDITED_KINDS and rows_left_behind(connection, KINDS[kind], later_id, earlier_id):
            return True
    return False
