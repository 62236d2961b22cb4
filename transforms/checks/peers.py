"""Values that lie within every fixed limit, but far from their peers or from their own history."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date

import numpy as np

from ...model.findings import Finding, finding
from ...model.frames import floats
from ..bonds.market import Market
from ..bonds.quotes import ScreenedQuotes
from ..bonds.yields import Panel
from ..debt.bond_premiums import BondPremium
from ..debt.debt_premium import PremiumYear

# How far beyond the nearest of all the others counts as far.
FAR_PREMIUM_PCT = 0.75


def outliers(values: dict[str, float], far: float) -> Iterator[tuple[str, float, float, float]]:
    """The few that a wide gap parts from the rest, each with its value and the range of the rest."""
    ordered = sorted(values, key=values.__getitem__)
    sizes = floats([values[name] for name in ordered])
    edges = [0, *(np.flatnonzero(np.diff(sizes) > far) + 1), len(sizes)]
    start, stop = max(zip(edges, edges[1:], strict=False), key=lambda group: group[1] - group[0])
    if stop - start > max(len(sizes) / 2, 1):
        yield from (
            (name, values[name], float(sizes[start]), float(sizes[stop - 1]))
            for name in ordered[:start] + ordered[stop:]
        )


def premium_outliers(market: Market, year: PremiumYear) -> list[Finding]:
    """Bonds far from their issuer's others, and issuers far from those rated near them."""
    findings = [one for bonds in year.bonds_by_issuer.values() for one in _off_own_curve(bonds)]
    max_notches, by_name = market.methodology.debt_premium.max_notches, {}
    for term in year.evidence:
        peers = [i for i in year.estimate(term).issuers if i.is_considered and abs(i.notches or 0) <= max_notches]
        for name, premium, low, high in outliers({i.issuer: i.premium_pct for i in peers}, FAR_PREMIUM_PCT):
            if name not in by_name or term == market.methodology.main_term:
                by_name[name] = finding(year.day, "issuer_premium_outlier", name, premium=premium, low=low, high=high)
    return [*findings, *by_name.values()]


def quote_outliers(market: Market, quotes: ScreenedQuotes) -> list[Finding]:
    """A government bond that compounds unlike the others, and bonds whose yields are copies of each other."""
    government = quotes.governments[0].single_bonds
    return _odd_coupons(government, market, quotes.as_at) + _identical([government, quotes.corporate], quotes.as_at)


def _off_own_curve(bonds: list[BondPremium]) -> Iterator[Finding]:
    """The one bond, if any, that lies furthest from the line through its issuer's others. Short bonds are too noisy."""
    bonds = [bond for bond in bonds if bond.remaining_years >= 1]
    if len(bonds) < 2 or np.ptp(premiums := floats([bond.premium_pct for bond in bonds])) <= FAR_PREMIUM_PCT:
        return
    years = floats([bond.remaining_years for bond in bonds])
    expected = floats([np.interp(years[n], np.delete(years, n), np.delete(premiums, n)) for n in range(len(bonds))])
    # At either end there is no line to follow, so allow for a slope.
    allowed = FAR_PREMIUM_PCT + 0.1 * np.concatenate(
        [np.diff(years[:2]), np.zeros(len(bonds) - 2), np.diff(years[-2:])]
    )
    excess = np.abs(premiums - expected) - allowed
    for n in np.flatnonzero((excess > 0) & (excess > excess.max() / 2)):
        bond = bonds[n]
        yield finding(
            bond.as_at,
            "bond_premium_outlier",
            bond.bond_id,
            premium=premiums[n],
            issuer=bond.issuer,
            expected=expected[n],
        )


def _odd_coupons(government: Panel, market: Market, as_at: date) -> list[Finding]:
    coupons = {name: market.register[name].coupons_per_year for name in government.names}
    for usual, count in Counter(coupons.values()).most_common(1):
        if count >= 0.75 * len(coupons):
            return [
                finding(as_at, "bond_coupons_odd", name, own=own, usual=usual)
                for name, own in coupons.items()
                if own != usual
            ]
    return []


def _identical(panels: list[Panel], as_at: date) -> list[Finding]:
    alike = defaultdict(dict)
    for panel in panels:
        for name, position, quotes in zip(panel.names, panel.positions, panel.quoted_pct.T, strict=True):
            if len(set(quoted := quotes[np.isfinite(quotes)].tolist())) >= 10:
                alike[tuple(quoted)][position] = name
    groups = [tuple(names.values()) for names in alike.values() if len(names) > 1]
    return [
        finding(as_at, "yields_identical", " + ".join(names), bonds=" and ".join(names))._replace(bond_ids=names)
        for names in groups
    ]
