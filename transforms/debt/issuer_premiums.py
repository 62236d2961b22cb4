"""Select: each issuer's premium at a term: interpolated between its bonds, or supplied ready-made."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from ...model.methodology import DebtPremium
from ...model.periods import add_years, reference_date
from ...model.ratings import notches_below
from ..bonds.yields import along_line
from .bond_premiums import BondPremium
from .order_of_regard import Issuer, category


def by_issuer(premiums: Iterable[BondPremium]) -> dict[str, list[BondPremium]]:
    """Bonds in order of maturity, under the issuer's name in lower case."""
    groups = defaultdict(list)
    for premium in sorted(premiums, key=lambda premium: (premium.maturity_date, premium.bond_id)):
        groups[premium.issuer.casefold()].append(premium)
    return groups


def from_bonds(bonds: list[BondPremium], register: dict[str, Any], term: float, settings: DebtPremium) -> Issuer:
    """Interpolate in days between the bonds on either side of the term, or else take the nearest."""
    target = add_years(reference_date(bonds[0].as_at, settings.year_ends), term)
    shorter = [bond for bond in bonds if bond.maturity_date <= target]
    longer = [bond for bond in bonds if bond.maturity_date >= target]
    lower, upper = (shorter or longer[:1])[-1], (longer or shorter[-1:])[0]
    span = (upper.maturity_date - lower.maturity_date).days
    weight = (target - lower.maturity_date).days / span if span else 0.0
    nearest = upper if weight > 0.5 else lower
    terms = register[nearest.bond_id]
    return Issuer(
        issuer=nearest.issuer,
        rating=nearest.rating,
        notches=notches_below(nearest.rating, settings.rating),
        category=category(nearest.rating, terms.industry, bool(terms.is_state_owned), settings),
        remaining_years=term if shorter and longer else nearest.remaining_years,
        premium_pct=along_line(lower.premium_pct, upper.premium_pct, weight),
        basis="bonds",
        lower_bond_id=lower.bond_id,
        upper_bond_id=upper.bond_id,
        upper_weight=weight,
    )


def from_spread(spread: Any, settings: DebtPremium) -> Issuer:
    """A row of `issuer_spreads`, taken as given."""
    return Issuer(
        issuer=spread.issuer,
        rating=spread.rating,
        notches=notches_below(spread.rating, settings.rating),
        category=category(spread.rating, spread.industry, spread.is_state_owned, settings),
        remaining_years=spread.remaining_years,
        premium_pct=spread.premium_pct,
        basis="issuer_spreads",
    )


def unweighed(issuer: Any) -> Issuer:
    """An issuer, or a row of `issuer_premiums`, as it was before the order of regard gave it a role."""
    facts = issuer.issuer, issuer.rating, issuer.notches, issuer.category, issuer.remaining_years, issuer.premium_pct
    fresh = Issuer(*facts, issuer.basis, issuer.lower_bond_id, issuer.upper_bond_id, issuer.upper_weight)
    if issuer.role == "excluded":
        fresh.role, fresh.reason = issuer.role, issuer.reason
    return fresh


def issuers_at(
    bonds: Mapping[str, list[BondPremium]],
    supplied: Iterable[Issuer],
    excluded: Mapping[str, str],
    register: dict[str, Any],
    term: float,
    settings: DebtPremium,
) -> dict[str, Issuer]:
    """Each issuer's premium from its bonds, unless one is supplied for it. All the keys are names in lower case."""
    issuers = {key: from_bonds(own, register, term, settings) for key, own in bonds.items()}
    issuers |= {issuer.issuer.casefold(): issuer for issuer in supplied}
    for key in issuers.keys() & excluded.keys():
        issuers[key] = replace(issuers[key], role="excluded", reason=f"by judgement: {excluded[key]}")
    return issuers
