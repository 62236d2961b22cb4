"""Commands that make a workspace, and get data into it and out of it."""

from dataclasses import replace
from datetime import date
from enum import StrEnum
from itertools import groupby
from pathlib import Path
from typing import Annotated

import typer

from ..reports.text.formatting import printable
from . import options as o
from .output import show, show_blocks, show_frame, tell, tell_blocks
from .query import print_query


def init(
    context: typer.Context,
    folder: Annotated[
        Path | None, typer.Argument(metavar="[DIR]", help="Default: this folder.", show_default=False)
    ] = None,
    online: Annotated[
        bool, typer.Option("--online", help="Switch on the public sources that the methodology can use.")
    ] = False,
    contact: Annotated[str, typer.Option(help="An email address to send with downloads; the SEC requires one.")] = "",
    organisation: Annotated[str, typer.Option(help="Your organisation's name; the RBNZ requires it.")] = "",
    workspace: o.Folder = None,
    methodology: o.Shipped = "nz-im-2010",
) -> None:
    """Make a workspace, with a commented regwacc.toml and blank input templates."""
    from ..workspace import creating
    from .load_messages import after_init

    place = o.workspace_of(context, folder or workspace)
    made = creating.init(place.root, online, contact, organisation, methodology)
    tell(*after_init(made, online, bool(contact and organisation)))


def load(
    context: typer.Context,
    paths: Annotated[list[Path], typer.Argument(metavar="PATH...", help="Files or folders, in any order.")],
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only report what would be loaded.")] = False,
    adjusted: Annotated[
        bool, typer.Option("--adjusted", help="The file's only prices are adjusted for dividends.")
    ] = False,
    simulated: Annotated[bool, typer.Option("--simulated", help="Mark the data as simulated in every result.")] = False,
    kind: o.Kind = None,
    symbol: o.Symbol = None,
    sheet: o.Sheet = None,
    encoding: o.Encoding = None,
    decimal: o.Decimal = None,
    day_first: o.DayFirst = None,
    unit: o.RateUnit = None,
    dates_as_given: o.DatesAsGiven = False,
    column: o.Columns = None,
    constant: o.Constants = None,
    output: o.Output = o.Format.table,
    workspace: o.Folder = None,
    dirty: o.Dirty = None,
    unread: o.Unread = None,
) -> None:
    """Load files, recognising each by its content. If one is refused, none is loaded."""
    from ..workspace.inputs import loading, wildcards
    from .asking import load_or_ask
    from .load_messages import load_notes, next_refresh

    options = o.read_options(sheet, encoding, decimal, day_first, unit)
    options = replace(options, kind=kind, symbol=symbol, is_adjusted=adjusted or None, is_simulated=simulated or None)
    columns, constants = o.pairs("--column", column), o.pairs("--constant", constant)
    options = replace(options, are_dates_as_given=dates_as_given or None, columns=columns, constants=constants)
    options = replace(options, is_dirty=dirty, unread=unread or None)
    place = o.workspace_of(context, workspace)
    paths = wildcards.expanded(paths)
    reports = load_or_ask(place, loading.incoming_files(paths, options, loading.import_profiles(place)), dry_run)
    show(loading.LOAD_COLUMNS, loading.load_rows(reports), output)
    tell(*load_notes(reports), *filter(None, (loading.other_files(path) for path in paths if path.is_dir())))
    tell(*loading.profiles_to_paste(place, paths, options))
    tell("This was a dry run: nothing was loaded." if dry_run else next_refresh(place))


def withdraw(
    context: typer.Context,
    loads: Annotated[list[str], typer.Argument(metavar="LOAD...", help="A load's number, or its file's name.")],
    reason: Annotated[str, typer.Option(help="Why, for the record.")] = "loaded by mistake",
    workspace: o.Folder = None,
) -> None:
    """Take a load out of force. Its rows and its file stay on record."""
    from ..workspace.inputs import withdrawing

    withdrawn = withdrawing.withdraw(o.workspace_of(context, workspace), loads, reason)
    tell(*(f"Withdrew load {load_id}, {name}." for load_id, name in withdrawn))
    tell("Results stay as they are until rerun; `regwacc status` names the months that are out of date.")


def reload(
    context: typer.Context,
    loads: Annotated[
        list[str] | None, typer.Argument(metavar="[LOAD]...", help="Default: every load in force.", show_default=False)
    ] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only report what would change.")] = False,
    output: o.Output = o.Format.table,
    workspace: o.Folder = None,
) -> None:
    """Read archived files again with today's readers. Whatever differs becomes a new revision."""
    from ..workspace.inputs import reloading

    reports = reloading.reload(o.workspace_of(context, workspace), loads or (), dry_run)
    if reports or output != o.Format.table:
        show(reloading.Reloaded._fields, reports, output)
    if not any(report.outcome == "changed" for report in reports):
        tell("Nothing changed: no file gives other rows than it did.")
    elif dry_run:
        tell("This was a dry run: nothing changed.")
    else:
        tell("Determinations stay as frozen. `regwacc status` names the months that are now out of date.")


def status(
    context: typer.Context,
    as_at: Annotated[
        date | None, o.date_option("--as-at", help="Count age to this date, and say what a refresh as at it lacks.")
    ] = None,
    series: Annotated[bool, typer.Option("--series", help="List every bond, tenor and symbol.")] = False,
    output: o.Output = o.Format.table,
    workspace: o.Folder = None,
) -> None:
    """Show what is loaded, how fresh it is, what is out of date, and what the next refresh lacks."""
    from ..workspace.runs.status import status as workspace_status
    from .status import coverage, status_blocks

    state = workspace_status(o.workspace_of(context, workspace), date.today(), as_at)
    show_frame(state.series if series else coverage(state.series, as_at or date.today()), output)
    if output == o.Format.table:
        print()
        show_blocks(status_blocks(state))
    else:
        tell_blocks(status_blocks(state))


def query(
    context: typer.Context,
    sql: Annotated[str, typer.Argument(metavar="SQL", help='Such as "SELECT * FROM wacc WHERE is_main".')],
    output: o.Output = o.Format.table,
    workspace: o.Folder = None,
) -> None:
    """Run a read-only query on the warehouse."""
    print_query(o.workspace_of(context, workspace), sql, output)


class FileFormat(StrEnum):
    parquet = "parquet"
    csv = "csv"


def export(
    context: typer.Context,
    folder: Annotated[Path, typer.Argument(metavar="DIR")],
    file_format: Annotated[FileFormat, typer.Option("--format", help="The kind of file.")] = FileFormat.parquet,
    workspace: o.Folder = None,
) -> None:
    """Write the public views as Parquet or CSV, with the data dictionary."""
    from ..workspace.determinations import exporting

    paths = exporting.export(o.workspace_of(context, workspace), folder, file_format.value)
    tell(f"Wrote {len(paths) - 1} views and {paths[-1].name} to {folder}.")


def publish(context: typer.Context, workspace: o.Folder = None) -> None:
    """Catch up warehouse.duckdb and the published folder if a file was open, and mend the archive from its copies."""
    from ..workspace.recovery.mending import publish_pending

    if not publish_pending(o.workspace_of(context, workspace)):
        raise typer.Exit(1)
    tell("warehouse.duckdb is up to date.")


def rebuild(
    context: typer.Context,
    workspace: o.Folder = None,
    accept_loss: Annotated[
        bool, typer.Option("--accept-loss", help="Go on without whatever no copy can restore.")
    ] = False,
) -> None:
    """Make the warehouse again from the archive and the determinations. It refuses if anything would be lost."""
    from ..workspace.recovery import mending

    n_loads = mending.rebuild(o.workspace_of(context, workspace), accept_loss)
    tell(f"Rebuilt {n_loads} loads and the determinations. Any old warehouse is kept in .regwacc/.")
    tell("Monthly results are not in the archive: run `regwacc backfill` to estimate them again.")


def check(context: typer.Context, output: o.Output = o.Format.table, workspace: o.Folder = None) -> None:
    """Examine the whole workspace, and give a way forward for each fault. It changes nothing."""
    from ..workspace.recovery import checking

    faults = checking.check(o.workspace_of(context, workspace))
    if output == o.Format.table:
        for cure, group in groupby(faults, key=lambda fault: fault.cure):
            print(*(printable(str(fault)) for fault in group), f"  {cure}\n", sep="\n")
    else:
        show(checking.COLUMNS, [[fault.path, fault.problem, fault.cure] for fault in faults], output)
    if faults:
        tell(f"Found {len(faults)} fault{'s' * (len(faults) > 1)}. Work from the top, then check again.")
        raise typer.Exit(1)
    tell("No faults: the settings, the archive, the determinations and the warehouse are whole, and agree.")
