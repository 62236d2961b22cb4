"""Which figures differ between two sets of results."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...model.frames import Results, days, floats
from ...model.tables import FIGURES, REGISTRY, VERIFIED_KEYS
from ..debt.fitted_curve import COEFFICIENTS, SHIFTS
from ..equity.beta_windows import labelled

TOLERANCE = 1e-9
PROSE = ("reason", "note")  # may be reworded without any figure changing
CHOICES = ("bound", "is_in_standard_error", "is_price_path", "unconfirmed")  # about figures; earlier results lack them
# Quite different coefficients can draw the same curve, so another machine's last digits may choose others.
UNSTABLE = (*COEFFICIENTS, *SHIFTS, "decay_years", "second_decay_years")
LATEST_WINDOW = ("years_before", 0)  # the only one in the workings of earlier versions
COLUMNS = ["as_at", "view", "subject", "figure", "before", "after"]


class Difference(NamedTuple):
    """One value that differs between two versions of a table."""

    view: str
    key: dict[str, Any]
    figure: str  # or "row" for one that is gone, and "new_row" for one that was not there
    before: Any
    after: Any

    @property
    def name(self) -> str:
        return f"{self.view}.{self.figure}"

    @property
    def term_years(self) -> float | None:
        return self.key.get("term_years")

    @property
    def subject(self) -> str:
        formats = {"term_years": "{:g}y", "percentile": "p{:g}", "years_before": "{:g}y earlier"}
        formats |= {"year_as_at": "(year as at {})", "year_end": "(year to {})"}
        shown = {name: value for name, value in self.key.items() if name != "as_at" and (name, value) != LATEST_WINDOW}
        return " ".join(formats.get(name, "{}").format(value) for name, value in shown.items())


def table_differences(
    view: str, key: list[str], old: pd.DataFrame, new: pd.DataFrame, is_by_row: bool = True
) -> Iterator[Difference]:
    """The differences between two versions of a table, in the columns that both have.

    A row that one lacks is one difference, or one for each of its values.
    """
    if "years_before" in key:
        old, new = labelled(old), labelled(new)
    figures = [name for name in old if name in new and name not in (*key, *PROSE, *UNSTABLE, "is_stale")]
    if len(old) == len(new) and (old.empty or all(_is_same(old, new, name, name in key) for name in (*key, *figures))):
        return  # as most tables are, and then their rows need not be matched up
    before, after = (
        _plain_dates(frame.reindex(columns=[*key, *figures])).astype(dict.fromkeys(key, object)) for frame in (old, new)
    )
    both = before.merge(after, "outer", on=key, suffixes=("", "_new"), indicator="side")
    if is_by_row:
        for *labels, side in both.loc[both["side"] != "both", [*key, "side"]].to_numpy().tolist():
            change = ("row", "present", None) if side == "left_only" else ("new_row", None, "present")
            yield Difference(view, dict(zip(key, labels, strict=True)), *change)
        both = both[both["side"] == "both"]
    for figure in figures:
        if (differs := _differs(both[figure], both[f"{figure}_new"])).any():
            changed = both.loc[differs, [*key, figure, f"{figure}_new"]]
            for *labels, was, now in changed.astype(object).where(changed.notna(), None).to_numpy().tolist():
                yield Difference(view, dict(zip(key, labels, strict=True)), str(figure), was, now)


def differences(old: Results, new: Results, dates: Sequence[date], also: Iterable[str] = ()) -> pd.DataFrame:
    """A row for each value that differs on those dates, in the tables that both have. Absent is None."""
    rows = []
    for view in (view for view in (*FIGURES, *also) if dates and view in old and view in new):
        columns = [name for name in REGISTRY[view].columns if name not in CHOICES]
        before, after = (
            frame[np.isin(days(frame["as_at"]), days(dates))].filter(columns) for frame in (old[view], new[view])
        )
        for one in table_differences(view, REGISTRY[view].key_columns, before, after, is_by_row=False):
            rows.append((one.key["as_at"], view, one.subject, one.figure, one.before, one.after))
    return pd.DataFrame(rows, columns=COLUMNS, dtype=object).astype({"as_at": "datetime64[s]"})


def every_difference(old: Results, new: Results) -> list[Difference]:
    """Every difference between two sets of one date's tables, apart from commentary and tables that one lacks."""
    return [
        one
        for name, key in VERIFIED_KEYS.items()
        if name in old and name in new
        for one in table_differences(name, _key_in(old[name], key), old[name], new[name])
    ]


def _key_in(table: pd.DataFrame, key: list[str]) -> list[str]:
    """Daily premiums as 0.2.0 gave them have a bond's id only as `name`."""
    return ["name" if column == "bond_id" and column not in table else column for column in key]


def _is_same(old: pd.DataFrame, new: pd.DataFrame, name: Any, is_key: bool) -> bool:
    """Whether a column is the same in both tables, row for row. False if in any doubt."""
    if name not in old or name not in new:
        return False
    was, now = old[name], new[name]
    if was.dtype.kind == now.dtype.kind == "M":  # Parquet has no unit as coarse as seconds
        return np.array_equal(days(was), days(now), equal_nan=True)
    if was.dtype != now.dtype:
        return False
    if was.dtype == np.float64 and not is_key:
        return np.allclose(was.to_numpy(), now.to_numpy(), rtol=1e-12, atol=TOLERANCE, equal_nan=True)
    return was.array.equals(now.array)


def _plain_dates(frame: pd.DataFrame) -> pd.DataFrame:
    """Dates as text, since they come as several types."""
    names = [str(c) for c in frame if str(c).endswith(("date", "_start", "_end", "as_at"))]
    return frame.assign(**{name: days(frame[name].astype("datetime64[s]")).astype(str) for name in names})


def _differs(before: pd.Series, after: pd.Series) -> Any:
    before, after = before.infer_objects(), after.infer_objects()
    if before.dtype.kind in "fiu" and after.dtype.kind in "fiu":
        return ~np.isclose(floats(before), floats(after), rtol=1e-12, atol=TOLERANCE, equal_nan=True)
    was, now = (values.astype(object).where(values.notna(), None).to_numpy() for values in (before, after))
    return np.asarray(was != now)
