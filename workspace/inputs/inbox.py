"""The inbox, which goes by content: what has been loaded once is not loaded again, even if it was withdrawn."""

from pathlib import Path
from typing import NamedTuple

from ...model.errors import RegwaccError
from ...model.findings import worded
from ...model.frames import listing
from ...sources.guessing.question import typed
from ...sources.options import ReadOptions
from ...sql.database import Connection
from ..results.problems import Problem
from ..store.folder import Workspace
from ..store.line_ends import digests_with_any_line_ends
from .loading import Incoming, data_files, import_profiles, incoming_file, readable_name, unread_files
from .repeats import PastLoad, came_from, has_name_of, has_other_constants, means_the_same, past_loads, supersedes


class Inbox(NamedTuple):
    new: list[Incoming]
    problems: list[Problem]  # about files that are left out, though they may be meant to apply


def read_inbox(workspace: Workspace, connection: Connection) -> Inbox:
    """Sort the inbox's files into those with new content, and those that repeat a load."""
    loads, profiles = past_loads(connection), import_profiles(workspace)
    new, repeats, problems = [], [], []
    for path in data_files(workspace.inbox):
        file = incoming_file(path, ReadOptions(), profiles)
        same, renamed = _loads_of(file, loads)
        if same:
            repeats.append((path, file, same))
        elif renamed:
            why = f"it repeats {_named(renamed[-1])}, though its name makes it another bond or curve"
            problems.append(_left_out(workspace, path, why))
        else:
            new.append(file)
    # A load whose own file is still in its place is no later version of another file.
    in_place = {load["load_id"] for _, file, same in repeats for load in same if came_from(load, file.origin)}
    replaced = [load for load in loads if not load["is_withdrawn"] and load["load_id"] not in in_place]
    for path, file, same in repeats:
        if why := _gone_back(connection, file, same[-1], replaced) or _withdrawn_elsewhere(file, same):
            problems.append(_left_out(workspace, path, why))
    return Inbox(new, problems + passed_over(workspace))


def new_inbox_files(workspace: Workspace, connection: Connection) -> list[Incoming]:
    """The files that the next refresh will try to load."""
    return read_inbox(workspace, connection).new


def passed_over(workspace: Workspace) -> list[Problem]:
    """A finding, if the inbox has files that are passed over for their type."""
    files = listing(unread_files(workspace.inbox))
    return [Problem(*worded("file_passed_over", "inbox", folder="inbox", files=files))] if files else []


def _loads_of(file: Incoming, loads: list[PastLoad]) -> tuple[list[PastLoad], list[PastLoad]]:
    """The loads that this file repeats; and those that it would, but that its name gives it another bond or curve."""
    same, renamed = [], []
    try:
        data = file.data()
        digests = digests_with_any_line_ends(data)
        for load in (load for load in loads if load["sha256"] in digests):
            # A file that is still in its place is a repeat even if its profile has changed.
            if came_from(load, file.origin) or means_the_same(load, data, file.name, file.options):
                same.append(load)
            elif load["has_prices"] or has_other_constants(load, file.name, file.options):
                continue  # another symbol, or the next day's file when no quote has moved
            elif means_the_same(load, data, load["file_name"], file.options):
                renamed.append(load)
    except RegwaccError:
        return [], []  # loading it will say what is wrong
    return same, renamed


def _left_out(workspace: Workspace, path: Path, why: str) -> Problem:
    place = readable_name(path.relative_to(workspace.root).as_posix())
    caution = (
        f"{place} is not loaded, as {why}. To use it, run `regwacc load {typed([place])}` in the workspace;"
        " otherwise take it out of the inbox."
    )
    return Problem(*worded("file_caution", readable_name(path.name), caution=caution))


def _named(load: PastLoad) -> str:
    return f"{load['file_name']} (load {load['load_id']})"


def _gone_back(connection: Connection, file: Incoming, own: PastLoad, replaced: list[PastLoad]) -> str | None:
    """An analyst may have put an earlier version back, but so may a sync tool or a restored backup."""
    later = [load["load_id"] for load in replaced if load["load_id"] > own["load_id"] and came_from(load, file.origin)]
    if differing := [load_id for load_id in later if supersedes(connection, load_id, own["load_id"])]:
        return f"it repeats load {own['load_id']}, and its later version (load {listing(differing)}) still applies"
    return None


def _withdrawn_elsewhere(file: Incoming, same: list[PastLoad]) -> str | None:
    """Withdrawn content may be wanted after all, unless it was only left in the inbox, tidied away or copied."""
    for load in same:
        was_in_inbox = load["origin"].startswith("inbox/") or not file.origin.startswith("inbox/")
        if not load["is_withdrawn"] or (was_in_inbox and has_name_of(load, file.name)):
            return None
    return f"it repeats {_named(same[-1])}, which was withdrawn"
