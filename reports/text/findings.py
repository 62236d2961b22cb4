"""Findings and influence in words: what touches the main WACC first, and the largest of those first."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

import pandas as pd

from ...model.findings import SEVERITIES, bearing_of, check_of
from ...model.frames import listing, records
from ...model.methodology import Methodology
from ...model.unconfirmed import in_one_line
from .blocks import Block, Bullets, Table
from .formatting import fixed

BEARINGS = ("main_wacc", "other_terms", "estimated_wacc", "nothing")
# Gaps in a check's text that can hold quite different causes.
_FREE_TEXT = re.compile(r"\{(why|what|how|treatment|caution|refusal|parameter|column|caveat)\}")


def _effect(finding: Any) -> float | None:
    return getattr(finding, "wacc_effect_bp", None)


def _order(finding: Any) -> tuple[Any, ...]:
    size = -1 if _effect(finding) is None else abs(_effect(finding) or 0)
    return SEVERITIES.index(finding.severity), BEARINGS.index(bearing_of(finding)), -size, finding.check_name


def _likeness(finding: Any) -> tuple[Any, ...]:
    """Two findings are alike if they say the same of different subjects, but for the figures."""
    check, words = check_of(finding.check_name), ""
    if check.is_always_shown or check.leaves_out == "judgement":
        words = finding.message
    elif bearing_of(finding) == "estimated_wacc":  # only a cross-check, so each cause has one line
        return finding.severity, bearing_of(finding), finding.check_name
    elif _FREE_TEXT.search(check.cause):
        words = re.sub(r"\d+", "", finding.message.replace(finding.subject, ""))
    window = finding.message.partition(":")[0] if finding.message.startswith("In the window to ") else ""
    return finding.severity, bearing_of(finding), finding.check_name, words, window


def _worth(finding: Any) -> str:
    """Which WACC it touches, and by how much."""
    if " bp of the " in finding.message:  # a second opinion says it itself
        return ""
    if bearing_of(finding) in ("nothing", "other_terms"):
        terms, effect = getattr(finding, "other_terms", None), _effect(finding)
        amount = "" if effect is None else f": {fixed(effect, 1, '+')} bp"
        return f" [Only at {terms} years{amount}]" if terms else ""
    which = "Main WACC" if bearing_of(finding) == "main_wacc" else "Estimated WACC"
    if _effect(finding) is not None:
        return f" [{which}: {fixed(_effect(finding), 1, '+')} bp]"
    return " [Estimated WACC only]" if which != "Main WACC" and finding.severity != "info" else ""


def finding_lines(findings: Sequence[Any], most_alike: int | None = None) -> list[str]:
    """Past `most_alike` that are alike, the rest are only named."""
    groups = defaultdict(list)
    for finding in sorted(findings, key=_order):
        groups[_likeness(finding) if most_alike else len(groups)].append(finding)
    lines = []
    for alike in groups.values():
        n_shown = len(alike) if most_alike is None or len(alike) <= most_alike + 1 else most_alike
        if most_alike and bearing_of(alike[0]) == "estimated_wacc":
            n_shown = 1
        own = [(_order(one), f"{one.severity}: {one.message}{_worth(one)}") for one in alike[:n_shown]]
        if rest := alike[n_shown:]:
            names = (
                one.subject + ("" if _effect(one) is None else f" ({fixed(_effect(one), 1, '+')} bp)") for one in rest
            )
            own[-1] = own[-1][0], f"{own[-1][1]} Likewise {listing(dict.fromkeys(names))}."
        lines += own
    return [line for _, line in sorted(lines, key=lambda pair: pair[0])]


def other_terms_lines(findings: Sequence[Any], is_listed: bool = False) -> list[str]:
    """Those would be warnings if their term were the main one. `is_listed` says that they are all given further on."""
    if not (
        found := [
            finding for finding in findings if getattr(finding, "other_terms", None) and finding.severity == "info"
        ]
    ):
        return []
    terms = sorted({term for finding in found for term in finding.other_terms.split(", ")}, key=float)
    if is_listed:
        return [f"info: Findings that touch only the figures at {listing(terms)} years are listed at the end."]
    checks = sorted({finding.check_name for finding in found})
    return [
        f"info: Only the figures at {listing(terms)} years are touched by {listing(checks)}."
        " If you need those, see `regwacc explain` with --term."
    ]


def briefly(finding: Any, methodology: Methodology | None) -> Any:
    """For the terminal, where the list of unconfirmed values would bury the other findings."""
    if finding.check_name == "settings_unconfirmed" and methodology and methodology.unconfirmed:
        return finding._replace(message=in_one_line(methodology.name, len(methodology.unconfirmed)))
    return finding


def finding_blocks(
    findings: pd.DataFrame, most_alike: int | None = 1, methodology: Methodology | None = None
) -> list[Block]:
    """A tally, and the findings that need a look. Given their methodology, its unconfirmed values take one line."""
    rows = [briefly(row, methodology) for row in records(findings)]
    counts = Counter(row.severity for row in rows)
    n_main = sum(row.severity == "warning" and bearing_of(row) in ("main_wacc", "other_terms") for row in rows)
    shown = [row for row in rows if row.severity != "info" or check_of(row.check_name).is_always_shown]
    tally = f"Findings: {counts['error']} errors, {counts['warning']} warnings"
    tally += (
        f" ({n_main or 'none'} on the prescribed WACCs)" * bool(counts["warning"])
        + f", {counts['info']} for information."
    )
    return [
        tally.replace(" 1 errors", " 1 error").replace(" 1 warnings", " 1 warning"),
        Bullets(finding_lines(shown, most_alike) + other_terms_lines(rows)),
    ]


def influence_table(influence: Sequence[Any], parameters: Sequence[str] = (), most: int = 6) -> Table:
    """The largest on each basis. One without which there would be no WACC comes first."""
    rows = []
    for basis in ("prescribed", "estimated"):
        own = [row for row in influence if row.basis == basis and (not parameters or row.parameter in parameters)]
        if any(row.wacc_effect_bp is not None for row in own):
            telling = [row for row in own if row.wacc_effect_bp is None or abs(row.wacc_effect_bp) >= 0.05]
            telling.sort(key=lambda row: (row.wacc_effect_bp is not None, -abs(row.wacc_effect_bp or 0)))
            rows += telling[:most]
    through = {"risk_free_pct": "risk-free rate", "debt_premium_pct": "debt premium", "asset_beta": "beta and leverage"}
    cells = [
        [
            r.subject,
            r.kind.replace("symbol", "firm"),
            through[r.parameter],
            r.basis,
            fixed(r.wacc_effect_bp, 1, "+") or "none",
        ]
        for r in rows
    ]
    caption = "What leaving out one input does to the main WACC, unrounded" + "; none: it would not exist" * any(
        c[-1] == "none" for c in cells
    )
    return Table(["Without", "Kind", "Through", "Basis", "Effect (bp)"], cells, caption)


def opinion_table(opinions: Sequence[Any], most: int = 25) -> Table:
    """The odd comparisons, and then those that are worth the most."""
    shown = sorted(opinions, key=lambda row: (not row.is_odd, -abs(row.wacc_effect_bp or 0)))[:most]
    rows = [
        [
            row.subject + (f" (year as at {row.year_as_at})" if row.year_as_at else ""),
            row.opinion,
            *(fixed(value, 3) for value in (row.value, row.other_value)),
            fixed(row.wacc_effect_bp, 1, "+"),
            "odd" if row.is_odd else "",
        ]
        for row in shown
    ]
    caption = "Second opinions" + (
        f": {most} of the {len(opinions)} in second_opinions" if len(opinions) > most else ""
    )
    return Table(["Subject", "Set beside", "Its value", "The other", "Effect (bp)", "Verdict"], rows, caption)


def left_out_table(usage: Sequence[Any], kinds: Sequence[str]) -> Table:
    """Inputs that share a reason share a row."""
    groups = defaultdict(list)
    for row in (row for row in usage if not row.is_used and row.kind in kinds):
        groups[row.kind.replace("_", " "), row.reason].append(row.subject)
    rows = [[kind, listing(names), reason] for (kind, reason), names in groups.items()]
    return Table(["Kind", "Left out", "Why"], rows, "Inputs that are left out; input_usage has them all")
