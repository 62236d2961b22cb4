"""Reduce: from issuers' premiums to one estimate, after the IM's worked example (H5.117 to H5.135).

The Commission uses judgement here. This rule is ours: it follows the example, and is a starting point.
"""

from dataclasses import dataclass
from statistics import fmean, linear_regression
from typing import NamedTuple

import numpy as np

from ...model.methodology import DebtPremium
from ...model.ratings import is_investment_grade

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
    bound: str | None = None  # floor or ceiling, if it is among those that can set one
    is_in_standard_error: bool = False

    @property
    def is_considered(self) -> bool:
        """Whether it has a place in the order of regard, and no judgement leaves it out."""
        return self.role != "excluded" and self.category is not None

    def is_within(self, years: float, term: float) -> bool:
        return abs(self.remaining_years - term) <= years + TOLERANCE

    def is_shorter(self, term: float, settings: DebtPremium) -> bool:
        return self.remaining_years < term and not self.is_within(settings.at_term_years, term)


class Weighed(NamedTuple):
    """What the order of regard makes of the issuers. The names are those of the `debt_premiums` view."""

    estimate_pct: float | None
    floor_pct: float | None
    ceiling_pct: float | None
    standard_error_pct: float
    notch_slope_pct: float | None


def weigh(issuers: list[Issuer], term: float, settings: DebtPremium, sets_aside: bool = True) -> Weighed:
    """Give each issuer its role, and estimate the premium: the mean of the adjusted evidence, within the bounds.

    Only a second opinion turns off `sets_aside`, to see what the anomalous issuers would have given.
    """
    considered = [issuer for issuer in issuers if issuer.is_considered]
    benchmarks = [issuer for issuer in considered if issuer.category == "a"]
    limits = set_bounds(benchmarks, term, settings)
    for issuer in anomalous(considered, term, settings):
        if sets_aside and issuer.category != "a":  # the benchmark itself stays
            issuer.role, issuer.reason = "anomalous", "pays more than every lower-rated issuer at term"

    estimate = slope = None
    if evidence := find_evidence([issuer for issuer in considered if issuer.role != "anomalous"], term, settings):
        slope = adjust_to_target(evidence, settings)
        estimate = within(mean_of(evidence), limits.get("floor"), limits.get("ceiling"))
    for issuer in issuers:
        issuer.reason = issuer.reason or _why_context(issuer, term, settings)
    for issuer in benchmarks:  # near the term only, or it would measure the curve's slope
        issuer.is_in_standard_error = issuer.is_within(settings.near_term_years, term)
    return Weighed(estimate, limits.get("floor"), limits.get("ceiling"), standard_error(benchmarks, settings), slope)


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


def find_evidence(issuers: list[Issuer], term: float, settings: DebtPremium) -> list[Issuer]:
    """The first group with any issuer: a, b, c with d at term; the same near the term; then e likewise."""
    eligible = [issuer for issuer in issuers if abs(issuer.notches or 0) <= settings.max_notches]
    for groups in (("a", "b", "cd"), ("e",)):
        for years in (settings.at_term_years, settings.near_term_years):
            for group in groups:
                if evidence := [i for i in eligible if i.category in tuple(group) and i.is_within(years, term)]:
                    return evidence
    return []


def has_both_sides(evidence: list[Issuer]) -> bool:
    """Whether some of the evidence is rated above the target, and some below."""
    notches = [issuer.notches or 0 for issuer in evidence]
    return min(notches) < 0 < max(notches)


def notch_slope(evidence: list[Issuer], settings: DebtPremium) -> float:
    """The premium for one notch: fitted if the ratings lie on both sides of the target (H5.130), or else as set."""
    if not has_both_sides(evidence):
        return settings.notch_slope_pct
    notches, premiums = [issuer.notches or 0 for issuer in evidence], [issuer.premium_pct for issuer in evidence]
    return max(linear_regression(notches, premiums).slope, 0)


def adjust_to_target(evidence: list[Issuer], settings: DebtPremium) -> float:
    """Mark the issuers as evidence, and move each premium to the target rating. Gives the premium for one notch."""
    slope = notch_slope(evidence, settings)
    for issuer in evidence:
        issuer.role, issuer.reason = "evidence", "in the first group that has an issuer near the term"
        issuer.adjusted_pct = issuer.premium_pct - slope * (issuer.notches or 0)
    return slope


def mean_of(evidence: list[Issuer]) -> float:
    return fmean(issuer.adjusted_pct or 0 for issuer in evidence)


def bound_candidates(benchmarks: list[Issuer], term: float, settings: DebtPremium) -> dict[str, list[Issuer]]:
    """Those that can set the floor, and those that can set the ceiling, each with the one that would set it first.

    H5.121 argues from a premium that rises with the term. It speaks of one entity's own bonds, so another's never
    overrides a benchmark that is at term.
    """
    if any(issuer.is_within(settings.at_term_years, term) for issuer in benchmarks):
        return {}
    shorter = [i for i in benchmarks if i.is_shorter(term, settings) and i.remaining_years >= settings.min_floor_years]
    longer = [issuer for issuer in benchmarks if issuer.remaining_years > term]
    sides = {
        "floor": sorted(shorter, key=lambda issuer: -issuer.premium_pct),
        "ceiling": sorted(longer, key=lambda issuer: issuer.premium_pct),
    }
    return {name: candidates for name, candidates in sides.items() if candidates}


def do_bounds_cross(sides: dict[str, list[Issuer]]) -> bool:
    return len(sides) == 2 and sides["floor"][0].premium_pct > sides["ceiling"][0].premium_pct


def set_bounds(benchmarks: list[Issuer], term: float, settings: DebtPremium) -> dict[str, float]:
    """Mark the issuers behind the floor and the ceiling, and give those. If they cross, the nearer the term stays."""
    sides = bound_candidates(benchmarks, term, settings)
    if do_bounds_cross(sides):
        nearer = min(sides, key=lambda name: round(abs(sides[name][0].remaining_years - term), 9))
        sides = {nearer: sides[nearer]}
    for name, candidates in sides.items():
        extreme = "highest category a premium short of" if name == "floor" else "lowest category a premium beyond"
        candidates[0].role, candidates[0].reason = name, f"the {extreme} the term"
        for issuer in candidates:
            issuer.bound = name
    return {name: candidates[0].premium_pct for name, candidates in sides.items()}


def standard_error(benchmarks: list[Issuer], settings: DebtPremium) -> float:
    """The deviation of the issuers that are marked for it, or the methodology's minimum (H5.74 to H5.76)."""
    premiums = [issuer.premium_pct for issuer in benchmarks if issuer.is_in_standard_error]
    return max(float(np.std(premiums, ddof=1)) if len(premiums) > 1 else 0, settings.min_standard_error_pct)


def within(mean: float, floor: float | None, ceiling: float | None) -> float:
    mean = mean if floor is None else max(mean, floor)
    return mean if ceiling is None else min(mean, ceiling)


def _why_context(issuer: Issuer, term: float, settings: DebtPremium) -> str:
    if issuer.category is None:
        return "unrated" if issuer.notches is None else "state owned and below investment grade"
    if abs(issuer.notches or 0) > settings.max_notches:
        return f"rated more than {settings.max_notches} notches from {settings.rating}"
    if not issuer.is_within(settings.at_term_years, term):
        return "not at term"
    return "a group earlier in the order of regard has evidence"
