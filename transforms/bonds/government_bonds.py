"""Which bonds make the government curve: one issuer's, with those that mature together counted as one."""

import re
from collections.abc import Collection, Mapping
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from ...model.frames import records
from ...model.methodology import Methodology
from .yields import Panel, leg_columns

# A register says "Crown" where a publisher's file says "New Zealand Government".
_STATE = "the|of|government|govt|gov|crown|treasury|sovereign|federal|republic|commonwealth|kingdom|bonds?"
_HOME = {
    "NZD": "new zealand|nz|nzgb|debt management( office)?",
    "AUD": "australian?|acgb",
    "USD": "united states( of america)?|u ?s ?a?",
    "GBP": "united kingdom|uk|hm",
}


def sovereign(issuer: str, currency: str) -> str:
    """An issuer's name without the words for a state. Blank for the currency's own."""
    words = " ".join(re.findall(r"\w+", issuer.casefold()))
    return " ".join(re.sub(rf"\b({_HOME.get(currency, _STATE)}|{_STATE})\b", "", words).split())


def curve_bonds(issuers: Mapping[str, str], methodology: Methodology, excluded: Collection[str]) -> list[str]:
    """The government bonds to use, from the issuer of each quoted one.

    Two issuers' bonds do not lie on one curve, so there are none unless the methodology or the exclusions leave one.
    """
    currency, wanted = methodology.currency, methodology.risk_free.issuer
    states = {name: sovereign(name, currency) for name in set(issuers.values()) if name.casefold() not in excluded}
    allowed = set(states.values()) if wanted is None else {sovereign(wanted, currency)}
    return [bond_id for bond_id, issuer in issuers.items() if {states.get(issuer)} == allowed]


def merge_twins(panel: Panel) -> Panel:
    """Bonds that mature on the same day as one, named "A + B", at the mean yield of those quoted each day."""
    positions, starts = np.unique(panel.positions, return_index=True)
    if len(positions) == len(panel.positions):
        return panel
    is_quoted = np.isfinite(panel.yield_pct)
    n_quoted = np.add.reduceat(is_quoted.astype(float), starts, axis=1)

    def mean(values: Any) -> Any:
        return np.add.reduceat(np.where(is_quoted, values, 0), starts, axis=1) / np.where(n_quoted, n_quoted, np.nan)

    names = np.array([" + ".join(group) for group in np.split(panel.names, starts[1:])], dtype=object)
    is_alone = np.diff(starts, append=len(panel.names)) == 1
    means = (mean(values) for values in (panel.quoted_pct, panel.coupons, panel.yield_pct))
    origins = None if panel.origins is None else np.where(is_alone, panel.origins[:, starts], np.nan)
    return Panel(panel.basis, panel.days, names, positions, *means, unmerged=panel, origins=origins)


def twin_columns(panel: Panel) -> dict[str, Any]:
    """The working behind those means: a row for each twin and day, under the pair's name in `twins`."""
    singles = panel.single_bonds
    merged = np.searchsorted(panel.positions, singles.positions)
    rows, columns = np.nonzero(np.isfinite(singles.yield_pct) & (panel.names[merged] != singles.names))
    labels = {"twins": panel.names[merged[columns]], "date": singles.days[rows].astype("datetime64[s]")}
    return labels | leg_columns(singles, "", rows, columns)


def assumed_maturities(bonds: pd.DataFrame) -> dict[str, date]:
    """Bonds whose publisher gives only the month of maturity, with the day that we took."""
    if "is_day_assumed" not in bonds:
        return {}
    return {bond.bond_id: bond.maturity_date for bond in records(bonds) if bond.is_day_assumed}
