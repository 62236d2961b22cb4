"""What a change would do to the WACC. Nothing is stored."""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from ...model.errors import OptionError, RegwaccError
from ...model.findings import bearing_of
from ...model.frames import Inputs, Results, listing, records
from ...model.methodology import Methodology
from ...model.periods import price_span, risk_free_date
from ...reports.snapshot import rows_where
from ...reports.text.findings import finding_lines
from ...reports.text.formatting import fixed
from ...sources.options import ReadOptions
from ...sources.settings.methodologies import supposing
from ...sql.database import Connection, copy_warehouse, writing
from ...sql.inputs import OF_FIRMS, read_inputs
from ...transforms.calculation import calculate
from ...transforms.checks.samples import check_sample_names
from ...transforms.debt_methods import adopted_tables
from ...transforms.estimate import estimate
from ...transforms.shifts import NO_SHIFTS, Shifts
from ...transforms.wacc.attribution import Part, Point
from ..determinations.comparing import Choice, chosen_wacc, parts_and_total
from ..results.choosing import methodologies
from ..store.folder import Workspace
from ..store.registered import open_determination
from .trials import Trial, adoption_notes, check_adoptions, each_value, is_only_about_rates, judged, year_dates

UNMOVED = 1e-9


class Tried(NamedTuple):
    label: str  # of the WACC that is compared
    before: Point
    afters: dict[str, Point | None]  # under each listed value, or under no name. None: there would be no such WACC
    notes: list[str]

    @property
    def rows(self) -> list[Part]:
        """As `diff` gives them; or, for a list of values, the WACC under each."""
        if after := self.afters.get(""):
            return parts_and_total(self.before, after)
        was, waccs = self.before.wacc_pct, {name: one.wacc_pct if one else None for name, one in self.afters.items()}
        return [Part(name or "total", was, now, None if now is None else now - was) for name, now in waccs.items()]  # type: ignore[arg-type]


class _Run(NamedTuple):
    methodology: Methodology
    results: Results

    def point(self, choice: Choice) -> Point | None:
        found = chosen_wacc(self.methodology, records(self.results["wacc"]), choice)
        return found[1] if found else None


def _run(inputs: Inputs, methodology: Methodology, as_at: date, shifts: Shifts = NO_SHIFTS) -> _Run:
    """The findings are those of the market as it is, since a shift is no fault in the data."""
    check_sample_names(methodology, inputs.comparators)
    results = estimate(inputs, methodology, [as_at], is_brief=True)
    if any(shifts):
        shifted = calculate(inputs, methodology, [as_at], shifts=shifts).figures
        results |= {name: shifted[name] for name in ("wacc", "risk_free_rates", "debt_premiums", "cost_of_debt_rates")}
    return _Run(methodology, results)


def _shift_notes(run: _Run, shifts: Shifts, as_at: date, term: float) -> Iterator[str]:
    """What a shift leaves where it is."""
    methodology = run.methodology
    moves_debt = shifts.corporate_pct if methodology.cost_of_debt.is_trailing else shifts.premium_pct
    for (table, name), is_shifted in zip(
        adopted_tables(methodology).items(), (shifts.rate_pct, moves_debt), strict=True
    ):
        rates = rows_where(run.results[table], term_years=term) if is_shifted else []
        if rates and rates[0].adopted_by != "estimate":
            yield f"warning: The {name} is set by a {rates[0].adopted_by}, so the shift does not move it."
        elif rates and table != "risk_free_rates":
            years = rows_where(run.results["trailing_premiums"], term_years=term)
            years = sorted(years, key=lambda year: year.year_as_at) or sorted(
                rows_where(run.results["cost_of_debt_years"], term_years=term), key=lambda year: year.year_end
            )
            if years and years[-1].basis == "judgement":
                yield f"warning: The latest year's {name} is entered by a judgement, so the shift does not move it."
            elif years:
                yield f"Of the {len(years)} years in the average {name}, the shift moves only the latest year's yields."
    if shifts.rate_pct and (fixed_at := risk_free_date(methodology, as_at)) < as_at:
        yield f"The risk-free rate was fixed as at {fixed_at}, so the shift does not move it."


def whatif(
    workspace: Workspace,
    trial: Trial,
    as_at: date | None = None,
    determination: str | None = None,
    methodology_name: str | None = None,
    choice: Choice = Choice(),  # noqa: B008 (immutable)
) -> Tried:
    """Both sides are estimated now, from the loaded inputs or from those that a determination had."""
    trials = each_value(trial)
    with _start(workspace, trial, as_at, determination, methodology_name) as (connection, methodology, day, frozen):
        supposed = {name: supposing(methodology, one.settings, workspace.root) for name, one in trials.items()}
        spans = [price_span(one, [day], is_in_depth=False) for one in (methodology, *supposed.values())]
        inputs = changed = read_inputs(connection, min(spans))
        notes = _load(workspace, connection, trial)
        if trial.files:
            changed = read_inputs(connection, min(spans))
    if choice.basis != "estimated" and is_only_about_rates(inputs, trial):
        inputs = changed = replace(inputs, **{kind: getattr(inputs, kind).iloc[:0] for kind in OF_FIRMS})
    afters = {}
    for name, one in trials.items():
        check_adoptions(one, supposed[name])
        term = choice.term or supposed[name].main_term
        given, left_out = judged(changed, one, methodology.name, day, term, year_dates(supposed[name], day))
        afters[name] = _run(given, supposed[name], day, one.shifts)
        notes += adoption_notes(one, supposed[name])
        notes += _shift_notes(afters[name], one.shifts, day, term)
        notes += [f"This is {listing(left_out)}."] * bool(left_out)
    base = _run(inputs, methodology, day)
    choice = choice._replace(basis=choice.basis or _basis_that_moves(base, list(afters.values()), choice))
    if not (found := chosen_wacc(methodology, records(base.results["wacc"]), choice)):
        why = finding_lines([f for f in records(base.results["findings"]) if f.check_name.endswith("_missing")], 1)
        raise RegwaccError("\n- ".join([f"As at {day} there is no such {choice.basis} WACC to change.", *why]))
    if frozen is not None and (was := _Run(methodology, frozen).point(choice)) and _moves(was, found[1]):
        notes.append(
            f"It was frozen at {was.wacc_pct:.4f}%. This starts from today's figure; `regwacc verify` says why."
        )
    notes += [f"warning: Both sides rest on unconfirmed values of {methodology.name}."] * bool(methodology.unconfirmed)
    for name, after in afters.items():
        notes += [f"{name}: {note}" if name else note for note in _remarks(base, after, choice)]
    points = {name: after.point(choice) for name, after in afters.items()}
    return Tried(*found, points, list(dict.fromkeys(notes)))


@contextmanager
def _start(
    workspace: Workspace, trial: Trial, as_at: date | None, determination: str | None, methodology_name: str | None
) -> Iterator[tuple[Connection, Methodology, date, Results | None]]:
    """The inputs to start from. If files are to be loaded, it is into a copy outside the workspace."""
    with ExitStack() as stack:
        if determination:
            from ..determinations.verifying import as_it_was

            frozen = open_determination(workspace, determination)
            if as_at not in (None, frozen.as_at) or methodology_name:
                raise OptionError(
                    f"{frozen.name} has its own date and methodology. Leave out --as-at and --methodology."
                )
            yield stack.enter_context(as_it_was(workspace, frozen))[0], frozen.methodology, frozen.as_at, frozen.tables
            return
        if as_at is None:
            raise OptionError("Give --as-at, or a --determination to start from.")
        methodology = methodologies(workspace, [methodology_name] if methodology_name else [])[0]
        if trial.files:
            copy = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "trial.duckdb"
            copy_warehouse(workspace.latest, workspace.spare, copy)
            yield stack.enter_context(writing(copy)), methodology, as_at, None
        else:
            yield stack.enter_context(workspace.read()), methodology, as_at, None


def _load(workspace: Workspace, connection: Connection, trial: Trial) -> list[str]:
    if not trial.files:
        return []
    from ..inputs import loading

    options, paths = ReadOptions(), [one for one in trial.files if isinstance(one, Path)]
    files = loading.incoming_files(paths, options, loading.import_profiles(workspace))
    files += [loading.incoming_frame(one, options) for one in trial.files if isinstance(one, pd.DataFrame)]
    notes = []
    for report in loading.load_all(loading.Loader(None, connection), files):
        new, revised = (sum(count[name] for count in report.counts) for name in ("n_new", "n_revised"))
        notes.append(" ".join([f"{report.name} would add {new:,} row(s) and revise {revised:,}.", *report.notes]))
    return notes


def _moves(before: Point | None, after: Point | None) -> bool:
    return abs(before.wacc_pct - after.wacc_pct) > UNMOVED if before and after else bool(before) != bool(after)


def _basis_that_moves(base: _Run, afters: list[_Run], choice: Choice) -> str:
    """Prescribed, unless the change touches only the parameters of the estimated basis."""

    def is_touched(basis: str) -> bool:
        was = base.point(choice._replace(basis=basis))
        return bool(was) and any(after.point(choice._replace(basis=basis)) != was for after in afters)

    return "estimated" if not is_touched("prescribed") and is_touched("estimated") else "prescribed"


def _remarks(base: _Run, after: _Run, choice: Choice) -> Iterator[str]:
    """What the table does not show: estimates before rounding, other WACCs, and doubts that the change would raise."""
    term = choice.term or after.methodology.main_term
    for table, name in adopted_tables(after.methodology).items():
        both = [row for run in (base, after) for row in rows_where(run.results[table], term_years=term)]
        if len(both) == 2 and len(shown := dict.fromkeys(fixed(row.estimate_pct, 4) or "none" for row in both)) == 2:
            is_held = both[0].adopted_pct == both[1].adopted_pct
            yield f"The estimate of the {name} goes from {' to '.join(shown)}{'; the adopted rate holds' * is_held}."
    if base.point(choice) == after.point(choice):
        was = {row[1:5]: (row.vanilla_pct, row.post_tax_pct) for row in records(base.results["wacc"])}
        moved = [r for r in records(after.results["wacc"]) if was.get(r[1:5]) != (r.vanilla_pct, r.post_tax_pct)]
        others = listing(dict.fromkeys(f"{row.service} at {row.term_years:g} years ({row.basis})" for row in moved), 4)
        yield (
            f"Others would move: {others}. Choose one with --service, --term or --basis."
            if others
            else "No WACC moves."
        )
    known = {(one.check_name, one.subject, one.severity) for one in records(base.results["findings"])}
    bearings = ("main_wacc", "other_terms", *["estimated_wacc"] * (choice.basis == "estimated"))
    new: list[Any] = [
        one
        for one in records(after.results["findings"])
        if (one.check_name, one.subject, one.severity) not in known
        and one.severity != "info"
        and bearing_of(one) in bearings
    ]
    yield from finding_lines(new, 1)
