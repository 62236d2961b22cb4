"""Why a date has no main WACC, or no estimated one."""

from collections import defaultdict
from datetime import date
from typing import Any

from ...model.findings import Finding, finding
from ...model.frames import Results, listing, records
from ...model.methodology import ALL_FIRMS, Beta
from ..calculation import Calculation
from ..debt_methods import adopted_tables
from ..equity.beta_windows import Window
from ..equity.named_samples import service_markets, within
from ..equity.period_betas import counted_betas, window_samples
from ..equity.sample import market_estimate


def missing_wacc_findings(calculation: Calculation) -> list[Finding]:
    term, figures, findings = calculation.methodology.main_term, calculation.figures, []
    dates_with = {
        label: {row.as_at for row in records(figures[name]) if row.term_years == term}
        for name, label in adopted_tables(calculation.methodology).items()
    }
    settings, sampled = calculation.methodology.beta, within(figures, calculation.methodology.main_sample)
    filled = {
        Window(row.as_at, years)
        for years in (settings.estimate_years_before if any(settings.estimate_years_before) else ())
        for row in records(market_estimate(window_samples(sampled), settings.estimate_from, [years]))
    }
    sectors = _sectors_by_date(sampled, settings) if len(calculation.samples) < len(calculation.dates) else {}
    for levering in records(calculation.levering):
        as_at = levering.as_at
        if missing := [label for label, dates in dates_with.items() if as_at not in dates]:
            findings.append(finding(as_at, "wacc_missing", "prescribed", term=term, missing=" and ".join(missing)))
        if as_at not in calculation.samples:
            findings.append(_no_estimated_wacc(calculation, sectors.get(as_at, set()), as_at, levering, filled))
    return findings + _other_services(calculation)


def _sectors_by_date(sampled: Results, settings: Beta) -> dict[date, set[str]]:
    """Those of the firms that have an asset beta."""
    betas, sectors = counted_betas(sampled, settings), defaultdict(set)
    for row in records(betas.loc[betas["asset_beta"].notna(), ["as_at", "sector"]].drop_duplicates()):
        sectors[row.as_at].add(row.sector)
    return sectors


def _no_estimated_wacc(
    calculation: Calculation, found: set[str], as_at: date, levering: Any, filled: set[Window]
) -> Finding:
    settings = calculation.methodology.beta
    if calculation.inputs.comparators.empty:
        return finding(as_at, "estimated_wacc_missing", "estimated", "info", why="no comparators are loaded")
    if settings.sectors and found and found.isdisjoint(settings.sectors):
        cause = f"beta.sectors lists {listing(settings.sectors)}, but the firms are from {listing(sorted(found))}"
        return finding(as_at, "estimated_wacc_missing", "estimated", why=cause)
    cause = f"it needs two or more firms with {' and '.join(settings.estimate_from)} asset betas"
    if (sample := calculation.methodology.main_sample) != ALL_FIRMS:
        cause += f" in the sample {sample}"
    if levering.k is None or levering.debt_beta is None:
        cause = "this methodology de-levers with the cost of debt, which is missing"
    elif any(settings.estimate_years_before):
        windows = [Window(as_at, years) for years in settings.estimate_years_before]
        lacking = " or ".join(str(window.last_day) for window in windows if window not in filled)
        cause += f" in every window of beta.estimate_years_before, and has too few in that to {lacking}"
    return finding(as_at, "estimated_wacc_missing", "estimated", why=cause)


def _other_services(calculation: Calculation) -> list[Finding]:
    """Those whose own sample gives no estimated WACC, at dates when the main service's does."""
    methodology = calculation.methodology
    if len(methodology.used_samples) == 1:
        return []
    markets = service_markets(calculation.figures, methodology)
    why = "for {}, it needs two or more firms in the sample {}, in every window and at every frequency that counts"
    return [
        finding(as_at, "estimated_wacc_missing", name, why=why.format(name, methodology.sample_of(name)))
        for as_at in calculation.samples
        for name in methodology.services
        if name not in markets[as_at]
    ]
