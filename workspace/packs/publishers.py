"""Whose data a pack holds, since their terms say whether it may be passed on."""

from typing import NamedTuple
from urllib.parse import urlsplit

from ...model.frames import Results
from ...reports.snapshot import Snapshot
from ..store.folder import Workspace


class Publishers(NamedTuple):
    downloaded_from: list[str]
    has_tiingo_rows: bool


def publishers_of(workspace: Workspace, frozen: Snapshot, tables: Results) -> Publishers:
    """Of the frozen workings and the packed input `tables`. Each source is named as in regwacc.toml, with its host."""
    if not tables:
        return Publishers([], False)
    load_ids = set(frozen["sources"]["load_id"])
    for rows in tables.values():
        load_ids.update(rows["load_id"].dropna().unique() if "load_id" in rows else ())
    loads = frozen["loads"][frozen["loads"]["load_id"].isin(load_ids)]
    with workspace.read() as connection:
        names = dict(
            connection.execute("SELECT origin, arg_max(source, requested_at) FROM downloads GROUP BY ALL").fetchall()
        )
    sources = set()
    for origin in loads["origin"].dropna():
        if origin.startswith(("http://", "https://")):
            host = urlsplit(origin).netloc
            sources.add(f"{names[origin]} ({host})" if origin in names else host)  # a rebuild can lose the names
    return Publishers(sorted(sources), bool((loads["layout"] == "Tiingo").any()))
