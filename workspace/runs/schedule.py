"""When the schedule falls due, and whether `serve` is running it. Nothing here needs Prefect."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

from cronsim import CronSim, CronSimError
from filelock import FileLock, Timeout

from ...model.errors import RegwaccError
from ...sources.settings.config import Schedule
from ..store.folder import Workspace

LOCK, SERVED = "serve.lock", "serve.json"


def cron_refusal(cron: str, why: str) -> RegwaccError:
    return RegwaccError(
        f'regwacc.toml, [schedule]: `regwacc serve` cannot use cron = "{cron}", as {why}.'
        ' Write minute, hour, day, month and weekday, such as "0 9 10 * *".'
    )


def clock_times(cron: str, after: datetime) -> Iterator[datetime]:
    """What the clock on the wall shows at each coming run."""
    if len(cron.split()) != 5:
        raise cron_refusal(cron, "it does not have five parts")
    try:
        return CronSim(cron, after.replace(tzinfo=None))
    except (CronSimError, ValueError) as error:
        raise cron_refusal(cron, f"it cannot be read ({str(error).lower()})") from None


def next_run(schedule: Schedule, now: datetime) -> datetime:
    """As in Prefect, a time that daylight saving repeats runs once, and one that it skips runs an hour later."""
    zone = ZoneInfo(schedule.timezone)
    for clock in clock_times(schedule.cron, now.astimezone(zone)):
        if (moment := clock.replace(tzinfo=zone, fold=0).astimezone(UTC)) > now:
            return moment.astimezone(zone)
    raise cron_refusal(schedule.cron, "it never falls due")


def next_run_text(schedule: Schedule) -> str:
    return f"{next_run(schedule, datetime.now(UTC)):%Y-%m-%d %H:%M} {schedule.timezone}"


@contextmanager
def serving(workspace: Workspace, schedule: Schedule) -> Iterator[None]:
    """Let other processes see the schedule in force, which stays as it is when regwacc.toml is edited."""
    workspace.private.mkdir(exist_ok=True)
    try:
        held = FileLock(workspace.private / LOCK).acquire(timeout=2)  # the system frees it if the holder is killed
    except Timeout:
        raise RegwaccError("`regwacc serve` is already running for this workspace. Stop that one first.") from None
    with held:
        (workspace.private / SERVED).write_text(schedule.model_dump_json(), encoding="utf-8")
        try:
            yield
        finally:
            (workspace.private / SERVED).unlink(missing_ok=True)


def served_schedule(workspace: Workspace) -> Schedule | None:
    """None unless `serve` is running."""
    with suppress(OSError, ValueError):
        schedule = Schedule.model_validate_json((workspace.private / SERVED).read_bytes())
        try:
            with FileLock(workspace.private / LOCK, timeout=0):
                return None
        except (Timeout, PermissionError):  # the lock of a service is not always ours to try
            return schedule
    return None
