"""What a user can say about a file when its content leaves room for doubt."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from datetime import date
from numbers import Real
from typing import Any, Literal, get_args

from ..model.errors import RegwaccError

Unit = Literal["percent", "fraction", "bp"]
DecimalMark = Literal["point", "comma"]
FROM_FILE_NAME = "from_file_name"  # as a constant's value


@dataclass(frozen=True)
class ReadOptions:
    """None means "work it out from the file". The archive records these, so that a load can be replayed."""

    kind: str | None = None
    symbol: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    decimal: DecimalMark | None = None
    is_day_first: bool | None = None
    unit: Unit | None = None
    is_adjusted: bool | None = None
    is_simulated: bool | None = None
    # What each plain wide sheet was taken for, since that can rest on the names loaded at the time.
    wide_kinds: dict[str, str] | None = None
    are_dates_as_given: bool | None = None
    columns: dict[str, str] | None = None  # our name for a column, and the file's heading
    constants: dict[str, str] | None = None  # our name for a column that the file lacks, and its value
    is_dirty: bool | None = None  # whether bond prices include accrued interest
    unread: list[str] | None = None  # the headings of columns that are known not to matter

    def __post_init__(self) -> None:
        for name, allowed in (("unit", get_args(Unit)), ("decimal", get_args(DecimalMark))):
            if getattr(self, name) not in (None, *allowed):
                raise RegwaccError(f'{name} is "{getattr(self, name)}". Use one of {", ".join(allowed)}.')
        for name, pairs in (("columns", self.columns), ("constants", self.constants)):
            if pairs is not None:
                object.__setattr__(self, name, _as_texts(name, pairs) or None)
        if both := sorted((self.columns or {}).keys() & (self.constants or {}).keys()):
            raise RegwaccError(f"{both[0]} is given both as a column and as a constant. Keep one of them.")

    @property
    def taught(self) -> list[str]:
        """The columns that the user has supplied, by a heading or by a value."""
        return [*(self.columns or ()), *(self.constants or ())]

    def over(self, others: "ReadOptions") -> "ReadOptions":
        """These options, with the others wherever these say nothing."""
        merged = others.given() | self.given()
        spoken_for = [*self.taught, *["symbol"] * bool(self.symbol)]
        for name in ("columns", "constants"):
            kept = {column: text for column, text in (getattr(others, name) or {}).items() if column not in spoken_for}
            merged[name] = kept | (getattr(self, name) or {})
        if "symbol" in self.taught:
            merged["symbol"] = self.symbol
        return ReadOptions(**merged)

    def given(self) -> dict[str, Any]:
        return {name: value for name, value in asdict(self).items() if value is not None}


def _as_texts(name: str, pairs: Any) -> dict[str, str]:
    """TOML and Python give numbers, dates and flags too. As text, they are read as a cell would be."""
    if not isinstance(pairs, Mapping):
        raise RegwaccError(f'{name} is not a table of names. Write it with our name first, as in bond_id = "Security".')
    for column, value in pairs.items():
        if not isinstance(value, str | Real | date) or not str(value).strip():
            raise RegwaccError(f"{name} has no single value for {column}. Give it one, or leave it out.")
    return {str(column).strip(): str(value).strip() for column, value in pairs.items()}
