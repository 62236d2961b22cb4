"""The analyst's own paragraphs, from a Markdown file that outlives each rerun, with the figures filled in."""

import re
from collections.abc import Mapping, Sequence

from ...model.errors import RegwaccError
from ...transforms.wacc.formulas import wacc
from ..snapshot import Snapshot
from ..text.blocks import Block, Bullets
from ..text.formatting import fixed, in_words, ordinal
from ..text.movement import baseline, main_point
from .prose import basis_points, count_of, currency, per_cent, round_per_cent, service_title

RATES = ("risk_free", "debt_premium", "cost_of_debt", "cost_of_equity")
OF_WACC = ("wacc", "mid_point", "vanilla_wacc", "post_tax_wacc", *RATES, "leverage", "asset_beta", "equity_beta")
OF_CHANGE = ("previous_wacc", "previous_as_at", "change")


def placeholders(snapshot: Snapshot) -> dict[str, str | None]:
    """Each as the paper writes it; None if this case has no such figure."""
    methodology, point, then = snapshot.methodology, main_point(snapshot), baseline(snapshot)
    values: dict[str, str | None] = dict.fromkeys((*OF_WACC, "market_risk_premium", *OF_CHANGE))
    values |= {
        "as_at": in_words(snapshot.as_at),
        "service": service_title(methodology, methodology.main_service),
        "term": count_of(methodology.main_term, "year"),
        "percentile": ordinal(methodology.main_percentile),
        "currency": currency(methodology.currency),
        "name": snapshot.name,
    }
    if not point:
        return values
    p = point.parameters
    values |= {name: per_cent(getattr(p, f"{name}_pct")) for name in RATES}
    values |= {
        f"{measure}_wacc": per_cent(wacc(p, measure).at(point.percentile)) for measure in ("vanilla", "post_tax")
    }
    values |= {"wacc": per_cent(point.wacc_pct), "mid_point": per_cent(wacc(p, point.measure).mid_pct)}
    values |= {name: round_per_cent(getattr(p, f"{name}_pct")) for name in ("leverage", "market_risk_premium")}
    values |= {"asset_beta": fixed(p.asset_beta), "equity_beta": fixed(p.equity_beta)}
    if then and then.point:
        change_bp = 100 * (float(fixed(point.wacc_pct)) - float(fixed(then.point.wacc_pct)))
        change = f"{'up' if change_bp > 0 else 'down'} {basis_points(change_bp)}" if round(change_bp) else "unchanged"
        values |= dict(zip(OF_CHANGE, (per_cent(then.point.wacc_pct), in_words(then.as_at), change), strict=True))
    return values


def own_paragraphs(
    text: str, file_name: str, headings: Sequence[str], values: Mapping[str, str | None]
) -> dict[str, list[Block]]:
    """The paragraphs and lists under each heading. A blank line ends one, and comments are dropped."""
    text = re.sub(r"(?s)<!--.*?-->", lambda found: "\n" * found[0].count("\n"), text)
    known, under = {_key(heading): heading for heading in headings}, {}
    blocks: list[Block] | None = None
    is_open = False  # whether the next line carries on from the last
    for number, line in enumerate(map(str.strip, text.splitlines()), 1):
        where = f"{file_name}, line {number}"
        if heading := re.fullmatch(r"#{1,6}\s+(.*?)[\s#]*", line):
            if _key(heading[1]) not in known:
                raise RegwaccError(
                    f'{where}: the paper has no heading "{heading[1]}". Use one of: {"; ".join(headings)}.'
                )
            blocks = under.setdefault(known[_key(heading[1])], [])
        elif line and blocks is None:
            raise RegwaccError(
                f"{where}: put this under a heading, such as # {headings[0]}. They are: {'; '.join(headings)}."
            )
        elif line and blocks is not None:
            _add_line(blocks, line, is_open, where, values)
        is_open = bool(line) and not heading
    return under


def _key(heading: str) -> str:
    return re.sub(r"^(the|our) |[^a-z]", "", heading.casefold().replace("_", " "))


def _add_line(blocks: list[Block], line: str, is_open: bool, where: str, values: Mapping[str, str | None]) -> None:
    item = re.fullmatch(r"[-*+]\s+(.*)", line)
    words = re.sub(
        r"\{\{?([^{}]*)\}\}?", lambda found: _filled(found[1].strip(), where, values), item[1] if item else line
    )
    last = blocks[-1] if blocks else None
    if item and isinstance(last, Bullets):
        last.items.append(words)
    elif item:
        blocks.append(Bullets([words]))
    elif is_open and isinstance(last, Bullets):
        last.items[-1] += f" {words}"
    elif is_open:
        blocks[-1] = f"{last} {words}"
    else:
        blocks.append(words)


def _filled(name: str, where: str, values: Mapping[str, str | None]) -> str:
    key = name if name in values else name.removesuffix("_pct")
    if key not in values:
        known = ", ".join(f"{{{one}}}" for one in sorted(values))
        raise RegwaccError(f"{where}: {{{name}}} is no placeholder. Use one of {known}.")
    if (value := values[key]) is None:
        raise RegwaccError(f"{where}: {{{name}}} has no value in this paper. Remove it.")
    return value
