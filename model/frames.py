"""The frames that go into an estimate and come out of it."""

from collections import namedtuple
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .findings import Finding
from .kinds import KINDS, Kind
from .table import METHODOLOGY
from .tables import REGISTRY

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]
Days = NDArray[np.datetime64]
Results = dict[str, pd.DataFrame]
Row = dict[str, Any]
DTYPES = {"text": "str", "date": "datetime64[s]", "flag": "boolean"}
RESULT_DTYPES = {
    "varchar": "str",
    "double": "float64",
    "integer": "Int64",
    "boolean": "boolean",
    "date": DTYPES["date"],
    "timestamp": "datetime64[us]",
}
OF_PRICES = ("series", "trading")  # the keys of `Inputs.worked_out` that rest on share prices
LONG_LIST = 500

_dtype: Any = cache(pd.api.types.pandas_dtype)


def conform(kind: Kind | str, frame: pd.DataFrame | None = None) -> pd.DataFrame:
    """The frame with every column of its kind, in order and typed. Extras are not added; others follow unchanged."""
    frame = pd.DataFrame() if frame is None else frame
    typed: dict[str, Any] = {}
    kind = KINDS[kind] if isinstance(kind, str) else kind
    for name, column_type in kind.columns.items():
        if name in kind.extras and name not in frame:
            continue
        dtype = _dtype(DTYPES.get(column_type, "float64"))
        given = frame[name] if name in frame else pd.Series(None, index=frame.index, dtype=dtype)
        typed[name] = given if given.dtype == dtype else given.astype(dtype)
    return pd.DataFrame(typed | {name: frame[name] for name in frame.columns if name not in typed}, copy=False)


def without_blank_extras(kind: Kind, frame: pd.DataFrame) -> pd.DataFrame:
    """The frame less any of its kind's extras that has no value."""
    blank = [name for name in kind.extras if name in frame and frame[name].isna().all()]
    return frame.drop(columns=blank) if blank else frame


@dataclass(frozen=True)
class Inputs:
    """The latest revision of every observation, a frame for each kind."""

    bonds: pd.DataFrame = field(default_factory=lambda: conform("bonds"))
    ratings: pd.DataFrame = field(default_factory=lambda: conform("ratings"))
    bond_yields: pd.DataFrame = field(default_factory=lambda: conform("bond_yields"))
    curve_yields: pd.DataFrame = field(default_factory=lambda: conform("curve_yields"))
    issuer_spreads: pd.DataFrame = field(default_factory=lambda: conform("issuer_spreads"))
    comparators: pd.DataFrame = field(default_factory=lambda: conform("comparators"))
    prices: pd.DataFrame = field(default_factory=lambda: conform("prices"))
    balance_sheets: pd.DataFrame = field(default_factory=lambda: conform("balance_sheets"))
    judgements: pd.DataFrame = field(default_factory=lambda: conform("judgements"))
    # Where price files meet with no common date, or were linked on thin evidence.
    price_joins: pd.DataFrame = field(
        default_factory=lambda: pd.DataFrame(columns=["symbol", "basis", "date", "factor"])
    )
    price_currencies: pd.DataFrame = field(default_factory=lambda: conform("price_currencies"))
    # Where a later file contradicts an earlier one in a way that may not be meant. See input_views.sql.
    disputes: pd.DataFrame = field(
        default_factory=lambda: pd.DataFrame(
            columns=["kind", "subject", "detail", "first_date", "last_date", "parameter", "methodology"]
        )
    )
    bond_prices: pd.DataFrame = field(default_factory=lambda: conform("bond_prices"))
    # What several steps need: yields from those prices, by their conventions, and each share's series.
    worked_out: dict[Any, Any] = field(default_factory=dict, init=False, repr=False, compare=False)

    def judged_by(self, judgements: pd.DataFrame) -> "Inputs":
        """The same market under other judgements, which nothing that was worked out depends on."""
        other = replace(self, judgements=judgements)
        object.__setattr__(other, "worked_out", self.worked_out)
        return other

    def with_prices(self, prices: pd.DataFrame) -> "Inputs":
        """The same with other share prices. What was worked out from the bonds stands."""
        other = replace(self, prices=prices)
        other.worked_out.update({key: own for key, own in self.worked_out.items() if key not in OF_PRICES})
        return other


def result(name: str, rows: Sequence[Any] | pd.DataFrame) -> pd.DataFrame:
    """A result frame from dicts, tuples or a frame, with all its columns typed, and in key order."""
    return results_together(name, [rows])


def results_together(name: str, parts: Iterable[Sequence[Any] | pd.DataFrame]) -> pd.DataFrame:
    """One result frame from several lots of rows, sorted only once."""
    frames = [_typed_rows(name, rows) for rows in parts if len(rows)]
    if not frames:
        return _empty(name).copy(deep=False)
    frame = frames[0] if len(frames) == 1 else pd.concat(frames, ignore_index=True)
    if len(frame) == 1:
        return frame
    order = np.lexsort([ranks(frame[column]) for column in reversed(REGISTRY[name].key_columns)])
    return frame.take(order).reset_index(drop=True) if (np.diff(order) < 0).any() else frame


def _typed_rows(name: str, rows: Sequence[Any] | pd.DataFrame) -> pd.DataFrame:
    dtypes = _dtypes(name)
    if isinstance(rows, pd.DataFrame):
        given: Any = {column: rows[column] for column in dtypes if column in rows}
    elif isinstance(rows[0], dict):
        given = {column: [row.get(column) for row in rows] for column in dtypes}
    else:
        given = dict(zip(dtypes, map(list, zip(*rows, strict=True)), strict=True))
    typed = {c: _typed(given[c], t) if c in given else _typed([None], t).repeat(len(rows)) for c, t in dtypes.items()}
    return pd.DataFrame(typed, copy=False)


@cache
def _dtypes(name: str) -> dict[str, Any]:
    columns = (column for column in REGISTRY[name].view_columns if column != METHODOLOGY)
    return {column.name: _dtype(RESULT_DTYPES[column.type]) for column in columns}


@cache
def _empty(name: str) -> pd.DataFrame:
    return pd.DataFrame({column: pd.Series(dtype=dtype) for column, dtype in _dtypes(name).items()})


def _typed(values: Any, dtype: Any) -> Any:
    if isinstance(values, pd.Series):
        values = (values if values.dtype == dtype else values.astype(dtype)).array
    elif len(values) > LONG_LIST and dtype != np.float64:  # converting is slow, so each distinct value is done once
        codes, distinct = pd.factorize(np.fromiter(values, object, len(values)))
        return _array([*distinct, None], dtype).take(codes)  # the code of a missing value is -1
    return _array(values, dtype)


def _array(values: Any, dtype: Any) -> Any:
    return np.array(values, dtype) if isinstance(dtype, np.dtype) else pd.array(values, dtype)


def ranks(values: pd.Series) -> Any:
    """What sorts as the values do, with any that is missing last. Small integers sort fastest."""
    codes, distinct = pd.factorize(values, sort=True)
    return np.where(codes < 0, len(distinct), codes).astype(np.min_scalar_type(len(distinct)))


def stacked(name: str, blocks: Iterable[Row]) -> pd.DataFrame:
    """A working table from blocks of rows. Each block has a `date` for each row, and a value or an array a column."""
    blocks = list(blocks)
    if not blocks:
        return result(name, [])
    lengths, columns = [len(block["date"]) for block in blocks], {}
    for column in dict.fromkeys(column for block in blocks for column in block):
        example = next(block[column] for block in blocks if column in block)
        if np.ndim(example):
            blank = np.datetime64("NaT", "s") if example.dtype.kind == "M" else np.nan
            parts = zip(blocks, lengths, strict=True)
            columns[column] = np.concatenate([b[column] if column in b else np.full(n, blank) for b, n in parts])
        else:
            labels = [block[column] for block in blocks]
            each = days(labels).astype("datetime64[s]") if isinstance(example, date) else pd.Series(labels).array
            columns[column] = each.repeat(lengths)
    return pd.DataFrame(columns, copy=False)


def as_view(frame: pd.DataFrame, methodology_name: str) -> pd.DataFrame:
    """A result as its view has it, with the methodology after the date."""
    return frame.assign(methodology=methodology_name)[["as_at", "methodology", *frame.columns[1:]]]


def findings_frame(findings: Iterable[Finding]) -> pd.DataFrame:
    """The `findings` table, with a finding that was raised more than once in the same words given once."""
    rows = {one[:5]: (*one[:8], one.term_years, one.observed_on) for one in findings}
    return result("findings", list(rows.values()))


def records(frame: pd.DataFrame) -> list[Any]:
    """Rows as named tuples of plain values: dates as `date`, and anything missing as None."""
    if not len(frame):
        return []
    row = _row_type(tuple(frame.columns.tolist()))
    return list(map(row._make, zip(*(_plain_values(column) for _, column in frame.items()), strict=True)))


@cache
def _row_type(columns: tuple[str, ...]) -> Any:
    return namedtuple("Row", columns, rename=True)


def _plain_values(column: pd.Series) -> list[Any]:
    if isinstance(column.dtype, pd.StringDtype):
        return column.array.to_numpy(object, na_value=None).tolist()
    if column.dtype.kind == "M":
        return days(column).tolist()
    return [None if value is pd.NA or (value != value) is True else value for value in column.tolist()]


def groups_of(frame: pd.DataFrame, first: str, *more: str) -> dict[Any, pd.DataFrame]:
    return dict(iter(frame.groupby([first, *more] if more else first))) if len(frame) else {}


def rows_by_symbol(frame: pd.DataFrame) -> dict[str, Integers]:
    """The positions of each symbol's rows."""
    codes, symbols = pd.factorize(frame["symbol"])
    stops, codes = np.cumsum(np.bincount(codes))[:-1], codes.astype(np.min_scalar_type(len(symbols)))
    return dict(zip(symbols.tolist(), np.split(np.argsort(codes, kind="stable"), stops), strict=False))


def positions_in(names: Iterable[str], column: pd.Series) -> Integers:
    """Where each of a long column's values stands among `names`; -1 if nowhere."""
    codes, distinct = pd.factorize(column, use_na_sentinel=False)
    positions = {name: position for position, name in enumerate(names)}
    return np.array([positions.get(name, -1) for name in distinct.tolist()], dtype=np.int64)[codes]


def repeated(text: str, n_rows: int) -> Any:
    """A column with the same text in every row, made several times faster than pandas would."""
    return pd.array([text], dtype="str").take(np.zeros(n_rows, dtype=np.intp))


def days(values: Any) -> Days:
    return np.asarray(values, dtype="datetime64[D]")


def floats(values: Any) -> Floats:
    return np.asarray(values, dtype=np.float64)


def between(sorted_days: Days, start: Any, end: Any) -> tuple[Any, Any]:
    """Positions of the first day on or after `start`, and the first on or after `end`."""
    return sorted_days.searchsorted(days(start)), sorted_days.searchsorted(days(end))


def listing(names: Iterable[Any], most: int = 6) -> str:
    """Names for a message: 'A, B and 4 more'."""
    shown = [str(name) for name in names]
    more = f" and {len(shown) - most} more" if len(shown) > most else ""
    return ", ".join(shown[:most]) + more
