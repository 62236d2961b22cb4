"""A short document of paragraphs, tables and charts, written once and saved as a web page or for Word."""

import io
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any, NamedTuple

from ..model.methodology import Methodology
from .text.formatting import printable

SIMULATED = "simulated: These figures come from simulated data, and describe no real market or firm."


class Document(NamedTuple):
    title: str
    subtitle: str
    notices: Sequence[str]  # what a reader must know before any figure
    blocks: Sequence[Any]  # text blocks and charts
    footer: str
    stamp: str = ""  # what each page and picture must say, if it is seen alone
    headline: Sequence[tuple[str, str]] = ()  # figures, each with its label


def standing_notices(methodology: Methodology, is_simulated: bool) -> list[str]:
    notices = [SIMULATED] if is_simulated else []
    if methodology.unconfirmed:
        notices.append("unconfirmed: Some of the settings have not been checked against the regulator's text.")
    return notices


def as_page(document: Document) -> bytes:
    """One file, which needs no network."""
    from .html.page import render

    return render("document.html", document=document, is_simulated="SIMULATED" in document.stamp).encode()


def as_word(document: Document) -> bytes:
    from .paper.styles import new_document
    from .paper.writing import Writer, add_text

    word = new_document()
    about = word.core_properties
    about.title, about.author, about.last_modified_by, about.comments = printable(document.title), "", "", ""
    about.created = about.modified = datetime.now(UTC)
    word.sections[0].header.paragraphs[0].add_run(document.stamp, "Warning")
    add_text(word.sections[0].footer.paragraphs[0], document.footer)
    writer = Writer(word, document.stamp)
    writer.paragraph(document.title, "Title")
    writer.paragraph(document.subtitle, "Subtitle")
    for notice in document.notices:
        writer.paragraph(notice, "Notice", can_mark=True)
    writer.headline(document.headline)
    writer.write(document.blocks)
    word.save(file := io.BytesIO())
    return file.getvalue()
