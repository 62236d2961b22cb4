import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from pytest import approx

from regwacc.transforms.equity.sensitivities import sensitivities
from support.made_up import AS_AT, inputs, judgement, method, one, pandas_returns, rows, run, shares, slope

SETTINGS = (
    'beta.estimate_from=["weekly"]',
    "sensitivity.excluded_periods=[{first=2012-01-01, last=2012-06-29}]",
    "sensitivity.min_market_caps=[1e9]",
)


@pytest.fixture(scope="module")
def case():
    """Three firms at 40% leverage. C is small, and its price stands still on Wednesdays."""
    market = shares({"A": 0.7, "B": 0.5, "C": 0.9})
    prices, sheets = market["prices"], market["balance_sheets"]
    is_still = (prices["symbol"] == "C") & (prices["date"].dt.day_of_week == 2)
    prices["adj_close"] = prices["adj_close"].mask(is_still).ffill()
    sheets.loc[sheets["symbol"] == "C", ["net_debt", "market_cap"]] /= 100
    given = inputs(**market, judgements=[judgement("risk_free_pct", 5, 4), judgement("debt_premium_pct", 5, 2)])
    tables = sensitivities(given, method(*SETTINGS), AS_AT, run(given, *SETTINGS))
    weekly = {symbol: pandas_returns(prices, symbol, "W-FRI") for symbol in "ABC"}
    return tables, prices, weekly, np.array([slope(returns) for returns in weekly.values()])


def choice(tables, name):
    return one(tables, "beta_sensitivities", choice=name)


def test_every_reference_day_with_their_mean_and_range(case):
    tables, prices, _, _ = case
    days = {
        day: 0.6 * np.mean([slope(pandas_returns(prices, s, f"W-{day[:3].upper()}")) for s in "ABC"])
        for day in ("monday", "tuesday", "wednesday", "thursday", "friday")
    }
    assert {row.alignment: row.asset_beta for row in rows(tables, "reference_day_betas", frequency="weekly")} == approx(
        days
    )
    assert len({row.asset_beta for row in rows(tables, "reference_day_betas", frequency="four_weekly")}) == 20
    ends = [choice(tables, f"weekly, {name}").asset_beta for name in ("lowest", "mean", "highest")]
    assert ends == approx([min(days.values()), np.mean(list(days.values())), max(days.values())])
    assert choice(tables, "four-weekly, mean").asset_beta_change == approx(
        choice(tables, "four-weekly, mean").asset_beta - choice(tables, "four-weekly only").asset_beta
    )


def test_newey_west_and_dimson_match_statsmodels(case):
    tables, _, weekly, _ = case
    share, index = weekly["A"]["A"], weekly["A"]["MKT"]
    robust = sm.OLS(share, sm.add_constant(index)).fit(cov_type="HAC", cov_kwds={"maxlags": 4})  # 4 x 2.61^(2/9) = 4.95
    lagged = sm.OLS(
        share, sm.add_constant(pd.concat({n: index.shift(n) for n in (-1, 0, 1)}, axis=1)), missing="drop"
    ).fit()
    ours = one(tables, "comparator_sensitivities", symbol="A", frequency="weekly")
    assert (ours.newey_west_se, ours.dimson_beta) == approx((robust.bse["MKT"], lagged.params.iloc[1:].sum()))


def test_blume_and_vasicek(case):
    tables, _, _, betas = case
    assert choice(tables, "Blume").asset_beta == approx(0.6 * (2 / 3 * betas.mean() + 1 / 3))
    ours = one(tables, "comparator_sensitivities", symbol="A", frequency="weekly")
    precisions = np.array([1 / ours.standard_error**2, 1 / betas.var(ddof=1)])
    assert ours.vasicek_beta == approx(np.average([betas[0], betas.mean()], weights=precisions))


def test_other_levering_formulas_move_the_asset_beta_and_not_wacc_at_equal_leverage(case):
    tables, _, _, betas = case
    expected = {
        "Hamada": betas.mean() / (1 + 0.72 * 4 / 6),
        "Monkhouse": betas.mean() / (1 + (1 - 0.0635 / 1.0635 * 0.28) * 4 / 6),
        "debt beta of 0.2": betas.mean() * 0.6 + 0.2 * 0.4,
    }
    assert {name: choice(tables, name).asset_beta for name in expected} == approx(expected)
    assert [choice(tables, name).unrounded_wacc_change_pct for name in expected] == approx([0, 0, 0], abs=1e-12)


def test_leaving_out_a_period(case):
    tables, _, weekly, _ = case
    kept = [slope(returns.drop(returns["2012-01-01":"2012-06-29"].index)) for returns in weekly.values()]
    assert choice(tables, "without 2012-01-01 to 2012-06-29").asset_beta == approx(0.6 * np.mean(kept))


def test_leaving_out_a_firm_and_both_screens(case):
    tables, _, _, betas = case
    for name in ("without C", "market value from 1,000m", "price unchanged on at most 10% of days"):
        row = choice(tables, name)
        assert (row.n_firms, row.asset_beta) == (2, approx(0.6 * betas[:2].mean()))
        assert row.unrounded_wacc_change_pct == approx(row.asset_beta_change * 7)  # the change in asset beta x TAMRP


def test_a_firm_with_no_balance_sheet_is_not_said_to_pass_the_size_screen():
    market = shares({"A": 0.7, "B": 0.5})
    market["balance_sheets"] = market["balance_sheets"].query("symbol == 'A'")
    results = run(inputs(**market), "beta.min_market_cap=1e9")
    assert [finding.check_name for finding in rows(results, "findings", subject="B")] == ["leverage_missing"]


@pytest.mark.slow
def test_the_command_fills_its_own_views_and_leaves_the_main_ones(market):
    main = market.query("FROM comparator_betas ORDER BY ALL")
    assert "Blume" in market("sensitivities", "--as-at", "2026-06-01").out
    assert market.value("SELECT count(*) FROM reference_day_betas") == 25
    assert market.query("FROM comparator_betas ORDER BY ALL") == main
    estimated = market.value(
        "SELECT vanilla_pct FROM wacc WHERE as_at = '2026-06-01' AND (service, term_years, basis,"
        " percentile) = ('edb', 5, 'estimated', 50)"
    )
    assert market.value("SELECT wacc_pct FROM beta_sensitivities WHERE topic = 'base'") == approx(estimated)
    market.refresh("2026-06-01")
    assert market.value("SELECT count(*) FROM beta_sensitivities") == 0  # they might no longer match
