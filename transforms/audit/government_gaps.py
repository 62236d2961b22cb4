"""Days on which a corporate bond has a yield but no premium, for want of government yields."""

from datetime import date

import numpy as np

from ...model.findings import Finding, finding
from ...model.frames import Days, Flags, days, listing
from ...model.periods import averaging_window
from ..bonds.market import Market
from ..bonds.yields import Panel
from ..debt.debt_premium import PremiumYear
from .bond_usage import longest_gap
from .input_usage import GAP_DAYS, MIN_YIELD_SHARE


def government_gaps(market: Market, year: PremiumYear) -> list[Finding]:
    """One finding for a year. A window that the risk-free rate shares is covered by that rate's checks."""
    methodology, open_days, gaps = market.methodology, year.window.business_days, {}
    if year.window[:2] == averaging_window(year.day, methodology.risk_free, methodology.calendar)[:2]:
        return []
    for daily, columns in year.bond_days:
        corporate = daily.corporate
        for column in columns.tolist():
            has_yield = np.isin(open_days, corporate.days[np.isfinite(corporate.yield_pct[:, column])])
            measured = corporate.days[daily.corporate_rows][np.isfinite(daily.premium_pct[:, column])]
            is_lost = has_yield & ~np.isin(open_days, measured)
            if is_lost.any() and daily.government.basis == "bonds":
                is_lost &= ~_is_one_bonds_gap(market, daily.government, float(corporate.positions[column]), open_days)
            if gap := longest_gap(open_days, ~is_lost):
                is_long = (gap["gap_end"] - gap["gap_start"]).days + 1 >= GAP_DAYS
                if is_long or is_lost.sum() > (1 - MIN_YIELD_SHARE) * has_yield.sum():
                    gaps[corporate.names[column]] = {"n_lost": int(is_lost.sum()), **gap}
    if not gaps:
        return []
    worst = max(gaps.values(), key=lambda gap: gap["n_lost"])
    facts = {"bonds": listing(gaps), "n_days": len(open_days), **worst}
    return [finding(year.day, "premium_government_gap", "government yields", **facts)._replace(bond_ids=tuple(gaps))]


def _is_one_bonds_gap(market: Market, government: Panel, maturity: float, open_days: Days) -> Flags:
    """The days that have government yields, and a bond on issue on each side. A hole in one has its own finding."""
    singles, day = government.single_bonds, open_days[:, None]
    issued = days([market.register[name].issue_date or date.min for name in singles.names])
    is_on_issue = (issued <= day) & (day.astype(float) < singles.positions - market.methodology.quotes.last_days)
    below, above = (
        is_on_issue[:, side].any(axis=1) for side in (singles.positions <= maturity, singles.positions >= maturity)
    )
    return np.isin(open_days, government.days) & below & above
