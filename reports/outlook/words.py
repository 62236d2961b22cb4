"""What an outlook holds, and the sentences and tables that say it."""

from datetime import date
from typing import Any, NamedTuple

from ...transforms.outlook.projection import OutlookRow, Projection
from ...transforms.wacc.attribution import Point
from ..snapshot import stamp_of
from ..text.blocks import Block, Heading, Table
from ..text.formatting import fixed, in_words, ordinal
from ..text.summary import MEASURES

WHOLE_DOLLARS = 100_000  # assets below this must be in thousands or millions


class InForce(NamedTuple):
    """The latest determination's WACC."""

    name: str
    as_at: date
    point: Point


class Revenue(NamedTuple):
    """The mean change in a year's revenue, against the WACC in force; or, with none, against no shift."""

    changes: dict[tuple[float, float], float]  # by the two shifts
    opening_assets: float


class Outlook(NamedTuple):
    projection: Projection
    rows: list[OutlookRow]
    in_force: InForce | None
    revenue: Revenue | None
    is_simulated: bool
    notes: list[str]
    supposed: list[str]  # settings and rates that the analyst changed, each as KEY=VALUE

    @property
    def point(self) -> Point | None:
        """With no shift."""
        return self.projection.under().point

    @property
    def title(self) -> str:
        return f"Outlook for the WACC as at {in_words(self.projection.as_at)}"

    @property
    def stamp(self) -> str:
        return ", ".join(filter(None, ["PROJECTION", stamp_of(self.projection.methodology, self.is_simulated)]))

    def revenue_change(self, row: OutlookRow) -> float | None:
        return self.revenue.changes.get((row.shift_bp, row.premium_shift_bp)) if self.revenue else None


def grid(outlook: Outlook) -> tuple[list[str], list[list[Any]]]:
    """The columns, and a row for each pair of shifts."""
    if not outlook.revenue:
        return list(OutlookRow._fields), [list(row) for row in outlook.rows]
    return [*OutlookRow._fields, "revenue_change"], [[*row, outlook.revenue_change(row)] for row in outlook.rows]


def terminal_blocks(outlook: Outlook) -> list[Block]:
    columns, rows = grid(outlook)
    shown = [n for n, name in enumerate(columns) if name not in ("as_at", "methodology", "known_to", "status")]
    digits = {"risk_free_estimate_pct": 4, "wacc_pct": 4, "revenue_change": _money_digits(outlook)}
    cells = [
        [f"{row[n]:g}" if "shift" in columns[n] else fixed(row[n], digits.get(columns[n], 2)) for n in shown]
        for row in rows
    ]
    return [
        Heading(f"{outlook.title}, under {outlook.projection.methodology.name} ({outlook.stamp})"),
        *sentences(outlook),
        Table([columns[n] for n in shown], cells),
        years_table(outlook),
    ]


def sentences(outlook: Outlook) -> list[str]:
    """The answer, and then how much of each rate is known."""
    supposed = f"It supposes {', '.join(outlook.supposed)}." if outlook.supposed else ""
    return [text for text in (_answer(outlook), supposed, _risk_free(outlook), _debt(outlook)) if text]


def years_table(outlook: Outlook) -> Table:
    """No rows, unless a trailing average sets the rate."""
    years = outlook.projection.debt.years
    rows = [
        [str(year.last_day), year.status, f"{year.known_share:.0%}", fixed(year.rate_pct, 4) or "missing"]
        for year in reversed(years if len(years) > 1 and not outlook.projection.under().premium.is_fixed else [])
    ]
    caption = f"The years of the trailing {_debt_name(outlook)}, with no shift:"
    return Table(["Year to", "Status", "Known", "Per cent"], rows, caption)


def money(outlook: Outlook, amount: float, sign: str = "") -> str:
    return fixed(amount, _money_digits(outlook), sign)


def _money_digits(outlook: Outlook) -> int:
    return 0 if outlook.revenue and outlook.revenue.opening_assets >= WHOLE_DOLLARS else 2


def _debt_name(outlook: Outlook) -> str:
    return "cost of debt" if outlook.projection.methodology.cost_of_debt.is_trailing else "debt premium"


def _answer(outlook: Outlook) -> str:
    projection, point, in_force = outlook.projection, outlook.point, outlook.in_force
    if not point:
        return "The WACC cannot be projected, because an input is missing."
    service, term, percentile, measure = projection.chosen
    title = projection.methodology.services[service].title or service
    at = "at the mid-point" if percentile == 50 else f"at the {ordinal(percentile)} percentile"
    text = (
        f"If markets stay as they were on {in_words(projection.known_to)}, the {term:g}-year {MEASURES[measure]} WACC"
        f" for {title} will be {fixed(point.wacc_pct)}% as at {in_words(projection.as_at)}, {at}."
    )
    if not in_force:
        return text + " No earlier determination is on record to compare it with."
    text += (
        f" That is {change_in_words(point, in_force.point)} the {fixed(in_force.point.wacc_pct)}% determined as at"
        f" {in_words(in_force.as_at)}."
    )
    if outlook.revenue and (change := outlook.revenue.changes.get((0, 0))) is not None:
        amount = money(outlook, abs(change))
        amount = f"{amount} (in the units of the building blocks)" if _money_digits(outlook) else f"${amount}"
        text += f" Allowed revenue would be {amount} a year {'lower' if change < 0 else 'higher'}, on average."
    return text


def change_bp(point: Point, earlier: Point) -> int:
    """Between the figures as printed, so that a reader's own subtraction agrees."""
    return round(100 * (float(fixed(point.wacc_pct)) - float(fixed(earlier.wacc_pct))))


def change_in_words(point: Point, earlier: Point) -> str:
    if not (change := change_bp(point, earlier)):
        return "the same as"
    return f"{abs(change)} basis point{'' if abs(change) == 1 else 's'} {'above' if change > 0 else 'below'}"


def _risk_free(outlook: Outlook) -> str:
    projection = outlook.projection
    ahead, rate = projection.risk_free, projection.under().risk_free
    if rate.adopted_by == "judgement":
        return f"The risk-free rate is set by a judgement at {fixed(rate.adopted_pct)}%."
    if rate.adopted_pct is None:
        return ""
    window = ahead.working.window
    days = f"from {in_words(window.start)} to {in_words(window.last_day)}"
    text = f"The risk-free rate of {fixed(rate.adopted_pct)}% is the mean {days}"
    if not ahead.n_to_come:
        return f"{text}, all of which is known."
    if ahead.known_share:
        text += f". Of those days, {ahead.known_share:.0%} are known, and the rest take"
    else:
        text += ". None of those days is known yet, so each takes"
    text += f" the latest rate, {fixed(ahead.todays_pct)}%."
    if projection.usual_miss_bp is None:
        return f"{text} There is too little history to say how far such a projection has usually missed."
    return (
        f"{text} Made this far ahead, such a projection has usually missed by up to {projection.usual_miss_bp:.0f}"
        " basis points. Expect about seven outcomes in ten to fall within that."
    )


def _debt(outlook: Outlook) -> str:
    projection, name = outlook.projection, _debt_name(outlook)
    debt, (risk_free, premium, _) = projection.debt, projection.under()
    if premium.adopted_pct is None or risk_free.adopted_pct is None:
        return ""
    is_whole_yield = projection.methodology.cost_of_debt.is_trailing
    rate = fixed(premium.adopted_pct + (risk_free.adopted_pct if is_whole_yield else 0))
    if premium.is_fixed:
        return f"The {name} is set by {'a judgement' if premium.adopted_by == 'judgement' else 'the rules'} at {rate}%."
    latest = "the latest yield" if is_whole_yield else "the latest month's premium"
    latest += f", {fixed(debt.todays_pct)}%"
    if len(debt.years) == 1:
        if debt.known_share == 1:
            return f"The {name} of {rate}% is wholly known."
        if not debt.known_share:
            return f"The {name} of {rate}% is the latest month's, since the days that will set it are all to come."
        return f"The {name} is {rate}%. Of its days, {debt.known_share:.0%} are known, and the rest take {latest}."
    statuses = [year.status for year in debt.years]
    counts = [
        f"{statuses.count(status)} {words}"
        for status, words in (
            ("locked in", "locked in"),
            ("entered", "entered by judgement"),
            ("under way", "under way"),
            ("to come", "still to come"),
        )
        if status in statuses
    ]
    text = f"The {name} of {rate}% is an average of {len(statuses)} years: {', '.join(counts)}."
    return text if debt.known_share == 1 else f"{text} What is not yet known takes {latest}."
