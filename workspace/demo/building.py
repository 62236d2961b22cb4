"""The demo: simulated input files, put through the same load and flow as real ones."""

from collections.abc import Callable
from datetime import date
from pathlib import Path

from ...model.errors import RegwaccError
from ...model.periods import add_years
from ..creating import init
from ..determinations.exporting import write_report
from ..determinations.snapshots import snapshot
from ..runs.steps import Outcome
from ..store.folder import Workspace
from ..store.safe_writes import write_whole
from .simulated_market import Files, simulated_market

AS_AT = date(2026, 6, 1)
HISTORY_YEARS = 2
REPORTS = ("report.html", "workbook.xlsx", "paper.docx")


def write_files(folder: Path, files: Files) -> None:
    for name, frame in files:
        write_whole(folder / name, frame.to_csv(index=False, lineterminator="\n").encode())


def build_demo(folder: Path, backfill: Callable[[Workspace, date, date], Outcome]) -> tuple[Outcome, list[Path]]:
    """Build or rerun the demo workspace. Gives the outcome, and the report, the workbook and the paper."""
    workspace = Workspace(folder)
    marker = workspace.private / "demo"
    if not marker.exists() and folder.exists() and any(folder.iterdir()):
        raise RegwaccError(f"{folder} is not empty, and simulated data must not mix with yours. Name a new folder.")
    write_whole(marker, b"")
    if not workspace.config.exists():
        init(folder)
    write_files(workspace.inbox, simulated_market(AS_AT))
    outcome = backfill(workspace, add_years(AS_AT, -HISTORY_YEARS), AS_AT)
    latest = snapshot(workspace, AS_AT, is_for_page=True)
    return outcome, [write_report(latest, folder / f"simulated-{name}") for name in REPORTS]
