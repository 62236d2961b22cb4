"""The kinds of input: their columns, and the key that identifies one observation."""

from typing import Literal, NamedTuple

ColumnType = Literal["text", "date", "number", "rate", "money", "flag"]


class Kind(NamedTuple):
    name: str
    columns: dict[str, ColumnType]
    key: tuple[str, ...]
    required: tuple[str, ...]
    # For a time series, the columns that hold the observation. A row with none of them is skipped.
    measures: tuple[str, ...] = ()
    # Optional columns that keep their earlier value when a later file does not have them at all.
    lasting: tuple[str, ...] = ()
    may_be_blank: tuple[str, ...] = ()  # required columns that need not have a value in every row
    is_repeat_refused: bool = False  # even if the rows agree, since one of them was meant for another key
    # Optional columns that never decide a file's kind or stop its load. A frame has one only if it has values for it.
    extras: tuple[str, ...] = ()

    @property
    def values(self) -> list[str]:
        return [column for column in self.columns if column not in self.key]

    @property
    def date_column(self) -> str | None:
        return next((column for column in self.key if self.columns[column] == "date"), None)


TRADING = ("volume", "bid", "ask")
_ISSUER: dict[str, ColumnType] = {"rating": "text", "industry": "text", "is_state_owned": "flag"}

PLAIN_KINDS = (
    Kind(
        "bonds",
        {
            "bond_id": "text",
            "issuer": "text",
            "kind": "text",
            "currency": "text",
            "maturity_date": "date",
            "coupons_per_year": "number",
            **_ISSUER,
            "is_vanilla": "flag",
            "issue_date": "date",
            "coupon_pct": "rate",
            "day_count": "text",
            "settlement_days": "number",
        },
        key=("bond_id",),
        required=("bond_id", "issuer", "kind", "currency", "maturity_date", "coupons_per_year"),
        may_be_blank=("maturity_date",),  # a perpetual has none, so the rule for bonds decides
        lasting=(*_ISSUER, "is_vanilla", "issue_date", "coupon_pct", "day_count", "settlement_days"),
    ),
    Kind(
        "ratings",
        {"issuer": "text", "effective_date": "date", "rating": "text", "agency": "text"},
        key=("issuer", "effective_date", "agency"),
        required=("issuer", "effective_date", "rating"),
    ),
    Kind(
        "bond_yields",
        {"date": "date", "bond_id": "text", "yield_pct": "rate", "compounding_per_year": "number"},
        key=("bond_id", "date"),
        required=("date", "bond_id"),
        measures=("yield_pct",),
    ),
    Kind(
        "bond_prices",
        {"date": "date", "bond_id": "text", "clean_price": "number", "dirty_price": "number"},
        key=("bond_id", "date"),
        required=("date", "bond_id"),
        measures=("clean_price", "dirty_price"),
    ),
    Kind(
        "curve_yields",
        {
            "date": "date",
            "curve": "text",
            "term_years": "number",
            "yield_pct": "rate",
            "coupons_per_year": "number",
            "is_month_average": "flag",
            "effective_term_years": "number",
            "is_real": "flag",
        },
        key=("curve", "term_years", "is_month_average", "date"),
        required=("date", "curve", "term_years"),
        lasting=("coupons_per_year", "effective_term_years", "is_real"),
        measures=("yield_pct",),
    ),
    Kind(
        "issuer_spreads",
        {
            "as_at": "date",
            "term_years": "number",
            "issuer": "text",
            **_ISSUER,
            "remaining_years": "number",
            "premium_pct": "rate",
            "currency": "text",
        },
        key=("as_at", "term_years", "issuer"),
        required=("as_at", "term_years", "issuer", *_ISSUER, "remaining_years", "premium_pct"),
        lasting=("currency",),
    ),
    Kind(
        "comparators",
        {
            "symbol": "text",
            "name": "text",
            "country": "text",
            "sector": "text",
            "index_symbol": "text",
            "first_date": "date",
            "last_date": "date",
            "sec_cik": "number",
            "tags": "text",
            "reason": "text",
        },
        key=("symbol",),
        required=("symbol", "name", "country", "sector", "index_symbol"),
        lasting=("first_date", "last_date", "sec_cik", "tags", "reason"),
    ),
    Kind(
        "prices",
        {
            "date": "date",
            "symbol": "text",
            "close": "number",
            "adj_close": "number",
            "traded_close": "number",
            **dict.fromkeys(TRADING, "number"),
        },
        key=("symbol", "date"),
        required=("date",),
        measures=("close", "adj_close", "traded_close"),
        extras=TRADING,
    ),
    Kind(
        "balance_sheets",
        {
            "symbol": "text",
            "date": "date",
            "net_debt": "money",
            "market_cap": "money",
            "currency": "text",
            "leverage_pct": "rate",
        },
        key=("symbol", "date"),
        required=("symbol", "date"),
        lasting=("currency",),
        measures=("net_debt", "market_cap", "leverage_pct"),
    ),
    Kind(
        "judgements",
        {
            "as_at": "date",
            "parameter": "text",
            "subject": "text",
            "value": "rate",
            "reason": "text",
            "methodology": "text",
            "last_as_at": "date",
            "author": "text",
        },
        key=("as_at", "parameter", "subject", "methodology", "last_as_at"),
        required=("parameter", "subject", "reason"),
    ),
)

# What publishers' files say about bonds, balance sheets and prices. The views merge these under the
# user's own rows, so the order of loading does not matter and the user's rows always win.
PUBLISHER_KINDS = (
    Kind(
        "publisher_bonds",
        {"bond_id": "text", "issuer": "text", "currency": "text", "maturity_date": "date", "is_day_assumed": "flag"},
        key=("bond_id",),
        required=("bond_id",),
    ),
    Kind(
        "company_facts",
        {
            "sec_cik": "number",
            "date": "date",
            "symbol": "text",
            "net_debt": "money",
            "shares": "number",
            "shares_filed_date": "date",  # with no SEC number, the file's last year end
            "currency": "text",
        },
        key=("sec_cik", "symbol", "date"),
        required=("date",),
    ),
    Kind("price_currencies", {"symbol": "text", "currency": "text"}, key=("symbol",), required=("symbol", "currency")),
)

# What the calculators read. These are never stored.
MARKET_HISTORY = Kind(
    "market_history",
    {
        "year": "number",
        "market_return_pct": "rate",
        "bond_yield_pct": "rate",
        "investor_tax_pct": "rate",
        "inflation_pct": "rate",
    },
    key=("year",),
    required=("year", "market_return_pct", "bond_yield_pct", "investor_tax_pct"),
)
PREMIUM_ESTIMATES = Kind(
    "premium_estimates",
    {
        "method": "text",
        "market": "text",
        "tamrp_pct": "rate",
        "mrp_pct": "rate",
        "investor_tax_pct": "rate",
        "risk_free_pct": "rate",
    },
    key=("method", "market"),
    required=("method", "market"),
    measures=("tamrp_pct", "mrp_pct"),
)
DEBT_ISSUES = Kind(
    "debt_issues",
    {
        "issue": "text",
        "principal": "money",
        "tenor_years": "number",
        "pricing_date": "date",
        "spread_difference_pct": "rate",
        "swap_bid_offer_pct": "rate",
    },
    key=("issue",),
    required=("issue", "principal", "tenor_years"),
)
EARNINGS = Kind(
    "earnings",
    {
        "year": "number",
        "opening_assets": "money",
        "cash_flow": "money",
        "depreciation": "money",
        "capex": "money",
        "revaluations": "money",
        "wacc_pct": "rate",
        "capex_months_before_end": "number",
        "cash_flow_months_before_end": "number",
    },
    key=("year",),
    required=("year", "cash_flow", "depreciation", "capex"),
    is_repeat_refused=True,
)
_SPENDING = ("opex_benchmark", "opex_actual", "capex_benchmark", "capex_actual")
EXPENDITURE = Kind(
    "expenditure",
    {"year": "number", **dict.fromkeys(_SPENDING, "money"), "wacc_pct": "rate"},
    key=("year",),
    required=("year", *_SPENDING, "wacc_pct"),
    may_be_blank=(*_SPENDING, "wacc_pct"),  # in the last year
    is_repeat_refused=True,
)
REOPTIMISED_ASSETS = Kind(
    "reoptimised_assets",
    {
        "asset": "text",
        "written_down_value": "money",
        "years_out": "number",
        "replacement_cost": "money",
        "remaining_life_years": "number",
        "wacc_pct": "rate",
        "real_wacc_pct": "rate",
        "total_life_years": "number",
    },
    key=("asset",),
    required=("asset", "written_down_value", "years_out", "replacement_cost", "remaining_life_years", "wacc_pct"),
    is_repeat_refused=True,
)
INDEXED_YIELDS = Kind(
    "indexed_yields",
    {"date": "date", "nominal_yield_pct": "rate", "indexed_yield_pct": "rate"},
    key=("date",),
    required=("date", "nominal_yield_pct", "indexed_yield_pct"),
    may_be_blank=("nominal_yield_pct", "indexed_yield_pct"),
)
_BLOCKS = ("opening_assets", "opex", "capex", "depreciation")
BUILDING_BLOCKS = Kind(
    "building_blocks",
    {
        "year": "number",
        **dict.fromkeys(_BLOCKS, "money"),
        "inflation_pct": "rate",
        "tax_depreciation": "money",
        "carryover": "money",
        "capex_months_before_end": "number",
    },
    key=("year",),
    required=("year", *_BLOCKS),
    may_be_blank=_BLOCKS,
    is_repeat_refused=True,
)
# Each command, with what it reads.
CALCULATORS = {
    "mrp": (MARKET_HISTORY, PREMIUM_ESTIMATES),
    "term-credit-spread": (DEBT_ISSUES,),
    "excess-earnings": (EARNINGS,),
    "efficiency-carryover": (EXPENDITURE,),
    "reoptimised-value": (REOPTIMISED_ASSETS,),
    "break-even-inflation": (INDEXED_YIELDS,),
    "allowed-revenue": (BUILDING_BLOCKS,),
}
CALCULATOR_KINDS = tuple(kind for kinds in CALCULATORS.values() for kind in kinds)
# What a methodology's reasonableness.points_file holds.
REFERENCE_POINTS = Kind(
    "reference_points",
    {
        **dict.fromkeys(("point_group", "name", "month"), "text"),
        **dict.fromkeys(("post_tax_pct", "low_pct", "high_pct"), "rate"),
        "source": "text",
    },
    key=("point_group", "name"),
    required=("point_group", "name", "month", "post_tax_pct", "source"),
)

KINDS = {kind.name: kind for kind in (*PLAIN_KINDS, *PUBLISHER_KINDS)}
DAILY_KINDS = ("bond_yields", "bond_prices", "curve_yields", "prices")
