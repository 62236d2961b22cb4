"""The workbook's sheet of settings, and the formulas that several sheets share."""

from typing import Any

from ...model.judgements import ADOPTED_IN
from ...model.methodology import is_ignored
from ...model.periods import regulatory_start, time_weighted
from ...model.unconfirmed import MARK, unconfirmed_under
from ...transforms.wacc.table import issuance_cost
from ..snapshot import Snapshot
from .sheets import Input, Sheet

# The setting behind each cell, where the two have different names.
SETTINGS = {
    "leverage": "leverage_pct",
    "premium": "market_risk_premium_pct",
    "corporate_tax": "corporate_tax_pct",
    "investor_tax": "investor_tax_pct",
    "premium_se": "market_risk_premium_se_pct",
    "prescribed_premium": "debt_premium.prescribed_pct",
    "min_premium_se": "debt_premium.min_standard_error_pct",
    "notch_slope": "debt_premium.notch_slope_pct",
    "fixed_se": "wacc_se_pct",
    "increment": "equity_increment_pct",
    "inflation": "inflation_pct",
    "is_annualised": "risk_free.is_annualised",
    "risk_free_step": "risk_free.round_to",
    "premium_step": "debt_premium.round_to",
    "is_debt_annualised": "cost_of_debt.is_annualised",
    "debt_step": "cost_of_debt.round_to",
    "curve_weight": "cost_of_debt.curves",
    "equity_beta_step": "equity_beta_round_to",
}


def delevered(equity_beta: str) -> str:
    """The asset beta, in a row that has the leverage, the debt beta and k."""
    return f"({equity_beta}*(1-[leverage])+[debt_beta]*[k]*[leverage])/(1-[leverage]+[k]*[leverage])"


def rounded(value: str, step: str) -> str:
    """Half up to a step, after clearing binary noise. A step of 0 leaves the value alone."""
    return f"IF({step}=0,{value},ROUND(ROUND({value}/{step},9),0)*{step})"


class ParameterSheet:
    """Each setting once. `self[name]`, `self[name, term]` or `self[name, service]` is its cell."""

    def __init__(self, snapshot: Snapshot) -> None:
        self.sheet = Sheet(
            "Parameters",
            "inputs",
            "Shaded cells are inputs. Rates are in per cent. A blank override is not used.",
            label=("Parameter", "text"),
            scope=("Applies to", "text"),
            value=("Value", "plain"),
            status=("Status", "text"),
        )
        self.cells: dict[Any, str] = {}
        self.methodology = m = snapshot.methodology
        self._add("leverage", "Leverage", m.leverage_pct)
        if not isinstance(m.debt_beta, str):
            self._add("debt_beta", "Debt beta", m.debt_beta)
        for name, service in m.services.items():
            if service.asset_beta is None:
                self._add("equity_beta", "Equity beta", service.equity_beta, name)
            else:
                self._add("asset_beta", "Asset beta", service.asset_beta, name)
            self._add("asset_beta_se", "Asset beta's standard error", service.asset_beta_se, name)
            self._add("uplift", "Uplift to the sample's asset beta", service.used_uplift, name)
            self._add("uplift_se", "Uplift's standard error", service.used_uplift_se, name)
            if service.wacc_se_pct is not None:
                self._add("fixed_se", "WACC's standard error", service.wacc_se_pct, name)
            if service.market_risk_premium_pct:
                self._add("premium", "Market risk premium", service.market_risk_premium_pct, name)
        start = regulatory_start(m, snapshot.as_at)
        is_trailing = m.cost_of_debt.is_trailing
        judged = {
            (parameter, f"{rate.term_years:g}"): rate.adopted_pct
            for parameter, table in ADOPTED_IN.items()
            for rate in snapshot.rows(table, adopted_by="judgement")
        }
        for term in m.terms:
            self._add("premium", "Market risk premium", time_weighted(m.market_risk_premium_pct, start, term), term)
            self._add("corporate_tax", "Corporate tax", time_weighted(m.corporate_tax_pct, start, term), term)
            self._add("investor_tax", "Investor tax", time_weighted(m.investor_tax_pct, start, term), term)
            self._add("issuance", "Debt issuance cost", issuance_cost(m, term), term)
            for name, label in (
                ("risk_free_pct", "Risk-free rate override"),
                ("cost_of_debt_pct", "Trailing cost of debt override")
                if is_trailing
                else ("debt_premium_pct", "Debt premium override"),
            ):
                value = judged.get((name, f"{term:g}"))
                self._add(name, label, value, term, "" if value is None else "judged")
        for name, label, value in (
            ("premium_se", "Market risk premium's standard error", m.market_risk_premium_se_pct),
            ("prescribed_premium", "Debt premium, if the methodology fixes it", m.debt_premium.prescribed_pct),
            ("min_premium_se", "Debt premium's least standard error", m.debt_premium.min_standard_error_pct),
            ("notch_slope", "Premium for a notch, if the evidence is one-sided", m.debt_premium.notch_slope_pct),
            ("fixed_se", "WACC's standard error, if the methodology fixes it", m.wacc_se_pct),
            ("increment", "Increment to the cost of equity", m.equity_increment_pct),
            ("gamma", "Gamma", m.gamma),
            ("inflation", "Inflation", m.inflation_pct),
            ("is_annualised", "Annualise yields (1 or 0)", m.risk_free.is_annualised),
            ("risk_free_step", "Round the risk-free rate to", m.risk_free.round_to),
            ("premium_step", "Round the debt premium to", m.debt_premium.round_to),
            ("is_debt_annualised", "Annualise the cost of debt's curves (1 or 0)", m.cost_of_debt.is_annualised),
            ("debt_step", "Round the trailing cost of debt to", m.cost_of_debt.round_to),
            ("equity_beta_step", "Round the equity beta to", m.equity_beta_round_to),
        ):
            if not is_ignored(SETTINGS.get(name, name), m.cost_of_debt.method):
                self._add(name, label, value, status="" if value is None else "prescribed")
        for curve in m.cost_of_debt.weights:
            self._add("curve_weight", "Weight in the cost of debt", m.cost_of_debt.curves[curve], curve)

    def _add(
        self, name: str, label: str, value: Any, scope: str | float | None = None, status: str = "prescribed"
    ) -> None:
        shown = "all" if scope is None else scope if isinstance(scope, str) else f"{scope:g} years"
        key = f"services.{scope}." * (scope in self.methodology.services) + SETTINGS.get(name, name)
        status = MARK if status == "prescribed" and unconfirmed_under(self.methodology, key) else status
        row = self.sheet.add(label=label, scope=shown, value=Input(value), status=status or None)
        self.cells[name if scope is None else (name, scope)] = self.sheet.cell(row, "value")

    def __getitem__(self, key: Any) -> str:
        return self.cells[key]

    def fixed_se(self, service: str) -> str:
        return self.cells.get(("fixed_se", service)) or self["fixed_se"]

    def market_premium(self, term: float, service: str) -> str:
        return self.cells.get(("premium", service)) or self["premium", term]

    def debt_beta(self, term: float, service: str, debt_premium: str) -> str:
        return self.cells.get("debt_beta") or f"{debt_premium}/{self.market_premium(term, service)}"

    def k(self, levering: str, term: float, cost_of_debt: str) -> str:
        """The weight on debt in the levering formula."""
        tax = f"{self['corporate_tax', term]}/100"
        monkhouse = f"1-{cost_of_debt}/(100+{cost_of_debt})*(1-{self['gamma']})*{tax}"
        return {"tax_neutral": "1", "hamada": f"1-{tax}", "monkhouse": monkhouse}[levering]
