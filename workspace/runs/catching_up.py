"""Which earlier dates a scheduled run does again: those that it can mend, and no others."""

from collections.abc import Sequence
from datetime import date

import pandas as pd
from dateutil.relativedelta import relativedelta

from ...model.findings import Finding
from ...model.frames import Inputs, records
from ...model.methodology import Methodology
from ...model.periods import month_starts
from ...sql.database import Connection
from ...sql.results import last_checks, read_results, run_dates
from ..results.problems import Problem
from ..results.staleness import out_of_date
from ..store.folder import Workspace
from .outcome import CaughtUp, main_wacc_pct
from .run_log import unfinished_months

DOWNLOADS = ("download_failed", "source_stale")
UNREAD = (*DOWNLOADS, "file_refused", "file_passed_over")


def missed_months(done: Sequence[date], as_at: date, n_months: int) -> list[date]:
    """Recent months, since the first that was ever run, that have no results."""
    if not (done and n_months):
        return []
    months = month_starts(max(min(done), as_at - relativedelta(months=n_months)), as_at)
    return [month for month in months if month < as_at and month not in done]


class Recent:
    """One methodology's stored results in the `n_months` before `as_at`."""

    def __init__(
        self, workspace: Workspace, connection: Connection, methodology: Methodology, as_at: date, n_months: int
    ) -> None:
        self.workspace, self.connection, self.methodology, self.as_at = workspace, connection, methodology, as_at
        self.since = as_at - relativedelta(months=n_months)
        done = run_dates(connection, methodology.name)
        unfinished = {day for day in unfinished_months(workspace) if self.since <= day < as_at} - set(done)
        self.missed = {*unfinished, *missed_months([*done, *unfinished], as_at, n_months)}
        dates = [day for day in done if self.since <= day < as_at]
        stored = read_results(connection, methodology.name, dates, ["wacc", "findings"])
        self.waccs = {day: main_wacc_pct(stored["wacc"], methodology, day) for day in dates}
        findings: pd.DataFrame = stored["findings"]
        unread = records(findings[findings["check_name"].isin(UNREAD)])
        self.unread = {(f.as_at, f.check_name, f.subject) for f in unread}

    def in_doubt(self) -> set[date]:
        """The dates that a download might mend."""
        checks = last_checks(self.connection, self.methodology.name)
        stale = {day for day, (_, _, is_stale) in checks.items() if is_stale}
        failed = {day for day, wacc in self.waccs.items() if wacc is None or day in stale}
        return self.missed | failed | {day for day, check, _ in self.unread if check in DOWNLOADS}

    def to_redo(self, inputs: Inputs, problems: Sequence[Problem]) -> list[CaughtUp]:
        """A date that can now have its main WACC is out of date; one that is not would only fail as it did before."""
        standing = {(problem.check_name, problem.subject) for problem in problems}
        reasons = {
            day: "it lacked a download" if check in DOWNLOADS else "it lacked a file"
            for day, check, subject in sorted(self.unread)
            if (check, subject) not in standing
        }
        name = self.methodology.name
        for day in out_of_date(self.workspace, self.connection, inputs, name, self.as_at, self.since, self.methodology):
            reasons.setdefault(day, "it had no main WACC" if self.waccs[day] is None else "it was out of date")
        reasons |= dict.fromkeys(self.missed, "it had no results")
        return [CaughtUp(day, reasons[day], day in self.waccs, self.waccs.get(day)) for day in sorted(reasons)]

    def findings(self, dates: Sequence[date], problems: Sequence[Problem]) -> list[Finding]:
        """Today's problems, as they bear on earlier dates. An outage now is nothing to one that had its download."""
        lacked = {(day, subject) for day, check, subject in self.unread if check in DOWNLOADS}
        return [
            Finding(day, *problem)
            for day in dates
            for problem in problems
            if problem.check_name not in DOWNLOADS or day in self.missed or (day, problem.subject) in lacked
        ]
