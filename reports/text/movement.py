"""What moved, since the determination or the date that a report is compared with."""

from datetime import date
from typing import Any

from ...model.periods import add_years
from ...transforms.wacc.attribution import Point, point_of, under
from ..snapshot import Baseline, Snapshot
from .blocks import Block, Heading
from .explain_trailing import changed_years
from .formatting import fixed, in_words
from .summary import change_table

RATES = {"risk_free_rates": "risk-free rate", "debt_premiums": "debt premium"}


def _point(snapshot: Snapshot, waccs: list[Any]) -> Point | None:
    return under(snapshot.methodology, point_of(waccs[0], snapshot.methodology.main_measure)) if waccs else None


def main_point(snapshot: Snapshot) -> Point | None:
    return _point(snapshot, snapshot.rows("wacc", is_main=True))


def from_history(snapshot: Snapshot, day: date) -> Baseline:
    waccs = [row for row in snapshot.rows("earlier_wacc", is_main=True) if row.as_at == day]
    estimates = {name: r.estimate_pct for name in RATES for r in snapshot.rows(f"earlier_{name}") if r.as_at == day}
    note = "That date was run after the freeze, so its figures are not frozen." * (day in snapshot.unfrozen_dates)
    years = tuple(year for year in snapshot.rows("earlier_cost_of_debt_years") if year.as_at == day)
    return Baseline(day, _point(snapshot, waccs), estimates, note, years)


def baseline(snapshot: Snapshot) -> Baseline | None:
    """The one chosen; or else a year before; or the last date with a main WACC; or the last with either rate."""
    if snapshot.against:
        return snapshot.against
    dates = [row.as_at for row in snapshot.rows("earlier_wacc", is_main=True)] if main_point(snapshot) else []
    dates = dates or [row.as_at for name in RATES for row in snapshot.rows(f"earlier_{name}")]
    year_before = add_years(snapshot.as_at, -1)
    return from_history(snapshot, year_before if year_before in dates else max(dates)) if dates else None


def movement_heading(snapshot: Snapshot, then: Baseline) -> str:
    return f"{'What moved since' if then.as_at < snapshot.as_at else 'Compared with'} {in_words(then.as_at)}"


def what_moved(snapshot: Snapshot) -> list[Block]:
    if not (then := baseline(snapshot)):
        return [Heading("What moved"), "There is no earlier date to compare with."]
    blocks: list[Block] = [Heading(movement_heading(snapshot, then)), *filter(None, [then.note])]
    sentences, now = [], main_point(snapshot)
    if then.point and now:
        blocks.append(change_table(then.point, now) if then.point != now else "No parameter of the main WACC moved.")
    else:
        sentences.append("That date has no main WACC." if now else "This date has no main WACC.")
    for name, label in RATES.items():
        for rate in snapshot.rows(name, term_years=snapshot.methodology.main_term):
            if rate.basis != "implied" and None not in (both := (then.estimates.get(name), rate.estimate_pct)):
                sentences.append(f"The estimate of the {label} went from {fixed(both[0], 3)}% to {fixed(both[1], 3)}%.")
    sentences += changed_years(
        then.debt_years, snapshot.rows("cost_of_debt_years", term_years=snapshot.methodology.main_term)
    )
    return [*blocks, *filter(None, [" ".join(sentences)])]
