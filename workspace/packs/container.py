"""A pack as a zip file: which members it may have, their checksums, and reading them into memory."""

import io
import json
import re
import stat
import struct
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import IO

from pydantic import BaseModel, NaiveDatetime

from ...model.errors import RegwaccError
from ...model.frames import listing
from ..store.safe_writes import sha256
from .limits import LIMITS, MB, over_limit, within

FORMAT = 2
ABOUT, CHECKSUMS, README, REPORT, WORKBOOK = "pack.json", "SHA256SUMS", "README.txt", "report.html", "workbook.xlsx"
FROZEN, INPUTS, FILES = "determination/", "inputs/", "files/"
TABLE = r"(?!(con|prn|aux|nul)\.)[a-z_]{1,60}\.parquet"  # Windows takes those four for devices
MEMBER = re.compile(
    rf"pack\.json|SHA256SUMS|README\.txt|report\.html|workbook\.xlsx|inputs/{TABLE}|files/\d{{1,9}}-[\w.-]{{1,80}}"
    rf"|determination/(determination\.json|wacc\.csv|SHA256SUMS|{TABLE})",
    re.ASCII,
)
Members = dict[str, bytes]


class Maker(BaseModel, extra="forbid"):
    """Digests of what wrote the report and the workbook. Only the same can write them again to compare."""

    program: str
    libraries: str


class PackedApproval(BaseModel, extra="forbid"):
    approved_by: str
    approved_at: NaiveDatetime  # in UTC
    note: str | None
    checksum: str


class About(BaseModel, extra="forbid"):
    format: int
    name: str
    checksum: str  # the determination's
    is_figures_only: bool
    reread: list[int]  # loads whose rows as first read were lost
    findings: list[tuple[str, str, str]]  # for figures only: severity, check and subject, as messages quote prices
    maker: Maker
    approvals: list[PackedApproval] = []  # from format 2

    def as_bytes(self) -> bytes:
        later_fields = {"approvals"} if self.format == 1 else None
        return json.dumps(self.model_dump(mode="json", exclude=later_fields), indent=2).encode()


def sums_of(members: Mapping[str, bytes]) -> bytes:
    return "".join(f"{sha256(members[name])}  {name}\n" for name in sorted(members) if name != CHECKSUMS).encode()


def under(folder: str, members: Mapping[str, bytes]) -> Members:
    return {name.removeprefix(folder): data for name, data in members.items() if name.startswith(folder)}


def zipped(members: Mapping[str, bytes]) -> bytes:
    """With no dates, so that the same members give the same file."""
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, data in members.items():
            entry = zipfile.ZipInfo(name)
            entry.create_system, entry.external_attr = 3, (stat.S_IFREG | 0o644) << 16
            is_repetitive = len(data) > max(MB, len(zlib.compress(data, 1)) * LIMITS["times compression"] / 8)
            archive.writestr(entry, data, zipfile.ZIP_STORED if is_repetitive else zipfile.ZIP_DEFLATED)
    return file.getvalue()


def open_zip(file: IO[bytes]) -> zipfile.ZipFile:
    """Its closing record is read first, since opening a zip reads the whole list of members."""
    size = file.seek(0, io.SEEK_END)
    within("MB in all", size / MB)
    file.seek(max(size - 2**17, 0))
    before, mark, end = file.read().rpartition(b"PK\x05\x06")
    if not mark or len(end) < 18:
        raise RegwaccError("It is not a zip file, or it is cut short.")
    n_members, list_size = struct.unpack("<6xHI6x", end[:18])
    within("members", n_members)
    if list_size > 400 * LIMITS["members"] or before[-20:-16] == b"PK\x06\x07":
        over_limit(f"Its list of members is too long: the limit for a pack is {LIMITS['members']:,}.")
    archive = zipfile.ZipFile(file)
    within("members", len(archive.infolist()))
    within("MB in all", sum(entry.file_size for entry in archive.infolist()) / MB)
    return archive


def read_member(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes:
    """No more is unpacked than the entry declares."""
    if entry.flag_bits & 1 or entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise RegwaccError(f"{shown(entry.filename)} is encrypted, or compressed in an unusual way.")
    with archive.open(entry) as member:
        return member.read(entry.file_size + 1)


def shown(name: str) -> str:
    return name if MEMBER.fullmatch(name) else ascii(name[:80])


def _check_entry(entry: zipfile.ZipInfo) -> None:
    name = shown(entry.orig_filename)
    within("MB in one member", entry.file_size / MB, name)
    if entry.file_size > MB:
        within("times compression", entry.file_size / max(entry.compress_size, 1), name)
    if name.endswith((".json", CHECKSUMS)) and not name.startswith(FILES):
        within("MB of settings or checksums", entry.file_size / MB, name)
    if stat.S_IFMT(entry.external_attr >> 16) not in (0, stat.S_IFREG):
        raise RegwaccError(f"{name} is a link or a device, and a pack holds only plain files.")


def read_pack(path: Path) -> tuple[About, Members]:
    """Every member, once each has matched its checksum."""
    with path.open("rb") as file, open_zip(file) as archive:
        entries = [entry for entry in archive.infolist() if entry.orig_filename not in (FROZEN, INPUTS, FILES)]
        for entry in entries:
            _check_entry(entry)
        names = [entry.orig_filename for entry in entries]
        if ABOUT not in names:
            raise RegwaccError(f"It has no {ABOUT}, so `regwacc pack` did not make it.")
        stated = json.loads(read_member(archive, archive.getinfo(ABOUT)))
        if stated["format"] > FORMAT:
            raise RegwaccError("It is from a newer regwacc. Upgrade to check it.")
        if strangers := [shown(name) for name in names if not MEMBER.fullmatch(name)]:
            raise RegwaccError(f"It has members that no pack has: {listing(strangers, 3)}.")
        if len(set(map(str.casefold, names))) < len(names):
            raise RegwaccError("It has two members with one name.")
        members = {entry.filename: read_member(archive, entry) for entry in entries}
    if missing := [name for name in (CHECKSUMS, README, REPORT, WORKBOOK, FROZEN + CHECKSUMS) if name not in members]:
        raise RegwaccError(f"It lacks {listing(missing)}.")
    if members[CHECKSUMS] != (sums := sums_of(members)):
        lines = set(members[CHECKSUMS].decode(errors="replace").splitlines()) ^ set(sums.decode().splitlines())
        changed = sorted({shown(line.partition("  ")[2]) for line in lines}) or [CHECKSUMS]
        raise RegwaccError(f"These are changed, added or missing since it was packed: {listing(changed)}.")
    about = About.model_validate(stated)
    if about.format < 1 or about.as_bytes() != members[ABOUT] or not re.fullmatch(r"[\w .-]{1,80}", about.name):
        raise RegwaccError(f"{ABOUT} is not as regwacc writes it.")
    return about, members
