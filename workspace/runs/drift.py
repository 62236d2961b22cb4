"""Recording, at each refresh, the projection for each coming date that regwacc.toml names."""

import json
import logging
from collections.abc import Sequence
from datetime import date

from ...model.errors import RegwaccError
from ...model.frames import Inputs
from ...model.methodology import Methodology
from ...model.periods import ONE_DAY
from ...sql.database import writing
from ...sql.inputs import OF_FIRMS, next_position, read_inputs
from ...sql.outlook import recorded_projections, store_outlook
from ...transforms.outlook.doubts import last_quote_doubts
from ...transforms.outlook.projection import OutlookRow, government_span, project
from ..store.archive import new_event
from ..store.folder import Workspace

log = logging.getLogger("regwacc")


def record_drift(
    workspace: Workspace, methodologies: Sequence[Methodology], as_at: date, coming: Sequence[date]
) -> list[OutlookRow]:
    """A projection that cannot be made is a warning, and never stops the refresh."""
    with writing(workspace.draft) as connection:
        inputs, rows = read_inputs(connection, without=OF_FIRMS), []
        for methodology in methodologies:
            try:
                rows += _projections(inputs, methodology, as_at, coming)
            except RegwaccError as error:
                log.warning(f"warning: There is no outlook under {methodology.name}. {error}")
        recorded = recorded_projections(connection)
        written = [json.loads(json.dumps(row._asdict(), default=str)) for row in rows]
        if new := [row for row in written if row not in recorded]:
            store_outlook(connection, new_event("outlook", next_position(connection), projections=new))
    return rows


def _projections(inputs: Inputs, methodology: Methodology, as_at: date, coming: Sequence[date]) -> list[OutlookRow]:
    """This month's refresh knows all that is loaded. One for a past month knows only what it could have then."""
    _, known_to = government_span(inputs, methodology)
    if known_to.replace(day=1) > as_at:
        known_to = as_at - ONE_DAY
    rows = []
    for day in coming:
        projection = project(inputs, methodology, day, known_to)
        rows.append(projection.row())
        for problem in (*projection.lacks, *last_quote_doubts(projection), *projection.debt.doubts):
            log.warning(f"warning: The outlook to {day} under {methodology.name}: {problem}")
    return rows
