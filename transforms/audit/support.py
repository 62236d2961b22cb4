"""Which bonds and issuers a term's figures rest on, or would if a doubt about them went the other way."""

from collections.abc import Collection
from datetime import date
from functools import cached_property

import numpy as np

from ...model.frames import Integers
from ..bonds.market import Market
from ..bonds.quotes import ScreenedQuotes
from ..bonds.yields import Interpolation, Panel
from ..calculation import RateWorkings
from ..debt.bond_premiums import with_terms
from ..debt.debt_premium import PremiumYear
from ..debt.issuer_premiums import by_issuer, from_bonds
from ..debt.order_of_regard import Issuer

RANK = {"a": 0, "b": 1, "c": 2, "d": 2, "e": 3}


class Support:
    """The inputs under one term's two rates, in one year: the latest, or an earlier one of a trailing average.

    A rate that a judgement or the methodology fixes rests on no input.
    """

    def __init__(self, market: Market, rates: RateWorkings, term: float, earlier_year: date | None = None) -> None:
        self.market, self.rates, self.term, self.settings = market, rates, term, market.methodology.debt_premium
        years = rates.debt.premium_years
        self.year = next((year for year in years if earlier_year in (None, year.day)), None)
        self.has_risk_free = earlier_year is None and not rates.risk_free.rate(term).is_fixed
        self.has_premium = not rates.debt.premium(term, None).is_fixed
        self.issuers: list[Issuer] = []
        is_dispersed = False
        if self.year:
            self.has_premium &= not rates.debt.is_entered(self.year.year_as_at, term)
            self.issuers, weighed, _ = self.year.estimate(term)
            is_dispersed = earlier_year is None and weighed.standard_error_pct > self.settings.min_standard_error_pct
        self.evidence = [issuer for issuer in self.issuers if issuer.role == "evidence"]
        # With a benchmark at term, only another near the term can matter.
        self.has_benchmark_at_term = any(one.category == "a" and self._is_at_term(one) for one in self.evidence)
        self.counting = [i for i in self.issuers if self._counts(i) or (i.is_in_standard_error and is_dispersed)]

    def is_near(self, issuer: Issuer) -> bool:
        return issuer.is_within(self.settings.near_term_years, self.term)

    def _is_at_term(self, issuer: Issuer) -> bool:
        return issuer.is_within(self.settings.at_term_years, self.term)

    def _counts(self, issuer: Issuer) -> bool:
        is_displaced = issuer.role == "anomalous" and not self.has_benchmark_at_term and self.is_near(issuer)
        return self.has_premium and bool(issuer.role == "evidence" or issuer.bound or is_displaced)

    @cached_property
    def _maturities(self) -> dict[str, date]:
        """Of the government's bonds, whether or not they are quoted."""
        bonds = self.market.register.values()
        return {bond.bond_id: bond.maturity_date for bond in bonds if bond.kind == "government" and bond.maturity_date}

    def _interpolated_across(self, panel: Panel, fit: Interpolation, targets: Integers) -> set[str]:
        """For each target, whatever lies between the widest pair that gave its yield; and the name of their basis."""
        has_value = np.isfinite(fit.yield_pct[:, targets])
        lows = np.where(has_value, fit.lower[:, targets], len(panel.names)).min(axis=0, initial=len(panel.names))
        highs = np.where(has_value, fit.upper[:, targets], -1).max(axis=0, initial=-1)
        names = set()
        for low, high in {(low, high) for low, high in zip(lows.tolist(), highs.tolist(), strict=True) if high >= 0}:
            names |= {*panel.names[low : high + 1], panel.basis}
            if panel.basis == "bonds":
                first, last = (np.datetime64(int(panel.positions[end]), "D").item() for end in (low, high))
                names |= {name for name, maturity in self._maturities.items() if first <= maturity <= last}
        return names

    def _every_yield(self, quotes: ScreenedQuotes) -> set[str]:
        """Where there is no estimate, any government yield or curve might have given one."""
        panels = [*quotes.governments, quotes.corporate_curve]
        return {name for panel in panels for name in panel.names} | self._maturities.keys()

    @cached_property
    def risk_free_quotes(self) -> set[str]:
        """The bonds, tenors and bases under the risk-free rate."""
        working = self.rates.risk_free
        if not self.has_risk_free:
            return set()
        if not working.used(self.term):
            return self._every_yield(working.quotes)
        spans = (self._interpolated_across(one.panel, one.fit, np.array([0])) for one in working.tried[self.term])
        return set().union(*spans)

    @cached_property
    def premium_quotes(self) -> set[str]:
        """The bonds, tenors and bases under the debt premium."""
        if self.year and self.has_premium and not self.evidence:
            return self._every_yield(self.year.quotes) | {*self.year.quotes.corporate.names, "daily_curve"}
        return self.quotes_behind(self.counting)

    def quotes_behind(self, issuers: list[Issuer]) -> set[str]:
        """The bonds that stand for those issuers, and the government yields that they were measured against."""
        own = {name for issuer in issuers for name in (issuer.lower_bond_id, issuer.upper_bond_id) if name}
        names = set(own)
        for daily, columns in self.year.bond_days if self.year else ():
            is_wanted = np.array([name in own for name in daily.corporate.names[columns]], bool)
            names |= self._interpolated_across(daily.government, daily.fit, columns[is_wanted])
        return names

    def has_quote(self, names: Collection[str], topics: Collection[str] = ("risk_free", "debt_premium")) -> bool:
        if "risk_free" in topics and not self.risk_free_quotes.isdisjoint(names):
            return True
        return "debt_premium" in topics and not self.premium_quotes.isdisjoint(names)

    def would_use(self, bond_id: str) -> bool:
        """Whether a bond, if it had a premium, would stand for an issuer that could be evidence or set a bound."""
        bond = self.market.register.get(bond_id)
        if bond is None or bond.kind == "government":
            return self.has_quote([bond_id])
        if not (self.year and self.has_premium and bond.maturity_date) or bond.maturity_date <= self.year.day:
            return False
        issuer = self._issuer_with(self.year, bond_id)
        if bond_id not in (issuer.lower_bond_id, issuer.upper_bond_id) or issuer.category is None:
            return False
        if issuer.category == "a":
            return self.is_near(issuer) or not self.has_benchmark_at_term
        best = min((RANK[one.category or "e"] for one in self.evidence), default=len(RANK))
        is_eligible = abs(issuer.notches or 0) <= self.settings.max_notches and self.is_near(issuer)
        return is_eligible and (RANK[issuer.category] <= best or not any(map(self._is_at_term, self.evidence)))

    def _issuer_with(self, year: PremiumYear, bond_id: str) -> Issuer:
        """A bond's issuer, as it would be if the bond had a premium of any size."""
        key = self.market.register[bond_id].issuer.casefold()
        others = [bond for bond in year.bonds_by_issuer.get(key, []) if bond.bond_id != bond_id]
        bonds = by_issuer(others + with_terms(self.market, year.day, [(bond_id, 0.0, 0, "bonds")]))[key]
        return from_bonds(bonds, self.market.register, self.term, self.settings)

    def has_issuer(self, name: str) -> bool:
        return any(issuer.issuer.casefold() == name.casefold() for issuer in self.counting)

    def might_count(self, name: str) -> bool:
        """Whether an issuer counts, or could under another rating, industry, ownership or name."""
        issuer = self.year.evidence[self.term].issuers.get(name.casefold()) if self.year else None
        if issuer and self.has_premium and issuer.role != "excluded":
            return self.is_near(issuer) or not self.has_benchmark_at_term or self.has_issuer(name)
        return self.has_issuer(name)
