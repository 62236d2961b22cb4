"""Every real download in ../shared/formats. The expected values were read off the files."""

import json

import pandas as pd
import pytest
from pytest import approx

from regwacc.model.errors import RegwaccError
from regwacc.sources.read import read

# For each file: its kind, a row's labels, and that row's value. Or the reason to refuse it.
LOADS = {
    "fred_DGS10_old.csv": (
        "curve_yields",
        {"date": "2019-08-13", "curve": "us_government", "term_years": 10},
        {"yield_pct": 1.68},
    ),
    "fred_DGS5.csv": ("curve_yields", {"date": "2025-02-24", "term_years": 5}, {"yield_pct": 4.23}),
    "investing_FTSE.csv": ("prices", {"date": "2018-09-28"}, {"close": 7510.20}),
    "nasdaq_AEE.csv": ("prices", {"date": "2024-03-01"}, {"close": 71.32}),
    "nasdaq_SPX.csv": ("prices", {"date": "2021-05-20"}, {"close": 4159.12}),
    "rba_f02d_2023.xls": (
        "curve_yields",
        {"date": "2013-05-20", "curve": "au_government", "term_years": 10},
        {"yield_pct": 3.22},
    ),
    "rba_f2.1_cp1252.csv": (
        "curve_yields",
        {"date": "2013-06-30", "term_years": 5, "is_month_average": True},
        {"yield_pct": 2.96},
    ),
    "sec_companyfacts_linde.json": (
        "company_facts",
        {"date": "2023-12-31"},
        {"net_debt": (13_397 + 1_263 + 4_713 - 4_664) * 1e6},
    ),
    "stooq_spx.csv": ("prices", {"date": "2000-01-03"}, {"close": 1455.22}),
    "tiingo_prices.json": ("prices", {"date": "2015-01-02"}, {"adj_close": 529.55, "traded_close": 529.55}),
    "yahoo_chart_null.json": ("prices", {"date": "2017-07-12"}, {"close": 64.525597}),
    "yahoo_chart_pence.json": ("prices", {"date": "2020-01-02", "symbol": "OCDO.L"}, {"close": 12.595}),
    "yahoo_chart_pre_1970.json": ("prices", {"date": "2021-01-08"}, {"close": 122.877632}),
    "yahoo_chart_split.json": ("prices", {"date": "2022-01-28", "symbol": "NVDA"}, {"close": 22.84}),
    "yahoo_chart_sydney.json": ("prices", {"date": "2022-01-12"}, {"close": 44.15}),
    "yfinance_100x_error.csv": ("prices", {"date": "2022-06-06"}, {"adj_close": 0.1455}),
    "yfinance_three_line_header.csv": ("prices", {"date": "2025-09-08", "symbol": "^AXJO"}, {"close": 8849.599609}),
    "bloomberg_builder.xlsx": ("bond_yields", {"date": "2015-08-03", "bond_id": "GOV1"}, {"yield_pct": 4.495}),
    "bloomberg_date_value_pairs.xlsx": (
        "bond_yields",
        {"date": "2015-08-13", "bond_id": "AIRPORTB1"},
        {"yield_pct": 7.247},
    ),
    "datastream.csv": ("bond_yields", {"date": "2015-08-04", "bond_id": "NETWORKA1"}, {"yield_pct": 6.439}),
    "rbnz_hb2_daily_close.xlsx": (
        "bond_yields",
        {"date": "2026-04-01", "bond_id": "NZGB-2029-04"},
        {"yield_pct": 3.66},
    ),
}
REFUSALS = {
    "nz50_dates_a_day_early.csv": "a day early",
    "rba_f11.1_current_layout.csv": "no usable series",
    "rba_series_ids.csv": "no layout that we know",
    "sec_companyfacts_ifrs.json": "IFRS",
    "sec_companyfacts_near_empty.json": "no annual report",
}


@pytest.fixture
def files(shared):
    return {path.name: path for path in (shared / "formats").glob("*/*")}


def tables(path):
    return read(path.read_bytes(), path.name).tables


def test_every_file_is_accounted_for(files):
    assert set(files) == {*LOADS, *REFUSALS}


@pytest.mark.parametrize("name", LOADS)
def test_the_file_gives_its_values(files, name):
    kind, labels, values = LOADS[name]
    frame = tables(files[name])[kind]
    [row] = frame[
        (frame[list(labels)] == pd.Series(labels | {"date": pd.Timestamp(labels["date"])})).all(axis=1)
    ].to_dict("records")
    assert {column: row[column] for column in values} == approx(values)


@pytest.mark.parametrize("name", REFUSALS)
def test_the_file_is_refused_for_the_right_reason(files, name):
    with pytest.raises(RegwaccError, match=f"{name}.*{REFUSALS[name]}"):
        tables(files[name])


def test_sydneys_dates_are_its_own_weekdays_and_negative_stamps_are_dates(files):
    assert set(tables(files["yahoo_chart_sydney.json"])["prices"]["date"].dt.day_of_week) == {0, 1, 2, 3, 4}
    assert tables(files["yahoo_chart_pre_1970.json"])["prices"]["date"].min() == pd.Timestamp("1962-01-02")


def test_the_rbas_monthly_table_holds_averages_of_its_daily_one(files):
    daily, monthly = (
        tables(files[name])["curve_yields"].query("term_years == 10")
        for name in ("rba_f02d_2023.xls", "rba_f2.1_cp1252.csv")
    )
    means = daily.set_index("date")["yield_pct"].resample("ME").mean()
    assert list(monthly["yield_pct"]) == approx(list(means[monthly["date"]]), abs=0.011)


@pytest.mark.parametrize(
    ("change", "outcome"),
    [
        (lambda result: result["meta"].update(dataGranularity="1mo"), "interval=1d"),
        (lambda result: result.pop("timestamp"), "no prices"),
        (lambda result: result.pop("indicators"), "not laid out"),
        (lambda result: result["meta"].update(regularMarketTime=1642040000), 63),  # the market is open
        (lambda result: result["timestamp"].__setitem__(-1, 1641960000), 63),  # a repeat of the bar before
    ],
)
def test_yahoos_odd_replies(files, change, outcome):
    reply = json.loads(files["yahoo_chart_sydney.json"].read_text())
    change(reply["chart"]["result"][0])
    if isinstance(outcome, int):
        assert len(read(json.dumps(reply).encode(), "ALL.json").tables["prices"]) == outcome
    else:
        with pytest.raises(RegwaccError, match=outcome):
            read(json.dumps(reply).encode(), "ALL.json")


@pytest.mark.slow
def test_rbnz_bonds_take_their_day_from_the_register_or_assume_the_15th(space, files, shared):
    space("load", files["rbnz_hb2_daily_close.xlsx"])
    assert "NZGB-2030-09" not in space.column("SELECT bond_id FROM bonds")  # indexed
    assert "taken to mature on 2029-04-15" in space.refresh("2026-06-01", status=3).words
    space.load(
        "bonds.csv",
        "bond_id,issuer,kind,currency,maturity_date,coupons_per_year\nMINE,Crown,government,NZD,2029-04-20,2\n",
    )
    assert space.row("SELECT bond_id, maturity_date FROM bonds WHERE year(maturity_date) = 2029") == (
        "MINE",
        "2029-04-20",
    )
    assert space.value("SELECT count(*) FROM bond_yields WHERE bond_id = 'MINE'") == 40


def test_rba_f16_bonds_and_f3_curves():
    f16 = (
        "F16 SIMULATED\nDescription,Treasury Bond 144 3.75% 21-Apr-2037,Treasury Indexed"
        " Bond 410 2.00% 21-Aug-2035,x,x\n"
        "Series ID,FCMYAPR37D,FCMYAUG35DINDEX,FNFYBBB10M,FNFSBBB10M\n31/07/2026,4.5,1.9,6.1,150\n\n\n"
    )
    found = read(f16.encode(), "f16-data.csv").tables
    assert found["bond_yields"][["bond_id", "yield_pct"]].to_numpy().tolist() == [["ACGB-2037-04", 4.5]]
    assert found["publisher_bonds"]["maturity_date"].tolist() == [pd.Timestamp("2037-04-21")]
    assert found["curve_yields"][["curve", "term_years", "yield_pct"]].to_numpy().tolist() == [["au_bbb", 10, 6.1]]


def test_each_f3_yield_takes_the_effective_tenor_beside_it():
    f3 = "Series ID,FNFYBBB7M,FNFTBBB10M,FNFYBBB10M,FNFTBBB7M\n30/06/2026,,8.6,6.0,\n31/07/2026,5.8,8.5,6.1,6.7\n"
    found = read(f3.encode(), "f3-data.csv").tables["curve_yields"]
    assert found[["term_years", "effective_term_years"]].to_numpy().tolist() == [[7, 6.7], [10, 8.6], [10, 8.5]]


def company_facts(shares=100, **tags):
    def fact(value, **more):
        return {"end": "2020-12-31", "val": value, "form": "10-K", "filed": "2021-02-20"} | more

    gaap = {
        tag: {"units": {"USD": [fact(value)]}}
        for tag, value in (tags | {"CashAndCashEquivalentsAtCarryingValue": 10}).items()
    }
    gaap["CommonStockSharesOutstanding"] = {"units": {"shares": [fact(shares), fact(4 * shares, filed="2022-02-20")]}}
    return json.dumps({"cik": 1, "entityName": "Simulated", "facts": {"us-gaap": gaap}})


@pytest.mark.parametrize(
    "tags",
    [
        {
            "LongTermDebtNoncurrent": 800,
            "LongTermDebtCurrent": 100,
            "LongTermDebt": 900,
            "ShortTermBorrowings": 110,
            "CommercialPaper": 60,
        },
        {"LongTermDebt": 900, "LongTermDebtCurrent": 100, "CommercialPaper": 60, "OtherShortTermBorrowings": 50},
        {"LongTermDebtAndCapitalLeaseObligations": 800, "DebtCurrent": 210},
    ],
)
def test_each_dollar_of_debt_is_counted_once(tags):
    assert read(company_facts(**tags).encode(), "facts.json").tables["company_facts"]["net_debt"].tolist() == [1000]


@pytest.mark.slow
def test_market_value_is_the_first_filed_count_at_the_traded_price(space):
    space.load("comparators.csv", "symbol,name,country,sector,index_symbol,sec_cik\nSIM,Simulated,US,gas,MKT,1\n")
    space.load("facts.json", company_facts(LongTermDebt=1010))
    space.load("SIM.csv", "date,close,adj_close\n2020-12-31,13.2,10\n")
    assert space.row("SELECT net_debt, market_cap FROM balance_sheets") == (1000, None)  # that close may be adjusted
    space.load("traded.csv", "date,symbol,traded_close\n2020-12-31,SIM,52.82\n")
    assert space.value("SELECT market_cap FROM balance_sheets") == approx(100 * 52.82)
    space.load("split.csv", "date,symbol,adj_close,traded_close\n2021-02-01,SIM,10,26.41\n")
    assert space.value("SELECT market_cap FROM balance_sheets") is None
    space.load("mine.csv", "symbol,date,leverage_pct\nSIM,2020-12-31,40\n")
    assert space.row("SELECT net_debt, leverage_pct FROM balance_sheets") == (None, 40)


@pytest.mark.slow
def test_facts_in_another_currency_are_priced_only_in_that_currency(space):
    space.load("comparators.csv", "symbol,name,country,sector,index_symbol,sec_cik\nSIM,Simulated,CA,gas,MKT,1\n")
    space.load("facts.json", company_facts(LongTermDebt=1010).replace("USD", "CAD"))
    space.load("traded.csv", "date,symbol,traded_close\n2020-12-31,SIM,50\n")
    assert space.row("SELECT net_debt, currency, market_cap FROM balance_sheets") == (1000, "CAD", None)
    space.load("toronto.csv", "date,symbol,traded_close,currency\n2020-12-31,SIM,64,CAD\n")
    assert space.value("SELECT market_cap FROM balance_sheets") == 100 * 64


@pytest.mark.parametrize(("taxonomy", "cause"), [("us-gaap", "form 40-F in CAD"), ("ifrs-full", "IFRS in CAD")])
def test_a_foreign_filer_is_refused_for_what_it_files(taxonomy, cause):
    text = company_facts(LongTermDebt=1010).replace("USD", "CAD").replace("10-K", "40-F").replace("us-gaap", taxonomy)
    with pytest.raises(RegwaccError, match=cause):
        read(text.encode(), "facts.json")


@pytest.mark.slow
def test_a_comparator_that_is_loaded_twice_has_each_year_end_once(space):
    for name in ("Simulated", "Simulated Gas"):
        space.load("firms.csv", f"symbol,name,country,sector,index_symbol,sec_cik\nSIM,{name},US,gas,MKT,1\n")
    space.load("facts.json", company_facts(LongTermDebt=1010))
    assert space.value("SELECT count(*) FROM balance_sheets") == 1
