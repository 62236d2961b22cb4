"""The cost of debt as the risk-free rate plus a debt premium (IM H5).

Select   For each year that counts: every bond's daily premiums (bond_premiums.py), and from their means each
         issuer's premium at the term (issuer_premiums.py).
Reduce   Weigh each year's issuers in the order of regard (order_of_regard.py); if they give no estimate, take the
         mean of the corporate curve's days. Average the years, and adopt that.
"""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any, NamedTuple

from ...model.frames import Floats
from ...model.methodology import DebtPremium
from ...model.periods import Window, reference_date, trailing_dates
from ..adoption import Adopted, adopt, trailing_mean
from ..bonds.market import Market, once_a_date
from ..bonds.quotes import ScreenedQuotes, screen
from ..shifts import Shifts
from .bond_premiums import BondDays, BondPremium, bond_premiums, select_bond_days
from .corporate_curve import CurveDays, select_curve_days
from .issuer_premiums import by_issuer, from_spread, issuers_at, unweighed
from .order_of_regard import Issuer, Weighed, weigh


def year_estimate(evidence: "Evidence") -> "YearEstimate":
    """One year's premium at one term, from the market alone."""
    issuers = [unweighed(evidence.issuers[key]) for key in sorted(evidence.issuers)]
    weighed = evidence.rule(issuers, evidence.term, evidence.settings)
    if weighed.estimate_pct is None and evidence.curve_premium_pct is not None:
        from_curve = weighed._replace(estimate_pct=float(evidence.curve_premium_pct.mean()))
        return YearEstimate(issuers, from_curve, "corporate_curve")
    return YearEstimate(issuers, weighed, "+".join(sorted({i.basis for i in issuers if i.role == "evidence"})))


def debt_premium(years: list["CountedYear"], settings: DebtPremium, judged_pct: float | None) -> Adopted:
    """The mean of the years, of which there is one unless it is a trailing average; and the value adopted."""
    estimate_pct = trailing_mean([year.premium_pct for year in years])
    return adopt(estimate_pct, settings.round_to, judged_pct, settings.prescribed_pct)


def select_premium(market: Market, as_at: date) -> "PremiumWorking":
    """The date's own year, and each earlier one of a trailing average."""
    earlier = [
        select_year(market.for_earlier_years(as_at), day) for day in trailing_dates(market.methodology, as_at)[1:]
    ]
    return counting(market, as_at, [select_year(market, as_at), *earlier])


@once_a_date
def select_year(market: Market, day: date) -> "PremiumYear":
    return year_from_quotes(market, screen(market, day))


def year_from_quotes(market: Market, quotes: ScreenedQuotes) -> "PremiumYear":
    """From screened yields to each issuer's premium at each term."""
    methodology, settings, day = market.methodology, market.methodology.debt_premium, quotes.as_at
    year_as_at, window = reference_date(day, settings.year_ends), market.premium_window(day)
    bond_days = select_bond_days(market, quotes)
    bonds = by_issuer(bond_premiums(market, day, bond_days))
    excluded = quotes.excluded_issuers
    year = PremiumYear(quotes, year_as_at, window, bond_days, bonds, excluded, {}, {}, {})
    for term in methodology.terms:
        spreads = market.spreads.get((day, term)) or market.spreads.get((year_as_at, term), [])
        supplied = [from_spread(spread, settings) for spread in spreads]
        issuers = issuers_at(bonds, supplied, excluded, market.register, term, settings)
        curve = select_curve_days(
            quotes.corporate_curve,
            quotes.governments[1],
            window,
            term,
            methodology.calendar,
            settings.is_curve_extended,
        )
        year.supplied[term], year.curve_days[term] = spreads, curve
        year.evidence[term] = Evidence(term, settings, issuers, curve.premium_pct if curve else None)
    return year


def counting(market: Market, as_at: date, years: list["PremiumYear"]) -> "PremiumWorking":
    """The years with the judgements that enter a value for one of them, or adopt the whole premium."""
    settings, judgements, terms = market.methodology.debt_premium, market.judgements, market.methodology.terms
    counted: dict[float, list[CountedYear]] = {term: [] for term in terms}
    judged_pct, rows = {}, []
    for term in terms:
        for year in years:
            entered = judgements.entering(year.day, as_at, term) if settings.trailing_years > 1 else None
            counted[term].append(CountedYear(year.year_as_at, year.evidence[term], entered.value if entered else None))
            rows.append(entered)
        rows.append(adopted := judgements.adopting("debt_premium_pct", as_at, term))
        judged_pct[term] = adopted.value if adopted else None
    return PremiumWorking(as_at, settings, years, counted, judged_pct, [row for row in rows if row])


@dataclass(frozen=True, eq=False)
class Evidence:
    """What one year's premium at one term is reduced from."""

    term: float
    settings: DebtPremium
    issuers: dict[str, Issuer]  # under their names in lower case, with no role yet unless it is `excluded`
    curve_premium_pct: Floats | None  # on each of the corporate curve's dates
    rule: Callable[[list[Issuer], float, DebtPremium], Weighed] = weigh  # another, only for an old determination

    @cached_property
    def estimate(self) -> "YearEstimate":
        return year_estimate(self)


class YearEstimate(NamedTuple):
    issuers: list[Issuer]  # each with its role
    weighed: Weighed
    basis: str


class CountedYear(NamedTuple):
    """One year as it counts at an as-at date and term."""

    year_as_at: date
    evidence: Evidence
    entered_pct: float | None  # by a judgement, in place of the estimate

    @property
    def premium_pct(self) -> float | None:
        return self.evidence.estimate.weighed.estimate_pct if self.entered_pct is None else self.entered_pct

    @property
    def basis(self) -> str:
        return self.evidence.estimate.basis if self.entered_pct is None else "judgement"


@dataclass(frozen=True, eq=False)
class PremiumYear:
    """The market's observations in one premium window. The last three fields are by term."""

    quotes: ScreenedQuotes
    year_as_at: date  # from which remaining terms are measured
    window: Window
    bond_days: list[BondDays]
    bonds_by_issuer: dict[str, list[BondPremium]]
    excluded_issuers: dict[str, str]
    supplied: dict[float, list[Any]]  # rows of issuer_spreads
    curve_days: dict[float, CurveDays | None]
    evidence: dict[float, Evidence]

    @property
    def day(self) -> date:
        """The as-at date itself for the latest year, and otherwise `year_as_at`."""
        return self.quotes.as_at

    @cached_property
    def bonds(self) -> list[BondPremium]:
        return [bond for own in self.bonds_by_issuer.values() for bond in own]

    def estimate(self, term: float) -> YearEstimate:
        return self.evidence[term].estimate


class PremiumWorking(NamedTuple):
    """What one date's debt premiums are reduced from. Years are listed latest first."""

    as_at: date
    settings: DebtPremium
    premium_years: list[PremiumYear]  # empty for a frozen determination, which has only `counted`
    counted: dict[float, list[CountedYear]]
    judged_pct: dict[float, float | None]
    judgement_rows: list[Any]

    @property
    def curve_years(self) -> dict[tuple[float, date], list[Any]]:
        return {}

    def is_entered(self, year_as_at: date, term: float) -> bool:
        return any(year.year_as_at == year_as_at and year.entered_pct is not None for year in self.counted[term])

    def premium(self, term: float, risk_free_pct: float | None = None) -> Adopted:
        return debt_premium(self.counted[term], self.settings, self.judged_pct[term])

    def shifted(self, shifts: Shifts) -> "PremiumWorking":
        """With the latest year's estimate moved. Earlier years have passed."""
        counted = {}
        for term, (latest, *earlier) in self.counted.items():
            if latest.entered_pct is None and latest.premium_pct is not None:
                latest = latest._replace(entered_pct=latest.premium_pct + shifts.premium_pct)
            counted[term] = [latest, *earlier]
        return self._replace(counted=counted)

    def standard_error_pct(self, term: float) -> float:
        return self.counted[term][0].evidence.estimate.weighed.standard_error_pct
