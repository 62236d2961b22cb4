"""What moved between two determinations or dates, and what each choice of beta is worth."""

import re
from datetime import date
from typing import Any

from ..sql.database import writing
from ..sql.inputs import read_inputs
from ..sql.results import read_results, replace_results
from ..transforms.attribution import Point
from ..transforms.errors import RegwaccError
from ..transforms.frames import RESULTS, Results, records
from ..transforms.methodology import Measure, Methodology
from ..transforms.sensitivities import sensitivities
from ..transforms.wacc_table import parameters_of
from .choosing import stored_run
from .frozen import find_determination, read_determination
from .publishing import drafting, publish
from .snapshots import check_current
from .workspace import Workspace


def wacc_point(
    workspace: Workspace,
    reference: str,
    methodology_name: str | None = None,
    basis: str = "prescribed",
    service: str | None = None,
    term: float | None = None,
    percentile: float | None = None,
    measure: Measure | None = None,
) -> tuple[str, Point]:
    """One WACC and its description, from a determination's name, a DATE, or DATE@METHODOLOGY."""
    methodology, rows = _wacc_rows(workspace, reference, methodology_name)
    service, term = service or methodology.main_service, term or methodology.main_term
    percentile, measure = percentile or methodology.price_path_percentile, measure or methodology.main_measure
    row = next((row for row in rows if (row.service, row.term_years, row.basis) == (service, term, basis)), None)
    if row is None:
        raise RegwaccError(f"{reference} has no {basis} WACC for {service} at {term:g} years. Its findings say why.")
    label = (
        f"{methodology.name} as at {row.as_at}, {service}, {term:g} years, {basis},"
        f" {measure}, percentile {percentile:g}"
    )
    return label, Point(parameters_of(row), percentile, measure)


def _wacc_rows(workspace: Workspace, reference: str, methodology_name: str | None) -> tuple[Methodology, list[Any]]:
    if not (dated := re.fullmatch(r"(\d{4}-\d\d-\d\d)(?:@(.+))?", reference)):
        frozen = read_determination(find_determination(workspace.require().determinations, reference))
        return frozen.methodology, records(frozen["wacc"])
    try:
        as_at = date.fromisoformat(dated[1])
    except ValueError:
        raise RegwaccError(f"{dated[1]} is not a day in the calendar. Correct it.") from None
    with workspace.read() as connection:
        _, run = stored_run(workspace, connection, as_at, dated[2] or methodology_name)
        return run.methodology, records(read_results(connection, run.methodology.name, [as_at], ["wacc"])["wacc"])


def run_sensitivities(
    workspace: Workspace, as_at: date | None, methodology_name: str | None
) -> tuple[date, Methodology, Results]:
    """Work out a refreshed date's beta sensitivities, and publish them in their own views."""
    with drafting(workspace):
        with writing(workspace.draft) as connection:
            as_at, run = stored_run(workspace, connection, as_at, methodology_name)
            methodology, inputs = run.methodology, read_inputs(connection)
            published = read_results(connection, methodology.name, [as_at], RESULTS)
            check_current(inputs, methodology, as_at, published)
            tables = sensitivities(inputs, methodology, as_at, published)
            if tables["beta_sensitivities"].empty:
                raise RegwaccError(f"As at {as_at} there is no estimated asset beta to vary. Its findings say why.")
            replace_results(connection, methodology.name, [as_at], tables)
        publish(workspace)
    return as_at, methodology, tables
