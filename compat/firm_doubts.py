"""The doubts about comparators, as 0.2.0 offered them, on top of the second opinions."""

from collections.abc import Sequence
from datetime import date

import pandas as pd

from ..model.findings import Finding, finding
from ..model.frames import records
from ..model.methodology import Beta
from ..transforms.checks.firms import identical_prices
from ..transforms.opinions.firm_windows import firm_means
from ..transforms.opinions.sample import FAR_ASSET_BETA, FAR_LEVERAGE_PCT, beside_median


def firm_doubts(betas: pd.DataFrame, sheets: pd.DataFrame, settings: Beta, dates: Sequence[date]) -> list[Finding]:
    """Firms far from the others, or copies of them. Doubts about single `sheets` need prices, so a run raises those."""
    firms, findings = firm_means(betas, settings.estimate_from), identical_prices(betas, settings)
    for check, column, least in (
        ("beta_outlier", "asset_beta", FAR_ASSET_BETA),
        ("leverage_outlier", "leverage_pct", FAR_LEVERAGE_PCT),
    ):
        rows = beside_median(firms, firms[column], least)
        for row in records(rows[rows["is_odd"]]):
            findings.append(finding(row.end, check, row.symbol, value=row.value, other=row.other_value, window=""))
    return [one for one in findings if one.as_at in dates]
