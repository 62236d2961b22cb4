"""The later rules' premium: five reference years, each ending on 31 August."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from support.made_up import bond, checks, inputs, judgement, one, quotes, rows, run, spread

DAYS = pd.bdate_range("2020-09-01", "2026-05-31")
LATER = date(2026, 6, 1)
PUBLISHED = [judgement("year_premium_pct", 5, 1 + n / 10, date(2021 + n, 8, 31)) for n in range(4)]  # 1.0 to 1.3


def market(*judgements, since="2020-09-01", **frames):
    """Government yields are 3%. Every bond's premium is 1.1 in the year to August 2021, and 0.1 more each year."""
    days = DAYS[since <= DAYS]
    premium = 1.1 + 0.1 * (days.year - 2021 + (days.month > 8))
    register = [bond("G1", "2026-07-01"), bond("G2", "2040-01-01")]
    register += [bond(f"C{year}", f"{year}-08-15", "Lines", "BBB+") for year in (2026, 2028, 2033)]
    yields = [quotes(b["bond_id"], 3 + (0 if b["kind"] == "government" else premium), days) for b in register]
    return inputs(bonds=register, bond_yields=yields, judgements=list(judgements), **frames)


def later(given, as_at=LATER, *overrides):
    return run(given, *overrides, as_at=as_at, name="nz-im-2023")


def premium(results):
    return one(results, "debt_premiums", term_years=5)


def warnings(results):
    expected = {"settings_unconfirmed", "yield_repeated", "risk_free_wide_gap"}  # of a flat curve of two bonds
    return checks(results, "warning") - expected


@pytest.mark.parametrize("as_at", [date(2025, 9, 1), date(2025, 12, 17), LATER])
def test_the_premium_is_the_mean_of_the_five_years_that_have_ended(as_at):
    results = later(market(), as_at)
    years = rows(results, "trailing_premiums", term_years=5)
    assert [(y.year_as_at, y.premium_pct) for y in years] == [
        (date(2021 + n, 9, 1), approx(1.1 + n / 10)) for n in range(5)
    ]
    assert premium(results).adopted_pct == 1.3
    # Terms run from the year's end: 1 September 2030 lies 747 days into the 1,826 between the two bonds.
    assert one(results, "issuer_premiums", term_years=5).upper_weight == approx(747 / 1826)
    assert not warnings(results)


def test_another_year_end_moves_the_years():
    results = later(market(), LATER, 'debt_premium.year_ends="02-28"', "debt_premium.trailing_years=1")
    assert premium(results).estimate_pct == approx(1.55, abs=0.002)  # half at 1.5 and half at 1.6


def test_earlier_years_can_be_entered_and_only_the_latest_estimated():
    results = later(market(*PUBLISHED, since="2024-09-01"))
    assert premium(results).estimate_pct == approx(np.mean([1.0, 1.1, 1.2, 1.3, 1.5]))
    assert [year.basis for year in rows(results, "trailing_premiums", term_years=5)] == ["judgement"] * 4 + ["bonds"]
    assert len(rows(results, "findings", check_name="judgement")) == 4 and not warnings(results)


@pytest.mark.parametrize("as_at", [date(2025, 9, 1), LATER])
def test_an_entered_year_never_replaces_the_average(as_at):
    latest = judgement("year_premium_pct", 5, 1.9, date(2025, 9, 1))  # (1 + 1.1 + 1.2 + 1.3 + 1.9) / 5
    results = later(market(*PUBLISHED, latest, since="2025-06-01"), as_at)
    assert (premium(results).adopted_pct, premium(results).adopted_by) == (1.3, "estimate")
    assert not warnings(results)


def test_a_missing_or_misdated_year_gives_no_premium_and_is_named():
    misdated = PUBLISHED[0] | {"as_at": date(2021, 6, 30)}
    results = later(market(misdated, *PUBLISHED[1:], since="2024-09-01"))
    assert not rows(results, "debt_premiums")
    missing = one(results, "findings", check_name="debt_premium_missing", subject="5 years").message
    assert "2021-09-01" in missing and "year_premium_pct" in missing
    assert "2021-06-30" in one(results, "findings", check_name="judgement_unused", severity="warning").message


def test_what_was_supplied_or_excluded_for_the_latest_year_holds_at_later_dates():
    year = date(2025, 9, 1)
    given = market(
        judgement("exclude_issuer", "Lines", as_at=year), issuer_spreads=[spread("Other", "BBB+", 5, 2, as_at=year)]
    )
    results = later(given)
    assert premium(results).estimate_pct == approx(np.mean([1.1, 1.2, 1.3, 1.4, 2]))
    assert not warnings(results) & {"judgement_unused", "issuer_spread_unused"}


@pytest.mark.parametrize(
    ("slip", "words"),
    [
        (judgement("year_premium_pct", 5, 5.1, date(2025, 8, 31)), "far from the 1.50% of the data"),
        (judgement("year_premium_pct", 5, 1.15, date(2022, 9, 1)), "another for the same year"),
        (judgement("debt_premium_pct", 5, 1.3, date(2025, 9, 1)), "may be a whole average"),
        (judgement("exclude_issuer", "Lnies", as_at=date(2024, 9, 1)), "matches nothing"),
    ],
)
def test_a_slip_in_an_entered_year_gets_a_warning(slip, words):
    results = later(market(*PUBLISHED, slip, since="2024-09-01"))
    assert [row for row in rows(results, "findings", severity="warning") if words in row.message]


def test_an_entered_year_with_no_data_is_held_to_the_other_years():
    results = later(market(PUBLISHED[0] | {"value": 10.0}, *PUBLISHED[1:], since="2024-09-01"))
    assert (
        "far from the 1.50% of the nearest year" in one(results, "findings", check_name="year_premium_doubtful").message
    )
