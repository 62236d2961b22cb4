"""Doubts about an issuer's place in the order of regard, and about the estimate that the order gives."""

import re
from datetime import date
from itertools import pairwise
from typing import Any

from ...model.findings import Finding, at_term, finding
from ...model.methodology import DebtPremium
from ..debt.bond_premiums import BondPremium
from ..debt.order_of_regard import (
    TOLERANCE,
    Issuer,
    Weighed,
    anomalous,
    bound_candidates,
    do_bounds_cross,
    has_both_sides,
    mean_of,
)


def order_of_regard_findings(
    issuers: list[Issuer], weighed: Weighed, term: float, settings: DebtPremium, as_at: date
) -> list[Finding]:
    """Where the weighed issuers give less than the IM's example has: a benchmark at term, within its bounds."""
    considered = [issuer for issuer in issuers if issuer.is_considered]
    sides = bound_candidates([issuer for issuer in considered if issuer.category == "a"], term, settings)
    findings = crossed_bounds(sides, term, as_at)
    if staying := [issuer.issuer for issuer in anomalous(considered, term, settings) if issuer.category == "a"]:
        findings.append(at_term(as_at, "debt_premium_benchmark_anomalous", term, issuers=", ".join(staying)))
    evidence = [issuer for issuer in issuers if issuer.role == "evidence"]
    if not evidence or weighed.estimate_pct is None:
        return findings
    findings += weak_evidence(evidence, term, settings, as_at) + one_sided(evidence, term, settings, as_at)
    mean, estimate = mean_of(evidence), weighed.estimate_pct
    if abs(estimate - mean) > TOLERANCE:
        bound = "floor" if estimate > mean else "ceiling"
        setter = sides[bound][0]
        facts = {"bound": bound, "issuer": setter.issuer, "years": setter.remaining_years}
        doubt = at_term(
            as_at, "debt_premium_bounded", term, move=estimate - mean, mean=mean, estimate=estimate, **facts
        )
        findings.append(doubt.priced_as("without_issuer", setter.issuer))
    return findings


def crossed_bounds(sides: dict[str, list[Issuer]], term: float, as_at: date) -> list[Finding]:
    if not do_bounds_cross(sides):
        return []
    both = " above its ".join(f"{name} of {own[0].premium_pct:.2f} ({own[0].issuer})" for name, own in sides.items())
    nearer = "floor" if sides["floor"][0].bound else "ceiling"
    return [at_term(as_at, "debt_premium_bounds_cross", term, both=both, nearer=nearer)]


def weak_evidence(evidence: list[Issuer], term: float, settings: DebtPremium, as_at: date) -> list[Finding]:
    findings = []
    if not all(issuer.is_within(settings.at_term_years, term) for issuer in evidence):
        findings.append(at_term(as_at, "debt_premium_off_term", term, years=settings.near_term_years))
    if any(issuer.category == "e" for issuer in evidence):
        findings.append(at_term(as_at, "debt_premium_state_owned", term))
    return findings


def one_sided(evidence: list[Issuer], term: float, settings: DebtPremium, as_at: date) -> list[Finding]:
    notches = [issuer.notches or 0 for issuer in evidence]
    if not any(notches) or has_both_sides(evidence):
        return []
    facts = {"side": "below" if max(notches) > 0 else "above", "slope": settings.notch_slope_pct}
    return [at_term(as_at, "debt_premium_one_sided", term, rating=settings.rating, **facts)]


def issuer_findings(bonds: list[BondPremium], register: dict[str, Any], as_at: date) -> list[Finding]:
    """What makes an issuer's place in the order of regard doubtful."""
    name, findings = bonds[0].issuer, []
    facts = {(b.rating, register[b.bond_id].industry, bool(register[b.bond_id].is_state_owned)) for b in bonds}
    if len(facts) > 1:
        findings.append(finding(as_at, "issuer_inconsistent", name))
    for a, b in (pair for pair in pairwise(bonds) if pair[0].maturity_date == pair[1].maturity_date):
        facts = {"bonds": f"{a.bond_id} and {b.bond_id}", "treatment": f"and only one of them stands for {name}"}
        doubt = finding(as_at, "maturity_shared", f"{a.bond_id} + {b.bond_id}", **facts)
        findings.append(doubt._replace(bond_ids=(a.bond_id, b.bond_id)))
    if all(bond.rating is None and register[bond.bond_id].rating is None for bond in bonds):
        findings.append(finding(as_at, "issuer_unrated", name))
    return findings + [finding(as_at, "bond_premium_negative", bond.bond_id) for bond in bonds if bond.premium_pct < 0]


def industry_findings(industries: dict[str, str | None], settings: DebtPremium, as_at: date) -> list[Finding]:
    """Issuers with no industry, or one that reads like the benchmark's but is not spelt as it is."""
    words = {word[:5] for industry in settings.industries for word in industry.split("_")}
    if "energy_network" in settings.industries:
        words |= {"elect", "gas", "lines", "pipel", "distr", "grid", "utili", "edb", "gpb"}
    benchmarks = " or ".join(settings.industries)
    return [
        finding(as_at, "issuer_industry", issuer, industry=industry or "blank", industries=benchmarks)
        for issuer, industry in sorted(industries.items())
        if benchmarks
        and industry not in settings.industries
        and (industry is None or words & {word[:5] for word in re.split(r"[\W_]+", industry)})
    ]
