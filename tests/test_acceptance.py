"""Runs on real data. The values are publishers' or a separate implementation's."""

import os
import re
from datetime import date

import pandas as pd
import pytest
from pytest import approx

from regwacc import api
from support.commands import REGWACC, in_new_process

EDB = "FROM wacc WHERE service = 'edb' AND term_years = 5"
ED = "FROM comparator_betas WHERE symbol = 'ED' AND frequency = "
ALL = "FROM sample_betas WHERE sector = 'all' AND frequency = "


def to_places(expected, places):
    return approx(expected, abs=0.5 * 10**-places + 1e-12)


@pytest.fixture
def loaded(space, shared):
    def load(*paths):
        space.api.load(*(shared / "market" / path for path in paths))
        return space

    return load


@pytest.fixture(scope="module")
def rba_curves(shared):
    return pd.concat(pd.read_csv(path) for path in sorted((shared / "market" / "au-2026").glob("*.csv")))


def test_new_zealand_2010(loaded):
    space = loaded("prices", "nz-2010")
    assert space.api.refresh("2010-09-01").is_complete
    assert space.row("SELECT estimate_pct, basis FROM risk_free_rates WHERE term_years = 5") == (
        to_places(4.561, 3),
        "monthly_curve",
    )
    assert space.row("SELECT estimate_pct, adopted_pct FROM debt_premiums") == (to_places(1.96, 2), 2.0)
    assert space.row(f"SELECT asset_beta, asset_beta_sd {ALL} 'monthly'") == to_places((0.3274, 0.1308), 4)
    assert space.row(f"SELECT asset_beta, asset_beta_sd {ALL} 'weekly'") == to_places((0.4124, 0.1156), 4)
    assert space.row(f"SELECT n_firms, leverage_pct {ALL} 'weekly'") == to_places((42, 42.62), 2)
    for frequency, expected in {
        "weekly": (0.5095, 0.0385, 261),
        "monthly": (0.3109, 0.1089, 60),
        "daily": (0.5153, 0.0162, 1258),
    }.items():
        assert space.row(f"SELECT equity_beta, standard_error, n_returns {ED} '{frequency}'") == to_places(expected, 4)
    assert space.value("SELECT subject FROM findings WHERE check_name = 'beta_too_few_returns'") == "NWE"
    mid_point = f"SELECT vanilla_pct {EDB} AND basis = 'prescribed' AND percentile = 50"
    assert space.value(mid_point) == to_places(7.299, 3)
    estimated = space.column(
        f"SELECT vanilla_pct {EDB} AND basis = 'estimated' AND percentile >= 50 ORDER BY percentile"
    )
    assert estimated == to_places([7.431, 8.142], 3)

    space.load("judgements.csv", "as_at,parameter,subject,value,reason\n2010-09-01,risk_free_pct,5,4.64,As printed\n")
    assert space.api.refresh("2010-09-01").is_complete
    assert space.value(mid_point) == to_places(7.367, 3)
    assert space.value("SELECT estimate_pct FROM risk_free_rates WHERE term_years = 5") == to_places(4.561, 3)


def test_new_zealand_2026(loaded):
    space = loaded("nz-2026", "prices")
    assert space.api.refresh("2026-06-01").is_complete
    assert space.column("SELECT estimate_pct FROM risk_free_rates ORDER BY term_years") == to_places(
        [3.8473, 4.0379, 4.2286], 4
    )
    assert space.row("SELECT DISTINCT basis, n_days FROM risk_free_rates") == ("daily_curve", 21)
    for frequency, expected in {"daily": 0.2191, "weekly": 0.2251, "monthly": 0.2765}.items():
        assert space.row(f"SELECT n_firms, asset_beta, leverage_pct {ALL} '{frequency}'") == (
            27,
            to_places(expected, 4),
            to_places(45.15, 2),
        )
    assert space.row(f"SELECT equity_beta, leverage_pct / 100, asset_beta {ED} 'weekly'") == to_places(
        (0.1553, 0.4363, 0.0875), 4
    )
    assert space.row("SELECT estimate_pct, adopted_pct, adopted_by FROM debt_premiums") == (None, 1.5, "judgement")


@pytest.mark.parametrize(
    "yields",
    [
        "simulated-bonds/bond_yields.csv",
        "../formats/constructed/bloomberg_builder.xlsx",
        "../formats/constructed/bloomberg_date_value_pairs.xlsx",
        "../formats/constructed/datastream.csv",
    ],
)
def test_bond_by_bond_in_each_vendors_layout(loaded, yields):
    space = loaded(yields, "simulated-bonds/bonds.csv")
    assert space.api.refresh("2015-09-01").is_complete
    assert space.column("SELECT estimate_pct FROM risk_free_rates ORDER BY term_years") == to_places(
        [4.8662, 4.9904, 5.0993], 4
    )
    assert space.column("SELECT estimate_pct FROM debt_premiums ORDER BY term_years") == to_places(
        [1.7807, 1.8818, 2.0583], 4
    )
    assert space.column("SELECT floor_pct FROM debt_premiums ORDER BY term_years") == [None, None, to_places(1.8940, 4)]
    roles = {row["issuer"]: row["role"] for row in space.query("FROM issuer_premiums WHERE term_years = 5")}
    assert (roles["Airport B"], roles["Network A"]) == ("anomalous", "floor")
    assert "NETWORKA-CAPITAL" not in space.column("SELECT bond_id FROM bond_premiums")


def test_monthly_betas_match_those_that_yahoo_printed(loaded, shared):
    space = loaded("yahoo-2010")
    file = space.write("three.toml", 'name = "three-year-betas"\nextends = "nz-im-2010"\n[beta]\nwindow_years = 3\n')
    assert not space.api.refresh("2010-12-01", file).is_complete
    ours = {
        row["symbol"]: row["equity_beta"] for row in space.query("FROM comparator_betas WHERE frequency = 'monthly'")
    }
    printed = pd.read_csv(shared / "published" / "yahoo_betas_2010.csv").set_index("symbol")["beta"].to_dict()
    assert {symbol: ours[symbol] for symbol in printed} == approx(printed, abs=0.025)


def test_overseas_firms_against_their_own_indices(loaded):
    space = loaded("overseas")
    assert not space.api.refresh("2010-06-01").is_complete
    weekly = {row["symbol"]: row for row in space.query("FROM comparator_betas WHERE frequency = 'weekly'")}
    assert [weekly[symbol]["equity_beta"] for symbol in ("NG.L", "APA", "SKI")] == to_places(
        [0.6768, 0.6203, 0.4221], 4
    )
    assert weekly["SKI"]["n_returns"] == 169


def test_necgs_rate_from_the_rbas_file(loaded):
    space = loaded("au-2002")
    assert not space.api.refresh("2002-03-04", "au-necg-2002").is_complete  # no premium is loaded
    assert space.row("SELECT estimate_pct, n_days FROM risk_free_rates") == (to_places(5.90, 2), 40)


def test_lallys_rates_from_the_rbnzs_file(loaded):
    space = loaded("nz-2010/hb2-monthly.xlsx")
    assert space.api.refresh("2003-04-01", "nz-lally-2003").is_complete
    assert space.column("SELECT estimate_pct FROM risk_free_rates ORDER BY term_years") == to_places([5.5, 5.5, 6.0], 1)


@pytest.mark.parametrize("how", ["directly", pytest.param("as_a_prefect_flow", marks=pytest.mark.slow)])
def test_real_corporate_bonds_as_they_come(loaded, shared, tmp_path, how):
    space, method = loaded("eu-2026/bonds.csv", "eu-2026/bond_yields.csv"), shared / "market/eu-2026/eu.toml"
    if how == "directly":
        space.refresh("2026-04-01", "-m", method)
    else:
        flow = [*REGWACC, "-w", space.root, "refresh", "--as-at", "2026-04-01", "-m", method, "--no-direct"]
        assert in_new_process(*flow, env=os.environ | {"PREFECT_HOME": str(tmp_path / "prefect")}).status == 0
    assert space.api.refresh("2026-06-01", method).is_complete
    for view, expected in {
        "risk_free_rates": [2.4664, 2.5347, 2.5913, 2.6348, 2.6913, 2.7425],
        "debt_premiums": [0.6146, 0.6795, 0.6649, 0.5574, 0.5973, 0.5811],
    }.items():
        assert space.column(f"SELECT estimate_pct FROM {view} ORDER BY as_at, term_years") == approx(
            expected, abs=0.001
        )
    assert space.column("SELECT issuer FROM issuer_premiums WHERE term_years = 5 AND role = 'evidence'") == ["E.ON"] * 2
    assert space.column("SELECT floor_pct FROM debt_premiums WHERE term_years = 5") == [None] * 2
    space("determine", "april", "--as-at", "2026-04-01", "-m", method)
    space("verify", "april", "--strict")
    space("report", "--determination", "april", "--out", page := tmp_path / "april.html")
    on_hover = " ".join(re.findall("<title>(.*?)</title>", page.read_text(encoding="utf-8")))
    near = space.column("SELECT bond_id FROM bond_premiums WHERE as_at = '2026-04-01' AND remaining_years < 10")
    assert near and all(bond_id in on_hover for bond_id in near)
    assert "DE0001030708 2026-03-30 2.142 a spike" in space("explain", "risk_free", "--determination", "april").words


def test_real_new_zealand_government_bonds(loaded):
    space = loaded("nz-2025")
    assert not space.api.refresh("2025-06-01").is_complete
    rates = space.column("SELECT estimate_pct FROM risk_free_rates WHERE basis = 'bonds' ORDER BY term_years")
    assert rates == to_places([3.5675, 3.7632, 3.9517], 4)


def test_the_fitted_premium_on_real_bonds(loaded, shared):
    space = loaded("eu-2026/bonds.csv", "eu-2026/bond_yields.csv")
    space.api.backfill("2026-04-01", "2026-06-01", shared / "market/eu-2026/eu.toml")
    fitted = "SELECT premium_pct, n_bonds, rmse_pct FROM fitted_premiums WHERE term_years = 5 AND as_at = "
    assert space.row(f"{fitted} '2026-04-01'") == (approx(0.850, abs=0.005), 46, to_places(0.162, 3))
    assert space.row(f"{fitted} '2026-06-01'") == (approx(0.757, abs=0.005), 47, approx(0.162, abs=0.001))


def test_the_fitted_premium_from_one_days_real_prices(loaded, shared):
    space = loaded("eu-2005/bonds.csv", "eu-2005/bond_prices.csv")
    space.api.refresh("2005-11-16", shared / "market/eu-2005/eu-one-day.toml")
    fitted = space.row("SELECT premium_pct, n_bonds FROM fitted_premiums WHERE term_years = 5")
    assert fitted == (approx(0.664, abs=0.005), 205)


IPART = {"curves": {"au_government": 1, "au_a": 1}, "tenor": "label", "window_months": 2, "years": [5, 10]}


@pytest.mark.parametrize(
    ("as_at", "differs_by", "expected"),
    [
        ("2023-01-01", {}, 4.6950),
        ("2026-01-01", {}, 4.6999),
        ("2026-01-01", {"first_year_end": date(2019, 12, 31)}, 4.3833),
        ("2025-02-01", IPART, 3.4952),
        ("2025-08-01", IPART, 3.7599),
    ],
)
def test_a_trailing_cost_of_debt_from_the_rbas_tables(rba_curves, as_at, differs_by, expected):
    settings = {f"cost_of_debt.{key}": value for key, value in differs_by.items()}
    result = api.estimate(as_at, "au-aer-2022", curve_yields=rba_curves, settings=settings)
    assert result.cost_of_debt_rates["estimate_pct"].item() == to_places(expected, 4)
    assert set(result.findings.query("severity != 'info'")["check_name"]) == {"settings_unconfirmed"}
    if (as_at, differs_by) == ("2026-01-01", {}):
        assert (result.wacc["risk_free_pct"].item(), result.main_wacc_pct) == to_places((4.7835, 6.2213), 4)


def test_officer_has_a_premium_on_todays_table_only_if_the_curve_is_extended(rba_curves):
    refused = api.estimate("2026-01-01", "au-officer-2002", curve_yields=rba_curves)
    assert refused.findings["message"].str.contains("debt_premium.is_curve_extended = true").any()
    extended = {"debt_premium.is_curve_extended": True}
    premium = api.estimate("2026-01-01", "au-officer-2002", curve_yields=rba_curves, settings=extended).debt_premiums
    day = rba_curves[rba_curves["date"] == "2025-12-31"].set_index(["curve", "term_years"])
    (x7, y7), (x10, y10) = (day.loc[("au_bbb", term), ["effective_term_years", "yield_pct"]] for term in (7, 10))
    expected = y10 + (10 - x10) * (y10 - y7) / (x10 - x7) - day.loc[("au_government", 10), "yield_pct"]
    assert premium["estimate_pct"].item() == approx(expected)
