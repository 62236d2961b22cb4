"""Mistakes that would parse cleanly and give a wrong number: rates in other units, and shifted dates."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ..model.errors import RegwaccError
from ..model.frames import Flags, Floats, days, floats
from ..model.judgements import WHOLE_YIELDS
from ..model.kinds import DAILY_KINDS
from ..model.units import LOW_PRICE, MAX_YIELD_PCT, STATED_PREMIUM_PCT, STATED_YIELD_PCT, slipped_to_fractions
from .cells.headers import parse_header
from .layouts.shape import Part
from .options import ReadOptions, Unit

FRACTION = "{} looks like a fraction, not a percentage."
BASIS_POINTS = "{} looks like basis points, not a percentage."
PRICE = (
    "{} looks like a bond's price, not its yield. If these are clean prices, head the column clean_price; or, with a"
    " column for each bond, load the file with --kind bond_prices."
)
AS_GIVEN = "; or, if they are right, load the file with --unit percent."
LOW_PRICES = (
    "{} and the rest look like yields, or prices per 1. Give prices per 100 of face value, and head yields yield_pct"
    f" or load them with --kind bond_yields{AS_GIVEN}"
)
HIGH_PRICES = f"{{}} and the rest are too large for clean prices. Give them per 100 of face value{AS_GIVEN}"
UNITS: dict[Unit, tuple[str, float]] = {"fraction": ("fractions", 100), "bp": ("basis points", 0.01)}
PRICE_RANGE = (MAX_YIELD_PCT, 200)  # per 100 of face value, from a deep discount to a long bond's premium
TOO_LARGE = "{} is too large for a rate in per cent, unlike most in its column. Correct it."
ONE_COLUMN = "{} and most of this column look like prices or basis points, unlike the other columns. Correct it."
ONE_SERIES = (
    "{} and the rest of its series look like fractions, unlike the other series. Correct them; or, if they are right,"
    " load the file with --unit percent."
)
CONVERTED = "with --unit %s, which applies to every rate, this comes to {}%%. Leave it out, or correct the file."
SLIP = "{} and the yields after it are about a hundredth of the others, so they look like fractions. Correct them."
DAY_EARLY = (
    "{} is a Sunday, in one of several weeks with a Sunday and no Friday, so the dates are a day early, unless its"
    " market trades from Sunday to Thursday. Export it in its own market's time zone; or, if the dates are right,"
    " load it with --dates-as-given."
)
DAY_LATE = (
    "{} is a Saturday, in one of several weeks with a Saturday and no Monday, so the dates are a day late. Export it"
    " in its own market's time zone; or, if the dates are right, load it with --dates-as-given."
)
HIGH_PRICE = 500  # per 100 of face value
LONG_STRETCH = 10  # quotes
# The calculators' rates. A column wholly below the first size holds fractions; a value above the second is too big.
PLAUSIBLE_SIZES = {
    "market_return_pct": (1.5, 500),
    "bond_yield_pct": (0.25, MAX_YIELD_PCT),
    "risk_free_pct": (0.25, MAX_YIELD_PCT),
    "inflation_pct": (0.25, 100),
    "investor_tax_pct": (1, 100),
    "tamrp_pct": (0.25, 30),
    "mrp_pct": (0.25, 30),
    "wacc_pct": (0.25, MAX_YIELD_PCT),
    "real_wacc_pct": (0.25, MAX_YIELD_PCT),
    **dict.fromkeys(("post_tax_pct", "low_pct", "high_pct", "nominal_yield_pct"), (0.25, MAX_YIELD_PCT)),
    "indexed_yield_pct": (0.08, MAX_YIELD_PCT),
    "spread_difference_pct": (0.01, 5),
    "swap_bid_offer_pct": (0.002, 1),
}
NEVER_NEAR_ZERO = ("wacc_pct", "real_wacc_pct", "post_tax_pct", "nominal_yield_pct")  # so one fraction stands out


def _series(part: Part) -> Iterator[Any]:
    """The positions of each bond's, tenor's or share's rows, in date order."""
    dates = days(part.frame["date"])
    for positions in part.frame.groupby([c for c in part.kind.key if c != "date"]).indices.values():
        yield np.asarray(positions)[np.argsort(dates[positions], kind="stable")]


def _needs_places(values: Floats, places: int) -> Flags:
    return np.abs(values - values.round(places - 1)) > 1e-9


def _are_fractions(values: Floats) -> bool:
    """Real yields near zero still move by about a basis point a day. Fractions move a hundredth of that."""
    if not 0 < np.abs(values).max() < 0.25:
        return False
    moves = np.abs(np.diff(values))
    if _needs_places(values, 4).mean() >= 0.5:
        return len(moves) < 2 or bool(np.median(moves) < 0.003)
    return len(moves) >= 10 and bool(0 < moves.mean() < 0.0008) and bool(_needs_places(values, 3).any())


def _would_pass(part: Part, options: ReadOptions, unit: Unit) -> bool:
    """Whether the part would pass these checks if it were read with --unit, which converts every rate."""
    frame = part.frame
    rates = [column for column, kind in part.kind.columns.items() if kind == "rate"]
    if any(parse_header(part.headers.get(column, column)).unit == "bp" for column in rates):
        return False  # converted already, and the option would only take the place of the header's unit
    converted = frame.assign(**{column: frame[column] * UNITS[unit][1] for column in rates})
    try:
        check_units(replace(part, frame=converted), replace(options, unit=unit))
    except RegwaccError:
        return False
    return "leverage_pct" not in rates or not (converted["leverage_pct"] >= 100).any()


def _cure(part: Part, options: ReadOptions, unit: Unit, could_be_right: bool = True) -> str:
    cure = "Write every rate in per cent"
    if _would_pass(part, options, unit):
        cure = f"If the file holds {UNITS[unit][0]}, load it with --unit {unit}"
    return f"{cure}; if it is right as it is, load it with --unit percent." if could_be_right else f"{cure}."


def _refuse_large(part: Part, is_large: Any, column: str, options: ReadOptions, are_prices: bool = False) -> None:
    """Suggest --unit only if most of the column is at fault, since it would spoil the values that are right."""
    if not np.any(is_large):
        return
    if options.unit:
        problem = CONVERTED % options.unit
    elif np.sum(is_large) <= part.frame[column].count() / 2:
        problem = TOO_LARGE
    elif are_prices:
        problem = PRICE
    else:
        problem = f"{BASIS_POINTS} {_cure(part, options, 'bp', bool(part.frame[column].abs().median() < 100))}"
    part.refuse_any(is_large, column, problem)


def _refuse_small(part: Part, is_small: Any, column: str, options: ReadOptions) -> None:
    if np.any(is_small):
        problem = CONVERTED % options.unit if options.unit else f"{FRACTION} {_cure(part, options, 'fraction')}"
        part.refuse_any(is_small, column, problem)


def _check_yields(part: Part, options: ReadOptions) -> None:
    """Refuse a column or a long stretch in the wrong unit. Single bad quotes load, and a run sets them aside."""
    frame, values = part.frame, floats(part.frame["yield_pct"])
    is_high = np.abs(values) > MAX_YIELD_PCT
    is_wrong = is_high & (is_high.mean() > 0.5)
    for rows in frame.groupby("source_column").indices.values() if "source_column" in frame else ():
        is_wrong[rows] |= is_high[rows] & (is_high[rows].sum() > max(len(rows) / 2, LONG_STRETCH))
    if is_wrong.any():
        # Prices divided by 100 pass for yields near 1%, so no later check would catch them.
        is_priced = (values > PRICE_RANGE[0]) & (values < PRICE_RANGE[1])
        are_prices = any(is_priced[rows].mean() > 0.5 for rows in _series(part))
        if is_high.mean() <= 0.5:
            part.refuse_any(is_wrong, "yield_pct", ONE_COLUMN)
        _refuse_large(part, is_wrong, "yield_pct", options, are_prices)
    is_fraction, is_slip = np.zeros((2, len(values)), dtype=bool)
    for rows in _series(part):
        # A few quotes in per cent do not make a column of fractions right.
        is_small = np.abs(values[rows]) < 0.25
        is_fraction[rows[is_small]] = is_small.mean() > 0.5 and _are_fractions(values[rows[is_small]])
        is_slipped = slipped_to_fractions(values[rows])
        is_slip[rows] = is_slipped & (is_slipped.sum() >= LONG_STRETCH)
    part.refuse_any(is_slip, "yield_pct", SLIP)
    if is_fraction.mean() <= 0.5:
        part.refuse_any(is_fraction, "yield_pct", ONE_SERIES)
    _refuse_small(part, is_fraction, "yield_pct", options)


def _check_bond_prices(part: Part, column: str) -> None:
    """One bond may be in default, but not most. Single bad prices load, and a run sets their yields aside."""
    prices = floats(part.frame[column])
    half = np.isfinite(prices).sum() / 2
    is_low, is_high = ((beyond & (beyond.sum() > half)) for beyond in (prices < LOW_PRICE, prices > HIGH_PRICE))
    usual = floats(part.frame.groupby("bond_id")[column].transform("median"))
    part.refuse_any(is_low | (usual < 2), column, LOW_PRICES)
    part.refuse_any(is_high | (usual > HIGH_PRICE), column, HIGH_PRICES)


def _check_coupons(part: Part, options: ReadOptions) -> None:
    """Coupons under 0.1% exist, but come with others under 1%; except 0.01%, which stands in for none."""
    coupons = part.frame["coupon_pct"]
    part.refuse_any(coupons > MAX_YIELD_PCT, "coupon_pct", "{} is too large for a coupon. Write it in per cent a year.")
    is_small = (coupons > 0) & (coupons < 0.1)
    if coupons.max() < 0.25 and 2 * is_small.sum() >= (coupons > 0).sum():
        cure = "Write it in per cent" if options.unit else "If the file holds fractions, load it with --unit fraction"
        part.refuse_any(is_small, "coupon_pct", f"{FRACTION} {cure}{AS_GIVEN}")
    elif not coupons.between(0.1, 1, "left").any():
        part.refuse_any(is_small & (coupons != 0.01), "coupon_pct", f"{FRACTION} Write coupons in per cent{AS_GIVEN}")


def check_units(part: Part, options: ReadOptions) -> None:
    if part.is_published or options.unit == "percent":
        return
    frame = part.frame
    for column in (column for column in PLAUSIBLE_SIZES if column in frame):
        size, (low, high) = frame[column].abs(), PLAUSIBLE_SIZES[column]
        _refuse_large(part, size > high, column, options)
        _refuse_small(part, (size > 0) & (size.max() < low), column, options)
        if column in NEVER_NEAR_ZERO or (part.kind.name, column) == ("building_blocks", "inflation_pct"):
            _refuse_small(part, (size > 0) & (size < min(low, size.max() / 30)), column, options)
    if "yield_pct" in part.kind.measures:
        _check_yields(part, options)
    elif part.kind.name == "bond_prices":
        for column in part.kind.measures:
            _check_bond_prices(part, column)
    elif part.kind.name == "bonds":
        _check_coupons(part, options)
    elif part.kind.name == "balance_sheets":
        is_small = (frame["leverage_pct"] > 0) & (frame["leverage_pct"] < 1)
        _refuse_small(part, is_small & (options.unit != "fraction"), "leverage_pct", options)
    elif part.kind.name in ("issuer_spreads", "judgements"):
        column = "premium_pct" if "premium_pct" in frame else "value"
        size = np.abs(floats(frame[column]))
        is_yield = np.asarray(frame["parameter"].isin(WHOLE_YIELDS)) if "parameter" in frame else False
        smallest, largest = (
            np.where(is_yield, *ends) for ends in zip(STATED_YIELD_PCT, STATED_PREMIUM_PCT, strict=True)
        )
        _refuse_large(part, size > largest, column, options)
        _refuse_small(part, (size > 0) & (size < smallest), column, options)


def _shifted(series: Any, weekday: int, step: int) -> Flags:
    """The days on `weekday` that stand in for the missing day at the other end of their week."""
    is_on_day = (series + 3) % 7 == weekday  # Monday is 0
    far_ends = series + 5 * step
    is_full_week = np.isin(far_ends, series)
    has_neighbour = np.isin(series + step, series) | (is_on_day.mean() > 0.8)  # weekly data has none
    is_shifted = is_on_day & has_neighbour & ~is_full_week
    if ((series + 3) % 7 == (weekday + 5 * step) % 7).any():  # then a week cut short by the file shows nothing
        is_shifted &= (far_ends - step >= series.min()) & (far_ends - step <= series.max())
    # Daylight saving can shift only some weeks, but those come together. Holidays do not.
    found = series[is_shifted]
    is_shifted &= np.any([np.isin(series + gap, found) for gap in (-14, -7, 7, 14)], axis=0)
    # Some sites add a row for Sunday evening to weeks that are otherwise whole.
    return is_shifted & (is_shifted.sum() > (is_on_day & is_full_week).sum())


def check_weekdays(part: Part) -> None:
    """A time-zone slip moves Monday to Sunday and Friday to Thursday, and misaligns every return."""
    if part.kind.name not in DAILY_KINDS:
        return
    dates = days(part.frame["date"])
    if np.is_busday(dates).all():
        return
    months = dates.astype("datetime64[M]")
    is_first, is_last = dates == months, (dates + 1).astype("datetime64[M]") != months
    for rows in _series(part):
        # A month's figure is dated on its first or last day, whatever day of the week that is.
        if is_first[rows].all() or is_last[rows].all():
            continue
        for weekday, step, problem in ((6, 1, DAY_EARLY), (5, -1, DAY_LATE)):
            if (is_shifted := _shifted(dates[rows].astype(np.int64), weekday, step)).any():
                part.refuse_any(np.isin(np.arange(len(dates)), rows[is_shifted]), "date", problem)


def check_not_far_ahead(part: Part) -> None:
    """No estimate would ever reach an observation with a mistyped year, so nothing else would notice it."""
    if (column := part.kind.date_column) and column != "as_at":
        is_far = days(part.frame[column]) > np.datetime64("today") + 366
        part.refuse_any(is_far, column, "{} is over a year from now. Correct its year.")
