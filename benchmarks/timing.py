"""Timing functions and whole processes."""

import os
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from datetime import date
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[1]
REGWACC = [sys.executable, "-m", "regwacc.cli"]
AS_AT = date(2026, 6, 1)
MONTHS_360 = ["--from", "1996-07-01", "--to", AS_AT, "--direct"]


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    peak_gb: float


class Row(NamedTuple):
    work: str
    seconds: float
    ratio: str = ""
    cpu_ratio: str = ""
    peak_gb: str = ""


Work = Callable[[], Cost]


def ratio(value: float, yardstick: float) -> str:
    return f"{value / yardstick:.{2 if value >= yardstick / 10 else 3}f}"


def against(work: str, seconds: float, yardstick_seconds: float) -> Row:
    return Row(work, seconds, ratio(seconds, yardstick_seconds))


def compared(work: str, cost: Cost, yardstick: Cost) -> Row:
    ratios = ratio(cost.seconds, yardstick.seconds), ratio(cost.cpu_seconds, yardstick.cpu_seconds)
    return Row(work, cost.seconds, *ratios, f"{cost.peak_gb:.2f}")


def in_turn(works: dict[str, Work], repeats: int) -> Iterator[Row]:
    """The best run of each, against the first's. They take turns, so that a busy spell slows them all alike."""
    rounds = [[work() for work in works.values()] for _ in range(repeats)]
    best = [min(costs) for costs in zip(*rounds, strict=True)]
    for position, (name, cost) in enumerate(zip(works, best, strict=True)):
        yield compared(f"  {name}" if position else name, cost, best[0])


def on_a_copy(workspace: Path, *arguments: object) -> Work:
    """A command, each time on a fresh copy of the workspace."""

    def run() -> Cost:
        shutil.rmtree(copy := workspace.with_name("copy"), ignore_errors=True)
        return process(*REGWACC, "-w", shutil.copytree(workspace, copy), *arguments)

    return run


def python(*arguments: object) -> Work:
    return lambda: process(sys.executable, *arguments)


def best_of(repeats: int, function: Callable[[], object]) -> float:
    """The fastest run, since other work on the machine only ever adds time."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        function()
        times.append(time.perf_counter() - start)
    return min(times)


def process(*command: object) -> Cost:
    """Exit status 3, a run without a main WACC, still did all the work. Needs a POSIX system."""
    start = time.perf_counter()
    child = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode not in (0, 3):
        raise subprocess.CalledProcessError(child.returncode, child.args)
    peak_gb = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9
    return Cost(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, peak_gb)
