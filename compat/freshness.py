"""A date's published results as 0.2.0 gave them: with its inputs, and no `Calculation`."""

from datetime import date
from typing import NamedTuple

from ..model.frames import Inputs, Results
from ..model.methodology import Methodology
from ..sql.database import Connection
from ..sql.results import Run
from ..workspace.results.current import published, published_tables
from ..workspace.store.folder import Workspace


class Current(NamedTuple):
    as_at: date
    methodology: Methodology
    run: Run
    inputs: Inputs
    published: Results


def current_results(workspace: Workspace, connection: Connection, as_at: date | None, name: str | None) -> Current:
    """Refused if a refresh would move any figure."""
    run, calculation = published(workspace, connection, as_at, name)
    tables = published_tables(connection, calculation)
    return Current(calculation.dates[0], calculation.methodology, run, calculation.inputs, tables)
