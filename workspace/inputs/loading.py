"""Loading files, whole or not at all."""

import os
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from ...model.errors import RegwaccError
from ...model.findings import worded
from ...model.frames import listing, records
from ...model.kinds import KINDS
from ...sources.cells.headers import is_named
from ...sources.cleaning import SUFFIXES
from ...sources.formats.half_copied import check_fully_copied
from ...sources.formats.pages import check_whole
from ...sources.guessing.question import Question
from ...sources.layouts.shape import Known, Unclear
from ...sources.layouts.taught import find_columns
from ...sources.limits import check_size
from ...sources.options import FROM_FILE_NAME, ReadOptions
from ...sources.read import Reading, read
from ...sources.settings.config import Import, read_config
from ...sources.settings.profiles import profile_for, profile_text, with_profile
from ...sql.database import Connection, writing
from ...sql.frames import column, select
from ...sql.inputs import (
    applied_events,
    contradicted_loads,
    next_position,
    rows_left_behind,
    store_loads,
)
from ..publishing import publish
from ..store.archive import Load, keep_file, keep_load, loads_in_batches, new_event
from ..store.damage import discard_damaged_rows
from ..store.drafts import drafting
from ..store.folder import Workspace
from ..store.line_ends import digests_with_any_line_ends, file_problem
from ..store.safe_writes import sha256
from .repeats import EDITED_KINDS, came_from, has_other_constants, means_the_same, past_loads, supersedes
from .wildcards import HIDDEN, expanded

MAX_PROFILES_SHOWN = 5
LOAD_COLUMNS = "load_id file_name layout kind n_new n_revised n_unchanged first_date last_date".split()


class Incoming(NamedTuple):
    name: str
    origin: str
    content: Path | bytes
    options: ReadOptions

    def data(self) -> bytes:
        if isinstance(self.content, bytes):
            return self.content
        try:
            check_size(self.name, self.content.stat().st_size)
            return self.content.read_bytes()
        except OSError as error:
            raise RegwaccError(f"{self.name} cannot be read ({error.strerror}). Close it, and try again.") from None


@dataclass
class Loaded:
    """What became of one file."""

    name: str
    layout: str = ""
    load_id: int | None = None
    is_repeat: bool = False
    counts: list[dict[str, Any]] = field(default_factory=list)  # for each kind: rows new, revised and unchanged
    notes: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    refusal: str | None = None
    is_mend: bool = False  # a repeat that restored the archive's copy
    question: Question | None = None  # if it was refused because it could be read in several ways

    @property
    def is_new(self) -> bool:
        """Whether it made a load, unlike a file that was refused, blank or loaded before."""
        return bool(self.counts) and not self.is_repeat


Pending = list[tuple[Incoming, Loaded]]  # files to read, each with its report


class Refused(RegwaccError):
    """Files that came together, of which some were refused, so that none was loaded."""

    def __init__(self, reports: Sequence[Loaded]) -> None:
        self.reports = reports
        refusals = [report.refusal for report in reports if report.refusal]
        more = [f"{len(refusals) - 10} more files were refused."] if len(refusals) > 10 else []
        last = "Nothing was loaded."
        if len(reports) > 1 and any(report.question and report.question.proposals for report in reports):
            last += " Load each such file by its own command, and then repeat this one."
        super().__init__("\n".join([*refusals[:10], *more, last]))


def load_rows(reports: Sequence[Loaded]) -> list[list[Any]]:
    return [
        [report.load_id, report.name, report.layout, *(count[column] for column in LOAD_COLUMNS[3:])]
        for report in reports
        for count in report.counts
    ]


def import_profiles(workspace: Workspace) -> list[Import]:
    return read_config(workspace.require().config).imports


def incoming_files(paths: Sequence[Path], options: ReadOptions, profiles: Sequence[Import] = ()) -> list[Incoming]:
    """Each file named or matched, and each data file in or below such a folder."""
    files = []
    for path in expanded(paths):
        if not path.exists():
            raise RegwaccError(f"{path} does not exist. Check the path.")
        found = data_files(path) if path.is_dir() else [path]
        if not found:
            raise RegwaccError(f"{path} holds no data file ({', '.join(SUFFIXES)}). Check the path.")
        files += found
    return [incoming_file(file, options, profiles) for file in dict.fromkeys(file.absolute() for file in files)]


def readable_name(name: str) -> str:
    """A name from the file system as text. One that is not UTF-8, as from an old zip, is taken for Windows-1252."""
    return re.sub("[\ud800-\udfff]+", lambda found: os.fsencode(found[0]).decode("cp1252", "replace"), name)


def incoming_file(path: Path, options: ReadOptions, profiles: Sequence[Import] = ()) -> Incoming:
    whole = readable_name(path.absolute().as_posix())
    origin = readable_name(f"{path.resolve().parent.name}/{path.name}")
    options = with_profile(options, profiles, whole, origin)
    if re.search(r"(?i)(?<![a-z])simulated", origin):
        options = replace(options, is_simulated=True)
    return Incoming(readable_name(path.name), _deep_in_inbox(path.absolute()) or origin, path, options)


def _deep_in_inbox(path: Path) -> str | None:
    """The path within an inbox, where the nearest folder would not tell 2015/08/yields.csv from 2016/08/yields.csv."""
    for folder in path.parents[2:]:
        if folder.name == "inbox" and Workspace(folder.parent).config.exists():
            return readable_name(path.relative_to(folder).as_posix())
    return None


def incoming_frame(frame: pd.DataFrame, options: ReadOptions, name: str | None = None) -> Incoming:
    """A DataFrame as the CSV file that it would be saved as, so that it meets the same checks and is archived."""
    name = name or f"{options.symbol or options.kind or 'data'} DataFrame"
    if not isinstance(frame, pd.DataFrame):
        raise RegwaccError(f"{name} is a {type(frame).__name__}. Give a pandas DataFrame.")
    if isinstance(frame.index, pd.DatetimeIndex) and frame.index.name is None and "date" not in frame:
        frame = frame.rename_axis("date")
    has_index = any(level and level not in frame for level in frame.index.names)
    if FROM_FILE_NAME in (options.constants or {}).values():
        raise RegwaccError(f"{name} has no file name for {FROM_FILE_NAME} to read. Give the value itself.")
    headers = [str(header) for header in (*frame.index.names, *frame.columns)]
    found = find_columns(headers, KINDS["prices"], options)
    is_nameless = found.keys() & KINDS["prices"].measures and not {"symbol", "bond_id"} & {*options.taught}
    is_nameless = is_nameless and "symbol" not in found and not any(is_named(text, "bond_id") for text in headers)
    if is_nameless and options.kind in (None, "prices") and not options.symbol:
        raise RegwaccError(f"{name} does not say whose prices it holds. Give it a symbol column.")
    data = frame.to_csv(index=has_index, lineterminator="\n").encode()
    return Incoming(f"{name}.csv", f"python/{name}.csv", data, options)


def _visible_files(folder: Path) -> list[Path]:
    """Not hidden files, nor those that Excel and the system leave beside the user's."""
    files = (path for path in sorted(folder.rglob("*")) if path.is_file())
    return [path for path in files if not any(part.startswith(HIDDEN) for part in path.relative_to(folder).parts)]


def data_files(folder: Path) -> list[Path]:
    return [path for path in _visible_files(folder) if path.suffix.lower() in SUFFIXES]


def unread_files(folder: Path) -> list[str]:
    return [readable_name(path.name) for path in _visible_files(folder) if path.suffix.lower() not in SUFFIXES]


def other_files(folder: Path) -> str | None:
    """A caution, if the folder has files that are passed over for their type."""
    name, files = readable_name(folder.name), listing(unread_files(folder))
    return worded("file_passed_over", name, folder=name, files=files)[-1] if files else None


def profiles_to_paste(workspace: Workspace, paths: Sequence[Path], options: ReadOptions) -> list[str]:
    """Lines that say how to spare these options next time. None, if regwacc.toml already does."""
    if not replace(options, is_simulated=None).given():
        return []
    profiles, texts, replaced = import_profiles(workspace), {}, {}
    for file in incoming_files(paths, options, profiles):
        if (
            isinstance(file.content, Path)
            and file.options != incoming_file(file.content, ReadOptions(), profiles).options
        ):
            texts[profile_text(file.name, replace(file.options, is_simulated=options.is_simulated))] = None
            if profile := profile_for(profiles, file.content.absolute().as_posix(), file.origin):
                replaced[f'"{profile.match}"'] = None
    place = f"above the profile for {listing(replaced)} in" if replaced else "at the end of"
    intro = f"To read such files without options, and from the inbox, paste this {place} regwacc.toml:"
    return [intro, *(line for text in list(texts)[:MAX_PROFILES_SHOWN] for line in ("", *text.split("\n"))), ""] * bool(
        texts
    )


def _as_typed(path: Path, workspace: Workspace) -> list[str]:
    """The arguments that name this file and workspace, from the current folder."""
    here, root = Path.cwd(), workspace.root.absolute()
    file, folder = ((one.relative_to(here) if one.is_relative_to(here) else one).as_posix() for one in (path, root))
    return [f"./{file}" if file.startswith("-") else file, *([] if root == here else ["-w", folder])]


class Loader:
    """Reads files into a database. A refused file is reported, and leaves nothing behind.

    With no workspace, nothing is archived.
    """

    def __init__(self, workspace: Workspace | None, connection: Connection) -> None:
        self.workspace, self.connection = workspace, connection
        self.position = next_position(connection)
        self.earlier = [load for load in past_loads(connection) if not load["is_withdrawn"]]
        self.archiving: dict[int, Future[dict[str, str]]] = {}  # by load id: the names of its files of rows
        self.storing: Future[None] | None = None

    def load(self, files: Sequence[Incoming]) -> list[Loaded]:
        reports = [Loaded(file.name) for file in files]
        waiting: Pending = []
        names_before = self._names()
        # An unclear table waits for the other files, whose bonds and symbols may say what it holds.
        self._store(list(zip(files, reports, strict=True)), self._known(False), waiting)
        if waiting:
            self._store(waiting, self._known(True), [])
        counts = defaultdict(list)
        for row in records(select(self.connection, "FROM store.load_counts ORDER BY load_id, kind")):
            counts[row.load_id].append(row)
        for report in reports:
            for row in counts[report.load_id]:
                repeat = {"n_new": 0, "n_revised": 0, "n_unchanged": row.n_rows} if report.is_repeat else {}
                report.counts.append(row._asdict() | repeat)
            self._caution_dropped_rows(report)
        self._note_names([report for report in reports if report.is_new], names_before)
        self._caution_rivals([report for report in reports if report.is_new])
        return reports

    def _known(self, is_complete: bool) -> Known:
        currencies = dict(self.connection.execute("SELECT bond_id, currency FROM bonds").fetchall())
        symbols = column(self.connection, "SELECT unnest([symbol, index_symbol]) FROM comparators")
        return Known(list(currencies), [symbol for symbol in symbols if symbol], is_complete, currencies)

    def _store(self, files: Pending, known: Known, waiting: Pending) -> None:
        """Another thread archives each file and stores each batch, in order, while the next files are read."""
        with ThreadPoolExecutor(1) as writer:
            for batch in loads_in_batches(self._read(files, known, waiting, writer)):
                self._wait_until_stored()
                self.storing = writer.submit(self._store_batch, batch)
            self._wait_until_stored()

    def _store_batch(self, batch: list[Load]) -> None:
        for event, _ in batch if self.workspace else ():
            event["rows"] = self.archiving[event["position"]].result()
        store_loads(self.connection, batch)

    def _wait_until_stored(self) -> None:
        """The connection is free once this returns. It raises whatever went wrong in archiving or storing."""
        if self.storing:
            self.storing.result()

    def _read(self, files: Pending, known: Known, waiting: Pending, writer: ThreadPoolExecutor) -> Iterator[Load]:
        for file, report in files:
            try:
                data = file.data()
                digest = sha256(data)
                # Even if a later version has been loaded since: to restore a file is not to go back to it.
                lost = self._without_file(digest)
                same = next((load for load in lost if load["file_name"] == file.name), None)
                if same := same or self._already_loaded(file, data):
                    report.layout, report.load_id, report.is_repeat = same["layout"], same["load_id"], True
                    if lost and self.workspace:
                        keep_file(self.workspace.draft_archive, data)
                        report.is_mend = True
                        report.notes = ["Already loaded. It takes the place of the archive's lost or damaged copy."]
                    continue
                check_fully_copied(data, file.name)
                check_whole(data, file.name)
                reading = read(data, file.name, file.options, known)
            except RegwaccError as error:
                if isinstance(error, Unclear) and not known.is_complete:
                    waiting.append((file, report))
                elif isinstance(error, Question) and isinstance(file.content, Path) and self.workspace:
                    report.question = error
                    report.refusal = error.in_words(_as_typed(file.content, self.workspace))
                else:
                    report.refusal = str(error)
                continue
            report.layout, report.notes = reading.layout, reading.notes
            if "bonds" in reading.tables:
                known = known._replace(bond_ids=[*known.bond_ids, *reading.tables["bonds"]["bond_id"]])
            if reading.tables:
                if self.workspace:
                    folder = self.workspace.draft_archive
                    self.archiving[self.position] = writer.submit(keep_load, folder, data, reading.tables)
                yield self._accept(file, digest, reading, report), reading.tables
            else:
                report.notes.append("It has headers but no values, so there is nothing to load.")

    def _accept(self, file: Incoming, digest: str, reading: Reading, report: Loaded) -> dict[str, Any]:
        facts = {"file_name": file.name, "origin": file.origin, "sha256": digest, "layout": reading.layout}
        facts |= {"options": reading.options.given(), "rows": {}}
        report.load_id = self.position
        self.earlier.append(facts | {"load_id": self.position})
        self.position += 1
        return new_event("load", report.load_id, **facts, notes=reading.notes)

    def _without_file(self, digest: str) -> list[dict[str, Any]]:
        """The loads in force of this file, if the archive has lost it."""
        loads = [load for load in self.earlier if load["sha256"] == digest]
        if not (loads and self.workspace) or any(load["load_id"] in self.archiving for load in loads):
            return []
        if (self.workspace.draft_archive / digest).exists():
            return []
        return loads if file_problem(self.workspace.archive / digest, digest) else []

    def _already_loaded(self, file: Incoming, data: bytes) -> dict[str, Any] | None:
        """The load in force that this would repeat. Going back to an earlier version of a file is no repeat."""
        given, digests = replace(file.options, is_simulated=None).given(), digests_with_any_line_ends(data)
        versions = []
        for load in reversed(self.earlier):
            if load["sha256"] not in digests:
                if came_from(load, file.origin):
                    versions.append(load["load_id"])
                continue
            self._wait_until_stored()
            if any(supersedes(self.connection, later, load["load_id"]) for later in versions):
                return None
            differing = {name for name, value in given.items() if load["options"].get(name) != value}
            if differing & {"sheet", "symbol"}:
                continue
            if load["file_name"] != file.name and not means_the_same(load, data, file.name, file.options):
                continue  # such as another symbol, or the next day's file when no quote has moved
            if "constants" in differing and not has_other_constants(load, file.name, file.options):
                differing.remove("constants")  # a date that was typed, and now comes from the name
            if differing - {"kind"} or ("kind" in differing and load["layout"] == "wide"):
                raise RegwaccError(
                    f"{file.name} is load {load['load_id']} already, read with other options, and those rows would"
                    f" stay. Run `regwacc withdraw {load['load_id']}` first."
                )
            return load
        return None

    def _names(self) -> set[tuple[str, str]]:
        return set(self.connection.execute("SELECT spelling, name FROM names").fetchall())

    def _note_names(self, reports: list[Loaded], before: set[tuple[str, str]]) -> None:
        if reports and (joined := sorted(self._names() - before)):
            pairs = listing(f'"{spelling}" as "{name}"' for spelling, name in joined)
            reports[-1].notes = [*reports[-1].notes, f"With this loaded, these are read as one name: {pairs}."]

    def _caution_dropped_rows(self, report: Loaded) -> None:
        kinds = [count["kind"] for count in report.counts if count["kind"] in EDITED_KINDS and not report.is_repeat]
        if not kinds:
            return
        origin = next((load["origin"] for load in self.earlier if load["load_id"] == report.load_id), "")
        versions = [load["load_id"] for load in self.earlier if came_from(load, origin)]
        for kind in kinds:
            older = [n for n in versions[:-1] if rows_left_behind(self.connection, KINDS[kind], n, versions[-1])]
            if older:
                report.cautions.append(
                    f"{report.name} no longer has some {kind} rows of load {listing(older)}, but they still apply. To"
                    f" drop them, run `regwacc withdraw {' '.join(map(str, older))}`."
                )

    def _caution_rivals(self, reports: list[Loaded]) -> None:
        """Among files that come together, the order is an accident. Prices differ by rescaling, and are linked."""
        names = {report.load_id or 0: report.name for report in reports}
        if len(set(names.values())) < len(names):
            names = {load["load_id"]: load["origin"] for load in self.earlier if load["load_id"] in names}
        for report in reports:
            name = names[report.load_id or 0]
            for kind in (count["kind"] for count in report.counts if count["n_revised"] and count["kind"] != "prices"):
                if rivals := contradicted_loads(self.connection, KINDS[kind], min(names), report.load_id or 0):
                    report.cautions.append(
                        f"{name} and {listing(names[n] for n in rivals)} give different values for the same"
                        f" {kind}, and those of {name} apply. If that is wrong, run"
                        f" `regwacc withdraw {report.load_id}`."
                    )


def load(workspace: Workspace, paths: Sequence[Path], options: ReadOptions, is_dry_run: bool = False) -> list[Loaded]:
    """Load files and folders together. If any file is refused, none is loaded."""
    return load_files(workspace, incoming_files(paths, options, import_profiles(workspace)), is_dry_run)


def load_all(loader: Loader, files: Sequence[Incoming]) -> list[Loaded]:
    reports = loader.load(files)
    if any(report.refusal for report in reports):
        raise Refused(reports)
    return reports


def load_files(workspace: Workspace, files: Sequence[Incoming], is_dry_run: bool = False) -> list[Loaded]:
    with drafting(workspace):
        with writing(workspace.draft) as connection:
            reports = load_all(Loader(workspace, connection), files)
            events = applied_events(connection)
        if not is_dry_run:
            discard_damaged_rows(
                workspace, events, [events[r.load_id - 1] for r in reports if r.is_repeat and r.load_id]
            )
            publish(workspace)
    return reports
