"""The debt premium as 0.2.0 offered it: markets that read themselves, and figures that come with their findings."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import Any, NamedTuple

import pandas as pd

from ..model.findings import Finding, in_trailing_year
from ..model.frames import Inputs, Results, result
from ..model.judgements import Judgements
from ..model.methodology import Methodology
from ..model.periods import Window, premium_window, reference_date
from ..transforms.bonds.market import Market
from ..transforms.bonds.quotes import screen
from ..transforms.bonds.yields import Panel
from ..transforms.checks.debt_premium import (
    bond_findings,
    fitted_curve_findings,
    premium_findings,
    term_findings,
    year_findings,
)
from ..transforms.checks.judgements import doubtful_entered_years
from ..transforms.debt.bond_premiums import BondPremium, bond_premiums, with_terms
from ..transforms.debt.corporate_curve import select_curve_days
from ..transforms.debt.debt_premium import PremiumYear, select_premium, select_year, year_from_quotes
from ..transforms.debt.fitted_curve import fitted_bonds, fitted_rows
from ..transforms.debt.issuer_premiums import from_spread, issuers_at
from ..transforms.debt.order_of_regard import Issuer
from ..transforms.debt.premium_tables import premium_days, premium_rows
from ..transforms.opinions.judged import entered_year_opinions
from .daily_tables import by_bond, by_term, unlabelled
from .doubts import findings_of
from .order_of_regard import Estimate, as_estimate
from .quotes import Quotes, twin_quotes

TABLES = ("bond_premiums", "issuer_premiums", "trailing_premiums", "debt_premiums", "fitted_premiums")
# Of the findings about a term, those that an `Estimate` does not count among its cautions.
NOT_CAUTIONS = ("debt_premium_wide_gap", "issuer_spread_used", "issuer_spread_replaces")


class Observed(NamedTuple):
    """What the market says as at one date, before any trailing average or adoption."""

    bonds: list[BondPremium]
    issuers: dict[float, list[Issuer]]
    estimates: dict[float, Estimate]
    bases: dict[float, str]
    findings: list[Finding]


class BondMarket:
    """Each corporate bond's premium, as at any date."""

    def __init__(self, inputs: Inputs, methodology: Methodology, quotes: Quotes | None = None) -> None:
        self.methodology, self.quotes = methodology, quotes or Quotes(inputs, methodology)
        self.register, self.judgements = self.quotes.register, self.quotes.judgements
        self.histories, self.assumed = self.quotes.ratings, self.quotes.assumed_maturities

    def measured_at(self, as_at: date) -> date:
        return reference_date(as_at, self.methodology.debt_premium.year_ends)

    def daily_governments(self, as_at: date) -> list[Panel]:
        return [panel for panel in screen(self.quotes, as_at).governments if panel.basis != "monthly_curve"]

    def premium_of(self, as_at: date, bond_id: str, premium_pct: float, n_days: int, basis: str) -> BondPremium:
        return with_terms(self.quotes, as_at, [(bond_id, premium_pct, n_days, basis)])[0]

    def measure(self, as_at: date) -> list[BondPremium]:
        return bond_premiums(self.quotes, as_at, select_year(self.quotes, as_at).bond_days)

    def premiums(self, as_at: date) -> tuple[list[BondPremium], list[Finding]]:
        doubts = bond_findings(self.quotes, select_year(self.quotes, as_at))
        return self.measure(as_at), self.quotes.on(as_at).findings + doubts

    def working(self, as_at: date) -> pd.DataFrame:
        return by_bond(premium_days(as_at, [select_year(self.quotes, as_at)]))


class DebtMarket:
    """Each issuer's premium and the estimate that they give, as at any date."""

    def __init__(self, inputs: Inputs, methodology: Methodology, quotes: Quotes | None = None) -> None:
        self.methodology, self.settings = methodology, methodology.debt_premium
        self.bonds = BondMarket(inputs, methodology, quotes)
        self.spreads = dict(self.bonds.quotes.spreads)

    def judged_by(self, judgements: Judgements) -> "DebtMarket":
        return DebtMarket(self.bonds.quotes.inputs, self.methodology, self.bonds.quotes.judged_by(judgements))

    def supplied(self, as_at: date, term: float) -> list[Any]:
        return self._year_at(as_at, term).supplied[term]

    def entered(self, day: date, as_at: date, term: float) -> float | None:
        return self.bonds.judgements.of_year(day, as_at, term) if self.settings.trailing_years > 1 else None

    def curve_working(self, as_at: date, term: float) -> pd.DataFrame:
        quotes, window = screen(self.bonds.quotes, as_at), premium_window(self.methodology, as_at)
        return curve_spreads(quotes.corporate_curve, quotes.governments[1], window, term, self.methodology.calendar)

    def weighed(
        self,
        groups: dict[str, list[BondPremium]],
        as_at: date,
        term: float,
        findings: list[Finding],
        without: str | None = None,
    ) -> tuple[list[Issuer], Estimate, str]:
        """The issuers of those bonds at a term, their estimate and its basis. Appends to `findings`."""
        year = self._year_at(as_at, term)
        supplied = [from_spread(spread, self.settings) for spread in year.supplied[term]]
        issuers = issuers_at(groups, supplied, year.excluded_issuers, self.bonds.register, term, self.settings)
        if without and without.casefold() in issuers:
            issuers[without.casefold()].role = "excluded"
        year = replace(year, bonds_by_issuer=groups, evidence={term: replace(year.evidence[term], issuers=issuers)})
        findings += [one for one in term_findings(self.bonds.quotes, year, term) if "issuer_spread" in one.check_name]
        return year.estimate(term).issuers, self._estimate(year, term), year.estimate(term).basis

    def observe(self, as_at: date) -> Observed:
        year, terms = select_year(self.bonds.quotes, as_at), self.methodology.terms
        return Observed(
            self.bonds.measure(as_at),
            {term: year.estimate(term).issuers for term in terms},
            {term: self._estimate(year, term) for term in terms},
            {term: year.estimate(term).basis for term in terms},
            self.bonds.quotes.on(as_at).findings + year_findings(self.bonds.quotes, as_at),
        )

    def _year_at(self, as_at: date, term: float) -> PremiumYear:
        """The year's observations, at a term that the methodology need not have."""
        market = self.bonds.quotes
        if term in self.methodology.terms:
            return select_year(market, as_at)
        at_term = market.under(market.judgements, self.methodology.model_copy(update={"terms": [term]}))
        return year_from_quotes(at_term, screen(market, as_at))

    def _estimate(self, year: PremiumYear, term: float) -> Estimate:
        cautions = (one for one in term_findings(self.bonds.quotes, year, term) if one.check_name not in NOT_CAUTIONS)
        return as_estimate(year.estimate(term).weighed, cautions)


def curve_spreads(corporate: Panel, government: Panel, window: Window, term: float, calendar: str) -> pd.DataFrame:
    """The corporate curve less the government curve at the term, a row for each date that has both."""
    curve_days = select_curve_days(corporate, government, window, term, calendar)
    return unlabelled(curve_days.working_columns()) if curve_days else pd.DataFrame()


def fitted_premiums(
    bonds: list[Any], methodology: Methodology, as_at: date
) -> tuple[list[dict[str, Any]], list[Finding]]:
    """A row for each term that has bonds on both sides, and a finding for the others."""
    return fitted_rows(bonds, methodology, as_at), fitted_curve_findings(bonds, methodology, as_at)


def debt_premiums(
    inputs: Inputs, methodology: Methodology, dates: Sequence[date], market: DebtMarket | None = None
) -> tuple[Results, list[Finding]]:
    """The tables of bond, issuer, trailing, adopted and fitted premiums, and the findings about them."""
    quotes = market.bonds.quotes if market else Quotes(inputs, methodology)
    rows: dict[str, list[Any]] = {name: [] for name in TABLES}
    findings = []
    for as_at in dates:
        working = select_premium(quotes, as_at)
        latest, *earlier = working.premium_years
        bonds = fitted_bonds(latest.bonds, quotes.register, latest.excluded_issuers, methodology.debt_premium)
        curve, doubts = fitted_premiums(bonds, methodology, as_at)
        for name, own in (premium_rows(working, {}) | {"fitted_premiums": curve}).items():
            rows[name] += own
        findings += quotes.on(as_at).findings + (doubts if latest.bonds else [])
        findings += [one for one in premium_findings(quotes, working) if one.check_name != "year_premium_doubtful"]
        findings += in_trailing_year((one for year in earlier for one in quotes.on(year.day).findings), as_at)
    return {name: result(name, own) for name, own in rows.items()}, findings


def premium_workings(inputs: Inputs, methodology: Methodology, as_at: date, quotes: Quotes | None = None) -> Results:
    """The latest year's daily figures behind each bond's premium, and behind a premium from a corporate curve."""
    return year_workings(quotes or Market(inputs, methodology), as_at)


def year_workings(market: Market, as_at: date) -> Results:
    year = select_year(market, as_at)
    used = (days for term, days in year.curve_days.items() if days and year.estimate(term).basis == "corporate_curve")
    curves = [pd.DataFrame(days.working_columns()) for days in used]
    return {
        "premium_days": by_bond(premium_days(as_at, [year])),
        "curve_premium_days": by_term(pd.concat(curves) if curves else pd.DataFrame()),
        "twin_quotes": twin_quotes(year.quotes.governments[0]),
    }


def entered_year_doubts(market: DebtMarket, results: Results) -> list[Finding]:
    """Doubts about the entered years of each trailing average in `results`."""
    quotes, dates = market.bonds.quotes, results["trailing_premiums"]["as_at"].dt.date.unique()
    displaced = [one for as_at in dates for one in doubtful_entered_years(quotes, select_premium(quotes, as_at))]
    return displaced + (findings_of(quotes, dates, entered_year_opinions) if len(dates) else [])
