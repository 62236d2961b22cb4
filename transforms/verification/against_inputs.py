"""Holding a determination's own copies of its inputs to the loaded rows, and saying how today's rules treat them.

This is what lets a correction excuse only the differences that it can cause.
"""

from collections.abc import Iterator
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from ...model.frames import Results, days, records
from ...model.periods import Window
from ..audit.lineage import legs_of
from ..bonds.market import Market
from ..bonds.priced_yields import bond_quotes
from ..bonds.quotes import ScreenedQuotes
from ..bonds.risk_free import RiskFreeWorking
from ..bonds.risk_free_tables import mean_government_yields
from ..calculation import Calculation
from ..debt.debt_premium import CountedYear, PremiumWorking, PremiumYear
from ..debt.former_rules import weigh_before_bounds
from ..debt.issuer_premiums import from_spread, unweighed
from .differences import TOLERANCE, Difference
from .former_choices import changed_rule, latest_year_changes

# The quotes in each working are compared under these names.
QUOTES_OF = {
    "risk_free_days": "risk_free_quotes",
    "premium_days": "premium_quotes",
    "curve_premium_days": "premium_quotes",
    "twin_quotes": "premium_quotes",
}


def differences_from_inputs(frozen: Results, today: Calculation) -> list[Difference]:
    """Where the frozen quotes, spreads and earlier years are not what today's calculation selects."""
    [rates], market = today.rates.values(), today.market
    found = list(
        _quote_differences(market, rates.risk_free.quotes, {"risk_free_days": frozen["risk_free_days"]}, frozen)
    )
    fates = _government_fates(rates.risk_free.quotes)
    for name in (name for name in frozen["government_curve"]["name"] if name in fates):
        found.append(Difference("government_curve", {"name": name}, fates[name], "present", None))
    found += _curve_means(frozen, rates.risk_free, market)
    if isinstance(rates.debt, PremiumWorking):
        for year in rates.debt.premium_years:
            tables = ((name, frozen[name]) for name in QUOTES_OF if name in frozen and name != "risk_free_days")
            own = {name: rows[rows["year_as_at"] == pd.Timestamp(year.year_as_at)] for name, rows in tables}
            found += _quote_differences(market, year.quotes, own, frozen)
        found += _supplied_spreads(frozen, rates.debt)
        found += _earlier_years(frozen, rates.debt, market)
        found += latest_year_changes(frozen, rates.debt, market)
    return found


def _loaded_quotes(market: Market, quotes: ScreenedQuotes) -> dict[tuple[str, date, bool], tuple[float, float, Any]]:
    """Each quote in the window with its coupons and any maturity: by name, day, and whether it is a month's average."""
    first, last = pd.Timestamp(quotes.window.start), pd.Timestamp(quotes.window.last_day)
    yields = bond_quotes(market.inputs, market.methodology).yields.dropna(subset="yield_pct")
    bonds, curves = (records(rows[rows["date"].between(first, last)]) for rows in (yields, market.inputs.curve_yields))
    loaded: dict[Any, Any] = {
        (f"{q.curve} {q.term_years:g}y", q.date, bool(q.is_month_average)): (q.yield_pct, q.coupons_per_year, None)
        for q in curves
    }
    for quote in bonds:
        bond = market.register.get(quote.bond_id)
        if bond and bond.maturity_date:
            coupons, maturity = (
                quote.compounding_per_year or bond.coupons_per_year,
                days(bond.maturity_date).astype(int),
            )
            loaded[quote.bond_id, quote.date, False] = quote.yield_pct, coupons, float(maturity)
    return loaded


def _government_fates(quotes: ScreenedQuotes) -> dict[str, str]:
    """The government bonds that are not used by themselves today, and why."""
    panel = quotes.governments[0]
    fates = dict.fromkeys(quotes.other_issuers, "other_issuer")
    return fates | dict.fromkeys(set(panel.single_bonds.names) - set(panel.names), "twins")


def _frozen_quotes(working: pd.DataFrame) -> Iterator[tuple[Any, str, tuple[float, ...]]]:
    """Each row of a daily working once for each of its quotes, with that quote's name, yield, coupons and position."""
    rows = records(working)
    for leg in legs_of(working):
        for day in rows:
            facts = tuple(getattr(day, leg + column) for column in ("quoted_pct", "coupons", "position"))
            yield day, getattr(day, f"{leg}name"), facts


def _key(day: Any, name: str) -> dict[str, Any]:
    term = {"term_years": day.term_years} if hasattr(day, "term_years") else {}
    return term | {"name": name, "date": day.date}


def _quote_differences(
    market: Market, quotes: ScreenedQuotes, workings: Results, frozen: Results
) -> Iterator[Difference]:
    """Each frozen quote must be the one that was loaded. Today's rules may treat it otherwise."""
    if all(rows.empty for rows in workings.values()):
        return
    loaded, fates, seen = _loaded_quotes(market, quotes), _government_fates(quotes), set()
    set_aside = {(quote.bond_id, quote.date): quote.reason for quote in quotes.set_aside}
    merged = set(frozen["twin_quotes"]["twins"]) if "twin_quotes" in frozen else set()
    for working, rows in workings.items():
        view = QUOTES_OF[working]
        for day, name, facts in _frozen_quotes(rows):
            key = _key(day, name)
            if name in merged or (*key.values(), facts) in seen:
                continue
            seen.add((*key.values(), facts))
            true = loaded.get((name, day.date, getattr(day, "basis", None) == "monthly_curve"))
            if true is None or not _is_same(true[0], facts[0]):
                yield Difference(view, key, "yield_pct", facts[0], true and true[0])
            elif true[2] is None and not _is_same(true[1], facts[1]):
                yield Difference(view, key, "curve_coupons", facts[1], true[1])
            elif true[2] is not None and not all(map(_is_same, true, facts)):
                yield Difference(view, key, "yield_pct", facts[0], true[0])
            elif (name, day.date) in set_aside:
                yield Difference(view, key, "set_aside", facts[0], set_aside[name, day.date])
            elif name in fates and working != "twin_quotes":
                yield Difference(view, key, fates[name], facts[0], None)
        if working in ("risk_free_days", "premium_days"):
            yield from _bonds_passed_over(view, rows, quotes)


def _bonds_passed_over(view: str, working: pd.DataFrame, quotes: ScreenedQuotes) -> Iterator[Difference]:
    """No correction brings a bond in, so none that is usable today can lie between a frozen pair."""
    panel = quotes.governments[0]
    is_quoted = dict(zip(panel.days.tolist(), np.isfinite(panel.yield_pct), strict=True))
    for day in (day for day in records(working) if day.basis == "bonds" and day.date in is_quoted):
        is_between = (
            is_quoted[day.date] & (panel.positions > day.lower_position) & (panel.positions < day.upper_position)
        )
        if is_between.any():
            yield Difference(view, _key(day, day.lower_name), "passed_over", None, panel.names[is_between][0])


def _supplied_spreads(frozen: Results, today: PremiumWorking) -> Iterator[Difference]:
    """A supplied spread has no working, so it is held to the loaded row itself."""
    for issuer in (row for row in records(frozen["issuer_premiums"]) if row.basis == "issuer_spreads"):
        loaded = [
            from_spread(row, today.settings) for row in today.premium_years[0].supplied.get(issuer.term_years, [])
        ]
        for figure in ("premium_pct", "remaining_years", "rating", "category"):
            if getattr(issuer, figure) not in [getattr(spread, figure) for spread in loaded]:
                key = {"term_years": issuer.term_years, "issuer": issuer.issuer}
                yield Difference("issuer_spreads", key, figure, getattr(issuer, figure), None)


def _earlier_years(frozen: Results, today: PremiumWorking, market: Market) -> Iterator[Difference]:
    """Say why each earlier year of a trailing average may differ. Before format 3, they have no frozen workings."""
    values = {(year.year_as_at, year.term_years): year.premium_pct for year in records(frozen["trailing_premiums"])}
    for term, counted in today.counted.items():
        for year, selected in zip(counted[1:], today.premium_years[1:], strict=True):
            key, was = {"term_years": term, "year_as_at": year.year_as_at}, values.get((year.year_as_at, term))
            if _is_same(was, year.premium_pct):
                continue
            if year.entered_pct is None:
                cause = changed_rule(market, selected, today.as_at) or _cause(was, year, selected, market)
                yield Difference("earlier_years", key, cause, was, year.premium_pct)
            else:
                yield Difference("judgements", key, "value", was, year.entered_pct)


def _cause(frozen_pct: float | None, year: CountedYear, selected: PremiumYear, market: Market) -> str:
    """The likeliest reason that a year's premium is not as frozen, as corrections name it."""
    evidence, quotes = year.evidence, selected.quotes
    if frozen_pct is None and evidence.estimate.basis == "corporate_curve":
        return "corporate_curve"
    issuers = [unweighed(issuer) for issuer in evidence.estimate.issuers]
    if _is_same(frozen_pct, weigh_before_bounds(issuers, evidence.term, evidence.settings).estimate_pct):
        return "former_rule"
    if _rests_on_other_compounding(selected, evidence.term, market):
        return "curve_coupons"
    if quotes.set_aside or _government_fates(quotes):
        return "quotes"
    return "premium_pct"


def _rests_on_other_compounding(year: PremiumYear, term: float, market: Market) -> bool:
    """Whether a year's premium rests on a curve that a later date or load has at another compounding."""
    government, corporate = market.methodology.risk_free.curve, market.methodology.debt_premium.corporate_curve
    curves = {curve for curve, _ in _compounded_otherwise_later(market, year.window)}
    if year.curve_days[term] and curves & {government, corporate}:
        return True
    return government in curves and any(bond.basis == "daily_curve" for bond in year.bonds)


def _curve_means(frozen: Results, today: RiskFreeWorking, market: Market) -> Iterator[Difference]:
    """A tenor that no rate rests on has no frozen quotes, but its mean yield shows a change in its compounding."""
    names = {f"{curve} {term:g}y" for curve, term in _compounded_otherwise_later(market, today.window)}
    means = {row.name: row.yield_pct for row in records(mean_government_yields(today, market.methodology.main_term))}
    for row in records(frozen["government_curve"]):
        if row.name in names and not _is_same(row.yield_pct, means.get(row.name)):
            yield Difference(
                "government_curve", {"name": row.name}, "curve_coupons", row.yield_pct, means.get(row.name)
            )


def _compounded_otherwise_later(market: Market, window: Window) -> set[tuple[str, float]]:
    """Each curve and tenor that is quoted in the window, and at another compounding on a later date or load."""
    keys = ["curve", "term_years", "coupons_per_year"]
    quotes = market.inputs.curve_yields.reindex(columns=[*keys, "date", "load_id"])
    used = quotes[quotes["date"].between(pd.Timestamp(window.start), pd.Timestamp(window.last_day))]
    first, last = used.groupby(keys, as_index=False).min(), quotes.groupby(keys, as_index=False).max()
    pairs = first.merge(last, on=["curve", "term_years"], suffixes=("", "_other"))
    is_later = (pairs["date_other"] > pairs["date"]) | (pairs["load_id_other"] > pairs["load_id"])
    differs = pairs["coupons_per_year_other"] != pairs["coupons_per_year"]
    return {(pair.curve, pair.term_years) for pair in records(pairs[is_later & differs])}


def _is_same(one: float | None, other: float | None) -> bool:
    return one is other if one is None or other is None else abs(one - other) <= TOLERANCE
