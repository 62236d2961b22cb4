import argparse
import compileall
import os
import platform
import re
import tempfile
import time
from collections.abc import Callable, Iterable
from importlib import import_module
from pathlib import Path

from regwacc.reports.text.formatting import table_text

from . import commands, size, years
from .timing import ROOT, Row

# Those that work in this process come last, as a child process starts with its parent's memory.
TIMED: dict[str, Callable[[Path], Iterable[Row]]] = {
    "commands": lambda scratch: commands.one_month(arguments.market, scratch),
    "backfill": lambda scratch: commands.backfill(arguments.market, scratch),
    "files": size.many_files,
    "scale": size.scale,
    "years": years.measure,
    "yields": lambda _: import_module("benchmarks.bond_prices").measure(),
    "betas": lambda _: import_module("benchmarks.betas").measure(arguments.market),
}
PARTS, REAL = [*TIMED, "corruptions"], {"commands", "backfill", "betas"}

parser = argparse.ArgumentParser(description="Measure regwacc's speed, and how many faults go unwarned.")
parser.add_argument("parts", nargs="*", default=PARTS, help=f"any of {', '.join(PARTS)}")
parser.add_argument("--market", type=Path, default=ROOT.parent / "shared" / "market", help="the real data")
parser.add_argument("--firms", type=int, help="measure only a load and backfill of this many simulated firms")
arguments = parser.parse_args()
if unknown := sorted(set(arguments.parts) - set(PARTS)):
    parser.error(f"{unknown[0]} is not a part. Name any of {', '.join(PARTS)}.")
chosen = {name: part for name, part in TIMED.items() if name in arguments.parts}
if arguments.firms:
    chosen = {"firms": lambda scratch: size.many_firms(scratch, arguments.firms)}
if REAL & chosen.keys() and not arguments.market.is_dir():
    simulated = ", ".join(name for name in TIMED if name not in REAL)
    parser.error(f"{arguments.market} is absent. Give --market, or name only parts that are simulated: {simulated}.")

# As an installed package is. Otherwise, where Python may not write bytecode, each process would compile ours.
compileall.compile_dir(ROOT, rx=re.compile(r"/\.|/tests/"), quiet=2)
print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
for name, part in chosen.items():
    start = time.perf_counter()
    with tempfile.TemporaryDirectory() as folder:
        table = table_text(Row._fields, list(part(Path(folder))))
    print(f"\n{name}, measured in {time.perf_counter() - start:.0f} seconds\n{table}", flush=True)
if "corruptions" in arguments.parts and not arguments.firms:
    print(f"\n{import_module('benchmarks.corruptions').report(arguments.market)}")
