"""Each corporate bond that is used, beside its issuer's other bonds and its own spread at other times."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ...model.frames import Floats, floats
from ..bonds.government_bonds import merge_twins
from ..bonds.market import Market
from ..bonds.quotes import LOOK_BACK
from ..debt.bond_premiums import BondDays, spreads
from ..debt.debt_premium import PremiumYear
from .government import Gaps, earlier_means, known_mean, mean_yields
from .opinion import scatter
from .shares import ByTerm, YearOpinion, bond_shares, in_each_year, move_if_shifted, weights_in

SHORTEST_YEARS = 1  # under which a premium is too noisy to judge
ENOUGH = 6  # bonds, to measure a market's scatter or its common move
LEAST_GAP_PCT = 0.15
LEAST_THIN_GAP_PCT = 0.35  # with too few bonds for that
MARKET_MOVE_PCT = 0.4  # of all spreads from one month to the next, which only a crisis brings


def _bond_opinions(market: Market, year: PremiumYear) -> Iterator[YearOpinion]:
    shares, issuers = bond_shares(year), {bond.bond_id: bond.issuer for bond in year.bonds}
    comparisons = [("its issuer's other bonds", "bond_premium_outlier", list(issuers), _off_issuers_curve(year), 1.0)]
    for bond_days in year.bond_days:
        names, daily = bond_days.spreads.corporate.names[bond_days.columns], bond_days.spreads.premium_pct
        daily = daily[:, bond_days.columns]
        before, now = _spreads_before(market, year, bond_days), mean_yields(daily)
        comparisons.append(("its spread before the window", "bond_spread_moved", names, _moved(year, before, now), 1.0))
        early, late = (known_mean(half, 0) for half in np.array_split(daily, 2))
        comparisons.append(
            ("its spread earlier in the window", "bond_spread_drifts", names, _moved(year, early, late), 0.5)
        )
        yield from _market_move(year, before, now)
    for opinion, check_name, names, gaps, share_of_days in comparisons:
        for column in np.flatnonzero(np.isfinite(gaps.values - gaps.expected)):
            if (name := names[column]) in shares or gaps.is_odd[column]:
                value, other, is_odd = (own[column].item() for own in gaps)
                shift = (other - value) * share_of_days
                moves = {term: share * shift for term, share in shares.get(name, {}).items()}
                if is_odd:  # its issuer may have another role for it
                    moves = _exact_moves(year, issuers[name], name, shift)
                if moves:
                    facts, cause = {"issuer": issuers[name]}, issuers[name].casefold()
                    yield YearOpinion(name, opinion, value, other, is_odd, moves, check_name, facts, cause)


bond_opinions = partial(in_each_year, _bond_opinions)


def _exact_moves(year: PremiumYear, issuer_name: str, bond_id: str, shift_pct: float) -> ByTerm:
    moves = {}
    for term, evidence in year.evidence.items():
        issuer = evidence.issuers[issuer_name.casefold()]
        weight = weights_in(issuer).get(bond_id)
        if weight and (move := move_if_shifted(evidence, issuer_name, weight * shift_pct)):
            moves[term] = move
    return moves


def _off_issuers_curve(year: PremiumYear) -> Gaps:
    """Each bond beside the median of up to four of its issuer's nearest, once the market's slope is taken out."""
    premiums, years = floats([(bond.premium_pct, bond.remaining_years) for bond in year.bonds]).reshape(-1, 2).T
    issuer = np.repeat(np.arange(len(year.bonds_by_issuer)), [len(own) for own in year.bonds_by_issuer.values()])
    x, position = np.where(years >= SHORTEST_YEARS, np.log1p(years), np.nan), np.arange(len(years))
    is_pair = (np.diff(issuer) == 0) & (np.diff(x) > 0.1)
    slopes = np.diff(premiums)[is_pair] / np.diff(x)[is_pair]
    slope = np.median(slopes) if len(slopes) > 2 else 0

    beside = position[:, None] + np.array([-2, -1, 1, 2])
    inside = beside.clip(0, max(len(years) - 1, 0))
    is_own = (beside == inside) & (issuer[inside] == issuer[:, None])
    suggested = np.sort(np.where(is_own, premiums[inside] + slope * (x[:, None] - x[inside]), np.nan), axis=1)
    n_others = np.isfinite(suggested).sum(axis=1)
    expected = (suggested[position, (n_others - 1) // 2] + suggested[position, n_others // 2]) / 2

    gaps = abs(premiums - expected)
    limit = max(5 * scatter(gaps), LEAST_GAP_PCT) if np.isfinite(gaps).sum() >= ENOUGH else LEAST_THIN_GAP_PCT
    years_apart = abs(known_mean(np.where(is_own, years[inside], np.nan), 1) - years)
    limits = limit + years_apart * (0.02 if len(slopes) > 2 else 0.1)  # an issuer's slope is never quite the market's
    widest = np.zeros(len(year.bonds_by_issuer))
    np.fmax.at(widest, issuer, gaps)
    return Gaps(premiums, expected, (gaps > limits) & (gaps > 0.75 * widest[issuer]))


def _spreads_before(market: Market, year: PremiumYear, bond_days: BondDays) -> Floats:
    """Each bond's mean premium in the weeks before the window. NaN if it had none."""
    daily, columns = bond_days
    weeks = year.window._replace(start=year.window.start - LOOK_BACK, end=year.window.start)
    corporate = market.corporate.during(weeks)
    if daily.government.basis == "bonds":
        unused = {name.casefold() for name in set(market.government.names) - set(daily.government.single_bonds.names)}
        government = merge_twins(market.government.during(weeks, unused))
    else:
        government = market.government_curves[0].during(weeks)
    if not (len(corporate.names) and len(government.names)):
        return np.full(len(columns), np.nan)
    now = known_mean(daily.premium_pct[:, columns], 0)
    return earlier_means(
        corporate.names, spreads(corporate, government).premium_pct, daily.corporate.names[columns], now
    )


def _moved(year: PremiumYear, earlier: Floats, later: Floats) -> Gaps:
    """Each bond's later premium, beside its earlier one moved as the market's did."""
    moves = later - earlier
    known = moves[np.isfinite(moves)]
    if len(known) >= ENOUGH:
        expected = earlier + np.median(known)
        return Gaps(later, expected, abs(later - expected) > max(6 * scatter(known - np.median(known)), LEAST_GAP_PCT))
    is_short = (year.window.end - year.window.start).days < 100  # over longer, the market's own move is unknown
    return Gaps(later, earlier, (abs(moves) > LEAST_THIN_GAP_PCT) & is_short)


def _market_move(year: PremiumYear, before: Floats, now: Floats) -> Iterator[YearOpinion]:
    """All the bonds at once, which the move of one against the rest cannot show."""
    is_known = np.isfinite(before - now)
    if is_known.sum() >= ENOUGH and (year.window.end - year.window.start).days < 100:
        value = float(np.median(now[is_known]))
        move = float(np.median((now - before)[is_known]))
        compared = "their spreads before the window", value, value - move, abs(move) > MARKET_MOVE_PCT
        moves = dict.fromkeys(year.evidence, -move)
        yield YearOpinion("corporate bonds", *compared, moves, "market_spreads_moved", {}, "government")
