from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal
from pytest import approx

from regwacc.model.periods import month_starts
from regwacc.transforms.equity.levering import DEBT_WEIGHTS, delever, relever
from regwacc.transforms.equity.regression import fit_running_sums, fit_statsmodels
from regwacc.transforms.estimate import estimate
from regwacc.transforms.wacc.attribution import Point, attribute
from regwacc.transforms.wacc.table import Rates, prescribed
from support.made_up import AS_AT, bond, inputs, method, quotes, run, shares

seeds = st.integers(0, 2**16)
few = settings(max_examples=5)  # where each example is two estimates of a whole market


def whole_market(seed):
    """Shares and bonds that run on past the as-at date."""
    random, dates = np.random.default_rng(seed), pd.bdate_range("2015-05-01", "2015-12-31")
    bonds = [bond("G1", "2017-03-15"), bond("G2", "2019-12-15"), bond("G3", "2025-04-15")]
    bonds += [bond(f"C{n}", f"{2018 + n}-06-15", f"Issuer {n % 3}", ("BBB+", "BBB", "A-")[n % 3]) for n in range(6)]
    yields = [
        quotes(b["bond_id"], 4 + 2 * (b["kind"] == "corporate") + random.normal(0, 0.05, len(dates)), dates)
        for b in bonds
    ]
    return shares({"A": 0.6, "B": 0.9}, seed, end="2015-12-31") | {
        "bonds": pd.DataFrame(bonds),
        "bond_yields": pd.concat(yields),
    }


def assert_same(first, second):
    assert len(first["wacc"]) and len(first["comparator_betas"])
    for name in first:
        assert_frame_equal(first[name], second[name], rtol=0, atol=1e-9, check_dtype=False, obj=name)


@pytest.mark.slow
@given(seeds)
def test_an_index_against_itself_has_a_beta_of_one(seed):
    market = shares({"A": 1}, seed)
    betas = run(inputs(**market | {"comparators": market["comparators"].assign(symbol="MKT")}))["comparator_betas"]
    assert list(betas["equity_beta"]) == approx([1, 1, 1], abs=1e-12)


@pytest.mark.slow
@few
@given(seeds, st.floats(1e-3, 1e3), st.sampled_from(["A", "MKT"]))
def test_rescaling_a_price_changes_nothing(seed, factor, symbol):
    market = whole_market(seed)
    prices = market["prices"].copy()
    prices.loc[prices["symbol"] == symbol, "adj_close"] *= factor
    assert_same(run(inputs(**market)), run(inputs(**market | {"prices": prices})))


@pytest.mark.slow
@given(seeds, st.dates(date(2009, 7, 1), date(2015, 8, 1)))
def test_adding_a_comparator_changes_no_other_beta(seed, listed):
    market = shares({"A": 0.6, "NEW": 1.2}, seed)
    prices = market["prices"]
    market["prices"] = prices[
        (prices["symbol"] == "MKT") | (prices["symbol"] == "A") | (prices["date"] > pd.Timestamp(listed))
    ]
    alone = run(inputs(**market | {"comparators": market["comparators"][:1]}))["comparator_betas"]
    assert len(alone) == 3
    assert_frame_equal(alone, run(inputs(**market))["comparator_betas"].query("symbol == 'A'"))


@pytest.mark.slow
@few
@given(seeds)
def test_row_order_changes_nothing(seed):
    market = whole_market(seed)
    shuffled = {kind: frame.sample(frac=1, random_state=seed).reset_index(drop=True) for kind, frame in market.items()}
    assert_same(run(inputs(**market)), run(inputs(**shuffled)))


@pytest.mark.slow
@few
@given(seeds, st.integers(0, 100))
def test_data_dated_on_or_after_as_at_changes_nothing(seed, days_later):
    market, as_at = whole_market(seed), AS_AT + timedelta(days_later)
    extra = pd.DataFrame({"symbol": ["A"], "date": [as_at], "net_debt": 1, "market_cap": 99})
    market["balance_sheets"] = pd.concat([market["balance_sheets"], extra])
    earlier = {
        kind: frame[pd.to_datetime(frame["date"]) < pd.Timestamp(as_at)]
        for kind, frame in market.items()
        if "date" in frame
    }
    assert_same(run(inputs(**market), as_at=as_at), run(inputs(**market | earlier), as_at=as_at))


@pytest.mark.slow
@settings(max_examples=3)
@given(seeds)
def test_many_dates_at_once_give_the_rows_of_each_alone(seed):
    market, dates = inputs(**whole_market(seed)), month_starts(date(2015, 6, 1), date(2015, 10, 1))
    alone = [estimate(market, method(), [as_at]) for as_at in dates]
    together = estimate(market, method(), dates)
    for name in ("influence", "period_betas", "premium_days"):  # those are for single dates
        assert together.pop(name).empty
    for one in alone:
        one["findings"] = one["findings"].query("not check_name.str.startswith('period_')")
    assert_same(together, {name: pd.concat([one[name] for one in alone], ignore_index=True) for name in together})


@settings(max_examples=100)
@given(st.floats(-1, 3), st.floats(0, 0.95), st.floats(0, 0.4), st.sampled_from(list(DEBT_WEIGHTS.values())))
def test_delevering_and_relevering_round_trip(equity_beta, leverage, debt_beta, weight):
    k = weight(0.3, 0.07, 0.5)
    assert relever(delever(equity_beta, leverage, debt_beta, k), leverage, debt_beta, k) == approx(
        equity_beta, abs=1e-12
    )


@settings(max_examples=30)
@given(seeds, st.sampled_from([0, 5, 1e4]), st.sampled_from([1e-2, 1e-9]))
def test_running_sums_agree_with_statsmodels_over_long_and_wild_histories(seed, spike, noise):
    random = np.random.default_rng(seed)
    index = random.normal(0.0003, 0.01, 15_000)
    share = 0.6 * index + random.normal(0, noise, len(index))
    share[random.integers(100)] += spike
    starts = random.integers(0, 13_000, 8)
    stops = starts + random.integers(36, 1300, 8)
    assert np.array(fit_running_sums(index, share, starts, stops)) == approx(
        np.array(fit_statsmodels(index, share, starts, stops)), abs=1e-9
    )


@settings(max_examples=30)
@given(st.floats(0, 9), st.floats(0, 4), st.floats(0, 80), st.floats(0.1, 1), st.floats(5, 95))
def test_the_parts_of_a_change_add_up_and_reverse(risk_free, premium, leverage, asset_beta, percentile):
    old = prescribed(method(), AS_AT, 5, Rates(4.64, 2, 0.15))["edb"]
    new = replace(old, risk_free_pct=risk_free, debt_premium_pct=premium, leverage_pct=leverage, asset_beta=asset_beta)
    before, after = Point(old, 75, "vanilla"), Point(new, percentile, "post_tax")
    parts = [part.change_pct for part in attribute(before, after)]
    assert sum(parts) == approx(after.wacc_pct - before.wacc_pct, abs=1e-10)
    assert [-part.change_pct for part in attribute(after, before)] == approx(parts, abs=1e-10)
