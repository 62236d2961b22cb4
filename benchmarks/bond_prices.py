"""A million simulated clean prices, against QuantLib on a sample of them."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import QuantLib as ql

from regwacc.model.bond_maths import price_yields
from regwacc.model.frames import conform, records

from .timing import Row, against, best_of

N_BONDS, N_DAYS, N_SAMPLED = 1000, 1000, 5000


def _quantlib_bond(terms: Any, counter: ql.DayCounter) -> ql.FixedRateBond:
    start, end = ql.Date(1, 1, 2020), ql.Date.from_date(terms.maturity_date)
    unadjusted = ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted
    schedule = ql.Schedule(start, end, ql.Period(ql.Semiannual), *unadjusted, ql.DateGeneration.Backward, False)
    return ql.FixedRateBond(2, 100, schedule, [terms.coupon_pct / 100], counter, ql.Unadjusted, 100, start, ql.TARGET())


def measure() -> Iterator[Row]:
    random, names = np.random.default_rng(0), [f"SIM{n}" for n in range(N_BONDS)]
    terms = {"currency": "EUR", "coupons_per_year": 2, "coupon_pct": random.uniform(0, 8, N_BONDS)}
    maturities = np.datetime64("2027-01-01") + random.integers(0, 25 * 365, N_BONDS)
    bonds = conform("bonds", pd.DataFrame({"bond_id": names, "maturity_date": maturities} | terms))
    keys = pd.MultiIndex.from_product([pd.bdate_range("2022-01-03", periods=N_DAYS), names], names=["date", "bond_id"])
    prices = conform("bond_prices", keys.to_frame(index=False).assign(clean_price=random.uniform(80, 120, len(keys))))

    counter = ql.ActualActual(ql.ActualActual.ISMA)
    built = {bond.bond_id: _quantlib_bond(bond, counter) for bond in records(bonds)}
    sample = records(price_yields(prices, bonds).sample(N_SAMPLED, random_state=0))

    def theirs() -> list[float]:
        found = []
        for row in sample:
            bond, price = built[row.bond_id], ql.BondPrice(row.clean_price, ql.BondPrice.Clean)
            settles = bond.settlementDate(ql.Date.from_date(row.date))
            found.append(100 * bond.bondYield(price, counter, ql.Compounded, ql.Semiannual, settles, 1e-10))
        return found

    worst_bp = 100 * np.abs(np.subtract(theirs(), [row.yield_pct for row in sample])).max()
    if not worst_bp < 0.001:
        raise SystemExit("The programs do not agree, so their times cannot be compared.")
    seconds = best_of(3, lambda: price_yields(prices, bonds))
    yield Row(f"{len(prices):,} yields from prices, within {worst_bp:.0e} bp of QuantLib", seconds)
    other = best_of(1, theirs) * len(prices) / N_SAMPLED
    yield against(f"  QuantLib, scaled up from {N_SAMPLED:,} of them", other, seconds)
