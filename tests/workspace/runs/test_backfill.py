import json
from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

import pytest
from pytest import approx

from regwacc.flows.serving import missed_run
from regwacc.model.errors import RegwaccError
from regwacc.model.results import RESULTS
from regwacc.sources.settings.config import Schedule
from regwacc.workspace.store.folder import Workspace

pytestmark = pytest.mark.slow

MONTHS = ["2026-04-01", "2026-05-01", "2026-06-01"]
BACKFILL = ["backfill", "--from", "2026-03-15", "--to", "2026-06-20", "--direct"]


def everything(space):
    return {view: space.query(f"FROM {view} ORDER BY ALL") for view in RESULTS}


def test_a_backfill_gives_the_rows_of_each_month_alone_and_a_rerun_is_safe(market):
    backfilled = everything(market)
    assert "No figure moved" in market(*BACKFILL).out and everything(market) == backfilled
    for month in MONTHS:
        market.refresh(month)
    alone = everything(market)
    for view in ("influence", "period_betas", "premium_days"):  # These are worked out for single dates only.
        assert alone.pop(view) and not backfilled[view]
    alone["findings"] = [row for row in alone["findings"] if not row["check_name"].startswith("period_")]
    for view, rows in alone.items():
        assert rows == [approx(row, abs=1e-9) for row in backfilled[view]]


def test_a_backfill_in_batches_stores_the_rows_of_one_pass(market, monkeypatch):
    one_pass = everything(market)
    monkeypatch.setattr("regwacc.workspace.runs.steps.BATCH_FIRM_MONTHS", 4)  # a month of the four firms
    monkeypatch.setattr("regwacc.transforms.audit.share_usage.ROWS_AT_ONCE", 1000)
    result = market(*BACKFILL)
    assert "from 2026-05-01" in result.err and "No figure moved" in result.out
    for view, rows in everything(market).items():
        assert rows == [approx(row, abs=1e-9) for row in one_pass[view]]
    with pytest.raises(RegwaccError, match="too large to keep comparator_betas"):
        len(market.api.backfill(MONTHS[0], MONTHS[1]).comparator_betas)


def test_each_month_uses_the_ratings_bonds_and_comparators_of_its_time(market):
    market.load("ratings.csv", "issuer,effective_date,rating\nSimulated Network A,2026-04-30,BBB\n")
    market.load(
        "firm.csv", "symbol,name,country,sector,index_symbol,last_date\nSIM01,Simulated,US,gas,SIM-INDEX,2026-04-28\n"
    )
    bond = market.query("FROM bonds WHERE bond_id = 'SIM-CORP-2'")[0] | {"issue_date": "2026-05-01"}
    market.load("bond.json", json.dumps([{key: bond[key] for key in list(bond)[:11]}]))
    assert "100%" in market(*BACKFILL).err
    assert market.column("SELECT rating FROM bond_premiums WHERE bond_id = 'SIM-CORP-1' ORDER BY as_at") == [
        "BBB+",
        "BBB",
        "BBB",
    ]
    assert market.column("SELECT as_at FROM bond_premiums WHERE bond_id = 'SIM-CORP-2'") == MONTHS[2:]
    assert (
        market.column("SELECT DISTINCT as_at FROM comparator_betas WHERE symbol = 'SIM01' ORDER BY ALL") == MONTHS[:2]
    )


def test_a_revision_makes_only_its_months_out_of_date_and_a_rerun_says_what_moved(market):
    assert "All are up to date" in market("status").words
    quote = market.value("SELECT yield_pct FROM bond_yields WHERE bond_id = 'SIM-GOV-4' AND date = '2026-04-15'")
    market.load("fix.csv", f"date,bond_id,yield_pct\n2026-04-15,SIM-GOV-4,{quote + 0.2}\n")
    assert "have changed: 2026-05-01. Run `regwacc refresh --as-at 2026-05-01`" in market("status").words
    assert "out of date" in market("explain", "risk_free", "--as-at", "2026-05-01", status=1).err
    said = market(*BACKFILL).words
    assert "2026-05-01 risk_free_rates 5y estimate_pct" in said and "2026-06-01 risk_free_rates" not in said
    assert "All are up to date" in market("status").words


def test_a_month_without_a_main_wacc_gives_status_3_and_the_others_are_kept(market):
    assert (
        "No main WACC as at 2026-07-01"
        in market("backfill", "--from", "2026-06-01", "--to", "2026-07-01", "--direct", status=3).words
    )
    assert market.column("SELECT as_at FROM wacc WHERE is_main ORDER BY ALL") == MONTHS


def test_every_result_knows_its_run_its_settings_and_its_loads(market_template):
    run = market_template.query("FROM runs WHERE as_at = '2026-06-01'")[0]
    assert (run["command"], json.loads(run["settings"])["leverage_pct"]) == ("backfill", 44)
    assert (
        run["load_ids"] == market_template.column("SELECT load_id FROM loads ORDER BY ALL") and run["program_version"]
    )


def test_catching_up_fills_the_months_missed_since_the_first_run(market):
    market.refresh("2026-01-01")
    market.refresh("2026-06-01", "--catch-up")
    assert market.column("SELECT as_at FROM runs ORDER BY ALL") == [f"2026-0{month}-01" for month in range(1, 7)]


def test_a_scheduled_run_is_as_at_the_month_in_its_own_zone():
    from regwacc.flows.prefect_flows import scheduled_as_at

    assert scheduled_as_at(datetime(2026, 5, 31, 21, tzinfo=UTC), "Pacific/Auckland") == date(2026, 6, 1)
    assert scheduled_as_at(datetime(2026, 6, 1, 2, tzinfo=UTC), "America/New_York") == date(2026, 5, 1)


def test_a_run_that_fell_due_while_the_server_was_down_is_noticed(market_template, blank):
    def missed(space, day):
        return missed_run(
            Workspace(space.root), Schedule(), datetime(2026, 7, day, 12, tzinfo=ZoneInfo("Pacific/Auckland"))
        )

    assert [missed(market_template, 2), missed(market_template, 3), missed(blank, 3)] == [None, date(2026, 7, 1), None]
