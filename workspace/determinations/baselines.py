"""Choosing what a report's "What moved" compares with."""

import logging
from datetime import date

from ...model.errors import RegwaccError
from ...model.frames import Results, records
from ...model.methodology import Methodology
from ...reports.snapshot import Baseline, Snapshot, rows_where
from ...reports.text.movement import RATES, from_history
from ..store.folder import Workspace
from ..store.frozen import determination_folders, read_determination
from ..store.registered import require_registered
from .comparing import DATED, Choice, chosen_wacc, debt_years, results_of

log = logging.getLogger("regwacc")


def named_baseline(workspace: Workspace, source: Snapshot, reference: str, methodology_name: str | None) -> Baseline:
    """A determination's name, a DATE, or DATE@METHODOLOGY. A date in the report's own history is taken from there."""
    for row in source.rows("earlier_wacc", is_main=True):
        if str(row.as_at) == reference:
            return from_history(source, row.as_at)
    methodology, tables = results_of(workspace, reference, methodology_name or source.methodology.name)
    what = "a run that is not frozen" if DATED.fullmatch(reference) else f"determination {reference}"
    if not (found := _baseline(source, methodology, tables, what)):
        raise RegwaccError(
            f"--against {reference}: it has no WACC to compare with. Name another date or determination."
        )
    return found


def determination_before(workspace: Workspace, source: Snapshot) -> Baseline | None:
    for frozen in earlier_determinations(workspace, source.methodology, source.as_at, source.is_simulated):
        if found := _baseline(source, frozen.methodology, frozen.tables, f"determination {frozen.name}"):
            return found
    return None


def earlier_determinations(workspace: Workspace, ours: Methodology, as_at: date, is_simulated: bool) -> list[Snapshot]:
    """Latest first: those under the same methodology, and then others for the same service and currency."""
    found = []
    for folder in determination_folders(workspace.determinations):
        try:
            frozen = read_determination(folder)
            theirs = frozen.methodology
            is_alike = (theirs.currency, theirs.main_service) == (ours.currency, ours.main_service)
            if frozen.as_at < as_at and is_alike and frozen.is_simulated == is_simulated:
                found.append(require_registered(workspace, folder, frozen))
        except RegwaccError as error:
            log.warning(f"warning: {error} Until then nothing is compared with it.")
    return sorted(found, key=lambda one: (one.methodology.name == ours.name, one.as_at, one.made_at), reverse=True)


def _baseline(source: Snapshot, methodology: Methodology, tables: Results, what: str) -> Baseline | None:
    """For the report's own service and term, if the other has them."""
    ours, rows = source.methodology, records(tables["wacc"])
    service = ours.main_service if ours.main_service in methodology.services else methodology.main_service
    term = ours.main_term if ours.main_term in methodology.terms else methodology.main_term
    if not (found := chosen_wacc(methodology, rows, Choice(service=service, term=term))):
        return None
    estimates = {
        name: row.estimate_pct for name in RATES for row in rows_where(tables[name], term_years=ours.main_term)
    }
    note = f"The comparison is with {what}: {found[0]}."
    doubts = {
        "Its data is simulated.": (tables["findings"]["check_name"] == "simulated_data").any(),
        "It rests on unconfirmed values.": methodology.unconfirmed,
    }
    note = " ".join([note, *(text for text, applies in doubts.items() if applies)])
    differences = {
        "That was under another methodology.": methodology.name != ours.name,
        "That was for another service or term.": (service, term) != (ours.main_service, ours.main_term),
        "That was in another currency.": methodology.currency != ours.currency,
        "That rests on simulated data.": doubts["Its data is simulated."] and not source.is_simulated,
        "That rests on unconfirmed settings.": methodology.unconfirmed and not ours.unconfirmed,
    }
    cautions = tuple(text for text, applies in differences.items() if applies)
    years = debt_years(tables, ours.main_term)
    return Baseline(rows[0].as_at, found[1], estimates, note, years, what.startswith("determination"), cautions)
