"""What the demo says after its figures: what else to try, and what to open."""

from collections.abc import Sequence
from pathlib import Path

from ..model.frames import records
from ..reports.text.blocks import Formula
from ..reports.text.findings import opinion_table
from ..workspace.demo.building import AS_AT, BETA_REVIEW, BOARD_PAGE, IN_FORCE, NEXT_AS_AT, PUBLISHED
from ..workspace.runs.outcome import Outcome
from ..workspace.store.folder import Workspace
from .output import tell_blocks
from .run_messages import shown_path


def show_tour(workspace: Workspace, outcome: Outcome, reports: Sequence[Path]) -> None:
    regwacc = f"regwacc -w {shown_path(workspace.root)}"
    run = outcome.runs[0]
    opinions = [row for row in records(run.latest["second_opinions"]) if row.term_years == run.methodology.main_term]
    report, workbook, paper = reports
    documents = {
        "The report": report,
        "The draft decision paper": paper,
        "The workbook": workbook,
        "The outlook, for a board": workspace.root / BOARD_PAGE,
        "The beta review": workspace.root / BETA_REVIEW,
        "The published page": workspace.root / PUBLISHED / "index.html",
    }
    commands = [
        f"{regwacc} whatif --as-at {AS_AT} --adopt debt_premium_pct=2.6",
        f"{regwacc} outlook --as-at {NEXT_AS_AT} --shift-bp -50,0,50",
        f"{regwacc} pack {IN_FORCE}",
    ]
    tell_blocks(
        [
            "Each figure was also set beside estimates that do not share its inputs. For the main debt premium:",
            opinion_table(opinions)._replace(caption=""),
            "See a doubtful premium questioned, look ahead, or hand last year's determination over:",
            Formula(commands),
            "Open:",
            Formula([f"{title + ':':26}{shown_path(path)}" for title, path in documents.items() if path.exists()]),
        ]
    )
