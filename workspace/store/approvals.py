"""Reading approvals. Each is a line of the manifest, so the frozen files never change and no database is needed."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

from ...reports.snapshot import Approval, Snapshot
from ...sql.inputs import Event
from .folder import Workspace
from .history import most_complete_history


def approvals_in(events: Sequence[Event], name: str | None) -> list[Approval]:
    """Every approval under a determination's name, whatever its checksum, oldest first."""
    return [
        Approval(event["approved_by"], datetime.fromisoformat(event["at"]), event["note"], event["checksum"])
        for event in events
        if event["event"] == "approval" and event["name"] == name
    ]


def recorded_approvals(workspace: Workspace, name: str | None) -> list[Approval]:
    """The approvals under a determination's name. The registers stand in for a lost, old or edited manifest."""
    return approvals_in(most_complete_history(workspace, reads_databases=False).events, name)


def with_approvals(frozen: Snapshot, approvals: Sequence[Approval]) -> Snapshot:
    """A determination with those of the approvals that are of its own checksum."""
    return replace(frozen, approvals=tuple(one for one in approvals if one.checksum == frozen.checksum))
