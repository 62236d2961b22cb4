import re
import zipfile

import docx
import pytest

from regwacc import api
from regwacc.model.checks import CHECKS
from regwacc.model.errors import RegwaccError
from regwacc.reports.paper.doubt_wordings import DOUBTS, PLAIN
from regwacc.reports.paper.doubts import SAID_ELSEWHERE
from regwacc.reports.text.decision import decision_tables
from regwacc.workspace.store.frozen import read_determination
from support.commands import in_new_process, program
from support.made_up import RATES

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


def words_of(path):
    paper = docx.Document(path)
    cells = [cell.text for table in paper.tables for row in table.rows for cell in row.cells]
    return " ".join([*(paragraph.text for paragraph in paper.paragraphs), *cells])


def plain_words_of(space, **options):
    """The paper's text, once it has been seen to have no code, column name, file name, severity or machine's date."""
    words = words_of(space.api.report(space.root / "paper.docx", **options))
    assert not re.findall(
        r"\w+_\w+|\b(?:edb|gpb|warning|info|None|nan|SIM[-\d]\S+|nz-\S+|\S+\.csv|\d{4}-\d\d-\d\d)\b", words
    )
    return words


def test_the_first_table_is_the_ims_table_6_6_and_the_appendices_have_its_sources(decided, tmp_path):
    paper = docx.Document(decided[1])
    rows = {row.cells[0].text: [cell.text for cell in row.cells[1:]] for row in paper.tables[0].rows}
    assert rows["Risk-free rate (%)"] == ["4.64", "", "Set by judgement"]
    assert rows["Asset beta"] == ["0.34", "0.13", "Set by the methodology"]
    names = ("Equity beta", "Cost of debt (%)", "Vanilla WACC, mid-point (%)", "Post-tax WACC, 75th percentile (%)")
    assert [rows[name][0] for name in names] == ["0.61", "6.99", "7.37", "7.22"]
    assert {"Title", "Heading 1", "Caption"} <= {paragraph.style.name for paragraph in paper.paragraphs}
    full = words_of(decided[0].api.report(tmp_path / "full.docx", determination="im", full=True))
    assert "Judgement in rates.csv" in full and "IM Table 6.4" in full


def test_a_users_text_stays_text(decided):
    paper = docx.Document(decided[1])
    shown = HOSTILE.replace("\x13", r"\x13").replace("\x15", r"\x15").replace("\uffff", r"\uffff")
    assert shown in words_of(decided[1]) and "“Load carefully. Check it.”" in words_of(decided[1])
    assert {code.split()[0] for code in paper.element.xpath("//w:fldSimple/@w:instr")} == {"SEQ"}


def test_judged_rates_with_no_data_no_comparators_and_no_history_are_told_as_that(space):
    space.load("rates.csv", RATES + "2015-09-01,exclude_issuer,Nobody,,A slip\n")
    space.api.refresh("2015-09-01")
    words = plain_words_of(space)
    for sentence in (
        "We estimate a vanilla",
        "We have set the premium at 2.00% by judgement. The market data that we hold gives no estimate of it.",
        "We have no earlier WACC",
        "We hold no data on comparable firms",
        "A recorded judgement had no effect",
        "cannot yet be verified",
    ):
        assert sentence in words
    assert "rests on" not in words and "A slip" not in words


def test_a_trailing_premium_gives_each_entered_year_with_its_reason(space):
    rows = "".join(f"{year}-09-01,year_premium_pct,5,1.{year % 10},As published\n" for year in range(2021, 2026))
    space.load("j.csv", "as_at,parameter,subject,value,reason\n2026-06-01,risk_free_pct,5,4,Made up\n" + rows)
    space.api.determine("d", "2026-06-01", "nz-im-2023", reason="A trial")
    words = plain_words_of(space, determination="d")
    assert "The premium is 1.30%. The estimate is the average of five years' premiums" in words
    assert "1.10% as at 1 September 2021" in words and "“As published”" in words and "Unconfirmed:" in words
    assert "rests on" not in words


def test_a_trailing_cost_of_debt_says_which_year_came_in(space, shared):
    space.api.load(shared / "market/au-2026")
    for year in (2025, 2026):
        space.api.determine(f"y{year}", f"{year}-03-01", "au-aer-2022", reason="A trial")
    words = plain_words_of(space, determination="y2026")
    assert "that we determined as at 1 March 2025" in words and "has gained the year to 28 February 2026" in words
    assert "Australian dollars" in words and "Brennan" not in words and "stands in" not in words


def test_simulated_data_and_exclusions_are_told_by_name(market):
    rows = ",exclude_comparator,SIM03,,Unregulated\n,exclude_bond,SIM-CORP-17,,Callable\n"
    market.load("j.csv", "as_at,parameter,subject,value,reason\n" + rows)
    market.api.refresh("2026-06-01")
    words = plain_words_of(market)
    name = market.value("SELECT name FROM comparators WHERE symbol = 'SIM03'")
    assert "Simulated: These figures" in words and f"We left {name} out of the comparable firms" in words


def test_the_real_paper_is_at_most_seven_pages(space, shared, tmp_path, tmp_path_factory):
    real = shared / "market"
    firms = real / "prices", real / "nz-2026/comparators.csv", real / "nz-2026/balance_sheets.csv"
    space.api.load(*firms, *(real / "eu-2026").glob("*.csv"))
    space.api.backfill("2026-05-01", "2026-06-01", real / "eu-2026/eu.toml")
    words = plain_words_of(space, methodology=real / "eu-2026/eu.toml")
    assert "in euros" in words and "rests on E.ON alone" in words
    profile = f"-env:UserInstallation={(tmp_path_factory.getbasetemp() / 'office').as_uri()}"
    paper = space.root / "paper.docx"
    in_new_process(program("lowriter"), profile, "--headless", "--convert-to", "pdf", "--outdir", tmp_path, paper)
    assert 2 <= len(re.findall(rb"/Type\s*/Page\b", (tmp_path / "paper.pdf").read_bytes())) <= 7


def test_the_analysts_text_goes_under_its_headings_with_the_figures(decided, tmp_path):
    own = tmp_path / "own.md"
    own.write_text("## decision\nIt is {wacc}\nfor {{ service }}.\n\n<!-- {x} -->\n# Next steps\n- Reply <soon>\n")
    paper = docx.Document(decided[0].api.report(tmp_path / "p.docx", determination="im", text=own))
    texts = [paragraph.text for paragraph in paper.paragraphs]
    assert texts[texts.index("What has changed") - 1] == "It is 8.09% for electricity distribution."
    assert texts[-2:] == ["Next steps", "Reply <soon>"] and "Background" not in texts


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("# Decision\n\n{wac}", r"own.md, line 3: \{wac\} is no placeholder.*\{wacc\}"),
        ("# Decision\n{wacc.__class__}", "is no placeholder"),
        ("# Verdict", 'no heading "Verdict".*The cost of debt'),
        ("Loose words", "put this under a heading"),
        ("# Decision\n{previous_wacc}", "has no value in this paper"),
    ],
)
def test_unknown_headings_and_placeholders_are_refused_with_the_known_ones(decided, tmp_path, text, message):
    (own := tmp_path / "own.md").write_text(text)
    with pytest.raises(RegwaccError, match=message):
        decided[0].api.report(tmp_path / "p.docx", determination="im", text=own)
    assert not (tmp_path / "p.docx").exists()


def test_a_template_gives_its_styles_header_and_footer_but_not_its_text(decided, tmp_path):
    house = docx.Document()
    house.styles["Normal"].font.name = "Georgia"
    for name in ("List Bullet", "Caption", "Subtitle"):
        house.styles[name].delete()
    house.sections[0].header.paragraphs[0].text, house.sections[0].footer.paragraphs[0].text = "Our head", "Our foot"
    house.add_paragraph("Type here")
    house.add_section()
    house.save(path := tmp_path / "house.docx")
    paper = docx.Document(out := decided[0].api.report(tmp_path / "p.docx", determination="im", template=path))
    [section] = paper.sections
    assert [one.text for part in (section.header, section.footer) for one in part.paragraphs] == [
        "Our head",
        "DRAFT",
        "Our foot",
    ]
    assert paper.styles["Normal"].font.name == "Georgia" and "Type here" not in words_of(out)
    path.write_text("not Word")
    with pytest.raises(RegwaccError, match="house.docx is not a Word document"):
        decided[0].api.report(out, determination="im", template=path)


def test_every_wording_is_of_a_check_and_every_warning_on_the_rates_has_one():
    assert {*DOUBTS, *PLAIN} <= CHECKS.keys()
    on_rates = {name for name, check in CHECKS.items() if check.severity != "info" and not check.is_about_sample}
    assert on_rates - {*DOUBTS, *PLAIN, *SAID_ELSEWHERE} == set()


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
    assert "of 8.09% for electricity distribution, as at 1 September 2010" in (tmp_path / "im.txt").read_text("utf-8")
