"""Calls that need no workspace."""

from collections.abc import Iterable, Mapping
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from ..model.dates import DateLike, as_date
from ..model.errors import RegwaccError
from ..model.methodology import Methodology
from ..reports.text.verification import Verification
from ..sources.options import ReadOptions, Unit
from ..sources.settings.methodologies import DEFAULT, SHIPPED, load_methodology, resolve
from ..workspace.calculators import reproduce as reproducing
from ..workspace.calculators.confirming import write_confirmations
from ..workspace.calculators.wacc import calculate
from ..workspace.inputs.loading import incoming_frame
from ..workspace.packs.checking import examine_pack
from ..workspace.runs.steps import estimate_in_memory
from .calls import PathName, overrides, quietly
from .results import Calculation, Result

Frame = pd.DataFrame | None
Settings = Mapping[str, Any] | None


def _methodology(name_or_file: PathName, settings: Settings = None) -> Methodology:
    return load_methodology(str(name_or_file), overrides=overrides(settings))


@quietly()
def estimate(
    as_at: DateLike | Iterable[DateLike],
    methodology: PathName = DEFAULT,
    *,
    bonds: Frame = None,
    ratings: Frame = None,
    bond_yields: Frame = None,
    bond_prices: Frame = None,
    curve_yields: Frame = None,
    issuer_spreads: Frame = None,
    comparators: Frame = None,
    prices: Frame = None,
    balance_sheets: Frame = None,
    judgements: Frame = None,
    settings: Settings = None,
    unit: Unit | None = None,
    day_first: bool | None = None,
) -> Result:
    """Estimate one date or several from DataFrames, checked as `load` would check files. Nothing is written.

    `settings` changes the methodology, as in {"beta.window_years": 3}.
    """
    given = {
        "bonds": bonds,
        "ratings": ratings,
        "bond_yields": bond_yields,
        "bond_prices": bond_prices,
        "curve_yields": curve_yields,
        "issuer_spreads": issuer_spreads,
        "comparators": comparators,
        "prices": prices,
        "balance_sheets": balance_sheets,
        "judgements": judgements,
    }
    files = [
        incoming_frame(frame, ReadOptions(kind=kind, unit=unit, is_day_first=day_first))
        for kind, frame in given.items()
        if frame is not None and not (isinstance(frame, pd.DataFrame) and frame.empty)
    ]
    days: Any = as_at if isinstance(as_at, Iterable) and not isinstance(as_at, str | date) else [as_at]
    if not (dates := sorted(set(map(as_date, days)))):
        raise RegwaccError("as_at holds no date. Give one, such as 2010-09-01.")
    used = _methodology(methodology, settings)
    return Result([(used, dates, estimate_in_memory(files, used, dates))])


@quietly()
def wacc(
    as_at: DateLike,
    risk_free_pct: float,
    debt_premium_pct: float,
    methodology: PathName = DEFAULT,
    *,
    term: float | None = None,
    settings: Settings = None,
) -> Calculation:
    """The prescribed rows of the `wacc` view, from two rates."""
    return Calculation(
        *calculate(_methodology(methodology, settings), as_date(as_at), risk_free_pct, debt_premium_pct, term)
    )


@quietly()
def methodologies(name: PathName | None = None, *, settings: Settings = None) -> pd.DataFrame:
    """The shipped methodologies; or every setting of one, with its source and whether it is unconfirmed."""
    if name is None:
        rows = [(one.name, one.title, len(one.unconfirmed)) for one in map(load_methodology, SHIPPED)]
        return pd.DataFrame(rows, columns=["name", "title", "n_unconfirmed"])
    resolved = resolve(str(name), overrides=overrides(settings))
    rows = [(*row, resolved.status_of(row[0])) for row in resolved.settings()]
    return pd.DataFrame(rows, columns=["setting", "value", "source", "status"])


@quietly()
def confirm(methodology: PathName, out: PathName | None = None) -> Path:
    """Write a methodology file in which to confirm each unconfirmed value, with its clause."""
    return write_confirmations(str(methodology), Path(), None if out is None else Path(out))[0]


@quietly()
def reproduce() -> pd.DataFrame:
    """Each figure that the papers print, beside ours."""
    return pd.DataFrame(reproducing.reproduce())


@quietly()
def verify(pack: PathName, *, strict: bool = False, no_limits: bool = False) -> Verification:
    """The three answers for a zip file that `pack` wrote. Raises if it does not verify.

    `no_limits` checks a pack of any size, and is for a sender whom you trust.
    """
    return examine_pack(Path(pack), strict, has_limits=not no_limits).require_pass()
