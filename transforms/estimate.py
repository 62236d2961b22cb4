"""The one estimation path: inputs and a methodology in, every result table out, for many dates at once."""

from collections.abc import Callable, Iterable
from datetime import date
from functools import partial

import pandas as pd

from ..model.findings import Finding
from ..model.frames import Inputs, Results, result
from ..model.methodology import Methodology
from ..model.results import RESULTS
from .audit.audit import audit
from .bonds.risk_free import select_risk_free
from .bonds.risk_free_tables import risk_free_days
from .calculation import Calculation, calculate
from .checks.debt_premium import fitted_curve_findings
from .checks.periods import period_findings
from .debt.fitted_curve import fitted_bonds, fitted_rows
from .debt.premium_tables import premium_days
from .equity.period_betas import compared_windows, counted_periods, shown_periods
from .equity.regression import Fitter, fit_running_sums
from .wacc.reference_points import reference_points


def estimate(
    inputs: Inputs,
    methodology: Methodology,
    as_ats: Iterable[date],
    fit: Fitter | None = None,
    on_stage: Callable[[str], None] = lambda stage: None,
    is_brief: bool = False,
) -> Results:
    """Every result table. A figure that cannot be produced is absent, and a finding says why."""
    return result_tables(calculate(inputs, methodology, as_ats, fit or fit_running_sums, on_stage), is_brief)


def result_tables(calculation: Calculation, is_brief: bool = False) -> Results:
    """The figures with their daily workings, their cross-checks and their audit.

    Several dates, or one that `is_brief`, go without the daily premiums, influence and the compared beta periods.
    """
    is_in_depth = len(calculation.dates) == 1 and not is_brief
    cross_checks, findings = cross_check(calculation, is_in_depth)
    tables = calculation.figures | _working_views(calculation, is_in_depth) | cross_checks
    tables |= audit(calculation, findings, is_in_depth, cross_checks)
    return {name: tables[name] for name in RESULTS}


def cross_check(calculation: Calculation, is_in_depth: bool) -> tuple[Results, list[Finding]]:
    """The tables that are set beside the figures, and what they have to say."""
    methodology, figures = calculation.methodology, calculation.figures
    fitted, findings = [], []
    for as_at, rates in calculation.rates.items():
        for year in rates.debt.premium_years[:1]:
            bonds = fitted_bonds(
                year.bonds, calculation.market.register, year.excluded_issuers, methodology.debt_premium
            )
            fitted += fitted_rows(bonds, methodology, as_at)
            findings += fitted_curve_findings(bonds, methodology, as_at) if year.bonds else []
    if is_in_depth:
        [as_at] = calculation.dates
        compared = compared_windows(calculation.inputs, methodology, as_at, calculation.sheets, calculation.levering)
        periods = shown_periods(figures, compared, methodology.beta)
        findings += period_findings(as_at, compared, periods, methodology.beta)
    else:
        periods = counted_periods(figures, methodology.beta)
    points, doubts = reference_points(methodology, figures["wacc"], partial(_risk_free_at_any_term, calculation))
    tables = {"fitted_premiums": result("fitted_premiums", fitted), "period_betas": periods, "reference_points": points}
    return tables, findings + doubts


def _risk_free_at_any_term(calculation: Calculation, as_at: date, term: float) -> float | None:
    """The rounded estimate, whatever any judgement says."""
    working = select_risk_free(calculation.market, calculation.rates[as_at].risk_free.quotes, [term])
    return working._replace(judged_pct={term: None}).rate(term).adopted_pct


def _working_views(calculation: Calculation, is_in_depth: bool) -> Results:
    """The workings that the warehouse shows."""
    rates = calculation.rates
    daily_premiums: pd.DataFrame | list = []
    if is_in_depth:
        [(as_at, only)] = rates.items()
        daily_premiums = premium_days(as_at, only.debt.premium_years)
    set_aside = {
        (as_at, quote.bond_id, quote.date): (as_at, *quote)
        for as_at, own in rates.items()
        for quotes in reversed(own.screened)
        for quote in quotes.set_aside
    }
    return {
        "risk_free_days": result("risk_free_days", risk_free_days({day: own.risk_free for day, own in rates.items()})),
        "premium_days": result("premium_days", daily_premiums),
        "set_aside_quotes": result("set_aside_quotes", list(set_aside.values())),
    }
