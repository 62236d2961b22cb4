"""Neither a fault of this machine nor a workspace's size is blamed on a pack or its sender."""

import errno
import shutil
import tempfile

import duckdb
import pytest

from regwacc import api
from regwacc.sql import database
from regwacc.workspace.packs import checking, limits
from support.commands import regwacc

FULL = OSError(errno.ENOSPC, "No space left on device")


def failing(error):
    def fail(*_, **__):
        raise error

    return fail


@pytest.fixture(scope="module")
def figures(determined_template, tmp_path_factory):
    path = tmp_path_factory.mktemp("blame") / "june.zip"
    determined_template.api.pack("june", path, figures_only=True)
    return path


@pytest.mark.parametrize(
    ("error", "cause"),
    [
        (FULL, "No space left"),
        (OSError(errno.EMFILE, "Too many open files"), "Too many open files"),
        (PermissionError(errno.EACCES, "Permission denied"), "Permission denied"),
        (MemoryError(), "out of memory"),
        (ImportError("DLL load failed"), "DLL load failed"),
    ],
)
def test_a_fault_of_this_machine_is_named_as_one(figures, monkeypatch, error, cause):
    monkeypatch.setattr(checking, "documents", failing(error))
    words = regwacc("verify", figures, status=1).words
    assert cause in words and "This machine" in words
    assert "sender" not in words and "intact? No" not in words


def test_a_pack_of_figures_needs_no_temporary_folder(figures, monkeypatch):
    monkeypatch.setattr(tempfile, "mkdtemp", failing(FULL))
    assert api.verify(figures).is_passed


@pytest.mark.parametrize("command", [["check"], ["verify", "june"]])
def test_a_full_disk_is_not_called_a_damaged_warehouse(determined, monkeypatch, command):
    monkeypatch.setattr(database, "_read_only", failing(duckdb.IOException("A client holds the lock")))
    monkeypatch.setattr(shutil, "copyfile", failing(FULL))
    words = determined(*command, status=1).words
    assert "No space left" in words and "is damaged" not in words and "intact? No" not in words


def test_a_workspace_past_a_limit_can_pack_and_says_how_to_verify(determined, tmp_path, monkeypatch):
    monkeypatch.setitem(limits.LIMITS, "comparators", 3)
    path = tmp_path / "june.zip"
    words = determined("pack", "june", "--figures-only", "--out", path).words
    assert "4 comparators" in words and "--no-limits" in words
    words = regwacc("verify", path, status=1).words
    assert "intact? Not checked" in words and "--no-limits" in words and "Ask the sender" not in words
    assert "june verifies" in regwacc("verify", path, "--no-limits").words
    assert api.verify(path, no_limits=True).is_passed


@pytest.mark.slow
def test_issuers_that_have_no_quotes_count_towards_no_limit(market, tmp_path):
    rows = "".join(f"U{n},Simulated unused {n},corporate,NZD,2031-06-15,2,A\n" for n in range(2500))
    market.load("unused.csv", "bond_id,issuer,kind,currency,maturity_date,coupons_per_year,rating\n" + rows)
    market.api.determine("wide", "2026-06-01", reason="The data is simulated")
    assert "--no-limits" not in market("pack", "wide", "--out", tmp_path / "wide.zip").words
    assert api.verify(tmp_path / "wide.zip").is_passed
