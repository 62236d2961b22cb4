"""Recording a person's approval of a determination. It is a record, and not authentication."""

import logging

from ...model.errors import OptionError, RegwaccError
from ...reports.snapshot import Snapshot
from ...reports.text.sign_off import is_own_approval
from ...reports.text.verification import Verification
from ...sql.approvals import store_approval
from ...sql.database import Connection, writing
from ...sql.frames import column
from ...sql.inputs import applied_events, next_position
from ..publishing import publish
from ..store.approvals import approvals_in, with_approvals
from ..store.archive import RUN_CHECK, new_event
from ..store.drafts import drafting
from ..store.folder import Workspace
from ..store.people import person_named, storable
from .verifying import examine

log = logging.getLogger("regwacc")
# An approval cannot be taken back, so it must always fit in a pack and in a spreadsheet's cell.
LONGEST_NAME, LONGEST_NOTE = 200, 10_000


def approve(workspace: Workspace, name: str, by: str, note: str | None = None) -> Verification:
    """Verify a determination, and record the approval with its checksum. The frozen files do not change."""
    person, note = _person_and_note(by, note)
    with drafting(workspace):
        found = examine(workspace, name)
        if not (found.is_passed and found.frozen):
            raise RegwaccError(f"{found.failure}\nNo approval was recorded.")
        with writing(workspace.draft) as connection:
            found.frozen = frozen = _record(connection, found.frozen, person, note)
        publish(workspace)
    if is_own_approval(person, frozen.frozen_by):
        log.warning(f"warning: {person} both froze and approved {frozen.name}. Have a second person approve it too.")
    if found.differences:
        log.warning(f"warning: {frozen.name} is approved as frozen. Later corrections change what its inputs give.")
    return found


def _person_and_note(by: str, note: str | None) -> tuple[str, str | None]:
    person, note = person_named(by), storable(note or "").strip()
    if person is None:
        raise OptionError("--by is blank. Give the name of the person who approves.")
    for option, text, longest in (("--by", person, LONGEST_NAME), ("--note", note, LONGEST_NOTE)):
        if len(text) > longest:
            raise OptionError(f"{option} has {len(text):,} characters. Shorten it to {longest:,}.")
    return person, note or None


def _record(connection: Connection, frozen: Snapshot, person: str, note: str | None) -> Snapshot:
    """Add the approval to the draft, and give the determination with all of its approvals."""
    if column(connection, "SELECT checksum FROM store.determinations WHERE name = ?", frozen.name) != [frozen.checksum]:
        raise RegwaccError(f"No approval was recorded, as {frozen.name} is not in the warehouse. {RUN_CHECK}")
    earlier = with_approvals(frozen, approvals_in(applied_events(connection), frozen.name))
    # So that a command that was killed can be run again.
    if any(one.approved_by.casefold() == person.casefold() and note in (None, one.note) for one in earlier.approvals):
        log.warning(f"{person} has already approved {frozen.name}, so nothing was added.")
        return earlier
    facts = {"name": frozen.name, "checksum": frozen.checksum, "approved_by": person, "note": note}
    store_approval(connection, new_event("approval", next_position(connection), **facts))
    return with_approvals(frozen, approvals_in(applied_events(connection), frozen.name))
