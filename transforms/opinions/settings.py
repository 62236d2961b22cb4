"""A setting that the user changed, beside those that it inherits: does it now clash with one?

Giving the inherited setting too, even at the same value, says that it is meant.
"""

import math
from collections.abc import Collection, Iterator
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from ...model.ancestry import setting_at
from ...model.methodology import Methodology
from ..audit.wacc_effects import ANY_RATES, WaccEffects, Worth
from ..equity.levering import delever
from ..wacc.formulas import Parameters, wacc
from ..wacc.table import Rates, prescribed
from .idle_settings import idle_settings, is_changed
from .opinion import Opinion

UNPRICED = Worth("main_wacc", None)


class Clash(NamedTuple):
    changed: str
    inherited: str
    parameter: str
    why: str
    other_value: float = math.nan  # of the parameter, that would fit the changed setting


def setting_opinions(effects: WaccEffects) -> Iterator[Opinion]:
    methodology = effects.methodology
    if not methodology.ancestry.given:
        return
    for as_at in effects.calculation.dates:
        yield from opinions_on_settings(methodology, as_at, effects.rates(as_at) or ANY_RATES, _curves(effects, as_at))


def _curves(effects: WaccEffects, as_at: date) -> list[str]:
    """Those that the date's rates rest on."""
    methodology, figures = effects.methodology, effects.calculation.figures
    curves = list(methodology.cost_of_debt.weights) if methodology.cost_of_debt.is_trailing else []
    for table, curve in (
        ("risk_free_rates", methodology.risk_free.curve),
        ("debt_premiums", methodology.debt_premium.corporate_curve),
    ):
        rows = figures[table][figures[table]["as_at"].dt.date == as_at]
        if curve and (rows["basis"].str.contains("curve") & (rows["adopted_by"] == "estimate")).any():
            curves.append(curve)
    return curves


def opinions_on_settings(
    methodology: Methodology, as_at: date, rates: Rates, used_curves: Collection[str] = ()
) -> Iterator[Opinion]:
    """Each clash, priced at the main term on the first service that it touches; then each setting that does nothing."""
    services, told = prescribed(methodology, as_at, methodology.main_term, rates), set()
    shipped = methodology.ancestry.shipped
    before = prescribed(shipped, as_at, methodology.main_term, rates) if shipped else {}
    for service in sorted(services, key=lambda name: name != methodology.main_service) if shipped else ():
        p = replace(services[service], equity_beta_step=0)
        for clash in (
            *_capm_clashes(methodology, service, p),
            *_beta_clashes(methodology, service, p, before.get(service)),
            *_market_clashes(methodology, used_curves),
        ):
            is_clash = is_changed(methodology, clash.changed) and not methodology.ancestry.is_given(clash.inherited)
            if is_clash and (clash.changed, clash.parameter, clash.why) not in told:
                told.add((clash.changed, clash.parameter, clash.why))
                yield _opinion(methodology, as_at, service, p, clash)
    for key, why in idle_settings(methodology):
        figures = math.nan, math.nan, True, UNPRICED
        yield Opinion(as_at, "vanilla_pct", key, "the other settings", *figures, "setting_idle", {"why": why})


def _opinion(methodology: Methodology, as_at: date, service: str, p: Parameters, clash: Clash) -> Opinion:
    value, worth, fitting = math.nan, UNPRICED, ""
    if not math.isnan(clash.other_value):
        value, other = getattr(p, clash.parameter), replace(p, **{clash.parameter: clash.other_value})
        was, now = (wacc(one, methodology.main_measure).at(methodology.percentile_of(service)) for one in (p, other))
        worth = Worth("main_wacc", 100 * (now - was))
        which = "main" if service == methodology.main_service else service
        fitting = (
            f" With {clash.parameter} at {clash.other_value:.3g} in place of {value:.3g},"
            f" the {which} WACC would move by {worth.effect_bp:+.1f} bp."
        )
    facts = {
        "inherited": clash.inherited,
        "why": clash.why,
        "fitting": fitting,
        "parent": methodology.ancestry.shipped.name,
    }
    figures = value, clash.other_value, True, worth
    cause = clash.changed, clash.inherited
    return Opinion(as_at, clash.parameter, clash.changed, clash.inherited, *figures, "settings_clash", facts, cause)


def _capm_clashes(methodology: Methodology, service: str, p: Parameters) -> Iterator[Clash]:
    """The tax-adjusted premium is the classical one plus the investor's tax on the risk-free rate."""
    premium = key = "market_risk_premium_pct"
    if methodology.services[service].market_risk_premium_pct:
        key = f"services.{service}.{premium}"
    tax_pct = p.investor_tax_pct or p.corporate_tax_pct
    adjustment_pct = p.risk_free_pct * tax_pct / 100
    classical_pct = setting_at(methodology, "reasonableness.classical_mrp_pct")
    if p.capm == "classical":
        why = "is tax-adjusted, so the classical CAPM counts the tax on the risk-free rate twice"
        yield Clash("capm", key, premium, why, classical_pct or p.market_risk_premium_pct - adjustment_pct)
        return
    if p.investor_tax_pct:
        why = "is a classical premium, where the Brennan-Lally CAPM needs a tax-adjusted one"
        yield Clash("capm", key, premium, why, p.market_risk_premium_pct + adjustment_pct)
    else:
        why = f"is 0, so the Brennan-Lally CAPM is still the classical one. It also needs a tax-adjusted {premium}"
        yield Clash("capm", "investor_tax_pct", "investor_tax_pct", why, tax_pct)
    if p.market_risk_premium_pct == classical_pct:
        why = f"needs a tax-adjusted premium, and {classical_pct:g} is its classical one"
        yield Clash(key, "capm", premium, why, classical_pct + adjustment_pct)


def _beta_clashes(methodology: Methodology, service: str, p: Parameters, before: Parameters | None) -> Iterator[Clash]:
    """A beta holds only under the leverage, or the formula, that it was worked out with."""
    if before is None:
        return
    equity_beta, leverage = before.unrounded_equity_beta, before.leverage_pct / 100
    asset_beta = delever(equity_beta, leverage, p.debt_beta, p.k)
    if methodology.services[service].equity_beta is not None:
        why = f"is fixed for leverage of {before.leverage_pct:g}%, and is not re-levered"
        yield Clash("leverage_pct", f"services.{service}.equity_beta", "asset_beta", why, asset_beta)
    else:
        changed = "levering" if is_changed(methodology, "levering") else "debt_beta"
        why = f"was de-levered with the former {changed}, and is now re-levered with the new one"
        yield Clash(changed, f"services.{service}.asset_beta", "asset_beta", why, asset_beta)


def _market_clashes(methodology: Methodology, used_curves: Collection[str]) -> Iterator[Clash]:
    """Calendars and curves belong to one currency, and a corporate curve to one rating."""
    shipped = methodology.ancestry.shipped
    yield Clash("currency", "calendar", "risk_free_pct", f"has the holidays of {methodology.calendar}")
    for key, parameter, curves in (
        ("risk_free.curve", "risk_free_pct", [methodology.risk_free.curve]),
        ("debt_premium.corporate_curve", "debt_premium_pct", [methodology.debt_premium.corporate_curve]),
        ("cost_of_debt.curves", "cost_of_debt_pct", list(methodology.cost_of_debt.curves)),
    ):
        if used := [curve for curve in curves if curve and curve in used_curves]:
            yield Clash("currency", key, parameter, f"takes {shipped.currency} yields from {', '.join(used)}")
    if methodology.debt_premium.corporate_curve in used_curves:
        why = "is a curve for the former rating"
        yield Clash("debt_premium.rating", "debt_premium.corporate_curve", "debt_premium_pct", why)
