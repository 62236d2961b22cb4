"""Gathering everything about one date, for an explanation, a report or a determination."""

from datetime import date

import pandas as pd

from ..reports.snapshot import Snapshot
from ..sql.database import Connection
from ..sql.frames import select
from ..sql.inputs import next_position, read_inputs
from ..sql.lineage import source_files
from ..sql.results import read_history, read_results
from ..transforms.changes import differences
from ..transforms.errors import RegwaccError
from ..transforms.estimate import estimate, workings
from ..transforms.frames import RESULTS, Inputs, Results, listing
from ..transforms.judgements import Judgements
from ..transforms.methodology import Methodology
from ..transforms.regression import fit_running_sums
from ..transforms.sensitivities import sensitivities
from .choosing import stored_run
from .frozen import find_determination, read_determination
from .workspace import Workspace


def gather(connection: Connection, inputs: Inputs, methodology: Methodology, as_at: date, results: Results) -> Results:
    """The results with their workings, the registers and judgements behind them, their files and their history."""
    tables = results | workings(inputs, methodology, as_at)
    judgements = pd.DataFrame(
        Judgements(inputs.judgements, methodology.name).on(as_at), columns=list(inputs.judgements)
    )
    tables |= {
        "bonds": inputs.bonds.sort_values("bond_id", ignore_index=True),
        "comparators": inputs.comparators.sort_values("symbol", ignore_index=True),
        "judgements": judgements.astype(inputs.judgements.dtypes.to_dict()),
        "loads": select(
            connection,
            "SELECT load_id, file_name, origin, sha256, layout, loaded_at, is_simulated FROM store.loads"
            " WHERE withdrawn_at IS NULL ORDER BY load_id",
        ),
    }
    return tables | {"sources": source_files(connection, tables, as_at)} | read_history(connection, methodology, as_at)


def snapshot(
    workspace: Workspace,
    as_at: date | None = None,
    determination: str | None = None,
    methodology_name: str | None = None,
    with_sensitivities: bool = False,
) -> Snapshot:
    """A frozen determination; or a date's published results, which must still follow from the inputs."""
    if determination:
        return read_determination(find_determination(workspace.require().determinations, determination))
    with workspace.read() as connection:
        as_at, run = stored_run(workspace, connection, as_at, methodology_name)
        methodology, inputs = run.methodology, read_inputs(connection)
        published = read_results(connection, methodology.name, [as_at], RESULTS)
        check_current(inputs, methodology, as_at, published)
        tables = gather(connection, inputs, methodology, as_at, published)
        position = next_position(connection) - 1
    if with_sensitivities:
        tables |= sensitivities(inputs, methodology, as_at, published)
    return Snapshot(as_at, methodology, tables, run.run_at, run.program_version, position)


def check_current(inputs: Inputs, methodology: Methodology, as_at: date, published: Results) -> None:
    """A working shown beside a figure must be the working of that figure."""
    moved = differences(published, estimate(inputs, methodology, [as_at], fit_running_sums), [as_at])
    if len(moved):
        raise RegwaccError(
            f"The {methodology.name} results as at {as_at} are out of date: the inputs now give other"
            f" {listing(moved['view'].unique(), 3)}. Run `regwacc refresh --as-at {as_at}` first."
        )
