"""Every input on the debt side, laid out once so that any number of dates can select from it."""

from collections import defaultdict
from collections.abc import Callable
from copy import copy
from datetime import date
from functools import wraps
from typing import Any, TypeVar

from ...model.frames import Inputs, conform, days, groups_of, records
from ...model.judgements import Judgements
from ...model.methodology import Methodology
from ...model.periods import Window, premium_window
from ...model.ratings import rating_histories
from .government_bonds import assumed_maturities
from .priced_yields import bond_quotes
from .yields import bond_panel, bond_panels, curve_panel, government_panels

Selection = TypeVar("Selection")


class Market:
    """The bond register, yields, ratings, ready-made spreads and judgements that one methodology can use."""

    def __init__(self, inputs: Inputs, methodology: Methodology, unknown_from: date = date.max) -> None:
        """`unknown_from` is for the outlook: the first business day that has not yet been observed."""
        self.inputs, self.methodology, self.unknown_from = inputs, methodology, unknown_from
        self.judgements = Judgements(inputs.judgements, methodology.name, methodology.debt_premium.year_ends)
        self.register = {bond.bond_id: bond for bond in records(inputs.bonds)}
        self.assumed_maturities = assumed_maturities(inputs.bonds)
        self.ratings = rating_histories(inputs.ratings)
        self.government, *self.government_curves = government_panels(inputs, methodology)
        self.corporate = bond_panel(inputs, methodology, "corporate")
        if not methodology.uses_issuers:
            self.corporate = self.corporate.taking(slice(0), slice(0))
        if not methodology.uses_government_bonds:
            self.government = self.government.taking(slice(0), slice(0))
        curves = conform("curve_yields", inputs.curve_yields)
        real = curves[curves["is_real"].fillna(False)]
        self.real_curves = {name: days(rows["date"]) for name, rows in groups_of(real, "curve").items()}
        self.corporate_curve = curve_panel(
            inputs, methodology, methodology.debt_premium.corporate_curve, "corporate_curve"
        )
        self.spreads: dict[tuple[date, float], list[Any]] = defaultdict(list)
        for spread in records(inputs.issuer_spreads.sort_values("issuer")):
            if methodology.uses_issuers and spread.currency in (None, methodology.currency):
                self.spreads[spread.as_at, spread.term_years].append(spread)

        quotes = bond_panels(inputs, methodology).unusable
        self.unusable = records(quotes.sort_values("date"))
        self.unusable_days = days([quote.date for quote in self.unusable])
        without_yield = quotes.loc[quotes["yield_pct"].isna(), ["date", "bond_id"]]
        unsolved = bond_quotes(inputs, methodology).solved.merge(without_yield)
        self.unsolved = {(price.bond_id, price.date): price for price in records(unsolved)}
        self.selected: dict[Any, dict[Any, Any]] = defaultdict(dict)

    def premium_window(self, as_at: date) -> Window:
        """The premium's window, as far as it is known."""
        return premium_window(self.methodology, as_at).before(self.unknown_from)

    def under(self, judgements: Judgements, methodology: Methodology | None = None) -> "Market":
        """The same market under other judgements, and perhaps for other terms."""
        other = copy(self)
        other.methodology = methodology or self.methodology
        other.judgements, other.selected = judgements, defaultdict(dict)
        return other

    def for_earlier_years(self, as_at: date) -> "Market":
        """The market that an estimate's earlier years select from. Dates with the same exclusions share one."""
        if not (choices := self.judgements.dated_choices(as_at)):
            return self
        markets = self.selected[Market.for_earlier_years]
        if choices not in markets:
            markets[choices] = self.under(self.judgements.in_every_year(as_at))
        return markets[choices]


def once_a_date(select: Callable[[Market, date], Selection]) -> Callable[[Market, date], Selection]:
    """Keep what `select` gives with the market, since the dates of a backfill share their trailing years."""

    @wraps(select)
    def remembering(market: Market, day: date) -> Selection:
        selected = market.selected[remembering]
        if day not in selected:
            selected[day] = select(market, day)
        return selected[day]

    return remembering
