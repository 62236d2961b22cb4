"""An analyst's own SQL, and the data dictionary. Neither needs pandas, which is slow to import."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..model.errors import RegwaccError
from ..model.workings import RECORDS, WORKINGS
from .database import Connection, DatabaseError, public_views

EMPTY = 'The query is empty. Try: regwacc query "SELECT * FROM wacc WHERE is_main"'


def run_query(connection: Connection, sql: str) -> tuple[list[str], list[tuple[Any, ...]]]:
    """The column names and rows of the last statement."""
    with with_cures():
        cursor = connection.execute(sql)
        if not cursor or not cursor.description:
            raise RegwaccError(EMPTY)
        return [column[0] for column in cursor.description], cursor.fetchall()


def query_table(connection: Connection, sql: str) -> Any:
    """The same as an Arrow table."""
    with with_cures():
        if (relation := connection.sql(sql)) is None:
            raise RegwaccError(EMPTY)
        return relation.to_arrow_table()


@contextmanager
def with_cures() -> Iterator[None]:
    try:
        yield
    except DatabaseError as error:
        cure = 'To list the views and their columns, query "SHOW TABLES" or "DESCRIBE wacc".'
        if any(
            words in str(error) for words in ("read-only", "disabled", "locked", "attached database", "Cannot COPY")
        ):
            cure = "A query can only read the warehouse. Change inputs with `regwacc load`; write files with `export`."
        raise RegwaccError(f"{error}\n{cure}") from None


def data_dictionary(connection: Connection) -> str:
    """Markdown, from the comments in the database."""
    lines = [
        "# Data dictionary",
        "",
        "Generated from the warehouse's SQL comments. Names that end in `_pct` are in per cent. Figures are unrounded",
        "unless they are adopted. A figure that cannot be produced is absent, and `findings` says why.",
    ]
    views = dict(
        connection.execute("SELECT view_name, comment FROM duckdb_views() WHERE schema_name = 'main'").fetchall()
    )
    for view in public_views():
        lines += _entry(connection, "main", view, views[view])
    lines += [
        "",
        "## The schema frozen",
        "",
        "Each result view above, and `bonds`, `comparators` and `judgements`, is also a table of the schema `frozen`,",
        "with a row for each row of each determination. Its first column is the determination's `name`. A table's own",
        "`name` becomes `firm_name`, `point_name` or `bond_id`. `frozen.earlier_wacc` and the like hold the history at",
        "the freeze. The tables below are only in that schema.",
    ]
    for name, table in (WORKINGS | RECORDS).items():
        if not name.startswith("earlier_"):
            lines += _entry(connection, "frozen", name, table.comment)
    return "\n".join(lines) + "\n"


def _entry(connection: Connection, schema: str, name: str, comment: str) -> list[str]:
    columns = connection.execute(
        "SELECT column_name, data_type, comment FROM duckdb_columns()"
        f" WHERE schema_name = '{schema}' AND table_name = '{name}' ORDER BY column_index"
    ).fetchall()
    heading = name if schema == "main" else f"{schema}.{name}"
    lines = ["", f"## {heading}", "", comment, "", "| Column | Type | Meaning |", "|---|---|---|"]
    return lines + [f"| `{column}` | {data_type.lower()} | {meaning} |" for column, data_type, meaning in columns]
