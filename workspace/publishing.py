"""How every job ends its write: mark the stale results in the draft, have the store publish it, and rewrite
the published folder.
"""

from ..sql.database import writing
from .published.rewriting import rewrite_published_folder
from .results.staleness import mark_stale
from .store.drafts import complete_record, replace_warehouse
from .store.folder import Workspace


def publish(workspace: Workspace) -> bool:
    """Make the draft the warehouse. False if the system forbids that while the warehouse is open."""
    with writing(workspace.draft) as connection:
        mark_stale(workspace, connection)
        record = complete_record(workspace, connection)
    is_replaced = replace_warehouse(workspace, record)
    rewrite_published_folder(workspace)
    return is_replaced
