"""Storing approvals. Each is a line of the manifest, so a rebuild restores it."""

from .database import Connection
from .inputs import Event, record


def store_approval(connection: Connection, event: Event) -> None:
    record(connection, [event])
    values = [event.get(key) for key in ("name", "approved_by", "at", "note", "checksum", "by", "position")]
    connection.execute("INSERT INTO store.approvals VALUES (?, ?, ?, ?, ?, ?, ?)", values)
