"""Whether published results still follow from the inputs and the methodology files, as those now stand."""

from datetime import date
from typing import NamedTuple

import pandas as pd

from ...model.checks import GROUPS
from ...model.errors import RegwaccError
from ...model.findings import worded
from ...model.frames import Inputs, Results, listing, result
from ...model.methodology import Methodology
from ...model.results import RESULTS
from ...sql.database import Connection
from ...sql.inputs import read_inputs
from ...sql.results import Run, read_results
from ...transforms.equity.regression import fit_running_sums
from ...transforms.estimate import estimate
from ...transforms.verification.differences import CROSS_CHECKS, differences
from ..store.archive import time_and_version
from ..store.folder import Workspace
from .choosing import as_it_stands, stored_run
from .problems import Problem
from .staleness import out_of_date, rerun_command


class Current(NamedTuple):
    as_at: date
    methodology: Methodology
    run: Run
    inputs: Inputs
    published: Results


def current_results(workspace: Workspace, connection: Connection, as_at: date | None, name: str | None) -> Current:
    """A date's published results. Refused if a refresh would move any figure."""
    as_at, run = stored_run(workspace, connection, as_at, name)
    methodology = as_it_stands(workspace, run.methodology.name, name) or run.methodology
    inputs = read_inputs(connection)
    published = read_results(connection, methodology.name, [as_at], RESULTS)
    fresh = estimate(inputs, methodology, [as_at], fit_running_sums)
    if len(moved := differences(published, fresh, [as_at])):
        is_older = run.program_version != time_and_version()["program_version"]
        causes = f"inputs, settings or corrections since {run.program_version}" if is_older else "inputs or settings"
        raise RegwaccError(
            f"The {methodology.name} results as at {as_at} are out of date: the {causes} now give other"
            f" {listing(moved['view'].unique(), 3)}."
            f" Run `{rerun_command(workspace, name or methodology.name, [as_at])}` first."
        )
    # The figures are the same, but a backfill or an earlier version stored less about how they came about.
    fuller = ("issuer_premiums", "set_aside_quotes", "input_usage", "influence", *CROSS_CHECKS)
    published |= {name: fresh[name] for name in fuller}
    # A later load can raise a doubt, or settle one, without moving a figure.
    stored = published["findings"]
    stored = stored[stored["check_name"].isin([check.name for check in GROUPS["The workspace"]])]
    findings = pd.concat([stored, fresh["findings"]]).drop_duplicates(["check_name", "subject", "message"], keep="last")
    published["findings"] = result("findings", findings[findings["check_name"] != "results_out_of_date"])
    return Current(as_at, methodology, run, inputs, published)


def stale_history(
    workspace: Workspace, connection: Connection, inputs: Inputs | None, name: str, as_at: date
) -> list[Problem]:
    """A revision can pass for a market move, if only the latest month has been run again."""
    if not (stale := out_of_date(workspace, connection, inputs, name, as_at)):
        return []
    facts = {"days": listing(reversed(stale), 3), "command": rerun_command(workspace, name, stale)}
    return [Problem(*worded("history_out_of_date", "history", **facts))]
