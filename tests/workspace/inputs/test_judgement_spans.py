"""A judgement with a last_as_at."""

from datetime import date

import pandas as pd
import pytest

from regwacc.model.periods import month_starts
from support.made_up import AS_AT, checks, inputs, judgement, one, rows, run, shares

pytestmark = pytest.mark.slow

HEADER = "as_at,last_as_at,parameter,subject,value,reason\n"
RISK_FREE = "2015-01-01,2015-12-01,risk_free_pct,5,4,Made up\n"
PREMIUM = "2015-08-01,2015-10-01,debt_premium_pct,5,2,Made up\n"


def span(first, last, value=2, parameter="debt_premium_pct", subject=5, **more):
    return judgement(parameter, subject, value, date.fromisoformat(first), last_as_at=date.fromisoformat(last), **more)


def test_a_span_stands_from_end_to_end_but_for_a_narrower_one_and_is_frozen(space):
    space.load("spans.csv", HEADER + RISK_FREE + PREMIUM + "2015-08-01,,debt_premium_pct,5,2.5,Made up\n")
    space("backfill", "--from", "2015-07-01", "--to", "2015-11-01", "--direct", status=3)
    premiums = space.query("SELECT as_at, adopted_pct FROM debt_premiums WHERE term_years = 5 ORDER BY as_at")
    assert [tuple(row.values()) for row in premiums] == [("2015-08-01", 2.5), ("2015-09-01", 2), ("2015-10-01", 2)]
    assert space.column("SELECT severity FROM findings WHERE check_name LIKE 'judgement_%'") == ["info"]
    space("determine", "september", "--as-at", "2015-09-01")
    space("verify", "september")


def test_a_backfill_without_a_premium_gives_the_one_row_that_will_do(space):
    space.load("rates.csv", HEADER + RISK_FREE)
    backfill = "backfill", "--from", "2015-01-01", "--to", "2015-04-01", "--direct"
    lines = [line.strip() for line in space(*backfill, status=3).err.splitlines()]
    start = next(n for n, line in enumerate(lines) if line.startswith("as_at,last_as_at"))
    space.load("premium.csv", "\n".join(lines[start : start + 2]).replace("VALUE", "1.6"))
    assert "last_as_at" not in space(*backfill).err


@pytest.mark.parametrize(
    ("row", "problem"),
    [
        ("2015-09-01,2015-08-01,risk_free_pct,5,4,Why", "is before as_at"),
        (",2015-08-01,exclude_bond,B1,,Why", "Give the first date"),
    ],
)
def test_a_span_needs_a_start_before_its_end(space, row, problem):
    said = space.load("spans.csv", HEADER + row, status=1).words
    assert problem in said and "row 2" in said


def test_spans_that_cross_and_disagree_are_a_warning_and_the_shorter_is_used():
    wide = span("2014-01-01", "2015-10-01")
    results = run(inputs(judgements=[span("2015-08-01", "2015-12-01", 3), wide]))
    assert one(results, "debt_premiums", term_years=5).adopted_pct == 3
    assert "judgements_overlap" in checks(results, "warning")
    assert "judgements_overlap" not in checks(run(inputs(judgements=[span("2015-08-01", "2015-12-01"), wide])))


@pytest.mark.parametrize(
    ("first", "last", "is_missed"),
    [("2015-09-15", "2016-09-01", True), ("2015-08-01", "2015-08-31", True), ("2014-09-01", "2015-08-31", False)],
)
def test_a_span_that_just_misses_is_said_not_to_apply(first, last, is_missed):
    assert ("judgement_unused" in checks(run(inputs(judgements=[span(first, last)])))) == is_missed


@pytest.mark.parametrize("parameter", ["debt_premium_pct", "year_premium_pct"])
def test_a_span_counts_in_a_trailing_average_as_dated_rows_do(parameter):
    dated = [judgement(parameter, 5, 2, day) for day in month_starts(date(2013, 9, 1), date(2014, 9, 1))]
    latest = judgement("year_premium_pct", 5, 5)
    spanned, by_month = (
        run(inputs(judgements=[latest, *given]), "debt_premium.trailing_years=3")
        for given in ([span("2013-09-01", "2014-09-01", 2, parameter)], dated)
    )
    assert one(spanned, "debt_premiums", term_years=5).adopted_pct == (2 + 2 + 5) / 3
    pd.testing.assert_series_equal(spanned["findings"]["check_name"], by_month["findings"]["check_name"])
    assert len(rows(spanned, "findings", check_name="judgement")) == 3


def test_a_span_of_reference_years_may_be_dated_by_their_last_days():
    given = inputs(judgements=[span("2013-08-31", "2015-08-31", 2, "year_premium_pct")])
    results = run(given, "debt_premium.trailing_years=3", 'debt_premium.year_ends="08-31"', as_at=date(2016, 1, 1))
    assert one(results, "debt_premiums", term_years=5).adopted_pct == 2
    assert "judgement_unused" not in checks(results)


def test_earlier_beta_windows_go_by_the_true_date():
    market = shares({"A": 0.5, "B": 0.7, "C": 0.9}, start="2005-06-01")
    spans = [
        span("2015-01-01", str(AS_AT), None, "exclude_comparator", "A"),
        span("2010-01-01", "2011-01-01", None, "exclude_comparator", "B"),
    ]
    results = run(inputs(**market, judgements=spans), "beta.estimate_years_before=[0,5]")
    assert {row.symbol for row in rows(results, "period_comparator_betas", years_before=5)} == {"B", "C"}


def test_a_span_for_no_methodology_is_reported_within_it(space):
    space.load("spans.csv", HEADER.replace("\n", ",methodology\n") + PREMIUM.replace("\n", ",nz-im-201\n"))
    space.refresh("2015-09-01", status=3)
    assert "judgement_misdirected" in space.column("SELECT check_name FROM findings")


def test_a_span_is_among_the_sources_of_a_date_within_it(space):
    space.load("spans.csv", HEADER + RISK_FREE + PREMIUM)
    space.refresh("2015-09-01")
    assert "spans.csv" in space("explain", "debt_premium").words
