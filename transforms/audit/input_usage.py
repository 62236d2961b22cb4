"""The view `input_usage`: each input that could bear on a date is recorded once, as used or left out with a reason."""

from collections.abc import Iterable
from datetime import date
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...model.findings import Finding, check_of, finding
from ...model.frames import Days, records, result, results_together

GAP_DAYS = 7  # of the calendar, without a yield
MIN_YIELD_SHARE = 0.7
MIN_PRICE_SHARE = 0.8  # of weekdays; below a quarter they are weekly prices, which have their own finding
THIN_SHARE = 0.25


class Usage(NamedTuple):
    as_at: date
    kind: str
    subject: str
    is_used: bool
    reason: str
    n_expected: int | None = None
    n_found: int | None = None
    n_used: int | None = None
    gap_start: date | None = None
    gap_end: date | None = None
    n_unchanged: int | None = None


class InputUsage:
    """The rows of `input_usage` so far. The first for an input stands. `findings` has the doubts that they raise."""

    def __init__(self) -> None:
        self.entries: dict[tuple[date, str, str], Usage] = {}
        self.blocks: list[tuple[Days, tuple[str, str, str], dict[str, Any]]] = []
        self.findings: list[Finding] = []

    def use(self, as_at: date, kind: str, subject: str, reason: str, **counts: Any) -> Usage:
        return self.entries.setdefault((as_at, kind, subject), Usage(as_at, kind, subject, True, reason, **counts))

    def use_many(self, dates: Days, kind: str, subject: str, reason: str, **counts: Any) -> None:
        """Record one series as used at many dates, each with its own counts."""
        if len(dates):
            self.blocks.append((dates, (kind, subject, reason), counts))

    def leave_out(
        self,
        as_at: date,
        kind: str,
        subject: str,
        why: str | Finding,
        n_expected: int | None = None,
        n_found: int | None = None,
    ) -> None:
        """Record an input as unused. `why` is a finding if a person should look, and otherwise just the reason."""
        if isinstance(why, Finding):
            self.findings.append(why)
            why = why.cause.removeprefix(f"{subject} is left out: ").rstrip(".")
        entry = Usage(as_at, kind, subject, False, why, n_expected, n_found, 0)
        self.entries.setdefault((as_at, kind, subject), entry)

    def absorb(self, findings: Iterable[Finding], kind: str, used: set[tuple[date, str]]) -> None:
        """Record each input of that kind that a finding says is left out, unless some of it was used after all."""
        for one in findings:
            if check_of(one.check_name).leaves_out == kind and (one.as_at, one.subject) not in used:
                self.leave_out(one.as_at, kind, one.subject, one)

    def frame(self) -> pd.DataFrame:
        single = result("input_usage", list(self.entries.values()))
        if not self.blocks:
            return single
        dates, labels, counts = zip(*self.blocks, strict=True)
        many = pd.DataFrame(list(labels), columns=["kind", "subject", "reason"], dtype="str")
        many = many.take(np.repeat(np.arange(len(dates)), list(map(len, dates))))
        columns = {"as_at": np.concatenate(dates).astype("datetime64[s]"), "is_used": True}
        for name in {name for own in counts for name in own}:
            blank = np.datetime64("NaT", "s") if name.startswith("gap") else np.nan
            parts = (np.broadcast_to(own.get(name, blank), len(when)) for when, own in zip(dates, counts, strict=True))
            columns[name] = np.concatenate(list(parts))
        both = results_together("input_usage", [single, many.assign(**columns)])
        return both.drop_duplicates(["as_at", "kind", "subject"], ignore_index=True)


def yield_gap(entry: Usage, last_day: date, issuer: str | None) -> list[Finding]:
    """A finding for a used bond or tenor whose yields stop, have a hole of over a week, or lack too many days."""
    if not (entry.gap_start and entry.gap_end and entry.n_expected):
        return []
    length = (entry.gap_end - entry.gap_start).days + 1
    has_stopped = entry.gap_end == last_day and np.busday_count(entry.gap_start, last_day) >= 2
    if not (has_stopped or length >= GAP_DAYS or (entry.n_found or 0) < MIN_YIELD_SHARE * entry.n_expected):
        return []
    facts = {"n_found": entry.n_found, "n_expected": entry.n_expected, "start": entry.gap_start, "end": entry.gap_end}
    return [finding(entry.as_at, "yield_gap", entry.subject, issuer=f" ({issuer})" if issuer else "", **facts)]


def price_doubts(usage: pd.DataFrame) -> list[Finding]:
    """Holes, late starts and thin trading in the prices that were used."""
    rows = usage[(usage["kind"] == "symbol") & usage["is_used"]]
    share = rows["n_found"] / rows["n_expected"]
    findings = []
    for row in records(rows[rows["gap_start"].notna() | share.between(0.25, MIN_PRICE_SHARE)]):
        gap = f", and none from {row.gap_start} to {row.gap_end}" if row.gap_start else ""
        findings.append(
            finding(row.as_at, "price_gap", row.subject, n_found=row.n_found, n_expected=row.n_expected, gap=gap)
        )
    for row in records(rows[rows["n_unchanged"] > THIN_SHARE * rows["n_found"]]):
        findings.append(finding(row.as_at, "price_thin", row.subject, share=row.n_unchanged / row.n_found))
    return findings


def record_judgements(usage: InputUsage, findings: Iterable[Finding]) -> None:
    """Record the judgements that apply or just miss. Each has a finding, which says which judgement it is about."""
    for one in findings:
        if one.alternative and one.alternative.how == "unjudged":
            subject = f"{one.alternative.detail} {one.alternative.subject}"
            subject += f" in the year as at {one.observed_on}" if one.observed_on else ""
            if one.check_name == "judgement":
                usage.use(one.as_at, "judgement", subject, one.message)
            elif one.check_name == "judgement_unused":
                usage.leave_out(one.as_at, "judgement", subject, one)
