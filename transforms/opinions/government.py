"""Each government bond or tenor that is used, beside the others, the curve by tenor and its own past."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

import numpy as np

from ...model.frames import Flags, Floats, days, listing
from ...model.periods import Window
from ..audit.wacc_effects import WaccEffects
from ..bonds.government_bonds import merge_twins
from ..bonds.market import Market
from ..bonds.quotes import LOOK_BACK, ScreenedQuotes
from ..bonds.yields import Panel
from .opinion import GOVERNMENT, Opinion, scatter
from .shares import bond_shares, interpolation_weights, year_shares

N_NEIGHBOURS = 8
SHORTEST_YEARS = 0.75  # under which a true curve can bend sharply
ENOUGH = 10  # instruments, to measure a market's scatter
# The least gap that is odd, in points, by how many other instruments there are to judge it from.
LEAST_GAP_PCT = {1: 0.75, 2: 0.5, 3: 0.25, 4: 0.12}
LEAST_DENSE_GAP_PCT = 0.06
LEAST_TENOR_GAP_PCT = 0.25  # a tenor follows a benchmark bond, whose life wanders


class Use(NamedTuple):
    """One government panel in one window, and how far each instrument's yield moves the two rates at each term."""

    quotes: ScreenedQuotes
    window: Window
    panel: Panel
    weights: dict[str, dict[float, Floats]]


class Gaps(NamedTuple):
    """For each instrument of a panel. `expected` is NaN where nothing can be said."""

    values: Floats
    expected: Floats
    is_odd: Flags


def government_opinions(effects: WaccEffects) -> Iterator[Opinion]:
    market, compared = effects.calculation.market, {}
    for as_at in effects.calculation.dates:
        for use in _uses(effects, as_at):
            if (key := (use.quotes.as_at, use.window.start, use.window.end, use.panel.basis)) not in compared:
                compared[key] = _comparisons(market, use)
            earlier = use.quotes.as_at if use.quotes is not effects.calculation.rates[as_at].risk_free.quotes else None
            for (opinion, check_name), gaps in compared[key].items():
                for column, name in enumerate(use.panel.names):
                    if name not in use.weights or np.isnan(gaps.expected[column]):
                        continue
                    value, other = float(gaps.values[column]), float(gaps.expected[column])
                    moves = {term: tuple(own * (other - value)) for term, own in use.weights[name].items()}
                    parameter = "risk_free_pct" if any(own[0] for own in moves.values()) else "debt_premium_pct"
                    facts = {"neighbours": listing(np.delete(use.panel.names, column)[max(column - 1, 0) : column + 1])}
                    compared_as = opinion, value, other, bool(gaps.is_odd[column]), effects.worth_of_moves(as_at, moves)
                    about = check_name, facts, GOVERNMENT, None, None if earlier == as_at else earlier
                    yield Opinion(as_at, parameter, name, *compared_as, *about)


def _uses(effects: WaccEffects, as_at: date) -> list[Use]:
    """A window that both rates share is one use, since a government yield moves them in opposite ways."""
    (risk_free, debt), uses = effects.calculation.rates[as_at], {}

    def weights_of(quotes: ScreenedQuotes, window: Window, panel: Panel) -> dict[str, dict[float, Floats]]:
        key = quotes.as_at, window.start, window.end, panel.basis
        return uses.setdefault(
            key, Use(quotes, window, panel, defaultdict(lambda: defaultdict(lambda: np.zeros(2))))
        ).weights

    for term in risk_free.tried:
        if (used := risk_free.used(term)) and not risk_free.rate(term).is_fixed:
            weights = weights_of(risk_free.quotes, risk_free.window, used.panel)
            for name, weight in interpolation_weights(used.panel, used.fit, 0, used.rows).items():
                weights[name][term][0] += weight
    for year in debt.premium_years:
        of_year, shares = year_shares(effects, as_at, year), bond_shares(year)
        for daily, columns in year.bond_days:
            for column in (column for column in columns if daily.corporate.names[column] in shares):
                weights = weights_of(year.quotes, year.window, daily.government)
                rows = daily.government_rows[np.isfinite(daily.premium_pct[:, column])]
                for name, weight in interpolation_weights(daily.government, daily.fit, column, rows).items():
                    for term, share in shares[daily.corporate.names[column]].items():
                        weights[name][term][1] -= weight * share * of_year[term]
    return list(uses.values())


def _comparisons(market: Market, use: Use) -> dict[tuple[str, str], Gaps]:
    """Under the name of each opinion and of its finding."""
    panel, years = use.panel, _years_left(use.panel, use.window)
    yields = mean_yields(panel.yield_pct)
    found = {("a curve through the others", "yield_off_curve"): off_curve(years, yields)}
    if len((tenors := use.quotes.governments[1].during(use.window)).names) > 1 and panel.basis == "bonds":
        expected = np.interp(years, tenors.positions, mean_yields(tenors.yield_pct), np.nan, np.nan)
        gaps = yields - expected
        spread = scatter(gaps - np.median(gaps[np.isfinite(gaps)])) if np.isfinite(gaps).any() else 0
        found["the curve by tenor", "yield_off_tenors"] = Gaps(
            yields, expected, abs(gaps) > max(5 * spread, LEAST_TENOR_GAP_PCT)
        )
    if panel.basis != "monthly_curve":
        loaded = market.government if panel.basis == "bonds" else market.government_curves[0]
        before = merge_twins(
            loaded.during(use.window._replace(start=use.window.start - LOOK_BACK, end=use.window.start))
        )
        moves = off_curve(years, yields - earlier_means(before.names, before.yield_pct, panel.names, yields))
        found["its earlier place on the curve", "yield_left_its_place"] = Gaps(
            yields, yields - moves.values + moves.expected, moves.is_odd
        )
    return found


def _years_left(panel: Panel, window: Window) -> Floats:
    """From the middle of the window."""
    middle = days([window.start, window.end]).astype(float).mean()
    return (panel.positions - middle) / panel.units_per_year if panel.basis == "bonds" else panel.positions


def mean_yields(daily: Floats) -> Floats:
    """Each column's mean, as it would be with no days missing: on those it is taken to move with the others."""
    is_known = np.isfinite(daily)
    if is_known.all() and len(daily):
        return daily.mean(axis=0)
    level = known_mean(daily - known_mean(daily, 0), 1)
    return known_mean(daily - level[:, None], 0)


def known_mean(values: Floats, axis: int) -> Floats:
    """The mean of those that are not NaN; and NaN, without a warning, if there are none."""
    is_known = np.isfinite(values)
    with np.errstate(invalid="ignore"):
        return np.where(is_known, values, 0).sum(axis=axis) / is_known.sum(axis=axis)


def earlier_means(earlier_names: Floats, earlier: Floats, names: Floats, now: Floats) -> Floats:
    """The earlier mean of each of `names`. Those quotes were never screened, so any that is wild is passed over."""
    columns = {name: column for column, name in enumerate(earlier_names)}
    padded = np.column_stack([earlier, np.full(len(earlier), np.nan)])[:, [columns.get(name, -1) for name in names]]
    padded[abs(padded - now) > 3] = np.nan
    padded[:, np.isfinite(padded).sum(axis=0) < 5] = np.nan
    return mean_yields(padded)


def off_curve(years: Floats, values: Floats) -> Gaps:
    """Each value beside a smooth curve through its neighbours.

    The furthest from it is judged first. If that one is odd it leaves the curve, so that it does not bend the others'.
    """
    is_on_curve = np.isfinite(values) & (years >= SHORTEST_YEARS)
    is_odd, x, n_known = np.zeros(len(years), bool), np.log1p(np.maximum(years, 0)), int(is_on_curve.sum())
    if n_known < 2:
        return Gaps(values, np.full(len(years), np.nan), is_odd)
    while True:
        expected, reach = _through_neighbours(x, values, is_on_curve)
        sizes = np.where(is_on_curve, abs(values - expected) / reach, 0)
        n_others = int(is_on_curve.sum()) - 1
        limit = LEAST_GAP_PCT[min(n_known - 1, 4)]
        if n_known >= ENOUGH:
            limit = max(6 * scatter(sizes[is_on_curve]), LEAST_DENSE_GAP_PCT)
        if sizes.max() <= limit:
            break
        if n_others < 3:  # too few to say which is wrong
            is_odd |= (sizes > limit) & ~is_odd.any()
            break
        is_odd[sizes.argmax()], is_on_curve[sizes.argmax()] = True, False
    return Gaps(values, np.where(is_on_curve | is_odd, expected, np.nan), is_odd)


def _through_neighbours(x: Floats, y: Floats, is_usable: Flags) -> tuple[Floats, Floats]:
    """At each point, a least-squares parabola through its nearest others; or a line or a level, if they are few.

    Also how much less sure that is than one more point's own value, which is far less beyond the ends.
    """
    n_others = int(is_usable.sum()) - 1
    offsets = x[is_usable] - x[:, None]
    distances = np.where(np.flatnonzero(is_usable) == np.arange(len(x))[:, None], np.inf, abs(offsets))
    nearest = distances.argsort(axis=1, kind="stable")[:, : min(n_others, N_NEIGHBOURS)]
    n_terms = 3 if n_others > 3 else min(n_others, 2)
    design = np.take_along_axis(offsets, nearest, axis=1)[..., None] ** np.arange(n_terms)
    weights = np.linalg.pinv(design)[:, 0]
    return (weights * y[is_usable][nearest]).sum(axis=1), np.sqrt(np.maximum((weights**2).sum(axis=1) + 0.5, 1))
