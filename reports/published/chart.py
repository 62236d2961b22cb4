"""The published page's chart of the main WACC over time."""

import pandas as pd
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter, date2num

from ..html.drawing import AMBER, NAVY, Chart, Point, finished, new_figure, styled
from ..text.formatting import fixed, in_words
from .overview import Standing


def history_chart(standing: Standing) -> Chart | None:
    """None with fewer than two figures. The line breaks at a month that has none."""
    rows = [row for row in standing.history if row.has_wacc]
    if len(rows) < 2:
        return None
    waccs = pd.Series({pd.Timestamp(row.as_at): standing.main_pct(row) for row in rows})
    waccs = waccs.reindex(waccs.index.union(pd.date_range(rows[0].as_at, rows[-1].as_at, freq="MS")))
    with styled():
        figure, axes = new_figure(2.3)
        figure.set_figwidth(5.6)  # so that a phone can read its labels
        axes.plot(waccs.index, waccs, color=NAVY, marker="o", markersize=2.5)
        if stale := [row for row in rows if row.is_stale]:
            days, values = [row.as_at for row in stale], [standing.main_pct(row) for row in stale]
            axes.plot(days, values, "x", color=AMBER, label="out of date")
            axes.legend()
        locator = AutoDateLocator(minticks=2, maxticks=7)
        axes.xaxis.set(major_locator=locator, major_formatter=ConciseDateFormatter(locator))
        axes.set(ylabel="WACC (%)")
        axes.ticklabel_format(axis="y", useOffset=False)
        points = [
            Point(float(date2num(day)), wacc, f"{in_words(day)}: {fixed(wacc)}%")
            for day, wacc in zip([row.as_at for row in rows], waccs.dropna(), strict=True)
        ]
        return finished(figure, "The main WACC over time.", points)
