"""What every calculator shares: a table in, checked by its columns' names; a table and notes out."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from ...model.errors import OptionError, RegwaccError
from ...model.kinds import MARKET_HISTORY, Kind
from ...sources.formats.pages import check_whole
from ...sources.layouts.shape import Part
from ...sources.options import ReadOptions
from ...sources.read import read
from ..inputs.loading import incoming_file, incoming_frame
from .doubts import unusual_columns

Table = Path | pd.DataFrame


class Calculation(NamedTuple):
    table: pd.DataFrame
    notes: list[str]


class Limit(NamedTuple):
    names: str
    low: float
    high: float
    cure: str


# A column means the same in every calculator's file.
COLUMN_LIMITS = [
    Limit("principal tenor_years total_life_years", 1e-12, math.inf, "must be above zero. Correct it."),
    Limit(
        "opening_assets depreciation tax_depreciation opex opex_benchmark opex_actual written_down_value"
        " replacement_cost",
        0,
        math.inf,
        "is negative. Give it as a positive amount.",
    ),
    Limit("years_out remaining_life_years", 0, 200, "is not a number of years from 0 to 200. Correct it."),
    Limit("capex_months_before_end cash_flow_months_before_end", 0, 12, "is not from 0 to 12 months. Correct it."),
    Limit("wacc_pct real_wacc_pct", 0, math.inf, "is negative. Give the WACC in per cent."),
    Limit("inflation_pct", -50, math.inf, "is too low for inflation in per cent. Correct it."),
]
# An option may also be 0, which no unit can change. Each limit's cure has an example.
OPTION_LIMITS = [
    Limit("wacc compare_wacc cost_of_debt", 0.25, 40, "in per cent, such as 7.37"),
    Limit("tax leverage", 1, 99, "in per cent, such as 28"),
    Limit("gamma", 0, 1, "as a fraction, such as 0.5"),
]


def read_table(path: Table, kinds: Sequence[Kind], options: ReadOptions) -> tuple[Part, list[str]]:
    """The one table of those kinds, in order, with the reader's notes."""
    if isinstance(path, Path) and not path.is_file():
        raise RegwaccError(f"{path} is not a file. Give one with the columns {', '.join(kinds[0].columns)}.")
    file = incoming_file(path, options) if isinstance(path, Path) else incoming_frame(path, options, "DataFrame")
    check_whole(data := file.data(), file.name)
    reading = read(data, file.name, options, kinds=kinds)
    if len(found := [kind for kind in kinds if kind.name in reading.tables]) != 1:
        raise RegwaccError(f"{file.name} must hold one table with values. Fill it in, or choose a sheet with --sheet.")
    [kind], frame = found, reading.tables[found[0].name]
    frame = frame.sort_values(kind.key[0] if kind.key[0] in ("year", "date") else "source_row", ignore_index=True)
    part = Part(kind, frame, file.name)
    for names, low, high, cure in COLUMN_LIMITS:
        for name in (name for name in names.split() if name in frame):
            part.refuse_any((frame[name] < low) | (frame[name] > high), name, f"{{}} {cure}")
    if "year" in frame and kind != MARKET_HISTORY:  # the others roll each year into the next
        part.refuse_any(
            frame["year"].diff().fillna(1) != 1, "year", "{} does not follow the year before. Give every year."
        )
    if "opening_assets" in frame:
        part.refuse_any(
            frame["opening_assets"].iloc[:1].isna(), "opening_assets", "the first year needs it. Fill it in."
        )
    is_forecast = "year" in frame and kind != MARKET_HISTORY  # history has every extreme
    return part, [*reading.notes, *(unusual_columns(frame) if is_forecast else ())]


def check_opening_assets(part: Part, rolled: pd.Series, rule: str) -> None:
    """Later years' opening assets are worked out, so any that the file gives must agree."""
    given = part.frame["opening_assets"]
    problem = f"{{}} is not last year's assets plus {rule}, less depreciation. Correct them, or leave it blank."
    part.refuse_any((given - rolled).abs() > 0.001 * rolled.abs() + 1e-9, "opening_assets", problem)


def check_options(**given: float | None) -> None:
    for names, low, high, cure in OPTION_LIMITS:
        for name in names.split():
            if (value := given.get(name)) and not low <= value <= high:
                raise OptionError(f"--{name.replace('_', '-')} is {value:g}. Give it {cure}.")


def check_counts(least: int, most: int, **given: int) -> None:
    for name, value in given.items():
        if value not in range(least, most + 1):
            raise OptionError(f"--{name.replace('_', '-')} is {value}. Give a whole number from {least} to {most}.")
