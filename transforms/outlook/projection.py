"""One projection: both rates filled forward from what is known, and the WACC that they give under any shifts."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import NamedTuple

from ...model.errors import RegwaccError
from ...model.frames import Inputs
from ...model.methodology import Methodology
from ..adoption import Adopted
from ..bonds.market import Market
from ..debt_methods import debt_method
from ..shifts import NO_SHIFTS, Shifts
from ..wacc.attribution import Point, under
from ..wacc.choice import Choice, Chosen
from ..wacc.table import Rates, prescribed
from .known import DebtAhead, known_market
from .risk_free import RiskFreeAhead, quoted_span, risk_free_ahead, usual_miss_bp


class OutlookRow(NamedTuple):
    """As the command prints it, and as the view `outlook` has it."""

    as_at: date
    methodology: str
    known_to: date
    shift_bp: float
    premium_shift_bp: float
    risk_free_estimate_pct: float | None
    known_share: float
    usual_miss_bp: float | None
    debt_premium_pct: float | None
    debt_known_share: float
    wacc_pct: float | None
    status: str = "projection"


class Projected(NamedTuple):
    """The figures under one pair of shifts."""

    risk_free: Adopted
    premium: Adopted
    point: Point | None  # None if either rate is missing


@dataclass(frozen=True)
class Projection:
    market: Market  # as far as it is known
    as_at: date
    known_to: date
    chosen: Chosen
    risk_free: RiskFreeAhead
    debt: DebtAhead

    @property
    def methodology(self) -> Methodology:
        return self.market.methodology

    def under(self, shifts: Shifts = NO_SHIFTS) -> Projected:
        service, term, percentile, measure = self.chosen
        risk_free, debt = self.risk_free.rate(shifts.rate_pct), self.debt.working(shifts)
        premium = debt.premium(term, risk_free.adopted_pct)
        if risk_free.adopted_pct is None or premium.adopted_pct is None:
            return Projected(risk_free, premium, None)
        rates = Rates(risk_free.adopted_pct, premium.adopted_pct, debt.standard_error_pct(term))
        parameters = prescribed(self.methodology, self.as_at, term, rates)[service]
        return Projected(risk_free, premium, under(self.methodology, Point(parameters, percentile, measure)))

    @cached_property
    def usual_miss_bp(self) -> float | None:
        return usual_miss_bp(self.market, self.as_at, self.risk_free)

    def row(self, shift_bp: float = 0, premium_shift_bp: float = 0) -> OutlookRow:
        risk_free, premium, point = self.under(Shifts(shift_bp / 100, premium_shift_bp / 100))
        return OutlookRow(
            self.as_at,
            self.methodology.name,
            self.known_to,
            float(shift_bp),
            float(premium_shift_bp),
            risk_free.estimate_pct,
            float(self.risk_free.known_share),
            self.usual_miss_bp,
            premium.adopted_pct,
            1.0 if premium.is_fixed else float(self.debt.known_share),
            point.wacc_pct if point else None,
        )

    @property
    def lacks(self) -> list[str]:
        """Why there is no WACC, with what to load."""
        risk_free, premium, _ = self.under()
        lacks = [] if premium.adopted_by else list(self.debt.lacks)
        if risk_free.adopted_pct is None:
            days = (
                f"{self.risk_free.working.window.start} to {min(self.known_to, self.risk_free.working.window.last_day)}"
            )
            if self.risk_free.n_to_come and self.risk_free.todays_pct is None:
                days = f"the days up to {self.known_to}"
            lack = f"Too few of {days} have government yields on both sides of {self.chosen.term:g} years."
            lack += f" {_what_to_load(self.methodology)}"
            span = quoted_span(self.market)
            if span and span[1] < min(self.known_to, self.risk_free.working.window.last_day):
                lack += f" Or project from the last that is known, with --known-to {span[1]}."
            lacks.insert(0, lack)
        return lacks


def project(
    inputs: Inputs,
    methodology: Methodology,
    as_at: date,
    known_to: date,
    choice: Choice = Choice(),  # noqa: B008 (immutable)
) -> Projection:
    """Nothing that was observed after `known_to` has any part in it."""
    chosen = choice.of(methodology)
    if chosen.term not in methodology.terms:
        raise RegwaccError(f"{methodology.name} has no {chosen.term:g}-year term. Add it with --set terms=[...].")
    market = known_market(inputs, methodology, known_to)
    if not (span := quoted_span(market)):
        first, _ = government_span(inputs, methodology)
        raise RegwaccError(
            f"No government yield is known by {known_to}: the first is of {first}. Give a later --known-to, or load"
            " earlier government yields."
        )
    risk_free = risk_free_ahead(market, as_at, chosen.term, known_to, span[1])
    debt = debt_method(methodology).fill_forward(market, as_at, chosen.term)
    return Projection(market, as_at, known_to, chosen, risk_free, debt)


def government_span(inputs: Inputs, methodology: Methodology) -> tuple[date, date]:
    """The first and the last day with a government yield. It is an error if there is none."""
    if span := quoted_span(Market(inputs, methodology)):
        return span
    raise RegwaccError(f"There are no government yields to project from. {_what_to_load(methodology)}")


def _what_to_load(methodology: Methodology) -> str:
    settings = methodology.risk_free
    sources = [] if settings.curve_is_prescribed else [f"bond_yields of {methodology.currency} government bonds"]
    sources += [f"curve_yields of {settings.curve}"] if settings.curve else []
    return f"Load {', or '.join(sources)}."
