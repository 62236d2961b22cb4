"""Every kind of finding, declared once. docs/findings.md is generated from this.

It imports nothing else.
"""

from . import betas, cost_of_debt, debt_premium, leverage, risk_free, settings, workspace, yields
from .check import About, Check, Severity

__all__ = ["CHECKS", "GROUPS", "About", "Check", "Severity"]

GROUPS = {
    "Yields": yields.CHECKS,
    "The risk-free rate": risk_free.CHECKS,
    "The debt premium": debt_premium.CHECKS,
    "A trailing cost of debt": cost_of_debt.CHECKS,
    "Prices and betas": betas.CHECKS,
    "Leverage": leverage.CHECKS,
    "Judgements and settings": settings.CHECKS,
    "The workspace": workspace.CHECKS,
}
CHECKS = {check.name: check for group in GROUPS.values() for check in group}
