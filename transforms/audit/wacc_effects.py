"""What the main WACC would be if one thing were otherwise: the same reductions, on altered workings.

Nothing is rounded, or most changes would be zero or a whole step.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from ...model.findings import Alternative
from ...model.methodology import Beta
from ..calculation import Calculation, RateWorkings
from ..equity.period_betas import counted_betas, window_samples
from ..equity.sample import SampleFigures, by_part, mean_of_parts, parts_of, sample_parts, without_firm
from ..wacc.formulas import Parameters, wacc
from ..wacc.table import Rates, estimated, prescribed
from .alternatives import Alternatives
from .support import Support

FirmKey = tuple[date, str]  # an as-at date and a symbol


def unrounded_rates(workings: RateWorkings, term: float) -> Rates | None:
    """The two rates before rounding. None if either is missing."""
    risk_free_pct = workings.risk_free.rate(term).unrounded_pct
    premium_pct = workings.debt.premium(term, risk_free_pct).unrounded_pct
    if risk_free_pct is None or premium_pct is None:
        return None
    return Rates(risk_free_pct, premium_pct, workings.debt.standard_error_pct(term))


class WaccEffects:
    """The worth of any alternative, at any date of one calculation. Each is worked out once."""

    def __init__(self, calculation: Calculation) -> None:
        self.calculation, self.methodology = calculation, calculation.methodology
        self.betas = counted_betas(calculation.figures, self.methodology.beta)
        self._alternatives: dict[date, Alternatives] = {}
        self._rates: dict[tuple[date, Alternative | None], Rates | None] = {}
        self._parameters: dict[tuple[date, Rates], Parameters] = {}
        self._supports: dict[tuple[date, float, date | None], Support] = {}

    def support(self, as_at: date, term: float, earlier_year: date | None = None) -> Support:
        key = as_at, term, earlier_year
        if key not in self._supports:
            self._supports[key] = Support(self.calculation.market, self.calculation.rates[as_at], term, earlier_year)
        return self._supports[key]

    def rates(self, as_at: date, alternative: Alternative | None = None) -> Rates | None:
        """At the main term, unrounded."""
        if (as_at, alternative) not in self._rates:
            workings = self.calculation.rates[as_at]
            if alternative:
                if as_at not in self._alternatives:
                    self._alternatives = {as_at: Alternatives(self.calculation.market, as_at, workings)}
                workings = self._alternatives[as_at].workings(alternative)
            self._rates[as_at, alternative] = unrounded_rates(workings, self.methodology.main_term)
        return self._rates[as_at, alternative]

    def effect_bp(self, as_at: date, alternative: Alternative) -> float | None:
        """The prescribed main WACC under the alternative, less that as estimated. None if either does not exist."""
        was = self.rates(as_at)
        now = self.rates(as_at, alternative) if was else None
        if not (was and now):
            return None
        return self._gap_bp(self._prescribed(as_at, was), self._prescribed(as_at, now))

    def sample_effect_bp(self, as_at: date, sample: Any, other_sample: Any) -> float | None:
        """The estimated main WACC with the other sample's beta and leverage, less that with the first's."""
        if not (rates := self.rates(as_at)):
            return None
        fixed, service = self._prescribed(as_at, rates), self.methodology.services[self.methodology.main_service]
        return self._gap_bp(estimated(fixed, service, sample), estimated(fixed, service, other_sample))

    def firm_effects_bp(self, firms: Sequence[FirmKey]) -> dict[FirmKey, float | None]:
        """The estimated main WACC without each firm, less that with it. A firm outside its sample is left out."""
        if not firms:
            return {}
        samples = samples_without_each(
            firms, self.betas, window_samples(self.calculation.figures), self.methodology.beta
        )
        return {key: self.sample_effect_bp(key[0], *both) for key, both in samples.items()}

    def _prescribed(self, as_at: date, rates: Rates) -> Parameters:
        if (as_at, rates) not in self._parameters:
            fixed = prescribed(self.methodology, as_at, self.methodology.main_term, rates)
            self._parameters[as_at, rates] = replace(fixed[self.methodology.main_service], equity_beta_step=0)
        return self._parameters[as_at, rates]

    def _gap_bp(self, before: Parameters, after: Parameters) -> float:
        measure, percentile = self.methodology.main_measure, self.methodology.main_percentile
        return 100 * (wacc(after, measure).at(percentile) - wacc(before, measure).at(percentile))


def samples_without_each(
    firms: Sequence[FirmKey], betas: pd.DataFrame, samples: pd.DataFrame, settings: Beta
) -> dict[FirmKey, tuple[SampleFigures, SampleFigures]]:
    """For each firm that is in its date's sample: the figures of the estimated basis, and the same without it."""
    parts = parts_of(settings.estimate_from, settings.estimate_years_before)
    wanted = pd.DataFrame(firms, columns=["as_at", "symbol"]).astype({"as_at": "datetime64[s]", "symbol": "str"})
    rows = betas[betas["symbol"].isin(wanted["symbol"])]
    positions = pd.MultiIndex.from_frame(wanted).get_indexer(pd.MultiIndex.from_frame(rows[["as_at", "symbol"]]))
    own_betas, own_leverages = by_part(rows, positions, len(firms), parts, ["asset_beta", "leverage_pct"])
    dates, by_date = sample_parts(samples, parts)
    in_sample = np.flatnonzero(np.isfinite(own_betas).any(axis=1))
    whole = SampleFigures(*np.array(by_date)[:, dates.get_indexer(pd.Index(wanted["as_at"]))[in_sample]])
    rest = without_firm(whole, own_betas[in_sample], own_leverages[in_sample])
    was, now = (map(SampleFigures._make, np.transpose(mean_of_parts(one)).tolist()) for one in (whole, rest))
    both = zip(in_sample.tolist(), was, now, strict=True)
    return {firms[n]: (with_it, without) for n, with_it, without in both if not math.isnan(without.asset_beta)}
