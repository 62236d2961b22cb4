"""The archive: every file as it came, its rows as they were read, and the manifest that lists them."""

import json
import re
from codecs import BOM_UTF8
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import fields
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Annotated, Any, Literal

import pandas as pd
from pydantic import BaseModel, Field, TypeAdapter

from ...model.errors import RegwaccError
from ...model.kinds import KINDS
from ...sources.options import ReadOptions
from ...sql.inputs import Event
from .folder import Workspace
from .line_ends import file_problem
from .people import current_person
from .safe_writes import move, sha256, write_whole

MANIFEST_FORMAT = 3
BATCH_ROWS = 1_000_000  # rows held in memory before they are stored
SHA256 = re.compile("[0-9a-f]{64}")
RUN_CHECK = "Run `regwacc check` for the way to mend it."

_Digest = Annotated[str, Field(pattern=f"^{SHA256.pattern}$")]
Tables = dict[str, pd.DataFrame]  # by kind
Load = tuple[Event, Tables]


def now() -> datetime:
    """The time in UTC, to the second, with no time zone attached."""
    return datetime.now(UTC).replace(tzinfo=None, microsecond=0)


def time_and_version() -> dict[str, str]:
    """When and by which version of regwacc something is done, as events and runs record it."""
    return {"at": now().isoformat(), "program_version": version("regwacc")}


def new_event(event: str, position: int, **facts: Any) -> Event:
    """A line for the manifest: an event of this kind, such as a load, made now by whoever is running regwacc."""
    stamp = time_and_version() | {"by": current_person()}
    return {"format": MANIFEST_FORMAT, "position": position, "event": event, **stamp, **facts}


def keep_file(folder: Path, data: bytes) -> str:
    """Keep a file under its SHA-256, and give that name. Keeping it again mends a damaged copy."""
    path = folder / sha256(data)
    if not path.exists() or path.read_bytes() != data:
        write_whole(path, data)
    return path.name


def set_aside(workspace: Workspace, path: Path) -> None:
    """Move a file, if it exists, into .regwacc/ rather than delete it."""
    with suppress(FileNotFoundError):
        move(path, path_to_set_aside(workspace, path))


def path_to_set_aside(workspace: Workspace, path: Path) -> Path:
    """An unused name in .regwacc/ for a file that is about to be replaced."""
    time = f"{now():%Y%m%dT%H%M%S}"
    candidate, n_taken = workspace.private / f"{time}-{path.name}", 0
    while candidate.exists():
        n_taken += 1
        candidate = workspace.private / f"{time}.{n_taken}-{path.name}"
    return candidate


def read_archived_file(workspace: Workspace, load: Event) -> bytes:
    """The original file of a load. It is an error if that is missing or does not match its checksum."""
    path = workspace.archive / load["sha256"]
    if path.is_file():
        data = path.read_bytes()
        if sha256(data) == load["sha256"]:
            return data
    problem = file_problem(path, load["sha256"])
    raise RegwaccError(
        f"archive/{path.name}, which is {load['file_name']} (load {load['position']}), {problem}. {RUN_CHECK}"
    )


class _Line(BaseModel, strict=True):
    format: int = Field(ge=1, le=MANIFEST_FORMAT)
    position: int = Field(ge=1)
    at: datetime
    program_version: str
    by: str | None = None  # no line before format 3 says


class _Load(_Line):
    event: Literal["load"]
    file_name: str
    origin: str
    sha256: _Digest
    layout: str
    options: dict[str, Any]
    notes: list[str]
    rows: dict[str, _Digest] = {}
    replaces_load_id: int | None = None


class _Withdrawal(_Line):
    event: Literal["withdrawal"]
    load_id: int
    reason: str


class _Rows(_Line):
    event: Literal["rows"]
    source: Literal["files", "warehouse"]
    loads: dict[int, dict[str, _Digest]]


class _Lost(_Line):
    event: Literal["lost"]


class _Outlook(_Line):
    event: Literal["outlook"]
    projections: list[dict[str, str | float | None]]


class _Approval(_Line):
    event: Literal["approval"]
    name: str
    checksum: _Digest
    approved_by: str = Field(min_length=1)
    note: str | None


_LINE = TypeAdapter(Annotated[_Load | _Withdrawal | _Rows | _Lost | _Outlook | _Approval, Field(discriminator="event")])


def parse_manifest_line(line: bytes) -> Event | None:
    """The event in a line of the manifest. None if it is no line that regwacc can have written."""
    try:
        checked, event = _LINE.validate_json(line), json.loads(line)
    except ValueError:
        return None
    row_files = [event.get("rows", {}), *event.get("loads", {}).values()]
    has_known_fields = event.keys() == checked.model_fields_set
    has_known_kinds = all(files_by_kind.keys() <= KINDS.keys() for files_by_kind in row_files)
    has_known_options = event.get("options", {}).keys() <= {option.name for option in fields(ReadOptions)}
    return event if has_known_fields and has_known_kinds and has_known_options else None


def manifest_on_disk(workspace: Workspace) -> list[bytes]:
    """The manifest's lines, unchecked, whatever an editor or git has done to their ends."""
    data = workspace.manifest.read_bytes() if workspace.manifest.exists() else b""
    return [line for line in data.removeprefix(BOM_UTF8).splitlines() if line.strip()]


def refuse_newer_manifest(lines: Sequence[bytes], first_position: int = 1) -> None:
    """Raise an error if any of these lines of the manifest is in a format newer than this program's."""
    for position, line in enumerate(lines, start=first_position):
        with suppress(ValueError, LookupError, TypeError):
            if json.loads(line)["format"] > MANIFEST_FORMAT:
                raise RegwaccError(
                    f"archive/manifest.jsonl, line {position} is from a newer regwacc. Upgrade to use it."
                )


def read_manifest(workspace: Workspace) -> list[Event]:
    """The manifest's events. It is an error if a line is damaged or out of order."""
    events = []
    for position, line in enumerate(manifest_on_disk(workspace), start=1):
        event = parse_manifest_line(line)
        if not event or event["position"] != position:
            refuse_newer_manifest([line], position)
            raise RegwaccError(f"archive/manifest.jsonl, line {position} is damaged. {RUN_CHECK}")
        events.append(event)
    return events


def extend_manifest(workspace: Workspace, lines: Sequence[str]) -> None:
    """Make the manifest hold the warehouse's lines, all at once. One that had any other line is kept in .regwacc/."""
    old, new = manifest_on_disk(workspace), [line.encode() for line in lines]
    if old != new[: len(old)]:
        write_whole(path_to_set_aside(workspace, workspace.manifest), workspace.manifest.read_bytes())
    data = b"".join(line + b"\n" for line in new)
    if data != (workspace.manifest.read_bytes() if workspace.manifest.exists() else b""):
        write_whole(workspace.manifest, data)


def keep_rows(folder: Path, tables: Tables) -> dict[str, str]:
    """Keep a load's rows as Parquet, a file for each kind. Gives their names, for the manifest."""
    return {kind: keep_file(folder, _as_parquet(rows)) for kind, rows in tables.items()}


def _as_parquet(rows: pd.DataFrame) -> bytes:
    """Only text columns get dictionaries, and none statistics: those would double the time for no gain."""
    texts = [name for name, dtype in rows.dtypes.items() if isinstance(dtype, pd.StringDtype)]
    return rows.to_parquet(index=False, compression="zstd", use_dictionary=texts, write_statistics=False)


def loads_in_batches(loads: Iterator[Load]) -> Iterator[list[Load]]:
    """Group loads into lists of about `BATCH_ROWS` rows. The last list may be empty."""
    batch, n_rows = [], 0
    for load in loads:
        batch.append(load)
        n_rows += sum(map(len, load[1].values()))
        if n_rows >= BATCH_ROWS:
            yield batch
            batch, n_rows = [], 0
    yield batch
