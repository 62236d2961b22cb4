"""The steps of a refresh or a backfill, written once. Prefect runs each as a task; --direct just calls them."""

import ctypes
import gc
import logging
import math
import platform
from collections.abc import Callable, Sequence
from datetime import date
from typing import Any, NamedTuple

import pandas as pd
import pyarrow

from ...model.errors import RegwaccError
from ...model.findings import worded
from ...model.frames import Inputs, Results, listing, result
from ...model.methodology import Methodology
from ...model.periods import month_starts, price_span
from ...model.tables import BY_FIRM, FIGURES
from ...sources.settings.config import read_config
from ...sql.database import Connection, writing
from ...sql.frames import column
from ...sql.inputs import read_inputs
from ...sql.results import read_results, run_dates, store_run
from ...transforms.calculation import STAGES
from ...transforms.checks.samples import check_sample_names
from ...transforms.estimate import estimate
from ...transforms.verification.differences import differences
from ..inputs.inbox import read_inbox
from ..inputs.loading import Incoming, Loaded, Loader, load_all
from ..publishing import publish
from ..results.choosing import in_use, methodologies
from ..results.problems import Problem, misdirected_rows, simulated_data, with_problems
from ..store.archive import time_and_version
from ..store.drafts import drafting
from ..store.folder import Workspace
from .catching_up import UNREAD, Recent
from .catching_up import missed_months as missed_months
from .drift import record_drift
from .outcome import Estimated, Outcome
from .run_log import backfill_title, record_outcome, recording_failure, refresh_title
from .sec_doubts import sec_doubts

log = logging.getLogger("regwacc")
BATCH_FIRM_MONTHS = 100_000
# Gives the function to call for a step, from its name and the plain function.
Runner = Callable[[str, Callable[..., Any]], Callable[..., Any]]


class Intake(NamedTuple):
    """What a step that brings in files gives."""

    loaded: list[Loaded]
    problems: list[Problem]

    @property
    def failures(self) -> list[str]:
        """The message of each download that failed and each file that was refused."""
        return [one.message for one in self.problems if one.check_name in ("download_failed", "file_refused")]


def directly(name: str, step: Callable[..., Any]) -> Callable[..., Any]:
    return step


def refresh(
    workspace: Workspace, as_at: date, names: Sequence[str] = (), catch_up: bool = False, run: Runner = directly
) -> Outcome:
    """Load the inbox, download, estimate and publish. `catch_up` adds the recent months that can be mended."""
    with recording_failure(workspace.require(), title := refresh_title(as_at, catch_up)):
        months = read_config(workspace.config).schedule.catch_up_months if catch_up else 0
        outcome = _job(workspace, "refresh", [as_at], names, months, run)
    record_outcome(workspace, title, outcome)
    return outcome


def backfill(
    workspace: Workspace, first: date, last: date, names: Sequence[str] = (), run: Runner = directly
) -> Outcome:
    """The same for the first of every month in the range."""
    with recording_failure(workspace.require(), title := backfill_title(first, last)):
        if not (dates := month_starts(first, last)):
            raise RegwaccError(f"No month starts from {first} to {last}. Check --from and --to.")
        outcome = _job(workspace, "backfill", dates, names, 0, run)
    record_outcome(workspace, title, outcome)
    return outcome


def _job(
    workspace: Workspace, command: str, dates: list[date], names: Sequence[str], catch_up_months: int, run: Runner
) -> Outcome:
    chosen, outcome = methodologies(workspace, names), Outcome()
    with drafting(workspace):
        # The inbox comes first, because its comparators say what to download.
        outcome.loaded, problems = run("load inbox", load_inbox)(workspace)
        since = _earliest_in_doubt(workspace, chosen, dates[0], catch_up_months) if catch_up_months else None
        for name in read_config(workspace.config).sources.switched_on:
            loaded, failures = run(f"download {name}", download_source)(workspace, name, dates[-1], since)
            outcome.loaded, problems = outcome.loaded + loaded, problems + failures
        for methodology in chosen:
            step = run(f"estimate {methodology.name}", estimate_and_store)
            outcome.runs.append(step(workspace, methodology, command, dates, catch_up_months, problems))
        coming = sorted({day for day in read_config(workspace.config).outlook.as_at if day > dates[-1]})
        if coming and command == "refresh":
            outcome.outlook = run("outlook", record_drift)(workspace, chosen, dates[-1], coming)
        run("publish", publish)(workspace)
    outcome.unread = [problem for problem in problems if problem.check_name in UNREAD]
    return outcome


def _earliest_in_doubt(workspace: Workspace, chosen: Sequence[Methodology], as_at: date, n_months: int) -> date | None:
    with writing(workspace.draft) as connection:
        recent = [Recent(workspace, connection, methodology, as_at, n_months) for methodology in chosen]
        return min((day for one in recent for day in one.in_doubt()), default=None)


def load_inbox(workspace: Workspace) -> Intake:
    """Load the new files. One that is refused becomes an error finding, and the others go on."""
    with writing(workspace.draft) as connection:
        files, left_out = read_inbox(workspace, connection)
        reports = Loader(workspace, connection).load(files) if files else []
    problems = [Problem(*worded("file_refused", r.name, refusal=r.refusal)) for r in reports if r.refusal]
    return Intake([report for report in reports if report.is_new], problems + _cautions(reports) + left_out)


def download_source(workspace: Workspace, name: str, as_at: date, since: date | None = None) -> Intake:
    """`since` is the earliest as-at date that the download must also cover."""
    from ..inputs.downloading import download  # requests is slow to import, and most workspaces download nothing

    with writing(workspace.draft) as connection:
        return Intake(*download(workspace, connection, read_config(workspace.config), name, as_at, since))


def estimate_and_store(
    workspace: Workspace,
    methodology: Methodology,
    command: str,
    dates: list[date],
    catch_up_months: int,
    problems: list[Problem],
) -> Estimated:
    with writing(workspace.draft) as connection:
        earlier, others = set(run_dates(connection, methodology.name)), in_use(workspace, connection)
        batches, parts, moved, caught_up = _date_batches(connection, dates), [], [], []

        def report(stage: str) -> None:
            stages = [*STAGES, "saving", "done"]
            progress = stages.index(stage), len(stages) - 1
            if len(batches) > 1:
                progress = len(parts), len(batches)
            if len(dates) > 1 and not catch_up_months and (len(batches) == 1 or stage in (STAGES[0], "done")):
                what = stage if len(batches) == 1 or stage == "done" else f"from {batches[len(parts)][0]}"
                log.info(f"{methodology.name}, {len(dates)} months: {what}", extra={"progress": progress})

        def run(inputs: Inputs, days: list[date], found: list[Problem], is_alone: bool = False) -> Results:
            check_sample_names(methodology, inputs.comparators)
            results = estimate(inputs, methodology, days, on_stage=report, is_brief=not is_alone)
            return _with_context(results, connection, inputs, methodology, others, days, found)

        def store(days: list[date], results: Results) -> None:
            rerun = sorted(earlier.intersection(days))
            before = read_results(connection, methodology.name, rerun, FIGURES if rerun else ())
            moved.append(differences(before, results, rerun))
            store_run(connection, methodology, days, results, time_and_version() | {"command": command})
            bulky = {name: results[name] for name in BY_FIRM if len(batches) > 1}
            parts.append(results | _on(dates[-1], bulky))

        for batch in batches:
            span = None if catch_up_months else price_span(methodology, batch, len(dates) == 1)
            inputs = read_inputs(connection, span)
            results = run(inputs, batch, problems, len(dates) == 1)
            if catch_up_months:
                recent = Recent(workspace, connection, methodology, dates[0], catch_up_months)
                caught_up = recent.to_redo(inputs, problems)
                if redone := [one.as_at for one in caught_up]:
                    # Apart from the run's own date, which thereby keeps the cross-checks that only a single date gets.
                    log.info(f"{methodology.name}: catching up {listing(redone)}")
                    past = run(inputs, redone, [], len(redone) == 1)
                    results = _together([with_problems(past, [], redone, recent.findings(redone, problems)), results])
                    batch = dates = redone + dates
            report("saving")
            store(batch, results)
            del inputs, results
            if len(batches) > 1:
                _free_memory()
    report("done")
    results = _together(parts)
    findings = results["findings"].groupby(["severity", "check_name"], as_index=False)
    return Estimated(
        methodology,
        dates,
        _on(dates[-1], results) if len(dates) > 1 else results,
        results["wacc"],
        findings.agg(n_months=("as_at", "nunique"), as_at=("as_at", "last"), message=("message", "last")),
        pd.concat(moved, ignore_index=True),
        bool(earlier.intersection(dates)),
        results if len(parts) == 1 else {name: frame for name, frame in results.items() if name not in BY_FIRM},
        caught_up,
    )


def _date_batches(connection: Connection, dates: list[date]) -> list[list[date]]:
    """One pass, unless the firms are so many that their prices and results would not fit in memory together.

    Batches are of dates, and not of firms, because each date's checks set every firm against the others.
    """
    [n_firms] = column(connection, "SELECT count(*) FROM comparators") if len(dates) > 1 else [0]
    size = math.ceil(len(dates) / max(math.ceil(n_firms * len(dates) / BATCH_FIRM_MONTHS), 1))
    return [dates[start : start + size] for start in range(0, len(dates), size)]


def _free_memory() -> None:
    """A batch's prices must go before the next is read, from reference cycles and from each allocator's reserve."""
    gc.collect()
    pyarrow.default_memory_pool().release_unused()
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).malloc_trim(0)


def _on(as_at: date, results: Results) -> Results:
    return {name: frame[frame["as_at"] == pd.Timestamp(as_at)] for name, frame in results.items()}


def _together(parts: list[Results]) -> Results:
    if len(parts) == 1:
        return parts[0]
    return {name: result(name, pd.concat([part[name] for part in parts])) for name in parts[0]}


def estimate_in_memory(files: Sequence[Incoming], methodology: Methodology, dates: Sequence[date]) -> Results:
    """The same loading and estimating, with no workspace. Nothing is written."""
    with writing(None) as connection:
        problems = _cautions(load_all(Loader(None, connection), files))
        inputs = read_inputs(connection)
        check_sample_names(methodology, inputs.comparators)
        results = estimate(inputs, methodology, dates)
        return _with_context(results, connection, inputs, methodology, [], dates, problems)


def _cautions(reports: Sequence[Loaded]) -> list[Problem]:
    return [Problem(*worded("file_caution", r.name, caution=caution)) for r in reports for caution in r.cautions]


def _with_context(
    results: Results,
    connection: Connection,
    inputs: Inputs,
    methodology: Methodology,
    others: Sequence[Methodology],
    dates: Sequence[date],
    problems: list[Problem],
) -> Results:
    dated = misdirected_rows(inputs, methodology, others, dates) + sec_doubts(connection, methodology, dates)
    return with_problems(results, problems + simulated_data(connection), dates, dated)
