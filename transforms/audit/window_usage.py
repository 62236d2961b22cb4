"""The usage and findings of each beta window, and bringing the windows of one date together."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date

import pandas as pd

from ...model.findings import Finding, check_of
from ...model.frames import records, result
from ...model.methodology import Beta
from ..checks.firms import firm_findings, identical_prices
from ..equity.beta_windows import Window, WindowBatch
from ..equity.betas import BetaWorking
from ..equity.firms import Firm
from .input_usage import InputUsage, Usage, price_doubts
from .share_usage import ShareUsage

BatchAudit = tuple[WindowBatch, pd.DataFrame, list[Finding]]  # with its usage and findings, dated by its windows' ends


def share_usage_and_findings(
    workings: Sequence[BetaWorking], sheets: pd.DataFrame, settings: Beta
) -> tuple[pd.DataFrame, list[Finding]]:
    """The usage of shares, indices and balance sheets, and the findings of every window."""
    audits = [audit_batch(w.batch, w.selection.firms, w.betas, sheets, firm_findings(w)) for w in workings]
    return merge_windows(audits, settings)


def audit_batch(
    batch: WindowBatch, firms: Iterable[Firm], betas: pd.DataFrame, sheets: pd.DataFrame, findings: list[Finding]
) -> BatchAudit:
    """`findings` are those of the batch's selection, which give the reasons that firms are left out."""
    usage = InputUsage()
    shares = ShareUsage(batch.inputs, batch.methodology, batch.ends, usage)
    shares.measure(firms)
    shares.record(betas, findings)
    table = usage.frame()
    doubts = price_doubts(table) + identical_prices(betas, batch.methodology.beta)
    return batch, table, findings + usage.findings + doubts


def merge_windows(audits: Iterable[BatchAudit], settings: Beta) -> tuple[pd.DataFrame, list[Finding]]:
    """Date each batch's usage and findings by the true as-at date. The latest window comes first."""
    has_earlier, tables, merged, said = any(settings.estimate_years_before), [], [], set()
    for batch, table, findings in audits:
        if batch.years_before not in settings.estimate_years_before:
            merged += [one._replace(severity="info", bears_on="nothing") for one in findings]
            continue
        tables.append(batch.restored(table))
        if batch.years_before:
            merged += [_in_window(one, batch.windows[one.as_at]) for one in findings if _is_new(one, batch, said)]
        else:
            merged += findings
        if has_earlier:
            said |= {(batch.windows[one.as_at].as_at, one.message) for one in findings}
    return _summed_over_windows(pd.concat(tables)) if has_earlier else tables[0], merged


def _is_new(one: Finding, batch: WindowBatch, said: set[tuple[date, str]]) -> bool:
    """What a window lacks is its own. A doubt that a later window raised in the same words need not be repeated."""
    is_own = check_of(one.check_name).is_lack or one.check_name in ("leverage_few_year_ends", "leverage_stand_in")
    return is_own or (batch.windows[one.as_at].as_at, one.message) not in said


def _in_window(one: Finding, window: Window) -> Finding:
    return one._replace(as_at=window.as_at, message=f"In the window to {window.last_day}: {one.message}")


def _summed_over_windows(usages: pd.DataFrame) -> pd.DataFrame:
    """An input is used if any window uses it. Its counts are summed over the windows, and its longest gap stands."""
    groups = defaultdict(list)
    for row in records(usages):
        groups[row.as_at, row.kind, row.subject].append(row)
    entries = []
    for (as_at, kind, subject), rows in groups.items():
        reason = rows[0].reason
        if len({row.reason for row in rows}) > 1 or (len(rows) == 1 and rows[0].years_before):
            reason = "; ".join(f"in the window to {Window(r.as_at, r.years_before).last_day}, {r.reason}" for r in rows)
        counts = {}
        for name in ("n_expected", "n_found", "n_used", "n_unchanged"):
            values = [getattr(row, name) for row in rows if getattr(row, name) is not None]
            counts[name] = sum(values) if values else None
        gaps = [(row.gap_start, row.gap_end) for row in rows if row.gap_start]
        start, end = max(gaps, key=lambda gap: gap[1] - gap[0], default=(None, None))
        entry = Usage(as_at, kind, subject, any(row.is_used for row in rows), reason, gap_start=start, gap_end=end)
        entries.append(entry._replace(**counts))
    return result("input_usage", entries)
