"""What users stored with a release opens whole. Each zip in stored/ is small, simulated and never remade."""

import json
import shutil

import duckdb
import pandas as pd
import pytest
from pytest import approx

from regwacc.model.kinds import PLAIN_KINDS
from support.commands import ROOT, Space, regwacc

pytestmark = pytest.mark.slow


@pytest.fixture(params=sorted((ROOT / "tests" / "stored").glob("*.zip")), ids=lambda path: path.stem)
def stored(request, tmp_path):
    shutil.unpack_archive(request.param, tmp_path)
    return Space(tmp_path)


def inputs_in(space, columns=None):
    """Through the warehouse's own views, so that a released one is read as its release defined it."""
    with duckdb.connect(space.warehouse, read_only=True) as connection:
        views = {name for (name,) in connection.sql("SHOW TABLES").fetchall()} & {kind.name for kind in PLAIN_KINDS}
        columns = columns or {view: connection.sql(f"FROM {view}").columns for view in sorted(views)}
        return columns, [
            connection.sql(f"SELECT {', '.join(names)} FROM {view} ORDER BY ALL").fetchall()
            for view, names in columns.items()
        ]


def test_a_released_workspace_opens_reports_rebuilds_verifies_and_takes_new_work(stored):
    frozen = pd.read_csv(stored.root / "determinations" / "june" / "wacc.csv")
    events = [json.loads(line) for line in (stored.root / "archive" / "manifest.jsonl").read_text().splitlines()]
    columns, inputs = inputs_in(stored)

    def assert_whole():
        waccs = stored.column("SELECT vanilla_pct FROM determinations WHERE name = 'june' ORDER BY 1")
        assert waccs == approx(sorted(frozen["vanilla_pct"]))
        assert stored.column("SELECT vanilla_pct FROM frozen.wacc WHERE name = 'june' ORDER BY 1") == waccs
        assert stored.value("SELECT count(bond_id) FROM frozen.premium_days WHERE name = 'june'")
        digests = stored.column("SELECT DISTINCT ON (load_id) sha256 FROM loads ORDER BY load_id")
        assert digests == [event["sha256"] for event in events if event["event"] == "load"]
        assert stored.column("SELECT file_name FROM loads WHERE withdrawn_at IS NOT NULL") == ["mistake.csv"]
        assert inputs_in(stored, columns)[1] == inputs
        assert "june verifies" in stored("verify", "june").out
        approvers = [event["approved_by"] for event in events if event["event"] == "approval"]
        assert stored.column("SELECT approved_by FROM approvals") == approvers
        n_projections = sum(len(event.get("projections", ())) for event in events)
        assert stored.value("SELECT count(*) FROM outlook") == n_projections

    assert_whole()
    if (stored.root / "determinations" / "later").exists():  # under the later rules, which 0.1.0 lacked
        assert "later verifies" in stored("verify", "later").out
    for name in ("june.xlsx", "june.html"):
        stored("report", "--determination", "june", "--out", stored.root / name)
    stored("rebuild")
    stored.warehouse.unlink()
    assert "read again" not in stored("rebuild").err
    stored("determine", "again", "--as-at", "2026-06-01")
    stored("verify", "again", "--strict")
    assert_whole()


@pytest.mark.parametrize("path", sorted((ROOT / "tests/stored/packs").glob("*.zip")), ids=lambda path: path.stem)
def test_a_released_pack_verifies(path):
    assert "june verifies" in regwacc("verify", path).out
