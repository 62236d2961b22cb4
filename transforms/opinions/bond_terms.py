"""Each bond's terms beside those of the other vanilla bonds in its currency."""

from collections import Counter
from collections.abc import Iterator
from statistics import median
from typing import Any, NamedTuple

import numpy as np

from ...model.bond_maths import DAY_COUNTS
from ...model.findings import Alternative
from ...model.frames import floats, listing, records
from ..audit.wacc_effects import WaccEffects, Worth
from ..bonds.yields import vanilla_bonds
from .opinion import Opinion, scatter

MIN_OTHERS = 5  # bonds, for a market to have a custom
GOVERNMENT_SHARE = 0.75  # of its bonds, for a government to have one
MIN_COUPON_GAP_PCT = 2


class OddTerm(NamedTuple):
    bond_id: str
    column: str
    own: float | str
    usual: float | str
    usual_in_words: str
    others: str = "the market's other bonds"


def terms_beside_the_market(effects: WaccEffects) -> Iterator[Opinion]:
    """Terms that are unheard of, on any bond whose yields a date uses. Each is worth what leaving it out would do."""
    calculation = effects.calculation
    bonds = records(vanilla_bonds(calculation.inputs, effects.methodology))
    defaults = {"day_count": DAY_COUNTS[0], "settlement_days": effects.methodology.debt_premium.settlement_days}
    odd = [one for name in ("coupons_per_year", *defaults) for one in _unheard_of(bonds, name, defaults.get(name))]
    odd += _far_coupons(bonds)
    for as_at, rates in calculation.rates.items() if odd else ():
        used = {name for quotes in rates.screened for name in quotes.governments[0].single_bonds.names}
        for year in rates.debt.premium_years:
            used |= {bond.bond_id for bond in year.bonds if bond.issuer.casefold() not in year.excluded_issuers}
        for one in (one for one in odd if one.bond_id in used):
            own, usual = (np.nan if isinstance(value, str) else value for value in (one.own, one.usual))
            yield Opinion(
                as_at,
                "risk_free_pct"
                if calculation.market.register[one.bond_id].kind == "government"
                else "debt_premium_pct",
                one.bond_id,
                f"the {one.column} of other bonds",
                own,
                usual,
                True,
                Worth("main_wacc", effects.effect_bp(as_at, Alternative("without_bond", one.bond_id))),
                "bond_coupons_odd" if one.column == "coupons_per_year" else "bond_terms_odd",
                {"column": one.column, "own": _shown(one.own), "usual": one.usual_in_words, "others": one.others},
                is_always_warned=True,
            )


def _shown(value: float | str) -> str:
    return value if isinstance(value, str) else f"{value:g}"


def _unheard_of(bonds: list[Any], column: str, default: Any) -> Iterator[OddTerm]:
    """A bond that departs from its government's custom, or shares a convention with no other bond at all."""
    values = {bond.bond_id: default if getattr(bond, column) is None else getattr(bond, column) for bond in bonds}
    counts, by_government = Counter(values.values()), {}
    for bond in (bond for bond in bonds if bond.kind == "government"):
        by_government.setdefault(bond.issuer, Counter())[values[bond.bond_id]] += 1
    for bond in bonds:
        own = values[bond.bond_id]
        if bond.kind == "government":
            [(usual, count)] = by_government[bond.issuer].most_common(1)
            if own != usual and count >= GOVERNMENT_SHARE * by_government[bond.issuer].total():
                yield OddTerm(bond.bond_id, column, own, usual, _shown(usual), "the government's other bonds")
                continue
        if counts[own] == 1 and len(bonds) > MIN_OTHERS:
            others = [value for value, _ in counts.most_common() if value != own]
            yield OddTerm(bond.bond_id, column, own, others[0], listing(map(_shown, others)))


def _far_coupons(bonds: list[Any]) -> Iterator[OddTerm]:
    """The lowest or the highest coupon, if a gap far beyond the others' scatter parts it from them."""
    ordered = sorted((bond for bond in bonds if bond.coupon_pct is not None), key=lambda bond: bond.coupon_pct)
    for bond, *rest in (ordered, ordered[::-1]) if len(ordered) > MIN_OTHERS else ():
        others = [other.coupon_pct for other in rest]
        limit = max(MIN_COUPON_GAP_PCT, 3 * scatter(floats(others) - median(others)))
        if abs(bond.coupon_pct - others[0]) > limit:
            yield OddTerm(bond.bond_id, "coupon_pct", bond.coupon_pct, others[0], f"{min(others):g} to {max(others):g}")
