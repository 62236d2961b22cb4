"""Dropping a methodology's monthly results."""

from contextlib import suppress

from ...model.errors import RegwaccError
from ...model.frames import listing
from ...sources.settings.methodologies import load_methodology
from ...sql.database import writing
from ...sql.results import current_runs, drop_results, run_dates
from ..publishing import publish
from ..results.choosing import methodologies
from ..store.drafts import drafting
from ..store.folder import Workspace


def forget(workspace: Workspace, name_or_file: str) -> tuple[int, list[str]]:
    """Gives the number of dates dropped, and what to say. No determination or input is touched."""
    with drafting(workspace):
        with writing(workspace.draft) as connection:
            name, stored = name_or_file, sorted({run.methodology.name for run in current_runs(connection)})
            if name not in stored:
                with suppress(RegwaccError):
                    name = load_methodology(name_or_file, workspace.root).name
            if name not in stored:
                others = f"There are results of {listing(stored, 20)}." if stored else "Nothing has been run."
                raise RegwaccError(f'There are no results of "{name}" to forget. {others}')
            dates = run_dates(connection, name)
            drop_results(connection, name, dates)
        publish(workspace)
    notes = [f"Forgot the results of {name} at {len(dates)} date(s). Its determinations and the inputs stay."]
    with suppress(RegwaccError):
        if name in (listed.name for listed in methodologies(workspace)):
            notes.append("regwacc.toml still lists it, so the next refresh will run it again.")
    return len(dates), notes
