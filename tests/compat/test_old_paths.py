"""A program written against a release keeps working."""

import pickle
import sys
from importlib import import_module

import pytest

from regwacc.compat.moved import MOVED
from regwacc.compat.renamed import RENAMED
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
WITH_MADE_UP_RENAMES = """
from regwacc.compat import moved, old_paths, renamed
renamed.RENAMED["model.gone.deeper.faults.Slip"] = "model.errors.RegwaccError"
renamed.RENAMED["model.errors.BadOption"] = "model.errors.OptionError"
moved.MOVED["model.earliest"] = "model.errors"
old_paths.install()

from regwacc.model import earliest, errors
from regwacc.model.gone.deeper import faults
from regwacc.model.gone.deeper.faults import *
assert Slip is faults.Slip is earliest.Slip is errors.RegwaccError
assert errors.BadOption is earliest.BadOption is errors.OptionError
faults.Slip = 7
assert errors.RegwaccError == 7
del faults.Slip
assert errors.RegwaccError is Slip and not hasattr(faults, "OptionError")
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
    assert import_module("regwacc.workspace.store.lock").LOCK_WAIT_SECONDS == 7
    assert all(dir(import_module(f"regwacc.{old}")) for old in MOVED)


def test_a_renamed_name_works_from_a_package_that_is_gone_and_from_an_earlier_path():
    done = in_new_process(sys.executable, "-c", WITH_MADE_UP_RENAMES)
    assert done.status == 0, done.err


def test_every_renamed_name_leads_to_its_new_name():
    def found(path):
        module, name = path.rsplit(".", 1)
        return getattr(import_module(f"regwacc.{module}"), name)

    assert not [old for old, new in RENAMED.items() if found(old) is not found(new)]
