"""The `regwacc` command. Each command imports what it needs as it runs, so that the quick ones stay quick."""

import io
import logging
import os
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from ..transforms.errors import RegwaccError
from . import calculators, data, determinations, runs
from .options import Folder
from .output import Messages, tell

COMMANDS = {
    "Start": [runs.demo, data.init],
    "Data": [data.load, data.withdraw, data.status, data.query, data.export],
    "Estimate": [runs.refresh, runs.backfill, runs.serve, determinations.sensitivities],
    "Defend": [
        determinations.explain,
        determinations.determine,
        determinations.verify,
        determinations.diff,
        determinations.report,
    ],
    "Without a workspace": [
        calculators.wacc,
        calculators.methodologies,
        calculators.reproduce,
        calculators.mrp,
        calculators.term_credit_spread,
        calculators.excess_earnings,
    ],
    "Recover": [data.publish, data.rebuild],
}

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["--help", "-h"]},
)
for panel, commands in COMMANDS.items():
    for command in commands:
        app.command(rich_help_panel=panel)(command)


def _print_version(is_asked: bool) -> None:
    if is_asked:
        from importlib.metadata import version

        print(f"regwacc {version('regwacc')}")
        raise typer.Exit


@app.callback()
def regwacc(
    context: typer.Context,
    workspace: Folder = None,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Regulatory cost of capital from market data. New here? Run `regwacc demo`.

    Exit status: 0 done; 1 failed, nothing changed; 2 wrong usage; 3 done, but without the main WACC.
    """
    context.obj = workspace


def main(arguments: Sequence[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a name with a macron must not crash an old console
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")
    log, messages = logging.getLogger("regwacc"), Messages()
    log.setLevel(logging.INFO)
    log.addHandler(messages)
    log.propagate = False
    try:
        app(arguments, prog_name="regwacc")
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (RegwaccError, OSError) as error:
        messages.end_bar()
        cure = (
            ""
            if isinstance(error, RegwaccError)
            else ". Check the path and the free disk space, and close the file if it is open."
        )
        tell(f"{error}{cure}")
        sys.exit(1)
    finally:
        messages.end_bar()
        log.removeHandler(messages)
