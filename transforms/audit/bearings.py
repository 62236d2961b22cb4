"""Which WACC each finding bears on, and what it is worth to that WACC."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from ...model.findings import Alternative, Finding, check_of
from ...model.frames import records
from ...model.judgements import ADOPTIONS
from ..equity.period_betas import counted_betas
from .wacc_effects import FirmKey, WaccEffects, Worth

# Missing coverage, and doubts about a figure's quotes that no rerun can price.
ALWAYS_WARNED = (
    "yield_gap",
    "risk_free_days_missing",
    "cost_of_debt_days_missing",
    "cost_of_debt_spike",
    "risk_free_last_year",
    "debt_premium_last_year",
)


def weigh_findings(effects: WaccEffects, findings: Sequence[Finding]) -> list[Finding]:
    """Each finding with its bearing and its worth. A warning that bears on nothing becomes information."""
    findings = sorted(dict.fromkeys(findings), key=lambda one: one.as_at)
    on_firms = [one for one in findings if check_of(one.check_name).about == "firm"]
    firm_effects = effects.firm_effects_bp(
        sorted({(one.as_at, one.subject) for one in on_firms if one.severity != "info"})
    )
    outside = (
        outside_sample(counted_betas(effects.calculation.figures, effects.methodology.beta)) if on_firms else set()
    )
    weighed = []
    for one in findings:
        if one.bears_on == "nothing":
            weighed.append(one)
        elif check_of(one.check_name).is_about_sample or _undone_parameter(one) == "exclude_comparator":
            weighed.append(_weigh_on_sample(one, firm_effects, outside))
        else:
            weighed.append(_weigh_on_rates(effects, one))
    return weighed


def _undone_parameter(one: Finding) -> Any:
    """If the finding is about a judgement, that judgement's parameter."""
    return one.alternative.detail if one.alternative and one.alternative.how == "unjudged" else None


def outside_sample(betas: pd.DataFrame) -> set[FirmKey]:
    """Firms that have an equity beta but no leverage in any window, at dates when others make a sample."""
    if betas["leverage_pct"].notna().all():
        return set()
    firms = betas.groupby(["as_at", "symbol"], as_index=False)[["leverage_pct", "asset_beta"]].count()
    is_outside = (firms["leverage_pct"] == 0) & firms["as_at"].isin(firms.loc[firms["asset_beta"] > 0, "as_at"])
    return set(map(tuple, records(firms.loc[is_outside, ["as_at", "symbol"]])))


def _weigh_on_sample(one: Finding, firm_effects: Mapping[FirmKey, float | None], outside: set[FirmKey]) -> Finding:
    check, key = check_of(one.check_name), (one.as_at, one.subject)
    if check.about == "firm" and not check.leaves_out and key in outside:
        return one._replace(severity="info", bears_on="nothing")
    return one._replace(
        bears_on="estimated_wacc", wacc_effect_bp=None if one.severity == "info" else firm_effects.get(key)
    )


def _weigh_on_rates(effects: WaccEffects, one: Finding) -> Finding:
    methodology = effects.methodology
    if one.severity != "error" and not _touches(effects, one, methodology.main_term):
        terms = [term for term in methodology.terms if one.severity != "info" and _touches(effects, one, term)]
        return _weigh_on_other_terms(effects, one, terms)
    alternative, effect_bp = one.alternative or _leaving_out(one), one.wacc_effect_bp
    is_priced = one.check_name == "judgement" or (one.severity != "info" and one.check_name != "judgement_unused")
    if alternative and is_priced:
        effect_bp = effects.effect_bp(one.as_at, alternative)
    return one._replace(bears_on="main_wacc", wacc_effect_bp=effect_bp)


def _weigh_on_other_terms(effects: WaccEffects, one: Finding, terms: list[float]) -> Finding:
    """A doubt that misses the main term stays a warning if it is worth enough at another, or is always warned of."""
    one = one._replace(wacc_effect_bp=None, other_terms=", ".join(f"{term:g}" for term in terms) or None)
    worths = []
    if (alternative := one.alternative or _leaving_out(one)) and check_of(one.check_name).about != "standing":
        for term in (term for term in terms if effects.rates(one.as_at, None, term)):
            worths.append(Worth("other_terms", effects.effect_bp(one.as_at, alternative, term), term))
    if any(worth.is_material for worth in worths) or (terms and one.check_name in ALWAYS_WARNED):
        effects_bp = [worth.effect_bp for worth in worths if worth.effect_bp is not None]
        return one._replace(bears_on="other_terms", wacc_effect_bp=max(effects_bp, key=abs, default=None))
    return one._replace(severity="info", bears_on="nothing")


def _leaving_out(one: Finding) -> Alternative | None:
    """Unless a finding says otherwise, a doubt about a bond or an issuer is worth what leaving it out would do."""
    about = check_of(one.check_name).about
    if about == "quote":
        return Alternative("without_bond", one.subject, one.bond_ids or None)
    if about in ("issuer", "standing"):
        return Alternative("without_issuer", one.subject)
    return None


def _touches(effects: WaccEffects, one: Finding, term: float) -> bool:
    """Whether the figures at a term rest on what the finding is about."""
    check = check_of(one.check_name)
    if _undone_parameter(one) in ADOPTIONS:  # one for a term that the methodology lacks may be meant for any
        return one.term_years == term or one.term_years not in effects.methodology.terms
    if check.about in ("run", "nothing"):
        return check.about == "run"
    support, topics = effects.support(one.as_at, term, one.observed_on), check.topics.split()
    rests_on_data = ("risk_free" in topics and support.has_risk_free) or (
        "debt_premium" in topics and support.has_premium
    )
    match check.about:
        case "term":
            return rests_on_data and one.term_years == term
        case "proxy" if one.term_years:
            return rests_on_data and one.term_years == term
        case "proxy" | "quote":
            return support.has_quote(one.bonds, topics)
        case "absent_bond":
            return support.would_use(one.subject) or support.has_quote(one.bonds, topics)
        case "issuer":
            return support.has_issuer(one.subject)
        case "standing" if one.alternative and one.alternative.how == "joined":
            return rests_on_data  # two halves of one issuer can each be far from the term, and yet lie on both sides
        case "standing":
            return support.might_count(one.subject)
    return rests_on_data
