"""Functions that a release offered and that the product no longer calls, in terms of what replaced them."""

from collections.abc import Sequence

import pandas as pd

from ..model.checks import CHECKS
from ..model.findings import Finding, Severity
from ..model.frames import Days, Results
from ..sources.cells.grid import Grid
from ..sources.formats.survey import Survey
from ..sources.formats.xls import open_xls, read_xls_sheet
from ..sources.layouts import bloomberg, datastream, fred, rba, rbnz, series_ids, stacked
from ..sources.layouts.shape import Layout, Offer, Sheet
from ..sources.options import ReadOptions
from ..sql.database import Connection
from ..sql.inputs import Event
from ..transforms.verification.differences import every_difference
from ..workspace.store.archive import read_manifest
from ..workspace.store.folder import Workspace
from ..workspace.store.loaded_rows import LoadedRows

LACKS = tuple(name for name, check in CHECKS.items() if check.is_lack)
SAMPLE_CHECKS = tuple(name for name, check in CHECKS.items() if check.is_about_sample)
PUBLISHERS = {"RBNZ": rbnz.meaning, "RBA": rba.meaning, "FRED": fred.meaning}


def _first(layouts: list[Layout], grid: Grid, options: ReadOptions) -> Sheet | None:
    return next(filter(None, (layout(Offer(grid.name, grid, options)) for layout in layouts)), None)


def read_central_bank(grid: Grid, options: ReadOptions) -> Sheet | None:
    return _first([rbnz.read, rba.read, fred.read, series_ids.refuse_others], grid, options)


def read_vendor(grid: Grid, options: ReadOptions) -> Sheet | None:
    return _first([bloomberg.read, datastream.read, stacked.read], grid, options)


def replay(workspace: Workspace, connection: Connection, events: Sequence[Event]) -> None:
    with LoadedRows(workspace, read_manifest(workspace)) as rows:
        rows.replay(connection, events)


def _with_bond_ids(tables: Results) -> Results:
    days = tables.get("premium_days")
    return tables if days is None else tables | {"premium_days": days.assign(bond_id=days.get("name"))}


def working_differences(old: Results, new: Results) -> list[str]:
    old, new = _with_bond_ids(old), _with_bond_ids(new)
    return list(dict.fromkeys(f"the working {one.view} differs in {one.figure}" for one in every_difference(old, new)))


def left_out(symbol: str, dates: Days, severity: Severity, check_name: str, why: str) -> list[Finding]:
    return [Finding(as_at, severity, check_name, symbol, f"{symbol} is left out: {why}.") for as_at in dates.tolist()]


def with_methodology_second(frame: pd.DataFrame) -> pd.DataFrame:
    return frame[["as_at", "methodology", *(name for name in frame if name not in ("as_at", "methodology"))]]


def survey_xls(data: bytes, name: str) -> tuple[list[Survey], bytes]:
    """The workbook comes back as it is, since xlrd needs no copy without strays."""
    book = open_xls(data)
    return [read_xls_sheet(book, title, name)[0] for title in book.sheet_names()], data
