"""A firm's market values beside its share price, and each year's leverage beside its other years'."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from math import log
from statistics import median
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...model.frames import days
from ..equity.firms import LEAD_IN, Firm
from ..equity.levering import LEVERAGE_AVERAGES
from .firm_windows import FirmWindows, Given, is_far, shared_subjects

FAR_VALUE_FACTOR = 1.5
FAR_LEVERAGE_PCT = 15
MOVING_PRICE_FACTOR = 1.05


class Year(NamedTuple):
    """A balance sheet that gives a leverage, and the share price at its date if that and the market value are known."""

    sheet: Any
    price: float | None


class Compared(NamedTuple):
    day: Any
    value: float
    other_value: float
    leverages: list[float]  # of every year, if the other value is right


def repeated_market_values(windows: FirmWindows) -> Given:
    """Market values that stand still while the share price moves. The latest is taken to be right."""
    if not (rows := _compared(windows, _repeated)).empty:
        rows = shared_subjects(rows.assign(is_odd=True), "market_cap")
        yield from windows.opinions(rows, "leverage_pct", "its share price, where it repeats", "market_value_repeated")


def market_values(windows: FirmWindows) -> Given:
    """The market value that lies furthest from what the share price and the firm's other years imply."""
    if not (rows := _compared(windows, _furthest_value)).empty:
        is_odd = is_far(np.log(rows["value"] / rows["other_value"]), rows["end"], log(FAR_VALUE_FACTOR))
        rows = rows.assign(is_odd=is_odd, what="market value", source="its share price and its other years")
        yield from windows.opinions(rows, "leverage_pct", "its share price", "balance_sheet_jump")


def yearly_leverages(windows: FirmWindows) -> Given:
    """The leverage that lies furthest from the firm's median, as net debt in another unit or sign would."""
    if not (rows := _compared(windows, _furthest_leverage)).empty:
        is_odd = is_far(rows["value"] - rows["other_value"], rows["end"], FAR_LEVERAGE_PCT)
        rows = rows.assign(is_odd=is_odd, what="leverage (%)", source="its other years")
        yield from windows.opinions(rows, "leverage_pct", "its other years", "balance_sheet_jump")


def _repeated(years: list[Year]) -> Compared | None:
    latest_prices = {sheet.market_cap: price for sheet, price in years if price}
    implied = {
        sheet.date: sheet.market_cap * price / latest_prices[sheet.market_cap] for sheet, price in years if price
    }
    if len(implied) - len(latest_prices) < len(implied) / 2 or not implied:  # one repeat may be a round number
        return None
    furthest = _furthest_from(implied, years)
    return furthest if abs(log(furthest.value / furthest.other_value)) > log(MOVING_PRICE_FACTOR) else None


def _furthest_value(years: list[Year]) -> Compared | None:
    share_counts = [sheet.market_cap / price for sheet, price in years if price]
    if len(share_counts) < 3:
        return None
    usual = median(share_counts)
    return _furthest_from({sheet.date: usual * price for sheet, price in years if price}, years)


def _furthest_from(implied: dict[Any, float], years: list[Year]) -> Compared:
    """The year whose market value is least like the implied one, and the leverages at all the implied values."""
    sheets = [year.sheet for year in years]
    gaps = {one.date: abs(log(one.market_cap / implied[one.date])) for one in sheets if one.date in implied}
    worst = max(sheets, key=lambda one: round(gaps.get(one.date, -1), 9))  # so that noise breaks no tie
    leverages = []
    for sheet in sheets:
        debt = max(sheet.net_debt or 0, 0)
        leverages.append(debt / (debt + implied[sheet.date]) if debt and sheet.date in implied else sheet.leverage)
    return Compared(worst.date, worst.market_cap, implied[worst.date], leverages)


def _furthest_leverage(years: list[Year]) -> Compared | None:
    if len(years) < 3:
        return None
    sheets = [year.sheet for year in years]
    usual = median(sheet.leverage for sheet in sheets)
    worst = max(sheets, key=lambda sheet: abs(sheet.leverage - usual))
    leverages = [usual if sheet is worst else sheet.leverage for sheet in sheets]
    return Compared(worst.date, 100 * worst.leverage, 100 * usual, leverages)


def _compared(windows: FirmWindows, compare: Callable[[list[Year]], Compared | None]) -> pd.DataFrame:
    """Each set of year ends is compared once, for all the windows that have it."""
    average, rows, ends = LEVERAGE_AVERAGES[windows.settings.leverage_average], [], []
    for symbol, dates, years in windows.shared(_firm_years):
        if one := compare(years):
            rows.append((symbol, *one[:3], 100 * average(one.leverages)))
            ends.append(dates)
    if not rows:
        return pd.DataFrame()
    frame = pd.DataFrame(rows, columns=["symbol", "day", "value", "other_value", "other_leverage_pct"])
    frame = frame.loc[frame.index.repeat([len(dates) for dates in ends])].reset_index(drop=True)
    return frame.assign(end=np.concatenate(ends).astype("datetime64[s]"))


def _firm_years(windows: FirmWindows) -> Iterator[tuple[str, Any, list[Year]]]:
    by_symbol = defaultdict(list)
    for one in windows.working.firm_years:
        by_symbol[one.symbol].append(one)
    for firm in windows.working.selection.firms:
        positions = {day: position for position, day in enumerate(firm.dates.tolist())}
        prices = _prices_on(firm, list({sheet.date for one in by_symbol[firm.symbol] for sheet in one.sheets}))
        for one in by_symbol[firm.symbol]:
            if ends := [positions[day] for day in one.dates if day in positions]:
                sheets = (sheet for sheet in one.sheets if sheet.leverage is not None and sheet.leverage < 1)
                yield (
                    firm.symbol,
                    firm.dates[ends],
                    [Year(s, prices.get(s.date) if s.market_cap else None) for s in sheets],
                )


def _prices_on(firm: Firm, dates: list[Any]) -> dict[Any, float]:
    """The last share price on or shortly before each date that has one."""
    wanted = days(dates)
    at = np.searchsorted(firm.share.days, wanted, side="right") - 1
    is_known = (at >= 0) & (wanted - firm.share.days[at] <= LEAD_IN)
    return {
        day: price for day, price, known in zip(dates, firm.share.values[at].tolist(), is_known, strict=True) if known
    }
