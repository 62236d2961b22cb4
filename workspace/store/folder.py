"""A workspace is a folder. This module knows what goes where in it, and imports nothing slow."""

import tomllib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from ...data import DATA
from ...model.errors import RegwaccError
from ...sql.database import Connection, reading
from .safe_writes import sha256


class Workspace:
    """The path of each thing in a workspace's folder."""

    def __init__(self, root: Path | str) -> None:
        self.root = Path(root).resolve()
        self.config = self.root / "regwacc.toml"
        self.inbox = self.root / "inbox"
        self.templates = self.root / "templates"
        self.archive = self.root / "archive"
        self.manifest = self.archive / "manifest.jsonl"
        self.determinations = self.root / "determinations"
        self.warehouse = self.root / "warehouse.duckdb"
        self.pending = self.root / "warehouse.pending.duckdb"  # finished, but the warehouse could not be replaced
        self.private = self.root / ".regwacc"
        self.lock = self.private / "lock"
        self.spare = self.private / "spare.duckdb"
        self.arriving = self.private / "arriving"  # files on their way to the archive, until the manifest lists them
        self.prefect_log = self.private / "prefect.log"
        self.scratch = self.private / "scratch"
        self.draft = self.scratch / "draft.duckdb"
        self.draft_register = self.scratch / "register.json"
        self.draft_archive = self.scratch / "archive"
        self.draft_determinations = self.scratch / "determinations"

    def require(self) -> "Workspace":
        """This workspace, or an error if its folder has no regwacc.toml."""
        if not self.config.is_file():
            above = next((folder for folder in self.root.parents if (folder / self.config.name).is_file()), None)
            cure = f"Run the command in {above}" if above else "Make one with `regwacc init`"
            raise RegwaccError(
                f"{self.root} is not a workspace: it has no regwacc.toml. {cure}, or name one with --workspace."
            )
        return self

    def named(self, path: Path) -> str:
        """A path as messages give it: relative to the workspace, with forward slashes."""
        return path.relative_to(self.root).as_posix()

    @property
    def databases(self) -> list[Path]:
        """The finished databases that exist, the newest first: pending, published, spare."""
        return [path for path in (self.pending, self.warehouse, self.spare) if path.exists()]

    @property
    def latest(self) -> Path:
        """The newest finished database."""
        path = self.pending if self.pending.exists() else self.warehouse
        if not path.exists():
            raise RegwaccError(f"{path.name} is missing. Run `regwacc rebuild` to make it again from the archive.")
        return path

    def settings_fingerprint(self) -> str:
        """Changes when regwacc.toml or a methodology file does, or when a correction to the program is listed."""
        files = {
            *self.root.glob("*.toml"),
            *(path for folder in self.root.glob("*/") if folder != self.archive for path in folder.glob("*.toml")),
        }
        files.add(DATA / "corrections.toml")
        with suppress(ValueError, TypeError):  # a slip in the file is for the next refresh to name
            files |= {
                self.root / name for name in tomllib.loads(self.config.read_text("utf-8-sig")).get("methodologies", [])
            }
        return sha256("".join(sorted(sha256(path.read_bytes()) for path in files if path.is_file())).encode())

    @contextmanager
    def read(self) -> Iterator[Connection]:
        """A read-only connection to the newest finished database."""
        with ExitStack() as stack:
            try:
                connection = stack.enter_context(reading(self.require().latest, self.spare))
            except FileNotFoundError:  # a writer has just made the pending file the warehouse
                connection = stack.enter_context(reading(self.latest, self.spare))
            yield connection
