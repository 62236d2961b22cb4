"""A decision with a trailing cost of debt and its annual update, through every command. The curves are simulated."""

import openpyxl
import pytest
from pytest import approx

from regwacc import api
from regwacc.transforms.verification.arithmetic import arithmetic_mismatches
from regwacc.workspace.store.frozen import read_determination
from support.templates import annual_updates

pytestmark = pytest.mark.slow


@pytest.fixture
def updates(blank, tmp_path_factory, tmp_path):
    return annual_updates(blank, tmp_path_factory).copy(tmp_path / "updates")


def test_an_update_moves_only_the_cost_of_debt_and_says_which_years_did_it(updates):
    parts = updates("diff", "first", "second", "--format", "json")
    # From the mean of 4.5 (entered), 4.5 and 6, to that of 4.5, 6 and 7; on 60% of debt.
    assert {row["parameter"]: row["change_pct"] for row in parts.rows} == approx(
        {"cost_of_debt_pct": 0.5, "total": 0.5}
    )
    assert "2015-12-31 came in, at 7.0000%. The year to 2012-12-31 dropped out, at 4.5000%" in parts.words


def test_the_explanation_goes_down_to_the_months_and_the_files(updates):
    words = updates("explain", "cost_of_debt", "--determination", "second").words
    assert "au_bbb 2015-12 1 7.0000 curves.csv" in words and "mean of the latest 3 years = 5.8333%" in words
    assert "2014-12-0" in updates("explain", "risk_free", "--determination", "second").words


def test_whatif_adopts_a_cost_of_debt_and_refuses_a_premium(updates):
    tried = updates.api.whatif(determination="second", adopt={"cost_of_debt_pct": 6.5})
    assert tried.table["change_pct"].iloc[-1] == approx(0.6 * (6.5 - 17.5 / 3))
    refused = updates("whatif", "--determination", "second", "--adopt", "debt_premium_pct=2", status=2)
    assert "cost_of_debt_pct" in refused.words


def test_a_revised_month_makes_only_the_dates_that_rest_on_it_stale(updates):
    updates.load("revised.csv", "date,curve,term_years,yield_pct\n2015-03-31,au_bbb,10,6.9\n")
    assert updates.column("SELECT is_stale FROM wacc ORDER BY as_at") == [False, True]
    updates("verify", "second", "--strict")


@pytest.mark.parametrize("figures_only", [False, True])
def test_its_packs_verify(updates, figures_only):
    pack = updates.api.pack("second", updates.root / "second.zip", figures_only=figures_only)
    assert "second" in repr(api.verify(pack.path))


@pytest.mark.parametrize(
    ("table", "column"),
    [
        ("cost_of_debt_days", "lower_quoted_pct"),
        ("cost_of_debt_days", "rate_pct"),
        ("cost_of_debt_years", "rate_pct"),
        ("cost_of_debt_rates", "adopted_pct"),
        ("debt_premiums", "adopted_pct"),
    ],
)
def test_an_edit_at_any_step_is_caught_by_the_arithmetic(updates, table, column):
    frozen = read_determination(updates.root / "determinations" / "second")
    edited = frozen.tables | {table: frozen[table].assign(**{column: frozen[table][column] + 0.01})}
    assert table in {one.view for one in arithmetic_mismatches(edited, frozen.methodology, frozen.as_at, ())}


def test_the_report_charts_the_years_and_calls_the_premium_implied(updates):
    page = updates.api.report(updates.root / "second.html", determination="second").read_text()
    assert "Year to 2015-12-31: 7.0000%" in page and "implied" in page and "2015-12-31 came in" in page
    assert updates.api.report(updates.root / "second.docx", determination="second").stat().st_size
    book = openpyxl.load_workbook(updates.api.report(updates.root / "second.xlsx", determination="second"))
    assert "Cost of debt years" in book.sheetnames


def test_a_file_that_does_not_say_keeps_a_curve_real(space):
    space.load("real.csv", "date,curve,term_years,yield_pct,is_real\n2015-03-02,indexed,10,1.1,true\n")
    space.load("more.csv", "date,curve,term_years,yield_pct\n2015-03-03,indexed,10,1.2\n2015-03-03,other,10,3\n")
    assert space.column("SELECT is_real FROM curve_yields ORDER BY curve, date") == [True, True, None]
