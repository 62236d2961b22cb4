"""Replacing our own files in a folder that other people read and write to.

A file is ours if the folder's record has its checksum. The record gains the new checksum before the file changes,
and loses the old one after, so a crash never makes one of our files look like somebody else's.
"""

import json
from collections.abc import Mapping
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from ..store.safe_writes import sha256, write_whole

RECORD = ".regwacc-written.json"
NOT_OURS = "regwacc did not write what is there now. Move or delete that"
HELD = "open in another program, or protected. Close it"

Checksums = dict[str, list[str]]  # by file name


def replace_own_files(folder: Path, files: Mapping[str, bytes]) -> dict[str, str]:
    """Write each file that has changed. Gives those that are left as they were, each with the cause and the cure."""
    record = _read_record(folder)
    checksums = {name: sha256(data) for name, data in files.items()}
    for name, checksum in checksums.items():
        record[name] = sorted({*record.get(name, []), checksum})
    _write_record(folder, record)

    left = {}
    for name, data in files.items():
        path = folder / name
        try:
            found = _checksum_of(path)
            if found is not None and found not in record[name]:
                record[name], left[name] = [], NOT_OURS
                continue
            if found != checksums[name]:
                write_whole(path, data)
            record[name] = [checksums[name]]
        except PermissionError:
            left[name] = HELD
    _write_record(folder, record)
    return left


def _checksum_of(path: Path) -> str | None:
    """None if nothing has that name. Blank for a link or a folder, which we never make."""
    if path.is_symlink():
        return ""
    if not path.exists():
        return None
    return sha256(path.read_bytes()) if path.is_file() else ""


def _read_record(folder: Path) -> Checksums:
    try:
        return TypeAdapter(Checksums).validate_json((folder / RECORD).read_bytes())
    except (FileNotFoundError, ValidationError):
        return {}


def _write_record(folder: Path, record: Checksums) -> None:
    write_whole(folder / RECORD, json.dumps(record, sort_keys=True).encode())
