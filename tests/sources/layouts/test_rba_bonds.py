"""The RBA's table F16 in its older layout, with a row of maturities."""

import pytest
from pytest import approx

OLD = """F16 SIMULATED
Issue ID,TB901,TB902,TI401,TN1
Coupon,0.04,0.045,0.04,
Maturity,{},20-Aug-2020,06-Nov-2015
Mnemonic,FCMYJUL17D,FCMYAPR20D,FCMIYAUG20D,FCMYNOV15D
2015-08-14,2.0,2.25,0.4,1.9
"""


@pytest.mark.parametrize(
    "maturities", ["21-Jul-2017,05-Apr-20", "21/07/2017,05/04/2020", "7/21/2017,4/5/2020", "42937,43926"]
)
def test_maturities_however_saved_and_the_series_skipped_are_named(space, maturities):
    said = space.load("f16.csv", OLD.format(maturities)).words
    assert space.column("SELECT maturity_date FROM bonds ORDER BY 1") == ["2017-07-21", "2020-04-05"]
    assert space.column("SELECT yield_pct FROM bond_yields ORDER BY 1") == [2.0, 2.25]
    assert "FCMIYAUG20D" in said and "FCMYNOV15D" in said


@pytest.mark.parametrize("change", [lambda cells: cells[::-1], lambda cells: [*cells, "checked by us"]])
def test_moved_or_added_columns_leave_it_the_publishers_table(space, change):
    title, *rows = OLD.format("21-Jul-2017,05-Apr-20").splitlines()
    space.load("f16.csv", "\n".join([title, *(",".join(change(row.split(","))) for row in rows)]))
    assert space.query("SELECT bond_id, yield_pct FROM bond_yields ORDER BY 1") == [
        {"bond_id": "ACGB-2017-07", "yield_pct": 2.0},
        {"bond_id": "ACGB-2020-04", "yield_pct": 2.25},
    ]


@pytest.mark.parametrize("maturity", ["", "Apr-2020", "05-Apr-2021", "05/06/2020"])
def test_a_maturity_that_is_missing_or_against_its_id_is_refused(space, maturity):
    result = space.load("f16.csv", OLD.format(f"21-Jul-2017,{maturity}"), status=None)
    assert result.status and "FCMYAPR20D" in result.words


@pytest.mark.slow
@pytest.mark.parametrize(
    ("as_at", "target", "expected"),  # from a separate implementation
    [
        ("2002-03-04", "as_at", 5.9487),
        ("2005-09-01", "as_at", 5.2232),  # indexed bonds lie nearest to the term
        ("2002-03-04", "constant_maturity", 5.9427),
    ],
)
def test_ten_year_rates_from_the_real_table(space, shared, as_at, target, expected):
    space.api.load(shared / "market" / "au-2008")
    assert space.value("SELECT count(*) FROM bonds") == 34
    space.write("mine.toml", f'extends = "au-necg-2002"\n[risk_free]\ntarget = "{target}"\n')
    space.write("regwacc.toml", 'methodologies = ["mine.toml"]\n')
    space.refresh(as_at, status=None)
    found = space.row("SELECT estimate_pct, basis FROM risk_free_rates WHERE term_years = 10")
    assert found == (approx(expected, abs=5e-5), "bonds")
