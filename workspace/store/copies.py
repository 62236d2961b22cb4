"""The workspace's record of its loads and determinations, and the copies of it that guard against a lost manifest.

A register is a copy in a JSON file that is named by its own checksum; archive/ and .regwacc/ each hold one.
Each database holds a copy too.
"""

import json
from dataclasses import dataclass, field
from pathlib import Path

from ...model.errors import RegwaccError
from ...sql.database import inspecting
from .folder import Workspace
from .safe_writes import sha256

REGISTER_FORMAT = 1


@dataclass
class WorkspaceRecord:
    """What a workspace must never forget. The fields' names are the keys of a register's JSON."""

    lines: list[str] = field(default_factory=list)  # of the manifest
    determinations: dict[str, str] = field(default_factory=dict)  # the checksum of each that was ever frozen
    unlisted: list[str] = field(default_factory=list)  # archived files known to belong to no load
    given_up: list[str] = field(default_factory=list)  # paths whose loss the user has accepted

    def as_bytes(self) -> bytes:
        """The contents of a register: one line with no line end, so that git cannot change it."""
        return json.dumps({"format": REGISTER_FORMAT, **vars(self)}, sort_keys=True).encode()

    @classmethod
    def from_bytes(cls, data: bytes) -> "WorkspaceRecord":
        """The record that a register holds. One in a newer format is refused."""
        fields = json.loads(data)
        if fields.pop("format") > REGISTER_FORMAT:
            raise RegwaccError("The archive's register is from a newer regwacc. Upgrade to use it.")
        return cls(**fields)


def register_name(data: bytes) -> str:
    """A register's file name. It holds the checksum, so that a restored backup cannot overwrite a later register."""
    return f"register-{sha256(data)}.json"


def register_paths(workspace: Workspace) -> list[Path]:
    """Every register in archive/ and .regwacc/, whole or not."""
    pattern = f"register-{'?' * 64}.json"  # not the copies that sync tools make, under longer names
    return [path for folder in (workspace.archive, workspace.private) for path in folder.glob(pattern)]


def _record_in_register(path: Path) -> WorkspaceRecord | None:
    """None if the file does not match the checksum in its name, or a writer has just replaced it."""
    try:
        data = path.read_bytes()
    except FileNotFoundError:
        return None
    if register_name(data) != path.name:
        return None
    return WorkspaceRecord.from_bytes(data)


def _record_in_database(path: Path) -> WorkspaceRecord | None:
    """None if the database cannot be read."""
    try:
        with inspecting(path) as connection:
            lines = connection.execute("SELECT line FROM store.manifest ORDER BY position").fetchall()
            frozen = connection.execute("SELECT name, checksum FROM store.determinations").fetchall()
            downloads = connection.execute(
                "SELECT DISTINCT sha256 FROM store.downloads WHERE sha256 IS NOT NULL"
            ).fetchall()
    except RegwaccError:
        return None
    return WorkspaceRecord(
        lines=[line for (line,) in lines], determinations=dict(frozen), unlisted=[digest for (digest,) in downloads]
    )


def read_record_copies(workspace: Workspace, reads_databases: bool = True) -> dict[Path, WorkspaceRecord]:
    """The record as each readable register and database has it, the registers first."""
    copies = {path: _record_in_register(path) for path in register_paths(workspace)}
    if reads_databases:
        copies |= {path: _record_in_database(path) for path in workspace.databases}
    return {path: record for path, record in copies.items() if record}


def determinations_ever_frozen(copies: dict[Path, WorkspaceRecord]) -> dict[str, str]:
    """The checksum of each determination that any copy records, by name. Where copies differ, the first is believed."""
    checksums: dict[str, str] = {}
    for copy in reversed(copies.values()):
        checksums |= copy.determinations
    return checksums
