"""Files for people who do not use DuckDB: the reports, their charts, and the views as Parquet or CSV."""

import logging
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from ...model.errors import RegwaccError
from ...reports.snapshot import Snapshot
from ...sql.database import public_views
from ...sql.query import data_dictionary
from ..querying import querying
from ..store.folder import Workspace
from ..store.safe_writes import replacing, write_whole
from ..view_files import write_view
from .baselines import determination_before, named_baseline
from .paper_options import paper_options
from .snapshots import snapshot

if TYPE_CHECKING:
    from ...reports.paper.draft import PaperOptions

log = logging.getLogger("regwacc")


def check_report_path(path: Path) -> None:
    if path.suffix.lower() not in (".html", ".docx", ".xlsx"):
        raise RegwaccError(
            f"--out {path.name}: end the name in .html for the report, .docx for the paper, or .xlsx for the workbook."
        )


def write_report(snapshot: Snapshot, path: Path, paper: "PaperOptions | None" = None) -> Path:
    check_report_path(path)
    if path.suffix.lower() == ".html":
        from ...reports.html.page import html_report

        write_whole(path, html_report(snapshot).encode())
    elif path.suffix.lower() == ".docx":
        from ...reports.paper.draft import PaperOptions, decision_paper

        write_whole(path, decision_paper(snapshot, paper or PaperOptions()))
    else:
        from ...reports.workbook.book import workbook

        write_whole(path, workbook(snapshot))
    return path


def write_charts(snapshot: Snapshot, folder: Path) -> None:
    from ...reports.html.charts import draw_all
    from ...reports.html.drawing import picture

    for name, chart in draw_all(snapshot).items():
        if chart is None:
            continue
        for file_format in ("png", "svg"):
            write_whole(folder / f"{name}.{file_format}", picture(chart, file_format, snapshot.stamp))


def report(
    workspace: Workspace,
    path: Path,
    as_at: date | None = None,
    determination: str | None = None,
    methodology_name: str | None = None,
    against: str | None = None,
    charts: Path | None = None,
    is_full: bool = False,
    text: Path | None = None,
    template: Path | None = None,
) -> Snapshot:
    """Write a date's or a determination's report, and give what it shows."""
    check_report_path(path)
    if charts and charts.exists() and not charts.is_dir():
        raise RegwaccError(f"--charts {charts}: that is a file. Name a folder.")
    paper = paper_options(path, is_full, text, template)
    is_for_page = path.suffix.lower() == ".html" or charts is not None or (paper is not None and is_full)
    source = snapshot(workspace, as_at, determination, methodology_name, is_for_page, shows_history=True)
    then = (
        named_baseline(workspace, source, against, methodology_name)
        if against
        else determination_before(workspace, source)
    )
    source = replace(source, against=then)
    write_report(source, path, paper)
    if charts:
        write_charts(source, charts)
    return source


def export(workspace: Workspace, folder: Path, file_format: Literal["parquet", "csv"]) -> list[Path]:
    """Every public view as a file, and the data dictionary."""
    paths = []
    with querying(workspace, "FROM wacc") as connection:
        for view in public_views():
            paths.append(folder / f"{view}.{file_format}")
            with replacing(paths[-1]) as partial:
                write_view(connection, view, file_format, partial)
        paths.append(folder / "data-dictionary.md")
        write_whole(paths[-1], data_dictionary(connection).encode())
    return paths
