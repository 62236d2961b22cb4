"""What a finding or an input is worth to the WACC, as 0.2.0 offered it, on top of `WaccEffects`."""

import re
from collections.abc import Sequence
from datetime import date
from typing import Any, NamedTuple

import pandas as pd

from ..model.findings import Alternative, Finding
from ..model.frames import Results, records, result
from ..model.judgements import ADOPTIONS
from ..model.methodology import Beta
from ..model.tables import FIGURES
from ..transforms.audit.bearings import outside_sample, weigh_findings
from ..transforms.audit.influence import influence
from ..transforms.audit.support import Support
from ..transforms.audit.wacc_effects import FirmKey, WaccEffects, samples_without_each
from ..transforms.bonds.market import Market
from ..transforms.calculation import Calculation, RateWorkings
from ..transforms.debt.debt_premium import select_premium
from ..transforms.equity.sample import sample_means
from ..transforms.wacc.table import Rates
from .debt_premium import DebtMarket
from .quotes import risk_free_of

TWINS = " + "  # joins the names of bonds that count as one
LEAVING_OUT = {"quote": "without_bond", "issuer": "without_issuer", "standing": "without_issuer"}


class RatesByDate(dict[date, RateWorkings]):
    """A market's rate workings, each selected when its date is first asked for."""

    def __init__(self, market: Market) -> None:
        self.market = market

    def __missing__(self, as_at: date) -> RateWorkings:
        self[as_at] = RateWorkings(risk_free_of(self.market, as_at), select_premium(self.market, as_at))
        return self[as_at]


def _effects(market: Market, figures: Results) -> WaccEffects:
    """Weighing reads only a calculation's rates and figures, so this one has no beta workings."""
    none, rates = pd.DataFrame(), RatesByDate(market)
    return WaccEffects(Calculation(market.inputs, market.methodology, market, rates, none, none, [], {}, figures))


def _with_bonds(alternative: Alternative) -> Alternative:
    """With the bonds that its subject names listed singly."""
    is_joint = alternative.how == "without_bond" and not alternative.detail
    return alternative._replace(detail=tuple(alternative.subject.split(TWINS))) if is_joint else alternative


def with_facts(one: Finding) -> Finding:
    """A finding with the term and the bonds that its subject names."""
    if TWINS in one.subject and not one.bond_ids:
        return one._replace(bond_ids=tuple(one.subject.split(TWINS)))
    is_adoption = one.alternative and one.alternative.how == "unjudged" and one.alternative.detail in ADOPTIONS
    if one.term_years is None and (is_adoption or re.fullmatch(r"[\d.]+ years", one.subject)):
        return one._replace(term_years=float(one.subject.removesuffix(" years")))
    return one


class Sample(NamedTuple):
    asset_beta: float
    asset_beta_sd: float
    leverage_pct: float


def samples_without(betas: pd.DataFrame, settings: Beta, firms: pd.DataFrame) -> dict[FirmKey, tuple[Sample, Sample]]:
    """For each as_at and symbol in `firms` that is in its sample: that sample's figures, and the same without it."""
    keys = [(firm.as_at, firm.symbol) for firm in records(firms)]
    samples = samples_without_each(keys, betas, sample_means(betas, "years_before"), settings) if keys else {}
    return {key: (Sample(*was[1:]), Sample(*now[1:])) for key, (was, now) in samples.items()}


class Appraisal:
    """One date's main WACC under alternatives."""

    def __init__(self, market: DebtMarket, as_at: date) -> None:
        self.market, self.as_at, self.methodology = market, as_at, market.methodology
        self.term = self.methodology.main_term
        self._effects = _effects(market.bonds.quotes, {name: result(name, []) for name in FIGURES})

    def rates(self, alternative: Alternative | None = None) -> Rates | None:
        return self._effects.rates(self.as_at, alternative and _with_bonds(alternative))

    def effect_bp(self, alternative: Alternative) -> float | None:
        return self._effects.effect_bp(self.as_at, _with_bonds(alternative))

    def sample_effect_bp(self, with_it: Any, without: Any) -> float | None:
        return self._effects.sample_effect_bp(self.as_at, with_it, without)


class Reach:
    """The `Support` of one term as observed on `day`: the as-at date, or an earlier year of its trailing average."""

    def __init__(self, market: DebtMarket, as_at: date, day: date, term: float) -> None:
        self.market, self.day, quotes = market, day, market.bonds.quotes
        self._support = Support(quotes, RatesByDate(quotes)[as_at], term, None if day == as_at else day)
        self.is_settled = self._support.has_benchmark_at_term

    def __getattr__(self, name: str) -> Any:
        return getattr(object.__getattribute__(self, "_support"), name)

    @property
    def premium_quotes(self) -> set[str]:
        """With the term's own name, where no issuer is evidence."""
        is_proxy = self._support.has_premium and not self._support.evidence
        return self._support.premium_quotes | ({f"{self._support.term:g} years"} if is_proxy else set())

    def has_quote(self, subject: str, topics: str) -> bool:
        is_under_premium = "debt_premium" in topics and subject in self.premium_quotes
        return is_under_premium or self._support.has_quote({subject, *subject.split(TWINS)}, topics.split())


class Pricing:
    """Weighs findings and inputs against a set of results."""

    def __init__(self, market: DebtMarket, results: Results) -> None:
        self.market, self.results, self.methodology = market, results, market.methodology
        self._effects = _effects(market.bonds.quotes, results)
        self.betas = self._effects.betas

    @property
    def outside_sample(self) -> set[FirmKey]:
        return outside_sample(self.betas)

    def appraisal(self, as_at: date) -> Appraisal:
        return Appraisal(self.market, as_at)

    def reach(self, as_at: date, day: date, term: float) -> Reach:
        return Reach(self.market, as_at, day, term)

    def weighed(self, findings: Sequence[Finding]) -> list[Finding]:
        """Each finding with its bearing and its worth, in the order given."""
        given = [with_facts(one) for one in findings]
        distinct = sorted(dict.fromkeys(given), key=lambda one: one.as_at)
        weighed = dict(zip(distinct, weigh_findings(self._effects, distinct), strict=True))
        return [weighed[one] for one in given]

    def influence(self, as_at: date, usage: pd.DataFrame) -> pd.DataFrame:
        return influence(self._effects, as_at, usage)
