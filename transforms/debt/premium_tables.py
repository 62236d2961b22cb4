"""The debt premium and its workings as rows of tables; and its evidence read back from a determination's tables."""

from collections.abc import Collection, Iterator, Mapping
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from ...model.frames import Results, Row, floats, groups_of, records, result, stacked
from ...model.judgements import Judgements
from ...model.methodology import Methodology
from ...model.periods import reference_date, trailing_dates
from .debt_premium import CountedYear, Evidence, PremiumWorking, PremiumYear
from .former_rules import weigh_before_bounds
from .issuer_premiums import by_issuer, issuers_at, unweighed
from .order_of_regard import weigh


def premium_rows(working: PremiumWorking, risk_free_pct: Mapping[float, float | None]) -> dict[str, list[Any]]:
    """One date's rows of each table of figures."""
    issuers, trailing, premiums = [], [], []
    for term, years in working.counted.items():
        key, latest = {"as_at": working.as_at, "term_years": term}, years[0].evidence.estimate
        issuers += [key | vars(issuer) for issuer in latest.issuers]
        basis = latest.basis
        if working.settings.trailing_years > 1:
            basis = "trailing_average"
            known = (year for year in years if year.premium_pct is not None)
            trailing += [
                key | {"year_as_at": y.year_as_at, "premium_pct": y.premium_pct, "basis": y.basis} for y in known
            ]
        premium = working.premium(term)
        if premium.adopted_by:
            basis = premium.adopted_by if premium.estimate_pct is None else basis
            premiums.append(key | latest.weighed._asdict() | premium._asdict() | {"basis": basis})
    bonds = [bond for year in working.premium_years[:1] for bond in year.bonds]
    return {
        "bond_premiums": bonds,
        "issuer_premiums": issuers,
        "trailing_premiums": trailing,
        "debt_premiums": premiums,
    }


def premium_working_tables(working: PremiumWorking) -> Results:
    """The daily figures behind every year, and the bonds' and issuers' premiums in the earlier ones."""
    as_at, years = working.as_at, working.premium_years
    bonds = [b._asdict() | {"as_at": as_at, "year_as_at": year.year_as_at} for year in years[1:] for b in year.bonds]
    return {
        "premium_days": premium_days(as_at, years),
        "curve_premium_days": stacked("curve_premium_days", _curve_days_used(years)),
        "year_bond_premiums": result("year_bond_premiums", bonds),
        "year_issuer_premiums": earlier_issuers(working),
    }


def premium_days(as_at: date, years: list[PremiumYear]) -> pd.DataFrame:
    """A row for each year, bond and day."""
    blocks = (
        {"as_at": as_at, "year_as_at": year.year_as_at} | daily.working_columns(columns)
        for year in years
        for daily, columns in year.bond_days
    )
    return stacked("premium_days", blocks)


def _curve_days_used(years: list[PremiumYear]) -> Iterator[Row]:
    for year in years:
        for term, curve_days in year.curve_days.items():
            if curve_days and year.estimate(term).basis == "corporate_curve":
                yield {"year_as_at": year.year_as_at} | curve_days.working_columns()


def earlier_issuers(working: PremiumWorking) -> pd.DataFrame:
    rows = [
        {"as_at": working.as_at, "year_as_at": year.year_as_at, "term_years": term} | vars(issuer)
        for term, years in working.counted.items()
        for year in years[1:]
        for issuer in year.evidence.estimate.issuers
    ]
    return result("year_issuer_premiums", rows)


def frozen_premium(
    frozen: Results, methodology: Methodology, as_at: date, corrections: Collection[str]
) -> PremiumWorking:
    """A determination's evidence: its bonds' premiums, its supplied spreads, its exclusions and its entered years.

    Before format 3 an earlier year has no evidence, and counts at its frozen value.
    """
    settings = methodology.debt_premium
    judgements = Judgements(frozen["judgements"], methodology.name, settings.year_ends)
    register = {bond.bond_id: bond for bond in records(frozen["bonds"])}
    rule = weigh if "premium-bounds" in corrections else weigh_before_bounds
    values = {(year.year_as_at, year.term_years): year for year in records(frozen["trailing_premiums"])}
    counted: dict[float, list[CountedYear]] = {term: [] for term in methodology.terms}
    for day in trailing_dates(methodology, as_at):
        year_as_at, is_latest = reference_date(day, settings.year_ends), day == as_at
        bond_rows, issuer_rows = (
            _of_year(frozen, name, day, is_latest) for name in ("bond_premiums", "issuer_premiums")
        )
        bonds = by_issuer(records(bond_rows.assign(as_at=pd.Timestamp(day))))
        excluded = {row.issuer.casefold(): "" for row in records(issuer_rows) if row.role == "excluded"}
        if is_latest:
            excluded = frozen_exclusions(judgements, as_at)
        curves = _frozen_curve_premiums(frozen, year_as_at)
        for term in methodology.terms:
            given = issuer_rows[(issuer_rows["term_years"] == term) & (issuer_rows["basis"] == "issuer_spreads")]
            supplied = [unweighed(row._replace(role="context")) for row in records(given)]
            issuers = issuers_at(bonds, supplied, excluded, register, term, settings)
            value = values.get((year_as_at, term))
            has_evidence = is_latest or "year_bond_premiums" in frozen
            entered_pct = value.premium_pct if value and (value.basis == "judgement" or not has_evidence) else None
            evidence = Evidence(term, settings, issuers, curves.get(term), rule)
            counted[term].append(CountedYear(year_as_at, evidence, entered_pct))
    judged_pct = {term: judgements.adopted("debt_premium_pct", as_at, term) for term in methodology.terms}
    return PremiumWorking(as_at, settings, [], counted, judged_pct, [])


def frozen_exclusions(judgements: Judgements, as_at: date) -> dict[str, str]:
    """The issuers left out of the latest year. Before 0.3.0, a row dated on a year's last day held on that day."""
    dated = (row for row in judgements.rows if row.parameter == "exclude_issuer" and row.as_at == as_at)
    return {row.subject.casefold(): row.reason for row in dated} | judgements.excluded("exclude_issuer", as_at)


def _of_year(frozen: Results, name: str, year_as_at: date, is_latest: bool) -> pd.DataFrame:
    if is_latest:
        return frozen[name]
    earlier = frozen.get(f"year_{name}", result(f"year_{name}", []))
    return earlier[earlier["year_as_at"] == pd.Timestamp(year_as_at)]


def _frozen_curve_premiums(frozen: Results, year_as_at: date) -> dict[float, Any]:
    """A year's daily premiums from a corporate curve, by term. With no market data, their frozen mean stands in."""
    if "curve_premium_days" in frozen:
        daily = frozen["curve_premium_days"]
        by_term = groups_of(daily[daily["year_as_at"] == pd.Timestamp(year_as_at)], "term_years")
        return {term: floats(rows["premium_pct"]) for term, rows in by_term.items()}
    years = frozen["trailing_premiums"].rename(columns={"premium_pct": "estimate_pct"})
    rows = [*records(frozen["debt_premiums"]), *(year for year in records(years) if year.year_as_at == year_as_at)]
    return {row.term_years: np.array([row.estimate_pct]) for row in rows if row.basis == "corporate_curve"}
