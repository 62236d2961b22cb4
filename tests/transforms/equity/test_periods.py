"""Betas over every reference day, and over several windows."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from pytest import approx

from regwacc.model.frames import records
from regwacc.transforms.equity.period_betas import long_run_beta, period_summary
from regwacc.transforms.equity.sensitivities import sensitivities
from regwacc.transforms.estimate import estimate
from support.made_up import AS_AT, checks, inputs, judgement, method, one, rows, run, shares

RATES = [judgement("risk_free_pct", 5, 4), judgement("debt_premium_pct", 5, 2)]
EVERY_DAY = ('beta.reference_days="all"', 'beta.estimate_from=["weekly","four_weekly"]')
TWO = "beta.estimate_years_before=[0,5]"
NEAREST = "beta.use_nearest_balance_sheet=true"
ESTIMATED = {"basis": "estimated", "service": "edb", "term_years": 5, "percentile": 75}
EARLIER = "In the window to 2010-08-31: "


@pytest.fixture(scope="module")
def decade():
    market = shares({"A": 0.5, "B": 0.7, "C": 0.9}, start="2005-06-01")
    sheets = market["balance_sheets"]
    sheets.loc[sheets["date"] < date(2010, 9, 1), "net_debt"] = sheets["market_cap"]  # 50% then, and 40% since
    return market | {"judgements": RATES}


def since(frame, day, symbol=None):
    is_dropped = pd.to_datetime(frame["date"]) < day
    return frame[~(is_dropped & (frame["symbol"] == symbol if symbol else True))]


def on_the_sample(results, severity="warning"):
    return rows(results, "findings", severity=severity, bears_on="estimated_wacc")


@pytest.mark.parametrize(("frequency", "n_weeks"), [("weekly", 1), ("four_weekly", 4)])
def test_a_beta_and_its_error_are_means_over_every_reference_day(decade, frequency, n_weeks):
    wide, fits = decade["prices"].pivot(index="date", columns="symbol", values="adj_close"), []
    for day in ("MON", "TUE", "WED", "THU", "FRI"):
        for week in range(n_weeks):
            returns = wide.resample(f"W-{day}").last()[week::n_weeks].pct_change()["2010-09-01":"2015-08-31"]
            fit = sm.OLS(returns["A"], sm.add_constant(returns["MKT"])).fit()
            fits.append((fit.params["MKT"], fit.bse["MKT"]))
    for dates in ([AS_AT], [date(2015, 8, 1), AS_AT]):
        results = estimate(inputs(**decade), method(*EVERY_DAY), dates)
        ours = one(results, "comparator_betas", symbol="A", frequency=frequency, as_at=AS_AT)
        assert (ours.equity_beta, ours.standard_error) == approx(np.mean(fits, axis=0), abs=1e-9)


def test_a_firm_that_is_short_on_some_reference_days_has_no_beta(decade):
    # From Wednesday 29 August 2012, weeks that end on a Tuesday give 155 returns, and the others 156.
    prices = since(decade["prices"], "2012-08-29", "A")
    results = run(inputs(**decade | {"prices": prices}), *EVERY_DAY)
    assert not rows(results, "comparator_betas", symbol="A", frequency="weekly")
    message = one(results, "findings", check_name="beta_too_few_returns").message
    assert "155 weekly of 156 needed on 1 of the 5 reference days" in message


def test_two_periods_are_the_mean_of_each_estimated_alone(decade):
    given = inputs(**decade)
    alone = [run(given, *EVERY_DAY, as_at=day) for day in (AS_AT, date(2010, 9, 1))]
    samples = [one(r, "sample_betas", sector="all", frequency=f) for r in alone for f in ("weekly", "four_weekly")]
    results = run(given, *EVERY_DAY, TWO)
    wacc = one(results, "wacc", **ESTIMATED)
    assert (wacc.asset_beta, wacc.asset_beta_se, wacc.leverage_pct) == approx(
        (np.mean([s.asset_beta for s in samples]), np.mean([s.asset_beta_sd for s in samples]), 45)
    )
    assert not on_the_sample(results)
    assert one(results, "input_usage", kind="balance_sheet", subject="A").n_used == 10
    backfilled = estimate(given, method(*EVERY_DAY, TWO), [date(2012, 2, 28), date(2012, 2, 29), AS_AT])
    assert one(backfilled, "wacc", as_at=AS_AT, **ESTIMATED).vanilla_pct == approx(wacc.vanilla_pct, abs=1e-9)
    assert [tuple(row)[:6] for row in rows(backfilled, "period_betas", as_at=AS_AT)] == [
        (*row[:5], approx(row.asset_beta)) for row in rows(results, "period_betas", is_in_estimate=True)
    ]


@pytest.mark.parametrize("kind", ["prices", "balance_sheets"])
def test_a_window_with_no_sample_leaves_no_estimated_wacc(decade, kind):
    results = run(inputs(**decade | {kind: since(decade[kind], "2010-09-01")}), TWO)
    assert not rows(results, "wacc", basis="estimated") and rows(results, "wacc", is_main=True)
    assert "too few in that to 2010-08-31" in one(results, "findings", check_name="estimated_wacc_missing").message


def test_an_earlier_doubt_is_a_warning_only_where_its_window_counts(decade):
    prices = decade["prices"].copy()
    prices.loc[(prices["symbol"] == "A") & (prices["date"] >= "2007-03-01"), "adj_close"] *= 1.6
    given = inputs(**decade | {"prices": prices})
    compared, counted = run(given), run(given, TWO)
    assert not on_the_sample(compared) and "for A." in one(compared, "findings", check_name="period_doubts").message
    doubt = one(counted, "findings", check_name="price_large_move", severity="warning")
    assert doubt.message.startswith(EARLIER)
    assert doubt.wacc_effect_bp == approx(one(counted, "influence", subject="A").wacc_effect_bp)


def test_influence_is_what_a_judgement_of_the_date_does_to_both_windows(decade):
    settings = (TWO, "equity_beta_round_to=0")
    results = run(inputs(**decade), *settings)
    without = run(inputs(**decade | {"judgements": [*RATES, judgement("exclude_comparator", "A")]}), *settings)
    assert not rows(without, "period_comparator_betas", symbol="A")
    change = one(without, "wacc", **ESTIMATED).vanilla_pct - one(results, "wacc", **ESTIMATED).vanilla_pct
    assert one(results, "influence", subject="A").wacc_effect_bp == approx(100 * change)
    then = judgement("exclude_comparator", "A", as_at=date(2010, 9, 1))
    assert rows(run(inputs(**decade | {"judgements": [*RATES, then]}), TWO), "period_comparator_betas", symbol="A")


def test_a_firm_that_has_ended_still_counts_in_the_earlier_window(decade):
    firms = decade["comparators"].assign(last_date=[date(2011, 6, 1), None, None])
    results = run(inputs(**decade | {"comparators": firms}), TWO)
    usage = one(results, "input_usage", kind="symbol", subject="A")
    assert usage.is_used and "in the window to 2010-08-31, it is in the sample" in usage.reason
    assert one(results, "influence", subject="A").wacc_effect_bp > 0  # it has the lowest beta


def test_a_window_that_does_not_count_raises_no_warning(decade):
    prices = decade["prices"].copy()
    prices.loc[(prices["symbol"] == "A") & (prices["date"] >= "2014-03-03"), "adj_close"] *= 1.6
    results = run(inputs(**decade | {"prices": prices}), "beta.estimate_years_before=[5]")
    assert not on_the_sample(results) and one(results, "wacc", **ESTIMATED).leverage_pct == approx(50)


def test_the_nearest_balance_sheet_stands_in_only_when_asked_and_never_from_the_future(decade):
    sheets = since(decade["balance_sheets"], "2011-01-01")
    sheets = sheets.assign(net_debt=sheets["net_debt"] / [2 if day.year == 2011 else 1 for day in sheets["date"]])
    results = run(inputs(**decade | {"balance_sheets": sheets}), TWO, NEAREST)
    assert [row.leverage_pct for row in rows(results, "period_comparator_betas")] == approx([25] * 6)
    assert "A (2011-12-31)" in one(results, "findings", check_name="leverage_stand_in", severity="warning").message
    future = since(sheets, "2015-09-01")
    assert run(inputs(**decade | {"balance_sheets": future}), TWO, NEAREST)["period_betas"].empty


def test_five_years_of_prices_leave_the_other_windows_out_without_a_warning():
    results = run(inputs(**shares({"A": 0.5, "B": 0.7, "C": 0.9}, start="2010-07-01"), judgements=RATES))
    assert {row.years_before for row in rows(results, "period_betas")} == {0, 1, 2}  # three years is 60%
    assert "period_empty" in checks(results, "info") and not on_the_sample(results)


@pytest.mark.slow
def test_sensitivities_vary_the_estimate_over_both_windows_and_every_day(decade):
    given, settings = inputs(**decade), (*EVERY_DAY, TWO)
    results = run(given, *settings)
    tables = sensitivities(given, method(*settings), AS_AT, results)
    for choice, changes in {
        "as estimated": (),
        "3 years": ("beta.window_years=3",),
        "to 2010-08-31 only": ("beta.estimate_years_before=[5]",),
        "Hamada": ('levering="hamada"',),
        "weekly, mean": ('beta.estimate_from=["weekly"]',),
    }.items():
        expected = one(run(given, *settings, *changes), "wacc", **ESTIMATED).asset_beta
        assert one(tables, "beta_sensitivities", choice=choice).asset_beta == approx(expected)
    monday = run(given, TWO, 'beta.estimate_from=["weekly"]', 'beta.week_ends="monday"')
    assert one(tables, "reference_day_betas", alignment="monday").asset_beta == approx(
        one(monday, "wacc", **ESTIMATED).asset_beta
    )


@pytest.mark.slow
def test_the_ims_eight_periods_on_real_prices(space, shared):
    space.api.load(shared / "market/prices", shared / "market/nz-2010")
    (path := space.root / "near.toml").write_text('extends = "nz-im-2010"\n[beta]\nuse_nearest_balance_sheet = true\n')
    result, settings = space.api.refresh("2010-06-01", path), method().beta
    summary = {(r.periods, r.sector, r.frequency): r for r in records(period_summary(result.period_betas, settings))}
    for frequency, (*by_window, every, recent) in {
        "monthly": (0.2726, 0.1069, 0.1863, 0.3136, 0.3386, 0.3773, 0.3144, 0.3304, 0.2800, 0.3101),
        "weekly": (0.2531, 0.1184, 0.2645, 0.3064, 0.3870, 0.4246, 0.3994, 0.4068, 0.3200, 0.3648),
    }.items():
        windows = rows(result.tables, "period_betas", sector="all", frequency=frequency)[::-1]
        assert [window.n_firms for window in windows] == [39] * 2 + [42] * 6
        assert [window.asset_beta for window in windows] == approx(by_window, abs=5e-5)
        means = [summary[periods, "all", frequency].asset_beta for periods in ("all", "recent")]
        assert means == approx([every, recent], abs=5e-5)
    for printed in records(pd.read_csv(shared / "published/im2010_period_betas.csv")):
        ours = summary[printed.periods, printed.sector, printed.frequency]
        assert ours.asset_beta == approx(printed.asset_beta, abs=0.025)
        if printed.sector == "all":
            assert ours.asset_beta == approx(printed.asset_beta, abs=0.005)
            assert (ours.lowest, ours.highest) == approx((printed.low, printed.high), abs=0.025)
    assert long_run_beta(result.period_betas, settings) == approx(0.30, abs=0.005)
    assert "period_stand_in" in checks(result.tables, "info")
    explained = space("explain", "beta", "--as-at", "2010-06-01", "-m", path).out
    assert "prescribed 0.34 - 0.30 = +0.04, a judgement" in explained
