"""Scoring a described table against every kind of input, long or wide. Each proposal is a declaration to try."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ...model.kinds import DAILY_KINDS, Kind
from ...model.names import bond_key, symbol_key
from ..cells.file_names import dates_in
from ..cells.headers import is_other_yield, match_columns
from ..cells.tables import are_large, is_number
from ..cleaning import symbol_from_name
from ..layouts.curve_names import curve_name, labelled_tenor, says_real, tenor_in, tenors_headed
from ..layouts.series_names import are_names, is_known
from ..layouts.shape import Known, Offer
from ..layouts.taught import headed, reference
from ..options import FROM_FILE_NAME, ReadOptions
from .description import Described, Description

# How sure it is that a column of the file is one of ours.
NAMED, WORDED, HINTED, ONLY = 3, 2, 1.5, 0.5
# For each of our columns: words of which its heading needs one, and the others that it may have and still be sure.
_DAY = (
    "of as at the business close closing trade trading price pricing quote observation valuation reference market time"
)
WORDS = {
    "date": ("date day period cob dated", f"{_DAY} fiscal financial year end ending balance sheet snapshot fixing obs"),
    "effective_date": ("date effective", "rating action of from"),
    "maturity_date": ("maturity redemption matures expiry repayment", "date final"),
    "issue_date": ("issue issued issuance", "date first original of"),
    "bond_id": ("isin cusip sedol bond security instrument", "code id number identifier"),
    "symbol": ("ticker symbol", "code stock share"),
    "issuer": ("issuer obligor borrower", "name legal"),
    "agency": ("agency", "rating name credit"),
    "rating": ("rating", "credit long term issuer"),
    "currency": ("currency ccy", "code name reporting"),
    "term_years": ("tenor term maturity", "in years"),
    "coupon_pct": ("coupon", "rate"),
    "yield_pct": ("yield yields ytm rate", ""),
    "close": ("price close", ""),
    "clean_price": ("price px", ""),
}
# A heading with one of these says that its numbers are not a yield or a price.
OTHER_MEASURES = set(
    "spread margin duration volume coupon accrued change return returns dividend decimals mult amount outstanding"
    " count id base".split()
)
OTHER_DAYS = set("settlement settle maturity redemption issue ex payment coupon update updated next".split())
HOLDS = {"date": "dates", "text": "text", "flag": "text"}


class Proposal(NamedTuple):
    """A way to read the table as one kind."""

    kind: Kind
    options: ReadOptions  # the whole declaration
    meanings: list[str]  # what each column would be
    lacking: list[str]  # what the kind needs and nothing supplies
    score: float
    is_sure: bool = False  # every column that it needs is named, or headed in words that can mean nothing else


def proposals(table: Description, offer: Offer) -> list[Proposal]:
    """The likeliest first."""
    if offer.options.is_day_first is None:
        offer = replace(offer, options=replace(offer.options, is_day_first=table.is_day_first))
    kinds = [kind for kind in offer.kinds if kind.name != "prices" or offer.options.kind or not table.says_yields]
    offer = replace(offer, kinds=kinds)
    long = {kind.name: one for kind in offer.kinds if (one := _long(table, kind, offer))}
    yields, prices = long.get("bond_yields"), long.get("bond_prices")
    either_price = []
    if prices and not prices.lacking and "clean_price" in {*(prices.options.columns or ())} - {*offer.options.taught}:
        either_price = [_priced(long.pop("bond_prices"), is_dirty=False), _priced(prices, is_dirty=True)]
    elif yields and prices and not (yields.lacking or prices.lacking):
        long["bond_yields"] = _yields_with_prices(yields, long.pop("bond_prices"))
    return sorted([*long.values(), *either_price, *_wide(table, offer)], key=lambda one: -one.score)


def _priced(prices: Proposal, is_dirty: bool) -> Proposal:
    """For prices whose heading does not say whether they include accrued interest."""
    meanings = [text.replace("clean_price", "dirty_price") if is_dirty else text for text in prices.meanings]
    return prices._replace(options=replace(prices.options, is_dirty=is_dirty), meanings=meanings, is_sure=False)


def _yields_with_prices(yields: Proposal, prices: Proposal) -> Proposal:
    """With no kind named, a closing list gives both."""
    columns = (prices.options.columns or {}) | (yields.options.columns or {})
    return yields._replace(
        options=replace(yields.options, kind=None, columns=columns),
        meanings=list(dict.fromkeys([*yields.meanings, *prices.meanings])),
        score=max(yields.score, prices.score) + NAMED,
        is_sure=yields.is_sure and prices.is_sure,
    )


def _long(table: Description, kind: Kind, offer: Offer) -> Proposal | None:
    """A row for each observation."""
    options, headings = offer.options, [column.heading for column in table.columns]
    if not set(options.taught) <= {*kind.columns, "currency"}:
        return None
    chosen, sureness = _assign(table, kind, options)
    constants = _constants(table, kind, offer, chosen)
    had = {*chosen, *constants, *(options.constants or ())}
    lacking = [name for name in kind.required if name not in had]
    lacking += [kind.measures[0]] if kind.measures and not had & set(kind.measures) else []
    is_one_series = len(table.holding("dates")) == 1 and kind.name in DAILY_KINDS
    is_worded = any(one > ONLY for name, one in sureness.items() if name != kind.date_column)
    if len(chosen) + len(constants) < 2 or not (is_one_series or is_worded):
        return None
    matched = match_columns(headings, kind)
    # Such as FREQ, which in a statistical table says how often it is observed, and not how it compounds.
    misfits = [table.columns[n].position for name, at in matched.items() if name not in had for n in at]
    columns = {
        name: reference(table.headings, column.position)
        for name, column in chosen.items()
        if len(matched.get(name, ())) != 1 or sureness[name] < NAMED
    }
    declared = replace(
        options,
        kind=kind.name,
        columns=columns | (options.columns or {}),
        constants=constants | (options.constants or {}),
        unread=[*(options.unread or ()), *(reference(table.headings, position) for position in misfits)] or None,
    )
    n_unread = sum(
        column.holds == "numbers" and column.varies for column in table.columns if column not in chosen.values()
    )
    score = sum(sureness.values()) + len(constants) - len(lacking) - min(n_unread, 6) / 2
    needed = [one for name, one in sureness.items() if name in (*kind.required, *kind.measures)]
    is_sure = not (lacking or constants) and min(needed, default=0) >= WORDED
    if options.columns and len(table.holding("dates")) == 1:  # the analyst has named all but the only dates
        is_sure |= not (lacking or constants) and all(one >= WORDED for name, one in sureness.items() if name != "date")
    meanings = [
        f"{shown(column)} as {name}" for name, column in sorted(chosen.items(), key=lambda pair: pair[1].position)
    ]
    return Proposal(kind, declared, meanings, lacking, score, is_sure)


def _assign(table: Description, kind: Kind, options: ReadOptions) -> tuple[dict[str, Described], dict[str, float]]:
    """Each of our columns that exactly one of the file's fits best, and how sure that is."""
    headings = [column.heading for column in table.columns]
    named = {name: [table.columns[n] for n in at] for name, at in match_columns(headings, kind).items()}
    for name in (name for name in named if name.endswith("_per_year") and name not in kind.required):
        named[name] = [column for column in named[name] if max(map(len, column.texts)) > 1 or column.holds != "text"]
    for name, heading in (options.columns or {}).items():
        named[name] = [column for column in table.columns if column.position in headed(table.headings, heading)]
    chosen, sureness = {}, {}
    for level in (NAMED, WORDED, HINTED, ONLY):
        for name in (name for name in kind.columns if name not in chosen and name not in (options.constants or ())):
            free = [column for column in table.columns if column not in chosen.values()]
            if level == NAMED:
                fitting = [column for column in free if column in named.get(name, ())]
            else:
                fitting = _fitting(free, kind, name, level)
            is_second_measure = name in kind.measures and chosen.keys() & set(kind.measures)
            if len(fitting) == 1 and not (level == ONLY and is_second_measure):
                chosen[name], sureness[name] = fitting[0], level
    return chosen, sureness


def _fitting(free: Sequence[Described], kind: Kind, name: str, level: float) -> list[Described]:
    """The columns that hold the right sort of value, and whose headings say this much for it."""
    free = [column for column in free if column.holds == HOLDS.get(kind.columns[name], "numbers")]
    if name == "date":
        free = [column for column in free if not column.words & OTHER_DAYS]
    if name in kind.measures:
        free = [column for column in free if _could_be_measure(column, name)]
    else:
        free = [column for column in free if not column.is_described or name == "date"]
    keys, others = (set(words.split()) for words in WORDS.get(name, ("", "")))
    if level == WORDED and name != "clean_price":  # a price might as well be dirty
        return [column for column in free if column.words & keys and column.words <= keys | others]
    if level == HINTED:
        return [column for column in free if column.words & keys]
    is_plain = name == "date" or (kind.name in DAILY_KINDS and name == kind.measures[0] and name != "clean_price")
    return [column for column in free if is_plain and (name == "date" or column.varies or len(free) == 1)]


def _could_be_measure(column: Described, name: str) -> bool:
    if is_other_yield(column.heading) or (column.words & OTHER_MEASURES and not column.is_described):
        return False
    if name == "yield_pct":
        return not are_large(column.texts) and "price" not in column.words
    return not column.words & set(WORDS["yield_pct"][0].split())


def _constants(table: Description, kind: Kind, offer: Offer, chosen: dict[str, Described]) -> dict[str, str]:
    """What the file says of a column that it lacks: in its name, its notes, or cells that never vary."""
    found, stem, measure = {}, symbol_from_name(offer.name), chosen.get(next(iter(kind.measures), ""))
    said = [measure.heading if measure else "", *table.remarks]
    if kind.date_column == "date" and len(dates_in(offer.name, offer.options.is_day_first)) == 1:
        found["date"] = FROM_FILE_NAME
    lists_bonds = any(column.varies and column.words & {"isin", "bond", "cusip"} for column in table.holding("text"))
    if kind.name == "curve_yields" and measure and "date" in chosen and not lists_bonds:
        found["curve"] = curve_name(stem, " ".join(said))
        if term := next(filter(None, map(tenor_in, said)), None):
            found["term_years"] = f"{term:g}"
        if chosen["date"].are_months:
            found["is_month_average"] = "true"
        if says_real(" ".join(said)):
            found["is_real"] = "true"
    if kind.name.startswith("bond_") and measure:
        registered = {bond_key(name): name for name in (offer.known or Known()).bond_ids}
        if name := next((registered[key] for text in (stem, *said) if (key := bond_key(text)) in registered), None):
            found["bond_id"] = name
    return {name: value for name, value in found.items() if name not in (*chosen, *offer.options.taught)}


def _wide(table: Description, offer: Offer) -> Iterator[Proposal]:
    """Dates down the side, and a column for each tenor, bond or share."""
    series, options, kinds = table.holding("numbers"), offer.options, {kind.name: kind for kind in offer.kinds}
    if not (series and table.holding("dates")) or options.columns:
        return
    headings, known = [column.heading for column in series], offer.known or Known()
    each = f"each of {', '.join(map(shown, series[:3]))}" if len(series) > 1 else shown(series[0])
    each += " and the rest" if len(series) > 3 else ""

    def as_kind(name: str, meaning: str, score: float, **changes: Any) -> list[Proposal]:
        declared = replace(options, kind=name, **changes)
        return (
            [Proposal(kinds[name], declared, [f"{each} as {meaning}"], [], score + len(series))]
            if name in kinds
            else []
        )

    # These describe points on a curve, so they are offered as bonds or shares only if the analyst has those.
    are_terms = all(labelled_tenor(one.heading) or (one.is_described and tenor_in(one.heading)) for one in series)
    is_invented = are_terms and not any(is_known(heading, known) for heading in headings)
    if len(tenors_headed(headings, is_declared=True)) == len(series) and (len(series) > 1 or options.kind):
        curve = curve_name(symbol_from_name(offer.name), " ".join([*table.remarks, *headings]))
        tenor = "a tenor, in years unless a label gives the unit" if all(map(is_number, headings)) else "a tenor"
        yield from as_kind("curve_yields", tenor, 3, constants={"curve": curve} | (options.constants or {}))
    elif are_names(headings, bool(table.holding("text")), True, known) and not (options.constants or is_invented):
        are_prices = are_large([text for column in series for text in column.texts])
        are_shares = bool(set(map(symbol_key, headings)) & set(map(symbol_key, known.symbols)))
        if are_prices and not are_shares:
            yield from as_kind("bond_prices", "a bond's clean price", 2, is_dirty=False)
            yield from as_kind("bond_prices", "a bond's dirty price", 2, is_dirty=True)
        elif not (are_prices or are_shares):
            yield from as_kind("bond_yields", "a bond", 2)
        yield from as_kind("prices", "a share or index", 1.5 + are_prices)


def shown(column: Described) -> str:
    heading = column.heading if len(column.heading) <= 40 else f"{column.heading[:37]}..."
    return f'"{heading}"' if heading else f"column {column.position + 1}"
