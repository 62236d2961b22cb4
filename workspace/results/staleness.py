"""Which published results a rerun would move, and marking those in the warehouse for every reader to see."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date
from functools import cache
from importlib.metadata import version

import pandas as pd

from ...model.errors import RegwaccError
from ...model.findings import finding, worded
from ...model.frames import Inputs, findings_frame, listing, records
from ...model.methodology import Methodology
from ...model.tables import FIGURES
from ...sql.database import Connection
from ...sql.inputs import active_loads, read_inputs
from ...sql.results import current_runs, earliest_reach, last_checks, read_results, store_staleness
from ...transforms.calculation import Calculation, calculate
from ...transforms.verification.differences import differences
from ..store.folder import Workspace
from ..store.safe_writes import sha256
from .choosing import as_it_stands, methodology_option
from .problems import Problem


def moved_figures(connection: Connection, calculation: Calculation) -> pd.DataFrame:
    """Each stored figure that a fresh calculation moves. A date is stale exactly when it has a row here."""
    stored = read_results(connection, calculation.methodology.name, calculation.dates, FIGURES)
    return differences(stored, calculation.figures, calculation.dates)


def _rules(methodology: Methodology, program_version: str) -> str:
    return sha256(f"{program_version} {methodology.model_dump_json()}".encode())


def _judge(
    workspace: Workspace,
    connection: Connection,
    inputs: Callable[[], Inputs],
    name: str,
    before: date,
    since: date = date.min,
    current: Methodology | None = None,
) -> dict[date, tuple[bool, str]]:
    """Whether each date is stale, and under which rules. Only those that a change can reach are estimated again."""
    if not (runs := [run for run in current_runs(connection) if run.methodology.name == name]):
        return {}
    current = current or as_it_stands(workspace, name)
    in_force, checks = set(active_loads(connection)), last_checks(connection, name)
    reach = cache(lambda seen: earliest_reach(connection, set(seen) ^ in_force))
    verdicts, doubtful, methodologies, this_version = {}, defaultdict(list), {}, version("regwacc")
    for run in runs:
        rules = _rules(current or run.methodology, this_version)
        as_run = run.load_ids, _rules(run.methodology, run.program_version), False
        for day in (day for day in run.dates if since <= day < before):
            known = [one for one in (as_run, checks.get(day)) if one and one[1] == rules]
            nearest = min(known, key=lambda one: len(in_force.symmetric_difference(one[0])), default=None)
            if nearest and day <= reach(tuple(nearest[0])):
                verdicts[day] = nearest[2], rules
            else:
                doubtful[rules].append(day)
                methodologies[rules] = current or run.methodology
    for rules, dates in doubtful.items():
        moved = moved_figures(connection, calculate(inputs(), methodologies[rules], dates))
        stale = {row.as_at for row in records(moved[["as_at"]].drop_duplicates())}
        verdicts |= {day: (day in stale, rules) for day in dates}
    return verdicts


def out_of_date(
    workspace: Workspace,
    connection: Connection,
    inputs: Inputs | None,
    name: str,
    before: date = date.max,
    since: date = date.min,
    current: Methodology | None = None,
) -> list[date]:
    """The dates at which a rerun would move a figure: under `current`, or else the methodology as its file stands.

    Without `inputs`, they are read only if some date is in doubt.
    """
    verdicts = _judge(
        workspace, connection, cache(lambda: inputs or read_inputs(connection)), name, before, since, current
    )
    return sorted(day for day, (is_stale, _) in verdicts.items() if is_stale)


def mark_stale(workspace: Workspace, connection: Connection) -> None:
    """Set `wacc.is_stale`, and give each stale date a finding."""
    inputs, fingerprint = cache(lambda: read_inputs(connection)), workspace.settings_fingerprint()
    for name in dict.fromkeys(run.methodology.name for run in current_runs(connection)):
        with suppress(RegwaccError):  # a slip in a settings file is for the next refresh to name
            verdicts = _judge(workspace, connection, inputs, name, date.max)
            stale = sorted(day for day, (is_stale, _) in verdicts.items() if is_stale)
            command = rerun_command(workspace, name, stale) if stale else ""
            findings = findings_frame(
                finding(day, "results_out_of_date", name, day=day, command=command)._replace(bears_on="main_wacc")
                for day in stale
            )
            store_staleness(connection, name, verdicts, findings)
    connection.execute("DELETE FROM store.settings_seen")
    connection.execute("INSERT INTO store.settings_seen VALUES (?)", [fingerprint])


def rerun_command(workspace: Workspace, name: str, stale: Sequence[date]) -> str:
    is_monthly = len(stale) > 1 and all(day.day == 1 for day in stale)
    command = f"backfill --from {stale[0]} --to {stale[-1]}" if is_monthly else f"refresh --as-at {stale[0]}"
    return f"regwacc {command}{methodology_option(workspace, name)}"


def stale_history(
    workspace: Workspace, connection: Connection, inputs: Inputs | None, name: str, as_at: date
) -> list[Problem]:
    """A warning if any earlier date is stale, since a revision could then pass for a move in the market."""
    if not (stale := out_of_date(workspace, connection, inputs, name, as_at)):
        return []
    facts = {"days": listing(reversed(stale), 3), "command": rerun_command(workspace, name, stale)}
    return [Problem(*worded("history_out_of_date", "history", **facts))]
