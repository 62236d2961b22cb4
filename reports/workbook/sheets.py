"""A worksheet as one table, whose cells can refer to each other before anything is written."""

import io
import math
from collections.abc import Sequence
from datetime import date
from typing import Any, NamedTuple

import xlsxwriter
from xlsxwriter.utility import xl_col_to_name

HEADER_ROW = 3
FORMATS = {
    "text": "@",
    "date": "yyyy-mm-dd",
    "rate": "0.0000",
    "return": "0.0000%",
    "money": "#,##0",
    "whole": "0",
    "plain": "General",
}
TABS = {"results": "#1b3a5c", "inputs": "#e0a800", "workings": "#8a949e", "about": "#11807f", "history": "#11807f"}


class Input(NamedTuple):
    """A cell that the reader may change. None leaves it blank."""

    value: Any


class Live(NamedTuple):
    """A formula, with our own result stored for programs that do not calculate.

    In `formula`, [key] stands for the cell in that column of the same row.
    """

    formula: str
    value: Any


class LineChart(NamedTuple):
    title: str
    dates: str  # the key of that column
    lines: list[str]


class Sheet:
    def __init__(self, name: str, role: str, note: str, /, **columns: tuple[str, str]) -> None:
        """Each column is its header and its kind of number."""
        self.name, self.role, self.note, self.columns = name, role, note, columns
        self.letters = {key: xl_col_to_name(position) for position, key in enumerate(columns)}
        self.rows: list[dict[str, Any]] = []
        self.chart: LineChart | None = None
        self.pictures: list[bytes] = []  # PNG files, set side by side

    def add(self, **cells: Any) -> int:
        self.rows.append(cells)
        return len(self.rows) - 1

    def cell(self, row: int, key: str) -> str:
        return f"'{self.name}'!${self.letters[key]}${row + HEADER_ROW + 1}"

    def span(self, rows: Sequence[int], key: str) -> str:
        """From the first of the rows to the last, which must be together."""
        return f"{self.cell(rows[0], key)}:${self.letters[key]}${rows[-1] + HEADER_ROW + 1}"


def write_sheets(sheets: Sequence[Sheet], title: str, header_text: str = "", footer_text: str = "") -> bytes:
    """The last two are printed on every page, and are never a user's text: Excel reads codes in them."""
    with xlsxwriter.Workbook(file := io.BytesIO(), {"in_memory": True}) as book:
        book.set_properties({"title": title})
        marked = {"font_color": "#0000ff", "bg_color": "#fff8dc"}
        styles = {
            (kind, is_input): book.add_format({"num_format": code} | (marked if is_input else {}))
            for kind, code in FORMATS.items()
            for is_input in (False, True)
        }
        heading = book.add_format({"bold": True, "font_size": 13, "font_color": TABS["results"]})
        header = {"bold": True, "font_color": "white", "bg_color": TABS["results"], "text_wrap": True, "valign": "top"}
        headers = {
            is_text: book.add_format(header | {"align": "left" if is_text else "right"}) for is_text in (False, True)
        }
        for sheet in (sheet for sheet in sheets if sheet.rows or sheet.role == "results"):
            page = book.add_worksheet(sheet.name)
            page.set_tab_color(TABS[sheet.role])
            page.write_string(
                0,
                0,
                f"{sheet.name} ({sheet.role}). {title}"
                if sheet.role in ("inputs", "workings")
                else f"{sheet.name}. {title}",
                heading,
            )
            page.write_string(1, 0, sheet.note)
            page.freeze_panes(HEADER_ROW, 0)
            page.set_row(HEADER_ROW - 1, 46)
            page.set_landscape()
            page.set_paper(9)  # A4
            page.fit_to_pages(1, 0)
            page.repeat_rows(HEADER_ROW - 1)
            page.set_header(f"&C{header_text}" * bool(header_text))
            page.set_footer(f"&L{footer_text}" * bool(footer_text) + "&R&P")
            if sheet.chart:
                page.insert_chart(HEADER_ROW + 1, len(sheet.columns) + 1, _chart(book, sheet, sheet.chart))
            for n, png in enumerate(sheet.pictures):
                page.insert_image(HEADER_ROW, 12 * n, f"chart{n}.png", {"image_data": io.BytesIO(png)})
            for column, (key, (label, kind)) in enumerate(sheet.columns.items()):
                page.write_string(HEADER_ROW - 1, column, label, headers[kind == "text"])
                longest = max((len(row[key]) for row in sheet.rows if isinstance(row.get(key), str)), default=0)
                page.set_column(column, column, min(max(longest + 2, 17 if kind == "money" else 12), 110))
                for number, row in enumerate(sheet.rows):
                    cell = row.get(key)
                    if isinstance(cell, Live):
                        formula = cell.formula
                        for other, letter in sheet.letters.items() if "[" in formula else ():
                            formula = formula.replace(f"[{other}]", f"{letter}{number + HEADER_ROW + 1}")
                        cell = cell._replace(formula=formula.replace(f"'{sheet.name}'!", ""))
                    _write(page, number + HEADER_ROW, column, cell, styles, kind)
    return file.getvalue()


def _chart(book: Any, sheet: Sheet, lines: LineChart) -> Any:
    chart, rows = book.add_chart({"type": "line"}), range(len(sheet.rows))
    for key, colour in zip(lines.lines, (TABS["results"], TABS["history"]), strict=False):
        chart.add_series(
            {
                "name": sheet.columns[key][0],
                "categories": f"={sheet.span(rows, lines.dates)}",
                "values": f"={sheet.span(rows, key)}",
                "line": {"color": colour, "width": 1.75},
                "marker": {"type": "circle", "size": 3, "fill": {"color": colour}, "border": {"color": colour}},
            }
        )
    chart.set_title({"name": lines.title, "name_font": {"size": 11}})
    chart.set_x_axis({"date_axis": True, "num_format": "mmm yyyy"})
    chart.set_y_axis({"num_format": "0.00", "major_gridlines": {"visible": True, "line": {"color": "#e6e9ec"}}})
    chart.set_legend({"position": "bottom"})
    chart.set_size({"width": 720, "height": 380})
    return chart


def _write(page: Any, row: int, column: int, cell: Any, styles: dict[tuple[str, bool], Any], kind: str) -> None:
    """Each type by its own call, so that text is never taken for a formula, a number or a link."""
    value = cell.value if isinstance(cell, Input | Live) else cell
    value = None if isinstance(value, float) and math.isnan(value) else value
    style = styles["date" if isinstance(value, date) else kind, isinstance(cell, Input)]
    if isinstance(cell, Live):
        page.write_formula(row, column, f"={cell.formula}", style, "" if value is None else value)
    elif isinstance(value, str):
        page.write_string(row, column, value, style)
    elif isinstance(value, date):
        page.write_datetime(row, column, value, style)
    elif value is not None:
        page.write_number(row, column, float(value), style)
    elif isinstance(cell, Input):
        page.write_blank(row, column, None, style)
