"""Beta windows, by how many years before the as-at date they end.

An earlier window is estimated as if its end were the as-at date, but under the true date's judgements and levering.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

import pandas as pd

from ...model.frames import Inputs, conform, days
from ...model.methodology import Beta, Frequency, Methodology
from ...model.periods import ONE_DAY, add_years


class Window(NamedTuple):
    as_at: date
    years_before: int

    @property
    def end(self) -> date:
        """The day after its last."""
        return add_years(self.as_at, -self.years_before)

    @property
    def last_day(self) -> date:
        return self.end - ONE_DAY

    def first_day(self, settings: Beta) -> date:
        return add_years(self.end, -settings.window_years)


@dataclass(frozen=True)
class WindowBatch:
    """Windows that are estimated in one pass. Until `restored`, frames and findings are dated by their ends."""

    inputs: Inputs
    methodology: Methodology
    windows: dict[date, Window]

    @property
    def ends(self) -> list[date]:
        return sorted(self.windows)

    @property
    def years_before(self) -> int:
        """Of its first window."""
        return next(iter(self.windows.values())).years_before

    def stand_in_limits(self) -> dict[date, date]:
        """For each window in which another balance sheet may stand in, the date that it must precede."""
        is_allowed = self.methodology.beta.use_nearest_balance_sheet
        return {end: one.as_at for end, one in self.windows.items() if is_allowed and one.years_before}

    def at_ends(self, frame: pd.DataFrame) -> pd.DataFrame:
        """The rows of each window's as-at date, dated by its end."""
        rows = frame.merge(_labels(self.windows)[["as_at", "end"]], on="as_at")
        return rows.assign(as_at=rows["end"])[list(frame.columns)]

    def restored(self, frame: pd.DataFrame) -> pd.DataFrame:
        """With the true as_at, and years_before."""
        labels = _labels(self.windows).set_index("end").reindex(frame["as_at"])
        return frame.assign(as_at=labels["as_at"].to_numpy(), years_before=labels["years_before"].to_numpy(int))


def _labels(windows: dict[date, Window]) -> pd.DataFrame:
    as_ats, years = zip(*windows.values(), strict=True)
    dates = {"end": days(list(windows)).astype("datetime64[s]"), "as_at": days(as_ats).astype("datetime64[s]")}
    return pd.DataFrame(dates | {"years_before": years})


def _judged_at_ends(judgements: pd.DataFrame, windows: dict[date, Window]) -> pd.DataFrame:
    """Those for every date; then, widest first, those that cover each window's as-at date, dated by its end alone."""
    judgements = conform("judgements", judgements)
    rows = judgements.merge(_labels(windows)[["as_at", "end"]].rename(columns={"as_at": "day"}), how="cross")
    last = rows["last_as_at"].fillna(rows["as_at"])
    rows = rows.assign(width=last - rows["as_at"])[rows["day"].between(rows["as_at"], last)]
    rows = rows.sort_values("width", ascending=False, kind="stable")
    dated = conform("judgements", rows.assign(as_at=rows["end"], last_as_at=None)[list(judgements.columns)])
    return pd.concat([judgements[judgements["as_at"].isna()], dated], ignore_index=True)


def batch_of(
    inputs: Inputs, methodology: Methodology, windows: Iterable[Window], frequencies: Sequence[Frequency]
) -> WindowBatch:
    """No two of the windows may end on the same day."""
    by_end = {window.end: window for window in windows}
    judgements = _judged_at_ends(inputs.judgements, by_end)
    beta = methodology.beta.model_copy(update={"frequencies": list(frequencies)})
    return WindowBatch(inputs.judged_by(judgements), methodology.model_copy(update={"beta": beta}), by_end)


def batches(inputs: Inputs, methodology: Methodology, dates: Sequence[date]) -> Iterator[WindowBatch]:
    """The latest window, which is always estimated; then each earlier one that the estimated basis counts."""
    yield WindowBatch(inputs, methodology, {as_at: Window(as_at, 0) for as_at in dates})
    for years in filter(None, methodology.beta.estimate_years_before):
        # 28 and 29 February can go back to the same day.
        for is_leap_day in (False, True):
            if windows := [Window(day, years) for day in dates if ((day.month, day.day) == (2, 29)) == is_leap_day]:
                yield batch_of(inputs, methodology, windows, [])


def labelled(working: pd.DataFrame, **defaults: Any) -> pd.DataFrame:
    """A working with years_before and any other label that an older determination lacks."""
    return working.assign(**{k: v for k, v in ({"years_before": 0} | defaults).items() if k not in working})
