"""Every second opinion. A new one is a function and a line in `OPINIONS`."""

from collections.abc import Callable, Iterable

import pandas as pd

from ...model.findings import Finding
from ...model.frames import results_together
from ..audit.wacc_effects import WaccEffects
from . import balance_sheets, comovement, sample, wild_returns
from .bond_terms import terms_beside_the_market
from .corporate_bonds import bond_opinions
from .dirty_prices import prices_beside_coupon_dates
from .firm_windows import in_each_window
from .government import government_opinions
from .judged import entered_year_opinions, judged_rate_opinions
from .opinion import Opinion, opinion_findings
from .premium import fitted_curve_opinions, issuer_opinions, premium_opinions
from .settings import setting_opinions

# Each reads `effects.calculation`, for all its dates. Many comparisons that are not odd may come as one frame, with
# the view's columns. Of those that share a cause, the first listed is the one that is told, so the most exact go first.
OPINIONS: list[Callable[[WaccEffects], Iterable[Opinion | pd.DataFrame]]] = [
    # Bonds' prices and terms
    prices_beside_coupon_dates,
    terms_beside_the_market,
    # The rates
    government_opinions,
    bond_opinions,
    issuer_opinions,
    premium_opinions,
    fitted_curve_opinions,
    judged_rate_opinions,
    entered_year_opinions,
    # Comparators
    sample.other_sectors,
    in_each_window(
        wild_returns.unadjusted_prices,
        wild_returns.wild_index_returns,
        wild_returns.wild_share_returns,
        comovement.smoothed_prices,
        comovement.shifted_dates,
        comovement.other_indices,
        comovement.changed_sizes,
        comovement.changed_correlations,
        balance_sheets.repeated_market_values,
        balance_sheets.market_values,
        balance_sheets.yearly_leverages,
        sample.other_firms,
    ),
    sample.prescribed_values,
    # Settings
    setting_opinions,
]


def second_opinions(effects: WaccEffects, other_findings: list[Finding]) -> tuple[pd.DataFrame, list[Finding]]:
    """The view `second_opinions`, and the findings that the odd ones raise."""
    given = [one for opinions in OPINIONS for one in opinions(effects)]
    single = [one for one in given if isinstance(one, Opinion)]
    rows = [(*one[:4], one.term_years, one.year_as_at, *one[4:6], one.worth.effect_bp, one.is_odd) for one in single]
    table = results_together("second_opinions", [rows, *(one for one in given if not isinstance(one, Opinion))])
    return table, opinion_findings(single, other_findings)
