"""The command `betas`, its review, and samples in a determination."""

import docx
import openpyxl
import pytest
from pytest import approx

SAMPLED = """
name = "sampled"
extends = "nz-im-2010"
beta = { sample = "most", period_weights = [{ first = 2022-02-15, last = 2022-06-30, weight = 0.2 }] }
services.gpb.sample = "few"
samples = { most = { exclude = ["SIM01"] }, few = { exclude = ["SIM02", "SIM03"] }, none = { max_bid_ask_pct = 1e-6 } }
"""
JUNE = ("--as-at", "2026-06-01")


def test_real_betas_need_no_yields_and_match_a_refresh(space, shared):
    real = shared / "market"
    space.api.load(real / "prices", real / "nz-2026/comparators.csv", real / "nz-2026/balance_sheets.csv")
    before = space.warehouse.read_bytes()
    done = space("betas", *JUNE, "--set", 'samples.gas={sectors=["gas"]}', "--format", "json")
    assert "risk-free" not in done.err and space.warehouse.read_bytes() == before
    ours = {(row["sample"], row["frequency"]): row["asset_beta"] for row in done.rows}
    by_sector = space.api.refresh("2026-06-01").sample_betas.query("sector != 'electricity'")
    assert ours == approx({(row.sector, row.frequency): row.asset_beta for row in by_sector.itertuples()})


def test_a_range_gives_every_month(market_template):
    months = market_template.api.betas(first="2026-04-01", last="2026-06-01").table.query("frequency == 'weekly'")
    stored = market_template.column(
        "SELECT asset_beta FROM sample_betas WHERE sector = 'all' AND frequency = 'weekly' ORDER BY as_at"
    )
    assert months["asset_beta"].tolist() == approx(stored)


@pytest.mark.parametrize("options", [(), ("--from", "2026-01-01"), (*JUNE, "--to", "2026-06-01")])
def test_it_needs_a_date_or_a_range(market_template, options):
    assert "--as-at, or both" in market_template("betas", *options, status=2).words


def test_it_names_what_is_missing_or_mistyped(space, market_template):
    assert "Load comparators, prices, balance_sheets" in space("betas", *JUNE, status=1).words
    assert "The nearest: gas" in market_template("betas", *JUNE, "--set", 'samples.s.sectors=["gaz"]', status=1).words


@pytest.mark.slow
def test_the_review_in_each_format(market, tmp_path):
    own = market.write("sampled.toml", SAMPLED)
    for suffix in ("html", "docx", "xlsx"):
        table = market.api.betas("2026-06-01", own, out=tmp_path / f"review.{suffix}").table
    [most] = table.query("sample == 'most' and frequency == 'weekly'").itertuples()
    page, paper = (tmp_path / "review.html").read_text(encoding="utf-8"), docx.Document(tmp_path / "review.docx")
    assert f"{most.asset_beta:.3f}" in page and page.count("<img") == len(paper.inline_shapes) == 2
    assert [cell.text for cell in paper.tables[1].rows[-1].cells] == ["With a narrow enough spread", "4", "3", "2", "0"]
    book = openpyxl.load_workbook(tmp_path / "review.xlsx")
    [row] = [row for row in book["Samples"].values if row[:2] == ("Weekly", "most")]
    assert row[3] == approx(most.asset_beta) and row[-1] and "SIMULATED" in book["Samples"]["A1"].value


@pytest.mark.slow
def test_samples_are_frozen_explained_verified_packed_and_can_go_stale(market, tmp_path):
    own = market.write("sampled.toml", SAMPLED)
    market.api.refresh("2026-06-01", own)
    frozen = market.api.determine("d", "2026-06-01", own, reason="Simulated")
    assert set(frozen.samples["sample"]) == {"all", "most", "few"}
    assert market.value("SELECT count(*) FROM frozen.sample_members WHERE name = 'd'") == 16
    words = market("explain", "beta", "--determination", "d").words
    assert "for gpb, from the sample few" in words and "has a weight of 0.2" in words
    market("verify", "d", "--strict")
    for options in ((), ("--figures-only",)):
        market("pack", "d", "--out", tmp_path / "d.zip", *options)
    own.write_text(SAMPLED.replace("max_bid_ask_pct = 1e-6", "min_market_cap = 1"))
    assert "out of date" in market("status").words.casefold()
