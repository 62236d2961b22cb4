"""Commands that check a determination, approve it, and hand it to someone else."""

import os
import sys
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import typer

from . import options as o
from .output import show_blocks, tell

Name = Annotated[str, typer.Argument(metavar="NAME", help="The determination's name.")]


def approve(
    context: typer.Context,
    name: Name,
    by: Annotated[str, typer.Option("--by", metavar="PERSON", help="Who approves it. The name is taken as given.")],
    note: Annotated[str | None, typer.Option(metavar="TEXT", help="A note to keep with the approval.")] = None,
    workspace: o.Folder = None,
) -> None:
    """Verify a determination, and record a person's approval beside it. This is a record, and not authentication."""
    from ..workspace.determinations import approving

    show_blocks(approving.approve(o.workspace_of(context, workspace), name, by, note).blocks())


def pack(
    context: typer.Context,
    name: Name,
    out: Annotated[Path | None, typer.Option(metavar="FILE.zip", help="The file to write. Default: NAME.zip.")] = None,
    with_files: Annotated[bool, typer.Option("--with-files", help="Add the original files that it used.")] = False,
    figures_only: Annotated[bool, typer.Option("--figures-only", help="Leave out market data.")] = False,
    workspace: o.Folder = None,
) -> None:
    """Write one file for the other side: a determination, its report and workbook, and the rows that it rests on."""
    from ..workspace.packs import packing

    path = out or Path(f"{name}.zip")
    show_blocks(packing.pack(o.workspace_of(context, workspace), name, path, with_files, figures_only).blocks())


def verify(
    context: typer.Context,
    name: Annotated[str, typer.Argument(metavar="NAME", help="A determination's name, or a pack's FILE.zip.")],
    strict: Annotated[bool, typer.Option("--strict", help="Fail even where a later correction covers it.")] = False,
    workspace: o.Folder = None,
    no_limits: Annotated[bool, typer.Option("--no-limits", help="Check a trusted sender's pack of any size.")] = False,
) -> None:
    """Check a determination's files and arithmetic, and recompute it from its inputs. A pack needs no workspace."""
    from ..workspace.determinations import verifying
    from ..workspace.inputs.wildcards import one_path
    from ..workspace.packs.checking import examine_pack

    place, path = o.workspace_of(context, workspace), Path(name)
    is_frozen_here = path.name == name and (place.determinations / name).is_dir()
    if zipfile.is_zipfile(path) if is_frozen_here and path.is_file() else not is_frozen_here and _is_path(name):
        with _font_cache_in_scratch():
            found = examine_pack(one_path(path), strict, has_limits=not no_limits)
    else:
        found = verifying.examine(place, name, strict)
    show_blocks(found.blocks())
    if not found.is_passed:
        tell("", found.failure)
        raise typer.Exit(1)


def _is_path(name: str) -> bool:
    return name.lower().endswith(".zip") or Path(name).is_file()


@contextmanager
def _font_cache_in_scratch() -> Iterator[None]:
    """Checking the report draws its charts, and Matplotlib would keep a list of fonts in the user's home."""
    if "matplotlib" in sys.modules or "MPLCONFIGDIR" in os.environ:
        yield
        return
    with TemporaryDirectory() as os.environ["MPLCONFIGDIR"]:
        try:
            yield
        finally:
            del os.environ["MPLCONFIGDIR"]
