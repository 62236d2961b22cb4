"""Named samples and weighted periods, on simulated firms, against pandas and statsmodels."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from regwacc.model.errors import RegwaccError
from regwacc.transforms.checks.samples import check_sample_names
from regwacc.transforms.equity.beta_estimators import newey_west_se
from regwacc.transforms.equity.regression import fit_each_window, fit_running_sums, fit_statsmodels
from regwacc.transforms.estimate import estimate
from support.made_up import AS_AT, inputs, judgement, method, one, pandas_returns, rows, run, shares

RATES = [judgement("risk_free_pct", 5, 4), judgement("debt_premium_pct", 5, 2)]
WEIGHTED = "beta.period_weights=[{first=2012-02-15, last=2012-06-30, weight=0.2}]"


def firms(**changes):
    """A and B are in gas and the rest in electricity. A trades daily, B on Mondays, and the rest have no volume."""
    market = shares({"A": 0.4, "B": 0.6, "C": 0.7, "D": 1.0, "E": 1.1})
    market["comparators"] = market["comparators"].assign(
        sector=["gas"] * 2 + ["electricity"] * 3,
        country=["US", "GB", "US", "US", "NZ"],
        tags=["Mostly regulated; listed", "listed", "mostly_regulated", None, "listed;mostly-regulated"],
    )
    given_inputs = inputs(**market | {"judgements": RATES} | changes)
    prices = given_inputs.prices
    symbol, is_monday = prices["symbol"], prices["date"].dt.day_of_week == 0
    prices["volume"] = np.select([symbol == "A", symbol == "B"], [100, 100 * is_monday], np.nan)
    half_spread = symbol.map({"A": 0.1, "B": 1.0, "C": 0.2})
    prices["bid"], prices["ask"] = 100 - half_spread, 100 + half_spread
    return given_inputs


def members(results, sample="s", table="sample_members"):
    return "".join(row.symbol for row in rows(results, table, sample=sample, is_in=True))


@pytest.mark.parametrize(
    ("screens", "expected", "out", "reason"),
    [
        ('sectors=["Electricity"]', "CDE", "A", "its sector is not electricity"),
        ('countries=["us", "GB"]', "ABCD", "E", "its country is not us or GB"),
        ('tags=["mostly regulated", "listed"]', "AE", "C", "it lacks the tag listed"),
        ('exclude=["d"]', "ABCE", "D", "the sample excludes it"),
        ("min_traded_share=0.15", "AB", "C", "it has no volume"),
        ("max_bid_ask_pct=0.5", "AC", "B", "its bid-ask spread is over 0.5%"),
        ('max_bid_ask_pct=0.5, countries=["US"]', "AC", "E", "its country is not US; it has no bid and ask"),
    ],
)
def test_each_screen_takes_out_the_firms_that_fail_it_or_lack_its_data(screens, expected, out, reason):
    results = run(firms(), f"samples.s={{{screens}}}")
    assert members(results) == expected and one(results, "sample_members", sample="s", symbol=out).reason == reason


def test_trading_is_measured_over_the_indexs_days_and_the_spread_over_the_mid():
    member = one(run(firms(), "samples.s={}"), "sample_members", sample="s", symbol="B")
    window = pd.bdate_range("2010-09-01", "2015-08-31")
    assert (member.traded_share, member.bid_ask_pct) == approx(((window.day_of_week == 0).mean(), 2))


def test_size_is_the_latest_market_value_and_a_firm_with_only_leverage_is_out():
    sheets = [{"symbol": s, "date": date(2014, 12, 31), "net_debt": 1e9, "market_cap": 2e9} for s in "ABC"]
    sheets += [{"symbol": "C", "date": date(2015, 6, 30), "net_debt": 1e9, "market_cap": 9e8}]
    sheets += [{"symbol": "D", "date": date(2014, 12, 31), "leverage_pct": 40}]
    results = run(firms(balance_sheets=sheets), "samples.s={min_market_cap=1e9}")
    assert [row.reason for row in rows(results, "sample_members", sample="s")[2:]] == [
        "its market value is under 1,000,000,000",
        "it has no market value (market_cap)",
        "it has no asset beta: it has no leverage; it has no market value (market_cap)",
    ]


def test_a_samples_figures_are_those_of_its_firms():
    results = run(firms(), 'samples.s={countries=["US", "GB"]}')
    betas = np.array([row.asset_beta for row in rows(results, "comparator_betas", frequency="weekly")][:4])
    sample = one(results, "samples", sample="s", frequency="weekly")
    assert (sample.n_firms, sample.asset_beta, sample.mean_se) == approx((4, betas.mean(), betas.std(ddof=1) / 2))
    quartiles = sample.lower_quartile_asset_beta, sample.median_asset_beta, sample.upper_quartile_asset_beta
    assert quartiles == approx(np.percentile(betas, [25, 50, 75]))


@pytest.mark.parametrize("windows", ["[0]", "[0, 1]"])
def test_a_sample_gives_the_wacc_that_excluding_the_other_firms_would(windows):
    common = f"beta.estimate_years_before={windows}", 'samples.gas={sectors=["gas"]}'
    sampled = run(firms(), *common, 'samples.s={exclude=["E"]}', 'beta.sample="s"', 'services.gpb.sample="gas"')
    for service, left_out, uplift in (("edb", "E", 0), ("gpb", "CDE", 0.1)):
        excluded = [judgement("exclude_comparator", symbol) for symbol in left_out]
        key = {"service": service, "basis": "estimated", "term_years": 5, "percentile": 50}
        theirs = one(run(firms(judgements=RATES + excluded), *common), "wacc", **key)
        ours = one(sampled, "wacc", **key)
        assert (ours.asset_beta, ours.leverage_pct) == approx((theirs.asset_beta - uplift, theirs.leverage_pct))
    assert {row.subject for row in rows(sampled, "influence", kind="symbol")} == set("ABCD")


def test_a_sample_of_one_firm_has_no_figure_and_the_screen_is_named():
    results = run(firms(), 'samples.s={sectors=["gas"], min_traded_share=0.95}', 'services.gpb.sample="s"')
    assert not rows(results, "samples", sample="s") and not rows(results, "wacc", service="gpb", basis="estimated")
    assert "min_traded_share leaves it 1" in one(results, "findings", check_name="sample_too_small").message
    assert one(results, "findings", check_name="estimated_wacc_missing").subject == "gpb"


@pytest.mark.parametrize(
    ("screen", "nearest"),
    [('sectors=["gass"]', "gas"), ('countries=["UK"]', "US"), ('tags=["lsted"]', "listed"), ('exclude=["AA"]', "A")],
)
def test_an_unknown_name_is_refused_with_the_nearest(screen, nearest):
    with pytest.raises(RegwaccError, match=f"The nearest: {nearest}"):
        check_sample_names(method(f"samples.s={{{screen}}}"), firms().comparators)


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        (WEIGHTED.replace("0.2", "-1"), "weight"),
        (WEIGHTED.replace("]", ", {first=2012-06-30, last=2013-01-01, weight=0.5}]"), "overlap"),
        ('beta.sample="liquid"', "no sample"),
        ("samples.all={}", "every firm already"),
    ],
)
def test_settings_that_cannot_be_meant_are_refused(setting, words):
    with pytest.raises(RegwaccError, match=words):
        method(setting)


def test_a_weighted_beta_is_statsmodels_at_one_date_and_in_a_backfill():
    market = firms()
    returns = pandas_returns(market.prices, "A", "W-FRI")
    # The period's last day is a Saturday, so the week to 6 July overlaps it too.
    weights = np.where((returns.index >= "2012-02-17") & (returns.index <= "2012-07-06"), 0.2, 1)
    theirs = sm.WLS(returns["A"], sm.add_constant(returns["MKT"]), weights).fit()
    for dates in ([AS_AT], [date(2015, 7, 1), date(2015, 8, 1), AS_AT]):
        ours = one(
            estimate(market, method(WEIGHTED), dates), "comparator_betas", as_at=AS_AT, symbol="A", frequency="weekly"
        )
        expected = theirs.params["MKT"], theirs.bse["MKT"], theirs.rsquared
        assert (ours.equity_beta, ours.standard_error, ours.r_squared) == approx(expected, abs=1e-9)


def test_weights_that_leave_little_of_the_window_are_warned_of():
    assert not rows(run(firms(), WEIGHTED), "findings", check_name="beta_thinned_by_weights")
    # Four of the five years count for nothing.
    results = run(firms(), "beta.period_weights=[{first=2010-01-01, last=2014-08-31, weight=0}]")
    assert "20% of its window" in one(results, "findings", check_name="beta_thinned_by_weights", subject="A").message


@given(st.integers(0, 1000), st.sampled_from([0, 1e-6, 0.2, 1, 50]))
def test_every_way_of_fitting_agrees_with_statsmodels(seed, weight):
    random = np.random.default_rng(seed)
    index, weights = random.normal(0, 0.01, 300), np.where(np.arange(300) // 100 == 1, weight, 1.0)
    share = 0.7 * index + random.normal(0, 0.01, 300)
    windows = np.array([0, 50, 110, 150]), np.array([300, 150, 190, 260])  # the third is wholly within the period
    theirs = np.array(fit_statsmodels(index, share, *windows, weights))
    for fit in (fit_running_sums, fit_each_window):
        assert np.array(fit(index, share, *windows, weights)) == approx(theirs, abs=1e-9, nan_ok=True)
    robust = sm.WLS(share, sm.add_constant(index), weights).fit(cov_type="HAC", cov_kwds={"maxlags": 5})
    assert newey_west_se(index, share, weights) == approx(robust.bse[1], abs=1e-9)
