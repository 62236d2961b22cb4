"""Ways to corrupt clean inputs. Each takes a `Trial`, and gives the frames that it changed."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from regwacc.model.frames import Inputs, Results, conform
from regwacc.model.ratings import SCALE

Frames = dict[str, pd.DataFrame]
AIMED_SHARE = 0.85  # of trials pick by weight in the WACC; the rest pick any input that is used


@dataclass
class Trial:
    """A clean market with its results, and the source of every choice."""

    inputs: Inputs
    results: Results
    as_at: date
    random: np.random.Generator
    subject: str = ""  # the first input that was picked

    def one_of(self, options: Any) -> Any:
        options = list(options)
        return options[self.random.integers(len(options))]

    def size(self, low: float, high: float) -> float:
        """Of either sign."""
        return self.one_of([-1, 1]) * self.random.uniform(low, high)

    def _pick(self, rows: pd.DataFrame) -> str:
        weights = rows["wacc_effect_bp"].abs().fillna(100).to_numpy() + 1e-6
        is_aimed = self.random.random() < AIMED_SHARE
        chosen = str(self.random.choice(rows["subject"], p=weights / weights.sum() if is_aimed else None))
        self.subject = self.subject or chosen
        return chosen

    def government_bond(self) -> str:
        return self._pick(self.results["influence"].query("kind == 'bond' and parameter == 'risk_free_pct'"))

    def corporate_bond(self) -> str:
        return self._pick(self.results["influence"].query("kind == 'bond' and parameter == 'debt_premium_pct'"))

    def issuer(self) -> str:
        rows, firms = self.results["influence"], self.inputs.bonds.query("kind == 'corporate'")["issuer"]
        return self._pick(rows[(rows["kind"] == "issuer") & rows["subject"].isin(firms)])

    def firm(self) -> str:
        return self._pick(self.results["influence"].query("kind == 'symbol'"))

    def index(self) -> str:
        self.subject = self.subject or self.inputs.comparators["index_symbol"].iloc[0]
        return self.inputs.comparators["index_symbol"].iloc[0]

    def days_before(self, low: int, high: int) -> pd.Timestamp:
        return pd.Timestamp(self.as_at) - pd.Timedelta(days=int(self.random.integers(low, high)))

    def rate(self, table: str) -> float:
        return float(self.results[table].query("term_years == 5")["adopted_pct"].iloc[0])

    def changed(self, kind: str, key: str, name: Any, column: str, change: Any) -> Frames:
        """`change` is a value for the rows whose `key` is that name, or a function of those rows."""
        frame = getattr(self.inputs, kind).copy()
        chosen = frame[key] == name
        frame.loc[chosen, column] = np.asarray(change(frame[chosen])) if callable(change) else change
        return {kind: frame}

    def yields(self, bond: str, change: Callable[[pd.DataFrame], Any]) -> Frames:
        return self.changed("bond_yields", "bond_id", bond, "yield_pct", change)

    def prices(self, symbol: str, change: Callable[[pd.Series], Any]) -> Frames:
        """`change` is given the closes by date."""
        column = self._price_column(symbol)
        return self.changed("prices", "symbol", symbol, column, lambda rows: change(rows.set_index("date")[column]))

    def closes(self, symbol: str) -> pd.Series:
        return self.inputs.prices[self.inputs.prices["symbol"] == symbol].set_index("date")[self._price_column(symbol)]

    def _price_column(self, symbol: str) -> str:
        prices = self.inputs.prices
        return "adj_close" if prices.loc[prices["symbol"] == symbol, "adj_close"].count() else "close"

    def judged(self, parameter: str, subject: str, value: float | None = None) -> Frames:
        row = {"as_at": self.as_at, "parameter": parameter, "subject": subject, "value": value, "reason": "A trial"}
        return {"judgements": conform("judgements", pd.DataFrame([row]))}


Operator = Callable[[Trial], Frames]
# Each operator, with the kind of market that it corrupts: "rates" or "shares".
OPERATORS: list[tuple[str, Operator]] = []


def on(side: str, listed: list[tuple[str, Operator]] = OPERATORS) -> Callable[[Operator], Operator]:
    def register(operator: Operator) -> Operator:
        listed.append((side, operator))
        return operator

    return register


@on("rates")
def government_yield_shifted(t: Trial) -> Frames:
    return t.yields(t.government_bond(), lambda rows: rows["yield_pct"] + t.size(0.2, 0.8))


@on("rates")
def corporate_yield_shifted(t: Trial) -> Frames:
    return t.yields(t.corporate_bond(), lambda rows: rows["yield_pct"] + t.size(0.3, 1.2))


@on("rates")
def corporate_yield_drifts(t: Trial) -> Frames:
    start, per_day = t.days_before(25, 45), t.size(0.02, 0.06)
    return t.yields(t.corporate_bond(), lambda r: r["yield_pct"] + per_day * (r["date"] - start).dt.days.clip(lower=0))


@on("rates")
def government_yield_steps(t: Trial) -> Frames:
    start, step = t.days_before(12, 28), t.size(0.4, 1)
    return t.yields(t.government_bond(), lambda rows: rows["yield_pct"] + step * (rows["date"] >= start))


@on("rates")
def yields_of_another_bond(t: Trial) -> Frames:
    bond, yields = t.one_of([t.government_bond, t.corporate_bond])(), t.inputs.bond_yields
    other = t.one_of(sorted(set(yields.loc[yields["date"] > t.days_before(9, 10), "bond_id"]) - {bond}))
    return {"bond_yields": yields.assign(bond_id=yields["bond_id"].replace({bond: other, other: bond}))}


@on("rates")
def issuers_yields_scaled(t: Trial) -> Frames:
    issuer, bonds, yields = t.issuer(), t.inputs.bonds, t.inputs.bond_yields
    is_own = yields["bond_id"].isin(bonds.loc[bonds["issuer"] == issuer, "bond_id"])
    return {"bond_yields": yields.assign(yield_pct=yields["yield_pct"] * (1 + is_own * t.size(0.08, 0.25)))}


def _maturity_moved(t: Trial, bond: str) -> Frames:
    years = pd.DateOffset(years=t.one_of([-3, -2, -1, 1, 2, 3, 10]))
    return t.changed("bonds", "bond_id", bond, "maturity_date", lambda rows: rows["maturity_date"] + years)


@on("rates")
def government_maturity_mistyped(t: Trial) -> Frames:
    return _maturity_moved(t, t.government_bond())


@on("rates")
def corporate_maturity_mistyped(t: Trial) -> Frames:
    return _maturity_moved(t, t.corporate_bond())


@on("rates")
def bond_under_another_issuer(t: Trial) -> Frames:
    issuer, bonds = t.issuer(), t.inputs.bonds.copy()
    others = bonds[(bonds["kind"] == "corporate") & (bonds["issuer"] != issuer)]
    gaps = (others["maturity_date"] - pd.Timestamp(t.as_at) - pd.Timedelta(days=1826)).abs()
    facts = ["issuer", "rating", "industry", "is_state_owned"]
    bonds.loc[t.one_of(gaps.nsmallest(5).index), facts] = bonds.loc[bonds["issuer"] == issuer, facts].iloc[0]
    return {"bonds": bonds}


@on("rates")
def issuer_marked_state_owned(t: Trial) -> Frames:
    return t.changed("bonds", "issuer", t.issuer(), "is_state_owned", True)


@on("rates")
def industry_mistyped(t: Trial) -> Frames:
    return t.changed("bonds", "issuer", t.issuer(), "industry", "other")


@on("rates")
def rating_mistyped(t: Trial) -> Frames:
    return t.changed("bonds", "issuer", t.issuer(), "rating", t.one_of(["A+", "A", "A-", "BBB", "BBB-", "BB+"]))


@on("rates")
def outsider_rated_as_benchmark(t: Trial) -> Frames:
    bonds = t.inputs.bonds.query("kind == 'corporate' and rating != 'BBB+'")
    t.subject = t.one_of(bonds.loc[bonds["rating"].isin(list(SCALE)), "issuer"].unique())
    rating = {"issuer": [t.subject], "effective_date": t.days_before(60, 400), "rating": "BBB+", "agency": "S&P"}
    rated = {"ratings": conform("ratings", pd.DataFrame(rating))}
    return rated | t.changed("bonds", "issuer", t.subject, "industry", "energy_network")


@on("rates")
def risk_free_rate_misjudged(t: Trial) -> Frames:
    return t.judged("risk_free_pct", "5", round(t.rate("risk_free_rates") + t.size(0.15, 1), 2))


@on("rates")
def premium_misjudged(t: Trial) -> Frames:
    return t.judged("debt_premium_pct", "5", round(t.rate("debt_premiums") + t.random.uniform(0.25, 1.2), 2))


@on("rates")
def wrong_issuer_excluded(t: Trial) -> Frames:
    return t.judged("exclude_issuer", t.issuer())


@on("shares")
def split_not_adjusted(t: Trial) -> Frames:
    day, ratio = t.days_before(100, 1700), t.one_of([1.5, 2, 3, 10])
    return t.prices(t.firm(), lambda closes: closes * np.where(closes.index < day, ratio, 1))


@on("shares")
def prices_out_of_step(t: Trial) -> Frames:
    return t.prices(t.firm(), lambda closes: closes.shift(t.one_of([2, 5, 10, 21])).bfill())


@on("shares")
def prices_smoothed(t: Trial) -> Frames:
    return t.prices(t.firm(), lambda closes: closes.rolling(t.one_of([10, 20, 50]), min_periods=1).mean())


@on("shares")
def prices_inverted(t: Trial) -> Frames:
    return t.prices(t.firm(), lambda closes: 1000 / closes)


@on("shares")
def prices_spliced_with_the_index(t: Trial) -> Frames:
    firm, day, index = t.firm(), t.days_before(500, 1400), t.closes(t.index())

    def spliced(closes: pd.Series) -> pd.Series:
        other = index.reindex(closes.index).ffill().bfill()
        return closes.where(closes.index < day, other * closes.asof(day) / other.asof(day))

    return t.prices(firm, spliced)


@on("shares")
def index_out_of_step(t: Trial) -> Frames:
    return t.prices(t.index(), lambda closes: closes.shift(t.one_of([1, 3, 5, 21])).bfill())


@on("shares")
def index_in_another_currency(t: Trial) -> Frames:
    return t.prices(t.index(), lambda closes: closes * np.exp(t.random.normal(0, 0.007, len(closes)).cumsum()))


@on("shares")
def index_rebased(t: Trial) -> Frames:
    day, ratio = t.days_before(100, 1700), 1 + t.size(0.1, 0.5)
    return t.prices(t.index(), lambda closes: closes * np.where(closes.index < day, ratio, 1))


@on("shares")
def net_debt_scaled(t: Trial) -> Frames:
    factor = t.one_of([-1, 0.001, 0.1, 10])
    return t.changed("balance_sheets", "symbol", t.firm(), "net_debt", lambda rows: rows["net_debt"] * factor)


@on("shares")
def market_value_includes_debt(t: Trial) -> Frames:
    return t.changed("balance_sheets", "symbol", t.firm(), "market_cap", lambda r: r["market_cap"] + r["net_debt"])


@on("shares")
def market_values_of_another_firm(t: Trial) -> Frames:
    firm, sheets = t.firm(), t.inputs.balance_sheets
    other = sheets[sheets["symbol"] == t.one_of(sorted(set(sheets["symbol"]) - {firm}))].set_index("date")["market_cap"]
    return t.changed(
        "balance_sheets", "symbol", firm, "market_cap", lambda r: other.reindex(r["date"], method="nearest")
    )
