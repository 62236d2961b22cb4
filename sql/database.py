"""The one module that opens DuckDB, and keeps a warehouse's schema current."""

import hashlib
import re
import shutil
import tempfile
import threading
import tomllib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import duckdb

from ..model.errors import RegwaccError
from ..model.machine import MachineFault, refuse_to_blame
from ..model.results import TABLES
from ..model.tables import FROZEN
from .frozen_schema import frozen_columns, frozen_schema_sql
from .revisions import revisions_sql

Connection = duckdb.DuckDBPyConnection
DatabaseError = duckdb.Error
# How a full disk shows itself, depending on whether DuckDB was writing, committing or checkpointing.
STORAGE_ERRORS = (duckdb.IOException, duckdb.TransactionException, duckdb.FatalException)
# DuckDB tests a block only when it reads it, so damage can surface in the middle of any statement.
_DAMAGE = re.compile(r"Corrupt database file|Could not read (all|enough) bytes|Serialization Error")

HERE = Path(__file__).parent
MIGRATIONS = sorted((HERE / "migrations").glob("*.sql"))
# Views and macros hold no data, so they are simply made again whenever these files change.
DEFINITIONS = [HERE / name for name in ("input_views.sql", "result_views.sql", "macros.sql")]
COMMENTS = HERE / "comments.toml"

_COMMON: dict[str, Any] = {"autoinstall_known_extensions": False}
# The oldest file format, so that analysts' own clients can open it. Past the memory limit, DuckDB uses the disk.
_WRITING = _COMMON | {"storage_compatibility_version": "v1.0.0", "memory_limit": "400MB"}
_READING = _COMMON | {"enable_external_access": False, "lock_configuration": True}
_held: dict[Path, Connection] = {}
_open_for_reading: list[tuple[Path, tuple[int, ...]]] = []  # for each connection, its file as it was when opened
_opening = threading.Lock()


def _damaged(name: str) -> RegwaccError:
    return RegwaccError(f"{name} is damaged. Run `regwacc rebuild` to make it again from the archive.")


@contextmanager
def _naming_damage(name: str) -> Iterator[None]:
    try:
        yield
    except (duckdb.Error, OSError, RegwaccError) as error:  # Arrow passes DuckDB's errors on as OSError
        cause = error.__context__ if isinstance(error, RegwaccError) else error
        if _DAMAGE.search(str(cause)):
            raise _damaged(name) from None
        raise


@contextmanager
def writing(path: Path | None, has_comments: bool = False) -> Iterator[Connection]:
    """A private database, or one in memory, with every migration applied."""
    config = _WRITING if path else _COMMON
    with _naming_damage("warehouse.duckdb"), duckdb.connect(path or ":memory:", config=config) as connection:
        connection.execute("SET enable_progress_bar = false")
        _migrate(connection, has_comments or path is not None)
        yield connection
        connection.execute("CHECKPOINT")  # closing would do this too, but would hide a full disk


def release(path: Path) -> None:
    """Close a copy that was held open, so that it can be moved or removed."""
    if connection := _held.pop(path, None):
        connection.close()


def _file_stamp(path: Path) -> tuple[int, ...]:
    status = path.stat()
    return status.st_ino, status.st_size, status.st_mtime_ns


@contextmanager
def _read_only(path: Path) -> Iterator[Connection]:
    """A connection to the file that is now at this path, or a `duckdb.Error` if this process cannot have one.

    DuckDB shares one open file among a process's connections to a path, even after the file has been replaced.
    """
    with _opening:
        stamp = _file_stamp(path)
        connection = duckdb.connect(path, read_only=True, config=_READING)
        stamps = {stamp, *(theirs for other, theirs in _open_for_reading if other == path)}
        _open_for_reading.append((path, stamp))
    try:
        if stamps != {_file_stamp(path)}:
            raise duckdb.ConnectionException(f"An earlier {path.name} is still open in this process.")
        yield connection
    finally:
        with _opening:
            connection.close()
            _open_for_reading.remove((path, stamp))


@contextmanager
def reading(path: Path, spare: Path) -> Iterator[Connection]:
    """The published warehouse, unable to change it or to touch any other file.

    A temporary copy is read if another program holds it for writing, if another thread is still reading the warehouse
    that it replaced, or if it predates this version.
    """
    with _naming_damage(path.name), ExitStack() as stack:
        try:
            connection = stack.enter_context(_read_only(path))
            is_usable = _is_current(connection)
        except (duckdb.Error, UnicodeError):
            connection, is_usable = None, False
        if not (connection and is_usable):
            copy = Path(stack.enter_context(tempfile.TemporaryDirectory())) / path.name
            try:
                copy_warehouse(path, spare, copy)
            except STORAGE_ERRORS as error:
                refuse_to_blame(path.name, error)
                raise
            connection = stack.enter_context(_read_only(copy))
        yield connection


@contextmanager
def inspecting(path: Path) -> Iterator[Connection]:
    """A database of any version, as it stands. A failure to read it counts as damage, unless the machine failed."""
    try:
        with ExitStack() as stack:
            try:
                connection = stack.enter_context(_read_only(path))
            except duckdb.Error:  # perhaps only because a client holds it
                copy = Path(stack.enter_context(tempfile.TemporaryDirectory())) / path.name
                connection = stack.enter_context(_read_only(shutil.copyfile(path, copy)))
            yield connection
    except PermissionError:
        raise InUse(f"{path.name} cannot be read. Close any program that has it open for writing.") from None
    except (duckdb.Error, UnicodeError, OSError) as error:
        refuse_to_blame(path.name, error)
        raise _damaged(path.name) from None


class InUse(MachineFault):
    """The system forbids reading a database, which says nothing of its health."""


def read_every_block(connection: Connection) -> None:
    sql = "SELECT schema_name, table_name FROM duckdb_tables() WHERE schema_name IN ('store', 'frozen')"
    tables = connection.execute(sql).fetchall()
    for schema, table in tables:
        quoted = table.replace('"', '""')
        connection.execute(f'SELECT bit_xor(hash(COLUMNS(*))) FROM {schema}."{quoted}"').fetchall()


def copy_warehouse(path: Path, spare: Path, copy: Path, is_held: bool = False) -> None:
    """A private, current copy. Windows forbids even reading a file that is open for writing: hence the spare.

    DuckDB is slow to open a file, unless it is open already. One that `is_held` stays so until `release`.
    """
    try:
        shutil.copyfile(path, copy)
    except PermissionError:
        shutil.copyfile(spare, copy)
    try:
        connection = duckdb.connect(copy, config=_WRITING)
    except (duckdb.Error, UnicodeError) as error:
        if "newer version" in str(error):
            raise RegwaccError(
                f"{path.name} was written by a newer DuckDB, or is damaged. Upgrade regwacc to open it; failing that,"
                " run `regwacc rebuild`."
            ) from None
        refuse_to_blame(path.name, error)
        raise _damaged(path.name) from None
    with _naming_damage(path.name), connection:
        if not _applied(connection):
            raise RegwaccError(f"{path.name} is not a regwacc warehouse. Run `regwacc rebuild` to make one.")
        _migrate(connection)
        if is_held:
            _held[copy] = duckdb.connect(copy, config=_WRITING)


def _applied(connection: Connection) -> dict[int, str]:
    """The migrations applied, by number. Number 0 holds the fingerprint of the views."""
    try:
        applied = dict(connection.execute("SELECT version, name FROM store.migrations").fetchall())
    except duckdb.CatalogException:
        return {}
    if max(applied, default=0) > len(MIGRATIONS):
        raise RegwaccError(
            f"This warehouse is from a newer regwacc: its schema is version {max(applied)}, and this program knows"
            f" {len(MIGRATIONS)}. Nothing was changed. Upgrade regwacc to use it."
        )
    return applied


@cache
def _fingerprint() -> str:
    texts = (path.read_text(encoding="utf-8") for path in (*MIGRATIONS, *DEFINITIONS, COMMENTS))
    return hashlib.sha256(("".join(texts) + revisions_sql() + repr(FROZEN)).encode()).hexdigest()


def _is_current(connection: Connection) -> bool:
    return _applied(connection).get(0) == _fingerprint()


def _migrate(connection: Connection, has_comments: bool = True) -> None:
    if _is_current(connection):
        return
    applied = _applied(connection)
    connection.begin()
    connection.execute("CREATE SCHEMA IF NOT EXISTS store")
    connection.execute("CREATE TABLE IF NOT EXISTS store.migrations (version INTEGER, name VARCHAR)")
    for version, path in enumerate(MIGRATIONS, start=1):
        if version not in applied:
            connection.execute(path.read_text(encoding="utf-8"))
            connection.execute(f"INSERT INTO store.migrations VALUES ({version}, {_literal(path.stem)})")
    for name, table in TABLES.items():
        columns = ", ".join(f'"{column.name}"' for column in table.view_columns)
        connection.execute(f"CREATE OR REPLACE VIEW {name} AS SELECT {columns} FROM store.{name}")
    for path in DEFINITIONS:
        connection.execute(path.read_text(encoding="utf-8"))
    if has_comments:  # nobody browses a database in memory
        connection.execute(revisions_sql())
        connection.execute(frozen_schema_sql())
        _comment(connection)
    connection.execute("DELETE FROM store.migrations WHERE version = 0")
    connection.execute(f"INSERT INTO store.migrations VALUES (0, {_literal(_fingerprint())})")
    connection.commit()


def _comments() -> dict[str, dict[str, str]]:
    comments = tomllib.loads(COMMENTS.read_text(encoding="utf-8"))
    described = TABLES | {"determinations": TABLES["wacc"]}
    columns = {f"{name}.{c.name}": c.comment for name, table in described.items() for c in table.view_columns}
    views = {name: table.comment for name, table in TABLES.items()}
    return {"views": views | comments["views"], "columns": columns | comments["columns"]}


def public_views() -> list[str]:
    return list(_comments()["views"])


def _comment(connection: Connection) -> None:
    comments = _comments()
    for view, comment in comments["views"].items():
        statements = [f"COMMENT ON VIEW {view} IS {_literal(comment)}"]
        for column, *_ in connection.execute(f"DESCRIBE {view}").fetchall():
            comment = comments["columns"].get(f"{view}.{column}") or comments["columns"][column]
            statements.append(f'COMMENT ON COLUMN {view}."{column}" IS {_literal(comment)}')
        connection.execute(";".join(statements))
    for name, table in FROZEN.items():
        statements = [f"COMMENT ON TABLE frozen.{name} IS {_literal(table.comment or comments['views'][name])}"]
        for column in frozen_columns(name, table):
            texts = comments["columns"]
            comment = column.comment or texts.get(f"{name}.{column.name}") or texts[column.name]
            statements.append(f'COMMENT ON COLUMN frozen.{name}."{column.name}" IS {_literal(comment)}')
        connection.execute(";".join(statements))


def _literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"
