"""Credit ratings on S&P's scale, and the rating in force on a date."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import Any

import pandas as pd

from .frames import records

SCALE: Sequence[str] = "AAA AA+ AA AA- A+ A A- BBB+ BBB BBB- BB+ BB BB- B+ B B- CCC+ CCC CCC- CC C D".split()
NOT_RATED = "NR"
AGENCIES = ("S&P", "Moody's", "Fitch")  # in order of preference


def notches_below(rating: str | None, target: str) -> int | None:
    """How far a rating is below the target: BBB is 1 below BBB+, and A- is -1. None if unrated."""
    return SCALE.index(rating) - SCALE.index(target) if rating in SCALE else None


def is_investment_grade(rating: str | None) -> bool:
    return rating in SCALE[: SCALE.index("BBB-") + 1]


def rating_histories(ratings: pd.DataFrame) -> dict[str, list[Any]]:
    """Each issuer's rating actions, oldest first, under its name in lower case."""
    histories = defaultdict(list)
    for action in records(ratings.sort_values(["effective_date", "issuer"])):
        histories[action.issuer.casefold()].append(action)
    return dict(histories)


def actions_in_force(history: list[Any], day: date) -> dict[str, Any]:
    """Each agency's latest action by `day`."""
    return {action.agency: action for action in history if action.effective_date <= day}


def rating_in_force(history: list[Any], day: date, bond_rating: str | None) -> str | None:
    """The preferred agency's latest rating by `day`. The bond's own applies only before any action."""
    latest = {agency: action.rating for agency, action in actions_in_force(history, day).items()}
    if not latest:
        return bond_rating
    return next((latest[a] for a in AGENCIES if latest.get(a, NOT_RATED) != NOT_RATED), NOT_RATED)
