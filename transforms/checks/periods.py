"""Doubts about the beta windows that are only compared. No WACC rests on them, so each kind is summed up once."""

from collections.abc import Iterator
from datetime import date

import pandas as pd

from ...model.findings import Finding, check_of, finding
from ...model.frames import listing, records
from ...model.methodology import Beta
from ..equity.beta_windows import Window
from ..equity.betas import BetaWorking
from ..equity.period_betas import shown_years_before
from .firms import firm_findings


def period_findings(as_at: date, compared: BetaWorking | None, periods: pd.DataFrame, settings: Beta) -> list[Finding]:
    windows = [Window(as_at, n) for n in shown_years_before(settings) if n not in settings.estimate_years_before]
    if periods.empty or not windows:  # with no sample at all, the want of one has its own finding
        return []
    return list(_summaries(windows, periods, _doubts_about_used(compared) if compared else [], settings))


def _doubts_about_used(working: BetaWorking) -> list[Finding]:
    betas = working.betas
    used = set(map(tuple, records(betas.loc[betas["asset_beta"].notna(), ["as_at", "symbol"]])))
    indices = {firm.symbol: firm.index_symbol for firm in records(working.batch.inputs.comparators)}
    used |= {(end, indices[symbol]) for end, symbol in used}
    return [one for one in firm_findings(working) if (one.as_at, one.subject) in used or _is_about_sheets(one)]


def _is_about_sheets(one: Finding) -> bool:
    return one.check_name in ("leverage_stand_in", "leverage_missing")


def _summaries(
    windows: list[Window], periods: pd.DataFrame, doubts: list[Finding], settings: Beta
) -> Iterator[Finding]:
    as_at, last_days = windows[0].as_at, {window.end: window.last_day for window in windows}
    doubts = [one for one in doubts if one.as_at in last_days]

    def days_of(ends: set[date]) -> str:
        return listing(sorted(last_days[end] for end in ends), len(ends))

    filled = {(row.years_before, row.frequency) for row in records(periods)}
    if empty := {w.end for w in windows if any((w.years_before, f) not in filled for f in settings.estimate_from)}:
        lacks_sheets = any(one.check_name == "leverage_missing" and one.as_at in empty for one in doubts)
        cure = "earlier balance_sheets, or set beta.use_nearest_balance_sheet" if lacks_sheets else "a longer history"
        yield finding(as_at, "period_empty", "comparators", days=days_of(empty), what=cure)
    if ends := {one.as_at for one in doubts if one.check_name == "leverage_stand_in"}:
        yield finding(as_at, "period_stand_in", "comparators", days=days_of(ends))
    odd = [one for one in doubts if one.severity != "info" and not _is_about_sheets(one)]
    if odd := [one for one in odd if not check_of(one.check_name).is_lack]:
        facts = {"symbols": listing(sorted({one.subject for one in odd})), "example": odd[0].cause}
        yield finding(as_at, "period_doubts", "comparators", days=days_of({one.as_at for one in odd}), **facts)
