"""A window of trading days, where the data and the calendar disagree about which days those are."""

from datetime import date, timedelta

import pandas as pd
from pytest import approx

from regwacc.model.calendars import business_days
from regwacc.transforms.estimate import estimate
from support.made_up import curve, inputs, method, one, rows, run


def test_in_a_later_copy_of_f2_every_quoted_day_is_averaged_and_each_odd_day_is_named(shared):
    table = pd.read_csv(shared / "market/au-2026/government.csv", parse_dates=["date"])
    ten_year = table[table["term_years"] == 10].set_index("date")["yield_pct"]
    quoted = set(ten_year.index.date)
    open_days = business_days("AU-BONDS", min(quoted), max(quoted) + timedelta(1)).tolist()
    added, missing = quoted - set(open_days), set(open_days) - quoted
    assert (len(added), len(missing)) == (9, 11)
    dates = {day + timedelta(n): day for day in added | missing for n in (1, 2, 3)}
    results = estimate(inputs(curve_yields=table), method(name="au-aer-2022"), dates)
    for as_at, day in dates.items():
        start = [earlier for earlier in open_days if earlier < as_at][-20]
        expected = ten_year[str(start) : str(as_at - timedelta(1))]
        rate = one(results, "risk_free_rates", as_at=as_at)
        assert rate.n_days == len(expected)
        assert rate.estimate_pct == approx((((1 + expected / 200) ** 2 - 1) * 100).mean())
        check = "risk_free_days_added" if day in added else "risk_free_days_missing"
        assert str(day) in one(results, "findings", as_at=as_at, check_name=check).message


def august_2025(*curves):
    """The 20 trading days start on 24 July, and Monday 4 August is the bank holiday."""
    return run(inputs(curve_yields=list(curves)), as_at=date(2025, 8, 22), name="au-aer-2022")


DAYS = pd.bdate_range("2025-07-01", "2025-08-21")


def test_a_yield_on_a_closed_day_is_added_and_the_mean_without_it_is_given():
    results = august_2025(curve(10, 4 + 0.21 * (DAYS == "2025-08-04"), DAYS, "au_government"))
    said = one(results, "findings", check_name="risk_free_days_added").message
    assert "mean of 21 days" in said and "would be 4.0000%, not 4.0100%" in said


def test_a_closed_day_whose_yields_do_not_reach_the_term_is_named():
    results = august_2025(curve(5, 4, DAYS, "au_government"), curve(10, 4, DAYS.drop("2025-08-04"), "au_government"))
    assert one(results, "risk_free_rates").n_days == 20
    assert "2025-08-04" in one(results, "findings", check_name="risk_free_holiday_unused").message
    assert not rows(results, "findings", check_name="risk_free_days_added")
