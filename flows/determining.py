"""Freezing a determination, and checking later that it still follows from its files."""

import re
import shutil
from datetime import date
from importlib.metadata import version

import numpy as np
import pandas as pd

from ..reports.snapshot import Snapshot
from ..sql.database import Connection, writing
from ..sql.frames import column, select
from ..sql.inputs import active_loads, next_position, read_inputs
from ..sql.results import read_results, store_run
from ..transforms.changes import TOLERANCE, differences, working_differences
from ..transforms.errors import RegwaccError
from ..transforms.estimate import estimate, workings
from ..transforms.frames import SENSITIVITIES, floats, listing, records, result
from ..transforms.methodology import Methodology
from ..transforms.regression import fit_statsmodels
from ..transforms.sensitivities import sensitivities
from .archive import now, read_manifest, replay, stamp
from .choosing import find_run, in_use, methodologies
from .frozen import checksum, find_determination, index_determinations, read_determination, write_determination
from .loading import Loader, new_inbox_files
from .problems import Problem, misdirected_rows, simulated_data, with_problems
from .publishing import drafting, publish
from .snapshots import gather
from .workspace import Workspace

DOWNLOAD_CHECKS = ("download_failed", "source_stale")


def determine(
    workspace: Workspace, name: str, as_at: date, methodology_name: str | None = None, reason: str | None = None
) -> Snapshot:
    """Estimate afresh from the loaded inputs, and freeze the result. Nothing is downloaded or loaded."""
    with drafting(workspace):
        with writing(workspace.draft) as connection:
            _check_name(workspace, connection, name)
            methodology = _methodology(workspace, connection, as_at, methodology_name)
            inputs = read_inputs(connection)
            problems = _problems(workspace, connection, methodology, as_at)
            misdirected = misdirected_rows(inputs, methodology, in_use(workspace, connection), [as_at])
            results = with_problems(estimate(inputs, methodology, [as_at]), problems, [as_at], misdirected)
            errors = [finding.message for finding in records(results["findings"]) if finding.severity == "error"]
            if errors and not (reason and reason.strip()):
                lines = "".join(f"\n- {message}" for message in errors)
                raise RegwaccError(
                    f"Nothing was frozen, because of these errors:{lines}\nCure them, or give a --reason."
                )
            results |= sensitivities(inputs, methodology, as_at, results)
            store_run(connection, methodology, [as_at], results, stamp() | {"command": "determine"})
            tables = gather(connection, inputs, methodology, as_at, results)
            position = next_position(connection) - 1
            frozen = Snapshot(as_at, methodology, tables, now(), version("regwacc"), position, name, reason)
            write_determination(workspace.draft_determinations / name, frozen)
            index_determinations(connection, workspace.draft_determinations)
        publish(workspace)
    return frozen


def _check_name(workspace: Workspace, connection: Connection, name: str) -> None:
    # It is a folder's name on every system, and `diff` must be able to tell it from a date.
    is_reserved = re.fullmatch(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?|\d{4}-\d\d-\d\d", name)
    if is_reserved or not re.fullmatch(r"\w([\w .-]{0,78}\w)?", name):
        raise RegwaccError(f'"{name}" cannot name a determination. Use letters, digits and hyphens, such as edb-2026.')
    taken = [
        *column(connection, "SELECT name FROM store.determinations"),
        *(p.name for p in workspace.determinations.glob("*")),
    ]
    if name.casefold() in map(str.casefold, taken):
        raise RegwaccError(f'There is already a determination "{name}", and it never changes. Choose another name.')


def _methodology(workspace: Workspace, connection: Connection, as_at: date, name: str | None) -> Methodology:
    """The one that the date was last run with, as its file now stands if regwacc.toml or `name` gives that."""
    run = find_run(workspace, connection, as_at, name)
    if run is None or (name and name != run.methodology.name):
        return methodologies(workspace, [name] if name else [])[0]
    return next((m for m in methodologies(workspace) if m.name == run.methodology.name), run.methodology)


def _problems(workspace: Workspace, connection: Connection, methodology: Methodology, as_at: date) -> list[Problem]:
    """Simulated data, the last refresh's failed downloads, and any file still waiting in the inbox."""
    last = records(read_results(connection, methodology.name, [as_at], ["findings"])["findings"])
    problems = simulated_data(connection) + [Problem(*row[1:]) for row in last if row.check_name in DOWNLOAD_CHECKS]
    connection.begin()
    reports = Loader(workspace, connection).load(new_inbox_files(workspace, connection))
    connection.rollback()
    shutil.rmtree(workspace.draft_archive, ignore_errors=True)
    for report in (report for report in reports if report.refusal or (report.counts and not report.is_repeat)):
        message = f"inbox/{report.name} is not loaded. Run `regwacc refresh`, or take it out of the inbox."
        problems.append(Problem("error", "file_not_loaded", report.name, message))
    return problems


def verify(workspace: Workspace, name: str) -> list[str]:
    """Recompute a determination from the archive alone. Gives what was checked; raises on any difference."""
    folder = find_determination(workspace.require().determinations, name)
    frozen = read_determination(folder)
    methodology, as_at = frozen.methodology, frozen.as_at
    events = read_manifest(workspace)[: frozen.manifest_position]
    recorded = {(event["position"], event["sha256"]) for event in events if event["event"] == "load"}
    loads = records(frozen["loads"])
    with writing(None) as connection:
        replay(workspace, connection, events)
        if active_loads(connection) != [load.load_id for load in loads] or not recorded >= {
            (r.load_id, r.sha256) for r in loads
        }:
            raise RegwaccError(
                f"archive/manifest.jsonl does not list the loads that {name} used. Restore it from a backup."
            )
        inputs = read_inputs(connection)
    results, daily = estimate(inputs, methodology, [as_at]), workings(inputs, methodology, as_at)
    results |= sensitivities(inputs, methodology, as_at, results)
    faults = [
        f"{row.view}, {row.subject}: {row.figure} is frozen as {row.before}, and recomputes as {row.after}"
        for row in records(differences(frozen.tables, results, [as_at], SENSITIVITIES))
    ]
    faults += (
        working_differences(frozen.tables, daily) + _against_statsmodels(frozen) + _against_view(workspace, frozen)
    )
    if faults:
        more = f"\nThere are {len(faults) - 10} more." if len(faults) > 10 else ""
        lines = "".join(f"\n- {fault}" for fault in faults[:10])
        raise RegwaccError(f"{name}, frozen by regwacc {frozen.program_version}, does not verify:{lines}{more}")
    return [
        f"The frozen files match their checksums, which together are {checksum(folder)}.",
        f"The {len(loads)} archived files match theirs.",
        f"Every figure and working recomputes from those files to within {TOLERANCE:g}.",
        f"The {len(frozen['comparator_betas'])} frozen betas match statsmodels on the frozen returns.",
    ]


def _against_statsmodels(frozen: Snapshot) -> list[str]:
    series, wrong = dict(iter(frozen["returns"].groupby(["symbol", "frequency"]))), []
    for beta in records(frozen["comparator_betas"]):
        returns = series.get((beta.symbol, beta.frequency), pd.DataFrame())
        if len(returns) == beta.n_returns:
            whole = np.array([0]), np.array([len(returns)])
            fit = fit_statsmodels(floats(returns["index_return"]), floats(returns["share_return"]), *whole)
            stored = floats([beta.equity_beta, beta.standard_error, beta.r_squared])
            if np.allclose(np.ravel(fit), stored, rtol=0, atol=TOLERANCE, equal_nan=True):
                continue
        wrong.append(f"{beta.symbol} {beta.frequency}")
    return [f"statsmodels does not give the frozen betas of {listing(wrong)}"] if wrong else []


def _against_view(workspace: Workspace, frozen: Snapshot) -> list[str]:
    """The warehouse's copy, if there is a warehouse, must be of this folder."""
    if not workspace.warehouse.exists():
        return []
    with workspace.read() as connection:
        digests = column(connection, "SELECT checksum FROM store.determinations WHERE name = ?", frozen.name)
        rows = result("wacc", select(connection, "FROM determinations WHERE name = ?", frozen.name))
    if digests and digests != [checksum(workspace.determinations / str(frozen.name))]:
        return ["its files are not those that the warehouse recorded when it was frozen"]
    if digests and len(differences(frozen.tables, {"wacc": rows}, [frozen.as_at])):
        return ["the determinations view differs from its files; `regwacc rebuild` restores the view"]
    return []
