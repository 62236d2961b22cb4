"""Running a query. Scripts call it in loops, and Typer takes longer to start than most queries do to run."""

from ..sql.query import run_query
from ..workspace.querying import querying
from ..workspace.store.folder import Workspace
from .output import Format, show


def print_query(workspace: Workspace, sql: str, output: Format) -> None:
    with querying(workspace, sql) as connection:
        show(*run_query(connection, sql), output)


def plain_query(arguments: list[str]) -> tuple[Workspace, str, Format] | None:
    """The parts of a well-formed `query` command. Anything else, --help included, is left to Typer."""
    values, words, rest = {"-w": ".", "--format": "table"}, [], iter(arguments)
    for argument in rest:
        if (option := "-w" if argument == "--workspace" else argument) in values:
            values[option] = next(rest, "")
        else:
            words.append(argument)
    is_query = len(words) == 2 and words[0] == "query" and not words[1].startswith("-")
    if is_query and values["-w"] and values["--format"] in list(Format):
        return Workspace(values["-w"]), words[1], Format(values["--format"])
    return None
