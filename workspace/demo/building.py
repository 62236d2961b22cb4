"""The demo: simulated input files, put through the same load and flow as real ones."""

import logging
import re
from collections.abc import Callable
from dataclasses import replace
from datetime import date
from pathlib import Path

from ...data import DATA
from ...model.errors import RegwaccError
from ...model.periods import add_years
from ...sources.settings.config import read_config
from ...transforms.wacc.choice import Choice
from ..creating import init
from ..determinations.approving import approve
from ..determinations.baselines import determination_before
from ..determinations.determining import determine
from ..determinations.exporting import write_report
from ..determinations.snapshots import snapshot
from ..outlook.looking_ahead import look_ahead
from ..reviewing import betas
from ..runs.steps import Outcome, refresh
from ..store.folder import Workspace
from ..store.safe_writes import write_whole
from ..whatif.trials import Trial
from .simulated_market import Files, simulated_market

log = logging.getLogger("regwacc")
AS_AT = date(2026, 6, 1)
HISTORY_YEARS = 2
IN_FORCE, IN_FORCE_AS_AT = "simulated-2025", date(2025, 6, 1)
NEXT_AS_AT = date(2027, 3, 1)
REPORTS = ("report.html", "workbook.xlsx", "paper.docx")
BOARD_PAGE, BETA_REVIEW, PUBLISHED = "simulated-outlook.html", "simulated-beta-review.html", "published"
SAMPLES, BUILDING_BLOCKS = "simulated-samples.toml", "simulated-building-blocks.csv"


def write_files(folder: Path, files: Files) -> None:
    for name, frame in files:
        write_whole(folder / name, frame.to_csv(index=False, lineterminator="\n").encode())


def build_demo(folder: Path, backfill: Callable[[Workspace, date, date], Outcome]) -> tuple[Outcome, list[Path]]:
    """Build or rerun the demo workspace. Gives the backfill's outcome, and the report, the workbook and the paper."""
    workspace = Workspace(folder)
    marker = workspace.private / "demo"
    if not marker.exists() and folder.exists() and any(folder.iterdir()):
        raise RegwaccError(f"{folder} is not empty, and simulated data must not mix with yours. Name a new folder.")
    write_whole(marker, b"")
    if not workspace.config.exists():
        init(folder)
    write_files(workspace.inbox, simulated_market(AS_AT))
    outcome = backfill(workspace, add_years(AS_AT, -HISTORY_YEARS), AS_AT)
    log.info("Freezing and approving last year's determination.")
    _determine_last_year(workspace)
    log.info("Looking ahead, and writing the published folder.")
    _switch_on_outlook_and_publishing(workspace)
    outcome.outlook = refresh(workspace, AS_AT).outlook
    log.info("Writing the documents.")
    _write_board_page_and_beta_review(workspace)
    latest = snapshot(workspace, AS_AT, is_for_page=True)
    latest = replace(latest, against=determination_before(workspace, latest))
    return outcome, [write_report(latest, folder / f"simulated-{name}") for name in REPORTS]


def _determine_last_year(workspace: Workspace) -> None:
    """So that the paper and the outlook have a figure in force to compare with."""
    if not (workspace.determinations / IN_FORCE).exists():
        determine(workspace, IN_FORCE, IN_FORCE_AS_AT)
        approve(workspace, IN_FORCE, "Simulated Commissioner")


def _switch_on_outlook_and_publishing(workspace: Workspace) -> None:
    """Take the comment marks off both tables in regwacc.toml, unless the user has set them since an earlier demo."""
    config, text = read_config(workspace.config), workspace.config.read_text(encoding="utf-8")
    if not config.outlook.as_at:
        text = re.sub(r"# \[outlook\]\n# as_at.*", f"[outlook]\nas_at = [{NEXT_AS_AT}]", text)
    if not config.publish.folder:
        text = re.sub(r"# \[publish\]\n# folder.*", f'[publish]\nfolder = "{PUBLISHED}"', text)
    write_whole(workspace.config, text.encode())


def _write_board_page_and_beta_review(workspace: Workspace) -> None:
    folder = workspace.root
    for name in (SAMPLES, BUILDING_BLOCKS):
        write_whole(folder / name, (DATA / "demo" / name).read_bytes())
    look_ahead(workspace, NEXT_AS_AT, None, Trial(), None, Choice(), folder / BUILDING_BLOCKS, folder / BOARD_PAGE)
    betas(workspace, [AS_AT], SAMPLES, (), folder / BETA_REVIEW)
