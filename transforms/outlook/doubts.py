"""What to bear in mind about a projection: old data, a doubtful last quote, and shifts that move nothing."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date

from dateutil.relativedelta import relativedelta

from ...model.findings import bearing_of, check_of
from ...model.frames import records
from ...model.judgements import ON_BONDS
from ..estimate import estimate
from ..shifts import Shifts
from .known import by_months
from .projection import Projection

OLD_QUOTE_DAYS = 7
MOST_PASSED_ON = 3


def doubts_about(projection: Projection, pairs_bp: Sequence[tuple[float, float]], today: date) -> list[str]:
    """`pairs_bp` are the shifts that were asked for."""
    warnings = [*_old_data(projection, today), *last_quote_doubts(projection), *_later_rules(projection)]
    warnings += [*projection.debt.doubts, *_of_todays_premium(projection)]
    return [f"warning: {text}" for text in warnings] + list(_idle_shifts(projection, pairs_bp))


def _old_data(projection: Projection, today: date) -> Iterator[str]:
    known_to = projection.known_to
    has_days_to_come = projection.risk_free.n_to_come or projection.debt.has_days_to_come
    if has_days_to_come and known_to + relativedelta(months=1) < today:
        yield (
            f"The market is known only to {known_to}, which is more than a month ago. For today's outlook, load later"
            " yields and leave out --known-to."
        )


def last_quote_doubts(projection: Projection) -> Iterator[str]:
    """The last quote stands for every day to come, and has no later neighbour to be screened against."""
    ahead = projection.risk_free
    if not ahead.n_to_come or not len(ahead.recent.days) or projection.under().risk_free.is_fixed:
        return
    last_day, rates = ahead.recent.days[-1].item(), ahead.recent.rate_pct
    if (projection.known_to - last_day).days > OLD_QUOTE_DAYS:
        yield f"The last {ahead.term:g}-year government yield is of {last_day}, and every day to come takes it."
    if len(rates) > 1 and abs(rates[-1] - rates[-2]) > projection.methodology.quotes.spike_pct:
        yield (
            f"The government yield went from {rates[-2]:.2f}% to {rates[-1]:.2f}% on {last_day}, and every day to come"
            " takes that. Check the quote, or give an earlier --known-to."
        )


def _later_rules(projection: Projection) -> Iterator[str]:
    methodology = projection.methodology
    if (later := methodology.superseded) and later.start <= projection.as_at:
        yield f"{later.by} takes the place of {methodology.name} from {later.start}. To use it, add -m {later.by}."


def _of_todays_premium(projection: Projection) -> Iterator[str]:
    """The warnings that a refresh would give about the last whole month, if the projection carries that forward."""
    market, debt = projection.market, projection.debt
    is_carried = debt.has_days_to_come and debt.todays_pct is not None and not projection.under().premium.is_fixed
    if market.methodology.cost_of_debt.is_trailing or not is_carried:
        return
    judgements = market.inputs.judgements
    inputs = replace(market.inputs, judgements=judgements[judgements["parameter"].isin(ON_BONDS)])
    only_term = {"terms": [projection.chosen.term], "main_term": projection.chosen.term}
    monthly = by_months(market.methodology, 1).model_copy(update=only_term)
    findings = records(estimate(inputs, monthly, [market.unknown_from.replace(day=1)], is_brief=True)["findings"])
    doubts = [
        one
        for one in findings
        if one.severity == "warning"
        and bearing_of(one) == "main_wacc"
        and "debt_premium" in check_of(one.check_name).topics
    ]
    doubts.sort(key=lambda one: -abs(one.wacc_effect_bp or 0))
    yield from (f"Of the last whole month, which is carried forward: {one.message}" for one in doubts[:MOST_PASSED_ON])


def _idle_shifts(projection: Projection, pairs_bp: Sequence[tuple[float, float]]) -> Iterator[str]:
    base = projection.under()
    if not base.point:
        return
    if (
        any(shift for shift, _ in pairs_bp)
        and projection.under(Shifts(1, 0)).risk_free.adopted_pct == base.risk_free.adopted_pct
    ):
        yield "--shift-bp does not move the risk-free rate, which is wholly known or judged."
    if (
        any(shift for _, shift in pairs_bp)
        and projection.under(Shifts(0, 1)).premium.adopted_pct == base.premium.adopted_pct
    ):
        yield "--premium-shift-bp moves nothing: the cost of debt is wholly known, judged or prescribed."
