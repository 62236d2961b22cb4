"""Where a table stands, what stands around it, and the order of its columns change nothing. All data is made up."""

import io
from datetime import date, timedelta

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from regwacc.model.errors import RegwaccError
from regwacc.sources.layouts.shape import Known
from regwacc.sources.options import ReadOptions
from regwacc.sources.read import read

DAYS = [date(2015, 8, 3) + timedelta(days=n) for n in (0, 1, 2, 3, 4, 7, 8, 14)]
A, B = [4.5 + n / 100 for n in range(8)], [6.25 - n / 100 for n in range(8)]
KNOWN = Known(["A1", "B1"], ["NETA", "NETB"])
DATE_FORMS = {"date": lambda d: d, "text": lambda d: f"{d:%d %b %Y}", "serial": lambda d: (d - date(1899, 12, 30)).days}


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def reading(data, name="file.xlsx", **options):
    return read(data.encode() if isinstance(data, str) else data, name, ReadOptions(**options), KNOWN)


def observations(result):
    rows = set()
    for kind, name, value in (
        ("bond_yields", "bond_id", "yield_pct"),
        ("prices", "symbol", "close"),
        ("curve_yields", "term_years", "yield_pct"),
    ):
        if kind in result.tables:
            frame = result.tables[kind]
            rows |= set(zip(frame["date"].dt.date, frame[name], frame[value], strict=True))
    return rows


def expected(first, second):
    return {(day, name, y) for name, ys in ((first, A), (second, B)) for day, y in zip(DAYS, ys, strict=True)}


def wide(*headings):
    return [*headings, *map(list, zip(DAYS, A, B, strict=True))]


LAYOUTS = {
    "long": ([["date", "bond_id", "yield_pct"], *map(list, sorted(expected("A1", "B1")))], ("A1", "B1")),
    "wide": (wide(["Date", "A1", "B1"]), ("A1", "B1")),
    "unheaded dates": (wide([None, "NETA", "NETB"]), ("NETA", "NETB")),
    "tenors": (wide(["Date", "6 Mo", "10 Yr"]), (0.5, 10)),
    "builder": (wide([None, "A1 Corp", "B1 Corp"], ["Dates", "YLD_YTM_BID", "YLD_YTM_BID"]), ("A1", "B1")),
    "Datastream": (wide(["Name", "First", "Second"], ["Code", "A1(RY)", "B1(RY)"]), ("A1", "B1")),
    "yfinance": (wide(["Price", "Close", "Close"], ["Ticker", "NETA", "NETB"], ["Date", None, None]), ("NETA", "NETB")),
    "datareader": (
        wide(["Attributes", "Close", "Close"], ["Symbols", "NETA", "NETB"], ["Date", None, None]),
        ("NETA", "NETB"),
    ),
    "names over fields": (wide([None, "A1", "B1"], ["Date", "Yield", "Yield"]), ("A1", "B1")),
    "name and field": (wide(["Date", "NETA.Close", "NETB.Close"]), ("NETA", "NETB")),
}
TITLES = [[], [["Our data"], []], [["As of:", date(2015, 8, 21)], ["Made up"], []], [["Our data"]]]
NOTES = [[["Date", "Note"], [DAYS[0], "Added week 3"]], [["Term", "Yield"], [4.1, 6.45]], [["From our terminal"]]]


@pytest.mark.slow
@pytest.mark.parametrize("layout", LAYOUTS)
@settings(max_examples=25, derandomize=True, deadline=None)
@given(
    order=st.permutations(range(3)),
    down=st.sampled_from([0, 2, 90]),
    across=st.sampled_from([0, 1, 14]),
    title=st.sampled_from(TITLES),
    notes=st.none() | st.sampled_from(NOTES),
    form=st.sampled_from(list(DATE_FORMS)),
)
def test_moving_reordering_titles_and_notes_change_nothing(layout, order, down, across, title, notes, form):
    table, names = LAYOUTS[layout]
    table = [[DATE_FORMS[form](row[p]) if isinstance(row[p], date) else row[p] for p in order] for row in table]
    rows = [[]] * down + [[None] * across + row for row in title + table]
    data = workbook(Market=rows, **({"Other": notes} if notes else {}))
    assert observations(reading(data)) == expected(*names)


@pytest.mark.parametrize("form", DATE_FORMS)
@pytest.mark.parametrize(
    "headings",
    [
        ["Dates", "A1", "Dates", "B1"],
        ["Dates", "A1 Corp", None, "B1 Corp"],
        [None, "A1", None, "B1"],
        ["A1", None, "B1"],
    ],
)
def test_each_series_keeps_its_own_dates(headings, form):
    write = DATE_FORMS[form]
    rows = [[write(DAYS[n]), A[n], write(DAYS[n + 1]), B[n + 1]] for n in range(7)]
    right = expected("A1", "B1") - {(DAYS[7], "A1", A[7]), (DAYS[0], "B1", B[0])}
    assert observations(reading(workbook(Sheet=[headings, *rows]))) == right
    if headings[1]:
        mirrored = [row[::-1] for row in [headings, *rows]]
        assert observations(reading(workbook(Sheet=mirrored))) == right


def test_dates_whose_owner_is_unclear_are_refused():
    rows = [["Dates", "Dates", "A1", "B1"], *([DAYS[n], DAYS[n + 1], A[n], B[n]] for n in range(7))]
    with pytest.raises(RegwaccError, match="does not show which belongs"):
        reading(workbook(Sheet=rows))


FIRST, SECOND = (
    [["date", "bond_id", "yield"], *([d, n, y] for d, y in zip(DAYS, ys, strict=True))]
    for n, ys in (("A1", A), ("B1", B))
)


@pytest.mark.parametrize(
    "rows",
    [
        [[*left, None, *right] for left, right in zip(FIRST, SECOND, strict=True)],
        [*FIRST, [], ["The second bond"], [], *(row[::-1] for row in SECOND)],
        [["Date", "A1"], *zip(DAYS, A, strict=True), [], ["Date", "B1"], *zip(DAYS, B, strict=True)],
    ],
)
def test_several_blocks_on_a_sheet_are_all_read(rows):
    assert observations(reading(workbook(Sheet=rows))) == expected("A1", "B1")


def test_a_summary_beside_the_data_is_no_series():
    rows = wide(["Date", "A1", "B1", None, "Statistic", "Value"])
    rows[1] += [None, "Mean", 5.4]
    result = reading(workbook(Sheet=rows))
    assert observations(result) == expected("A1", "B1") and "Columns not used: Statistic, Value." in result.notes


def test_a_bad_cell_beyond_a_gap_still_refuses_the_whole_sheet():
    rows = [["Date", "A1", None, "B1"], *([d, a, None, b] for d, a, b in zip(DAYS, A, ["6.x", *B[1:]], strict=True))]
    with pytest.raises(RegwaccError, match='"6.x" is not a number'):
        reading(workbook(Sheet=rows))


def test_numbers_that_are_not_loaded_are_named():
    rows = [*FIRST, [], [None] * 5 + [17.5]]
    result = reading(workbook(Yields=rows, Chart=[["Date", "B1"], *zip(DAYS, B, strict=True)]))
    assert len(observations(result)) == 8
    assert "17.5 in row 11" in str(result.notes) and "Sheets not used: Chart." in result.notes


def test_the_treasurys_par_curve_is_the_us_government_curve():
    text = 'Date,"1 Mo","1.5 Month","30 Yr"\n08/14/2015,0.03,,2.84\n'
    curve = reading(text, "daily-treasury-rates.csv").tables["curve_yields"]
    assert curve[["curve", "term_years", "yield_pct"]].values.tolist() == [
        ["us_government", 1 / 12, 0.03],
        ["us_government", 30, 2.84],
    ]
    assert set(reading(text, "x.csv", constants={"curve": "mine"}).tables["curve_yields"]["curve"]) == {"mine"}


def test_fields_are_never_bonds_and_a_yield_headed_price_loads_as_advised():
    text = "Date,Price,Open,High,Low\n2015-08-03,4.5,4.4,4.6,4.3\n"
    with pytest.raises(RegwaccError, match="--kind bond_yields"):
        reading(text, "Five-year yield.csv")
    assert observations(reading(text, "A1.csv", kind="bond_yields")) == {(DAYS[0], "A1", 4.5)}


@pytest.mark.parametrize("text", ["Date,Ticker,Last\n2015-08-03,A1,101.5\n", "Date,X1,X2\n2015-08-03,101.5,99.2\n"])
def test_advice_that_would_fail_or_mislead_is_not_given(text):
    with pytest.raises(RegwaccError) as refusal:
        reading(text, "quotes.csv")
    assert "--kind bond_yields" not in str(refusal.value) and "--unit" not in str(refusal.value)


def test_a_column_of_bond_prices_is_neither_offered_nor_taken_as_yields():
    text = "date,bond_id,quoted_price\n2015-08-03,A1,101.5\n"
    with pytest.raises(RegwaccError, match="(?s)--clean.*--dirty") as refusal:
        reading(text, "quotes.csv")
    assert "--kind bond_yields" not in str(refusal.value)
    with pytest.raises(RegwaccError, match="headed as prices"):
        reading(text, "quotes.csv", columns={"yield_pct": "quoted_price"}, unit="bp")


def test_an_unfamiliar_file_is_told_what_was_understood():
    with pytest.raises(RegwaccError, match='"Security" as bond_id.*--constant date=from_file_name'):
        reading("Security,Bid,Mid\nA1,4.51,4.5\n", "broker-2015-08-14.csv")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Yield to worst\nDate,A1,B1\n2015-08-03,4.1,5.1\n", 'titled "Yield to worst"'),
        ("Spread to swap\nDate,2Y,5Y\n2015-08-03,1.1,1.2\n", 'titled "Spread to swap"'),
        ("Daily returns\nDate,NETA,NETB\n2015-08-03,1.1,0.4\n", 'titled "Daily returns"'),
        ("Yields\nDate,A1\n2015-08-03,4.1\n\nSpreads\nDate,B1\n2015-08-03,1.1\n2015-08-04,1.2\n", "Spreads"),
        ("Date,A1,B1\nCoupon,3.5,4.5\n2015-08-03,4.1,5.1\n", '"Coupon" is not a date'),
        (",Government,,Swap,\nDate,2Y,5Y,7Y,10Y\n2015-08-03,3,3.1,4,4.1\n", "different curves"),
        ("symbol,date,Net debt (US$m),Market cap (NZ$bn)\nNETA,2015-06-30,700,1.2\n", "different currencies"),
    ],
)
def test_what_only_looks_like_yields_or_prices_is_refused(text, message):
    with pytest.raises(RegwaccError, match=message):
        reading(text, "file.csv")


def test_a_sheet_of_spreads_beside_the_yields_is_named_and_left():
    result = reading(workbook(Yields=wide(["Date", "A1", "B1"]), Spreads=wide(["Date", "B1", "A1"])))
    assert observations(result) == expected("A1", "B1") and result.notes == ["Sheets not used: Spreads."]


@pytest.mark.parametrize(
    ("text", "kind", "column", "value"),
    [
        ("Annualised yields\nDate,A1\n2015-08-03,4.1\n", "bond_yields", "compounding_per_year", 1),
        ("Annualised yields\nDate,2Y,5Y\n2015-08-03,4.1,4.2\n", "curve_yields", "coupons_per_year", 1),
        ("Adjusted close\nDate,NETA\n2015-08-03,41\n", "prices", "adj_close", 41),
        (",Adj\nDate,Close\n2015-08-03,41\n", "prices", "adj_close", 41),
        ("Date,Close (USD)\n2015-08-03,41\n", "price_currencies", "currency", "USD"),
        ("Date,NETA (GBp)\n2015-08-03,41\n", "price_currencies", "symbol", "NETA"),
        (",A1,A1\nDate,Price,Yield\n2015-08-03,101,4.1\n", "bond_yields", "yield_pct", 4.1),
    ],
)
def test_what_a_title_or_an_upper_heading_states_counts(text, kind, column, value):
    assert set(reading(text, "file.csv").tables[kind][column]) == {value}


@pytest.mark.parametrize(
    "text",
    [
        "Instrument,Date,Price Close\nNETA,2015-08-03,41\nNETB,2015-08-03,56\n",
        "Price,Date,Close,Close,Volume,Volume\nTicker,,NETA,NETB,NETA,NETB\n\n0,2015-08-03,41,56,900,800\n",
    ],
)
def test_refinitivs_long_form_and_a_yfinance_frame_with_its_index_reset(text):
    assert observations(reading(text, "file.csv")) == {(DAYS[0], "NETA", 41), (DAYS[0], "NETB", 56)}
