"""What a header means, whatever its case, spacing or wording, and the unit that it states."""

import re
import unicodedata
from functools import cache, lru_cache
from typing import NamedTuple

from ...model.kinds import Kind

_UNITS = {
    "bp": r"bps?|basis points?",
    "fraction": r"fractions?|decimals?",
    "percent": r"%|pct|per ?cent(age)?",
    "billion": r"bn?|billions?",
    "million": r"m[nm]?|millions?",
    "thousand": r"k|000s?|thousands?",
}
_CURRENCY = "nzd|aud|usd|gbp|eur|cad"
_NOISE = rf"{_CURRENCY}|nz|us|au|in|p ?a|per annum|y n|yes no|yyyy mm dd|yyyymmdd|dd mm yyyy|mm dd yyyy"

# Each column's other names, without spaces or punctuation. Its own name, less any unit, always works.
SYNONYMS = {
    "date": "dates day tradedate tradingdate pricedate quotedate valuedate valuationdate observationdate obsdate asat"
    " asof asofdate asatdate datetime timestamp dtyyyymmdd yearend fiscalyearend financialyearend periodend"
    " balancedate balancesheetdate reportdate fye month exchangedate dlycaldt",
    "as_at": "asof asatdate asofdate date determinationdate firstasat",
    "last_as_at": "lastasatdate lastasof lastdate asatto to todate until through enddate validto validuntil",
    "bond_id": "bond id isin cusip security securityid bondcode bondname code ticker instrument identifier",
    "yield_pct": "ytm yieldtomaturity yld bidyield midyield closingyield closeyield bidytm midytm yldytmbid yldytmmid"
    " bidyieldtomaturity redemptionyield bondyield rate",
    "clean_price": "clean priceclean cleanpx pxclean pxcleanmid pxcleanbid cleanmid cleanbid cleanmidprice"
    " cleanbidprice midcleanprice bidcleanprice cleanpricemid cleanpricebid cleanclose closingcleanprice flatprice"
    " cleanpriceper100",
    "dirty_price": "dirty pricedirty dirtypx pxdirty pxdirtymid pxdirtybid dirtymid dirtybid dirtymidprice"
    " dirtybidprice middirtyprice biddirtyprice dirtypricemid dirtypricebid dirtyclose closingdirtyprice"
    " dirtypriceper100 settlementprice settlementpriceper100 settleprice fullprice grossprice invoiceprice allinprice"
    " capitalandinterestprice priceincludingaccrued priceincludingaccruedinterest priceinclaccrued pricewithaccrued",
    "coupon_pct": "couponrate cpn cpnrate annualcoupon",
    "day_count": "daycountconvention daycountbasis daybasis daycnt daycntdes dcc accrualbasis",
    "settlement_days": "settledays settlementlag daystosettle daystosettlement",
    "issuer": "issuername company companyname borrower entity",
    "kind": "type bondtype bondkind issuertype",
    "currency": "ccy crncy curr cur currencycode",
    "maturity_date": "maturity matures matdate redemptiondate",
    "coupons_per_year": "couponfrequency couponfreq cpnfreq frequency freq coupons paymentsperyear paymentfrequency",
    "compounding_per_year": "compounding compoundingfrequency",
    "rating": "creditrating sprating issuerrating longtermrating",
    "industry": "sector industrysector",
    "is_state_owned": "stateowned governmentowned govtowned crownowned soe",
    "is_vanilla": "vanilla plainvanilla",
    "issue_date": "issued dateissued dateofissue issuedt",
    "effective_date": "date effective effectivefrom ratingdate from",
    "agency": "ratingagency",
    "curve": "curvename curveid",
    "term_years": "term tenor tenoryears maturityyears years",
    "is_month_average": "monthaverage monthlyaverage ismonthlyaverage",
    "remaining_years": "remainingterm remainingtermyears remaining yearstomaturity termtomaturity",
    "premium_pct": "debtpremium spread creditspread margin",
    "symbol": "ticker tickersymbol code stock asxcode ric",
    "name": "company companyname firm",
    "country": "countrycode market",
    "sector": "industry",
    "index_symbol": "index indexticker indexcode marketindex benchmark",
    "first_date": "from start startdate listed",
    "last_date": "to end enddate delisted",
    "sec_cik": "cik",
    "close": "closelast closeprice closingprice closing last lastprice pxlast price shareprice priceclose prc"
    " dlyprc zamkniecie zamknięcie",
    "adj_close": "adjustedclose closeadj closeadjusted adjcloseprice adjustedcloseprice adjustedclosingprice"
    " adjustedprice adjprice totalreturnindex",
    "volume": "vol pxvolume dlyvol wolumen sharevolume sharestraded tradingvolume volumetraded tradedvolume",
    "bid": "bidprice pxbid dlybid closingbid closebid bidclose",
    "ask": "askprice pxask dlyask closingask closeask askclose offer offerprice",
    "tags": "tag",
    "market_cap": "marketcapitalisation marketcapitalization marketvalue mktcap mcap marketvalueofequity equityvalue",
    "leverage_pct": "gearing",
    "reason": "rationale justification reasons",
}

_COMPOUNDING = {
    2: r"semiannual(i[sz]ed|ly)?|halfyearly",
    4: r"quarterly",
    1: r"annual(i[sz]ed|ly)?",
}
_BASIS = re.compile("|".join([*_COMPOUNDING.values(), "effective|equivalent|compound(ed|ing)?|basis"]))
_OTHER_YIELD = re.compile(
    r"\b(current|curr?|running|flat|simple|dividend|coupon) ?(yields?|yld)\b|\b(yields?|yld) (current|running|flat)\b"
    r"|\b(yields?|yld) ?(to)? ?(next |first )?(call|worst|put)\b|\byt[cwp]\b"
)
_FIGURE = re.compile("(?!.*[./-]000[./-]*$)[0-9./-]*")  # but a last 000 is a unit


class Header(NamedTuple):
    name: str
    unit: str | None


@lru_cache(maxsize=4096)
def parse_header(text: str) -> Header:
    """ "Net debt (NZ$m)" is `netdebt` in millions."""
    if _FIGURE.fullmatch(text):  # most cells that are tried as headings are dates or numbers
        return Header(re.sub("[./-]", "", text), None)
    words = " ".join(re.findall(r"%|[^\W_]+", unicodedata.normalize("NFKC", text).casefold()))
    words = re.sub(rf"\b({_CURRENCY})(m|bn)$", r"\1 \2", words)
    unit = None
    while match := re.search(rf" ({'|'.join(_UNITS.values())}|{_NOISE})$", words):
        unit, words = unit or unit_of(match[1]), words[: match.start()]
    return Header(re.sub("[ %]", "", words), unit)


def heading_words(heading: str) -> set[str]:
    """In lower case. ObsValue and OBS_VALUE have two."""
    return set(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).casefold()))


def unit_of(word: str) -> str | None:
    return next((unit for unit, pattern in _UNITS.items() if re.fullmatch(pattern, word)), None)


def own_name(column: str) -> str:
    return parse_header(column).name


def is_named(header: str, column: str) -> bool:
    name = parse_header(header).name
    return name == own_name(column) or name in SYNONYMS.get(column, "").split()


def stated_compounding(header: str) -> int | None:
    """How often a year a yield compounds, if its header says. "Per annum" does not."""
    name = parse_header(header).name
    return next((n for n, pattern in _COMPOUNDING.items() if re.search(pattern, name)), None)


def is_other_yield(header: str) -> bool:
    """Whether it is a yield, but not one to maturity."""
    return bool(_OTHER_YIELD.search(" ".join(re.findall(r"[^\W_]+", header.casefold()))))


def is_dirty_price(text: str) -> bool:
    """Whether it names a price with accrued interest."""
    kinds = r"(?<![a-z])(full|gross|invoice|settle(ment)?|all.in|capital and interest)[ _-]?(price|px)"
    return bool(re.search(rf"(?i)dirty|{kinds}|(incl\w*\.?|with|plus)[ _]accrued", text))


def is_some_price(header: str) -> bool:
    """A bond's quoted price is clean, but a heading such as Price does not say that it is a bond's."""
    quote = r"(bid|mid|bond|market)price|price(bid|mid|per100)|px(bid|mid)"
    return is_named(header, "close") or bool(re.fullmatch(quote, parse_header(header).name))


def is_yield_with_basis(header: str) -> bool:
    """Such as "Annualised bid yield". Only a reader that keeps the compounding may take it for yield_pct."""
    return bool(stated_compounding(header)) and is_named(_BASIS.sub("", parse_header(header).name), "yield_pct")


@cache
def _synonyms(columns: tuple[str, ...]) -> dict[str, set[str]]:
    """Each column's other names, less any that is another of these columns' own."""
    own = {own_name(column) for column in columns}
    return {column: set(SYNONYMS.get(column, "").split()) - own for column in columns}


def match_columns(headers: list[str], kind: Kind) -> dict[str, list[int]]:
    """The positions that could be each of the kind's columns, extras apart. Its own name beats any synonym."""
    names = [parse_header(header).name for header in headers]
    if {"zamkniecie", "zamknięcie"} & set(names):  # only in Polish is "Data" a date
        names = ["date" if name == "data" else name for name in names]
    if kind.name == "prices" and "priceclose" in names:  # Refinitiv's name for a share's close
        names = ["symbol" if name == "instrument" else name for name in names]
    found = {}
    for column, synonyms in _synonyms(tuple(kind.columns)).items():
        if column in kind.extras:
            continue
        if column == "yield_pct":
            synonyms = synonyms | {name for name in names if _BASIS.search(name) and is_yield_with_basis(name)}
        exact = [position for position, name in enumerate(names) if name == own_name(column)]
        if positions := exact or [position for position, name in enumerate(names) if name in synonyms]:
            found[column] = positions
    return found
