"""Doubts about a calculator's arguments: values that are allowed, but far from any usual one."""

from collections.abc import Callable, Iterator

import pandas as pd

# What each is called, and its usual range in per cent. Zero is never questioned, since no unit can change it.
USUAL = {
    "wacc": ("WACC", 2, 18),
    "compare_wacc": ("WACC", 2, 18),
    "real_wacc": ("real WACC", 0.5, 15),
    "cost_of_debt": ("cost of debt", 1, 15),
    "tax": ("tax rate", 9, 55),
    "leverage": ("leverage", 10, 85),
    "inflation": ("inflation rate", -3, 15),
}
MAX_RISK_FREE_PCT = 15
MAX_PREMIUM_PCT = 4  # investment grade passes this only in a crisis
MAX_PREMIUM_OVER_LOW_RATE_PCT = 3


def unusual_options(**given: float | None) -> list[str]:
    return [
        f"warning: --{name.replace('_', '-')} is {value:g}%{_beside_usual(name)}"
        for name, value in given.items()
        if name in USUAL and value and not USUAL[name][1] <= value <= USUAL[name][2]
    ]


def unusual_columns(frame: pd.DataFrame) -> Iterator[str]:
    """Of a calculator's table of years."""
    for name in ("wacc", "real_wacc", "inflation"):
        if f"{name}_pct" in frame:
            values = frame[f"{name}_pct"].dropna()
            if len(odd := values[(values != 0) & ~values.between(*USUAL[name][1:])]):
                yield f"warning: {name}_pct is {odd.iloc[0]:g}% in {frame['year'][odd.index[0]]:g}{_beside_usual(name)}"


def _beside_usual(name: str) -> str:
    words, low, high = USUAL[name]
    return f", where a usual {words} is from {low:g}% to {high:g}%. Check the value and its unit."


def rate_doubts(
    risk_free_pct: float, premium_pct: float, is_premium_implied: bool, wacc_pct: Callable[[float, float], float]
) -> Iterator[str]:
    """About the two rates of `wacc`. `wacc_pct` gives the WACC at any other two."""

    def worth(*rates_pct: float) -> str:
        return f"{100 * (wacc_pct(*rates_pct) - wacc_pct(risk_free_pct, premium_pct)):+.0f} bp"

    fractions = {"--risk-free": risk_free_pct, "--debt-premium": premium_pct}
    if fractions := {option: rate for option, rate in fractions.items() if 0 < rate < 0.2}:
        for option, rate in fractions.items():
            yield f"warning: {option} was taken as {rate:g}%. If you mean {rate * 100:g}%, give {rate * 100:g}."
        return
    if risk_free_pct > MAX_RISK_FREE_PCT:
        yield f"warning: --risk-free is {risk_free_pct:g}%, and is seldom over {MAX_RISK_FREE_PCT}%. Check the value."
    if premium_pct < 0 and not is_premium_implied:
        yield f"warning: --debt-premium is {premium_pct:g}%, which undercuts the government. Check its sign."
    elif premium_pct > max(risk_free_pct, MAX_PREMIUM_OVER_LOW_RATE_PCT):
        spread_pct = premium_pct - risk_free_pct
        note = (
            f"warning: --debt-premium is {premium_pct:g}%, which is high for a premium and above the risk-free rate."
            f" If it is a whole yield, give {spread_pct:.4g}, to move the WACC by {worth(risk_free_pct, spread_pct)}."
        )
        if 0 < risk_free_pct <= MAX_PREMIUM_PCT:
            note += f" If the two rates are swapped, correcting that moves it by {worth(premium_pct, risk_free_pct)}."
        yield note
    elif premium_pct > MAX_PREMIUM_PCT:
        yield f"warning: --debt-premium is {premium_pct:g}%, and is seldom over {MAX_PREMIUM_PCT}%. Check the value."
