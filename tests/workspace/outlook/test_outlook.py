"""The outlook in a workspace: the command, its files, revenue, and the rows that refreshes record."""

import zipfile

import docx
import openpyxl
import pandas as pd
import pytest
from pytest import approx

from regwacc.model.errors import RegwaccError

AHEAD = ("outlook", "--as-at", "2027-06-01")
BLOCKS = pd.DataFrame({"year": [2028, 2029], "opening_assets": [1e9, None], "capex": 0, "depreciation": 0, "opex": 5e7})


@pytest.mark.parametrize(
    ("as_at", "estimates", "share", "miss", "status"),
    [("2026-06-01", [4.2068, 4.4568], 0.5, 12.06, 0), ("2026-09-01", [4.2135, 4.7135], 0, 60.97, 3)],
)
def test_the_acceptance_values(space, shared, as_at, estimates, share, miss, status):
    space.api.load(*(shared / "market/nz-2026" / name for name in ("curve_yields.csv", "judgements.csv")))
    options = ("--as-at", as_at, "--known-to", "2026-04-15", "--shift-bp", "0,50", "-m", "nz-im-2023")
    done = space("outlook", *options, "--format", "json", status=status)
    assert [row["risk_free_estimate_pct"] for row in done.rows] == approx(estimates, abs=5e-5)
    assert (done.rows[0]["known_share"], done.rows[0]["usual_miss_bp"]) == (share, approx(miss, abs=0.005))
    assert "more than a month ago" in done.words and ("Load corporate bond_yields" in done.words) == bool(status)


def test_it_prints_a_row_for_each_pair_of_shifts_and_stores_nothing(market):
    before = market.warehouse.read_bytes()
    done = market(*AHEAD, "--shift-bp", "-50,0,50", "--premium-shift-bp", "0,25", "--format", "json")
    assert [(row["shift_bp"], row["premium_shift_bp"]) for row in done.rows] == [
        (shift, premium) for shift in (-50, 0, 50) for premium in (0, 25)
    ]
    assert {row["status"] for row in done.rows} == {"projection"} and market.warehouse.read_bytes() == before


@pytest.mark.parametrize("shift", ["0.5", "lots", "50,,", "1e9", "nan"])
def test_a_shift_that_is_not_in_basis_points_is_refused(market_template, shift):
    assert "basis points" in market_template(*AHEAD, "--shift-bp", shift, status=2).words


def test_revenue_moves_by_the_return_on_assets_and_the_tax_on_equity(determined_template):
    space = determined_template.api
    [row] = space.outlook(
        "2027-06-01", adopt={"risk_free_pct": 6, "debt_premium_pct": 2}, revenue=BLOCKS
    ).table.itertuples()
    wacc, debt = determined_template.row("SELECT vanilla_pct, cost_of_debt_pct FROM determinations WHERE is_main")
    # The 2010 rules have leverage of 44%, issuance costs of 0.35 and tax of 28%, from which interest is deducted.
    more_return, more_interest = 1e9 * (row.wacc_pct - wacc) / 100, 1e9 * 0.44 * (6 + 2 + 0.35 - debt) / 100
    assert row.revenue_change == approx(more_return + (more_return - more_interest) * 0.28 / 0.72)


def test_a_determination_after_known_to_is_not_compared_with(determined_template):
    assert "determined as at 1 June 2026" in determined_template(*AHEAD).words
    assert "No earlier determination" in determined_template(*AHEAD, "--known-to", "2026-04-15").words


@pytest.mark.slow
def test_each_file_says_that_it_is_a_projection(determined_template, tmp_path):
    page, paper, book = (tmp_path / f"board.{suffix}" for suffix in ("html", "docx", "xlsx"))
    for path in (page, paper, book):
        [row] = determined_template.api.outlook("2027-06-01", revenue=BLOCKS, out=path).table.itertuples()
    words = " ".join(paragraph.text for paragraph in docx.Document(paper).paragraphs)
    for text in (page.read_text(encoding="utf-8"), words):
        assert f"will be {row.wacc_pct:.2f}%" in text and "not a determination" in text and "month by month" in text
    title, _, headings, values = openpyxl.load_workbook(book)["Grid"].values
    assert "PROJECTION" in title[0] and values[headings.index("wacc_pct")] == approx(row.wacc_pct)


def test_each_refresh_records_the_drift_which_a_rebuild_restores_and_no_pack_holds(market, tmp_path):
    with (market.root / "regwacc.toml").open("a") as config:
        config.write("[outlook]\nas_at = [2026-05-01, 2027-06-01]\n")
    for as_at in ("2026-04-01", "2026-06-01", "2026-06-01"):
        market.api.refresh(as_at)
    sql = "SELECT as_at, known_to, wacc_pct FROM outlook ORDER BY ALL"
    rows = market.query(sql)
    assert [(row["as_at"], row["known_to"][:7]) for row in rows] == [
        ("2026-05-01", "2026-03"),
        ("2027-06-01", "2026-03"),
        ("2027-06-01", "2026-05"),
    ]
    assert rows[-1]["wacc_pct"] == market.api.outlook("2027-06-01").table["wacc_pct"].item()
    assert market.value("SELECT max(as_at) FROM wacc") == "2026-06-01"
    with pytest.raises(RegwaccError):
        market.api.determine("early", "2027-06-01")
    market.api.determine("june", "2026-06-01")
    market.api.pack("june", tmp_path / "june.zip")
    assert not [name for name in zipfile.ZipFile(tmp_path / "june.zip").namelist() if "outlook" in name]
    market.warehouse.unlink()
    market.api.rebuild()
    assert market.query(sql) == rows and market.api.check().empty


def test_a_projection_that_cannot_be_made_does_not_stop_a_refresh(space):
    space.write("regwacc.toml", "[outlook]\nas_at = 2029-09-01\n")
    assert "There is no outlook" in space.refresh("2026-06-01", status=3).words


def test_a_refresh_warns_of_a_last_quote_that_jumps_before_it_records_the_drift(space):
    days = pd.bdate_range("2026-05-01", "2026-06-02")
    curve = {
        "date": days,
        "curve": "nz_government",
        "yield_pct": [4.0] * (len(days) - 1) + [4.9],
        "coupons_per_year": 1,
    }
    space.api.load(pd.concat([pd.DataFrame(curve | {"term_years": term}) for term in (2, 5, 10)]))
    space.write("regwacc.toml", "[outlook]\nas_at = 2029-09-01\n")
    assert "from 4.00% to 4.90% on 2026-06-02, and every day" in space.refresh("2026-06-01", status=3).words


def test_whatif_moves_the_yields_and_then_rounds(market_template):
    estimate = market_template.value(
        "SELECT estimate_pct FROM risk_free_rates WHERE as_at = '2026-06-01' AND term_years = 5"
    )
    parts = market_template.api.whatif("2026-06-01", shift_bp=12.5).table.set_index("parameter")
    assert parts.loc["risk_free_pct", "after"] == approx(round(estimate + 0.125, 2))
    assert "debt_premium_pct" not in parts.index
    each = market_template.api.whatif("2026-06-01", premium_shift_bp=[-50, 50]).table
    assert each["change_pct"].tolist() == approx([-0.22, 0.22], abs=0.005)  # 44% of 0.5


def test_whatif_says_that_a_shift_leaves_a_judged_rate(market_template):
    tried = market_template.api.whatif("2026-06-01", adopt={"risk_free_pct": 4}, shift_bp=50)
    assert any("set by a judgement, so the shift does not move it" in note for note in tried.notes)


def test_adopting_one_year_of_a_trailing_premium_has_that_years_share_of_the_effect(space):
    rows = [f"{year}-09-01,year_premium_pct,5,1.5,Made up\n" for year in range(2021, 2026)]
    space.load("j.csv", "as_at,parameter,subject,value,reason\n2026-06-01,risk_free_pct,5,4,Made up\n" + "".join(rows))
    year, whole = (
        space.api.whatif("2026-06-01", "nz-im-2023", adopt={name: 2})
        for name in ("year_premium_pct", "debt_premium_pct")
    )
    assert [tried.table["after"].iloc[0] for tried in (year, whole)] == approx([1.6, 2])
    assert "sets the whole average of 5 years" in " ".join(whole.notes)
    with pytest.raises(RegwaccError, match="no trailing average"):
        space.api.whatif("2026-06-01", adopt={"year_premium_pct": 2})


def test_adopting_one_year_of_a_trailing_cost_of_debt(space, shared):
    space.api.load(shared / "market/au-2026")
    years = space.api.refresh("2026-03-01", "au-aer-2022").cost_of_debt_years.sort_values("year_end")["rate_pct"]
    tried = space.api.whatif("2026-03-01", "au-aer-2022", adopt={"year_cost_of_debt_pct": 8})
    assert tried.table["after"].iloc[0] == approx((years.iloc[:-1].sum() + 8) / 10)
