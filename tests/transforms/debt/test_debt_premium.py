from datetime import date

import pytest
from pytest import approx

from support.made_up import AUGUST, bond, checks, curve, inputs, judgement, one, quotes, rows, run, spread

GOVERNMENT = [bond("G1", "2016-09-01"), bond("G2", "2026-09-01")]
FLAT = [quotes("G1", 4), quotes("G2", 4)]


def weigh(*spreads, settings=(), **more):
    results = run(inputs(issuer_spreads=list(spreads), **more), "terms=[5]", *settings)
    roles = {issuer.issuer: issuer.role for issuer in rows(results, "issuer_premiums")}
    return next(iter(rows(results, "debt_premiums")), None), roles, results


def test_table_h4():
    premium, roles, results = weigh(
        spread("Transpower", "AA-", 5, 1.16, "other", True),
        spread("AIAL", "A-", 5, 1.75, "airport"),
        spread("Genesis", "BBB+", 5, 1.58, "other", True),
        spread("Mighty River", "BBB+", 5, 1.73, "other", True),
        spread("Vector", "BBB+", 4.1, 1.82),
        spread("WIAL", "BBB+", 3.2, 2.34, "airport"),
        spread("Contact", "BBB", 5, 2.10, "other"),
        spread("Powerco", "BBB", 5, 2.24),
    )
    assert (premium.floor_pct, premium.estimate_pct, premium.adopted_pct) == (1.82, approx(1.96), 2.0)
    assert (roles["Vector"], roles["WIAL"]) == ("floor", "anomalous")
    adjusted = {issuer.issuer: issuer.adjusted_pct for issuer in rows(results, "issuer_premiums", role="evidence")}
    assert adjusted == approx({"AIAL": 1.96, "Contact": 1.89, "Powerco": 2.03})


LADDER = [
    (spread("a at term", "BBB+", 5.25, 1.1), set()),
    (spread("b at term", "BBB+", 4.75, 1.2, "other"), set()),
    (spread("c at term", "BBB", 5, 1.3), {"debt_premium_one_sided"}),
    (spread("a near", "BBB+", 6, 1.4), {"debt_premium_off_term"}),
    (spread("b near", "BBB+", 4, 1.5, "other"), {"debt_premium_off_term"}),
    (spread("d near", "A-", 5.5, 1.6, "other"), {"debt_premium_off_term", "debt_premium_one_sided"}),
    (spread("e at term", "BBB+", 5, 1.7, "other", True), {"debt_premium_state_owned"}),
    (spread("e near", "BBB+", 5.9, 1.8, "other", True), {"debt_premium_state_owned", "debt_premium_off_term"}),
]


@pytest.mark.parametrize("step", range(len(LADDER)), ids=[row["issuer"] for row, _ in LADDER])
def test_each_fallback_is_taken_only_when_all_before_it_are_empty(step):
    expected, warnings = LADDER[step]
    premium, roles, results = weigh(*(row for row, _ in LADDER[step:]))
    assert [issuer for issuer, role in roles.items() if role == "evidence"] == [expected["issuer"]]
    assert premium.estimate_pct == expected["premium_pct"]
    assert {name for name in checks(results, "warning") if name.startswith("debt_premium")} == warnings


def test_with_no_evidence_the_floor_is_no_estimate_and_a_judgement_is_asked_for():
    premium, roles, results = weigh(
        spread("Short", "BBB+", 2, 1.5), spread("Far", "A+", 5, 1), spread("Junk", "BB+", 5, 4, "other", True)
    )
    assert premium is None and roles == {"Short": "floor", "Far": "context", "Junk": "context"}
    finding = one(results, "findings", check_name="debt_premium_missing")
    assert finding.severity == "error" and "judgement" in finding.message and "1.50" in finding.message


def test_the_estimate_is_no_less_than_the_highest_floor():
    premium, roles, _ = weigh(
        spread("Low", "BBB+", 2, 1.6), spread("High", "BBB+", 3, 1.9), spread("Other", "BBB+", 5, 1.7, "other")
    )
    assert (premium.estimate_pct, roles["High"], roles["Low"]) == (1.9, "floor", "context")


def test_an_anomaly_needs_two_lower_rated_issuers_that_are_not_state_owned():
    dear, peer = spread("Dear", "BBB+", 5, 2.5, "other"), spread("Peer", "BBB", 5, 2)
    assert weigh(dear, peer, spread("State", "BBB", 5, 2, "other", True))[1]["Dear"] == "evidence"
    assert weigh(dear, peer, spread("Second", "BBB-", 5, 2.4))[1]["Dear"] == "anomalous"
    assert weigh(dear | {"remaining_years": 5.5}, peer, spread("Second", "BBB-", 5, 2.4))[1]["Dear"] == "context"


def test_a_negative_slope_is_taken_as_zero():
    premium, _, _ = weigh(spread("Better", "A-", 5, 2.2), spread("Worse", "BBB-", 5, 1.8))
    assert (premium.notch_slope_pct, premium.estimate_pct) == (0, approx(2))


def test_one_sided_evidence_uses_the_configured_slope():
    premium, _, _ = weigh(spread("Worse", "BBB-", 5, 2.5), settings=["debt_premium.notch_slope_pct=0.2"])
    assert premium.estimate_pct == approx(2.5 - 2 * 0.2)


def test_the_standard_error_is_category_as_deviation_and_at_least_the_minimum():
    assert weigh(spread("A", "BBB+", 5, 1), spread("B", "BBB+", 5, 2))[0].standard_error_pct == approx(0.5**0.5)
    assert weigh(spread("A", "BBB+", 5, 1.9), spread("B", "BBB+", 5, 2))[0].standard_error_pct == 0.15


def test_an_excluded_issuer_stays_in_view_and_out_of_the_estimate():
    premium, roles, _ = weigh(
        spread("A", "BBB+", 5, 1), spread("B", "BBB+", 5, 2), judgements=[judgement("exclude_issuer", "b")]
    )
    assert (premium.estimate_pct, roles["B"]) == (1, "excluded")


def test_another_benchmark_rating_and_industry():
    settings = ["debt_premium.rating=A-", 'debt_premium.industries=["Airport"]']
    assert (
        weigh(spread("Port", "A-", 5, 1.2, "airport"), spread("Lines", "BBB+", 5, 2), settings=settings)[0].estimate_pct
        == 1.2
    )


def test_an_issuers_premium_is_interpolated_between_its_bonds():
    bonds = [*GOVERNMENT, bond("N1", "2019-09-01", "Network", "BBB+"), bond("N2", "2022-09-01", "Network", "BBB+")]
    results = run(inputs(bonds=bonds, bond_yields=[*FLAT, quotes("N1", 5.5), quotes("N2", 6.5)]))
    assert [premium.premium_pct for premium in rows(results, "bond_premiums")] == approx([1.5, 2.5])
    assert one(results, "debt_premiums", term_years=5).estimate_pct == approx(1.5 + 366 / 1096)
    assert one(results, "issuer_premiums", term_years=3).remaining_years == approx(4, abs=0.01)  # its nearest bond


def test_a_bond_needs_half_the_business_days():
    bonds = [*GOVERNMENT, bond("HALF", "2020-09-01", "A", "BBB+"), bond("THIN", "2020-09-01", "B", "BBB+")]
    results = run(
        inputs(bonds=bonds, bond_yields=[*FLAT, quotes("HALF", 6, AUGUST[:11]), quotes("THIN", 6, AUGUST[:10])])
    )
    assert (one(results, "bond_premiums").bond_id, one(results, "findings", check_name="bond_left_out").subject) == (
        "HALF",
        "THIN",
    )


@pytest.mark.parametrize(
    ("actions", "expected"),
    [
        ([("2015-09-01", "A", "S&P")], "BBB+"),
        ([("2014-01-01", "A", "S&P"), ("2015-08-31", "BBB", "S&P")], "BBB"),
        ([("2014-01-01", "A", "S&P"), ("2015-01-01", "BBB", "Moody's")], "A"),
        ([("2014-01-01", "A-", "Moody's"), ("2015-01-01", "BBB", "Fitch")], "A-"),
    ],
)
def test_the_rating_is_the_preferred_agencys_on_the_windows_last_day(actions, expected):
    ratings = [
        {"issuer": "Network", "effective_date": day, "rating": rating, "agency": agency}
        for day, rating, agency in actions
    ]
    given = inputs(
        bonds=[*GOVERNMENT, bond("N", "2020-09-01", "Network", "BBB+")],
        bond_yields=[*FLAT, quotes("N", 6)],
        ratings=ratings,
    )
    assert one(run(given), "bond_premiums").rating == expected


def test_a_supplied_spread_replaces_the_computed_one_with_a_finding():
    bonds = [*GOVERNMENT, bond("N", "2020-09-01", "Network", "BBB+")]
    premium, _, results = weigh(spread("Network", "BBB+", 5, 1.7), bonds=bonds, bond_yields=[*FLAT, quotes("N", 6)])
    assert premium.estimate_pct == 1.7 and "issuer_spread_replaces" in checks(results, "warning")


def test_a_trailing_average_needs_every_year():
    years = [spread("A", "BBB+", 5, premium, as_at=date(year, 9, 1)) for year, premium in ((2015, 1.2), (2014, 1.5))]
    setting, judged = ["debt_premium.trailing_years=3"], [judgement("debt_premium_pct", 5, 2.4, date(2013, 9, 1))]
    assert weigh(*years, settings=setting, judgements=judged)[0].estimate_pct == approx((1.2 + 1.5 + 2.4) / 3)
    premium, _, results = weigh(*years, settings=setting)
    assert premium is None and "2013-09-01" in one(results, "findings", check_name="debt_premium_missing").message


def test_a_corporate_curve_is_measured_against_government_yields_of_the_same_date():
    curves = [curve(10, [3] * 20 + [3.4], name="au_government"), curve(10, 5.5, ["2015-08-31"], name="au_bbb")]
    results = run(inputs(curve_yields=curves), name="au-officer-2002")
    premium = one(results, "debt_premiums")
    assert (premium.estimate_pct, premium.basis) == (approx(5.5 - 3.4), "corporate_curve")
    assert "debt_premium_proxy" in checks(results, "warning")


def test_inputs_that_just_miss_are_reported():
    bonds = [*GOVERNMENT, bond("N", "2020-09-01", "Network", "BBB+"), bond("TWIN", "2020-09-01", "Network", "BBB+")]
    ratings = [{"issuer": "Network Ltd", "effective_date": "2015-01-01", "rating": "BBB", "agency": "S&P"}]
    yields, late = [*FLAT, quotes("N", 6), quotes("TWIN", 7)], spread("A", "BBB+", 5, 2, as_at=date(2015, 8, 31))
    _, _, results = weigh(late, bonds=bonds, bond_yields=yields, ratings=ratings)
    assert {"issuer_ratings_unused", "maturity_shared", "issuer_spread_unused"} <= checks(results, "warning")


def test_an_anomalous_benchmark_stays_with_a_warning():
    premium, roles, results = weigh(spread("A", "BBB+", 5, 4), spread("C", "BBB", 5, 2.1), spread("D", "BBB", 5, 2.2))
    assert (roles["A"], premium.estimate_pct) == ("evidence", 4)
    assert "keeps A as a benchmark" in one(results, "findings", check_name="debt_premium_benchmark_anomalous").message


def test_no_bound_overrides_a_benchmark_at_term():
    premium, roles, _ = weigh(
        spread("At", "BBB+", 5.2, 1.5), spread("Short", "BBB+", 4, 1.9), spread("Long", "BBB+", 7, 1)
    )
    assert (premium.estimate_pct, premium.floor_pct, premium.ceiling_pct) == (1.5, None, None)
    assert (roles["Short"], roles["Long"]) == ("context", "context")


@pytest.mark.parametrize(
    ("benchmarks", "expected", "warnings"),
    [
        ([(3, 1.5), (8, 1.9)], (1.5, 1.7, 1.9), set()),
        ([(3, 1.8)], (1.8, 1.8, None), {"bounded"}),
        ([(7, 1.6), (9, 1.65)], (None, 1.6, 1.6), {"bounded"}),
        ([(0.9, 2.5), (1, 1.2)], (1.2, 1.7, None), set()),
        ([(3.5, 1.9), (8, 1.5)], (1.9, 1.9, None), {"bounded", "bounds_cross"}),
        ([(2, 1.9), (6.5, 1.5)], (None, 1.5, 1.5), {"bounded", "bounds_cross"}),
    ],
)
def test_the_evidence_is_held_within_the_bounds(benchmarks, expected, warnings):
    networks = [spread(f"Network at {years}", "BBB+", years, premium) for years, premium in benchmarks]
    premium, _, results = weigh(spread("Other", "BBB+", 5, 1.7, "other"), *networks)
    assert (premium.floor_pct, premium.estimate_pct, premium.ceiling_pct) == expected
    assert {name[13:] for name in checks(results, "warning") if name.startswith("debt_premium")} == warnings
    for finding in rows(results, "findings", check_name="debt_premium_bounded"):
        assert f"moved by {expected[1] - 1.7:+.3f}" in finding.message


def test_the_standard_error_counts_only_issuers_within_a_year_of_the_term():
    near, far = [spread("A", "BBB+", 5, 1), spread("B", "BBB+", 4, 2)], spread("C", "BBB+", 6.1, 9)
    assert weigh(*near, far)[0].standard_error_pct == approx(0.5**0.5)


def test_a_corporate_curves_yields_stand_at_their_effective_tenors():
    government = [curve(term, 3, name="au_government") for term in (2, 10)]
    labelled = [(5, 4, 5.0), (7, 6, 6.0), (10, 8.5, 7.0)]
    f3 = [curve(t, y, ["2015-08-31"], "au_bbb").assign(effective_term_years=years) for t, years, y in labelled]
    results = run(inputs(curve_yields=government + f3), "terms=[5, 7, 10]", name="au-officer-2002")
    assert [rate.estimate_pct for rate in rows(results, "debt_premiums")] == approx([5.5 - 3, 6 + 1 / 2.5 - 3])
    assert "from 4 to 8.5 years" in one(results, "findings", check_name="debt_premium_missing").message


def test_evidence_interpolated_across_many_years_and_a_mistyped_currency_are_flagged():
    bonds = [bond(f"A{n}", day, "A", "BBB+") for n, day in enumerate(["2017-01-01", "2025-01-01"])]
    bonds.append(bond("A2", "2020-09-01", "A", "BBB+", currency="NDZ"))
    results = run(inputs(bonds=[*GOVERNMENT, *bonds], bond_yields=[*FLAT, *(quotes(f"A{n}", 6) for n in range(3))]))
    assert {"debt_premium_wide_gap", "bond_left_out"} <= checks(results, "warning")
