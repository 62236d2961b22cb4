"""Sources that contradict each other, and names that may be one."""

from collections import defaultdict
from collections.abc import Iterator

import pandas as pd

from ...model.findings import Finding, finding
from ...model.frames import Inputs, listing, records
from ...model.names import alike_names, issuer_key, match_symbol
from ...model.ratings import actions_in_force, rating_in_force
from ..bonds.market import Market
from ..bonds.quotes import ScreenedQuotes
from ..debt.debt_premium import PremiumYear
from .ratings import rating_findings

QUOTE_KINDS = ("yields", "clean prices", "dirty prices")
HOME_CURRENCIES = {"US": "USD", "NZ": "NZD", "AU": "AUD", "GB": "GBP", "UK": "GBP", "CA": "CAD"}


class BondDisputes:
    """Where the files about bonds contradict each other, or may spell one issuer in two ways."""

    def __init__(self, market: Market) -> None:
        self.market, self.disputes = market, records(market.inputs.disputes)
        bonds = market.register.values()
        self.governments = {bond.issuer for bond in bonds if bond.kind == "government"}
        corporate = {bond.issuer for bond in bonds if bond.kind == "corporate"}
        self.alike = list(alike_names({*corporate, *market.inputs.issuer_spreads["issuer"]}))

    def about_issuers(self, year: PremiumYear) -> list[Finding]:
        present = {key for evidence in year.evidence.values() for key in evidence.issuers}
        findings = [
            finding(year.day, "issuers_alike", one, other=other).priced_as("joined", one, other)
            for one, other in self.alike
            if {one.casefold(), other.casefold()} <= present
        ]
        odd = [bond for bond in year.bonds if bond.issuer in self.governments]
        findings += [finding(year.day, "bond_kind_odd", bond.bond_id, issuer=bond.issuer) for bond in odd]
        return [*findings, *self._ratings(year), *rating_findings(self.market, year)]

    def _ratings(self, year: PremiumYear) -> Iterator[Finding]:
        """The register is undated, so it speaks for today. It can contradict only an issuer's latest actions."""
        last_day = year.window.last_day
        for key, bonds in year.bonds_by_issuer.items():
            history, name = self.market.ratings.get(key, []), bonds[0].issuer
            if not history or history[-1].effective_date > last_day:
                continue
            used, actions = rating_in_force(history, last_day, None), actions_in_force(history, last_day).values()
            if used != bonds[0].rating:
                continue  # it changed within the window, which has a finding of its own
            day = max(action.effective_date for action in actions if action.rating == used)
            if others := sorted({self.market.register[bond.bond_id].rating for bond in bonds} - {None, used}):
                doubt = finding(year.day, "rating_disputed", name, used=used, day=day, registered=listing(others))
                yield doubt.priced_as("rated", name, others[0])

    def about_quotes(self, quotes: ScreenedQuotes) -> Iterator[Finding]:
        as_at, window = quotes.as_at, quotes.window
        for one in self.disputes:
            if one.kind in QUOTE_KINDS and one.first_date < window.end and window.start <= one.last_date:
                span = {"start": one.first_date, "end": one.last_date}
                yield finding(as_at, "yields_disagree", one.subject, files=one.detail, quotes=one.kind, **span)
            elif one.kind == "bond":
                yield finding(as_at, "bond_mark_cleared", one.subject, column=one.detail)


def firm_disagreements(inputs: Inputs, betas: pd.DataFrame) -> list[Finding]:
    """At each date on which the firms concerned have a beta."""
    firms = {row.symbol: row for row in records(inputs.comparators)}
    doubts = [
        ("comparator_mark_cleared", [one.subject], {"column": one.detail})
        for one in records(inputs.disputes)
        if one.kind == "symbol"
    ]
    doubts += [
        ("index_is_comparator", [f.symbol], {"index": f.index_symbol})
        for f in firms.values()
        if f.index_symbol in firms
    ]
    by_name, stated = defaultdict(list), defaultdict(set)
    for firm in firms.values():
        by_name[issuer_key(firm.name)].append(firm.symbol)
    # Three or more with one name have a placeholder for it.
    doubts += [
        ("comparators_alike", pair, {"other": pair[1]}) for pair in map(sorted, by_name.values()) if len(pair) == 2
    ]
    for row in records(inputs.price_currencies):
        stated[row.symbol].add(row.currency)
    for firm in firms.values() if stated else ():
        own, index = (stated.get(match_symbol(s, stated) or "", set()) for s in (firm.symbol, firm.index_symbol))
        home = {HOME_CURRENCIES[firm.country.upper()]} if firm.country.upper() in HOME_CURRENCIES else set()
        if len(own | index | home) > 1:
            other, expected = (
                (f"those of its index, {firm.index_symbol},", index)
                if own and index and own != index
                else ("its market is", home or own)
            )
            facts = {"currency": listing(sorted(own or index)), "other": other, "expected": listing(sorted(expected))}
            doubts.append(("price_currency", [firm.symbol], facts))
    findings = []
    for check, symbols, facts in doubts:
        dates = set.intersection(
            *({row.as_at for row in records(betas.loc[betas["symbol"] == s, ["as_at"]])} for s in symbols)
        )
        findings += [finding(as_at, check, symbols[0], **facts) for as_at in sorted(dates)]
    return findings
