"""How many corruptions of clean inputs move a WACC without a new warning."""

import argparse
import zlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from regwacc.model.frames import Inputs, Results, conform, records
from regwacc.model.kinds import KINDS
from regwacc.model.methodology import Methodology
from regwacc.reports.text.formatting import table_text
from regwacc.sources.read import read
from regwacc.sources.settings.methodologies import DEFAULT, load_methodology
from regwacc.transforms.audit.wacc_effects import unrounded_rates
from regwacc.transforms.calculation import calculate
from regwacc.transforms.estimate import result_tables
from regwacc.transforms.wacc.table import wacc_rows
from regwacc.workspace.demo.simulated_market import simulated_market

from .held_out_operators import HELD_OUT
from .operators import OPERATORS, Operator, Trial

MARKET = Path(__file__).parents[2] / "shared" / "market"
MOVED_BP = 10
N_FIRMS = 6  # few, so that one firm carries weight


class Market(NamedTuple):
    name: str
    side: str  # rates or shares
    inputs: Inputs
    methodology: Methodology
    as_at: date


class Estimate(NamedTuple):
    results: Results
    waccs_pct: dict[tuple, float]  # before rounding
    warnings: set[tuple[str, str]]  # each one's check and subject


class Outcome(NamedTuple):
    operator: str
    market: str
    seed: int
    subject: str
    moved_bp: float  # infinite if a WACC is lost
    new_warnings: str

    @property
    def has_moved(self) -> bool:
        return self.moved_bp > MOVED_BP

    @property
    def is_silent(self) -> bool:
        return self.has_moved and not self.new_warnings


def _market(name: str, side: str, files: Iterable[tuple[str, bytes]], as_at: date, method: str = DEFAULT) -> Market:
    """A market of shares has its rates judged, and only those firms and years that it needs."""
    parts: dict[str, list[pd.DataFrame]] = {}
    for file_name, data in files:
        for kind, frame in read(data, file_name).tables.items():
            parts.setdefault(kind, []).append(conform(kind, frame.assign(load_id=1)))
    frames = {k: pd.concat(own).sort_values(list(KINDS[k].key), ignore_index=True) for k, own in parts.items()}
    if side == "rates":
        frames = {kind: frames[kind] for kind in ("bonds", "bond_yields")}
    else:
        firms = frames["comparators"][frames["comparators"]["symbol"].isin(frames["prices"]["symbol"])]
        prices, sheets = frames["prices"], frames["balance_sheets"]
        rates = {"parameter": ["risk_free_pct", "debt_premium_pct"], "value": [4, 1.5]}
        frames = {
            "comparators": firms,
            "prices": prices[prices["date"].dt.year >= as_at.year - 7].reset_index(drop=True),
            "balance_sheets": sheets[sheets["symbol"].isin(firms["symbol"])],
            "judgements": conform("judgements", pd.DataFrame(rates).assign(as_at=as_at, subject="5", reason="A trial")),
        }
    methodology = load_methodology(method, overrides=["terms=[5]"] if side == "shares" else [])
    return Market(name, side, Inputs(**frames), methodology, as_at)


def _files(paths: Iterable[Path]) -> list[tuple[str, bytes]]:
    return [(path.name, path.read_bytes()) for path in sorted(paths)]


def clean_markets(real: Path) -> Iterator[Market]:
    """The demo's, and whichever of the others are present."""
    as_at = date(2026, 6, 1)
    simulated = simulated_market(as_at, N_FIRMS, price_years=6, yield_years=1)
    demo = [(Path(name).name, frame.to_csv(index=False).encode()) for name, frame in simulated]
    yield _market("demo bonds", "rates", demo, as_at)
    yield _market("demo shares", "shares", demo, as_at)
    if (base := real.parent / "slips" / "base").is_dir():
        yield _market("base bonds", "rates", _files(base.glob("bonds/*.csv")), date(2015, 9, 1))
        yield _market("base shares", "shares", _files(base.glob("shares/*.csv")), date(2015, 9, 1))
    if real.is_dir():
        yield _market("eu-2026", "rates", _files(real.glob("eu-2026/*.csv")), as_at, str(real / "eu-2026" / "eu.toml"))
        lists = [real / "nz-2026" / name for name in ("comparators.csv", "balance_sheets.csv")]
        symbols = [*pd.read_csv(lists[1])["symbol"].unique()[:N_FIRMS], "GSPC"]
        yield _market("US shares", "shares", _files([*lists, *(real / "prices" / f"{s}.csv" for s in symbols)]), as_at)


def estimated(market: Market, inputs: Inputs, is_brief: bool = True) -> Estimate:
    """As `estimate` does, but keeping the workings, which have the rates before rounding."""
    calculation = calculate(inputs, market.methodology, [market.as_at])
    results = result_tables(calculation, is_brief)
    unrounded, waccs_pct = market.methodology.model_copy(update={"equity_beta_round_to": 0}), {}
    for term in unrounded.terms:
        if rates := unrounded_rates(calculation.rates[market.as_at], term):
            for row in wacc_rows(unrounded, market.as_at, term, rates, calculation.samples.get(market.as_at)):
                if row["is_price_path"] and row["service"] == unrounded.main_service:
                    waccs_pct[term, row["basis"]] = row[f"{unrounded.main_measure}_pct"]
    warnings = {(one.check_name, one.subject) for one in records(results["findings"]) if one.severity != "info"}
    return Estimate(results, waccs_pct, warnings)


def trials(
    operators: Sequence[tuple[str, Operator]], markets: Sequence[tuple[Market, Estimate]], n_seeds: int
) -> Iterator[Outcome]:
    for side, operator in operators:
        name = operator.__name__
        for market, clean in (pair for pair in markets if pair[0].side == side):
            for seed in range(n_seeds):
                random = np.random.default_rng([seed, zlib.crc32(f"{name} {market.name}".encode())])
                trial = Trial(market.inputs, clean.results, market.as_at, random)
                after = estimated(market, replace(market.inputs, **operator(trial)))
                moved_pct = max(abs(after.waccs_pct.get(key, np.inf) - was) for key, was in clean.waccs_pct.items())
                new = ", ".join(sorted({check for check, _ in after.warnings - clean.warnings}))
                yield Outcome(name, market.name, seed, trial.subject, round(100 * moved_pct, 1), new)


def _by_operator(title: str, outcomes: Sequence[Outcome]) -> str:
    groups = {one.operator: [other for other in outcomes if other.operator == one.operator] for one in outcomes}
    rows = []
    for name, own in (groups | {"all": outcomes}).items():
        n_moved, n_silent = sum(one.has_moved for one in own), sum(one.is_silent for one in own)
        rows.append([name, len(own), n_moved, n_silent, f"{n_silent / n_moved:.0%}" if n_moved else ""])
    return table_text([title, "trials", f"over {MOVED_BP} bp", "silent", "share"], rows)


def _noise(market: Market, clean: Estimate) -> list[object]:
    findings = records(
        clean.results["findings"].query("severity != 'info' and bears_on in ['main_wacc', 'other_terms']")
    )
    return [market.name, len(findings), ", ".join(sorted({one.check_name for one in findings}))]


def report(real: Path = MARKET, n_seeds: int = 3, names: Sequence[str] = (), has_trials: bool = False) -> str:
    """The silent share by operator, for those whose names contain any of `names`; and each clean market's warnings."""
    markets = [(market, estimated(market, market.inputs, is_brief=False)) for market in clean_markets(real)]
    tables = []
    for title, listed in (("operator", OPERATORS), ("held-out operator", HELD_OUT)):
        chosen = [one for one in listed if not names or any(name in one[1].__name__ for name in names)]
        if outcomes := list(trials(chosen, markets, n_seeds)):
            tables += [table_text(Outcome._fields, outcomes)] if has_trials else []
            tables.append(_by_operator(title, outcomes))
    noise = [_noise(*pair) for pair in markets]
    return "\n\n".join([*tables, table_text(["clean market", "warnings on prescribed WACCs", "checks"], noise)])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("operators", nargs="*", help="only those whose names contain one of these")
    parser.add_argument("--seeds", type=int, default=3, help="trials of each operator on each market")
    parser.add_argument("--market", type=Path, default=MARKET, help="the real data")
    parser.add_argument("--trials", action="store_true", help="also list every trial")
    given = parser.parse_args()
    for wanted in given.operators:
        if not any(wanted in operator.__name__ for _, operator in OPERATORS + HELD_OUT):
            parser.error(f'No operator has "{wanted}" in its name. See benchmarks/*operators.py.')
    print(report(given.market, given.seeds, given.operators, given.trials))
