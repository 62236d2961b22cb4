"""The outlook's arithmetic, on simulated markets whose answers a reader can work out."""

from dataclasses import replace
from datetime import date, timedelta
from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from regwacc.model.errors import RegwaccError
from regwacc.transforms.calculation import calculate
from regwacc.transforms.outlook.doubts import doubts_about
from regwacc.transforms.outlook.projection import project
from regwacc.transforms.shifts import Shifts
from support.made_up import bond, inputs, method, one

DAYS = pd.bdate_range("2013-01-01", "2015-12-31")
PLAIN = ("risk_free.round_to=0", "debt_premium.round_to=0", "terms=[5]", "risk_free.min_coverage=0.5")
TRAILING_PREMIUM = (*PLAIN, 'debt_premium.year_ends="08-31"', "debt_premium.trailing_years=2")
TRAILING_COST = (
    "terms=[5]",
    'cost_of_debt.method="trailing"',
    "cost_of_debt.curves={bbb=1}",
    "cost_of_debt.years=[3]",
    'cost_of_debt.year_ends="12-31"',
)


def curve(name, days, yield_pct):
    """Flat across tenors, and compounded yearly so that annualising changes nothing."""
    level = {"date": days, "curve": name, "yield_pct": yield_pct, "coupons_per_year": 1}
    return [pd.DataFrame(level | {"term_years": term}) for term in (1, 5, 15)]


def market(government_pct, premium_pct, corporate_curve_pct=6.0):
    bonds = [bond(f"N{year}", f"{year}-06-15", "Network", "BBB+") for year in (2017, 2019, 2021, 2023)]
    corporate = {"date": DAYS, "yield_pct": government_pct + premium_pct}
    month_ends = pd.date_range("2012-01-31", "2015-12-31", freq="ME")
    return inputs(
        bonds=bonds,
        bond_yields=[pd.DataFrame(corporate | {"bond_id": one["bond_id"]}) for one in bonds],
        curve_yields=curve("nz_government", DAYS, government_pct) + curve("bbb", month_ends, corporate_curve_pct),
    )


def stepped(before, day, after):
    return np.where(day > DAYS, before, after)


def test_the_days_to_come_take_the_last_known_rate_plus_the_shift():
    # August 2015 has 21 business days: 5 at 4.0, 5 at 4.2, and 11 to come. The later 9.9 is not yet known.
    rates = np.where(DAYS > "2015-08-14", 9.9, stepped(4.0, "2015-08-10", 4.2))
    row = project(market(rates, 1.5), method(*PLAIN), date(2015, 9, 1), date(2015, 8, 14)).row(shift_bp=50)
    assert row.risk_free_estimate_pct == approx((5 * 4.0 + 5 * 4.2 + 11 * 4.7) / 21)
    assert row.known_share == approx(10 / 21)


@pytest.mark.parametrize("known_to", [date(2015, 7, 31), date(2015, 8, 5), date(2015, 8, 20)])
def test_with_only_month_averages_an_unfinished_month_is_all_to_come(known_to):
    # July 2015 has 23 business days at 4.2, and August's 21 take that plus the shift.
    month_ends = pd.date_range("2013-01-31", "2015-08-31", freq="ME")
    averages = curve("nz_government", month_ends, [4.0] * 30 + [4.2, 9.9])
    given_inputs = inputs(curve_yields=[rows.assign(is_month_average=True) for rows in averages])
    row = project(given_inputs, method("risk_free.window_months=2"), date(2015, 9, 1), known_to).row(shift_bp=50)
    assert row.risk_free_estimate_pct == approx((23 * 4.2 + 21 * 4.7) / 44)
    assert (row.known_share, row.usual_miss_bp) == (approx(23 / 44), approx(0))


def test_a_known_to_long_after_the_data_names_the_last_day_that_would_do():
    ahead = project(market(4.0, 1.5), method(), date(2016, 3, 1), date(2016, 2, 20))
    assert "--known-to 2015-12-31" in ahead.lacks[0]


def test_a_window_under_way_weighs_its_known_part_and_last_months_premium_by_business_days():
    ahead = project(market(4.0, stepped(1.5, "2015-08-01", 1.8)), method(*PLAIN), date(2015, 9, 1), date(2015, 8, 14))
    assert ahead.row(premium_shift_bp=20).debt_premium_pct == approx((10 * 1.8 + 11 * (1.5 + 0.2)) / 21)


def test_a_trailing_premium_keeps_its_ended_year_and_fills_the_one_to_come():
    premiums = np.where(DAYS >= "2015-08-01", 1.3, 1.0)
    ahead = project(market(4.0, premiums), method(*TRAILING_PREMIUM), date(2016, 9, 1), date(2015, 8, 31))
    to_come, ended = ahead.debt.years
    assert (to_come.status, ended.status) == ("to come", "locked in")
    assert ended.rate_pct == approx(1 + 0.3 * 21 / 261)  # August's 21 of the year's 261 weekdays
    assert ahead.row(premium_shift_bp=50).debt_premium_pct == approx((ended.rate_pct + 1.3 + 0.5) / 2)


def test_a_trailing_cost_of_debt_fills_each_month_with_the_latest_value_plus_both_shifts():
    by_month = [5.0] * 36 + [6.0, 6.0, 6.3] + [9.9] * 9
    ahead = project(market(4.0, 1.5, by_month), method(*TRAILING_COST), date(2017, 1, 1), date(2015, 4, 20))
    assert [year.status for year in ahead.debt.years] == ["to come", "under way", "locked in"]
    risk_free, premium, _ = ahead.under(Shifts(0.5, 0.2))
    assert risk_free.adopted_pct + premium.adopted_pct == approx((5 + (6 + 6 + 6.3 + 9 * 7) / 12 + 7) / 3)


@pytest.mark.parametrize(
    ("settings", "as_at", "words"),
    [
        (TRAILING_PREMIUM, date(2013, 9, 1), "2011-09-01 to 2012-08-31"),
        (TRAILING_COST, date(2014, 1, 1), "bbb lacks 5-year yields in the year(s) to 2011-12-31"),
    ],
)
def test_a_missing_past_year_gives_no_wacc_and_is_named(settings, as_at, words):
    ahead = project(market(4.0, 1.5), method(*settings), as_at, date(2013, 6, 28))
    assert ahead.row().wacc_pct is None and words in " ".join(ahead.lacks)


def test_a_missing_past_year_is_not_taken_for_one_that_is_carried_forward():
    ahead = project(market(4.0, 1.5), method(*TRAILING_PREMIUM), date(2013, 9, 1), date(2013, 9, 30))
    assert ahead.lacks and doubts_about(ahead, [], today=date(2015, 1, 1)) == []


def test_a_premium_is_carried_forward_under_rules_whose_year_end_is_unconfirmed():
    methodology = method(*TRAILING_PREMIUM).model_copy(update={"unconfirmed": ["debt_premium.year_ends"]})
    ahead = project(market(4.0, 1.5), methodology, date(2018, 9, 1), date(2015, 8, 14))
    assert ahead.row().debt_premium_pct == approx(1.5)
    assert "more than a month ago" in doubts_about(ahead, [], today=date(2016, 1, 1))[0]


def test_no_government_yields_by_then_is_an_error():
    with pytest.raises(RegwaccError, match="the first is of 2013-01-01"):
        project(market(4.0, 1.5), method(), date(2015, 9, 1), date(2012, 6, 1))
    with pytest.raises(RegwaccError, match="curve_yields of nz_government"):
        project(inputs(), method(), date(2015, 9, 1), date(2015, 6, 1))


def test_a_last_quote_that_jumps_and_data_that_is_old_are_warned_of():
    known_to = date(2015, 8, 14)
    ahead = project(market(stepped(4.0, "2015-08-14", 4.9), 1.5), method(*PLAIN), date(2015, 10, 1), known_to)
    assert "from 4.00% to 4.90%" in doubts_about(ahead, [], today=known_to)[0]
    assert "more than a month ago" in doubts_about(ahead, [], today=date(2015, 9, 15))[0]


@cache
def wandering(seed):
    random = np.random.default_rng(seed)
    government, premium = (start + random.normal(0, 0.02, len(DAYS)).cumsum() for start in (4, 2))
    return market(government, premium, 6 + random.normal(0, 0.1, 48).cumsum())


SEEDS, SETTINGS = st.integers(0, 3), st.sampled_from([(), PLAIN, TRAILING_PREMIUM, TRAILING_COST])


@given(SEEDS, SETTINGS, st.dates(date(2015, 1, 1), date(2015, 11, 1)), st.integers(-1, 40))
def test_once_all_is_known_the_outlook_equals_the_refresh(seed, settings, as_at, days_after):
    given_inputs, methodology = wandering(seed), method(*settings)
    row = project(given_inputs, methodology, as_at, as_at + timedelta(days_after)).row(shift_bp=50)
    refreshed = one(calculate(given_inputs, methodology, [as_at]).figures, "wacc", is_main=True)
    assert (row.wacc_pct, row.known_share, row.usual_miss_bp) == (approx(refreshed.vanilla_pct, abs=1e-12), 1, 0)


@given(SEEDS, SETTINGS, st.dates(date(2015, 1, 1), date(2015, 11, 1)), st.integers(1, 900))
def test_deleting_the_data_after_known_to_changes_nothing(seed, settings, known_to, lead):
    whole = wandering(seed)
    kinds = {kind: getattr(whole, kind) for kind in ("bond_yields", "curve_yields")}
    cut = replace(whole, **{kind: rows[rows["date"] <= str(known_to)] for kind, rows in kinds.items()})
    rows = [project(own, method(*settings), known_to + timedelta(lead), known_to).row(25, 10) for own in (whole, cut)]
    assert rows[0] == rows[1] and rows[0].wacc_pct


@pytest.mark.parametrize(
    ("settings", "moved_pct"), [(PLAIN, 0.5 + 0.2), (TRAILING_PREMIUM, 0.5 + 0.2 / 2), (TRAILING_COST, 0.7 / 3)]
)
def test_a_shift_in_a_past_market_moves_only_the_latest_year_of_an_average(settings, moved_pct):
    before, after = (
        one(
            calculate(market(4.0, 1.5), method(*settings), [date(2015, 9, 1)], shifts=own).figures, "wacc", is_main=True
        )
        for own in (Shifts(), Shifts(0.5, 0.2))
    )
    assert after.risk_free_pct - before.risk_free_pct == approx(0.5)
    assert after.cost_of_debt_pct - before.cost_of_debt_pct == approx(moved_pct)
