"""The debt premium beside what the rest of the market would give, and each issuer behind it beside its peers."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from math import sqrt
from statistics import median

from ...model.frames import floats, listing, records
from ..audit.wacc_effects import WaccEffects
from ..bonds.market import Market
from ..debt.debt_premium import Evidence, PremiumYear
from ..debt.order_of_regard import Issuer, category, weigh
from .opinion import Opinion, scatter
from .shares import YearOpinion, in_each_year, issuer_shares, premium_with, year_shares

LEAST_GAP_PCT = 0.1  # the step that the IM rounds a premium to
USUAL_SCATTER_PCT = 0.15  # among issuers of one rating, where there are too few to measure it
A_NOTCH_PCT = 0.15
FAR_PCT = 0.75  # beyond every one of a few peers
THIN = 2  # issuers


def _issuer_opinions(market: Market, year: PremiumYear) -> Iterator[YearOpinion]:
    for term, evidence in year.evidence.items():
        within_reach = _within_reach(evidence)
        every = floats([peer.premium_pct for peer in within_reach])
        for issuer, share in issuer_shares(year, term) if len(within_reach) > 2 else ():
            if len(every) > 5:
                other = float(median(every))
                is_odd = abs(issuer.premium_pct - other) > max(4 * scatter(every - other), 3 * USUAL_SCATTER_PCT)
            else:
                peers = [peer.premium_pct for peer in within_reach if peer is not issuer]
                other, is_odd = median(peers), not min(peers) - FAR_PCT <= issuer.premium_pct <= max(peers) + FAR_PCT
            compared = "the issuers rated near it", issuer.premium_pct, other, is_odd
            moves, cause = {term: share * (other - issuer.premium_pct)}, issuer.issuer.casefold()
            yield YearOpinion(issuer.issuer, *compared, moves, "issuer_premium_outlier", {}, cause, term)


def _within_reach(evidence: Evidence) -> list[Issuer]:
    """The issuers that are rated near enough to be evidence."""
    limit = evidence.settings.max_notches
    return [one for one in evidence.estimate.issuers if one.is_considered and abs(one.notches or 0) <= limit]


def _premium_opinions(market: Market, year: PremiumYear) -> Iterator[YearOpinion]:
    for term, evidence in year.evidence.items():
        chosen = [issuer for issuer in evidence.estimate.issuers if issuer.role == "evidence"]
        if (value := evidence.estimate.weighed.estimate_pct) is None or not chosen:
            continue
        for opinion, other, limit, check_name, names in (
            *_with_those_set_aside(evidence),
            *_next_group(evidence, chosen),
            *_without_heaviest(evidence, chosen),
            *_shorter_benchmark(market, year, evidence, value),
        ):
            compared = opinion, value, other, abs(value - other) > limit, {term: other - value}
            facts = {"issuers": listing(names), "rival": opinion}
            yield YearOpinion(f"{term:g} years", *compared, check_name, facts, names[0].casefold(), term)


issuer_opinions = partial(in_each_year, _issuer_opinions)
premium_opinions = partial(in_each_year, _premium_opinions)
# What the premium is set beside, that value, the gap that is odd, the finding, and the issuers that it turns on.
Rival = tuple[str, float, float, str, list[str]]


def _with_those_set_aside(evidence: Evidence) -> Iterator[Rival]:
    if names := [issuer.issuer for issuer in evidence.estimate.issuers if issuer.role == "anomalous"]:
        kept = replace(evidence, rule=partial(weigh, sets_aside=False)).estimate
        counting = [issuer.issuer for issuer in kept.issuers if issuer.role == "evidence" and issuer.issuer in names]
        if counting and kept.weighed.estimate_pct is not None:
            other = kept.weighed.estimate_pct
            yield "with the issuers that are set aside", other, LEAST_GAP_PCT, "debt_premium_set_aside", counting


def _next_group(evidence: Evidence, chosen: list[Issuer]) -> Iterator[Rival]:
    """Where the evidence is thin, a gap that the next group's own scatter cannot explain is odd."""
    keys = {issuer.issuer.casefold() for issuer in chosen}
    rest = replace(evidence, issuers={key: one for key, one in evidence.issuers.items() if key not in keys}).estimate
    others = [issuer for issuer in rest.issuers if issuer.role == "evidence"]
    if not others or (other := rest.weighed.estimate_pct) is None:
        return
    spread = (
        scatter([(issuer.adjusted_pct or 0) - other for issuer in others]) if len(others) > 2 else USUAL_SCATTER_PCT
    )
    # Groups of other ratings, or off the term, are expected to differ.
    notches_apart = abs(median(one.notches or 0 for one in others) - median(one.notches or 0 for one in chosen))
    years_off = max(abs(one.remaining_years - evidence.term) for one in others)
    limit = _limit(spread, len(chosen), len(others)) + A_NOTCH_PCT * (notches_apart + years_off)
    if len(others) == 1:  # one issuer is no better evidence than another
        limit = float("inf")
    names = [issuer.issuer for issuer in chosen]
    yield "the next group in the order of regard", other, limit, "debt_premium_disputed", names


def _limit(spread: float, n_chosen: int, n_others: int) -> float:
    """Thin evidence is held to the other estimate's own error. A wider sample is allowed its sampling error too."""
    variance = 1 / n_others + (0 if n_chosen <= THIN else 1 / n_chosen)
    return max(3 * spread * sqrt(variance), LEAST_GAP_PCT if n_chosen <= THIN else 2 * LEAST_GAP_PCT)


def _without_heaviest(evidence: Evidence, chosen: list[Issuer]) -> Iterator[Rival]:
    if len(chosen) < 2:
        return
    middle = median(issuer.adjusted_pct or 0 for issuer in chosen)
    heaviest = max(chosen, key=lambda issuer: abs((issuer.adjusted_pct or 0) - middle))
    if (other := premium_with(evidence, {heaviest.issuer.casefold(): None})) is not None:
        spread = max(
            scatter([(issuer.adjusted_pct or 0) - middle for issuer in chosen]) * (len(chosen) > 3), LEAST_GAP_PCT
        )
        limit = max(4 * spread / len(chosen), LEAST_GAP_PCT)
        yield "the others without its heaviest issuer", other, limit, "debt_premium_one_issuer", [heaviest.issuer]


def _shorter_benchmark(market: Market, year: PremiumYear, evidence: Evidence, value: float) -> Iterator[Rival]:
    """A premium rises with the term, so it should not lie under that of the longest shorter benchmark bond (H5.66)."""
    settings, shorter = evidence.settings, []
    for bond in year.bonds:
        if settings.min_floor_years <= bond.remaining_years < evidence.term and bond.rating == settings.rating:
            terms = market.register[bond.bond_id]
            is_benchmark = category(bond.rating, terms.industry, bool(terms.is_state_owned), settings) == "a"
            if is_benchmark and bond.issuer.casefold() not in year.excluded_issuers:
                shorter.append(bond)
    if bond := max(shorter, key=lambda one: one.remaining_years, default=None):
        limit = 2 * USUAL_SCATTER_PCT if bond.premium_pct > value else float("inf")
        yield "a shorter benchmark bond", bond.premium_pct, limit, "debt_premium_under_shorter", [bond.issuer]


def fitted_curve_opinions(effects: WaccEffects) -> Iterator[Opinion]:
    """The latest year's premium beside the curve through the whole market."""
    for fit in records(effects.cross_checks["fitted_premiums"]) if effects.cross_checks else ():
        year, term = effects.calculation.rates[fit.as_at].debt.premium_years[0], fit.term_years
        names = [issuer.issuer for issuer, _ in issuer_shares(year, term)]
        if not names or (value := year.estimate(term).weighed.estimate_pct) is None:
            continue
        # About a third of the curve's bonds bear on any one term.
        is_odd = abs(value - fit.premium_pct) > _limit(fit.rmse_pct, len(names), max(fit.n_bonds // 3, 1))
        move = (fit.premium_pct - value) * year_shares(effects, fit.as_at, year)[term]
        compared = (
            "the fitted curve",
            value,
            fit.premium_pct,
            is_odd,
            effects.worth_of_moves(fit.as_at, {term: (0, move)}),
        )
        facts = {"issuers": listing(names), "rival": f"the curve fitted to {fit.n_bonds} bonds"}
        about = "debt_premium_disputed", facts, names[0].casefold(), term
        yield Opinion(fit.as_at, "debt_premium_pct", f"{term:g} years", *compared, *about)
