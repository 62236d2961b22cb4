"""What the main WACC would be if one thing were otherwise: the same reductions, on altered workings.

Nothing is rounded, or most changes would be zero or a whole step.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...model.findings import Alternative, Bearing
from ...model.frames import Results
from ...model.methodology import Beta
from ..calculation import Calculation, RateWorkings
from ..equity.named_samples import within
from ..equity.period_betas import counted_betas, window_samples
from ..equity.sample import SampleFigures, by_part, mean_of_parts, parts_of, sample_parts, without_firm
from ..wacc.formulas import Parameters, wacc
from ..wacc.table import Rates, estimated, prescribed
from .alternatives import Alternatives
from .support import Support

FirmKey = tuple[date, str]  # an as-at date and a symbol
MATERIAL_BP = 5  # of any WACC, before rounding. The IM's own roundings each come to about 2
ANY_RATES = Rates(4, 1.5, 0)  # to price a change where a rate is missing; a WACC is almost linear in both


class Worth(NamedTuple):
    """What a change would do to the WACC that it matters most to. `effect_bp` is None if that cannot be worked out."""

    bears_on: Bearing
    effect_bp: float | None
    term: float | None = None  # of that WACC, if it is not the main term

    @property
    def is_material(self) -> bool:
        return self.effect_bp is None or abs(self.effect_bp) >= MATERIAL_BP

    @property
    def in_words(self) -> str:
        """A sentence to end a finding with, after a space."""
        if self.effect_bp is None:
            return ""
        which = f"{self.term:g}-year" if self.term else "estimated" if self.bears_on == "estimated_wacc" else "main"
        return f" That is worth {self.effect_bp:+.1f} bp of the {which} WACC."


def unrounded_rates(workings: RateWorkings, term: float) -> Rates | None:
    """The two rates before rounding. None if either is missing."""
    risk_free_pct = workings.risk_free.rate(term).unrounded_pct
    premium_pct = workings.debt.premium(term, risk_free_pct).unrounded_pct
    if risk_free_pct is None or premium_pct is None:
        return None
    return Rates(risk_free_pct, premium_pct, workings.debt.standard_error_pct(term))


class WaccEffects:
    """The worth of any alternative, at any date of one calculation. Each is worked out once."""

    def __init__(self, calculation: Calculation, cross_checks: Results | None = None) -> None:
        self.cross_checks = cross_checks
        self.calculation, self.methodology = calculation, calculation.methodology
        self.sampled = within(calculation.figures, self.methodology.main_sample)
        self.betas = counted_betas(self.sampled, self.methodology.beta)
        self._alternatives: dict[tuple[date, float], Alternatives] = {}
        self._rates: dict[tuple[date, Alternative | None, float], Rates | None] = {}
        self._parameters: dict[tuple[date, Rates, float], Parameters] = {}
        self._slopes: dict[tuple[date, float], tuple[float, float]] = {}
        self._supports: dict[tuple[date, float, date | None], Support] = {}

    def support(self, as_at: date, term: float, earlier_year: date | None = None) -> Support:
        key = as_at, term, earlier_year
        if key not in self._supports:
            self._supports[key] = Support(self.calculation.market, self.calculation.rates[as_at], term, earlier_year)
        return self._supports[key]

    def rates(self, as_at: date, alternative: Alternative | None = None, term: float | None = None) -> Rates | None:
        """Unrounded. The term is the main one unless it is given."""
        term = term or self.methodology.main_term
        if (as_at, alternative, term) not in self._rates:
            workings = self.calculation.rates[as_at]
            if alternative:
                if (as_at, term) not in self._alternatives:
                    self._alternatives = {key: kept for key, kept in self._alternatives.items() if key[0] == as_at}
                    self._alternatives[as_at, term] = Alternatives(self.calculation.market, as_at, workings, term)
                workings = self._alternatives[as_at, term].workings(alternative)
            self._rates[as_at, alternative, term] = unrounded_rates(workings, term)
        return self._rates[as_at, alternative, term]

    def effect_bp(self, as_at: date, alternative: Alternative, term: float | None = None) -> float | None:
        """The prescribed WACC under the alternative, less that as estimated. None if either does not exist."""
        was = self.rates(as_at, None, term)
        now = self.rates(as_at, alternative, term) if was else None
        if not (was and now):
            return None
        return self._gap_bp(self._prescribed(as_at, was, term), self._prescribed(as_at, now, term))

    def worth_of_moves(self, as_at: date, moves_pct: Mapping[float, tuple[float, float]]) -> Worth:
        """Of moving, at each of some terms, the risk-free rate and the rate on the debt side by those amounts."""
        effects_bp = {self.methodology.main_term: 0.0}
        for term, (risk_free_pct, debt_pct) in moves_pct.items():
            per_risk_free, per_debt = self._bp_per_point(as_at, term)
            effects_bp[term] = risk_free_pct * per_risk_free + debt_pct * per_debt
        main_bp, term = effects_bp[self.methodology.main_term], max(effects_bp, key=lambda t: abs(effects_bp[t]))
        if term == self.methodology.main_term or abs(main_bp) >= MATERIAL_BP:
            return Worth("main_wacc" if main_bp else "nothing", main_bp)
        return Worth("other_terms", effects_bp[term], term)

    def _bp_per_point(self, as_at: date, term: float) -> tuple[float, float]:
        """What a point on the risk-free rate is worth, and a point on the debt side."""
        if (as_at, term) not in self._slopes:
            rates, step = self.rates(as_at, None, term) or ANY_RATES, 0.1
            dearer_debt = rates._replace(debt_premium_pct=rates.debt_premium_pct + step)
            higher_rate = rates._replace(risk_free_pct=rates.risk_free_pct + step)
            if self.methodology.cost_of_debt.is_trailing:  # which the risk-free rate does not move
                higher_rate = higher_rate._replace(debt_premium_pct=rates.debt_premium_pct - step)
            before, *afters = (self._prescribed(as_at, one, term) for one in (rates, higher_rate, dearer_debt))
            per_risk_free, per_debt = (self._gap_bp(before, after) / step for after in afters)
            self._slopes[as_at, term] = per_risk_free, per_debt
        return self._slopes[as_at, term]

    def sample_effect_bp(self, as_at: date, sample: Any, other_sample: Any) -> float | None:
        """The estimated main WACC with the other sample's beta and leverage, less that with the first's."""
        if not (rates := self.rates(as_at)):
            return None
        fixed, service = self._prescribed(as_at, rates), self.methodology.services[self.methodology.main_service]
        return self._gap_bp(estimated(fixed, service, sample), estimated(fixed, service, other_sample))

    def sample_slopes_bp(self, as_at: date) -> list[float]:
        """What a unit of the sample's asset beta, of its deviation and of its leverage is worth. NaN with no sample."""
        if not (sample := self.calculation.samples.get(as_at)):
            return [math.nan] * 3
        fixed, step = self._prescribed(as_at, self.rates(as_at) or ANY_RATES), 0.01
        service = self.methodology.services[self.methodology.main_service]
        before = estimated(fixed, service, sample)
        moved = (sample._replace(**{name: getattr(sample, name) + step}) for name in SampleFigures._fields[1:])
        return [self._gap_bp(before, estimated(fixed, service, one)) / step for one in moved]

    def firm_effects_bp(self, firms: Sequence[FirmKey]) -> dict[FirmKey, float | None]:
        """The estimated main WACC without each firm, less that with it. A firm outside its sample is left out."""
        if not firms:
            return {}
        samples = samples_without_each(firms, self.betas, window_samples(self.sampled), self.methodology.beta)
        return {key: self.sample_effect_bp(key[0], *both) for key, both in samples.items()}

    def _prescribed(self, as_at: date, rates: Rates, term: float | None = None) -> Parameters:
        term = term or self.methodology.main_term
        if (as_at, rates, term) not in self._parameters:
            fixed = prescribed(self.methodology, as_at, term, rates)
            self._parameters[as_at, rates, term] = replace(fixed[self.methodology.main_service], equity_beta_step=0)
        return self._parameters[as_at, rates, term]

    def _gap_bp(self, before: Parameters, after: Parameters) -> float:
        measure, percentile = self.methodology.main_measure, self.methodology.main_percentile
        return 100 * (wacc(after, measure).at(percentile) - wacc(before, measure).at(percentile))


def samples_without_each(
    firms: Sequence[FirmKey], betas: pd.DataFrame, samples: pd.DataFrame, settings: Beta
) -> dict[FirmKey, tuple[SampleFigures, SampleFigures]]:
    """For each firm that is in its date's sample: the figures of the estimated basis, and the same without it."""
    parts = parts_of(settings.estimate_from, settings.estimate_years_before)
    wanted = pd.DataFrame(firms, columns=["as_at", "symbol"]).astype({"as_at": "datetime64[s]", "symbol": "str"})
    rows = betas[betas["symbol"].isin(wanted["symbol"].unique())]
    positions = pd.MultiIndex.from_frame(wanted).get_indexer(pd.MultiIndex.from_frame(rows[["as_at", "symbol"]]))
    own_betas, own_leverages = by_part(rows, positions, len(firms), parts, ["asset_beta", "leverage_pct"])
    dates, by_date = sample_parts(samples, parts)
    in_sample = np.flatnonzero(np.isfinite(own_betas).any(axis=1))
    whole = SampleFigures(*np.array(by_date)[:, dates.get_indexer(pd.Index(wanted["as_at"]))[in_sample]])
    rest = without_firm(whole, own_betas[in_sample], own_leverages[in_sample])
    was, now = (map(SampleFigures._make, np.transpose(mean_of_parts(one)).tolist()) for one in (whole, rest))
    both = zip(in_sample.tolist(), was, now, strict=True)
    return {firms[n]: (with_it, without) for n, with_it, without in both if not math.isnan(without.asset_beta)}
