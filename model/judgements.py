"""An analyst's recorded decisions, as they apply to one methodology."""

from collections import namedtuple
from collections.abc import Iterable
from copy import copy
from datetime import date
from math import inf
from typing import Any

import pandas as pd

from .frames import records
from .periods import ONE_DAY, reference_date

YEAR_PREMIUM = "year_premium_pct"  # one year of a trailing average, such as a published one
COST_OF_DEBT, YEAR_COST_OF_DEBT = "cost_of_debt_pct", "year_cost_of_debt_pct"  # both before issuance costs
RATE_NAMES = {
    "risk_free_pct": "risk-free rate",
    "debt_premium_pct": "debt premium",
    YEAR_PREMIUM: "premium for that year",
    COST_OF_DEBT: "cost of debt",
    YEAR_COST_OF_DEBT: "cost of debt",
}
ADOPTED_IN = {
    "risk_free_pct": "risk_free_rates",
    "debt_premium_pct": "debt_premiums",
    COST_OF_DEBT: "cost_of_debt_rates",
}
WHOLE_YIELDS = ("risk_free_pct", COST_OF_DEBT, YEAR_COST_OF_DEBT)  # the others are spreads
ADOPTIONS = tuple(RATE_NAMES)
EXCLUSIONS = ("exclude_bond", "exclude_issuer", "exclude_comparator")
ON_QUOTES = ("keep_quote", "exclude_quote")  # if both name one quote, the second wins
ON_BONDS = ("exclude_bond", "exclude_issuer", *ON_QUOTES)
QuoteKey = tuple[str, date]  # a bond in lower case, and the day


def quote_key(subject: str) -> QuoteKey:
    name, _, day = subject.rpartition("@")
    return name.casefold(), date.fromisoformat(day)


_Supposed = namedtuple("_Supposed", "as_at parameter subject value reason methodology")


def span_end(row: Any) -> date | None:
    """Its last_as_at, which older determinations have no column for."""
    return getattr(row, "last_as_at", None)


def last_date(row: Any) -> date:
    """Of a judgement that has an as_at."""
    return span_end(row) or row.as_at


def covers(row: Any, day: date) -> bool:
    """One with no as_at covers every date."""
    return row.as_at is None or row.as_at <= day <= last_date(row)


def narrowness(row: Any) -> tuple[bool, float, date]:
    """The greatest wins: one that names the methodology, then the fewest days, then the span that starts later."""
    n_days = (last_date(row) - row.as_at).days if row.as_at else inf
    return row.methodology is not None, -n_days, row.as_at if span_end(row) else date.min


def precedence(row: Any) -> tuple[bool, float, date, bool]:
    return *narrowness(row), row.parameter == "exclude_quote"


class Judgements:
    def __init__(self, judgements: pd.DataFrame, methodology_name: str, year_ends: str | None = None) -> None:
        self.year_ends = year_ends
        self.estimate_date: date | None = None  # whose choices of bonds hold in each of its years
        rows = [self._redated(row) for row in records(judgements) if row.methodology in (None, methodology_name)]
        self.rows = sorted(rows, key=narrowness)  # the last wins
        self._applying: dict[date, dict[str, dict[str, Any]]] = {}
        self._by_name: dict[str, list[Any]] = {}

    def _redated(self, row: Any) -> Any:
        """A reference year's premium may be dated on its last day, or on the day after."""
        if row.parameter != YEAR_PREMIUM or not self.year_ends:
            return row
        dates = {"as_at": row.as_at, "last_as_at": span_end(row)}
        after = {name: day + ONE_DAY for name, day in dates.items() if day and day < date.max}
        return row._replace(**{name: day for name, day in after.items() if day == reference_date(day, self.year_ends)})

    def is_for_years(self, row: Any) -> bool:
        """Whether it is a choice of bonds that is dated on the last day of a reference year, or of two."""
        if row.parameter not in ON_BONDS or not (self.year_ends and row.as_at) or last_date(row) == date.max:
            return False
        after = (row.as_at + ONE_DAY, last_date(row) + ONE_DAY)
        return all(day == reference_date(day, self.year_ends) for day in after)

    def _is_of_estimate(self, row: Any, as_at: date) -> bool:
        return covers(row, as_at) and (bool(span_end(row)) or not self.is_for_years(row))

    def _applies(self, row: Any, day: date) -> bool:
        """A choice of bonds for one reference year is dated on its last day or the day after."""
        if row.parameter not in ON_BONDS:
            return covers(row, day)
        latest = reference_date(day, self.year_ends)
        if self._is_of_estimate(row, day) or self._is_of_estimate(row, self.estimate_date or day):
            return True
        return covers(row, latest - ONE_DAY if self.is_for_years(row) else latest)

    def dated_choices(self, as_at: date) -> tuple[Any, ...]:
        """The choices of bonds that are made for the estimate at a date, apart from those for every date."""
        return tuple(r for r in self.rows if r.parameter in ON_BONDS and r.as_at and self._is_of_estimate(r, as_at))

    def in_every_year(self, as_at: date) -> "Judgements":
        """As they stand for the years of one estimate, each of which takes that date's choices of bonds."""
        other = self._with(self.rows)
        other.estimate_date = as_at
        return other

    def _by_parameter(self, as_at: date) -> dict[str, dict[str, Any]]:
        """The judgement that wins on each parameter and subject, the latter in lower case."""
        if as_at not in self._applying:
            winners = {}
            for row in self.rows:
                if self._applies(row, as_at):
                    winners.setdefault(row.parameter, {})[row.subject.casefold()] = row
            self._applying[as_at] = winners
        return self._applying[as_at]

    def on(self, as_at: date, *parameters: str) -> list[Any]:
        """The rows that apply at a date: those on the given parameters, or else all."""
        winners = self._by_parameter(as_at)
        return [row for name in parameters or winners for row in winners.get(name, {}).values()]

    def adopting(self, parameter: str, as_at: date, term_years: float) -> Any:
        """The row that sets a rate at a date and term, or None."""
        return next((row for row in self.on(as_at, parameter) if float(row.subject) == term_years), None)

    def adopted(self, parameter: str, as_at: date, term_years: float) -> float | None:
        row = self.adopting(parameter, as_at, term_years)
        return row.value if row else None

    def adopting_risk_free(self, as_at: date, fixed_at: date, term_years: float) -> Any:
        """The row that sets the risk-free rate at a date, or else at the date on which that rate was fixed."""
        return self.adopting("risk_free_pct", as_at, term_years) or self.adopting("risk_free_pct", fixed_at, term_years)

    def entering(self, day: date, as_at: date, term_years: float) -> Any:
        """The row that enters a premium for the year of a trailing average that `day` stands for, or None.

        One that was adopted at an earlier date counts too.
        """
        day = reference_date(day, self.year_ends)
        row = self.adopting(YEAR_PREMIUM, day, term_years)
        if row is None and day < as_at:
            return self.adopting("debt_premium_pct", day, term_years)
        return row

    def of_year(self, day: date, as_at: date, term_years: float) -> float | None:
        row = self.entering(day, as_at, term_years)
        return row.value if row else None

    def excluded(self, parameter: str, as_at: date) -> dict[str, str]:
        """The reason for each exclusion, under the subject in lower case."""
        return {subject: row.reason for subject, row in self._by_parameter(as_at).get(parameter, {}).items()}

    def about(self, name: str) -> "Judgements":
        """Only those on one bond, tenor or issuer, or on its quotes."""
        if not self._by_name:
            for row in self.rows:
                named = quote_key(row.subject)[0] if row.parameter in ON_QUOTES else row.subject.casefold()
                self._by_name.setdefault(named, []).append(row)
        return self._with(self._by_name.get(name.casefold(), []))

    def replacing(self, name: str, others: "Judgements") -> "Judgements":
        """With those about one bond, tenor or issuer replaced by others."""
        dropped = set(map(id, self.about(name).rows))
        return self._with([row for row in self.rows if id(row) not in dropped] + others.rows)

    def plus(self, parameter: str, subjects: Iterable[str]) -> "Judgements":
        """With more of one kind, for every date."""
        more = [_Supposed(None, parameter, subject, None, "supposed", None) for subject in subjects]
        return self._with([*self.rows, *more])

    def minus(self, parameter: str, subject: str) -> "Judgements":
        return self._with(
            [row for row in self.rows if (row.parameter, row.subject.casefold()) != (parameter, subject.casefold())]
        )

    def _with(self, rows: list[Any]) -> "Judgements":
        other = copy(self)
        other.rows, other._applying, other._by_name = rows, {}, {}
        return other

    def quotes(self, as_at: date) -> dict[QuoteKey, str | None]:
        """The reason for each excluded quote, and None for each that is kept."""
        rows = sorted(self.on(as_at, *ON_QUOTES), key=precedence)
        return {quote_key(row.subject): row.reason if row.parameter == "exclude_quote" else None for row in rows}
