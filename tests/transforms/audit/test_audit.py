"""Nothing that was loaded vanishes, and what each input and doubt is worth is what a rerun without it gives."""

from cProfile import Profile
from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from regwacc import model, transforms
from regwacc.model.findings import Finding
from regwacc.reports.text.findings import finding_lines
from support.made_up import AS_AT, AUGUST, bond, curve, inputs, judgement, one, quotes, rows, run, shares, spread

UNROUNDED = ("risk_free.round_to=0", "debt_premium.round_to=0", "equity_beta_round_to=0")
SHARES = shares({"A": 0.6, "B": 0.9, "C": 0.7, "D": 0.5})
BONDS = [
    *(bond(f"G{year}", f"{year}-03-15") for year in (2016, 2018, 2020, 2021, 2026)),
    bond("N19", "2019-06-15", "Network", "BBB+"),
    bond("P19", "2019-12-15", "Port", "A-", industry="other"),
    bond("P22", "2022-06-15", "Port", "A-", industry="other"),
    bond("P25", "2025-06-15", "Port", "A-", industry="other"),
    bond("L20", "2020-06-15", "Lines", "BBB"),
    bond("L21", "2021-06-15", "Lines", "BBB"),
    bond("S17", "2017-06-15", "State", "AA", is_state_owned=True, industry="other"),
]
LEVELS = {"G2016": 3, "G2018": 3.4, "G2020": 3.8, "G2021": 3.85, "G2026": 4.4, "N19": 5.1, "P19": 5.2, "P22": 5.6}
LEVELS |= {"P25": 6.1, "L20": 5.7, "L21": 5.9, "S17": 3.9}
OWN_CODE = (*model.__path__, *transforms.__path__)  # as installed, which need not be the checkout


def market(**changes):
    random = np.random.default_rng(0)
    yields = {name: quotes(name, level + random.normal(0, 0.01, 21)) for name, level in LEVELS.items()}
    for name, change in changes.items():
        yields[name] = change(yields[name])
    return SHARES | {"bonds": pd.DataFrame(BONDS), "bond_yields": pd.concat(yields.values(), ignore_index=True)}


def main_wacc(frames, basis="prescribed", **more):
    found = rows(
        run(inputs(**frames | more), *UNROUNDED), "wacc", service="edb", term_years=5, percentile=75, basis=basis
    )
    return found[0].vanilla_pct if found else None


@pytest.mark.slow
@settings(max_examples=25)
@given(st.integers(0, 2**16))
def test_nothing_vanishes(seed):
    """Whatever is spoilt, each input has one row: used, with results to show for it, or left out with a reason."""
    random, frames = np.random.default_rng(seed), {kind: frame.copy() for kind, frame in market().items()}

    def some(values):
        return random.choice(sorted(set(values)), random.integers(0, 3), replace=False).tolist()

    bonds, comparators = frames["bonds"].assign(is_vanilla=True, issue_date=None), frames["comparators"]
    for column, value in (
        ("currency", "AUD"),
        ("is_vanilla", False),
        ("rating", None),
        ("maturity_date", "2015-08-20"),
        ("issue_date", "2015-08-25"),
    ):
        bonds.loc[bonds["bond_id"].isin(some(bonds["bond_id"])), column] = value
    frames["bonds"] = bonds[~bonds["bond_id"].isin(some(bonds["bond_id"]))]
    frames["comparators"] = comparators[~comparators["symbol"].isin(some("ABCD"))].assign(first_date=None)
    frames["comparators"].loc[frames["comparators"]["symbol"].isin(some("ABCD")[:1]), "first_date"] = "2016-01-01"
    for kind, name, cut in (
        ("bond_yields", "bond_id", "2015-08-10"),
        ("prices", "symbol", "2014-06-01"),
        ("balance_sheets", "symbol", "2001-01-01"),
    ):
        frame = frames[kind]
        frames[kind] = frame[~(frame[name].isin(some(frame[name])) & (pd.to_datetime(frame["date"]) > cut))]
    prices = frames["prices"]
    prices.loc[prices["symbol"].isin(some(prices["symbol"])[:1]) & (prices["date"] > "2013-01-01"), "adj_close"] *= 100
    judged = [
        judgement(f"exclude_{what}", name)
        for what, names in (("bond", LEVELS), ("issuer", ["Port", "Typo"]), ("comparator", "ABZ"))
        for name in some(names)
    ]
    rated = [
        {"issuer": name, "effective_date": day, "rating": "BBB", "agency": "S&P"}
        for name, day in (("Lines", "2012-01-01"), ("Port", "2016-01-01"), ("Nobody", "2012-01-01"))
    ]
    given = inputs(
        **frames,
        judgements=judged,
        ratings=rated,
        curve_yields=[curve(5, 4), curve(5, 6, name="other")],
        issuer_spreads=[spread("Late", "BBB", 5, 2, as_at=date(2015, 8, 31))],
    )

    results = run(given)
    usage = {(row.kind, row.subject): row for row in rows(results, "input_usage")}
    expected = {
        "bond": {*given.bonds["bond_id"], *given.bond_yields["bond_id"]},
        "issuer": {*given.bonds["issuer"], "Late"},
        "rating": set(given.ratings["issuer"]),
        "curve": set(given.curve_yields["curve"]),
        "symbol": {*given.comparators["symbol"], *given.prices["symbol"]},
        "balance_sheet": set(given.balance_sheets["symbol"]),
        "judgement": {f"{row['parameter']} {row['subject']}" for row in judged},
    }
    assert {key for key in usage if key[0] != "tenor"} == {
        (kind, name) for kind, names in expected.items() for name in names
    }
    assert len(usage) == len(results["input_usage"]) and all(row.reason for row in usage.values())
    sampled = {beta.symbol for beta in rows(results, "comparator_betas") if beta.asset_beta is not None}
    assert {name for (kind, name), row in usage.items() if kind == "symbol" and row.is_used} - {"MKT"} == sampled
    for premium in rows(results, "bond_premiums"):
        entry = usage["bond", premium.bond_id]
        assert (entry.is_used and entry.n_used == premium.n_days) or "by judgement" in entry.reason


def test_the_ledger_counts_what_was_expected_found_and_used():
    def spoil(frame):
        return frame.assign(yield_pct=frame["yield_pct"].mask(AUGUST.day == 5, 9))[:16]

    entry = one(run(inputs(**market(L21=spoil))), "input_usage", subject="L21")
    assert (entry.n_expected, entry.n_found, entry.n_used) == (21, 16, 15)
    assert (entry.gap_start, entry.gap_end) == (date(2015, 8, 25), date(2015, 8, 31))


@pytest.mark.slow
def test_influence_is_what_a_rerun_without_it_gives():
    frames = market()
    influence, base = (
        rows(run(inputs(**frames)), "influence"),
        {b: main_wacc(frames, b) for b in ("prescribed", "estimated")},
    )
    assert {row.subject for row in influence} == {*LEVELS, *"ABCD", *frames["bonds"]["issuer"]}
    for row in influence:
        excluding = [judgement(f"exclude_{row.kind.replace('symbol', 'comparator')}", row.subject)]
        without = main_wacc(frames, row.basis, judgements=excluding)
        assert row.wacc_effect_bp == (without and approx(100 * (without - base[row.basis]), abs=1e-7)), row


def test_a_finding_bears_on_what_rests_on_its_subject_and_is_worth_a_rerun():
    def stop(frame):
        return frame[:14]

    def spike(frame):
        return frame.assign(yield_pct=frame["yield_pct"].mask(AUGUST.day == 12, 7))

    frames = market(L21=stop, P25=stop, G2020=spike)
    results, base = run(inputs(**frames)), main_wacc(frames)
    near, far = (one(results, "findings", check_name="yield_gap", subject=name) for name in ("L21", "P25"))
    assert (near.severity, near.bears_on, far.severity, far.bears_on) == ("warning", "main_wacc", "info", "nothing")
    assert near.wacc_effect_bp == approx(
        100 * (main_wacc(frames, judgements=[judgement("exclude_bond", "L21")]) - base)
    )
    kept = main_wacc(frames, judgements=[judgement("keep_quote", "G2020@2015-08-12")])
    assert one(results, "findings", check_name="yield_spike").wacc_effect_bp == approx(100 * (kept - base))


def test_doubts_about_a_rate_bear_on_nothing_once_it_is_judged_and_the_judgement_is_priced():
    frames = market(L21=lambda frame: frame[:14])
    results = run(inputs(**frames, judgements=[judgement("debt_premium_pct", 5, 2)]))
    assert one(results, "findings", check_name="yield_gap").bears_on == "nothing"
    estimate = one(results, "debt_premiums", term_years=5).estimate_pct
    assert one(results, "findings", check_name="judgement").wacc_effect_bp == approx((estimate - 2) * 44)


def test_one_that_touches_only_another_term_is_information_that_names_the_term():
    missing = one(
        run(inputs(issuer_spreads=[spread("A", "BBB+", 5, 2)])),
        "findings",
        check_name="debt_premium_missing",
        subject="3 years",
    )
    assert (missing.severity, missing.bears_on, missing.other_terms) == ("info", "nothing", "3")


def test_the_largest_on_the_main_wacc_lead_and_only_like_findings_are_grouped():
    def made(check, subject, message, bears_on="main_wacc", effect=None, severity="warning"):
        return Finding(AS_AT, severity, check, subject, message, bears_on, effect)

    lines = finding_lines(
        [
            made("price_thin", "A", "Thin.", "estimated_wacc", 30),
            *(
                made("yield_gap", name, f"{name} has a gap.", effect=effect)
                for name, effect in (("X", 1), ("Y", -4), ("Z", 2))
            ),
            made("rating_disputed", "R", "Disputed.", effect=9),
            *(made("judgement", name, f"{name} by judgement.", severity="info") for name in ("5", "NETB", "NETC")),
        ],
        1,
    )
    assert lines[:3] == [
        "warning: Disputed. [Main WACC: +9.0 bp]",
        "warning: Y has a gap. [Main WACC: -4.0 bp] Likewise Z (+2.0 bp), X (+1.0 bp).",
        "warning: Thin. [Estimated WACC: +30.0 bp]",
    ]
    assert len(lines) == 6


@pytest.mark.parametrize(
    ("parameter", "subject"),
    [
        ("exclude_quote", "C{}@2015-08-03"),
        ("keep_quote", "C{}@2015-08-03"),
        ("exclude_bond", "C{}"),
        ("exclude_issuer", "Network {}"),
    ],
)
def test_the_work_of_a_judgement_does_not_grow_with_the_number_of_bonds(parameter, subject):
    def n_calls(n_bonds, n_judgements):
        """Of the program's own functions, in one estimate. There are always twelve issuers."""
        bonds = [bond("G1", "2016-04-15"), bond("G2", "2029-04-15")]
        bonds += [
            bond(f"C{n}", f"{2017 + n // 12}-{1 + n % 12:02}-15", f"Network {n % 12}", "BBB+") for n in range(n_bonds)
        ]
        yields = [quotes(one["bond_id"], 3 + 2 * bool(one["rating"]) + np.arange(21) / 100) for one in bonds]
        judged = [judgement(parameter, subject.format(n)) for n in range(n_judgements)]
        given = inputs(bonds=bonds, bond_yields=yields, judgements=judged)
        with Profile() as profile:
            run(given)
        own = (entry for entry in profile.getstats() if not isinstance(entry.code, str))
        return sum(entry.callcount for entry in own if entry.code.co_filename.startswith(OWN_CODE))

    n_calls(24, 1)  # fills the caches
    among_few, among_many = (n_calls(n_bonds, 7) - n_calls(n_bonds, 1) for n_bonds in (24, 120))
    assert among_many < 2 * among_few
