"""A program written against a release keeps working."""

import pickle
import sys
from importlib import import_module

import pytest

from regwacc.compat.moved import MOVED
from regwacc.model.errors import RegwaccError
from support.commands import in_new_process
from support.made_up import RATES

OLD_PROGRAM = """
import sys
from datetime import date
from prefect.flows import load_flow_from_entrypoint
from regwacc.flows import loading, steps
from regwacc.flows.workspace import Workspace
from regwacc.reports.text import *
from regwacc.sources.options import ReadOptions
from regwacc.transforms.wacc import wacc
from regwacc.transforms.wacc_table import parameters_of
import regwacc.transforms.frames

place = Workspace(sys.argv[1])
loading.load(place, [place.root / "rates.csv"], ReadOptions())
[row] = regwacc.transforms.frames.records(steps.refresh(place, date(2015, 9, 1)).runs[0].main_waccs)
print(fixed(wacc(parameters_of(row), "vanilla").mid_pct, 4))
print(*(load_flow_from_entrypoint(f"regwacc.flows.prefect_flows.{name}").name for name in ("refresh", "backfill")))
"""


@pytest.mark.slow
def test_an_old_program_and_its_prefect_entry_points_run(space):
    space.write("rates.csv", RATES)
    done = in_new_process(sys.executable, "-c", OLD_PROGRAM, space.root)
    vanilla = (4 + 2 + 0.35) * 0.44 + (4 * 0.72 + 0.61 * 7) * 0.56
    assert done.out.split() == [f"{vanilla:.4f}", "regwacc-refresh", "regwacc-backfill"], done.err


def test_an_old_path_gives_the_same_objects_and_passes_on_what_is_set(monkeypatch):
    assert pickle.loads(b"cregwacc.transforms.errors\nRegwaccError\n.") is RegwaccError
    monkeypatch.setattr("regwacc.flows.publishing.LOCK_WAIT_SECONDS", 7)
    assert import_module("regwacc.workspace.publishing").LOCK_WAIT_SECONDS == 7
    assert all(dir(import_module(f"regwacc.{old}")) for old in MOVED)
