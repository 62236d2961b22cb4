"""Whole commands, each against its yardstick."""

import shutil
import sys
from collections.abc import Iterator
from datetime import date
from pathlib import Path

from .timing import REGWACC, Cost, Row, against, best_of, process

AS_AT = date(2026, 6, 1)
MONTHS_360 = ["--from", "1996-07-01", "--to", AS_AT, "--direct"]
READ_ALL = "import sys, pathlib, pandas\nfor path in pathlib.Path(sys.argv[1]).iterdir(): pandas.read_csv(path)"
GENERATE = """
import sys, datetime, pathlib
from regwacc.flows.demo import write_files
from regwacc.sources.simulated import simulated_market
files = simulated_market(datetime.date(2026, 6, 1), int(sys.argv[2]), 30, int(sys.argv[3]), 10)
write_files(pathlib.Path(sys.argv[1]), files)
"""


def _on_copies(source: Path, *arguments: object, repeats: int = 3) -> float:
    """The best time for a command, each time on a fresh copy of the workspace."""
    copy, times = source.with_name("copy"), []
    for _ in range(repeats):
        shutil.rmtree(copy, ignore_errors=True)
        times.append(process(*REGWACC, "-w", shutil.copytree(source, copy), *arguments).seconds)
    return min(times)


def measure(market: Path, scratch: Path) -> Iterator[Row]:
    workspace = scratch / "real"
    process(*REGWACC, "init", workspace)
    script = best_of(5, lambda: process(sys.executable, "-c", READ_ALL, market / "prices"))
    load = _on_copies(workspace, "load", market / "prices", repeats=5)
    yield Row("pandas script reading the 44 price files", script)
    yield against("  load", load, load / script, at_most=4)

    process(*REGWACC, "-w", workspace, "load", market / "prices", market / "nz-2026")
    refresh, backfill = (
        _on_copies(workspace, "refresh", "--as-at", AS_AT, "--direct"),
        _on_copies(workspace, "backfill", *MONTHS_360),
    )
    yield Row("refresh --direct, one month", refresh)
    yield against("  backfill --direct, 360 months", backfill, backfill / refresh, at_most=3)

    process(*REGWACC, "-w", workspace, "backfill", *MONTHS_360)
    bare = best_of(10, lambda: process(sys.executable, "-c", "import duckdb"))
    yield Row('python -c "import duckdb"', bare)
    for arguments, target in (
        (["query", "SELECT * FROM wacc WHERE is_main"], 3),
        (["wacc", "--as-at", "2010-09-01", "--risk-free", "4.64", "--debt-premium", "2"], None),
        (["--help"], None),
    ):
        seconds = best_of(10, lambda arguments=arguments: process(*REGWACC, "-w", workspace, *arguments))
        yield against(f"  {arguments[0]}", seconds, seconds / bare, at_most=target)


def at_size(scratch: Path, n_firms: int, n_bonds: int) -> Cost:
    """Load simulated firms over 30 years and bonds over 10, then backfill 360 months."""
    files, workspace = scratch / "simulated", scratch / "scale"
    process(sys.executable, "-c", GENERATE, files, n_firms, n_bonds)
    process(*REGWACC, "init", workspace)
    costs = [process(*REGWACC, "-w", workspace, *command) for command in (["load", files], ["backfill", *MONTHS_360])]
    for folder in (files, workspace):
        shutil.rmtree(folder)
    return Cost(sum(cost.seconds for cost in costs), max(cost.peak_gb for cost in costs))


def scale(scratch: Path) -> Iterator[Row]:
    usual, large = at_size(scratch, 80, 100), at_size(scratch, 800, 1000)
    yield Row(f"load and backfill, 80 firms and 100 bonds ({usual.peak_gb:.2f} GB)", usual.seconds)
    yield against("  ten times that size", large.seconds, large.seconds / usual.seconds, at_most=12)
    yield against("  its peak memory, in GB", large.seconds, large.peak_gb, at_most=2)
