"""The short account of one date: its parameters, its WACCs and its findings."""

import math
from collections.abc import Sequence
from datetime import date
from typing import Any

import pandas as pd

from ...model.frames import Results, records
from ...model.methodology import Methodology
from ...model.periods import risk_free_date
from ...model.unconfirmed import MARK, status, unconfirmed_for, values_of
from ...transforms.equity.named_samples import service_markets
from ...transforms.wacc.attribution import Part, Point, attribute
from ...transforms.wacc.table import Rates, adopted_rates, prescribed
from ..snapshot import rows_where
from .blocks import Block, Heading, Table, as_markdown
from .findings import finding_blocks
from .formatting import fixed, ordinal, places_before_rounding

MEASURES = {"vanilla": "vanilla", "post_tax": "post-tax"}
BASES = {
    "bonds": "estimated from single bonds",
    "daily_curve": "proxy from daily yields by tenor",
    "monthly_curve": "proxy from month averages by tenor",
    "corporate_curve": "proxy from a corporate curve",
    "issuer_spreads": "estimated from supplied spreads",
    "bonds+issuer_spreads": "estimated from bonds and supplied spreads",
    "trailing_average": "estimated as a trailing average",
    "implied": "implied by the trailing cost of debt",
}
LABELS = {
    "risk_free_pct": "Risk-free rate",
    "debt_premium_pct": "Debt premium",
    "cost_of_debt_pct": "Trailing cost of debt",
    "issuance_cost_pct": "Debt issuance cost",
    "leverage_pct": "Leverage",
    "asset_beta": "Asset beta",
    "debt_beta": "Debt beta",
    "market_risk_premium_pct": "Market risk premium",
    "corporate_tax_pct": "Corporate tax",
    "investor_tax_pct": "Investor tax",
    "equity_increment_pct": "Increment to the cost of equity",
}


def status_of(rate: Any, results: Results, methodology: Methodology | None = None) -> str:
    """How an adopted rate came about. Its first word is the mark."""
    basis = getattr(rate, "basis", None)  # a trailing cost of debt has none
    if basis == "implied":
        return BASES[basis]
    if rate.adopted_by != "estimate":
        return "judged" if rate.adopted_by == "judgement" else "prescribed"
    if basis in (None, "trailing_average"):
        years = rows_where(results["trailing_premiums" if basis else "cost_of_debt_years"], term_years=rate.term_years)
        if n_entered := sum(year.basis == "judgement" for year in years):
            how = "judged" if n_entered == len(years) else "estimated"
            return f"{how} as a trailing average, with {n_entered} of {len(years)} years entered"
        basis = "trailing_average"
    if methodology and hasattr(rate, "n_days"):  # a risk-free rate
        how = "estimated from the prescribed curve" if methodology.risk_free.curve_is_prescribed else BASES[rate.basis]
        fixed_at = risk_free_date(methodology, rate.as_at)
        return f"{how}, fixed at {fixed_at}" if fixed_at < rate.as_at else how
    if hasattr(rate, "floor_pct") and (results["bond_premiums"]["basis"] == "daily_curve").any():
        return "proxy from bonds against yields by tenor"
    return BASES[str(basis)]


def _gap_to_fitted(methodology: Methodology, results: Results, fit: Any) -> str:
    """The curve is fitted to the latest year alone, which a trailing average is not."""
    for rate in rows_where(results["debt_premiums"], term_years=fit.term_years):
        gap_bp = 100 * (fit.premium_pct - rate.adopted_pct)
        year = " of the latest year" if methodology.debt_premium.trailing_years > 1 else ""
        return f"{year}, {abs(gap_bp):.0f} bp {'below' if gap_bp < 0 else 'above'} the adopted premium"
    return " only"


def parameter_table(methodology: Methodology, as_at: date, results: Results) -> Table:
    """The figures in the prescribed WACC, each beside what the data says."""
    term, rows = methodology.main_term, []
    labels = {"risk_free_rates": "Risk-free rate", "debt_premiums": "Debt premium"}
    steps = {"risk_free_rates": methodology.risk_free.round_to, "debt_premiums": methodology.debt_premium.round_to}
    if methodology.cost_of_debt.is_trailing:
        labels["cost_of_debt_rates"] = LABELS["cost_of_debt_pct"]
        steps = {
            "risk_free_rates": steps["risk_free_rates"],
            "cost_of_debt_rates": methodology.cost_of_debt.round_to,
            "debt_premiums": 0,
        }
    needed = [
        places_before_rounding(r.estimate_pct, step) for name, step in steps.items() for r in records(results[name])
    ]
    digits = max(needed, default=3)
    for name in steps:
        rates = {rate.term_years: rate for rate in records(results[name])}
        for years in methodology.terms:
            rate = rates.get(years)
            cells = ["missing", "", ""]
            if rate:
                is_fixed = rate.adopted_by == "methodology"
                mark = (
                    status(methodology, "debt_premium.prescribed_pct")
                    if is_fixed
                    else status_of(rate, results, methodology)
                )
                cells = [fixed(rate.adopted_pct), mark, fixed(rate.estimate_pct, digits) or "none"]
            rows.append([f"{labels[name]}, {years:g} years (%)", *cells])
    for fit in rows_where(results["fitted_premiums"], term_years=term) if "fitted_premiums" in results else []:
        note = "a cross-check" + _gap_to_fitted(methodology, results, fit)
        rows.append([f"Fitted premium, {term:g} years (%)", "", note, fixed(fit.premium_pct, digits)])
    services = prescribed(methodology, as_at, term, adopted_rates(results).get((as_at, term), Rates(*[math.nan] * 3)))
    main = services[methodology.main_service]
    markets = next(iter(service_markets(results, methodology).values()), {})
    market = markets.get(methodology.main_service)
    observed = fixed(market.leverage_pct, digits) if market else "none"
    rows.append(["Leverage (%)", fixed(main.leverage_pct), status(methodology, "leverage_pct"), observed])
    for service, p in services.items():
        own, uplift = markets.get(service), methodology.services[service].used_uplift
        observed = fixed(own.asset_beta + uplift, digits) if own else "none"
        mark = status(methodology, f"services.{service}.asset_beta", f"services.{service}.equity_beta")
        rows.append([f"Asset beta, {service}", fixed(p.asset_beta) or "missing", mark, observed])
    premium = "TAMRP" if methodology.capm == "brennan_lally" else "Market risk premium"
    premiums = {service: p.market_risk_premium_pct for service, p in services.items()}
    is_shared = len(set(premiums.values())) == 1
    for service in [methodology.main_service] if is_shared else services:
        is_own = methodology.services[service].market_risk_premium_pct
        mark = status(methodology, f"services.{service}." * bool(is_own) + "market_risk_premium_pct")
        rows.append([premium + f", {service}" * (not is_shared) + " (%)", fixed(premiums[service]), mark, ""])
    for name in ("issuance_cost_pct", "corporate_tax_pct", "investor_tax_pct", "equity_increment_pct", "debt_beta"):
        if value := getattr(main, name):
            mark = status(methodology, name.replace("issuance_cost_pct", "issuance"))
            rows.append([LABELS[name] + " (%)" * name.endswith("_pct"), fixed(value) or "missing", mark, ""])
    for name, service in methodology.services.items():
        if service.wacc_se_pct is not None:
            mark = status(methodology, f"services.{name}.wacc_se_pct")
            rows.append([f"WACC's standard error, {name} (%)", fixed(service.wacc_se_pct), mark, ""])
    return Table(["Parameter", "Used", "Status", "From the data"], rows)


def wacc_table(methodology: Methodology, waccs: pd.DataFrame, term: float) -> Table:
    percentiles, rows = methodology.all_percentiles, []
    measures = MEASURES | (
        {f"real_{m}": f"real {label}" for m, label in MEASURES.items()} if methodology.inflation_pct is not None else {}
    )
    at_term = rows_where(waccs, term_years=term)
    for basis in ("prescribed", "estimated"):
        alike: dict[tuple[tuple[str, ...], ...], list[str]] = {}  # services with the same figures share their rows
        for service in methodology.services:
            if found := [row for row in at_term if (row.service, row.basis) == (service, basis)]:
                figures = tuple(
                    (fixed(found[0].equity_beta), label, *(fixed(getattr(row, f"{measure}_pct")) for row in found))
                    for measure, label in measures.items()
                )
                alike.setdefault(figures, []).append(service)
        rows += [[basis, ", ".join(services), *cells] for figures, services in alike.items() for cells in figures]
    return Table(
        ["Basis", "Service", "Equity beta", "WACC (%)", *map(ordinal, percentiles)],
        rows,
        f"WACC for {term:g} years, by percentile" + _price_paths(methodology),
    )


def _price_paths(methodology: Methodology) -> str:
    """Only where services differ, since the main WACC's percentile is named anyway."""
    others = {name: methodology.percentile_of(name) for name in methodology.services}
    others = {name: percentile for name, percentile in others.items() if percentile != methodology.main_percentile}
    return "".join(f"; the price path of {name} uses the {ordinal(n)}" for name, n in others.items())


def confirmation_table(methodology: Methodology) -> Table:
    """Each value that is in doubt, and each that was, with its clause."""
    values = values_of(methodology, [*methodology.unconfirmed, *methodology.confirmed])
    rows = [
        [key, value, "confirmed" if key in methodology.confirmed else MARK, methodology.confirmed.get(key, "")]
        for key, value in values.items()
    ]
    return Table(["Setting", "Value", "Status", "Clause"], rows)


def main_wacc_sentence(methodology: Methodology, waccs: pd.DataFrame) -> str:
    what = (
        f"{methodology.main_service}, {methodology.main_term:g} years, prescribed,"
        f" {MEASURES[methodology.main_measure]}, {ordinal(methodology.main_percentile)} percentile"
    )
    if main := rows_where(waccs, is_main=True):
        doubt = " It rests on UNCONFIRMED values." * bool(unconfirmed_for(methodology, methodology.main_service))
        return f"Main WACC: {fixed(getattr(main[0], f'{methodology.main_measure}_pct'))}% ({what}).{doubt}"
    return f"There is no main WACC ({what}). The errors below name the missing input."


def figure_blocks(methodology: Methodology, as_at: date, results: Results) -> list[Block]:
    is_simulated = (results["findings"]["check_name"] == "simulated_data").any()
    return [
        Heading(f"{methodology.name} as at {as_at}" + (", from SIMULATED data" if is_simulated else "")),
        parameter_table(methodology, as_at, results),
        wacc_table(methodology, results["wacc"], methodology.main_term),
        main_wacc_sentence(methodology, results["wacc"]),
    ]


def markdown_summary(methodology: Methodology, as_at: date, results: Results) -> str:
    return as_markdown([*figure_blocks(methodology, as_at, results), *finding_blocks(results["findings"], 10)])


def label_of(parameter: str) -> str:
    return LABELS.get(parameter, parameter.replace("_", " ").capitalize())


def change_table(before: Point, after: Point) -> Table:
    """Each parameter's part in a change of WACC, in basis points."""

    def shown(value: Any) -> str:
        return value if isinstance(value, str) else fixed(value, 3)

    rows = [
        [
            label_of(part.parameter),
            shown(part.before),
            shown(part.after),
            fixed(part.change_pct * 100, 1, "+"),
        ]
        for part in attribute(before, after)
    ]
    rows.append(
        ["WACC", shown(before.wacc_pct), shown(after.wacc_pct), fixed((after.wacc_pct - before.wacc_pct) * 100, 1, "+")]
    )
    return Table(["Parameter", "Before", "After", "Effect on WACC (bp)"], rows)


def values_table(waccs: Sequence[Part]) -> Table:
    """The WACC under each of several trials."""
    rows = [
        [name, fixed(before, 3), fixed(after, 3) or "none", "" if after is None else fixed(change * 100, 1, "+")]
        for name, before, after, change in waccs
    ]
    return Table(["With", "WACC before", "After", "Effect on WACC (bp)"], rows)
