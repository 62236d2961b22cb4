import pandas as pd
import pytest
from pytest import approx

from support.made_up import RATES

JUNE = "2026-06-01"


def state(space):
    return {path: path.read_bytes() for path in space.root.rglob("*") if path.is_file()}


def total(calculation):
    return calculation.table.iloc[-1]


def test_a_trial_gives_what_doing_it_gives_and_stores_nothing(market):
    fix = market.write("fix.csv", f"as_at,parameter,subject,value,reason\n{JUNE},risk_free_pct,5,5,Made up\n")
    was, before = state(market), market.api.result(JUNE).main_wacc_pct
    options = ("--exclude", "simulated network a ltd", "--set", "leverage_pct=40", "--with", fix)
    result = market("whatif", "--as-at", JUNE, *options, "--format", "json")
    assert state(market) == was and "without the issuer Simulated Network A" in result.words
    assert list(result.rows[0]) == ["parameter", "before", "after", "change_pct"]

    market.api.load(
        fix, pd.DataFrame([{"parameter": "exclude_issuer", "subject": "Simulated Network A", "reason": "x"}])
    )
    after = market.api.refresh(
        JUNE, market.write("own.toml", 'extends = "nz-im-2010"\nleverage_pct = 40')
    ).main_wacc_pct
    assert (result.rows[-1]["before"], result.rows[-1]["after"]) == approx((before, after))
    assert sum(row["change_pct"] for row in result.rows[:-1]) == approx(after - before)


def test_a_list_of_values_gives_a_row_for_each_on_the_basis_that_moves(market_template):
    result = market_template("whatif", "--as-at", JUNE, "--set", "beta.window_years=3,5", "--format", "json")
    three, five = result.rows
    stored = market_template.value(
        f"SELECT vanilla_pct FROM wacc WHERE as_at = '{JUNE}' AND basis = 'estimated' AND service = 'edb'"
        " AND term_years = 5 AND percentile = 75"
    )
    assert "estimated" in result.words and three["parameter"] == "beta.window_years=3"
    assert (five["before"], five["after"]) == approx((stored, stored)) and abs(three["change_pct"]) > 0.01


def test_a_trial_beats_the_methodologys_own_judgement_and_can_start_from_a_determination(space):
    space.load("rates.csv", RATES.replace("reason", "reason,methodology").replace("up\n", "up,nz-im-2010\n"))
    frozen = space.api.determine("d", "2015-09-01").main_wacc_pct
    space.load(
        "later.csv", "as_at,parameter,subject,value,reason,methodology\n2015-09-01,risk_free_pct,5,6,x,nz-im-2010\n"
    )
    tried = total(space.api.whatif(determination="d", adopt={"debt_premium_pct": 2.5}, settings={"gamma": 0.1}))
    assert (tried.before, tried.change_pct) == approx((frozen, 0.5 * 0.44))
    assert total(space.api.whatif("2015-09-01", adopt={"risk_free_pct": 4})).after == approx(frozen)


def test_a_trial_that_leaves_no_wacc_says_why(market_template):
    result = market_template("whatif", "--as-at", JUNE, "--exclude", "Simulated Government", status=3)
    assert "none" in result.out and "risk-free rate" in result.words


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ((), "Say what to try"),
        (("--exclude", "Simulated Netwrok A"), "Is it Simulated Network A"),
        (("--adopt", "debt_premium_pct=0.016"), "in per cent"),
        (("--set", "gamma=0,1", "--set", "leverage_pct=40,50"), "one setting only"),
        (("--set", "gamma=0", "--set", "gamma=1"), "given twice"),
    ],
)
def test_a_slip_is_refused(market_template, options, words):
    assert words in market_template("whatif", "--as-at", JUNE, *options, status=2).words


def test_forget_drops_one_methodologys_results_and_nothing_else(space):
    space.load("rates.csv", RATES)
    space.api.refresh("2015-09-01")
    space.api.determine("d", "2015-09-01", space.write("trial.toml", 'extends = "nz-im-2014"'))
    assert "1 date" in space("forget", "trial.toml").words
    for view in ("wacc", "runs", "findings", "reference_points"):
        assert space.column(f"SELECT DISTINCT methodology FROM {view}") == ["nz-im-2010"]
    assert space.value("SELECT count(*) FROM judgements") == 2 and space.api.verify("d")
    assert space.value("SELECT DISTINCT methodology FROM determinations") == "trial"
    assert "There are results of nz-im-2010" in space("forget", "trial", status=1).words
    assert "still lists it" in space("forget", "nz-im-2010").words
