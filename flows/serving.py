"""The monthly schedule: a Prefect server, two deployments, and a runner that stays up."""

import logging
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import date, datetime
from typing import Any
from zoneinfo import ZoneInfo

from cronsim import CronSim

from ..model.errors import RegwaccError
from ..sources.settings.config import Schedule, read_config
from ..sql.results import run_dates
from ..workspace.results.choosing import methodologies
from ..workspace.runs.run_log import log_path, logged_runs
from ..workspace.runs.schedule import next_run_text, serving
from ..workspace.store.folder import Workspace
from ..workspace.store.safe_writes import sha256
from .cron import check_cron
from .prefect_setup import configured_server

log = logging.getLogger("regwacc")
START_SECONDS = 180


def serve(workspace: Workspace, port: int) -> None:
    """Run the schedule until interrupted."""
    schedule = read_config(workspace.require().config).schedule
    check_cron(schedule, now := datetime.now(ZoneInfo(schedule.timezone)))
    missed = missed_run(workspace, schedule, now)
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # a service manager's stop is a clean one
    with suppress(KeyboardInterrupt), serving(workspace, schedule), _showing_runs(workspace), ExitStack() as stack:
        url = configured_server() or stack.enter_context(_own_server(workspace, port))
        from prefect import serve as serve_deployments
        from prefect.deployments import run_deployment

        refresh, backfill = deployments(workspace, schedule)
        if missed:
            log.info(f"The run as at {missed} was missed, so it starts now.")
            run_deployment(refresh.apply(), parameters={"as_at": missed.isoformat()}, timeout=0)
        log.info(f"Serving {refresh.name}. The next refresh is at {next_run_text(schedule)}.")
        log.info(f"Each run adds a line here and to {log_path(workspace)}.")
        log.info(f"Prefect's pages are at {url.removesuffix('/api')}. Stop with Ctrl+C.")
        serve_deployments(refresh, backfill, limit=1, print_starting_message=False)
    log.info("Stopped.")


@contextmanager
def _showing_runs(workspace: Workspace) -> Iterator[None]:
    """Print each line that the log gains, since every run has a process of its own."""
    stop = threading.Event()

    def follow(seen: set[str]) -> None:
        is_last = False
        while not is_last:
            is_last = stop.wait(1)
            for line in (line for line in logged_runs(workspace) if line not in seen):
                log.info(line)
                seen.add(line)

    follower = threading.Thread(target=follow, args=[set(logged_runs(workspace))], daemon=True)
    follower.start()
    try:
        yield
    finally:
        stop.set()
        follower.join()


def deployments(workspace: Workspace, schedule: Schedule) -> tuple[Any, Any]:
    from prefect.schedules import Cron
    from prefect.types.entrypoint import EntrypointType

    from .prefect_flows import backfill, refresh

    # Two workspaces can share a folder name and a server.
    name = "".join(c if c.isalnum() else "-" for c in workspace.root.name) + f"-{sha256(bytes(workspace.root))[:6]}"
    common: dict[str, Any] = {"name": name, "entrypoint_type": EntrypointType.MODULE_PATH}
    parameters, cron = {"workspace": str(workspace.root)}, Cron(schedule.cron, timezone=schedule.timezone)
    return (
        refresh.to_deployment(**common, parameters=parameters | {"catch_up": True}, schedule=cron, paused=False),
        backfill.to_deployment(**common, parameters=parameters),
    )


def missed_run(workspace: Workspace, schedule: Schedule, now: datetime) -> date | None:
    """The as-at date of the last run that fell due, if the workspace has earlier results but not those."""
    due = next(CronSim(schedule.cron, now, reverse=True)).date().replace(day=1)
    with workspace.read() as connection:
        done = [run_dates(connection, methodology.name) for methodology in methodologies(workspace)]
    return due if schedule.catch_up_months and any(dates and dates[0] < due not in dates for dates in done) else None


@contextmanager
def _own_server(workspace: Workspace, port: int) -> Iterator[str]:
    """A real server on loopback, since a schedule never fires on the temporary one."""
    from prefect.settings import PREFECT_API_URL, temporary_settings

    url = f"http://127.0.0.1:{port}/api"
    if _is_listening(port):
        raise RegwaccError(
            f"Port {port} is in use. Choose another with --port; or, if that is Prefect, set PREFECT_API_URL={url}."
        )
    log.info("Starting a Prefect server on loopback.")
    command = [sys.executable, "-m", "prefect", "server", "start", "--host", "127.0.0.1", "--port", str(port)]
    workspace.private.mkdir(exist_ok=True)
    with workspace.prefect_log.open("wb") as output:
        # In a session of its own, so that Ctrl+C stops the runner first and the server after it.
        server = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            env=os.environ | {"PREFECT_API_URL": url},
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
    try:
        deadline = time.monotonic() + START_SECONDS
        while not _is_listening(port):
            if server.poll() is not None or time.monotonic() > deadline:
                raise RegwaccError(f"The Prefect server did not start. See {workspace.prefect_log}.")
            time.sleep(0.2)
        with temporary_settings({PREFECT_API_URL: url}):
            yield url
    finally:
        server.terminate()
        try:
            server.wait(20)
        except subprocess.TimeoutExpired:
            server.kill()


def _is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0
