"""Downloads from a real server on loopback. No test reaches a publisher."""

import json
import re
import time
from datetime import timedelta

import pytest

from regwacc.workspace.inputs import downloading
from regwacc.workspace.store import archive
from support.commands import Space, regwacc
from support.made_up import RATES, shares
from support.publisher import Publisher, Reply

pytestmark = pytest.mark.slow

TOKEN = "s3cret-t0ken"
YIELDS = b"date,bond_id,yield_pct\n" + b"".join(b"2015-08-%d,A,4.5\n" % day for day in range(24, 29))
BARS = json.dumps(
    [{"date": "2015-08-31T00:00:00.000Z", "close": 60, "adjClose": 40, "divCash": 0, "splitFactor": 1}]
).encode()
FIRMS = "symbol,name,country,sector,index_symbol\nAA,Simulated,US,gas,SPY\nBB,Simulated,US,gas,SPY\n"
LIMITS = "timeout_seconds = 1\ndeadline_seconds = 1.5\nretries = 1\nbackoff_seconds = 0\nmax_megabytes = 3\n"


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("TIINGO_API_KEY", TOKEN)
    with Publisher() as publisher:
        yield publisher
        publisher.shutdown()


@pytest.fixture
def waits(monkeypatch):
    """The seconds that the program asked to wait."""
    monkeypatch.setattr(time, "sleep", (asked := []).append)
    return asked


def configure(space, server, limits=LIMITS, **sources):
    text = f'[downloads]\ncontact = "analyst@example.org"\norganisation = "Example Lines"\n{limits}'
    for name, settings in sources.items():
        if name.startswith("own"):
            text += f'[[sources.url]]\nname = "{name}"\nurl = "{server.url}/{name}.csv{settings}\n'
        else:
            text += f'[sources.{name}]\nbase_url = "{server.url}/"\n{settings}\n'
    space.write("regwacc.toml", text)
    space.write("inbox/rates.csv", RATES)


def failures(space):
    return {row["subject"]: row["message"] for row in space.query("FROM findings WHERE check_name = 'download_failed'")}


def test_each_publisher_is_asked_as_it_documents_and_its_reply_is_loaded(space, server, shared, waits):
    replies = {
        "/hb2-daily-close.xlsx": "constructed/rbnz_hb2_daily_close.xlsx",
        "/f2-data.csv": "recorded/rba_f02d_2023.xls",
        "/fredgraph.csv": "recorded/fred_DGS5.csv",
        "/tiingo/daily/AA/prices": "recorded/tiingo_prices.json",
        "/v8/finance/chart/ALL.AX": "recorded/yahoo_chart_sydney.json",
        "/api/xbrl/companyfacts/CIK0001707925.json": "recorded/sec_companyfacts_linde.json",
    }
    for path, name in replies.items():
        server.serve(path, (shared / "formats" / name).read_bytes())
    configure(
        space,
        server,
        rbnz="",
        rba='tables = ["f2"]',
        fred='series = ["DGS5"]',
        tiingo='symbols = ["AA"]',
        yahoo='symbols = ["ALL.AX"]',
        sec="",
    )
    space.write("inbox/firms.csv", "symbol,name,country,sector,index_symbol,sec_cik\nLIN,Linde,US,gas,SPY,1707925\n")
    space.refresh("2015-09-01")
    assert server.paths == list(replies) and not failures(space)
    rbnz, _, fred, tiingo, yahoo, sec = server.seen
    assert rbnz.headers["User-Agent"] == "RBNZ-Automated-Agent/Example-Lines/regwacc"
    assert fred.query["id"] == "DGS5" and tiingo.headers["Authorization"] == f"Token {TOKEN}"
    assert (yahoo.query["interval"], yahoo.query["period1"]) == ("1d", "946684800")
    assert "analyst@example.org" in sec.headers["User-Agent"]
    assert set(space.column("SELECT curve FROM curve_yields")) == {"nz_government", "au_government", "us_government"}
    assert space.value("SELECT net_debt FROM balance_sheets WHERE date = '2023-12-31'") == 14_709e6
    for digest, name in zip(space.column("SELECT sha256 FROM downloads"), replies.values(), strict=True):
        assert (space.root / "archive" / digest).read_bytes() == (shared / "formats" / name).read_bytes()


# Each reply, the cause that is named, and how often it is asked for.
BAD_REPLIES = [
    (Reply(status=403), "HTTP 403", 1),
    (Reply(status=404), "HTTP 404", 1),
    (Reply(status=429), "HTTP 429", 2),
    (Reply(status=429, headers={"Retry-After": "3600"}), "must wait 3600 seconds", 1),
    (Reply(status=500), "HTTP 500", 2),
    (Reply(b"<!DOCTYPE html><html>Checking your browser</html>"), "web page", 1),
    (Reply(b"Error: You have run over your hourly request allocation."), "quota", 1),
    (Reply(b"[]"), "no layout", 1),
    (Reply(YIELDS, fault="cut"), "cut off", 2),
    (Reply(YIELDS, fault="stall"), "silent for 1 seconds", 2),
    (Reply(YIELDS, fault="trickle"), "took over 1.5 seconds", 1),
    (Reply(YIELDS * 40_000), "over 3 MB", 1),
    (Reply(YIELDS * 40_000, fault="unsized"), "over 3 MB", 1),
]


def test_a_failed_source_names_the_cause_and_the_hand_route_and_the_rest_go_on(space, server, waits):
    bad = {f"own_{n}": case for n, case in enumerate(BAD_REPLIES)}
    for name, (reply, _, _) in bad.items():
        server.serve(f"/{name}.csv", reply)
    server.serve("/own_good.csv", YIELDS.replace(b",A,", b",B,"))
    configure(space, server, **dict.fromkeys([*bad, "own_good"], '"'))
    space.refresh("2015-09-01")
    assert (failed := failures(space)).keys() == bad.keys()
    for name, (_, cause, n_requests) in bad.items():
        assert re.search(f"{cause}.*put it in inbox/", failed[name])
        assert server.paths.count(f"/{name}.csv") == n_requests, cause
    assert set(space.column("SELECT bond_id FROM bond_yields")) == {"B"}


def test_retries_back_off_and_obey_retry_after(space, server, waits):
    server.serve(
        "/own.csv", Reply(status=500), Reply(status=500), Reply(status=429, headers={"Retry-After": "17"}), YIELDS
    )
    configure(space, server, "retries = 3\nbackoff_seconds = 2\n", own='"')
    space.refresh("2015-09-01")
    assert [wait for wait in waits if wait] == [2, 4, 17] and not failures(space)


def test_a_run_resumes_after_a_quota_and_then_asks_only_for_an_overlap(space, server, waits, monkeypatch):
    for symbol, replies in {"SPY": [BARS], "AA": [Reply(status=429), Reply(status=429), BARS], "BB": [BARS]}.items():
        server.serve(f"/tiingo/daily/{symbol}/prices", *replies)
    configure(space, server, tiingo="seconds_between_requests = 7")
    space.write("inbox/firms.csv", FIRMS)
    space.refresh("2015-09-01")
    assert "AA.json, BB.json" in failures(space)["tiingo"] and 7 in waits
    server.seen.clear()
    space.refresh("2015-09-01")
    assert server.paths == ["/tiingo/daily/AA/prices", "/tiingo/daily/BB/prices"] and not failures(space)
    assert space.column("SELECT symbol FROM prices ORDER BY ALL") == ["AA", "BB", "SPY"]
    monkeypatch.setattr(downloading, "now", lambda: archive.now() + timedelta(days=30))
    space.refresh("2015-09-01")
    assert [request.query["startDate"] for request in server.seen[2:]] == [
        "2015-07-17"
    ] * 3  # 45 days before the last price


def test_the_hourly_rate_holds_across_runs(space, server, waits):
    server.serve("/tiingo/daily/SPY/prices", BARS)
    configure(space, server, tiingo="requests_per_hour = 1")
    space.write("inbox/firms.csv", FIRMS)
    for _ in range(2):
        space.refresh("2015-09-01")
    assert len(server.seen) == 1 and "1 requests an hour" in failures(space)["tiingo"]


def test_a_token_reaches_no_file_no_output_and_no_other_host(space, server):
    token = '\ntoken_env = "TIINGO_API_KEY"\n'
    server.serve("/own_url.csv", YIELDS)
    server.serve("/own_echo.csv", YIELDS + f"# key {TOKEN}\n".encode())
    server.serve("/own_cut.csv", Reply(YIELDS, fault="cut"))
    with Publisher() as other:
        other.serve("/moved.csv", YIELDS)
        server.serve("/own_moved.csv", Reply(status=302, headers={"Location": f"{other.url}/moved.csv"}))
        in_url = '?key={token}"' + token
        configure(
            space,
            server,
            own_url=in_url,
            own_echo=in_url,
            own_cut=in_url,
            own_moved=f'"{token}token_header = "X-Key: {{token}}"',
        )
        said = space.refresh("2015-09-01").words
        other.shutdown()
    assert server.seen[0].query == {"key": TOKEN} and server.seen[-1].headers["X-Key"] == TOKEN
    assert TOKEN not in said + str(other.seen) + str(
        space.query("FROM loads") + space.query("FROM downloads") + space.query("FROM findings")
    )
    assert not [path for path in space.root.rglob("*") if path.is_file() and TOKEN.encode() in path.read_bytes()]


def test_a_source_that_stops_updating_gives_a_finding(space, server):
    server.serve("/own.csv", YIELDS)
    configure(space, server, own='"')
    assert "stopped updating" not in space.refresh("2015-09-01").words
    assert "ends on 2015-08-28. It may have stopped updating" in space.refresh("2015-10-01", status=3).words


def test_an_online_workspace_fetches_yields_prices_and_balance_sheets(tmp_path, server, shared, waits):
    said = regwacc("init", tmp_path, "--online", "--contact", "analyst@example.org", "--organisation", "Example").words
    assert "corporate bonds" in said and "TIINGO_API_KEY" not in said
    assert "forbid storing the free plan's data" in said and "archives every reply" in said
    space, config = Space(tmp_path), (tmp_path / "regwacc.toml").read_text()
    space.write(
        "regwacc.toml",
        re.sub(r"(\[sources\.\w+\]\nenabled)", lambda m: m[1].replace("\n", f'\nbase_url = "{server.url}"\n'), config),
    )
    server.serve("/hb2-daily-close.xlsx", (shared / "formats/constructed/rbnz_hb2_daily_close.xlsx").read_bytes())
    said = space.refresh("2026-06-01", status=3).words
    assert space.value("SELECT basis FROM risk_free_rates WHERE term_years = 5") == "bonds"
    assert "lacks the 5-year debt premium" in said
    assert {
        "/tiingo/daily/SPY/prices",
        "/tiingo/daily/ED/prices",
        "/v8/finance/chart/^NZ50",
        "/api/xbrl/companyfacts/CIK0001047862.json",
    } <= set(server.paths)
    assert "/v8/finance/chart/ED" not in server.paths


def test_a_missing_token_or_contact_is_named_and_nothing_is_sent(space, server, monkeypatch):
    monkeypatch.delenv("TIINGO_API_KEY")
    space.write(
        "regwacc.toml", "".join(f'[sources.{name}]\nbase_url = "{server.url}"\n' for name in ("tiingo", "sec", "rbnz"))
    )
    space.refresh("2015-09-01", status=3)
    assert not server.seen
    assert [
        word in failures(space)[name]
        for name, word in (("tiingo", "TIINGO_API_KEY"), ("sec", "contact"), ("rbnz", "organisation"))
    ] == [True] * 3


def test_only_fred_names_the_user_agent_when_it_times_out_and_a_source_can_set_its_own(space, server, waits):
    for path in ("/fredgraph.csv", "/own.csv"):
        server.serve(path, Reply(YIELDS, fault="stall"))
    limits = "timeout_seconds = 0.3\nretries = 0\n"
    configure(space, server, limits, rbnz='user_agent = "Example"', fred='user_agent = " curl/8 "', own='"')
    space.refresh("2015-09-01")
    said = failures(space)
    assert "[sources.fred]" in said["fred"] and "user_agent = " in said["fred"]
    assert "was silent" in said["own"] and "user_agent" not in said["own"]
    rbnz, fred, own = (request.headers["User-Agent"] for request in server.seen)
    assert (rbnz, fred) == ("Example", "curl/8") and own.startswith("regwacc/")


@pytest.mark.parametrize("agent", ["", "two\\nlines", "T\\u0101maki"])
def test_a_user_agent_that_no_header_can_hold_is_refused(space, server, agent):
    configure(space, server, fred=f'user_agent = "{agent}"')
    said = space.refresh("2015-09-01", status=1).words
    assert "user_agent" in said and "one line without accents" in said and not server.seen


def test_a_pack_names_the_sources_whose_rows_it_holds(space, server, waits, tmp_path):
    made = shares({"AA": 0.5, "BB": 0.7})
    for symbol, rows in made.pop("prices").groupby("symbol"):
        bars = rows.assign(date=rows["date"].dt.strftime("%Y-%m-%d"), close=rows["adj_close"], divCash=0, splitFactor=1)
        bars = bars.drop(columns="symbol").rename(columns={"adj_close": "adjClose"})
        server.serve(f"/tiingo/daily/{symbol}/prices", bars.to_json(orient="records").encode())
    for kind, rows in made.items():
        space.write(f"inbox/{kind}.csv", rows.to_csv(index=False))
    server.serve("/own.csv", YIELDS)  # of a bond that no figure uses
    server.serve("/own_new.csv", b"date,symbol,adj_close\n2015-08-27,CC,5\n2015-08-28,CC,5.1\n")  # too few for a beta
    space.write("inbox/new.csv", "symbol,name,country,sector,index_symbol\nCC,Simulated,NZ,gas,MKT\n")
    space.write("inbox/new-sheet.csv", "symbol,date,leverage_pct\nCC,2014-12-31,40\n")
    configure(space, server, tiingo="", own='"', own_new='"')
    space.refresh("2015-09-01")
    space("determine", "september", "--as-at", "2015-09-01")
    said = space("pack", "september", "--out", tmp_path / "whole.zip").words
    host = server.url.removeprefix("http://")
    assert f"downloaded from: own_new ({host}), tiingo ({host})." in said
    assert "redistributing any" in said and "--figures-only" in said
    said = space("pack", "september", "--out", tmp_path / "figures.zip", "--figures-only").words
    assert "downloaded from" not in said and "Tiingo" not in said
