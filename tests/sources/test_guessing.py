"""A table in no declared layout loads only on one clear fit. Otherwise each command that is offered must work."""

import shlex
import tomllib

import pytest
import typer

from regwacc.cli import asking
from regwacc.model.errors import RegwaccError
from regwacc.sources.guessing.question import Question
from regwacc.sources.layouts.shape import Known
from regwacc.sources.options import ReadOptions
from regwacc.sources.read import read
from support.commands import regwacc

DAYS = [f"2015-08-{day:02}" for day in (3, 4, 5, 6, 7, 10, 11, 12, 13, 14)]
REGISTER = (
    "bond_id,issuer,kind,currency,maturity_date,coupons_per_year,coupon_pct\nG1,State,government,{},2020-04-15,2,5\n"
)
KINDS = ("bond_yields", "bond_prices", "curve_yields", "prices", "ratings", "balance_sheets", "bonds")


def dated(heading, row):
    """Ten days of `row`, in which {day} is the date and {n} counts from 0."""
    return heading + "\n" + "".join(row.format(day=day, n=n) + "\n" for n, day in enumerate(DAYS))


def offered(refusal):
    return [shlex.split(line)[1:] for line in refusal.splitlines() if line.lstrip().startswith("regwacc load")]


def stored(space):
    return {kind for kind in KINDS if space.value(f"SELECT count(*) FROM {kind}")}


SDMX = dated(
    "KEY,FREQ,TIME_PERIOD,OBS_VALUE,OBS_STATUS,DECIMALS,TITLE,UNIT_MULT", "ZZ.PY_7Y,B,{day},4.1{n},A,6,Par yield,0"
)
PORTAL = dated('"DATE","Made-up spot rate at a 10-year maturity for bonds of the state (ZZ.10)"', '"{day}","4.1{n}"')
AGENCIES = "Issuer,Date,Rating,Assigned by\nNet B,2013-05-20,BBB,S&P\nNet B,2014-11-17,BBB+,Fitch\n"
UNCLEAR = {
    "one series.csv": (SDMX, [{"curve_yields"}]),
    "portal.csv": (PORTAL, [{"curve_yields"}]),
    "par.csv": (dated(",PAR_6M,PAR_2Y", "{day},3.0{n},3.5{n}"), [{"curve_yields"}]),
    "$wide.csv": (dated("Date,AAA1,BBB2", "{day},3.0{n},3.5{n}"), [{"bond_yields"}, {"prices"}]),
    "large.csv": (dated("Date,AAA1,BBB2", "{day},103.0{n},99.5{n}"), [{"prices"}, {"bond_prices"}, {"bond_prices"}]),
    "nz.csv": (dated("Date,Bond,Price", "{day},NZ1,104.{n}"), [{"bond_prices"}, {"bond_prices"}]),
    "history.csv": (AGENCIES, [{"ratings"}, {"ratings"}]),
    "scaled.csv": (dated("date,bond_id,yield,Unit", "{day},G1,41{n},bp"), None),
}


@pytest.mark.parametrize("name", UNCLEAR)
def test_each_offered_command_works_as_pasted_and_stores_its_kind(blank, tmp_path, monkeypatch, name):
    text, kinds = UNCLEAR[name]
    (tmp_path / name).write_text(text)
    monkeypatch.chdir(tmp_path)
    found = []
    for choice in range(3):
        space = blank.copy(tmp_path / f"space {choice}")
        commands = offered(space("load", name, status=1).err)
        assert commands and not stored(space)
        if choice < len(commands):
            regwacc(*commands[choice])
            found.append(stored(space))
    assert found == (kinds or [{"bond_yields"}])


def test_the_attributes_of_a_series_never_become_bonds(space):
    space.load("data.csv", SDMX, "--kind", "bond_yields", status=1)
    regwacc(*offered(space.load("data.csv", SDMX, status=1).err)[0])
    assert space.row("SELECT term_years, yield_pct FROM curve_yields WHERE date = '2015-08-14'") == (7, 4.19)


def test_a_spot_curve_is_named_as_one_and_a_run_that_uses_it_says_so(space):
    regwacc(*offered(space.load("portal.csv", PORTAL, status=1).err)[0])
    assert space.column("SELECT DISTINCT curve FROM curve_yields") == ["portal_zero"]
    own = space.write("own.toml", 'name = "own"\nextends = "nz-im-2010"\n[risk_free]\ncurve = "portal_zero"\n')
    space.refresh("2015-09-01", "-m", own, status=3)
    assert space.column("SELECT subject FROM findings WHERE check_name = 'curve_is_not_par'") == ["portal_zero"]


def test_a_zero_curve_cannot_take_the_name_of_a_par_curve(space):
    text = "Zero-coupon yields\n" + dated("Date,1Y,5Y", "{day},3.0{n},3.5{n}")
    assert "nz_government_zero" in space.load("z.csv", text, "--constant", "curve=nz_government", status=1).words


def test_a_closing_list_loads_its_yields_and_prices_with_the_order_of_dates_that_its_maturities_show(space):
    text = "Close of Business Date,ISIN,Maturity,Clean Price,Yield\n01/12/2015,XX1,18/12/2020,101.5,4.2\n"
    assert "Close of Business Date" in space.load("closes.csv", text).words
    assert space.row("SELECT date, yield_pct FROM bond_yields") == ("2015-12-01", 4.2)
    assert space.value("SELECT clean_price FROM bond_prices") == 101.5


def test_a_list_of_bonds_is_refused_for_what_it_lacks(space):
    text = (
        "ISIN_CODE,REDEMPTION_DATE,FIRST_ISSUE_DATE,BASE\nXX1,2018-04-15,2004-06-17,\nXX2,2019-04-15,2005-06-17,107\n"
    )
    refusal = space.load("issued.csv", text, status=1)
    assert "bonds, with" in refusal.words and "no issuer, kind, currency, coupons_per_year" in refusal.words
    assert not offered(refusal.err)


@pytest.mark.parametrize(("currency", "status"), [("NZD", 1), ("EUR", 0)])
def test_a_bare_price_is_a_question_only_where_prices_are_quoted_dirty(space, currency, status):
    prices = space.write("files/a.csv", dated("Date,Bond,Price", "{day},G1,104.{n}"))
    space("load", prices, space.write("files/b.csv", REGISTER.format(currency)), status=status)
    assert space.value("SELECT count(clean_price) FROM bond_prices") == (0 if status else 10)


@pytest.mark.parametrize("ticker", ["SUM.NZ", "TOTAL", "Source"])
def test_a_template_row_with_every_required_cell_is_data(space, ticker):
    space.load("c.csv", f"symbol,name,country,sector,index_symbol,first_date\nA,A,NZ,gas,I,\n{ticker},B,NZ,gas,I,\n")
    assert space.value("SELECT count(*) FROM comparators") == 2


@pytest.fixture
def answers(monkeypatch):
    """A person at a terminal, who gives these answers in turn."""
    given = []
    monkeypatch.setattr(asking, "is_person_present", lambda: True)
    monkeypatch.setattr(typer, "prompt", lambda *_, **__: given.pop(0))
    monkeypatch.setattr(typer, "confirm", lambda *_, **__: given.pop(0))
    return given


def test_an_answer_is_saved_as_a_profile_which_the_inbox_then_uses(space, answers):
    answers += [9, 1, True]
    before = (space.root / "regwacc.toml").read_text()
    space.load("quotes-2015-08-14.csv", dated("Date,Bond,Price", "{day},NZ1,104.{n}"))
    after = (space.root / "regwacc.toml").read_text()
    assert after.startswith(before)
    assert tomllib.loads(after)["imports"] == [{"match": "quotes-*.csv", "kind": "bond_prices", "dirty": True}]
    space.write("inbox/quotes-2015-08-17.csv", "Date,Bond,Price\n2015-08-17,NZ1,105\n")
    space.refresh("2015-09-01", status=3)
    assert space.row("SELECT count(dirty_price), count(clean_price) FROM bond_prices") == (11, 0)


def test_declining_to_choose_loads_nothing(space, answers):
    answers += [0]
    space.load("data.csv", SDMX, status=1)
    assert not answers and not stored(space)


def test_python_and_the_inbox_never_ask(space, answers):
    with pytest.raises(RegwaccError, match="regwacc load"):
        space.api.load(space.write("inbox/data.csv", SDMX))
    space.refresh("2015-09-01", status=3)
    assert "--kind curve_yields" in space.value("SELECT message FROM findings WHERE subject LIKE '%data.csv'")


def read_text(text, **options):
    return read(text.encode(), "table.csv", ReadOptions(**options), Known())


@pytest.mark.parametrize("kind", [None, "bond_yields"])
@pytest.mark.parametrize("headings", ["yield_y2,yield_y10", "Y2,Y10", "2Y par,10Y par", "SVENPY02,SVENPY10", "2,10"])
def test_tenors_however_spelt_are_offered_only_as_a_curve(headings, kind):
    text = dated(f"Date,{headings}", "{day},3.0{n},3.5{n}")
    with pytest.raises(Question) as asked:
        read_text(text, kind=kind)
    [reading] = asked.value.complete
    assert set(read_text(text, **reading.options.given()).tables["curve_yields"]["term_years"]) == {2, 10}


@pytest.mark.parametrize("headings", ["GOV_2Y,GOV_5Y,SWAP_2Y", "SPREAD_2Y,SPREAD_5Y,SPREAD_7Y"])
def test_tenors_of_several_curves_or_of_spreads_are_not_bonds(headings):
    with pytest.raises(Question, match="not of one curve of yields") as asked:
        read_text(dated(f"Date,{headings}", "{day},3.0{n},3.5{n},4.0{n}"), kind="bond_yields")
    assert not asked.value.complete


def test_a_label_above_bare_tenors_gives_their_unit():
    curve = read_text(dated("Maturity in months\nDate,6,24", "{day},3.0{n},3.5{n}")).tables["curve_yields"]
    assert set(curve["term_years"]) == {0.5, 2}


def test_the_title_of_a_list_of_bonds_is_not_a_bond():
    text = dated("Closing report\nISIN,Date,Clean Price,Yield", "XX1,{day},101.{n},4.{n}")
    assert set(read_text(text).tables["bond_yields"]["bond_id"]) == {"XX1"}


def test_a_series_is_named_by_its_code_and_not_by_the_notes_under_it():
    text = ";ZZ01\nEinheit;Prozent\nStand vom;02.09.2015 09:30:00 Uhr\n2015M07;5,7\n2015M08;5,8\n"
    with pytest.raises(Question, match='"ZZ01" as yield_pct; but it has no term_years') as asked:
        read_text(text)
    assert not asked.value.complete


def test_a_column_of_scales_is_not_offered_as_unread():
    with pytest.raises(RegwaccError, match="Convert the figures to one unit"):
        read_text("symbol,date,net_debt,market_cap,Scale\nA,2014-12-31,4,5,millions\nB,2014-12-31,4,5,thousands\n")


@pytest.mark.parametrize(
    ("heading", "plain", "other"),
    [("Date of first par call", "", "2018-04-15"), ("Level", "Senior", "Subordinated"), ("Redeemable early", "N", "Y")],
)
def test_calls_and_ranks_count_under_other_headings(heading, plain, other):
    rows = "".join(f"B{n},A,corporate,NZD,2020-04-15,2,{text}\n" for n, text in enumerate([plain, other]))
    bonds = read_text(f"bond_id,issuer,kind,currency,maturity_date,coupons_per_year,{heading}\n{rows}").tables["bonds"]
    assert bonds["is_vanilla"].fillna(True).tolist() == [True, False]
