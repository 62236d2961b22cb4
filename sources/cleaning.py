"""From a file's parts to one clean table for each kind: one spelling for each value, and one row for each key."""

import re
from collections.abc import Callable
from datetime import date
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd

from ..model.bond_maths import DAY_COUNTS
from ..model.errors import RegwaccError
from ..model.frames import conform, floats, records, repeated, without_blank_extras
from ..model.judgements import ADOPTIONS, EXCLUSIONS, ON_QUOTES
from ..model.kinds import Kind
from ..model.methodology import slug
from ..model.names import bond_key, symbol_key
from ..model.ratings import AGENCIES
from .cells.dates import split_date
from .cells.headers import parse_header
from .cells.ratings import Rating, parse_ratings, rating_problem, standard_rating
from .layouts.shape import Part
from .options import ReadOptions
from .unit_and_date_checks import check_not_far_ahead, check_units, check_weekdays

BOND_KINDS = {"government": "government", "govt": "government", "gov": "government", "sovereign": "government"}
BOND_KINDS |= {"corporate": "corporate", "corp": "corporate"}
DAY_COUNT_SPELLINGS = {
    "ACT/ACT": r"(i[cs]ma)?(actact|aa)(i[cs]ma|bond)?",
    "30/360": r"(30[au]?360|360360)(us|bond|bondbasis)?|bondbasis",
    "ACT/365": r"(act|a)365(f|fixed)?",
    # Other rules. They give no yield from a price, but must not stop a register that is used with yields.
    "ACT/360": r"(act|a)360",
    "30E/360": r"30e360(isda|icma)?|(i[cs]ma|german|euro)30360|30360(i[cs]ma|isda|german|european)|eurobondbasis",
    "ACT/ACT (ISDA)": r"(actact|aa)isda|isda(actact|aa)",
    "NL/365": r"nl365|(act|a)365nl",
}
AGENCY_NAMES = {"sp": "S&P", "sandp": "S&P", "standard": "S&P", "moody": "Moody's", "fitch": "Fitch"}
JUDGEMENTS = (*ADOPTIONS, *EXCLUSIONS, *ON_QUOTES)
PARAMETERS = {parse_header(name).name: name for name in JUDGEMENTS} | {"riskfreerate": "risk_free_pct"}


def _distinct(texts: pd.Series) -> list[Any]:
    return [text for text in texts.unique().tolist() if not pd.isna(text)]


def _respell(part: Part, column: str, spelling: Callable[[str], str | None], problem: str = "") -> None:
    """Rewrite a text column, and refuse any value that `spelling` does not know."""
    values = part.frame[column]
    spellings = {text: spelling(text) for text in _distinct(values)}
    if any(text != spelt for text, spelt in spellings.items()):
        spelt = values.map(spellings).astype("str")
        part.refuse_any(values.notna() & spelt.isna(), column, problem)
        part.frame[column] = spelt


def bare_name(name: str) -> str:
    """A bond id or symbol without Bloomberg's suffix, so that files with and without it agree."""
    return re.sub(r" (Corp|Govt|Equity|Index)$", "", name)


def _check_ratings(part: Part) -> None:
    texts = part.frame["rating"]
    for text in texts.dropna().unique():
        if not parse_ratings(text):
            part.refuse_any(texts == text, "rating", rating_problem(text))


def _common(part: Part) -> None:
    frame = part.frame
    for column in {"bond_id", "symbol", "index_symbol"} & set(frame):
        key = bond_key if column == "bond_id" else symbol_key
        first = {key(name): bare_name(name) for name in reversed(_distinct(frame[column]))}
        _respell(part, column, lambda name, key=key, first=first: first[key(name)])
    for column in {"industry", "sector", "curve"} & set(frame):
        _respell(part, column, slug)
    if "rating" in frame:
        _check_ratings(part)
        _respell(part, "rating", standard_rating)
    if "currency" in frame:
        problem = "{} is not a currency code. Write one such as NZD."
        _respell(part, "currency", lambda text: text.upper() if re.fullmatch("[A-Za-z]{3}", text) else None, problem)
    for column in {"coupons_per_year", "compounding_per_year"} & set(frame):
        is_odd = frame[column].notna() & ~frame[column].isin([1, 2, 3, 4, 6, 12])
        cure = "Write 1, 2, 4 or 12; for a zero coupon, how often its yield compounds."
        part.refuse_any(is_odd, column, f"{{}} is not a number of coupons a year. {cure}")
    for column in {"term_years", "remaining_years", "effective_term_years"} & set(frame):
        is_odd = (frame[column] <= 0) | (frame[column] > 100)
        part.refuse_any(is_odd, column, "{} is not a term in years. Correct it.")


def _bonds(part: Part) -> None:
    _respell(part, "kind", lambda text: BOND_KINDS.get(slug(text)), "{} is not a kind. Write government or corporate.")
    is_undated = part.frame["maturity_date"].isna() & part.frame["is_vanilla"].fillna(True)
    problem = (
        "there is no date, and a vanilla bond needs one. Fill it in; or, for a perpetual, set is_vanilla to false."
    )
    part.refuse_any(is_undated, "maturity_date", problem)
    is_reversed = part.frame["issue_date"] >= part.frame["maturity_date"]
    part.refuse_any(is_reversed, "issue_date", "{} is not before the maturity date. Correct one of them.")
    _coupon_terms(part)


def _day_count(text: str) -> str | None:
    words = re.sub(r"[\W_]", "", text.casefold()).replace("actual", "act")
    return next((name for name, spellings in DAY_COUNT_SPELLINGS.items() if re.fullmatch(spellings, words)), None)


def _coupon_terms(part: Part) -> None:
    frame = part.frame
    part.refuse_any(frame["coupon_pct"] < 0, "coupon_pct", "{} is not a coupon. Write 0 for a bond that pays none.")
    is_odd = frame["settlement_days"].notna() & ~frame["settlement_days"].isin(range(31))
    part.refuse_any(is_odd, "settlement_days", "{} is not a number of business days to settle. Write one such as 2.")
    # No figure uses a bond that is not vanilla, so its day count need not stop the load. It just gets no yield.
    is_other = frame["day_count"].notna() & frame["day_count"].map(_day_count, na_action="ignore").isna()
    frame.loc[is_other & ~frame["is_vanilla"].fillna(True), ["day_count", "coupon_pct"]] = np.nan
    problem = f"{{}} is not a day count that we know. Write one of {', '.join(DAY_COUNTS)}; or load the bond's yields"
    _respell(part, "day_count", _day_count, f"{problem} and leave the cell blank.")


def agency_named(text: str) -> str | None:
    name = parse_header(text).name
    return next((agency for start, agency in AGENCY_NAMES.items() if name.startswith(start)), None)


def _actions(ratings: list[Rating], agency: str | None) -> list[Rating]:
    """A cell's ratings, or only that of the agency which its row names."""
    if len(ratings) == 1:
        return [Rating(ratings[0].grade, agency or ratings[0].agency or AGENCIES[0])]
    return [rating for rating in ratings if agency in (None, rating.agency)]


def _ratings(part: Part) -> None:
    """A row for each agency in a cell, so that one's withdrawal leaves the others' ratings in force."""
    _respell(part, "agency", agency_named, "{} is not an agency that we rank. Write S&P, Moody's or Fitch.")
    _check_ratings(part)
    frame = part.frame
    parsed = {text: parse_ratings(text) for text in frame["rating"].unique()}
    actions = [_actions(parsed[row.rating], row.agency) for row in records(frame[["rating", "agency"]])]
    problem = "{} has no rating by the agency that its row names. Give each agency a row of its own."
    part.refuse_any([not found for found in actions], "rating", problem)
    rows = frame.iloc[np.repeat(np.arange(len(frame)), [len(found) for found in actions])].reset_index(drop=True)
    rows[["rating", "agency"]] = pd.DataFrame([one for found in actions for one in found], dtype="str")
    part.frame = rows


def _curve_yields(part: Part) -> None:
    frame = part.frame
    frame["coupons_per_year"] = frame["coupons_per_year"].fillna(2.0)
    frame["is_month_average"] = frame["is_month_average"].fillna(False)
    # Publishers date a month's average on its first day or its last; one choice makes them one observation.
    month_ends = (frame["date"] + pd.offsets.MonthEnd(0)).astype(frame["date"].dtype)
    frame["date"] = frame["date"].mask(frame["is_month_average"], month_ends)


def _comparators(part: Part) -> None:
    frame = part.frame
    part.refuse_any(frame["sector"].map(slug) == "all", "sector", "{} names the whole sample. Use another sector name.")
    part.refuse_any(frame["first_date"] > frame["last_date"], "last_date", "{} is before first_date. Correct one.")


def _prices(part: Part) -> None:
    for column in part.kind.measures:
        is_wrong = floats(part.frame[column]) <= 0
        part.refuse_any(is_wrong, column, "{} is not a price. Leave the cell blank if it is missing.")


def _balance_sheets(part: Part) -> None:
    frame = part.frame
    for column, other in (("net_debt", "market_cap"), ("market_cap", "net_debt")):
        is_half = frame[column].isna() & frame[other].notna() & frame["leverage_pct"].isna()
        part.refuse_any(is_half, column, f"the cell is blank, but {other} is given. Give both, or leverage_pct.")
    part.refuse_any(frame["market_cap"] <= 0, "market_cap", "{} is not a market value. Correct it.")
    part.refuse_any(frame["leverage_pct"] >= 100, "leverage_pct", "{} leaves no equity. Give debt / (debt + equity).")
    implied = (100 * frame["net_debt"] / (frame["net_debt"] + frame["market_cap"])).clip(lower=0)
    disagrees = np.abs(implied - frame["leverage_pct"].clip(lower=0)) > 1
    part.refuse_any(disagrees, "leverage_pct", "{} does not follow from net_debt and market_cap. Give only one form.")


def _term(text: str) -> str | None:
    term = re.fullmatch(r"(?i)(\d+(?:[.,]\d+)?)[ -]?(y|yrs?|years?)?", text)
    return f"{float(term[1].replace(',', '.')):g}" if term else None


def _quote(text: str) -> str | None:
    name, _, written = (piece.strip() for piece in text.rpartition("@"))
    day = split_date(written)
    try:
        return f"{bare_name(name)}@{date(*day[:3])}" if name and day and not day.is_unordered else None
    except ValueError:
        return None


def _judgements(part: Part) -> None:
    frame, names = part.frame, ", ".join(JUDGEMENTS)
    problem = f"{{}} is not a parameter. Write one of {names}."
    _respell(part, "parameter", lambda text: PARAMETERS.get(parse_header(text).name), problem)
    first, last = frame["as_at"], frame["last_as_at"]
    part.refuse_any(
        first.isna() & last.notna(), "as_at", "the cell is blank, but last_as_at is not. Give the first date."
    )
    part.refuse_any(last < first, "last_as_at", "{} is before as_at. Correct one.")
    adopts = frame["parameter"].isin(ADOPTIONS)
    for column in ("as_at", "value"):
        part.refuse_any(adopts & frame[column].isna(), column, "the cell is blank, and an adopted rate needs it.")
    terms = frame["subject"].map(_term)
    part.refuse_any(adopts & terms.isna(), "subject", "{} is not a term. Write the years, such as 5.")
    names = frame["subject"].mask(frame["parameter"] != "exclude_issuer", frame["subject"].map(bare_name))
    is_on_quote, quotes = frame["parameter"].isin(ON_QUOTES), frame["subject"].map(_quote)
    part.refuse_any(is_on_quote & quotes.isna(), "subject", "{} is not a quote. Write it as BOND_ID@2026-06-05.")
    is_misdated = is_on_quote & (last.fillna(first) <= pd.to_datetime(quotes.astype("str").str[-10:]))
    problem = "{} is not after the quote. as_at is the date of the estimate; leave it blank for every date."
    part.refuse_any(is_misdated, "as_at", problem)
    frame["subject"] = names.mask(adopts, terms).mask(is_on_quote, quotes).astype("str")
    frame["last_as_at"] = last.mask(last == first)  # so that it revises a row for that one date


RULES: dict[str, Callable[[Part], None]] = {
    "bonds": _bonds,
    "ratings": _ratings,
    "curve_yields": _curve_yields,
    "comparators": _comparators,
    "prices": _prices,
    "bond_prices": _prices,
    "balance_sheets": _balance_sheets,
    "judgements": _judgements,
}


def apply_rules(part: Part) -> None:
    if rule := RULES.get(part.kind.name):
        rule(part)
    _common(part)


SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".json", ".parquet")


def symbol_from_name(name: str) -> str:
    """The file's name, less its extension and the "(1)" that a browser adds."""
    path = PurePath(name)
    stem = path.stem if path.suffix.lower() in SUFFIXES else path.name
    return re.sub(r" ?\(\d+\)$", "", stem).strip()


def tidy(part: Part, default_symbol: str, options: ReadOptions, notes: list[str]) -> Part:
    """The part with every column typed, empty observations dropped, and its kind's rules applied."""
    kind, frame = part.kind, part.frame
    if kind.name in ("prices", "company_facts", "price_currencies"):
        if options.symbol and "symbol" in frame and frame["symbol"].nunique() > 1:
            raise RegwaccError(f"{part.label} holds several symbols, so --symbol cannot name it. Leave the option out.")
        if options.symbol or (kind.name != "company_facts" and "symbol" not in frame):
            frame = frame.assign(symbol=repeated(options.symbol or default_symbol, len(frame)))
    if options.is_adjusted and kind.name == "prices" and "adj_close" not in frame:
        frame = frame.rename(columns={"close": "adj_close"})
    if kind.lasting and "lacks" not in frame:
        frame = frame.assign(lacks=" ".join(column for column in kind.lasting if column not in frame))
    frame = conform(kind, frame)
    if kind.measures and (is_empty := np.all([frame[name].isna() for name in kind.measures], axis=0)).any():
        notes.append(
            f"Rows with no value: {is_empty.sum()}, the first being row {frame['source_row'][is_empty].iloc[0]}."
        )
        frame = frame[~is_empty].reset_index(drop=True)
    part.frame = frame
    for column in (*kind.required, *(["symbol"] if kind.name == "prices" else [])):
        if column not in kind.may_be_blank:
            part.refuse_any(frame[column].isna(), column, f"the cell is blank, and {kind.name} needs it. Fill it in.")
    if kind.is_repeat_refused:
        part.refuse_any(frame.duplicated(list(kind.key)), kind.key[0], "{} is in an earlier row too. Give it once.")
    if len(frame):
        apply_rules(part)
        check_units(part, options)
        if not options.are_dates_as_given:
            check_weekdays(part)
        check_not_far_ahead(part)
    return part


def one_row_per_key(kind: Kind, parts: list[Part], notes: list[str]) -> pd.DataFrame:
    """Merge rows that agree or complete each other. Two values for one key are refused, or in an extra left blank."""
    frame = without_blank_extras(kind, pd.concat([part.frame for part in parts], ignore_index=True))
    key = list(kind.key)
    columns = [column for column in (*kind.columns, "source_row", *["lacks"] * bool(kind.lasting)) if column in frame]
    if len(parts) == 1 and "date" in key and (np.diff(frame["date"].to_numpy()) > np.timedelta64(0)).all():
        return frame[columns]  # as most long files are
    is_repeated = frame.duplicated(key, keep=False)
    if not is_repeated.any():
        return frame[columns]
    groups = frame[is_repeated].groupby(key, dropna=False, sort=False)
    for column in (column for column in kind.values if column not in kind.extras):
        first = groups[column].transform("first")
        values = frame.loc[is_repeated, column]
        if (differs := values.notna() & (values != first).fillna(False)).any():
            second = values.index[differs][0]
            same_key = groups.ngroup() == groups.ngroup()[second]
            raise _two_values(kind, parts, frame, column, values[same_key].dropna().index[0], second)
    merged = groups[[column for column in columns if column not in key]].first().reset_index()
    for column in (column for column in kind.extras if column in frame):
        if (is_disputed := (groups[column].min() < groups[column].max()).to_numpy()).any():
            merged.loc[is_disputed, column] = np.nan
            notes.append(f"Days whose {column} is left blank, as two rows disagree on it: {is_disputed.sum()}.")
    if "source_column" not in frame:
        notes.append(f"Rows that repeat another: {is_repeated.sum() - len(merged)}.")
    return without_blank_extras(
        kind, conform(kind, pd.concat([frame[~is_repeated], merged], ignore_index=True))[columns]
    )


def _two_values(
    kind: Kind, parts: list[Part], frame: pd.DataFrame, column: str, first: int, second: int
) -> RegwaccError:
    starts = np.cumsum([0, *(len(part.frame) for part in parts)])
    places = []
    for position in (first, second):
        number = int(np.searchsorted(starts, position, side="right")) - 1
        places.append(parts[number].where(position - starts[number], column))
    row = frame.iloc[first]
    key = ", ".join(
        str(row[c]).removesuffix(" 00:00:00") for c in kind.key if pd.notna(row[c]) and c != "is_month_average"
    )
    other = places[0].removeprefix(f"{parts[0].label}, ")
    return RegwaccError(
        f"{places[1]}: {key} has {frame[column].iloc[second]} here, and {row[column]} in {other}. Keep one of them."
    )
