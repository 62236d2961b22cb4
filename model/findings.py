"""A finding: something that a person should know about one date's figures."""

from collections.abc import Iterable
from datetime import date
from typing import Any, Literal, NamedTuple

from .checks import CHECKS, Check, Severity

SEVERITIES: tuple[Severity, ...] = ("error", "warning", "info")
Bearing = Literal["main_wacc", "other_terms", "estimated_wacc", "nothing"]
Words = tuple[Severity, str, str, str]  # a finding without its date


class Alternative(NamedTuple):
    """The other way that something could have been taken. A finding is worth the change in WACC that it would make."""

    how: Literal["without_bond", "without_issuer", "without_firm", "keep_quotes", "rated", "joined", "unjudged"]
    subject: str
    detail: Any = None  # the bonds, the quotes' days, the other rating, the other name, or the judgement's parameter


class Finding(NamedTuple):
    as_at: date
    severity: Severity
    check_name: str
    subject: str
    message: str
    bears_on: Bearing | None = None  # None until it has been weighed
    wacc_effect_bp: float | None = None
    other_terms: str | None = None
    alternative: Alternative | None = None  # what its worth is measured against
    observed_on: date | None = None  # the earlier year of a trailing average in which it was found
    term_years: float | None = None
    bond_ids: tuple[str, ...] = ()  # only where the subject stands for several

    @property
    def bonds(self) -> tuple[str, ...]:
        """The bonds or tenors that a finding about quotes concerns."""
        return self.bond_ids or (self.subject,)

    def priced_as(self, how: Any, subject: str, detail: Any = None) -> "Finding":
        return self._replace(alternative=Alternative(how, subject, detail))

    @property
    def cause(self) -> str:
        """The message without its cure."""
        start = check_of(self.check_name).cure.partition("{")[0]
        return self.message.rpartition(f" {start}")[0] or self.message if start else self.message


def in_trailing_year(findings: Iterable[Finding], as_at: date) -> list[Finding]:
    """An earlier year's warnings, as those of the date whose average it is in."""
    return [
        one._replace(
            as_at=as_at, message=f"In the trailing year as at {one.as_at}: {one.message}", observed_on=one.as_at
        )
        for one in findings
        if one.severity != "info"
    ]


def bearing_of(one: Any) -> Bearing:
    """Of a finding or a stored row. One that was never weighed counts as touching all that it might."""
    about = check_of(one.check_name).about
    assumed = "nothing" if about == "nothing" else "estimated_wacc" if about in ("firm", "sample") else "main_wacc"
    return getattr(one, "bears_on", None) or assumed


def check_of(name: str) -> Check:
    """An old determination may hold a kind of finding that is no longer raised."""
    return CHECKS.get(name) or Check(name, "warning", "risk_free debt_premium wacc", "")


def worded(name: str, subject: str, severity: Severity | None = None, /, **facts: Any) -> Words:
    """A finding without its date. One that is only for information needs no cure, unless its kind always is."""
    check = CHECKS[name]
    severity = severity or check.severity
    facts.setdefault("worth", "")  # only a second opinion says it in words
    texts = (check.cause, check.cure if severity != "info" or check.severity == "info" else "")
    return severity, name, subject, " ".join(text.format(subject=subject, **facts) for text in texts if text)


def finding(as_at: date, name: str, subject: str, severity: Severity | None = None, /, **facts: Any) -> Finding:
    """`facts` fill the gaps in the check's texts, and a `term` among them is kept as the finding's term.

    `severity` is for the exceptions that the check describes.
    """
    return Finding(as_at, *worded(name, subject, severity, **facts), term_years=facts.get("term"))


def at_term(as_at: date, name: str, term: float, severity: Severity | None = None, /, **facts: Any) -> Finding:
    """A finding whose subject is the rate at one term."""
    return finding(as_at, name, f"{term:g} years", severity, term=term, **facts)
