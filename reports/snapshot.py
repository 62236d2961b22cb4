"""Everything about one date under one methodology. Explanations, reports and determinations are made from it."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..model.frames import Results, records
from ..model.methodology import Methodology
from ..model.periods import reference_date
from ..transforms.wacc.attribution import Point
from .text.formatting import in_words


class Baseline(NamedTuple):
    """What a report is compared with."""

    as_at: date
    point: Point | None
    estimates: dict[str, float | None]  # of the two rates at the report's main term, by view
    note: str = ""
    debt_years: tuple[Any, ...] = ()  # of a trailing cost of debt, at that term
    is_determination: bool = False
    cautions: tuple[str, ...] = ()  # how it is unlike the report's own figure, in plain sentences


class Approval(NamedTuple):
    """A person's recorded approval of a determination. It is a record, and not authentication."""

    approved_by: str
    approved_at: datetime  # in UTC
    note: str | None
    checksum: str  # of the determination that was approved


@dataclass(frozen=True)
class Snapshot:
    as_at: date
    methodology: Methodology
    tables: Results
    made_at: datetime
    program_version: str
    manifest_position: int
    name: str | None = None  # of the determination, if it is frozen
    override_reason: str | None = None
    corrections: tuple[str, ...] = ()  # those that the program had when it was frozen
    checksum: str = ""  # of the determination's folder
    citations: dict[str, str] = field(default_factory=dict)  # by dotted key; an older determination has none
    # A report adds these three. They are never frozen.
    against: Baseline | None = None
    unfrozen_dates: tuple[date, ...] = ()  # in the history
    history_note: str = ""
    frozen_by: str | None = None  # an older determination does not say
    approvals: tuple[Approval, ...] = ()  # kept beside the frozen files, oldest first

    def __getitem__(self, table: str) -> pd.DataFrame:
        return self.tables[table]

    def rows(self, table: str, **equal: Any) -> list[Any]:
        """Empty if an older determination lacks the table."""
        return rows_where(self.tables[table], **equal) if table in self.tables else []

    def latest_year(self, table: str, **equal: Any) -> list[Any]:
        """The rows of a daily working that belong to the premium's latest year."""
        year_as_at = reference_date(self.as_at, self.methodology.debt_premium.year_ends)
        return self.rows(table, year_as_at=pd.Timestamp(year_as_at), **equal)

    @cached_property
    def twin_quotes(self) -> dict[tuple[str, date], list[Any]]:
        """The quotes of government bonds that count as one, under their joint name and the day."""
        twins = defaultdict(dict)
        for quote in self.rows("twin_quotes"):
            twins[quote.twins, quote.date][quote.name] = quote
        return {key: list(quotes.values()) for key, quotes in twins.items()}

    @property
    def is_simulated(self) -> bool:
        return bool(self["loads"]["is_simulated"].any())

    @property
    def stamp(self) -> str:
        return stamp_of(self.methodology, self.is_simulated)

    @property
    def heading(self) -> str:
        start = f"Determination {self.name}" if self.name else "Cost of capital"
        return f"{start} as at {in_words(self.as_at)}" + (" (simulated data)" if self.is_simulated else "")


def stamp_of(methodology: Methodology, is_simulated: bool) -> str:
    """What any page or chart must say, if it is seen alone."""
    marks = {"SIMULATED DATA": is_simulated, "UNCONFIRMED SETTINGS": methodology.unconfirmed}
    return ", ".join(mark for mark, applies in marks.items() if applies)


def rows_where(frame: pd.DataFrame, **equal: Any) -> list[Any]:
    if frame.empty or not equal:
        return records(frame)
    return records(
        frame[
            np.logical_and.reduce(
                [(frame[name] == value).to_numpy(bool, na_value=False) for name, value in equal.items()]
            )
        ]
    )
