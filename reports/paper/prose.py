"""Numbers, dates, lists and names as a person would write them."""

import re
from collections.abc import Iterable
from datetime import date

from ...model.methodology import Methodology
from ...model.periods import Window
from ..text.formatting import fixed, in_words, places

NUMBERS = "no one two three four five six seven eight nine ten".split()
CURRENCIES = {
    "NZD": "New Zealand dollars",
    "AUD": "Australian dollars",
    "USD": "US dollars",
    "CAD": "Canadian dollars",
    "EUR": "euros",
    "GBP": "pounds sterling",
    "CHF": "Swiss francs",
    "JPY": "yen",
}


def number(value: float) -> str:
    """In words up to ten."""
    return NUMBERS[int(value)] if value in range(len(NUMBERS)) else f"{value:,g}"


def count_of(count: float, noun: str) -> str:
    return f"{number(count)} {noun}{'' if count == 1 else 's'}"


def per_cent(value: float) -> str:
    return f"{fixed(value)}%"


def round_per_cent(value: float) -> str:
    """With only the decimals that it needs, as in 44% or 28.4%."""
    return f"{fixed(value, places([value], most=2))}%"


def basis_points(change_bp: float) -> str:
    """Its size, whatever its sign."""
    whole = round(float(fixed(abs(change_bp), 0).replace(",", "")))
    return f"{whole:,} basis point{'' if whole == 1 else 's'}" if whole else "less than one basis point"


def series(items: Iterable[str], last: str = "and") -> str:
    *others, final = items
    return f"{', '.join(others)} {last} {final}" if others else final


def span(window: Window) -> str:
    """Such as "in May 2026", or "from 1 March to 31 May 2026"."""
    first, last = window.start, window.last_day
    if window.is_whole_months and first.replace(day=1) == last.replace(day=1):
        return f"in {first:%B %Y}"
    return from_to(first, last)


def from_to(first: date, last: date) -> str:
    return f"from {f'{first.day} {first:%B}' if first.year == last.year else in_words(first)} to {in_words(last)}"


def dates_in_words(text: str) -> str:
    return re.sub(r"\b\d{4}-[01]\d-[0-3]\d\b", lambda found: in_words(date.fromisoformat(found[0])), text)


def currency(code: str) -> str:
    return CURRENCIES.get(code, code)


def service_title(methodology: Methodology, service: str) -> str:
    """One with no title is the only service, or one case of a range."""
    if title := methodology.services[service].title:
        return title
    return "the regulated service" if len(methodology.services) == 1 else f"the “{service.replace('_', ' ')}” case"


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]
