"""Who froze a determination, and who has approved it, in words."""

from collections.abc import Sequence
from datetime import datetime

from ..snapshot import Approval
from .formatting import in_words


def is_own_approval(approved_by: str, frozen_by: str | None) -> bool:
    """Whether the approver has the name of the person who froze the determination."""
    return frozen_by is not None and approved_by.casefold() == frozen_by.casefold()


def when_and_by(at: datetime, person: str | None) -> str:
    """Words to follow a verb, such as "on 1 June 2026 at 09:30 UTC by Ana"."""
    when = f"on {in_words(at)} at {at:%H:%M} UTC"
    return f"{when} by {person}" if person else f"{when}; no person is recorded"


def approval_line(approval: Approval, frozen_by: str | None) -> str:
    line = f"Approved {when_and_by(approval.approved_at, approval.approved_by)}"
    if is_own_approval(approval.approved_by, frozen_by):
        line += ", who also froze it"
    return f'{line}, with the note "{approval.note}".' if approval.note else f"{line}."


def sign_off_lines(frozen_at: datetime, frozen_by: str | None, approvals: Sequence[Approval]) -> list[str]:
    """A sentence for the freeze, and one for each approval."""
    approved = [approval_line(approval, frozen_by) for approval in approvals]
    return [f"Frozen {when_and_by(frozen_at, frozen_by)}.", *(approved or ["No approval is recorded."])]
