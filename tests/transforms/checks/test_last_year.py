"""Yields solved from prices in a bond's last year."""

import pandas as pd
import pytest

from support.made_up import AUGUST, bond, inputs, judgement, quotes, rows, run

ZERO = {"coupon_pct": 0, "day_count": "ACT/365", "settlement_days": 0}


def warnings(maturities, *overrides, quoted=(), **more):
    """From simulated zeros, whose ids start with G for the government's. All have prices, and `quoted` yields too."""
    bonds, prices, yields = [], [], []
    for name, maturity in maturities.items():
        owner, yield_pct = ((), 4) if name.startswith("G") else (("Simulated Lines", "BBB+"), 6)
        bonds.append(bond(name, maturity, *owner, **ZERO))
        price = 100 / (1 + yield_pct / 100) ** ((pd.Timestamp(maturity) - AUGUST).days / 365)
        prices.append(pd.DataFrame({"date": AUGUST, "bond_id": name, "clean_price": price}))
        yields += [quotes(name, yield_pct)] if name in quoted else []
    results = run(
        inputs(bonds=bonds, bond_prices=prices, **({"bond_yields": yields} if yields else {}), **more), *overrides
    )
    found = rows(results, "findings", severity="warning")
    return {(one.check_name, one.subject): one for one in found if one.check_name.endswith("_last_year")}


SHORT_AND_LONG = {"G1": "2016-03-01", "G2": "2021-03-01"}


def test_each_term_is_warned_of_with_the_short_bonds_share():
    found = warnings(SHORT_AND_LONG)
    # Of the five years between the bonds, the terms leave 2.5, 1.5 and 0.5 to the longer.
    assert {subject: (one.message.split()[0], one.bears_on) for (_, subject), one in found.items()} == {
        "G1 at 3 years": ("50%", "other_terms"),
        "G1 at 4 years": ("30%", "other_terms"),
        "G1 at 5 years": ("10%", "main_wacc"),
    }


def test_a_twin_has_half_the_share():
    found = warnings(SHORT_AND_LONG | {"G3": "2016-03-01"}, quoted=["G3"])
    assert found["risk_free_last_year", "G1 at 3 years"].message.startswith("25%")


@pytest.mark.parametrize(
    ("maturities", "options"),
    [
        (SHORT_AND_LONG, {"quoted": ["G1"]}),
        (SHORT_AND_LONG | {"G3": "2018-03-01"}, {}),
        (SHORT_AND_LONG | {"G1": "2016-09-15"}, {}),
        (SHORT_AND_LONG, {"judgements": [judgement("risk_free_pct", term, 4) for term in (3, 4, 5)]}),
    ],
    ids=["its yield is loaded", "a nearer bond is used", "it has over a year left", "the rate is judged"],
)
def test_there_is_no_warning_where_no_rate_rests_on_such_a_yield(maturities, options):
    assert not warnings(maturities, **options)


def test_a_share_too_small_to_move_the_rate_is_not_warned_of():
    subjects = {subject for _, subject in warnings({"G1": "2016-03-01", "G2": "2020-10-01"})}
    assert subjects == {"G1 at 3 years", "G1 at 4 years"}  # at five years it has 30 days in 1,675


def test_a_premium_is_warned_of_for_the_issuers_bond_and_for_the_governments_under_it():
    curve = {"G1": "2016-03-01", "G2": "2018-03-01", "G3": "2021-09-01"}
    market = curve | {"C1": "2016-03-01", "C2": "2021-03-01"}
    for solved in ("C1", "G1"):
        found = warnings(market, quoted=set(market) - {solved})
        assert {check for check, _ in found} == {"debt_premium_last_year"}
        assert found["debt_premium_last_year", f"{solved} at 5 years"].message.startswith("10%")
    assert not warnings(market | {"C3": "2018-03-01"})
