"""The one calculation: from inputs to figures, for many dates at once, keeping the workings that it selects.

It raises no finding. Checks, usage, influence, lineage, explanations and packs all read what it leaves.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

import pandas as pd

from ..model.frames import Inputs, Results, result
from ..model.methodology import Methodology
from ..model.periods import debt_window, risk_free_date
from ..model.tables import FIGURES
from ..model.workings import WORKINGS
from .bonds.market import Market
from .bonds.quotes import ScreenedQuotes, screen
from .bonds.risk_free import RiskFreeWorking, select_risk_free
from .bonds.risk_free_tables import mean_government_yields, risk_free_days, risk_free_row, twin_quotes_in
from .debt_methods import DebtWorking, debt_method
from .equity.beta_windows import batches
from .equity.betas import BetaWorking, beta_working_tables, estimate_betas
from .equity.leverage import year_ends
from .equity.named_samples import sample_tables, service_markets
from .equity.regression import Fitter, fit_running_sums
from .equity.sample import sample_betas
from .shifts import NO_SHIFTS, Shifts
from .wacc.table import adopted_rates, levering_terms, wacc_table

STAGES = ("risk-free rates", "debt premiums", "betas", "WACC")


def calculate(
    inputs: Inputs,
    methodology: Methodology,
    as_ats: Iterable[date],
    fit: Fitter = fit_running_sums,
    on_stage: Callable[[str], None] = lambda stage: None,
    shifts: Shifts = NO_SHIFTS,
) -> "Calculation":
    """Every figure at those dates. One that cannot be produced is absent. Only `whatif` gives `shifts`."""
    dates, market = sorted(set(as_ats)), Market(inputs, methodology)

    on_stage("risk-free rates")
    quotes = {as_at: screen(market, risk_free_date(methodology, as_at)) for as_at in dates}
    risk_free = {as_at: select_risk_free(market, quotes[as_at], methodology.terms, as_at) for as_at in dates}
    on_stage("debt premiums")
    select_debt = debt_method(methodology).select
    rates = {as_at: RateWorkings(risk_free[as_at], select_debt(market, as_at)) for as_at in dates}
    if any(shifts):
        rates = {as_at: own.shifted(shifts, as_at) for as_at, own in rates.items()}
    figures = rate_figures(rates, methodology)

    on_stage("betas")
    sheets, levering = year_ends(inputs), levering_terms(methodology, dates, adopted_rates(figures))
    betas = [estimate_betas(batch, sheets, levering, fit) for batch in batches(inputs, methodology, dates)]
    figures |= beta_figures(betas) | (sample_tables(betas, methodology.samples) if methodology.samples else {})

    on_stage("WACC")
    markets, main = service_markets(figures, methodology), methodology.main_service
    samples = {as_at: own[main] for as_at, own in markets.items() if main in own}
    figures["wacc"] = wacc_table(methodology, adopted_rates(figures), markets)
    figures = {name: figures[name] if name in figures else result(name, []) for name in FIGURES}
    return Calculation(inputs, methodology, market, rates, sheets, levering, betas, samples, figures)


class RateWorkings(NamedTuple):
    """What one date's two market rates are reduced from."""

    risk_free: RiskFreeWorking
    debt: DebtWorking

    @property
    def screened(self) -> list[ScreenedQuotes]:
        """The yields that they were selected from: the risk-free rate's, and then any other year's."""
        others = [year.quotes for year in self.debt.premium_years if year.quotes is not self.risk_free.quotes]
        return [self.risk_free.quotes, *others]

    def shifted(self, shifts: Shifts, as_at: date) -> "RateWorkings":
        """A risk-free rate that was fixed at an earlier date stays."""
        is_fixed = self.risk_free.quotes.as_at < as_at
        return RateWorkings(self.risk_free.shifted(0 if is_fixed else shifts.rate_pct), self.debt.shifted(shifts))

    def curve_spans(self, methodology: Methodology, has_context: bool = False) -> dict[str, list[tuple[date, date]]]:
        """For each curve that is named, the spans of days that were selected from; or that were looked at, too."""
        screened = [(quotes.context if has_context else quotes.window)[:2] for quotes in self.screened]
        named = (methodology.risk_free.curve, methodology.debt_premium.corporate_curve)
        spans = {curve: list(screened) for curve in named if curve}
        for one in (one for years in self.debt.curve_years.values() for one in years):
            spans.setdefault(one.curve, []).append(debt_window(methodology.cost_of_debt, one.year_end))
        return spans


@dataclass(frozen=True)
class Calculation:
    """A run's figures, with the workings behind them."""

    inputs: Inputs
    methodology: Methodology
    market: Market
    rates: dict[date, RateWorkings]
    sheets: pd.DataFrame  # each comparator's leverage by year end
    levering: pd.DataFrame  # each date's debt beta and k
    betas: list[BetaWorking]  # the latest window first
    samples: dict[date, Any]  # the asset beta, deviation and leverage of the main service's estimated basis
    figures: Results

    @property
    def dates(self) -> list[date]:
        return list(self.rates)


def rate_figures(rates: Mapping[date, RateWorkings], methodology: Methodology) -> Results:
    """The risk-free rates, and whatever tables the cost-of-debt method fills."""
    rows: dict[str, list[Any]] = defaultdict(list, risk_free_rates=[], debt_premiums=[])
    for as_at, (risk_free, debt) in rates.items():
        adopted_pct = {}
        for term in methodology.terms:
            rate = risk_free.rate(term)
            adopted_pct[term] = rate.adopted_pct
            if rate.adopted_by:
                rows["risk_free_rates"].append(risk_free_row(as_at, term, risk_free.rate_days(term), rate))
        for name, own in debt_method(methodology).figure_rows(debt, adopted_pct).items():
            rows[name] += own
    return {name: result(name, own) for name, own in rows.items()}


def beta_figures(workings: list[BetaWorking]) -> Results:
    latest, earlier = workings[0].betas, [one.batch.restored(one.betas) for one in workings[1:]]
    return {
        "comparator_betas": latest,
        "period_comparator_betas": result("period_comparator_betas", pd.concat(earlier) if earlier else []),
        "sample_betas": sample_betas(latest),
    }


def working_tables(calculation: Calculation) -> Results:
    """The daily yields, returns and year ends behind the figures of a calculation for one date."""
    [(as_at, rates)], methodology = calculation.rates.items(), calculation.methodology
    return {
        **{name: result(name, []) for name in ("premium_days", *WORKINGS)},  # each method fills only its own
        "twin_quotes": twin_quotes_in(rates.screened, methodology),
        "risk_free_days": risk_free_days({as_at: rates.risk_free}),
        "government_curve": mean_government_yields(rates.risk_free, methodology.main_term),
        **debt_method(methodology).working_tables(rates.debt),
        **beta_working_tables(calculation.betas, calculation.sheets),
    }
