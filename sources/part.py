"""What a reader makes of a sheet: tidy rows of one kind that still know where they came from."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..transforms.errors import RegwaccError
from ..transforms.frames import Days, Floats
from ..transforms.kinds import KINDS, Kind
from .grid import place


@dataclass
class Part:
    kind: Kind
    frame: pd.DataFrame  # with `source_row`, and `source_column` if each series had a column
    label: str  # the file and sheet
    headers: dict[str, str] = field(default_factory=dict)
    is_published: bool = False  # the publisher states the units, so they are not second-guessed

    def where(self, position: Any, column: str) -> str:
        row = self.frame.iloc[int(position)]
        return place(self.label, int(row["source_row"]), row.get("source_column") or self.headers.get(column, column))

    def refuse_any(self, is_wrong: Any, column: str, problem: str) -> None:
        """Stop at the first wrong row. In `problem`, {} stands for its value."""
        if len(wrong := np.flatnonzero(is_wrong)):
            value = self.frame[column].iloc[wrong[0]]
            shown = f"{value:g}" if isinstance(value, float) else f'"{str(value).removesuffix(" 00:00:00")}"'
            raise RegwaccError(f"{self.where(wrong[0], column)}: {problem.replace('{}', shown)}")


class Sheet(NamedTuple):
    """A recognised sheet: the name of its layout, and its rows."""

    layout: str
    parts: list[Part]


class Series(NamedTuple):
    """One column of a wide sheet."""

    kind: str
    labels: dict[str, Any]  # such as its bond_id
    measure: str
    header: str
    row_numbers: Any
    days: Days
    values: Floats


def stack(series: list[Series], label: str, is_published: bool = False) -> list[Part]:
    """Columns of a wide sheet as one long part for each kind."""
    frames: dict[str, list[pd.DataFrame]] = {}
    for one in series:
        kept = np.isfinite(one.values)
        columns = {"date": one.days[kept], one.measure: one.values[kept], "source_row": one.row_numbers[kept]}
        frames.setdefault(one.kind, []).append(pd.DataFrame(columns | one.labels | {"source_column": one.header}))
    return [
        Part(KINDS[kind], pd.concat(parts, ignore_index=True), label, is_published=is_published)
        for kind, parts in frames.items()
    ]
