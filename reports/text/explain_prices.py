"""Which yields were solved from prices, and on what conventions."""

import datetime
from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

from ...model.bond_maths import DAY_COUNTS
from ..snapshot import Snapshot
from .blocks import Block, Table
from .formatting import fixed

LEGS = ("", "lower_", "upper_")


class Solved(NamedTuple):
    name: str
    date: datetime.date
    clean_price: float
    settlement_date: datetime.date
    accrued_interest: float
    quoted_pct: float


def solved_quotes(snapshot: Snapshot, days: Iterable[Any]) -> dict[tuple[str, datetime.date], Solved]:
    """Those behind some rows of the workings, in order of bond and date."""
    legs = [(day, leg) for day in days for leg in LEGS if hasattr(day, f"{leg}name")]
    named = {(getattr(day, f"{leg}name"), day.date) for day, leg in legs}
    legs += [(twin, "") for key in named for twin in snapshot.twin_quotes.get(key, [])]
    quotes = (
        Solved(getattr(day, f"{leg}name"), day.date, *(getattr(day, leg + name) for name in Solved._fields[2:]))
        for day, leg in legs
        if getattr(day, f"{leg}clean_price", None) is not None
    )
    return dict(sorted({(quote.name, quote.date): quote for quote in quotes}.items()))


def conventions(snapshot: Snapshot) -> dict[str, tuple[float, str, int]]:
    """The coupon, day count and days to settle of each bond that has a coupon."""
    usual = snapshot.methodology.debt_premium.settlement_days
    return {
        bond.bond_id: (
            bond.coupon_pct,
            bond.day_count or DAY_COUNTS[0],
            int(usual if bond.settlement_days is None else bond.settlement_days),
        )
        for bond in snapshot.rows("bonds")
        if getattr(bond, "coupon_pct", None) is not None
    }


def price_blocks(snapshot: Snapshot, days: Iterable[Any]) -> list[Block]:
    """Nothing, if every yield behind those rows of the workings was loaded."""
    by_bond = defaultdict(list)
    for quote in solved_quotes(snapshot, days).values():
        by_bond[quote.name].append(quote)
    if not by_bond:
        return []
    terms, rows = conventions(snapshot), []
    for name, quotes in by_bond.items():
        (coupon, day_count, lag), last = terms[name], quotes[-1]
        dirty = last.clean_price + last.accrued_interest
        figures = (
            fixed(last.clean_price, 3),
            fixed(last.accrued_interest, 4),
            fixed(dirty, 3),
            fixed(last.quoted_pct, 4),
        )
        rows.append([name, f"{coupon:g}", day_count, f"T+{lag}", str(len(quotes)), str(last.date), *figures])
    return [
        f"{sum(map(len, by_bond.values()))} yield(s) of {len(by_bond)} bond(s) are solved from prices, as no"
        " yield is loaded for those days. Each is the rate, compounded as often as the coupon is paid, that discounts"
        " the remaining cash flows to the dirty price: the clean price plus accrued interest."
        " Settlement counts business days on the"
        f" calendar {snapshot.methodology.calendar}, and there is no ex-coupon period.",
        Table(
            ["Bond", "Coupon", "Day count", "Settles", "Days", "Last day", "Clean", "Accrued", "Dirty", "Yield"],
            rows,
            "Yields from prices, with each bond's last day (per 100, and %)",
            is_detail=True,
        ),
    ]
