"""Doubts about the risk-free rate, and the reason where there is none."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from ...model.findings import Finding, Severity, at_term, finding
from ...model.frames import listing
from ...model.methodology import Methodology
from ...model.periods import Window
from ..adoption import Adopted
from ..bonds.market import Market
from ..bonds.risk_free import DailyRates, RiskFreeWorking
from .last_year import risk_free_in_last_year
from .yields import government_findings, screened_quote_findings

NEAR_ZERO_PCT = 0.2


def risk_free_findings(market: Market, working: RiskFreeWorking, as_at: date) -> list[Finding]:
    findings, panels = [], {}
    for term in working.tried:
        if used := working.used(term):
            findings += _doubts(market, used, working.window, working.quotes.as_at, term)
            panels[used.panel.basis] = used.panel
        else:
            findings.append(_no_estimate(market, working, as_at, term))
    for panel in panels.values():
        findings += screened_quote_findings(market, working.quotes, panel, working.window)
    return [one._replace(as_at=as_at) for one in findings]  # those about a fixed rate's quotes have its date


def _doubts(market: Market, rates: DailyRates, window: Window, as_at: date, term: float) -> Iterator[Finding]:
    panel, settings = rates.panel, market.methodology.risk_free
    lower, upper = rates.fit.lower[rates.rows, 0], rates.fit.upper[rates.rows, 0]
    if panel.basis == "bonds":
        yield from government_findings(panel, {*lower, *upper}, market.assumed_maturities, as_at)
    elif not settings.curve_is_prescribed:
        source = "month averages" if panel.basis == "monthly_curve" else "daily yields"
        yield finding(as_at, "risk_free_proxy", panel.basis, source=source, curve=settings.curve)
    if 0 < rates.mean_pct < NEAR_ZERO_PCT:
        yield at_term(as_at, "risk_free_near_zero", term, rate=rates.mean_pct)
    gap_years = (panel.positions[upper] - panel.positions[lower]).max() / panel.units_per_year
    if gap_years > settings.max_gap_years:
        yield at_term(as_at, "risk_free_wide_gap", term, years=gap_years)
    if panel.basis != "monthly_curve" and rates.n_covered < len(window.business_days):
        missing = np.setdiff1d(window.business_days, panel.days[rates.rows])
        # A day here and there is a regional holiday. The last days missing is a source that has stopped.
        has_stopped = missing[-1] == window.business_days[-1]
        severity = None if has_stopped or len(missing) > 0.1 * len(window.business_days) else "info"
        facts = {"n_missing": len(missing), "n_days": len(window.business_days), "days": listing(missing)}
        stopped = " The yields stop before the window does." if has_stopped else ""
        yield at_term(as_at, "risk_free_days_missing", term, severity, **facts, stopped=stopped)
    if panel.basis != "monthly_curve":
        yield from _closed_days(market.methodology, rates, window, as_at, term)
    yield from risk_free_in_last_year(rates, as_at, term)


def _closed_days(
    methodology: Methodology, rates: DailyRates, window: Window, as_at: date, term: float
) -> Iterator[Finding]:
    """What became of yields on days that the calendar closes. No count of business days shows those."""
    panel = rates.panel
    is_closed = ~np.isin(panel.days, window.business_days)
    is_added = is_closed[rates.rows]
    added = panel.days[rates.rows][is_added]
    if methodology.risk_free.window_trading_days and is_added.any() and not is_added.all():
        counts = {"n_used": len(rates.rows), "n_days": len(window.business_days)}
        means = {"value": rates.mean_pct, "other": rates.rate_days.government_pct[~is_added].mean()}
        facts = {"calendar": methodology.calendar, "days": listing(added)}
        yield at_term(as_at, "risk_free_days_added", term, **counts, **means, **facts)
    if is_closed.sum() > len(added):
        quoted = panel.days[is_closed & np.isfinite(panel.yield_pct).any(axis=1)]
        if len(unused := np.setdiff1d(quoted, added)):
            yield at_term(as_at, "risk_free_holiday_unused", term, days=listing(unused))


def _no_estimate(market: Market, working: RiskFreeWorking, as_at: date, term: float) -> Finding:
    methodology, window = market.methodology, working.window
    cause = f"No {methodology.currency} government yields are loaded for {window}, or none can be used."
    if tried := working.tried[term]:
        best = max(tried, key=lambda rates: rates.n_covered)
        need = "every month in full" if best.panel.basis == "monthly_curve" else f"{working.settings.min_coverage:.0%}"
        cause = (
            f"Yields on both sides of the term ({best.panel.basis}) cover {best.n_covered} of the"
            f" {len(window.business_days)} business days in {window}, and it needs {need}."
        )
    curve = working.settings.curve or "a curve that risk_free.curve names"
    bonds = "" if working.settings.curve_is_prescribed else "bonds with bond_yields or bond_prices, or "
    if working.quotes.as_at != as_at:
        cause += f" The rate is that of {working.quotes.as_at}, which is risk_free.fixed_at."
    severity = missing_severity(working.rate(term), term, methodology)
    return at_term(as_at, "risk_free_missing", term, severity, why=cause, bonds=bonds, curve=curve)


def missing_severity(rate: Adopted, term: float, methodology: Methodology) -> Severity:
    """Of having no estimate: an error only where that leaves the main WACC without its rate."""
    if rate.is_fixed:
        return "info"
    return "error" if term == methodology.main_term else "warning"
