"""The charts of the government curve and of the premiums. A real market has too many bonds to label each."""

import textwrap
from itertools import cycle
from typing import Any

import numpy as np

from ...transforms.debt.fitted_curve import fitted_bonds, premium_on_curve
from ..snapshot import Snapshot
from ..text.formatting import fixed, printable
from .drawing import AMBER, GREY, NAVY, PLUM, TEAL, Chart, Point, finished, legend_beside, new_figure

FADED = "#b9c1c9"
CATEGORIES = {
    "a": (NAVY, "o"),
    "b": (TEAL, "s"),
    "c": (AMBER, "^"),
    "d": (PLUM, "D"),
    "e": (GREY, "v"),
    None: (GREY, "x"),
}
NAMED_COLOURS = (NAVY, TEAL, AMBER, PLUM, "#a32020", "#4d7c0f", "#2f7fd1", "#6b4f2a")
NAMED_ROLES = ("evidence", "floor", "ceiling", "anomalous")


def _reach(snapshot: Snapshot, needed: list[float]) -> float:
    """The longest maturity shown. Thirty-year bonds would squeeze the terms into a corner."""
    return max([2 * max(snapshot.methodology.terms), *needed]) + 0.5


def _beyond(n_hidden: int, reach: float) -> str:
    return f" Beyond {reach:.1f} years, {n_hidden} more {'is' if n_hidden == 1 else 'are'} not shown." * bool(n_hidden)


def government_curve(snapshot: Snapshot) -> Chart | None:
    if not (curve := snapshot.rows("government_curve")):
        return None
    rates = [rate for rate in snapshot.rows("risk_free_rates") if rate.estimate_pct is not None]
    is_bonds = snapshot.rows("risk_free_rates", term_years=snapshot.methodology.main_term)[0].basis == "bonds"
    longer = [row.remaining_years for row in curve if row.remaining_years > max(snapshot.methodology.terms)]
    reach = _reach(snapshot, longer[:1])
    shown = [row for row in curve if row.remaining_years <= reach]
    figure, axes = new_figure()
    years, yields = [row.remaining_years for row in shown], [row.yield_pct for row in shown]
    axes.plot(years, yields, "o-", color=NAVY, markersize=3, linewidth=0.8, label="bonds" if is_bonds else "tenors")
    for rate, marker in zip(rates, cycle("DsP^Xv"), strict=False):
        label = f"{rate.term_years:g} years: {fixed(rate.estimate_pct)}"
        axes.scatter(rate.term_years, rate.estimate_pct, 40, AMBER, marker=marker, zorder=3, label=label)
    axes.set(xlabel="Years to maturity", ylabel="Mean yield (%)")
    legend_beside(axes)
    caption = "The government curve over the window, and the rate interpolated at each term."
    points = [Point(row.remaining_years, row.yield_pct, f"{row.name}: {fixed(row.yield_pct, 3)}%") for row in shown]
    return finished(figure, caption + _beyond(len(curve) - len(shown), reach), points)


def _points(issuer: Any, bonds: list[Any]) -> list[Point]:
    """An issuer's bonds, shortest first; or its supplied spread."""
    own = [(bond, bond.bond_id) for bond in bonds if bond.issuer.casefold() == issuer.issuer.casefold()]
    about = f"{issuer.issuer}, {issuer.rating or 'unrated'}, {issuer.role}"
    return sorted(
        Point(
            row.remaining_years,
            row.premium_pct,
            f"{name} ({about}): {fixed(row.premium_pct)}% at {row.remaining_years:.1f} years",
        )
        for row, name in (own if issuer.basis == "bonds" else [(issuer, "Supplied spread")])
    )


def _draw_named(axes: Any, issuer: Any, points: list[Point], colour: str, is_labelled: bool) -> None:
    name = textwrap.shorten(printable(issuer.issuer).lstrip("_"), 60, placeholder="...")
    label = (
        textwrap.fill(f"{name} ({issuer.rating}): {issuer.role} {fixed(issuer.premium_pct)}", 38)
        if is_labelled
        else None
    )
    years, premiums = [point.x for point in points], [point.y for point in points]
    marker = CATEGORIES[issuer.category][1]
    axes.plot(years, premiums, color=colour, marker=marker, markersize=4, linewidth=0.9, label=label, zorder=3)
    axes.scatter(issuer.remaining_years, issuer.premium_pct, 110, facecolors="none", edgecolors=colour, zorder=4)


def _draw_fitted(axes: Any, snapshot: Snapshot, reach: float) -> None:
    """Only between the bonds that it was fitted to."""
    methodology = snapshot.methodology
    for fit in snapshot.rows("fitted_premiums", term_years=methodology.main_term):
        register = {bond.bond_id: bond for bond in snapshot.rows("bonds")}
        excluded = {issuer.issuer.casefold() for issuer in snapshot.rows("issuer_premiums", role="excluded")}
        bonds = fitted_bonds(snapshot.rows("bond_premiums"), register, excluded, methodology.debt_premium)
        lives = [bond.remaining_years for bond in bonds]
        years = np.linspace(min(lives), min(max(lives), reach), 80)
        label = f"fitted {fit.rating} curve {fixed(fit.premium_pct)}\n(a cross-check)"
        axes.plot(years, premium_on_curve(fit._asdict(), years), color=GREY, linewidth=2.2, alpha=0.7, label=label)


def bond_premiums(snapshot: Snapshot) -> Chart | None:
    term = snapshot.methodology.main_term
    if not (issuers := snapshot.rows("issuer_premiums", term_years=term)):
        return None
    bonds = snapshot.rows("bond_premiums")
    named = [issuer for role in NAMED_ROLES for issuer in issuers if issuer.role == role]
    ends = {bond_id for issuer in named for bond_id in (issuer.lower_bond_id, issuer.upper_bond_id)}
    reach = _reach(snapshot, [row.remaining_years for row in (*named, *(b for b in bonds if b.bond_id in ends))])
    every = {issuer.issuer: _points(issuer, bonds) for issuer in issuers}
    shown = {name: [point for point in points if point.x <= reach] for name, points in every.items()}

    figure, axes = new_figure(3.4)
    for number, (issuer, colour) in enumerate(zip(named, cycle(NAMED_COLOURS), strict=False)):
        # Past the colours, further evidence goes unlabelled, but a bound never does.
        is_labelled = number < len(NAMED_COLOURS) or issuer.role in ("floor", "ceiling")
        _draw_named(axes, issuer, shown[issuer.issuer], colour if is_labelled else GREY, is_labelled)
    if others := [point for issuer in issuers if issuer not in named for point in shown[issuer.issuer]]:
        axes.scatter([p.x for p in others], [p.y for p in others], 12, FADED, linewidths=0, label="other issuers")
    _draw_fitted(axes, snapshot, reach)
    for rate in snapshot.rows("debt_premiums", term_years=term):
        how = {"judgement": " (judged)", "methodology": " (prescribed)"}.get(rate.adopted_by, "")
        label = f"adopted {fixed(rate.adopted_pct)}{how}"
        axes.axhline(rate.adopted_pct, color="black", linestyle="--", linewidth=0.9, label=label)
        for name, value, dashes in (("floor", rate.floor_pct, ":"), ("ceiling", rate.ceiling_pct, "-.")):
            if value is not None:
                axes.axhline(value, color=GREY, linestyle=dashes, linewidth=0.9, label=f"{name} {fixed(value)}")
    axes.axvline(term, color=GREY, linewidth=0.6)
    axes.set(xlabel="Years to maturity", ylabel="Premium (%)")
    legend_beside(axes)
    points = [point for own in shown.values() for point in own]
    caption = "Each bond's premium over government yields. A ring marks the premium that stands for an issuer."
    caption += _beyond(sum(map(len, every.values())) - len(points), reach)
    return finished(figure, caption, points)
