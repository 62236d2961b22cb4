"""The tables that a determination freezes beside its results. Analysts read them in the schema `frozen`."""

from .results import (
    DATE,
    FREQUENCY,
    GOVERNMENT_PAIR,
    GOVERNMENT_PCT,
    LEVERAGE_PCT,
    PREMIUM_PCT,
    REMAINING_YEARS,
    RESULTS,
    SYMBOL,
    TERM_YEARS,
    YEAR_AS_AT,
    YEAR_END,
    YEARS_BEFORE,
)
from .table import Column, Size, Table, table

NAME = Column("name", "varchar", "The bond, or a tenor such as nz_government 5y.")
QUOTED_PCT = Column("quoted_pct", "double", "The yield as quoted.")
YIELD_PCT = Column("yield_pct", "double", "The yield, annualised if the methodology says so.")
LOAD_ID = Column("load_id", "integer", "The load that the row comes from; see loads.")
SOURCE_ROW = Column("source_row", "integer", "The row of the archived file.")
KIND = Column("kind", "varchar", "The kind of input.")


def _observations(comment: str, key: list[Column], values: list[Column], size: Size = "small") -> Table:
    return table("working", comment, key, values, has_market_data=True, size=size, is_result=False)


def _of_earlier_years(name: str, comment: str) -> Table:
    """A result as it was in each earlier year of a trailing average."""
    result, n_keys = RESULTS[name], len(RESULTS[name].key.split())
    return table("working", comment, [YEAR_AS_AT, *result.described[:n_keys]], list(result.described[n_keys:]))


WORKINGS = {
    "government_curve": _observations(
        "The mean yield of each government bond or tenor, on the basis that gave the main term's rate.",
        [NAME],
        [REMAINING_YEARS, YIELD_PCT],
    ),
    "twin_quotes": _observations(
        "The quotes of government bonds that mature on the same day, and so count as one.",
        [NAME, DATE, YEAR_AS_AT],
        [Column("twins", "varchar", "The name under which they count as one."), QUOTED_PCT, YIELD_PCT, LOAD_ID],
        "daily",
    ),
    "curve_premium_days": _observations(
        "A corporate curve less the government curve, where that gives the premium: a row for each term and date.",
        [TERM_YEARS, DATE, YEAR_AS_AT],
        [
            PREMIUM_PCT,
            Column("corporate_pct", "double", "The corporate curve's yield at the term."),
            Column("corporate_lower_position", "double", "The corporate tenor on the short side, in years."),
            Column("corporate_upper_position", "double", "The one on the long side."),
            GOVERNMENT_PCT,
            *GOVERNMENT_PAIR,
        ],
        "daily",
    ),
    "cost_of_debt_days": _observations(
        "The yields behind each year of a trailing cost of debt: a row for each term, year, curve and date.",
        [TERM_YEARS, YEAR_END, Column("curve", "varchar", "The curve's name."), DATE],
        [
            Column("rate_pct", "double", "The curve's yield at the term, annualised if the methodology says so."),
            Column("lower_position", "double", "The shorter of the two tenors whose line gives it, in years."),
            Column("upper_position", "double", "The longer."),
            Column("lower_quoted_pct", "double", "The shorter one's yield as quoted."),
            Column("upper_quoted_pct", "double", "The longer one's yield as quoted."),
            Column("upper_weight", "double", "The weight on the longer. It is over 1 where the line is extended."),
            Column("upper_load_id", "integer", "The load of the longer one's quote."),
        ],
        "daily",
    ),
    "year_bond_premiums": _of_earlier_years("bond_premiums", "Bonds' premiums in a trailing average's earlier years."),
    "year_issuer_premiums": _of_earlier_years(
        "issuer_premiums", "Issuers' premiums and roles in a trailing average's earlier years."
    ),
    "returns": _observations(
        "The returns that each equity beta is fitted to.",
        [YEARS_BEFORE, SYMBOL, FREQUENCY, Column("period_end", "date", "The last day of the return's period.")],
        [
            Column("alignment", "varchar", "The day on which weekly or four-weekly periods end."),
            Column("index_symbol", "varchar", "The index that the share is set against."),
            Column("opening_date", "date", "The date of the prices that the return starts from."),
            Column("closing_date", "date", "The date of those that it ends at."),
            Column("share_return", "double", "The share's simple return, as a fraction."),
            Column("index_return", "double", "The index's."),
        ],
        "daily",
    ),
    "year_ends": _observations(
        "The balance sheets in each beta window.",
        [YEARS_BEFORE, SYMBOL, DATE],
        [
            Column("net_debt", "double", "Debt less cash."),
            Column("market_cap", "double", "Market value of equity, in the units of net_debt."),
            Column("currency", "varchar", "ISO currency code."),
            LEVERAGE_PCT,
            Column("leverage", "double", "The leverage used, as a fraction: worked out or supplied, and not below 0."),
            LOAD_ID,
            SOURCE_ROW,
        ],
    ),
}

# Each earlier date's rows of these, at the main term, are frozen as earlier_NAME.
HISTORY = ("wacc", "risk_free_rates", "debt_premiums", "sample_betas", "cost_of_debt_rates", "cost_of_debt_years")

RECORDS = {
    **{
        f"earlier_{name}": RESULTS[name]._replace(role="commentary", comment=f"{name} of earlier dates, at the freeze.")
        for name in HISTORY
    },
    "loads": table(
        "commentary",
        "The loads that were in force.",
        [LOAD_ID],
        [
            Column("file_name", "varchar", "The file's original name."),
            Column("origin", "varchar", "The file's folder and name, or its address without any query."),
            Column("sha256", "varchar", "The file's SHA-256, which is its name in the archive."),
            Column("layout", "varchar", "The layout that the file was taken for."),
            Column("loaded_at", "timestamp", "When the file was loaded, in UTC."),
            Column("is_simulated", "boolean", "Whether the file is marked as simulated."),
        ],
        is_result=False,
    ),
    "earlier_year_judgements": table(
        "commentary",
        "The judgements that enter a year of a trailing premium, which are dated before the determination.",
        [
            Column("parameter", "varchar", "What is judged."),
            Column("subject", "varchar", "The term in years."),
            Column("dated", "date", "The judgement's as_at."),
        ],
        [
            Column("value", "double", "The premium, in per cent."),
            Column("reason", "varchar", "Why."),
            Column("author", "varchar", "Who made it, if that is recorded."),
        ],
        is_result=False,
    ),
    "sources": table(
        "commentary",
        "The files that each parameter rests on.",
        [Column("parameter", "varchar", "The parameter, as `regwacc explain` names it."), KIND, LOAD_ID],
        [
            Column("n_rows", "integer", "How many of its values were used."),
            Column("first_row", "integer", "The first row of the file that was used."),
            Column("last_row", "integer", "The last."),
        ],
        is_result=False,
    ),
}
