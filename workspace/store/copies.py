"""The copies of the record: the register, which vouches for itself, and what each database remembers."""

import json
from dataclasses import dataclass, field
from pathlib import Path

from ...model.errors import RegwaccError
from ...sql.database import inspecting
from ..folder import Workspace
from ..safe_writes import sha256

REGISTER_FORMAT = 1


@dataclass
class Record:
    lines: list[str] = field(default_factory=list)  # of the manifest
    determinations: dict[str, str] = field(default_factory=dict)  # the checksum of each that was ever frozen
    unlisted: list[str] = field(default_factory=list)  # archived files known to belong to no load
    given_up: list[str] = field(default_factory=list)  # paths whose loss the user has accepted

    def as_bytes(self) -> bytes:
        """One line with no end, which git cannot change."""
        return json.dumps({"format": REGISTER_FORMAT, **vars(self)}, sort_keys=True).encode()

    @classmethod
    def from_bytes(cls, data: bytes) -> "Record":
        fields = json.loads(data)
        if fields.pop("format") > REGISTER_FORMAT:
            raise RegwaccError("The archive's register is from a newer regwacc. Upgrade to use it.")
        return cls(**fields)


def register_name(data: bytes) -> str:
    """Named by its checksum, so that a backup copied over the archive cannot overwrite a later one."""
    return f"register-{sha256(data)}.json"


def register_paths(workspace: Workspace) -> list[Path]:
    return [path for folder in (workspace.archive, workspace.private) for path in folder.glob("register-*.json")]


def _register(path: Path) -> Record | None:
    return Record.from_bytes(data) if register_name(data := path.read_bytes()) == path.name else None


def _database(path: Path) -> Record | None:
    try:
        with inspecting(path) as connection:
            lines, frozen, downloads = (
                connection.execute(f"SELECT {what}").fetchall()
                for what in (
                    "line FROM store.manifest ORDER BY position",
                    "name, checksum FROM store.determinations",
                    "DISTINCT sha256 FROM store.downloads WHERE sha256 IS NOT NULL",
                )
            )
    except RegwaccError:
        return None
    return Record([line for (line,) in lines], dict(frozen), [digest for (digest,) in downloads])


def read_copies(workspace: Workspace) -> dict[Path, Record]:
    """Each copy that can be read, the registers first."""
    found = {path: _register(path) for path in register_paths(workspace)}
    found |= {path: _database(path) for path in workspace.databases}
    return {path: record for path, record in found.items() if record}


def ever_frozen(copies: dict[Path, Record]) -> dict[str, str]:
    return {name: digest for copy in reversed(copies.values()) for name, digest in copy.determinations.items()}
