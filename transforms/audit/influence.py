"""The view `influence`: the main WACC without each bond, issuer and firm that was used."""

from datetime import date

import pandas as pd

from ...model.findings import Alternative
from ...model.frames import records, result
from .wacc_effects import WaccEffects


def influence(effects: WaccEffects, as_at: date, usage: pd.DataFrame) -> pd.DataFrame:
    """`usage` is the date's `input_usage`."""
    used = records(usage.loc[usage["is_used"], ["kind", "subject"]])
    sampled = set(effects.betas["symbol"])
    symbols = [row.subject for row in used if row.kind == "symbol" and row.subject in sampled]
    firm_effects = effects.firm_effects_bp([(as_at, symbol) for symbol in symbols])
    rows = [(as_at, "symbol", s, "asset_beta", "estimated", firm_effects.get((as_at, s))) for s in symbols]

    government_bonds = [bond for bond in effects.calculation.market.register.values() if bond.kind == "government"]
    of_government = {name for bond in government_bonds for name in (bond.bond_id, bond.issuer)}
    weighty = _could_matter(effects, as_at) | {("issuer", bond.issuer) for bond in government_bonds}
    for kind, subject in (row for row in used if row.kind in ("bond", "issuer")):
        was = now = effects.rates(as_at)
        effect_bp = 0.0 if was else None
        if (kind, subject) in weighty:
            alternative = Alternative("without_bond" if kind == "bond" else "without_issuer", subject)
            effect_bp, now = effects.effect_bp(as_at, alternative), was and effects.rates(as_at, alternative)
        moves_only_premium = was and now and was.risk_free_pct == now.risk_free_pct and effect_bp
        parameter = "risk_free_pct" if subject in of_government and not moves_only_premium else "debt_premium_pct"
        rows.append((as_at, kind, subject, parameter, "prescribed", effect_bp))
    return result("influence", rows)


def _could_matter(effects: WaccEffects, as_at: date) -> set[tuple[str, str]]:
    """The kind and name of each bond and issuer whose absence could move the main term. The rest are worth nothing."""
    earlier_years = [year.day for year in effects.calculation.rates[as_at].debt.premium_years[1:]]
    found = set()
    for year in (None, *earlier_years):
        support = effects.support(as_at, effects.methodology.main_term, year)
        issuers = [
            issuer
            for issuer in support.issuers
            if issuer.category == "a" or (support.is_near(issuer) and not support.has_benchmark_at_term)
        ]
        found |= {("bond", name) for name in support.risk_free_quotes | support.quotes_behind(issuers)}
        found |= {("issuer", issuer.issuer) for issuer in issuers}
    return found
