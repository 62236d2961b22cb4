"""Doubts about the debt premium and the bonds and issuers behind it, and the reason where there is none."""

from collections.abc import Iterator
from datetime import date
from typing import Any

import numpy as np

from ...model.findings import Finding, at_term, finding, in_trailing_year
from ...model.frames import listing
from ...model.judgements import YEAR_PREMIUM
from ...model.methodology import Methodology
from ...model.periods import DAYS_PER_YEAR
from ..bonds.curves import MAX_EXTENSION_YEARS, tenor_span
from ..bonds.market import Market, once_a_date
from ..debt.bond_premiums import BondDays
from ..debt.debt_premium import PremiumWorking, PremiumYear, select_year
from ..debt.fitted_curve import fitted_terms, why_no_fit
from ..debt.issuer_premiums import from_bonds
from .issuers import industry_findings, issuer_findings, order_of_regard_findings
from .judgements import doubtful_entered_years
from .last_year import premium_in_last_year
from .risk_free import missing_severity
from .yields import government_findings, screened_quote_findings

NEAR_DAYS = 7  # within which a supplied spread may have been meant for a date


def premium_findings(market: Market, working: PremiumWorking) -> list[Finding]:
    """The latest year's findings, the earlier years' warnings, and why any term has no estimate."""
    latest, *earlier = working.premium_years
    findings = list(year_findings(market, latest.day))
    for year in earlier:
        findings += in_trailing_year(year_findings(market.for_earlier_years(working.as_at), year.day), working.as_at)
    lacking = [term for term in working.counted if working.premium(term).estimate_pct is None]
    findings += [_no_estimate(market, working, term) for term in lacking]
    return findings + doubtful_entered_years(market, working)


@once_a_date
def year_findings(market: Market, day: date) -> list[Finding]:
    """About one year's quotes, bonds and issuers."""
    year = select_year(market, day)
    findings, industries = bond_findings(market, year), {}
    for bonds in year.bonds_by_issuer.values():
        findings += issuer_findings(bonds, market.register, day)
        industries[bonds[0].issuer] = market.register[bonds[0].bond_id].industry
    for term in year.evidence:
        findings += term_findings(market, year, term)
        industries |= {spread.issuer: spread.industry for spread in year.supplied[term]}
    findings += industry_findings(industries, market.methodology.debt_premium, day)
    return findings + list(_unused_spreads(market, year))


def bond_findings(market: Market, year: PremiumYear) -> list[Finding]:
    """About the yields behind a year's bond premiums."""
    corporate = year.quotes.corporate.during(year.window)
    findings = screened_quote_findings(market, year.quotes, corporate, year.window)
    for bond_days in year.bond_days:
        findings += _government_side(market, year, bond_days)
    return findings


def _government_side(market: Market, year: PremiumYear, bond_days: BondDays) -> list[Finding]:
    daily, columns = bond_days
    findings = screened_quote_findings(market, year.quotes, daily.government, year.window)
    if daily.government.basis == "bonds":
        has_value = np.isfinite(daily.fit.yield_pct[:, columns])
        used = np.union1d(daily.fit.lower[:, columns][has_value], daily.fit.upper[:, columns][has_value])
        return findings + government_findings(daily.government, set(used), market.assumed_maturities, year.day)
    how = f"the bonds {listing(daily.corporate.names[columns])} are measured against yields by tenor"
    return [*findings, finding(year.day, "debt_premium_proxy", "daily_curve", how=how)]


def term_findings(market: Market, year: PremiumYear, term: float) -> list[Finding]:
    """About how a year's issuers, or its curve, gave the estimate at one term."""
    settings, estimate, day = market.methodology.debt_premium, year.estimate(term), year.day
    findings = order_of_regard_findings(estimate.issuers, estimate.weighed, term, settings, day)
    curve_days = year.curve_days[term]
    if curve_days and estimate.basis == "corporate_curve":
        how = (
            f"at {term:g} years it is the curve {settings.corporate_curve} less the government curve on"
            f" {len(curve_days.premium_pct)} date(s), and not single {settings.rating or 'corporate'} bonds"
        )
        if (curve_days.corporate.upper_weight[curve_days.corporate_rows] > 1).any():
            how += "; the curve is extended beyond its longest effective tenor"
        findings.append(at_term(day, "debt_premium_proxy", term, how=how))
    for issuer in estimate.issuers:
        if issuer.role == "evidence" and issuer.lower_bond_id and issuer.upper_bond_id:
            lower, upper = market.register[issuer.lower_bond_id], market.register[issuer.upper_bond_id]
            years = (upper.maturity_date - lower.maturity_date).days / DAYS_PER_YEAR
            if years > market.methodology.risk_free.max_gap_years:
                doubt = at_term(day, "debt_premium_wide_gap", term, issuer=issuer.issuer, years=years)
                findings.append(doubt.priced_as("without_issuer", issuer.issuer))
    findings += premium_in_last_year(year, term, settings.trailing_years)
    return findings + list(_supplied_spreads(market, year, term))


def _supplied_spreads(market: Market, year: PremiumYear, term: float) -> Iterator[Finding]:
    if supplied := [spread.issuer for spread in year.supplied[term]]:
        yield at_term(year.day, "issuer_spread_used", term, issuers=listing(supplied))
    for spread in year.supplied[term]:
        if bonds := year.bonds_by_issuer.get(spread.issuer.casefold()):
            computed = from_bonds(bonds, market.register, term, market.methodology.debt_premium)
            facts = {"term": term, "supplied": spread.premium_pct, "computed": computed.premium_pct}
            yield finding(year.day, "issuer_spread_replaces", spread.issuer, **facts)


def _unused_spreads(market: Market, year: PremiumYear) -> Iterator[Finding]:
    """Rows that just miss: dated within a week, or for a term that the methodology lacks."""
    for (day, term), spreads in market.spreads.items():
        is_near = any(abs((day - one).days) <= NEAR_DAYS for one in (year.day, year.year_as_at))
        if is_near and spreads is not year.supplied.get(term):
            yield finding(year.day, "issuer_spread_unused", "issuer_spreads", term=term, day=day)


def _no_estimate(market: Market, working: PremiumWorking, term: float) -> Finding:
    settings, weighed = working.settings, working.premium_years[0].estimate(term).weighed
    cause = _why_no_estimate(working, term)
    for name, bound in (("floor", weighed.floor_pct), ("ceiling", weighed.ceiling_pct)):
        if bound is not None:
            cause += f" The {name} is {bound:.2f}, which is a bound and no estimate."
    curve = f" curve_yields for {settings.corporate_curve}," if settings.corporate_curve else ""
    severity = missing_severity(working.premium(term), term, market.methodology)
    return at_term(working.as_at, "debt_premium_missing", term, severity, why=cause, curve=curve)


def _why_no_estimate(working: PremiumWorking, term: float) -> str:
    settings, year = working.settings, working.premium_years[0]
    if settings.trailing_years > 1:
        missing = [one.year_as_at for one in working.counted[term] if one.premium_pct is None]
        return (
            f"The trailing average lacks the year(s) as at {listing(missing)}. A published premium can be entered"
            f" for each, as a {YEAR_PREMIUM} judgement with that as_at and the subject {term:g}."
        )
    causes = []
    if year.estimate(term).issuers:
        causes.append(f"No issuer is within {settings.max_notches} notches of {settings.rating} and near the term.")
    tenors = tenor_span(year.quotes.corporate_curve.during(year.window))
    if tenors and not tenors[0] <= term <= tenors[1]:
        limit = "and a curve is never extrapolated."
        if settings.is_curve_extended:
            limit = (
                f"and debt_premium.is_curve_extended goes at most {MAX_EXTENSION_YEARS} years past an effective tenor."
            )
        elif 0 < term - tenors[1] <= MAX_EXTENSION_YEARS:
            limit = "and it is not extended to the term unless you set debt_premium.is_curve_extended = true."
        causes.append(
            f"The effective tenors of {settings.corporate_curve} run from {tenors[0]:g} to {tenors[1]:g} years, {limit}"
        )
    if causes:
        return " ".join(causes)
    if len(year.quotes.corporate.names):
        return (
            "Every corporate bond is left out; a premium needs daily government yields through most of the window,"
            " and not month averages."
        )
    return f"No corporate bond has a premium for {year.window}."


def fitted_curve_findings(bonds: list[Any], methodology: Methodology, as_at: date) -> list[Finding]:
    """Which terms the curve through those bonds does not reach, and why."""
    fitted = fitted_terms(bonds, methodology)
    if not (lacking := listing(f"{term:g}" for term in methodology.terms if term not in fitted)):
        return []
    why = why_no_fit(bonds, methodology.debt_premium.rating)
    why = why or "no bond lies on one side of the term, and the curve is never extrapolated"
    return [finding(as_at, "fitted_premium_missing", "fitted curve", terms=lacking, why=why)]
