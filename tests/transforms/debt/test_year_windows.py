"""A reference year's exclusions, ratings and coverage, and judgements that disagree."""

from datetime import date

import pandas as pd
import pytest
from pytest import approx

from regwacc.transforms.estimate import estimate
from support.made_up import bond, checks, inputs, judgement, method, one, quotes, rows, run, spread

LATER, YEARS = date(2026, 6, 1), [date(year, 9, 1) for year in range(2021, 2026)]
DAYS = pd.bdate_range("2024-09-01", "2026-05-31")
SPREADS = [spread(name, "BBB+", 5, pct, as_at=day) for day in YEARS for name, pct in (("A", 1), ("B", 2))]


@pytest.mark.parametrize(
    ("dated", "as_at", "expected"),
    [
        (LATER, LATER, [1] * 5),
        (LATER, date(2026, 7, 1), [1.5] * 5),
        (date(2023, 8, 31), LATER, [1.5, 1.5, 1, 1.5, 1.5]),
        (date(2025, 8, 31), YEARS[-1], [1.5] * 4 + [1]),
        (YEARS[-1], YEARS[-1], [1] * 5),
        (YEARS[-1], LATER, [1.5] * 4 + [1]),
    ],
)
def test_the_years_that_an_exclusion_covers_in_a_backfill(dated, as_at, expected):
    given = inputs(issuer_spreads=SPREADS, judgements=[judgement("exclude_issuer", "B", as_at=dated)])
    results = estimate(given, method(name="nz-im-2023"), [YEARS[-1], LATER, date(2026, 7, 1)])
    assert [year.premium_pct for year in rows(results, "trailing_premiums", term_years=5, as_at=as_at)] == expected
    assert not rows(results, "findings", check_name="judgement_unused", as_at=as_at)


def test_an_exclusion_is_priced_over_every_year():
    def worth(dated):
        judged = [judgement("exclude_issuer", "B", as_at=dated), judgement("risk_free_pct", 5, 4, LATER)]
        results = run(inputs(issuer_spreads=SPREADS, judgements=judged), as_at=LATER, name="nz-im-2023")
        return one(results, "findings", check_name="judgement", subject="B").wacc_effect_bp

    assert worth(LATER) == approx(worth(None))


def year(government_days=DAYS, more_bonds=(), more_yields=(), **frames):
    register = [bond("G1", "2027-01-01"), bond("G2", "2040-01-01"), bond("C", "2030-09-01", "Lines", "BBB+")]
    yields = [quotes("G1", 3, government_days), quotes("G2", 3, government_days), quotes("C", 5, DAYS)]
    given = inputs(bonds=[*register, *more_bonds], bond_yields=[*yields, *more_yields], **frames)
    return run(given, "debt_premium.trailing_years=1", as_at=LATER, name="nz-im-2023")


def test_a_year_that_government_yields_only_partly_cover_warns():
    gap = one(year(DAYS[DAYS >= "2025-02-01"]), "findings", check_name="premium_government_gap", severity="warning")
    assert "2024-09-02 to 2025-01-31" in gap.message


@pytest.mark.parametrize("issued", ["2025-05-15", "2025-11-14"])
def test_a_new_issue_is_no_fault(issued):
    new = bond("N", "2030-10-01", "Lines", "BBB+", issue_date=issued)
    results = year(more_bonds=[new], more_yields=[quotes("N", 5, DAYS[issued <= DAYS])])
    assert not checks(results) & {"bond_left_out", "premium_government_gap"}


@pytest.mark.parametrize(
    ("actions", "rating", "check"),
    [
        ({"2015-01-01": "BBB", "2025-08-25": "BBB+"}, "BBB", "rating_changed"),
        ({"2015-01-01": "BBB", "2024-10-01": "BBB+"}, "BBB+", "rating_changed"),
        ({"2025-10-01": "BBB+"}, None, "rating_starts_later"),
    ],
)
def test_the_rating_is_that_of_most_days_and_never_a_later_one(actions, rating, check):
    ratings = [{"issuer": "Lines", "effective_date": d, "rating": r, "agency": "S&P"} for d, r in actions.items()]
    results = year(ratings=ratings)
    assert one(results, "bond_premiums").rating == rating and check in checks(results, "warning")


def test_judgements_for_one_date_with_and_without_a_methodology_warn():
    both = [judgement("risk_free_pct", 5, 4), judgement("risk_free_pct", 5, 4.1, methodology="nz-im-2010")]
    assert "judgements_overlap" in checks(run(inputs(judgements=both)), "warning")
