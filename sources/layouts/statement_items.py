"""A balance sheet's items: what each label means, the scale of its figures, and the net debt that they give."""

import re
from collections.abc import Sequence

import pandas as pd

from ..cells.headers import parse_header, unit_of
from ..cells.numbers import MONEY_UNITS

_DEBT = "(debt|borrowings?)"
_DUE = "current(portion|maturities)of"
# Matched against a label without its spaces. Where a file has several for one item, the earlier pattern counts.
_LABELS = {
    "net_debt": [f"net{_DEBT}"],
    "total_debt": [f"(total|gross){_DEBT}"],
    "long_term": [f"(longterm|noncurrent){_DEBT}|{_DEBT}noncurrent"],
    "falling_due": [f"current{_DEBT}|{_DEBT}current|{_DUE}longterm{_DEBT}"],
    "short_term": [f"shortterm{_DEBT}"],
    "cash": ["cashand(cash)?equivalents", "cash"],
    "shares": [
        "ordinarysharesnumber",
        "(total|numberof)?(common|ordinary)?shares(outstanding|onissue)|sharecount",
    ],
    "market_cap": ["marketcap(itali[sz]ation)?|marketvalueofequity"],
    "total": ["totalassets", "totalliabilities.*"],  # never debt: these only show that it is a balance sheet
}
DEBT_PARTS = ["long_term", "falling_due", "short_term"]
LOOKS_LIKE_DEBT = re.compile(r"(?i)debt(?!or)|borrowing|loans?\b|notes payable|commercial ?paper|bonds?\b|overdraft")
_SCALE = re.compile(r"(?i)\b(thousands?|millions?|billions?)\b|(?<![\d,.])(000)s?\b|(?:[$£€]|\b[A-Z]{3}) ?(m|mn|bn)\b")


def item_of(label: str) -> tuple[str, int] | None:
    """The item, and the label's rank among that item's."""
    name = parse_header(label.replace("&", " and ")).name
    ranks = ((item, rank, pattern) for item, patterns in _LABELS.items() for rank, pattern in enumerate(patterns))
    return next(((item, rank) for item, rank, pattern in ranks if re.fullmatch(pattern, name)), None)


def _power(words: str) -> int | None:
    found = _SCALE.search(words)
    return MONEY_UNITS[str(unit_of(found[found.lastindex or 0].lower()))] if found else None


def stated_powers(titles: Sequence[str]) -> tuple[int, int]:
    """The powers of ten of the amounts and of the share count, as in "In millions, except shares in thousands"."""
    text = re.sub(r"(?i)per[ -]share|share price", "", " ".join(titles))
    of_shares = re.search(r"(?i)\bshares?\b[a-z ,(]*?\bin (thousands|millions|billions|units)", text)
    if of_shares and not re.search(r"(?i)\band\s+$", text[: of_shares.start()]):
        return _power(text.replace(of_shares[0], "")) or 0, _power(of_shares[0]) or 0
    power = _power(text) or 0
    return power, 0 if re.search(r"(?i)except.*\bshare", text) else power


def net_debt(items: pd.DataFrame) -> pd.Series:
    """As stated, or else debt less cash. Sites leave net debt blank where it is negative."""
    debt = items["total_debt"].fillna(items[DEBT_PARTS].sum(axis=1).where(items["long_term"].notna()))
    return items["net_debt"].fillna(debt - items["cash"])
