"""What a vendor's own columns say of a bond: calls, puts, conversion, rank, security, indexation, floating coupons."""

import re
from functools import lru_cache

from ...model.frames import listing
from ..cells.data_rows import Body
from ..cells.grid import as_text, is_missing
from ..cells.headers import heading_words, parse_header
from .shape import Part

# Headings under which anything but "no" marks a bond, such as Callable or Next call date.
_FEATURE = re.compile(
    r"(is|has)?(next|nxt|first|issuer|investor|embedded)?"
    r"(call(able)?|put(t?able)?|makewhole(call)?|option(s|ality)?|convertible|conversion|exchangeable|sink(able|ingfund)"
    r"|redeemableearly|earlyredemption"
    r"|subordinat(ed|ion)|junior|hybrid|perpetual|secured|covered|collaterali[sz]ed|(inflation|index|cpi)(linked|indexed)"
    r"|indexed|indexation|linker|float(er|ing)(rate)?|frn|stepup|amorti[sz]ing)"
    r"(bond|flag|ind|indicator|option|feature|provision|date|dt|price|ratio|type|schedule)?"
)
# The same in a longer heading, such as Date of first par call.
_FEATURE_WORDS = {"call", "callable", "put", "putable", "puttable", "convertible", "subordinated"}
_DENYING_WORDS = {"no", "non", "not", "yield", "spread", "duration", "years"}
# Those under which "no" does.
_PLAIN = re.compile(r"(is)?(senior|unsecured|seniorunsecured|unsubordinated|fixed(rate|coupon)?|bullet|nominal)")
# Those whose words have to be read, such as Payment rank.
_DESCRIBED = re.compile(
    r"(payment|debt|capital)?(rank(ing)?|seniority|tier|status)|security|collateral|structure|features?"
    r"|(security|collateral|collat|coupon|cpn|interest|rate|maturity|mty|redemption|instrument|bond|debt|issue|calc)?"
    r"(typ|type|class)"
)
_NAMED = re.compile(r"(bond|security|instrument|issue)?(name|des|description)|coupon(rate)?|cpn")
_NOT_VANILLA = re.compile(
    r"(?i)(?<!non.)(?<!not )(?<!no )\b(call(able)?|put(t?able)?|make.whole|conv(ertible)?|exchangeable|sink(able|ing)"
    r"|sub(ord(inated)?)?|junior|jr|hybrid|tier ?[12]|at1|l?t2|non.preferred|perp(etual)?|secured|covered|mortgage|lien"
    r"|collaterali[sz]ed|asset.backed|(inflation|index|cpi).?(linked|indexed)|inflation|indexed|linker|iib"
    r"|float(er|ing)?|frn|var(iable)?|step(ped)?|reset|amorti[sz]ing|bkbm|bbsw|euribor|libor|sofr)\b"
)
# A cell that says so under any heading.
_PLAINLY_NOT = re.compile(r"(?i)((senior|junior) )?(callable|putt?able|convertible|subordinated|perpetual|floating)")
_NO = re.compile(r"(?i)n|no|f|false|0(\.0+)?|none|nil|n\.?a\.?|(non|not|no)\b.*|noncall\w*|bullet|at maturity")
_ORDINARY = re.compile(r"(?i)(senior|sr\.?)?\W*(un(secured|subordinated))?|fixed|nominal")


@lru_cache(maxsize=256)
def _names_feature(header: str) -> bool:
    words = heading_words(header)
    return bool(
        _FEATURE.fullmatch(parse_header(header).name) or (words & _FEATURE_WORDS and not words & _DENYING_WORDS)
    )


def is_feature_heading(header: str) -> bool:
    return _names_feature(header) or any(
        pattern.fullmatch(parse_header(header).name) for pattern in (_PLAIN, _DESCRIBED)
    )


def _is_marked(header: str, text: str) -> bool:
    heading = parse_header(header).name
    if is_missing(text):
        return False
    if not (is_feature_heading(header) or _NAMED.fullmatch(heading)):
        return bool(_PLAINLY_NOT.fullmatch(text))
    if _names_feature(header):
        return not (_NO.fullmatch(text) or _ORDINARY.fullmatch(text))
    if _PLAIN.fullmatch(heading):
        return bool(_NO.fullmatch(text) or _NOT_VANILLA.search(text)) and text.casefold() != heading
    return bool(_NOT_VANILLA.search(text.replace("_", " ")))


def bond_features(body: Body, positions: dict[str, int]) -> dict[int, str]:
    """For each row of a register whose bond is not vanilla, by its position: the heading and cell that say so."""
    used, features = {position for name, position in positions.items() if name != "coupon_pct"}, {}
    for position, header in enumerate(body.headers):
        if header and position not in used:
            for row, text in enumerate(map(as_text, body.column(position).cells)):
                if _is_marked(header, text):
                    features.setdefault(row, f"{header}: {text}")
    return features


def mark_not_vanilla(part: Part, features: dict[int, str], notes: list[str]) -> None:
    """Set is_vanilla to false for those rows, unless the file says that it is true."""
    if not features:
        return
    frame, lacking = part.frame, [name for name in part.kind.lasting if name not in part.frame]
    stated = frame.reindex(columns=["is_vanilla"])["is_vanilla"].astype("boolean")
    is_marked = frame.index.isin(list(features)) & ~stated.fillna(False)
    frame["is_vanilla"] = stated.mask(is_marked, False)
    # The other bonds keep whatever an earlier file said of them.
    frame["lacks"] = " ".join(lacking)
    frame.loc[is_marked, "lacks"] = " ".join(name for name in lacking if name != "is_vanilla")
    for is_out, words in ((True, "Read as not vanilla, and so left out"), (False, "Kept, since is_vanilla is true")):
        if named := [f"{frame['bond_id'][row]} ({why})" for row, why in features.items() if is_marked[row] == is_out]:
            notes.append(f"{words}: {listing(named, 20)}.")
