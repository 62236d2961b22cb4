"""Blocks as Word paragraphs, tables and figures. Users' text only ever goes into the text of a run."""

import io
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm

from ..html.drawing import Chart, picture
from ..text.blocks import MARKED_COLUMNS, Block, Bullets, Formula, Heading, Table
from ..text.formatting import is_numeric, printable
from .styles import TABLE, WIDTH_MM

_WARNING = re.compile(r"(?i:projection|unconfirmed|simulated|draft)(?=:)|(unconfirmed|simulated|missing|error)\b")
LETTER_MM, CAPITAL_MM, MARGIN_MM, BOLD = 1.75, 2.2, 3, 1.12  # enough for a wide stand-in, where Arial is absent
LONGEST_WORD, SHORT_TABLE = 24, 20


def add_text(paragraph: Any, text: str, can_mark: bool = False) -> None:
    if can_mark and (mark := _WARNING.match(text)):
        paragraph.add_run(mark[0], "Warning")
        text = text[mark.end() :]
    paragraph.add_run(printable(text))


def add_field(paragraph: Any, code: str, shown: str) -> None:
    field = OxmlElement("w:fldSimple", {qn("w:instr"): code})
    field.append(paragraph.add_run(shown)._r)
    paragraph._p.append(field)


def _width(text: str) -> float:
    return sum(CAPITAL_MM if letter.isupper() or letter in "mw%" else LETTER_MM for letter in text)


def column_widths(table: Table) -> list[float]:
    """In millimetres. Each has room for its longest word, and what is left goes to those that would wrap."""
    least, wanted = [], []
    for name, *cells in zip(table.columns, *table.rows, strict=True):
        words = [_width(word[:LONGEST_WORD]) for text in cells for word in text.split()]
        least.append(max([0, *words, *(_width(word) * BOLD for word in name.split())]) + MARGIN_MM)
        wanted.append(max(least[-1], *(_width(text[:50]) + MARGIN_MM for text in cells)))
    if sum(least) < WIDTH_MM < sum(wanted):
        share = (WIDTH_MM - sum(least)) / (sum(wanted) - sum(least))
        return [low + (high - low) * share for low, high in zip(least, wanted, strict=True)]
    widths = least if sum(least) >= WIDTH_MM else wanted
    return [width * WIDTH_MM / sum(widths) for width in widths]


class Writer:
    """It numbers the captions. `stamp` goes on each table and figure, since they get pasted elsewhere."""

    def __init__(self, document: Any, stamp: str) -> None:
        self.document, self.stamp, self.heading = document, stamp, ""
        self.counts: Counter[str] = Counter()
        # Looking a style up by name, for each of a thousand cells, takes seconds.
        self.style_ids = {style.name: style.style_id for style in document.styles}
        page = document.sections[-1]
        has_size = None not in (page.page_width, page.left_margin, page.right_margin)
        self.width_mm = (page.page_width - page.left_margin - page.right_margin) / Mm(1) if has_size else WIDTH_MM

    def paragraph(self, text: str, style: str = "Normal", can_mark: bool = False) -> Any:
        add_text(paragraph := self.document.add_paragraph(style=style), text, can_mark)
        return paragraph

    def headline(self, figures: Sequence[tuple[str, str]]) -> None:
        """Large figures side by side, each over its label."""
        if not figures:
            return
        table = self.document.add_table(2, len(figures), TABLE)
        for column, texts in zip(table.columns, figures, strict=True):
            for cell, text, style in zip(column.cells, texts, ("Key Figure", "Table Text"), strict=True):
                cell.paragraphs[0].style = style
                add_text(cell.paragraphs[0], text)
        self.paragraph("", "After Table")

    def write(self, blocks: Iterable[Block | Chart]) -> None:
        for block in blocks:
            match block:
                case Heading(text):
                    self.heading = text
                    self.paragraph(text, "Heading 1")
                case Formula(lines):
                    self.paragraph("\n".join(lines), "Formula")
                case Bullets(items):
                    for item in items:
                        if "List Bullet" in self.style_ids:
                            self.paragraph(item, "List Bullet", can_mark=True)
                        else:  # a house template need not have it
                            self.paragraph(f"\N{BULLET} {item}")
                case Table():
                    self._table(block)
                case Chart():
                    run = self.paragraph("", "Figure").add_run()
                    shape = run.add_picture(
                        io.BytesIO(picture(block, "png", self.stamp)), Mm(min(self.width_mm, WIDTH_MM) - 10)
                    )
                    shape._inline.docPr.set("descr", printable(block.caption))
                    self._caption("Figure", block.caption)
                case _:
                    self.paragraph(block)

    def _caption(self, kind: str, text: str) -> Any:
        self.counts[kind] += 1
        paragraph = self.paragraph(f"{kind} ", "Caption")
        add_field(paragraph, f"SEQ {kind} \\* ARABIC", str(self.counts[kind]))
        add_text(paragraph, f". {text}")
        return paragraph

    def _table(self, block: Table) -> None:
        if not block.rows:
            return
        caption = self._caption("Table", block.caption or self.heading)
        caption.paragraph_format.keep_with_next = True
        if self.stamp:
            caption.add_run(f" [{self.stamp}]", "Warning")
        table = self.document.add_table(0, len(block.columns), TABLE)
        table.autofit = False
        for column, width in zip(table.columns, column_widths(block), strict=True):
            column.width = Mm(width * self.width_mm / WIDTH_MM)
        is_number = [is_numeric(cells) for cells in zip(*block.rows, strict=True)]
        for number, texts in enumerate([block.columns, *block.rows]):
            row, is_header = table.add_row(), number == 0
            is_brief = max(map(len, texts)) < 1000  # a longer row may not fit on one page
            for flag in ["w:cantSplit"] * is_brief + ["w:tblHeader"] * is_header:
                row._tr.get_or_add_trPr().append(OxmlElement(flag))
            for cell, text, name, is_right in zip(row.cells, texts, block.columns, is_number, strict=True):
                [paragraph] = cell.paragraphs
                style = "Table Heading" if is_header else "Table Number" if is_right else "Table Text"
                paragraph._p.style = self.style_ids[style]
                if is_header and is_right:
                    paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
                if is_header or (is_brief and number < len(block.rows) < SHORT_TABLE):
                    paragraph.paragraph_format.keep_with_next = True
                add_text(paragraph, text, name in MARKED_COLUMNS)
        self.paragraph("", "After Table")
