"""What users stored with a release opens whole. Each zip in stored/ is a small simulated workspace, never remade."""

import json
import shutil

import pandas as pd
import pytest
from pytest import approx

from support.commands import ROOT, Space


@pytest.fixture(params=sorted((ROOT / "tests" / "stored").glob("*.zip")), ids=lambda path: path.stem)
def stored(request, tmp_path):
    shutil.unpack_archive(request.param, tmp_path)
    return Space(tmp_path)


def test_a_released_workspace_opens_verifies_and_takes_new_work(stored):
    frozen = pd.read_csv(stored.root / "determinations" / "june" / "wacc.csv")
    events = [json.loads(line) for line in (stored.root / "archive" / "manifest.jsonl").read_text().splitlines()]

    def assert_whole():
        waccs = stored.column("SELECT vanilla_pct FROM determinations WHERE name = 'june' ORDER BY 1")
        assert waccs == approx(sorted(frozen["vanilla_pct"]))
        digests = stored.column("SELECT DISTINCT ON (load_id) sha256 FROM loads ORDER BY load_id")
        assert digests == [event["sha256"] for event in events if event["event"] == "load"]
        assert stored.column("SELECT file_name FROM loads WHERE withdrawn_at IS NOT NULL") == ["mistake.csv"]

    assert_whole()
    assert "june verifies" in stored("verify", "june").out
    assert "No figure moved" in stored.refresh("2026-06-01").out
    stored("report", "--determination", "june", "--out", stored.root / "june.xlsx")
    stored("rebuild")
    assert_whole()
