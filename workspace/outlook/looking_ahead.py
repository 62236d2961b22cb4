"""The command `outlook`: the projection, what it is compared with, its effect on revenue, and its files."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from itertools import product
from pathlib import Path

from ...model.errors import OptionError, RegwaccError
from ...model.frames import Inputs, records
from ...model.kinds import BUILDING_BLOCKS
from ...model.periods import ONE_DAY, add_years, month_starts
from ...reports.outlook.words import InForce, Outlook, Revenue
from ...sources.options import ReadOptions
from ...sources.settings.methodologies import supposing
from ...sql.inputs import OF_FIRMS, read_inputs
from ...transforms.outlook.doubts import doubts_about
from ...transforms.outlook.projection import Projection, government_span, project
from ...transforms.revenue.allowed_revenue import building_blocks, financing_of
from ...transforms.shifts import Shifts
from ...transforms.wacc.choice import Choice
from ..calculators.shape import Table, check_opening_assets, read_table
from ..determinations.baselines import earlier_determinations
from ..determinations.comparing import chosen_wacc
from ..results.choosing import methodologies
from ..results.problems import simulated_data
from ..store.folder import Workspace
from ..store.safe_writes import write_whole
from ..whatif.trials import Trial, adoption_notes, check_adoptions, judged, year_dates

BOARD_SHIFTS_BP = (-100.0, -50.0, 0.0, 50.0, 100.0)  # for a page, if none are given
FURTHEST_YEARS = 30


def look_ahead(
    workspace: Workspace,
    as_at: date,
    known_to: date | None,
    trial: Trial,
    methodology_name: str | None,
    choice: Choice,
    revenue: Table | None = None,
    out: Path | None = None,
) -> Outlook:
    """A file is written only if there is a WACC to show."""
    if out and out.suffix.lower() not in (".html", ".docx", ".xlsx"):
        raise RegwaccError(f"--out {out.name}: end the name in .html or .docx for the page, or .xlsx for the grid.")
    methodology = methodologies(workspace, [methodology_name] if methodology_name else [])[0]
    methodology = supposing(methodology, trial.settings, workspace.root) if trial.settings else methodology
    check_adoptions(trial, methodology)
    with workspace.read() as connection:
        inputs, is_simulated = read_inputs(connection, without=OF_FIRMS), bool(simulated_data(connection))
    term = choice.of(methodology).term
    inputs, _ = judged(inputs, trial, methodology.name, as_at, term, year_dates(methodology, as_at))
    last_known = known_to or government_span(inputs, methodology)[1]
    if as_at > add_years(last_known, FURTHEST_YEARS):
        raise OptionError(f"--as-at {as_at} is over {FURTHEST_YEARS} years after {last_known}. Check both dates.")
    projection = project(inputs, methodology, as_at, last_known, choice)

    before = min(as_at, projection.market.unknown_from + ONE_DAY) if known_to else as_at
    in_force = _in_force(workspace, projection, before, is_simulated)
    pairs = list(product(trial.shifts_bp or [0.0], trial.premium_shifts_bp or [0.0]))
    is_page = out is not None and out.suffix.lower() != ".xlsx"
    page_pairs = list(product(trial.shifts_bp or BOARD_SHIFTS_BP, trial.premium_shifts_bp or [0.0])) if is_page else []
    notes = [f"error: {lack}" for lack in projection.lacks]
    notes += [*doubts_about(projection, pairs, date.today()), *adoption_notes(trial, methodology)]
    notes += ["warning: It rests on simulated data."] if is_simulated else []
    notes += [f"warning: It rests on unconfirmed values of {methodology.name}."] if methodology.unconfirmed else []
    changes = None
    if revenue is not None:
        changes, said = _revenue(revenue, projection, in_force, [(0.0, 0.0), *pairs, *page_pairs])
        notes += said
    rows, supposed = [projection.row(*pair) for pair in pairs], [*trial.settings, *trial.adoptions]
    outlook = Outlook(projection, rows, in_force, changes, is_simulated, notes, supposed)
    if out and outlook.point:
        shown = outlook._replace(rows=[projection.row(*pair) for pair in page_pairs or pairs])
        write_whole(out, _as_file(shown, out.suffix.lower(), inputs, choice))
    return outlook


def _in_force(workspace: Workspace, projection: Projection, before: date, is_simulated: bool) -> InForce | None:
    """For the same service, term and measure, at the percentile that it used."""
    ours, (service, term, percentile, measure) = projection.methodology, projection.chosen
    choice = Choice(None, service, term, None if percentile == ours.percentile_of(service) else percentile, measure)
    found = earlier_determinations(workspace, ours, before, is_simulated)
    for frozen in sorted(found, key=lambda one: one.as_at, reverse=True):
        has_service = service in frozen.methodology.services
        if has_service and (wacc := chosen_wacc(frozen.methodology, records(frozen["wacc"]), choice)):
            return InForce(str(frozen.name), frozen.as_at, wacc[1])
    return None


def _revenue(
    path: Table, projection: Projection, in_force: InForce | None, pairs: Sequence[tuple[float, float]]
) -> tuple[Revenue, list[str]]:
    """Each side has its own cost of debt, and so its own tax allowance."""
    part, notes = read_table(path, [BUILDING_BLOCKS], ReadOptions())
    assets, changes = float(part.frame["opening_assets"].iloc[0]), {}
    if not (base := in_force.point if in_force else projection.under().point):
        return Revenue(changes, assets), notes
    before = building_blocks(part.frame, financing_of(base))
    check_opening_assets(part, before["opening_assets"], "capex and inflation")
    for shift_bp, premium_shift_bp in pairs:
        if point := projection.under(Shifts(shift_bp / 100, premium_shift_bp / 100)).point:
            after = building_blocks(part.frame, financing_of(point))
            changes[shift_bp, premium_shift_bp] = float((after["revenue"] - before["revenue"]).mean())
    against = f"determination {in_force.name}" if in_force else "the projection with no shift"
    notes.append(
        f"revenue_change is the mean over the {len(before)} year(s) of {part.label}, against {against}. The vanilla"
        " WACC and the cost of debt both move, so the tax allowance does too."
    )
    return Revenue(changes, assets), notes


def _as_file(outlook: Outlook, suffix: str, inputs: Inputs, choice: Choice) -> bytes:
    if suffix == ".xlsx":
        from ...reports.outlook.workbook import outlook_workbook

        return outlook_workbook(outlook)
    from ...reports.document import as_page, as_word
    from ...reports.outlook.board import board_page

    page = board_page(outlook, _drift(outlook.projection, inputs, choice))
    return as_page(page) if suffix == ".html" else as_word(page)


def _drift(latest: Projection, inputs: Inputs, choice: Choice) -> dict[date, float]:
    """The same projection as it stood at each month end of the past year, where there was one, and as it stands."""
    last_day = min(latest.known_to, latest.as_at)
    points = {}
    for month in month_starts(add_years(last_day, -1), last_day):
        with suppress(RegwaccError):  # the data had not begun
            points[month - ONE_DAY] = (
                project(inputs, latest.methodology, latest.as_at, month - ONE_DAY, choice).under().point
            )
    points[last_day] = latest.under().point
    return {day: point.wacc_pct for day, point in points.items() if point}
