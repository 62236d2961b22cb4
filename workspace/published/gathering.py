"""What the published page shows, read from the warehouse."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from importlib.metadata import version
from typing import Any

from ...model.errors import RegwaccError
from ...model.frames import records
from ...reports.published.overview import Overview, Standing
from ...sources.settings.config import read_config
from ...sql.database import Connection
from ...sql.frames import select
from ...sql.results import Run, current_runs
from ..results.choosing import methodologies
from ..store.archive import now
from ..store.folder import Workspace

_HISTORY = """
    SELECT runs.as_at, wacc.* EXCLUDE (as_at, is_stale), runs.is_stale IS TRUE AS is_stale,
        wacc.is_main IS TRUE AS has_wacc,
        runs.as_at IN (SELECT as_at FROM findings WHERE methodology = $1 AND check_name = 'simulated_data')
            AS is_simulated
    FROM store.run_dates runs
    LEFT JOIN (FROM wacc WHERE is_main) wacc ON (wacc.as_at, wacc.methodology) = (runs.as_at, runs.methodology)
    WHERE runs.methodology = $1 ORDER BY runs.as_at
"""
_SERVICES = """
    FROM wacc WHERE methodology = ? AND as_at = ? AND term_years = ? AND basis = 'prescribed' AND is_price_path
    ORDER BY is_main DESC, service
"""
_FINDINGS = "FROM findings WHERE methodology = ? AND as_at = ? ORDER BY ALL"
_OUTLOOK = """
    FROM outlook WHERE methodology = ? AND as_at > ?
    QUALIFY known_to = max(known_to) OVER (PARTITION BY as_at) ORDER BY as_at
"""
# From the private table, since one that was frozen with no WACC has no row in the view.
_DETERMINATIONS = """
    SELECT d.*, vanilla_pct, post_tax_pct, percentile, unconfirmed,
        name IN (SELECT name FROM frozen.findings WHERE check_name = 'simulated_data') AS is_simulated
    FROM store.determinations d LEFT JOIN (FROM determinations WHERE is_main) USING (name)
    ORDER BY d.as_at DESC, d.frozen_at DESC, name
"""
_LAST_DATES = """
    SELECT currency || ' ' || kind || ' bonds' AS series, max(date) AS last_date
    FROM (SELECT bond_id, date FROM bond_yields UNION ALL SELECT bond_id, date FROM bond_prices)
    JOIN bonds USING (bond_id) GROUP BY ALL
    UNION ALL SELECT 'Yield curve ' || curve, max(if(is_month_average, last_day(date), date)) FROM curve_yields
    GROUP BY ALL
    UNION ALL SELECT 'Issuers'' spreads', max(as_at) FROM issuer_spreads
    UNION ALL SELECT 'Share prices', max(date) FROM prices
    UNION ALL SELECT 'Balance sheets', max(date) FROM balance_sheets
"""


def overview(workspace: Workspace, connection: Connection) -> Overview:
    runs, listed = current_runs(connection), []
    with suppress(RegwaccError):  # a slip in a methodology's file is for the next refresh to name
        listed = [methodology.name for methodology in methodologies(workspace)]
    with_results = [run.methodology.name for run in runs]
    names = [name for name in dict.fromkeys([*listed, *with_results]) if name in with_results]
    coming = read_config(workspace.config).outlook.as_at
    return Overview(
        [_standing(connection, [run for run in runs if run.methodology.name == name], coming) for name in names],
        _rows(connection, _DETERMINATIONS),
        _rows(connection, "FROM approvals ORDER BY approved_at, approved_by"),
        _rows(connection, f"FROM ({_LAST_DATES}) WHERE last_date IS NOT NULL ORDER BY series"),
        now(),
        version("regwacc"),
    )


def _standing(connection: Connection, runs: Sequence[Run], coming: Sequence[date]) -> Standing:
    """`runs` are those of one methodology."""
    name = runs[0].methodology.name
    history = _rows(connection, _HISTORY, name)
    latest = next((row for row in reversed(history) if row.has_wacc), history[-1])
    methodology = next(run.methodology for run in runs if latest.as_at in run.dates)
    return Standing(
        methodology,
        latest,
        history,
        _rows(connection, _SERVICES, name, latest.as_at, methodology.main_term),
        _rows(connection, _FINDINGS, name, latest.as_at),
        [row for row in _rows(connection, _OUTLOOK, name, latest.as_at) if row.as_at in coming],
    )


def _rows(connection: Connection, sql: str, *parameters: Any) -> list[Any]:
    return list(records(select(connection, sql, *parameters)))
