"""LibreOffice recalculates the workbook, and its results must be the warehouse's."""

import csv
import io
import shutil
from datetime import date

import openpyxl
import pytest
from pytest import approx

from regwacc.workspace.demo.building import write_files
from regwacc.workspace.demo.simulated_market import simulated_market
from support.commands import ROOT, Space, in_new_process, program
from support.made_up import AUGUST, curve
from support.templates import annual_updates

pytestmark = pytest.mark.slow

RESULTS = (
    "SELECT service, term_years, basis, percentile, vanilla_pct, post_tax_pct FROM wacc WHERE"
    " as_at = '{}' AND methodology = '{}'"
)


@pytest.fixture
def recalculated(tmp_path, tmp_path_factory):
    office = program("soffice", "libreoffice")

    def recalculate(book):
        """Saving with openpyxl drops every stored value, so none can pass for a calculated one."""
        book.save(tmp_path / "book.xlsx")
        profile = f"-env:UserInstallation={(tmp_path_factory.getbasetemp() / 'office').as_uri()}"
        done = in_new_process(
            office, profile, "--headless", "--convert-to", "xlsx", "--outdir", tmp_path / "out", tmp_path / "book.xlsx"
        )
        assert done.status == 0, done.err
        return openpyxl.load_workbook(io.BytesIO((tmp_path / "out/book.xlsx").read_bytes()), data_only=True)

    return recalculate


def write(space, *options):
    space("report", "--out", path := space.root / "book.xlsx", *options)
    return openpyxl.load_workbook(path), openpyxl.load_workbook(path, data_only=True)


def body(book, name):
    return list(book[name].iter_rows(min_row=4))


def assert_results_match(book, space, as_at="2026-06-01", methodology="nz-im-2010"):
    theirs = sorted(tuple(cell.value for cell in row[:6]) for row in body(book, "Results"))
    ours = sorted(tuple(row.values()) for row in space.query(RESULTS.format(as_at, methodology)))
    assert ours and theirs == [approx(row, abs=1e-9) for row in ours]


def assert_stored_values_match(stored, calculated):
    for sheet in stored:
        for ours, theirs in zip(
            sheet.iter_rows(values_only=True), calculated[sheet.title].iter_rows(values_only=True), strict=False
        ):
            for mine, other in zip(ours, theirs, strict=False):
                assert (other or None) == (
                    approx(mine, abs=1e-9) if isinstance(mine, float) and mine else mine or None
                ), (sheet.title, ours)


def test_the_workbook_matches_the_warehouse_before_and_after_changing_inputs(market, recalculated):
    book, stored = write(market)
    calculated = recalculated(book)
    assert_results_match(calculated, market)
    assert_stored_values_match(stored, calculated)

    # The same changes in both: two yields, a balance sheet, leverage, and which issuers are evidence.
    fixes = "date,bond_id,yield_pct\n"
    for name, day, quoted, *_ in body(book, "Yields"):
        if name.value in ("SIM-GOV-4", "SIM-CORP-17") and day.value.day == 15:
            quoted.value += 0.3
            fixes += f"2026-05-15,{name.value},{quoted.value}\n"
    next(row for row in body(book, "Balance sheets") if row[0].value == "SIM01" and row[1].value.year == 2025)[
        2
    ].value = 0
    next(row for row in body(book, "Parameters") if row[0].value == "Leverage")[2].value = 50
    market.load("fix.csv", fixes)
    market.load("sheet.csv", "symbol,date,net_debt,market_cap\nSIM01,2025-12-31,0,1\n")
    excluded = "".join(f",exclude_issuer,Simulated {name},,Test\n" for name in ("Network A", "Telecom"))
    market.load("out.csv", "as_at,parameter,subject,value,reason\n" + excluded)
    market.refresh("2026-06-01", "-m", market.write("changed.toml", 'extends = "nz-im-2010"\nleverage_pct = 50\n'))
    issuers = {
        (row["term_years"], row["issuer"]): row
        for row in market.query("FROM issuer_premiums WHERE methodology = 'changed'")
    }
    for row in body(book, "Issuers"):
        issuer = issuers[row[0].value, row[1].value]
        row[6].value, row[7].value = int(issuer["role"] == "evidence"), int(issuer["bound"] == "floor")
        row[8].value, row[11].value = int(issuer["is_in_standard_error"]), int(issuer["bound"] == "ceiling")
    assert_results_match(recalculated(book), market, methodology="changed")


def test_every_other_formula_matches_too(market, recalculated):
    """Monkhouse levering, a debt beta from the premium, a fixed equity beta, real rates, curves and a trailing year."""
    days = AUGUST.shift(2806, "B")[:21]  # May and June 2026
    curves = [curve(term, term / 4 + 3, days, "au_government") for term in (5, 12)] + [
        curve(t, t / 3 + 4, days, "au_bbb") for t in (7, 15)
    ]
    curves = [frame.assign(effective_term_years=frame["term_years"] * 0.9) for frame in curves]
    market.load("curves.csv", "".join(frame.to_csv(index=False, header=not n) for n, frame in enumerate(curves)))
    market.load(
        "year.csv", "as_at,parameter,subject,value,reason,methodology\n2025-06-01,debt_premium_pct,10,2.5,Test,odd\n"
    )
    settings = 'extends = "au-officer-2002"\nlevering = "monkhouse"\nreal_by = "fisher"\n'
    settings += "wacc_se_pct = 1\npercentiles = [10, 50]\n[debt_premium]\ntrailing_years = 2\n"
    settings += '[beta]\nleverage_average = "debt_to_equity"\nestimate_from = ["four_weekly"]\n'
    market.refresh("2026-06-01", "-m", market.write("odd.toml", settings))
    book, stored = write(market, "-m", "odd")
    calculated = recalculated(book)
    assert_results_match(calculated, market, methodology="odd")
    assert_stored_values_match(stored, calculated)


def test_the_real_2010_workbook_from_month_averages_and_supplied_spreads(space, shared, recalculated):
    space(
        "load", shared / "market/nz-2010", *(shared / f"market/prices/{symbol}.csv" for symbol in ("ED", "SO", "GSPC"))
    )
    space.refresh("2010-09-01")
    book, stored = write(space)
    calculated = recalculated(book)
    assert_results_match(calculated, space, "2010-09-01")
    assert_stored_values_match(stored, calculated)


def test_the_real_bond_market_with_its_twins_bad_quotes_and_a_ceiling(space, shared, recalculated):
    space("load", *(folder := shared / "market/eu-2026").glob("*.csv"))
    eon = space.column("SELECT bond_id FROM bonds WHERE issuer = 'E.ON' AND maturity_date < '2032-01-01'")
    space.load("out.csv", "parameter,subject,reason\n" + "".join(f"exclude_bond,{name},Test\n" for name in eon))
    space.refresh("2026-04-01", "-m", folder / "eu.toml")
    assert space.value(
        "SELECT count(*) FROM debt_premiums WHERE estimate_pct = ceiling_pct OR estimate_pct = floor_pct"
    )
    book, stored = write(space)
    assert any(" + " in row[3].value for row in body(book, "Premium days")) and body(book, "Set aside")
    calculated = recalculated(book)
    assert_results_match(calculated, space, "2026-04-01", "eu")
    assert_stored_values_match(stored, calculated)


def test_an_old_determinations_workbook_follows_the_rule_that_it_was_made_by(tmp_path, recalculated):
    shutil.unpack_archive(ROOT / "tests/stored/faults-0.1.0.zip", tmp_path / "old")
    book, stored = write(old := Space(tmp_path / "old"), "--determination", "june")
    calculated = recalculated(book)
    assert_results_match(calculated, old)
    assert_stored_values_match(stored, calculated)


def test_inputs_are_marked_and_apart_from_formulas_and_headers_are_frozen(determined_template, tmp_path):
    determined_template("report", "--determination", "june", "--out", tmp_path / "june.xlsx")
    book = openpyxl.load_workbook(tmp_path / "june.xlsx")
    for sheet in book:
        cells = [cell for row in body(book, sheet.title) for cell in row]
        has_inputs, has_formulas = (
            any(cell.fill.fill_type for cell in cells),
            any(cell.data_type == "f" for cell in cells),
        )
        assert sheet.freeze_panes == "A4" and "simulated" in sheet["A1"].value
        assert (has_inputs, has_formulas) == (
            "(inputs)" in sheet["A1"].value,
            not has_inputs and sheet.title not in ("About", "Set aside", "Periods", "History", "What moved"),
        )


def test_a_name_stays_text_in_the_workbook_the_page_csv_and_the_terminal(space):
    names = ["=1+1", "<script>alert(1)</script>", "x'); DROP TABLE wacc; --", "[red]\x1b[2J$a^$"]
    rows = [["2015-09-01", 5, name, "BBB+", "other", "false", 5, 2] for name in names]
    csv.writer(file := io.StringIO()).writerows(
        [(space.root / "templates/issuer_spreads.csv").read_text().strip().split(",")[:8], *rows]
    )
    space.load("spreads.csv", file.getvalue())
    space.load(
        "rate.csv", "as_at,parameter,subject,value,reason\n2015-09-01,risk_free_pct,5,4,=HYPERLINK(1) <script>\n"
    )
    space.refresh("2015-09-01")
    book, _ = write(space)
    assert {(row[1].value, row[1].data_type) for row in body(book, "Issuers")} >= {(name, "s") for name in names[:3]}
    space("report", "--out", space.root / "report.html")
    page = (space.root / "report.html").read_text(encoding="utf-8")
    assert "<script" not in page and "&lt;script&gt;alert(1)" in page
    space("export", space.root / "out", "--format", "csv")
    assert ",'=1+1," in (space.root / "out/issuer_premiums.csv").read_text(encoding="utf-8")
    shown = space("explain", "debt_premium").out + space("query", "FROM issuer_premiums").out
    assert "\x1b" not in shown and "[red]\\x1b[2J" in shown


def test_betas_over_two_windows_and_every_reference_day_are_live(space, recalculated):
    write_files(space.inbox, simulated_market(date(2026, 6, 1), n_firms=3, price_years=11, yield_years=1))
    (path := space.root / "two.toml").write_text(
        'extends = "nz-im-2010"\n[beta]\nreference_days = "all"\nestimate_years_before = [0, 5]\n'
        'estimate_from = ["weekly", "four_weekly"]\n'
    )
    space.api.refresh("2026-06-01", path)
    book, stored = write(space, "-m", path)
    calculated = recalculated(book)
    assert len(body(book, "Reference days")) == 3 * 2 * (5 + 20) and body(book, "Periods")
    assert_results_match(calculated, space, methodology="two")
    assert_stored_values_match(stored, calculated)


def test_a_trailing_cost_of_debt_is_live_from_the_quotes(blank, tmp_path_factory, tmp_path, recalculated):
    space = annual_updates(blank, tmp_path_factory).copy(tmp_path / "updates")
    book, stored = write(space, "--determination", "first")
    assert_stored_values_match(stored, recalculated(book))
    next(row for row in body(book, "Debt curves") if row[3].value.date() == date(2014, 3, 31))[8].value = 6.3
    next(row for row in body(book, "Cost of debt years") if row[3].value == 4.5)[3].value = 4.8
    space.load("fix.csv", "date,curve,term_years,yield_pct\n2014-03-31,au_bbb,10,6.3\n")
    space.load("fix-year.csv", "as_at,parameter,subject,value,reason\n2013-12-31,year_cost_of_debt_pct,10,4.8,Test\n")
    space.refresh("2015-01-01")
    assert_results_match(recalculated(book), space, "2015-01-01", "decision")


@pytest.mark.parametrize("windows", ["", 'reference_days = "all"\nestimate_years_before = [0, 1]\n'])
def test_weighted_periods_and_named_samples_match(market, recalculated, windows):
    settings = f"""
        extends = "nz-im-2010"
        services.gpb.sample = "few"
        samples = {{ most = {{ exclude = ["SIM01"] }}, few = {{ exclude = ["SIM02", "SIM03"] }} }}
        [beta]
        sample = "most"
        period_weights = [{{ first = 2022-02-15, last = 2022-06-30, weight = 0.2 }}]
        {windows}
    """
    market.refresh("2026-06-01", "-m", market.write("sampled.toml", settings))
    book, stored = write(market, "-m", "sampled")
    calculated = recalculated(book)
    assert_results_match(calculated, market, methodology="sampled")
    assert_stored_values_match(stored, calculated)
