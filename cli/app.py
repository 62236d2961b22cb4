"""The commands, grouped for --help. Each imports what it needs as it runs, so that the quick ones stay quick."""

from typing import Annotated

import typer

from . import calculators, data, determinations, file_calculators, packs, runs, trials
from .help import Command, Group
from .options import Folder

COMMANDS = {
    "The main job, in order": [data.init, data.load, runs.refresh, determinations.determine, determinations.report],
    "Learn": [runs.demo, calculators.methodologies, calculators.reproduce],
    "Run it each month": [data.status, runs.backfill, runs.serve],
    "Look into the figures": [determinations.explain, determinations.diff, data.query, data.export],
    "Look ahead, or try a change": [trials.outlook, trials.whatif, trials.betas, determinations.sensitivities],
    "Sign off, hand over and check": [calculators.confirm, packs.approve, packs.pack, packs.verify],
    "Correct and recover": [data.withdraw, data.reload, trials.forget, data.check, data.publish, data.rebuild],
    "Calculators, which need no workspace": [
        calculators.wacc,
        file_calculators.allowed_revenue,
        file_calculators.mrp,
        file_calculators.break_even_inflation,
        file_calculators.term_credit_spread,
        file_calculators.excess_earnings,
        file_calculators.efficiency_carryover,
        file_calculators.efficiency_share,
        file_calculators.reoptimised_value,
    ],
}

app = typer.Typer(
    cls=Group,
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["--help", "-h"]},
)
for panel, commands in COMMANDS.items():
    for command in commands:
        app.command(cls=Command, rich_help_panel=panel)(command)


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
