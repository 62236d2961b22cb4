"""The shape of every layout: it is offered a sheet or a JSON reply, and gives tidy rows or passes."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...model.errors import RegwaccError
from ...model.frames import Days, Floats
from ...model.kinds import DAILY_KINDS, KINDS, PLAIN_KINDS, Kind
from ..cells.grid import Grid, place
from ..options import ReadOptions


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


@dataclass(frozen=True)
class Offer:
    """A sheet, or a JSON document, with all that is known about it."""

    name: str
    content: Any  # a Grid, or the parsed JSON
    options: ReadOptions
    kinds: Sequence[Kind] = PLAIN_KINDS  # those that are wanted
    known: "Known | None" = None
    notes: list[str] = field(default_factory=list)

    @property
    def wants_series(self) -> bool:
        return any(kind.name in DAILY_KINDS for kind in self.kinds)

    @property
    def series_grid(self) -> Grid | None:
        """For a layout of yields or prices: the sheet, if it is one and those are wanted."""
        return self.content if isinstance(self.content, Grid) and self.wants_series else None


# Gives None for what is not in its layout, and raises RegwaccError for what is but cannot be read.
Layout = Callable[[Offer], Sheet | None]


class Series(NamedTuple):
    """One column of a wide sheet."""

    kind: str
    labels: dict[str, Any]  # such as its bond_id
    measure: str
    header: str
    row_numbers: Any
    days: Days
    values: Floats
    extras: Mapping[str, Floats] = {}  # a share's volume, bid and ask on those days


def stack(series: list[Series], label: str, is_published: bool = False) -> list[Part]:
    """Columns of a wide sheet as one long part for each kind."""
    frames: dict[str, list[pd.DataFrame]] = {}
    for one in series:
        kept = np.isfinite(one.values)
        columns = {"date": one.days[kept], one.measure: one.values[kept], "source_row": one.row_numbers[kept]}
        columns |= {name: values[kept] for name, values in one.extras.items()}
        frames.setdefault(one.kind, []).append(pd.DataFrame(columns | one.labels | {"source_column": one.header}))
    return [
        Part(KINDS[kind], pd.concat(parts, ignore_index=True), label, is_published=is_published)
        for kind, parts in frames.items()
    ]


class Known(NamedTuple):
    """Names already loaded, which tell a plain sheet of yields from one of prices."""

    bond_ids: Collection[str] = ()
    symbols: Collection[str] = ()
    is_complete: bool = True  # False while files that came with this one are still to be read
    currencies: Mapping[str, str] = {}  # of the bonds


class Choice(NamedTuple):
    """One way to settle a doubt."""

    meaning: str
    options: ReadOptions  # the whole declaration, with its kind
    is_sure: bool = False


class Unclear(RegwaccError):
    """A table that no layout takes as it stands. With no `choices`, it is scored against every kind."""

    def __init__(self, cause: str, grid: Grid, choices: Sequence[Choice] = ()) -> None:
        super().__init__(cause)
        self.grid, self.choices = grid, choices


class NearMiss(Unclear):
    """Headings that are those of a kind, less a column."""


def currency_parts(by_symbol: dict[str, str], label: str, row: int) -> list[Part]:
    """What a file says its prices are in."""
    frame = pd.DataFrame({"symbol": list(by_symbol), "currency": list(by_symbol.values()), "source_row": row})
    return [Part(KINDS["price_currencies"], frame, label)] if by_symbol else []
