"""Yields laid out by day and instrument, annualised, and interpolated across instruments."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...model.bond_maths import has_terms
from ...model.frames import Days, Flags, Floats, Inputs, Integers, between, days, floats, positions_in, records
from ...model.judgements import QuoteKey
from ...model.methodology import Methodology
from ...model.periods import DAYS_PER_YEAR, Window
from .priced_yields import bond_quotes, conventions

PRICE_COLUMNS = ["clean_price", "settlement_date", "accrued_interest"]
QUOTED_TERMS = ("maturity_date", "issue_date", "coupons_per_year", "is_government")  # that go with each quote
ROWS_PER_LOAD = 10_000_000
BY_DAY = ("quoted_pct", "coupons", "yield_pct", "effective_years", "origins")  # a Panel's values for each quote


def annualise(yield_pct: Any, coupons_per_year: Any) -> Any:
    """The effective annual rate, (1 + y/m)^m - 1 (Lally 2.3)."""
    return ((1 + yield_pct / 100 / coupons_per_year) ** coupons_per_year - 1) * 100


@dataclass(frozen=True)
class Panel:
    """A row for each day and a column for each bond or tenor, shortest first. NaN where unquoted."""

    basis: str
    days: Days
    names: Any  # an array of bond ids, or of labels such as "nz_government 5y"
    positions: Floats  # a bond's maturity as a day number, or a tenor in years
    quoted_pct: Floats
    coupons: Floats
    yield_pct: Floats  # annualised, if the methodology says so
    effective_years: Floats | None = None  # of a curve: the tenor that each yield truly has
    unmerged: "Panel | None" = None  # of bonds: as they were before twins were counted as one
    prices: pd.DataFrame | None = None  # of bonds: by day and bond, those that a yield was solved from
    origins: Floats | None = None  # each quote's load_id times ROWS_PER_LOAD, plus its source_row

    def during(self, window: Window, without: Collection[str] = ()) -> "Panel":
        """The window's days, and the instruments quoted in it that are not named in `without`."""
        if not len(self.days):
            return self
        rows = slice(*between(self.days, window.start, window.end))
        keep = np.asarray(np.isfinite(self.yield_pct[rows]).any(axis=0))
        if without:
            keep[keep] = [name.casefold() not in without for name in self.names[keep]]
        unmerged = self.unmerged and self.unmerged.during(window, without)
        return replace(self.taking(rows, slice(None) if keep.all() else keep), unmerged=unmerged)

    def taking(self, rows: Any, columns: Any) -> "Panel":
        """Some of the days and instruments, by position."""
        values = {name: getattr(self, name) for name in BY_DAY}
        taken: Any = {name: None if own is None else own[rows][:, columns] for name, own in values.items()}
        return replace(
            self, days=self.days[rows], names=self.names[columns], positions=self.positions[columns], **taken
        )

    def only(self, name: str) -> "Panel":
        """One instrument, or none if it has no quote."""
        return self.taking(slice(None), np.flatnonzero(self.names == name))

    def joined(self, other: "Panel") -> "Panel":
        """With the instruments of another panel of the same days."""
        present = (name for name in (*BY_DAY, "names", "positions") if getattr(self, name) is not None)
        both: Any = {name: np.concatenate([getattr(self, name), getattr(other, name)], axis=-1) for name in present}
        return replace(self, **both).taking(slice(None), np.lexsort([both["names"], both["positions"]]))

    def cells(self, quotes: Collection[QuoteKey]) -> Iterator[tuple[int, int, QuoteKey]]:
        """The row and column of each of those quotes that has a place in the panel."""
        if not quotes:
            return
        rows = {day: row for row, day in enumerate(self.days.tolist())}
        columns = {name.casefold(): column for column, name in enumerate(self.names)}
        yield from ((rows[day], columns[name], (name, day)) for name, day in quotes if name in columns and day in rows)

    def members(self, column: Any) -> tuple[str, ...]:
        """The bonds that a column stands for: several, if they mature together."""
        singles = self.single_bonds
        return tuple(singles.names[singles.positions == self.positions[column]])

    def without_quotes(self, is_dropped: Flags) -> "Panel":
        quoted, used = (np.where(is_dropped, np.nan, values) for values in (self.quoted_pct, self.yield_pct))
        return replace(self, quoted_pct=quoted, yield_pct=used)

    @property
    def single_bonds(self) -> "Panel":
        return self.unmerged or self

    @property
    def units_per_year(self) -> float:
        return DAYS_PER_YEAR if self.basis == "bonds" else 1


def _panel(basis: str, quotes: pd.DataFrame, methodology: Methodology) -> Panel:
    columns = quotes.loc[~quotes["name"].duplicated(), ["position", "name"]].sort_values(["position", "name"])
    row, dates = pd.factorize(quotes["date"], sort=True)
    panel_days, column = days(dates), positions_in(columns["name"].tolist(), quotes["name"])
    quoted, coupons = np.full((2, len(panel_days), len(columns)), np.nan)
    quoted[row, column] = quotes["yield_pct"]
    coupons[row, column] = quotes["coupons_per_year"]
    used = annualise(quoted, coupons) if methodology.risk_free.is_annualised else quoted
    names = columns["name"].to_numpy(dtype=object)
    effective = None
    if "effective_term_years" in quotes:
        effective = np.full_like(quoted, np.nan)
        effective[row, column] = quotes["effective_term_years"]
    origins = np.full_like(quoted, np.nan)
    if "load_id" in quotes:
        origins[row, column] = floats(quotes["load_id"]) * ROWS_PER_LOAD + floats(quotes["source_row"])
    positions = floats(columns["position"])
    return Panel(basis, panel_days, names, positions, quoted, coupons, used, effective, origins=origins)


def vanilla_bonds(inputs: Inputs, methodology: Methodology) -> pd.DataFrame:
    """The rows of the register that the methodology can use."""
    return inputs.bonds[(inputs.bonds["currency"] == methodology.currency) & inputs.bonds["is_vanilla"].fillna(True)]


def vanilla_quotes(inputs: Inputs, methodology: Methodology, kind: str | None = None) -> pd.DataFrame:
    """The quotes of vanilla bonds in the methodology's currency. A yield `is_usable` on a weekday while on issue."""
    bonds, quotes = vanilla_bonds(inputs, methodology), bond_quotes(inputs, methodology).yields
    bonds = bonds[bonds["kind"] == kind] if kind else bonds
    bond = positions_in(bonds["bond_id"].tolist(), quotes["bond_id"])
    # Prices with no coupon are a fault of the register, and have one finding for the bond.
    can_be_solved = np.isin(bond, np.flatnonzero([has_terms(one) for one in records(bonds)]))
    is_kept = (bond >= 0) & (quotes["yield_pct"].notna() | can_be_solved)
    quotes, bond = quotes[is_kept], bond[is_kept]
    terms = bonds.assign(is_government=bonds["kind"] == "government")
    quotes = quotes.assign(**{name: terms[name].to_numpy()[bond] for name in QUOTED_TERMS})
    quotes["coupons_per_year"] = quotes["compounding_per_year"].astype(float).fillna(quotes["coupons_per_year"])
    is_on_issue = (quotes["date"] < quotes["maturity_date"]) & ~(quotes["date"] < quotes["issue_date"])
    return quotes.assign(is_usable=is_on_issue & np.is_busday(days(quotes["date"])) & quotes["yield_pct"].notna())


class BondPanels(NamedTuple):
    """The usable yields of each kind of bond, and the quotes that no date can use."""

    government: Panel
    corporate: Panel
    unusable: pd.DataFrame


def bond_panels(inputs: Inputs, methodology: Methodology) -> BondPanels:
    """Laid out once, for any number of calculations from the same inputs."""
    key = conventions(methodology), methodology.currency, methodology.risk_free.is_annualised
    if key not in inputs.worked_out:
        quotes, solved = vanilla_quotes(inputs, methodology), bond_quotes(inputs, methodology).solved
        is_usable, is_government = quotes["is_usable"], quotes["is_government"]
        inputs.worked_out[key] = BondPanels(
            _bond_panel(quotes[is_usable & is_government], solved, methodology),
            _bond_panel(quotes[is_usable & ~is_government], solved, methodology),
            quotes[~is_usable],
        )
    return inputs.worked_out[key]


def _bond_panel(quotes: pd.DataFrame, solved: pd.DataFrame, methodology: Methodology) -> Panel:
    position = days(quotes["maturity_date"]).astype(float)
    panel = _panel("bonds", quotes.assign(name=quotes["bond_id"], position=position), methodology)
    prices = solved[solved["loaded_pct"].isna() & solved["bond_id"].isin(panel.names)]
    return replace(panel, prices=prices.set_index(["date", "bond_id"])[PRICE_COLUMNS]) if len(prices) else panel


def bond_panel(inputs: Inputs, methodology: Methodology, kind: str) -> Panel:
    """The usable yields of government or of corporate bonds."""
    panels = bond_panels(inputs, methodology)
    return panels.government if kind == "government" else panels.corporate


def curve_panel(inputs: Inputs, methodology: Methodology, curve: str | None, basis: str) -> Panel:
    """One curve's nominal yields by tenor: its month averages for `monthly_curve`, otherwise its dated values."""
    quotes = inputs.curve_yields
    quotes = quotes[~quotes["is_real"].fillna(False)] if "is_real" in quotes else quotes
    is_average = quotes["is_month_average"].fillna(False)
    quotes = quotes[(quotes["curve"] == curve) & (is_average == (basis == "monthly_curve"))]
    if basis == "daily_curve":
        quotes = quotes[np.is_busday(days(quotes["date"]))]
    labels = {term: f"{curve} {term:g}y" for term in quotes["term_years"].unique()}
    quotes = quotes.assign(name=quotes["term_years"].map(labels), position=quotes["term_years"])
    return _panel(basis, quotes, methodology)


def government_panels(inputs: Inputs, methodology: Methodology) -> list[Panel]:
    """The sources of government yields, in order of preference."""
    curve = methodology.risk_free.curve
    return [
        bond_panel(inputs, methodology, "government"),
        curve_panel(inputs, methodology, curve, "daily_curve"),
        curve_panel(inputs, methodology, curve, "monthly_curve"),
    ]


class Interpolation(NamedTuple):
    """By day and target: the columns on either side, the weight on the upper one, and the yield."""

    lower: Integers
    upper: Integers
    upper_weight: Floats
    yield_pct: Floats


def interpolate(panel: Panel, targets: Floats) -> Interpolation:
    """Straight-line yields between the nearest quoted instruments on either side. Never extrapolates.

    `targets` holds positions: one row for all days, or a row for each day.
    """
    n_days, n_columns = panel.yield_pct.shape
    targets = np.broadcast_to(targets, (n_days, targets.shape[-1]))
    # An unquoted column at each end stands for "nothing on this side".
    yields = np.full((n_days, n_columns + 2), np.nan)
    yields[:, 1:-1] = panel.yield_pct
    positions = np.concatenate([[np.nan], panel.positions, [np.nan]])
    is_quoted, column = np.isfinite(yields), np.arange(n_columns + 2)
    quoted_below = np.maximum.accumulate(np.where(is_quoted, column, 0), axis=1)
    quoted_above = np.minimum.accumulate(np.where(is_quoted, column, n_columns + 1)[:, ::-1], axis=1)[:, ::-1]

    day = np.arange(n_days)[:, None]
    lower = quoted_below[day, np.searchsorted(panel.positions, targets, side="right")]
    upper = quoted_above[day, np.searchsorted(panel.positions, targets, side="left") + 1]
    weight = weight_on_upper(targets, positions[lower], positions[upper])
    return Interpolation(lower - 1, upper - 1, weight, along_line(yields[day, lower], yields[day, upper], weight))


def weight_on_upper(target: Any, lower: Any, upper: Any) -> Any:
    """How far a target lies from the lower position to the upper: 0 at the first and 1 at the second."""
    return (target - lower) / np.where(upper == lower, 1, upper - lower)


def along_line(lower: Any, upper: Any, upper_weight: Any) -> Any:
    """The straight line between two values."""
    return lower * (1 - upper_weight) + upper * upper_weight


def business_days_covered(panel_days: Days, has_value: Flags, window: Window) -> Any:
    """How many of the window's business days have a value, for each column of `has_value`."""
    return has_value[np.isin(panel_days, window.business_days)].sum(axis=0)


def is_enough(n_covered: Any, window: Window, min_coverage: float) -> Any:
    return n_covered >= min_coverage * len(window.business_days) * (1 - 1e-12)


def leg_columns(panel: Panel, prefix: str, rows: Any, columns: Any) -> dict[str, Any]:
    """The quotes behind a day's figure, as columns of a working. Where any yield is solved, so are the prices."""
    leg = {
        f"{prefix}name": panel.names[columns],
        f"{prefix}position": panel.positions[columns],
        f"{prefix}quoted_pct": panel.quoted_pct[rows, columns],
        f"{prefix}coupons": panel.coupons[rows, columns],
        f"{prefix}yield_pct": panel.yield_pct[rows, columns],
    }
    if panel.origins is not None:
        leg[f"{prefix}load_id"], leg[f"{prefix}source_row"] = np.divmod(panel.origins[rows, columns], ROWS_PER_LOAD)
    if (prices := panel.single_bonds.prices) is not None:
        own = prices.reindex(
            pd.MultiIndex.from_arrays([panel.days[rows].astype("datetime64[s]"), leg[f"{prefix}name"]])
        )
        leg |= {prefix + name: own[name].to_numpy() for name in PRICE_COLUMNS}
    return leg


def interpolation_columns(panel: Panel, fit: Interpolation, rows: Any, column: Any) -> dict[str, Any]:
    """How one target, or one for each row, was interpolated on the given days, as columns of a working."""
    return {
        "date": panel.days[rows].astype("datetime64[s]"),
        "basis": panel.basis,
        **leg_columns(panel, "lower_", rows, fit.lower[rows, column]),
        **leg_columns(panel, "upper_", rows, fit.upper[rows, column]),
        "upper_weight": fit.upper_weight[rows, column],
        "government_pct": fit.yield_pct[rows, column],
    }
