"""The latest date that the loaded data reaches, judged by its dates alone. Nothing is estimated."""

from datetime import date

import numpy as np
from dateutil.relativedelta import relativedelta

from ...model.methodology import Methodology
from ...model.periods import ONE_DAY, debt_year_ends, reference_date
from ...sql.extents import Extent, rate_extents
from ..results.choosing import methodologies
from ..store.folder import Workspace

Span = tuple[date, date]  # of as-at dates
MONTH = relativedelta(months=1)


def latest_supported(workspace: Workspace, today: date) -> date | None:
    """For the first methodology: the latest with both rates; or else with one, so that a refresh names the other."""
    methodology = methodologies(workspace)[0]
    with workspace.read() as connection:
        extents = rate_extents(connection, methodology.currency, methodology.name, methodology.main_term)
    risk_free, premium = _risk_free_spans(extents, methodology), _premium_spans(extents, methodology)
    both = [(max(one[0], other[0]), min(one[1], other[1])) for one in risk_free for other in premium]
    for spans in (both, risk_free, premium):
        # A judgement may stand for years to come.
        if ends := [max(first, min(last, today.replace(day=1))) for first, last in spans if first <= last]:
            return max(ends)
    return None


def _risk_free_spans(extents: list[Extent], methodology: Methodology) -> list[Span]:
    quoted = {("bonds", "government"), ("curve_yields", methodology.risk_free.curve)}
    judged = [(one.first, one.last) for one in extents if (one.kind, one.name) == ("judgements", "risk_free_pct")]
    spans = judged + [_after_quotes(one) for one in extents if (one.kind, one.name) in quoted]
    fixed_at = methodology.risk_free.fixed_at or date.max
    return [(first, date.max if last >= fixed_at else last) for first, last in spans]


def _trailing_cost_spans(extents: list[Extent], methodology: Methodology) -> list[Span]:
    """While every curve has its latest month; or, with a fixed year end, until the next year ends."""
    settings = methodology.cost_of_debt
    spans = [(one.first, one.last) for one in extents if (one.kind, one.name) == ("judgements", "cost_of_debt_pct")]
    curves = [_after_quotes(one) for one in extents if one.kind == "curve_yields" and one.name in settings.weights]
    if len(curves) == len(settings.weights):
        first, last = max(first for first, _ in curves), min(last for _, last in curves)
        spans.append(
            (first, debt_year_ends(settings, last)[0].replace(day=1) + 12 * MONTH if settings.year_ends else last)
        )
    return spans


def _premium_spans(extents: list[Extent], methodology: Methodology) -> list[Span]:
    if methodology.cost_of_debt.is_trailing:
        return _trailing_cost_spans(extents, methodology)
    settings = methodology.debt_premium
    quoted = {("bonds", "corporate"), ("curve_yields", settings.corporate_curve)}
    spans = [_after_quotes(one) for one in extents if (one.kind, one.name) in quoted]
    spans += [(one.first, one.last) for one in extents if one.kind == "issuer_spreads"]
    if settings.year_ends:  # a reference year's premium holds until the next year ends
        entered = [one for one in extents if (one.kind, one.name) == ("judgements", "year_premium_pct")]
        spans += [(one.first, min(one.last, date(9000, 1, 1)) + ONE_DAY) for one in entered]
        spans = [(first, max(last, reference_date(last, settings.year_ends) + 11 * MONTH)) for first, last in spans]
    judged = [(one.first, one.last) for one in extents if (one.kind, one.name) == ("judgements", "debt_premium_pct")]
    return spans + judged if settings.prescribed_pct is None else []


def _after_quotes(quotes: Extent) -> Span:
    """The months' starts that follow a month of quotes. The last month may lack one weekday, for a holiday."""
    next_month = quotes.last.replace(day=1) + MONTH
    is_whole = np.busday_count(quotes.last + ONE_DAY, next_month) <= 1
    return quotes.first.replace(day=1) + MONTH, next_month if is_whole else next_month - MONTH
