"""Rules that have been corrected, kept only to check that an old determination followed the rule of its day.

Without them, a forged choice of evidence could pass as the effect of a correction.
"""

from ...model.methodology import DebtPremium
from .order_of_regard import (
    Issuer,
    Weighed,
    adjust_to_target,
    anomalous,
    find_evidence,
    mean_of,
    standard_error,
    within,
)


def weigh_before_bounds(issuers: list[Issuer], term: float, settings: DebtPremium) -> Weighed:
    """The debt premium of 0.1.0. Any shorter benchmark was a floor, and a benchmark could be anomalous."""
    considered = [issuer for issuer in issuers if issuer.is_considered]
    for issuer in considered:
        issuer.is_in_standard_error = issuer.category == "a"
    error = standard_error(considered, settings)
    for issuer in anomalous(considered, term, settings):
        issuer.role = "anomalous"
    considered = [issuer for issuer in considered if issuer.role != "anomalous"]
    shorter = [issuer for issuer in considered if issuer.category == "a" and issuer.is_shorter(term, settings)]
    for issuer in shorter:
        issuer.bound = "floor"
    floor = estimate = slope = None
    if shorter:
        highest = max(shorter, key=lambda issuer: issuer.premium_pct)
        highest.role, floor = "floor", highest.premium_pct
    if evidence := find_evidence(considered, term, settings):
        slope = adjust_to_target(evidence, settings)
        estimate = within(mean_of(evidence), floor, None)
    return Weighed(estimate, floor, None, error, slope)
