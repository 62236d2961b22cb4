"""Balance sheets with items down the side. All figures are simulated, but for Apple's."""

import pandas as pd
import pytest

from regwacc.model.errors import RegwaccError
from regwacc.sources.options import ReadOptions
from regwacc.sources.read import read

TOP = "name,2014-12-31,2013-12-31\n"
SHARES = "Shares outstanding,100,99\n"
MILLIONS = "In millions,,\n" + TOP


def rows(text, kind="company_facts", name="SIM_annual_balance-sheet.csv", **options):
    return read(text.encode(), name, ReadOptions(**options)).tables[kind]


def test_yahoos_download(shared):
    path = shared / "market/as-downloaded/yahoo_balance_sheet_AAPL.csv"
    found = read(path.read_bytes(), path.name).tables["company_facts"].set_index("date")
    assert found.loc["2022-09-30", ["symbol", "net_debt", "shares"]].tolist() == ["AAPL", 96_423e6, 15_943_425_000]
    assert pd.Timestamp("2012-09-30") not in found.index  # it has liabilities, but no debt


@pytest.mark.parametrize(
    "debt",
    [
        "Net debt,4900,4700\nTotal debt,5300,5000\nCash,300,250\n",  # the total has leases
        "Net debt,,4700\nTotal debt,5200,4950\nCash and cash equivalents,300,250\nCash,1,1\n",
        "Total liabilities,9000,9000\nLong-term debt,4800,4950\nShort-term borrowings,400,-\nCash,300,250\n",
        "Net debt (bn),4.9,4.7\n",
        "Net debt,4.9B,4.7B\n",
    ],
)
def test_net_debt_from_each_set_of_items(debt):
    assert rows(MILLIONS + debt + SHARES)["net_debt"].tolist() == pytest.approx([4900e6, 4700e6])


@pytest.mark.parametrize(
    ("title", "debt", "shares"),
    [
        ("All numbers in thousands", 4_900_000, 100_000),
        ("NZ$000 except share data", 4_900_000, 100_000_000),
        ("$m except per share amounts", 4900, 100),
        ("In millions except number of shares which are reflected in thousands", 4900, 100_000),
        ("Dollars and shares in millions", 4900, 100),
    ],
)
def test_the_title_gives_the_scale(title, debt, shares):
    found = rows(f"{title},\nItem,2014-12-31\nNet debt,{debt}\nShares outstanding,{shares}\n")
    assert found[["net_debt", "shares"]].to_numpy().tolist() == [[4900e6, 100e6]]


def test_a_ttm_column_is_no_year_end_and_a_market_value_is_kept():
    text = "USD millions,TTM,FY 2014\nPeriod ending,2015-06-30,2014-12-31\nNet debt,1,4900\nMarket cap,1,6000\n"
    found = rows(text, "balance_sheets", "mine.csv", symbol="SIM")
    assert found[["symbol", "net_debt", "market_cap", "currency"]].to_numpy().tolist() == [["SIM", 49e8, 6e9, "USD"]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (MILLIONS + "Total liabilities,9,9\nCash,1,1\n" + SHARES, "liabilities are not debt"),
        (MILLIONS + "Long-term debt,9,9\nCommercial paper,2,2\nCash,1,1\n" + SHARES, "Commercial paper"),
        (MILLIONS + "Total debt,9,9\n" + SHARES, "both debt and cash"),
        (MILLIONS + "Total debt,9,9\nCash,1,1\n", "no market value"),
        (MILLIONS + "Net debt,9,9\nNet debt,8,8\n" + SHARES, "row 4.*differs from row 3"),
        (TOP + "Net debt,4900,4700\n" + SHARES, "State the scale"),
        ("name,2014,2013\nNet debt,4900,4700\n" + SHARES, "day on which each ended"),
    ],
)
def test_a_refusal_names_its_cause(text, cause):
    with pytest.raises(RegwaccError, match=cause):
        rows(text)


def test_no_symbol_is_invented():
    with pytest.raises(RegwaccError, match="--symbol"):
        rows(MILLIONS + "Net debt,4900,4700\n" + SHARES, name="my balance sheet.csv")


@pytest.mark.slow
def test_a_count_is_priced_only_after_the_last_split(space):
    def market_values():
        return [space.value(f"SELECT market_cap FROM balance_sheets WHERE year(date) = {y}") for y in (2013, 2014)]

    space.load("SIM_balance_sheet.csv", MILLIONS + "Net debt,4900,4700\n" + SHARES)
    space.load("a.csv", "date,symbol,adj_close,traded_close\n2013-12-31,SIM,20,40\n")
    assert market_values() == [None, None]  # a split in 2014 would not be seen
    space.load("b.csv", "date,symbol,adj_close,traded_close\n2013-12-31,SIM,20,40\n2014-12-31,SIM,22,22\n")
    assert market_values() == [None, 100e6 * 22]
    space.load("mine.csv", "symbol,date,net_debt,market_cap\nSIM,2014-12-28,1e9,2e9\n")
    assert space.value("SELECT sum(market_cap) FROM balance_sheets") == 2e9
