"""The calculators of the market risk premium, the term credit spread and excess earnings."""

from datetime import date

import numpy as np
import pandas as pd

from ...model.errors import OptionError, RegwaccError
from ...model.frames import records
from ...model.kinds import DEBT_ISSUES, EARNINGS, MARKET_HISTORY, PREMIUM_ESTIMATES
from ...model.methodology import Methodology
from ...model.unconfirmed import listed
from ...sources.options import ReadOptions
from ...sql.frames import select
from ...transforms.revenue.excess_earnings import excess_earnings, excess_return_pct
from ...transforms.revenue.term_credit_spread import (
    allowances,
    earns_allowance,
    qualifying_tenor,
    rule_of,
    spread_difference,
    weighted_tenor,
)
from ...transforms.wacc import market_risk_premium as mrp
from ..store.folder import Workspace
from .shape import Calculation, Table, check_opening_assets, read_table


def market_risk_premium(path: Table, options: ReadOptions, expected_real_pct: float | None = None) -> Calculation:
    """From yearly history, the Ibbotson and Siegel estimates. From a table of estimates, their means and medians."""
    if expected_real_pct and not 0.1 <= abs(expected_real_pct) < 20:
        raise OptionError(f"The expected real rate is {expected_real_pct:g}. Give it in per cent, such as 3.5.")
    part, notes = read_table(path, (MARKET_HISTORY, PREMIUM_ESTIMATES), options)
    frame = part.frame
    if part.kind == PREMIUM_ESTIMATES:
        converted = mrp.tax_adjusted(frame["mrp_pct"], frame["investor_tax_pct"], frame["risk_free_pct"])
        frame["tamrp_pct"] = frame["tamrp_pct"].fillna(converted)
        part.refuse_any(
            frame["tamrp_pct"].isna(), "mrp_pct", "{} needs investor_tax_pct and risk_free_pct. Fill them in."
        )
        rows = [mrp.Estimate(f"{row.method}, {row.market}", 1, row.tamrp_pct) for row in records(frame)]
        return Calculation(pd.DataFrame(rows + mrp.combine(frame)), notes)
    if (frame["year"].diff() > 1).any():
        notes.append("Some years are missing from the history.")
    if expected_real_pct is None:
        return Calculation(
            pd.DataFrame([mrp.ibbotson(frame)]), [*notes, "For Siegel's estimate, give --expected-real-rate."]
        )
    part.refuse_any(
        frame["inflation_pct"].isna(), "inflation_pct", "the cell is blank, and Siegel needs it. Fill it in."
    )
    return Calculation(pd.DataFrame([mrp.ibbotson(frame), mrp.siegel(frame, expected_real_pct)]), notes)


def term_credit_spread(
    path: Table,
    options: ReadOptions,
    methodology: Methodology,
    workspace: Workspace,
    corporate_curve: str,
    swap_curve: str,
) -> Calculation:
    """Each issue's allowance and the total. A blank spread difference comes from the workspace's curves."""
    part, notes = read_table(path, [DEBT_ISSUES], options)
    issues, term, rule = part.frame, qualifying_tenor(methodology), rule_of(methodology)
    earns = earns_allowance(issues, methodology)
    lacking = earns & issues["spread_difference_pct"].isna() & (rule.per_year_pct is None)
    part.refuse_any(
        earns & ~(issues["swap_bid_offer_pct"] >= 0) & rule.has_swap_allowance,
        "swap_bid_offer_pct",
        "this issue needs a spread of 0 or more.",
    )
    part.refuse_any(
        lacking & issues["pricing_date"].isna(),
        "spread_difference_pct",
        "the cell is blank. Give it, or a pricing_date.",
    )
    if lacking.any():
        with workspace.read() as connection:
            curves = select(connection, "FROM curve_yields WHERE curve IN (?, ?)", corporate_curve, swap_curve)
        for position in np.flatnonzero(lacking).tolist():
            issue = issues.iloc[position]
            day: date = issue["pricing_date"].date()
            try:
                spread = spread_difference(curves, corporate_curve, swap_curve, day, issue["tenor_years"], term)
            except RegwaccError as error:
                raise RegwaccError(
                    f"{part.where(position, 'pricing_date')}: {error}. Load them as curve_yields."
                ) from None
            issues.loc[position, "spread_difference_pct"] = spread
    table = allowances(issues, methodology)
    sums = table.drop(columns=["issue", "tenor_years", "spread_difference_pct", "is_qualifying"]).sum().to_dict()
    total = {"issue": "total", "tenor_years": weighted_tenor(issues), "is_qualifying": bool(earns.any())} | sums
    verdict = "qualifies" if earns.any() else f"does not qualify: that is not over {term:g}"
    notes.append(f"The value-weighted tenor is {weighted_tenor(issues):.2f} years, so the supplier {verdict}.")
    unused = {"spread_difference_pct": rule.per_year_pct is not None, "swap_bid_offer_pct": not rule.has_swap_allowance}
    notes += [
        f"{methodology.name} does not use {c}." for c, is_unused in unused.items() if is_unused and issues[c].count()
    ]
    if doubted := listed(methodology, "term_credit_spread", "issuance"):
        notes.append(f"warning: These values of {methodology.name} are unconfirmed: {doubted}.")
    return Calculation(pd.concat([table, pd.DataFrame([total])], ignore_index=True), notes)


def excess(path: Table, options: ReadOptions, wacc_pct: float | None = None) -> Calculation:
    """Both forms of excess earnings. `wacc_pct` fills any year that has no WACC of its own."""
    part, notes = read_table(path, [EARNINGS], options)
    years = part.frame
    if wacc_pct is not None:
        if n_own := years["wacc_pct"].notna().sum():
            notes.append(f"{n_own} year(s) have their own wacc_pct, which is used in place of the determination's.")
        years["wacc_pct"] = years["wacc_pct"].fillna(wacc_pct)
    part.refuse_any(years["wacc_pct"].isna(), "wacc_pct", "the cell is blank. Fill it in, or give --determination.")
    table = excess_earnings(years)
    check_opening_assets(part, table["opening_assets"], "capex and revaluations")
    if (premium := excess_return_pct(years)) is None:
        notes.append("These cash flows have no single rate of return, so excess_return_pct is absent.")
    table.insert(len(table.columns) - 2, "excess_return_pct", pd.Series([premium], table.index[-1:], float))
    return Calculation(table, notes)
