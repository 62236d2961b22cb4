"""A date's published results, with the calculation behind them. Stale ones are refused."""

from datetime import date
from typing import NamedTuple

import pandas as pd

from ...model.checks import GROUPS
from ...model.errors import RegwaccError
from ...model.frames import Results, listing, result
from ...sql.database import Connection
from ...sql.inputs import read_inputs
from ...sql.results import Run, read_results
from ...transforms.calculation import Calculation, calculate
from ...transforms.estimate import result_tables
from ..store.archive import time_and_version
from ..store.folder import Workspace
from .choosing import as_it_stands, stored_run
from .staleness import moved_figures, rerun_command


class Published(NamedTuple):
    """One date's stored run, and today's calculation, which gives the same figures."""

    run: Run
    calculation: Calculation


def published(workspace: Workspace, connection: Connection, as_at: date | None, name: str | None) -> Published:
    """Calculate a date that has been run again, for its workings. It is an error if that moves any figure."""
    as_at, run = stored_run(workspace, connection, as_at, name)
    methodology = as_it_stands(workspace, run.methodology.name, name) or run.methodology
    calculation = calculate(read_inputs(connection), methodology, [as_at])
    if len(moved := moved_figures(connection, calculation)):
        is_older = run.program_version != time_and_version()["program_version"]
        causes = f"inputs, settings or corrections since {run.program_version}" if is_older else "inputs or settings"
        raise RegwaccError(
            f"The {methodology.name} results as at {as_at} are out of date: the {causes} now give other"
            f" {listing(moved['view'].unique(), 3)}."
            f" Run `{rerun_command(workspace, name or methodology.name, [as_at])}` first."
        )
    return Published(run, calculation)


def published_tables(connection: Connection, calculation: Calculation) -> Results:
    """Every result table of a published date, in full: a backfill or an earlier version stored less about it.

    A later load can raise a doubt, or settle one, without moving a figure. So the findings about the data are
    today's, and only those about the workspace are the run's.
    """
    tables = result_tables(calculation)
    stored = read_results(connection, calculation.methodology.name, calculation.dates, ["findings"])["findings"]
    stored = stored[stored["check_name"].isin([check.name for check in GROUPS["The workspace"]])]
    findings = pd.concat([stored, tables["findings"]])
    findings = findings.drop_duplicates(["check_name", "subject", "message"], keep="last")
    return tables | {"findings": result("findings", findings[findings["check_name"] != "results_out_of_date"])}
