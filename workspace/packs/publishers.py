"""Whose data a pack holds, since their terms say whether it may be passed on."""

from typing import NamedTuple
from urllib.parse import urlsplit

from ...model.frames import Results
from ...reports.snapshot import Snapshot
from ...sql.lineage import price_load_ids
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
    with workspace.read() as connection:
        load_ids.update(price_load_ids(connection, tables["prices"]))  # a firm with no beta is not in `sources`
        sql = "SELECT origin, arg_max(source, requested_at) FROM downloads GROUP BY ALL"
        names = dict(connection.execute(sql).fetchall())
    loads = frozen["loads"][frozen["loads"]["load_id"].isin(load_ids)]
    sources = set()
    for origin in loads["origin"].dropna():
        if origin.startswith(("http://", "https://")):
            host = urlsplit(origin).netloc
            sources.add(f"{names[origin]} ({host})" if origin in names else host)
    return Publishers(sorted(sources), bool((loads["layout"] == "Tiingo").any()))
