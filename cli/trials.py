"""Commands for looking ahead, for trying a change, and for clearing a trial away."""

from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from . import options as o
from .output import show, show_blocks, show_frame, tell_blocks
from .runs import NO_MAIN_WACC


def _many(flag: str, metavar: str, help: str) -> typer.models.OptionInfo:
    return typer.Option(flag, metavar=metavar, help=help, rich_help_panel="What to try; repeat any")


ShiftBp = Annotated[str | None, typer.Option(metavar="BP,...", help="Move all yields, such as by -50,0,50.")]
PremiumShiftBp = Annotated[str | None, typer.Option(metavar="BP,...", help="Move corporate yields alone.")]


def outlook(
    context: typer.Context,
    as_at: Annotated[date, o.date_option("--as-at", help="The coming date.")],
    known_to: Annotated[
        date | None, o.date_option("--known-to", help="Ignore later data. Default: the last government yield's day.")
    ] = None,
    shift_bp: ShiftBp = None,
    premium_shift_bp: PremiumShiftBp = None,
    revenue: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Building blocks, as `allowed-revenue` reads them.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A page for a board (.html, .docx), or the grid (.xlsx).")
    ] = None,
    settings: Annotated[list[str] | None, _many("--set", "KEY=VALUE", "A setting.")] = None,
    adopt: Annotated[list[str] | None, _many("--adopt", "RATE=PCT", "Such as debt_premium_pct=1.6.")] = None,
    service: o.Service = None,
    term: o.Term = None,
    percentile: o.Percentile = None,
    measure: o.WhichMeasure = None,
    methodology: o.OneMethodology = None,
    output: o.Output = o.Format.table,
    workspace: o.Folder = None,
) -> None:
    """Project the WACC at a coming date, if markets stay as they are. Nothing is stored."""
    from ..reports.outlook.words import grid, terminal_blocks
    from ..reports.text.blocks import Bullets
    from ..transforms.wacc.choice import Choice
    from ..workspace.outlook.looking_ahead import look_ahead
    from ..workspace.whatif.trials import Trial, basis_points

    shifts = basis_points("--shift-bp", shift_bp), basis_points("--premium-shift-bp", premium_shift_bp)
    trial = Trial(settings or (), (), adopt or (), (), *shifts)
    choice = Choice(None, service, term, percentile, measure.value if measure else None)
    found = look_ahead(o.workspace_of(context, workspace), as_at, known_to, trial, methodology, choice, revenue, out)
    if output == o.Format.table:
        show_blocks(terminal_blocks(found))
    else:
        show(*grid(found), output)
    written = [f"Wrote {out}."] if out and found.point else []
    tell_blocks([Bullets(found.notes), *written, "This is a projection, not a result. Nothing was stored."])
    if not found.point:
        raise typer.Exit(NO_MAIN_WACC)


def whatif(
    context: typer.Context,
    as_at: Annotated[date | None, o.date_option("--as-at", help="The date of the estimate.")] = None,
    settings: Annotated[
        list[str] | None, _many("--set", "KEY=VALUE", "A setting. KEY=2,3,5 gives a row for each.")
    ] = None,
    exclude: Annotated[list[str] | None, _many("--exclude", "NAME", "A bond, issuer or symbol to leave out.")] = None,
    adopt: Annotated[list[str] | None, _many("--adopt", "RATE=PCT", "Such as debt_premium_pct=1.6.")] = None,
    files: Annotated[list[Path] | None, _many("--with", "FILE", "More input, as `load` would read it.")] = None,
    determination: o.Determination = None,
    basis: Annotated[o.Basis | None, typer.Option(help="Default: prescribed, unless only the other moves.")] = None,
    service: o.Service = None,
    term: o.Term = None,
    percentile: o.Percentile = None,
    measure: o.WhichMeasure = None,
    methodology: o.OneMethodology = None,
    output: o.Output = o.Format.table,
    workspace: o.Folder = None,
    shift_bp: ShiftBp = None,
    premium_shift_bp: PremiumShiftBp = None,
) -> None:
    """Show what a change would do to the WACC. Nothing is stored."""
    from ..reports.text.blocks import Bullets, Formula
    from ..reports.text.summary import change_table, values_table
    from ..transforms.wacc.attribution import Part
    from ..workspace.determinations.comparing import Choice
    from ..workspace.whatif import whatif as trying
    from ..workspace.whatif.trials import Trial, basis_points

    shifts = basis_points("--shift-bp", shift_bp), basis_points("--premium-shift-bp", premium_shift_bp)
    trial = Trial(settings or (), exclude or (), adopt or (), files or (), *shifts)
    choice = Choice(basis and basis.value, service, term, percentile, measure.value if measure else None)
    tried = trying.whatif(o.workspace_of(context, workspace), trial, as_at, determination, methodology, choice)
    if output == o.Format.table:
        after = tried.afters.get("")
        show_blocks([Formula([tried.label]), change_table(tried.before, after) if after else values_table(tried.rows)])
    else:
        show(Part._fields, tried.rows, output)
    tell_blocks([Bullets([*[tried.label] * (output != o.Format.table), *tried.notes]), "Nothing was stored."])
    if None in tried.afters.values():
        raise typer.Exit(NO_MAIN_WACC)


def betas(
    context: typer.Context,
    as_at: Annotated[date | None, o.date_option("--as-at", help="The date of the estimate.")] = None,
    first: Annotated[date | None, o.date_option("--from", help="With --to: the first of every month.")] = None,
    last: Annotated[date | None, o.date_option("--to", help="The last date.")] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="The review: .xlsx, .docx or .html.")] = None,
    settings: Annotated[list[str] | None, _many("--set", "KEY=VALUE", "A setting.")] = None,
    methodology: o.OneMethodology = None,
    output: o.Output = o.Format.table,
    workspace: o.Folder = None,
) -> None:
    """Show each sample's asset beta. It needs no yields, and nothing is stored."""
    from ..reports.text.blocks import Bullets
    from ..workspace import reviewing

    dates = reviewing.dates_of(as_at, first, last)
    table, notes = reviewing.betas(o.workspace_of(context, workspace), dates, methodology, settings or (), out)
    if output == o.Format.table:  # the quartiles would not fit on a screen
        table = table[[name for name in table.columns if "quartile" not in name and name != "methodology"]]
    show_frame(table, output)
    tell_blocks([Bullets(notes), *([f"Wrote {out}."] if out else []), "Nothing was stored."])


def forget(
    context: typer.Context,
    methodology: Annotated[str, typer.Argument(metavar="METHODOLOGY", help="Its name in the results, or its file.")],
    workspace: o.Folder = None,
) -> None:
    """Drop a methodology's monthly results. Determinations and inputs stay."""
    from ..workspace.runs import forgetting

    tell_blocks(forgetting.forget(o.workspace_of(context, workspace), methodology)[1])
