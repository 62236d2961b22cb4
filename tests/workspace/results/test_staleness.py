"""No command passes off results, or freezes settings, that a file has since superseded."""

from datetime import date

import duckdb
import pytest

from support.made_up import RATES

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
