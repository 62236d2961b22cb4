"""Findings about the workspace and not the maths: failed downloads, refused files and simulated data."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from ...model.findings import Finding, Severity, bearing_of, finding, worded
from ...model.frames import Inputs, Results, findings_frame, listing, records, results_together
from ...model.judgements import ADOPTIONS, YEAR_PREMIUM, covers, last_date
from ...model.methodology import Methodology
from ...model.periods import ONE_DAY, trailing_dates
from ...sources.settings.methodologies import SHIPPED, load_methodology
from ...sql.database import Connection
from ...sql.frames import column
from ...transforms.checks.settings import unusual_settings


class Problem(NamedTuple):
    """A finding that holds for every date of a run."""

    severity: Severity
    check_name: str
    subject: str
    message: str


def simulated_data(connection: Connection) -> list[Problem]:
    sql = "SELECT file_name FROM store.loads WHERE is_simulated AND withdrawn_at IS NULL GROUP BY ALL ORDER BY ALL"
    if not (names := column(connection, sql)):
        return []
    return [Problem(*worded("simulated_data", "inputs", files=listing(names, 3)))]


def misdirected_rows(
    inputs: Inputs, methodology: Methodology, others: Sequence[Methodology], dates: Sequence[date]
) -> list[Finding]:
    """Judgements for no methodology, rates that could be meant for another country's, and unusual settings."""
    names = {*SHIPPED, methodology.name, *(other.name for other in others)}
    currencies = {methodology.currency, *(other.currency for other in others)}
    unclear = _unclear_currency(inputs, methodology, currencies, dates) if len(currencies) > 1 else []
    peers = [] if methodology.name in SHIPPED else [load_methodology(name) for name in SHIPPED]
    if (
        len(
            ratings := {
                one.debt_premium.rating for one in (methodology, *others) if one.debt_premium.trailing_years > 1
            }
        )
        > 1
    ):
        unclear += _unclear_rating(inputs, methodology, ratings, dates)
    return _unknown_methodology(inputs, names, dates) + unclear + unusual_settings(methodology, peers, dates)


def _unknown_methodology(inputs: Inputs, names: set[str], dates: Sequence[date]) -> list[Finding]:
    findings = []
    for row in records(inputs.judgements):
        if row.methodology and row.methodology not in names:
            facts = {"parameter": row.parameter, "methodology": row.methodology}
            findings += [finding(d, "judgement_misdirected", row.subject, **facts) for d in dates if covers(row, d)]
    return findings


def _unclear_rating(
    inputs: Inputs, methodology: Methodology, ratings: set[str], dates: Sequence[date]
) -> list[Finding]:
    why = f"names no methodology, and this workspace's are for {listing(sorted(ratings))}"
    return [
        finding(as_at, "year_premium_doubtful", row.subject, day=row.as_at, value=row.value, why=why)
        for row in records(inputs.judgements)
        if row.parameter == YEAR_PREMIUM and row.methodology is None and methodology.debt_premium.trailing_years > 1
        for as_at in dates
        if trailing_dates(methodology, as_at)[-1] - ONE_DAY <= last_date(row) and row.as_at <= as_at
    ]


def _unclear_currency(
    inputs: Inputs, methodology: Methodology, currencies: set[str], dates: Sequence[date]
) -> list[Finding]:
    unscoped = [
        (as_at, float(row.subject), "judgements", "methodology")
        for row in records(inputs.judgements)
        if row.parameter in ADOPTIONS and row.methodology is None
        for as_at in dates
        if covers(row, as_at)
    ]
    unscoped += [
        (row.as_at, row.term_years, "issuer_spreads", "currency")
        for row in records(inputs.issuer_spreads)
        if row.currency is None
    ]
    findings = []
    for as_at, term, kind, column_name in unscoped:
        if as_at in dates and term in methodology.terms:
            facts = {"column": column_name, "methodology": methodology.name, "currencies": listing(sorted(currencies))}
            findings.append(finding(as_at, "currency_unclear", kind, **facts))
    return findings


def with_problems(
    results: Results, problems: Sequence[Problem], dates: Sequence[date], dated: Sequence[Finding] = ()
) -> Results:
    found = [*dated, *(Finding(as_at, *problem) for as_at in dates for problem in problems)]
    added = findings_frame(one._replace(bears_on=bearing_of(one)) for one in found)
    return results | {"findings": results_together("findings", [results["findings"], added])} if len(added) else results
