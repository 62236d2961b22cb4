"""Workspaces that are slow to make, made once for all the workers of a run."""

import os
import shutil

from filelock import FileLock

from .commands import Space
from .made_up import australian_curves


def made_once(tmp_path_factory, name, make):
    """The workspace that `make` leaves at the path it is given. Tests only read it, or copy it."""
    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / f"template-{name}"
    with FileLock(f"{folder}.lock"):
        if not (folder / "done").exists():
            shutil.rmtree(folder, ignore_errors=True)  # what a failed attempt left
            folder.mkdir()
            make(folder / "space")
            (folder / "done").touch()
    return Space(folder / "space")


DECISION = """extends = "au-aer-2022"
risk_free.fixed_at = 2015-01-01
[cost_of_debt]
curves = { au_bbb = 1 }
years = [3]
year_ends = "12-31"
first_year_end = 2013-12-31
"""


def annual_updates(blank, tmp_path_factory):
    """The determinations "first" and "second", a year apart, under a trailing cost of debt with 2013 entered as 4.5."""

    def make(root):
        space = blank.copy(root)
        space.write("decision.toml", DECISION)
        space.write("regwacc.toml", 'methodologies = ["decision.toml"]')
        space.load("curves.csv", australian_curves().to_csv(index=False))
        space.load(
            "years.csv", "as_at,parameter,subject,value,reason\n2013-12-31,year_cost_of_debt_pct,10,4.5,Made up\n"
        )
        space.api.determine("first", "2015-01-01", reason="A trial")
        space.api.determine("second", "2016-01-01", reason="A trial")

    return made_once(tmp_path_factory, "updates", make)
