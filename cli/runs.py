"""Commands that estimate: the demo, a refresh, a backfill and the schedule."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..workspace.store.folder import Workspace
from . import options as o

if TYPE_CHECKING:
    from ..workspace.runs.steps import Outcome

NO_MAIN_WACC = 3


def _finish(outcome: "Outcome", workspace: Workspace, output: o.Format, named: Sequence[str] = ()) -> None:
    from .run_messages import show_outcome

    show_outcome(outcome, workspace, output, named)
    if not outcome.is_complete:
        raise typer.Exit(NO_MAIN_WACC)


def demo(
    context: typer.Context,
    folder: Annotated[
        Path | None, typer.Argument(metavar="[DIR]", help="Default: regwacc-demo.", show_default=False)
    ] = None,
    direct: o.Direct = False,
    output: o.Output = o.Format.table,
    workspace: o.Folder = None,
) -> None:
    """Run the whole job on simulated data, and write each kind of document."""
    from ..flows import running
    from .demo_messages import show_tour

    place = o.workspace_of(context, folder or workspace, "regwacc-demo")
    outcome, reports = running.demo(place.root, direct)
    _finish(outcome, place, output)
    show_tour(place, outcome, reports)


def refresh(
    context: typer.Context,
    as_at: Annotated[date | None, o.date_option("--as-at", help="Default: the first of this month.")] = None,
    methodology: o.Methodologies = None,
    catch_up: Annotated[
        bool, typer.Option("--catch-up", help="Also redo recent months that were missed, failed or are out of date.")
    ] = False,
    direct: o.DirectOrNot = None,
    output: o.Output = o.Format.table,
    workspace: o.Folder = None,
) -> None:
    """Load the inbox, download, estimate and publish."""
    from ..flows.running import run_refresh

    place = o.workspace_of(context, workspace)
    outcome = run_refresh(place, as_at or date.today().replace(day=1), methodology or (), catch_up, direct)
    _finish(outcome, place, output, methodology or ())


def backfill(
    context: typer.Context,
    first: Annotated[date, o.date_option("--from", help="The first date.")],
    last: Annotated[date, o.date_option("--to", help="The last date.")],
    methodology: o.Methodologies = None,
    direct: o.DirectOrNot = None,
    output: o.Output = o.Format.table,
    workspace: o.Folder = None,
) -> None:
    """Refresh the first of every month in a range."""
    from ..flows.running import run_backfill

    if last < first:
        raise typer.BadParameter("--to is before --from.")
    place = o.workspace_of(context, workspace)
    _finish(run_backfill(place, first, last, methodology or (), direct), place, output, methodology or ())


def serve(
    context: typer.Context,
    port: Annotated[
        int, typer.Option(min=1, max=65535, help="For the server that it starts if none is configured.")
    ] = 4200,
    workspace: o.Folder = None,
) -> None:
    """Run the monthly schedule in regwacc.toml until stopped."""
    from ..flows import serving

    serving.serve(o.workspace_of(context, workspace), port)
