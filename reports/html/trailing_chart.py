"""The chart of a trailing cost of debt: each year's rate, and their average."""

from ..snapshot import Snapshot
from ..text.formatting import fixed
from .drawing import AMBER, GREY, NAVY, PLUM, Chart, Point, finished, legend_beside, new_figure

BARS = {"curves": ("from the curves", NAVY), "judgement": ("entered", PLUM), "transition": ("transition", GREY)}


def cost_of_debt_years(snapshot: Snapshot) -> Chart | None:
    term = snapshot.methodology.main_term
    if not (years := snapshot.rows("cost_of_debt_years", term_years=term)):
        return None
    figure, axes = new_figure()
    for basis, (label, colour) in BARS.items():
        if own := [year for year in years if year.basis == basis]:
            axes.bar([y.year_end.year for y in own], [y.rate_pct for y in own], 0.65, color=colour, label=label)
    for rate in snapshot.rows("cost_of_debt_rates", term_years=term):
        if rate.estimate_pct is not None:
            axes.axhline(rate.estimate_pct, color=AMBER, label=f"trailing average, {fixed(rate.estimate_pct)}%")
        if rate.adopted_by == "judgement":
            axes.axhline(rate.adopted_pct, color=PLUM, linestyle="--", label=f"judged, {fixed(rate.adopted_pct)}%")
    axes.set_xticks([year.year_end.year for year in years][:: len(years) // 16 + 1])
    axes.set(xlabel=f"Year to {years[-1].year_end.day} {years[-1].year_end:%B}", ylabel="Yield (%)")
    axes.grid(axis="x", visible=False)
    legend_beside(axes)
    points = [Point(y.year_end.year, y.rate_pct, f"Year to {y.year_end}: {fixed(y.rate_pct, 4)}%") for y in years]
    return finished(
        figure, f"The {term:g}-year cost of debt in each year of the average, before issuance costs.", points
    )
