"""The cost of debt as a trailing average of whole yields, as a firm that refinances a share each year would pay.

Select   On each of a curve's own dates, take its yield at the term, and then annualise it (curve_years.py).
Reduce   A year's rate is the weighted mean of the curves' means. The trailing rate is the mean of the years, and is
         adopted. What it leaves over the risk-free rate is the implied premium.
"""

from collections.abc import Callable, Mapping
from datetime import date
from statistics import fmean
from typing import Any, NamedTuple

from ...model.frames import Floats
from ...model.judgements import COST_OF_DEBT, YEAR_COST_OF_DEBT, Judgements
from ...model.methodology import CostOfDebt, Methodology
from ...model.periods import debt_year_ends, rate_year_end
from ..adoption import Adopted, adopt, trailing_mean
from ..bonds.market import Market
from ..shifts import Shifts
from .curve_years import CurveYear, select_curve_year
from .debt_premium import PremiumYear


def year_rate(yields_pct: Mapping[str, Floats], weights: Mapping[str, float]) -> float | None:
    """The weighted mean of the curves' means. None unless every curve has the year's yields."""
    if yields_pct.keys() != weights.keys():
        return None
    return sum(weights[curve] * float(yields_pct[curve].mean()) for curve in weights)


def trailing_rate(years_pct: list[float | None], settings: CostOfDebt, judged_pct: float | None) -> Adopted:
    """The mean of the latest years; or, if the settings give several lengths, the mean of those means."""
    means = [trailing_mean(years_pct[:n_years]) for n_years in settings.years]
    return adopt(trailing_mean(means), settings.round_to, judged_pct)


def share_of_year(years_back: int, settings: CostOfDebt) -> float:
    """How much of the trailing rate one year makes. The latest is 0 years back."""
    return fmean(1 / n_years if years_back < n_years else 0 for n_years in settings.years)


def select_trailing_cost(market: Market, as_at: date) -> "TrailingCost":
    """Each curve's yields in every year that counts."""
    settings, terms = market.methodology.cost_of_debt, market.methodology.terms
    rate_ends = {rate_year_end(settings, end) for end in debt_year_ends(settings, as_at)}
    curve_years = {
        (term, end): [select_curve_year(market, as_at, curve, term, end) for curve in settings.weights]
        for term in terms
        for end in sorted(rate_ends)
        if end < as_at  # a transition that has not begun has no yields yet
    }

    def estimate(term: float, end: date) -> YearEstimate:
        whole = {one.curve: one.rate_pct for one in curve_years.get((term, end), []) if one.is_whole}
        return year_estimate(whole, settings)

    return counting_years(market.methodology, market.judgements, as_at, estimate)._replace(curve_years=curve_years)


def year_estimate(yields_pct: Mapping[str, Floats], settings: CostOfDebt) -> "YearEstimate":
    rate_pct = year_rate(yields_pct, settings.weights)
    return YearEstimate(rate_pct, None if rate_pct is None else sum(map(len, yields_pct.values())))


def counting_years(
    methodology: Methodology, judgements: Judgements, as_at: date, estimate: Callable[[float, date], "YearEstimate"]
) -> "TrailingCost":
    """The years that count at each term, with the judgements that enter one of them or adopt the whole rate."""
    settings, years, judged_pct, rows = methodology.cost_of_debt, {}, {}, []
    for term in methodology.terms:
        years[term] = []
        for year_end in debt_year_ends(settings, as_at):
            rate_end = rate_year_end(settings, year_end)
            entered = judgements.adopting(YEAR_COST_OF_DEBT, rate_end, term) if rate_end < as_at else None
            entered_pct = entered.value if entered else None
            years[term].append(DebtYear(year_end, rate_end, *estimate(term, rate_end), entered_pct))
            rows.append(entered)
        rows.append(adopted := judgements.adopting(COST_OF_DEBT, as_at, term))
        judged_pct[term] = adopted.value if adopted else None
    return TrailingCost(as_at, settings, years, judged_pct, list(dict.fromkeys(filter(None, rows))), {})


class YearEstimate(NamedTuple):
    estimate_pct: float | None
    n_observations: int | None


class DebtYear(NamedTuple):
    """One year as it counts in a trailing rate."""

    year_end: date
    rate_year_end: date  # of the year whose rate it takes, which is a later one under a transition
    estimate_pct: float | None
    n_observations: int | None
    entered_pct: float | None  # by a judgement, in place of the estimate

    @property
    def rate_pct(self) -> float | None:
        return adopt(self.estimate_pct, 0, self.entered_pct).adopted_pct

    @property
    def basis(self) -> str:
        if self.rate_year_end != self.year_end:
            return "transition"
        return "curves" if self.entered_pct is None else "judgement"


class TrailingCost(NamedTuple):
    """What one date's trailing rates are reduced from. Years are listed latest first."""

    as_at: date
    settings: CostOfDebt
    years: dict[float, list[DebtYear]]  # by term
    judged_pct: dict[float, float | None]
    judgement_rows: list[Any]
    curve_years: dict[tuple[float, date], list[CurveYear]]  # by term and year end; empty for a frozen determination

    @property
    def premium_years(self) -> list[PremiumYear]:
        return []

    def is_entered(self, year_as_at: date, term: float) -> bool:
        return any(year.year_end == year_as_at and year.entered_pct is not None for year in self.years[term])

    def rate(self, term: float) -> Adopted:
        return trailing_rate([year.rate_pct for year in self.years[term]], self.settings, self.judged_pct[term])

    def premium(self, term: float, risk_free_pct: float | None) -> Adopted:
        """The implied premium, which may be negative."""
        rate = self.rate(term)
        estimate_pct, adopted_pct = (
            None if value is None or risk_free_pct is None else value - risk_free_pct for value in rate[:2]
        )
        return Adopted(estimate_pct, adopted_pct, rate.adopted_by)

    def shifted(self, shifts: Shifts) -> "TrailingCost":
        """With the latest year's estimate moved, wherever it counts. Earlier years have passed."""

        def moved(year: DebtYear, latest: DebtYear) -> DebtYear:
            if year.rate_year_end != latest.rate_year_end or year.estimate_pct is None:
                return year
            return year._replace(estimate_pct=year.estimate_pct + shifts.corporate_pct)

        return self._replace(years={term: [moved(year, own[0]) for year in own] for term, own in self.years.items()})

    def standard_error_pct(self, term: float) -> float:
        return 0.0
