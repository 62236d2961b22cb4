"""What a pack holds, for the sender before it goes and for the reader who opens it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from ...model.frames import days
from ...model.kinds import PLAIN_KINDS
from ..snapshot import Snapshot
from .blocks import Block, Bullets, Formula, Heading, Table, as_text
from .licences import licence_notice
from .sign_off import sign_off_lines
from .summary import main_wacc_sentence
from .verification import Verification

WITHHELD = "quotes, prices, returns or balance sheets"


def input_rows(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    rows = []
    for kind in (kind for kind in PLAIN_KINDS if len(tables.get(kind.name, ()))):
        dates = days(tables[kind.name][kind.date_column].dropna()).tolist() if kind.date_column else []
        rows.append((kind.name, len(tables[kind.name]), min(dates, default=None), max(dates, default=None)))
    return pd.DataFrame(rows, columns=["kind", "n_rows", "first_date", "last_date"])


def holdings(frozen: Snapshot, inputs: pd.DataFrame, files: Sequence[str], is_figures_only: bool) -> list[Block]:
    used = frozen["loads"][frozen["loads"]["load_id"].isin(frozen["sources"]["load_id"])]
    names = ", ".join(dict.fromkeys(used["file_name"])) or "none"
    if is_figures_only:
        return [
            f"It holds the frozen figures, with a report and a workbook of them, and no {WITHHELD}. It does hold each"
            " bond's and issuer's premium, each firm's beta and mean leverage, the lists of bonds and comparators,"
            " and the judgements with their reasons.",
            f"The figures come from these files, which are named but not in it: {names}.",
        ]
    rows = [[kind, f"{n:,}", str(first or ""), str(last or "")] for kind, n, first, last in inputs.to_numpy().tolist()]
    originals = (
        f"It holds {len(files)} original file(s), whole, so with rows and judgements that no figure rests on:"
        f" {', '.join(files)}."
        if files
        else f"They come from these files, which are named but not in it: {names}."
    )
    return [
        "It holds the frozen determination, its report and workbook, and the input rows that its figures rest on.",
        Table(["Input", "Rows", "From", "To"], rows),
        originals,
    ]


def how_to_check(frozen: Snapshot, held: list[Block], seal: str, has_inputs: bool, has_files: bool) -> str:
    """The pack's README. `seal` is a checksum of what the determination's does not cover."""
    members = [
        "report.html and workbook.xlsx: the determination, to read.",
        "determination/: its files as they were frozen. Its checksum is the SHA-256 of determination/SHA256SUMS,"
        " which lists every frozen file's, whether or not that file is here.",
        *["inputs/: a Parquet file for each kind of input."] * has_inputs,
        *["files/: the original files, each under its load's number."] * has_files,
        "pack.json and SHA256SUMS: the pack's format, any approvals, and the checksum of each member.",
    ]
    checks = (
        "It checks that the files are intact, that each figure follows from the workings, and that the program gives"
        " the same from the inputs."
        if has_inputs
        else "It checks that the files are intact and that the WACC follows from the figures before it. With no market"
        " data, it cannot check the estimates themselves."
    )
    return as_text(
        [
            Heading(frozen.heading),
            main_wacc_sentence(frozen.methodology, frozen["wacc"]),
            Bullets(sign_off_lines(frozen.made_at, frozen.frozen_by, frozen.approvals)),
            f"regwacc {frozen.program_version} froze it, with this checksum:",
            Formula([frozen.checksum]),
            Heading("How to check it"),
            "Install regwacc, and run this on the zip file as you received it. It needs no workspace and no network.",
            Formula(["regwacc verify FILE.zip"]),
            checks,
            "Then compare the checksum that it prints with the one in the published decision, and the pack's checksum"
            " with the one that the sender gave you. Checksums inside a file cannot show a rewrite of all of it.",
            Heading("What is in the pack"),
            *held,
            Bullets(members),
            f"This page belongs with the pack.json and the inputs that have the checksum {seal}.",
            *["Market data may be licensed. Ask the sender before passing it on."] * has_inputs,
        ]
    )


@dataclass(frozen=True, repr=False)
class Pack:
    """A pack that has been written, and has verified."""

    path: Path
    inputs: pd.DataFrame  # kind, n_rows, first_date, last_date
    files: list[str]  # the originals in it
    is_figures_only: bool
    verification: Verification
    downloaded_from: Sequence[str] = ()  # the sources whose rows it holds
    has_tiingo_rows: bool = False  # whether downloaded or saved by hand

    @property
    def checksum(self) -> str | None:
        """The determination's."""
        return self.verification.checksum

    def __fspath__(self) -> str:
        return str(self.path)

    def blocks(self) -> list[Block]:
        frozen = self.verification.frozen
        return [
            f"Wrote {self.path} ({self.path.stat().st_size / 2**20:.1f} MB).",
            *(holdings(frozen, self.inputs, self.files, self.is_figures_only) if frozen else ()),
            "The determination also names every file that was in force at the freeze, and where it came from.",
            *self.verification.blocks(),
            *[licence_notice(self.downloaded_from, self.has_tiingo_rows)] * (not self.is_figures_only),
        ]

    def __repr__(self) -> str:
        return as_text(self.blocks())
