"""Each firm beside the others, and the sample beside what the methodology prescribes."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...model.frames import listing, records
from ..audit.wacc_effects import WaccEffects, Worth
from ..equity.levering import delever
from ..equity.sample import SampleFigures
from .firm_windows import KEY, FirmWindows, Given, firm_means, is_far
from .opinion import Opinion

# No smaller gap is odd, however alike the firms are.
FAR_ASSET_BETA, FAR_LEVERAGE_PCT, FAR_VALUE_FACTOR = 0.2, 18, 20
FAR_FROM_PRESCRIBED = {"asset_beta": 0.15, "leverage_pct": 15}
FAR_STANDARD_ERRORS = 3


def beside_median(firms: pd.DataFrame, values: pd.Series, least: float) -> pd.DataFrame:
    """Comparisons of a value for each firm with the median in its window, where that has three firms or more."""
    by_window = values.groupby(firms["end"])
    medians = by_window.transform("median").where(by_window.transform("count") > 2)
    return firms[KEY].assign(value=values, other_value=medians, is_odd=is_far(values - medians, firms["end"], least))


def other_firms(windows: FirmWindows) -> Given:
    """Each firm's market value, leverage and asset beta. One from another sector is expected to differ."""
    firms, sectors = windows.firms, windows.settings.sectors
    firms = firms[firms["sector"].isin(sectors)] if sectors else firms
    leverages = beside_median(firms, firms["leverage_pct"], FAR_LEVERAGE_PCT)
    leverages["other_leverage_pct"] = leverages["other_value"]

    values = beside_median(firms, _log_market_values(windows, firms), np.log(FAR_VALUE_FACTOR))
    values[["value", "other_value"]] = np.exp(values[["value", "other_value"]])
    # A unit matters only if the net debt is in another.
    values["other_leverage_pct"] = leverages["other_value"].where(leverages["is_odd"], leverages["value"])
    yield from windows.opinions(values, "leverage_pct", "the other firms' market values", "market_value_outlier")
    yield from windows.opinions(leverages, "leverage_pct", "the other firms' leverage", "leverage_outlier")

    betas = beside_median(firms, firms["asset_beta"], FAR_ASSET_BETA)
    betas["other_asset_beta"] = betas["other_value"]
    yield from windows.opinions(betas, "asset_beta", "the other firms' asset betas", "beta_outlier")


def _log_market_values(windows: FirmWindows, firms: pd.DataFrame) -> pd.Series:
    """Of each firm's latest balance sheet before the window's end."""
    sheets = windows.effects.calculation.sheets
    sheets = sheets.loc[sheets["market_cap"] > 0, ["date", "symbol", "market_cap"]].sort_values("date")
    latest = pd.merge_asof(firms[KEY], sheets, left_on="end", right_on="date", by="symbol", allow_exact_matches=False)
    return pd.Series(np.log(latest["market_cap"].to_numpy(float)), firms.index)


def _counted_firms(effects: WaccEffects) -> pd.DataFrame:
    """Each firm's means over the windows and frequencies of the estimated basis. Here `end` is the as-at date."""
    return firm_means(effects.betas, effects.methodology.beta.estimate_from)


def other_sectors(effects: WaccEffects) -> Iterator[Opinion]:
    """The firms of each sector that the methodology does not serve, beside those of the sectors that it does."""
    sectors, samples = effects.methodology.beta.sectors, effects.calculation.samples
    if not sectors or effects.betas["sector"].isin(sectors).all():
        return
    for end, firms in _counted_firms(effects).groupby("end"):
        as_at, is_served = pd.Timestamp(str(end)).date(), firms["sector"].isin(sectors)
        if as_at not in samples:
            continue
        for sector, own in firms[~is_served].groupby("sector"):
            rest = firms[firms["sector"] != sector]
            effect_bp = effects.sample_effect_bp(as_at, _figures(firms), _figures(rest)) if len(rest) > 1 else None
            yield Opinion(
                *(as_at, "asset_beta", f"sector {sector}", "the sectors in beta.sectors"),
                *(_figures(own).asset_beta, _figures(firms[is_served]).asset_beta, True),
                Worth("estimated_wacc", effect_bp),
                "sector_not_served",
                {"symbols": listing(own["symbol"]), "sectors": listing(sectors)},
                is_always_warned=True,
            )


def _figures(firms: pd.DataFrame) -> SampleFigures:
    betas = firms["asset_beta"]
    return SampleFigures(len(firms), betas.mean(), betas.std(), firms["leverage_pct"].mean())


def prescribed_values(effects: WaccEffects) -> Iterator[Opinion]:
    """The sample's leverage and asset beta. A gap is odd only if the median firm has it too, so one firm cannot."""
    methodology, samples = effects.methodology, effects.calculation.samples
    if not samples:
        return
    service = methodology.services[methodology.main_service]
    columns = _counted_firms(effects).groupby("end")[list(FAR_FROM_PRESCRIBED)]
    medians, errors = (
        {row.end: row for row in records(one.reset_index())} for one in (columns.median(), columns.sem())
    )
    indices = listing(sorted(set(effects.calculation.inputs.comparators["index_symbol"])))
    for levering in (row for row in records(effects.calculation.levering) if row.as_at in samples):
        as_at, asset_beta = levering.as_at, service.asset_beta
        if asset_beta is None:
            asset_beta = delever(service.equity_beta, methodology.leverage_pct / 100, levering.debt_beta, levering.k)
        sample = SampleFigures(*(getattr(samples[as_at], name) for name in SampleFigures._fields))
        for name, check_name, other in (
            ("leverage_pct", "sample_leverage_far", methodology.leverage_pct),
            ("asset_beta", "sample_beta_far", asset_beta - service.used_uplift),
        ):
            value, limit = getattr(sample, name), FAR_STANDARD_ERRORS * getattr(errors[as_at], name)
            gap = min(abs(value - other), abs(getattr(medians[as_at], name) - other))
            yield Opinion(
                *(as_at, name, "sample", f"the prescribed {name}", value, other),
                gap > max(limit, FAR_FROM_PRESCRIBED[name]),
                Worth("estimated_wacc", effects.sample_effect_bp(as_at, sample, _with(sample, name, other))),
                check_name,
                {"indices": indices},
                is_always_warned=name == "leverage_pct",  # or the asset beta that it skews would take the blame
            )


def _with(sample: SampleFigures, name: str, value: float) -> SampleFigures:
    """The sample with one figure changed. Its equity betas are observed, so a new leverage moves its asset beta."""
    if name == "asset_beta":
        return sample._replace(asset_beta=value)
    return sample._replace(
        leverage_pct=value, asset_beta=sample.asset_beta * (100 - value) / (100 - sample.leverage_pct)
    )
