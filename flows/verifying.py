"""Checking that a frozen determination still follows from its files."""

import numpy as np
import pandas as pd

from ..reports.snapshot import Snapshot
from ..sql.database import writing
from ..sql.frames import column, select
from ..sql.inputs import active_loads, read_inputs
from ..transforms.changes import TOLERANCE, differences, working_differences
from ..transforms.errors import RegwaccError
from ..transforms.estimate import estimate, workings
from ..transforms.frames import SENSITIVITIES, floats, listing, records, result
from ..transforms.regression import fit_statsmodels
from ..transforms.sensitivities import sensitivities
from .archive import read_manifest, replay
from .frozen import checksum, find_determination, read_determination
from .workspace import Workspace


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
    # A later version may try more alternatives than were frozen.
    tried = frozen["beta_sensitivities"][["topic", "choice"]]
    results["beta_sensitivities"] = results["beta_sensitivities"].merge(tried)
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
