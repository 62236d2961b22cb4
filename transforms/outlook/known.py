"""What is known by a day, and what a projection says of each year in an average."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date, timedelta
from typing import Any, Literal, NamedTuple

import pandas as pd

from ...model.calendars import business_days
from ...model.frames import Inputs
from ...model.methodology import Methodology
from ...model.periods import ONE_DAY
from ..bonds.market import Market
from ..shifts import Shifts


class YearAhead(NamedTuple):
    """One window of a premium, or one year of a trailing average, with no shift."""

    last_day: date
    status: Literal["locked in", "under way", "to come", "entered", "missing"]
    known_share: float
    rate_pct: float | None
    weight: float  # in the average

    @property
    def is_open(self) -> bool:
        """A missing year is not known either, but nothing is carried forward into it."""
        return self.status in ("under way", "to come")


class DebtAhead(NamedTuple):
    """What a cost-of-debt method fills forward, at one term."""

    working: Callable[[Shifts], Any]  # its own working, ready to reduce
    years: list[YearAhead]  # latest first
    todays_pct: float | None  # what the days to come take
    lacks: list[str]  # each with what to load
    doubts: list[str]

    @property
    def known_share(self) -> float:
        return round(sum(year.known_share * year.weight for year in self.years), 12)

    @property
    def has_days_to_come(self) -> bool:
        return any(year.is_open for year in self.years)


def year_ahead(last_day: date, share: float, rate_pct: float | None, weight: float, is_entered: bool) -> YearAhead:
    if is_entered:
        return YearAhead(last_day, "entered", 1, rate_pct, weight)
    if share == 1 and rate_pct is None:
        return YearAhead(last_day, "missing", 0, None, weight)
    status = "locked in" if share == 1 else "under way" if share else "to come"
    return YearAhead(last_day, status, share, rate_pct, weight)


def first_unknown_day(methodology: Methodology, known_to: date) -> date:
    """The next business day. A window that ends before it is wholly known, even if a weekend of it remains."""
    return business_days(methodology.calendar, known_to + ONE_DAY, known_to + timedelta(days=31))[0].item()


def known_market(inputs: Inputs, methodology: Methodology, known_to: date) -> Market:
    """The market with no observation after `known_to`. Judgements are decisions, not data, and stay."""
    last, unknown_from = pd.Timestamp(known_to), first_unknown_day(methodology, known_to)
    curves = inputs.curve_yields
    is_unfinished = curves["is_month_average"].fillna(False) & (
        curves["date"] >= pd.Timestamp(unknown_from.replace(day=1))
    )
    known = replace(
        inputs,
        bond_yields=inputs.bond_yields[inputs.bond_yields["date"] <= last],
        bond_prices=inputs.bond_prices[inputs.bond_prices["date"] <= last],
        curve_yields=curves[(curves["date"] <= last) & ~is_unfinished],
        ratings=inputs.ratings[inputs.ratings["effective_date"] <= last],
        issuer_spreads=inputs.issuer_spreads[inputs.issuer_spreads["as_at"] <= pd.Timestamp(unknown_from)],
    )
    return Market(known, methodology, unknown_from)


def by_months(methodology: Methodology, n_months: int) -> Methodology:
    """The same rules, with both rates measured over only the last calendar months."""
    risk_free = {"window_months": n_months, "window_trading_days": 0, "fixed_at": None}
    premium = {"window_months": n_months, "year_ends": None, "trailing_years": 1}
    return methodology.model_copy(
        update={
            "risk_free": methodology.risk_free.model_copy(update=risk_free),
            "debt_premium": methodology.debt_premium.model_copy(update=premium),
            "unconfirmed": [],  # it may name a setting that is now unset
        }
    )


def recent_market(market: Market, as_at: date, n_months: int) -> Market:
    """Measured over the last months, with the bonds and quotes that the coming date's judgements leave."""
    return market.under(market.judgements.in_every_year(as_at), by_months(market.methodology, n_months))
