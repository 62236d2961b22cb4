"""Frames into and out of DuckDB. Values travel as data, never inside the text of a statement."""

from typing import Any

import pandas as pd
import pyarrow

from .database import Connection


def select(connection: Connection, sql: str, *parameters: Any) -> pd.DataFrame:
    return as_frame(connection.sql(sql, params=parameters or None).to_arrow_table())


def as_frame(table: pyarrow.Table) -> pd.DataFrame:
    for position, field in enumerate(table.schema):
        if pyarrow.types.is_date(field.type) or (pyarrow.types.is_timestamp(field.type) and not field.type.tz):
            table = table.set_column(position, field.name, table[position].cast(pyarrow.timestamp("s"), safe=False))
    return table.to_pandas(self_destruct=True, split_blocks=True, use_threads=False)


def column(connection: Connection, sql: str, *parameters: Any) -> list[Any]:
    return [row[0] for row in connection.execute(sql, parameters).fetchall()]


def insert(connection: Connection, table: str, frame: pd.DataFrame, schema: str = "store") -> None:
    """Append to a table by column name. NaN becomes NULL."""
    if len(frame):
        columns = {name: pyarrow.array(values, from_pandas=True) for name, values in frame.items()}
        connection.register("incoming", pyarrow.table(columns))
        connection.execute(f"INSERT INTO {schema}.{table} BY NAME SELECT * FROM incoming")
        connection.unregister("incoming")
