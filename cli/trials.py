"""Commands for trying a change, and for clearing a trial away."""

from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from . import options as o
from .output import show, show_blocks, tell_blocks
from .runs import NO_MAIN_WACC


def _many(flag: str, metavar: str, help: str) -> typer.models.OptionInfo:
    return typer.Option(flag, metavar=metavar, help=help, rich_help_panel="What to try; repeat any")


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
) -> None:
    """Show what a change would do to the WACC. Nothing is stored."""
    from ..reports.text.blocks import Bullets, Formula
    from ..reports.text.summary import change_table, values_table
    from ..transforms.wacc.attribution import Part
    from ..workspace.determinations.comparing import Choice
    from ..workspace.whatif import whatif as trying
    from ..workspace.whatif.trials import Trial

    trial = Trial(settings or (), exclude or (), adopt or (), files or ())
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


def forget(
    context: typer.Context,
    methodology: Annotated[str, typer.Argument(metavar="METHODOLOGY", help="Its name in the results, or its file.")],
    workspace: o.Folder = None,
) -> None:
    """Drop a methodology's monthly results. Determinations and inputs stay."""
    from ..workspace.runs import forgetting

    tell_blocks(forgetting.forget(o.workspace_of(context, workspace), methodology)[1])
