"""Whole commands on real data, against the script that an analyst would write instead."""

import shutil
from collections.abc import Iterator
from pathlib import Path

from .timing import AS_AT, MONTHS_360, REGWACC, ROOT, Row, in_turn, on_a_copy, process, python

SCRIPT = ROOT / "benchmarks" / "analysts_script.py"
IMPORTS = "import duckdb, pandas, pydantic, typer"
MONTH = ["--as-at", AS_AT]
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


def _loaded(workspace: Path, *paths: Path) -> Path:
    process(*REGWACC, "init", workspace)
    process(*REGWACC, "-w", workspace, "load", *paths)
    return workspace


def _script(market: Path, n_months: int) -> list[object]:
    return [SCRIPT, market / "prices", market / "nz-2026" / "balance_sheets.csv", AS_AT, n_months]


def one_month(market: Path, scratch: Path) -> Iterator[Row]:
    real, eu = _loaded(scratch / "real", market / "prices", market / "nz-2026"), market / "eu-2026"
    bonds = _loaded(scratch / "bonds", eu / "bonds.csv", eu / "bond_yields.csv")
    frozen = shutil.copytree(real, scratch / "frozen")
    process(*REGWACC, "-w", frozen, "determine", "d", *MONTH)
    works = {
        "the analyst's script, one month": python(*_script(market, 1)),
        "importing the libraries that a refresh needs": python("-c", IMPORTS),
        "refresh --direct": on_a_copy(real, "refresh", *MONTH, "--direct"),
        "refresh --direct of eu-2026's 176 bonds": on_a_copy(
            bonds, "refresh", *MONTH, "-m", eu / "eu.toml", "--direct"
        ),
        "determine": on_a_copy(real, "determine", "d", *MONTH),
        "verify": on_a_copy(frozen, "verify", "d"),
        "outlook": on_a_copy(real, "outlook", "--as-at", "2026-09-01"),
        "betas": on_a_copy(real, "betas", *MONTH),
        "whatif, of a rate": on_a_copy(real, "whatif", *MONTH, "--adopt", "debt_premium_pct=1.6"),
        "whatif, of the betas": on_a_copy(real, "whatif", *MONTH, "--set", "beta.window_years=3"),
    }
    yield from in_turn(works, 3)
    quick = {
        'python -c "import duckdb"': python("-c", "import duckdb"),
        "query": on_a_copy(frozen, "query", "SELECT * FROM wacc WHERE is_main"),
        "wacc": on_a_copy(frozen, "wacc", *MONTH, "--risk-free", 4.64, "--debt-premium", 2),
        "--help": on_a_copy(frozen, "--help"),
    }
    yield from in_turn(quick, 3)


def backfill(market: Path, scratch: Path) -> Iterator[Row]:
    real = _loaded(scratch / "real", market / "prices", market / "nz-2026")
    (sampled := scratch / "sampled.toml").write_text(FIVE_SAMPLES)
    works = {
        "the analyst's script, 360 months": python(*_script(market, 360)),
        "backfill --direct": on_a_copy(real, "backfill", *MONTHS_360),
        "the same with five samples and a weighted period": on_a_copy(real, "backfill", *MONTHS_360, "-m", sampled),
    }
    yield from in_turn(works, 2)
