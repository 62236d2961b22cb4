"""The outlook's grid and its years, as values in a workbook."""

from ..workbook.sheets import Sheet, write_sheets
from .words import Outlook, grid, sentences

KINDS = {"as_at": "date", "known_to": "date", "methodology": "text", "status": "text", "revenue_change": "money"}


def outlook_workbook(outlook: Outlook) -> bytes:
    columns, rows = grid(outlook)
    kinds = {name: KINDS.get(name, "plain" if "shift" in name else "rate") for name in columns}
    note = "A projection, not a result. These are values: run `regwacc outlook` again to change them."
    shifts = Sheet("Grid", "results", note, **{name: (name, kinds[name]) for name in columns})
    for row in rows:
        shifts.add(**dict(zip(columns, row, strict=True)))
    years = Sheet(
        "Years",
        "about",
        "The windows of the debt premium or the cost of debt, with no shift.",
        last_day=("Ends", "date"),
        status=("Status", "text"),
        known_share=("Share known", "rate"),
        rate_pct=("Per cent", "rate"),
        weight=("Weight", "rate"),
    )
    for year in reversed(outlook.projection.debt.years):
        years.add(**year._asdict())
    notes = Sheet("Notes", "about", "", text=("What to bear in mind", "text"))
    for text in (*sentences(outlook), *outlook.notes):
        notes.add(text=text)
    return write_sheets([shifts, years, notes], f"{outlook.title} ({outlook.stamp})", outlook.stamp)
