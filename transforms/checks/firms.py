"""Doubts about the comparators' prices and balance sheets, and the reasons that a firm is left out."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from ...model.findings import Finding, Words, finding, worded
from ...model.frames import Days, Inputs, between, listing, records
from ...model.methodology import Beta
from ..equity.betas import BetaWorking
from ..equity.firms import Firm, FirmSelection, LeftOut
from ..equity.leverage import FirmYears, is_too_small
from ..equity.returns import Prices, return_weights
from .prices import oddities, window_findings

# Outside this range, net debt and market value are probably in different units.
PLAUSIBLE_LEVERAGE = (0.005, 0.9)
MIN_YEAR_DAYS = 300


def firm_findings(working: BetaWorking) -> list[Finding]:
    """Dated by the windows' ends."""
    findings = selection_findings(working.batch.inputs, working.selection) + left_out_findings(working.without_fit)
    settings = working.batch.methodology.beta
    if settings.period_weights:
        findings += [found for firm in working.selection.firms for found in _thinned_by_weights(firm, settings)]
    return findings + leverage_findings(working.firm_years, settings)


def _thinned_by_weights(firm: Firm, settings: Beta) -> list[Finding]:
    """Windows that prices cover well enough, but not once the weights are allowed for.

    Unequal weights leave as much as (sum of w)² / (sum of w²) equal ones would: Kish's effective sample size.
    """
    price_days, findings = firm.prices.days, []
    for start, as_at, first, stop in zip(
        firm.starts, firm.dates, *between(price_days, firm.starts, firm.dates), strict=True
    ):
        weights = return_weights(price_days[first:stop][:-1], price_days[first:stop][1:], settings)
        if weights is None or not weights.any():
            continue
        coverage = (price_days[stop - 1] - price_days[first]) / (as_at - start)
        effective_coverage = coverage * weights.sum() ** 2 / (weights**2).sum() / len(weights)
        if effective_coverage < settings.min_coverage <= coverage:
            findings.append(finding(as_at.item(), "beta_thinned_by_weights", firm.symbol, share=effective_coverage))
    return findings


def identical_prices(betas: pd.DataFrame, settings: Beta) -> list[Finding]:
    """Firms whose fit is exactly that of another firm, or of the index itself."""
    used = betas[betas["asset_beta"].notna() & betas["frequency"].isin(settings.estimate_from)]
    firms = used.groupby(["as_at", "symbol"])[["equity_beta", "r_squared"]].mean().fillna(0).round(7).reset_index()
    first = firms.groupby(["as_at", "equity_beta", "r_squared"])["symbol"].transform("first")
    firms["other"] = first.mask((firms["equity_beta"] == 1) & (firms["r_squared"] == 1), "its index")
    copies = records(firms[firms["other"] != firms["symbol"]])
    return [finding(one.as_at, "prices_identical", one.symbol, other=one.other) for one in copies]


def at_each(dates: Days, name: str, symbol: str, /, **facts: Any) -> list[Finding]:
    """The same finding at each of some dates."""
    if not len(dates):
        return []
    words = worded(name, symbol, **facts)
    return [Finding(as_at, *words) for as_at in dates.tolist()]


def left_out_findings(left_out: Iterable[LeftOut]) -> list[Finding]:
    return [found for one in left_out for found in at_each(one.dates, one.reason, one.symbol, **one.facts)]


def selection_findings(inputs: Inputs, selection: FirmSelection) -> list[Finding]:
    """Oddities in each share and index, in the windows that it serves; and the firms that the screens leave out."""
    joins = {key: records(rows) for key, rows in inputs.price_joins.groupby(["symbol", "basis"])}

    def oddity_findings(prices: Prices, starts: Days, dates: Days) -> list[Finding]:
        found = oddities(prices, joins.get((prices.symbol, prices.basis), []))
        return window_findings(prices.symbol, found, starts, dates)[0]

    findings, by_index = left_out_findings(selection.left_out), defaultdict(list)
    for firm in selection.priced:
        findings += oddity_findings(firm.share, firm.starts, firm.dates)
        by_index[firm.index.symbol, firm.index.basis].append(firm)
    for firms in by_index.values():
        dates, first = np.unique(np.concatenate([firm.dates for firm in firms]), return_index=True)
        findings += oddity_findings(firms[0].index, np.concatenate([firm.starts for firm in firms])[first], dates)
    for firm in (firm for firm in selection.firms if firm.share.basis == "close"):
        findings += at_each(firm.dates, "beta_unadjusted", firm.symbol)
    return findings


def leverage_findings(firm_years: Iterable[FirmYears], settings: Beta) -> list[Finding]:
    findings = []
    sparse, stood_in, currencies = defaultdict(list), defaultdict(list), defaultdict[date, set[str]](set)
    for symbol, dates, sheets, is_stand_in in firm_years:
        doubts, n_year_ends = _sheet_doubts(symbol, sheets, settings), sum(s.leverage is not None for s in sheets)
        for as_at in dates:
            findings += [Finding(as_at, *words) for words in doubts]
            if settings.min_market_cap and n_year_ends:
                currencies[as_at] |= {sheet.currency for sheet in sheets if sheet.currency}
            if is_stand_in:
                stood_in[as_at].append(f"{symbol} ({sheets[0].date})")
            # The latest year end may not have been reported yet, so one short is normal.
            elif 0 < n_year_ends < settings.window_years - 1:
                sparse[as_at].append(symbol)
    for check, by_date in (("leverage_few_year_ends", sparse), ("leverage_stand_in", stood_in)):
        findings += [finding(day, check, "comparators", symbols=listing(names)) for day, names in by_date.items()]
    for as_at, used in currencies.items():
        if len(used) > 1:
            findings.append(finding(as_at, "beta_screen_currency", "comparators", currencies=listing(sorted(used))))
    return findings


def _sheet_doubts(symbol: str, sheets: list[Any], settings: Beta) -> list[Words]:
    """About one firm's year ends in one window."""
    doubts, (low, high) = [], PLAUSIBLE_LEVERAGE
    if not sheets:
        doubts.append(worded("leverage_missing", symbol))
    if unpriced := [sheet.date for sheet in sheets if sheet.leverage is None]:
        doubts.append(worded("leverage_unpriced", symbol, days=listing(unpriced)))
    if close := [b.date for a, b in pairwise(sheets) if (b.date - a.date).days < MIN_YEAR_DAYS]:
        doubts.append(worded("leverage_interim", symbol, days=listing(close, 3)))
    if odd := [sheet for sheet in sheets if sheet.leverage and not low <= sheet.leverage <= high]:
        doubts.append(worded("leverage_implausible", symbol, leverage=odd[0].leverage, day=odd[0].date))
    if len(unpriced) == len(sheets):
        return doubts  # it is not in the sample to begin with
    if settings.min_market_cap and all(sheet.market_cap is None for sheet in sheets):
        doubts.append(worded("beta_unscreened", symbol))
    if is_too_small(sheets, settings):
        doubts.append(worded("beta_screened", symbol, why=f"its market value is below {settings.min_market_cap:,.0f}"))
    return doubts
