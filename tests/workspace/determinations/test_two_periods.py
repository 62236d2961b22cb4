"""A determination over two windows and every reference day, from load to verify."""

from datetime import date

import pytest

from regwacc.reports.workbook import betas
from regwacc.reports.workbook.parameters import ParameterSheet
from regwacc.reports.workbook.rates import RateSheets
from regwacc.reports.workbook.yields import YieldSheets
from regwacc.transforms.verification.arithmetic import arithmetic_mismatches
from regwacc.workspace.demo.building import write_files
from regwacc.workspace.demo.simulated_market import simulated_market
from regwacc.workspace.store.frozen import read_determination
from support.templates import made_once

pytestmark = pytest.mark.slow

JUNE = date(2026, 6, 1)
METHOD = """extends = "nz-im-2010"
[beta]
reference_days = "all"
estimate_from = ["weekly", "four_weekly"]
estimate_years_before = [0, 5]
"""


@pytest.fixture(scope="module")
def two(blank, tmp_path_factory):
    def make(root):
        made = blank.copy(root)
        write_files(made.inbox, simulated_market(JUNE, n_firms=3, price_years=11, yield_years=1))
        (made.root / "two.toml").write_text(METHOD)
        made.api.backfill("2026-05-01", "2026-06-01", made.root / "two.toml")
        made("determine", "june", "--as-at", JUNE, "-m", made.root / "two.toml")

    return made_once(tmp_path_factory, "two", make)


@pytest.fixture
def frozen(two):
    return read_determination(two.root / "determinations/june")


def test_it_verifies_and_explains_each_window(two):
    assert two("verify", "june").status == 0
    explained = two("explain", "beta", "--determination", "june").out
    assert "The sample to 2021-05-31" in explained and "20 ways" in explained
    assert "2023-05-31" in explained  # a compared window, though the date was backfilled


@pytest.mark.parametrize(("table", "column"), [("returns", "share_return"), ("year_ends", "leverage")])
def test_an_altered_working_of_the_earlier_window_is_caught(frozen, table, column):
    working = frozen[table].copy()
    working.loc[working.index[working["years_before"] == 5][-1], column] += 0.01
    found = arithmetic_mismatches(frozen.tables | {table: working}, frozen.methodology, JUNE, frozen.corrections)
    assert "period_comparator_betas" in {one.view for one in found}


def test_a_revision_to_the_earlier_window_makes_the_results_stale(two, tmp_path):
    space = two.copy(tmp_path / "space")
    space.load("sheet.csv", "symbol,date,net_debt,market_cap\nSIM01,2018-12-31,5000000000,5000000000\n")
    assert space.column("SELECT DISTINCT is_stale FROM wacc") == [True]


def test_a_workbook_with_too_many_returns_takes_the_betas_as_given(frozen, monkeypatch):
    def sheets(snapshot):
        parameters = ParameterSheet(snapshot)
        return betas.BetaSheets(
            snapshot, parameters, RateSheets(snapshot, parameters, YieldSheets(snapshot, parameters))
        )

    assert len(sheets(frozen).reference_days.rows) == 3 * 2 * (5 + 20)
    monkeypatch.setattr(betas, "MAX_LIVE_RETURNS", 1000)
    large = sheets(frozen)
    assert not large.returns.rows and "taken as given" in large.betas.note
