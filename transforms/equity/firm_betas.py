"""Each comparator's equity beta against its own market's index (IM H8.46 to H8.49).

Select   Take the share's and the index's simple returns, at each frequency and on each reference day.
Reduce   Fit one to the other by least squares, weighted if any period is. Take the mean over the reference days.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...model.frames import Days, Floats, Integers, between, days
from ...model.methodology import Beta, Frequency
from .firms import Firm, LeftOut
from .regression import Fitter
from .returns import RETURNS_PER_YEAR, Returns, cuts, simple_returns


def select_returns(firms: Iterable[Firm], settings: Beta) -> Iterator["FirmReturns"]:
    by_frequency: dict[Frequency, dict[str, Beta]] = {f: cuts(f, settings) for f in settings.all_frequencies}
    for firm in firms:
        for frequency, own_cuts in by_frequency.items():
            series = {name: simple_returns(firm.prices, frequency, cut) for name, cut in own_cuts.items()}
            spans = np.array([between(returns.ends, firm.starts, firm.dates) for returns in series.values()])
            yield FirmReturns(firm, frequency, series, spans)


def mean_fit(reference_days: Sequence[tuple[Any, ...]], fit: Fitter) -> Floats:
    """Rows of the beta, its standard error and R squared, with a column for each window.

    Each reference day has the index's returns, the share's, each window's start and stop in them, and any weights.
    """
    fits = [fit(*(part for part in returns if part is not None)) for returns in reference_days]
    return np.add.reduce(fits) / len(reference_days)


def min_returns(frequency: Frequency, settings: Beta) -> int:
    full_window = RETURNS_PER_YEAR[frequency] * settings.window_years
    return max(math.ceil(round(settings.min_coverage * full_window, 9)), 3)


def fit_firm(returns: "FirmReturns", settings: Beta, fit: Fitter) -> "FirmFit":
    """The fit in each window that has enough returns on every reference day, and whose index moved."""
    firm, counts = returns.firm, returns.spans[:, 1] - returns.spans[:, 0]
    n_returns = counts.min(axis=0)
    has_enough = n_returns >= min_returns(returns.frequency, settings)
    series = zip(returns.by_alignment.values(), returns.spans, strict=True)
    fits = mean_fit(
        [(one.index, one.share, first[has_enough], stop[has_enough], one.weights) for one, (first, stop) in series], fit
    )
    dates, is_flat = firm.dates[has_enough], np.isnan(fits[0])
    figures = np.array([dates.astype(float), n_returns[has_enough], *fits])[:, ~is_flat]
    return FirmFit(firm, returns.frequency, figures, firm.dates[~has_enough], counts.T[~has_enough], dates[is_flat])


class FirmReturns(NamedTuple):
    firm: Firm
    frequency: Frequency
    by_alignment: dict[str, Returns]
    spans: Integers  # by alignment: the first return of each of the firm's windows, and the one after its last


class FirmFit(NamedTuple):
    firm: Firm
    frequency: Frequency
    # A column for each date. The rows are its day number, n_returns, equity_beta, standard_error and r_squared.
    figures: Floats
    short_dates: Days
    short_counts: Integers  # for each of those, the returns on each reference day
    flat_dates: Days


def beta_table(fits: Sequence[FirmFit]) -> pd.DataFrame:
    """A row for each date, firm and frequency that has a fit."""
    labels = [(one.firm.symbol, one.frequency, one.firm.share.basis, one.firm.sector) for one in fits]
    betas = pd.DataFrame(labels, columns=["symbol", "frequency", "price_basis", "sector"], dtype="str")
    betas = betas.iloc[np.repeat(np.arange(len(labels)), [one.figures.shape[1] for one in fits])]
    day_numbers, n_returns, beta, error, r_squared = np.hstack([np.empty((5, 0)), *(one.figures for one in fits)])
    return betas.reset_index(drop=True).assign(
        as_at=day_numbers.astype(np.int64).astype("datetime64[D]").astype("datetime64[s]"),
        n_returns=n_returns.astype(np.int64),
        equity_beta=beta,
        standard_error=error,
        r_squared=r_squared,
    )


def without_fit(fits: Iterable[FirmFit], settings: Beta) -> list[LeftOut]:
    """Where a firm has too few returns, with all its frequencies in one reason; and where its index did not move."""
    left_out, shortfalls = [], dict[tuple[str, date], list[str]]()
    for one in fits:
        if len(one.flat_dates):
            left_out.append(
                LeftOut(one.firm.symbol, one.flat_dates, "beta_flat_index", {"index": one.firm.index.symbol})
            )
        for as_at, counts in zip(one.short_dates.tolist(), one.short_counts.tolist(), strict=True):
            shortfalls.setdefault((one.firm.symbol, as_at), []).append(_shortfall(counts, one.frequency, settings))
    for (symbol, as_at), lacks in shortfalls.items():
        left_out.append(LeftOut(symbol, days([as_at]), "beta_too_few_returns", {"counts": ", ".join(lacks)}))
    return left_out


def _shortfall(counts: list[int], frequency: Frequency, settings: Beta) -> str:
    needed = min_returns(frequency, settings)
    text = f"{min(counts)} {frequency} of {needed} needed"
    if max(counts) >= needed:
        n_short = sum(count < needed for count in counts)
        text += f" on {n_short} of the {len(counts)} reference days, all of which must have enough"
    return text


def return_table(selected: Iterable[FirmReturns]) -> pd.DataFrame:
    """The returns in each firm's first window, on each reference day, with the dates of their prices."""
    labels, parts = [], []
    for firm, frequency, by_alignment, spans in (one for one in selected if len(one.firm.dates)):
        for (alignment, returns), span in zip(by_alignment.items(), spans, strict=True):
            rows = slice(*span[:, 0])
            opening, closing = (firm.prices.days[positions[rows]] for positions in (returns.opening, returns.closing))
            labels.append((firm.symbol, firm.share.symbol, firm.index.symbol, frequency, alignment))
            dates = (values.astype("datetime64[s]") for values in (returns.ends[rows], opening, closing))
            parts.append((*dates, returns.share[rows], returns.index[rows]))
    frame = pd.DataFrame(labels, columns=["symbol", "price_symbol", "index_symbol", "frequency", "alignment"])
    frame = frame.astype("str").iloc[np.repeat(np.arange(len(parts)), np.array([len(part[0]) for part in parts], int))]
    names = ("period_end", "opening_date", "closing_date", "share_return", "index_return")
    columns = zip(names, zip(*parts, strict=True), strict=False)
    return frame.reset_index(drop=True).assign(**{name: np.concatenate(values) for name, values in columns})
