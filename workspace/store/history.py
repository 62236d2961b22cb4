"""The most complete history that the manifest and its copies can give, and what even that would leave out."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import pyarrow
import pyarrow.parquet

from ...model.errors import RegwaccError
from ...model.frames import listing, records
from ...sql.inputs import Event
from ..determinations.frozen import determination_folders, read_determination, stated_position
from ..folder import Workspace
from ..inputs.archive import SHA256, manifest_on_disk, new_event, parse_line, refuse_newer
from .copies import Record, ever_frozen, read_copies

MANIFEST = "archive/manifest.jsonl"
ACCEPT = "`regwacc rebuild --accept-loss`"


class Fault(NamedTuple):
    path: str
    problem: str
    cure: str
    is_loss: bool = False  # no copy in the workspace can mend it

    def __str__(self) -> str:
        return f"{self.path} {self.problem}."


def loss(path: str, problem: str) -> Fault:
    return Fault(path, problem, f"Restore it from a backup. If there is none, run {ACCEPT}.", True)


@dataclass
class History:
    events: list[Event]
    record: Record  # the register as it should now be
    copies: dict[Path, Record]
    losses: list[Fault]
    doubts: list[Fault]  # may be losses; not sure enough to stop a scheduled run
    manifest_problem: str | None  # which the copies can mend

    def is_given_up(self, fault: Fault) -> bool:
        return fault.path in self.record.given_up and ACCEPT in fault.cure


def described(events: Sequence[Event]) -> str:
    """Each event by name, however many there are."""
    words = {"load": "load {position} ({file_name})", "withdrawal": "the withdrawal of load {load_id}"}
    return listing((words.get(event["event"], "line {position}").format_map(event) for event in events), len(events))


def _is_rival(event: Event, history: Sequence[Event]) -> bool:
    """Whether the history has another event in its place. One field's difference is damage, not another event."""
    if event["position"] > len(history):
        return False
    ours = history[event["position"] - 1]
    return sum(event.get(key) != value for key, value in ours.items()) > 1


def agreed_history(workspace: Workspace) -> History:
    """It hashes no archived file, so that every writer can afford it."""
    copies, lines = read_copies(workspace), manifest_on_disk(workspace)
    kept = {path.name for path in workspace.archive.glob("*") if SHA256.fullmatch(path.name)}
    parsed = [parse_line(line) for line in lines]
    listed = [event for event in parsed if event]
    by_position = {event["position"]: event for event in listed}
    remembered = {path: [json.loads(line) for line in copy.lines] for path, copy in copies.items()}
    # The copies have checksums and the manifest has none, so a copy is believed unless it is of another history.
    allies = [past for past in remembered.values() if not any(_is_rival(event, past) for event in listed)]
    events = list(
        max(
            allies or [*remembered.values(), listed if parsed == listed and _is_numbered(listed) else []],
            key=lambda past: (sum(event.get("sha256") in kept for event in past), len(past)),
        )
    )
    refuse_newer(lines[len(events) :], len(events) + 1)
    last = max((n for n in by_position if n <= len(events) + len(lines)), default=0)
    has_register = any(path.suffix == ".json" for path in copies)
    if not has_register and len(lines) > len(events) and not parsed[-1] and (not copies or lines[-1][:1] == b"{"):
        last = max(last, len(lines))
    losses = []
    for position in range(len(events) + 1, last + 1):
        events.append(by_position.get(position) or new_event("lost", position))  # so later loads keep their numbers
        if position not in by_position:
            losses.append(loss(MANIFEST, f"is damaged in line {position}, of which there is no copy"))
    for path, past in {workspace.manifest: listed, **remembered}.items():
        rivals = [event for event in past if event["position"] > len(events) or _is_rival(event, events)]
        if rivals := [event for event in rivals if not _is_misnumbered(event, events)]:
            losses.append(loss(workspace.named(path), f"is of another history, and alone records {described(rivals)}"))
    record = Record(
        [json.dumps(event) for event in events],
        ever_frozen(copies),
        sorted({name for copy in copies.values() for name in copy.unlisted} | _interrupted(workspace)),
        sorted({path for copy in copies.values() for path in copy.given_up}),
    )
    strays = kept - named_files(events) - set(record.unlisted)
    record.unlisted = sorted(kept - named_files(events))
    # 0.1.0 archived no rows, so its lost load looks like a download that a failed refresh left behind.
    is_from_first_release = not has_register and any(event["format"] == 1 for event in events)
    lost = _lost_loads(workspace, sorted(strays), is_vouched_for=has_register or workspace.spare in copies)
    doubts = _lost_loads(workspace, sorted(strays), False) if is_from_first_release and not lost else []
    losses += lost
    losses += [fault for fault in unsupported_determinations(workspace, events) if fault.path not in record.given_up]
    return History(events, record, copies, losses, doubts, _manifest_problem(workspace, parsed, events))


def _is_numbered(events: Sequence[Event]) -> bool:
    return all(event["position"] == position for position, event in enumerate(events, start=1))


def _is_misnumbered(event: Event, history: Sequence[Event]) -> bool:
    return any(event | {"position": ours["position"]} == ours for ours in history)


def _manifest_problem(workspace: Workspace, parsed: Sequence[Event | None], events: list[Event]) -> str | None:
    if parsed == events:
        return None
    if not parsed:
        return f"is {'empty' if workspace.manifest.exists() else 'missing'}"
    if parsed == events[: len(parsed)]:
        return f"is an older copy, without {described(events[len(parsed) :])}"
    return f"is damaged in line {next(n for n, e in enumerate(parsed, start=1) if [e] != events[n - 1 : n])}"


def named_files(events: Sequence[Event]) -> set[str]:
    loads = [event for event in events if event["event"] == "load"]
    rows = [event.get("rows", {}) for event in loads]
    rows += [names for event in events if event["event"] == "rows" for names in event["loads"].values()]
    return {load["sha256"] for load in loads} | {name for names in rows for name in names.values()}


def _interrupted(workspace: Workspace) -> set[str]:
    """Files that a killed command moved to the archive before it could list them."""
    return set(workspace.arriving.read_text("utf-8", "replace").split()) if workspace.arriving.exists() else set()


def _lost_loads(workspace: Workspace, strays: Sequence[str], is_vouched_for: bool) -> list[Fault]:
    """Rows are archived only for a load. Another file may be a refused download, unless nothing can say so."""
    rows = {name: _rows_held(workspace.archive / name) for name in strays}
    if is_vouched_for and not any(rows.values()):
        return []
    cure = f"Restore the latest {MANIFEST} from a backup. If there is none, run {ACCEPT}, and load the files again."
    return [
        Fault(f"archive/{name}", f"is in no load that is on record; it {held or _opening(workspace, name)}", cure, True)
        for name, held in rows.items()
    ]


def _rows_held(path: Path) -> str | None:
    try:
        with pyarrow.parquet.ParquetFile(path) as file:
            names, n_rows = file.schema_arrow.names, file.metadata.num_rows
    except (pyarrow.ArrowException, OSError, ValueError):
        return None
    return f"holds {n_rows} rows as read, of {listing(names, 3)}" if "source_row" in names else None


def _opening(workspace: Workspace, name: str) -> str:
    with (workspace.archive / name).open("rb") as file:
        return f"begins {file.read(70).decode('utf-8', 'replace')!r}"


def unsupported_determinations(workspace: Workspace, events: Sequence[Event]) -> Iterator[Fault]:
    for folder in determination_folders(workspace.determinations):
        if stated_position(folder) > len(events):
            try:
                frozen = read_determination(folder)
            except RegwaccError:
                continue  # its damage is a fault of its own
            later = [f"load {n.load_id} ({n.file_name})" for n in records(frozen["loads"]) if n.load_id > len(events)]
            yield Fault(
                workspace.named(folder),
                f"rests on {listing(later, len(later)) or 'lines'}, which the manifest lacks",
                f"Restore the latest archive/ from a backup. If there is none, run {ACCEPT}.",
                True,
            )


def refusal(losses: Sequence[Fault], is_rebuilding: bool) -> RegwaccError:
    lines = "".join(f"\n- {fault}" for fault in losses)
    return RegwaccError(
        f"Nothing was {'rebuilt' if is_rebuilding else 'written'}, because this would be lost:{lines}\n"
        f"Restore archive/ and determinations/ from your latest backup. To go on without it, run {ACCEPT}."
    )
