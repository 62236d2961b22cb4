"""Rewriting the folder that `[publish]` names. The change is safe by then, so whatever goes wrong is a warning."""

import logging
import re
from pathlib import Path

from ...model.errors import RegwaccError
from ...model.frames import listing
from ...model.tables import PUBLISHED_VIEWS
from ...sources.settings.config import read_config
from ...sql.database import Connection
from ..store.folder import Workspace
from ..view_files import write_view
from .own_files import replace_own_files

log = logging.getLogger("regwacc")
CATCH_UP = "The next change catches it up, as does `regwacc publish`."


def rewrite_published_folder(workspace: Workspace) -> None:
    try:
        folder = _published_folder(workspace)
        if folder is None:
            return
        left = _rewrite(workspace, folder)
    except Exception as error:  # to fail now would say that nothing had changed
        log.warning(f"warning: The published folder is not up to date: {str(error).rstrip('.')}. {CATCH_UP}")
        return
    for cause in dict.fromkeys(left.values()):
        names = listing([name for name in left if left[name] == cause], 6)
        log.warning(f"warning: Not replaced in the published folder {folder}: {names}: {cause}. {CATCH_UP}")


def _published_folder(workspace: Workspace) -> Path | None:
    """None if publishing is switched off."""
    try:
        written = read_config(workspace.config).publish.folder
    except RegwaccError:
        if re.search(rb"(?m)^\s*\[?\s*publish\b", workspace.config.read_bytes()):
            raise
        return None  # a slip in the file is for the next refresh to name
    if written is None:
        return None
    setting = "publish.folder in regwacc.toml"
    if "://" in written:
        raise RegwaccError(f"{setting} is a web address. Name a folder on a disk or a network share.")
    if re.search(r"[\x00-\x1f]", written):
        raise RegwaccError(f"{setting} has a backslash that was read as an escape. Put the path in single quotes.")
    folder = (workspace.root / Path(written).expanduser()).resolve()
    for kept in (workspace.inbox, workspace.archive, workspace.determinations, workspace.templates, workspace.private):
        if folder.is_relative_to(kept.resolve()):
            raise RegwaccError(f'{setting} is in {kept.name}/, which has another use. Name one such as "published".')
    return folder


def _rewrite(workspace: Workspace, folder: Path) -> dict[str, str]:
    """Gives the files that are left as they were. The page goes last, so that it can name the others."""
    # These import matplotlib, which is slow.
    from ...reports.document import as_page
    from ...reports.published.page import published_page
    from .gathering import overview

    with workspace.read() as connection:
        files = _view_files(workspace, connection)
        shown = overview(workspace, connection)
    try:
        left = replace_own_files(folder, files)
        return left | replace_own_files(folder, {"index.html": as_page(published_page(shown, list(left)))})
    except OSError as error:
        raise RegwaccError(
            f"{folder} cannot be written ({error.strerror or error}). Check that it is connected, has room and allows"
            " writing."
        ) from None


def _view_files(workspace: Workspace, connection: Connection) -> dict[str, bytes]:
    files = {}
    for view in PUBLISHED_VIEWS:
        for file_format in ("csv", "parquet"):
            path = workspace.scratch / f"{view}.{file_format}"
            write_view(connection, view, file_format, path)
            files[path.name] = path.read_bytes()
    return files
