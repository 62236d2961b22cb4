"""Rates that rest on a yield solved in a bond's last year, when markets' conventions part from ours."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date

import numpy as np
import pandas as pd

from ...model.findings import Finding, finding
from ...model.frames import Floats, Integers, listing
from ...model.periods import DAYS_PER_YEAR
from ..bonds.risk_free import DailyRates
from ..bonds.yields import Interpolation, Panel
from ..debt.debt_premium import PremiumYear, YearEstimate

MIN_SHARE = 0.025  # of a rate. At that, the widest gap that we know of, 37 bp, moves the rate by about 1 bp
Shares = list[tuple[str, float]]  # of a rate, each with its bond. A bond can have several


def risk_free_in_last_year(rates: DailyRates, as_at: date, term: float) -> Iterator[Finding]:
    yield from _warning("risk_free_last_year", _leg_shares(rates.panel, rates.fit, rates.rows, 0, 1), as_at, term)


def premium_in_last_year(year: PremiumYear, term: float, n_years: int) -> Iterator[Finding]:
    """Of the issuers' own bonds, and of the government's under them. The year is one of `n_years` in the premium."""
    if year.quotes.corporate.prices is None and year.quotes.governments[0].single_bonds.prices is None:
        return
    weights, shares = _bond_weights(year.estimate(term)), []
    for daily, columns in year.bond_days:
        for column in columns:
            if weight := weights.get(daily.corporate.names[column], 0) / n_years:
                rows = np.flatnonzero(np.isfinite(daily.premium_pct[:, column]))
                own_columns, by_day = np.full(len(rows), column), np.full(len(rows), weight / len(rows))
                shares += _shares(daily.corporate, daily.corporate_rows[rows], own_columns, by_day)
                shares += _leg_shares(daily.government, daily.fit, daily.government_rows[rows], column, weight)
    yield from _warning("debt_premium_last_year", shares, year.day, term)


def _bond_weights(estimate: YearEstimate) -> dict[str | None, float]:
    """Each corporate bond's weight in a premium: that of the evidence, unless a floor or a ceiling holds it."""
    weighed = estimate.weighed
    bounds = {"floor": weighed.floor_pct, "ceiling": weighed.ceiling_pct}
    binding = [role for role, bound in bounds.items() if bound is not None and bound == weighed.estimate_pct]
    issuers = [one for one in estimate.issuers if one.bound in binding and one.premium_pct == weighed.estimate_pct]
    issuers = issuers or [one for one in estimate.issuers if one.role == "evidence"]
    weights: dict[str | None, float] = defaultdict(float)
    for issuer in issuers:
        if issuer.upper_weight is not None:  # a supplied spread has no bonds
            weights[issuer.lower_bond_id] += (1 - issuer.upper_weight) / len(issuers)
            weights[issuer.upper_bond_id] += issuer.upper_weight / len(issuers)
    return weights


def _leg_shares(panel: Panel, fit: Interpolation, rows: Integers, target: int, weight: float) -> Shares:
    """`_shares` of both sides of an interpolated yield, whose mean over those rows has that weight."""
    upper_weight = fit.upper_weight[rows, target]
    columns = np.concatenate([fit.lower[rows, target], fit.upper[rows, target]])
    weights = np.concatenate([1 - upper_weight, upper_weight]) * weight / len(rows)
    return _shares(panel, np.tile(rows, 2), columns, weights)


def _shares(panel: Panel, rows: Integers, columns: Integers, weights: Floats) -> Shares:
    """The weights of those quotes that were solved from a price within a year of maturity."""
    singles, shares = panel.single_bonds, []
    if singles.prices is None:
        return shares
    is_late = (panel.positions[columns] - panel.days[rows].astype(float) < DAYS_PER_YEAR) & (weights > 0)
    for row, column, weight in zip(rows[is_late], columns[is_late], weights[is_late], strict=True):
        twins = singles.names[(singles.positions == panel.positions[column]) & np.isfinite(singles.yield_pct[row])]
        day = pd.Timestamp(panel.days[row].item())
        shares += [(name, weight / len(twins)) for name in twins if (day, name) in singles.prices.index]
    return shares


def _warning(check: str, shares: Shares, as_at: date, term: float) -> Iterator[Finding]:
    share = sum(part for _, part in shares)
    if share >= MIN_SHARE:
        # A subject of its own, since a warning about a bond or a term would silence the second opinions on it.
        bonds = listing(sorted({name for name, _ in shares}))
        yield finding(as_at, check, f"{bonds} at {term:g} years", term=term, share=share, bonds=bonds)
