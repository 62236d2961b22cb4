"""Freezing a determination."""

import re
from dataclasses import replace
from datetime import date
from importlib.metadata import version

from ...model.errors import RegwaccError
from ...model.findings import worded
from ...model.frames import listing, records
from ...model.methodology import Methodology
from ...model.periods import price_span
from ...reports.snapshot import Snapshot
from ...reports.text.findings import briefly
from ...sql.database import Connection, writing
from ...sql.frames import column
from ...sql.inputs import applied_events, next_position, read_inputs
from ...sql.results import current_runs, read_results, store_run
from ...transforms.calculation import calculate
from ...transforms.equity.sensitivities import sensitivities
from ...transforms.estimate import result_tables
from ..inputs.inbox import read_inbox
from ..inputs.loading import Loader
from ..publishing import publish
from ..results.choosing import in_use, methodologies
from ..results.problems import Problem, misdirected_rows, simulated_data, with_problems
from ..results.staleness import stale_history
from ..runs.catching_up import DOWNLOADS
from ..runs.sec_doubts import sec_doubts
from ..store.archive import now, time_and_version
from ..store.copies import WorkspaceRecord
from ..store.damage import require_whole_archive
from ..store.drafts import drafting
from ..store.folder import Workspace
from ..store.frozen import composed, determination_checksum, index_determinations, write_determination
from ..store.people import current_person
from .snapshots import citations, with_workings


def determine(
    workspace: Workspace, name: str, as_at: date, methodology_name: str | None = None, reason: str | None = None
) -> Snapshot:
    """Estimate afresh from the loaded inputs, and freeze the result. Nothing is downloaded or loaded."""
    name = composed(name)
    with drafting(workspace):
        with writing(workspace.draft) as connection:
            _check_name(workspace, connection, name)
            methodology = _methodology(workspace, connection, as_at, methodology_name)
            require_whole_archive(workspace, applied_events(connection))
            inputs = read_inputs(connection, price_span(methodology, [as_at], is_in_depth=True))
            problems = _problems(workspace, connection, methodology, as_at)
            dated = misdirected_rows(inputs, methodology, in_use(workspace, connection), [as_at])
            dated += sec_doubts(connection, methodology, [as_at])
            calculation = calculate(inputs, methodology, [as_at])
            results = with_problems(result_tables(calculation), problems, [as_at], dated)
            errors = [
                briefly(finding, methodology).message
                for finding in records(results["findings"])
                if finding.severity == "error" or finding.check_name == "settings_unconfirmed"
            ]
            if errors and not (reason and reason.strip()):
                lines = "".join(f"\n- {message}" for message in errors)
                confirm = (
                    " `regwacc confirm` writes a file in which to confirm values." if methodology.unconfirmed else ""
                )
                raise RegwaccError(
                    f"Nothing was frozen, because of these findings:{lines}\nCure them, or give a --reason.{confirm}"
                )
            results |= sensitivities(inputs, methodology, as_at, results, calculation.betas)
            store_run(connection, methodology, [as_at], results, time_and_version() | {"command": "determine"})
            history = stale_history(workspace, connection, None, methodology.name, as_at)
            tables = with_workings(connection, calculation, with_problems(results, history, [as_at]))
            position = next_position(connection) - 1
            frozen = Snapshot(as_at, methodology, tables, now(), version("regwacc"), position, name, reason)
            frozen = replace(
                frozen, citations=citations(workspace, methodology, methodology_name), frozen_by=current_person()
            )
            write_determination(workspace.draft_determinations / name, frozen)
            frozen = replace(frozen, checksum=determination_checksum(workspace.draft_determinations / name))
            index_determinations(connection, workspace.draft_determinations)
        publish(workspace)
    return frozen


def _check_name(workspace: Workspace, connection: Connection, name: str) -> None:
    # It is a folder's name on every system, and `diff` must be able to tell it from a date.
    is_reserved = re.fullmatch(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?|\d{4}-\d\d-\d\d", name)
    if is_reserved or not re.fullmatch(r"\w([\w .-]{0,78}\w)?", name):
        raise RegwaccError(f'"{name}" cannot name a determination. Use letters, digits and hyphens, such as edb-2026.')
    taken = [
        *column(connection, "SELECT name FROM store.determinations"),
        *WorkspaceRecord.from_bytes(workspace.draft_register.read_bytes()).determinations,
        *(p.name for p in workspace.determinations.glob("*")),
    ]
    if name.casefold() in (composed(other).casefold() for other in taken):
        raise RegwaccError(f'There is already a determination "{name}", and it never changes. Choose another name.')


def _methodology(workspace: Workspace, connection: Connection, as_at: date, name: str | None) -> Methodology:
    """The one named, or else regwacc.toml's; always as its file now reads. A trial run leaves room for doubt."""
    chosen = methodologies(workspace, [name] if name else [])
    names = [run.methodology.name for run in current_runs(connection) if as_at in run.dates]
    listed = [methodology for methodology in chosen if methodology.name in names]
    if names and not (name or listed):
        raise RegwaccError(
            f"As at {as_at} the only results are for {listing(names)}, but regwacc.toml has {chosen[0].name}."
            " Say which to freeze with --methodology."
        )
    return (listed or chosen)[0]


def _problems(workspace: Workspace, connection: Connection, methodology: Methodology, as_at: date) -> list[Problem]:
    """Simulated data, the last refresh's failed downloads, and any file still waiting in the inbox."""
    last = records(read_results(connection, methodology.name, [as_at], ["findings"])["findings"])
    problems = simulated_data(connection) + [Problem(*row[1:5]) for row in last if row.check_name in DOWNLOADS]
    kept = set(workspace.draft_archive.glob("*"))
    files, left_out = read_inbox(workspace, connection)
    connection.begin()
    reports = Loader(workspace, connection).load(files)
    connection.rollback()
    for path in set(workspace.draft_archive.glob("*")) - kept:
        path.unlink()
    for report in (report for report in reports if report.refusal or report.is_new):
        problems.append(Problem(*worded("file_not_loaded", report.name)))
    return problems + left_out
