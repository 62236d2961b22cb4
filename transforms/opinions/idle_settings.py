"""Settings that the user changed, but that the others leave with no effect on any WACC."""

from collections.abc import Iterator

from ...model.ancestry import setting_at
from ...model.methodology import Methodology

ISSUER_RULES = "industries at_term_years near_term_years min_floor_years max_notches notch_slope_pct"
PREMIUM_RULES = f"{ISSUER_RULES} rating corporate_curve is_curve_extended window_months trailing_years year_ends"


def is_changed(methodology: Methodology, key: str) -> bool:
    """Whether the user gave it, at another value than the shipped one's. Without a shipped one: at any but zero."""
    ancestry = methodology.ancestry
    if not ancestry.is_given(key):
        return False
    value, former = setting_at(methodology, key), setting_at(ancestry.shipped, key)
    return bool(value) if former is None else value != former


def idle_settings(methodology: Methodology) -> list[tuple[str, str]]:
    """Each one's key, and the first reason why it does nothing."""
    reasons: dict[str, str] = {}
    for is_so, table, names, why in _rules(methodology) if methodology.ancestry.given else ():
        for key in (table + name for name in names.split()):
            if is_so and is_changed(methodology, key):
                reasons.setdefault(key, why)
    return list(reasons.items())


def _rules(m: Methodology) -> Iterator[tuple[bool, str, str, str]]:
    """Whether each rule holds; the table and the names of the settings that are then idle; and why."""
    is_taxed = any(step.value_pct for step in m.investor_tax_pct.steps)
    yield m.capm == "classical" and is_taxed, "", "investor_tax_pct", "the classical CAPM has no investor tax"
    why = 'only levering = "monkhouse" uses it. It still sets the tax allowance in `allowed-revenue`'
    yield m.levering != "monkhouse" and m.ancestry.shipped is not None, "", "gamma", why
    yield m.inflation_pct is None, "", "real_by", "there is no inflation_pct"
    for name in ("market_risk_premium_pct", "price_path_percentile", "wacc_se_pct"):
        is_overridden = all(getattr(service, name) is not None for service in m.services.values())
        yield is_overridden, "", name, f"every service has its own {name}"

    why = "wacc_se_pct fixes the WACC's standard error"
    is_fixed = {name: m.fixed_se_of(name) is not None for name in m.services}
    yield all(is_fixed.values()), "", "market_risk_premium_se_pct debt_premium.min_standard_error_pct", why
    for name in m.services:
        yield is_fixed[name], f"services.{name}.", "asset_beta_se uplift_se", why
        yield bool(m.services[name].sample), f"services.{name}.", "uplift uplift_se", "the service has its own sample"

    premium = m.debt_premium
    yield premium.prescribed_pct is not None, "debt_premium.", PREMIUM_RULES, "debt_premium.prescribed_pct fixes it"
    yield not premium.rating, "debt_premium.", ISSUER_RULES, "no issuer counts without a debt_premium.rating"
    yield not m.issuance.cost_pct, "issuance.", "over_years round_to", "issuance.cost_pct is 0"
    yield m.risk_free.window_trading_days > 0, "risk_free.", "window_months", "window_trading_days takes its place"
    yield not m.uses_government_bonds, "risk_free.", "issuer", "risk_free.curve_is_prescribed, so no bond is used"

    frequencies = set(m.beta.all_frequencies)
    yield m.beta.reference_days == "all", "beta.", "week_ends four_weekly_offset", 'beta.reference_days is "all"'
    yield "four_weekly" not in frequencies, "beta.", "four_weekly_offset", "no beta is four-weekly"
    yield not frequencies & {"weekly", "four_weekly"}, "beta.", "week_ends", "no beta is weekly or four-weekly"
