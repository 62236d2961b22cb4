"""A determination on disk: a folder of plain files, with their checksums, that needs no database."""

import io
import json
import logging
from datetime import date, datetime
from pathlib import Path

import pandas as pd

from ..reports.snapshot import Snapshot
from ..reports.text import csv_text
from ..sql.database import Connection
from ..sql.frames import column, insert
from ..transforms.errors import RegwaccError
from ..transforms.frames import listing, records
from ..transforms.methodology import Methodology
from .files import sha256, write_whole

log = logging.getLogger("regwacc")
FORMAT = 1
ABOUT, CHECKSUMS = "determination.json", "SHA256SUMS"


def write_determination(folder: Path, snapshot: Snapshot) -> None:
    about = {
        "format": FORMAT,
        "name": snapshot.name,
        "as_at": snapshot.as_at.isoformat(),
        "frozen_at": snapshot.made_at.isoformat(),
        "program_version": snapshot.program_version,
        "override_reason": snapshot.override_reason,
        "manifest_position": snapshot.manifest_position,
        "methodology": snapshot.methodology.model_dump(mode="json", by_alias=True),
    }
    files = {f"{name}.parquet": frame.to_parquet(index=False) for name, frame in snapshot.tables.items()}
    files[ABOUT] = json.dumps(about, indent=2).encode()
    files["wacc.csv"] = csv_text(list(snapshot["wacc"].columns), records(snapshot["wacc"])).encode()
    files[CHECKSUMS] = "".join(f"{sha256(data)}  {name}\n" for name, data in sorted(files.items())).encode()
    for name, data in files.items():
        write_whole(folder / name, data)


def find_determination(determinations: Path, name: str) -> Path:
    folders = {folder.name.casefold(): folder for folder in sorted(determinations.glob("*/"))}
    if name.casefold() not in folders:
        others = (
            f"There are: {listing(f.name for f in folders.values())}."
            if folders
            else "Make one with `regwacc determine`."
        )
        raise RegwaccError(f'There is no determination "{name}" in determinations/. {others}')
    return folders[name.casefold()]


def checksum(folder: Path) -> str:
    """One digest that stands for the whole folder."""
    return sha256((folder / CHECKSUMS).read_bytes())


def read_determination(folder: Path) -> Snapshot:
    """The frozen snapshot, once every file has matched its checksum."""
    listed = (folder / CHECKSUMS).read_text("utf-8", "replace").splitlines() if (folder / CHECKSUMS).exists() else []
    digests = {name: digest for digest, _, name in (line.partition("  ") for line in listed)}
    files = {path.name: path.read_bytes() for path in folder.iterdir() if path.name in digests}
    damaged = [name for name, digest in digests.items() if name not in files or sha256(files[name]) != digest]
    if ABOUT not in digests or any(path.name not in digests for path in folder.glob("*.parquet")):
        damaged = [CHECKSUMS]
    if damaged:
        raise RegwaccError(f"determinations/{folder.name} is damaged, in {listing(damaged)}. Restore it from a backup.")
    about = json.loads(files[ABOUT])
    if about["format"] > FORMAT:
        raise RegwaccError(f"determinations/{folder.name} is from a newer regwacc. Upgrade to open it.")
    return Snapshot(
        as_at=date.fromisoformat(about["as_at"]),
        methodology=Methodology.model_validate(about["methodology"]),
        tables={
            n.removesuffix(".parquet"): pd.read_parquet(io.BytesIO(d))
            for n, d in files.items()
            if n.endswith(".parquet")
        },
        made_at=datetime.fromisoformat(about["frozen_at"]),
        program_version=about["program_version"],
        manifest_position=about["manifest_position"],
        name=about["name"],
        override_reason=about["override_reason"],
    )


def index_determinations(connection: Connection, determinations: Path) -> None:
    """Copy any determination that the database lacks into the `determinations` view."""
    indexed = {name.casefold() for name in column(connection, "SELECT name FROM store.determinations")}
    for folder in sorted(determinations.glob("*/")):
        if folder.name.casefold() in indexed:
            continue
        try:
            frozen = read_determination(folder)
            if frozen.name != folder.name:
                raise RegwaccError(
                    f'determinations/{folder.name} was frozen as "{frozen.name}". Give it that name back.'
                )
        except RegwaccError as error:
            log.warning(f"{error} Until then it is not in the determinations view.")
            continue
        about = [
            frozen.name,
            frozen.as_at,
            frozen.methodology.name,
            frozen.made_at,
            frozen.override_reason,
            checksum(folder),
        ]
        connection.execute("INSERT INTO store.determinations VALUES (?, ?, ?, ?, ?, ?)", about)
        insert(
            connection,
            "determination_wacc",
            frozen["wacc"].assign(name=frozen.name, methodology=frozen.methodology.name),
        )
