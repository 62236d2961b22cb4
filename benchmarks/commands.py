"""Whole commands, each against its yardstick."""

import compileall
import re
import shutil
import sys
from collections.abc import Callable, Iterator
from datetime import date
from pathlib import Path

from .timing import REGWACC, Cost, Row, against, process

ROOT = Path(__file__).parents[1]
SCRIPT = ROOT / "benchmarks" / "analysts_script.py"
IMPORTS = "import duckdb, pandas, pydantic, statsmodels.regression.linear_model, typer"
AS_AT = date(2026, 6, 1)
MONTHS_360 = ["--from", "1996-07-01", "--to", AS_AT, "--direct"]
READ_ALL = "import sys, pathlib, pandas\nfor path in pathlib.Path(sys.argv[1]).iterdir(): pandas.read_csv(path)"
FIVE_SAMPLES = """
name = "sampled"
extends = "nz-im-2010"
beta = { sample = "large", period_weights = [{ first = 2020-02-15, last = 2020-06-30, weight = 0.2 }] }

[samples]
gas = { sectors = ["gas"] }
electricity = { sectors = ["electricity"] }
large = { min_market_cap = 1e9 }
large_gas = { sectors = ["gas"], min_market_cap = 1e9 }
american = { countries = ["US"], exclude = ["OKE"] }
"""
GENERATE = """
import sys, datetime, pathlib
from regwacc.workspace.demo.building import write_files
from regwacc.workspace.demo.simulated_market import simulated_market
files = simulated_market(datetime.date(2026, 6, 1), int(sys.argv[2]), 30, int(sys.argv[3]), 10)
write_files(pathlib.Path(sys.argv[1]), files)
"""


def _on_a_copy(source: Path, *arguments: object) -> Callable[[], float]:
    """A command's time, on a fresh copy of the workspace."""

    def run() -> float:
        shutil.rmtree(copy := source.with_name("copy"), ignore_errors=True)
        return process(*REGWACC, "-w", shutil.copytree(source, copy), *arguments).seconds

    return run


def _python(*arguments: object) -> Callable[[], float]:
    return lambda: process(sys.executable, *arguments).seconds


def _in_turn(
    name: str, yardstick: Callable[[], float], works: dict[str, tuple[Callable[[], float], float | None]], repeats: int
) -> Iterator[Row]:
    """The best time of each, with its target. They take turns, so that a busy spell slows them all alike."""
    rounds = [[run() for run in (yardstick, *(work for work, _ in works.values()))] for _ in range(repeats)]
    base, *times = map(min, zip(*rounds, strict=True))
    yield Row(name, base)
    for (label, (_, target)), seconds in zip(works.items(), times, strict=True):
        yield against(f"  {label}", seconds, seconds / base, at_most=target)


def measure(market: Path, scratch: Path) -> Iterator[Row]:
    # As an installed package is. Otherwise, where Python may not write bytecode, each process would compile ours.
    compileall.compile_dir(ROOT, rx=re.compile(r"/\.|/tests/"), quiet=2)
    blank, real, bonds, frozen = (scratch / name for name in ("blank", "real", "bonds", "frozen"))
    prices, sheets, month = market / "prices", market / "nz-2026/balance_sheets.csv", ["--as-at", AS_AT]
    process(*REGWACC, "init", blank)
    process(*REGWACC, "-w", shutil.copytree(blank, real), "load", prices, market / "nz-2026")
    process(*REGWACC, "-w", shutil.copytree(real, frozen), "determine", "d", *month)
    eu, eu_method = market / "eu-2026", ["-m", market / "eu-2026/eu.toml"]
    process(*REGWACC, "-w", shutil.copytree(blank, bonds), "load", eu / "bonds.csv", eu / "bond_yields.csv")

    load = {"load": (_on_a_copy(blank, "load", prices), 2)}
    yield from _in_turn("pandas reading the 44 price files", _python("-c", READ_ALL, prices), load, 5)
    one_month = {
        "importing the libraries that a refresh needs": (_python("-c", IMPORTS), None),
        "refresh --direct": (_on_a_copy(real, "refresh", *month, "--direct"), 0.7),
        "whatif, of a rate": (_on_a_copy(real, "whatif", *month, "--adopt", "debt_premium_pct=1.6"), 0.5),
        "whatif, of the betas": (_on_a_copy(real, "whatif", *month, "--set", "beta.window_years=3"), 0.5),
        "determine": (_on_a_copy(real, "determine", "d", *month), 1.2),
        "verify": (_on_a_copy(frozen, "verify", "d"), 1.2),
        "refresh --direct of eu-2026's 176 bonds": (_on_a_copy(bonds, "refresh", *month, *eu_method, "--direct"), None),
    }
    yield from _in_turn("the analyst's script, one month", _python(SCRIPT, prices, sheets, AS_AT, 1), one_month, 5)
    backfill = {"backfill --direct": (_on_a_copy(real, "backfill", *MONTHS_360), 0.05)}
    yield from _in_turn("the analyst's script, 360 months", _python(SCRIPT, prices, sheets, AS_AT, 360), backfill, 1)
    (sampled := scratch / "sampled.toml").write_text(FIVE_SAMPLES)
    with_samples = {
        "with five samples and a weighted period": (_on_a_copy(real, "backfill", *MONTHS_360, "-m", sampled), 1.2)
    }
    yield from _in_turn("backfill --direct, 360 months", _on_a_copy(real, "backfill", *MONTHS_360), with_samples, 5)
    quick = {
        "query": (_on_a_copy(frozen, "query", "SELECT * FROM wacc WHERE is_main"), 3),
        "wacc": (_on_a_copy(blank, "wacc", *month, "--risk-free", 4.64, "--debt-premium", 2), None),
        "--help": (_on_a_copy(blank, "--help"), None),
    }
    yield from _in_turn('python -c "import duckdb"', _python("-c", "import duckdb"), quick, 5)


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
    yield against("  ten times that size", large.seconds, large.seconds / usual.seconds, at_most=10)
    yield against("  its peak memory, in GB", large.seconds, large.peak_gb, at_most=2)
