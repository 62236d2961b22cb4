"""What today's program makes of a determination's inputs, and where that differs from what was frozen."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...model.corrections import Correction
from ...model.frames import Inputs, Results, records
from ...model.judgements import YEAR_COST_OF_DEBT, Judgements
from ...model.methodology import Methodology
from ...model.periods import debt_year_ends, rate_year_end, reference_date, risk_free_date
from ...model.tables import DAILY_BY_YEAR
from ..calculation import Calculation, calculate, working_tables
from ..equity.period_betas import window_betas
from ..equity.sensitivities import sensitivities
from ..estimate import result_tables
from .against_inputs import differences_from_inputs
from .coverage import Accounted, account_for, corrected
from .differences import every_difference


class Rerun(NamedTuple):
    """Today's calculation from a determination's inputs, its tables, and how they differ from the frozen ones."""

    calculation: Calculation
    tables: Results
    differences: list[Accounted]


def registers(inputs: Inputs, methodology: Methodology, as_at: date) -> Results:
    """The bond register, the comparators and the date's judgements, as a determination freezes them."""
    judgements = Judgements(inputs.judgements, methodology.name, methodology.debt_premium.year_ends)
    rows = judgements.on(as_at) + judgements.on(risk_free_date(methodology, as_at), "risk_free_pct")
    if (debt := methodology.cost_of_debt).is_trailing:
        ends = (rate_year_end(debt, end) for end in debt_year_ends(debt, as_at))
        rows += [row for end in ends if end < as_at for row in judgements.on(end, YEAR_COST_OF_DEBT)]
    judged = pd.DataFrame(list(dict.fromkeys(rows)), columns=list(inputs.judgements))
    return {
        "bonds": inputs.bonds.sort_values("bond_id", ignore_index=True),
        "comparators": inputs.comparators.sort_values("symbol", ignore_index=True),
        "judgements": judged.astype(inputs.judgements.dtypes.to_dict()),
    }


def rerun(frozen: Results, as_frozen: Methodology, as_at: date, inputs: Inputs, later: Sequence[Correction]) -> Rerun:
    """Calculate again, and put each difference down to a correction. `later` has those made since the freeze."""
    methodology = corrected(as_frozen, later)
    calculation = calculate(inputs, methodology, [as_at])
    today = result_tables(calculation) | working_tables(calculation) | registers(inputs, methodology, as_at)
    today |= _sensitivities(frozen, today, calculation, as_frozen)
    found = every_difference(
        frozen, today if "year_bond_premiums" in frozen else _latest_year(today, methodology, as_at)
    )
    if found:
        found = differences_from_inputs(frozen, calculation) + found
    signs = {(row.check_name, row.term_years) for row in records(today["findings"])}
    return Rerun(calculation, today, account_for(found, signs, later))


def _latest_year(tables: Results, methodology: Methodology, as_at: date) -> Results:
    """Without the daily workings of earlier years, which determinations did not freeze before format 3."""
    latest = pd.Timestamp(reference_date(as_at, methodology.debt_premium.year_ends))
    return tables | {name: tables[name][tables[name]["year_as_at"] == latest] for name in DAILY_BY_YEAR}


def _sensitivities(frozen: Results, today: Results, calculation: Calculation, methodology: Methodology) -> Results:
    """The sensitivities at the frozen rates, so that no correction to the rates need excuse one of them."""
    given = today | {name: frozen[name] for name in ("risk_free_rates", "debt_premiums")}
    ours, theirs = (
        window_betas(tables)[["years_before", "symbol", "frequency"]].to_numpy() for tables in (today, frozen)
    )
    if np.array_equal(ours, theirs):
        given |= {
            name: frozen[name]
            for name in ("comparator_betas", "period_comparator_betas", "sample_betas")
            if name in frozen
        }
    tables = sensitivities(calculation.inputs, methodology, calculation.dates[0], given, calculation.betas)
    # A later version may try more alternatives than were frozen.
    tried = frozen["beta_sensitivities"][["topic", "choice"]]
    return tables | {"beta_sensitivities": tables["beta_sensitivities"].merge(tried)}
