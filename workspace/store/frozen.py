"""A determination on disk: a folder of plain files, with their checksums, that needs no database."""

import io
import json
import logging
import unicodedata
from collections.abc import Collection, Mapping
from contextlib import suppress
from datetime import date, datetime
from pathlib import Path

import pandas as pd

from ...model.errors import RegwaccError
from ...model.frames import listing, records
from ...model.methodology import Methodology
from ...model.tables import FROZEN
from ...reports.snapshot import Snapshot
from ...reports.text.formatting import csv_text
from ...sources.settings.corrections import corrections
from ...sql.database import Connection
from ...sql.frames import column, insert
from ...sql.results import store_frozen_tables
from .archive import RUN_CHECK
from .copies import determinations_ever_frozen, read_record_copies
from .folder import Workspace
from .frozen_formats import in_todays_format
from .line_ends import LINE_ENDS_CHANGED, file_problem
from .safe_writes import sha256, write_whole

log = logging.getLogger("regwacc")
FORMAT = 3
ABOUT, CHECKSUMS = "determination.json", "SHA256SUMS"
OWN_FILES = {ABOUT, CHECKSUMS, "wacc.csv", *(f"{table}.parquet" for table in FROZEN)}


def write_determination(folder: Path, snapshot: Snapshot) -> None:
    """Write a snapshot's tables and settings to a folder, with a list of their checksums."""
    about = {
        "format": FORMAT,
        "name": snapshot.name,
        "as_at": snapshot.as_at.isoformat(),
        "frozen_at": snapshot.made_at.isoformat(),
        "frozen_by": snapshot.frozen_by,
        "program_version": snapshot.program_version,
        "override_reason": snapshot.override_reason,
        "manifest_position": snapshot.manifest_position,
        "corrections": [correction.id for correction in corrections()],
        "methodology": snapshot.methodology.model_dump(mode="json", by_alias=True),
        "citations": snapshot.citations,
    }
    files = {f"{name}.parquet": frame.to_parquet(index=False) for name, frame in snapshot.tables.items()}
    files[ABOUT] = json.dumps(about, indent=2).encode()
    files["wacc.csv"] = csv_text(list(snapshot["wacc"].columns), records(snapshot["wacc"])).encode()
    files[CHECKSUMS] = "".join(f"{sha256(data)}  {name}\n" for name, data in sorted(files.items())).encode()
    for name, data in files.items():
        write_whole(folder / name, data)


def determination_folders(determinations: Path) -> list[Path]:
    """The folder of each determination, in order of name. Hidden folders, and other programs' own, are passed over."""
    folders = [path for path in sorted(determinations.glob("*/")) if path.is_dir() and not path.name.startswith(".")]
    return [folder for folder in folders if any(path.name in OWN_FILES for path in folder.iterdir())]


def composed(name: str) -> str:
    """A name with each accent joined to its letter. macOS and sync tools may spell them apart."""
    return unicodedata.normalize("NFC", name)


def name_of(folder: Path) -> str:
    """A determination folder's name, with its accents spelt as they were at the freeze."""
    if not folder.name.isascii():
        with suppress(OSError, ValueError, LookupError, TypeError):
            if composed(frozen_name(folder)) == composed(folder.name):
                return frozen_name(folder)
    return composed(folder.name)


def determinations_by_name(determinations: Path) -> dict[str, Path]:
    """The folder of each determination, by its name."""
    return {name_of(folder): folder for folder in determination_folders(determinations)}


def find_determination(determinations: Path, name: str) -> Path:
    """The folder of the determination with this name, in any case. It is an error if there is none."""
    folders, wanted = determinations_by_name(determinations), composed(name).casefold()
    for own_name, folder in folders.items():
        if composed(own_name).casefold() == wanted:
            return folder
    on_record = determinations_ever_frozen(read_record_copies(Workspace(determinations.parent)))
    if wanted in (composed(other).casefold() for other in on_record):
        raise RegwaccError(f"determinations/{name} was frozen, but is missing. Restore it from a backup.")
    others = f"There are: {listing(folders)}." if folders else "Make one with `regwacc determine`."
    raise RegwaccError(f'There is no determination "{name}" in determinations/. {others}')


def determination_checksum(folder: Path) -> str:
    """One SHA-256 that stands for a determination's whole folder: that of its list of checksums."""
    return sha256((folder / CHECKSUMS).read_bytes().replace(b"\r\n", b"\n"))


def listed_digests(folder: Path) -> dict[str, str]:
    """The SHA-256 that a determination lists for each of its files, by name. Empty if the list is missing."""
    listed = (folder / CHECKSUMS).read_text("utf-8", "replace").splitlines() if (folder / CHECKSUMS).exists() else []
    return {name: digest for digest, _, name in (line.partition("  ") for line in listed)}


def frozen_damage(folder: Path) -> str | None:
    """What is wrong with a determination's files, line ends apart, in words that follow its name. None if nothing."""
    digests, present = listed_digests(folder), {path.name for path in folder.iterdir()}
    if not digests.keys() >= {ABOUT, "wacc.csv", *(present & OWN_FILES - {CHECKSUMS})}:
        return f"is damaged, in {CHECKSUMS}"
    damaged = [
        n for n in digests if n not in present or file_problem(folder / n, digests[n]) not in (None, LINE_ENDS_CHANGED)
    ]
    return f"is damaged, in {listing(damaged)}" if damaged else None


def frozen_name(folder: Path) -> str:
    """The name that a determination was frozen under, whatever its folder is now called."""
    return json.loads((folder / ABOUT).read_bytes())["name"]


def stated_manifest_position(folder: Path) -> int:
    """How long the manifest was at the freeze, unchecked. Zero if the folder cannot say."""
    try:
        return int(json.loads((folder / ABOUT).read_bytes())["manifest_position"])
    except (OSError, ValueError, LookupError, TypeError):
        return 0


def read_determination(folder: Path) -> Snapshot:
    """The frozen snapshot, once every file has matched its checksum."""
    if damage := frozen_damage(folder):
        raise RegwaccError(f"determinations/{folder.name} {damage}. Restore it from a backup.")
    digests = listed_digests(folder)
    files = {name: (folder / name).read_bytes() for name in digests}
    if any(sha256(files[name]) != digest for name, digest in digests.items()):
        raise RegwaccError(f"determinations/{folder.name} {LINE_ENDS_CHANGED}. {RUN_CHECK}")
    return as_snapshot(files, determination_checksum(folder), f"determinations/{folder.name}")


def as_snapshot(files: Mapping[str, bytes], checksum: str, where: str) -> Snapshot:
    """The snapshot that a determination's files hold. They are taken to have matched their checksums."""
    about = json.loads(files[ABOUT])
    if about["format"] > FORMAT:
        raise RegwaccError(f"{where} is from a newer regwacc. Upgrade to open it.")
    methodology = Methodology.model_validate(about["methodology"])
    parquet = {name.removesuffix(".parquet"): data for name, data in files.items() if name.endswith(".parquet")}
    tables = {name: pd.read_parquet(io.BytesIO(data)) for name, data in parquet.items()}
    as_at = date.fromisoformat(about["as_at"])
    return Snapshot(
        as_at=as_at,
        methodology=methodology,
        tables=in_todays_format(tables, about["format"], methodology, as_at),
        made_at=datetime.fromisoformat(about["frozen_at"]),
        program_version=about["program_version"],
        manifest_position=about["manifest_position"],
        name=about["name"],
        override_reason=about["override_reason"],
        corrections=tuple(about.get("corrections", ())),
        checksum=checksum,
        citations=about.get("citations", {}),
        frozen_by=about.get("frozen_by"),
    )


def index_determinations(connection: Connection, determinations: Path, given_up: Collection[str] = ()) -> None:
    """Copy any determination that the database lacks into the `determinations` view and the schema `frozen`."""
    indexed = dict(connection.execute("SELECT name, checksum FROM store.determinations").fetchall())
    copied = {name.casefold() for name in column(connection, "SELECT name FROM store.frozen_names")}
    for name, folder in determinations_by_name(determinations).items():
        if name.casefold() in copied or (f"determinations/{name}" in given_up and frozen_damage(folder)):
            continue
        try:
            frozen = read_determination(folder)
            if frozen.name != name:
                raise RegwaccError(f'determinations/{name} was frozen as "{frozen.name}". Give it that name back.')
            if indexed.get(name, frozen.checksum) != frozen.checksum:
                raise RegwaccError(f"determinations/{name} is not as it was frozen. {RUN_CHECK}")
        except RegwaccError as error:
            where = "schema frozen" if name in indexed else "determinations view"
            log.warning(f"{error} Until then it is not in the {where}.")
            continue
        if name not in indexed:
            about = [frozen.as_at, frozen.methodology.name, frozen.made_at, frozen.override_reason, frozen.checksum]
            connection.execute(
                "INSERT INTO store.determinations VALUES (?, ?, ?, ?, ?, ?, ?)", [name, *about, frozen.frozen_by]
            )
            wacc = frozen["wacc"].assign(name=name, methodology=frozen.methodology.name)
            insert(connection, "determination_wacc", wacc)
        store_frozen_tables(connection, name, frozen.methodology.name, frozen.tables)
