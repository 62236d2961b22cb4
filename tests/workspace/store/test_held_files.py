"""Windows cannot move or replace a file that any program has open. Here that is simulated, on every system."""

import os
import threading
from pathlib import Path

import pytest

from regwacc import api
from regwacc.workspace.store import safe_writes
from regwacc.workspace.store.folder import Workspace

PRICES = "date,close\n2015-08-03,5\n"


@pytest.fixture
def loaded(space, monkeypatch):
    monkeypatch.setattr(safe_writes, "PAUSES_SECONDS", (0, 0, 0))
    space.load("A.csv", PRICES)
    return space


def hold(patch, name, n_refusals=10**6, is_seen_in_advance=True):
    replace, refusals = Path.replace, []

    def as_on_windows(path, target):
        is_held = name in (path.name, Path(target).name) and (is_seen_in_advance or path != target)
        if is_held and len(refusals) < n_refusals:
            refusals.append(name)
            raise PermissionError(13, "Access is denied")
        return replace(path, target)

    patch.setattr(Path, "replace", as_on_windows)


def symbols(space):
    return space.column("SELECT symbol FROM prices ORDER BY ALL")


@pytest.mark.parametrize("name", ["manifest.jsonl", "spare.duckdb", "draft.duckdb", "warehouse.duckdb"])
def test_a_file_that_is_held_for_a_moment_is_waited_for(loaded, monkeypatch, name):
    hold(monkeypatch, name, n_refusals=2)
    assert "another program" not in loaded.load("B.csv", PRICES).words
    assert symbols(loaded) == ["A", "B"] and "No faults" in loaded("check").words


@pytest.mark.parametrize("name", ["manifest.jsonl", "spare.duckdb", "draft.duckdb", "warehouse.pending.duckdb"])
def test_a_file_that_stays_held_is_named_and_nothing_changes(loaded, monkeypatch, name):
    manifest = Workspace(loaded.root).manifest
    before = manifest.read_bytes()
    with monkeypatch.context() as patch:
        hold(patch, name)
        words = loaded.load("B.csv", PRICES, status=1).words
    assert f"{name} is open in another program" in words and "disk" not in words
    assert manifest.read_bytes() == before and symbols(loaded) == ["A"]


@pytest.mark.parametrize("name", ["spare.duckdb", "warehouse.pending.duckdb"])
def test_a_file_that_is_seized_once_the_load_is_on_record_gives_a_warning_and_not_exit_1(loaded, monkeypatch, name):
    with monkeypatch.context() as patch:
        hold(patch, name, is_seen_in_advance=False)
        words = loaded.load("B.csv", PRICES).words
    assert "The change is on record" in words and name in words and "regwacc publish" in words
    loaded("publish")
    assert symbols(loaded) == ["A", "B"]


@pytest.mark.parametrize("is_seen_in_advance", [True, False])
def test_a_live_client_keeps_its_log(loaded, monkeypatch, is_seen_in_advance):
    client_log = loaded.write("warehouse.duckdb.wal", b"")
    hold(monkeypatch, "warehouse.duckdb", is_seen_in_advance=is_seen_in_advance)
    assert "warehouse.duckdb is open in another program" in loaded.load("B.csv", PRICES).words
    assert client_log.exists() and not list((loaded.root / ".regwacc").glob("*.wal"))


@pytest.mark.skipif(os.name != "nt", reason="only Windows refuses to replace an open file")
def test_on_windows_a_file_that_is_really_open_is_named(loaded):
    with Workspace(loaded.root).spare.open("rb"):
        assert "spare.duckdb is open in another program" in loaded.load("B.csv", PRICES, status=1).words
    assert symbols(loaded) == ["A"]


def test_a_thread_that_is_still_reading_does_not_keep_the_others_on_the_old_warehouse(loaded):
    is_reading, may_stop, seen = threading.Event(), threading.Event(), []

    def read_slowly():
        with Workspace(loaded.root).read() as connection:
            is_reading.set()
            may_stop.wait()
            seen.extend(connection.execute("SELECT symbol FROM prices").fetchall())

    reader = threading.Thread(target=read_slowly)
    reader.start()
    try:
        is_reading.wait()
        api.Workspace(loaded.root).load(loaded.write("B.csv", PRICES))
        assert symbols(loaded) == ["A", "B"]
    finally:
        may_stop.set()
        reader.join()
    assert seen == [("A",)] and symbols(loaded) == ["A", "B"]
