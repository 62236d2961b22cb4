"""Bonds and spreads in another currency: a slip, a thing to mention, or simply another market's."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from datetime import date
from typing import Any

from ...model.checks import CHECKS, Severity
from ...model.findings import Finding
from ...model.frames import Inputs, listing, records
from ...model.methodology import Methodology
from ..bonds.government_bonds import sovereign

BOND_CURRENCIES = "AUD CAD CHF EUR GBP HKD JPY NOK NZD SEK SGD USD".split()  # any other may be a slip
FEW_BONDS = 3  # no more than this in a currency are worth naming one by one


class OtherCurrencies:
    def __init__(self, inputs: Inputs, register: Mapping[str, Any], methodology: Methodology) -> None:
        self.methodology, self.home = methodology, methodology.currency
        self.n_bonds = Counter(bond.currency for bond in register.values())
        self.n_issued = Counter((self._issuer(bond), bond.currency) for bond in register.values())
        self.governed = {b.currency for b in register.values() if b.kind == "government" and not self._is_stray(b)}
        self.curves = set(inputs.curve_yields["curve"].unique())
        self.spreads: dict[date, dict[tuple[float, str], list[str]]] = defaultdict(lambda: defaultdict(list))
        for spread in records(inputs.issuer_spreads.sort_values(["term_years", "issuer"])):
            if spread.currency not in (None, self.home) and spread.term_years in methodology.terms:
                self.spreads[spread.as_at][spread.term_years, spread.currency].append(spread.issuer)

    def _issuer(self, bond: Any) -> str:
        return sovereign(bond.issuer, self.home) if bond.kind == "government" else bond.issuer.casefold()

    def _is_stray(self, bond: Any) -> bool:
        """Whether most of its issuer's bonds are in the methodology's currency."""
        return self.n_issued[self._issuer(bond), bond.currency] < self.n_issued[self._issuer(bond), self.home]

    def _is_market(self, currency: str) -> bool:
        """Whether government yields are loaded in a currency, so that another methodology may use it."""
        return currency in self.governed or f"{currency[:2].lower()}_government" in self.curves

    def severity_of(self, bond: Any, is_quoted: bool) -> Severity | None:
        """How serious it is to leave out a bond in another currency. None if its row of usage says enough."""
        is_other_market = self._is_market(bond.currency) and self.n_bonds[bond.currency] > FEW_BONDS
        if bond.currency not in BOND_CURRENCIES and not is_other_market:
            return "warning"
        if not is_quoted:
            return None
        is_at_home, n_bonds = self.n_issued[self._issuer(bond), self.home] > 0, self.n_bonds[bond.currency]
        # Firms do borrow abroad, so theirs is doubted only where nothing else is in that currency.
        if (is_at_home and n_bonds == 1) or (bond.kind == "government" and self._is_stray(bond)):
            return "warning"
        return "info" if self._is_stray(bond) or not is_other_market else None

    def spread_findings(self, as_at: date) -> list[Finding]:
        """Rows that would count at this date but for their currency."""
        check, findings = CHECKS["issuer_spread_unused"], []
        for (term, currency), issuers in self.spreads.get(as_at, {}).items():
            cause = (
                f"The {term:g}-year issuer_spreads of {listing(issuers, len(issuers))} are not used: they are in"
                f" {currency}, and the methodology is in {self.home}."
            )
            if term == self.methodology.main_term and not self._is_market(currency):
                cure = f"If they should count, load them as {self.home}."
                findings.append(Finding(as_at, check.severity, check.name, "issuer_spreads", f"{cause} {cure}"))
            else:
                findings.append(Finding(as_at, "info", check.name, "issuer_spreads", cause))
        return findings
