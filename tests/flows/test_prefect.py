"""Real Prefect servers, on loopback, each with a home of its own."""

import os
import signal
import socket
import subprocess
import sys
import time
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest
import requests
from filelock import FileLock
from requests.adapters import HTTPAdapter, Retry

from regwacc.flows.prefect_setup import SETTINGS
from support.commands import REGWACC, Space, in_new_process, program, regwacc
from support.made_up import RATES
from support.publisher import Publisher

pytestmark = pytest.mark.slow


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def post(url, body):
    """The server says 503 while its database is locked, so retry the replies that Prefect's own client does."""
    retry = Retry(
        status=5, connect=0, read=False, status_forcelist=(408, 429, 502, 503), allowed_methods=None, backoff_factor=2
    )
    with requests.Session() as session:
        session.mount("http://", HTTPAdapter(max_retries=retry))
        reply = session.post(url, json=body, timeout=30)
    reply.raise_for_status()
    return reply.json()


def eventually(condition, seconds=240):
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        try:
            if found := condition():
                return found
        except requests.ConnectionError:
            pass
        time.sleep(0.5)
    pytest.fail("it never happened")


@pytest.fixture
def proxied():
    """The environment of a company network, whose proxy must hear nothing of loopback."""
    with Publisher() as proxy:
        socks = proxy.url.replace("http", "socks5")
        yield os.environ | {"HTTPS_PROXY": proxy.url, "http_proxy": proxy.url, "ALL_PROXY": socks}
        proxy.shutdown()
    assert not proxy.seen


def test_the_demo_runs_as_a_flow_without_noise_and_writes_its_documents(tmp_path, proxied):
    result = in_new_process(*REGWACC, "demo", cwd=tmp_path, env=proxied | {"PREFECT_HOME": str(tmp_path / "prefect")})
    assert result.status == 0 and "SIMULATED" in result.out and "Main WACC" in result.out
    assert not [
        word for word in ("Traceback", "| INFO", "Flow run", "task_run_recorder", "Warning:") if word in result.words
    ]
    demo = Space(tmp_path / "regwacc-demo")
    assert demo.value("SELECT count(*) FROM wacc WHERE is_main") == 25
    for name in ("simulated-report.html", "simulated-workbook.xlsx"):
        assert name in result.err and (demo.root / name).stat().st_size > 50_000
    assert "the fitted curve" in result.err
    for name, words in {
        "simulated-outlook.html": "Allowed revenue would be",
        "simulated-beta-review.html": "its sector is not gas",
        "published/index.html": "Approved by Simulated Commissioner",
    }.items():
        assert str(Path(name)) in result.err and words in (demo.root / name).read_text(encoding="utf-8")


def test_the_demo_will_not_write_into_a_real_workspace(space):
    assert "must not mix" in regwacc("demo", space.root, "--direct", status=1).err


@pytest.mark.skipif(os.name != "posix", reason="it stops the server with a signal")
def test_a_scheduled_run_fires_publishes_and_fails_visibly_without_a_main_wacc(space, tmp_path, proxied):
    this_month = f"{datetime.now(ZoneInfo('Pacific/Auckland')):%Y-%m}-01"
    space.write("regwacc.toml", '[schedule]\ncron = "* * * * *"\n')
    space.write("inbox/rates.csv", RATES.replace("2015-09-01", this_month))
    api = f"http://127.0.0.1:{(port := free_port())}/api"
    quick = {
        "PREFECT_RUNNER_POLL_FREQUENCY": "1",
        "PREFECT_RUNNER_PREFETCH_SECONDS": "70",
        "PREFECT_SERVER_SERVICES_SCHEDULER_LOOP_SECONDS": "2",
    }
    environment = proxied | quick | {"PREFECT_HOME": str(tmp_path / "prefect")}

    def find(what, **filters):
        return post(f"{api}/{what}/filter", filters)

    def runs(state):
        return find("flow_runs", flow_runs={"state": {"type": {"any_": [state]}}})

    def printed(words):
        return [line for line in (tmp_path / "serve.log").read_text().splitlines() if words in line]

    with (tmp_path / "serve.log").open("w") as log:
        serving = subprocess.Popen(
            [*REGWACC, "serve", "-w", space.root, "--port", str(port)], env=environment, stdout=log, stderr=log
        )
    try:
        run = eventually(lambda: runs("COMPLETED"))[0]
        assert run["auto_scheduled"] and space.value("SELECT as_at FROM wacc WHERE is_main") == this_month
        assert "Risk-free rate, 5 years" in find("artifacts")[0]["data"] and "Findings" in find("artifacts")[0]["data"]
        tasks = {"load inbox", "estimate nz-im-2010", "publish"}
        eventually(lambda: {task["name"].rpartition("-")[0] for task in find("task_runs")} >= tasks)

        line = eventually(lambda: printed(f"Refresh as at {this_month} with catch-up completed"))[0]
        wacc = space.value("SELECT vanilla_pct FROM wacc WHERE is_main")
        assert f"main WACC {wacc:.2f}%" in line and "Next run: " in line
        assert line in (space.root / ".regwacc" / "runs.log").read_text().splitlines()

        # A run that waits for the lock stays alive to be killed.
        with FileLock(space.root / ".regwacc" / "lock"):
            waiting = "Another regwacc command is writing"
            eventually(lambda: [one for one in find("logs") if waiting in one["message"]])
            [stuck] = in_new_process(
                program("pgrep"), "-P", serving.pid, "-f", "spawn_main|prefect.*engine"
            ).out.split()
            os.kill(int(stuck), signal.SIGKILL)
            [line] = eventually(lambda: printed("with catch-up crashed"))
        assert "-9" in line and "Next run: " in line

        [backfill] = [deployment for deployment in find("deployments") if not deployment["schedules"]]
        parameters = {"parameters": {"first": "2015-09-01", "last": "2015-10-01"}}
        post(f"{api}/deployments/{backfill['id']}/create_flow_run", parameters)
        assert (
            "no main WACC for nz-im-2010 as at 2015-09-01" in eventually(lambda: runs("FAILED"))[0]["state"]["message"]
        )

        assert "no main WACC as at 2015-09-01" in eventually(lambda: printed("Backfill from 2015-09-01"))[0]

        refresh = [*REGWACC, "refresh", "-w", space.root, "--as-at", "2016-01-01"]
        result = in_new_process(*refresh, env=environment | {"PREFECT_API_URL": api})
        assert result.status == 3 and "temporary server" not in result.err and "Traceback" not in result.err
    finally:
        serving.send_signal(signal.SIGTERM)
        status = serving.wait(120)
    assert status == 0 and "Traceback" not in (tmp_path / "serve.log").read_text()
    with pytest.raises(requests.ConnectionError):
        requests.get(f"{api}/health", timeout=5)


def test_a_configured_server_that_is_down_is_named(space):
    environment = os.environ | {"PREFECT_API_URL": f"http://127.0.0.1:{free_port()}/api"}
    result = in_new_process(*REGWACC, "refresh", "-w", space.root, env=environment)
    assert result.status == 1 and "does not answer" in result.err and "--direct" in result.err


@pytest.mark.parametrize(
    ("file", "text"),
    [
        ("home/profiles.toml", 'active = "own"\n[profiles.own]\nPREFECT_API_URL = "{}"'),
        ("prefect.toml", 'api.url = "{}"'),
        ("pyproject.toml", '[tool.prefect]\napi.url = "{}"'),
        (".env", "PREFECT_API_URL={}"),
    ],
)
def test_a_new_workspace_finds_a_server_in_each_of_prefects_files(space, file, text):
    with Publisher() as server:  # which is no Prefect server, so the command stops at its health check
        space.write(file, text.format(f"{server.url}/api"))
        environment = os.environ | {"PREFECT_HOME": str(space.root / "home")}
        result = in_new_process(*REGWACC, "refresh", cwd=space.root, env=environment)
        server.shutdown()
    assert result.status == 1 and "does not answer" in result.err and "/api/health" in server.paths


def test_with_no_server_a_new_workspace_does_not_even_import_prefect(space, tmp_path):
    space.write("inbox/rates.csv", RATES)
    environment = os.environ | {"PREFECT_HOME": str(tmp_path / "prefect"), "PYTHONPROFILEIMPORTTIME": "1"}
    result = in_new_process(*REGWACC, "refresh", "--as-at", "2015-09-01", cwd=space.root, env=environment)
    imported = {line.rpartition("|")[2].strip() for line in result.err.splitlines()}
    assert result.status == 0 and "duckdb" in imported and "prefect" not in imported


def test_a_failed_download_and_a_refused_file_fail_their_tasks_and_the_run_goes_on(space, tmp_path):
    api = f"http://127.0.0.1:{(port := free_port())}/api"
    environment = os.environ | SETTINGS | {"PREFECT_HOME": str(tmp_path / "prefect"), "PREFECT_API_URL": api}
    start = [sys.executable, "-m", "prefect", "server", "start", "--host", "127.0.0.1", "--port", str(port), "--no-ui"]
    space.write("inbox/rates.csv", RATES)
    space.write("inbox/bad.csv", "date,bond_id,yield_pct\n2015-08-31,A,high\n")

    def ended_tasks():
        tasks = post(f"{api}/task_runs/filter", {"task_runs": {"state": {"type": {"any_": ["COMPLETED", "FAILED"]}}}})
        return len(tasks) == 5 and {task["name"].rpartition("-")[0]: task["state"] for task in tasks}

    with Publisher() as publisher, (tmp_path / "server.log").open("w") as log:
        publisher.serve("/good.csv", b"date,bond_id,yield_pct\n2015-08-31,B,4.5\n")
        sources = [
            f'[[sources.url]]\nname = "{name}"\nurl = "{publisher.url}/{name}.csv"\n' for name in ("gone", "good")
        ]
        space.write("regwacc.toml", 'direct = "auto"\n' + "".join(sources))
        server = subprocess.Popen(start, env=environment, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
        try:
            eventually(lambda: requests.get(f"{api}/health", timeout=30).ok)
            result = in_new_process(*REGWACC, "refresh", "-w", space.root, "--as-at", "2015-09-01", env=environment)
            assert result.status == 0 and "Traceback" not in result.words
            states, [run] = eventually(ended_tasks), post(f"{api}/flow_runs/filter", {})
        finally:
            server.terminate()
            server.wait(60)
            publisher.shutdown()
    assert {name for name, state in states.items() if state["type"] == "FAILED"} == {"load inbox", "download gone"}
    assert "HTTP 404" in states["download gone"]["message"] and "bad.csv" in states["load inbox"]["message"]
    assert run["state"]["type"] == "COMPLETED" and space.value("SELECT count(*) FROM wacc WHERE is_main") == 1
    assert {"download_failed", "file_refused"} <= set(space.column("SELECT check_name FROM findings"))
