"""Working out which events a workspace has had, when its manifest and the copies of it may disagree.

A history is a list of events, such as loads and withdrawals, numbered from 1 by `position`. The manifest holds one,
and so does each register and database. Any of them can be damaged, older than the rest, or from another workspace.
"""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import pyarrow
import pyarrow.parquet

from ...model.errors import RegwaccError
from ...model.frames import listing, records
from ...sql.inputs import Event
from .archive import SHA256, manifest_on_disk, new_event, parse_manifest_line, refuse_newer_manifest
from .copies import WorkspaceRecord, determinations_ever_frozen, read_record_copies
from .faults import ACCEPT_LOSS, Fault, can_be_given_up, loss_fault
from .folder import Workspace
from .frozen import determinations_by_name, read_determination, stated_manifest_position

MANIFEST = "archive/manifest.jsonl"


@dataclass
class History:
    """The events that a workspace is taken to have had, and the signs that it had others."""

    events: list[Event]
    record: WorkspaceRecord  # the register as it should now be
    copies: dict[Path, WorkspaceRecord]  # what each readable register and database holds
    losses: list[Fault]  # what going on from `events` would lose for good
    doubts: list[Fault]  # may be losses; not sure enough to stop a scheduled run
    manifest_problem: str | None  # how the manifest differs from `events`, which publishing mends

    def is_given_up(self, fault: Fault) -> bool:
        """Whether the user has already accepted this loss."""
        return fault.path in self.record.given_up and can_be_given_up(fault)


def most_complete_history(workspace: Workspace, reads_databases: bool = True) -> History:
    """The most complete history that the manifest and its copies can give, and what even that would leave out.

    It hashes no archived file, so that every writer can afford it. A reader without the lock leaves the databases
    alone, since on Windows a writer cannot replace one that is open.
    """
    copies = read_record_copies(workspace, reads_databases)
    copied_histories = {path: [json.loads(line) for line in copy.lines] for path, copy in copies.items()}
    lines = manifest_on_disk(workspace)
    parsed_lines = [parse_manifest_line(line) for line in lines]  # None for a damaged line
    manifest_events = [event for event in parsed_lines if event]
    archived_files = {path.name for path in workspace.archive.glob("*") if SHA256.fullmatch(path.name)}

    events = _best_history(list(copied_histories.values()), parsed_lines, archived_files)
    refuse_newer_manifest(lines[len(events) :], len(events) + 1)
    last_position = _last_position(lines, manifest_events, len(events), copies)
    losses = _extend_from_manifest(events, manifest_events, last_position)
    losses += _other_history_losses(workspace, {workspace.manifest: manifest_events, **copied_histories}, events)

    unlisted_files = archived_files - files_named_in(events)
    approved = {event["name"]: event["checksum"] for event in events if event["event"] == "approval"}
    record = WorkspaceRecord(
        lines=[json.dumps(event) for event in events],
        determinations=approved | determinations_ever_frozen(copies),
        unlisted=sorted(unlisted_files),
        given_up=sorted({path for copy in copies.values() for path in copy.given_up}),
    )
    lost_loads, doubts = _signs_of_lost_loads(workspace, unlisted_files, copies, events)
    losses += lost_loads
    for fault in determinations_ahead_of_manifest(workspace, events):
        if fault.path not in record.given_up:
            losses.append(fault)
    return History(events, record, copies, losses, doubts, _manifest_problem(workspace, parsed_lines, events))


def _best_history(
    copied_histories: Sequence[list[Event]], parsed_lines: Sequence[Event | None], archived_files: set[str]
) -> list[Event]:
    """The history that accounts for the most archived files, and of those the longest.

    The copies have checksums and the manifest has none, so a copy is believed unless the manifest contradicts it.
    If it contradicts them all, they compete with it, provided that it is whole.
    """
    manifest_events = [event for event in parsed_lines if event]
    candidates = [
        history for history in copied_histories if not any(_contradicts(event, history) for event in manifest_events)
    ]
    if not candidates:
        is_manifest_whole = None not in parsed_lines and _is_numbered_in_order(manifest_events)
        candidates = [*copied_histories, manifest_events if is_manifest_whole else []]

    def completeness(history: list[Event]) -> tuple[int, int]:
        return sum(event.get("sha256") in archived_files for event in history), len(history)

    return list(max(candidates, key=completeness))


def _contradicts(event: Event, history: Sequence[Event]) -> bool:
    """Whether the history has another event at this one's position. One field's difference is only damage."""
    if event["position"] > len(history):
        return False
    counterpart = history[event["position"] - 1]
    return sum(event.get(key) != value for key, value in counterpart.items()) > 1


def _is_numbered_in_order(events: Sequence[Event]) -> bool:
    return all(event["position"] == position for position, event in enumerate(events, start=1))


def _has_register(copies: dict[Path, WorkspaceRecord]) -> bool:
    return any(path.suffix == ".json" for path in copies)


def _last_position(
    lines: Sequence[bytes], manifest_events: Sequence[Event], n_known: int, copies: dict[Path, WorkspaceRecord]
) -> int:
    """The position of the last event that the manifest shows to have happened, given `n_known` from the copies."""
    highest_possible = n_known + len(lines)  # a position beyond this is a damaged number
    last = max((event["position"] for event in manifest_events if event["position"] <= highest_possible), default=0)
    if _has_register(copies) or len(lines) <= n_known or parse_manifest_line(lines[-1]):
        return last
    # The last line is damaged, and no register says how many there should be. It may be an event, or stray text.
    if not copies or lines[-1].startswith(b"{"):
        return max(last, len(lines))
    return last


def _extend_from_manifest(events: list[Event], manifest_events: Sequence[Event], last_position: int) -> list[Fault]:
    """Append the later events that only the manifest has. Gives a loss for each that cannot be read."""
    by_position = {event["position"]: event for event in manifest_events}
    losses = []
    for position in range(len(events) + 1, last_position + 1):
        if position in by_position:
            events.append(by_position[position])
        else:
            events.append(new_event("lost", position))  # so later loads keep their numbers
            losses.append(loss_fault(MANIFEST, f"is damaged in line {position}, of which there is no copy"))
    return losses


def _other_history_losses(
    workspace: Workspace, histories: dict[Path, list[Event]], events: Sequence[Event]
) -> Iterator[Fault]:
    """A loss for each file whose history has events that are not among `events`."""
    for path, history in histories.items():
        differing = [event for event in history if event["position"] > len(events) or _contradicts(event, events)]
        left_out = [event for event in differing if not _is_at_any_position(event, events)]
        if left_out:
            problem = f"is of another history, and alone records {describe_events(left_out)}"
            yield loss_fault(workspace.named(path), problem)


def _is_at_any_position(event: Event, history: Sequence[Event]) -> bool:
    """Whether the history has this event, perhaps under another number."""
    return any(event | {"position": other["position"]} == other for other in history)


def _manifest_problem(workspace: Workspace, parsed_lines: Sequence[Event | None], events: list[Event]) -> str | None:
    """How the manifest differs from `events`, in words that follow its name. None if it does not."""
    if parsed_lines == events:
        return None
    if not parsed_lines:
        return "is empty" if workspace.manifest.exists() else "is missing"
    for position, event in enumerate(parsed_lines, start=1):
        if position > len(events) or event != events[position - 1]:
            return f"is damaged in line {position}"
    return f"is an older copy, without {describe_events(events[len(parsed_lines) :])}"


def describe_events(events: Sequence[Event]) -> str:
    """A list of the events for a message, such as "load 3 (rates.csv)". None is left out, however many there are."""
    words = {
        "load": "load {position} ({file_name})",
        "withdrawal": "the withdrawal of load {load_id}",
        "approval": "the approval of {name} by {approved_by}",
    }
    names = [words.get(event["event"], "line {position}").format_map(event) for event in events]
    return listing(names, len(names))


def files_named_in(events: Sequence[Event]) -> set[str]:
    """The archive's name for every file that the events refer to: each load's original, and its files of rows."""
    names = set()
    for event in events:
        if event["event"] == "load":
            names.add(event["sha256"])
            names.update(event.get("rows", {}).values())
        elif event["event"] == "rows":
            for files_by_kind in event["loads"].values():
                names.update(files_by_kind.values())
    return names


def _signs_of_lost_loads(
    workspace: Workspace, unlisted_files: set[str], copies: dict[Path, WorkspaceRecord], events: Sequence[Event]
) -> tuple[list[Fault], list[Fault]]:
    """Losses, and then doubts, for the archived files that no event names and nothing else explains.

    Rows are archived only for a load, so a stray file of rows proves that a load was lost. Any other may be a download
    that was refused, and is taken for one if a register or the spare database vouches for the history.
    """
    explained = {name for copy in copies.values() for name in copy.unlisted} | _files_of_interrupted_write(workspace)
    strays = [workspace.archive / name for name in sorted(unlisted_files - explained)]
    is_vouched_for = _has_register(copies) or workspace.spare in copies
    if not is_vouched_for or any(_describe_rows(path) for path in strays):
        return [_stray_file_fault(path) for path in strays], []
    # 0.1.0 archived no rows, so its lost load looks like a download that a failed refresh left behind.
    if not _has_register(copies) and any(event["format"] == 1 for event in events):
        return [], [_stray_file_fault(path) for path in strays]
    return [], []


def _files_of_interrupted_write(workspace: Workspace) -> set[str]:
    """Files that a killed command moved to the archive before it could list them."""
    if not workspace.arriving.exists():
        return set()
    return set(workspace.arriving.read_text("utf-8", "replace").split())


def _stray_file_fault(path: Path) -> Fault:
    contents = _describe_rows(path) or _describe_first_bytes(path)
    return Fault(
        f"archive/{path.name}",
        f"is in no load that is on record; it {contents}",
        f"Restore the latest {MANIFEST} from a backup. If there is none, run {ACCEPT_LOSS}, and load the files again.",
        is_loss=True,
    )


def _describe_rows(path: Path) -> str | None:
    """What a file of a load's rows holds, in words that follow "it". None for any other file."""
    try:
        with pyarrow.parquet.ParquetFile(path) as file:
            columns, n_rows = file.schema_arrow.names, file.metadata.num_rows
    except (pyarrow.ArrowException, OSError, ValueError):
        return None
    return f"holds {n_rows} rows as read, of {listing(columns, 3)}" if "source_row" in columns else None


def _describe_first_bytes(path: Path) -> str:
    with path.open("rb") as file:
        return f"begins {file.read(70).decode('utf-8', 'replace')!r}"


def determinations_ahead_of_manifest(workspace: Workspace, events: Sequence[Event]) -> Iterator[Fault]:
    """A loss for each determination that was frozen when the manifest had more events than these."""
    for name, folder in determinations_by_name(workspace.determinations).items():
        if stated_manifest_position(folder) <= len(events):
            continue
        try:
            frozen = read_determination(folder)
        except RegwaccError:
            continue  # its damage is a fault of its own
        later_loads = [load for load in records(frozen["loads"]) if load.load_id > len(events)]
        names = [f"load {load.load_id} ({load.file_name})" for load in later_loads]
        yield Fault(
            f"determinations/{name}",
            f"rests on {listing(names, len(names)) or 'lines'}, which the manifest lacks",
            f"Restore the latest archive/ from a backup. If there is none, run {ACCEPT_LOSS}.",
            is_loss=True,
        )
