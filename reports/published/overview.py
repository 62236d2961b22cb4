"""What the published page is made from. Rows are laid out as their views are."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any, NamedTuple

from ...model.methodology import Methodology


class Standing(NamedTuple):
    """Where one methodology's results stand."""

    methodology: Methodology
    latest: Any  # the last row of the history that has a main WACC; or else its last row
    history: Sequence[Any]  # each date that was run: its main row of wacc, with has_wacc and is_simulated
    services: Sequence[Any]  # each service's price-path row of wacc, at the latest date
    findings: Sequence[Any]  # of the latest date. Their messages quote market data, so only doubts_in_words tells them
    outlook: Sequence[Any]  # the newest projection for each coming date

    def main_pct(self, row: Any) -> float | None:
        """A row's WACC by the methodology's main measure."""
        return getattr(row, f"{self.methodology.main_measure}_pct")


class Overview(NamedTuple):
    standings: Sequence[Standing]
    determinations: Sequence[Any]  # each with its main WACC, the newest first
    approvals: Sequence[Any]
    last_dates: Sequence[Any]  # series and last_date
    written_at: datetime
    program_version: str
