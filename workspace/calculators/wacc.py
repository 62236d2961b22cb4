"""WACC from two rates that the user gives, with no workspace."""

from datetime import date

import pandas as pd

from ...model.errors import RegwaccError
from ...model.frames import as_view, result
from ...model.methodology import Methodology
from ...reports.text.findings import briefly
from ...sources.settings.methodologies import SHIPPED, load_methodology
from ...transforms.checks.settings import methodology_findings, unusual_settings
from ...transforms.opinions.opinion import opinion_findings
from ...transforms.opinions.settings import opinions_on_settings
from ...transforms.wacc.formulas import wacc
from ...transforms.wacc.table import Rates, prescribed, wacc_rows
from .doubts import rate_doubts


def is_per_cent(rate: float) -> bool:
    return -10 < rate <= 40


def calculate(
    methodology: Methodology, as_at: date, risk_free_pct: float, debt_premium_pct: float, term: float | None = None
) -> tuple[pd.DataFrame, list[str]]:
    """Prescribed rows of the `wacc` view, and what to bear in mind about them."""
    for name, rate in (("risk-free rate", risk_free_pct), ("debt premium", debt_premium_pct)):
        if not is_per_cent(rate):
            raise RegwaccError(f"The {name} is {rate:g}. Give it in per cent, such as 4.64.")
    if term is not None and not 0.1 <= term <= 100:
        raise RegwaccError(f"The term is {term:g}. Give it in years, from 0.1 to 100.")
    rates = Rates(risk_free_pct, debt_premium_pct, methodology.debt_premium.min_standard_error_pct)
    terms = [term] if term else methodology.terms
    frame = result("wacc", [row for years in terms for row in wacc_rows(methodology, as_at, years, rates)])
    findings = [briefly(one, methodology) for one in methodology_findings(methodology, [as_at])]
    findings += opinion_findings(opinions_on_settings(methodology, as_at, rates), [])
    if methodology.ancestry.given:
        findings += unusual_settings(methodology, [load_methodology(name) for name in SHIPPED], [as_at])
    notes = ["warning: " * (one.severity == "warning") + one.message for one in findings]
    if len(terms) > 1:
        notes.append("The same two rates are used at every term. For one term only, give --term.")

    def main_wacc_pct(*rates_pct: float) -> float:
        other = Rates(rates_pct[0], rates_pct[1], rates.debt_premium_se_pct)
        parameters = prescribed(methodology, as_at, term or methodology.main_term, other)[methodology.main_service]
        return wacc(parameters, methodology.main_measure).at(methodology.main_percentile)

    notes += rate_doubts(risk_free_pct, debt_premium_pct, methodology.cost_of_debt.is_trailing, main_wacc_pct)
    return as_view(frame, methodology.name), notes
