"""The figures and the workings of a calculation, each by itself, as 0.2.0 offered them."""

from collections.abc import Iterable
from datetime import date

from ..model.frames import Inputs, Results
from ..model.methodology import Methodology
from ..transforms.calculation import Calculation, calculate, working_tables
from ..transforms.estimate import cross_check
from .daily_tables import by_term
from .debt_premium import year_workings
from .quotes import set_aside_quotes


def figures(inputs: Inputs, methodology: Methodology, as_ats: Iterable[date]) -> Results:
    """The figures, the fitted premiums and the quotes that were set aside, with no findings."""
    calculation = calculate(inputs, methodology, as_ats)
    return calculation.figures | {
        "fitted_premiums": cross_check(calculation, is_in_depth=False)[0]["fitted_premiums"],
        "set_aside_quotes": set_aside_quotes(calculation.market, calculation.dates),
    }


def workings(inputs: Inputs, methodology: Methodology, as_at: date) -> Results:
    """The daily yields, returns and year ends behind one date's results. Of a trailing average, the latest year's."""
    return workings_of(calculate(inputs, methodology, [as_at]))


def workings_of(calculation: Calculation) -> Results:
    tables, [as_at] = working_tables(calculation), calculation.dates
    return {
        "risk_free_days": by_term(tables["risk_free_days"]),
        "government_curve": tables["government_curve"],
        **year_workings(calculation.market, as_at),
        "returns": tables["returns"],
        "year_ends": tables["year_ends"],
    }
