from datetime import timedelta

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import differential_evolution

from regwacc.transforms.debt.fitted_curve import fit_curve
from support.made_up import AS_AT, bond, inputs, judgement, one, quotes, rows, run

SHIFTS = {"A-": -0.2, "BBB+": 0, "BBB": 0.3}


def svensson(years, level, slope, hump, second_hump, first, second):
    f, g = ((1 - np.exp(-years / decay)) / (years / decay) for decay in (first, second))
    return level + slope * f + hump * (f - np.exp(-years / first)) + second_hump * (g - np.exp(-years / second))


def true_premium(years):
    return svensson(years, 2, -1, 0.5, -0.8, 1.7, 6)


def market(lives, ratings=tuple(SHIFTS), more=(), **frames):
    """Government yields are 3% throughout, and each bond lies on the curve for its rating."""
    register, yields = [bond("G1", "2016-01-01"), bond("G2", "2045-01-01")], [quotes("G1", 3), quotes("G2", 3)]
    for number, life in enumerate(lives):
        days, rating = round(life * 365.25), ratings[number % len(ratings)]
        register.append(bond(f"C{number}", str(AS_AT + timedelta(days)), f"Issuer {number}", rating))
        yields.append(quotes(f"C{number}", 3 + true_premium(days / 365.25) + SHIFTS[rating]))
    return inputs(bonds=[*register, *more], bond_yields=[*yields, *(quotes(b["bond_id"], 9) for b in more)], **frames)


def test_a_known_curve_is_found_whatever_other_bonds_say():
    others = [
        bond("STATE", "2020-09-01", "State", "BBB+", is_state_owned=True),
        bond("JUNK", "2020-09-01", "Junk", "BBB-"),
        bond("SHORT", "2016-06-01", "Short", "BBB+"),
        bond("LONG", "2040-09-01", "Long", "BBB+"),
        bond("CALLABLE", "2020-09-01", "Callable", "BBB+", is_vanilla=False),
        bond("JUDGED", "2020-09-01", "Judged", "BBB+"),
    ]
    results = run(market(np.linspace(1.2, 18, 24), more=others, judgements=[judgement("exclude_issuer", "Judged")]))
    fits = rows(results, "fitted_premiums")
    assert [fit.premium_pct for fit in fits] == approx(true_premium(np.array([3, 4, 5])), abs=1e-4)
    assert (fits[0].n_bonds, fits[0].above_shift_pct, fits[0].below_shift_pct) == approx((24, -0.2, 0.3), abs=1e-4)


@pytest.mark.parametrize(
    ("lives", "ratings", "terms", "why"),
    [
        (np.linspace(1.2, 9, 11), tuple(SHIFTS), [], "needs 12 bonds"),
        (np.linspace(1.2, 4.5, 12), tuple(SHIFTS), [3, 4], "never extrapolated"),
        (np.linspace(1.2, 9, 14), ("A-", "BBB"), [], "no bond is rated BBB+"),
        ([2, 6] * 7, tuple(SHIFTS), [], "different maturities"),
    ],
)
def test_too_little_gives_no_fit_and_says_why(lives, ratings, terms, why):
    results = run(market(lives, ratings))
    assert [fit.term_years for fit in rows(results, "fitted_premiums")] == terms
    said = one(results, "findings", check_name="fitted_premium_missing")
    assert why in said.message and said.severity == "info"


@pytest.mark.parametrize("seed", range(6))
def test_no_global_search_finds_a_better_fit_and_the_order_of_bonds_does_not_matter(seed):
    random = np.random.default_rng(seed)
    years, notches = random.uniform(1, 20, n := 12 + 9 * seed), np.resize([0.0, 1, -1], n)
    premiums = true_premium(years) + 0.25 * notches + random.normal(0, 0.12, n)

    def rmse(logs):
        if abs(logs[0] - logs[1]) < np.log(1.5):
            return 9
        design = np.column_stack(
            [*(svensson(years, *one, *np.exp(logs)) for one in np.eye(4)), notches > 0, notches < 0]
        )
        return np.sqrt(np.mean((premiums - design @ np.linalg.lstsq(design, premiums)[0]) ** 2))

    fit = fit_curve(years, premiums, notches)
    theirs = differential_evolution(rmse, [np.log([0.5, 15])] * 2, seed=0, tol=1e-6, maxiter=40, polish=False)
    decays = sorted([fit["decay_years"], fit["second_decay_years"]])
    assert fit["rmse_pct"] <= theirs.fun + 1e-6
    assert decays[0] > 0.4999 and decays[1] < 15.001 and decays[1] / decays[0] > 1.4999
    assert fit_curve(years[::-1], premiums[::-1], notches[::-1])["rmse_pct"] == approx(fit["rmse_pct"], abs=1e-9)
