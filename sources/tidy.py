"""From a file's parts to one clean table for each kind: complete rows, and one row for each key."""

import re
from pathlib import PurePath

import numpy as np
import pandas as pd

from ..transforms.errors import RegwaccError
from ..transforms.frames import conform
from ..transforms.kinds import Kind
from .meanings import apply_rules
from .options import ReadOptions
from .part import Part
from .traps import check_units, check_weekdays

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".json", ".parquet")


def symbol_from_name(name: str) -> str:
    """The file's name, less its extension and the "(1)" that a browser adds."""
    path = PurePath(name)
    stem = path.stem if path.suffix.lower() in SUFFIXES else path.name
    return re.sub(r" ?\(\d+\)$", "", stem).strip()


def tidy(part: Part, default_symbol: str, options: ReadOptions, notes: list[str]) -> Part:
    """The part with every column typed, empty observations dropped, and its kind's rules applied."""
    kind, frame = part.kind, part.frame
    if kind.name in ("prices", "company_facts"):
        if options.symbol and "symbol" in frame and frame["symbol"].nunique() > 1:
            raise RegwaccError(f"{part.label} holds several symbols, so --symbol cannot name it. Leave the option out.")
        if options.symbol or (kind.name == "prices" and "symbol" not in frame):
            frame = frame.assign(symbol=options.symbol or default_symbol)
    if options.is_adjusted and kind.name == "prices" and "adj_close" not in frame:
        frame = frame.rename(columns={"close": "adj_close"})
    frame = conform(kind, frame)
    if kind.measures and (is_empty := frame[list(kind.measures)].isna().all(axis=1)).any():
        notes.append(
            f"Rows with no value: {is_empty.sum()}, the first being row {frame['source_row'][is_empty].iloc[0]}."
        )
        frame = frame[~is_empty].reset_index(drop=True)
    part.frame = frame
    for column in (*kind.required, *(["symbol"] if kind.name == "prices" else [])):
        part.refuse_any(frame[column].isna(), column, f"the cell is blank, and {kind.name} needs it. Fill it in.")
    if len(frame):
        apply_rules(part)
        check_units(part, options)
        check_weekdays(part)
    return part


def one_row_per_key(kind: Kind, parts: list[Part], notes: list[str]) -> pd.DataFrame:
    """Merge rows that agree or complete each other. Two values for one key are refused."""
    frame = pd.concat([part.frame for part in parts], ignore_index=True)
    key, columns = list(kind.key), [*kind.columns, "source_row"]
    is_repeated = frame.duplicated(key, keep=False)
    if not is_repeated.any():
        return frame[columns]
    groups = frame[is_repeated].groupby(key, dropna=False, sort=False)
    for column in kind.values:
        first = groups[column].transform("first")
        values = frame.loc[is_repeated, column]
        if (differs := values.notna() & (values != first).fillna(False)).any():
            second = values.index[differs][0]
            same_key = groups.ngroup() == groups.ngroup()[second]
            raise _two_values(kind, parts, frame, column, values[same_key].dropna().index[0], second)
    merged = groups[[*kind.values, "source_row"]].first().reset_index()
    if "source_column" not in frame:
        notes.append(f"Rows that repeat another: {is_repeated.sum() - len(merged)}.")
    return conform(kind, pd.concat([frame[~is_repeated], merged], ignore_index=True))[columns]


def _two_values(
    kind: Kind, parts: list[Part], frame: pd.DataFrame, column: str, first: int, second: int
) -> RegwaccError:
    starts = np.cumsum([0, *(len(part.frame) for part in parts)])
    places = []
    for position in (first, second):
        number = int(np.searchsorted(starts, position, side="right")) - 1
        places.append(parts[number].where(position - starts[number], column))
    row = frame.iloc[first]
    key = ", ".join(
        str(row[c]).removesuffix(" 00:00:00") for c in kind.key if pd.notna(row[c]) and c != "is_month_average"
    )
    other = places[0].removeprefix(f"{parts[0].label}, ")
    return RegwaccError(
        f"{places[1]}: {key} has {frame[column].iloc[second]} here, and {row[column]} in {other}. Keep one of them."
    )
