"""The decision paper: a few pages in sentences, and on request the evidence as appendices."""

import io
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ..document import standing_notices
from ..html.bond_charts import bond_premiums
from ..html.charts import wacc_history
from ..html.drawing import styled
from ..outline import KEY, evidence, service_names
from ..snapshot import Snapshot
from ..text.blocks import Block, Heading, Table
from ..text.formatting import in_words, printable
from ..text.reader import for_reader
from . import answer, assurance, parameters
from .own_text import own_paragraphs, placeholders
from .prose import service_title
from .styles import new_document
from .template import house_document
from .writing import Writer, add_field, add_text

# The first and the last appear only if the analyst has text for them.
HEADINGS = (
    "Background",
    "Decision",
    "What has changed",
    "The risk-free rate",
    "The cost of debt",
    "The cost of equity",
    "Judgements",
    "Doubts",
    "Cross-checks",
    "How to verify it",
    "Next steps",
)


class PaperOptions(NamedTuple):
    """Each file is its name and its content."""

    is_full: bool = False
    text: tuple[str, str] | None = None
    template: tuple[str, bytes] | None = None


def decision_paper(snapshot: Snapshot, options: PaperOptions = PaperOptions()) -> bytes:  # noqa: B008 (immutable)
    snapshot, methodology = for_reader(snapshot), snapshot.methodology
    own = own_paragraphs(options.text[1], options.text[0], HEADINGS, placeholders(snapshot)) if options.text else {}
    document = house_document(options.template[1], options.template[0]) if options.template else new_document()
    title = "Cost of capital determination" if snapshot.name else "Cost of capital estimate"
    about = document.core_properties
    about.title, about.author, about.last_modified_by, about.comments = printable(snapshot.heading), "", "", ""
    about.created = about.modified = snapshot.made_at
    _mark_pages(document, snapshot, has_own_footer=options.template is not None)

    writer = Writer(document, snapshot.stamp)
    writer.paragraph(title, "Title")
    rules = f". {methodology.title}" if methodology.title else ""
    writer.paragraph(f"As at {in_words(snapshot.as_at)}{rules}", "Subtitle")
    for notice in _notices(snapshot):
        writer.paragraph(notice, "Notice", can_mark=True)
    writer.write(_body(snapshot, own))
    if options.is_full:
        writer.paragraph("Appendices", "Title").paragraph_format.page_break_before = True
        key = " ".join(f"{mark.capitalize()}: {meaning}." for mark, meaning in KEY.items())
        writer.paragraph(f"{key} {service_names(snapshot)}", "Note")
        writer.write(evidence(snapshot))
    document.save(file := io.BytesIO())
    return file.getvalue()


def _mark_pages(document: Any, snapshot: Snapshot, has_own_footer: bool) -> None:
    """A house header is kept, and gains a line only if there is something that each page must say."""
    section = document.sections[0]
    if marks := ", ".join(filter(None, ["" if snapshot.approvals else "DRAFT", snapshot.stamp])):
        header = section.header.add_paragraph(style="Header") if has_own_footer else section.header.paragraphs[0]
        header.add_run(marks, "Warning")
    if not has_own_footer:
        add_text(footer := section.footer.paragraphs[0], "Page ")
        add_field(footer, "PAGE", "1")


def _notices(snapshot: Snapshot) -> list[str]:
    notices = [] if snapshot.approvals else ["draft: Nobody has approved these figures."]
    notices += standing_notices(snapshot.methodology, snapshot.is_simulated)
    caveat = re.sub(r" \([a-z]+(-\w+)+\)", "", snapshot.methodology.caveat)  # another methodology's name
    return [f"{notice[0].upper()}{notice[1:]}" for notice in (*notices, caveat) if notice]


def _body(snapshot: Snapshot, own: Mapping[str, Sequence[Block]]) -> list[Any]:
    """The analyst's paragraphs follow ours."""
    methodology, debt = snapshot.methodology, parameters.debt_blocks(snapshot)
    with styled():
        history = wacc_history(snapshot)
        premiums = (
            bond_premiums(snapshot) if any(isinstance(one, Table) and "Issuer" in one.columns for one in debt) else None
        )
    if history:
        service = service_title(methodology, methodology.main_service)
        check = " The estimated line is the cross-check." if snapshot.rows("wacc", basis="estimated") else ""
        history = history._replace(caption=f"The WACC for {service} at earlier dates.{check}")
    sections = {
        "Decision": [
            *answer.decision_sentences(snapshot),
            answer.decision_table(snapshot),
            answer.services_table(snapshot),
        ],
        "What has changed": [*answer.change_blocks(snapshot), history],
        "The risk-free rate": parameters.risk_free_blocks(snapshot),
        "The cost of debt": [*debt, premiums],
        "The cost of equity": parameters.equity_blocks(snapshot),
        "Judgements": assurance.judgement_blocks(snapshot),
        "Doubts": assurance.doubt_blocks(snapshot),
        "Cross-checks": assurance.cross_check_blocks(snapshot),
        "How to verify it": assurance.verification_blocks(snapshot),
    }
    blocks = []
    for heading in HEADINGS:
        if content := [*filter(None, sections.get(heading, ())), *own.get(heading, ())]:
            blocks += [Heading(heading), *content]
    return blocks
