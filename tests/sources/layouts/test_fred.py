"""FRED's series, with simulated values."""

import pytest

from regwacc.model.errors import RegwaccError
from regwacc.sources.options import ReadOptions
from regwacc.sources.read import read


def curve(series_id, options=None):
    data = f"observation_date,{series_id}\n2015-08-03,2.43\n".encode()
    [row] = read(data, "fredgraph.csv", options or ReadOptions()).tables["curve_yields"].to_dict("records")
    return row["curve"], row["term_years"], row["is_real"] is True


@pytest.mark.parametrize(
    ("series_id", "expected"),
    [
        ("DGS3MO", ("us_government", 0.25, False)),
        ("DFII10", ("us_government_real", 10, True)),
        ("FII5", ("us_government_real", 5, True)),
        ("THREEFY5", ("us_government_zero", 5, False)),
        ("THREEFF5", ("us_government_forward", 5, False)),
        ("HQMCB10YR", ("us_hqm_corporate_zero", 10, False)),
        ("HQMCB10YRP", ("us_hqm_corporate", 10, False)),
        ("BAMLC4A0C710YEY", ("bamlc4a0c710yey", (7 + 10) / 2, False)),
    ],
)
def test_the_id_gives_the_curve(series_id, expected):
    assert curve(series_id) == expected


def test_an_index_with_no_term_gets_one_only_from_the_analyst():
    with pytest.raises(RegwaccError, match="--constant term_years=YEARS"):
        curve("BAMLC0A4CBBBEY")
    assert curve("BAMLC0A4CBBBEY", ReadOptions(constants={"term_years": "10"})) == ("bamlc0a4cbbbey", 10, False)
    with pytest.raises(RegwaccError, match="so a curve"):
        curve("BAMLC0A4CBBBEY", ReadOptions(kind="bond_yields"))


@pytest.mark.parametrize("kind", [None, "bond_yields", "curve_yields"])
@pytest.mark.parametrize(
    ("series_id", "cause"),
    [("BAMLC0A4CBBB", "spread"), ("BAA10Y", "spread"), ("T10YIE", "inflation"), ("DGS10_PCH", "changed units")],
)
def test_what_is_not_a_yield_is_refused_as_what_it_is(series_id, cause, kind):
    with pytest.raises(RegwaccError, match=f"{series_id} is .*{cause}"):
        curve(series_id, ReadOptions(kind=kind))
