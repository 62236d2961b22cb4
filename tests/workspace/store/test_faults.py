"""Crashes, full disks, open files, rival writers and lost databases."""

import os
import subprocess
import sys
from pathlib import Path

import duckdb
import pytest
from filelock import FileLock

from regwacc.sql import database
from regwacc.workspace.store import lock
from regwacc.workspace.store.safe_writes import sha256
from support.commands import REGWACC, in_new_process
from support.made_up import RATES

pytestmark = pytest.mark.slow

posix_only = pytest.mark.skipif(os.name != "posix", reason="it needs fork or a file size limit")
REFRESH = ["refresh", "--as-at", "2015-09-01", "--direct"]
# Runs a command in a child for each n, killing it at its nth flush or rename, until one survives.
KILLER = """
import os, shutil, sys
import regwacc.cli.app, regwacc.flows.determining, regwacc.flows.running
from regwacc.cli.main import main

def kill_at(n, calls=[0]):
    def fatal(function):
        def call(*arguments):
            calls[0] += 1
            return os.kill(os.getpid(), 9) if calls[0] == n else function(*arguments)
        return call
    os.fsync, os.replace = fatal(os.fsync), fatal(os.replace)

source, stride, arguments = sys.argv[1], int(sys.argv[2]), sys.argv[3:]
for n in range(1, 200, stride):
    copy = shutil.copytree(source, f"{source}-{n}")
    if not os.fork():
        kill_at(n)
        main(["-w", copy, *arguments])
    if not os.WIFSIGNALED(os.wait()[1]):
        break
"""
HOLDER = (
    "import duckdb, sys; c = duckdb.connect(sys.argv[1], read_only=sys.argv[2] == 'True');"
    " c.execute(sys.argv[3]); print(flush=True); input()"
)


def assert_whole(space):
    with duckdb.connect(space.warehouse, read_only=True) as connection:
        assert connection.sql("SELECT count(*) FROM wacc").fetchall() in ([(0,)], [(9,)])
    assert all(sha256(path.read_bytes()) == path.name for path in (space.root / "archive").glob("[0-9a-f]*"))


def killed_copies(space, stride, *arguments):
    assert in_new_process(sys.executable, "-c", KILLER, space.root, stride, *arguments).status == 0
    copies = [type(space)(path) for path in space.root.parent.glob("space-*")]
    assert len(copies) > 5
    return copies


@posix_only
def test_a_refresh_killed_among_its_writes_leaves_all_whole_and_a_rerun_finishes(space):
    space.write("inbox/rates.csv", RATES)
    for copy in killed_copies(space, 3, *REFRESH):  # odd, to meet both flushes and renames
        assert_whole(copy)
        copy(*REFRESH)
        assert copy.row("SELECT (SELECT count(*) FROM wacc), count(*) FROM loads") == (9, 1)
        assert len((copy.root / "archive/manifest.jsonl").read_text().splitlines()) == 1


@posix_only
def test_a_killed_determination_is_either_whole_or_absent(space):
    space.load("rates.csv", RATES)
    for copy in killed_copies(space, 9, "determine", "d", "--as-at", "2015-09-01"):
        if (copy.root / "determinations/d").exists():
            copy("publish")
        else:
            copy("determine", "d", "--as-at", "2015-09-01")
        assert copy.value("SELECT count(*) FROM determinations") == 9


@posix_only
@pytest.mark.parametrize("spare_bytes", [-100_000, 0])
def test_running_out_of_disk_changes_nothing(space, spare_bytes):
    import resource

    space.write("inbox/rates.csv", RATES)
    before, limit = space.warehouse.read_bytes(), space.warehouse.stat().st_size + spare_bytes
    result = in_new_process(
        *REGWACC,
        "-w",
        space.root,
        *REFRESH,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
    )
    assert result.status == 1 and "free disk space" in result.err and "Traceback" not in result.err
    assert space.warehouse.read_bytes() == before and not list((space.root / "archive").iterdir())
    space(*REFRESH)


@pytest.mark.parametrize(("is_read_only", "sql"), [(True, "FROM wacc"), (False, "CREATE TABLE notes AS SELECT 1")])
def test_a_refresh_completes_while_someone_holds_the_warehouse_open(space, is_read_only, sql):
    space.load("rates.csv", RATES)
    command = [sys.executable, "-c", HOLDER, space.warehouse, str(is_read_only), sql]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        holder.stdout.readline()
        assert space.value("SELECT count(*) FROM judgements") == 2
        space(*REFRESH)
        assert space.value("SELECT count(*) FROM wacc") == 9
        holder.communicate(b"\n")
    space("publish")
    assert_whole(space)


def test_where_an_open_file_cannot_be_replaced_the_results_are_kept(space, monkeypatch):
    replace = Path.replace

    def as_on_windows(path, target):
        if Path(target).name == "warehouse.duckdb":
            raise PermissionError(13, "Access is denied")
        return replace(path, target)

    before = space.warehouse.read_bytes()
    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", as_on_windows)
        space.load("rates.csv", RATES)
        assert "regwacc publish" in space(*REFRESH).err
        space("publish", status=1)
    assert space.warehouse.read_bytes() == before and space.value("SELECT count(*) FROM wacc") == 9
    space("publish")
    with duckdb.connect(space.warehouse, read_only=True) as connection:
        assert connection.sql("SELECT count(*) FROM wacc").fetchall() == [(9,)]


def test_writers_at_once_take_turns_and_none_is_lost(space):
    files = [space.write(f"{symbol}.csv", "date,close\n2015-08-03,5\n") for symbol in "ABC"]
    writers = [
        subprocess.Popen(
            [*REGWACC, "-w", space.root, "load", file], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )
        for file in files
    ]
    assert [writer.wait() for writer in writers] == [0, 0, 0]
    assert space.column("SELECT symbol FROM prices ORDER BY ALL") == ["A", "B", "C"]


def test_a_writer_that_must_wait_is_told_so(space, monkeypatch):
    monkeypatch.setattr(lock, "LOCK_WAIT_SECONDS", 0.1)
    with FileLock(space.root / ".regwacc/lock"):
        said = space(*REFRESH, status=1).err
        assert "Waiting for it" in said and "Try again later" in said and space.query("FROM wacc") == []


@pytest.mark.parametrize("is_lost", [True, False])
def test_one_command_rebuilds_a_lost_or_damaged_database(determined, is_lost):
    determined.load("fix.csv", "date,bond_id,yield_pct\n13/05/2026,SIM-GOV-4,0.051\n", "--unit", "fraction")
    determined("withdraw", "SIM01.csv")
    views = ["bond_yields", "prices", "bonds", "balance_sheets", "loads", "determinations"]
    before = [determined("query", f"FROM {view} ORDER BY ALL", "--format", "csv").out for view in views]
    determined.warehouse.unlink() if is_lost else determined.warehouse.write_bytes(b"junk" * 5000)
    for command in (["query", "FROM wacc"], REFRESH):
        assert "regwacc rebuild" in determined(*command, status=1).err
    determined("rebuild")
    assert [determined("query", f"FROM {view} ORDER BY ALL", "--format", "csv").out for view in views] == before


@pytest.mark.parametrize(
    "sql",
    [
        "DELETE FROM store.judgements",
        "SELECT 1; DROP VIEW wacc",
        "COPY (SELECT 1) TO '{root}/warehouse.duckdb' (FORMAT csv)",
        "ATTACH '{root}/other.duckdb'",
        "SET enable_external_access = true",
    ],
)
def test_a_query_cannot_change_the_warehouse(space, sql):
    before = {path: path.read_bytes() for path in space.root.glob("*.duckdb")}
    assert "can only read" in space("query", sql.format(root=space.root), status=1).err
    assert {path: path.read_bytes() for path in space.root.glob("*.duckdb")} == before


def test_a_warehouse_or_manifest_from_a_newer_version_is_refused(space):
    space.write("archive/manifest.jsonl", '{"format": 99, "position": 1}\n')
    assert "newer regwacc" in space(*REFRESH, status=1).err
    with duckdb.connect(space.warehouse) as connection:
        connection.execute("INSERT INTO store.migrations VALUES (99, 'future')")
    before = space.warehouse.read_bytes()
    for command in (["query", "FROM wacc"], ["status"], REFRESH):
        assert "from a newer regwacc: its schema is version 99" in space(*command, status=1).err
    assert space.warehouse.read_bytes() == before


def test_an_older_schema_is_migrated_with_its_rows(space):
    space.load("rates.csv", RATES)
    with duckdb.connect(space.warehouse) as connection:
        for table in ("beta_sensitivities", "reference_day_betas", "comparator_sensitivities"):
            connection.execute(f"DROP VIEW {table}; DROP TABLE store.{table}")
        connection.execute("DELETE FROM store.migrations WHERE version IN (0, 3)")
    assert space.query("FROM beta_sensitivities") == []
    space(*REFRESH)
    assert space.row("SELECT max(version), (SELECT count(*) FROM judgements) FROM store.migrations") == (
        len(database.MIGRATIONS),
        2,
    )
