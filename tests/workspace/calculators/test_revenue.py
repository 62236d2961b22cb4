"""Figures are the papers' where a test says so, and otherwise those of a separate implementation."""

import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from regwacc import api
from regwacc.model.frames import conform
from regwacc.model.kinds import BUILDING_BLOCKS, CALCULATORS
from regwacc.transforms.revenue.allowed_revenue import Financing, allowed_revenue
from support.commands import regwacc
from support.made_up import RATES

SPENDING = (
    "year,opex_benchmark,opex_actual,capex_benchmark,capex_actual,wacc_pct\n"
    "1,100,96,50,40,7\n2,100,97,50,55,7\n3,100,93,50,50,7\n4,100,94,50,30,7\n5,100,,50,,7\n"
)
ASSETS = (
    "asset,written_down_value,years_out,replacement_cost,remaining_life_years,wacc_pct,real_wacc_pct,total_life_years\n"
)
EARNINGS = (
    "year,opening_assets,cash_flow,depreciation,capex,wacc_pct,capex_months_before_end,cash_flow_months_before_end\n"
)
BLOCKS = (
    "year,opening_assets,opex,capex,depreciation,inflation_pct,tax_depreciation,carryover,capex_months_before_end\n"
)
THREE_YEARS = BLOCKS + "1,1000,50,60,40,2,45,5,\n2,,52,80,42,2,47,0,\n3,,54,40,44,2,49,0,\n"
YIELDS = "date,nominal_yield_pct,indexed_yield_pct\n"
UNLEVERED = ("--wacc", 10, "--tax", 33, "--leverage", 0)


@pytest.fixture
def calculate(tmp_path):
    def run(command, text, *options, status=0):
        (path := tmp_path / "in.csv").write_text(text)
        return regwacc(command, path, *options, "--format", "json", status=status)

    return run


def column(result, name):
    return [row[name] for row in result.rows]


@pytest.mark.parametrize("name", ["#2 feeder", "#2", "Source substation", "Notes 2031", "*Spare*"])
def test_a_name_that_begins_as_a_remark_does_is_still_a_row(calculate, name):
    rows = f"Line,40,0,100,20,8,,50\n# Old,1,0,100,20,8,,50\n{name},30,0,100,20,8,,50\n"
    rows += "Total,70,,200,,,,\nSource: made up\n"
    result = calculate("reoptimised-value", ASSETS + rows)
    assert column(result, "asset") == ["Line", name, "total"] and column(result, "value") == [40, 30, 40 + 30]


def frame(text):
    return pd.read_csv(io.StringIO(text))


def test_gains_are_carried_for_five_years_and_the_last_years_actuals_are_ignored(calculate):
    result = calculate("efficiency-carryover", SPENDING)
    assert column(result, "year") == list(range(1, 11)) and not result.err
    assert column(result, "gain") == approx([4.70, -1.35, 4.00, 0.40, 0] + [None] * 5)
    assert column(result, "carryover") == approx([None] * 5 + [7.75, 3.05, 4.40, 0.40, 0])
    filled = calculate("efficiency-carryover", SPENDING.replace(",,", ",10,"))
    assert filled.rows == result.rows and "ignored" in filled.err
    assert list(api.efficiency_carryover(frame(SPENDING), retention_years=2).table["carryover"][5:]) == approx([0.4, 0])


def test_the_share_of_each_saving_that_is_kept():
    rows = regwacc("efficiency-share", "--wacc", 10, "--format", "json").rows
    expected = {"opex": 43.55, "one_off_capex": 43.55, "ongoing_capex": 4.36, "opex_trend": 16.51}
    assert {row["saving"]: row["share_pct"] for row in rows} == approx(expected, abs=0.005)
    assert api.efficiency_share(10, retention_years=0).table["share_pct"][0] == approx(100 / 11)  # 1 of 1 + 1 / 0.1


def test_an_asset_returns_at_the_lesser_value(calculate):
    text = ASSETS + "a,40,8,100,20,8,,50\nb,60,8,100,20,8,,\ntie,50,0,100,0.5,8,30,\n"
    a, b, real, total = calculate("reoptimised-value", text).rows
    assert list(a.values())[1:] == approx([74.037, 78.545, 40, 74.037, "carried_forward"], abs=5e-4)
    assert (b["value"], b["basis"], b["straight_line_value"]) == (approx(78.545, abs=5e-4), "replacement_cost", None)
    assert real["value"] == approx(100 * (1 - 1 / 1.3**0.5))
    assert (total["asset"], total["value"]) == ("total", approx(a["value"] + b["value"] + real["value"]))
    assert api.reoptimised_value(frame(ASSETS + "tie,20,0,100,1,25,,")).table["basis"][0] == "carried_forward"


def test_break_even_inflation_from_the_rbas_table(shared):
    table = api.break_even_inflation(shared / "market/au-2002/f02dhist.xls", "2002-10-01", wacc_pct=9.08).table
    assert table.iloc[0].tolist() == approx(["subtraction", 5.354, 3.309, 2.045, 7.035], abs=5e-5)
    assert table.iloc[1].tolist() == approx(["fisher", 5.354, 3.309, 1.9795, 6.9627], abs=5e-5)


def test_officers_inflation_uses_only_earlier_dates_that_have_both_yields(calculate):
    text = YIELDS + "2002-10-14,9,9\n2002-10-16,5.6,3.6\n2002-10-17,8,\n2002-10-18,9,9\n"
    options = ("--as-at", "2002-10-18", "--days", 1)
    first = calculate("break-even-inflation", text, *options, "--wacc", 9.08).rows[0]
    assert (first["inflation_pct"], first["real_wacc_pct"]) == approx((2.00, 7.08))  # Officer Table 14
    assert column(calculate("break-even-inflation", text, *options), "real_wacc_pct") == [None, None]


def test_lallys_examples_of_timing(calculate):
    text = EARNINGS + "1,100,80,70,0,10,,\n2,,87.56,80,50,10,11,\n"
    assert column(calculate("excess-earnings", text), "excess") == approx([0, -0.0049], abs=5e-5)
    assert column(calculate("excess-earnings", text.replace(",11,", ",,")), "excess") == approx([0, 4.56])
    [row] = calculate("excess-earnings", EARNINGS + "1,50,112.68,105,55,10,6,\n").rows
    assert row["excess"] == approx(-0.0045, abs=5e-5)


def test_the_rate_of_return_carries_each_flow_at_wacc_plus_the_premium(calculate):
    # At 21%, half a year is 10%: 30 x 1.1 - 10 x 1.21 + closing assets of 100.1 is 100 x 1.21.
    [row] = calculate("excess-earnings", EARNINGS + "1,100,30,9.9,10,10,12,6\n").rows
    assert (row["excess_return_pct"], row["capex_charge"]) == approx((11, 1))
    assert row["cash_flow_return"] == approx(30 * (1.1**0.5 - 1))


@pytest.mark.parametrize(
    ("rows", "options", "printed"),
    [
        ("1,10,3.1,0,0,,,,\n2,,3.2,0,0,,,,\n", UNLEVERED, [4.59, 4.69]),
        ("1,10,3.1,0,5,,,,\n2,,3.2,0,5,,,,\n", UNLEVERED, [9.59, 8.95]),
        ("1,10,,,,3,,,\n", UNLEVERED, [1.04]),
        ("1,100,0,0,70,,,,\n2,,0,50,80,,,,11\n", ("--wacc", 10, "--tax", 0, "--leverage", 0), [80, 87.56]),
    ],
)
def test_lallys_revenues(calculate, rows, options, printed):
    assert column(calculate("allowed-revenue", BLOCKS + rows, *options), "revenue") == approx(printed, abs=0.005)


def test_three_years_with_debt_smoothing_and_a_higher_wacc(calculate):
    options = ("--wacc", 7.37, "--tax", 28, "--leverage", 44, "--cost-of-debt", 6.99, "--compare-wacc", 8.09)
    result = calculate("allowed-revenue", THREE_YEARS, *options)
    assert column(result, "revenue") == approx([157.623, 157.183, 164.865], abs=5e-4)
    assert column(result, "present_value") == approx([None, None, 416.341], abs=5e-4)
    assert column(result, "x_pct") == approx([None, None, 0.5968], abs=5e-5)
    assert column(result, "revenue_change") == approx([10.000, 10.400, 10.988], abs=5e-4)
    assert "+31.39" in result.err


@pytest.mark.slow
def test_a_determination_fills_what_is_not_given(space):
    space.load("rates.csv", RATES)
    main = space.api.determine("d", "2015-09-01").main_wacc_pct
    years, own = frame(THREE_YEARS), {"tax_pct": 30, "leverage_pct": 44, "cost_of_debt_pct": 6.35}
    filled = api.allowed_revenue(years, determination="d", workspace=space.root, tax_pct=30)
    pd.testing.assert_frame_equal(filled.table, api.allowed_revenue(years, wacc_pct=main, **own).table)
    assert "cost_of_debt_pct = 6.35" in filled.notes[-1] and "tax_pct" not in filled.notes[-1]


def test_negative_tax_stands_with_a_warning_and_one_year_has_no_x(calculate):
    result = calculate("allowed-revenue", BLOCKS + "2027,10,0,0,0,,4,,\n", *UNLEVERED)
    [row] = result.rows
    assert (row["tax_allowance"], row["x_pct"]) == (
        approx(0.33 * (1 - 4) / 0.67),
        None,
    ) and "negative in 2027" in result.err


def amounts(low, high):
    return st.floats(low, high, allow_subnormal=False)


YEAR = st.fixed_dictionaries(
    {name: amounts(0, 60) for name in ("opex", "capex", "tax_depreciation")}
    | {"depreciation": amounts(50, 90), "inflation_pct": amounts(-1, 4), "capex_months_before_end": amounts(0, 12)}
)
FINANCING = st.builds(Financing, amounts(3, 15), amounts(0, 40), amounts(0, 60), amounts(0, 3), amounts(0, 1))


@given(st.lists(YEAR, min_size=1, max_size=8), FINANCING)
def test_revenue_has_no_net_present_value_and_smoothing_keeps_its_value(rows, f):
    years = conform(BUILDING_BLOCKS, pd.DataFrame(rows).assign(year=range(len(rows)), opening_assets=1000))
    table, growth = allowed_revenue(years, f), 1 + f.wacc_pct / 100
    interest = table["opening_assets"] * f.leverage_pct * f.cost_of_debt_pct / 1e4
    tax = f.tax_pct / 100 * (1 - f.gamma) * (table["revenue"] - years["opex"] - years["tax_depreciation"] - interest)
    ends = np.arange(1, len(rows) + 1)
    value = ((table["revenue"] - years["opex"] - tax) / growth**ends).sum()
    value -= (years["capex"] / growth ** (ends - years["capex_months_before_end"] / 12)).sum()
    assert value + table["closing_assets"].iloc[-1] / growth ** len(rows) == approx(1000)
    for name in ("revenue", "smoothed_revenue"):
        assert (table[name] / growth**ends).sum(skipna=False) == approx(table["present_value"].iloc[-1])
    steps = table["smoothed_revenue"].pct_change()[1:] + 1
    assert list(steps) == approx(list((1 + years["inflation_pct"][1:] / 100) * (1 - table["x_pct"].iloc[-1] / 100)))


@pytest.mark.parametrize(
    ("command", "text", "words"),
    [
        ("efficiency-carryover", SPENDING.replace("\n3,", "\n9,"), 'row 5, column "year": 4 does not follow'),
        ("efficiency-carryover", SPENDING + "5,100,,50,,7\n", 'row 7, column "year": 5 is in an earlier row'),
        (
            "efficiency-carryover",
            SPENDING.replace("55,7", "55,0.07"),
            'row 3, column "wacc_pct": 0.07 looks like a fraction',
        ),
        ("efficiency-carryover", SPENDING.replace(",97,", ",,"), 'row 3, column "opex_actual": only the last year'),
        ("reoptimised-value", ASSETS + "a,40,8,100,-20,8,,50\n", 'row 2, column "remaining_life_years": -20'),
        ("reoptimised-value", ASSETS + "a,40,8,100,60,8,,50\n", "longer than total_life_years"),
        (
            "reoptimised-value",
            ASSETS + "a,40,8,100,20,8,0.05,50\n",
            'column "real_wacc_pct": 0.05 looks like a fraction',
        ),
        ("excess-earnings", EARNINGS + "1,50,1,1,1,10,13,\n", "not from 0 to 12 months"),
        ("allowed-revenue", THREE_YEARS.replace("42,2,", "42,0.02,"), 'row 3, column "inflation_pct": 0.02 looks like'),
        ("allowed-revenue", THREE_YEARS.replace("2,,52", "2,1020,52"), "row 3.*not last year's assets"),
        ("allowed-revenue", THREE_YEARS.replace(",44,", ",-44,"), 'row 4, column "depreciation": -44 is negative'),
        ("allowed-revenue", THREE_YEARS.replace("1000", ""), "row 2.*the first year needs it"),
        ("allowed-revenue", "year,opening_assets,capex,depreciation\n1,10,0,0\n", "has no column opex"),
        ("break-even-inflation", YIELDS + "2002-09-02,5.6,3.6\n", "both yields on 1 date"),
        (
            "break-even-inflation",
            YIELDS + "".join(f"2002-09-0{n},5.6,3.6\n" for n in range(2, 7)),
            "row 6.*over 10 days",
        ),
    ],
)
def test_bad_input_names_its_row(command, text, words, tmp_path):
    (path := tmp_path / "in.csv").write_text(text)
    given = {
        "allowed-revenue": {"wacc_pct": 7, "tax_pct": 28, "leverage_pct": 0},
        "break-even-inflation": {"as_at": "2002-10-01"},
    }
    with pytest.raises(api.RegwaccError, match=f"in.csv.*{words}"):
        getattr(api, command.replace("-", "_"))(path, **given.get(command, {}))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--wacc", 0.07, "--tax", 28, "--leverage", 0), "--wacc is 0.07"),
        (("--wacc", "nan", "--tax", 28, "--leverage", 0), "--wacc is nan"),
        (("--wacc", 7, "--tax", 0.28, "--leverage", 0), "--tax is 0.28"),
        (("--wacc", 7, "--tax", 28, "--leverage", 44), "Give --cost-of-debt"),
        ((*UNLEVERED, "--gamma", 50), "as a fraction"),
    ],
)
def test_a_wrong_option_is_wrong_usage(calculate, options, words):
    assert words in calculate("allowed-revenue", THREE_YEARS, *options, status=2).err


def test_each_template_is_there_and_load_says_where_a_filled_one_belongs(space):
    assert {kinds[0].name for kinds in CALCULATORS.values()} <= {p.stem for p in (space.root / "templates").iterdir()}
    assert "regwacc break-even-inflation" in space.load("a.csv", YIELDS + "2002-09-02,5.6,3.6\n", status=1).err
    assert "regwacc allowed-revenue" in space.load("b.csv", THREE_YEARS, status=1).err
