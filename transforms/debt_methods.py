"""The ways to estimate the cost of debt. A method is a module in debt/, and a line in `METHODS`.

Whatever the method, it ends in a premium over the risk-free rate, so that one formula gives every WACC.
"""

from collections.abc import Callable, Collection, Mapping
from datetime import date
from typing import Any, NamedTuple, Protocol

from ..model.findings import Finding
from ..model.frames import Results
from ..model.methodology import Methodology
from .adoption import Adopted
from .bonds.market import Market
from .checks.debt_premium import premium_findings
from .checks.trailing_cost import trailing_cost_findings
from .debt.curve_years import CurveYear
from .debt.debt_premium import PremiumYear, select_premium
from .debt.premium_tables import frozen_premium, premium_rows, premium_working_tables
from .debt.trailing_cost import select_trailing_cost
from .debt.trailing_tables import frozen_trailing_cost, trailing_rows, trailing_working_tables
from .outlook.known import DebtAhead
from .outlook.premium import premium_ahead
from .outlook.trailing_cost import trailing_cost_ahead
from .shifts import Shifts


class DebtWorking(Protocol):
    """What a method selects for one date. It can reduce itself to the figures that a WACC needs."""

    @property
    def premium_years(self) -> list[PremiumYear]:
        """The years of single bonds that it rests on, if any. Usage and influence are worked out for those."""
        ...

    @property
    def curve_years(self) -> Mapping[tuple[float, date], list[CurveYear]]:
        """The years of whole curves that it rests on, if any, by term and year end."""
        ...

    @property
    def judgement_rows(self) -> list[Any]:
        """The judgements that adopt a value in it."""
        ...

    def is_entered(self, year_as_at: date, term: float) -> bool:
        """Whether a judgement gives one year of a trailing average its value."""
        ...

    def premium(self, term: float, risk_free_pct: float | None) -> Adopted: ...

    def standard_error_pct(self, term: float) -> float: ...

    def shifted(self, shifts: Shifts) -> "DebtWorking":
        """As it would be had the latest yields been higher or lower."""
        ...


class DebtMethod(NamedTuple):
    select: Callable[[Market, date], DebtWorking]
    figure_rows: Callable[[Any, Mapping[float, float | None]], dict[str, list[Any]]]  # given the risk-free rates
    working_tables: Callable[[Any], Results]  # what a determination freezes
    from_frozen: Callable[[Results, Methodology, date, Collection[str]], DebtWorking]  # and what `verify` reduces
    findings: Callable[[Market, Any], list[Finding]]
    fill_forward: Callable[[Market, date, float], DebtAhead]  # for the outlook, at one term


METHODS = {
    "risk_free_plus_premium": DebtMethod(
        select_premium, premium_rows, premium_working_tables, frozen_premium, premium_findings, premium_ahead
    ),
    "trailing": DebtMethod(
        select_trailing_cost,
        trailing_rows,
        trailing_working_tables,
        frozen_trailing_cost,
        trailing_cost_findings,
        trailing_cost_ahead,
    ),
}


def debt_method(methodology: Methodology) -> DebtMethod:
    return METHODS[methodology.cost_of_debt.method]


def adopted_tables(methodology: Methodology) -> dict[str, str]:
    """The tables of the two rates that are estimated and adopted, each with its rate's name."""
    debt = (
        {"cost_of_debt_rates": "cost of debt"}
        if methodology.cost_of_debt.is_trailing
        else {"debt_premiums": "debt premium"}
    )
    return {"risk_free_rates": "risk-free rate"} | debt
