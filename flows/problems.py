"""Findings about the workspace and not the maths: failed downloads, refused files and simulated data."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import pandas as pd

from ..sql.database import Connection
from ..sql.frames import column
from ..transforms.frames import Finding, Results, Severity, findings_frame, listing, result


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
    message = f"Simulated data is loaded ({listing(names, 3)}), so these figures describe no real market."
    return [Problem("warning", "simulated_data", "inputs", message)]


def with_problems(results: Results, problems: Sequence[Problem], dates: Sequence[date]) -> Results:
    if not problems:
        return results
    added = findings_frame(Finding(as_at, *problem) for as_at in dates for problem in problems)
    return results | {"findings": result("findings", pd.concat([results["findings"], added]))}
