"""Which archived files each parameter rests on."""

import pandas as pd

from .database import Connection
from .frames import column, select

_COUNTED = """
    SELECT kind, load_id::INTEGER AS load_id, count(*) AS n_rows, min(source_row)::INTEGER AS first_row,
        max(source_row)::INTEGER AS last_row, parameter
    FROM (
        SELECT parameter::VARCHAR AS parameter, kind::VARCHAR AS kind, load_id, source_row FROM used_rows
        UNION ALL SELECT 'beta', 'prices', load_id, source_row FROM prices SEMI JOIN used_prices USING (symbol, date)
    )
    WHERE load_id IS NOT NULL GROUP BY ALL ORDER BY parameter, load_id, kind
"""


def count_by_file(connection: Connection, rows: pd.DataFrame, prices: pd.DataFrame) -> pd.DataFrame:
    """A row for each parameter, kind and load, with the span of the file's rows that were used.

    `rows` has each value's parameter, kind, load_id and source_row. Share prices are too many to carry their origins
    through a calculation, so `prices` names them by symbol and date.
    """
    connection.register("used_rows", rows.astype({"load_id": float, "source_row": float}))
    connection.register("used_prices", prices.astype({"symbol": object}))
    counted = select(connection, _COUNTED)
    connection.unregister("used_rows")
    connection.unregister("used_prices")
    return counted


def price_load_ids(connection: Connection, prices: pd.DataFrame) -> list[int]:
    """The loads that give the share prices with those symbols and dates."""
    if prices.empty:
        return []
    connection.register("used_prices", prices[["symbol", "date"]].astype({"symbol": object}))
    load_ids = column(connection, "SELECT DISTINCT load_id FROM prices SEMI JOIN used_prices USING (symbol, date)")
    connection.unregister("used_prices")
    return load_ids
