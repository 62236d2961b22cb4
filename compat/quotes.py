"""The screening of yields and the risk-free rate as 0.2.0 offered them, on top of `Market`."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date
from typing import NamedTuple

import pandas as pd

from ..model.findings import Finding
from ..model.frames import Inputs, floats, result
from ..model.judgements import Judgements, QuoteKey
from ..model.methodology import Methodology
from ..model.periods import Window, trailing_dates
from ..transforms.bonds.bad_quotes import SetAside
from ..transforms.bonds.government_bonds import curve_bonds, twin_columns
from ..transforms.bonds.market import Market, once_a_date
from ..transforms.bonds.quotes import LEAD_IN, screen
from ..transforms.bonds.risk_free import DailyRates, RiskFreeWorking, risk_free_rate, select_risk_free
from ..transforms.bonds.risk_free_tables import mean_government_yields, risk_free_days, risk_free_row
from ..transforms.bonds.yields import Panel
from ..transforms.checks.quotes import issuers_finding, screening_findings
from ..transforms.checks.risk_free import risk_free_findings
from ..transforms.checks.yields import jumps_into_window
from .daily_tables import by_term, unlabelled


class Screened(NamedTuple):
    """One date's yields, with the findings of their screening."""

    governments: list[Panel]
    corporate: Panel
    corporate_curve: Panel
    set_aside: list[SetAside]
    kept: set[QuoteKey]
    other_issuers: set[str]
    findings: list[Finding]


class Quotes(Market):
    """A market that screens its own yields."""

    @property
    def curves(self) -> list[Panel]:
        return [*self.government_curves, self.corporate_curve]

    def judged_by(self, judgements: Judgements) -> "Quotes":
        other = self.under(judgements)
        assert isinstance(other, Quotes)
        return other

    def on(self, as_at: date) -> Screened:
        return _screened(self, as_at)


@once_a_date
def _screened(market: Market, as_at: date) -> Screened:
    one = screen(market, as_at)
    kept = {key for key, reason in one.judged.items() if reason is None}
    panels = one.governments, one.corporate, one.corporate_curve
    return Screened(*panels, one.set_aside, kept, set(one.other_issuers), screening_findings(market, one))


def set_aside_quotes(quotes: Market, dates: Sequence[date]) -> pd.DataFrame:
    """The table `set_aside_quotes`, over every year of a trailing average."""
    rows = {
        (as_at, quote.bond_id, quote.date): (as_at, *quote)
        for as_at in dates
        for day in reversed(trailing_dates(quotes.methodology, as_at))
        for quote in screen(quotes, day).set_aside
    }
    return result("set_aside_quotes", list(rows.values()))


def one_issuer(
    issuers: Mapping[str, str], methodology: Methodology, excluded: Collection[str], as_at: date
) -> tuple[list[str], list[Finding]]:
    """The government bonds to use, and a finding if their issuer is unclear."""
    chosen = curve_bonds(issuers, methodology, excluded)
    left = {bond_id: issuer for bond_id, issuer in issuers.items() if issuer.casefold() not in excluded}
    return chosen, [issuers_finding(left, methodology, as_at)] if left and not chosen else []


def twin_quotes(panel: Panel) -> pd.DataFrame:
    """A row for each day and each government bond that matures with another."""
    frame = unlabelled(twin_columns(panel))
    return frame.astype({"twins": "str", "name": "str"}).assign(position=floats(frame["position"]))


def opening_jumps(
    panel: Panel, window: Window, as_at: date, jump_pct: float, judged: Collection[QuoteKey]
) -> list[Finding]:
    """Jumps into the window from the week before it. `panel` covers both."""
    lead_in = panel.during(window._replace(start=window.start - LEAD_IN, end=window.start))
    return jumps_into_window(lead_in, panel.during(window), as_at, jump_pct, judged)


@once_a_date
def risk_free_of(market: Market, as_at: date) -> RiskFreeWorking:
    return select_risk_free(market, screen(market, as_at), market.methodology.terms)


def attempts(quotes: Quotes, as_at: date) -> tuple[Window, dict[float, list[DailyRates]]]:
    """The window, and for each term the bases tried up to the first that is usable."""
    working = risk_free_of(quotes, as_at)
    return working.window, working.tried


def rate_at(quotes: Quotes, as_at: date, term: float) -> float | None:
    """The rounded estimate at any term, whatever a judgement says."""
    working = select_risk_free(quotes, screen(quotes, as_at), [term])
    return risk_free_rate(working.rate_days(term), working.settings, None).adopted_pct


def risk_free_rates(
    inputs: Inputs, methodology: Methodology, dates: Sequence[date], quotes: Quotes | None = None
) -> tuple[pd.DataFrame, list[Finding]]:
    """The table `risk_free_rates`, and the findings about it."""
    market, rows, findings = quotes or Market(inputs, methodology), [], []
    for as_at in dates:
        working = risk_free_of(market, as_at)
        rates = {term: rate for term in working.tried if (rate := working.rate(term)).adopted_by}
        rows += [risk_free_row(as_at, term, working.rate_days(term), rate) for term, rate in rates.items()]
        findings += risk_free_findings(market, working, as_at)
    return result("risk_free_rates", rows), findings


def risk_free_working(
    inputs: Inputs, methodology: Methodology, as_at: date, quotes: Quotes | None = None
) -> pd.DataFrame:
    """A row for each term and day: the two quotes, the weight between them and the result."""
    return by_term(risk_free_days({as_at: risk_free_of(quotes or Market(inputs, methodology), as_at)}))


def government_curve(
    inputs: Inputs, methodology: Methodology, as_at: date, quotes: Quotes | None = None
) -> pd.DataFrame:
    """The mean yield of each bond or tenor, on the basis that gave the main term's rate."""
    return mean_government_yields(risk_free_of(quotes or Market(inputs, methodology), as_at), methodology.main_term)
