"""How much of each rate one issuer, bond or year makes, so that many small changes can be priced without a rerun."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from ...model.frames import Integers
from ..audit.wacc_effects import WaccEffects
from ..bonds.market import Market
from ..bonds.yields import Interpolation, Panel
from ..debt.debt_premium import Evidence, PremiumYear
from ..debt.order_of_regard import TOLERANCE, Issuer, mean_of
from .opinion import Opinion

ByTerm = dict[float, float]


class YearOpinion(NamedTuple):
    """A comparison within one year's bonds, before it is priced for an as-at date. The fields are an `Opinion`'s."""

    subject: str
    opinion: str
    value: float
    other_value: float
    is_odd: bool
    premium_moves_pct: ByTerm  # of that year's premium, if the other value were taken
    check_name: str
    facts: Mapping[str, Any]
    cause: Any
    term_years: float | None = None


def in_each_year(
    compare: Callable[[Market, PremiumYear], Iterable[YearOpinion]], effects: WaccEffects
) -> Iterator[Opinion]:
    """Make a comparison in every year that counts, once however many dates share the year, and price it for each."""
    calculation, compared = effects.calculation, {}
    for as_at, rates in calculation.rates.items():
        for year in rates.debt.premium_years:
            if not any((shares := year_shares(effects, as_at, year)).values()):
                continue
            if year not in compared:
                compared[year] = list(compare(calculation.market, year))
            earlier = None if year.day == as_at else year.day
            for one in compared[year]:
                moves = {term: (0.0, move * shares[term]) for term, move in one.premium_moves_pct.items()}
                worth = effects.worth_of_moves(as_at, moves)
                compared_as = one.subject, one.opinion, one.value, one.other_value, one.is_odd
                about = one.check_name, one.facts, one.cause, one.term_years, earlier
                yield Opinion(as_at, "debt_premium_pct", *compared_as, worth, *about)


def year_shares(effects: WaccEffects, as_at: date, year: PremiumYear) -> ByTerm:
    """A year's share of the adopted premium: none where a value is entered or adopted in its place."""
    debt = effects.calculation.rates[as_at].debt
    return {
        term: 0
        if debt.is_entered(year.year_as_at, term) or debt.premium(term, None).is_fixed
        else 1 / len(debt.premium_years)
        for term in effects.methodology.terms
    }


def issuer_shares(year: PremiumYear, term: float) -> list[tuple[Issuer, float]]:
    """The evidence in equal shares; or the one issuer that sets a bound, if the estimate is held to it."""
    issuers, weighed, _ = year.estimate(term)
    if not (evidence := [issuer for issuer in issuers if issuer.role == "evidence"]):
        return []
    if abs((weighed.estimate_pct or 0) - mean_of(evidence)) <= TOLERANCE:
        return [(issuer, 1 / len(evidence)) for issuer in evidence]
    bound = "floor" if (weighed.estimate_pct or 0) > mean_of(evidence) else "ceiling"
    return [(issuer, 1.0) for issuer in issuers if issuer.role == bound]


def weights_in(issuer: Issuer) -> dict[str, float]:
    """Of the one or two bonds that an issuer's premium is interpolated between."""
    weights, upper = defaultdict(float), issuer.upper_weight or 0
    for bond_id, weight in ((issuer.lower_bond_id, 1 - upper), (issuer.upper_bond_id, upper)):
        if bond_id and weight:
            weights[bond_id] += weight
    return weights


def bond_shares(year: PremiumYear) -> dict[str, ByTerm]:
    """Of each corporate bond that the year's premium rests on."""
    shares = defaultdict(dict)
    for term in year.evidence:
        for issuer, share in issuer_shares(year, term):
            for bond_id, weight in weights_in(issuer).items():
                shares[bond_id][term] = share * weight
    return dict(shares)


def interpolation_weights(panel: Panel, fit: Interpolation, target: int, rows: Integers) -> dict[str, float]:
    """The mean weight, over those days, of each government bond or tenor in one target's yield."""
    upper, n_names = fit.upper_weight[rows, target], len(panel.names)
    weights = np.bincount(fit.lower[rows, target], 1 - upper, n_names) + np.bincount(
        fit.upper[rows, target], upper, n_names
    )
    return {panel.names[column]: weights[column] / len(rows) for column in np.flatnonzero(weights)}


def premium_with(evidence: Evidence, changed: Mapping[str, Issuer | None]) -> float | None:
    """A year's estimate with some issuers replaced, or left out where they are None. Keys are names in lower case."""
    issuers = {key: issuer for key, issuer in (evidence.issuers | dict(changed)).items() if issuer}
    return replace(evidence, issuers=issuers).estimate.weighed.estimate_pct


def move_if_shifted(evidence: Evidence, issuer_name: str, shift_pct: float) -> float:
    """What a change in one issuer's premium does to the estimate, in which it may then take another role."""
    issuer, was = evidence.issuers[issuer_name.casefold()], evidence.estimate.weighed.estimate_pct
    now = premium_with(evidence, {issuer_name.casefold(): replace(issuer, premium_pct=issuer.premium_pct + shift_pct)})
    return 0 if was is None or now is None else now - was
