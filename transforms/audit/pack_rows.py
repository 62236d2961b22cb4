"""The input rows that one determination's figures rest on, and no others."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...model.frames import Flags, Inputs, Results, days, records, rows_by_symbol
from ...model.names import match_symbol
from ...model.periods import ONE_DAY
from ..bonds.quotes import ScreenedQuotes
from ..bonds.yields import vanilla_bonds
from ..calculation import Calculation
from ..equity.beta_windows import Window
from ..equity.leverage import window_sheets
from .lineage import ListRow, list_rows

Span = tuple[date, date]  # up to, but not including, the second


class Margin(NamedTuple):
    """The days of share prices on each side of a beta window."""

    before: int
    after: int


# A window's first return opens up to a month before it. Only prices with long gaps need a wider margin.
MARGINS = (Margin(38, 0), Margin(70, 21), Margin(400, 70))


def pack_inputs(calculation: Calculation, frozen: Results, margin: Margin = MARGINS[0]) -> Inputs:
    """The rows that a calculation for one date selected from. `frozen` says which beta windows were compared.

    The two registers stay whole, since the determination has them whole.
    """
    inputs, methodology, [(as_at, rates)] = calculation.inputs, calculation.methodology, calculation.rates.items()
    bonds = vanilla_bonds(inputs, methodology)
    bond_ids = bonds.loc[(bonds["kind"] == "government") | methodology.uses_issuers, "bond_id"]
    yields, bond_prices = (_quotes(rows, bond_ids, rates.screened) for rows in (inputs.bond_yields, inputs.bond_prices))
    key, curves, joins = ["date", "bond_id"], inputs.curve_yields, inputs.price_joins
    is_curve = np.zeros(len(curves), bool)
    for curve, spans in rates.curve_spans(methodology, has_context=True).items():
        is_curve |= (curves["curve"] == curve).to_numpy() & _within(curves["date"], spans)
    listed = [one for rows in list_rows(calculation).values() for one in rows]
    listed += [("judgements", row) for row in calculation.market.judgements.on(as_at)]
    sheets, windows = _beta_windows(calculation, frozen, as_at)
    prices = _prices(inputs, windows, calculation.market.judgements.excluded("exclude_comparator", as_at), margin)
    return Inputs(
        bonds=inputs.bonds,
        comparators=inputs.comparators,
        bond_yields=yields,
        bond_prices=bond_prices[~_keys(bond_prices, key).isin(_keys(yields, key))],  # a loaded yield is preferred
        curve_yields=curves[is_curve],
        prices=prices,
        price_joins=joins[joins["symbol"].isin(prices["symbol"].unique()) & (days(joins["date"]) < days(as_at))],
        balance_sheets=sheets,
        ratings=_listed(inputs, "ratings", listed, "issuer", "agency"),
        issuer_spreads=_listed(inputs, "issuer_spreads", listed, "issuer", "term_years"),
        judgements=_listed(inputs, "judgements", listed, "parameter", "subject"),
    )


def _listed(inputs: Inputs, kind: str, listed: list[ListRow], *columns: str) -> pd.DataFrame:
    """The rows of one kind that are listed. One row of a file can give several, which `columns` tell apart."""
    key, loaded = ["load_id", "source_row", *columns], getattr(inputs, kind)
    kept = {tuple(getattr(row, name) for name in key) for own_kind, row in listed if own_kind == kind}
    return loaded[_keys(loaded, key).isin(kept)]


def _keys(frame: pd.DataFrame, columns: list[str]) -> pd.MultiIndex:
    return pd.MultiIndex.from_frame(frame[columns])


def _within(dates: Iterable[date], spans: Iterable[Span]) -> Flags:
    own = days(dates)
    is_within = np.zeros(len(own), dtype=bool)
    for start, end in spans:
        is_within |= (own >= days(start)) & (own < days(end))
    return is_within


def _quotes(quotes: pd.DataFrame, bond_ids: pd.Series, screenings: list[ScreenedQuotes]) -> pd.DataFrame:
    """The quotes of those bonds that any of the screenings looked at."""
    is_kept = np.zeros(len(quotes), dtype=bool)
    for screened in screenings:
        names = [name for name in bond_ids if name.casefold() not in screened.excluded]
        is_kept |= _within(quotes["date"], [screened.context[:2]]) & quotes["bond_id"].isin(names).to_numpy()
    return quotes[is_kept]


def _beta_windows(calculation: Calculation, frozen: Results, as_at: date) -> tuple[pd.DataFrame, dict[str, list[Span]]]:
    """The balance sheets that count, and the windows in which each firm has a figure."""
    inputs, methodology, sheets = calculation.inputs, calculation.methodology, calculation.sheets
    settings = methodology.beta
    lengths = [settings.window_years, *(methodology.sensitivity.window_years if len(frozen["sample_betas"]) else ())]
    longest = settings.model_copy(update={"window_years": max(lengths)})
    counted = {0, *settings.estimate_years_before}
    compared = set(map(int, frozen["period_betas"]["years_before"])) if "period_betas" in frozen else set()
    used, spans = set(), defaultdict(list)
    for years in sorted(counted | compared):
        window, widest = Window(as_at, years), longest if years in settings.estimate_years_before else settings
        limit = as_at if years and settings.use_nearest_balance_sheet else None
        own = pd.concat([window_sheets(sheets, window.end, one, limit) for one in (settings, widest)])
        used |= set(zip(own["symbol"], own["date"], strict=True))
        # A compared window shows only asset betas, so a firm with no leverage has no part in it.
        for symbol in set(inputs.comparators["symbol"] if years in counted else own["symbol"]):
            spans[symbol].append((window.first_day(widest), window.end))
    loaded = set(inputs.balance_sheets["symbol"])
    kept = {(match_symbol(symbol, loaded), day) for symbol, day in used}
    return inputs.balance_sheets[_keys(inputs.balance_sheets, ["symbol", "date"]).isin(kept)], spans


def _prices(inputs: Inputs, windows: dict[str, list[Span]], excluded: Iterable[str], margin: Margin) -> pd.DataFrame:
    positions, spans = rows_by_symbol(inputs.prices), defaultdict(set)
    for firm in (firm for firm in records(inputs.comparators) if firm.symbol.casefold() not in excluded):
        for start, end in windows[firm.symbol]:
            first, stop = start - timedelta(margin.before), end + timedelta(margin.after)
            spans[match_symbol(firm.index_symbol, positions)].add((first, stop))
            own = max(first, firm.first_date or first), min(stop - ONE_DAY, firm.last_date or stop) + ONE_DAY
            spans[match_symbol(firm.symbol, positions)].add(own)
    dates, is_kept = days(inputs.prices["date"]), np.zeros(len(inputs.prices), dtype=bool)
    for symbol, rows in positions.items():
        is_kept[rows] = _within(dates[rows], spans[symbol])
    return inputs.prices[is_kept]
