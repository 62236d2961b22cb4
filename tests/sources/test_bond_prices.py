"""Telling bonds' prices from their yields and from shares' prices, and reading the terms that a yield needs."""

import pytest

from regwacc.model.errors import RegwaccError
from regwacc.model.frames import records
from regwacc.sources.layouts.shape import Known
from regwacc.sources.options import ReadOptions
from regwacc.sources.read import read

REGISTER = "bond_id,issuer,kind,currency,maturity_date,coupons_per_year,is_vanilla,Coupon,Day count,Settle days\n"


def reading(text, name="quotes.csv", **options):
    return read(text.encode(), name, ReadOptions(**options), Known(["SIM1"]))


def bonds(*terms, **options):
    rows = "".join(f"SIM{n},Simulated,corporate,NZD,2031-01-15,2,{one}\n" for n, one in enumerate(terms))
    return [row[-5:-2] for row in records(reading(REGISTER + rows, **options).tables["bonds"])]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Date,ISIN,Clean Price\n2026-04-21,SIM1,101.5\n", {}),
        ("Date,ISIN,Dirty price,Clean price (NZD)\n2026-04-21,SIM1,103,101.5\n", {}),
        ("Date,ISIN,Price\n2026-04-21,SIM1,101.5\n", {}),
        ("Bond,Mid price\nSIM1,101.5\n", {"constants": {"date": "2026-04-21"}}),
        ("Date,Ticker,Last\n2026-04-21,SIM1,101.5\n", {"kind": "bond_prices"}),
        ("Date,Price\n2026-04-21,101.5\n", {"kind": "bond_prices", "name": "SIM1.csv"}),
        ("Date,Paper,Kurs\n2026-04-21,SIM1,101.5\n", {"columns": {"bond_id": "Paper", "clean_price": "Kurs"}}),
        ("Date,SIM1\n2026-04-21,101.5\n", {"kind": "bond_prices"}),
        ("Date,SIM1\n2026-04-21,101.5\n", {"name": "prices.csv"}),
        (",SIM1 Corp\nDates,PX_LAST\n2026-04-21,101.5\n", {}),
        ("Name,Simulated\nCode,SIM1(CP)\n2026-04-21,101.5\n", {}),
    ],
)
def test_clean_prices_are_recognised_and_read_the_same_way_again(text, options):
    first = reading(text, **options)
    again = read(text.encode(), options.get("name", "quotes.csv"), first.options)
    for tables in (first.tables, again.tables):
        assert list(tables) == ["bond_prices"]
        assert [(str(row.date), *row[1:3]) for row in records(tables["bond_prices"])] == [("2026-04-21", "SIM1", 101.5)]


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("date,bond_id,clean_price\n2026-04-21,SIM1,1.015\n", {}, "prices per 1"),
        ("date,bond_id,price\n2026-04-21,SIM1,4.5\n", {}, "look like yields"),
        ("date,bond_id,clean_price\n2026-04-21,SIM1,1015\n", {}, "too large"),
        ("date,bond_id,clean_price\n2026-04-21,SIM1,0\n", {}, "not a price"),
        ("Date,A,B,C\n2026-04-21,99,101,1.01\n", {"kind": "bond_prices"}, 'column "C"'),
        ("date,bond_id,yield_pct\n2026-04-21,SIM1,101.5\n", {}, "head the column clean_price"),
        ("Date,SIM1\n2026-04-21,101.5\n", {}, "--kind bond_prices"),
        ("Date,Ticker,Last\n2026-04-21,SIM1,101.5\n", {}, "--kind bond_prices"),
        ("Date,ISIN,Price\n2026-04-21,OTHER,101.5\n", {}, "--kind bond_prices"),
        ("Date,ISIN,Dirty\n2026-04-21,SIM1,101.5\n", {"columns": {"clean_price": "Dirty"}}, "accrued interest"),
    ],
)
def test_what_may_not_be_clean_prices_per_100_is_refused(text, options, words):
    with pytest.raises(RegwaccError, match=words):
        reading(text, **options)


def test_yields_in_a_file_named_prices_stay_yields_and_one_bond_may_be_in_default():
    assert list(reading("Date,SIM1\n2026-04-21,4.5\n", "prices.csv").tables) == ["bond_yields"]
    assert len(reading("Date,A,B,C\n2026-04-21,99,101,8\n", kind="bond_prices").tables["bond_prices"]) == 3


def test_a_file_with_yields_and_prices_gives_both():
    tables = reading("date,bond_id,clean_price,ytm\n2026-04-21,SIM1,101.5,4\n2026-04-22,SIM1,101,\n").tables
    assert list(tables["bond_yields"]["yield_pct"]) == [4]
    assert list(tables["bond_prices"]["clean_price"]) == [101.5, 101]


def test_a_registers_terms_may_be_spelt_in_the_usual_ways():
    assert bonds(
        ",4.5%,Actual/Actual (ICMA),T+1", ",Zero,30/360 Bond Basis,0", ",0.01,Act/365F,", "no,FRN,ACT/360,"
    ) == [
        (4.5, "ACT/ACT", 1),
        (0, "30/360", 0),
        (0.01, "ACT/365", None),
        (None, "ACT/360", None),
    ]


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ([",4,ACT/356,"], "not a day count"),
        ([",4,,1.5"], "business days"),
        ([",-4,,"], "not a coupon"),
        ([",450,,"], "too large"),
        ([",0.045,,", ",0.05,,"], "--unit fraction"),
        ([",4.5,,", ",0.05,,"], "row 3.*fraction"),
    ],
)
def test_terms_that_would_give_a_wrong_yield_are_refused(terms, words):
    with pytest.raises(RegwaccError, match=words):
        bonds(*terms)


def test_a_unit_meant_for_yields_leaves_coupons_in_per_cent_alone():
    assert bonds(",4.5,,", unit="bp") == bonds(",4.5,,", unit="fraction") == bonds(",0.045,,", unit="fraction")
    assert bonds(",4.5,,", unit="bp") == [(4.5, None, None)]


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("Date,ISIN,Settlement price\n2026-04-21,SIM1,101.5\n", "quotes.csv"),
        ("Date,SIM1\n2026-04-21,101.5\n", "dirty prices.csv"),
        (",SIM1 Corp\nDates,PX_DIRTY_MID\n2026-04-21,101.5\n", "quotes.csv"),
    ],
)
def test_dirty_prices_are_recognised(text, name):
    [row] = records(reading(text, name).tables["bond_prices"])
    assert (row.clean_price, row.dirty_price) == (None, 101.5)


@pytest.mark.parametrize(
    ("heading", "plain", "other"),
    [("Callable", "N", "Y"), ("Payment rank", "Sr Unsecured", "Subordinated"), ("Coupon type", "Fixed", "Floating")],
)
def test_a_vendors_column_marks_a_bond_as_not_vanilla(heading, plain, other):
    rows = "".join(f"SIM{n},Sim,corporate,NZD,2031-01-15,2,{cell}\n" for n, cell in enumerate([plain, other]))
    found = reading(f"bond_id,issuer,kind,currency,maturity_date,coupons_per_year,{heading}\n{rows}")
    assert [row.is_vanilla for row in records(found.tables["bonds"])] == [None, False]
    assert f"SIM1 ({heading}: {other})" in found.notes[0]
