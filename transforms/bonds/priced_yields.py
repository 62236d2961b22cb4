"""The yields that a run works from: those loaded, and for other days those solved from prices."""

from typing import Any, NamedTuple

import pandas as pd

from ...model.bond_maths import price_yields
from ...model.frames import Inputs
from ...model.methodology import Methodology

KEY = ["date", "bond_id"]
ORIGIN = ["load_id", "source_row"]


class BondQuotes(NamedTuple):
    yields: pd.DataFrame  # a row for each bond and day with a yield or a price. A price may give no yield.
    solved: pd.DataFrame  # every price, with the yield that it gives and any `loaded_pct` that is preferred to that


def conventions(methodology: Methodology) -> tuple[Any, int]:
    """The settings by which a price becomes a yield."""
    return methodology.calendar, methodology.debt_premium.settlement_days


def bond_quotes(inputs: Inputs, methodology: Methodology) -> BondQuotes:
    key = conventions(methodology)
    if key not in inputs.worked_out:
        loaded = inputs.bond_yields.reindex(columns=[*KEY, "yield_pct", "compounding_per_year", *ORIGIN])
        solved = price_yields(
            inputs.bond_prices.reindex(columns=[*KEY, "clean_price", "dirty_price", *ORIGIN]),
            inputs.bonds,
            *key,
        )
        rivals = (loaded if len(solved) else loaded.iloc[:0]).drop(columns=ORIGIN)
        solved = solved.merge(rivals.rename(columns={"yield_pct": "loaded_pct"}), how="left", on=KEY)
        used = solved.loc[solved["loaded_pct"].isna(), [*KEY, "yield_pct", *ORIGIN]]
        yields = pd.concat([loaded, used], ignore_index=True) if len(used) else loaded
        inputs.worked_out[key] = BondQuotes(yields, solved)
    return inputs.worked_out[key]
