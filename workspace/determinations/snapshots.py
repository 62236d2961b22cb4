"""Gathering everything about one date, for an explanation, a report or a determination."""

import logging
from datetime import date

from ...model.errors import RegwaccError
from ...model.frames import Results
from ...model.methodology import Methodology
from ...model.workings import RECORDS
from ...reports.snapshot import Snapshot
from ...reports.text.blocks import Block
from ...reports.text.explain import explain, find_topic
from ...sources.settings.config import read_config
from ...sources.settings.methodologies import locate, resolve
from ...sql.database import Connection
from ...sql.frames import select
from ...sql.inputs import next_position
from ...sql.lineage import count_by_file
from ...sql.results import read_history
from ...transforms.audit.lineage import earlier_year_judgements, list_rows, prices_used, rows_used
from ...transforms.calculation import Calculation, working_tables
from ...transforms.equity.sensitivities import sensitivities
from ...transforms.verification.recomputing import registers
from ..results.choosing import as_it_stands
from ..results.current import published, published_tables
from ..results.problems import with_problems
from ..results.staleness import stale_history
from ..store.approvals import recorded_approvals, with_approvals
from ..store.folder import Workspace
from ..store.registered import open_determination
from .later_history import with_later_history

log = logging.getLogger("regwacc")


def with_workings(connection: Connection, calculation: Calculation, results: Results) -> Results:
    """One date's results with their workings, the registers and judgements behind them, their files and history."""
    [as_at], methodology = calculation.dates, calculation.methodology
    tables = results | working_tables(calculation) | registers(calculation.inputs, methodology, as_at)
    rows, prices = rows_used(tables, list_rows(calculation)), prices_used(tables["returns"])
    in_force = f"SELECT {', '.join(RECORDS['loads'].columns)} FROM store.loads WHERE withdrawn_at IS NULL ORDER BY 1"
    records = {"loads": select(connection, in_force), "sources": count_by_file(connection, rows, prices)}
    records["earlier_year_judgements"] = earlier_year_judgements(calculation)
    return tables | records | read_history(connection, methodology, as_at)


def citations(workspace: Workspace, methodology: Methodology, given: str | None) -> dict[str, str]:
    """From the file that gives exactly these settings. Empty if that is gone."""
    for source in filter(None, [given, *read_config(workspace.config).methodologies, methodology.name]):
        if locate(source, workspace.root) and (found := resolve(source, workspace.root)).methodology == methodology:
            return found.sources
    return {}


def _is_meant(workspace: Workspace, given: str, methodology: Methodology) -> bool:
    return given == methodology.name or as_it_stands(workspace, methodology.name, given) == methodology


def snapshot(
    workspace: Workspace,
    as_at: date | None = None,
    determination: str | None = None,
    methodology_name: str | None = None,
    is_for_page: bool = False,
    shows_history: bool = False,
) -> Snapshot:
    """A frozen determination; or a date's published results, which must still follow from the inputs.

    Sensitivities take seconds to work out, and history to check. A page shows both, and a workbook only history.
    """
    if determination and as_at:
        raise RegwaccError("Give a date or a determination, not both.")
    shows_history |= is_for_page
    if determination:
        frozen = open_determination(workspace, determination)
        frozen = with_approvals(frozen, recorded_approvals(workspace, frozen.name))
        if methodology_name and not _is_meant(workspace, methodology_name, frozen.methodology):
            log.warning(
                f"warning: {frozen.name} is shown as frozen, under {frozen.methodology.name}, not {methodology_name}."
            )
        return with_later_history(workspace, frozen) if shows_history else frozen
    with workspace.read() as connection:
        run, calculation = published(workspace, connection, as_at, methodology_name)
        [as_at], methodology, inputs = calculation.dates, calculation.methodology, calculation.inputs
        history = stale_history(workspace, connection, inputs, methodology.name, as_at) if shows_history else []
        results = with_problems(published_tables(connection, calculation), history, [as_at])
        tables = with_workings(connection, calculation, results)
        position = next_position(connection) - 1
    if is_for_page:
        tables |= sensitivities(inputs, methodology, as_at, results, calculation.betas)
    cited = citations(workspace, methodology, methodology_name) if is_for_page else {}
    return Snapshot(as_at, methodology, tables, run.run_at, run.program_version, position, citations=cited)


def explanation(
    workspace: Workspace,
    parameter: str,
    as_at: date | None = None,
    determination: str | None = None,
    methodology_name: str | None = None,
    term: float | None = None,
) -> list[Block]:
    find_topic(parameter)  # to refuse a wrong one before the slow part
    return explain(snapshot(workspace, as_at, determination, methodology_name), parameter, term)
