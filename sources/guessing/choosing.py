"""Trying each proposal: one clear fit is read, and anything else is a question."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TypeVar

from ...model.errors import RegwaccError
from ...model.kinds import KINDS
from ..layouts.shape import Offer, Unclear
from ..options import ReadOptions
from .description import Description, describe
from .proposals import Proposal, proposals
from .question import Question, as_arguments, in_brief, typed

MOST_OFFERED = 3
CLEAR_LEAD = 2  # in score: as much as one more column that is headed in our words
_OFTEN_CURVES = ("bond_yields", "prices")
Result = TypeVar("Result")


def guess(doubt: Unclear, offer: Offer, read_as: Callable[[ReadOptions], Result]) -> tuple[Result, str]:
    """What `read_as` gives for the one clear fit, and a note of that. A proposal is offered only once it has loaded."""
    offered: list[Proposal] = []
    results, failure, best_score = [], None, None
    for proposal in _candidates(doubt, offer):
        best_score = proposal.score if best_score is None else best_score
        # If the likeliest reading fails, one far less likely that happens to load is no cure.
        if len(offered) == MOST_OFFERED or proposal.score < best_score - CLEAR_LEAD * (1 if failure else 2):
            break
        if proposal.lacking:
            offered += [] if offered else [proposal]
        elif not any(_is_alike(proposal, one) for one in offered if not doubt.choices):
            try:
                results.append(read_as(proposal.options))
                offered.append(proposal)
            except Unclear as further:
                offered += [one for one in _stated(further, proposal) if _loads(one, read_as)]
            except RegwaccError as error:
                failure = failure or (None if offered else error)
    if offered and offered[0].is_sure and not failure:
        best, *rivals = offered
        if doubt.choices or all(rival.score <= best.score - CLEAR_LEAD for rival in rivals):
            return results[0], f"Read as {in_brief(best)}; that is, {typed(as_arguments(best.options))}."
    raise Question(doubt, offered, failure) from None


def _is_alike(one: Proposal, other: Proposal) -> bool:
    return not other.lacking and (one.kind, one.options.is_dirty) == (other.kind, other.options.is_dirty)


def _candidates(doubt: Unclear, offer: Offer) -> Iterator[Proposal]:
    if doubt.choices:
        found = list(_stated(doubt))
    else:
        table = describe(doubt.grid, offer.options)
        found = proposals(table, offer) if table else []
        if table and offer.options.kind in _OFTEN_CURVES and not offer.options.taught:
            found = found if any(not one.lacking for one in found) else [*_as_curve(table, offer), *found]
    # A workbook's other sheets may be of other kinds.
    sheet = doubt.grid.sheet if doubt.grid.has_other_sheets else offer.options.sheet
    is_alone = sheet == offer.options.sheet
    for one in found:
        yield one._replace(options=replace(one.options, sheet=sheet), is_sure=one.is_sure and is_alone)


def _as_curve(table: Description, offer: Offer) -> list[Proposal]:
    """Against the analyst's --kind, so it is offered but never loaded unasked."""
    as_curve = replace(offer, options=replace(offer.options, kind="curve_yields"), kinds=[KINDS["curve_yields"]])
    return [one._replace(is_sure=False) for one in proposals(table, as_curve) if not one.lacking]


def _stated(doubt: Unclear, after: Proposal | None = None) -> Iterator[Proposal]:
    """The choices that a reader gave with its doubt, perhaps about an earlier proposal."""
    for choice in doubt.choices:
        kind = KINDS[str(choice.options.kind)]
        if after:
            yield Proposal(kind, choice.options, [*after.meanings, choice.meaning], [], after.score)
        else:
            yield Proposal(kind, choice.options, [choice.meaning], [], 0, choice.is_sure)


def _loads(proposal: Proposal, read_as: Callable[[ReadOptions], object]) -> bool:
    try:
        read_as(proposal.options)
    except RegwaccError:
        return False
    return True
