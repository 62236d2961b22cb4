"""Verifying a pack. Nothing in it is run, and no name in it is taken as a path."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from pathlib import Path

import pandas as pd

from ...model.errors import RegwaccError
from ...model.frames import Inputs, Results, conform, listing
from ...model.kinds import KINDS, PLAIN_KINDS
from ...model.machine import refuse_to_blame
from ...model.tables import WITHOUT_MARKET_DATA
from ...reports.snapshot import Approval, Snapshot
from ...reports.text.pack import WITHHELD
from ...reports.text.verification import Verification
from ..determinations.verifying import run_checks
from ..store.frozen import as_snapshot
from ..store.safe_writes import sha256
from .container import ABOUT, CHECKSUMS, FILES, FROZEN, INPUTS, README, About, Members, read_pack, shown, under
from .documents import altered, documents, maker, originals, seal
from .limits import OverLimit, check_tables, check_work, limits_lifted, within

INPUT_TABLES = (*(kind.name for kind in PLAIN_KINDS), "price_joins")
CURE = "Ask the sender for the pack again."
NO_LIMITS = "A larger one could use up this machine's memory or time. If you trust its sender, add --no-limits."


def examine_pack(
    path: Path, is_strict: bool = False, are_documents_new: bool = False, has_limits: bool = True
) -> Verification:
    """The three answers. It raises only if there is no such file, or this machine fails.

    Documents that are new are not made again.
    """
    if not path.is_file():
        raise RegwaccError(f"There is no file {path}. Give the path of a zip file that `regwacc pack` wrote.")
    found = Verification(path.name, is_strict=is_strict, is_pack=True)
    with _as_damage(found), nullcontext([]) if has_limits else limits_lifted() as found.passed_limits:
        about, members = read_pack(path)
        check_tables(members)
        frozen, tables = _frozen(about, members), _input_tables(about, members)
        inputs, printed = as_inputs(tables), _printed(members)
        check_work(frozen.methodology, frozen.tables, inputs)
        _check_originals(about, frozen, members)
        found.name, found.frozen = about.name, frozen
        found.checksum, found.pack_checksum = about.checksum, sha256(members[CHECKSUMS])
        run_checks(found, frozen, printed, None if about.is_figures_only else inputs, about.reread)
        if about.is_figures_only:
            found.notes.append(
                f"This pack has figures only, with no {WITHHELD}. So it could not be checked that the risk-free rate,"
                " the bonds' premiums, the firms' betas and leverage or the sensitivities follow from market data, nor"
                " that the findings are all listed. Each step from those figures to the WACC was checked."
            )
        if not (are_documents_new or found.damage or found.unsupported or found.uncovered):
            _check_documents(found, about, frozen, tables, members)
    return found


@contextmanager
def _as_damage(found: Verification) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except OverLimit as error:
        found.is_too_large = True
        found.damage.append(f"{error} {NO_LIMITS}")
    except RegwaccError as error:
        refuse_to_blame(found.name, error)
        found.damage.append(f"{error} {CURE}")
    except Exception as error:  # a stranger's bytes can trip any of the libraries that read them, in any way
        refuse_to_blame(found.name, error)
        found.damage.append(f"It is damaged, or regwacc did not write it: {str(error)[:200]!a}. {CURE}")


def is_figure(name: str) -> bool:
    """Whether a frozen file is free of market data."""
    return not name.endswith(".parquet") or name.removesuffix(".parquet") in WITHOUT_MARKET_DATA


def _frozen(about: About, members: Members) -> Snapshot:
    files = under(FROZEN, members)
    sums = files.pop(CHECKSUMS).replace(b"\r\n", b"\n")
    listed = {name: digest for digest, _, name in (line.partition("  ") for line in sums.decode().splitlines())}
    wanted = {name: digest for name, digest in listed.items() if is_figure(name) or not about.is_figures_only}
    if changed := wanted.items() ^ {(name, sha256(data)) for name, data in files.items()}:
        names = sorted({shown(FROZEN + name) for name, _ in changed})
        raise RegwaccError(f"These are changed, added or missing since the freeze: {listing(names)}.")
    if sha256(sums) != about.checksum:
        raise RegwaccError("The determination does not have the checksum that the pack states.")
    if not files.keys() >= {"determination.json", "wacc.csv"}:
        raise RegwaccError("Its determination is incomplete.")
    frozen = as_snapshot(files, about.checksum, "Its determination")
    if frozen.name != about.name:
        raise RegwaccError("The determination does not have the name that the pack states.")
    if any(approval.checksum != about.checksum for approval in about.approvals):
        raise RegwaccError("It holds an approval of another determination, with another checksum.")
    approvals = tuple(Approval(**approval.model_dump()) for approval in about.approvals)
    return replace(frozen, approvals=approvals)


def _input_tables(about: About, members: Members) -> Results:
    files = {name.removesuffix(".parquet"): data for name, data in under(INPUTS, members).items()}
    if odd := files.keys() ^ (() if about.is_figures_only else INPUT_TABLES):
        raise RegwaccError(f"These are added to or missing from {INPUTS}: {listing(sorted(odd))}.")
    if about.findings and not about.is_figures_only:
        raise RegwaccError("It lists findings beside the frozen ones.")
    return {name: pd.read_parquet(io.BytesIO(data)) for name, data in files.items()}


def as_inputs(tables: Results) -> Inputs:
    """A kind gains any column that was added after the pack was made."""
    return Inputs(**{name: conform(name, frame) if name in KINDS else frame for name, frame in tables.items()})


def _printed(members: Members) -> bytes:
    data = members[f"{FROZEN}wacc.csv"]
    within("rows of WACC", data.count(b"\n") + data.count(b"\r") - data.count(b"\r\n") - 1, "wacc.csv")
    within("columns", data.partition(b"\n")[0].count(b","), "wacc.csv")
    return data


def _check_originals(about: About, frozen: Snapshot, members: Members) -> None:
    known = {} if about.is_figures_only else {name: digest for name, (_, digest) in originals(frozen).items()}
    if odd := [name for name, data in members.items() if name.startswith(FILES) and known.get(name) != sha256(data)]:
        raise RegwaccError(f"These are not files that the determination used: {listing(odd)}.")


def _check_documents(found: Verification, about: About, frozen: Snapshot, tables: Results, members: Members) -> None:
    """The determination's checksum does not cover them, so they are made again and compared."""
    if seal(members).encode() not in members[README]:
        raise RegwaccError(f"{ABOUT}, {INPUTS} or {FILES} is not what {README} was written for.")
    ours = maker(about.is_figures_only)
    if ours.program != about.maker.program:
        found.notes.append(
            "Another version of regwacc made this pack, so it could not be checked that its report and workbook show"
            " the frozen figures. Compare the pack's checksum with the sender's, or read determination/wacc.csv."
        )
        return
    is_exact = ours.libraries == about.maker.libraries
    if names := list(altered(members, documents(about, frozen, tables, members), is_exact)):
        raise RegwaccError(f"These are not what the determination and the inputs beside them give: {listing(names)}.")
    if not (is_exact or about.is_figures_only):
        found.notes.append("Other libraries drew its charts, so those could not be checked. The text and cells were.")
