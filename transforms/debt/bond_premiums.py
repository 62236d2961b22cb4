"""Each corporate bond's premium over government yields of the same maturity (IM H5.117).

Select   On each day, take the bond's annualised yield less the government's, interpolated to its maturity. Use single
         government bonds if they cover enough of its days, and otherwise the daily curve by tenor.
Reduce   Take the mean of the days.
"""

from collections.abc import Iterable
from datetime import date
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...model.frames import Floats, Integers
from ...model.periods import DAYS_PER_YEAR, reference_date
from ...model.ratings import window_rating
from ..bonds.market import Market
from ..bonds.quotes import ScreenedQuotes
from ..bonds.yields import (
    Interpolation,
    Panel,
    business_days_covered,
    interpolate,
    interpolation_columns,
    is_enough,
    leg_columns,
)


def select_bond_days(market: Market, quotes: ScreenedQuotes) -> list["BondDays"]:
    """The daily premiums on each government basis in turn, for the bonds that it is the first to cover."""
    settings, window = market.methodology.debt_premium, market.premium_window(quotes.as_at)
    corporate, selected = quotes.corporate.during(window), []
    is_pending = corporate.positions > np.datetime64(reference_date(quotes.as_at, settings.year_ends)).astype(int)
    for panel in (panel for panel in quotes.governments if panel.basis != "monthly_curve"):
        if not is_pending.any() or not len((government := panel.during(window)).names):
            continue
        daily = spreads(corporate, government)
        n_covered = business_days_covered(corporate.days[daily.corporate_rows], np.isfinite(daily.premium_pct), window)
        is_measured = is_pending & is_enough(n_covered, window, settings.min_coverage)
        is_pending &= ~is_measured
        if is_measured.any():
            selected.append(BondDays(daily, np.flatnonzero(is_measured)))
    return selected


def mean_premiums(premium_pct: Floats) -> tuple[Floats, Integers]:
    """Each bond's mean premium and its count of days, from a row for each day and a column for each bond."""
    return np.nanmean(premium_pct, axis=0), np.isfinite(premium_pct).sum(axis=0)


def bond_premiums(market: Market, as_at: date, selected: Iterable["BondDays"]) -> list["BondPremium"]:
    measured = []
    for daily, columns in selected:
        means, counts = mean_premiums(daily.premium_pct[:, columns])
        bonds = zip(daily.corporate.names[columns], means.tolist(), counts.tolist(), strict=True)
        measured += [(*bond, daily.government.basis) for bond in bonds]
    return with_terms(market, as_at, measured)


def with_terms(market: Market, as_at: date, measured: Iterable[tuple[str, float, int, str]]) -> list["BondPremium"]:
    """Add its issuer, rating and remaining term to each bond's id, premium, count of days and basis."""
    window = market.premium_window(as_at)
    measured_at, premiums = reference_date(as_at, market.methodology.debt_premium.year_ends), []
    for bond_id, premium_pct, n_days, basis in measured:
        bond = market.register[bond_id]
        rating = window_rating(market.ratings.get(bond.issuer.casefold(), []), window.start, window.end, bond.rating)
        years = (bond.maturity_date - measured_at).days / DAYS_PER_YEAR
        premiums.append(
            BondPremium(as_at, bond_id, bond.issuer, rating, years, premium_pct, n_days, bond.maturity_date, basis)
        )
    return premiums


class BondPremium(NamedTuple):
    as_at: date
    bond_id: str
    issuer: str
    rating: str | None
    remaining_years: float
    premium_pct: float
    n_days: int
    maturity_date: date
    basis: str


class Spreads(NamedTuple):
    """Corporate yields less government ones, on the days that both have."""

    corporate: Panel
    corporate_rows: Any
    government: Panel
    government_rows: Any
    targets: Floats
    fit: Interpolation
    premium_pct: Floats  # by common day and corporate column

    def working_columns(self, columns: Integers) -> dict[str, Any]:
        """A row for each of those bonds and each day: its yield, the government quotes around it and the premium."""
        bonds, common = np.nonzero(np.isfinite(self.premium_pct[:, columns]).T)
        own, rows = columns[bonds], self.government_rows[common]
        return (
            leg_columns(self.corporate, "", self.corporate_rows[common], own)
            | {"target": self.targets[rows, own]}
            | interpolation_columns(self.government, self.fit, rows, own)
            | {"premium_pct": self.premium_pct[common, own], "bond_id": self.corporate.names[own]}
        )

    def working(self, column: int) -> pd.DataFrame:
        return pd.DataFrame(self.working_columns(np.array([column])))


class BondDays(NamedTuple):
    spreads: Spreads
    columns: Integers  # of the corporate bonds that are measured against this government basis


def spreads(corporate: Panel, government: Panel) -> Spreads:
    """Interpolate the government yield to each bond's maturity date, or on a curve to its term that day."""
    targets = np.broadcast_to(corporate.positions, (len(government.days), len(corporate.positions)))
    if government.basis != "bonds":
        targets = (targets - government.days.astype(float)[:, None]) / DAYS_PER_YEAR
    fit = interpolate(government, targets)
    _, corporate_rows, government_rows = np.intersect1d(corporate.days, government.days, return_indices=True)
    premium = corporate.yield_pct[corporate_rows] - fit.yield_pct[government_rows]
    return Spreads(corporate, corporate_rows, government, government_rows, targets, fit, premium)
