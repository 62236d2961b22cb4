"""What became of the curves that a methodology names, and of any that are real, zero or forward."""

from collections import defaultdict
from datetime import date

import numpy as np

from ...model.findings import Finding, finding
from ...model.frames import days
from ...model.names import other_curve
from ..bonds.market import Market
from ..calculation import RateWorkings
from .input_usage import InputUsage


def record_curves(usage: InputUsage, market: Market, as_at: date, rates: RateWorkings) -> list[Finding]:
    """Record the curves of a trailing cost of debt. Gives a finding for each named curve that is not nominal par."""
    dates = defaultdict(list)
    for years in rates.debt.curve_years.values():
        for one in years if all(one.is_whole for one in years) else ():
            dates[one.curve].append(one.dates)
    for curve, own in dates.items():
        n_dates = len(np.unique(np.concatenate(own)))
        usage.use(as_at, "curve", curve, "it is in the trailing cost of debt", n_found=n_dates, n_used=n_dates)

    findings = []
    for curve, spans in rates.curve_spans(market.methodology).items():
        real = market.real_curves.get(curve, days([]))
        if n_quotes := np.any([(real >= days(start)) & (real < days(end)) for start, end in spans], axis=0).sum():
            findings.append(finding(as_at, "curve_is_real", curve, n_quotes=n_quotes))
        if other := other_curve(curve):
            findings.append(finding(as_at, "curve_is_not_par", curve, other=other))
    return findings
