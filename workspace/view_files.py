"""A public view as a Parquet or CSV file."""

from itertools import chain
from pathlib import Path
from typing import Literal

from ..reports.text.formatting import write_csv
from ..sql.database import Connection


def write_view(connection: Connection, view: str, file_format: Literal["parquet", "csv"], path: Path) -> None:
    write = _write_parquet if file_format == "parquet" else _write_csv
    write(connection, f"FROM {view} ORDER BY ALL", path)


def _write_parquet(connection: Connection, sql: str, path: Path) -> None:
    import pyarrow.parquet

    pyarrow.parquet.write_table(connection.sql(sql).to_arrow_table(), path)


def _write_csv(connection: Connection, sql: str, path: Path) -> None:
    cursor = connection.execute(sql)
    rows = chain.from_iterable(iter(lambda: cursor.fetchmany(50_000), []))
    with path.open("w", encoding="utf-8-sig", newline="") as file:  # without the mark, Excel garbles accented names
        write_csv(file, [column[0] for column in cursor.description], rows)
