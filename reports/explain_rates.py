"""The working behind the risk-free rate and the debt premium."""

from typing import Any

from ..transforms.bond_premiums import premium_window
from ..transforms.periods import add_years, averaging_window
from .blocks import Block, Formula, table
from .snapshot import Snapshot
from .summary import status_of
from .text import before_rounding, fixed


def _adoption(rate: Any, step: float, snapshot: Snapshot, parameter: str) -> str:
    if rate.adopted_by == "judgement":
        reasons = [
            j.reason for j in snapshot.rows("judgements", parameter=parameter) if float(j.subject) == rate.term_years
        ]
        return f"adopted = {rate.adopted_pct:g}%, judged: {reasons[0]}"
    if rate.adopted_by == "methodology":
        return f"adopted = {rate.adopted_pct:g}%, prescribed by {snapshot.methodology.name}"
    rounding = f"rounded to {step:g}" if step else "unrounded"
    return f"adopted = {rate.adopted_pct:.6g}%, {rounding} ({status_of(rate, snapshot.tables)})"


def _missing(snapshot: Snapshot, check_name: str, term: float) -> list[Block]:
    return [finding.message for finding in snapshot.rows("findings", check_name=check_name, subject=f"{term:g} years")]


def risk_free(snapshot: Snapshot, term: float) -> list[Block]:
    settings = snapshot.methodology.risk_free
    rate = next(iter(snapshot.rows("risk_free_rates", term_years=term)), None)
    adoption = [_adoption(rate, settings.round_to, snapshot, "risk_free_pct")] if rate else []
    if not (days := snapshot.rows("risk_free_days", term_years=term)):
        return [*_missing(snapshot, "risk_free_missing", term), *([Formula(adoption)] if adoption else [])]
    assert rate
    window, day = averaging_window(snapshot.as_at, settings, snapshot.methodology.calendar), days[-1]
    target = (
        f"a maturity of {add_years(snapshot.as_at, term)}" if day.basis == "bonds" else f"a tenor of {term:g} years"
    )
    unit = "month average(s)" if day.basis == "monthly_curve" else "days"
    lines = [
        f"{name}: (1 + {quoted:g}% / {coupons:g})^{coupons:g} - 1 = {fixed(annual, 4)}%"
        for name, quoted, coupons, annual in dict.fromkeys(
            [
                (day.lower_name, day.lower_quoted_pct, day.lower_coupons, day.lower_yield_pct),
                (day.upper_name, day.upper_quoted_pct, day.upper_coupons, day.upper_yield_pct),
            ]
        )
        if settings.is_annualised
    ]
    if day.lower_name != day.upper_name:
        lines.append(
            f"yield = {fixed(day.lower_yield_pct, 4)} x {fixed(1 - day.upper_weight, 4)}"
            f" + {fixed(day.upper_yield_pct, 4)} x {fixed(day.upper_weight, 4)} = {fixed(day.government_pct, 4)}%"
        )
    lines = [f"On {day.date}:", *(f"  {line}" for line in lines)] if lines else []
    mean = before_rounding(rate.estimate_pct, settings.round_to, 4)
    treatment = "annualised" if settings.is_annualised else "taken as quoted"
    return [
        f"Government yields for {window} are {treatment}, interpolated in a straight line to {target}, and averaged.",
        Formula([*lines, f"estimate = mean of {len(days)} {unit} = {mean}%", *adoption]),
        table(
            days,
            ("Date", "date"),
            ("Shorter", "lower_name"),
            ("Quoted", "lower_quoted_pct", 3),
            ("Longer", "upper_name"),
            ("Quoted", "upper_quoted_pct", 3),
            ("Weight on longer", "upper_weight", 4),
            ("Yield", "government_pct", 4),
            is_detail=True,
        ),
    ]


def _estimate_lines(snapshot: Snapshot, rate: Any, term: float) -> list[str]:
    lines, step = [], snapshot.methodology.debt_premium.round_to
    if evidence := snapshot.rows("issuer_premiums", term_years=term, role="evidence"):
        lines += [
            f"{issuer.issuer}: {fixed(issuer.premium_pct, 4)} - {fixed(rate.notch_slope_pct, 4)} a notch"
            f" x {issuer.notches:g} = {fixed(issuer.adjusted_pct, 4)}%"
            for issuer in evidence
        ]
        mean = sum(issuer.adjusted_pct for issuer in evidence) / len(evidence)
        floor = "there is no floor" if rate.floor_pct is None else f"the floor is {fixed(rate.floor_pct, 4)}%"
        lines.append(f"mean of the adjusted evidence = {fixed(mean, 4)}%; {floor}")
    if years := snapshot.rows("trailing_premiums", term_years=term):
        lines.append(
            "trailing years: " + ", ".join(f"{y.year_as_at} {fixed(y.premium_pct, 4)} ({y.basis})" for y in years)
        )
    if rate.estimate_pct is not None:
        lines.append(f"estimate = {before_rounding(rate.estimate_pct, step, 4)}%")
    adoption = _adoption(rate, step, snapshot, "debt_premium_pct")
    return [*lines, adoption, f"standard error = {fixed(rate.standard_error_pct, 4)}%"]


def debt_premium(snapshot: Snapshot, term: float) -> list[Block]:
    settings = snapshot.methodology.debt_premium
    issuers = sorted(
        snapshot.rows("issuer_premiums", term_years=term), key=lambda i: (i.category or "z", i.premium_pct)
    )
    curve_days = snapshot.rows("curve_premium_days", term_years=term)
    blocks: list[Block] = _missing(snapshot, "debt_premium_missing", term)
    if issuers:
        blocks.append(
            f"Issuers are ranked in the IM's order of regard, from a ({settings.rating}, in the benchmark industry)"
            f" to e (state owned). The first group with an issuer near {term:g} years is the evidence. It is adjusted"
            f" to {settings.rating} and averaged, and the highest shorter premium in category a is a floor."
            " The Commission uses judgement here; this rule follows its worked example."
        )
    elif curve_days:
        blocks.append(
            f"The premium is the curve {settings.corporate_curve} less the government curve at {term:g} years."
        )
    blocks += [
        Formula(_estimate_lines(snapshot, rate, term)) for rate in snapshot.rows("debt_premiums", term_years=term)
    ]
    return [
        *blocks,
        table(
            curve_days,
            ("Date", "date"),
            ("Corporate", "corporate_pct", 4),
            ("Government", "government_pct", 4),
            ("Premium", "premium_pct", 4),
        ),
        table(
            issuers,
            ("Issuer", "issuer"),
            ("Rating", "rating"),
            ("Category", "category"),
            ("Years", "remaining_years", 1),
            ("Premium", "premium_pct", 2),
            ("Adjusted", "adjusted_pct", 2),
            ("Role", "role"),
            ("Why", "reason"),
            caption=f"Issuers at {term:g} years (%)",
        ),
        table(
            snapshot.rows("bond_premiums"),
            ("Bond", "bond_id"),
            ("Issuer", "issuer"),
            ("Matures", "maturity_date"),
            ("Days", "n_days"),
            ("Premium", "premium_pct", 4),
            ("Against", "basis"),
            caption="Bonds: mean yield over government yields of the same maturity,"
            f" {premium_window(snapshot.methodology, snapshot.as_at)} (%)",
            is_detail=True,
        ),
    ]
