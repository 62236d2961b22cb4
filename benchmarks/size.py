"""Many simulated files, firms and bonds."""

import shutil
import subprocess
import sys
import sysconfig
import venv
from collections.abc import Iterator, Sequence
from pathlib import Path

from .timing import AS_AT, MONTHS_360, REGWACC, ROOT, Cost, Row, compared, in_turn, on_a_copy, process, python

FIRST_RELEASE = "8f3d19e"  # 0.1.0
READ_ALL = "import sys, pathlib, pandas\nfor path in pathlib.Path(sys.argv[1]).iterdir(): pandas.read_csv(path)"
GENERATE = """
import sys, datetime, pathlib
from regwacc.workspace.demo.building import write_files
from regwacc.workspace.demo.simulated_market import simulated_market
files = simulated_market(datetime.date.fromisoformat(sys.argv[2]), int(sys.argv[3]), 30, int(sys.argv[4]), 10)
write_files(pathlib.Path(sys.argv[1]), files)
"""


def _simulated(scratch: Path, n_firms: int, n_bonds: int) -> Path:
    """A folder with 30 years of prices and 10 of yields. Another process makes it, so that this one stays small."""
    process(sys.executable, "-c", GENERATE, files := scratch / f"simulated-{n_firms}", AS_AT, n_firms, n_bonds)
    return files


def many_files(scratch: Path) -> Iterator[Row]:
    prices = _simulated(scratch, 439, 2) / "simulated_prices"  # the index has a file too
    process(*REGWACC, "init", blank := scratch / "blank")
    works = {"pandas reading 440 price files": python("-c", READ_ALL, prices), "load": on_a_copy(blank, "load", prices)}
    yield from in_turn(works, 2)


def _first_release(folder: Path) -> list[object]:
    """The command for 0.1.0, in an environment of its own that borrows this one's libraries."""
    venv.create(folder, symlinks=True)
    packages = Path(sysconfig.get_path("purelib", "venv", {"base": folder}))
    source = f"git+{ROOT.as_uri()}@{FIRST_RELEASE}"
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", packages, source]
    subprocess.run(pip, check=True)
    (packages / "libraries.pth").write_text("\n".join(path for path in sys.path if path.endswith("site-packages")))
    return [folder / "bin" / "python", "-P", "-m", "regwacc.cli"]


def _load_and_backfill(files: Path, program: Sequence[object] = REGWACC) -> Cost:
    process(*program, "init", workspace := files.with_name("workspace"))
    costs = [process(*program, "-w", workspace, *command) for command in (["load", files], ["backfill", *MONTHS_360])]
    shutil.rmtree(workspace)
    seconds, cpu_seconds, peaks_gb = zip(*costs, strict=True)
    return Cost(sum(seconds), sum(cpu_seconds), max(peaks_gb))


def scale(scratch: Path) -> Iterator[Row]:
    usual = _load_and_backfill(_simulated(scratch, 80, 100))
    files = _simulated(scratch, 800, 1000)
    large, released = _load_and_backfill(files), _load_and_backfill(files, _first_release(scratch / "0.1.0"))
    yield compared("load and backfill, 80 firms and 100 bonds", usual, usual)
    yield compared("  800 firms and 1,000 bonds", large, usual)
    yield compared("release 0.1.0, 800 firms and 1,000 bonds", released, released)
    yield compared("  this release", large, released)


def many_firms(scratch: Path, n_firms: int) -> Iterator[Row]:
    cost = _load_and_backfill(_simulated(scratch, n_firms, 100))
    yield compared(f"load and backfill, {n_firms:,} firms and 100 bonds", cost, cost)
