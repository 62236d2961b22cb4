"""Running a refresh or a backfill now: as a Prefect flow, or directly."""

import logging
from collections.abc import Callable, Sequence
from datetime import date
from functools import partial
from pathlib import Path
from types import ModuleType

from ..sources.settings.config import read_config
from ..workspace.results.choosing import methodologies
from ..workspace.runs import steps
from ..workspace.runs.schedule import served_schedule
from ..workspace.store.folder import Workspace
from .prefect_setup import configured_server, configured_url, start_temporary_server

log = logging.getLogger("regwacc")


def run_refresh(
    workspace: Workspace, as_at: date, names: Sequence[str] = (), catch_up: bool = False, is_direct: bool | None = None
) -> steps.Outcome:
    if _is_direct(workspace, is_direct):
        return steps.refresh(workspace, as_at, names, catch_up)
    return _in_prefect(workspace, names, lambda flows: flows.refresh(str(workspace.root), as_at, list(names), catch_up))


def run_backfill(
    workspace: Workspace, first: date, last: date, names: Sequence[str] = (), is_direct: bool | None = None
) -> steps.Outcome:
    if _is_direct(workspace, is_direct):
        return steps.backfill(workspace, first, last, names)
    return _in_prefect(workspace, names, lambda flows: flows.backfill(str(workspace.root), first, last, list(names)))


def demo(folder: Path, is_direct: bool = False) -> tuple[steps.Outcome, list[Path]]:
    from ..workspace.demo.building import build_demo  # the reports are slow to import

    return build_demo(folder, partial(run_backfill, is_direct=is_direct))


def _is_direct(workspace: Workspace, asked: bool | None) -> bool:
    choice = read_config(workspace.require().config).is_direct if asked is None else asked
    if choice == "auto":
        return not (served_schedule(workspace) or configured_url())
    return choice


def _in_prefect(
    workspace: Workspace, names: Sequence[str], run: Callable[[ModuleType], steps.Outcome]
) -> steps.Outcome:
    methodologies(workspace.require(), names)  # a slip in the settings should not have to wait for a server
    if not configured_server():
        log.info(
            "Starting Prefect's temporary server, which can take half a minute. --direct does without it,"
            " as does direct = true in regwacc.toml."
        )
        start_temporary_server(workspace.prefect_log)
    from . import prefect_flows

    try:
        return run(prefect_flows)
    except prefect_flows.MainWaccMissing as error:
        return error.outcome
