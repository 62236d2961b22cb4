"""Headings that name a field, such as Close or Volume, and so never a bond or a share."""

import re

from ..cells.headers import is_named, parse_header

MEASURES = ("yield_pct", "clean_price", "dirty_price", "adj_close", "close")
_OTHER_FIELDS = re.compile(
    r"(adj)?(open|high|low|vol|volume)|adjusted|(net)?change|chg|dividends|stocksplits|capitalgains|bid|ask|turnover"
    r"|permno|permco|shrout|(current|running|dividend)yield|yieldto(call|worst)|ytw|ytc|coupon|duration|spread"
    r"|(ask|offer)yield|(bid|ask|mid)price"
)


def field_measure(text: str) -> str | None:
    return next((measure for measure in MEASURES if is_named(text, measure)), None)


def is_field(text: str) -> bool:
    return bool(field_measure(text) or _OTHER_FIELDS.fullmatch(parse_header(text).name))


def split_heading(text: str) -> tuple[str, str] | None:
    """The name and the field of "NETA Close", "Close_NETA" or pandas' "('Close', 'NETA')"."""
    if is_field(text):
        return None
    text = re.sub(r"^\('(.*)', '(.*)'\)$", r"\1 \2", text)
    cuts = [(text[: gap.start()], text[gap.end() :]) for gap in re.finditer(r"[ _.:|-]+", text)]
    # The longest field first, so that Adj Close is not taken for Close.
    pairs = [*cuts, *((name, field) for field, name in reversed(cuts))]
    return next(((name, field) for name, field in pairs if name and is_field(field)), None)
