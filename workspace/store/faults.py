"""A fault is something wrong with one of a workspace's files, with its cure. A loss is one that needs a backup."""

from collections.abc import Sequence
from typing import NamedTuple

from ...model.errors import RegwaccError

ACCEPT_LOSS = "`regwacc rebuild --accept-loss`"
RUN_PUBLISH = "Run `regwacc publish`."


class Fault(NamedTuple):
    """What is wrong with one file or folder, and what the user should do about it."""

    path: str  # relative to the workspace
    problem: str  # in words that follow the path
    cure: str
    is_loss: bool = False  # no copy in the workspace can mend it

    def __str__(self) -> str:
        return f"{self.path} {self.problem}."


def can_be_given_up(fault: Fault) -> bool:
    """Whether `rebuild --accept-loss` is a way to go on without the fault's file."""
    return ACCEPT_LOSS in fault.cure


def loss_fault(path: str, problem: str) -> Fault:
    """A fault that only a backup can mend."""
    return Fault(path, problem, f"Restore it from a backup. If there is none, run {ACCEPT_LOSS}.", is_loss=True)


def loss_refusal(losses: Sequence[Fault], is_rebuilding: bool) -> RegwaccError:
    """The error that stops a write which would make these losses permanent."""
    lines = "".join(f"\n- {fault}" for fault in losses)
    return RegwaccError(
        f"Nothing was {'rebuilt' if is_rebuilding else 'written'}, because this would be lost:{lines}\n"
        f"Restore archive/ and determinations/ from your latest backup. To go on without it, run {ACCEPT_LOSS}."
    )
