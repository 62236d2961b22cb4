"""The SEC's company facts: net debt and the share count at each financial year end."""

from collections import Counter
from datetime import date, timedelta
from typing import Any, NamedTuple

import pandas as pd

from ...model.errors import RegwaccError
from ...model.frames import listing
from ...model.kinds import KINDS
from .sec_debt import ALL_CURRENT, CURRENT, LONG_TERM, READ, Tags, debt_of, is_debt_tag
from .shape import Offer, Part, Sheet

CASH = (
    "CashAndCashEquivalentsAtCarryingValue",
    "CashCashEquivalentsRestrictedCashAndRestrictedCashEquivalents",
    "Cash",
)
COVER_DAYS = 120  # an annual report's cover counts the shares this soon after the year end
RESTATED = 0.05
DOUBT = "The debt at {end} is in doubt: {why}"  # a run finds these among a load's notes

Facts = dict[str, Any]


class Filing(NamedTuple):
    """What one filing says of one date."""

    form: str
    filed: str
    tags: Tags

    @property
    def is_annual(self) -> bool:
        return self.form.startswith("10-K")

    def has_any(self, *names: str) -> bool:
        return not self.tags.keys().isdisjoint(names)


def read(offer: Offer) -> Sheet | None:
    is_facts = isinstance(offer.content, dict) and {"cik", "facts"} <= offer.content.keys()
    return read_company_facts(offer.content, offer.name, offer.notes) if is_facts else None


def _facts(taxonomy: Facts, tag: str, unit: str) -> list[Facts]:
    """A tag's values at a date, oldest filing first."""
    facts = taxonomy.get(tag, {}).get("units", {}).get(unit, [])
    return sorted((fact for fact in facts if "start" not in fact), key=lambda fact: fact["filed"])


def _filings(gaap: Facts, currency: str) -> dict[str, list[Filing]]:
    """For each date, the filings that give debt or cash at it, oldest first."""
    found: dict[tuple[str, str, str, str], Tags] = {}
    for tag in (tag for tag in gaap if tag in CASH or is_debt_tag(tag)):
        for fact in _facts(gaap, tag, currency):
            found.setdefault((fact["end"], fact["filed"], fact["form"], fact.get("accn", "")), {})[tag] = fact["val"]
    by_date: dict[str, list[Filing]] = {}
    for (end, filed, form, _), tags in sorted(found.items()):
        by_date.setdefault(end, []).append(Filing(form, filed, tags))
    return by_date


def _first_report(filings: list[Filing]) -> Filing | None:
    """The debt as the market first knew it. A report with no cash at the date has only a note, not a balance sheet."""
    reports = [one for one in filings if one.is_annual and one.has_any(*LONG_TERM, *CURRENT, ALL_CURRENT)]
    return min(reports, key=lambda one: (not one.has_any(*LONG_TERM), not one.has_any(*CASH)), default=None)


def _millions(amount: float) -> str:
    return f"{amount / 1e6:,.0f}m" if abs(amount) >= 1e7 else f"{amount:,.0f}"


def _doubts(report: Filing, filings: list[Filing]) -> list[str]:
    debt, doubts = debt_of(report.tags), []
    if debt.unread:
        tags = ", ".join(f"{tag} ({_millions(value)})" for tag, value in debt.unread.items())
        doubts.append(f"may leave out {tags}")
    if not report.has_any(*LONG_TERM):
        doubts.append("is all due within a year, as no tag that we know gives long-term debt")
    for later in reversed(filings[filings.index(report) + 1 :]):
        read_tags = {tag: value for tag, value in later.tags.items() if tag in READ}
        # A filing that repeats some of the rows, or gives only a note's figure, restates nothing.
        is_whole = later.has_any(*LONG_TERM, *CURRENT, ALL_CURRENT) and later.has_any(*CASH) and later.is_annual
        is_whole = is_whole or read_tags.keys() >= report.tags.keys() & READ
        amount = debt_of(later.tags).amount
        is_repeat = read_tags.items() <= report.tags.items()
        if is_whole and not is_repeat and abs(amount - debt.amount) > RESTATED * debt.amount:
            doubts.append(f"is restated as {_millions(amount)} in the later {later.form} filed on {later.filed}")
            break
    return doubts


def _shares(facts: Facts, end: str) -> Facts | None:
    """The count as first filed, since later filings restate it for splits and the traded price is not."""
    last = (date.fromisoformat(end) + timedelta(days=COVER_DAYS)).isoformat()
    covers = _facts(facts.get("dei", {}), "EntityCommonStockSharesOutstanding", "shares")
    cover = next((f for f in covers if end <= f["end"] <= last and f["form"].startswith("10-K")), None)
    counts = _facts(facts["us-gaap"], "CommonStockSharesOutstanding", "shares")
    count = next((fact for fact in counts if fact["end"] == end), None)
    # Filers sometimes tag a single class, or thousands; the cover shows that up.
    if count and cover and not 0.8 < count["val"] / max(cover["val"], 1) < 1.25:
        return cover
    return count or cover


def _cash_facts(taxonomy: Facts) -> list[tuple[str, str]]:
    """The currency and the form of each report of cash, which every balance sheet has."""
    units = (taxonomy.get(tag, {}).get("units", {}) for tag in (*CASH, "CashAndCashEquivalents"))
    return [(currency, fact["form"]) for unit in units for currency, facts in unit.items() for fact in facts]


def read_company_facts(document: Facts, name: str, notes: list[str]) -> Sheet:
    """In US dollars if the firm reports in those, or else in the currency that it uses most."""
    facts, firm = document["facts"], document.get("entityName", "the firm")
    reports = _cash_facts(facts.get("us-gaap", {}))
    for currency in dict.fromkeys(["USD", *dict(Counter(currency for currency, _ in reports).most_common())]):
        if rows := _year_ends(document, currency, notes):
            if currency != "USD":
                notes.append(f"It reports in {currency}, so a market value needs prices whose currency is {currency}.")
            return Sheet("SEC company facts", [Part(KINDS["company_facts"], pd.DataFrame(rows), name)])
    raise RegwaccError(f"{name}: {firm} {_why_unread(facts)} its rows in balance_sheets.")


def _why_unread(facts: Facts) -> str:
    is_ifrs = "ifrs-full" in facts
    reports = Counter(_cash_facts(facts.get("ifrs-full" if is_ifrs else "us-gaap", {})))
    usual = [report for report, _ in reports.most_common() if report[1] in ("20-F", "40-F")]
    if is_ifrs:
        currency = f" in {usual[0][0]}" if usual else ""
        return f"reports under IFRS{currency}, and we read only US GAAP. Supply"
    if usual:
        return f"files form {usual[0][1]} in {usual[0][0]}, and we read only form 10-K. Supply"
    return "has no annual report with debt and cash. Check its SEC number, or supply"


def _year_ends(document: Facts, currency: str, notes: list[str]) -> list[Facts]:
    facts = document["facts"]
    rows, skipped = [], []
    for end, filings in _filings(facts.get("us-gaap", {}), currency).items():
        report = _first_report(filings)
        cash = next(
            (one.tags[tag] for one in (report or filings[0], *filings) for tag in CASH if tag in one.tags), None
        )
        if report is None:
            if cash is not None and any(one.is_annual and debt_of(one.tags).unread for one in filings):
                notes.append(f"{end} is left out, as its debt is under no tag that we read.")
            continue
        if cash is None:
            skipped.append(end)
            continue
        debt = debt_of(report.tags).amount
        if doubts := _doubts(report, filings):
            why = f"the {_millions(debt)} from the {report.form} filed on {report.filed} {', and '.join(doubts)}."
            notes.append(DOUBT.format(end=end, why=why))
        shares = _shares(facts, end) or {}
        rows.append(
            {"sec_cik": float(document["cik"]), "date": pd.Timestamp(end), "net_debt": float(debt - cash)}
            | {"shares": shares.get("val") or None, "shares_filed_date": pd.to_datetime(shares.get("filed", pd.NaT))}
            | {"currency": currency, "source_row": len(rows) + 1}
        )
    if rows and skipped:
        notes.append(f"Dates with debt but no cash are left out: {listing(skipped)}.")
    return rows
