"""The state of a workspace: what is loaded, what is out of date, and what the next refresh lacks."""

from collections.abc import Sequence
from datetime import UTC, date, datetime
from typing import NamedTuple

import pandas as pd
from dateutil.relativedelta import relativedelta

from ...model.errors import RegwaccError
from ...model.frames import Inputs, findings_frame
from ...model.methodology import Methodology
from ...model.names import match_symbol
from ...reports.snapshot import Approval
from ...sources.settings.config import Schedule, read_config
from ...sql.database import Connection
from ...sql.frames import select
from ...sql.inputs import read_inputs
from ...sql.results import Run, current_runs, read_results, run_dates
from ...transforms.equity.regression import fit_running_sums
from ...transforms.estimate import estimate
from ..inputs.inbox import new_inbox_files
from ..inputs.reloading import Reloaded, would_change
from ..results.choosing import methodologies
from ..results.staleness import out_of_date, rerun_command
from ..store.folder import Workspace
from ..store.frozen import CHECKSUMS, determination_checksum, determinations_by_name
from .run_log import NEXT, logged_runs
from .schedule import next_run_text, served_schedule

# For each kind: what tells one series from another, and the date of an observation.
SERIES = {
    "bonds": ("bond_id", "NULL"),
    "ratings": ("issuer", "effective_date"),
    "bond_yields": ("bond_id", "date"),
    "bond_prices": ("bond_id", "date"),
    "curve_yields": ("curve || ' ' || printf('%gy', term_years) || if(is_month_average, ' monthly', '')", "date"),
    "issuer_spreads": ("issuer", "as_at"),
    "comparators": ("symbol", "NULL"),
    "prices": ("symbol", "date"),
    "balance_sheets": ("symbol", "date"),
    "judgements": ("parameter", "as_at"),
}


class MethodologyStatus(NamedTuple):
    name: str
    dates: list[date]
    out_of_date: list[date]
    rerun: str | None  # the command that brings those up to date
    open_findings: pd.DataFrame  # of the latest date
    next_as_at: date | None  # None if regwacc.toml does not run it
    lacks: pd.DataFrame  # the findings that the next refresh would have
    as_run: Methodology | None = None  # at the latest date


class DeterminationStatus(NamedTuple):
    name: str
    frozen_at: datetime
    frozen_by: str | None
    approvals: list[Approval]
    has_same_checksum: bool  # whether its folder still has the checksum that it was frozen with


class LastLoad(NamedTuple):
    file_name: str
    loaded_at: datetime
    loaded_by: str | None


class Status(NamedTuple):
    series: pd.DataFrame
    unused_symbols: list[str]
    inbox: list[str]
    sources: list[str]
    methodologies: list[MethodologyStatus]
    rereadings: Sequence[Reloaded] = ()  # the loads that today's readers take differently
    last_run: str | None = None  # when it ended, and how
    next_run: str | None = None  # when it is due, or why it is not
    determinations: Sequence[DeterminationStatus] = ()
    last_load: LastLoad | None = None  # of those in force


def status(workspace: Workspace, today: date, next_as_at: date | None = None) -> Status:
    configured = {methodology.name: methodology for methodology in methodologies(workspace.require())}
    last_days = {"judgements": "coalesce(last_as_at, as_at)"}
    with workspace.read() as connection:
        selects = [
            f"SELECT {order} AS position, '{kind}' AS kind, {name} AS series, count(*) AS n_rows,"
            f" min({day})::DATE AS first_date, max({last_days.get(kind, day)})::DATE AS last_date"
            f" FROM {kind} GROUP BY series"
            for order, (kind, (name, day)) in enumerate(SERIES.items())
        ]
        series = select(
            connection, f"SELECT * EXCLUDE (position) FROM ({' UNION ALL '.join(selects)}) ORDER BY position, series"
        )
        inputs, runs = read_inputs(connection), current_runs(connection)
        names = dict.fromkeys([*configured, *(run.methodology.name for run in runs)])
        states = [
            _methodology_status(workspace, connection, inputs, name, configured.get(name), today, next_as_at)
            for name in names
        ]
        inbox = [file.name for file in new_inbox_files(workspace, connection)]
        rereadings = would_change(workspace, connection)
        people = _determinations(workspace, connection), _last_load(connection)
    priced = set(series.loc[series["kind"] == "prices", "series"])
    used = {
        match_symbol(symbol, priced) for symbol in (*inputs.comparators["symbol"], *inputs.comparators["index_symbol"])
    }
    config = read_config(workspace.config)
    timing = _last_run(workspace, runs), _next_run(workspace, config.schedule)
    return Status(
        series, sorted(priced - used), inbox, list(config.sources.switched_on), states, rereadings, *timing, *people
    )


def _determinations(workspace: Workspace, connection: Connection) -> list[DeterminationStatus]:
    frozen = "SELECT name, frozen_at, frozen_by, checksum FROM store.determinations ORDER BY frozen_at, name"
    approved = f"SELECT {', '.join(Approval._fields)} FROM approvals WHERE name = ?"
    states, folders = [], determinations_by_name(workspace.determinations)
    for name, frozen_at, frozen_by, checksum in connection.execute(frozen).fetchall():
        folder = folders.get(name) or workspace.determinations / name
        has_same_checksum = (folder / CHECKSUMS).is_file() and determination_checksum(folder) == checksum
        rows = connection.execute(approved, [name]).fetchall() if has_same_checksum else []
        states.append(
            DeterminationStatus(name, frozen_at, frozen_by, [Approval(*row) for row in rows], has_same_checksum)
        )
    return states


def _last_load(connection: Connection) -> LastLoad | None:
    sql = "SELECT file_name, loaded_at, loaded_by FROM store.loads WHERE withdrawn_at IS NULL ORDER BY load_id DESC"
    row = connection.execute(sql).fetchone()
    return LastLoad(*row) if row else None


def _last_run(workspace: Workspace, runs: Sequence[Run]) -> str | None:
    if lines := logged_runs(workspace):
        return lines[-1].partition(NEXT)[0]
    if not runs:
        return None
    # The log is not part of a backup, and earlier versions kept none.
    last = runs[-1]
    ended = last.run_at.replace(tzinfo=UTC).astimezone().isoformat(" ", "seconds")
    return f"{ended} {last.methodology.name} as at {last.dates[-1]}."


def _next_run(workspace: Workspace, configured: Schedule) -> str:
    served = served_schedule(workspace)
    try:
        due = next_run_text(served or configured)
    except RegwaccError as error:
        return f"none. {error}"
    if served is None:
        return f"{due}, if `regwacc serve` is started; it is not running."
    is_edited = (served.cron, served.timezone) != (configured.cron, configured.timezone)
    return f"{due}." + " Restart `regwacc serve` to use the schedule now in regwacc.toml." * is_edited


def _methodology_status(
    workspace: Workspace,
    connection: Connection,
    inputs: Inputs,
    name: str,
    configured: Methodology | None,
    today: date,
    next_as_at: date | None,
) -> MethodologyStatus:
    dates, stale = run_dates(connection, name), out_of_date(workspace, connection, inputs, name)
    rerun = rerun_command(workspace, name, stale) if stale else None
    open_findings = read_results(connection, name, dates[-1:], ["findings"])["findings"]
    as_run = next(
        (r.methodology for r in current_runs(connection) if r.methodology.name == name and dates[-1] in r.dates), None
    )
    if configured is None:
        return MethodologyStatus(name, dates, stale, rerun, open_findings, None, findings_frame([]), as_run)
    this_month = today.replace(day=1)
    next_as_at = next_as_at or this_month + relativedelta(months=this_month in dates)
    lacks = estimate(inputs, configured, [next_as_at], fit_running_sums)["findings"]
    return MethodologyStatus(name, dates, stale, rerun, open_findings, next_as_at, lacks, as_run)
