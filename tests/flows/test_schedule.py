"""What `serve` and `status` make of the schedule and of proxies, with no Prefect server."""

import asyncio
import os
import sys
from datetime import UTC, datetime
from urllib.request import proxy_bypass_environment

import httpx
import pytest
from requests.utils import get_environ_proxies

from regwacc.flows.cron import check_cron
from regwacc.flows.proxies import bypass_proxy
from regwacc.model.errors import RegwaccError
from regwacc.sources.settings.config import Schedule, read_config
from regwacc.workspace.runs.schedule import next_run, serving
from regwacc.workspace.store.folder import Workspace
from support.commands import in_new_process
from support.made_up import RATES
from support.publisher import Publisher

pytestmark = pytest.mark.slow

NOW = datetime(2026, 4, 4, 13, 45, tzinfo=UTC)  # a quarter of an hour before New Zealand's clocks go back


def test_a_new_workspace_runs_on_the_10th_and_one_with_no_cron_stays_on_the_3rd(space):
    assert read_config(space.root / "regwacc.toml").schedule.cron == "0 9 10 * *"
    assert read_config(space.write("regwacc.toml", "")).schedule.cron == "0 9 3 * *"


@pytest.mark.parametrize(
    "cron, why",
    [
        ("0 9 LW * *", "Prefect rejects it"),
        ("0 9 * * 5L", "Prefect rejects it"),
        ("0 9 */100,1-7 * MON", "Prefect reads it differently"),
        ("* * */100,1-7 * MON", "Prefect reads it differently"),
        ("0 9 31 2 *", "cannot be read"),
        ("monthly", "five parts"),
    ],
)
def test_serve_refuses_a_cron_that_prefect_would_not_follow(space, cron, why):
    space.write("regwacc.toml", f'[schedule]\ncron = "{cron}"\n')
    said = space("serve", status=1).words
    assert why in said and cron in said and "regwacc.toml" in said


@pytest.mark.parametrize("cron", ["0 9 10 * *", "* * * * *", "30 2 * * *", "0 9 L * *", "0 9 1,15 * MON", "0 9 29 2 *"])
def test_an_ordinary_cron_is_accepted_and_is_next_due_when_prefect_says_across_daylight_saving(cron):
    check_cron(schedule := Schedule(cron=cron), NOW)
    from prefect.server.schemas.schedules import CronSchedule

    for now in (NOW.replace(second=30), datetime(2026, 9, 26, 13, 59, 30, tzinfo=UTC)):
        [theirs] = asyncio.run(CronSchedule(cron=cron, timezone=schedule.timezone).get_dates(1, now))
        assert next_run(schedule, now).timestamp() == theirs.timestamp()


def test_other_commands_run_with_such_a_cron_and_without_prefect(space):
    space.write("regwacc.toml", '[schedule]\ncron = "monthly"\n')
    space.write("inbox/rates.csv", RATES)
    space.refresh("2015-09-01", "--catch-up")
    assert "Next run: none. regwacc.toml" in space("status").words
    space.write("regwacc.toml", '[schedule]\ncron = "0 9 LW * *"\n')
    program = "import sys; sys.modules['prefect'] = None; from regwacc.cli.main import main; main()"
    result = in_new_process(sys.executable, "-c", program, "-w", space.root, "status")
    assert result.status == 0 and "Refresh as at 2015-09-01 with catch-up completed" in result.words


def test_status_and_the_log_follow_the_schedule_being_served_even_if_the_file_is_broken(space):
    assert "Last run: none." in (said := space("status").words) and "-10 09:00 Pacific/Auckland, if" in said
    place = Workspace(space.root)
    with serving(place, Schedule(cron="15 7 20 * *")):
        assert "-20 07:15 Pacific/Auckland. Restart `regwacc serve`" in space("status").words
        with pytest.raises(RegwaccError, match="already running"), serving(place, Schedule()):
            pass
        space.write("regwacc.toml", "[schedule")
        space.refresh("2015-09-01", status=1)
    [line] = (place.private / "runs.log").read_text().splitlines()
    assert "failed: regwacc.toml" in line and line.endswith("-20 07:15 Pacific/Auckland.")


@pytest.mark.parametrize(
    "name, scheme",
    [("HTTPS_PROXY", "http"), ("http_proxy", "http"), ("ALL_PROXY", "socks5"), ("all_proxy", "socks")],
)
def test_loopback_bypasses_any_proxy_and_downloads_keep_it(monkeypatch, name, scheme):
    with Publisher() as server, Publisher() as proxy:
        server.serve("/health", b"well")
        monkeypatch.setenv(name, address := proxy.url.replace("http", scheme))
        monkeypatch.setenv("no_proxy", "")
        monkeypatch.setenv("NO_PROXY", "inside.example,fd00::/8")
        del os.environ["no_proxy"]
        bypass_proxy()
        assert httpx.get(f"{server.url}/health").text == "well" and not proxy.seen
        server.shutdown()
        proxy.shutdown()
    assert proxy_bypass_environment("localhost:4200")  # as websockets asks
    assert address in get_environ_proxies("https://outside.example/").values()
    assert not get_environ_proxies("https://inside.example/")
