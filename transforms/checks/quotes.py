"""What the screening of one date's yields set aside or could not settle, as findings."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date

import numpy as np

from ...model.findings import Finding, finding
from ...model.frames import listing
from ...model.methodology import Methodology
from ..bonds.bad_quotes import SetAside
from ..bonds.market import Market
from ..bonds.quotes import ScreenedQuotes
from .yields import jumps_into_window

# Judgements and weekends have findings of their own.
CHECK_FOR = {
    "spike": "yield_spike",
    "implausible": "yield_implausible",
    "near_maturity": "yield_near_maturity",
    "after_maturity": "yield_after_maturity",
    "before_issue": "yield_before_issue",
    "no_yield": "bond_price_unsolved",
}


def screening_findings(market: Market, quotes: ScreenedQuotes) -> list[Finding]:
    findings = [*unclear_issuer(market, quotes), *set_aside_findings(sorted(quotes.set_aside), quotes.as_at)]
    for lead_in, panel in zip(quotes.lead_ins, quotes.panels, strict=True):
        findings += jumps_into_window(lead_in, panel, quotes.as_at, market.methodology.quotes.spike_pct, quotes.judged)
    return findings + list(_judged_quotes(quotes))


def unclear_issuer(market: Market, quotes: ScreenedQuotes) -> list[Finding]:
    """Government bonds are quoted, but none is used, because they are not all one issuer's."""
    excluded = quotes.excluded_issuers
    issuers = {name: issuer for name, issuer in quotes.other_issuers.items() if issuer.casefold() not in excluded}
    if not issuers or len(quotes.governments[0].names):
        return []
    return [issuers_finding(issuers, market.methodology, quotes.as_at)]


def issuers_finding(issuers: Mapping[str, str], methodology: Methodology, as_at: date) -> Finding:
    """`issuers` has the issuer of each government bond that is left out."""
    bonds = {issuer: [name for name in issuers if issuers[name] == issuer] for issuer in sorted(set(issuers.values()))}
    named = listing(f"{issuer} ({listing(own, 2)})" for issuer, own in bonds.items())
    if methodology.risk_free.issuer:
        named += f', and not from "{methodology.risk_free.issuer}"'
    return finding(as_at, "risk_free_issuer_unclear", "government bonds", currency=methodology.currency, issuers=named)


def set_aside_findings(set_aside: list[SetAside], as_at: date) -> list[Finding]:
    """One for each bond and cause."""
    groups = defaultdict(list)
    for quote in set_aside:
        if quote.cause in CHECK_FOR:
            groups[quote.bond_id, quote.cause].append(quote)
    findings = []
    for (name, cause), (first, *others) in groups.items():
        more = f" So are those of {listing((quote.date for quote in others), 4)}." if others else ""
        value = "a price" if np.isnan(first.yield_pct) else f"{first.yield_pct:g}%"
        found = finding(as_at, CHECK_FOR[cause], name, day=first.date, value=value, reason=first.reason, others=more)
        if cause in ("spike", "implausible"):
            found = found.priced_as("keep_quotes", name, tuple(quote.date for quote in (first, *others)))
        findings.append(found)
    return findings


def _judged_quotes(quotes: ScreenedQuotes) -> Iterator[Finding]:
    """Put each judgement on a quote in the window on record, or say that it could not be carried out."""
    judged = {key: why for key, why in quotes.judged.items() if quotes.window.start <= key[1] < quotes.window.end}
    if not judged:
        return
    as_at, gone = quotes.as_at, {(quote.bond_id.casefold(), quote.date): quote for quote in quotes.set_aside}
    series = {name.casefold(): (name, panel, n) for panel in quotes.panels for n, name in enumerate(panel.names)}
    for (key, day), reason in judged.items():
        quote, (name, panel, column) = gone.get((key, day)), series.get(key, ("", None, 0))
        if quote and reason is not None:
            subject, what = f"{quote.bond_id}@{day}", f"The quote of {quote.bond_id} on {day} is left out"
            found = finding(as_at, "judgement", subject, what=what, reason=f": {reason}")
            yield found.priced_as("unjudged", subject, "exclude_quote")
        elif panel and np.isfinite(panel.yield_pct[panel.days == np.datetime64(day), column]).any():
            subject, what = f"{name}@{day}", f"The quote of {name} on {day} is kept"
            yield finding(as_at, "judgement", subject, what=what, reason=".").priced_as(
                "unjudged", subject, "keep_quote"
            )
        elif quote:
            subject, why = f"{quote.bond_id}@{day}", f"cannot bring back a quote that is {quote.reason}"
            found = finding(as_at, "judgement_unused", subject, parameter="keep_quote", why=why)
            yield found.priced_as("unjudged", subject, "keep_quote")
