"""A methodology's parameters at a date, and the rows of the `wacc` view that they give."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from datetime import date
from typing import Any, NamedTuple

import pandas as pd

from ...model.frames import Results, days, records, result
from ...model.methodology import Methodology, Service
from ...model.periods import regulatory_start, time_weighted
from ...model.rounding import round_half_up
from ...model.unconfirmed import unconfirmed_for
from ..equity.levering import delever
from .formulas import REAL_RATES, Parameters, wacc


class Rates(NamedTuple):
    """The adopted market rates at one term."""

    risk_free_pct: float
    debt_premium_pct: float
    debt_premium_se_pct: float


AdoptedRates = dict[tuple[date, float], Rates]


def issuance_cost(methodology: Methodology, term: float) -> float:
    """The yearly cost of raising debt, which is higher when it is raised more often."""
    issuance = methodology.issuance
    return round_half_up(issuance.cost_pct * (issuance.over_years or term) / term, issuance.round_to)


def _common(methodology: Methodology, as_at: date, term: float, rates: Rates) -> Parameters:
    """What all services share. The betas are still to be filled in."""
    start = regulatory_start(methodology, as_at)
    return Parameters(
        **rates._asdict(),
        issuance_cost_pct=issuance_cost(methodology, term),
        leverage_pct=methodology.leverage_pct,
        market_risk_premium_pct=time_weighted(methodology.market_risk_premium_pct, start, term),
        corporate_tax_pct=time_weighted(methodology.corporate_tax_pct, start, term),
        investor_tax_pct=time_weighted(methodology.investor_tax_pct, start, term),
        equity_increment_pct=methodology.equity_increment_pct,
        gamma=methodology.gamma,
        market_risk_premium_se_pct=methodology.market_risk_premium_se_pct,
        fixed_se_pct=None,
        capm=methodology.capm,
        levering=methodology.levering,
        equity_beta_step=methodology.equity_beta_round_to,
        asset_beta=math.nan,
        asset_beta_se=math.nan,
        debt_beta=math.nan,
    )


def prescribed(methodology: Methodology, as_at: date, term: float, rates: Rates) -> dict[str, Parameters]:
    """Each service's parameters as the methodology fixes them."""
    common, by_service = _common(methodology, as_at, term, rates), {}
    for name, service in methodology.services.items():
        market_premium = service.market_risk_premium_pct or common.market_risk_premium_pct
        debt_beta = methodology.debt_beta
        if debt_beta == "premium_over_mrp":  # Officer: the debt margin is all systematic risk
            debt_beta = rates.debt_premium_pct / market_premium
        asset_beta = service.asset_beta
        if asset_beta is None:
            asset_beta = delever(service.equity_beta, common.leverage_pct / 100, debt_beta, common.k)
        by_service[name] = replace(
            common,
            market_risk_premium_pct=market_premium,
            debt_beta=debt_beta,
            asset_beta=asset_beta,
            asset_beta_se=service.asset_beta_se,
            fixed_se_pct=methodology.fixed_se_of(name),
        )
    return by_service


def estimated(parameters: Parameters, service: Service, market: Any) -> Parameters:
    """The same, but with the sample's asset beta, its deviation and its leverage."""
    return replace(
        parameters,
        asset_beta=market.asset_beta + service.used_uplift,
        asset_beta_se=math.hypot(market.asset_beta_sd, service.used_uplift_se),
        leverage_pct=market.leverage_pct,
    )


def parameters_of(row: Any) -> Parameters:
    """The parameters stored in a row of the `wacc` view."""
    return Parameters(**{field.name: getattr(row, field.name) for field in fields(Parameters)})


def wacc_rows(
    methodology: Methodology, as_at: date, term: float, rates: Rates, market: Any = None
) -> list[dict[str, Any]]:
    """Every service and percentile at one term: prescribed, and estimated if `market` has the sample.

    `market` is one sample's figures for all services, or a dictionary of each service's.
    """
    markets = market if isinstance(market, dict) else dict.fromkeys(methodology.services, market)
    rows, inflation = [], methodology.inflation_pct
    main = (methodology.main_service, methodology.main_term, "prescribed", methodology.main_percentile)
    start = regulatory_start(methodology, as_at)
    for service, fixed in prescribed(methodology, as_at, term, rates).items():
        bases = {"prescribed": fixed}
        if markets.get(service) is not None:
            bases["estimated"] = estimated(fixed, methodology.services[service], markets[service])
        for basis, p in bases.items():
            measures = {"vanilla": wacc(p, "vanilla"), "post_tax": wacc(p, "post_tax")}
            common = vars(p) | {
                "as_at": as_at,
                "service": service,
                "term_years": term,
                "basis": basis,
                "period_start": start,
                "inflation_pct": inflation,
                "is_stale": False,
                "unconfirmed": ", ".join(unconfirmed_for(methodology, service)) or None,
                "equity_beta": p.equity_beta,
                "cost_of_debt_pct": p.cost_of_debt_pct,
                "cost_of_equity_pct": p.cost_of_equity_pct,
            }
            for percentile in methodology.all_percentiles:
                row = common | {"percentile": percentile, "is_main": (service, term, basis, percentile) == main}
                row["is_price_path"] = percentile == methodology.percentile_of(service)
                for measure, distribution in measures.items():
                    row[f"{measure}_pct"] = nominal = distribution.at(percentile)
                    row[f"{measure}_se_pct"] = distribution.se_pct
                    if inflation is not None:
                        row[f"real_{measure}_pct"] = REAL_RATES[methodology.real_by](nominal, inflation)
                rows.append(row)
    return rows


def adopted_rates(results: Results) -> AdoptedRates:
    """The dates and terms that have both a risk-free rate and a debt premium."""
    risk_free = {(row.as_at, row.term_years): row.adopted_pct for row in records(results["risk_free_rates"])}
    premiums = {(row.as_at, row.term_years): row for row in records(results["debt_premiums"])}
    return {
        key: Rates(risk_free[key], premium.adopted_pct, premium.standard_error_pct)
        for key, premium in premiums.items()
        if key in risk_free
    }


def levering_of(methodology: Methodology, as_at: date, rates: AdoptedRates) -> Parameters:
    """The main WACC's parameters, whose debt beta and k de-lever that date's betas.

    Those are NaN where the formula needs a market rate that is missing.
    """
    term, unknown = methodology.main_term, Rates(math.nan, math.nan, math.nan)
    return prescribed(methodology, as_at, term, rates.get((as_at, term), unknown))[methodology.main_service]


def levering_terms(methodology: Methodology, dates: Sequence[date], rates: AdoptedRates) -> pd.DataFrame:
    """The debt beta and k of each date."""
    main = [levering_of(methodology, as_at, rates) for as_at in dates]
    as_ats = days(dates).astype("datetime64[s]")
    return pd.DataFrame({"as_at": as_ats, "debt_beta": [p.debt_beta for p in main], "k": [p.k for p in main]})


def wacc_table(methodology: Methodology, rates: AdoptedRates, samples: Mapping[date, Any]) -> pd.DataFrame:
    """The rows of `wacc` at each date and term that has both rates. `samples` has those of the estimated basis."""
    rows = []
    for (as_at, term), own in rates.items():
        rows += wacc_rows(methodology, as_at, term, own, samples.get(as_at))
    return result("wacc", rows)
