"""What a refresh or a backfill did."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

import pandas as pd

from ...model.frames import Results, records
from ...model.methodology import Methodology
from ...reports.text.formatting import fixed
from ...transforms.outlook.projection import OutlookRow
from ..inputs.loading import Loaded
from ..results.problems import Problem


def main_wacc_pct(waccs: pd.DataFrame, methodology: Methodology, as_at: date) -> float | None:
    rows = records(waccs[waccs["is_main"].astype(bool) & (waccs["as_at"] == pd.Timestamp(as_at))])
    return getattr(rows[0], f"{methodology.main_measure}_pct") if rows else None


class CaughtUp(NamedTuple):
    """An earlier date that a refresh ran as well."""

    as_at: date
    reason: str
    had_results: bool
    main_wacc_before_pct: float | None


class Estimated(NamedTuple):
    """What a person needs to see of one methodology's run."""

    methodology: Methodology
    dates: list[date]
    latest: Results  # every table, for the last date only
    waccs: pd.DataFrame
    finding_counts: pd.DataFrame
    moved: pd.DataFrame  # against the results that this run replaced
    is_rerun: bool
    tables: Results = {}  # for every date; without those by firm, if the run was too large to keep them
    caught_up: Sequence[CaughtUp] = ()

    @property
    def main_waccs(self) -> pd.DataFrame:
        return self.waccs[self.waccs["is_main"].astype(bool)]

    @property
    def dates_without_wacc(self) -> list[date]:
        """Leaving out the earlier dates that had none before, which have already failed a run."""
        known = {one.as_at for one in self.caught_up if one.had_results and one.main_wacc_before_pct is None}
        return sorted(set(self.dates) - known - {row.as_at for row in records(self.main_waccs[["as_at"]])})

    def main_wacc_pct(self, as_at: date) -> float | None:
        return main_wacc_pct(self.waccs, self.methodology, as_at)

    def change(self, one: CaughtUp) -> str:
        waccs = one.main_wacc_before_pct, self.main_wacc_pct(one.as_at)
        digits = 4 if fixed(waccs[0]) == fixed(waccs[1]) and fixed(waccs[0], 4) != fixed(waccs[1], 4) else 2
        before, after = ("none" if wacc is None else f"{fixed(wacc, digits)}%" for wacc in waccs)
        return f"main WACC still {after}" if before == after else f"main WACC from {before} to {after}"


@dataclass
class Outcome:
    loaded: list[Loaded] = field(default_factory=list)
    runs: list[Estimated] = field(default_factory=list)
    unread: list[Problem] = field(default_factory=list)  # the downloads and files that the run went without
    outlook: list[OutlookRow] = field(default_factory=list)

    @property
    def is_complete(self) -> bool:
        return not any(run.dates_without_wacc for run in self.runs)
