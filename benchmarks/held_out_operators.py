"""Ways to corrupt clean inputs that were written without sight of the checks.

Never tune one to the checks. If a check is tuned to one, move that operator to operators.py.
"""

import numpy as np
import pandas as pd

from .operators import Frames, Operator, Trial, on

HELD_OUT: list[tuple[str, Operator]] = []


@on("rates", HELD_OUT)
def government_yields_are_real(t: Trial) -> Frames:
    """The inflation-indexed series were downloaded in place of the nominal ones."""
    bonds, yields = t.inputs.bonds, t.inputs.bond_yields
    is_government = yields["bond_id"].isin(bonds.loc[bonds["kind"] == "government", "bond_id"])
    return {"bond_yields": yields.assign(yield_pct=yields["yield_pct"] - is_government * t.random.uniform(1.5, 2.5))}


@on("rates", HELD_OUT)
def running_yield_for_yield_to_maturity(t: Trial) -> Frames:
    """The vendor's field is the coupon over the price, for a bond whose coupon is far from its yield."""
    bond = t.one_of([t.government_bond, t.corporate_bond])()
    maturity = t.inputs.bonds.set_index("bond_id").loc[bond, "maturity_date"]

    def running_yields(rows: pd.DataFrame) -> pd.Series:
        coupon = max(0.25, rows["yield_pct"].mean() + t.size(1, 2.5))
        rate = rows["yield_pct"] / 100
        discount = (1 + rate) ** -((maturity - rows["date"]).dt.days / 365.25)
        price = coupon * (1 - discount) / rate + 100 * discount
        return (100 * coupon / price).fillna(rows["yield_pct"])

    return t.yields(bond, running_yields)


@on("rates", HELD_OUT)
def corporate_bond_registered_as_government(t: Trial) -> Frames:
    """The register's kind was filled down one row too far."""
    return t.changed("bonds", "bond_id", t.corporate_bond(), "kind", "government")


@on("rates", HELD_OUT)
def subordinated_bond_listed_as_senior(t: Trial) -> Frames:
    """An issuer's junior bond of about five years is added with the issuer's rating and no mark."""
    senior, bonds, yields = t.corporate_bond(), t.inputs.bonds, t.inputs.bond_yields
    junior, maturity = f"{senior}-2", t.days_before(-2000, -1830)
    listed = bonds[bonds["bond_id"] == senior].assign(bond_id=junior, maturity_date=maturity)
    quotes = yields[yields["bond_id"] == senior].assign(bond_id=junior)
    quotes["yield_pct"] += t.random.uniform(0.6, 1.5) + t.random.normal(0, 0.02, len(quotes))
    return {
        "bonds": pd.concat([bonds, listed]).sort_values("bond_id", ignore_index=True),
        "bond_yields": pd.concat([yields, quotes]).sort_values(["bond_id", "date"], ignore_index=True),
    }


@on("rates", HELD_OUT)
def ratings_pasted_a_row_out(t: Trial) -> Frames:
    """Each firm gets the rating of its neighbour in the list of issuers."""
    bonds = t.inputs.bonds.copy()
    is_corporate = bonds["kind"] == "corporate"
    ratings = bonds[is_corporate].groupby("issuer")["rating"].first()
    slipped = dict(zip(ratings.index, np.roll(ratings.to_numpy(), t.one_of([-1, 1])), strict=True))
    bonds.loc[is_corporate, "rating"] = bonds.loc[is_corporate, "issuer"].map(slipped)
    return {"bonds": bonds}


@on("rates", HELD_OUT)
def premium_judged_over_swaps(t: Trial) -> Frames:
    """The judged premium is a broker's margin over swaps, so it leaves out the swap spread."""
    return t.judged("debt_premium_pct", "5", round(max(0.1, t.rate("debt_premiums") - t.random.uniform(0.3, 0.7)), 2))


@on("shares", HELD_OUT)
def day_and_month_swapped_in_prices(t: Trial) -> Frames:
    """A spreadsheet reads a firm's ambiguous dates the other way round. Gaps are filled from the day before."""

    def swapped(closes: pd.Series) -> pd.Series:
        days = [day.replace(month=day.day, day=day.month) if day.day <= 12 else day for day in closes.index]
        return closes.set_axis(days).reindex(closes.index).ffill().bfill()

    return t.prices(t.firm(), swapped)


@on("shares", HELD_OUT)
def ticker_of_an_unrelated_firm(t: Trial) -> Frames:
    """The same ticker on another exchange is a cyclical firm, with a beta well over one."""
    firm, index = t.firm(), t.closes(t.index())

    def unrelated(closes: pd.Series) -> pd.Series:
        market = np.log(index.reindex(closes.index).ffill().bfill()).diff().fillna(0)
        returns = t.random.uniform(1.1, 1.7) * market + t.random.normal(0, 0.015, len(closes))
        return 40 * np.exp(returns.cumsum())

    return t.prices(firm, unrelated)


@on("shares", HELD_OUT)
def sector_index_for_market_index(t: Trial) -> Frames:
    """The index is of utilities: the comparators' mean return, with some of the sector's other firms."""
    firms = pd.DataFrame({symbol: t.closes(symbol) for symbol in t.inputs.comparators["symbol"]})

    def sector(closes: pd.Series) -> pd.Series:
        returns = np.log(firms.reindex(closes.index).ffill()).diff().mean(axis=1).fillna(0)
        return closes.iloc[0] * np.exp((returns + t.random.normal(0, 0.003, len(closes))).cumsum())

    return t.prices(t.index(), sector)


@on("shares", HELD_OUT)
def total_liabilities_for_net_debt(t: Trial) -> Frames:
    """The wrong line of the balance sheet was taken for every firm."""
    sheets = t.inputs.balance_sheets
    ratios = {symbol: t.random.uniform(1.5, 2.1) for symbol in sheets["symbol"].unique()}
    return {"balance_sheets": sheets.assign(net_debt=sheets["net_debt"] * sheets["symbol"].map(ratios))}


@on("shares", HELD_OUT)
def debt_and_market_value_columns_swapped(t: Trial) -> Frames:
    sheets = t.inputs.balance_sheets
    swapped = sheets.assign(net_debt=sheets["market_cap"], market_cap=sheets["net_debt"])
    return {"balance_sheets": swapped[swapped["market_cap"] > 0].reset_index(drop=True)}


@on("shares", HELD_OUT)
def market_value_of_one_share_class(t: Trial) -> Frames:
    """The vendor counts only a firm's listed class of shares, or its free float."""
    share = t.random.uniform(0.2, 0.55)
    return t.changed("balance_sheets", "symbol", t.firm(), "market_cap", lambda rows: rows["market_cap"] * share)
