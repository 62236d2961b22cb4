"""What the opinions on comparators share: the firms in each window, and what a change to some of them is worth.

A frame of *comparisons* has a row for each window's `end` and `symbol`, with `value`, `other_value` and `is_odd`. It
may have what the other value implies (`other_equity_beta`, `equity_beta_change`, `other_asset_beta` or
`other_leverage_pct`), and facts for the text of a finding.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...model.frames import days, floats, records, repeated
from ...model.methodology import ALL_FIRMS
from ..audit.wacc_effects import WaccEffects, Worth
from ..equity.betas import BetaWorking
from ..equity.levering import delever
from ..equity.named_samples import within
from ..equity.period_betas import window_betas
from .opinion import Opinion

Given = Iterator[Opinion | pd.DataFrame]
KEY = ["end", "symbol"]
VIEW_COLUMNS = ("as_at", "parameter", "subject", "opinion", "value", "other_value", "wacc_effect_bp", "is_odd")
FAR_SCATTERS = 4
FEW_FIRMS = 8  # too few to show their scatter well


def firm_means(betas: pd.DataFrame, frequencies: Sequence[str]) -> pd.DataFrame:
    """Each firm that is in the sample at a window's `end`, with its means over the frequencies."""
    used = betas[betas["asset_beta"].notna() & betas["frequency"].isin(frequencies)].rename(columns={"as_at": "end"})
    return used.groupby([*KEY, "sector"])[["asset_beta", "equity_beta", "leverage_pct"]].mean().reset_index()


def is_far(gaps: Any, ends: Any, least: float) -> Any:
    """Which gaps are over `least`, and far outside the scatter of all those in the same window."""
    sizes = pd.Series(np.abs(floats(gaps)))
    windows = sizes.groupby(np.asarray(ends))
    limits = FAR_SCATTERS * 1.4826 * floats(windows.transform("median"))
    most = np.where(floats(windows.transform("count")) < FEW_FIRMS, 1.5 * least, np.inf)
    return floats(sizes) > np.clip(limits, least, most)


def comparisons(parts: Sequence[Mapping[str, Any]]) -> pd.DataFrame:
    """One frame from several parts. Each has an array of window ends, and arrays or single values to go with it."""
    if not parts:
        return pd.DataFrame()
    lengths = [len(part["end"]) for part in parts]
    columns: dict[str, Any] = {}
    for name, example in parts[0].items():
        values = [part[name] for part in parts]
        columns[name] = np.concatenate(values) if np.ndim(example) else pd.Series(values).array.repeat(lengths)
    return pd.DataFrame(columns | {"end": columns["end"].astype("datetime64[s]")})


def _in_used_samples(effects: WaccEffects, working: BetaWorking) -> pd.DataFrame:
    """The window's betas of the firms that feed some service's estimated WACC."""
    if ALL_FIRMS in (samples := effects.methodology.used_samples):
        return working.betas
    betas = window_betas(within(effects.calculation.figures, *samples))
    return working.batch.at_ends(betas[betas["years_before"] == working.batch.years_before])


class FirmWindows:
    """The firms in one batch of windows that the estimated basis counts."""

    def __init__(self, effects: WaccEffects, working: BetaWorking) -> None:
        self.effects, self.working, self.settings = effects, working, effects.methodology.beta
        firms = firm_means(_in_used_samples(effects, working), self.settings.estimate_from)
        levering = working.batch.at_ends(effects.calculation.levering).rename(columns={"as_at": "end"})
        self.firms = firms.merge(levering[["end", "debt_beta", "k"]], on="end")
        self.samples = firms.groupby("end")["asset_beta"].agg(["size", "mean", "var"])
        self.as_ats = [working.batch.windows[end].as_at for end in days(self.samples.index).tolist()]
        slopes = floats([effects.sample_slopes_bp(as_at) for as_at in self.as_ats]).reshape(-1, 3)
        self.slopes = slopes / len(self.settings.estimate_years_before)
        self._shared: dict[Any, list[Any]] = {}

    def shared(self, work: Callable[["FirmWindows"], Iterable[Any]]) -> list[Any]:
        """What `work` yields for these windows, worked out once for the opinions that need it."""
        if work not in self._shared:
            self._shared[work] = list(work(self))
        return self._shared[work]

    def opinions(self, rows: pd.DataFrame, parameter: str, opinion: str, check_name: str) -> Given:
        """Price some comparisons. Those with the same `subject`, by default the symbol, are one and priced together."""
        if rows.empty:
            return
        is_known = ~np.isnan(floats(rows["value"])) & ~np.isnan(floats(rows["other_value"]))
        if not is_known.any():
            return
        own = [name for name in rows.columns if name in KEY or name not in self.firms]
        rows = self._with_changes(rows.loc[is_known, own].merge(self.firms, on=KEY))
        if "subject" in rows:
            summed = dict.fromkeys(("beta_change", "square_change", "leverage_change"), "sum")
            how = dict.fromkeys(rows.columns.drop(["end", "subject"]), "first") | summed
            rows = rows.sort_values("is_odd", ascending=False, kind="stable")  # so an odd one speaks for its subject
            rows = rows.groupby(["end", "subject"]).agg(how).reset_index()
        else:
            rows = rows.assign(subject=rows["symbol"])
        at = self.samples.index.get_indexer(pd.Index(rows["end"]))
        years = self.working.batch.years_before
        rows = rows.assign(
            as_at=days(self.as_ats).astype("datetime64[s]")[at],
            parameter=repeated(parameter, len(rows)),
            opinion=repeated(f"{opinion}, in the window {years} years before" if years else opinion, len(rows)),
            wacc_effect_bp=np.where(rows.get("is_priced", True), self._effects_bp(rows, at), np.nan),
        )
        is_odd = rows["is_odd"].to_numpy(bool)
        yield rows.loc[~is_odd, list(VIEW_COLUMNS)]
        for row in records(rows[is_odd]) if is_odd.any() else ():
            window = f"In the window to {self.working.batch.windows[row.end].last_day}: " if years else ""
            facts = {name: fact for name, fact in row._asdict().items() if name not in ("value", "subject")}
            yield Opinion(
                *(row.as_at, parameter, row.subject, row.opinion, row.value, row.other_value, True),
                Worth("estimated_wacc", row.wacc_effect_bp),
                check_name,
                facts | {"window": window},
                cause="sample"
                if row.subject != row.symbol and parameter == "asset_beta"
                else None,  # an index moves it
            )

    def _with_changes(self, rows: pd.DataFrame) -> pd.DataFrame:
        """With the change in each firm's asset beta, in its square, and in its leverage."""
        asset_beta, equity_beta, leverage_pct, debt_beta, k = (
            floats(rows[name]) for name in ("asset_beta", "equity_beta", "leverage_pct", "debt_beta", "k")
        )
        other_beta = floats(rows.get("other_equity_beta", equity_beta + floats(rows.get("equity_beta_change", 0))))
        other_leverage_pct = floats(rows.get("other_leverage_pct", leverage_pct))
        with np.errstate(all="ignore"):
            before = delever(equity_beta, leverage_pct / 100, debt_beta, k)
            change = delever(other_beta, other_leverage_pct / 100, debt_beta, k) - before
        if "other_asset_beta" in rows:
            change = floats(rows["other_asset_beta"]) - asset_beta
        square_change = change * (2 * asset_beta + change)
        return rows.assign(
            beta_change=change, square_change=square_change, leverage_change=other_leverage_pct - leverage_pct
        )

    def _effects_bp(self, rows: pd.DataFrame, at: Any) -> Any:
        """From the changes in the sample's mean beta, its deviation and its mean leverage."""
        n, mean, variance = floats(self.samples)[at].T
        mean_change = floats(rows["beta_change"]) / n
        with np.errstate(divide="ignore", invalid="ignore"):
            other_variance = variance + (floats(rows["square_change"]) - n * mean_change * (2 * mean + mean_change)) / (
                n - 1
            )
        sd_change = np.sqrt(other_variance.clip(0)) - np.sqrt(variance)
        changes = np.column_stack([mean_change, sd_change, floats(rows["leverage_change"]) / n])
        return (changes * self.slopes[at]).sum(axis=1)


def in_each_window(*kinds: Callable[[FirmWindows], Given]) -> Callable[[WaccEffects], Given]:
    """Some kinds of opinion, each given for every window that the estimated basis counts."""

    def opinions(effects: WaccEffects) -> Given:
        counted = effects.methodology.beta.estimate_years_before
        workings = [one for one in effects.calculation.betas if one.batch.years_before in counted and len(one.betas)]
        windows = [FirmWindows(effects, working) for working in workings]
        for kind in kinds:
            for one in windows:
                if len(one.firms):
                    yield from kind(one)

    return opinions


def shared_subjects(rows: pd.DataFrame, shared: Any) -> pd.DataFrame:
    """Where most of the firms that share something are odd, that thing is their `subject`. It is one cause."""
    if rows.empty:
        return rows
    rows = rows.assign(shared=shared)
    fellows = rows.groupby(["end", "shared"])["is_odd"]
    is_shared = rows["is_odd"] & (fellows.transform("sum") > 1) & (fellows.transform("mean") > 0.5)
    return rows.assign(subject=rows["shared"].where(is_shared, rows["symbol"])) if is_shared.any() else rows
