"""The workspace's log: one line for each refresh or backfill, however it ends."""

import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime
from pathlib import Path
from zoneinfo import ZoneInfo

from ...model.errors import RegwaccError
from ...model.frames import listing, records
from ...reports.text.formatting import fixed, printable
from ..store.folder import Workspace
from .outcome import Estimated, Outcome
from .schedule import next_run_text, served_schedule

log = logging.getLogger("regwacc")
NEXT = " Next run: "
_UNFINISHED = re.compile(r"\S+ \S+ Refresh as at (\d{4}-(?:0[1-9]|1[0-2])-01) with catch-up (?:failed|crashed)")


def log_path(workspace: Workspace) -> Path:
    return workspace.private / "runs.log"


def refresh_title(as_at: date | str | None, catch_up: bool) -> str:
    return "Refresh" + (f" as at {as_at}" if as_at else "") + " with catch-up" * catch_up


def backfill_title(first: date | str, last: date | str) -> str:
    return f"Backfill from {first} to {last}"


def record(workspace: Workspace, title: str, ending: str) -> None:
    schedule = served_schedule(workspace)
    now = datetime.now().astimezone(ZoneInfo(schedule.timezone) if schedule else None)
    line = f"{now.isoformat(' ', 'seconds')} {title} {printable(' '.join(ending.split())).rstrip('.')}."
    line += f"{NEXT}{next_run_text(schedule)}." if schedule else ""
    try:
        workspace.private.mkdir(exist_ok=True)
        with log_path(workspace).open("a", encoding="utf-8", errors="backslashreplace") as file:
            file.write(f"{line}\n")
    except OSError:  # a full disk must not hide how the run ended
        if schedule:
            print(line, flush=True)  # Prefect passes a run's output on to `serve`
        else:
            log.warning(f"warning: This run could not be added to {log_path(workspace)}.")


@contextmanager
def recording_failure(workspace: Workspace, title: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        is_foreseen = isinstance(error, RegwaccError)
        record(workspace, title, f"failed: {error}" if is_foreseen else f"crashed: {type(error).__name__}: {error}")
        raise


def record_outcome(workspace: Workspace, title: str, outcome: Outcome) -> None:
    verdict = "completed" if outcome.is_complete else "failed, but published what it could"
    sentences = [sentence for run in outcome.runs for sentence in _sentences(run)]
    sentences += [problem.message for problem in outcome.unread]
    record(workspace, title, f"{verdict}: {' '.join(sentences)}")


def _sentences(run: Estimated) -> Iterator[str]:
    name = run.methodology.name
    if (wacc := run.main_wacc_pct(run.dates[-1])) is not None:
        yield f"{name} main WACC {fixed(wacc)}%."
    if lacking := run.dates_without_wacc:
        yield f"{name} has no main WACC as at {listing(lacking)}."
        findings = records(run.tables["findings"])
        errors = [f for f in findings if f.as_at == lacking[-1] and f.severity == "error"]
        yield from [f.message for f in errors if f.check_name not in ("wacc_missing", "file_refused")][:3] or [
            f.message for f in errors if f.check_name == "wacc_missing"
        ]
    if run.caught_up:
        yield f"Caught up {listing((f'{one.as_at} ({run.change(one)})' for one in run.caught_up), 24)}."


def logged_runs(workspace: Workspace) -> list[str]:
    try:
        text = log_path(workspace).read_text(encoding="utf-8", errors="replace")
    except OSError:
        return []
    return text.split("\n")[:-1]  # a line still being written has no end yet


def unfinished_months(workspace: Workspace) -> list[date]:
    """Those of the unattended runs that failed. The warehouse has no trace of one that published nothing."""
    return [date.fromisoformat(found[1]) for line in logged_runs(workspace) if (found := _UNFINISHED.match(line))]
