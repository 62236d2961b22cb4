"""Findings about yields that were used as loaded, but that a person should look at."""

from collections.abc import Collection, Sequence
from datetime import date

import numpy as np

from ...model.findings import Finding, finding
from ...model.frames import Inputs, between, days, floats, listing
from ...model.judgements import QuoteKey
from ...model.methodology import Methodology
from ...model.periods import Window, averaging_window, risk_free_date
from ..bonds.bad_quotes import NOISE, neighbours
from ..bonds.market import Market
from ..bonds.priced_yields import bond_quotes
from ..bonds.quotes import ScreenedQuotes
from ..bonds.yields import Panel

REPEAT_DAYS = 10
JUMP_PCT = 0.5
TWIN_GAP_PCT = 0.15  # more than coupons or a green label explain


def quote_findings(
    panel: Panel, window: Window, as_at: date, jump_pct: float = JUMP_PCT, kept: Collection[QuoteKey] = ()
) -> list[Finding]:
    """Yields that stand still or jump within the window, and quotes dated on public holidays."""
    panel = panel.single_bonds
    if panel.basis == "monthly_curve" or len(panel.days) < 2:
        return []
    findings = []
    is_quoted = np.isfinite(panel.quoted_pct)
    moves = (panel.quoted_pct - neighbours(panel.quoted_pct)[0])[1:]
    repeats = np.cumsum(moves == 0, axis=0)
    run = repeats - np.maximum.accumulate(np.where(np.abs(moves) > 0, repeats, 0), axis=0) + 1
    for column in np.flatnonzero(run.max(axis=0) >= REPEAT_DAYS):
        name, row = panel.names[column], run[:, column].argmax()
        findings.append(finding(as_at, "yield_repeated", name, n_days=run[row, column], day=panel.days[row + 1]))
    if kept:  # an analyst has looked at those
        unjudged = panel.quoted_pct.copy()
        for row, column, _ in panel.cells(kept):
            unjudged[row, column] = np.nan
        moves = (unjudged - neighbours(unjudged)[0])[1:]
    for column in np.flatnonzero((np.abs(moves) > jump_pct + NOISE).any(axis=0)):
        name, row = panel.names[column], np.nanargmax(np.abs(moves[:, column]))
        findings.append(finding(as_at, "yield_jump", name, move=moves[row, column], day=panel.days[row + 1]))
    closed = panel.days[is_quoted.any(axis=1) & ~np.isin(panel.days, window.business_days)]
    if len(closed):
        findings.append(finding(as_at, "yield_on_holiday", "yields", days=listing(closed)))
    return findings


def screened_quote_findings(market: Market, quotes: ScreenedQuotes, panel: Panel, window: Window) -> list[Finding]:
    """`quote_findings` for one of a date's screened panels, with its spike limit and its kept quotes."""
    kept = [key for key, reason in quotes.judged.items() if reason is None]
    return quote_findings(panel, window, quotes.as_at, market.methodology.quotes.spike_pct, kept)


def jumps_into_window(
    lead_in: Panel, panel: Panel, as_at: date, jump_pct: float, judged: Collection[QuoteKey]
) -> list[Finding]:
    """A jump from the week before the window, which would otherwise hide a whole month on another level."""
    if panel.basis not in ("bonds", "daily_curve") or not (len(lead_in.names) and len(panel.names)):
        return []
    last_rows = len(lead_in.days) - 1 - np.isfinite(lead_in.quoted_pct[::-1]).argmax(axis=0)
    last = dict(zip(lead_in.names, lead_in.quoted_pct[last_rows, np.arange(len(last_rows))].tolist(), strict=True))
    rows = np.isfinite(panel.quoted_pct).argmax(axis=0)
    moves = panel.quoted_pct[rows, np.arange(len(rows))] - floats([last.get(name, np.nan) for name in panel.names])
    findings = []
    for column in np.flatnonzero(np.abs(moves) > jump_pct + NOISE):
        name, day = panel.names[column], panel.days[rows[column]].item()
        if (name.casefold(), day) not in judged:
            findings.append(finding(as_at, "yield_jump", name, move=moves[column], day=day))
    return findings


def register_findings(inputs: Inputs, methodology: Methodology, dates: Sequence[date]) -> list[Finding]:
    """Yields in the window that are dated on a weekend."""
    quotes, curves = bond_quotes(inputs, methodology).yields, inputs.curve_yields
    daily = curves[(curves["curve"] == methodology.risk_free.curve) & ~curves["is_month_average"].fillna(False)]
    quote_days = np.union1d(days(quotes["date"].unique()), days(daily["date"].unique()))
    weekends, findings = quote_days[~np.is_busday(quote_days)], []
    for as_at in dates:
        window = averaging_window(risk_free_date(methodology, as_at), methodology.risk_free, methodology.calendar)
        if len(unused := weekends[slice(*between(weekends, window.start, window.end))]):
            findings.append(finding(as_at, "yield_on_weekend", "yields", days=listing(unused)))
    return findings


def government_findings(panel: Panel, used: set[int], assumed: dict[str, date], as_at: date) -> list[Finding]:
    """Doubts about the government bonds that an interpolation used."""
    findings, singles = [], panel.single_bonds
    for column in sorted(used):
        twins = singles.positions == panel.positions[column]
        for name in (name for name in singles.names[twins] if name in assumed):
            findings.append(finding(as_at, "maturity_assumed", name, day=assumed[name]))
        if twins.sum() > 1:
            gap = np.nanmedian(np.fmax.reduce(singles.yield_pct[:, twins] - panel.yield_pct[:, [column]], axis=1)) * 2
            apart = f". They lie {gap:.2f} points apart" if gap > TWIN_GAP_PCT else ""
            facts = {
                "bonds": listing(singles.names[twins]),
                "treatment": f"so they count as one at their mean yield{apart}",
            }
            doubt = finding(as_at, "maturity_shared", panel.names[column], None if apart else "info", **facts)
            findings.append(doubt._replace(bond_ids=panel.members(column)))
    return findings
