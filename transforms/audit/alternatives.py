"""One date's workings as they would be if one thing were otherwise.

Only what the change touches is selected again, so that weighing many doubts does not take a whole run for each.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from datetime import date

from ...model.findings import Alternative
from ...model.judgements import ADOPTIONS, ON_QUOTES, Judgements, quote_key
from ..bonds.bad_quotes import Backdrop, backdrop_of, sift
from ..bonds.market import Market
from ..bonds.quotes import ScreenedQuotes, quotes_to_sift, screen
from ..bonds.risk_free import select_risk_free
from ..bonds.yields import Panel
from ..calculation import RateWorkings
from ..debt.bond_premiums import BondPremium, bond_premiums, select_bond_days
from ..debt.debt_premium import PremiumWorking, PremiumYear, counting, year_from_quotes
from ..debt.issuer_premiums import by_issuer, from_spread, issuers_at
from ..debt_methods import debt_method


class Alternatives:
    """Alters the workings of one date, at one term."""

    def __init__(self, market: Market, as_at: date, rates: RateWorkings, term: float | None = None) -> None:
        self.term = term or market.methodology.main_term
        self.market = market.under(market.judgements, market.methodology.model_copy(update={"terms": [self.term]}))
        self.as_at, self.rates = as_at, rates
        self.government_issuers = {b.issuer.casefold() for b in market.register.values() if b.kind == "government"}
        self.bond_ids = {name.casefold(): name for name in market.register}
        self._backdrops: dict[date, Backdrop] = {}

    def workings(self, alternative: Alternative) -> RateWorkings:
        how, subject, detail = alternative
        if how == "without_bond":
            return self._without_bonds(detail or (subject,))
        if how == "without_issuer":
            return self._rejudging_issuer(
                subject, self.market.judgements.about(subject).plus("exclude_issuer", [subject])
            )
        if how == "rated":
            return self._changing_bonds([subject], lambda bond: bond._replace(rating=detail))
        if how == "joined":
            return self._changing_bonds([subject, detail], lambda bond: bond._replace(issuer=subject))
        if how == "keep_quotes":
            kept = [f"{subject}@{day}" for day in detail]
            return self._rejudging_bond(subject, self.market.judgements.about(subject).plus("keep_quote", kept))
        if detail in ADOPTIONS:
            return self._readopting(self.market.judgements.minus(detail, subject))
        name = quote_key(subject)[0] if detail in ON_QUOTES else subject
        rest = self.market.judgements.about(name).minus(detail, subject)
        return self._rejudging_issuer(name, rest) if detail == "exclude_issuer" else self._rejudging_bond(name, rest)

    def _is_corporate(self, name: str) -> bool:
        bond = self.market.register.get(self.bond_ids.get(name.casefold(), ""))
        return bond is not None and bond.kind == "corporate"

    def _issuer_of(self, name: str) -> str:
        return self.market.register[self.bond_ids[name.casefold()]].issuer

    def _without_bonds(self, names: Collection[str]) -> RateWorkings:
        if all(map(self._is_corporate, names)):
            return self._changing_bonds(list(map(self._issuer_of, names)), lambda b: None if b.bond_id in names else b)
        return self._from_quotes(lambda quotes: quotes.without(names))

    def _rejudging_issuer(self, name: str, judgements: Judgements) -> RateWorkings:
        """`judgements` are to replace those about the issuer."""
        if name.casefold() in self.government_issuers:
            return self._afresh(self.market.judgements.replacing(name, judgements))

        def rejudged(year: PremiumYear) -> PremiumYear:
            own = year.bonds_by_issuer.get(name.casefold(), [])
            excluded = judgements.in_every_year(self.as_at).excluded("exclude_issuer", year.day)
            return self._with_issuers(year, [name], own, excluded)

        return self._with_years(rejudged)

    def _rejudging_bond(self, name: str, judgements: Judgements) -> RateWorkings:
        """`judgements` are to replace those about the bond or tenor, and its quotes."""
        if self._is_corporate(name):
            return self._with_years(lambda year: self._remeasured(year, name, judgements))
        before = self.market.judgements.about(name)
        has_exclusion = any(row.parameter == "exclude_bond" for row in before.rows)
        if has_exclusion or name.casefold() not in self.bond_ids:
            return self._afresh(self.market.judgements.replacing(name, judgements))

        def resifted(quotes: ScreenedQuotes) -> ScreenedQuotes:
            if self.bond_ids[name.casefold()] in quotes.other_issuers:
                return quotes
            own = self._sifted_alone(self.market.government, quotes, name, judgements)
            government, *others = quotes.panels
            return quotes.with_panels([government.during(quotes.window, {name.casefold()}).joined(own), *others])

        return self._from_quotes(resifted)

    def _sifted_alone(self, panel: Panel, quotes: ScreenedQuotes, name: str, judgements: Judgements) -> Panel:
        """One bond's usable quotes in the window, under other judgements about it."""
        rules, day = self.market.methodology.quotes, quotes.as_at
        if quotes is not self.rates.risk_free.quotes:
            judgements = judgements.in_every_year(self.as_at)
        if day not in self._backdrops:
            bonds = quotes_to_sift(self.market, quotes.context, quotes.panels[0].names, quotes.excluded)[0]
            self._backdrops[day] = backdrop_of(bonds, rules, quotes.judged)
        own = panel.only(self.bond_ids[name.casefold()]).during(
            quotes.context, judgements.excluded("exclude_bond", day)
        )
        if len(own.names):
            [own], _ = sift([own], rules, judgements.quotes(day), self._backdrops[day])
        return own.during(quotes.window)

    def _remeasured(self, year: PremiumYear, name: str, judgements: Judgements) -> PremiumYear:
        """A year with one corporate bond's premium worked out again."""
        alone = year.quotes._replace(corporate=self._sifted_alone(self.market.corporate, year.quotes, name, judgements))
        measured = bond_premiums(self.market, year.day, select_bond_days(self.market, alone))
        issuer = self._issuer_of(name)
        others = [b for b in year.bonds_by_issuer.get(issuer.casefold(), []) if b.bond_id.casefold() != name.casefold()]
        return self._with_issuers(year, [issuer], others + measured, year.excluded_issuers)

    def _changing_bonds(self, issuers: list[str], change: Callable[[BondPremium], BondPremium | None]) -> RateWorkings:
        """Change each bond of those issuers, or drop it where `change` gives None."""

        def changed(year: PremiumYear) -> PremiumYear:
            own = [bond for key in set(map(str.casefold, issuers)) for bond in year.bonds_by_issuer.get(key, [])]
            return self._with_issuers(year, issuers, list(filter(None, map(change, own))), year.excluded_issuers)

        return self._with_years(changed)

    def _with_issuers(
        self, year: PremiumYear, names: list[str], bonds: list[BondPremium], excluded: Mapping[str, str]
    ) -> PremiumYear:
        """A year in which the named issuers have those bonds and exclusions."""
        keys, evidence = set(map(str.casefold, names)), year.evidence[self.term]
        supplied = [
            from_spread(one, evidence.settings) for one in year.supplied[self.term] if one.issuer.casefold() in keys
        ]
        fresh = issuers_at(by_issuer(bonds), supplied, excluded, self.market.register, self.term, evidence.settings)
        if all(fresh.get(key) == evidence.issuers.get(key) for key in keys):
            return year
        issuers = {key: issuer for key, issuer in evidence.issuers.items() if key not in keys} | fresh
        return replace(year, evidence={self.term: replace(evidence, issuers=issuers)})

    def _with_years(self, change: Callable[[PremiumYear], PremiumYear]) -> RateWorkings:
        if not isinstance(self.rates.debt, PremiumWorking):
            return self.rates  # the cost of debt does not rest on single bonds
        years = [change(year) for year in self.rates.debt.premium_years]
        return self.rates._replace(debt=counting(self.market, self.as_at, years))

    def _from_quotes(self, change: Callable[[ScreenedQuotes], ScreenedQuotes]) -> RateWorkings:
        """Government yields lie under every figure, so both rates are interpolated again."""
        risk_free = select_risk_free(self.market, change(self.rates.risk_free.quotes), [self.term], self.as_at)
        return self._with_years(lambda year: year_from_quotes(self.market, change(year.quotes)))._replace(
            risk_free=risk_free
        )

    def _readopting(self, judgements: Judgements) -> RateWorkings:
        """The same observations, under judgements that adopt other values."""
        market = self.market.under(judgements)
        risk_free = select_risk_free(market, self.rates.risk_free.quotes, [self.term], self.as_at)
        if isinstance(self.rates.debt, PremiumWorking):
            return RateWorkings(risk_free, counting(market, self.as_at, self.rates.debt.premium_years))
        return RateWorkings(risk_free, debt_method(market.methodology).select(market, self.as_at))

    def _afresh(self, judgements: Judgements) -> RateWorkings:
        """For the few judgements that can change which yields make the government curve."""
        market = self.market.under(judgements)
        risk_free = select_risk_free(market, screen(market, self.rates.risk_free.quotes.as_at), [self.term], self.as_at)
        return RateWorkings(risk_free, debt_method(market.methodology).select(market, self.as_at))
