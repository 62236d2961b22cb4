"""What a second opinion is, and the one rule by which it becomes a warning."""

from collections.abc import Hashable, Iterable, Mapping
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from ...model.findings import Finding, check_of, finding, in_trailing_year
from ...model.frames import floats
from ..audit.wacc_effects import Worth

GOVERNMENT = "government"  # the cause that all government yields share


class Opinion(NamedTuple):
    """One comparison. The first seven fields are columns of the view `second_opinions`."""

    as_at: date
    parameter: str  # that the subject acts through, as the view `wacc` names it
    subject: str
    opinion: str  # what it is set beside
    value: float
    other_value: float
    is_odd: bool  # the gap is far outside that market's own scatter
    worth: Worth  # of taking the other value in place of this one
    check_name: str  # of its finding, whose text can use {value}, {other}, {gap}, {term} and the `facts`
    facts: Mapping[str, Any] = {}
    cause: Hashable = None  # opinions that share one give one warning. By default it is the subject
    term_years: float | None = None
    year_as_at: date | None = None  # of an earlier year of a trailing average
    is_always_warned: bool = False  # whatever it is worth

    @property
    def is_warning(self) -> bool:
        return self.is_odd and (self.is_always_warned or self.worth.is_material)


def scatter(gaps: Any) -> float:
    """The standard deviation that the median size of some gaps implies, which a few wild ones do not inflate."""
    sizes = np.abs(floats(gaps))
    sizes = sizes[np.isfinite(sizes)]
    return float(1.4826 * np.median(sizes)) if len(sizes) else 0.0


def opinion_findings(opinions: Iterable[Opinion], others: Iterable[Finding]) -> list[Finding]:
    """A finding for each cause that has an odd opinion: a warning if that is worth enough, and otherwise information.

    The first kind of opinion to warn speaks for its cause, by its largest gap. If one of the `others` already warns
    of the same subject, the cause gives no second warning. Nor does a whole premium while a government yield that it
    is measured over is in doubt.
    """
    warnings = [one for one in others if one.severity != "info"]
    warned = {(one.as_at, name) for one in warnings for name in one.bonds}
    # A doubt about a whole rate does not say which of its bonds is wrong, so it speaks for no bond.
    rates = {(one.as_at, one.subject) for one in warnings if check_of(one.check_name).about == "term"}
    by_cause: dict[Any, list[Opinion]] = {}
    for one in opinions:
        if one.is_odd:
            by_cause.setdefault((one.as_at, one.subject if one.cause is None else one.cause), []).append(one)
    findings = []
    for (as_at, _), odd in by_cause.items():
        telling = [one for one in odd if one.is_warning] or odd
        alike = [one for one in telling if one.opinion == telling[0].opinion]
        chosen = max(alike, key=lambda one: (one.worth.bears_on != "other_terms", abs(one.worth.effect_bp or 0)))
        subjects = {(as_at, one.subject) for one in telling} - rates | {(as_at, chosen.subject)}
        is_said = bool(subjects & warned)
        if chosen.check_name.startswith("debt_premium_"):
            is_said |= any(one.is_warning for one in by_cause.get((as_at, GOVERNMENT), ()))
        findings.append(_finding(chosen, chosen.is_warning and not is_said))
    return findings


def _finding(one: Opinion, is_warning: bool) -> Finding:
    gap, worth = one.value - one.other_value, one.worth
    facts = {"value": one.value, "other": one.other_value, "gap": gap, "term": one.term_years, "worth": worth.in_words}
    found = finding(one.year_as_at or one.as_at, one.check_name, one.subject, "warning", **facts, **one.facts)
    if one.year_as_at:
        [found] = in_trailing_year([found], one.as_at)
    if not is_warning:
        found = found._replace(severity="info", message=found.cause)
    other_terms = f"{worth.term:g}" if worth.bears_on == "other_terms" else None
    return found._replace(bears_on=worth.bears_on, wacc_effect_bp=worth.effect_bp, other_terms=other_terms)
