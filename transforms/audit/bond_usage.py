"""What became of each bond, issuer, rating and curve."""

from bisect import bisect_left
from collections import Counter, defaultdict
from datetime import date
from difflib import get_close_matches
from typing import Any

import numpy as np
import pandas as pd

from ...model.bond_maths import has_terms
from ...model.findings import Finding, finding
from ...model.frames import Days, Flags, between, days, listing, ranks
from ...model.names import alike_names
from ...model.periods import Window, averaging_window, premium_window
from ..bonds.market import Market
from ..bonds.priced_yields import bond_quotes
from ..bonds.quotes import ScreenedQuotes
from ..bonds.risk_free import RiskFreeWorking
from ..bonds.yields import Panel, is_enough
from ..checks.bond_prices import PriceDoubts
from ..debt.debt_premium import PremiumYear
from .input_usage import InputUsage, yield_gap
from .other_currencies import OtherCurrencies


def longest_gap(expected: Days, is_found: Flags) -> dict[str, Any]:
    """The longest stretch of days without a value. A stop of three days at the end wins, as the likelier fault."""
    if is_found.all():
        return {}
    edges = np.flatnonzero(np.diff(~is_found, prepend=False, append=False)).reshape(-1, 2)
    lengths = edges[:, 1] - edges[:, 0]
    first, stop = edges[-1] if edges[-1, 1] == len(expected) and lengths[-1] >= 3 else edges[lengths.argmax()]
    return {"gap_start": expected[first].item(), "gap_end": expected[stop - 1].item()}


class _Series:
    """Which names have a value on which days, for any window."""

    def __init__(self, names: Any, dates: Any) -> None:
        order = np.argsort(ranks(dates), kind="stable")
        codes, distinct = pd.factorize(names, use_na_sentinel=False)
        self.days, self.codes, self.distinct = days(dates)[order], codes[order], np.asarray(distinct, dtype=object)

    def names_between(self, start: Any, end: Any) -> Any:
        return self.distinct[self.codes[slice(*between(self.days, start, end))]]

    def counts(self, window: Window) -> Counter[str]:
        counts = np.bincount(self.codes[slice(*between(self.days, window.start, window.end))])
        found = np.flatnonzero(counts)
        return Counter(dict(zip(self.distinct[found].tolist(), counts[found].tolist(), strict=True)))


class _Coverage:
    """Which of a window's business days each instrument of a panel has a quote on."""

    def __init__(self, panel: Panel, window: Window, quotes: ScreenedQuotes) -> None:
        self.panel, self.window, self.open_days = panel, window, window.business_days
        self.open_dates: list[date] = self.open_days.tolist()
        self.columns = {name: column for column, name in enumerate(panel.names)}
        _, open_rows, rows = np.intersect1d(self.open_days, panel.days, return_indices=True)
        self.is_used = np.zeros((len(self.open_days), len(panel.names)), dtype=bool)
        self.is_used[open_rows] = np.isfinite(panel.yield_pct[rows])
        self.is_complete = np.asarray(self.is_used.all(axis=0)).tolist()
        self._loaded: Counter[str] | None = None
        self.set_aside = defaultdict(list)
        for quote in quotes.set_aside:
            self.set_aside[quote.bond_id].append(quote.date)

    def n_loaded(self, yields: _Series, name: str) -> int:
        if self._loaded is None:
            self._loaded = yields.counts(self.window)
        return self._loaded.get(name, 0)

    def n_usable(self, name: str) -> int:
        return int(self.is_used[:, self.columns[name]].sum()) if name in self.columns else 0

    def life(self, first: date | None, maturity: date | None) -> slice:
        """The business days on which a bond was on issue."""
        return slice(
            bisect_left(self.open_dates, first or date.min), bisect_left(self.open_dates, maturity or date.max)
        )

    def n_on_issue(self, bond: Any) -> int:
        life = self.life(bond.issue_date, bond.maturity_date)
        return max(life.stop - life.start, 0)

    def record_used(
        self,
        usage: InputUsage,
        as_at: date,
        kind: str,
        name: str,
        reason: str,
        bond: Any = None,
        n_used: int | None = None,
    ) -> None:
        """A quote that was set aside counts as found, since it has its own finding."""
        if self.is_complete[self.columns[name]]:
            n_days = len(self.open_days)
            usage.use(as_at, kind, name, reason, n_expected=n_days, n_found=n_days, n_used=n_used or n_days)
            return
        life = self.life(bond.issue_date, bond.maturity_date) if bond else slice(None)
        expected, is_used = self.open_days[life], self.is_used[life, self.columns[name]]
        is_found = is_used | np.isin(expected, days(self.set_aside[name])) if name in self.set_aside else is_used
        counts = {"n_expected": len(expected), "n_found": int(is_found.sum()), "n_used": n_used or int(is_used.sum())}
        entry = usage.use(as_at, kind, name, reason, **counts, **longest_gap(expected, is_found))
        issuer = bond.issuer if bond and bond.kind == "corporate" else None
        # Days that the whole government curve lacks are the risk-free rate's finding.
        if not is_found.all() and (issuer or np.isin(expected[~is_found], self.panel.days).any()):
            usage.findings += yield_gap(entry, expected[-1].item(), issuer)


class BondUsage:
    """Records one market's bonds, issuers, ratings and curves, for any date's workings."""

    def __init__(self, market: Market) -> None:
        inputs, self.market, self.methodology = market.inputs, market, market.methodology
        quoted = bond_quotes(inputs, self.methodology).yields
        self.yields, self.prices = _Series(quoted["bond_id"], quoted["date"]), PriceDoubts(inputs, self.methodology)
        self.curves = _Series(inputs.curve_yields["curve"], inputs.curve_yields["date"])
        self.spreads = _Series(inputs.issuer_spreads["issuer"], inputs.issuer_spreads["as_at"])
        self.currencies = OtherCurrencies(inputs, market.register, self.methodology)
        issuers = {bond.issuer.casefold(): bond.issuer for bond in market.register.values()}
        # For each rated issuer that has no bond, the issuers of bonds whose names are like its own.
        self.meant_as = {actions[0].issuer: [] for key, actions in market.ratings.items() if key not in issuers}
        for pair in alike_names({*self.meant_as, *issuers.values()}) if self.meant_as else ():
            for stray, other in (pair, pair[::-1]):
                if stray in self.meant_as and other not in self.meant_as:
                    self.meant_as[stray].append(other)

    def record(
        self, usage: InputUsage, quotes: ScreenedQuotes, year: PremiumYear | None, risk_free: RiskFreeWorking | None
    ) -> None:
        """Record the inputs of one screening: those of a year's premium, of the risk-free rate, or of both."""
        bases = {used.panel.basis for term in risk_free.tried if (used := risk_free.used(term))} if risk_free else set()
        if year:
            bases |= {daily.government.basis for daily, _ in year.bond_days}
            if any(year.estimate(term).basis == "corporate_curve" for term in year.evidence):
                bases |= {"corporate_curve", "daily_curve"}
        issuers = self._bonds(usage, quotes, year, "bonds" in bases)
        self._issuers(usage, quotes.as_at, year, issuers)
        usage.findings += self.currencies.spread_findings(quotes.as_at) if year else []
        self._ratings(usage, quotes.as_at, {issuer.casefold() for issuer, is_used in issuers.items() if is_used})
        self._curves(usage, quotes, bases)

    def _bonds(
        self, usage: InputUsage, quotes: ScreenedQuotes, year: PremiumYear | None, uses_government: bool
    ) -> dict[str, bool]:
        """Record each bond that is on issue or quoted. Gives each issuer, and whether any of its bonds is used."""
        as_at, window, loaded = quotes.as_at, quotes.window, self.yields.counts(quotes.window)
        premiums = {bond.bond_id: bond for bond in year.bonds} if year else {}
        coverages = {
            "government": _Coverage(quotes.governments[0].single_bonds, window, quotes),
            "corporate": _Coverage(quotes.corporate, premium_window(self.methodology, as_at), quotes),
        }
        excluded_issuers, issuers = quotes.excluded_issuers, {}
        for name in sorted(loaded.keys() - self.market.register.keys()):
            what = "prices" if self.prices.n_needed(name, window) else "yields"
            usage.leave_out(
                as_at, "bond", name, finding(as_at, "bond_unlisted", name, quotes=what), n_found=loaded[name]
            )
        for name, bond in self.market.register.items():
            is_on_issue = window.start < (bond.maturity_date or date.max) and (bond.issue_date or date.min) < window.end
            if not (is_on_issue or name in loaded):
                continue
            coverage = coverages[bond.kind]
            judged = quotes.excluded.get(name.casefold()) or excluded_issuers.get(bond.issuer.casefold())
            is_on_curve = uses_government and name in coverages["government"].columns
            is_used = not judged and (name in premiums or is_on_curve)
            if is_used:
                if name in self.prices.series:
                    usage.findings += self._no_coupon(as_at, bond, window)
                    usage.findings += self.prices.of_used_bond(bond, window, as_at)
                reason = "it is on the government curve" if is_on_curve else "it has a premium"
                n_used = None if is_on_curve else premiums[name].n_days
                coverage.record_used(usage, as_at, "bond", name, reason, bond, n_used)
            else:
                why = (
                    f"by judgement: {judged}"
                    if judged
                    else self._why_unused(quotes, bond, coverage, coverage.n_loaded(self.yields, name), year)
                )
                usage.leave_out(as_at, "bond", name, why, coverage.n_on_issue(bond), loaded.get(name, 0))
            issuers[bond.issuer] = is_used or issuers.get(bond.issuer, False)
        return issuers

    def _no_coupon(self, as_at: date, bond: Any, window: Window) -> list[Finding]:
        """A finding for a bond whose prices would count, if they could be turned into yields."""
        if has_terms(bond) or bond.is_vanilla is False or bond.currency != self.methodology.currency:
            return []
        n_days = self.prices.n_needed(bond.bond_id, window)
        name = "bond_coupon_missing" if bond.coupon_pct is None else "bond_day_count_other"
        return [finding(as_at, name, bond.bond_id, n_days=n_days, day_count=bond.day_count)] if n_days else []

    def _why_unused(
        self, quotes: ScreenedQuotes, bond: Any, coverage: _Coverage, n_loaded: int, year: PremiumYear | None
    ) -> Finding | str:
        """The reason that a bond is left out: as a finding, if it may be a slip."""
        as_at, name = quotes.as_at, bond.bond_id
        if name in quotes.other_issuers:
            return "its issuer is not the one chosen for the government curve"
        if bond.kind == "corporate" and not (year and self.methodology.uses_issuers):
            return "the cost of debt does not rest on single bonds"
        if bond.kind == "government" and self.methodology.risk_free.curve_is_prescribed:
            return "the methodology prescribes a curve"
        if name in self.prices.series and (no_coupon := self._no_coupon(as_at, bond, quotes.window)):
            return no_coupon[0]
        if bond.currency != self.methodology.currency:
            severity, why = self.currencies.severity_of(bond, n_loaded > 0), f"it is in {bond.currency}"
            return finding(as_at, "bond_left_out", name, severity, why=why) if severity else why
        why, is_doubtful = self._why_unmeasured(as_at, bond, coverage, n_loaded)
        # With no yields of its kind at all, one finding about the rate says it better.
        return finding(as_at, "bond_left_out", name, why=why) if is_doubtful and coverage.columns else why

    def _why_unmeasured(self, as_at: date, bond: Any, coverage: _Coverage, n_loaded: int) -> tuple[str, bool]:
        """The reason that a bond in the right currency is left out, and whether it may be a slip."""
        window, n_usable = coverage.window, coverage.n_usable(bond.bond_id)
        if bond.is_vanilla is False:
            return "it is not vanilla", False
        if bond.maturity_date <= as_at:
            return f"it matures on {bond.maturity_date}", False
        if (bond.issue_date or date.min) >= window.end:
            return f"it {'has yields, but ' * bool(n_loaded)}is issued only on {bond.issue_date}", n_loaded > 5
        if bond.kind == "government" and n_usable:
            return "too few days have government bonds on both sides of any term", False
        if bond.kind == "corporate" and is_enough(n_usable, window, self.methodology.debt_premium.min_coverage):
            return "too few days have a government yield on both sides of its maturity", True
        n_on_issue = coverage.n_on_issue(bond)
        if bond.kind == "corporate" and not is_enough(n_on_issue, window, self.methodology.debt_premium.min_coverage):
            return f"it is on issue for only {n_on_issue} of {len(window.business_days)} business days", False
        if not n_loaded:
            return "it has no yields in the window", True
        return f"it has a usable yield on only {n_usable} of {len(window.business_days)} business days", True

    def _issuers(
        self, usage: InputUsage, as_at: date, year: PremiumYear | None, has_used_bond: dict[str, bool]
    ) -> None:
        """Record each issuer with its role: at the main term if it has one there."""
        seen = set()
        for term in sorted(self.methodology.terms, key=lambda term: term != self.methodology.main_term):
            for issuer in year.estimate(term).issuers if year else ():
                if issuer.issuer.casefold() in seen:
                    continue
                seen.add(issuer.issuer.casefold())
                if issuer.is_considered:
                    usage.use(as_at, "issuer", issuer.issuer, f"{issuer.role} at {term:g} years: {issuer.reason}")
                else:
                    usage.leave_out(as_at, "issuer", issuer.issuer, issuer.reason)
        for name in (name for name in has_used_bond if name.casefold() not in seen):
            if has_used_bond[name]:
                usage.use(as_at, "issuer", name, "its bonds make the government curve")
            else:
                usage.leave_out(as_at, "issuer", name, "none of its bonds is used")
        week = np.timedelta64(7, "D")
        why = (
            "its spread is for another date, term or currency" if year else "the cost of debt does not rest on issuers"
        )
        for name in self.spreads.names_between(days(as_at) - week, days(as_at) + week + 1):
            if name.casefold() not in seen:
                usage.leave_out(as_at, "issuer", name, why)

    def _ratings(self, usage: InputUsage, as_at: date, used_issuers: set[str]) -> None:
        last_day = premium_window(self.methodology, as_at).last_day
        for key, actions in self.market.ratings.items():
            name, n_in_force = actions[0].issuer, sum(action.effective_date <= last_day for action in actions)
            if alike := self.meant_as.get(name):
                why = finding(as_at, "issuer_ratings_unused", name, alike=listing(alike))
            elif name in self.meant_as:
                why = "no bond has that issuer"
            elif not n_in_force:
                why = "its first rating takes effect after the window"
            elif key not in used_issuers:
                why = "none of its bonds is used"
            else:
                usage.use(as_at, "rating", name, "it rates the issuer's bonds", n_found=n_in_force, n_used=1)
                continue
            usage.leave_out(as_at, "rating", name, why, n_found=n_in_force)

    def _curves(self, usage: InputUsage, quotes: ScreenedQuotes, bases: set[str]) -> None:
        as_at, methodology = quotes.as_at, self.methodology
        is_used = {
            methodology.risk_free.curve: bool(bases & {"daily_curve", "monthly_curve"}),
            methodology.debt_premium.corporate_curve: "corporate_curve" in bases,
        }
        for name, n_found in self.curves.counts(quotes.window).items():
            if is_used.get(name):
                is_prescribed = name == methodology.risk_free.curve and methodology.risk_free.curve_is_prescribed
                reason = "the methodology prescribes it" if is_prescribed else "it stands in for single bonds"
                usage.use(as_at, "curve", name, reason, n_found=n_found)
                continue
            why: Finding | str = "no figure falls back on it, or it covers too little"
            if name in self.market.real_curves:
                why = "its yields are real"
            elif name in methodology.cost_of_debt.curves:
                why = "no year of the cost of debt rests on it"
            elif name not in is_used:
                why = "the methodology names other curves"
                alike = get_close_matches(name, [one for one in is_used if one and one[:2] == name[:2]], 1, 0.6)
                if alike and "bonds" not in bases and not (methodology.risk_free.curve_is_prescribed and bases):
                    why = finding(as_at, "curve_unused", name, alike=alike[0])
            usage.leave_out(as_at, "curve", name, why, n_found=n_found)
        if "daily_curve" in bases:
            window = averaging_window(as_at, methodology.risk_free, methodology.calendar)
            coverage = _Coverage(quotes.governments[1], window, quotes)
            for name in coverage.columns:
                coverage.record_used(usage, as_at, "tenor", name, "it is on the government curve")
