"""The paper's first two sections: the decision, and what has changed. The report's first page has the same words."""

from collections.abc import Iterator
from typing import Any

from ...transforms.wacc.attribution import Part, Point, attribute
from ...transforms.wacc.formulas import wacc
from ..snapshot import Baseline, Snapshot
from ..text.blocks import Block, Bullets, Table
from ..text.decision import decision_rows
from ..text.formatting import fixed, in_words, ordinal, places
from ..text.movement import baseline, main_point
from ..text.summary import LABELS, MEASURES
from .prose import basis_points, capitalised, count_of, currency, number, per_cent, series, service_title

BASES = {
    "prescribed": "Set by the methodology",
    "estimated": "Estimated from market data",
    "proxy": "Estimated from a proxy",
    "judged": "Set by judgement",
    "implied": "Implied by the cost of debt",
    "calculated": "Calculated",
}
WHAT_IT_IS = {
    "vanilla": "A vanilla WACC weighs the cost of debt before company tax with the cost of equity after it.",
    "post_tax": "A post-tax WACC weighs the costs of debt and of equity, both after company tax.",
}
OTHER_CHANGES = {
    "standard_errors": "The standard errors changed",
    "model": "The model changed",
    "equity_beta_rounding": "The equity beta is rounded",
    "percentile": "The percentile changed",
    "measure": "The kind of WACC changed",
}
MOST_CHANGES = 6


def decision_sentences(snapshot: Snapshot) -> list[str]:
    methodology, point = snapshot.methodology, main_point(snapshot)
    service, day = service_title(methodology, methodology.main_service), in_words(snapshot.as_at)
    if not point:
        lacking = [LABELS[f"{name}_pct"].lower() for name, table in _rates(snapshot) if not _has(snapshot, table)]
        return [
            f"We cannot give a weighted average cost of capital (WACC) for {service} as at {day}, because we have no"
            f" {series(lacking or ['market rate'], 'and no')}."
        ]
    measure, other = point.measure, next(name for name in MEASURES if name != point.measure)
    first = (
        f"We {'determine' if snapshot.name else 'estimate'} a {MEASURES[measure]} weighted average cost of capital"
        f" (WACC) of {per_cent(point.wacc_pct)} for {service}, as at {day}. It is for a term of"
        f" {count_of(methodology.main_term, 'year')}, in {currency(methodology.currency)}."
    )
    if point.percentile == 50:
        first += " It is our mid-point estimate."
    else:
        percentile, mid_point = ordinal(point.percentile), per_cent(wacc(point.parameters, measure).mid_pct)
        first += f" It is the {percentile} percentile of our estimate, whose mid-point is {mid_point}."
    other_pct = point._replace(measure=other).wacc_pct  # type: ignore[arg-type]
    return [first, f"{WHAT_IT_IS[measure]} The corresponding {MEASURES[other]} WACC is {per_cent(other_pct)}."]


def _rates(snapshot: Snapshot) -> list[tuple[str, str]]:
    is_trailing = snapshot.methodology.cost_of_debt.is_trailing
    debt = ("cost_of_debt", "cost_of_debt_rates") if is_trailing else ("debt_premium", "debt_premiums")
    return [("risk_free", "risk_free_rates"), debt]


def _has(snapshot: Snapshot, table: str) -> bool:
    return bool(snapshot.rows(table, term_years=snapshot.methodology.main_term))


def _digits(snapshot: Snapshot) -> int:
    """Two, as in the sentences, unless the methodology itself has an asset beta with three."""
    methodology = snapshot.methodology
    return places([methodology.services[methodology.main_service].asset_beta], least=2, most=3)


def decision_table(snapshot: Snapshot) -> Table:
    """As the IM's Table 6.6."""
    methodology = snapshot.methodology
    rows = [
        [label.replace("TAMRP", "Tax-adjusted market risk premium"), value, error, BASES.get(status.split()[0], status)]
        for label, value, error, status, _ in decision_rows(snapshot, methodology.main_service, _digits(snapshot))
    ]
    caption = f"The parameters and the WACC for {service_title(methodology, methodology.main_service)}"
    if not any(row[2] for row in rows):
        return Table(["Parameter", "Value", "Basis"], [[*row[:2], row[3]] for row in rows], caption)
    return Table(["Parameter", "Value", "Standard error", "Basis"], rows, caption)


def services_table(snapshot: Snapshot) -> Table:
    """Each service at each term. It has no rows if the decision's table has said it all."""
    methodology, measure = snapshot.methodology, snapshot.methodology.main_measure
    found = {
        (row.service, row.term_years): row
        for row in snapshot.rows("wacc", basis="prescribed")
        if row.percentile == methodology.percentile_of(row.service)
    }
    terms = sorted({term for _, term in found})
    rows = []
    for service in methodology.services if len(found) > 1 else ():
        percentile = methodology.percentile_of(service)
        waccs = [fixed(getattr(found[service, term], f"{measure}_pct")) for term in terms]
        point = "Mid-point" if percentile == 50 else f"{ordinal(percentile)} percentile"
        rows.append([capitalised(service_title(methodology, service)), point, *waccs])
    columns = ["Service", "Estimate", *(capitalised(count_of(term, "year")) for term in terms)]
    return Table(columns, rows, f"The {MEASURES[measure]} WACC for each service and term, in per cent")


def change_blocks(snapshot: Snapshot) -> list[Block]:
    then, now = baseline(snapshot), main_point(snapshot)
    if not (then and then.point and now):
        return [
            "We have no earlier WACC to compare this with." if now else "With no WACC, there is nothing to compare."
        ]
    what = f"{'that we determined' if then.is_determination else 'that we estimate'} as at {in_words(then.as_at)}"
    change_bp = 100 * (float(fixed(now.wacc_pct)) - float(fixed(then.point.wacc_pct)))  # as a reader would subtract
    gap = f"{basis_points(change_bp)} {'above' if change_bp > 0 else 'below'}" if round(change_bp) else "the same as"
    opening = " ".join([f"The WACC is {gap} the {per_cent(then.point.wacc_pct)} {what}.", *then.cautions])
    if not (reasons := list(_reasons(then.point, now))):
        return [f"{opening} No parameter has moved by enough to matter."]
    blocks = [f"{opening} The main {'reason is' if len(reasons) == 1 else 'reasons are'}:", Bullets(reasons)]
    return blocks + list(filter(None, [_years_in_and_out(snapshot, then)]))


def _reasons(before: Point, after: Point) -> Iterator[str]:
    parts = sorted(attribute(before, after), key=lambda part: -abs(part.change_pct))
    told = [part for part in parts if abs(part.change_pct) >= 0.005][:MOST_CHANGES]
    yield from (f"{_change(part)}, which {_effect(part.change_pct)}." for part in told)
    if abs(rest_pct := sum(part.change_pct for part in parts[len(told) :])) >= 0.005:
        yield f"The rest of the change {_effect(rest_pct)}."


def _change(part: Part) -> str:
    if part.parameter in OTHER_CHANGES:
        return OTHER_CHANGES[part.parameter]
    digits = 2 if fixed(part.before) != fixed(part.after) else 3
    was, now = (fixed(value, digits) + "%" * part.parameter.endswith("_pct") for value in (part.before, part.after))
    name = LABELS[part.parameter].lower().replace(" tax", " tax rate")
    subject = "Leverage" if name == "leverage" else f"The {name}"
    return f"{subject} {'rose' if part.after > part.before else 'fell'} from {was} to {now}"


def _effect(change_pct: float) -> str:
    return f"{'adds' if change_pct > 0 else 'takes off'} {basis_points(100 * change_pct)}"


def _years_in_and_out(snapshot: Snapshot, then: Baseline) -> str:
    """Of a trailing cost of debt that has moved on by whole years."""
    years: list[Any] = snapshot.rows("cost_of_debt_years", term_years=snapshot.methodology.main_term)
    was, now = ({year.year_end: year.rate_pct for year in own} for own in (then.debt_years, years))
    if not was.keys() & now.keys() or was.keys() == now.keys():
        return ""

    def named(rates: dict[Any, float], others: dict[Any, float]) -> str:
        ends = sorted(rates.keys() - others.keys())
        if len(ends) > 2:
            return f"{number(len(ends))} years"
        return series([f"the year to {in_words(end)} ({per_cent(rates[end])})" for end in ends] or ["no year"])

    return f"The trailing average has gained {named(now, was)}, and has lost {named(was, now)}."
