"""The order of regard as 0.2.0 offered it: each step gives its result together with its cautions."""

from collections.abc import Iterable
from datetime import date
from typing import Any, NamedTuple

from ..model.findings import Finding, at_term
from ..model.methodology import DebtPremium
from ..transforms.checks.issuers import crossed_bounds, one_sided, order_of_regard_findings, weak_evidence
from ..transforms.debt import former_rules
from ..transforms.debt import order_of_regard as rule
from ..transforms.debt.order_of_regard import Issuer, Weighed

Cautions = dict[str, str]  # messages by check name
ANY_DAY = date.min  # a caution has no date


class Estimate(NamedTuple):
    estimate_pct: float | None
    floor_pct: float | None
    standard_error_pct: float
    notch_slope_pct: float | None
    cautions: Cautions
    ceiling_pct: float | None = None


def _cautions(findings: Iterable[Finding]) -> Cautions:
    return {one.check_name: one.message for one in findings}


def as_estimate(weighed: Weighed, findings: Iterable[Finding] = ()) -> Estimate:
    return Estimate(**weighed._asdict(), cautions=_cautions(findings))


def caution(name: str, term: float, /, **facts: Any) -> Cautions:
    return _cautions([at_term(ANY_DAY, name, term, **facts)])


def weigh(issuers: list[Issuer], term: float, settings: DebtPremium) -> Estimate:
    weighed = rule.weigh(issuers, term, settings)
    return as_estimate(weighed, order_of_regard_findings(issuers, weighed, term, settings, ANY_DAY))


def weigh_before_bounds(issuers: list[Issuer], term: float, settings: DebtPremium) -> Estimate:
    return as_estimate(former_rules.weigh_before_bounds(issuers, term, settings))


def find_evidence(issuers: list[Issuer], term: float, settings: DebtPremium) -> tuple[list[Issuer], Cautions]:
    evidence = rule.find_evidence(issuers, term, settings)
    return evidence, _cautions(weak_evidence(evidence, term, settings, ANY_DAY))


def notch_slope(evidence: list[Issuer], settings: DebtPremium, term: float = 0) -> tuple[float, Cautions]:
    return rule.notch_slope(evidence, settings), _cautions(one_sided(evidence, term, settings, ANY_DAY))


def bounds(benchmarks: list[Issuer], term: float, settings: DebtPremium) -> tuple[dict[str, Issuer], Cautions]:
    """Mark the issuers behind the floor and the ceiling, and give the one that sets each."""
    sides = rule.bound_candidates(benchmarks, term, settings)
    setters = {name: sides[name][0] for name in rule.set_bounds(benchmarks, term, settings)}
    return setters, _cautions(crossed_bounds(sides, term, ANY_DAY))


def standard_error(benchmarks: list[Issuer], term: float, settings: DebtPremium) -> float:
    """Mark the benchmarks that are near the term, and give their deviation."""
    for issuer in benchmarks:
        issuer.is_in_standard_error = issuer.is_within(settings.near_term_years, term)
    return rule.standard_error(benchmarks, settings)
