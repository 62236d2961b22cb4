"""The options that several commands share."""

from datetime import date
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from ..model.dates import as_date
from ..model.errors import RegwaccError
from ..sources.options import ReadOptions
from ..workspace.store.folder import Workspace
from .long_paths import long_path_warning
from .output import Format, tell


class Unit(StrEnum):
    percent = "percent"
    fraction = "fraction"
    bp = "bp"


class DecimalMark(StrEnum):
    point = "point"
    comma = "comma"


class Measure(StrEnum):
    vanilla = "vanilla"
    post_tax = "post_tax"


class Basis(StrEnum):
    prescribed = "prescribed"
    estimated = "estimated"


def parse_date(text: str) -> date:
    try:
        return as_date(text)
    except RegwaccError as error:
        raise typer.BadParameter(str(error)) from None


def between_0_and_100(value: float | None) -> float | None:
    if value is not None and not 1 <= value < 100:
        raise typer.BadParameter("give a percentile from 1 to below 100, such as 75.")
    return value


def date_option(*names: str, help: str) -> typer.models.OptionInfo:
    return typer.Option(*names, parser=parse_date, metavar="DATE", help=help, show_default=False)


Folder = Annotated[
    Path | None, typer.Option("--workspace", "-w", metavar="DIR", help="The workspace. Default: this folder.")
]
Output = Annotated[Format, typer.Option("--format", help="How to print the result.")]
AsAt = Annotated[date, date_option("--as-at", help="The date of the estimate.")]
LatestAsAt = Annotated[
    date | None, date_option("--as-at", help="The date of the estimate. Default: the latest with a main WACC.")
]
Methodologies = Annotated[
    list[str] | None,
    typer.Option(
        "--methodology", "-m", metavar="NAME_OR_FILE", help="Repeat for several. Default: those in regwacc.toml."
    ),
]
OneMethodology = Annotated[
    str | None, typer.Option("--methodology", "-m", metavar="NAME_OR_FILE", help="Which one, if the date has several.")
]
Shipped = Annotated[str, typer.Option("--methodology", "-m", metavar="NAME_OR_FILE", help="The methodology.")]
Determination = Annotated[
    str | None, typer.Option("--determination", metavar="NAME", help="Use a frozen determination.")
]
Direct = Annotated[bool, typer.Option("--direct", help="Run the same steps without Prefect, which is slow to start.")]
DirectOrNot = Annotated[
    bool | None,
    typer.Option(
        "--direct/--no-direct",
        help="Run the same steps without Prefect, which is slow to start. Default: `direct` in regwacc.toml.",
        show_default=False,
    ),
]
Term = Annotated[float | None, typer.Option("--term", metavar="YEARS", help="Default: the methodology's main term.")]
Service = Annotated[str | None, typer.Option("--service", help="Default: the methodology's main service.")]
Percentile = Annotated[
    float | None, typer.Option("--percentile", help="Default: the price path's.", callback=between_0_and_100)
]
WhichMeasure = Annotated[Measure | None, typer.Option("--measure", help="Default: the methodology's main one.")]

_READING = "When a file is ambiguous"
Sheet = Annotated[str | None, typer.Option("--sheet", help="Read only this sheet.", rich_help_panel=_READING)]
Encoding = Annotated[str | None, typer.Option("--encoding", help="Such as cp1252.", rich_help_panel=_READING)]
Decimal = Annotated[DecimalMark | None, typer.Option("--decimal", help="The decimal mark.", rich_help_panel=_READING)]
DayFirst = Annotated[
    bool | None, typer.Option("--day-first/--month-first", help="How to read 03/08/2015.", rich_help_panel=_READING)
]
RateUnit = Annotated[
    Unit | None, typer.Option("--unit", help="The unit of the file's rates.", rich_help_panel=_READING)
]
Kind = Annotated[str | None, typer.Option("--kind", help="Such as bond_yields or prices.", rich_help_panel=_READING)]
Symbol = Annotated[
    str | None, typer.Option("--symbol", help="Whose prices. Default: the file's name.", rich_help_panel=_READING)
]
DatesAsGiven = Annotated[
    bool, typer.Option("--dates-as-given", help="Dates on weekends are right, not a day out.", rich_help_panel=_READING)
]
Dirty = Annotated[
    bool | None,
    typer.Option("--dirty/--clean", help="Whether bond prices include accrued interest.", rich_help_panel=_READING),
]
Unread = Annotated[
    list[str] | None,
    typer.Option("--unread", metavar="HEADING", help="A column that does not matter.", rich_help_panel=_READING),
]
Columns = Annotated[
    list[str] | None,
    typer.Option(
        "--column",
        metavar="OURS=THEIRS",
        help="The file's heading for a column, such as bond_id=Security.",
        rich_help_panel=_READING,
    ),
]
Constants = Annotated[
    list[str] | None,
    typer.Option(
        "--constant",
        metavar="NAME=VALUE",
        help="A column that the file lacks, such as currency=NZD or date=from_file_name.",
        rich_help_panel=_READING,
    ),
]


def pairs(option: str, given: list[str] | None) -> dict[str, str]:
    found: dict[str, str] = {}
    for text in given or ():
        name, _, value = (piece.strip() for piece in text.partition("="))
        if not (name and value):
            raise typer.BadParameter(f'"{text}" needs a column\'s name, then =, then a value.', param_hint=option)
        if found.setdefault(name, value) != value:
            raise typer.BadParameter(f"{name} is given twice. Keep one.", param_hint=option)
    return found


def read_options(
    sheet: Sheet, encoding: Encoding, decimal: Decimal, day_first: DayFirst, unit: RateUnit
) -> ReadOptions:
    return ReadOptions(
        sheet=sheet,
        encoding=encoding,
        decimal=decimal.value if decimal else None,
        is_day_first=day_first,
        unit=unit.value if unit else None,
    )


def workspace_of(context: typer.Context, folder: Path | None, default: str = ".") -> Workspace:
    """-w works before the command's name or after it."""
    workspace = Workspace(folder or context.obj or default)
    if warning := long_path_warning(workspace.root):
        tell(warning)
    return workspace


def one_of_date_and_determination(as_at: date | None, determination: str | None) -> None:
    if as_at and determination:
        raise typer.BadParameter("give --as-at or --determination, not both.")
