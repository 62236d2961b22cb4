"""Unattended runs against a simulated publisher on loopback."""

from datetime import date

import pandas as pd
import pytest
from pytest import approx

from regwacc.model.periods import month_starts
from regwacc.transforms.verification.differences import FIGURES
from regwacc.workspace.runs import steps
from support.publisher import Publisher, Reply

pytestmark = pytest.mark.slow

YEAR = month_starts(date(2015, 1, 1), date(2015, 12, 1))
CONFIG = '[downloads]\nretries = 0\n[[sources.url]]\nname = "yields"\nurl = "{}/yields.csv"\nsimulated = true\n'
PREMIUMS = "as_at,parameter,subject,value,reason\n" + "".join(f"{day},debt_premium_pct,5,2,Made up\n" for day in YEAR)


def yields(until, revised=None):
    """A yield that rises by half a basis point each weekday."""
    days = pd.bdate_range("2014-12-01", until).strftime("%Y-%m-%d")
    values = {day: 3 + n / 200 for n, day in enumerate(days)} | (revised or {})
    rows = (f"{day},nz_government,5,1,{value:.3f}\n" for day, value in values.items())
    return f"date,curve,term_years,coupons_per_year,yield_pct\n{''.join(rows)}".encode()


@pytest.fixture
def publisher(space):
    with Publisher() as server:
        space.write("regwacc.toml", CONFIG.format(server.url))
        space.write("inbox/premiums.csv", PREMIUMS)
        yield server
        server.shutdown()


def logged(space):
    return (space.root / ".regwacc" / "runs.log").read_text(encoding="utf-8").splitlines()


def test_after_a_year_of_late_posts_a_revision_and_an_outage_every_month_equals_a_clean_backfill(space, publisher):
    clean, said, frozen = space.copy(space.root.parent / "clean"), {}, {}
    for as_at in YEAR:
        is_late, revised = as_at.month in (2, 9), {"2015-03-16": 3.5} if as_at.month >= 11 else None
        posted = yields(pd.Timestamp(as_at) + pd.Timedelta(days=-6 if is_late else 1), revised)
        publisher.serve("/yields.csv", Reply(status=503) if as_at.month == 6 else posted)
        result = space.refresh(as_at, "--catch-up", status=3 if as_at.month == 6 else 0)
        said[as_at.month] = result.words
        if as_at.month == 4:
            space.api.determine("april", as_at)
            frozen = {path: path.read_bytes() for path in (space.root / "determinations").rglob("*") if path.is_file()}

    assert [month for month, words in said.items() if "Caught up" in words] == [3, 7, 10, 11]
    assert "2015-02-01, as it was out of date: main WACC from" in said[3]
    assert "2015-06-01, as it lacked a download: main WACC from none to" in said[7]
    assert "2015-04-01 risk_free_rates 5y estimate_pct" in said[11]
    assert frozen and frozen == {path: path.read_bytes() for path in frozen}

    clean.api.backfill(YEAR[0], YEAR[-1])
    assert space.column("SELECT as_at FROM wacc WHERE is_main AND NOT is_stale ORDER BY ALL") == list(map(str, YEAR))
    for sql in [
        *(f"FROM {view}" for view in FIGURES),
        "SELECT as_at, check_name FROM findings WHERE severity <> 'info'",
    ]:
        assert space.query(f"{sql} ORDER BY ALL") == [approx(row) for row in clean.query(f"{sql} ORDER BY ALL")]

    lines = logged(space)
    wacc = space.value("SELECT vanilla_pct FROM wacc WHERE is_main AND as_at = '2015-12-01'")
    assert len(lines) == 12 and f"completed: nz-im-2010 main WACC {wacc:.2f}%" in lines[11]
    assert "no main WACC as at 2015-06-01" in lines[5] and "503" in lines[5] and "Caught up 2015-06-01" in lines[6]


def test_a_month_that_cannot_be_mended_fails_one_run_and_is_then_left_alone(space, publisher):
    space.write("inbox/premiums.csv", PREMIUMS.replace("2015-01-01,debt_premium_pct,5,2,Made up\n", ""))
    publisher.serve("/yields.csv", yields("2015-03-02"))
    space.refresh(YEAR[0], "--catch-up", status=3)
    assert "2015-01-01" not in space.refresh(YEAR[1], "--catch-up").words
    assert space.column("SELECT run_id FROM runs ORDER BY as_at") == [1, 2]

    publisher.serve("/yields.csv", yields("2015-03-02", {"2014-12-15": 3.1}))
    assert "2015-01-01, as it had no main WACC: main WACC still none" in space.refresh(YEAR[2], "--catch-up").words


def test_an_outage_marks_only_the_months_that_went_without_until_the_source_answers(space, publisher):
    failed = "SELECT as_at FROM findings WHERE check_name = 'download_failed' ORDER BY ALL"
    publisher.serve("/yields.csv", yields("2015-04-02"), Reply(status=503), Reply(status=503), yields("2015-04-02"))
    space.refresh(YEAR[0], "--catch-up")
    space.refresh(YEAR[1], "--catch-up")
    space.write("inbox/fix.csv", "as_at,parameter,subject,value,reason\n2015-01-01,debt_premium_pct,5,3,Made up\n")
    assert [
        one.as_at for one in steps.refresh(steps.Workspace(space.root), YEAR[2], (), True).runs[0].caught_up
    ] == YEAR[:1]
    assert space.column(failed) == ["2015-02-01", "2015-03-01"]
    assert "2015-02-01, as it lacked a download: main WACC still" in space.refresh(YEAR[3], "--catch-up").words
    assert space.column(failed) == []


def test_a_first_run_that_crashes_is_logged_and_its_month_is_made_up(space, publisher, monkeypatch):
    publisher.serve("/yields.csv", yields("2015-03-02"))
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(steps, "estimate", lambda *_, **__: 1 / 0)
        space.api.refresh(YEAR[0], catch_up=True)
    assert "Refresh as at 2015-01-01 with catch-up crashed: ZeroDivisionError" in space("status").words
    space.refresh(YEAR[2], "--catch-up")
    assert space.column("SELECT as_at FROM wacc WHERE is_main ORDER BY ALL") == list(map(str, YEAR[:3]))


def test_catching_up_keeps_to_its_months_and_leaves_the_latest_its_cross_checks(market):
    market.write("regwacc.toml", "[schedule]\ncatch_up_months = 1\n")
    rows = "".join(f"2026-0{month}-01,debt_premium_pct,5,2,Made up\n" for month in (4, 5))
    market.write("inbox/fix.csv", f"as_at,parameter,subject,value,reason\n{rows}")
    market.refresh("2026-06-01", "--catch-up")
    assert market.column("SELECT as_at FROM wacc WHERE is_main AND is_stale") == ["2026-04-01"]
    assert "2026-06-01" in market.column("SELECT DISTINCT as_at FROM period_betas")


def test_prices_are_asked_for_from_before_the_earliest_month_that_needs_mending(space, publisher, monkeypatch):
    monkeypatch.setenv("TIINGO_API_KEY", "simulated")
    monkeypatch.setattr("regwacc.workspace.inputs.downloading.FRESH_FOR", pd.Timedelta(hours=-1))
    space.write("regwacc.toml", f'[sources.tiingo]\nbase_url = "{publisher.url}"\nsymbols = ["SIM"]\n')
    price = b'[{"date": "2015-12-01T00:00:00.000Z", "close": 50, "adjClose": 50, "divCash": 0, "splitFactor": 1}]'
    publisher.serve("/tiingo/daily/SIM/prices", price)
    space.api.refresh("2015-03-01")  # no yields, so no main WACC
    space.api.refresh("2015-04-01")
    space.api.refresh("2015-04-01", catch_up=True)
    # 45 days before the last price, and then 45 days before 1 March.
    assert [seen.query["startDate"] for seen in publisher.seen[1:]] == ["2015-10-17", "2015-01-15"]
