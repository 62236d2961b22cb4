"""The checks of a determination as 0.2.0 offered them: from inputs and a methodology, with no `Calculation`."""

from collections.abc import Collection, Sequence
from datetime import date
from typing import Any, NamedTuple

from ..model import tables
from ..model.corrections import Correction
from ..model.frames import Inputs, Results, records
from ..model.methodology import Methodology
from ..transforms.audit.pack_rows import MARGINS, Margin, pack_inputs
from ..transforms.calculation import calculate
from ..transforms.equity.period_betas import estimated_markets
from ..transforms.verification.against_inputs import differences_from_inputs
from ..transforms.verification.arithmetic import arithmetic_mismatches
from ..transforms.verification.coverage import Accounted
from ..transforms.verification.differences import Difference
from ..transforms.verification.recomputing import rerun
from ..workspace.store.frozen_formats import in_todays_format
from .daily_tables import DAILY, LABELS
from .estimate import workings_of

COMMENTARY = tuple(tables.COMMENTARY)
CROSS_CHECKS = tuple(sorted(tables.CROSS_CHECKS))


class Recomputed(NamedTuple):
    tables: Results
    differences: list[Accounted]


def with_labels(frozen: Results, methodology: Methodology, as_at: date) -> Results:
    """One date's tables, with the labels that a daily working of 0.2.0 lacks."""
    daily = {name: frozen[name] for name in (*DAILY, "twin_quotes") if name in frozen}
    bare = {name: days for name, days in daily.items() if not any(label in days for label in LABELS)}
    return frozen | in_todays_format(bare, 2, methodology, as_at)


def unsupported(
    frozen: Results, methodology: Methodology, as_at: date, corrections: Collection[str]
) -> list[Difference]:
    """Each frozen figure that does not follow from the step before it."""
    return arithmetic_mismatches(with_labels(frozen, methodology, as_at), methodology, as_at, corrections)


def unsupported_figures(
    frozen: Results, methodology: Methodology, as_at: date, corrections: Collection[str]
) -> list[Difference]:
    """The same as `unsupported`, but with each estimate made directly from market data taken as frozen."""
    labelled = with_labels(frozen, methodology, as_at)
    return arithmetic_mismatches(labelled, methodology, as_at, corrections, has_market_data=False)


def frozen_markets(frozen: Results, methodology: Methodology) -> list[Any]:
    """The sample behind the estimated basis, if there is one."""
    return records(estimated_markets(frozen, methodology.beta))


def input_differences(frozen: Results, inputs: Inputs, methodology: Methodology, as_at: date) -> list[Difference]:
    """Where the frozen quotes, spreads and earlier years are not what the inputs give."""
    return differences_from_inputs(with_labels(frozen, methodology, as_at), calculate(inputs, methodology, [as_at]))


def recompute(
    frozen: Results, as_frozen: Methodology, as_at: date, inputs: Inputs, later: Sequence[Correction]
) -> Recomputed:
    """Today's tables from a determination's inputs, and each difference with the corrections that can explain it."""
    today = rerun(with_labels(frozen, as_frozen, as_at), as_frozen, as_at, inputs, later)
    return Recomputed(today.tables | workings_of(today.calculation), today.differences)


def needed_inputs(
    inputs: Inputs, frozen: Results, methodology: Methodology, as_at: date, margin: Margin = MARGINS[0]
) -> Inputs:
    """The input rows that one determination's figures rest on."""
    return pack_inputs(calculate(inputs, methodology, [as_at]), frozen, margin)
