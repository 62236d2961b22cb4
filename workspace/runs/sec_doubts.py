"""Warnings about the SEC's debt figures, for the year ends that a run uses."""

import re
from collections.abc import Sequence
from datetime import date

from ...model.findings import Finding, finding
from ...model.frames import listing, records
from ...model.methodology import Methodology
from ...sources.layouts.sec import DOUBT
from ...sql.database import Connection
from ...sql.frames import select
from ...transforms.equity.beta_windows import Window

_USED = """
    SELECT symbol, date, notes FROM balance_sheets JOIN store.loads USING (load_id)
    WHERE notes IS NOT NULL AND load_id IN (SELECT load_id FROM store.company_facts)
        AND symbol IN (SELECT symbol FROM comparators)
    ORDER BY symbol, date
"""


def sec_doubts(connection: Connection, methodology: Methodology, dates: Sequence[date]) -> list[Finding]:
    """A load keeps its doubts in its notes. A user's own balance sheet displaces the year end, and so the doubt."""
    doubts: dict[str, dict[date, str]] = {}
    for row in records(select(connection, _USED)):
        if found := re.search(DOUBT.format(end=row.date, why=r"(.+?)\.(?:\s|$)"), row.notes):
            doubts.setdefault(row.symbol, {})[row.date] = found[1]
    findings: list[Finding] = []
    settings = methodology.beta
    for as_at in dates:
        windows = [Window(as_at, years) for years in settings.estimate_years_before]
        for symbol, whys in doubts.items():
            if ends := [end for end in whys if any(w.first_day(settings) <= end < w.end for w in windows)]:
                facts = {"days": listing(ends), "day": ends[-1], "why": whys[ends[-1]]}
                findings.append(finding(as_at, "sec_debt_doubtful", symbol, **facts))
    return findings
