"""Taking a load out of force."""

from collections.abc import Sequence
from pathlib import Path

from ...model.errors import RegwaccError
from ...model.frames import listing
from ...sql.database import Connection, writing
from ...sql.inputs import next_position, store_withdrawal
from ..publishing import publish
from ..store.archive import new_event
from ..store.drafts import drafting
from ..store.folder import Workspace
from .loading import readable_name


def withdraw(workspace: Workspace, loads: Sequence[str], reason: str) -> list[tuple[int, str]]:
    """Take loads out of force, each named by its number or its file. The rows and the file stay on record."""
    with drafting(workspace):
        with writing(workspace.draft) as connection:
            named = find_loads(connection, loads)
            for load_id in named:
                store_withdrawal(
                    connection, new_event("withdrawal", next_position(connection), load_id=load_id, reason=reason)
                )
        publish(workspace)
    return list(named.items())


def find_loads(connection: Connection, names: Sequence[str]) -> dict[int, str]:
    """The number and file of each load in force that is named by either."""
    active = dict(
        connection.execute("SELECT load_id, file_name FROM store.loads WHERE withdrawn_at IS NULL").fetchall()
    )
    return {load_id: active[load_id] for load_id in (_load_id(readable_name(name), active) for name in names)}


def _load_id(name: str, active: dict[int, str]) -> int:
    matching = sorted(n for n, file_name in active.items() if name == str(n) or Path(name).name == file_name)
    if len(matching) > 1:
        raise RegwaccError(f"{name} is loads {listing(matching)}. Give the number of the one that you mean.")
    if not matching:
        raise RegwaccError(f'No load in force is "{name}". List them with: regwacc query "SELECT * FROM loads"')
    return matching[0]
