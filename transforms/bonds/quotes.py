"""Select: the yields that are fit to use as at a date, with a record of those that were set aside.

A date is screened on nothing later than itself.
"""

from collections.abc import Collection, Iterable
from datetime import date, timedelta
from typing import Any, NamedTuple

import numpy as np

from ...model.frames import between
from ...model.judgements import QuoteKey
from ...model.methodology import Methodology
from ...model.periods import Window, averaging_window, premium_window
from .bad_quotes import SetAside, sift
from .government_bonds import curve_bonds, merge_twins
from .market import Market, once_a_date
from .yields import Panel

LOOK_BACK = timedelta(days=45)  # for the neighbours of a window's first quotes
LEAD_IN = timedelta(days=7)


class ScreenedQuotes(NamedTuple):
    """One date's yields, over both the risk-free rate's window and the premium's."""

    as_at: date
    window: Window
    governments: list[Panel]  # in order of preference: single bonds, the daily curve, month averages
    corporate: Panel
    corporate_curve: Panel
    lead_ins: list[Panel]  # the week before the window, for each of `panels`
    set_aside: list[SetAside]
    excluded: dict[str, str]  # the reason for each bond or tenor that a judgement leaves out, in lower case
    judged: dict[QuoteKey, str | None]  # the reason for each quote that one leaves out; None for each that one keeps
    other_issuers: dict[str, str]  # government bonds that are left out for their issuer, each with that issuer
    excluded_issuers: dict[str, str]  # the reason for each that a judgement leaves out, in lower case

    @property
    def panels(self) -> list[Panel]:
        return [self.governments[0].single_bonds, self.corporate, *self.governments[1:], self.corporate_curve]

    @property
    def context(self) -> Window:
        return context_of(self.window, self.as_at)

    def with_panels(self, panels: Iterable[Panel]) -> "ScreenedQuotes":
        government, corporate, *curves, corporate_curve = panels
        governments = [merge_twins(government), *curves]
        return self._replace(governments=governments, corporate=corporate, corporate_curve=corporate_curve)

    def without(self, names: Collection[str]) -> "ScreenedQuotes":
        """The same yields, less those of some bonds or tenors."""
        dropped = {name.casefold() for name in names}
        return self.with_panels(panel.during(self.window, dropped) for panel in self.panels)


@once_a_date
def screen(market: Market, as_at: date) -> ScreenedQuotes:
    """Leave out what judgements exclude, other issuers' government bonds, and quotes that cannot be right."""
    methodology, judgements = market.methodology, market.judgements
    window, judged = quote_window(methodology, as_at), judgements.quotes(as_at)
    excluded = judgements.excluded("exclude_bond", as_at)
    issuers = {name: market.register[name].issuer for name in market.government.during(window, excluded).names}
    excluded_issuers = judgements.excluded("exclude_issuer", as_at)
    chosen = curve_bonds(issuers, methodology, excluded_issuers)

    cleaned, set_aside = [], _never_usable(market, window, excluded)
    for panels in quotes_to_sift(market, context_of(window, as_at), chosen, excluded):
        if any(len(panel.names) for panel in panels):  # in most months of a long backfill there are none
            panels, bad_quotes = sift(panels, methodology.quotes, judged)
            set_aside += bad_quotes
        cleaned += panels
    # Months can lie between a reference year and the risk-free rate's window, and no figure uses those.
    windows = _rate_windows(methodology, as_at)
    government, corporate, *curves, corporate_curve = (panel.during(window) for panel in cleaned)
    return ScreenedQuotes(
        as_at=as_at,
        window=window,
        governments=[merge_twins(government), *curves],
        corporate=corporate,
        corporate_curve=corporate_curve,
        lead_ins=[panel.during(window._replace(start=window.start - LEAD_IN, end=window.start)) for panel in cleaned],
        set_aside=[quote for quote in set_aside if any(one.start <= quote.date < one.end for one in windows)],
        excluded=excluded,
        judged=judged,
        other_issuers={name: issuer for name, issuer in issuers.items() if name not in chosen},
        excluded_issuers=excluded_issuers,
    )


def quotes_to_sift(
    market: Market, context: Window, government_bonds: Collection[str], excluded: Collection[str]
) -> list[list[Panel]]:
    """The panels whose quotes are set against each other: all the bonds together, and each curve by itself."""
    others = {name.casefold() for name in set(market.government.names) - set(government_bonds)}
    bonds = [market.government.during(context, others), market.corporate.during(context, excluded)]
    curves = (*market.government_curves, market.corporate_curve)
    return [bonds, *([curve.during(context, excluded)] for curve in curves)]


def _rate_windows(methodology: Methodology, as_at: date) -> tuple[Window, Window]:
    return averaging_window(as_at, methodology.risk_free, methodology.calendar), premium_window(methodology, as_at)


def quote_window(methodology: Methodology, as_at: date) -> Window:
    """From the start of the earlier of the two rates' windows to the end of the later."""
    windows = _rate_windows(methodology, as_at)
    longer, open_days = min(windows, key=lambda window: window.start), np.union1d(*(w.business_days for w in windows))
    return longer._replace(end=max(window.end for window in windows), business_days=open_days)


def context_of(window: Window, as_at: date) -> Window:
    """The days whose quotes are looked at in screening a window."""
    return window._replace(start=window.start - LOOK_BACK, end=as_at)


def _never_usable(market: Market, window: Window, excluded: Collection[str]) -> list[SetAside]:
    """Quotes on a weekend or outside their bond's life, and prices that give no yield."""
    found = []
    for quote in market.unusable[slice(*between(market.unusable_days, window.start, window.end))]:
        if quote.bond_id.casefold() not in excluded:
            value = np.nan if quote.yield_pct is None else quote.yield_pct
            found.append(SetAside(quote.bond_id, quote.date, value, *_why_unusable(market, quote)))
    return found


def _why_unusable(market: Market, quote: Any) -> tuple[str, str]:
    """The cause, and the reason in words."""
    if quote.date > quote.maturity_date:
        return "after_maturity", f"dated after its maturity on {quote.maturity_date}"
    if quote.date == quote.maturity_date:
        return "near_maturity", "dated on the day of its maturity"
    if quote.date < (quote.issue_date or date.min):
        return "before_issue", f"dated before its issue on {quote.issue_date}"
    if not np.is_busday(quote.date):
        return "weekend", "dated on a weekend"
    price, last_days = market.unsolved[quote.bond_id, quote.date], market.methodology.quotes.last_days
    if price.settlement_date >= quote.maturity_date:
        return "near_maturity", f"for settlement on {price.settlement_date}, when the bond has matured"
    if (quote.maturity_date - quote.date).days <= last_days:
        return "near_maturity", f"in the last {last_days} days of its life"
    return "no_yield", f"{price.dirty_price or price.clean_price:g}, which no yield fits"
