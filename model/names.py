"""When two spellings name the same issuer, bond or share: for certain, or only perhaps."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from difflib import SequenceMatcher
from functools import cache
from typing import NamedTuple

_LEGAL_FORMS = {"limited": "ltd", "incorporated": "inc", "corporation": "corp", "company": "co", "proprietary": "pty"}
_LEGAL_FORMS |= {form: form for form in "ltd inc corp co pty plc llc lp llp ag sa spa nv bv se gmbh ab oyj asa".split()}
# Words that tell a group's members apart, if they are not just dropped in haste.
_GROUP_WORDS = set("holding holdings group finance financing funding capital international nz new zealand".split())
# How Bloomberg, Refinitiv, Yahoo and Stooq mark a share's market. No mark is the US.
_MARKETS = {"": "US UN UW UQ UA N O OQ K", "GB": "L LN UK", "AU": "AX AU AT", "NZ": "NZ", "CA": "TO CN CT"}
_MARKET_OF = {mark: market for market, marks in _MARKETS.items() for mark in marks.split()}


class Spelling(NamedTuple):
    text: str
    is_settled: bool = False  # stored by 0.1.0, which joined fewer names, so it keeps its meaning


@cache
def _issuer_words(name: str) -> tuple[tuple[str, ...], str]:
    """The words of a name without accents or punctuation, and its legal form."""
    text = "".join(c for c in unicodedata.normalize("NFKD", name.casefold()) if not unicodedata.combining(c))
    words, forms = re.findall(r"[^\W_]+", re.sub(r"[.'\u2019]", "", text).replace("&", " and ")), []
    while len(words) > 1 and words[-1] in _LEGAL_FORMS:
        forms.append(_LEGAL_FORMS[words.pop()])
    return tuple(words[1:] if words[:1] == ["the"] and words[1:] else words), " ".join(forms)


def issuer_key(name: str) -> str:
    return "".join(_issuer_words(name)[0]) or name


@cache
def bond_key(bond_id: str) -> str:
    """A gap between digits counts, since "X 1 12" is not "X 11 2"."""
    bare = re.sub(r"(@\w+)? (CORP|GOVT)$|=\w*$", "", bond_id.upper())
    return re.sub(r"(?<!\d) | (?!\d)", "", re.sub(r"[\s_-]+", " ", bare))


@cache
def _symbol_parts(symbol: str) -> tuple[str, str]:
    text = re.sub(r"^(\^|\.|@|U:|(NYSE|NASDAQ|AMEX): ?)| +(EQUITY|INDEX)$", "", symbol.upper().strip())
    marked = re.fullmatch(r"(.+?)[ .:-]+([A-Z]{1,2})", text)
    root, market = (marked[1], _MARKET_OF[marked[2]]) if marked and marked[2] in _MARKET_OF else (text, "")
    # A one-letter mark is a market only after a point: ABC-L is a class of share.
    if marked and len(marked[2]) == 1 and text[-2] != ".":
        root, market = text, ""
    return re.sub(r"[\s./_-]+", ".", root).rstrip("."), market


@cache
def symbol_key(symbol: str) -> str:
    """APA and APA.AX differ, as one is an American oil firm and the other an Australian pipeline."""
    return ":".join(_symbol_parts(symbol))


KEYS: dict[str, Callable[[str], str]] = {"issuer": issuer_key, "bond": bond_key, "symbol": symbol_key}


def same_names(kind: str, spellings: Sequence[Spelling]) -> dict[str, str]:
    """For each spelling that is certainly another's, the one to use: a settled one, or else the first."""
    groups = defaultdict(list)
    for spelling in spellings:
        groups[KEYS[kind](spelling.text)].append(spelling)
    names = {}
    for group in (one for alike in groups.values() for one in (_by_legal_form(alike) if kind == "issuer" else [alike])):
        settled = [spelling.text for spelling in group if spelling.is_settled]
        for text in {spelling.text for spelling in group} - set(settled):
            names[text] = next((one for one in settled if one.casefold() == text.casefold()), (settled or group[0])[0])
    return {text: name for text, name in names.items() if text != name}


def _by_legal_form(group: list[Spelling]) -> Iterable[list[Spelling]]:
    """X Ltd and X plc can be two firms, and then a bare X could be either."""
    forms = defaultdict(list)
    for spelling in group:
        forms[_issuer_words(spelling.text)[1]].append(spelling)
    return forms.values() if len(forms.keys() - {""}) > 1 else [group]


def is_mistyped(one: str, other: str) -> bool:
    """By a letter or two in a long word. Short words and numbers tell names apart."""
    if min(len(one), len(other)) < 5 or one[0] != other[0] or re.findall(r"\d+", one) != re.findall(r"\d+", other):
        return False
    return sorted(one) == sorted(other) or SequenceMatcher(None, one, other).ratio() >= 0.82


def _own_words(words: Sequence[str]) -> list[str]:
    return [word for word in words if word not in _GROUP_WORDS] or list(words)


def _are_alike(one: str, other: str) -> bool:
    (short, _), (long, form) = sorted((_issuer_words(one), _issuer_words(other)), key=lambda parts: len(parts[0]))
    initials = "".join(word[0] for word in long)
    if len(short) == 1 and len(short[0]) > 2 and short[0] in (initials, initials + form[:1]):
        return True
    ours, theirs = _own_words(short), _own_words(long)
    if "".join(ours) == "".join(theirs):
        return True
    differing = [(a, b) for a, b in zip(ours, theirs, strict=False) if a != b]
    if len(ours) != len(theirs):  # one more word, as in Contact and Contact Energy
        extra = max(ours, theirs, key=len)[len(min(ours, theirs, key=len)) :]
        return not differing and len(extra) == 1 and len(extra[0]) > 2 and extra[0].isalpha()
    [(a, b), *more] = differing
    is_cut_short = (
        len(ours) > 1 and min(len(a), len(b)) > 2 and (a + b).isalpha() and (a.startswith(b) or b.startswith(a))
    )
    return not more and (is_mistyped(a, b) or is_cut_short)


def alike_names(names: Iterable[str]) -> Iterator[tuple[str, str]]:
    """Pairs of issuers' or firms' names that may be one, though not for certain."""
    distinct = {name.casefold(): name for name in sorted(names, reverse=True)}.values()
    by_outline = defaultdict(list)
    for name in distinct:
        for outline in _outlines(name):
            by_outline[outline].append(name)
    pairs = {
        (min(name, other), max(name, other))
        for name in distinct
        for outline in _outlines(name) | _short_forms(name)
        for other in by_outline.get(outline, ())
        if other != name and issuer_key(other)[:1] == issuer_key(name)[:1]
    }
    return (pair for pair in sorted(pairs) if _are_alike(*pair))


def _outlines(name: str) -> set[str]:
    """The name run together, and with each word in turn blurred. Only names that share one need be compared."""
    words = _issuer_words(name)[0]
    own = _own_words(words)
    outlines = {"".join(words), "".join(own)}
    for position, word in enumerate(own):
        blurred = word[0] + "*" + ",".join(re.findall(r"\d+", word))
        outlines.add(" ".join([*own[:position], blurred, *own[position + 1 :]]))
    return outlines


def _short_forms(name: str) -> set[str]:
    """Its initials, and itself without its last word: what the outline of a shorter name for it would be."""
    words, form = _issuer_words(name)
    initials = "".join(word[0] for word in words)
    return {initials, initials + form[:1], "".join(_own_words(words)[:-1])}


def alike_symbols(symbol: str, others: Iterable[str]) -> list[str]:
    """Those with the same ticker, but for a market or a file's suffix such as "ED_fixed"."""

    def root(text: str) -> str:
        return re.sub(r"\.[^.]{2,}.*", "", _symbol_parts(text)[0])

    return sorted(other for other in others if root(other) == root(symbol))


def bare_symbol(symbol: str) -> str:
    return re.sub(r"^\^| US$", "", symbol.upper())


def match_symbol(symbol: str, loaded: Collection[str]) -> str | None:
    """The loaded symbol itself, or the only one that differs just by case, a ^ or Bloomberg's " US".

    Those keep their own spelling in `prices`. Any other is given the comparator's as it is loaded.
    """
    if symbol in loaded:
        return symbol
    alike = [other for other in loaded if bare_symbol(other) == bare_symbol(symbol)]
    return alike[0] if len(alike) == 1 else None


def other_curve(text: str) -> str | None:
    """Whether a curve's name or description says "zero" or "forward". Neither gives yields to maturity."""
    if re.search(r"(?i)(?<![a-z])par(?![a-z])", text):
        return None
    for name, words in (("forward", "forwards?|fwd|svenf|threeff"), ("zero", "zero|zerocoupon|spot|zc|sveny|threefy")):
        if re.search(rf"(?i)(?<![a-z])({words})(?![a-z])", text):
            return name
    return None
