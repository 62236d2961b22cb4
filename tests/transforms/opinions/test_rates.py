"""Second opinions on the rates, on a simulated market of eight government bonds and four issuers."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from support.made_up import AUGUST, bond, checks, curve, inputs, judgement, one, quotes, rows, run, spread

DAYS = pd.bdate_range("2015-06-15", "2015-08-31")
DRIFT = np.random.default_rng(0).normal(0, 0.02, len(DAYS)).cumsum()
ISSUERS = {"A": "energy_network", "B": "other", "C": "other", "D": "other"}


def market(**shifts):
    """Premiums are 1.5 at five years. Each shift is added to one bond's yields: all of them, or each day's own."""
    register = [bond(f"G{n}", f"{2015 + n}-09-01") for n in (1, 2, 3, 4, 6, 7, 9, 12)]
    levels = {one["bond_id"]: 3 + 0.5 * np.log1p(int(one["bond_id"][1:])) for one in register}
    for name, industry in ISSUERS.items():
        for n in (2, 4, 6, 9):
            register.append(bond(f"{name}{n}", f"{2015 + n}-09-01", f"Issuer {name}", "BBB+", industry=industry))
            levels[f"{name}{n}"] = levels[f"G{n}"] + 1.25 + 0.05 * n + ord(name) / 1e4
    return {
        "bonds": register,
        "bond_yields": [quotes(name, level + DRIFT + shifts.get(name, 0), DAYS) for name, level in levels.items()],
    }


def warnings(results):
    return [row for row in rows(results, "findings") if row.severity != "info"]


def test_a_clean_market_has_its_comparisons_and_none_is_odd():
    results = run(inputs(**market()))
    opinions = rows(results, "second_opinions")
    assert {"G4", "A4", "Issuer A", "5 years"} <= {row.subject for row in opinions}
    assert not [row for row in opinions if row.is_odd] and not warnings(results)


def test_a_government_bond_off_the_curve_is_named_and_priced_through_both_rates():
    [found] = warnings(run(inputs(**market(G6=0.4))))
    # It is half of the risk-free rate, and half of the yield under the evidence, so only equity bears it.
    assert (found.check_name, found.subject) == ("yield_off_curve", "G6")
    assert (
        found.wacc_effect_bp == approx(-100 * 0.4 / 2 * 0.56 * 0.72, abs=0.4) and "bp of the main WACC" in found.message
    )


def test_bonds_that_disagree_with_the_curve_by_tenor_are_one_cause():
    tenors = [curve(term, 3.5 + 0.5 * np.log1p(term) + DRIFT, DAYS) for term in (1, 2, 5, 10, 15)]
    assert [row.check_name for row in warnings(run(inputs(**market(), curve_yields=tenors)))] == ["yield_off_tenors"]


def test_a_corporate_bond_off_its_issuers_curve_gives_one_warning_though_the_premium_moves_too():
    [found] = warnings(run(inputs(**market(A6=0.6))))
    assert (found.check_name, found.subject) == ("bond_premium_outlier", "A6")
    assert found.wacc_effect_bp == approx(-100 * 0.6 / 2 * 0.44, abs=1)


def test_an_issuer_whose_bonds_all_move_at_the_windows_start_is_seen_against_its_past():
    step = 0.3 * (AUGUST[0] <= DAYS)
    assert [row.check_name for row in warnings(run(inputs(**market(A2=step, A4=step, A6=step, A9=step))))] == [
        "bond_spread_moved"
    ]


def test_a_doubt_at_another_term_is_a_warning_that_says_so():
    [found] = warnings(run(inputs(**market(A2=0.6))))
    assert (found.subject, found.bears_on, found.other_terms) == ("A2", "other_terms", "3")


def test_an_odd_gap_that_is_worth_little_is_only_information():
    results = run(inputs(**market(G6=0.14)))
    assert one(results, "findings", check_name="yield_off_curve").severity == "info"


def test_thin_evidence_is_set_beside_the_next_group():
    others = [spread(f"Other {premium}", "BBB+", 5, premium, "other") for premium in (1.75, 1.8, 1.85)]
    [found] = rows(
        run(inputs(issuer_spreads=[spread("Lone", "BBB+", 5, 1.3), *others])),
        "findings",
        check_name="debt_premium_disputed",
    )
    assert "Lone" in found.message and found.wacc_effect_bp == approx(100 * 0.5 * 0.44, abs=0.1)


@pytest.mark.parametrize(("value", "is_warned"), [(1.6, False), (1.9, True)])
def test_a_judged_premium_is_set_beside_the_data(value, is_warned):
    results = run(inputs(**market(), judgements=[judgement("debt_premium_pct", 5, value)]))
    assert ("judgement_far" in checks(results, "warning")) == is_warned


@pytest.mark.parametrize("has_data", [True, False])
def test_entered_years_never_vouch_for_each_other(has_data):
    entered = [judgement("year_premium_pct", 5, 5, date(year, 8, 31)) for year in range(2011, 2016 - has_data)]
    results = run(
        inputs(issuer_spreads=[spread("A", "BBB+", 5, 1.5)] * has_data, judgements=entered), name="nz-im-2023"
    )
    assert one(results, "findings", check_name="year_premium_doubtful").severity == "warning"
