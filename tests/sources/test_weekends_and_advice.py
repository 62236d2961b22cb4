"""Dates that rightly fall on weekends, advice that is tested before it is given, and bonds with no maturity."""

import pandas as pd
import pytest

from regwacc.model.errors import RegwaccError
from regwacc.sources.options import ReadOptions
from regwacc.sources.read import read

WEEKDAYS = pd.bdate_range("2015-03-02", "2015-04-15")
REGISTER = "bond_id,issuer,kind,currency,maturity_date,coupons_per_year,is_vanilla\nA,Net,corporate,NZD,2020-04-15,2,\n"


def yields(dates, values=4.5, **options):
    data = pd.DataFrame({"date": dates, "bond_id": "A", "yield_pct": values}).to_csv(index=False)
    return read(data.encode(), "yields.csv", ReadOptions(**options)).tables["bond_yields"]


@pytest.mark.parametrize(
    "dates",
    [
        ["2015-01-31", "2015-02-28"],  # Saturdays
        ["2015-02-01", "2015-03-01"],  # Sundays
        WEEKDAYS.drop("2015-04-03").union(pd.date_range("2015-03-01", "2015-04-15", freq="W-SUN")),
        WEEKDAYS.drop("2015-04-03").union(pd.to_datetime(["2015-03-29", "2015-04-12"])),
    ],
)
def test_weekend_dates_that_are_no_slip_load(dates):
    assert len(yields(dates)) == len(dates)


@pytest.mark.parametrize(("shift", "cause"), [(-1, "day early.*Sunday to Thursday"), (1, "day late")])
@pytest.mark.parametrize("step", [1, 5])
def test_a_guess_can_be_overruled(shift, cause, step):
    dates = WEEKDAYS[0 if shift < 0 else 4 :: step] + pd.Timedelta(days=shift)
    with pytest.raises(RegwaccError, match=f"{cause}.*--dates-as-given"):
        yields(dates)
    assert yields(dates, are_dates_as_given=True)["date"].tolist() == list(dates)


@pytest.mark.parametrize(
    ("value", "unit"), [(464, "bp"), (0.0464, "fraction"), (101.5, None), (55, None), (165, None), (46_400, None)]
)
def test_a_unit_is_offered_only_if_it_gives_a_right_load(value, unit):
    with pytest.raises(RegwaccError) as refusal:
        yields(WEEKDAYS[:1], value)
    assert [one for one in ("bp", "fraction") if f"--unit {one}" in str(refusal.value)] == [unit] * bool(unit)
    if unit:
        assert yields(WEEKDAYS[:1], value, unit=unit)["yield_pct"].tolist() == [4.64]


def test_fractions_are_not_offered_where_they_would_spoil_other_rows():
    with pytest.raises(RegwaccError, match="Write every rate in per cent"):
        read(b"symbol,date,leverage_pct\nA,2014-12-31,0.4\nB,2014-12-31,40\n", "sheets.csv")


@pytest.mark.slow
@pytest.mark.parametrize(("maturity", "kind"), [("", "corporate"), ("Perpetual", "corporate"), ("PERP", "government")])
def test_a_perpetual_is_registered_and_left_out(space, maturity, kind):
    row = f"P,Other,{kind},NZD,{maturity},4,"
    assert "set is_vanilla to false" in space.load("bonds.csv", f"{REGISTER}{row}\n", status=1).err
    space.load("bonds.csv", f"{REGISTER}{row}false\nQ,Net,corporate,NZD,,4,false\n")
    space.load("yields.csv", "date,bond_id,yield_pct\n2015-08-03,P,7.1\n2015-08-03,A,5.1\n")
    space.refresh("2015-09-01", status=3)
    assert space.column("SELECT bond_id FROM bonds WHERE maturity_date IS NULL ORDER BY ALL") == ["P", "Q"]
    assert space.column("SELECT message FROM findings WHERE subject IN ('P', 'Q')") == []
