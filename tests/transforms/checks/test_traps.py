"""Data that would give a wrong number with no error."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from regwacc.model.errors import RegwaccError
from regwacc.sources.options import ReadOptions
from regwacc.sources.read import read
from support.made_up import AUGUST, checks, curve, inputs, one, quotes, rows, run, shares

WIGGLE = np.array([0, 1, -1, 2, 0, -2, 1] * 3) * 0.013


def prices_file(days, values):
    return pd.DataFrame({"date": pd.bdate_range("2015-08-03", periods=40)[days], "adj_close": values}).to_csv(
        index=False
    )


def yields(values, **options):
    data = quotes("A", values, AUGUST[: len(values)]).to_csv(index=False, float_format="%.6g")
    return read(data.encode(), "yields.csv", ReadOptions(**options)).tables["bond_yields"]["yield_pct"].tolist()


def with_step(factor, day="2012-03-15", column="adj_close"):
    """Firm A's price is multiplied by `factor` from that day on."""
    market = shares({"A": 0.7, "B": 0.5}, start="2006-01-02")
    prices = market["prices"]
    prices.loc[(prices["symbol"] == "A") & (prices["date"] >= day), "adj_close"] *= factor
    return inputs(**market | {"prices": prices.rename(columns={"adj_close": column})})


@pytest.mark.parametrize("is_newest_first", [False, True])
def test_rescaled_adjusted_prices_are_chain_linked_on_the_overlap(space, is_newest_first):
    true = 100 * 1.01 ** np.arange(30)
    files = [prices_file(slice(0, 20), true[:20]), prices_file(slice(15, 30), 0.97 * true[15:])]
    for file in files[::-1] if is_newest_first else files:
        space.load("A.csv", file)
    joined = np.array(space.column("SELECT adj_close FROM prices ORDER BY date"))
    assert joined[1:] / joined[:-1] == approx(np.full(29, 1.01))


def test_a_corrected_price_does_not_rescale_the_rest(space):
    space.load("A.csv", prices_file(slice(0, 4), [100, 101, 120, 103]))
    space.load("A.csv", prices_file(slice(2, 3), [102]))
    assert space.column("SELECT adj_close FROM prices ORDER BY date") == [100, 101, 102, 103]


@pytest.mark.slow
def test_adjusted_prices_with_no_overlap_give_a_finding_until_a_file_bridges_them(space):
    space.load("comparators.csv", "symbol,name,country,sector,index_symbol\nA,Simulated,US,gas,A\n")
    space.load("A.csv", prices_file(slice(0, 10), np.arange(100, 110)))
    space.load("A.csv", prices_file(slice(10, 20), np.arange(105, 115)))
    assert "no date in common" in space.refresh("2015-09-01", status=3).words
    space.load("A.csv", prices_file(slice(8, 12), [103, 104, 105, 106]))
    assert "no date in common" not in space.refresh("2015-09-01", status=3).words


@pytest.mark.parametrize("n_shifted", [40, 15])  # all the weeks, or only those in daylight saving
def test_dates_a_day_early_are_refused(n_shifted):
    dates = [
        day - pd.Timedelta(days=int(n < n_shifted)) for n, day in enumerate(pd.bdate_range("2015-08-03", periods=40))
    ]
    with pytest.raises(RegwaccError, match="Sunday and no Friday, so the dates are a day early"):
        read(pd.DataFrame({"date": dates, "close": 5}).to_csv(index=False).encode(), "A.csv")


def test_month_ends_on_a_weekend_are_not_mistaken_for_that():
    data = pd.DataFrame({"date": pd.date_range("2010-01-31", periods=60, freq="ME"), "close": 5}).to_csv(index=False)
    assert len(read(data.encode(), "A.csv").tables["prices"]) == 60


def test_a_flip_between_pence_and_pounds_keeps_only_the_affected_windows_out():
    results = run(with_step(0.01))
    assert one(results, "findings", check_name="price_unit_flip").severity == "error"
    assert set(results["comparator_betas"]["symbol"]) == {"B"}
    assert set(run(with_step(0.01), as_at=date(2012, 3, 1))["comparator_betas"]["symbol"]) == {"A", "B"}


def test_the_recorded_flip_is_caught(space, shared):
    space("load", shared / "formats/recorded/yfinance_100x_error.csv", "--symbol", "A")
    space.load("comparators.csv", "symbol,name,country,sector,index_symbol\nA,Simulated,GB,gas,A\n")
    assert "pence and pounds" in space.refresh("2022-06-07", status=3).words


def test_a_likely_split_in_unadjusted_closes_is_named():
    finding = one(run(with_step(0.5, column="close")), "findings", check_name="price_split")
    assert finding.severity == "warning" and "2-for-1" in finding.message


def test_a_large_move_is_kept_with_a_warning():
    results = run(with_step(0.48))
    assert "price_large_move" in checks(results, "warning") and len(rows(results, "comparator_betas", symbol="A")) == 3


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ([0.0464], "fraction"),
        ((4.64 + WIGGLE) / 100, "fraction"),
        ([4.6] * 11 + [0.0464] * 10, 'row 13, column "yield_pct": 0.0464.*fraction'),
        ((4.64 + WIGGLE) * 100, "basis points"),
        (101.5 + WIGGLE, "price"),
    ],
)
def test_yields_in_other_units_are_refused(values, cause):
    with pytest.raises(RegwaccError, match=cause):
        yields(values)


def test_the_unit_option_converts_them_and_is_itself_checked():
    assert yields([0.0464], unit="fraction") == yields([464], unit="bp") == [4.64]
    with pytest.raises(RegwaccError, match="comes to 464%"):
        yields([4.64], unit="fraction")


@pytest.mark.parametrize("values", [0.05 + WIGGLE, -0.4 + WIGGLE, 0.0464 + WIGGLE, [0.01, 0, -0.01], [0.1] * 21])
def test_real_yields_near_or_below_zero_are_not_refused(values):
    assert yields(values) == approx(values)


def test_a_yield_or_a_price_repeated_for_weeks_gives_a_finding():
    assert "yield_repeated" in checks(run(inputs(curve_yields=curve(5, 4))), "warning")
    assert "yield_repeated" not in checks(run(inputs(curve_yields=curve(5, 4 + WIGGLE))))
    market = shares({"A": 0.7})
    prices = market["prices"]
    prices["adj_close"] = (
        prices["adj_close"].mask((prices["symbol"] == "A") & prices["date"].between("2014-02-01", "2014-02-28")).ffill()
    )
    assert "price_repeated" in checks(run(inputs(**market)), "warning")


def test_history_stays_when_a_shorter_file_comes(space):
    space.load("A.csv", prices_file(slice(0, 4), [100, 101, 102, 103]))
    space.load("A.csv", prices_file(slice(2, 4), [102, 103]))
    assert space.column("SELECT adj_close FROM prices ORDER BY date") == [100, 101, 102, 103]


@pytest.mark.parametrize(("freq", "expected"), [("W-FRI", {"weekly", "monthly"}), ("BME", {"monthly"})])
def test_coarse_rows_give_no_finer_betas(freq, expected):
    market = shares({"A": 0.7}, start="1990-01-01")
    prices = market["prices"]
    market["prices"] = prices[
        (prices["symbol"] == "MKT") | prices["date"].isin(pd.date_range("1990", "2016", freq=freq))
    ]
    assert (
        set(run(inputs(**market), "beta.window_years=20", "beta.min_coverage=0.1")["comparator_betas"]["frequency"])
        == expected
    )


def test_a_reused_ticker_counts_only_between_its_dates():
    market = shares({"A": 0.7})
    later = inputs(**market | {"comparators": market["comparators"].assign(first_date=date(2012, 1, 1))})
    assert one(run(later), "comparator_betas", frequency="monthly").n_returns == 43  # February 2012 to August 2015
    assert one(run(later), "comparator_betas", frequency="monthly").n_year_ends == 3
    assert not rows(
        run(inputs(**market | {"comparators": market["comparators"].assign(last_date=date(2015, 6, 30))})),
        "comparator_betas",
    )


def test_two_values_for_one_key_are_refused_naming_both_rows():
    with pytest.raises(RegwaccError, match=r"row 4.*A, 2015-08-03 has 4.7 here, and 4.5 in row 2"):
        read(b"date,bond_id,yield_pct\n2015-08-03,A,4.5\n2015-08-04,A,4.6\n2015-08-03,A,4.7\n", "yields.csv")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("wrong", "resent"), [(slice(10, 13), slice(10, 13)), (slice(5, 28), slice(5, 28)), (slice(29, 30), slice(29, 35))]
)
def test_a_file_that_mends_a_stretch_of_prices_is_not_taken_for_a_rescaled_one(space, wrong, resent):
    true = 100.0 + np.arange(35) % 3
    faulty = true[:30].copy()
    faulty[wrong] *= 0.85
    space.load("A.csv", prices_file(slice(0, 30), faulty))
    space.load("a.csv", prices_file(resent, true[resent]))
    assert space.column("SELECT adj_close FROM prices WHERE symbol = 'A' ORDER BY date") == approx(
        true[: max(30, resent.stop)]
    )


@pytest.mark.slow
def test_a_large_rescaling_on_one_shared_date_is_used_with_a_warning(space):
    space.load("comparators.csv", "symbol,name,country,sector,index_symbol\nA,Simulated,US,gas,A\n")
    space.load("A.csv", prices_file(slice(0, 3), [100, 101, 102]))
    space.load("A.csv", prices_file(slice(2, 4), [51, 52]))
    assert space.column("SELECT adj_close FROM prices ORDER BY date") == [50, 50.5, 51, 52]
    assert "rescaling by 0.5" in space.refresh("2015-09-01", status=3).words


def test_a_split_inside_the_first_return_is_named():
    assert "price_split" in checks(run(with_step(0.5, "2010-08-31", "close")))


@pytest.mark.slow
def test_a_join_on_one_date_that_could_be_a_corrected_price_is_flagged(space):
    space.load("comparators.csv", "symbol,name,country,sector,index_symbol\nA,Simulated,US,gas,A\n")
    space.load("A.csv", prices_file(slice(0, 3), [100, 100.1, 104.5]))
    space.load("A.csv", prices_file(slice(2, 4), [100.3, 100.4]))
    assert "rescaling by 0.9598" in space.refresh("2015-09-01", status=3).words  # 100.3 / 104.5


def test_quarterly_balance_sheets_are_flagged():
    market = shares({"A": 0.7})
    sheets = market["balance_sheets"]
    market["balance_sheets"] = [sheets, sheets.head(1).assign(date=pd.Timestamp("2014-09-30").date())]
    assert "leverage_interim" in checks(run(inputs(**market)), "warning")
