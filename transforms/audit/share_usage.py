"""What became of each share, index and balance sheet in a batch of beta windows."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...model.findings import Finding, finding
from ...model.frames import Days, Inputs, between, days, listing, records, rows_by_symbol
from ...model.judgements import Judgements
from ...model.methodology import Methodology
from ...model.names import alike_symbols, is_mistyped, match_symbol
from ..checks.prices import lag_findings
from ..equity.firms import Firm, window_starts
from ..equity.returns import Prices
from .input_usage import InputUsage

HOLE_DAYS = 14
LATE_DAYS = 45
ROWS_AT_ONCE = 1_000_000  # sorting every price together would set the peak of a large run's memory


class Coverage(NamedTuple):
    """How much of each window a series fills."""

    symbol: str
    dates: Days
    counts: dict[str, Any]


def _counts(prices: Prices, common: Days, starts: Days, dates: Days) -> dict[str, Any]:
    """The counts and the longest gap of `input_usage`, for each window. `common` has the dates that were used."""
    first, stop = between(prices.days, starts, dates)
    unchanged = np.concatenate([[0, 0], np.cumsum(np.diff(prices.values) == 0)])
    gap_start, gap_end = np.full((2, len(dates)), np.datetime64("NaT", "D"))
    longest, steps = np.zeros(len(dates)), np.diff(prices.days).astype(int)
    # In monthly prices every step is long, so a hole must also be well beyond the step before it.
    after = np.flatnonzero((steps > HOLE_DAYS) & (steps > 2.5 * np.concatenate([steps[:1], steps[:-1]])))
    holes = [(starts, prices.days[0], LATE_DAYS), *((prices.days[n] + 1, prices.days[n + 1], HOLE_DAYS) for n in after)]
    for opens, resumes, shortest in holes:
        opens = np.maximum(opens, starts)
        length = (resumes - opens).astype(int)
        is_longest = (resumes < dates) & (length >= shortest) & (length > longest)
        longest[is_longest], gap_start[is_longest], gap_end[is_longest] = (
            length[is_longest],
            opens[is_longest],
            resumes - 1,
        )
    used_first, used_stop = between(common, starts, dates)
    return {
        "n_expected": np.busday_count(starts, dates),
        "n_found": stop - first,
        "n_used": used_stop - used_first,
        "gap_start": gap_start.astype("datetime64[s]"),
        "gap_end": gap_end.astype("datetime64[s]"),
        "n_unchanged": unchanged[stop] - unchanged[np.minimum(first + 1, stop)],
    }


class ShareUsage:
    """Records the shares, indices and balance sheets of some windows in `usage`, dated by the windows' ends."""

    def __init__(self, inputs: Inputs, methodology: Methodology, dates: Sequence[date], usage: InputUsage) -> None:
        self.inputs, self.methodology, self.usage = inputs, methodology, usage
        self.dates, self.starts = days(dates), window_starts(dates, methodology.beta)
        self.comparators = {row.symbol: row for row in records(inputs.comparators)}
        self.shares: list[Coverage] = []
        self.indices: dict[tuple[str, str], tuple[Prices, list[str]]] = {}

    def measure(self, firms: Iterable[Firm]) -> None:
        """Count how much of each window each firm's prices fill."""
        for firm in (firm for firm in firms if len(firm.dates)):
            listed = np.maximum(firm.starts, days(self.comparators[firm.symbol].first_date or date.min))
            counts = _counts(firm.share, firm.prices.days, listed, firm.dates)
            self.shares.append(Coverage(firm.symbol, firm.dates, counts))
            self.indices.setdefault((firm.index.symbol, firm.index.basis), (firm.index, []))[1].append(firm.symbol)
            self.usage.findings += lag_findings(firm.symbol, firm.prices, firm.starts, firm.dates)

    def record(self, betas: pd.DataFrame, findings: Sequence[Finding]) -> None:
        """Record the measured firms that have an asset beta as used, and all else with its reason from `findings`."""
        rows = betas.loc[betas["asset_beta"].notna(), ["as_at", "symbol", "n_year_ends"]].drop_duplicates(
            ["as_at", "symbol"]
        )
        as_ats, n_year_ends = days(rows["as_at"]), rows["n_year_ends"].to_numpy(int)
        sampled = {symbol: (as_ats[own], n_year_ends[own]) for symbol, own in rows_by_symbol(rows).items()}
        used = {symbol: dates for symbol, (dates, _) in sampled.items()}
        for share in self.shares:
            kept = np.isin(share.dates, used.get(share.symbol, days([])))
            counts = {name: values[kept] for name, values in share.counts.items()}
            self.usage.use_many(share.dates[kept], "symbol", share.symbol, "it is in the sample", **counts)
        for index, symbols in self.indices.values():
            serves = np.isin(self.dates, np.concatenate([used.get(symbol, days([])) for symbol in symbols]))
            serves &= self.dates > index.days[0]
            counts = _counts(index, index.days, self.starts[serves], self.dates[serves])
            self.usage.use_many(self.dates[serves], "symbol", index.symbol, "it is an index", **counts)
            used[index.symbol] = np.union1d(used.get(index.symbol, days([])), self.dates[serves])
        doubted = {one.subject for one in findings}
        self.usage.absorb(findings, "symbol", {(day, s) for s in doubted & used.keys() for day in used[s].tolist()})
        self._other_comparators(used, betas)
        prices, sheets = (self._in_window(rows) for rows in (self.inputs.prices, self.inputs.balance_sheets))
        self._other_prices(used, prices, sheets)
        self._balance_sheets(sampled, sheets)

    def _in_window(self, rows: pd.DataFrame) -> dict[str, Any]:
        """For each symbol, how many of its rows fall in each date's window."""
        counts: dict[str, Any] = {}
        for start in range(0, len(rows), ROWS_AT_ONCE):
            some = rows.iloc[start : start + ROWS_AT_ONCE]
            own_days = days(some["date"])
            for symbol, positions in rows_by_symbol(some).items():
                first, stop = between(np.sort(own_days[positions], kind="stable"), self.starts, self.dates)
                counts[symbol] = counts.get(symbol, 0) + stop - first
        return dict(sorted(counts.items()))

    def _other_comparators(self, used: dict[str, Days], betas: pd.DataFrame) -> None:
        judgements = Judgements(self.inputs.judgements, self.methodology.name)
        excluded = {as_at: judgements.excluded("exclude_comparator", as_at) for as_at in self.dates.tolist()}
        unlevered = {
            (row.as_at, row.symbol) for row in records(betas.loc[betas["asset_beta"].isna(), ["as_at", "symbol"]])
        }
        for symbol, row in self.comparators.items():
            for as_at in np.setdiff1d(self.dates, used.get(symbol, days([]))).tolist():
                why = f"its index, {row.index_symbol}, has an error in the window"
                if reason := excluded[as_at].get(symbol.casefold()):
                    why = f"by judgement: {reason}"
                elif as_at <= (row.first_date or date.min):
                    why = f"its first_date is {row.first_date}"
                elif (as_at, symbol) in unlevered:
                    why = "it has an equity beta, but de-levering needs a rate that is missing"
                self.usage.leave_out(as_at, "symbol", symbol, why)

    def _why_unclaimed(self, as_at: date, symbol: str, what: str, is_whole: bool) -> Finding | str:
        """For a symbol that is no comparator's: a finding if it resembles one, or has all that one needs."""
        known = {name for row in self.comparators.values() for name in (row.symbol, row.index_symbol)}
        alike = alike_symbols(symbol, known) or [name for name in known if is_mistyped(name, symbol)]
        if not (alike or (is_whole and known)):
            return "no comparator has that symbol"
        hint = f" It may be {listing(alike)}." if alike else ""
        return finding(as_at, "symbol_unused", symbol, what=what, alike=hint)

    def _other_prices(self, used: dict[str, Days], prices: dict[str, Any], sheets: dict[str, Any]) -> None:
        shares = {match_symbol(symbol, prices) for symbol in self.comparators}
        indices = {match_symbol(row.index_symbol, prices) for row in self.comparators.values()}
        for symbol in sorted(prices.keys() - shares):
            is_idle = (prices[symbol] > 0) & ~np.isin(self.dates, used.get(symbol, days([])))
            for position in np.flatnonzero(is_idle):
                as_at, is_whole = self.dates[position].item(), symbol in sheets and sheets[symbol][position] > 0
                why = (
                    "no firm in the sample has it as its index"
                    if symbol in indices
                    else self._why_unclaimed(as_at, symbol, "prices", is_whole)
                )
                self.usage.leave_out(as_at, "symbol", symbol, why, n_found=int(prices[symbol][position]))

    def _balance_sheets(self, sampled: dict[str, tuple[Days, Any]], sheets: dict[str, Any]) -> None:
        owners = {match_symbol(symbol, sheets): symbol for symbol in self.comparators}
        n_years = max(round(self.methodology.beta.window_years), 1)
        for symbol, n_found in sheets.items():
            is_used = np.zeros(len(self.dates), dtype=bool)
            if (own := sampled.get(owners.get(symbol, ""))) is not None:
                is_used = np.isin(self.dates, own[0])
                counts = {
                    "n_expected": n_years,
                    "n_found": n_found[is_used],
                    "n_used": own[1],
                }
                self.usage.use_many(
                    self.dates[is_used], "balance_sheet", symbol, "it gives the firm's leverage", **counts
                )
            for position in np.flatnonzero(~is_used & (n_found > 0)):
                as_at = self.dates[position].item()
                why = (
                    "its firm is not in the sample"
                    if symbol in owners
                    else self._why_unclaimed(as_at, symbol, "balance sheets", False)
                )
                self.usage.leave_out(
                    as_at, "balance_sheet", symbol, why, n_expected=n_years, n_found=int(n_found[position])
                )
