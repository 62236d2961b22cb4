"""Which figures differ between two sets of results."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from .frames import RESULTS, TABLES, Results, days, floats

TOLERANCE = 1e-9
FIGURES = [name for name in RESULTS if name != "findings"]
PROSE = ("reason", "note")  # may be reworded without any figure changing
COLUMNS = ["as_at", "view", "subject", "figure", "before", "after"]


def differences(old: Results, new: Results, dates: Sequence[date], also: Iterable[str] = ()) -> pd.DataFrame:
    """A row for each value that differs on those dates, in the tables that both have. Absent is None."""
    rows = []
    for view in (view for view in (*FIGURES, *also) if dates and view in old and view in new):
        key = TABLES[view].key_columns
        before, after = (frame[np.isin(days(frame["as_at"]), days(dates))] for frame in (old[view], new[view]))
        types = dict.fromkeys(key[1:], object) | {"as_at": "datetime64[s]"}
        both = (
            _plain_dates(before)
            .astype(types)
            .merge(_plain_dates(after).astype(types), "outer", on=key, suffixes=("", "_new"))
        )
        for figure in (name for name in TABLES[view].values.split() if name not in PROSE and name in before):
            changed = both.loc[_differs(both[figure], both[f"{figure}_new"]), [*key, figure, f"{figure}_new"]]
            for as_at, *labels, was, now in changed.astype(object).where(changed.notna(), None).to_numpy().tolist():
                rows.append((as_at, view, " ".join(map(_label, key[1:], labels)), figure, was, now))
    return pd.DataFrame(rows, columns=COLUMNS, dtype=object).astype({"as_at": "datetime64[s]"})


def working_differences(old: Results, new: Results) -> list[str]:
    """The same for workings, whose rows are compared in order."""
    faults = []
    for name, after in new.items():
        before = old[name]
        if len(before) != len(after):
            faults.append(f"the working {name} has {len(before)} rows, and recomputes with {len(after)}")
            continue
        before, after = (_plain_dates(frame.reset_index(drop=True)) for frame in (before, after))
        faults += [
            f"the working {name} differs in {c}" for c in before if c in after and _differs(before[c], after[c]).any()
        ]
    return faults


def _plain_dates(frame: pd.DataFrame) -> pd.DataFrame:
    """Dates, but for as_at, as text, since they come as several types."""
    names = [str(c) for c in frame if str(c).endswith(("date", "_start", "_end", "_as_at"))]
    return frame.assign(**{name: days(frame[name].astype("datetime64[s]")).astype(str) for name in names})


def _differs(before: pd.Series, after: pd.Series) -> Any:
    before, after = before.infer_objects(), after.infer_objects()
    if before.dtype.kind in "fiu" and after.dtype.kind in "fiu":
        return ~np.isclose(floats(before), floats(after), rtol=1e-12, atol=TOLERANCE, equal_nan=True)
    return np.asarray((before.astype(object) != after.astype(object)) & (before.notna() | after.notna()))


def _label(column: str, value: Any) -> str:
    return {"term_years": "{:g}y", "percentile": "p{:g}"}.get(column, "{}").format(value)
