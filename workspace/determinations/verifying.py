"""Checking a frozen determination: its files, its arithmetic, and what today's program makes of its inputs."""

import io
from collections.abc import Iterator
from contextlib import contextmanager

import pandas as pd

from ...model.errors import RegwaccError
from ...model.frames import Inputs, records, result
from ...model.machine import MachineFault
from ...model.periods import price_span
from ...model.results import TABLES
from ...reports.snapshot import Snapshot
from ...reports.text.verification import Verification
from ...sources.settings.corrections import corrections
from ...sql.database import Connection, writing
from ...sql.frames import column, select
from ...sql.inputs import active_loads, applied_events, read_inputs
from ...transforms.verification.arithmetic import arithmetic_mismatches
from ...transforms.verification.differences import Difference, differences, table_differences
from ...transforms.verification.recomputing import rerun
from ..store.approvals import recorded_approvals, with_approvals
from ..store.archive import RUN_CHECK, read_manifest
from ..store.folder import Workspace
from ..store.frozen import find_determination, name_of, read_determination
from ..store.loaded_rows import LoadedRows, reread_note
from ..store.registered import register_problem


def examine(workspace: Workspace, name: str, is_strict: bool = False) -> Verification:
    """Answer the three questions. It changes nothing, and raises only for a wrong name or a machine's fault."""
    return examine_with_inputs(workspace, name, is_strict)[0]


def examine_with_inputs(
    workspace: Workspace, name: str, is_strict: bool = False
) -> tuple[Verification, Inputs, list[int]]:
    """The same, with the inputs at the freeze and the loads whose files were read again."""
    folder = find_determination(workspace.require().determinations, name)
    found = Verification(name_of(folder), is_strict=is_strict)
    try:
        found.frozen = frozen = read_determination(folder)
        inputs, reread = _inputs_then(workspace, frozen)
        _check_warehouse(workspace, frozen)
    except MachineFault:
        raise
    except RegwaccError as error:
        found.damage.append(str(error))
        return found, Inputs(), []
    found.checksum = frozen.checksum
    try:
        run_checks(found, frozen, (folder / "wacc.csv").read_bytes(), inputs, reread)
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        found.damage.append(f"determinations/{folder.name} has tables that regwacc cannot have written ({error!r}).")
    if problem := register_problem(workspace, found.name, frozen):
        found.is_replaced = not found.damage
        found.damage.append(problem)
    approvals = recorded_approvals(workspace, frozen.name)
    found.frozen = with_approvals(frozen, approvals)
    for other in sorted({one.checksum for one in approvals} - {frozen.checksum}):
        found.notes.append(
            f"Other files, with the checksum {other}, were approved under this name. That approval is not of these."
            f" {RUN_CHECK}"
        )
    return found, inputs, reread


def run_checks(
    found: Verification, frozen: Snapshot, wacc_csv: bytes, inputs: Inputs | None, reread: list[int]
) -> None:
    """Check the frozen arithmetic; then, if there are inputs, calculate again from those. Both go into `found`."""
    found.notes, found.has_inputs = [reread_note(reread)] if reread else [], inputs is not None
    tables, methodology, as_at = frozen.tables, frozen.methodology, frozen.as_at
    found.unsupported = arithmetic_mismatches(tables, methodology, as_at, frozen.corrections, found.has_inputs)
    found.unsupported += _against_csv(wacc_csv, frozen)
    if inputs is not None:
        later = [c for c in corrections() if c.id not in frozen.corrections and (reread or not c.is_of_reader)]
        found.calculation, found.today, found.differences = rerun(tables, methodology, as_at, inputs, later)


def verify(workspace: Workspace, name: str, is_strict: bool = False) -> list[str]:
    """The three answers. Raises if the determination does not verify."""
    return examine(workspace, name, is_strict).require_pass().answers


def _inputs_then(workspace: Workspace, frozen: Snapshot) -> tuple[Inputs, list[int]]:
    with as_it_was(workspace, frozen) as (connection, reread):
        return read_inputs(connection, price_span(frozen.methodology, [frozen.as_at], is_in_depth=True)), reread


@contextmanager
def as_it_was(workspace: Workspace, frozen: Snapshot) -> Iterator[tuple[Connection, list[int]]]:
    """The inputs at the freeze, in memory, from each load's rows as read; and the loads whose files were read again."""
    manifest = read_manifest(workspace)
    events, loads = manifest[: frozen.manifest_position], records(frozen["loads"])
    recorded = {(event["position"], event["sha256"]) for event in events if event["event"] == "load"}
    if not frozen.corrections and any(event["format"] > 1 for event in events):
        raise RegwaccError("It claims to be older than the loads that it used. Restore it from a backup.")
    with writing(None) as connection, LoadedRows(workspace, manifest, is_exacting=True) as rows:
        rows.replay(connection, events)
        if active_loads(connection) != [load.load_id for load in loads] or not recorded >= {
            (load.load_id, load.sha256) for load in loads
        }:
            raise RegwaccError(f"archive/manifest.jsonl does not list the loads that {frozen.name} used. {RUN_CHECK}")
        yield connection, [load.load_id for load in loads if load.load_id in rows.reread]


def _against_csv(wacc_csv: bytes, frozen: Snapshot) -> list[Difference]:
    """wacc.csv is the copy that people read."""
    printed = pd.read_csv(io.BytesIO(wacc_csv), dtype={"service": str})
    return list(table_differences("wacc.csv", TABLES["wacc"].key_columns, printed, frozen["wacc"]))


def _check_warehouse(workspace: Workspace, frozen: Snapshot) -> None:
    """If there is a warehouse, its copies must be of this determination and this manifest."""
    if not workspace.warehouse.exists():
        return
    with workspace.read() as connection:
        digests = column(connection, "SELECT checksum FROM store.determinations WHERE name = ?", frozen.name)
        rows = result("wacc", select(connection, "FROM determinations WHERE name = ?", frozen.name))
        applied = applied_events(connection)
    if digests and digests != [frozen.checksum]:
        raise RegwaccError("Its files are not those that the warehouse recorded when it was frozen. Restore it.")
    if digests and len(differences(frozen.tables, {"wacc": rows}, [frozen.as_at])):
        raise RegwaccError("The determinations view differs from its files; `regwacc rebuild` restores the view.")
    if any(ours != theirs for ours, theirs in zip(applied, read_manifest(workspace), strict=False)):
        raise RegwaccError(f"archive/manifest.jsonl is not the one that the warehouse recorded. {RUN_CHECK}")
