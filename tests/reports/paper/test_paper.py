import zipfile

import docx
import pytest

from regwacc import api
from regwacc.reports.text.decision import decision_tables
from regwacc.workspace.store.frozen import read_determination
from support.commands import in_new_process, program

pytestmark = pytest.mark.slow

HOSTILE = '</w:t><w:fldSimple w:instr="INCLUDETEXT x"/> { PAGE } \x13 DDE \x15 \uffff & ' + "x" * 3000


@pytest.fixture(scope="module")
def decided(blank, tmp_path_factory):
    """The rates of IM Table 6.6, with awkward reasons."""
    space = blank.copy(tmp_path_factory.mktemp("paper") / "space")
    reason = HOSTILE.replace('"', "'").replace("\x13 DDE \x15 ", "")
    rows = f"2010-09-01,risk_free_pct,5,4.64,{reason}\n2010-09-01,debt_premium_pct,5,2,Load carefully. Check it.\n"
    space.load("rates.csv", "as_at,parameter,subject,value,reason\n" + rows)
    space.api.determine("im", "2010-09-01", reason=HOSTILE)
    space.api.determine("doubted", "2010-09-01", "nz-im-2023", reason="A trial")
    return space, space.api.report(space.root / "im.docx", determination="im")


def test_the_first_table_is_the_ims_table_6_6_with_its_sources(decided):
    paper = docx.Document(decided[1])
    rows = {row.cells[0].text: [cell.text for cell in row.cells[1:]] for row in paper.tables[0].rows}
    assert rows["Risk-free rate (%)"] == ["4.64", "", "judged", "Judgement in rates.csv"]
    assert rows["Asset beta"] == ["0.34", "0.13", "prescribed", "IM Table 6.4"]
    names = ("Equity beta", "Cost of debt (%)", "Vanilla WACC, mid-point (%)", "Post-tax WACC, 75th percentile (%)")
    assert [rows[name][0] for name in names] == ["0.61", "6.99", "7.37", "7.22"]
    assert {"Title", "Heading 1", "Caption"} <= {paragraph.style.name for paragraph in paper.paragraphs}
    assert len(paper.inline_shapes) and paper.tables[0].style.name == "Decision Table"


def test_a_users_text_stays_text(decided):
    paper = docx.Document(decided[1])
    shown = HOSTILE.replace("\x13", r"\x13").replace("\x15", r"\x15").replace("\uffff", r"\uffff")
    assert any(paragraph.text.endswith(shown) for paragraph in paper.paragraphs)
    assert {code.split()[0] for code in paper.element.xpath("//w:fldSimple/@w:instr")} == {"SEQ"}
    assert "Load carefully. Check it." in [cell.text for table in paper.tables for cell in table.columns[-1].cells]


def test_every_format_has_the_checksum_and_no_cure(decided, tmp_path):
    space, paper = decided
    digest = space.value("SELECT checksum FROM store.determinations WHERE name = 'im'")
    assert api.Workspace(space.root).result(determination="im").checksum == digest
    texts = [space.api.report(tmp_path / "im.html", determination="im").read_text("utf-8")]
    for path, part in (
        (paper, "word/document.xml"),
        (space.api.report(tmp_path / "im.xlsx", determination="im"), "xl/sharedStrings.xml"),
    ):
        with zipfile.ZipFile(path) as file:
            texts.append(file.read(part).decode())
    assert all(digest in text and "Load corporate" not in text and "regwacc explain" not in text for text in texts)


def test_unconfirmed_values_are_marked(decided):
    rows = decision_tables(read_determination(decided[0].root / "determinations/doubted"))[0].rows
    assert {row[0]: row[3] for row in rows}["Leverage (%)"] == "unconfirmed"


def test_libreoffice_opens_it(decided, tmp_path, tmp_path_factory):
    profile = f"-env:UserInstallation={(tmp_path_factory.getbasetemp() / 'office').as_uri()}"
    in_new_process(program("lowriter"), profile, "--headless", "--convert-to", "txt", "--outdir", tmp_path, decided[1])
    assert "is 8.09% as at 1 September 2010" in (tmp_path / "im.txt").read_text("utf-8")
