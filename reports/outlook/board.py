"""One page for a board: the projected WACC beside the one in force, how the projection has moved, and the grid."""

from collections.abc import Mapping
from datetime import date

from matplotlib.dates import DateFormatter, MonthLocator, date2num

from ...transforms.outlook.projection import OutlookRow
from ..document import Document, standing_notices
from ..html.drawing import AMBER, NAVY, Chart, Point, finished, legend_beside, new_figure, styled
from ..text.blocks import Table
from ..text.formatting import fixed, in_words
from .words import Outlook, change_bp, money, sentences

NOTICED = ("It rests on simulated", "It rests on unconfirmed", "The market is known only")  # the page says these itself


def board_page(outlook: Outlook, drift: Mapping[date, float]) -> Document:
    """`drift` has the projected WACC as it stood on earlier days."""
    methodology = outlook.projection.methodology
    notices = ["projection: This is what would follow if markets stay as they are. It is not a determination."]
    notices += standing_notices(methodology, outlook.is_simulated)
    doubts = [note.removeprefix("warning: ") for note in outlook.notes if note.startswith("warning: ")]
    doubts = [doubt for doubt in doubts if not doubt.startswith(NOTICED)]
    with styled():
        chart = _drift_chart(outlook, drift)
    blocks = [*sentences(outlook), *filter(None, [chart]), _grid_table(outlook)]
    if doubts:
        blocks.append(
            f"The analyst was given {len(doubts)} warning(s) about the data. Ask about them before relying on this."
        )
    footer = f"From market data to {in_words(outlook.projection.known_to)}. {methodology.caveat}".strip()
    subtitle = methodology.title or methodology.name
    return Document(outlook.title, subtitle, notices, blocks, footer, outlook.stamp, _headline(outlook))


def _headline(outlook: Outlook) -> list[tuple[str, str]]:
    if not (point := outlook.point):
        return []
    figures = [(f"{fixed(point.wacc_pct)}%", f"Projected, as at {in_words(outlook.projection.as_at)}")]
    if in_force := outlook.in_force:
        figures.append((f"{fixed(in_force.point.wacc_pct)}%", f"In force, as at {in_words(in_force.as_at)}"))
        figures.append((f"{change_bp(point, in_force.point):+d}", "Change, in basis points"))
    return figures


def _drift_chart(outlook: Outlook, drift: Mapping[date, float]) -> Chart | None:
    if len(drift) < 2:
        return None
    figure, axes = new_figure(2.0)
    axes.plot(list(drift), list(drift.values()), color=NAVY, marker="o", markersize=3.5, label="projected")
    if outlook.in_force:
        axes.axhline(outlook.in_force.point.wacc_pct, color=AMBER, linestyle="--", label="in force")
    axes.xaxis.set(major_locator=MonthLocator(interval=1 + len(drift) // 8), major_formatter=DateFormatter("%b %Y"))
    axes.set(ylabel="WACC (%)", xlabel="As the market stood on")
    axes.margins(y=0.2)
    axes.ticklabel_format(axis="y", useOffset=False)
    legend_beside(axes)
    points = [Point(float(date2num(day)), wacc, f"{in_words(day)}: {fixed(wacc)}%") for day, wacc in drift.items()]
    return finished(figure, "How the projection has moved, month by month.", points)


def _grid_table(outlook: Outlook) -> Table:
    """Down the side, moves in all rates; across, moves in the premium."""
    by_shifts = {(row.shift_bp, row.premium_shift_bp): row for row in outlook.rows}
    shifts, premium_shifts = (sorted({pair[n] for pair in by_shifts}) for n in (0, 1))

    def cells(row: OutlookRow) -> list[str]:
        change = outlook.revenue_change(row)
        return [f"{fixed(row.wacc_pct)}%", *([] if change is None else [money(outlook, change, "+")])]

    columns = ["Interest rates"]
    for shift in premium_shifts:
        premium = "" if premium_shifts == [0] else f", premium {_move(shift)}"
        columns += [f"WACC{premium}", *(["Revenue a year"] if outlook.revenue else [])]
    rows = [
        [_move(shift).capitalize(), *(text for other in premium_shifts for text in cells(by_shifts[shift, other]))]
        for shift in shifts
    ]
    caption = "If markets move now and then stay there."
    if outlook.revenue:
        caption += f" Revenue is the change from {'the WACC in force' if outlook.in_force else 'unchanged markets'}."
    return Table(columns, rows, caption)


def _move(shift_bp: float) -> str:
    return f"{'up' if shift_bp > 0 else 'down'} {abs(shift_bp):g} basis points" if shift_bp else "unchanged"
