"""Values that lie within every fixed limit, but far from their peers or from their own history."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from statistics import median
from typing import Any

import numpy as np
import pandas as pd

from ...model.findings import Finding, finding
from ...model.frames import between, days, floats, records
from ...model.methodology import Beta
from ..bonds.market import Market
from ..bonds.quotes import ScreenedQuotes
from ..bonds.yields import Panel
from ..equity.firms import window_starts

# How far beyond the nearest of all the others counts as far.
FAR_PREMIUM_PCT = 0.75
FAR_LEVERAGE_PCT = 20
FAR_ASSET_BETA = 0.3
FAR_FACTOR = 20  # for a market value
# How far from a firm's other years.
JUMP_LEVERAGE = 0.25
JUMP_FACTOR = 8


def outliers(values: dict[str, float], far: float) -> Iterator[tuple[str, float, float, float]]:
    """The few that a wide gap parts from the rest, each with its value and the range of the rest."""
    ordered = sorted(values, key=values.__getitem__)
    sizes = floats([values[name] for name in ordered])
    edges = [0, *(np.flatnonzero(np.diff(sizes) > far) + 1), len(sizes)]
    start, stop = max(zip(edges, edges[1:], strict=False), key=lambda group: group[1] - group[0])
    if stop - start > max(len(sizes) / 2, 1):
        yield from (
            (name, values[name], float(sizes[start]), float(sizes[stop - 1]))
            for name in ordered[:start] + ordered[stop:]
        )


def quote_outliers(market: Market, quotes: ScreenedQuotes) -> list[Finding]:
    """Bonds whose yields are copies of each other."""
    government = quotes.governments[0].single_bonds
    return _identical([government, quotes.corporate], quotes.as_at)


def _identical(panels: list[Panel], as_at: date) -> list[Finding]:
    alike = defaultdict(dict)
    for panel in panels:
        for name, position, quotes in zip(panel.names, panel.positions, panel.quoted_pct.T, strict=True):
            if len(set(quoted := quotes[np.isfinite(quotes)].tolist())) >= 10:
                alike[tuple(quoted)][position] = name
    groups = [tuple(names.values()) for names in alike.values() if len(names) > 1]
    return [
        finding(as_at, "yields_identical", " + ".join(names), bonds=" and ".join(names))._replace(bond_ids=names)
        for names in groups
    ]


def firm_doubts(betas: pd.DataFrame, sheets: pd.DataFrame, settings: Beta, dates: Sequence[date]) -> list[Finding]:
    """`sheets` has each comparator's year ends."""
    used = betas[betas["asset_beta"].notna() & betas["frequency"].isin(settings.estimate_from)]
    firms = used.groupby(["as_at", "symbol"], as_index=False)[
        ["asset_beta", "leverage_pct", "equity_beta", "r_squared"]
    ].mean()
    samples, histories = defaultdict(list), defaultdict(list)
    for firm in records(firms):
        samples[firm.as_at].append(firm)
    for sheet in records(sheets):
        histories[sheet.symbol].append(sheet)
    spans = {
        symbol: between(days([s.date for s in own]), window_starts(dates, settings), dates)
        for symbol, own in histories.items()
    }
    findings, jumps = [], {}
    for position, as_at in enumerate(dates):
        sample, values = samples[as_at], {}
        for check, column, far in (
            ("beta_outlier", "asset_beta", FAR_ASSET_BETA),
            ("leverage_outlier", "leverage_pct", FAR_LEVERAGE_PCT),
        ):
            for symbol, value, low, high in outliers({firm.symbol: getattr(firm, column) for firm in sample}, far):
                findings.append(finding(as_at, check, symbol, value=value, low=low, high=high))
        for symbol in (firm.symbol for firm in sample):
            first, stop = (edges[position] for edges in spans[symbol])
            if (key := (symbol, first, stop)) not in jumps:
                jumps[key] = _against_own_years(histories[symbol][first:stop])
            findings += [finding(as_at, "balance_sheet_jump", symbol, **facts) for facts in jumps[key]]
            if stop > first and (latest := histories[symbol][stop - 1].market_cap):
                values[symbol] = np.log(latest)
        for symbol, *logs in outliers(values, np.log(FAR_FACTOR)):
            findings.append(
                finding(
                    as_at,
                    "market_value_outlier",
                    symbol,
                    **dict(zip(("value", "low", "high"), np.exp(logs), strict=True)),
                )
            )
        findings += _copies(sample)
    return findings


def _against_own_years(window: list[Any]) -> list[dict[str, Any]]:
    for sheet in window if len(window) > 2 else ():
        for what, column, scale in (("leverage (%)", "leverage", 100), ("market value", "market_cap", 1)):
            value, others = (
                getattr(sheet, column),
                [v for s in window if s is not sheet and (v := getattr(s, column)) is not None],
            )
            if value is None or len(others) < 2:
                continue
            usual = median(others)
            if (
                abs(value - usual) > JUMP_LEVERAGE
                if column == "leverage"
                else not usual / JUMP_FACTOR < value < usual * JUMP_FACTOR
            ):
                return [{"what": what, "value": value * scale, "day": sheet.date, "usual": usual * scale}]
    return []


def _copies(sample: list[Any]) -> Iterator[Finding]:
    first: dict[tuple[float, float], str] = {(1.0, 1.0): "its index"}
    for firm in sample:
        if (
            other := first.setdefault((round(firm.equity_beta, 7), round(firm.r_squared or 0, 7)), firm.symbol)
        ) != firm.symbol:
            yield finding(firm.as_at, "prices_identical", firm.symbol, other=other)
