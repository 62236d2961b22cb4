"""Opening the warehouse for an analyst's query, so that a stale result never passes for a current one."""

import logging
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..model.results import TABLES
from ..sql.database import Connection, copy_warehouse, reading, writing
from .store.folder import Workspace

log = logging.getLogger("regwacc")
NAMES_RESULTS = re.compile(rf"(?i)(?<!frozen\.)\b({'|'.join(TABLES)}|runs|table_h\d+)\b")


@contextmanager
def querying(workspace: Workspace, sql: str) -> Iterator[Connection]:
    """Each write marks the stale results and fills the schema `frozen`.

    If a settings file has been edited or the program upgraded since, that is done on a copy.
    """
    with workspace.read() as connection:
        _warn_if_behind(workspace, connection)
        needs_marks = bool(NAMES_RESULTS.search(sql)) and not _is_marked(workspace, connection)
        needs_frozen = "frozen" in sql.casefold() and _lacks_frozen_tables(connection)
        if not (needs_marks or needs_frozen):
            yield from _warning_after(connection, sql)
            return
    # These import pandas, which most queries do without.
    from .results.staleness import mark_stale
    from .store.frozen import index_determinations

    with tempfile.TemporaryDirectory() as folder:
        copy_warehouse(workspace.latest, workspace.spare, copy := Path(folder) / workspace.warehouse.name)
        with writing(copy) as connection:
            if needs_marks:
                mark_stale(workspace, connection)
            if needs_frozen:
                index_determinations(connection, workspace.determinations)
        with reading(copy, workspace.spare) as connection:
            yield from _warning_after(connection, sql)


def _lacks_frozen_tables(connection: Connection) -> bool:
    return bool(connection.execute("FROM store.determinations ANTI JOIN store.frozen_names USING (name)").fetchall())


def _warn_if_behind(workspace: Workspace, connection: Connection) -> None:
    """As when it comes from an older backup than the archive. While a command writes, it is behind for a moment."""
    if workspace.manifest.exists() and not workspace.draft.exists():
        [(n_applied,)] = connection.execute("SELECT count(*) FROM store.manifest").fetchall()
        if workspace.manifest.read_bytes().count(b'"position": ') > n_applied:
            log.warning("warning: The warehouse lacks the archive's latest loads. Run `regwacc check`.")


def _is_marked(workspace: Workspace, connection: Connection) -> bool:
    return connection.execute("FROM store.settings_seen").fetchall() == [(workspace.settings_fingerprint(),)]


def _warning_after(connection: Connection, sql: str) -> Iterator[Connection]:
    stale = "SELECT arg_max(message, as_at), count(*) FROM store.findings WHERE check_name = 'results_out_of_date'"
    rows = (
        connection.execute(f"{stale} GROUP BY methodology ORDER BY 1").fetchall() if NAMES_RESULTS.search(sql) else []
    )
    yield connection
    for message, n_dates in rows:
        log.warning(f"warning: {message}" + f" That reruns all {n_dates} dates that are stale." * (n_dates > 1))
