"""Finding the WACC that a determination's name or a date stands for, so as to compare two."""

import re
from datetime import date
from typing import Any, NamedTuple

from ...model.errors import RegwaccError
from ...model.frames import Results, records
from ...model.methodology import Measure, Methodology
from ...reports.snapshot import rows_where
from ...reports.text.explain_trailing import changed_years
from ...transforms.wacc.attribution import Part, Point, attribute, under
from ...transforms.wacc.choice import Choice
from ...transforms.wacc.table import parameters_of
from ..results.current import published, published_tables
from ..store.folder import Workspace
from ..store.registered import open_determination

DATED = re.compile(r"(\d{4}-\d\d-\d\d)(?:@(.+))?")


def chosen_wacc(methodology: Methodology, rows: list[Any], choice: Choice) -> tuple[str, Point] | None:
    """With its description. None if those rows of `wacc` lack it."""
    basis, (service, term, percentile, measure) = choice.basis or "prescribed", choice.of(methodology)
    for row in (row for row in rows if (row.service, row.term_years, row.basis) == (service, term, basis)):
        label = f"{methodology.name} as at {row.as_at}, {service}, {term:g} years, {basis}"
        point = under(methodology, Point(parameters_of(row), percentile, measure))
        return f"{label}, {measure}, percentile {percentile:g}", point
    return None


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
    return _side(workspace, reference, methodology_name, Choice(basis, service, term, percentile, measure))[:2]


class Side(NamedTuple):
    """One of two WACCs that are compared."""

    label: str
    point: Point
    debt_years: tuple[Any, ...]


def compare(
    workspace: Workspace, first: str, second: str, methodology_name: str | None, choice: Choice
) -> tuple[Side, Side, list[str]]:
    """Two WACCs, and which years of a trailing cost of debt differ between them."""
    before, after = (_side(workspace, reference, methodology_name, choice) for reference in (first, second))
    return before, after, changed_years(before.debt_years, after.debt_years)


def _side(workspace: Workspace, reference: str, methodology_name: str | None, choice: Choice) -> Side:
    methodology, tables = results_of(workspace, reference, methodology_name)
    service, term = choice.service or methodology.main_service, choice.term or methodology.main_term
    if found := chosen_wacc(methodology, records(tables["wacc"]), choice):
        return Side(*found, debt_years(tables, term))
    raise RegwaccError(f"{reference} has no {choice.basis} WACC for {service} at {term:g} years. Its findings say why.")


def debt_years(tables: Results, term: float) -> tuple[Any, ...]:
    """The years of a trailing cost of debt, if there is one."""
    return tuple(rows_where(tables["cost_of_debt_years"], term_years=term)) if "cost_of_debt_years" in tables else ()


def determined_wacc(
    workspace: Workspace, name: str | None, service: str | None, percentile: float | None, measure: Measure
) -> tuple[Point | None, list[str]]:
    """A WACC for a calculator, if a determination is named, with what must be said of it."""
    if not name:
        return None, []
    label, point = wacc_point(workspace, name, service=service, percentile=percentile, measure=measure)
    methodology, tables = results_of(workspace, name, None)
    findings = records(tables["findings"])
    doubts = [f"warning: {f.message}" for f in findings if f.check_name == "simulated_data" or f.severity == "error"]
    doubts += [f"warning: It rests on unconfirmed values of {methodology.name}."] * bool(methodology.unconfirmed)
    return point, [*doubts, f"WACC from {name} is {point.wacc_pct:.4f}%: {label}."]


def parts_and_total(before: Point, after: Point) -> list[Part]:
    return [*attribute(before, after), Part("total", before.wacc_pct, after.wacc_pct, after.wacc_pct - before.wacc_pct)]


def results_of(workspace: Workspace, reference: str, methodology_name: str | None) -> tuple[Methodology, Results]:
    """Those of a determination's name, a DATE, or DATE@METHODOLOGY."""
    if not (dated := DATED.fullmatch(reference)):
        frozen = open_determination(workspace, reference)
        return frozen.methodology, frozen.tables
    try:
        as_at = date.fromisoformat(dated[1])
    except ValueError:
        raise RegwaccError(f"{dated[1]} is not a day in the calendar. Correct it.") from None
    with workspace.read() as connection:
        calculation = published(workspace, connection, as_at, dated[2] or methodology_name).calculation
        return calculation.methodology, published_tables(connection, calculation)
