"""An empty A4 document with the paper's styles. All formatting is in them, so a house template can replace it."""

from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Mm, Pt, RGBColor

WIDTH_MM = 170
INK, NAVY, QUIET, RED = "1C242C", "1B3A5C", "56616C", "A32020"
TABLE = "Decision Table"
BUILT_IN = ("Normal", "Title", "Subtitle", "Heading 1", "Caption", "Header", "Footer")
# Points of size, space before and space after; colour; bold.
_PARAGRAPHS = {
    "Normal": (10, 0, 6, INK, False),
    "Title": (20, 0, 4, NAVY, True),
    "Subtitle": (11, 0, 6, QUIET, False),
    "Heading 1": (13, 14, 4, NAVY, True),
    "Key Figure": (18, 3, 1, NAVY, True),
    "Caption": (9, 6, 4, NAVY, True),
    "Header": (8, 0, 0, QUIET, False),
    "Footer": (8, 0, 0, QUIET, False),
    "Notice": (10, 0, 6, INK, False),
    "Note": (8.5, 4, 4, QUIET, False),
    "Formula": (8, 2, 8, INK, False),
    "Figure": (10, 6, 0, INK, False),
    "After Table": (3, 0, 2, INK, False),
    "Table Text": (8, 1.5, 1.5, INK, False),
    "Table Number": (8, 1.5, 1.5, INK, False),
    "Table Heading": (8, 1.5, 1.5, NAVY, True),
}
_TABLE_STYLE = f"""
<w:style {nsdecls("w")} w:type="table" w:customStyle="1" w:styleId="DecisionTable">
  <w:name w:val="{TABLE}"/><w:basedOn w:val="TableNormal"/>
  <w:tblPr>
    <w:tblBorders>
      <w:top w:val="single" w:sz="8" w:color="{NAVY}"/><w:bottom w:val="single" w:sz="8" w:color="{NAVY}"/>
      <w:insideH w:val="single" w:sz="4" w:color="D9DEE3"/>
    </w:tblBorders>
    <w:tblCellMar><w:left w:w="70" w:type="dxa"/><w:right w:w="70" w:type="dxa"/></w:tblCellMar>
  </w:tblPr>
  <w:tblStylePr w:type="firstRow"><w:tcPr><w:shd w:val="clear" w:color="auto" w:fill="E9EFF6"/></w:tcPr></w:tblStylePr>
</w:style>
"""


def add_missing_styles(document: Any) -> None:
    """Each takes its typeface from the document's own Normal."""
    styles, present = document.styles, {style.name for style in document.styles}
    for name in (name for name in _PARAGRAPHS if name not in present):
        style = styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH, builtin=name in BUILT_IN)
        style.base_style = None if name == "Normal" else styles["Normal"]
        _set_style(style)
    if "Warning" not in present or styles["Warning"].type != WD_STYLE_TYPE.CHARACTER:
        if "Warning" in present:
            styles["Warning"].name = "House Warning"
        warning = styles.add_style("Warning", WD_STYLE_TYPE.CHARACTER)
        warning.style_id, warning.font.bold, warning.font.color.rgb = "PaperWarning", True, RGBColor.from_string(RED)
    if TABLE not in present:
        styles.element.append(parse_xml(_TABLE_STYLE))


def _set_style(style: Any) -> None:
    size, before, after, colour, is_bold = _PARAGRAPHS[style.name]
    font, layout = style.font, style.paragraph_format
    font.size, font.bold, font.italic, font.color.rgb = Pt(size), is_bold, False, RGBColor.from_string(colour)
    layout.space_before, layout.space_after, layout.line_spacing = Pt(before), Pt(after), 1.05
    if style.name == "Table Number":
        layout.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    if style.name in ("Figure", "Heading 1"):
        layout.keep_with_next = True
    if style.name == "Formula":
        font.name, layout.keep_together = "Courier New", True


def new_document() -> Any:
    document: Any = docx.Document()
    page, styles = document.sections[0], document.styles
    page.page_width, page.page_height = Mm(210), Mm(297)
    page.left_margin = page.right_margin = Mm((210 - WIDTH_MM) / 2)
    page.top_margin = page.bottom_margin = Mm(22)
    for name in _PARAGRAPHS.keys() & {style.name for style in styles}:
        _set_style(styles[name])
    add_missing_styles(document)
    for name in _PARAGRAPHS:
        styles[name].element.get_or_add_rPr()._remove_rFonts()  # the theme's font would win over a named one
        styles[name].font.name = "Courier New" if name == "Formula" else "Arial"
    for language in styles.element.iter(qn("w:lang")):
        language.set(qn("w:val"), "en-NZ")
    # The library's template would open in Word's compatibility mode.
    for setting in document.settings.element.iter(qn("w:compatSetting")):
        if setting.get(qn("w:name")) == "compatibilityMode":
            setting.set(qn("w:val"), "15")
    return document
