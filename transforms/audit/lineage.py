"""Which loaded rows each parameter rests on, as the workings name them."""

from collections.abc import Iterable, Iterator
from typing import Any

import pandas as pd

from ...model.frames import Results, result
from ...model.judgements import ON_BONDS, ON_QUOTES
from ...model.ratings import deciding_actions
from ..calculation import Calculation

ORIGIN = ["kind", "load_id", "source_row"]
ListRow = tuple[str, Any]  # the kind of input, and its row
# The working tables whose quotes lie under each parameter.
QUOTE_TABLES = {
    "risk_free": ["risk_free_days"],
    "debt_premium": ["premium_days", "curve_premium_days", "cost_of_debt_days"],
}


def list_rows(calculation: Calculation) -> dict[str, list[ListRow]]:
    """For each parameter of a calculation for one date: the judgements, ratings and spreads that it was selected by."""
    [(as_at, rates)], judgements = calculation.rates.items(), calculation.market.judgements
    on_risk_free = judgements.on(rates.risk_free.quotes.as_at, "risk_free_pct", "exclude_bond", *ON_QUOTES)
    on_risk_free += [row for row in judgements.on(as_at, "risk_free_pct") if row not in on_risk_free]
    on_firms = [("judgements", row) for row in judgements.on(as_at, "exclude_comparator")]
    on_debt = [("judgements", row) for row in rates.debt.judgement_rows]
    if rates.debt.curve_years:
        on_debt += [("judgements", row) for row in judgements.on(as_at, *ON_QUOTES)]
    for year in rates.debt.premium_years:
        on_debt += [("judgements", row) for row in judgements.in_every_year(as_at).on(year.day, *ON_BONDS)]
        on_debt += [("issuer_spreads", row) for rows in year.supplied.values() for row in rows]
        for issuer in year.bonds_by_issuer:
            actions = deciding_actions(calculation.market.ratings.get(issuer, []), year.window.start, year.window.end)
            on_debt += [("ratings", row) for row in actions]
    return {
        "risk_free": [("judgements", row) for row in on_risk_free],
        "debt_premium": list(dict.fromkeys(on_debt)),
        "beta": on_firms,
        "leverage": on_firms,
    }


def earlier_year_judgements(calculation: Calculation) -> pd.DataFrame:
    """Of a calculation for one date: those that enter a year of its premium, and are not among its own date's."""
    [(as_at, rates)] = calculation.rates.items()
    own = calculation.market.judgements.on(as_at)
    rows = dict.fromkeys(row for row in rates.debt.judgement_rows if rates.debt.premium_years and row not in own)
    return result("earlier_year_judgements", [row._asdict() | {"dated": row.as_at} for row in rows])


def rows_used(tables: Results, lists: dict[str, list[ListRow]]) -> pd.DataFrame:
    """The parameter, kind, load_id and source_row of every value used, apart from share prices.

    `tables` has one date's workings and registers, and `lists` its `list_rows`.
    """
    parts = [_origins(rows).assign(parameter=parameter) for parameter, rows in lists.items()]
    for parameter, names in QUOTE_TABLES.items():
        quotes = _quotes([tables[name] for name in names if name in tables], tables)
        bonds = tables["bonds"][tables["bonds"]["bond_id"].isin(quotes["name"].unique())].assign(kind="bonds")
        parts += [rows.reindex(columns=ORIGIN).assign(parameter=parameter) for rows in (quotes, bonds)]
    comparators = tables["comparators"].assign(kind="comparators", parameter="beta")
    sheets = tables["year_ends"].assign(kind="balance_sheets", parameter="leverage").drop_duplicates(ORIGIN)
    parts += [rows.reindex(columns=[*ORIGIN, "parameter"]) for rows in (comparators, sheets)]
    return pd.concat([part for part in parts if len(part)] or parts[:1], ignore_index=True)


def prices_used(returns: pd.DataFrame) -> pd.DataFrame:
    """The symbol and date of each share price and index level behind the returns."""
    if returns.empty:
        return pd.DataFrame({"symbol": pd.Series(dtype="str"), "date": pd.Series(dtype="datetime64[s]")})
    pairs = [(symbol, day) for symbol in ("price_symbol", "index_symbol") for day in ("opening_date", "closing_date")]
    return pd.concat(pd.DataFrame({"symbol": returns[symbol], "date": returns[day]}) for symbol, day in pairs)


def _origins(rows: Iterable[ListRow]) -> pd.DataFrame:
    return pd.DataFrame([(kind, row.load_id, row.source_row) for kind, row in rows], columns=ORIGIN)


def legs_of(working: pd.DataFrame) -> list[str]:
    """The prefix of each quote's columns in a table of daily workings, such as "lower_"."""
    return [str(name).removesuffix("quoted_pct") for name in working if str(name).endswith("quoted_pct")]


def _leg_rows(working: pd.DataFrame) -> Iterator[pd.DataFrame]:
    for leg in legs_of(working):
        names = {leg + name: name for name in ("name", "load_id", "source_row", "clean_price")}
        yield working.reindex(columns=["date", *names]).rename(columns=names).drop_duplicates(["name", "date"])


def _quotes(workings: list[pd.DataFrame], tables: Results) -> pd.DataFrame:
    """Each quote in those workings once, with bonds that count as one given singly."""
    legs = [rows for working in workings if len(working) for rows in _leg_rows(working)]
    if not legs:
        return pd.DataFrame(columns=["name", *ORIGIN])
    quotes = pd.concat(legs)
    if len(twins := tables["twin_quotes"]):
        merged = quotes[["name", "date"]].drop_duplicates().rename(columns={"name": "twins"})
        quotes = pd.concat([quotes[~quotes["name"].isin(twins["twins"])], *_leg_rows(twins.merge(merged))])
    quotes = quotes.drop_duplicates(["name", "date", "load_id"])
    kinds = pd.Series("curve_yields", quotes.index).mask(quotes["name"].isin(tables["bonds"]["bond_id"]), "bond_yields")
    return quotes.assign(kind=kinds.mask(quotes["clean_price"].notna(), "bond_prices").array)
