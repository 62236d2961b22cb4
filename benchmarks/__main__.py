import argparse
import os
import platform
import tempfile
from importlib import import_module
from pathlib import Path

from regwacc.reports.text.formatting import table_text

from . import commands
from .timing import Row, against

parser = argparse.ArgumentParser(description="Measure regwacc against its targets for speed and for silent faults.")
PARTS = ["betas", "commands", "scale", "yields", "corruptions"]
parser.add_argument("parts", nargs="*", default=PARTS, help=f"any of {', '.join(PARTS)}")
parser.add_argument(
    "--market", type=Path, default=Path(__file__).parents[2] / "shared" / "market", help="the real data"
)
parser.add_argument("--firms", type=int, help="measure only a load and backfill of this many simulated firms")
arguments = parser.parse_args()

rows: list[Row] = []
with tempfile.TemporaryDirectory() as scratch:
    if arguments.firms:
        cost = commands.at_size(Path(scratch), arguments.firms, 100)
        work = f"load and backfill, {arguments.firms} firms and 100 bonds: peak memory in GB"
        rows.append(against(work, cost.seconds, cost.peak_gb, at_most=2))
    else:
        if {"betas", "commands"} & set(arguments.parts) and not arguments.market.is_dir():
            parser.error(
                f"{arguments.market} is absent. Give --market, or measure only scale and yields, which are simulated."
            )
        parts = {
            "commands": lambda: commands.measure(arguments.market, Path(scratch)),
            "scale": lambda: commands.scale(Path(scratch)),
            "yields": lambda: import_module("benchmarks.bond_prices").measure(),
            "betas": lambda: import_module("benchmarks.betas").measure(
                arguments.market
            ),  # last, as a child process starts with its parent's memory
        }
        rows = [row for name, part in parts.items() if name in arguments.parts for row in part()]
print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
if rows:
    print(table_text(Row._fields, rows))
if "corruptions" in arguments.parts and not arguments.firms:
    print(f"\n{import_module('benchmarks.corruptions').report(arguments.market)}")
