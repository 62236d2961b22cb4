"""Writing a pack: the frozen determination, its documents, and the input rows that it rests on."""

import logging
from dataclasses import replace
from pathlib import Path

from ...model.errors import OptionError, RegwaccError
from ...model.frames import Inputs, Results
from ...model.tables import WITHOUT_MARKET_DATA
from ...reports.snapshot import Snapshot
from ...reports.text.pack import Pack, input_rows
from ...reports.text.verification import Verification
from ...transforms.audit.pack_rows import MARGINS, pack_inputs
from ..determinations.verifying import examine_with_inputs
from ..store.archive import read_archived_file, read_manifest
from ..store.folder import Workspace
from ..store.frozen import determination_checksum, find_determination, listed_digests
from ..store.safe_writes import replacing
from .checking import INPUT_TABLES, examine_pack, is_figure
from .container import ABOUT, CHECKSUMS, FORMAT, FROZEN, INPUTS, About, Members, PackedApproval, sums_of, zipped
from .documents import documents, file_names, maker, originals
from .publishers import publishers_of

log = logging.getLogger("regwacc")


def pack(workspace: Workspace, name: str, path: Path, has_files: bool = False, is_figures_only: bool = False) -> Pack:
    """Nothing is written unless the determination verifies, and the pack then gives the same answers."""
    if has_files and is_figures_only:
        raise OptionError("--with-files adds market data, and --figures-only leaves it out. Give one or the other.")
    if path.suffix.lower() != ".zip":
        raise RegwaccError(f"--out {path.name}: end the name in .zip.")
    folder = find_determination(workspace.require().determinations, name)
    whole, _, reread = examine_with_inputs(workspace, name)
    if not (whole.is_passed and whole.frozen and whole.calculation):
        raise RegwaccError(f"{whole.failure}\nNothing was packed.")
    frozen = whole.frozen
    findings = [(row.severity, row.check_name, row.subject or "") for row in frozen.rows("findings")]
    about = About(
        format=FORMAT,
        name=str(frozen.name),
        checksum=determination_checksum(folder),
        is_figures_only=is_figures_only,
        reread=reread,
        findings=list(dict.fromkeys(findings)) if is_figures_only else [],
        maker=maker(is_figures_only),
        approvals=[PackedApproval(**approval._asdict()) for approval in frozen.approvals],
    )
    kept = [file for file in (*listed_digests(folder), CHECKSUMS) if is_figure(file) or not is_figures_only]
    fixed = {ABOUT: about.as_bytes()} | {FROZEN + file: (folder / file).read_bytes() for file in kept}
    if is_figures_only:
        frozen = replace(frozen, tables={name: frozen[name] for name in WITHOUT_MARKET_DATA if name in frozen.tables})

    with replacing(path) as partial:
        for margin in MARGINS:
            tables, members = {}, dict(fixed)
            if not is_figures_only:
                tables = _tables(pack_inputs(whole.calculation, frozen.tables, margin))
                members |= {f"{INPUTS}{kind}.parquet": rows.to_parquet(index=False) for kind, rows in tables.items()}
                members |= _files(workspace, frozen, tables) if has_files else {}
            members |= documents(about, frozen, tables, members)
            partial.write_bytes(zipped(dict(sorted((members | {CHECKSUMS: sums_of(members)}).items()))))
            found = examine_pack(partial, are_documents_new=True, has_limits=False)
            if found.is_passed and (is_figures_only or _differences(found) == _differences(whole)):
                if found.passed_limits:
                    log.warning(
                        "warning: This pack is large, so tell whoever checks it to add --no-limits to `regwacc verify`."
                        f" {found.passed_limits[0]}"
                    )
                files, publishers = file_names(frozen, members), publishers_of(workspace, frozen, tables)
                return Pack(path, input_rows(tables), files, is_figures_only, found, *publishers)
            if found.damage or is_figures_only or (margin == MARGINS[-1] and not found.is_passed):
                raise RegwaccError(f"Nothing was packed, because the pack would not verify. {found.failure}")
        raise RegwaccError("Nothing was packed, because the pack's rows give other figures than the workspace's.")


def _tables(inputs: Inputs) -> Results:
    """Sorted, since a database gives rows in any order."""
    frames = {name: getattr(inputs, name) for name in INPUT_TABLES}
    return {name: frame.sort_values(list(frame.columns[:3]), ignore_index=True) for name, frame in frames.items()}


def _differences(found: Verification) -> set[tuple[str, str]]:
    return {(one.difference.name, one.difference.subject) for one in found.differences}


def _files(workspace: Workspace, frozen: Snapshot, tables: Results) -> Members:
    """The original files that a figure rests on. Before format 3, `sources` has other methodologies' judgements too."""
    sources = frozen["sources"]
    used = {*sources.loc[sources["kind"] != "judgements", "load_id"], *tables["judgements"]["load_id"]}
    events = {event["sha256"]: event for event in read_manifest(workspace) if event["position"] in used}
    return {
        name: read_archived_file(workspace, events[digest])
        for name, (_, digest) in originals(frozen).items()
        if digest in events
    }
