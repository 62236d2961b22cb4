"""From estimates to the value that a WACC uses. Every rate goes through these two rules."""

from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

from ..model.rounding import round_half_up


class Adopted(NamedTuple):
    """A rate's estimate, the value adopted for it, and what set that value. Each is None if there is none."""

    estimate_pct: float | None
    adopted_pct: float | None
    adopted_by: str | None

    @property
    def unrounded_pct(self) -> float | None:
        """What would be adopted if estimates were not rounded."""
        return self.estimate_pct if self.adopted_by == "estimate" else self.adopted_pct

    @property
    def is_fixed(self) -> bool:
        """Whether the market data has no say."""
        return self.adopted_by in ("judgement", "methodology")


def adopt(
    estimate_pct: float | None, step: float, judged_pct: float | None, prescribed_pct: float | None = None
) -> Adopted:
    """A judgement; or else the value that the methodology prescribes; or else the estimate, rounded to `step`."""
    if judged_pct is not None:
        return Adopted(estimate_pct, judged_pct, "judgement")
    if prescribed_pct is not None:
        return Adopted(estimate_pct, prescribed_pct, "methodology")
    if estimate_pct is not None:
        return Adopted(estimate_pct, round_half_up(estimate_pct, step), "estimate")
    return Adopted(None, None, None)


def trailing_mean(years_pct: Sequence[float | None]) -> float | None:
    """The plain mean of a trailing average's years. None if any year has no value."""
    known = [value for value in years_pct if value is not None]
    return fmean(known) if len(known) == len(years_pct) else None
