"""What the commands take when they are not told: the date, and whether to use Prefect."""

import pytest

from regwacc.flows import running
from regwacc.model.errors import RegwaccError
from regwacc.sources.settings.config import Schedule
from regwacc.workspace.runs.schedule import serving
from regwacc.workspace.store.folder import Workspace
from support.commands import regwacc
from support.made_up import RATES

pytestmark = pytest.mark.slow


def test_undated_commands_pass_over_a_month_with_no_main_wacc_and_say_so(space):
    space.load("rates.csv", RATES)
    space.refresh("2015-09-01")
    assert "Using" not in space("explain", "wacc").err
    space.refresh("2016-01-01", status=3)
    said = space("explain", "wacc").words
    assert "Using 2015-09-01, the latest date with a main WACC" in said and "2016-01-01" in said
    assert set(space.api.result().wacc["as_at"].astype(str)) == {"2015-09-01"}


def test_the_latest_date_is_that_of_the_methodology_meant(space):
    space.load("rates.csv", RATES + RATES.partition("\n")[2].replace("09-01", "10-01"))
    trial = space.write("trial.toml", 'name = "trial"\nextends = "nz-im-2010"\n')
    space.refresh("2015-09-01")
    space.refresh("2015-10-01", "-m", trial)
    for name, as_at in ((None, "2015-09-01"), ("nz-im-2010", "2015-09-01"), ("trial", "2015-10-01")):
        assert set(space.api.result(methodology=name).wacc["as_at"].astype(str)) == {as_at}


def test_load_suggests_the_latest_date_with_both_rates(market):
    def suggested(name, text):
        return market.load(name, text).err.split()[-1]

    header = "as_at,last_as_at,parameter,subject,value,reason\n"
    # The quotes end with May 2026, so a premium for later months is not enough.
    assert suggested("a.csv", header + "2026-01-01,2026-09-01,debt_premium_pct,5,2,Made up\n") == "2026-06-01"
    bond = market.value("SELECT max(bond_id) FROM bonds WHERE kind = 'government'")
    assert suggested("b.csv", f"date,bond_id,yield_pct\n2026-07-15,{bond},4\n") == "2026-07-01"


def test_status_counts_to_the_date_asked_about(space):
    space.load("p.csv", "date,symbol,adj_close\n2015-06-30,A,10\n2015-10-30,B,10\n2015-12-31,C,10\n")

    def prices(as_at):
        [row] = (row for row in space("status", "--as-at", as_at, "--format", "json").rows if row["input"] == "prices")
        return row["days_old"], row["ending_early"]

    assert prices("2015-09-01") == (0, "A")
    assert prices("2016-02-01") == (32, "A, B")


@pytest.fixture
def no_prefect(space, monkeypatch):
    def no_server(*_):
        raise RegwaccError("Prefect was asked")

    monkeypatch.setattr(running, "_in_prefect", no_server)
    space.load("rates.csv", RATES)


@pytest.mark.parametrize(
    "command", [("refresh", "--as-at", "2015-09-01"), ("backfill", "--from", "2015-09-01", "--to", "2015-09-01")]
)
def test_a_new_workspace_runs_directly_an_older_one_does_not_and_a_flag_overrides_both(space, no_prefect, command):
    space(*command)
    assert space.value("SELECT count(*) FROM wacc WHERE is_main") == 1
    assert "Prefect was asked" in space(*command, "--no-direct", status=1).err
    space.write("regwacc.toml", "")
    assert "Prefect was asked" in space(*command, status=1).err
    space(*command, "--direct")


def test_a_new_workspace_uses_prefect_while_serve_is_running_unless_it_is_set_not_to(space, no_prefect):
    with serving(Workspace(space.root), Schedule()):
        assert "Prefect was asked" in space("refresh", "--as-at", "2015-09-01", status=1).err
        space.write("regwacc.toml", "direct = true")
        space("refresh", "--as-at", "2015-09-01")
    space.write("regwacc.toml", 'direct = "sometimes"')
    assert 'true, false or "auto"' in space("refresh", status=1).words


def test_no_help_shows_a_flag_as_taking_a_value():
    from regwacc.cli.app import COMMANDS

    names = [[command.__name__.replace("_", "-")] for commands in COMMANDS.values() for command in commands]
    for name in [[], *names]:
        words = regwacc(*name, "--help").words
        assert "--help" in words and "<bool>" not in words and "BOOLEAN" not in words
