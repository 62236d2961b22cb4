"""What the calls give back. Each shows itself in a notebook."""

from collections.abc import Sequence
from datetime import date
from typing import TYPE_CHECKING

import pandas as pd

from ..model.errors import RegwaccError
from ..model.frames import Results, as_view, listing, result
from ..model.methodology import Methodology
from ..model.results import RESULTS, TABLES
from ..reports.text.blocks import Block, Bullets, as_html, as_text
from ..reports.text.findings import finding_blocks
from ..reports.text.summary import figure_blocks


class Explanation:
    """Paragraphs, formulas and tables. `print` it, or let a notebook display it."""

    def __init__(self, blocks: Sequence[Block]) -> None:
        self._blocks = blocks

    def __repr__(self) -> str:
        return as_text(self._blocks)

    def _repr_html_(self) -> str:
        return as_html(self._blocks)


class Result(Explanation):
    """Each result table as a DataFrame, named and laid out as its view, for every date and methodology of the call.

    It displays the last date's parameters and findings. `checksum` is blank unless it is a determination's.
    """

    wacc: pd.DataFrame
    risk_free_rates: pd.DataFrame
    debt_premiums: pd.DataFrame
    issuer_premiums: pd.DataFrame
    bond_premiums: pd.DataFrame
    trailing_premiums: pd.DataFrame
    cost_of_debt_rates: pd.DataFrame
    cost_of_debt_years: pd.DataFrame
    fitted_premiums: pd.DataFrame
    risk_free_days: pd.DataFrame
    premium_days: pd.DataFrame
    set_aside_quotes: pd.DataFrame
    sample_betas: pd.DataFrame
    comparator_betas: pd.DataFrame
    samples: pd.DataFrame
    sample_members: pd.DataFrame
    period_sample_members: pd.DataFrame
    period_betas: pd.DataFrame
    period_comparator_betas: pd.DataFrame
    reference_points: pd.DataFrame
    findings: pd.DataFrame
    second_opinions: pd.DataFrame
    input_usage: pd.DataFrame
    influence: pd.DataFrame

    def __init__(
        self,
        runs: Sequence[tuple[Methodology, Sequence[date], Results]],
        checksum: str = "",
        not_kept: Sequence[str] = (),
    ) -> None:
        self.checksum, self._not_kept = checksum, not_kept
        # An older determination lacks the later tables.
        runs = [
            (used, dates, {n: result(n, tables.get(n, [])) for n in TABLES if n in tables or n in RESULTS})
            for used, dates, tables in runs
        ]
        self.tables: Results = {
            name: pd.concat([as_view(tables[name], used.name) for used, _, tables in runs], ignore_index=True)
            for name in TABLES
            if name not in not_kept and (name in RESULTS or all(name in tables for _, _, tables in runs))
        }
        vars(self).update(self.tables)
        self._measures = {used.name: f"{used.main_measure}_pct" for used, _, _ in runs}
        self._n_wanted = sum(len(dates) for _, dates, _ in runs)
        blocks = []
        for used, dates, tables in runs:
            last = {name: tables[name][tables[name]["as_at"] == pd.Timestamp(dates[-1])] for name in self.tables}
            blocks += [*figure_blocks(used, dates[-1], last), *finding_blocks(last["findings"], methodology=used)]
        super().__init__(blocks + [f"Checksum: {checksum}"] * bool(checksum))

    if not TYPE_CHECKING:  # or a type checker would take any misspelt name for a table

        def __getattr__(self, name: str) -> pd.DataFrame:
            if name in vars(self).get("_not_kept", ()):
                raise RegwaccError(
                    f"This backfill was too large to keep {name} in memory. Read that view with `query`."
                )
            raise AttributeError(name)

    @property
    def is_complete(self) -> bool:
        """Whether every date has its main WACC. If not, `findings` names the missing input."""
        return int(self.wacc["is_main"].sum()) == self._n_wanted

    @property
    def main_wacc_pct(self) -> float:
        """Of a call for one date and one methodology."""
        if self._n_wanted > 1:
            raise RegwaccError("This result has several dates or methodologies. Take the rows of wacc with is_main.")
        if not self.is_complete:
            raise RegwaccError(listing(self.findings.loc[self.findings["severity"] == "error", "message"]))
        [measure] = self._measures.values()
        return float(self.wacc.loc[self.wacc["is_main"], measure].iloc[0])


class Calculation:
    """A calculator's table, and what to bear in mind about it."""

    def __init__(self, table: pd.DataFrame, notes: Sequence[str]) -> None:
        self.table, self.notes = table, list(notes)

    def __repr__(self) -> str:
        return f"{self.table}\n\n{as_text([Bullets(self.notes)])}"

    def _repr_html_(self) -> str:
        return self.table.to_html(index=False) + as_html([Bullets(self.notes)])
