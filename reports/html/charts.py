"""The report's charts, each as an SVG picture. A chart with nothing to show is None."""

from dataclasses import replace
from typing import Any, get_args

import numpy as np
import pandas as pd
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

from ...model.methodology import Measure
from ...transforms.debt_methods import adopted_tables
from ...transforms.equity.period_betas import compared_frequencies, long_run_beta
from ...transforms.wacc.formulas import wacc
from ...transforms.wacc.table import parameters_of
from ..history import NOT_FROZEN, over_time, wacc_over_time, wacc_title
from ..snapshot import Snapshot
from ..text.explain_periods import beta_status, frequency_name, prescribed_betas
from ..text.formatting import fixed, printable
from ..text.sensitivities import sensitivity_rows
from ..text.summary import MEASURES
from .bond_charts import bond_premiums, government_curve
from .drawing import AMBER, GREY, NAVY, PLUM, TEAL, Chart, Point, finished, legend_beside, new_figure, styled
from .reference_chart import reference_points
from .trailing_chart import cost_of_debt_years


def _line(axes: Any, values: pd.Series, colour: str, label: str, **style: Any) -> None:
    if values.notna().any():
        is_alone = values.notna() & values.shift(1).isna() & values.shift(-1).isna()
        axes.plot(
            values.index, values.astype(float), color=colour, label=label, marker=".", markevery=list(is_alone), **style
        )
        locator = AutoDateLocator()
        axes.xaxis.set(major_locator=locator, major_formatter=ConciseDateFormatter(locator))


def history(snapshot: Snapshot) -> Chart | None:
    methodology = snapshot.methodology
    if snapshot["earlier_risk_free_rates"].empty and snapshot["earlier_debt_premiums"].empty:
        return None
    figure, panels = new_figure(3.8, 2)
    for axes, (table, title) in zip(panels, adopted_tables(methodology).items(), strict=True):
        rates = over_time(snapshot, table, term_years=methodology.main_term)
        is_proxy = rates.reindex(columns=["basis"])["basis"].astype("str").str.endswith("_curve", na=False)
        is_proxy &= not (table == "risk_free_rates" and methodology.risk_free.curve_is_prescribed)
        _line(axes, rates["adopted_pct"], NAVY, "adopted")
        _line(axes, rates["estimate_pct"], TEAL, "estimate", linestyle=":")
        for mark, colour, marker, is_marked in (
            ("proxy", AMBER, "x", is_proxy),
            ("judged", PLUM, "D", rates["adopted_by"] == "judgement"),
        ):
            if is_marked.any():
                axes.scatter(
                    rates.index[is_marked],
                    rates["adopted_pct"][is_marked],
                    12,
                    colour,
                    marker=marker,
                    linewidths=0.7,
                    label=mark,
                    zorder=3,
                )
        axes.set_title(f"{title.capitalize()} (%)", loc="left")
    for axes in panels:
        if axes.has_data():
            _shade_unfrozen(axes, snapshot)
            legend_beside(axes)
    return finished(figure, f"The {methodology.main_term:g}-year rates at each date that has been run.")


def wacc_history(snapshot: Snapshot) -> Chart | None:
    methodology = snapshot.methodology
    if not snapshot.rows("earlier_wacc", is_main=True):
        return None
    figure, axes = new_figure()
    for basis, colour, dashes in (("prescribed", NAVY, "-"), ("estimated", TEAL, "--")):
        _line(axes, wacc_over_time(snapshot, basis), colour, basis, linestyle=dashes)
    axes.set_title(wacc_title(snapshot), loc="left")
    _shade_unfrozen(axes, snapshot)
    legend_beside(axes)
    caption = f"The {methodology.main_term:g}-year WACC for {methodology.main_service} at each date that has been run."
    return finished(figure, caption)


def _shade_unfrozen(axes: Any, snapshot: Snapshot) -> None:
    days, half_month = pd.to_datetime(list(snapshot.unfrozen_dates)), pd.Timedelta(days=15.5)
    spans = days.to_series().groupby((days.to_series().diff() > 2 * half_month).cumsum())
    for number, (_, span) in enumerate(spans):
        label = None if number else NOT_FROZEN
        axes.axvspan(span.min() - half_month, span.max() + half_month, color="#fdf2e0", zorder=0, label=label)


def _prescribed_lines(axes: Any, snapshot: Snapshot) -> None:
    services: dict[tuple[float, str], list[str]] = {}
    for name, beta in prescribed_betas(snapshot).items():
        services.setdefault((beta, beta_status(snapshot, name)), []).append(name)
    for number, ((beta, mark), names) in enumerate(services.items()):
        label, dashes = f"{', '.join(names)} ({mark})", ("--", ":", "-.")[number % 3]
        axes.axhline(beta, color="black", linestyle=dashes, linewidth=0.9, label=label)


def period_betas(snapshot: Snapshot) -> Chart | None:
    settings = snapshot.methodology.beta
    rows = [r for r in snapshot.rows("period_betas", sector="all") if r.years_before in settings.compare_years_before]
    if len(last_dates := sorted({row.last_date for row in rows})) < 2:
        return None
    figure, axes = new_figure()
    frequencies, points = compared_frequencies(settings), []
    width = 0.7 / len(frequencies)
    for number, (frequency, colour) in enumerate(zip(frequencies, (NAVY, TEAL, PLUM, GREY), strict=False)):
        label, shift = frequency_name(frequency), (number - (len(frequencies) - 1) / 2) * width
        bars = [
            Point(
                last_dates.index(r.last_date) + shift,
                r.asset_beta,
                f"{label}: {fixed(r.asset_beta, 4)}, {r.n_firms} firms",
            )
            for r in rows
            if r.frequency == frequency
        ]
        axes.bar([bar.x for bar in bars], [bar.y for bar in bars], width, color=colour, label=label)
        points += bars
    if (mean := long_run_beta(snapshot["period_betas"], settings)) is not None:
        axes.axhline(mean, color=AMBER, label=f"mean of all windows, {fixed(mean)}")
    _prescribed_lines(axes, snapshot)
    axes.set_xticks(range(len(last_dates)), [f"{day:%b\n%Y}" for day in last_dates])
    axes.set(xlabel="End of the window", ylabel="Asset beta")
    axes.grid(axis="x", visible=False)
    legend_beside(axes)
    caption = (
        f"The whole sample's asset beta in each {settings.window_years:g}-year window, beside the prescribed beta."
    )
    return finished(figure, caption, points)


def rolling_betas(snapshot: Snapshot) -> Chart | None:
    methodology, frequencies = snapshot.methodology, snapshot.methodology.beta.estimate_from
    if snapshot["earlier_sample_betas"].empty:
        return None
    figure, axes = new_figure()
    sectors = sorted({*snapshot["earlier_sample_betas"]["sector"], *snapshot["sample_betas"]["sector"]} - {"all"})
    for number, sector in enumerate(["all", *sectors]):
        by_frequency = pd.concat(
            [over_time(snapshot, "sample_betas", sector=sector, frequency=f)["asset_beta"] for f in frequencies],
            axis=1,
            sort=True,
        )
        colour = (NAVY, TEAL, AMBER, PLUM, GREY)[number % 5]
        _line(
            axes,
            by_frequency.mean(axis=1, skipna=False),
            colour,
            f"{printable(sector)} (estimated)",
            linewidth=2 if sector == "all" else 1,
        )
    _prescribed_lines(axes, snapshot)
    _shade_unfrozen(axes, snapshot)
    axes.set(ylabel="Asset beta")
    legend_beside(axes)
    return finished(
        figure,
        f"Rolling {methodology.beta.window_years:g}-year asset betas by sector: the mean of"
        f" {' and '.join(frequencies)} estimates.",
    )


def wacc_by_leverage(snapshot: Snapshot) -> Chart | None:
    if not (main := snapshot.rows("wacc", is_main=True)):
        return None
    p, leverages = parameters_of(main[0]), np.arange(0, 81, 2)
    figure, axes = new_figure(2.6)
    for measure, colour in zip(get_args(Measure), (NAVY, TEAL), strict=True):
        line = [
            wacc(replace(p, leverage_pct=float(leverage), equity_beta_step=0), measure).mid_pct
            for leverage in leverages
        ]
        axes.plot(leverages, line, color=colour, label=MEASURES[measure])
    axes.axvline(p.leverage_pct, color="black", linestyle="--", linewidth=0.9, label=f"prescribed {p.leverage_pct:g}%")
    axes.set(xlabel="Leverage (%)", ylabel="Mid-point WACC (%)")
    legend_beside(axes)
    return finished(
        figure,
        f"Prescribed WACC for {main[0].service} if only leverage changed. The cost of debt is held, and"
        " the equity beta is unrounded.",
    )


def sensitivities(snapshot: Snapshot) -> Chart | None:
    rows = [
        row
        for row in sensitivity_rows(snapshot.tables)
        if row.unrounded_wacc_change_pct is not None and row.topic != "base"
    ]
    if not rows:
        return None
    figure, axes = new_figure(0.17 * len(rows) + 0.6)
    changes = [row.unrounded_wacc_change_pct * 100 for row in rows]
    axes.barh(range(len(rows)), changes, color=[NAVY if change > 0 else TEAL for change in changes])
    axes.set_yticks(range(len(rows)), [printable(f"{row.topic}: {row.choice}") for row in rows])
    axes.axvline(0, color="black", linewidth=0.7)
    axes.set(xlabel="Change in the estimated WACC (basis points)", ylim=(len(rows) - 0.4, -0.6))
    axes.grid(axis="y", visible=False)
    return finished(figure, "What each choice is worth, with the equity beta unrounded.")


def draw_all(snapshot: Snapshot) -> dict[str, Chart | None]:
    drawings = (
        wacc_history,
        history,
        government_curve,
        bond_premiums,
        cost_of_debt_years,
        rolling_betas,
        period_betas,
        wacc_by_leverage,
        sensitivities,
        reference_points,
    )
    with styled():
        return {draw.__name__: draw(snapshot) for draw in drawings}
