"""A pack's page, report and workbook. They are made from its other members alone, so a reader can make them again."""

import io
import platform
import re
import zlib
from collections.abc import Iterator, Mapping
from functools import cache
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pandas as pd

from ... import model, reports, transforms
from ...model.frames import floats
from ...reports.figures_only import figures_report, figures_workbook
from ...reports.snapshot import Snapshot
from ...reports.text.pack import holdings, how_to_check, input_rows
from ..store.safe_writes import sha256
from .container import (
    ABOUT,
    FILES,
    INPUTS,
    README,
    REPORT,
    WORKBOOK,
    About,
    Maker,
    Members,
    open_zip,
    read_member,
    sums_of,
    zipped,
)
from .limits import MB, within

LIBRARIES = ("jinja2", "matplotlib", "numpy", "pandas", "scipy", "xlsxwriter")
CHART = re.compile(rb'src="data:image/svg\+xml;base64,[\w+/=]*"| c[xy]="[\d.e-]*%"')
NUMBER = re.compile(rb"<v>(-?\d[\d.eE+-]*)</v>")


@cache
def _program() -> str:
    folders = [Path(str(package.__file__)).parent for package in (model, transforms, reports)] + [Path(__file__).parent]
    paths = [path for folder in folders for path in folder.rglob("*") if path.suffix in (".py", ".html", ".css")]
    return sha256(" ".join(sorted(sha256(path.read_bytes().replace(b"\r\n", b"\n")) for path in paths)).encode())


def maker(is_figures_only: bool) -> Maker:
    libraries = [*map(version, LIBRARIES), platform.system(), platform.machine(), zlib.ZLIB_RUNTIME_VERSION]
    if not is_figures_only:
        import matplotlib

        libraries += sorted(str(item) for item in dict.items(matplotlib.rcParams) if not item[0].startswith("backend"))
    return Maker(program=_program(), libraries=sha256(" ".join(libraries).encode()))


def originals(frozen: Snapshot) -> dict[str, tuple[str, str]]:
    """The member that each source file would be, with that file's name and checksum."""
    used = set(frozen["sources"]["load_id"])
    return {
        f"{FILES}{load.load_id}-{re.sub(r'[^A-Za-z0-9_.-]', '_', load.file_name)[-80:]}": (load.file_name, load.sha256)
        for load in frozen.rows("loads")
        if load.load_id in used
    }


def file_names(frozen: Snapshot, members: Members) -> list[str]:
    return [file_name for name, (file_name, _) in originals(frozen).items() if name in members]


def seal(members: Members) -> str:
    """The page quotes this, so that any version can tell whether these members are the ones that it came with."""
    return sha256(sums_of({name: data for name, data in members.items() if name.startswith((ABOUT, INPUTS, FILES))}))


def documents(about: About, frozen: Snapshot, inputs: Mapping[str, pd.DataFrame], members: Members) -> Members:
    if about.is_figures_only:
        page, book = figures_report(frozen, about.findings), figures_workbook(frozen)
    else:
        from ...reports.html.page import html_report
        from ...reports.workbook.book import workbook

        page, book = html_report(frozen), workbook(frozen)
    files, parts = file_names(frozen, members), _parts(book)
    held = holdings(frozen, input_rows(inputs), files, about.is_figures_only)
    # The workbook is dated at the freeze, and not now.
    made_at = f"{frozen.made_at:%Y-%m-%dT%H:%M:%S}Z".encode()
    parts["docProps/core.xml"] = re.sub(rb"(?<=W3CDTF\">)[^<]*", made_at, parts["docProps/core.xml"])
    return {
        README: how_to_check(frozen, held, seal(members), not about.is_figures_only, bool(files)).encode(),
        REPORT: page.encode(),
        WORKBOOK: zipped(parts),
    }


def _parts(book: bytes) -> Members:
    with open_zip(io.BytesIO(book)) as archive:
        for entry in archive.infolist():
            within("MB in one member", entry.file_size / MB, WORKBOOK)
        return {entry.filename: read_member(archive, entry) for entry in archive.infolist()}


def altered(theirs: Members, ours: Members, is_exact: bool) -> Iterator[str]:
    """Other libraries draw and compress a little differently, so then only the words, formulas and figures count."""
    alike = {
        README: lambda one, other: False,
        REPORT: lambda one, other: CHART.sub(b"", one) == CHART.sub(b"", other),
        WORKBOOK: _has_same_cells,
    }
    for name, data in ours.items():
        if data != theirs[name] and (is_exact or not alike[name](theirs[name], data)):
            yield name


def _has_same_cells(one: bytes, other: bytes) -> bool:
    theirs, ours = _parts(one), _parts(other)
    if theirs.keys() != ours.keys():
        return False
    for name in (name for name in ours if name.startswith(("xl/worksheets/sheet", "xl/sharedStrings"))):
        was, now = (
            NUMBER.split(parts[name].partition(b"</sheetData>")[0].split(b"<sheetData>")[-1])
            for parts in (theirs, ours)
        )
        if was[::2] != now[::2] or not np.allclose(floats(was[1::2]), floats(now[1::2]), rtol=1e-9, atol=1e-12):
            return False
    return True
