"""The steps of the beta estimate as 0.2.0 offered them: each gives its findings along with its figures."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import pandas as pd

from ..model.findings import Finding
from ..model.frames import Floats, Inputs, Results
from ..model.methodology import Beta, Frequency, Methodology
from ..transforms.checks.firms import left_out_findings, leverage_findings, selection_findings
from ..transforms.checks.periods import period_findings
from ..transforms.equity import beta_windows
from ..transforms.equity import sample as samples
from ..transforms.equity.beta_windows import Window, WindowBatch
from ..transforms.equity.betas import asset_betas, beta_working_tables, estimate_betas
from ..transforms.equity.firm_betas import beta_table, fit_firm, return_table, select_returns, without_fit
from ..transforms.equity.firms import Firm, select_firms
from ..transforms.equity.leverage import leverage_table, select_year_ends
from ..transforms.equity.period_betas import compared_windows, shown_periods
from ..transforms.equity.regression import Fitter, fit_running_sums
from ..transforms.wacc.table import levering_terms

SAMPLE_COLUMNS = ["asset_beta", "leverage_pct", "n_firms", "asset_beta_sd"]
MARKET_COLUMNS = ["as_at", "asset_beta", "asset_beta_sd", "leverage_pct", "n_firms"]


def usable_firms(
    inputs: Inputs, methodology: Methodology, as_ats: Sequence[date], findings: list[Finding]
) -> Iterator[Firm]:
    """The comparators that apply at each date and pass the price checks. Appends to `findings`."""
    selection = select_firms(inputs, methodology, as_ats)
    findings += selection_findings(inputs, selection)
    yield from selection.firms


def fitted_firms(
    firms: Iterable[Firm], settings: Beta, fit: Fitter, findings: list[Finding]
) -> Iterator[tuple[Firm, Frequency, Floats]]:
    """Each firm and frequency, with the figures of its `FirmFit`. Appends to `findings`."""
    fits = [fit_firm(returns, settings, fit) for returns in select_returns(firms, settings)]
    findings += left_out_findings(without_fit(fits, settings))
    for one in fits:
        yield one.firm, one.frequency, one.figures


def equity_betas(firms: Iterable[Firm], settings: Beta, fit: Fitter) -> tuple[pd.DataFrame, list[Finding]]:
    """A row for each date, firm and frequency that has a fit, and findings for those that have none."""
    fits = [fit_firm(returns, settings, fit) for returns in select_returns(firms, settings)]
    return beta_table(fits), left_out_findings(without_fit(fits, settings))


def return_working(firms: Sequence[Firm], settings: Beta) -> pd.DataFrame:
    """The returns in each firm's first window."""
    return return_table(select_returns(firms, settings))


def average_leverage(
    sheets: pd.DataFrame, betas: pd.DataFrame, settings: Beta, stand_in_limits: Mapping[date, date] | None = None
) -> tuple[pd.DataFrame, list[Finding]]:
    """The mean leverage of each date and firm that has an equity beta, and the doubts about its balance sheets."""
    firm_years = select_year_ends(sheets, betas, settings, stand_in_limits or {})
    return leverage_table(firm_years, settings), leverage_findings(firm_years, settings)


def sample_means(firms: pd.DataFrame, *more_keys: str) -> pd.DataFrame:
    """Plain means over the firms that have an asset beta, by sector and for `all`."""
    return samples.sample_means(firms, *more_keys)[["as_at", *more_keys, "sector", "frequency", *SAMPLE_COLUMNS]]


def market_estimate(
    sample: pd.DataFrame, frequencies: Sequence[str], years_before: Sequence[int] = (0,)
) -> pd.DataFrame:
    """The figures of the estimated basis, at each date that has them."""
    means = samples.market_estimate(sample, frequencies, years_before)
    return means[MARKET_COLUMNS].astype({"n_firms": sample["n_firms"].dtype})


@dataclass(frozen=True)
class Batch(WindowBatch):
    """A batch of windows that estimates its own betas."""

    def firms(self, findings: list[Finding]) -> Iterator[Firm]:
        return usable_firms(self.inputs, self.methodology, self.ends, findings)

    def betas(
        self, firms: Iterable[Firm], sheets: pd.DataFrame, levering: pd.DataFrame, fit: Fitter, findings: list[Finding]
    ) -> pd.DataFrame:
        """Each firm's equity and asset betas. Appends to `findings`."""
        betas, without_beta = equity_betas(firms, self.methodology.beta, fit)
        leverage, doubts = average_leverage(sheets, betas, self.methodology.beta, self.stand_in_limits())
        findings += without_beta + doubts
        return asset_betas(betas, leverage, self.at_ends(levering))


class Fitted(NamedTuple):
    """A batch's estimates, dated by the windows' ends."""

    batch: Batch
    betas: pd.DataFrame
    findings: list[Finding]


def batch_of(
    inputs: Inputs, methodology: Methodology, windows: Iterable[Window], frequencies: Sequence[Frequency]
) -> Batch:
    return Batch(**vars(beta_windows.batch_of(inputs, methodology, windows, frequencies)))


def batches(inputs: Inputs, methodology: Methodology, dates: Sequence[date]) -> Iterator[Batch]:
    return (Batch(**vars(batch)) for batch in beta_windows.batches(inputs, methodology, dates))


def window_workings(inputs: Inputs, methodology: Methodology, as_at: date, sheets: pd.DataFrame) -> Results:
    """The returns and year ends in each of one date's windows."""
    levering = levering_terms(methodology, [as_at], {})  # neither table depends on the market rates
    windows = beta_windows.batches(inputs, methodology, [as_at])
    return beta_working_tables([estimate_betas(one, sheets, levering, fit_running_sums) for one in windows], sheets)


def compared_periods(
    inputs: Inputs, methodology: Methodology, as_at: date, results: Results, sheets: pd.DataFrame, terms: pd.DataFrame
) -> tuple[pd.DataFrame, list[Finding]]:
    """One date's `period_betas`, de-levered by `terms`, and the findings about the windows that are only compared."""
    compared = compared_windows(inputs, methodology, as_at, sheets, terms)
    periods = shown_periods(results, compared, methodology.beta)
    return periods, period_findings(as_at, compared, periods, methodology.beta)
