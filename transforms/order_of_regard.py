"""From issuers' premiums to one estimate, after the IM's worked example (H5.117 to H5.135).

The Commission uses judgement here. This rule is ours: it follows the example, and is a starting point.
"""

from dataclasses import dataclass
from statistics import fmean, linear_regression, stdev
from typing import NamedTuple

from .methodology import DebtPremium
from .ratings import is_investment_grade

TOLERANCE = 1e-9  # so that 4.75 years is within 0.25 of 5, whatever the binary rounding


@dataclass
class Issuer:
    issuer: str
    rating: str | None
    notches: int | None  # below the target rating; None if unrated
    category: str | None
    remaining_years: float
    premium_pct: float
    basis: str
    lower_bond_id: str | None = None
    upper_bond_id: str | None = None
    upper_weight: float | None = None
    role: str = "context"
    reason: str = ""
    adjusted_pct: float | None = None

    def is_within(self, years: float, term: float) -> bool:
        return abs(self.remaining_years - term) <= years + TOLERANCE

    def is_shorter(self, term: float, settings: DebtPremium) -> bool:
        return self.remaining_years < term and not self.is_within(settings.at_term_years, term)


class Estimate(NamedTuple):
    estimate_pct: float | None
    floor_pct: float | None
    standard_error_pct: float
    notch_slope_pct: float | None
    cautions: dict[str, str]  # messages by check name


def category(rating: str | None, industry: str | None, is_state_owned: bool, settings: DebtPremium) -> str | None:
    """The IM's order of regard, a to e (H5.119 to H5.131). None for an issuer outside it."""
    if is_state_owned:
        return "e" if is_investment_grade(rating) else None
    if rating in (None, "NR"):
        return None
    if rating == settings.rating:
        return "a" if industry in settings.industries else "b"
    return "c" if industry in settings.industries else "d"


def anomalous(issuers: list[Issuer], term: float, settings: DebtPremium) -> list[Issuer]:
    """Those at term or shorter that pay more than every lower-rated issuer at term, of two or more (H5.124)."""
    peers = [i for i in issuers if i.category != "e" and i.is_within(settings.at_term_years, term)]
    limits = {}
    for notches in {issuer.notches or 0 for issuer in issuers}:
        lower_rated = [peer.premium_pct for peer in peers if (peer.notches or 0) > notches]
        limits[notches] = max(lower_rated) if len(lower_rated) >= 2 else float("inf")
    return [
        issuer
        for issuer in issuers
        if issuer.remaining_years <= term + settings.at_term_years + TOLERANCE
        and issuer.premium_pct > limits[issuer.notches or 0]
    ]


def find_evidence(issuers: list[Issuer], term: float, settings: DebtPremium) -> tuple[list[Issuer], dict[str, str]]:
    """The first group with any issuer: a, b, c with d at term; the same near the term; then e likewise."""
    eligible = [issuer for issuer in issuers if abs(issuer.notches or 0) <= settings.max_notches]
    for groups in (("a", "b", "cd"), ("e",)):
        for years in (settings.at_term_years, settings.near_term_years):
            for group in groups:
                evidence = [i for i in eligible if i.category in tuple(group) and i.is_within(years, term)]
                if not evidence:
                    continue
                cautions = {}
                if years > settings.at_term_years:
                    cautions["debt_premium_off_term"] = (
                        f"rests on issuers up to {years:g} year from the term, with no adjustment for that"
                    )
                if group == "e":
                    cautions["debt_premium_state_owned"] = "rests on state-owned issuers, the IM's last resort"
                return evidence, cautions
    return [], {}


def notch_slope(evidence: list[Issuer], settings: DebtPremium) -> tuple[float, dict[str, str]]:
    """The premium for one notch: fitted if the ratings lie on both sides of the target (H5.130)."""
    notches = [issuer.notches or 0 for issuer in evidence]
    if min(notches) < 0 < max(notches):
        return max(linear_regression(notches, [issuer.premium_pct for issuer in evidence]).slope, 0), {}
    if not any(notches):
        return settings.notch_slope_pct, {}
    side = "below" if max(notches) > 0 else "above"
    caution = (
        f"rests on issuers rated {side} {settings.rating}, adjusted by the configured"
        f" {settings.notch_slope_pct:g} a notch (debt_premium.notch_slope_pct)"
    )
    return settings.notch_slope_pct, {"debt_premium_one_sided": caution}


def weigh(issuers: list[Issuer], term: float, settings: DebtPremium) -> Estimate:
    """Give each issuer its role, and estimate the premium from the evidence and the floor."""
    considered = [issuer for issuer in issuers if issuer.role != "excluded" and issuer.category]
    benchmarks = [issuer for issuer in considered if issuer.category == "a"]
    deviation = stdev(issuer.premium_pct for issuer in benchmarks) if len(benchmarks) > 1 else 0
    standard_error = max(deviation, settings.min_standard_error_pct)

    for issuer in anomalous(considered, term, settings):
        issuer.role, issuer.reason = "anomalous", "pays more than every lower-rated issuer at term"
    considered = [issuer for issuer in considered if issuer.role != "anomalous"]

    floor = None
    if shorter := [i for i in considered if i.category == "a" and i.is_shorter(term, settings)]:
        highest = max(shorter, key=lambda issuer: issuer.premium_pct)
        highest.role, highest.reason = "floor", "the highest category a premium short of the term"
        floor = highest.premium_pct

    evidence, cautions = find_evidence(considered, term, settings)
    odd = [issuer.issuer for issuer in benchmarks if issuer.role == "anomalous"]
    if odd and deviation > settings.min_standard_error_pct:
        cautions["debt_premium_standard_error"] = (
            f"has a standard error of {deviation:.2f}, which counts the anomalous {', '.join(odd)}."
            " An exclude_issuer judgement would drop that"
        )
    estimate = slope = None
    if evidence:
        slope, slope_cautions = notch_slope(evidence, settings)
        cautions |= slope_cautions
        for issuer in evidence:
            issuer.role, issuer.reason = "evidence", "in the first group that has an issuer near the term"
            issuer.adjusted_pct = issuer.premium_pct - slope * (issuer.notches or 0)
        estimate = fmean(issuer.adjusted_pct or 0 for issuer in evidence)
        estimate = estimate if floor is None else max(estimate, floor)
    for issuer in issuers:
        issuer.reason = issuer.reason or _why_context(issuer, term, settings)
    return Estimate(estimate, floor, standard_error, slope, cautions)


def _why_context(issuer: Issuer, term: float, settings: DebtPremium) -> str:
    if issuer.category is None:
        return "unrated" if issuer.notches is None else "state owned and below investment grade"
    if abs(issuer.notches or 0) > settings.max_notches:
        return f"rated more than {settings.max_notches} notches from {settings.rating}"
    if not issuer.is_within(settings.at_term_years, term):
        return "not at term"
    return "a group earlier in the order of regard has evidence"
