"""Files for people who do not use DuckDB: the report, the workbook, and the views as Parquet or CSV."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal

from ..reports.snapshot import Snapshot
from ..reports.text import write_csv
from ..sql.database import public_views
from ..sql.query import data_dictionary
from ..transforms.errors import RegwaccError
from .files import replacing, write_whole
from .workspace import Workspace


def check_report_path(path: Path) -> None:
    if path.suffix.lower() not in (".html", ".xlsx"):
        raise RegwaccError(f"--out {path.name}: end the name in .html for the report, or .xlsx for the workbook.")


def write_report(snapshot: Snapshot, path: Path) -> Path:
    check_report_path(path)
    if path.suffix.lower() == ".html":
        from ..reports.page import html_report  # Matplotlib is slow to import

        write_whole(path, html_report(snapshot).encode())
    else:
        from ..reports.workbook import workbook

        write_whole(path, workbook(snapshot))
    return path


def export(workspace: Workspace, folder: Path, file_format: Literal["parquet", "csv"]) -> list[Path]:
    """Every public view as a file, and the data dictionary."""
    import pyarrow.parquet

    paths = []
    with workspace.read() as connection:
        for view in public_views():
            cursor = connection.sql(f"FROM {view} ORDER BY ALL")
            paths.append(folder / f"{view}.{file_format}")
            with replacing(paths[-1]) as partial:
                if file_format == "parquet":
                    pyarrow.parquet.write_table(cursor.to_arrow_table(), partial)
                    continue
                # With a byte-order mark, or Excel garbles accented names.
                with partial.open("w", encoding="utf-8-sig", newline="") as file:
                    write_csv(file, cursor.columns, _rows(cursor))
        paths.append(folder / "data-dictionary.md")
        write_whole(paths[-1], data_dictionary(connection).encode())
    return paths


def _rows(cursor: Any) -> Iterator[tuple[Any, ...]]:
    while batch := cursor.fetchmany(50_000):
        yield from batch
