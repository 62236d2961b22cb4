"""A monthly refresh after ten years of use, against the same refresh after one.

Each month, a file of yields and one of prices go into the inbox, stay there, and are refreshed.
"""

import sys
from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path

from .timing import AS_AT, Row, in_turn, on_a_copy, process

N_FIRMS, N_BONDS = 16, 30
LEAD_IN_YEARS = {"prices": 6, "bond_yields": 1}  # of history, on the first day of use
OVERLAP = {"prices": timedelta(days=7), "bond_yields": timedelta()}  # by which each file of prices links to the last


def use(folder: Path, n_years: int) -> None:
    """Make a workspace that has been refreshed every month, and has the last month's files waiting."""
    import pandas as pd  # not in the measuring process, whose memory its children would start with

    from regwacc.model.periods import add_years, month_starts
    from regwacc.workspace.creating import init
    from regwacc.workspace.demo.building import write_files
    from regwacc.workspace.demo.simulated_market import simulated_market
    from regwacc.workspace.runs.steps import refresh
    from regwacc.workspace.store.folder import Workspace

    files = dict(simulated_market(AS_AT, N_FIRMS, 16, N_BONDS, 11))
    shares = [files.pop(name).assign(symbol=Path(name).stem) for name in list(files) if "prices/" in name]
    series = {"prices": pd.concat(shares), "bond_yields": files.pop("simulated_bond_yields.csv")}
    init(folder)
    workspace, months = Workspace(folder), month_starts(add_years(AS_AT, -n_years), AS_AT)
    write_files(workspace.inbox, iter(files.items()))
    for previous, month in zip([None, *months], months, strict=False):
        for kind, rows in series.items():
            start = previous - OVERLAP[kind] if previous else add_years(month, -LEAD_IN_YEARS[kind])
            new = rows[rows["date"].between(str(start), str(month), "left")]
            write_files(workspace.inbox, iter([(f"simulated_{kind}_{month:%Y_%m}.csv", new)]))
        if month < AS_AT:
            refresh(workspace, month)


def measure(scratch: Path) -> Iterator[Row]:
    works = {}
    for n_years, name in ((1, "a monthly refresh after a year of use"), (10, "after ten years")):
        process(sys.executable, "-m", __name__, folder := scratch / f"used-{n_years}", n_years)
        works[name] = on_a_copy(folder, "refresh", "--as-at", AS_AT, "--direct")
    yield from in_turn(works, 3)


if __name__ == "__main__":
    use(Path(sys.argv[1]), int(sys.argv[2]))
