"""What a file's format hides: strays, merged cells, the kind of each cell, and its size in memory."""

import io
import json
import random
import re
import tracemalloc
import zipfile

import openpyxl
import pandas as pd
import pytest
import xlsxwriter
import xlwt
from openpyxl.chart import LineChart, Reference
from openpyxl.styles import PatternFill

from regwacc.model.errors import RegwaccError
from regwacc.sources import limits
from regwacc.sources.formats.delimited import text_grids
from regwacc.sources.formats.json_parquet import parquet_grid, parse_json
from regwacc.sources.formats.workbooks import workbook_grids
from regwacc.sources.read import read

NAMES = ["date", "bond_id", "yield_pct"]
ROWS = [["2015-08-03", "A1", 1.0], ["2015-08-04", "A1", 0.0], ["2015-08-05", "A1", 1.04]]
YIELDS = [1.0, 0.0, 1.04]


def book_of(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return book


def saved(book):
    book.save(file := io.BytesIO())
    return file.getvalue()


def edited(data, pattern, replacement):
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(file := io.BytesIO(), "w") as new:
        for member in old.namelist():
            xml = old.read(member)
            new.writestr(member, re.sub(pattern, replacement, xml) if "worksheets/" in member else xml)
    return file.getvalue()


def xls_of(rows):
    sheet = (book := xlwt.Workbook()).add_sheet("Sheet", cell_overwrite_ok=True)
    for row, line in enumerate(rows):
        for column, cell in enumerate(line):
            sheet.write(row, column, cell)
    return book, sheet


def with_last(form, cell, number_format="General"):
    """The three yields and a fourth, which is `cell`."""
    rows = [NAMES, *ROWS, ["2015-08-06", "A1", cell]]
    if form == "xlsx":
        (book := book_of(rows)).active["C5"].number_format = number_format
        return saved(book)
    if form == "xls":
        book, sheet = xls_of(rows)
        sheet.write(4, 2, cell, xlwt.easyxf(num_format_str=number_format))
        return saved(book)
    if form == "json":
        return json.dumps([dict(zip(NAMES, row, strict=True)) for row in rows[1:]]).encode()
    return pd.DataFrame(rows[-1:], columns=NAMES).to_parquet()


def yields(data):
    return read(data, "file").tables["bond_yields"]["yield_pct"].tolist()


def grid_of(data):
    return workbook_grids(data, "file", None)[0][0]


@pytest.mark.parametrize("cell", ["XFD1048576", "XFD2", "A1048576", "CA300"])
@pytest.mark.parametrize("value", [None, "check", 42])
def test_a_far_cell_changes_nothing_and_is_named_if_it_is_a_number(cell, value):
    sheet = (book := book_of([NAMES, *ROWS])).active
    sheet[cell], sheet[cell].fill = value, PatternFill("solid", fgColor="FFFF00")
    grid = grid_of(saved(book))
    assert grid.cells.tolist() == [NAMES, *ROWS]
    assert [cell in note and '"Sheet"' in note for note in grid.notes] == [True] * (value == 42)


def test_a_far_cell_in_an_old_workbook():
    book, sheet = xls_of([NAMES, *ROWS])
    sheet.write(65535, 255, 42)
    grid = grid_of(saved(book))
    assert grid.cells.tolist() == [NAMES, *ROWS]
    assert "IV65536" in grid.notes[0]


def test_rows_after_a_long_gap_are_not_strays():
    assert grid_of(saved(book_of([NAMES, *ROWS[:2], *[[]] * 500, ROWS[2]]))).cells[-1].tolist() == ROWS[2]


def test_a_merged_title_and_footer_with_dollar_signs_and_a_chart_sheet():
    sheet = (book := book_of([["Bond yields"], NAMES, *ROWS, ["Source: our terminal"]])).active
    sheet.merge_cells("A1:F1")
    sheet.merge_cells("A6:C6")
    (chart := LineChart()).add_data(Reference(sheet, 3, 3, 3, 5))
    book.create_chartsheet("Chart", 0).add_chart(chart)
    assert yields(edited(saved(book), b"A1:F1", b"$A$1:$F$1")) == YIELDS


@pytest.mark.parametrize(("heading", "beside"), [("Close", "Close"), ("10 years", "10 years"), (5, ""), ("4.5", "")])
def test_a_merged_heading_reaches_each_column_unless_it_is_a_number(heading, beside):
    rows = [["Price", heading], ["Ticker", "A", "B"], ["2015-08-03", 1, 2]]
    (new := book_of(rows)).active.merge_cells("B1:C1")
    old, sheet = xls_of(rows)
    sheet.merge(0, 0, 1, 2)
    assert [grid_of(saved(book)).cells[0, 2] for book in (new, old)] == [beside, beside]


@pytest.mark.parametrize(
    ("pattern", "replacement"),
    [(rb' r="\w+"', b""), (rb'<c (r="\w+")([^>]*)>', rb"<c\2 \1>"), (rb"<(/?)(?=\w)| xmlns=", None)],
)
def test_other_programs_ways_of_writing_cells(pattern, replacement):
    prefixed = replacement if replacement is not None else lambda m: b" xmlns:x=" if m[1] is None else m[0] + b"x:"
    assert yields(edited(with_last("xlsx", 0.0104, "0.00%"), pattern, prefixed)) == [*YIELDS, 1.04]


@pytest.mark.parametrize("form", ["xlsx", "xls", "json", "parquet"])
@pytest.mark.parametrize(
    ("cell", "message"),
    [(True, '"TRUE" is a logical'), (False, '"FALSE" is a logical'), ("$1.04", "currency"), ("1.04 EUR", "currency")],
)
def test_a_logical_cell_or_a_currency_sign_is_never_a_rate(form, cell, message):
    row = {"json": 4, "parquet": 1}.get(form, 5)
    with pytest.raises(RegwaccError, match=f"row {row}, .*{message}"):
        yields(with_last(form, cell))


@pytest.mark.parametrize("form", ["xlsx", "xls"])
def test_number_formats(form):
    for code in ('"$"#,##0.00', "[$€-2] 0.00", "[$NZD] 0.00", '"$"#,##0.00_);[Red]("$"#,##0.00)', "£0.00"):
        with pytest.raises(RegwaccError, match=r"row 5, .*formatted as currency"):
            yields(with_last(form, 1.04, code))
    for code in ("[$-409]0.00", r"#,##0.00\ _€", '0.00"%"'):
        assert yields(with_last(form, 1.04, code))[-1] == 1.04
    assert yields(with_last(form, 0.0104, "0.00%"))[-1] == 1.04
    with pytest.raises(RegwaccError, match="FALSE"):
        yields(with_last(form, False, "0.00%"))


def test_a_price_may_be_formatted_as_currency_and_a_flag_may_be_logical():
    (book := book_of([["date", "symbol", "close"], ["2015-08-03", "A", 1.234]])).active["C2"].number_format = "$0.00"
    assert read(saved(book), "file").tables["prices"]["close"].tolist() == [1.234]
    header = ["bond_id", "issuer", "kind", "currency", "maturity_date", "coupons_per_year", "is_vanilla"]
    book = book_of([header, ["A1", "A", "corporate", "NZD", "2029-04-15", 2, False]])
    assert read(saved(book), "file").tables["bonds"]["is_vanilla"].tolist() == [False]


def test_an_error_cell_in_an_old_workbook():
    book, sheet = xls_of([NAMES, *ROWS])
    sheet.row(3).set_cell_error(2, "#DIV/0!")
    with pytest.raises(RegwaccError, match=r"row 4, .*#DIV/0!"):
        yields(saved(book))


def test_the_zero_stored_for_a_formula_never_calculated_is_not_a_rate():
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        for row, line in enumerate([NAMES, *ROWS, ["2015-08-06", "A1", "=C4+0.01"]]):
            sheet.write_row(row, 0, line)
    with pytest.raises(RegwaccError, match=r"row 5, .*formula with no stored result"):
        yields(file.getvalue())


WIDE = pd.DataFrame(4.25, pd.date_range("2015-01-01", periods=120).astype(str), [f"B{n}" for n in range(120)])
OPENERS = {
    "text": lambda frame: next(text_grids(frame.to_csv(), "file")),
    "quoted text": lambda frame: next(text_grids(frame.to_csv(quoting=1), "file")),
    "spaced text": lambda frame: list(text_grids(frame.to_csv(sep=" "), "file")),
    "json rows": lambda frame: parse_json(frame.to_json(orient="records"), "file"),
    "json columns": lambda frame: parse_json(frame.to_json(), "file"),
    "parquet": lambda frame: parquet_grid(frame.to_parquet(), "file"),
    "xlsx": lambda frame: grid_of(saved(book_of(frame.to_numpy().tolist()))),
    "xls": lambda frame: grid_of(saved(xls_of(frame.to_numpy().tolist())[0])),
}


@pytest.mark.parametrize("form", OPENERS)
def test_a_wide_sheets_values_count_as_rows_while_it_is_read(form, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 1000)
    with pytest.raises(RegwaccError, match="each value of a wide sheet"):
        OPENERS[form](WIDE)  # 120 x 120 = 14,400 values
    OPENERS[form](pd.DataFrame(4.25, range(900), list("abcde")))  # 4,500 values, but a long file


def test_a_refused_sheet_takes_little_more_memory_than_its_text(monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 2000)
    text = ("2015-08-03" + ",4.2" * 1000 + "\n") * 1000
    tracemalloc.start()
    with pytest.raises(RegwaccError, match="limit"):
        next(text_grids(text, "file"))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 3 * len(text)  # as cells it would take 13 times


def test_a_damaged_old_workbook_is_read_or_refused_in_silence(capsys):
    whole, seeded, n_refused = saved(xls_of([NAMES, *ROWS])[0]), random.Random(1), 0
    for _ in range(300):
        data = bytearray(whole)
        for at in seeded.sample(range(8, len(data)), 5):
            data[at] = seeded.randrange(256)
        try:
            workbook_grids(bytes(data), "file", None)
        except RegwaccError:
            n_refused += 1
    assert 0 < n_refused < 300 and capsys.readouterr() == ("", "")
