"""Small simulated inputs, whose answers a reader can work out."""

from datetime import date

import numpy as np
import pandas as pd

from regwacc.model.frames import Inputs, conform, records
from regwacc.sources.settings.methodologies import load_methodology
from regwacc.transforms.equity.regression import fit_running_sums
from regwacc.transforms.estimate import estimate

AS_AT = date(2015, 9, 1)
AUGUST = pd.bdate_range("2015-08-01", "2015-08-31")  # 21 days, and no holiday
RATES = (
    "as_at,parameter,subject,value,reason\n"
    "2015-09-01,risk_free_pct,5,4,Made up\n"
    "2015-09-01,debt_premium_pct,5,2,Made up\n"
)


def method(*overrides, name="nz-im-2010"):
    return load_methodology(name, overrides=overrides).model_copy(update={"name": name})


def inputs(**frames):
    """Each kind as a frame, a list of frames or a list of rows."""

    def frame(value):
        is_frames = isinstance(value, list) and value and isinstance(value[0], pd.DataFrame)
        return pd.concat(value, ignore_index=True) if is_frames else pd.DataFrame(value)

    return Inputs(**{kind: conform(kind, frame(value)) for kind, value in frames.items()})


def run(given, *overrides, as_at=AS_AT, name="nz-im-2010"):
    return estimate(given, method(*overrides, name=name), [as_at], fit_running_sums)


def rows(results, table, **equal):
    return [row for row in records(results[table]) if all(getattr(row, key) == value for key, value in equal.items())]


def one(results, table, **equal):
    [row] = rows(results, table, **equal)
    return row


def checks(results, severity=None):
    return {row.check_name for row in rows(results, "findings") if severity in (None, row.severity)}


def bond(bond_id, maturity, issuer=None, rating=None, **terms):
    """Annual coupons unless told otherwise, so that annualising changes nothing."""
    facts = {"kind": "corporate" if issuer else "government", "currency": "NZD", "coupons_per_year": 1}
    industry = {"industry": "energy_network"} if issuer else {}
    return (
        {"bond_id": bond_id, "issuer": issuer or "Government", "maturity_date": maturity, "rating": rating}
        | facts
        | industry
        | terms
    )


def quotes(bond_id, yield_pct, dates=AUGUST):
    return pd.DataFrame({"date": dates, "bond_id": bond_id, "yield_pct": yield_pct})


def curve(term, yield_pct, dates=AUGUST, name="nz_government", is_month_average=False):
    labels = {"curve": name, "term_years": term, "coupons_per_year": 1, "is_month_average": is_month_average}
    return pd.DataFrame({"date": pd.to_datetime(dates), "yield_pct": yield_pct, **labels})


def spread(issuer, rating, years, premium, industry="energy_network", is_state_owned=False, as_at=AS_AT):
    facts = {"issuer": issuer, "rating": rating, "industry": industry, "is_state_owned": is_state_owned}
    return {"as_at": as_at, "term_years": 5, "remaining_years": years, "premium_pct": premium} | facts


def judgement(parameter, subject, value=None, as_at=AS_AT, **more):
    return {"as_at": as_at, "parameter": parameter, "subject": str(subject), "value": value, "reason": "Made up"} | more


def shares(betas, seed=0, start="2009-06-01", end="2015-08-31", noise=0.01):
    """Prices of an index, MKT, and of a firm for each beta, with 40% leverage at each year end."""
    random, dates = np.random.default_rng(seed), pd.bdate_range(start, end)
    market = random.normal(0, 0.01, len(dates))
    returns = {"MKT": market} | {
        symbol: beta * market + random.normal(0, noise, len(dates)) for symbol, beta in betas.items()
    }
    prices = [
        pd.DataFrame({"date": dates, "symbol": s, "adj_close": 50 * np.cumprod(1 + r)}) for s, r in returns.items()
    ]
    sheets = []
    for symbol, own in zip(betas, prices[1:], strict=True):
        for year in range(dates[0].year, dates[-1].year + 1):  # each firm's size follows its price
            size = own.loc[own["date"].dt.year <= year, "adj_close"].iloc[-1] / own["adj_close"].iloc[-1]
            sheets.append(
                {"symbol": symbol, "date": date(year, 12, 31), "net_debt": 4e9 * size, "market_cap": 6e9 * size}
            )
    return {
        "prices": pd.concat(prices, ignore_index=True),
        "comparators": pd.DataFrame(
            {"symbol": list(betas), "name": "Simulated", "country": "US", "sector": "gas", "index_symbol": "MKT"}
        ),
        "balance_sheets": pd.DataFrame(sheets),
    }


def pandas_returns(prices, symbol, rule, start="2010-09-01", end="2015-08-31"):
    """The method's returns, worked out another way: by resampling."""
    both = prices.pivot(index="date", columns="symbol", values="adj_close")[[symbol, "MKT"]].dropna()
    return (both.resample(rule).last() if rule else both).pct_change().dropna()[start:end]


def slope(returns):
    return np.polyfit(returns["MKT"], returns.iloc[:, 0], 1)[0]


def australian_curves(first="2012-01-01", last="2015-12-31"):
    """Daily government yields of 3, and month ends on which BBB yields the year less 2008 and A one point less.

    Each corporate curve's tenors of 7 and 10 are truly 6 and 8, and lie 0.4 and 0.2 below that ten-year yield.
    """
    month_ends = pd.date_range(first, last, freq="ME")
    corporate = [
        curve(label, month_ends.year - 2008 - cheaper - (10 - tenor) / 10, month_ends, name).assign(
            effective_term_years=tenor
        )
        for name, cheaper in (("au_bbb", 0), ("au_a", 1))
        for label, tenor in ((7, 6), (10, 8))
    ]
    days = pd.bdate_range(first, last)
    return pd.concat(
        [curve(10, 3 + np.arange(len(days)) % 2 / 1e3, days, "au_government"), *corporate], ignore_index=True
    )
