import re
from datetime import date

import openpyxl
import pytest

from regwacc.model.checks import CHECKS
from regwacc.reports.html.page import html_report
from regwacc.reports.text.reader import without_cure
from regwacc.workspace.store.frozen import read_determination

PREMIUM = "{day},risk_free_pct,5,{rate},Made up\n{day},debt_premium_pct,5,2,Made up\n"
RATES = {"2014-07-01": 3, "2014-09-01": 3.5, "2015-08-01": 3.75, "2015-09-01": 4}


def compared(space, path, *options):
    space("report", "--out", path, "--determination", "final", *options)
    book = openpyxl.load_workbook(path)
    return book, book["What moved"]["A2"].value, [cell.value for cell in book["What moved"][4]]


@pytest.mark.slow
def test_later_history_is_marked_and_each_comparison_can_be_had(space, tmp_path):
    rows = "".join(PREMIUM.format(day=day, rate=rate) for day, rate in RATES.items())
    space.load("rates.csv", "as_at,parameter,subject,value,reason\n" + rows)
    said = space("determine", "final", "--as-at", "2015-09-01").out
    assert space.value("SELECT checksum FROM store.determinations") in said
    for day in ("2014-09-01", "2015-08-01"):
        space.api.refresh(day)
    book, note, first = compared(space, tmp_path / "a.xlsx")
    assert "since 1 September 2014" in note and "not frozen" in note
    assert first == ["Risk-free rate", 3.5, 4, pytest.approx(50 * (0.44 + 0.56 * 0.72))]
    notes = {row[0].date(): row[5] for row in book["History"].iter_rows(min_row=4, values_only=True) if row[1]}
    assert [day for day, text in notes.items() if "not frozen" in text] == [date(2014, 9, 1), date(2015, 8, 1)]
    assert len(book["History"]._charts) == 1
    assert "not frozen" not in html_report(read_determination(space.root / "determinations/final"))

    space.api.determine("before", "2014-07-01")
    assert "determination before" in compared(space, tmp_path / "b.xlsx")[1]
    assert compared(space, tmp_path / "c.xlsx", "--against", "2015-08-01", "--charts", tmp_path / "c")[2][1] == 3.75
    assert (tmp_path / "c/wacc_history.png").read_bytes().startswith(b"\x89PNG")
    assert "not frozen" in (tmp_path / "c/wacc_history.svg").read_text("utf-8")
    assert "no determination" in space("report", "--out", tmp_path / "d.html", "--against", "other", status=1).err


@pytest.mark.slow
def test_each_chart_file_of_simulated_data_says_so(determined_template, tmp_path):
    determined_template.api.report(tmp_path / "a.xlsx", determination="june", charts=tmp_path / "charts")
    files = list((tmp_path / "charts").iterdir())
    assert len(files) == 2 * 9 and all(b"SIMULATED DATA" in file.read_bytes() for file in files)


def test_a_reader_gets_each_findings_cause_and_never_its_cure():
    for check in CHECKS.values():
        cause, cure = (re.sub(r"\{[^}]*\}", "x", text) for text in (check.cause, check.cure))
        if cure:
            cause = cause.removesuffix(".") + "."
            assert without_cure(check.name, f"{cause} {cure}") == cause.removesuffix(" The next refresh asks again.")
    assert without_cure("retired", "It is stale. Load newer prices.") == "It is stale."
