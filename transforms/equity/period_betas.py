"""The sample over several windows: those that the estimated basis averages, and those set beside it (IM H8.62)."""

from datetime import date

import numpy as np
import pandas as pd

from ...model.frames import Inputs, Results, records, result
from ...model.methodology import ALL_FIRMS, Beta, Frequency, Methodology
from .beta_windows import Window, batch_of
from .betas import BetaWorking, estimate_betas
from .regression import fit_running_sums
from .sample import market_estimate, sample_betas, sample_means

RECENT_YEARS = 5  # Table H19 sets the windows that end from 2005 to 2010 apart


def window_betas(results: Results) -> pd.DataFrame:
    """Each firm's betas, with years_before: in the latest window, and in each earlier one that counts."""
    latest, earlier = results["comparator_betas"].assign(years_before=0), results.get("period_comparator_betas")
    return latest if earlier is None or earlier.empty else pd.concat([latest, earlier], ignore_index=True)


def counted_betas(results: Results, settings: Beta) -> pd.DataFrame:
    """The same, only in the windows that the estimated basis counts."""
    betas = window_betas(results)
    return betas[np.isin(betas["years_before"].to_numpy(int), settings.estimate_years_before)]


def window_samples(results: Results) -> pd.DataFrame:
    """The sample in each of the windows of `window_betas`."""
    latest, earlier = results["sample_betas"].assign(years_before=0), results.get("period_comparator_betas")
    if earlier is None or earlier.empty:
        return latest
    return pd.concat([latest, sample_means(earlier, "years_before")], ignore_index=True)


def estimated_markets(results: Results, settings: Beta) -> pd.DataFrame:
    """The asset beta, deviation and leverage of the estimated basis, at each date that has them."""
    samples = window_samples(results)
    if settings.sectors:  # a sample with no firm from any of them says nothing about this service
        is_served = samples["sector"].isin(settings.sectors) & samples["frequency"].isin(settings.estimate_from)
        is_served &= samples["years_before"].isin(settings.estimate_years_before)
        samples = samples[samples["as_at"].isin(samples.loc[is_served, "as_at"])]
    return market_estimate(samples, settings.estimate_from, settings.estimate_years_before)


def compared_frequencies(settings: Beta) -> list[Frequency]:
    return [f for f in settings.all_frequencies if f != "daily" or f in settings.estimate_from]


def _as_periods(samples: pd.DataFrame, settings: Beta) -> pd.DataFrame:
    samples = samples[samples["frequency"].isin(compared_frequencies(settings))]
    last_days = [Window(*row).last_day for row in records(samples[["as_at", "years_before"]])]
    is_counted = samples["years_before"].isin(settings.estimate_years_before)
    is_in_estimate = is_counted & samples["frequency"].isin(settings.estimate_from) & (settings.sample == ALL_FIRMS)
    return result("period_betas", samples.assign(last_date=last_days, is_in_estimate=is_in_estimate))


def counted_periods(results: Results, settings: Beta) -> pd.DataFrame:
    """What a backfill stores as period_betas: nothing, unless sample_betas alone would not explain its WACC."""
    if not any(settings.estimate_years_before):
        return result("period_betas", [])
    periods = _as_periods(window_samples(results), settings)
    return periods[periods["is_in_estimate"]].reset_index(drop=True)


def compared_windows(
    inputs: Inputs, methodology: Methodology, as_at: date, sheets: pd.DataFrame, levering: pd.DataFrame
) -> BetaWorking | None:
    """The betas in all of one date's earlier windows, which share one pass of running sums. None if there are none."""
    settings = methodology.beta
    earlier = [Window(as_at, years) for years in shown_years_before(settings) if years]
    if not earlier:
        return None
    batch = batch_of(inputs, methodology, earlier, compared_frequencies(settings))
    return estimate_betas(batch, sheets, levering, fit_running_sums)


def shown_years_before(settings: Beta) -> list[int]:
    return sorted({*settings.compare_years_before, *settings.estimate_years_before})


def shown_periods(results: Results, compared: BetaWorking | None, settings: Beta) -> pd.DataFrame:
    """One date's period_betas."""
    samples = [results["sample_betas"].assign(years_before=0)] if 0 in shown_years_before(settings) else []
    if compared:
        samples.append(compared.batch.restored(sample_betas(compared.betas)))
    return _as_periods(pd.concat(samples, ignore_index=True), settings)


def period_summary(periods: pd.DataFrame, settings: Beta) -> pd.DataFrame:
    """One date's mean, lowest and highest asset beta over `all` the compared windows, and the `recent` (Table H19)."""
    compared = periods[periods["years_before"].isin(settings.compare_years_before)]
    recent = compared[compared["years_before"] <= RECENT_YEARS]
    both = pd.concat([compared.assign(periods="all"), recent.assign(periods="recent")])
    betas = both.groupby(["periods", "sector", "frequency"])["asset_beta"]
    return betas.agg(n_windows="size", asset_beta="mean", lowest="min", highest="max").reset_index()


def long_run_beta(periods: pd.DataFrame, settings: Beta) -> float | None:
    """The whole sample's mean over all compared windows, with equal weight on each frequency (IM H8.63)."""
    means = {
        row.frequency: row.asset_beta
        for row in records(period_summary(periods, settings))
        if (row.periods, row.sector) == ("all", "all")
    }
    wanted = set(settings.estimate_from)
    return sum(means[f] for f in sorted(wanted)) / len(wanted) if wanted <= means.keys() else None
