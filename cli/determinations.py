"""Commands that explain, freeze, check and compare figures."""

from pathlib import Path
from typing import Annotated, Any

import typer

from . import options as o
from .output import show, show_blocks, show_frame, tell, tell_blocks
from .runs import NO_MAIN_WACC

Name = Annotated[str, typer.Argument(metavar="NAME", help="The determination's name.")]
_PARAMETERS = "risk_free, debt_premium, cost_of_debt, beta, leverage, market_risk_premium, tax, issuance_cost or wacc."


def explain(
    context: typer.Context,
    parameter: Annotated[str, typer.Argument(metavar="PARAMETER", help=_PARAMETERS)],
    as_at: o.LatestAsAt = None,
    determination: o.Determination = None,
    term: o.Term = None,
    methodology: o.OneMethodology = None,
    workspace: o.Folder = None,
) -> None:
    """Show the working behind a figure, down to the source files."""
    from ..workspace.determinations.snapshots import explanation

    o.one_of_date_and_determination(as_at, determination)
    show_blocks(explanation(o.workspace_of(context, workspace), parameter, as_at, determination, methodology, term))


def determine(
    context: typer.Context,
    name: Name,
    as_at: o.AsAt,
    reason: Annotated[
        str | None, typer.Option(help="Why to freeze it despite error findings or unconfirmed values.")
    ] = None,
    methodology: o.OneMethodology = None,
    workspace: o.Folder = None,
) -> None:
    """Freeze every figure, its working and its inputs under a name that cannot be reused."""
    from ..reports.text.findings import finding_blocks
    from ..reports.text.summary import figure_blocks
    from ..workspace.determinations import determining

    frozen = determining.determine(o.workspace_of(context, workspace), name, as_at, methodology, reason)
    show_blocks([*figure_blocks(frozen.methodology, as_at, frozen.tables), f"Checksum: {frozen.checksum}"])
    tell_blocks(
        [
            *finding_blocks(frozen["findings"], methodology=frozen.methodology),
            f"Frozen in determinations/{name}. Back up that folder and archive/.",
        ]
    )
    if not frozen.rows("wacc", is_main=True):
        raise typer.Exit(NO_MAIN_WACC)


def diff(
    context: typer.Context,
    first: Annotated[str, typer.Argument(metavar="A", help="A determination, a DATE, or DATE@METHODOLOGY.")],
    second: Annotated[str, typer.Argument(metavar="B", help="The same.")],
    basis: Annotated[o.Basis, typer.Option(help="Which WACC.")] = o.Basis.prescribed,
    service: o.Service = None,
    term: o.Term = None,
    percentile: o.Percentile = None,
    measure: o.WhichMeasure = None,
    methodology: o.OneMethodology = None,
    output: o.Output = o.Format.table,
    workspace: o.Folder = None,
) -> None:
    """Split the change in WACC from A to B into each parameter's part."""
    from ..reports.text.blocks import Bullets, Formula
    from ..reports.text.summary import change_table
    from ..transforms.wacc.attribution import Part
    from ..workspace.determinations.comparing import Choice, compare, parts_and_total

    place = o.workspace_of(context, workspace)
    which: Any = (basis.value, service, term, percentile, measure.value if measure else None)
    before, after, years = compare(place, first, second, methodology, Choice(*which))
    if output == o.Format.table:
        sides = Formula([f"From {first}: {before.label}", f"To   {second}: {after.label}"])
        show_blocks([sides, change_table(before.point, after.point), Bullets(years)])
    else:
        show(Part._fields, parts_and_total(before.point, after.point), output)
        tell(*years)


def report(
    context: typer.Context,
    out: Annotated[Path, typer.Option("--out", metavar="FILE", help="A name that ends in .html, .docx or .xlsx.")],
    as_at: o.LatestAsAt = None,
    determination: o.Determination = None,
    methodology: o.OneMethodology = None,
    workspace: o.Folder = None,
    against: Annotated[
        str | None,
        typer.Option(
            metavar="DATE_OR_NAME",
            help="What to compare with. Default: the determination before, a year before, or the last run.",
        ),
    ] = None,
    charts: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Also write each chart there, as PNG and SVG.")
    ] = None,
    full: Annotated[bool, typer.Option("--full", help="Add the evidence to the paper, as appendices.")] = False,
    text: Annotated[
        Path | None, typer.Option(metavar="FILE.md", help="Your own paragraphs, under the paper's headings.")
    ] = None,
    template: Annotated[
        Path | None, typer.Option(metavar="FILE.docx", help="Take its styles, header and footer for the paper.")
    ] = None,
) -> None:
    """Write a report to read (.html), a decision paper (.docx), or a workbook to recompute (.xlsx)."""
    from ..workspace.determinations import exporting

    o.one_of_date_and_determination(as_at, determination)
    source = exporting.report(
        o.workspace_of(context, workspace),
        out,
        as_at,
        determination,
        methodology,
        against,
        charts,
        full,
        text,
        template,
    )
    tell(
        f"Wrote {out}: {source.methodology.name} as at {source.as_at}.",
        *[f"Its charts are in {charts}."] * bool(charts),
    )


def sensitivities(
    context: typer.Context,
    as_at: o.LatestAsAt = None,
    methodology: o.OneMethodology = None,
    output: o.Output = o.Format.table,
    workspace: o.Folder = None,
) -> None:
    """Show what the WACC rests on, and what each contested choice of beta is worth."""
    from ..model.frames import as_view, records
    from ..reports.text.blocks import Heading
    from ..reports.text.findings import influence_table
    from ..reports.text.sensitivities import sensitivity_blocks
    from ..workspace.runs.sensitivities import run_sensitivities

    day, used, tables = run_sensitivities(o.workspace_of(context, workspace), as_at, methodology)
    if output == o.Format.table:
        show_blocks(
            [
                Heading(f"Sensitivities: {used.name} as at {day}"),
                influence_table(records(tables["influence"])),
                *sensitivity_blocks(used, tables),
            ]
        )
    else:
        show_frame(as_view(tables["beta_sensitivities"], used.name), output)
    tell("", "Every row is in influence, beta_sensitivities, reference_day_betas and comparator_sensitivities.")
