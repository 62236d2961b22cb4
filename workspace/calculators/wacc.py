"""WACC from two rates that the user gives, with no workspace."""

from datetime import date

import pandas as pd

from ...model.errors import RegwaccError
from ...model.frames import as_view, result
from ...model.methodology import Methodology
from ...reports.text.findings import briefly
from ...transforms.checks.settings import methodology_findings
from ...transforms.wacc.table import Rates, wacc_rows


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
    notes = ["warning: " * (one.severity == "warning") + one.message for one in findings]
    if len(terms) > 1:
        notes.append("The same two rates are used at every term. For one term only, give --term.")
    for option, rate in (("--risk-free", risk_free_pct), ("--debt-premium", debt_premium_pct)):
        if 0 < rate < 0.2:
            notes.append(f"warning: {option} was taken as {rate:g}%. If you mean {rate * 100:g}%, give {rate * 100:g}.")
    return as_view(frame, methodology.name), notes
