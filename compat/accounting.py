"""The record of what became of each input, and the doubts about bonds, as 0.2.0 offered them, on top of the audit."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date

import pandas as pd

from ..model.findings import Finding
from ..model.frames import Inputs, Results
from ..model.methodology import Beta, Methodology
from ..transforms.audit.audit import audit
from ..transforms.audit.bond_usage import BondUsage
from ..transforms.audit.input_usage import InputUsage, record_judgements
from ..transforms.audit.share_usage import ShareUsage
from ..transforms.audit.window_usage import audit_batch, merge_windows
from ..transforms.calculation import calculate
from ..transforms.checks.disagreements import BondDisputes
from ..transforms.checks.peers import quote_outliers
from ..transforms.debt.debt_premium import select_year
from ..transforms.equity.firms import Firm
from ..transforms.opinions.corporate_bonds import bond_opinions
from ..transforms.opinions.premium import issuer_opinions
from .betas import Batch, Fitted
from .debt_premium import DebtMarket
from .doubts import findings_of
from .pricing import RatesByDate, with_facts
from .quotes import risk_free_of


def bond_doubts(market: DebtMarket, as_at: date) -> list[Finding]:
    """Bonds, issuers and quotes that lie far from their peers."""
    quotes = market.bonds.quotes
    year = select_year(quotes, as_at)
    return findings_of(quotes, [as_at], bond_opinions, issuer_opinions) + quote_outliers(quotes, year.quotes)


class BondDisagreements:
    """Where the files about bonds contradict each other."""

    def __init__(self, inputs: Inputs, market: DebtMarket) -> None:
        self.market, self._disputes = market, BondDisputes(market.bonds.quotes)

    def on(self, as_at: date) -> list[Finding]:
        year = select_year(self.market.bonds.quotes, as_at)
        return [*self._disputes.about_issuers(year), *self._disputes.about_quotes(year.quotes)]


def enter_judgements(ledger: InputUsage, findings: Iterable[Finding]) -> None:
    record_judgements(ledger, findings)


class BondAccounts:
    """Records a date's bonds, issuers, ratings and curves in `ledger`."""

    def __init__(self, inputs: Inputs, market: DebtMarket, ledger: InputUsage) -> None:
        self.market, self.ledger, self._usage = market, ledger, BondUsage(market.bonds.quotes)

    def enter(self, as_at: date, has_risk_free: bool = True) -> None:
        quotes = self.market.bonds.quotes
        year = select_year(quotes, as_at)
        self._usage.record(self.ledger, year.quotes, year, risk_free_of(quotes, as_at) if has_risk_free else None)


class ShareAccounts(ShareUsage):
    """Records the shares, indices and balance sheets of some windows in `ledger`."""

    def __init__(self, inputs: Inputs, methodology: Methodology, dates: Sequence[date], ledger: InputUsage) -> None:
        super().__init__(inputs, methodology, dates, ledger)
        self.ledger = ledger

    def watching(self, firms: Iterable[Firm]) -> Iterator[Firm]:
        for firm in firms:
            self.measure([firm])
            yield firm

    def enter(self, betas: pd.DataFrame, findings: Sequence[Finding]) -> None:
        self.record(betas, findings)


class WindowAccounts:
    """Watches each batch's firms, and then gives the usage and findings of all the windows together."""

    def __init__(self, settings: Beta) -> None:
        self.settings = settings
        self._firms: list[list[Firm]] = []

    def watching(self, batch: Batch, firms: Iterable[Firm]) -> Iterator[Firm]:
        self._firms.append(list(firms))
        return iter(self._firms[-1])

    def close(self, fitted: Sequence[Fitted], sheets: pd.DataFrame) -> tuple[pd.DataFrame, list[Finding]]:
        watched = zip(fitted, self._firms, strict=True)
        audits = [audit_batch(one.batch, firms, one.betas, sheets, one.findings) for one, firms in watched]
        return merge_windows(audits, self.settings)


class Review:
    """The audit of results that were estimated step by step."""

    def __init__(self, inputs: Inputs, market: DebtMarket, dates: Sequence[date]) -> None:
        self.inputs, self.market, self.methodology, self.dates = inputs, market, market.methodology, dates
        self.windows = WindowAccounts(self.methodology.beta)

    def tables(
        self,
        results: Results,
        fitted: Sequence[Fitted],
        sheets: pd.DataFrame,
        findings: list[Finding],
        has_influence: bool,
    ) -> Results:
        """`findings`, `input_usage` and `influence`. The firms behind `fitted` are selected again from the inputs."""
        fresh, rates = calculate(self.inputs, self.methodology, self.dates), RatesByDate(self.market.bonds.quotes)
        calculation = replace(
            fresh,
            market=rates.market,
            rates={as_at: rates[as_at] for as_at in fresh.dates},
            sheets=sheets,
            betas=[own._replace(betas=one.betas) for own, one in zip(fresh.betas, fitted, strict=True)],
            figures=results,
        )
        return audit(calculation, [with_facts(one) for one in findings], has_influence)
