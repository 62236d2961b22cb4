"""A trailing cost of debt on simulated curves, whose years 2012 to 2015 have BBB yields of 4 to 7."""

from datetime import date

import pandas as pd
import pytest
from pytest import approx

from regwacc.model.errors import RegwaccError
from regwacc.sources.settings.methodologies import load_methodology
from support.made_up import australian_curves, checks, curve, inputs, judgement, one, rows, run, spread

JANUARY, CURVES = date(2016, 1, 1), australian_curves()
BBB = ("cost_of_debt.curves={au_bbb=1}", "cost_of_debt.years=[3]")


def trailing(*overrides, curves=CURVES, as_at=JANUARY, **more):
    return run(inputs(curve_yields=curves, **more), *BBB, *overrides, as_at=as_at, name="au-aer-2022")


def rate(results):
    return one(results, "cost_of_debt_rates").adopted_pct


def why_none(results):
    assert not rows(results, "wacc") and not rows(results, "cost_of_debt_rates")
    return one(results, "findings", check_name="cost_of_debt_missing", severity="error").message


@pytest.mark.parametrize(
    ("setting", "expected"),
    [
        ("cost_of_debt.years=[3]", (5 + 6 + 7) / 3),
        ("cost_of_debt.years=[1,4]", (7 + 5.5) / 2),
        ("cost_of_debt.curves={au_bbb=3,au_a=1,unloaded=0}", 6 - 0.25),
        ("cost_of_debt.curves.au_a=1", 6 - 0.5),
        ("cost_of_debt.tenor=label", 6 - 0.2),
        ("cost_of_debt.year_ends=06-30", (4.5 + 5.5 + 6.5) / 3),
        ("cost_of_debt.first_year_end=2014-12-31", (6 + 6 + 7) / 3),
        ("cost_of_debt.first_year_end=2014-06-30", (5.5 + 6 + 7) / 3),
        ("cost_of_debt.round_to=0.7", 6.3),
    ],
)
def test_the_trailing_rate_follows_each_setting(setting, expected):
    assert rate(trailing(setting)) == approx(expected)


def test_the_yield_is_read_at_the_term_before_it_is_annualised():
    expected = sum(((1 + quoted / 200) ** 2 - 1) * 100 for quoted in (5, 6, 7)) / 3
    assert rate(trailing(curves=CURVES.assign(coupons_per_year=2))) == approx(expected, abs=1e-12)


@pytest.mark.parametrize("day", [1, 15, 30, 31])
def test_a_date_within_a_month_has_the_twelve_month_ends_before_it(day):
    years = rows(trailing(as_at=date(2015, 3, day)), "cost_of_debt_years")
    assert [year.n_observations for year in years] == [12] * 3 and years[-1].rate_pct == approx(6 + 2 / 12)


def test_the_premium_is_implied_and_draws_no_doubt_when_negative():
    results = trailing(
        judgements=[judgement("cost_of_debt_pct", 10, 5.5, JANUARY), judgement("risk_free_pct", 10, 6, JANUARY)]
    )
    wacc = one(results, "wacc")
    assert (wacc.debt_premium_pct, wacc.cost_of_debt_pct) == approx((-0.5, 5.5))
    assert one(results, "cost_of_debt_rates").estimate_pct == approx(6)
    doubts = " ".join(row.message for row in rows(results, "findings", check_name="judgement_far"))
    assert "risk-free rate" in doubts and "premium" not in doubts


def test_a_published_year_fills_in_for_missing_curves_and_leads_a_transition():
    entered = [judgement("year_cost_of_debt_pct", 10, 5.4, date(2014, 12, 31))]
    late = CURVES[CURVES["date"] >= "2015-01-01"]
    results = trailing("cost_of_debt.first_year_end=2014-12-31", curves=late, judgements=entered)
    assert [(y.rate_pct, y.basis) for y in rows(results, "cost_of_debt_years")] == [
        (5.4, "transition"),
        (5.4, "judgement"),
        (approx(7), "curves"),
    ]
    assert checks(results, "warning") == {"settings_unconfirmed"}


@pytest.mark.parametrize(
    ("row", "check"),
    [
        (judgement("year_cost_of_debt_pct", 10, 6.1, date(2015, 1, 1)), "judgement_unused"),
        (judgement("year_cost_of_debt_pct", 5, 6.1, date(2014, 12, 31)), "judgement_unused"),
        (judgement("debt_premium_pct", 10, 2, JANUARY), "judgement_unused"),
        (judgement("year_cost_of_debt_pct", 10, 2, date(2014, 12, 31)), "year_cost_of_debt_doubtful"),
        (judgement("cost_of_debt_pct", 10, 3, JANUARY), "judgement_far"),
    ],
)
def test_a_judgement_that_does_nothing_or_looks_wrong_is_questioned(row, check):
    assert checks(trailing(judgements=[row]), "warning") == {"settings_unconfirmed", check}


def test_a_fixed_risk_free_rate_is_that_of_its_date_with_any_judgement_then():
    fixed = "risk_free.fixed_at=2015-01-01"
    moved = CURVES.assign(
        yield_pct=CURVES["yield_pct"] + CURVES.eval("curve == 'au_government' and date > '2015-01-01'")
    )
    then, now = (trailing(fixed, curves=moved, as_at=day) for day in (date(2015, 1, 1), JANUARY))
    assert (
        one(now, "wacc").cost_of_equity_pct == one(then, "wacc").cost_of_equity_pct == approx(3 + 0.6 * 6.2, abs=0.001)
    )
    assert {row.as_at for name in ("findings", "input_usage", "risk_free_days") for row in rows(now, name)} == {JANUARY}
    judged = trailing(fixed, judgements=[judgement("risk_free_pct", 10, 3.2, date(2015, 1, 1))])
    assert one(judged, "wacc").risk_free_pct == 3.2 and "judgement" in checks(judged)


def test_what_is_missing_is_named_and_gives_no_figure():
    assert "au_bbb has no 10-year value in March 2014" in why_none(
        trailing(curves=CURVES[CURVES["date"] != "2014-03-31"])
    )
    assert "cost_of_debt.curves names au_bb, which is not" in why_none(trailing("cost_of_debt.curves={au_bb=1}"))
    assert "is_real" in why_none(trailing(curves=CURVES.assign(is_real=CURVES["curve"] == "au_bbb")))
    assert "first_year_end" in why_none(trailing("cost_of_debt.first_year_end=2016-12-31"))
    short = CURVES.assign(effective_term_years=CURVES["effective_term_years"] - 1.01 * (CURVES["date"] == "2015-05-31"))
    assert "2015-05-31" in why_none(trailing(curves=short)) and "cost_of_debt.tenor" in why_none(trailing(curves=short))


def test_a_real_government_curve_gives_no_risk_free_rate_but_the_cost_of_debt_stands():
    results = trailing(curves=CURVES.assign(is_real=CURVES["curve"] == "au_government"))
    assert {"risk_free_missing", "curve_is_real"} <= checks(results) and rate(results) == approx(6)


def test_a_wild_month_is_questioned_and_a_daily_curve_that_stops_is_too():
    wild = CURVES.assign(yield_pct=CURVES["yield_pct"] + 4 * (CURVES["date"] == "2014-05-31"))
    assert "cost_of_debt_spike" in checks(trailing(curves=wild), "warning")
    holed = CURVES[~CURVES["date"].between("2014-05-03", "2014-05-30")]
    results = trailing("cost_of_debt.curves={au_government=1}", curves=holed)
    assert "May 2014" in one(results, "findings", check_name="cost_of_debt_days_missing").message


@pytest.mark.parametrize(
    ("name", "setting", "words"),
    [
        (
            "au-aer-2022",
            "cost_of_debt.curves={au_bbb=-1,au_a=2}",
            "cost_of_debt.curves: the weight of au_bbb is negative",
        ),
        ("au-aer-2022", "cost_of_debt.curves={au_bbb=0}", "cost_of_debt.curves: the weights are all zero"),
        ("au-aer-2022", "debt_beta=premium_over_mrp", "only implies"),
        ("au-aer-2022", "debt_premium.rating=A", "debt_premium.rating: .* ignores this"),
        ("nz-im-2010", "cost_of_debt.years=[5]", "cost_of_debt.years: .* ignores this"),
        ("nz-im-2010", "debt_premium.is_curve_extended=true", "does nothing without a corporate_curve"),
    ],
)
def test_a_setting_that_cannot_work_is_refused_by_name(name, setting, words):
    with pytest.raises(RegwaccError, match=words):
        load_methodology(name, overrides=[setting])


def test_a_file_may_switch_method_and_leave_its_parents_settings_behind(tmp_path):
    (tmp_path / "own.toml").write_text('extends = "nz-im-2023"\n[cost_of_debt]\nmethod = "trailing"\ncurves.nz_bbb = 1')
    own = load_methodology("own.toml", tmp_path)
    assert own.debt_premium.trailing_years == 1 and not [key for key in own.unconfirmed if "debt_premium" in key]


def test_the_corporate_curve_serves_whenever_the_issuers_give_no_estimate():
    days = pd.bdate_range("2015-08-01", "2015-08-31")
    curves = [curve(5, 3, days), curve(5, 4.5, days, "nz_bbb")]
    given = inputs(curve_yields=curves, issuer_spreads=[spread("Bank", "AAA", 15, 0.6, "bank")])
    premium = one(run(given, "debt_premium.corporate_curve=nz_bbb"), "debt_premiums")
    assert (premium.estimate_pct, premium.basis) == (approx(1.5), "corporate_curve")


def test_the_fibre_rules_of_2020_point_to_those_of_2024():
    late = {
        name: checks(run(inputs(), as_at=date(2025, 1, 1), name=name)) for name in ("nz-fibre-2020", "nz-fibre-2024")
    }
    assert ["methodology_superseded" in found for found in late.values()] == [True, False]
    assert "methodology_superseded" not in checks(run(inputs(), as_at=date(2021, 6, 1), name="nz-fibre-2020"))
