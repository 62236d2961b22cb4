"""The published page: the latest WACC and its history, the outlook, the doubts, the determinations and the data."""

from collections.abc import Sequence
from typing import Any

from ...model.frames import listing
from ...model.methodology import Methodology
from ..document import SIMULATED, Document
from ..paper.doubts import doubts_in_words
from ..paper.prose import basis_points, capitalised, count_of, service_title
from ..text.blocks import Block, Bullets, Heading, Table
from ..text.formatting import fixed, in_words, ordinal
from ..text.summary import MEASURES
from .chart import history_chart
from .overview import Overview, Standing

N_RECENT = 6


def published_page(overview: Overview, files_behind: Sequence[str] = ()) -> Document:
    """`files_behind` are those beside the page that could not be replaced."""
    blocks: list[Any] = [] if overview.standings else ["There are no results yet."]
    for standing in overview.standings:
        blocks += _methodology_section(standing)
    blocks += [*_determinations(overview), *_freshness(overview)]

    notices = _notices(overview)
    if files_behind:
        notices.append(f"warning: These files could not be brought up to date: {listing(files_behind, 6)}.")
    written = f"{in_words(overview.written_at)} at {overview.written_at:%H:%M} UTC"
    footer = (
        f"Written by regwacc {overview.program_version}. The figures are in the CSV and Parquet files beside this page,"
        " such as wacc.csv. The market data behind them is licensed, and is not published."
    )
    is_simulated = {row.is_simulated for standing in overview.standings for row in standing.history} == {True}
    return Document(
        "Cost of capital",
        f"The latest estimates, as they stood on {written}. Only a determination is a decision.",
        notices,
        blocks,
        footer,
        "SIMULATED" if is_simulated else "",
        [_headline(standing) for standing in overview.standings],
    )


def _label(methodology: Methodology) -> str:
    """With its name, since a file that extends another may keep its title."""
    return f"{methodology.title} ({methodology.name})" if methodology.title else methodology.name


def _percent(value: float | None) -> str:
    return f"{fixed(value)}%" if fixed(value) else "none"


def _point(percentile: float) -> str:
    return "mid-point" if percentile == 50 else f"{ordinal(percentile)} percentile"


def _status(row: Any) -> str:
    """What to know of one figure. The first word is shown as a mark."""
    marks = {
        "simulated": getattr(row, "is_simulated", False),
        "unconfirmed": row.unconfirmed,
        "out of date": getattr(row, "is_stale", False),
    }
    found = [mark for mark, applies in marks.items() if applies]
    return " and ".join(found)


def _notices(overview: Overview) -> list[str]:
    notices = []
    history = [row for standing in overview.standings for row in standing.history]
    simulated = [row.is_simulated for row in (*history, *overview.determinations)]
    if any(simulated):
        partly = "simulated: The figures so marked come from simulated data, and describe no real market or firm."
        notices.append(SIMULATED if all(simulated) else partly)
    for standing in overview.standings:
        name, latest, last = standing.methodology.name, standing.latest, standing.history[-1]
        if latest.is_stale:
            notices.append(
                f"warning: The latest result under {name} is out of date. Its inputs or settings have changed,"
                " and it has not been worked out again."
            )
        elif stale := [in_words(row.as_at) for row in reversed(standing.history) if row.is_stale]:
            notices.append(f"warning: Under {name}, the results as at {listing(stale, 3)} are out of date.")
        if not last.has_wacc:
            instead = f" The latest is as at {in_words(latest.as_at)}." if latest.has_wacc else ""
            notices.append(
                f"missing: An input is lacking, so {name} has no WACC as at {in_words(last.as_at)}.{instead}"
            )
        if latest.unconfirmed:
            notices.append(f"unconfirmed: Some settings of {name} have not been checked against the regulator's text.")
    return notices


def _headline(standing: Standing) -> tuple[str, str]:
    methodology, latest = standing.methodology, standing.latest
    lines = [f"{MEASURES[methodology.main_measure].capitalize()} WACC as at {in_words(latest.as_at)}"]
    lines.append(_label(methodology))
    if status := _status(latest):
        lines.append(capitalised(status))
    return _percent(standing.main_pct(latest)), "\n".join(lines)


def _methodology_section(standing: Standing) -> list[Any]:
    methodology, latest = standing.methodology, standing.latest
    blocks: list[Any] = [Heading(_label(methodology))]
    if latest.has_wacc:
        point = _point(latest.percentile)
        blocks.append(
            f"As at {in_words(latest.as_at)}, the main WACC is {_percent(standing.main_pct(latest))}. It is the"
            f" {point} of the {MEASURES[methodology.main_measure]} WACC over {count_of(latest.term_years, 'year')}, for"
            f" {service_title(methodology, latest.service)}. {methodology.caveat}".strip()
        )
    if len(standing.services) > 1:
        blocks.append(_services_table(standing))
    if chart := history_chart(standing):
        blocks.append(chart)
    return [*blocks, _recent_table(standing), *_outlook(standing), *_doubts(standing)]


def _services_table(standing: Standing) -> Table:
    rows = [
        [
            capitalised(service_title(standing.methodology, row.service)),
            ordinal(row.percentile),
            _percent(row.vanilla_pct),
            _percent(row.post_tax_pct),
            _status(row),
        ]
        for row in standing.services
    ]
    return _without_blank_columns(
        ["Service", "Percentile", "Vanilla", "Post-tax", "Status"], rows, "Each service's WACC"
    )


def _recent_table(standing: Standing) -> Table:
    rows = [
        [
            in_words(row.as_at),
            _percent(standing.main_pct(row)),
            _status(row),
            *map(_percent, (row.risk_free_pct, row.cost_of_debt_pct, row.cost_of_equity_pct)),
        ]
        for row in reversed(standing.history[-N_RECENT:])
    ]
    columns = ["As at", "WACC", "Status", "Risk-free rate", "Cost of debt", "Cost of equity"]
    return _without_blank_columns(columns, rows, "Recent results")


def _outlook(standing: Standing) -> list[Block]:
    sentences = []
    for row in standing.outlook:
        if not fixed(row.wacc_pct):
            sentences.append(f"missing: An input is lacking, so there is no projection for {in_words(row.as_at)}.")
            continue
        sentence = (
            f"projection: If markets stay as they were on {in_words(row.known_to)}, the WACC as at"
            f" {in_words(row.as_at)} would be {_percent(row.wacc_pct)}."
        )
        if row.usual_miss_bp:
            miss = basis_points(row.usual_miss_bp)
            sentence += f" About seven times in ten, the risk-free rate has come within {miss} of such a projection."
        sentences.append(sentence)
    return ["The outlook is a projection, and not a determination:", Bullets(sentences)] if sentences else []


def _doubts(standing: Standing) -> list[Block]:
    day = in_words(standing.latest.as_at)
    if doubts := doubts_in_words(standing.findings, standing.methodology):
        return [f"The doubts that matter, as at {day}:", Bullets(doubts)]
    return [f"The checks of the data as at {day} raised no doubt that matters."] if standing.latest.has_wacc else []


def _determinations(overview: Overview) -> list[Block]:
    lines = [
        _determination(row, [one for one in overview.approvals if one.name == row.name])
        for row in overview.determinations
    ]
    return [Heading("Determinations"), Bullets(lines) if lines else "None has been made."]


def _determination(row: Any, approvals: Sequence[Any]) -> str:
    figures = "it has no main WACC"
    if fixed(row.vanilla_pct):
        vanilla, post_tax = _percent(row.vanilla_pct), _percent(row.post_tax_pct)
        figures = f"the main WACC is {vanilla} vanilla and {post_tax} post-tax, at the {_point(row.percentile)}"
    text = f"“{row.name}”, as at {in_words(row.as_at)} under {row.methodology}: {figures}."
    person = f" by {row.frozen_by}" if row.frozen_by else ", with no record of by whom"
    text += f" Frozen on {in_words(row.frozen_at)}{person}."
    if row.unconfirmed:
        text += " It rests on unconfirmed settings."
    approvers = [f"{one.approved_by} on {in_words(one.approved_at)}" for one in approvals]
    text += f" Approved by {'; and by '.join(approvers)}." if approvers else " Not yet approved."
    if row.reason:
        text += f" The reason on record for freezing it: “{row.reason}”"
    return f"simulated: {text}" if row.is_simulated else text


def _freshness(overview: Overview) -> list[Block]:
    rows = [[row.series, in_words(row.last_date)] for row in overview.last_dates]
    return [Heading("How fresh the data is"), Table(["Data", "Loaded up to"], rows) if rows else "None is loaded."]


def _without_blank_columns(columns: list[str], rows: list[list[str]], caption: str) -> Table:
    kept = [position for position in range(len(columns)) if any(row[position] for row in rows)]
    return Table([columns[n] for n in kept], [[row[n] for n in kept] for row in rows], caption)
