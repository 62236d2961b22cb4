"""Bonds' prices beside their coupon dates, on which a dirty price drops by the coupon and a clean one does not."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...model.bond_maths import loaded_prices
from ...model.frames import Flags, days, floats, groups_of
from ..audit.wacc_effects import WaccEffects, Worth, unrounded_rates
from ..bonds.market import Market
from ..bonds.priced_yields import KEY, bond_quotes
from ..bonds.quotes import screen
from ..bonds.risk_free import select_risk_free
from ..bonds.yields import vanilla_bonds
from ..calculation import RateWorkings
from ..debt_methods import debt_method
from .opinion import Opinion, scatter

MAX_STEP_DAYS = 35  # between the prices on either side of a coupon
EX_COUPON_DAYS = 14  # the longest before its coupon that a dirty price may drop
MIN_NOISE = 0.02  # per 100, in a day
FILE_ERRORS, BOND_ERRORS = 4, 7  # standard errors, for a file's or a single bond's drops to be odd


class Drop(NamedTuple):
    """What one bond's price did at one coupon."""

    bond_id: str
    first_day: date  # of the lower price
    last_day: date  # on which the coupon is still to come. It is after `first_day` only if the bond went ex-coupon
    day: date  # the first on which it is not
    share: float  # of the coupon, by which the price fell
    error: float  # the usual move in the price, as a share of the coupon


def prices_beside_coupon_dates(effects: WaccEffects) -> Iterator[Opinion]:
    """One opinion for each file of prices that a date uses; and, if that is not odd, one for each odd bond in it."""
    calculation = effects.calculation
    for subject, prices in _files(calculation.market):
        whole = _Prices(effects, subject, prices, _drops(prices))
        bonds = [
            _Prices(effects, name, own, [drop for drop in whole.drops if drop.bond_id == name])
            for name, own in groups_of(prices, "bond_id").items()
        ]
        for as_at in calculation.dates:
            if (of_file := whole.opinion(as_at, FILE_ERRORS)) is None:
                continue
            yield of_file
            for bond in () if of_file.is_odd else bonds:
                if (own := bond.opinion(as_at, BOND_ERRORS)) and own.is_odd:
                    yield own
                elif own and bond.is_dirty:
                    yield from bond.ex_coupon(as_at)


def _files(market: Market) -> Iterator[tuple[str, pd.DataFrame]]:
    """The clean and the dirty prices of each load, with a name. Loads that span no coupon date go together."""
    solved = bond_quotes(market.inputs, market.methodology).solved
    if solved.empty:
        return
    bonds = vanilla_bonds(market.inputs, market.methodology)[["bond_id", "coupon_pct", "coupons_per_year"]]
    prices = solved[solved["yield_pct"].notna()].merge(bonds).sort_values(["bond_id", "date"])
    for _, alike in prices.groupby(prices["dirty_price"].notna()):
        has_coupon = alike.groupby(["load_id", "bond_id"])["accrued_interest"].diff() < 0
        is_apart = alike["load_id"].isin(alike.loc[has_coupon, "load_id"])
        for _, own in alike.groupby(alike["load_id"].where(is_apart, -1)):
            loads = own["load_id"].dropna().unique()
            name = "dirty_price" if own["dirty_price"].notna().any() else "clean_price"
            yield f"load {loads[0]:g} ({name})" if len(loads) == 1 else f"bond_prices ({name})", own


def _drops(prices: pd.DataFrame) -> list[Drop]:
    """One for each coupon that has a price shortly before and after it. `prices` are in order of date."""
    drops = []
    for name, own in groups_of(prices, "bond_id").items():
        dates, falls = days(own["date"]), -np.diff(loaded_prices(own))
        coupon, n_days = (
            own["coupon_pct"].iloc[0] / own["coupons_per_year"].iloc[0],
            np.busday_count(dates[:-1], dates[1:]),
        )
        is_paid = (np.diff(floats(own["accrued_interest"])) < 0) & (np.diff(dates).astype(int) <= MAX_STEP_DAYS)
        for paid in np.flatnonzero(is_paid) if len(falls) > 5 else ():
            spans, near = np.sqrt(np.maximum(n_days, 1)), slice(max(paid - 20, 0), paid + 1)
            errors = max(scatter((falls / spans)[near]), MIN_NOISE) * spans / coupon
            recent = np.arange(np.searchsorted(dates, dates[paid] - EX_COUPON_DAYS), paid)
            early = [n for n in recent if abs(falls[n] / coupon - 1) < 0.3 and errors[n] * BOND_ERRORS < 1]
            is_early = early and falls[paid] < coupon / 2 and falls[early[-1] : paid + 1].sum() > coupon / 2
            step = early[-1] if is_early else paid
            when = dates[[step + 1, paid, paid + 1]].tolist()
            drops.append(Drop(name, *when, share=falls[step] / coupon, error=errors[step]))
    return drops


class _Prices:
    """Some prices that are all read as clean, or all as dirty."""

    def __init__(self, effects: WaccEffects, subject: str, prices: pd.DataFrame, drops: list[Drop]) -> None:
        self.effects, self.subject, self.prices, self.drops = effects, subject, prices, drops
        self.is_dirty = bool(prices["dirty_price"].notna().any())
        self.used_days = np.unique(days(prices.loc[prices["loaded_pct"].isna(), "date"]))

    def _is_used(self, as_at: date, first: date = date.min, last: date = date.max) -> bool:
        rates = self.effects.calculation.rates[as_at]
        own = self.used_days[(self.used_days >= days(first)) & (self.used_days <= days(last))]
        windows = [rates.risk_free.window, *(year.window for year in rates.debt.premium_years)]
        return any(np.isin(own, window.business_days).any() for window in windows)

    def opinion(self, as_at: date, n_errors: float) -> Opinion | None:
        """The mean drop before a date, weighted by precision, beside the drop that such prices should have."""
        drops = [drop for drop in self.drops if drop.day < as_at]
        if not drops or not self._is_used(as_at):
            return None
        weights = floats([drop.error for drop in drops]) ** -2
        share = float(np.average(np.clip([drop.share for drop in drops], -1, 2), weights=weights))
        expected = float(self.is_dirty)
        is_odd = bool(abs(share - (1 - expected)) < 0.5 and abs(share - expected) * weights.sum() ** 0.5 > n_errors)
        worth = self._worth(as_at) if is_odd else Worth("nothing", None)
        check = "bond_prices_look_clean" if self.is_dirty else "bond_prices_look_dirty"
        labels = as_at, "risk_free_pct", self.subject, "the drop on coupon dates"
        return Opinion(*labels, share, expected, is_odd, worth, check, {"n_coupons": len(drops)})

    def ex_coupon(self, as_at: date) -> Iterator[Opinion]:
        """The latest stretch in use on which a dirty price lacks a coupon that its yield counts."""
        early = [one for one in self.drops if one.first_day <= one.last_day]
        for drop in [one for one in early if self._is_used(as_at, one.first_day, one.last_day)][-1:]:
            labels = as_at, "risk_free_pct", self.subject, "the drop before a coupon date"
            facts, worth = {"first": drop.first_day, "last": drop.last_day}, Worth("main_wacc", None)
            yield Opinion(*labels, drop.share, 0.0, True, worth, "bond_price_ex_coupon", facts)

    @cached_property
    def _read_otherwise(self) -> Market:
        inputs = self.effects.calculation.inputs
        every = inputs.bond_prices.reindex(columns=list({*inputs.bond_prices, "dirty_price"}))
        is_own: Flags = pd.MultiIndex.from_frame(every[KEY]).isin(pd.MultiIndex.from_frame(self.prices[KEY]))
        clean, dirty = every["clean_price"], every["dirty_price"]
        other = every.assign(
            clean_price=clean.mask(is_own, dirty if self.is_dirty else np.nan), dirty_price=dirty.mask(is_own, clean)
        )
        return Market(replace(inputs, bond_prices=other), self.effects.methodology)

    def _worth(self, as_at: date) -> Worth:
        """Of reading them the other way."""
        market, moves = self._read_otherwise, {}
        methodology, fixed_at = market.methodology, self.effects.calculation.rates[as_at].risk_free.quotes.as_at
        risk_free = select_risk_free(market, screen(market, fixed_at), methodology.terms, as_at)
        other = RateWorkings(risk_free, debt_method(methodology).select(market, as_at))
        for term in methodology.terms:
            was, now = self.effects.rates(as_at, None, term), unrounded_rates(other, term)
            before = self.effects.calculation.rates[as_at].risk_free.rate(term).unrounded_pct
            after = risk_free.rate(term).unrounded_pct
            if before is not None and after is not None:
                debt_pct = now.debt_premium_pct - was.debt_premium_pct if was and now else 0.0
                moves[term] = after - before, debt_pct + (after - before) * methodology.cost_of_debt.is_trailing
        return self.effects.worth_of_moves(as_at, moves) if moves else Worth("main_wacc", None)
