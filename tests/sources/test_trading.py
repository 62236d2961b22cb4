"""A share's volume, bid and ask are kept from every layout, and never change how its prices are read."""

import json

import pandas as pd
import pytest

from regwacc.sources.options import ReadOptions
from regwacc.sources.read import read


def reading(text, **options):
    return read(text.encode(), "NETA.csv", ReadOptions(**options))


def values(rows, *columns):
    rows = rows.sort_values(["symbol", "date"])[list(columns)]
    return rows.astype(object).where(rows.notna(), None).to_numpy().tolist()


LAYOUTS = {
    "plain": "date,close,volume,bid,ask\n2015-08-13,10,1200,9.9,10.1\n2015-08-14,11,0,10.9,11.1\n",
    "suffixes": "Date,Price,Vol.,Bid,Offer\n2015-08-13,10,1.2K,9.9,10.1\n2015-08-14,11,0,10.9,11.1\n",
    "thousands": "Date,Close,Volume (000s),Bid,Ask\n2015-08-13,10,1.2,9.9,10.1\n2015-08-14,11,0,10.9,11.1\n",
    "decimal commas": "Date;Close;Volume;Bid;Ask\n2015-08-13;10;1.200;9,9;10,1\n2015-08-14;11;0;10,9;11,1\n",
    "CRSP": "PERMNO,date,PRC,VOL,BID,ASK,BIDLO\n1,20150813,10,1200,9.9,10.1,9\n1,20150814,-11,0,10.9,11.1,9\n",
    "yfinance": "Price,Close,Volume,Bid,Ask\nTicker,NETA,NETA,NETA,NETA\nDate,,,,\n"
    "2015-08-13,10,1200,9.9,10.1\n2015-08-14,11,0,10.9,11.1\n",
    "named fields": "Date,Close_NETA,Volume_NETA,Bid_NETA,Ask_NETA\n"
    "2015-08-13,10,1200,9.9,10.1\n2015-08-14,11,0,10.9,11.1\n",
    "Bloomberg": ",NETA US Equity,,,\nDates,PX_LAST,PX_VOLUME,PX_BID,PX_ASK\n"
    "2015-08-13,10,1200,9.9,10.1\n2015-08-14,11,0,10.9,11.1\n",
    "Datastream": "Name,A,A,A,A,A\nCode,NETA(P),NETA(RI),NETA(VO),NETA(PB),NETA(PA)\n"
    "13/08/2015,10,20,1.2,9.9,10.1\n14/08/2015,11,22,0,10.9,11.1\n",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_keeps_them(layout):
    found = reading(LAYOUTS[layout])
    assert values(found.tables["prices"], "close", "volume", "bid", "ask") == [
        [10, 1200, 9.9, 10.1],
        [11, 0, 10.9, 11.1],
    ]
    assert not [note for note in found.notes if "not used" in note and "BIDLO" not in note]


@pytest.mark.parametrize(
    ("name", "day", "volume"),
    [
        ("stooq_spx.csv", "2000-01-03", 517_666_667),
        ("nasdaq_AEE.csv", "2024-03-01", 1_963_672),
        ("investing_FTSE.csv", "2018-09-28", 943_920_000),
        ("yfinance_three_line_header.csv", "2025-09-08", 592_500),
        ("tiingo_prices.json", "2015-01-02", 1_327_870),
    ],
)
def test_recorded_files_give_their_volumes(shared, name, day, volume):
    prices = read((shared / "formats/recorded" / name).read_bytes(), name).tables["prices"]
    assert prices.set_index("date")["volume"][day] == volume


def test_yahoos_volume_is_not_divided_with_prices_in_pence(shared):
    reply = json.loads((shared / "formats/recorded/yahoo_chart_pence.json").read_bytes())
    volumes = reply["chart"]["result"][0]["indicators"]["quote"][0]["volume"]
    volumes[0] = 700
    assert values(reading(json.dumps(reply)).tables["prices"], "volume")[0] == [700]
    volumes[0] = "many"
    assert "Values left blank, as they cannot be the volume: 1." in reading(json.dumps(reply)).notes


def test_a_volume_with_dates_of_its_own_goes_to_the_price_of_its_day():
    text = (
        "NETA US Equity,,NETA US Equity,\nDate,PX_LAST,Date,PX_VOLUME\n"
        "2015-08-12,9,2015-08-13,500\n2015-08-13,10,2015-08-14,600\n2015-08-14,11,,\n"
    )
    assert values(reading(text).tables["prices"], "close", "volume") == [[9, None], [10, 500], [11, 600]]


@pytest.mark.parametrize("cell", ["halted", "-5", "12%", "#VALUE!", "TRUE", "2015-08-13"])
def test_an_odd_cell_is_left_blank_with_a_note(cell):
    found = reading(f"date,close,volume,bid\n2015-08-13,10,{cell},0\n2015-08-14,11,7,10.9\n")
    assert values(found.tables["prices"], "close", "volume", "bid") == [[10, None, None], [11, 7, 10.9]]
    assert [note.partition("first being ")[2] for note in found.notes] == [f'"{cell}" in row 2.', '"0" in row 2.']


@pytest.mark.parametrize(
    ("headings", "first", "second"),
    [
        ("volume,bid,ask", ",,", "NA,,"),
        ("Volume,Volume", "1,2", "3,4"),
        ("Volumes,Bids", "1,2", "3,4"),
        ("Volume (USD),Bid (%)", "1,2", "3,4"),
        ("Volume", '"1,5"', "2.5"),
    ],
)
def test_columns_that_give_nothing_leave_the_rows_as_they_are_without_them(headings, first, second):
    rows = reading(f"date,close,{headings}\n2015-08-13,10,{first}\n2015-08-14,11,{second}\n").tables["prices"]
    pd.testing.assert_frame_equal(rows, reading("date,close\n2015-08-13,10\n2015-08-14,11\n").tables["prices"])
    assert list(rows) == ["date", "symbol", "close", "adj_close", "traded_close", "source_row"]


def test_repeated_rows_that_disagree_only_on_volume_still_load():
    found = reading("date,close,volume\n2015-08-14,11,7\n2015-08-14,11,7\n2015-08-13,10,5\n2015-08-13,10,6\n")
    assert values(found.tables["prices"], "close", "volume") == [[10, None], [11, 7]]
    assert "Days whose volume is left blank, as two rows disagree on it: 1." in found.notes


def test_a_heading_can_be_named_or_left_unread():
    rows = reading("date,close,Qty,Bid\n2015-08-13,10,5,9\n", columns={"volume": "Qty"}, unread=["Bid"]).tables[
        "prices"
    ]
    assert values(rows, "volume") == [[5]] and "bid" not in rows


def test_a_bonds_bid_and_ask_do_not_make_it_a_share():
    found = reading(
        "date,ticker,yield,price,bid,ask,volume\n2015-08-13,GOV1,4.5,101,100.9,101.1,5\n", kind="bond_yields"
    )
    assert list(found.tables) == ["bond_yields"]
    assert "Columns not used: price, bid, ask." in found.notes
    found = reading(",GOV1 Govt,\nDates,PX_BID,PX_ASK\n2015-08-13,100.9,101.1\n", is_dirty=False)
    assert found.tables["bond_prices"]["clean_price"].tolist() == [100.9]
