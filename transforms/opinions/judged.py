"""Values that an analyst judged or entered, beside what the data gives. Entered values never vouch for each other."""

from collections.abc import Iterator
from datetime import date
from statistics import median

import numpy as np

from ...model.judgements import COST_OF_DEBT, RATE_NAMES
from ..adoption import Adopted
from ..audit.wacc_effects import WaccEffects
from ..debt.debt_premium import PremiumWorking
from ..debt.trailing_cost import TrailingCost
from .opinion import Opinion

LEAST_GAP_PCT = 0.2  # more than another window, proxy or rounding explains
YEARLY_MOVE_PCT = {"debt_premium_pct": 0.75, COST_OF_DEBT: 2.25}  # that even an eventful year seldom exceeds
WHOLE_YIELD_PCT = 3.5  # above any investment-grade premium outside a crisis


def judged_rate_opinions(effects: WaccEffects) -> Iterator[Opinion]:
    """A judged rate that the market contradicts may be an old one, another term's, or the other parameter."""
    for as_at, (risk_free, debt) in effects.calculation.rates.items():
        for term in effects.methodology.terms:
            if daily := risk_free.rate_days(term):
                limit = max(LEAST_GAP_PCT, 3 * float(np.std(daily.government_pct)))
                yield from _judged(effects, as_at, term, "risk_free_pct", risk_free.rate(term), limit)
            if isinstance(debt, TrailingCost):
                yield from _judged(effects, as_at, term, COST_OF_DEBT, debt.rate(term), 1.5 * LEAST_GAP_PCT)
            else:
                limit = max(LEAST_GAP_PCT, 1.5 * debt.standard_error_pct(term))
                yield from _judged(effects, as_at, term, "debt_premium_pct", debt.premium(term, None), limit)


def _judged(
    effects: WaccEffects, as_at: date, term: float, parameter: str, rate: Adopted, limit: float
) -> Iterator[Opinion]:
    if rate.is_fixed and rate.adopted_pct is not None and rate.estimate_pct is not None:
        move = rate.estimate_pct - rate.adopted_pct
        worth = effects.worth_of_moves(as_at, {term: (move, 0) if parameter == "risk_free_pct" else (0, move)})
        is_odd = abs(move) > limit and rate.adopted_by == "judgement"  # a prescribed value is the method itself
        compared = "the data", rate.adopted_pct, rate.estimate_pct, is_odd, worth
        about = "judgement_far", {"rate": RATE_NAMES[parameter]}, (parameter, term), term
        yield Opinion(as_at, parameter, f"{term:g}", *compared, *about)


def entered_year_opinions(effects: WaccEffects) -> Iterator[Opinion]:
    """Each entered year of a trailing average. All that are odd at one term are one cause, and are priced together."""
    for as_at, (_, debt) in effects.calculation.rates.items():
        for term in effects.methodology.terms:
            if debt.premium(term, None).is_fixed:
                continue
            if isinstance(debt, TrailingCost):
                years = [(year.rate_year_end, year.entered_pct, year.estimate_pct) for year in debt.years[term]]
                yield from _entered(effects, as_at, term, COST_OF_DEBT, years)
            elif isinstance(debt, PremiumWorking):
                years = [
                    (year.year_as_at, year.entered_pct, year.evidence.estimate.weighed.estimate_pct)
                    for year in debt.counted[term]
                ]
                yield from _entered(effects, as_at, term, "debt_premium_pct", years)


def _entered(
    effects: WaccEffects, as_at: date, term: float, parameter: str, years: list[tuple[date, float | None, float | None]]
) -> Iterator[Opinion]:
    """Each year has its date, its entered value and its estimate from the data."""
    estimates = {day: estimate for day, _, estimate in years if estimate is not None}
    entered = {day: value for day, value, _ in years if value is not None}
    rivals = {day: rival for day in entered if (rival := _rival(parameter, day, entered, estimates))}
    odd = {day: other - entered[day] for day, (_, other, limit) in rivals.items() if abs(other - entered[day]) > limit}
    check_name = "year_cost_of_debt_doubtful" if parameter == COST_OF_DEBT else "year_premium_doubtful"
    for day, (opinion, other, _) in rivals.items():
        move = sum(odd.get(one, 0) for one, *_ in years) if day in odd else other - entered[day]
        worth = effects.worth_of_moves(as_at, {term: (0, move / len(years))})
        why = f"is far from the {other:.2f}% of {opinion}"
        if len(odd) > 1:
            why += (
                f". So are the others entered: {', '.join(f'{entered[one]:g}%' for one in sorted(odd) if one != day)}"
            )
        compared = f"{opinion}, for the year of {day}", entered[day], other, day in odd, worth
        yield Opinion(
            as_at, parameter, f"{term:g}", *compared, check_name, {"day": day, "why": why}, ("years", term), term
        )


def _rival(
    parameter: str, day: date, entered: dict[date, float], estimates: dict[date, float]
) -> tuple[str, float, float] | None:
    """The best that an entered year can be set beside: what that is, its value, and the gap that is odd."""
    if day in estimates:
        return "the data", estimates[day], 1.5 * LEAST_GAP_PCT
    if estimates:
        nearest = min(estimates, key=lambda other: abs(other - day))
        n_years = abs((nearest - day).days) / 365
        return "the nearest year that has data", estimates[nearest], YEARLY_MOVE_PCT[parameter] * n_years**0.25
    if parameter != COST_OF_DEBT and entered[day] > WHOLE_YIELD_PCT:
        return "the highest usual premium", WHOLE_YIELD_PCT, 0
    # They cannot vouch for one, but can tell against it.
    if len(others := [value for other, value in entered.items() if other != day]) > 1:
        return "the other entered years", median(others), 4 / 3 * YEARLY_MOVE_PCT[parameter]
    return None
