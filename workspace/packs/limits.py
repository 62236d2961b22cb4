"""How much a pack may hold and ask for. It comes from someone else, so each limit is applied before the work."""

import io
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute
import pyarrow.parquet

from ...model.errors import RegwaccError
from ...model.frames import Inputs, Results
from ...model.kinds import PLAIN_KINDS
from ...model.methodology import Methodology
from ...model.tables import LONG_TABLES, VERIFIED_KEYS

MB = 2**20
LIMITS = {
    "members": 5_000,
    "MB in all": 1_000,
    "MB in one member": 250,
    "MB of settings or checksums": 2,
    "times compression": 200,
    "rows": 10_000_000,
    "rows in a table of figures": 200_000,
    "columns": 100,
    "million cells": 150,
    "MB of tables, unpacked": 1_500,
    "characters in a cell": 32_767,
    "rows with one key": 10,
    "bonds": 20_000,
    "issuers": 2_000,
    "comparators": 1_000,
    "symbols": 2_000,
    "judgements": 5_000,
    "million days of quotes": 50,
    "terms": 40,
    "rows of WACC": 20_000,
    "beta windows": 40,
    "entries in a setting": 200,
    "million steps for the betas": 2_000,
}
NEVER_OURS = ("times compression", "columns")  # no workspace can pass these, so they are never lifted
_passed_limits: ContextVar[list[str] | None] = ContextVar("passed_limits", default=None)
# Other encodings can stand for far more than their size shows.
ENCODINGS = {"PLAIN", "PLAIN_DICTIONARY", "RLE", "RLE_DICTIONARY", "BIT_PACKED"}
USUAL_REFITS, STEPS_PER_FIRM = 30, 2_000  # the sensitivities that always run; and a firm's cost beside its prices


class OverLimit(RegwaccError):
    """A pack is larger than a stranger's may be. It may still be sound."""


@contextmanager
def limits_lifted() -> Iterator[list[str]]:
    """Let a pack be as large as any workspace. Gives a list, which gains a sentence for each limit that is passed."""
    token = _passed_limits.set(passed := [])
    try:
        yield passed
    finally:
        _passed_limits.reset(token)


def over_limit(sentence: str) -> None:
    """Refuse the pack for this reason, unless the limits are lifted."""
    passed = _passed_limits.get()
    if passed is None:
        raise OverLimit(sentence)
    passed.append(sentence)


def within(limit: str, amount: float, where: str = "It") -> None:
    if amount <= LIMITS[limit]:
        return
    sentence = f"{where} has {amount:,.0f} {limit}, and the limit for a pack is {LIMITS[limit]:,}."
    if limit in NEVER_OURS:
        raise RegwaccError(sentence)
    over_limit(sentence)


def _is_text(kind: Any) -> bool:
    return pa.types.is_string(kind) or pa.types.is_large_string(kind)


def _is_plain(kind: Any) -> bool:
    tests = (pa.types.is_integer, pa.types.is_floating, pa.types.is_boolean, pa.types.is_null, pa.types.is_temporal)
    return _is_text(kind) or any(test(kind) for test in tests)


def check_tables(members: Mapping[str, bytes]) -> None:
    """Parquet has compression of its own, so a small member can stand for a vast table."""
    n_cells, n_bytes, texts = 0, 0, {}
    for name, data in ((name, data) for name, data in members.items() if is_table(name)):
        file = pyarrow.parquet.ParquetFile(io.BytesIO(data))
        about, is_long = file.metadata, name.partition("/")[2].removesuffix(".parquet") in LONG_TABLES
        within("columns", about.num_columns, name)
        groups = [about.row_group(n) for n in range(about.num_row_groups)]
        chunks = [group.column(n) for group in groups for n in range(about.num_columns)]
        n_rows = max(about.num_rows, sum(abs(group.num_rows) for group in groups))
        within("rows" if is_long else "rows in a table of figures", n_rows, name)
        n_cells += max(n_rows * about.num_columns, sum(abs(chunk.num_values) for chunk in chunks))
        n_bytes += sum(abs(chunk.total_uncompressed_size) for chunk in chunks)
        within("million cells", n_cells / 1e6)
        within("MB of tables, unpacked", n_bytes / MB)
        is_odd = any(chunk.file_path or not set(chunk.encodings) <= ENCODINGS for chunk in chunks)
        if is_odd or not all(_is_plain(field.type) for field in file.schema_arrow):
            raise RegwaccError(f"{name} is not a table that regwacc writes.")
        texts[name] = [field.name for field in file.schema_arrow if _is_text(field.type)]
    for name, columns in texts.items():
        # As a dictionary, a text that every row repeats is held once.
        table = pyarrow.parquet.ParquetFile(io.BytesIO(members[name]), read_dictionary=columns).read(columns)
        for chunk in (chunk for column in table.columns for chunk in column.chunks):
            lengths = pyarrow.compute.call_function("utf8_length", [chunk.dictionary])
            within("characters in a cell", max(lengths.to_pylist(), default=0), name)
            n_bytes += lengths.take(chunk.indices).fill_null(0).to_numpy().sum(dtype="int64")
            within("MB of tables, unpacked", n_bytes / MB)


def is_table(name: str) -> bool:
    return name.endswith(".parquet") and not name.startswith("files/")


def _lengths(setting: Any) -> Iterator[int]:
    if isinstance(setting, dict | list):
        yield len(setting)
        for inner in setting.values() if isinstance(setting, dict) else setting:
            yield from _lengths(inner)


def _check_keys(name: str, frame: pd.DataFrame, key: list[str]) -> None:
    """Tables are joined on their keys, so repeats multiply."""
    if len(frame) and (key := [column for column in key if column in frame]):
        within("rows with one key", frame.groupby(key, dropna=False).size().to_numpy().max(), name)


def check_work(methodology: Methodology, frozen: Results, inputs: Inputs) -> None:
    """What its settings and its rows together would have a verification do."""
    beta, tried, where = methodology.beta, methodology.sensitivity, "Its methodology"
    within("entries in a setting", max(_lengths(methodology.model_dump())), where)
    within("terms", len(methodology.terms), where)
    n_waccs = 2 * len(methodology.terms) * len(methodology.services) * len(methodology.all_percentiles)
    within("rows of WACC", n_waccs, where)
    within(
        "rows in a table of figures",
        len(methodology.samples) * len(inputs.comparators) * len(beta.estimate_years_before),
        where,
    )
    within("beta windows", len({*beta.estimate_years_before, *beta.compare_years_before}), where)
    quoted, curves = pd.concat([inputs.bond_yields, inputs.bond_prices]), inputs.curve_yields
    within("bonds", max(len(inputs.bonds), len(frozen["bonds"]), len(frozen["bond_premiums"])))
    # A register may list a whole market. Only the issuers with quotes make work.
    quoted_issuers = inputs.bonds.loc[inputs.bonds["bond_id"].isin(quoted["bond_id"]), "issuer"]
    within("issuers", len({*quoted_issuers, *inputs.issuer_spreads["issuer"]}))
    within("issuers", frozen["issuer_premiums"]["issuer"].nunique())
    within("comparators", max(len(inputs.comparators), frozen["comparator_betas"]["symbol"].nunique()))
    within("symbols", max(rows["symbol"].nunique() for rows in (inputs.prices, inputs.balance_sheets)))
    within("judgements", max(len(inputs.judgements), len(frozen["judgements"])))
    for name in ("risk_free_rates", "debt_premiums"):
        within("terms", len(frozen[name]), name)

    # Quotes are laid out with a cell for every day and bond, whether or not it was quoted then.
    for rows, names in ((quoted, "bond_id"), (curves, "term_years")):
        within("million days of quotes", rows["date"].nunique() * rows[names].nunique() / 1e6)
    n_refits = USUAL_REFITS + sum(len(one) for one in tried.model_dump().values() if isinstance(one, list))
    n_passes = n_refits * len(beta.estimate_years_before) + len(beta.compare_years_before)
    n_passes *= (5 if beta.reference_days == "all" else 1) * (
        1 + (len(beta.excluded_periods) + len(beta.period_weights)) / 10
    )
    n_steps = (len(inputs.prices) + STEPS_PER_FIRM * len(inputs.comparators)) * n_passes
    within("million steps for the betas", n_steps / 1e6)

    for name in VERIFIED_KEYS.keys() & frozen.keys():
        _check_keys(name, frozen[name], VERIFIED_KEYS[name])
    for kind in PLAIN_KINDS:
        _check_keys(kind.name, getattr(inputs, kind.name), list(kind.key))
