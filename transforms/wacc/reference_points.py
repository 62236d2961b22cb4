"""The IM's reasonableness tests: other post-tax returns to set the main WACC beside (IM 6.8, H13)."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import date
from typing import Any

import pandas as pd

from ...model.findings import Finding, finding
from ...model.frames import records, result
from ...model.methodology import AverageFirm, Methodology, Reasonableness
from .formulas import Parameters, wacc
from .table import parameters_of

AVERAGE_FIRM = "A firm of average risk"


def average_firm_pct(p: Parameters, firm: AverageFirm) -> float:
    """The post-tax WACC at an equity beta of 1 (IM H13.16). With a debt beta of 1 too, levering leaves it there."""
    taxes = {} if firm.tax_pct is None else {"corporate_tax_pct": firm.tax_pct, "investor_tax_pct": firm.tax_pct}
    own = firm.model_dump(exclude={"tax_pct"}) | taxes
    return wacc(replace(p, **own, asset_beta=1, debt_beta=1), "post_tax").mid_pct


def _bonds_name(methodology: Methodology) -> str:
    return f"{methodology.debt_premium.rating or 'Corporate'} bonds, {methodology.main_term:g} years"


def _recomputed(
    methodology: Methodology, settings: Reasonableness, p: Parameters, long_rate_pct: float | None
) -> Iterator[tuple[str, str, float, str]]:
    after_tax = 1 - (p.corporate_tax_pct if settings.debt_tax_pct is None else settings.debt_tax_pct) / 100
    for term, rate in {settings.long_term_years: long_rate_pct, methodology.main_term: p.risk_free_pct}.items():
        if rate is not None:
            yield "debt", f"Government stock, {term:g} years", rate * after_tax, "As IM Table H25"
    yield "debt", _bonds_name(methodology), (p.risk_free_pct + p.debt_premium_pct) * after_tax, "As IM Table H25"
    yield "average_firm", AVERAGE_FIRM, average_firm_pct(p, settings.average_firm), "As IM H13.16"
    if settings.classical_mrp_pct:
        other = wacc(replace(p, capm="classical", market_risk_premium_pct=settings.classical_mrp_pct), "post_tax")
        yield "other_model", "Classical CAPM mid-point", other.mid_pct, "As IM H13.61"
        if (percentile := methodology.main_percentile) != 50:
            yield "other_model", f"Classical CAPM, percentile {percentile:g}", other.at(percentile), "As IM H13.61"


def reference_points(
    methodology: Methodology, waccs: pd.DataFrame, rate_at: Callable[[date, float], float | None]
) -> tuple[pd.DataFrame, list[Finding]]:
    """For each date that has a main WACC. It should lie between the cost of debt and the average firm's (H13.25)."""
    rows: list[dict[str, Any]] = []
    findings, settings = [], methodology.reasonableness
    if settings is None:
        return result("reference_points", rows), findings
    printed = [point.model_dump() | {"basis": "printed"} for point in settings.points]
    for main in records(waccs[waccs["is_main"]]):
        common = {"as_at": main.as_at, "basis": "recomputed", "month": f"{main.as_at:%Y-%m}"}
        points = list(
            _recomputed(methodology, settings, parameters_of(main), rate_at(main.as_at, settings.long_term_years))
        )
        rows += [common | dict(zip(("point_group", "name", "post_tax_pct", "source"), p, strict=True)) for p in points]
        rows += [common | point for point in printed]
        values = {name: value for _, name, value, _ in points}
        low, high = values[_bonds_name(methodology)], values[AVERAGE_FIRM]
        if not low <= main.post_tax_pct <= high:
            facts = {"value": main.post_tax_pct, "percentile": main.percentile, "low": low, "high": high}
            findings.append(finding(main.as_at, "wacc_unreasonable", main.service, **facts))
    return result("reference_points", rows), findings
