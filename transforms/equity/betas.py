"""The comparators' asset betas (IM H8.46 to H8.63).

Select   The firms whose prices are fit to use (firms.py), their returns (firm_betas.py) and the balance sheets in
         the same window (leverage.py).
Reduce   Regress each firm on its index, and de-lever at its mean leverage. sample.py then averages the firms.
"""

from typing import NamedTuple

import pandas as pd

from ...model.frames import Results, result
from .beta_windows import WindowBatch
from .firm_betas import FirmReturns, beta_table, fit_firm, return_table, select_returns, without_fit
from .firms import FirmSelection, LeftOut, select_firms
from .leverage import FirmYears, leverage_table, select_year_ends, window_sheets
from .levering import delever
from .regression import Fitter


def estimate_betas(batch: WindowBatch, sheets: pd.DataFrame, levering: pd.DataFrame, fit: Fitter) -> "BetaWorking":
    """`sheets` has each comparator's year ends, and `levering` each date's debt_beta and k."""
    settings = batch.methodology.beta
    selection = select_firms(batch.inputs, batch.methodology, batch.ends)
    returns = select_returns(selection.firms, settings)
    kept_returns = list(returns) if len(batch.ends) == 1 else []  # those of a backfill would fill the memory
    fits = [fit_firm(one, settings, fit) for one in kept_returns or returns]
    equity = beta_table(fits)
    firm_years = select_year_ends(sheets, equity, settings, batch.stand_in_limits())
    betas = asset_betas(equity, leverage_table(firm_years, settings), batch.at_ends(levering))
    return BetaWorking(batch, selection, kept_returns, without_fit(fits, settings), firm_years, betas)


def asset_betas(betas: pd.DataFrame, leverage: pd.DataFrame, levering: pd.DataFrame) -> pd.DataFrame:
    """De-lever each equity beta at its firm's leverage. `levering` has each date's debt_beta and k."""
    firms = betas.merge(leverage, on=["as_at", "symbol"]).merge(levering, on="as_at", how="left")
    firms = firms[~firms["is_screened"]]
    asset_beta = delever(firms["equity_beta"], firms["leverage"], firms["debt_beta"], firms["k"])
    return result("comparator_betas", firms.assign(asset_beta=asset_beta, leverage_pct=firms["leverage"] * 100))


class BetaWorking(NamedTuple):
    """What a batch of windows' betas were reduced from. Everything in it is dated by the windows' ends."""

    batch: WindowBatch
    selection: FirmSelection
    returns: list[FirmReturns]  # only if the batch has one window
    without_fit: list[LeftOut]
    firm_years: list[FirmYears]
    betas: pd.DataFrame


def beta_working_tables(workings: list[BetaWorking], sheets: pd.DataFrame) -> Results:
    """The returns and year ends in each of one date's windows."""
    returns, year_ends = [], []
    for working in workings:
        batch, label = working.batch, {"years_before": working.batch.years_before}
        [end] = batch.ends
        returns.append(return_table(working.returns).assign(**label))
        own_sheets = window_sheets(sheets, end, batch.methodology.beta, batch.stand_in_limits().get(end))
        year_ends.append(own_sheets.assign(**label))
    return {
        "returns": pd.concat([frame for frame in returns if len(frame)] or returns[:1], ignore_index=True),
        "year_ends": pd.concat(year_ends, ignore_index=True),
    }
