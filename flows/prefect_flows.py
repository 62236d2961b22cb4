"""The refresh and the backfill as Prefect flows. Deploy them by module path: regwacc.flows.prefect_flows.refresh."""

# ruff: noqa: E402 (Prefect reads its settings as it is imported)
from .prefect_setup import configure

configure()

import logging
from collections.abc import Callable
from datetime import date, datetime
from functools import wraps
from typing import Any
from zoneinfo import ZoneInfo

from prefect import flow, get_run_logger, task
from prefect.artifacts import create_markdown_artifact
from prefect.cache_policies import NO_CACHE
from prefect.runtime import flow_run

from ..model.errors import RegwaccError
from ..model.frames import listing
from ..reports.text.summary import markdown_summary
from ..sources.settings.config import read_config
from ..workspace.runs import steps
from ..workspace.runs.run_log import backfill_title, record, recording_failure, refresh_title
from ..workspace.runs.schedule import served_schedule
from ..workspace.store.folder import Workspace


class MainWaccMissing(RegwaccError):
    """Fails the flow run, after everything that could be produced is published."""

    outcome: steps.Outcome


class InputFailed(RegwaccError):
    """Fails the task of a download or of the inbox, so that an automation can alert on it."""

    intake: steps.Intake


def as_task(name: str, step: Callable[..., Any]) -> Callable[..., Any]:
    """A step as a task. One whose input failed ends as Failed, but still gives the run what it did load."""

    @task(name=name, cache_policy=NO_CACHE, persist_result=False)
    @wraps(step)
    def failing(*arguments: Any, **options: Any) -> Any:
        result = step(*arguments, **options)
        if isinstance(result, steps.Intake) and result.failures:
            error = InputFailed("\n".join(result.failures))
            error.intake = result
            raise error
        return result

    def going_on(*arguments: Any, **options: Any) -> Any:
        try:
            return failing(*arguments, **options)
        except InputFailed as error:
            return error.intake

    return going_on


def scheduled_as_at(scheduled: datetime, timezone: str) -> date:
    """The first of the month in which the run was due, however late it starts."""
    return scheduled.astimezone(ZoneInfo(timezone)).date().replace(day=1)


def record_stop(flow: Any, flow_run: Any, state: Any) -> None:
    """Log a run that was killed or cancelled, and so could not log itself. Prefect's runner calls this."""
    given = flow_run.parameters
    place, as_at = Workspace(given["workspace"]), given.get("as_at")
    if not as_at and (schedule := served_schedule(place)):
        as_at = scheduled_as_at(flow_run.expected_start_time, schedule.timezone)
    is_backfill = "first" in given
    title = (
        backfill_title(given["first"], given["last"])
        if is_backfill
        else refresh_title(as_at, bool(given.get("catch_up")))
    )
    record(place, title, f"crashed: {state.message}" if state.is_crashed() else "was cancelled")


@flow(name="regwacc-refresh", persist_result=False, on_crashed=[record_stop], on_cancellation=[record_stop])
def refresh(
    workspace: str, as_at: date | None = None, methodologies: list[str] | None = None, catch_up: bool = False
) -> steps.Outcome:
    """Load the inbox, download, estimate and publish. With no date, as at the first of the scheduled month."""
    place = Workspace(workspace).require()
    if as_at is None:
        with recording_failure(place, refresh_title(None, catch_up)):
            schedule = served_schedule(place) or read_config(place.config).schedule
        as_at = scheduled_as_at(flow_run.get_scheduled_start_time(), schedule.timezone)
    return _reported(lambda: steps.refresh(place, as_at, methodologies or (), catch_up, as_task))


@flow(name="regwacc-backfill", persist_result=False, on_crashed=[record_stop], on_cancellation=[record_stop])
def backfill(workspace: str, first: date, last: date, methodologies: list[str] | None = None) -> steps.Outcome:
    """Estimate the first of every month from `first` to `last`."""
    return _reported(lambda: steps.backfill(Workspace(workspace), first, last, methodologies or (), as_task))


class _ToPrefect(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        get_run_logger().log(record.levelno, record.getMessage())


def _reported(job: Callable[[], steps.Outcome]) -> steps.Outcome:
    log, handler = logging.getLogger("regwacc"), _ToPrefect()
    log.setLevel(logging.INFO)
    log.addHandler(handler)
    try:
        outcome = job()
    finally:
        log.removeHandler(handler)
    summaries = [markdown_summary(run.methodology, run.dates[-1], run.latest) for run in outcome.runs]
    create_markdown_artifact("\n\n".join(summaries), key="regwacc-parameters", description="Parameters and findings")
    if not outcome.is_complete:
        lacking = [
            f"{run.methodology.name} as at {listing(dates)}"
            for run in outcome.runs
            if (dates := run.dates_without_wacc)
        ]
        error = MainWaccMissing(f"There is no main WACC for {'; '.join(lacking)}. The findings name the missing input.")
        error.outcome = outcome
        raise error
    return outcome
