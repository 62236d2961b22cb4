"""No command passes off results, or freezes settings, that a file has since superseded."""

from datetime import date
from random import Random

import duckdb
import pandas as pd
import pytest

from regwacc.model.frames import conform
from regwacc.sources.settings.methodologies import load_methodology
from regwacc.sql.database import writing
from regwacc.sql.frames import column
from regwacc.sql.inputs import active_loads, next_position, read_inputs, store_loads, store_withdrawal
from regwacc.sql.results import store_run
from regwacc.transforms.calculation import calculate
from regwacc.transforms.verification.differences import Difference
from regwacc.workspace.inputs import reloading
from regwacc.workspace.results import staleness
from regwacc.workspace.results.staleness import mark_stale, moved_figures
from regwacc.workspace.store.archive import new_event, time_and_version
from regwacc.workspace.store.folder import Workspace
from support.made_up import RATES, bond, curve, judgement, quotes, shares, spread

pytestmark = pytest.mark.slow

MINE = 'name = "mine"\nextends = "nz-im-2010"\nleverage_pct = {}\n'
SEPTEMBER = ("--as-at", "2015-09-01")


@pytest.fixture
def trial(space):
    """A run under a file that regwacc.toml does not list, and that has since been edited."""
    space.load("rates.csv", RATES)
    space.write("m.toml", MINE.format(42))
    assert "determine NAME --as-at 2015-09-01 -m m.toml" in space.refresh("2015-09-01", "-m", "m.toml").words
    space.write("m.toml", MINE.format(30))
    return space


def test_an_edited_methodology_file_makes_its_results_out_of_date(trial):
    assert "Run `regwacc refresh --as-at 2015-09-01 -m mine`" in trial("status").words
    for command in (["explain", "wacc"], ["explain", "wacc", "-m", "m.toml"], ["diff", *["2015-09-01@mine"] * 2]):
        assert "out of date" in trial(*command, status=1).err
    assert "out of date" in trial("export", trial.root / "out").err
    trial.refresh("2015-09-01", "-m", "mine")
    assert "x 0.3 / (1 - 0.3)" in trial("explain", "wacc").out


def test_a_determination_takes_the_file_as_it_stands_and_asks_after_a_trial_run(trial):
    assert "Say which to freeze" in trial("determine", "d", *SEPTEMBER, status=1).err
    trial("determine", "d", *SEPTEMBER, "-m", "mine")
    assert trial.row("SELECT methodology, leverage_pct FROM determinations WHERE is_main") == ("mine", 30)


def test_a_report_warns_when_it_compares_with_a_month_that_is_out_of_date(space):
    space.load("rates.csv", RATES + RATES.partition("\n")[2].replace("2015-09", "2015-08"))
    space("backfill", "--from", "2015-08-01", "--to", "2015-09-01", "--direct")
    space.load("fix.csv", "as_at,parameter,subject,value,reason\n2015-08-01,debt_premium_pct,5,2.5,Made up\n")
    space("report", *SEPTEMBER, "--out", page := space.root / "report.html")
    assert "as at 2015-08-01 are out of date" in page.read_text(encoding="utf-8")
    assert "as at 2015-08-01 are out of date" in space("determine", "d", *SEPTEMBER).words
    assert "out of date" in space("diff", "2015-08-01", "d", status=1).err


STALE = "SELECT as_at FROM wacc WHERE is_main AND is_stale ORDER BY ALL"


def test_a_stale_result_says_so_to_every_reader_until_it_is_rerun_or_the_change_is_undone(market):
    market.load("later.csv", "date,bond_id,yield_pct\n2026-06-15,SIM-GOV-4,4.1\n")
    assert market("query", STALE).err == ""
    market.load("may.csv", "as_at,parameter,subject,value,reason\n2026-05-01,debt_premium_pct,5,2,Made up\n")
    with duckdb.connect(market.warehouse, read_only=True) as connection:
        assert connection.sql(STALE).fetchall() == [(date(2026, 5, 1),)]
        [(message,)] = connection.sql(
            "SELECT message FROM findings WHERE check_name = 'results_out_of_date'"
        ).fetchall()
        assert "out of date" in message
    assert "regwacc refresh --as-at 2026-05-01" in market("query", STALE).err and not market("query", "FROM bonds").err
    market("withdraw", "may.csv")
    assert market.column(STALE) == [] and market.column("FROM findings WHERE check_name = 'results_out_of_date'") == []


def test_a_query_sees_an_edited_methodology_file_with_no_write_in_between(trial):
    before = trial.warehouse.read_bytes()
    assert trial.column(STALE) == ["2015-09-01"] and "out of date" in trial("query", STALE).err
    assert trial.warehouse.read_bytes() == before
    trial.refresh("2015-09-01", "-m", "mine")
    assert trial.column(STALE) == []


def curve_file(first, last, **stated):
    dates = pd.bdate_range(first, last)
    tenors = [curve(term, 5.0, dates) for term in (2, 5, 10)]
    return pd.concat(tenors).drop(columns=["coupons_per_year", "is_month_average"]).assign(**stated)


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ([("08", None), ("09", 1)], 2),
        ([("09", 1), ("08", None)], 2),
        ([("08", None), ("07", 1)], 2),
        ([("07", 1), ("08", None)], 1),
        ([("08", 1), ("08", None)], 1),
        ([("06", 4), ("07", 1), ("09", 12), ("08", None)], 1),
    ],
)
def test_unstated_compounding_follows_only_an_earlier_load_about_no_later_a_date(space, files, expected):
    for month, coupons in files:
        stated = {"coupons_per_year": coupons} if coupons else {}
        space.api.load(curve_file(f"2015-{month}-01", f"2015-{month}-28", **stated))
    assert space.column("SELECT DISTINCT coupons_per_year FROM curve_yields WHERE month(date) = 8") == [expected]


def test_a_curve_keeps_its_compounding_when_the_file_that_stated_it_is_reloaded(space, monkeypatch):
    space.load("july.csv", curve_file("2015-07-01", "2015-07-31", coupons_per_year=1).to_csv(index=False))
    space.load("august.csv", curve_file("2015-08-01", "2015-08-31").to_csv(index=False))
    monkeypatch.setattr(reloading, "_changes", lambda old, new: [Difference("curve_yields", {}, "yield_pct", 4, 5)])
    space.api.reload("july.csv")
    assert space.column("SELECT DISTINCT coupons_per_year FROM curve_yields") == [1]


MONTHS = [date(2015, month, 1) for month in (2, 3, 7, 8, 9)]
DAYS = pd.bdate_range("2014-01-01", "2015-12-31")
SHORT_WINDOWS = 'name = "short"\nextends = "nz-im-2010"\n[beta]\nwindow_years = 1\nfrequencies = ["daily", "weekly"]\n'
BONDS = [bond("G1", "2017-04-15"), bond("G2", "2023-04-15"), bond("C1", "2020-12-15", "Network Ltd", "BBB+")]
SHARES = shares({"AAA": 0.6, "BBB": 0.9}, start="2014-01-01", end="2015-12-31")


def prices(symbol, first, last, factor=1.0):
    rows = SHARES["prices"].query("symbol == @symbol and @first <= date <= @last")
    return rows.assign(traded_close=rows["adj_close"] * factor, adj_close=rows["adj_close"] * factor)


def yields(bond_id, yield_pct, first, last):
    return quotes(bond_id, yield_pct, pd.bdate_range(first, last))


def sheet(symbol, day, leverage_pct=30.0):
    return pd.DataFrame({"symbol": [symbol], "date": day, "leverage_pct": leverage_pct})


class Stocked:
    """A warehouse in memory with results for MONTHS, in which every kind of input has something to move.

    The curve gives the rates until May, and bonds from June. AAA's prices are in two files that share no date, and
    end on a gap of a week. BBB's year end is the SEC's, and was filed after its last price.
    """

    def __init__(self, space, connection):
        self.workspace, self.connection = Workspace(space.root), connection
        self.methodology = load_methodology(str(space.write("short.toml", SHORT_WINDOWS)))
        self.load(bonds=pd.DataFrame(BONDS), comparators=SHARES["comparators"].assign(sec_cik=[None, 7]))
        levels = {"G1": 3.0, "G2": 4.0, "C1": 5.5}
        self.load(
            bond_yields=pd.concat(
                yields(name, level, "2015-01-01" if name == "C1" else "2015-06-01", "2015-08-31")
                for name, level in levels.items()
            ),
            curve_yields=curve_file("2015-01-01", "2015-05-31"),
            prices=pd.concat([prices(name, "2014-01-01", "2015-08-31") for name in ("MKT", "BBB")]),
            balance_sheets=sheet("AAA", "2014-12-31"),
            company_facts=pd.DataFrame(
                {
                    "sec_cik": [7],
                    "date": "2015-06-30",
                    "net_debt": 3e9,
                    "shares": 1e8,
                    "shares_filed_date": "2015-09-10",
                }
            ),
        )
        self.load(prices=prices("AAA", "2014-01-01", "2015-01-30"))
        self.load(prices=prices("AAA", "2015-02-02", "2015-08-31").query("not '2015-08-24' < date < '2015-08-31'"))
        self.run()

    def load(self, **frames):
        tables = {kind: conform(kind, rows).assign(source_row=range(2, len(rows) + 2)) for kind, rows in frames.items()}
        if "curve_yields" in frames and "coupons_per_year" not in frames["curve_yields"]:
            tables["curve_yields"] = tables["curve_yields"].assign(coupons_per_year=2, lacks="coupons_per_year")
        if "curve_yields" in frames:
            tables["curve_yields"]["is_month_average"] = False
        facts = dict.fromkeys(("file_name", "origin", "sha256", "layout"), "made up") | {"options": {}, "notes": []}
        store_loads(self.connection, [(new_event("load", next_position(self.connection), **facts), tables)])

    def withdraw(self, load_id):
        event = new_event("withdrawal", next_position(self.connection), load_id=load_id, reason="Made up")
        store_withdrawal(self.connection, event)

    def calculate(self):
        return calculate(read_inputs(self.connection), self.methodology, MONTHS)

    def run(self):
        figures = self.calculate().figures
        store_run(self.connection, self.methodology, MONTHS, figures, time_and_version() | {"command": "backfill"})

    def check(self):
        """Both marks must be on just those dates that a fresh calculation moves. Gives those dates."""
        mark_stale(self.workspace, self.connection)
        moved = {day.date() for day in moved_figures(self.connection, self.calculate())["as_at"]}
        named = column(self.connection, "SELECT as_at FROM findings WHERE check_name = 'results_out_of_date'")
        assert set(named) == moved
        marks = self.connection.execute("SELECT DISTINCT as_at, is_stale FROM wacc").fetchall()
        assert marks and all(is_stale == (day in moved) for day, is_stale in marks)
        return moved


@pytest.fixture
def stocked(space):
    with writing(None) as connection:
        yield Stocked(space, connection)


def random_change(stocked, random):
    """A withdrawal, or a load of any kind: before, among or after the dates, new or revised, and spelt in any way."""
    start = random.choice([random.randrange(len(DAYS)), random.randrange(390, 450), DAYS.get_loc("2015-09-01")])
    first, last = DAYS[start], DAYS[min(start + random.choice([0, 4, 25, 90]), len(DAYS) - 1)]
    symbol, factor = random.choice(["AAA", "BBB", "MKT"]), random.choice([1, 1, 0.97, 0.5])
    spelt = random.choice([symbol, symbol, symbol, symbol.lower(), f"{symbol} US", f"^{symbol}", f"{symbol}.N", "NEW"])
    bond_id, issuer = random.choice(["G1", "g2", "C1", "C-1 Corp", "C2"]), random.choice(["NETWORK", "Network plc"])
    priced = prices(symbol, first, last, factor).assign(symbol=spelt)
    filing = {"sec_cik": [7], "date": first, "net_debt": 2e9, "shares": 1e8, "shares_filed_date": last}
    loads = [
        {"prices": priced},
        {"prices": priced},
        {"prices": priced[::5]},
        {"prices": priced.rename(columns={"adj_close": "close"})},
        {"prices": priced, "price_currencies": pd.DataFrame({"symbol": [spelt], "currency": "USD"})},
        {"balance_sheets": sheet(spelt, first, random.uniform(20, 60))},
        {"company_facts": pd.DataFrame(filing)},
        {"bond_yields": yields(bond_id, random.uniform(3, 6), first, last)},
        {"bond_prices": pd.DataFrame({"date": pd.bdate_range(first, last), "bond_id": bond_id, "clean_price": 99.0})},
        {"curve_yields": curve_file(first, last, yield_pct=random.choice([5.0, 5.2]))},
        {"curve_yields": curve_file(first, last, coupons_per_year=random.choice([1, 2, 4]))},
        {"bonds": pd.DataFrame([bond("C2", "2021-03-15", issuer, "BBB+", coupon_pct=5.0)])},
        {"ratings": pd.DataFrame({"issuer": [issuer], "effective_date": first, "rating": "A-", "agency": "S&P"})},
        {"issuer_spreads": pd.DataFrame([spread(issuer, "BBB+", 5.0, 1.7, as_at=random.choice(MONTHS))])},
        {"comparators": SHARES["comparators"][:1].assign(symbol=spelt, last_date=last)},
        {"judgements": pd.DataFrame([judgement("exclude_comparator", spelt, as_at=random.choice(MONTHS))])},
    ]
    if random.random() < 0.15 and (added := active_loads(stocked.connection)[2:]):
        stocked.withdraw(random.choice(added))
    else:
        stocked.load(**random.choice(loads))


@pytest.mark.parametrize("seed", range(2))
def test_after_any_load_or_withdrawal_a_date_is_stale_exactly_when_a_rerun_would_move_it(stocked, seed):
    random = Random(seed)
    for _ in range(5):
        for _ in range(random.choice([1, 1, 2])):
            random_change(stocked, random)
        if stocked.check() and random.random() < 0.7:
            stocked.run()


SEPTEMBER_DAYS = "2015-09-01", "2015-09-30"


@pytest.mark.parametrize(
    ("kind", "rows", "first_month"),
    [
        pytest.param("prices", prices("AAA", "2015-08-31", "2015-09-30", 0.9), 3, id="rescales one of two files"),
        pytest.param("prices", prices("BBB", *SEPTEMBER_DAYS).assign(traded_close=9.0), 7, id="shows a split"),
        pytest.param(
            "prices", SHARES["prices"].query("date >= '2015-09-07' and symbol != 'BBB'"), 9, id="makes two long gaps"
        ),
        pytest.param("balance_sheets", sheet("BBB", "2015-08-10"), 7, id="displaces the SEC's year end"),
    ],
)
def test_a_load_can_move_dates_before_its_own(stocked, kind, rows, first_month):
    stocked.load(balance_sheets=sheet("BBB", "2010-12-31"))  # so that the symbol is not new
    stocked.run()
    stocked.load(**{kind: rows})
    assert min(stocked.check()).month == first_month


def test_an_ordinary_months_files_cause_no_date_to_be_calculated_again(stocked, monkeypatch):
    stocked.load(prices=pd.concat(prices(name, "2015-08-03", "2015-09-15") for name in ("MKT", "AAA", "BBB")))
    stocked.run()
    monkeypatch.setattr(staleness, "calculate", lambda *_: pytest.fail("history was calculated again"))
    stocked.load(
        bond_yields=yields("G1 Govt", 3.0, *SEPTEMBER_DAYS),
        curve_yields=curve_file(*SEPTEMBER_DAYS, coupons_per_year=1),
        balance_sheets=sheet("AAA", "2015-09-30"),
        prices=prices("BBB", "2015-09-11", "2015-10-30", 0.98),  # rescaled by a dividend
        price_currencies=pd.DataFrame({"symbol": ["BBB"], "currency": "USD"}),
    )
    assert not stocked.check()
