"""Supposed moves in the market's yields, which `whatif` and the outlook both take."""

from typing import NamedTuple


class Shifts(NamedTuple):
    """Each is added to annualised yields, before any rounding. Neither moves a value that a judgement sets."""

    rate_pct: float = 0  # of all yields, government and corporate alike
    premium_pct: float = 0  # of corporate yields alone

    @property
    def corporate_pct(self) -> float:
        return self.rate_pct + self.premium_pct


NO_SHIFTS = Shifts()
