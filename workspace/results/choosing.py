"""Which methodologies a command runs, and which stored run it reads."""

import logging
from collections.abc import Sequence
from datetime import date

from ...model.errors import RegwaccError
from ...model.frames import listing
from ...model.methodology import Methodology
from ...sources.settings.config import read_config
from ...sources.settings.methodologies import load_methodology, locate
from ...sql.database import Connection
from ...sql.results import Run, current_runs
from ..store.folder import Workspace

log = logging.getLogger("regwacc")


def methodologies(workspace: Workspace, names: Sequence[str] = ()) -> list[Methodology]:
    """Those named, or else those in regwacc.toml."""
    chosen: dict[str, Methodology] = {}
    for name in names or read_config(workspace.require().config).methodologies:
        methodology = (_listed(workspace, name) if names else None) or load_methodology(name, workspace.root)
        if chosen.setdefault(methodology.name, methodology) != methodology:
            raise RegwaccError(f'Two methodologies are both named "{methodology.name}". Change the name in {name}.')
    return list(chosen.values())


def _listed(workspace: Workspace, name: str) -> Methodology | None:
    return next((listed for listed in methodologies(workspace) if listed.name == name), None)


def as_it_stands(workspace: Workspace, name: str, given: str | None = None) -> Methodology | None:
    """The methodology of that name as its file now reads. None if the file is gone, or elsewhere and not `given`."""
    source = given or name
    now = _listed(workspace, source) or (locate(source, workspace.root) and load_methodology(source, workspace.root))
    return now if now and now.name == name else None


def methodology_option(workspace: Workspace, name_or_file: str) -> str:
    """What to add to a suggested command, unless it means this methodology without being told."""
    if name_or_file == methodologies(workspace)[0].name:
        return ""
    return f' -m "{name_or_file}"' if " " in name_or_file else f" -m {name_or_file}"


def in_use(workspace: Workspace, connection: Connection) -> list[Methodology]:
    """Those in regwacc.toml, and those that have results."""
    return [*methodologies(workspace), *(run.methodology for run in current_runs(connection))]


def find_run(workspace: Workspace, connection: Connection, as_at: date, name: str | None) -> Run | None:
    """The date's run under the methodology named; or else its only run, or the first in regwacc.toml."""
    runs = {run.methodology.name: run for run in current_runs(connection) if as_at in run.dates}
    if name:
        return runs.get(name) or runs.get(load_methodology(name, workspace.root).name)
    if len(runs) <= 1:
        return next(iter(runs.values()), None)
    if run := next((runs[m.name] for m in methodologies(workspace) if m.name in runs), None):
        return run
    raise RegwaccError(f"As at {as_at} there are results for {listing(runs)}. Choose one with --methodology.")


def _latest(workspace: Workspace, connection: Connection, name: str | None) -> tuple[date, str | None]:
    """The latest date with a main WACC, under the methodology named or else the first in regwacc.toml that has one."""
    last_run: dict[str, date] = {}
    for run in current_runs(connection):
        last_run[run.methodology.name] = max(run.dates[-1], last_run.get(run.methodology.name, date.min))
    if not last_run:
        raise RegwaccError("There are no results yet. Run `regwacc refresh` first.")
    if name:
        meant = name if name in last_run else load_methodology(name, workspace.root).name
        last_run = {meant: last_run.get(meant, max(last_run.values()))}
    sql = "SELECT methodology, max(as_at) FROM wacc WHERE is_main GROUP BY ALL"
    whole = {key: day for key, day in connection.execute(sql).fetchall() if key in last_run}
    if not whole:
        return max(last_run.values()), name
    listed = (one.name for one in methodologies(workspace) if one.name in whole)
    chosen = next(iter(whole)) if len(whole) == 1 else next(listed, None)
    as_at = whole[chosen] if chosen else max(whole.values())
    if (later := max(last_run.values())) > as_at:
        under = f" under {chosen}" if chosen else ""
        log.warning(
            f"Using {as_at}, the latest date with a main WACC{under}. For the results as at {later}, give that date."
        )
    return as_at, name or chosen


def stored_run(workspace: Workspace, connection: Connection, as_at: date | None, name: str | None) -> tuple[date, Run]:
    """A run that must exist. With no date, the latest that has a main WACC, if any has."""
    if as_at is None:
        as_at, name = _latest(workspace, connection, name)
    if run := find_run(workspace, connection, as_at, name):
        return as_at, run
    option = f" --methodology {name}" if name else ""
    raise RegwaccError(f"There are no results as at {as_at}. Run `regwacc refresh --as-at {as_at}{option}` first.")
