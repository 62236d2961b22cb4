"""Credit ratings on S&P's scale, and the rating that counts on a date or over a window."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import date, timedelta
from itertools import pairwise
from typing import Any

import pandas as pd

from .frames import records

SCALE: Sequence[str] = "AAA AA+ AA AA- A+ A A- BBB+ BBB BBB- BB+ BB BB- B+ B B- CCC+ CCC CCC- CC C D".split()
NOT_RATED = "NR"
MONTH_DAYS = 31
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


def later_start(history: list[Any], day: date, bond_rating: str | None) -> Any:
    """If nothing but the bond's own rating speaks for a day: the action that shows it to have started later."""
    if not history or history[0].effective_date <= day:
        return None
    return next((action for action in history if action.rating == bond_rating), None)


def ratings_held(history: list[Any], start: date, end: date, bond_rating: str | None) -> list[tuple[str | None, int]]:
    """Each rating in turn from `start` to the day before `end`, with its count of days. None where it is not known."""
    changes = sorted({action.effective_date for action in history if start < action.effective_date < end})
    own = None if later_start(history, start, bond_rating) else bond_rating
    return [(rating_in_force(history, day, own), (stop - day).days) for day, stop in pairwise([start, *changes, end])]


def window_rating(history: list[Any], start: date, end: date, bond_rating: str | None) -> str | None:
    """The rating on a month's last day. Over a longer window, the known one held on most days; the later in a tie."""
    if not history:
        return bond_rating
    held, n_days = ratings_held(history, start, end, bond_rating), Counter()
    if end - start <= timedelta(MONTH_DAYS):
        return held[-1][0]
    for rating, count in reversed(held):
        n_days[rating] += count if rating else 0
    return n_days.most_common(1)[0][0]


def deciding_actions(history: list[Any], start: date, end: date) -> list[Any]:
    """The actions that a window's rating can depend on."""
    if not (opening := actions_in_force(history, start)):
        return history  # any of them may date the bond's own rating
    return [*opening.values(), *(action for action in history if start < action.effective_date < end)]
