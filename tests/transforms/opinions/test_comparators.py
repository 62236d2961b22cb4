"""Second opinions on the comparators: each fault gives one finding that names it, and clean data gives none."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from regwacc.transforms.estimate import estimate
from support.made_up import inputs, judgement, method, one, rows, run, shares

RATES = [judgement("risk_free_pct", 5, 4.0, as_at=None), judgement("debt_premium_pct", 5, 1.5, as_at=None)]


def market():
    """Four firms whose market values follow their prices, with a leverage of about 40%."""
    given = shares({"A": 0.55, "B": 0.6, "C": 0.65, "D": 0.6}, noise=0.005)
    prices = given["prices"].pivot(index="date", columns="symbol", values="adj_close")
    sheets = given["balance_sheets"]
    values = [1e8 * prices[row.symbol].asof(pd.Timestamp(row.date)) for row in sheets.itertuples()]
    sheets["market_cap"] = values
    sheets["net_debt"] = sheets.groupby("symbol")["market_cap"].transform("mean") * 2 / 3
    return given | {"prices": prices, "closes": prices}


def as_inputs(given):
    prices = pd.DataFrame({"adj_close": given["prices"].stack(), "close": given["closes"].stack()})
    frames = {name: given[name] for name in ("comparators", "balance_sheets")}
    return inputs(prices=prices.dropna(subset="adj_close").reset_index(), judgements=RATES, **frames)


def doubts(given):
    """What the odd opinions say, whatever they are worth."""
    findings = rows(run(as_inputs(given)), "findings", bears_on="estimated_wacc")
    return [(row.check_name, row.subject) for row in findings if row.severity != "info" or "bp of" in row.message]


def wild_price(given):
    given["prices"].loc["2013-05-31", "A"] *= 1.2


def wild_index(given):
    given["prices"].loc["2013-05-31", "MKT"] *= 1.2


def firm_a_week_late(given):
    given["prices"]["A"] = given["prices"]["A"].shift(5)


def index_a_week_late(given):
    given["prices"]["MKT"] = given["prices"]["MKT"].shift(5)


def wrong_index(given):
    noise = np.random.default_rng(1).normal(0, 0.01, len(given["prices"]))
    given["prices"]["OTHER"] = 100 * np.exp(noise.cumsum())
    given["comparators"].loc[0, "index_symbol"] = "OTHER"


def stretch_of_the_index(given):
    prices, day = given["prices"], "2013-06-03"
    prices.loc[day:, "A"] = prices.loc[day:, "MKT"] * prices.loc[day, "A"] / prices.loc[day, "MKT"]


def moving_average(given):
    given["prices"]["A"] = given["prices"]["A"].rolling(20, min_periods=1).mean()


def stretch_of_another_firm(given):
    returns = np.log(given["prices"]["A"]).diff().fillna(0)
    given["prices"]["A"] = 50 * np.exp((returns * np.where(returns.index < "2012-09-01", 3, 1)).cumsum())


def adjusted_prices_of_another_day(given):
    given["prices"] = given["prices"].assign(A=given["prices"]["A"].shift(40))


def latest_market_value_in_every_year(given):
    sheets = given["balance_sheets"]
    sheets["market_cap"] = 1.2 * sheets.groupby("symbol")["market_cap"].transform("max")


def one_market_value_tripled(given):
    given["balance_sheets"].loc[3, "market_cap"] *= 3


def one_net_debt_negative(given):
    given["balance_sheets"].loc[3, "net_debt"] *= -1


def every_net_debt_negative(given):
    given["balance_sheets"]["net_debt"] *= -1


def an_airport(given):
    given["comparators"].loc[0, "sector"] = "airport"


FAULTS = {
    wild_price: ("return_wild", "A"),
    wild_index: ("return_wild", "MKT"),
    firm_a_week_late: ("price_dates_shifted", "A"),
    index_a_week_late: ("price_dates_shifted", "MKT"),
    wrong_index: ("index_other_closer", "A"),
    stretch_of_the_index: ("correlation_changes", "A"),
    moving_average: ("prices_smoothed", "A"),
    stretch_of_another_firm: ("returns_change_size", "A"),
    adjusted_prices_of_another_day: ("prices_adjusted_oddly", "A"),
    latest_market_value_in_every_year: ("market_value_repeated", "market_cap"),
    one_market_value_tripled: ("balance_sheet_jump", "A"),
    one_net_debt_negative: ("balance_sheet_jump", "A"),
    every_net_debt_negative: ("sample_leverage_far", "sample"),
    an_airport: ("sector_not_served", "sector airport"),
}


def test_clean_comparators_give_no_finding():
    assert doubts(market()) == []


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_gives_one_finding(fault):
    fault(given := market())
    assert doubts(given) == [FAULTS[fault]]


def test_repeated_market_values_are_worth_what_mending_them_does():
    given = market()
    sheets = given["balance_sheets"]
    latest = sheets[sheets["date"] == date(2014, 12, 31)].set_index("symbol")["market_cap"]
    sheets["market_cap"] = sheets["symbol"].map(latest)
    clean, repeated = run(as_inputs(market())), run(as_inputs(given))
    main = {"basis": "estimated", "service": "edb", "term_years": 5, "percentile": 75}
    gap_bp = 100 * (one(clean, "wacc", **main).vanilla_pct - one(repeated, "wacc", **main).vanilla_pct)
    assert one(repeated, "findings", check_name="market_value_repeated").wacc_effect_bp == pytest.approx(gap_bp, abs=1)


def test_no_firm_from_a_listed_sector_gives_no_estimated_wacc():
    results = run(as_inputs(market()), name="nz-airports-2010")
    assert not rows(results, "wacc", basis="estimated")
    assert "lists airport" in one(results, "findings", check_name="estimated_wacc_missing").message


@pytest.mark.slow
def test_a_backfill_gives_the_opinions_of_each_date_without_later_data():
    given = market()
    for fault in (wild_price, wrong_index, one_market_value_tripled):
        fault(given)
    given["prices"]["B"] = given["prices"]["B"].shift(5)
    dates, methodology = [date(2014, 7, 1), date(2015, 9, 1)], method("beta.estimate_years_before=[0,1]")
    together = estimate(as_inputs(given), methodology, dates)["second_opinions"]
    for day in map(pd.Timestamp, dates):
        known = given["prices"][given["prices"].index < day]
        alone = estimate(as_inputs(given | {"prices": known, "closes": known}), methodology, [day.date()])
        pd.testing.assert_frame_equal(
            together[together["as_at"] == day].reset_index(drop=True), alone["second_opinions"]
        )
