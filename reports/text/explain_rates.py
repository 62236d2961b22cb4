"""The working behind the risk-free rate and the debt premium."""

from collections import defaultdict
from typing import Any

from ...model.frames import floats, listing
from ...model.periods import add_years, averaging_window, premium_window, risk_free_date
from ...transforms.debt.fitted_curve import COEFFICIENTS, LONGEST_YEARS, SHORTEST_YEARS, loadings
from ..snapshot import Snapshot
from .blocks import Block, Formula, Table, table
from .explain_prices import price_blocks
from .formatting import before_rounding, fixed
from .summary import status_of


def adoption_line(rate: Any, step: float, snapshot: Snapshot, parameter: str) -> str:
    if rate.adopted_by == "judgement":
        rows = snapshot.rows("judgements", parameter=parameter)
        reasons = [j.reason for j in rows if (float(j.subject), j.value) == (rate.term_years, rate.adopted_pct)]
        return f"adopted = {rate.adopted_pct:g}%, judged: {reasons[0]}"
    if rate.adopted_by == "methodology":
        return f"adopted = {rate.adopted_pct:g}%, prescribed by {snapshot.methodology.name}"
    rounding = f"rounded to {step:g}" if step else "unrounded"
    return f"adopted = {rate.adopted_pct:.6g}%, {rounding} ({status_of(rate, snapshot.tables, snapshot.methodology)})"


def missing_rate(snapshot: Snapshot, check_name: str, term: float) -> list[Block]:
    return [finding.message for finding in snapshot.rows("findings", check_name=check_name, term_years=term)]


def _leg_lines(snapshot: Snapshot, day: Any, leg: str) -> list[str]:
    """From the quote to the yield that is interpolated; for bonds that mature together, by way of their mean."""
    name, quoted, coupons, used = (getattr(day, leg + key) for key in ("name", "quoted_pct", "coupons", "yield_pct"))
    twins = snapshot.twin_quotes.get((name, day.date), [])
    quotes = [(t.name, t.quoted_pct, t.coupons, t.yield_pct) for t in twins] or [(name, quoted, coupons, used)]
    lines = [
        f"{bond}: (1 + {quoted:g}% / {coupons:g})^{coupons:g} - 1 = {fixed(annual, 4)}%"
        for bond, quoted, coupons, annual in quotes
        if snapshot.methodology.risk_free.is_annualised
    ]
    if twins:
        mean = " and ".join(fixed(twin.yield_pct, 4) for twin in twins)
        lines.append(f"{name} mature together: mean of {mean} = {fixed(used, 4)}%")
    return lines


def set_aside_table(snapshot: Snapshot, is_government: bool | None = None) -> Table:
    """Of the government's bonds and curve, of the others, or of all. A run with one reason is one row."""
    government = {bond.bond_id for bond in snapshot.rows("bonds", kind="government")}
    runs = defaultdict(list)
    for quote in snapshot.rows("set_aside_quotes"):
        is_ours = quote.bond_id in government or quote.bond_id.startswith(f"{snapshot.methodology.risk_free.curve} ")
        if is_government in (None, is_ours):
            runs[quote.bond_id, quote.reason].append(quote)
    rows = [
        [name, str(first.date), fixed(first.yield_pct, 3), reason]
        if not others
        else [name, f"{first.date} to {others[-1].date} ({len(others) + 1} quotes)", "", reason]
        for (name, reason), (first, *others) in runs.items()
    ]
    return Table(["Bond", "Date", "Yield", "Why"], rows, "Quotes that are set aside (%)", is_detail=True)


def risk_free(snapshot: Snapshot, term: float) -> list[Block]:
    settings = snapshot.methodology.risk_free
    rate = next(iter(snapshot.rows("risk_free_rates", term_years=term)), None)
    adoption = [adoption_line(rate, settings.round_to, snapshot, "risk_free_pct")] if rate else []
    if not (days := snapshot.rows("risk_free_days", term_years=term)):
        why = missing_rate(snapshot, "risk_free_missing", term)
        return [*why, *([Formula(adoption)] if adoption else []), set_aside_table(snapshot, is_government=True)]
    assert rate
    as_at = risk_free_date(snapshot.methodology, snapshot.as_at)
    window, day = averaging_window(as_at, settings, snapshot.methodology.calendar), days[-1]
    target = f"a tenor of {term:g} years"
    if day.basis == "bonds":
        is_constant = settings.target == "constant_maturity"
        target = f"{term:g} years from each day" if is_constant else f"a maturity of {add_years(as_at, term)}"
    unit = "month average(s)" if day.basis == "monthly_curve" else "days"
    lines = list(dict.fromkeys(line for leg in ("lower_", "upper_") for line in _leg_lines(snapshot, day, leg)))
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
        *price_blocks(snapshot, days),
        set_aside_table(snapshot, is_government=True),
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
        limits = "; ".join(
            f"there is no {name}" if value is None else f"the {name} is {fixed(value, 4)}%"
            for name, value in (("floor", rate.floor_pct), ("ceiling", rate.ceiling_pct))
        )
        lines.append(f"mean of the adjusted evidence = {fixed(mean, 4)}%; {limits}")
    if years := snapshot.rows("trailing_premiums", term_years=term):
        lines += ["trailing years:", *(f"  {y.year_as_at} {fixed(y.premium_pct, 4)} ({y.basis})" for y in years)]
    if rate.estimate_pct is not None:
        lines.append(f"estimate = {before_rounding(rate.estimate_pct, step, 4)}%")
    adoption = adoption_line(rate, step, snapshot, "debt_premium_pct")
    counted = [i.issuer for i in snapshot.rows("issuer_premiums", term_years=term) if i.is_in_standard_error]
    least = f"{snapshot.methodology.debt_premium.min_standard_error_pct:g}"
    how = f"the deviation of {listing(counted)}, and at least {least}" if len(counted) > 1 else "the least allowed"
    return [*lines, adoption, f"standard error = {fixed(rate.standard_error_pct, 4)}%, {how}"]


def _fitted(snapshot: Snapshot, term: float) -> list[Block]:
    if not (fits := snapshot.rows("fitted_premiums", term_years=term)):
        return [f.message for f in snapshot.rows("findings", check_name="fitted_premium_missing")]
    fit, is_trailing = fits[0], snapshot.methodology.debt_premium.trailing_years > 1
    factors = loadings(floats([term]), fit.decay_years, fit.second_decay_years)[0]
    parts = " + ".join(
        f"{fixed(getattr(fit, name), 4)} x {fixed(x, 4)}" for name, x in zip(COEFFICIENTS, factors, strict=True)
    )
    shifts = {"higher": fit.above_shift_pct, "lower": fit.below_shift_pct}
    return [
        f"As a cross-check, a Nelson-Siegel-Svensson curve is fitted to the {fit.n_bonds} bonds within a notch of"
        f" {fit.rating} that are not state owned and have {SHORTEST_YEARS} to {LONGEST_YEARS} years left"
        f"{', in the latest year alone' * is_trailing}."
        " No adopted figure rests on it, unless a judgement takes its value.",
        Formula(
            [
                f"decay times = {fixed(fit.decay_years)} and {fixed(fit.second_decay_years)} years",
                *(
                    f"rated one notch {side}: {fixed(shift, 4, '+')}"
                    for side, shift in shifts.items()
                    if shift is not None
                ),
                f"root mean square error = {fixed(fit.rmse_pct, 4)}",
                f"fitted premium = {parts} = {fixed(fit.premium_pct, 4)}%",
            ]
        ),
    ]


def debt_premium(snapshot: Snapshot, term: float) -> list[Block]:
    settings = snapshot.methodology.debt_premium
    issuers = sorted(
        snapshot.rows("issuer_premiums", term_years=term), key=lambda i: (i.category or "z", i.premium_pct)
    )
    curve_days = snapshot.latest_year("curve_premium_days", term_years=term)
    blocks: list[Block] = missing_rate(snapshot, "debt_premium_missing", term)
    if settings.year_ends:
        blocks.append(
            f"The premium is the mean of {settings.trailing_years} reference year(s). The latest is"
            f" {premium_window(snapshot.methodology, snapshot.as_at)}, and each is dated by the day after its end,"
            " from which its bonds' terms are measured."
        )
    if issuers:
        bounds = "With no category a issuer at term, shorter ones set a floor and longer ones a ceiling."
        if snapshot.name and "premium-bounds" not in snapshot.corrections:
            bounds = "When this was frozen, the highest shorter premium in category a was always a floor."
        blocks.append(
            f"Issuers are ranked in the IM's order of regard, from a ({settings.rating}, in the benchmark industry)"
            f" to e (state owned). The first group with an issuer near {term:g} years is the evidence. It is adjusted"
            f" to {settings.rating} and averaged. {bounds}"
            " The Commission uses judgement here; this rule follows its worked example."
        )
    if curve_days:
        lead = "No issuer gives an estimate, so the" if issuers else "The"
        blocks.append(
            f"{lead} premium is the curve {settings.corporate_curve} less the government curve at {term:g} years."
            " Each corporate yield stands at its effective tenor, where one is loaded."
            + " Beyond the longest, the line through the longest two is extended."
            * settings.is_curve_extended
        )
    blocks += [
        Formula(_estimate_lines(snapshot, rate, term)) for rate in snapshot.rows("debt_premiums", term_years=term)
    ]
    return [
        *blocks,
        *_fitted(snapshot, term),
        table(
            curve_days,
            ("Date", "date"),
            ("From tenor", "corporate_lower_position", 2),
            ("To tenor", "corporate_upper_position", 2),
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
        *price_blocks(snapshot, snapshot.latest_year("premium_days")),
        set_aside_table(snapshot),
    ]
