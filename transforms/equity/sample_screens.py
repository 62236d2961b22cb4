"""Select: which comparators are in each named sample, and why the others are out (IM H8).

A firm is in if it has an asset beta in the window and passes every screen. One that lacks the data for a screen is out.
"""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...model.frames import Days, Flags, Floats, Inputs, between, days, floats, records, rows_by_symbol
from ...model.methodology import Sample, slug
from ...model.names import symbol_key
from .betas import BetaWorking
from .firms import Firm
from .leverage import latest_market_cap

# In the order of the funnel.
SCREENS = ("beta", "exclude", "sectors", "countries", "tags", "min_market_cap", "min_traded_share", "max_bid_ask_pct")
WITHOUT_BETA = {
    "beta_ended": "its last_date has passed",
    "beta_no_prices": "it or its index has no prices",
    "beta_stale": "its prices stop before the window ends",
    "beta_misaligned": "its prices and its index's are dated differently",
    "beta_screened": "it fails a screen in [beta]",
    "beta_flat_index": "its index did not move",
    "beta_too_few_returns": "it has too few returns",
}


class Failure(NamedTuple):
    """One way to be out of a sample."""

    screen: str
    reason: str
    is_failed: Any  # by window and firm, or by firm alone


class FirmFacts(NamedTuple):
    """What the screens look at. Each array has a row for each window's end, and a column for each comparator."""

    ends: Days
    comparators: list[Any]
    without_beta: list[Failure]
    market_cap: Floats
    traded_share: Floats
    bid_ask_pct: Floats


def failures(sample: Sample, facts: FirmFacts) -> Iterator[Failure]:
    """Every screen of one sample."""
    firms = facts.comparators
    yield from facts.without_beta
    excluded = set(map(symbol_key, sample.exclude))
    yield Failure("exclude", "the sample excludes it", [symbol_key(firm.symbol) in excluded for firm in firms])
    if sample.sectors:
        is_other = [slug(firm.sector) not in sample.sectors for firm in firms]
        yield Failure("sectors", f"its sector is not {' or '.join(sample.sectors)}", is_other)
    if sample.countries:
        is_other = [slug(firm.country) not in map(slug, sample.countries) for firm in firms]
        yield Failure("countries", f"its country is not {' or '.join(sample.countries)}", is_other)
    for tag in sample.tags:
        yield Failure("tags", f"it lacks the tag {tag}", [tag not in tags_of(firm) for firm in firms])
    if (least := sample.min_market_cap) is not None:
        yield Failure("min_market_cap", "it has no market value (market_cap)", np.isnan(facts.market_cap))
        yield Failure("min_market_cap", f"its market value is under {least:,.0f}", facts.market_cap < least)
    if (least := sample.min_traded_share) is not None:
        yield Failure("min_traded_share", "it has no volume", np.isnan(facts.traded_share))
        yield Failure("min_traded_share", f"it traded on under {100 * least:g}% of days", facts.traded_share < least)
    if (most := sample.max_bid_ask_pct) is not None:
        yield Failure("max_bid_ask_pct", "it has no bid and ask", np.isnan(facts.bid_ask_pct))
        yield Failure("max_bid_ask_pct", f"its bid-ask spread is over {most:g}%", facts.bid_ask_pct > most)


def traded_share(trading: "Trading", firm: Firm) -> Floats:
    """In each of the firm's windows, the share of its index's days with volume above zero. NaN with no volume."""
    has_traded = np.isin(firm.index.days, trading.days[trading.volume > 0])
    n_volumes = _sums(np.isfinite(trading.volume), trading.days, firm)
    n_index_days = _sums(np.ones(len(has_traded)), firm.index.days, firm)
    return _sums(has_traded, firm.index.days, firm) / np.where(n_volumes * n_index_days > 0, n_index_days, np.nan)


def bid_ask_pct(trading: "Trading", firm: Firm) -> Floats:
    """In each of the firm's windows, the mean of (ask - bid) / mid. A bid above the ask is no quote."""
    is_quoted = (trading.bid > 0) & (trading.ask >= trading.bid)
    bid, ask, quoted_days = trading.bid[is_quoted], trading.ask[is_quoted], trading.days[is_quoted]
    n_quotes = _sums(np.ones(len(bid)), quoted_days, firm)
    return 100 * _sums((ask - bid) / ((ask + bid) / 2), quoted_days, firm) / np.where(n_quotes, n_quotes, np.nan)


def tags_of(comparator: Any) -> set[str]:
    return {slug(tag) for tag in (getattr(comparator, "tags", None) or "").split(";") if tag.strip()}


def sample_members(facts: FirmFacts, samples: Mapping[str, Sample]) -> pd.DataFrame:
    """A row for each window's end, sample and comparator. `screen` is the first that it fails."""
    shape, parts = facts.market_cap.shape, []
    for sample in samples.values():
        found = list(failures(sample, facts))
        failed = np.stack([np.broadcast_to(np.asarray(one.is_failed, bool), shape).ravel() for one in found], axis=1)
        # A backfill has many rows but few ways to fail, so each way is worded once.
        packed = np.ascontiguousarray(np.packbits(failed, axis=1))
        _, examples, way = np.unique(packed.view(f"V{packed.shape[1]}").ravel(), return_index=True, return_inverse=True)
        ways = [[one for one, is_failed in zip(found, failed[row], strict=True) if is_failed] for row in examples]
        parts.append((way + sum(len(earlier) for _, earlier in parts), ways))
    way, ways = np.concatenate([own for own, _ in parts]), [one for _, own in parts for one in own]
    screens = pd.array([own[0].screen if own else None for own in ways], "str")
    reasons = pd.array(["; ".join(one.reason for one in own) or "it passes every screen" for own in ways], "str")
    firms = np.tile(np.arange(shape[1]), shape[0] * len(samples))
    columns = {
        "as_at": np.tile(facts.ends.repeat(shape[1]), len(samples)).astype("datetime64[s]"),
        "sample": pd.array(list(samples), "str").repeat(shape[0] * shape[1]),
        "symbol": pd.array([firm.symbol for firm in facts.comparators], "str").take(firms),
        "is_in": np.array([not own for own in ways], bool)[way],
        "screen": screens.take(way),
        "reason": reasons.take(way),
        "traded_share": np.tile(facts.traded_share.ravel(), len(samples)),
        "bid_ask_pct": np.tile(facts.bid_ask_pct.ravel(), len(samples)),
    }
    return pd.DataFrame(columns)


def firm_facts(working: BetaWorking) -> FirmFacts:
    inputs, ends = working.batch.inputs, days(working.batch.ends)
    comparators = records(inputs.comparators.sort_values("symbol"))
    columns = {firm.symbol: column for column, firm in enumerate(comparators)}
    market_cap, traded, spread = np.full((3, len(ends), len(comparators)), np.nan)
    for symbol, dates, sheets, _ in working.firm_years:
        if (value := latest_market_cap(sheets)) is not None:
            market_cap[ends.searchsorted(days(dates)), columns[symbol]] = value
    rows = _trading_rows(inputs)
    for firm in (firm for firm in working.selection.priced if firm.share.symbol in rows):
        cells = ends.searchsorted(firm.dates), columns[firm.symbol]
        trading = _trading(inputs.prices, rows[firm.share.symbol], firm)
        traded[cells], spread[cells] = traded_share(trading, firm), bid_ask_pct(trading, firm)
    return FirmFacts(ends, comparators, _without_beta(working, ends, columns), market_cap, traded, spread)


class Trading(NamedTuple):
    days: Days
    volume: Floats
    bid: Floats
    ask: Floats


def _trading_rows(inputs: Inputs) -> dict[str, Any]:
    """Each symbol's rows of prices, if any has a volume, bid or ask."""
    if "trading" not in inputs.worked_out:
        has_any = any(name in inputs.prices and inputs.prices[name].notna().any() for name in Trading._fields[1:])
        inputs.worked_out["trading"] = rows_by_symbol(inputs.prices) if has_any else {}
    return inputs.worked_out["trading"]


def _trading(prices: pd.DataFrame, rows: Any, firm: Firm) -> Trading:
    """In order of date, and only while the ticker meant this firm."""
    own_days = days(prices["date"].to_numpy()[rows])
    order = np.argsort(own_days, kind="stable")
    order = order[slice(*between(own_days[order], firm.share.days[0], firm.share.days[-1] + 1))]
    columns = (
        floats(prices[name].to_numpy()[rows[order]]) if name in prices else np.full(len(order), np.nan)
        for name in Trading._fields[1:]
    )
    return Trading(own_days[order], *columns)


def _sums(values: Any, own_days: Days, firm: Firm) -> Floats:
    """Of the values in each of the firm's windows."""
    totals, (first, stop) = np.concatenate([[0], np.cumsum(values)]), between(own_days, firm.starts, firm.dates)
    return totals[stop] - totals[first]


def _without_beta(working: BetaWorking, ends: Days, columns: Mapping[str, int]) -> list[Failure]:
    """The first reason that each firm has no asset beta."""
    betas = working.betas

    def cells(rows: pd.DataFrame) -> Flags:
        flags = np.zeros((len(ends), len(columns)), bool)
        flags[ends.searchsorted(days(rows["as_at"])), pd.Index(list(columns)).get_indexer(pd.Index(rows["symbol"]))] = (
            True
        )
        return flags

    is_lacking, found = ~cells(betas[betas["asset_beta"].notna()]), []
    causes = {"it has no leverage": cells(betas[betas["leverage_pct"].isna()])}
    causes["de-levering needs a rate that is missing"] = cells(betas)
    for one in (*working.selection.left_out, *working.without_fit):
        flags = causes.setdefault(WITHOUT_BETA[one.reason], np.zeros_like(is_lacking))
        flags[ends.searchsorted(one.dates), columns[one.symbol]] = True
    causes["it is not yet listed, or a judgement or a check leaves it out"] = is_lacking
    for reason, applies in causes.items():
        found.append(Failure("beta", f"it has no asset beta: {reason}", is_lacking & applies))
        is_lacking = is_lacking & ~applies
    return found
