"""Doubts about a methodology's settings."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date

from ...model.calendars import is_covered
from ...model.findings import Finding, finding
from ...model.frames import Results, listing, records
from ...model.methodology import Methodology
from ...model.periods import averaging_window, premium_window, risk_free_date, trailing_dates
from ...model.unconfirmed import listed
from ..wacc.attribution import point_of

MATERIAL_BP = 5  # the IM's own roundings each come to about 2
UNUSUAL = 3  # times the largest of the others, or under that share of the smallest


def methodology_findings(methodology: Methodology, dates: Sequence[date]) -> list[Finding]:
    findings, name = [], methodology.name
    by_formula = {key: one for key, one in methodology.services.items() if methodology.fixed_se_of(key) is None}
    unset = [f"services.{key}.asset_beta_se" for key, one in by_formula.items() if not one.asset_beta_se]
    unset += ["market_risk_premium_se_pct"] if by_formula and not methodology.market_risk_premium_se_pct else []
    unconfirmed = listed(methodology)
    for as_at in dates:
        if unset and methodology.all_percentiles != [50]:
            findings.append(finding(as_at, "methodology_standard_error", name, settings=listing(unset)))
        if methodology.first_applies and as_at < methodology.first_applies:
            findings.append(finding(as_at, "methodology_out_of_time", name, day=methodology.first_applies))
        if methodology.superseded and as_at >= methodology.superseded.start:
            facts = {"successor": methodology.superseded.by, "day": methodology.superseded.start}
            findings.append(finding(as_at, "methodology_superseded", name, **facts))
        if unconfirmed:
            findings.append(
                finding(as_at, "settings_unconfirmed", name, count=len(methodology.unconfirmed), values=unconfirmed)
            )
        if methodology.caveat:
            findings.append(finding(as_at, "methodology_caveat", name, caveat=methodology.caveat))
    return findings


def calendar_findings(methodology: Methodology, dates: Sequence[date]) -> list[Finding]:
    """The years in a date's windows whose holidays are not known."""
    findings, calendar = [], methodology.calendar
    for as_at in dates:
        windows = [premium_window(methodology, day) for day in trailing_dates(methodology, as_at)]
        windows.append(averaging_window(risk_free_date(methodology, as_at), methodology.risk_free, calendar))
        years = {year for window in windows for year in range(window.start.year, window.last_day.year + 1)}
        if lacking := [str(year) for year in sorted(years) if not is_covered(calendar, year)]:
            findings.append(finding(as_at, "calendar_not_covered", calendar, years=listing(lacking)))
    return findings


def rounding_findings(methodology: Methodology, results: Results) -> list[Finding]:
    """A rounding that moves the main WACC materially, or whose step reads like a number of places."""
    main = records(results["wacc"][results["wacc"]["is_main"]])
    estimates = {
        (name, row.as_at): row.estimate_pct
        for name in ("risk_free_rates", "debt_premiums")
        for row in records(results[name])
        if row.term_years == methodology.main_term and row.adopted_by == "estimate"
    }
    issuance, findings = methodology.issuance, []
    for row in main:
        point = point_of(row, methodology.main_measure)
        p, yearly = point.parameters, issuance.cost_pct * (issuance.over_years or row.term_years) / row.term_years
        for setting, step, field, value in (
            (
                "risk_free.round_to",
                methodology.risk_free.round_to,
                "risk_free_pct",
                estimates.get(("risk_free_rates", row.as_at)),
            ),
            (
                f"{methodology.debt_table}.round_to",
                getattr(methodology, methodology.debt_table).round_to,
                "debt_premium_pct",
                estimates.get(("debt_premiums", row.as_at)),
            ),
            ("issuance.round_to", issuance.round_to, "issuance_cost_pct", yearly),
            ("equity_beta_round_to", p.equity_beta_step, "equity_beta", p.unrounded_equity_beta),
        ):
            if not step or value is None:
                continue
            unrounded = replace(p, **({"equity_beta_step": 0} if field == "equity_beta" else {field: value}))
            effect = 100 * (point._replace(parameters=unrounded).wacc_pct - point.wacc_pct)
            if abs(effect) > MATERIAL_BP or step >= 1:
                doubt = finding(
                    row.as_at, "rounding_material", setting, step=step, value=value, rounded=getattr(p, field)
                )
                findings.append(doubt._replace(wacc_effect_bp=effect))
    return findings


def _sizes(methodology: Methodology) -> Iterator[tuple[str, str, float]]:
    """Each setting that has a usual size: what it is, its key and its value."""
    for name in ("leverage_pct", "market_risk_premium_se_pct", "wacc_se_pct", "inflation_pct"):
        yield name, name, getattr(methodology, name) or 0
    for name in ("market_risk_premium_pct", "corporate_tax_pct", "investor_tax_pct"):
        yield from ((name, name, step.value_pct) for step in getattr(methodology, name).steps)
    yield "issuance", "issuance.cost_pct", methodology.issuance.cost_pct
    yield "premium_se", "debt_premium.min_standard_error_pct", methodology.debt_premium.min_standard_error_pct
    for key, service in methodology.services.items():
        for name in ("asset_beta", "asset_beta_se", "uplift", "wacc_se_pct"):
            yield name, f"services.{key}.{name}", getattr(service, name) or 0


def unusual_settings(methodology: Methodology, peers: Sequence[Methodology], dates: Sequence[date]) -> list[Finding]:
    """A slipped decimal point is within the fixed limits, but far from every other methodology."""
    usual = defaultdict(list)
    for what, _, value in (size for peer in peers for size in _sizes(peer) if size[2]):
        usual[what].append(value)
    return [
        finding(as_at, "setting_unusual", key, value=value, low=min(usual[what]), high=max(usual[what]))
        for what, key, value in _sizes(methodology)
        if value > 0 and what in usual and not min(usual[what]) / UNUSUAL <= value <= max(usual[what]) * UNUSUAL
        for as_at in dates
    ]
