import pytest
from pytest import approx

from support.made_up import RATES

ISSUES = "issue,principal,tenor_years,pricing_date,spread_difference_pct,swap_bid_offer_pct\n"
EARNINGS = "year,opening_assets,cash_flow,depreciation,capex,revaluations,wacc_pct\n"
HISTORY = "year,market_return_pct,bond_yield_pct,investor_tax_pct,inflation_pct\n2001,14,5,20,5\n2002,8,5,20,5\n"


@pytest.fixture
def calculate(space):
    return lambda command, text, *options, status=0: space(
        command, space.write("in.csv", text), *options, "--format", "json", status=status
    )


def test_ibbotson_and_siegel(calculate):
    ibbotson, siegel = calculate("mrp", HISTORY, "--expected-real-rate", "3").rows
    assert (ibbotson["tamrp_pct"], ibbotson["standard_error_pct"]) == approx((7, 3))  # 14 - 4 and 8 - 4
    assert siegel["tamrp_pct"] == approx(7 + (0 - 3) * 0.8)  # bonds earned nothing after inflation


def test_estimates_are_tax_adjusted_and_combined(calculate):
    text = "Method;Market;TAMRP;MRP;Investor tax;Risk free\nSurvey;NZ;;7,1;33;6\nSiegel;NZ;6,4;;;\nCornell;US;5,2;;;\n"
    rows = {row["estimate"]: row["tamrp_pct"] for row in calculate("mrp", text).rows}
    assert (rows["Survey, NZ"], rows["median, all"], rows["mean, NZ"]) == approx((9.08, 6.4, (9.08 + 6.4) / 2))


def test_the_term_credit_spread_is_held_within_its_limits(calculate):
    text = ISSUES + "low,100m,10,,-0.05,0.04\nhigh,100m,7,,0.9,0.04\nshort,50m,5,,0.3,0.04\n"
    allowances = [row["allowance"] for row in calculate("term-credit-spread", text).rows]
    assert allowances == approx([150e3 + 20e3 - 175e3, 600e3 + 20e3 - 100e3, 0, 515e3])


def test_the_later_term_credit_spread_goes_by_the_tenor_alone(calculate):
    result = calculate("term-credit-spread", ISSUES + "long,100m,10,,,\nshort,20m,5,,,\n", "-m", "nz-gas-2022")
    assert [row["spread_allowance"] for row in result.rows] == approx([0.00075 * 5 * 100e6, 0, 375e3])
    assert result.rows[0]["allowance"] == approx(375e3 - 100e3) and "unconfirmed" in result.err


def test_a_supplier_with_short_debt_on_the_whole_gets_nothing(calculate):
    result = calculate("term-credit-spread", ISSUES + "long,100,10,,0.3,0.04\nshort,500,4,,,\n")
    assert result.rows[-1]["allowance"] == 0 and "does not qualify" in result.err


def test_the_spread_can_come_from_loaded_curves(calculate, space):
    points = [("nz_a", 5, 6), ("nz_a", 15, 7.6), ("nz_swap", 5, 5), ("nz_swap", 10, 5.5)]
    space.load(
        "curves.csv", "date,curve,term_years,yield_pct\n" + "".join(f"2010-08-02,{c},{t},{y}\n" for c, t, y in points)
    )
    [issue, _] = calculate("term-credit-spread", ISSUES + "a,100m,10,2010-08-02,,0.04\n").rows
    assert issue["spread_difference_pct"] == approx((6.8 - 5.5) - (6 - 5))
    assert (
        "nz_swap has no yields on both sides of 12"
        in calculate("term-credit-spread", ISSUES + "a,100m,12,2010-08-02,,0.04\n", status=1).err
    )


def test_lallys_two_examples_of_excess_earnings(calculate):
    rows = calculate("excess-earnings", EARNINGS + "1,9,10,6,3,,10\n2,,12,7,1,,9\n").rows
    assert [rows[0]["excess"], rows[1]["excess"], rows[1]["compounded_excess"]] == approx([3.1, 4.46, 7.839])
    rows = calculate("excess-earnings", EARNINGS + "2,,12,3,5,,9\n1,60,10,2,1,,10\n").rows
    assert rows[-1]["excess_return_pct"] == approx(4.7, abs=0.05)


@pytest.mark.slow
def test_wacc_can_come_from_a_determination_and_revaluations_are_income(calculate, space):
    space.load("rates.csv", RATES)
    space("determine", "d", "--as-at", "2015-09-01")
    [row] = calculate("excess-earnings", EARNINGS + "2016,100,10,4,0,3,\n", "--determination", "d").rows
    wacc = 6.35 * 0.72 * 0.44 + (4 * 0.72 + 0.61 * 7) * 0.56
    assert (row["excess"], row["excess_return_pct"]) == approx((10 + 3 - 4 - wacc, 9 - wacc))


@pytest.mark.parametrize(
    ("command", "text", "message"),
    [
        ("mrp", HISTORY.replace(",20,", ",0.2,"), "fraction"),
        ("term-credit-spread", ISSUES + "a,100,10,,0.3,4\n", "basis points"),
        ("term-credit-spread", ISSUES + "a,100,10,,,0.04\n", 'row 2, column "spread_difference_pct"'),
        ("excess-earnings", EARNINGS + "1,9,10,6,3,,10\n3,,12,7,1,,9\n", "does not follow"),
        ("excess-earnings", EARNINGS + "1,9,10,6,3,,10\n2,8,12,7,1,,9\n", "not last year's assets"),
        ("excess-earnings", EARNINGS + "1,9,10,6,3,,\n", "--determination"),
        ("excess-earnings", EARNINGS, "Fill it in"),
    ],
)
def test_doubtful_input_is_refused(calculate, command, text, message):
    assert message in calculate(command, text, status=1).err
