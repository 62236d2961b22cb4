"""Storing the projections that refreshes record. Each is a line of the manifest, so a rebuild restores it."""

import json
from typing import Any

from .database import Connection
from .inputs import Event, record


def store_outlook(connection: Connection, event: Event) -> None:
    record(connection, [event])
    for row in event["projections"]:
        values = row | {"position": event["position"]}
        names = [name for name, *_ in connection.execute("DESCRIBE store.outlook").fetchall()]
        marks = ", ".join("?" * len(names))
        connection.execute(f"INSERT INTO store.outlook VALUES ({marks})", [values.get(name) for name in names])


def recorded_projections(connection: Connection) -> list[dict[str, Any]]:
    """The rows of the view, as the manifest writes them."""
    return [json.loads(row) for (row,) in connection.execute("SELECT to_json(outlook) FROM outlook").fetchall()]
