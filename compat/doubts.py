"""Checks of 0.2.0 that are now second opinions, with the limits that it named."""

from collections.abc import Callable, Iterable
from datetime import date

from ..model.findings import Finding, finding
from ..model.frames import Results, records
from ..model.judgements import ADOPTED_IN, RATE_NAMES
from ..transforms.audit.wacc_effects import WaccEffects
from ..transforms.bonds.market import Market
from ..transforms.calculation import calculate
from ..transforms.opinions.opinion import Opinion, opinion_findings

FAR_PCT = OFF_CURVE_PCT = 0.75
SHORT_END_YEARS = 2


def findings_of(
    market: Market, dates: Iterable[date], *kinds: Callable[[WaccEffects], Iterable[Opinion]]
) -> list[Finding]:
    effects = WaccEffects(calculate(market.inputs, market.methodology, dates))
    return opinion_findings([one for opinions in kinds for one in opinions(effects)], [])


def far_from_data(results: Results) -> list[Finding]:
    """Judged rates that lie over `FAR_PCT` from their estimates. The tables alone do not give a market's scatter."""
    return [
        finding(
            row.as_at,
            "judgement_far",
            f"{row.term_years:g}",
            term=row.term_years,
            rate=RATE_NAMES[parameter],
            value=row.adopted_pct,
            other=row.estimate_pct,
        )
        for parameter in ("risk_free_pct", "debt_premium_pct")
        for row in records(results[ADOPTED_IN[parameter]])
        if row.adopted_by == "judgement"
        and row.estimate_pct is not None
        and abs(row.adopted_pct - row.estimate_pct) > FAR_PCT
    ]
