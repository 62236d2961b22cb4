"""What is declared about a table: its columns, its role, and whether it shows market data.

Nothing here imports pandas, so that a plain query starts quickly.
"""

from typing import Literal, NamedTuple

Role = Literal[
    "input",  # as loaded
    "working",  # the observations that a figure is reduced from
    "figure",  # a result is stale exactly when a rerun would change one of these
    "cross_check",  # set beside the figures; none of them rests on it
    "commentary",  # about the figures, and free to improve between versions
]
Size = Literal[
    "small",
    "by_firm",  # a row for each firm and date, which a large backfill does not keep in memory
    "daily",  # a row for each day and series
]


class Column(NamedTuple):
    name: str
    type: Literal["varchar", "double", "integer", "boolean", "date", "timestamp"]  # as its migration has it
    comment: str


AS_AT = Column("as_at", "date", "The date of the estimate. Only market data from before it is used.")
METHODOLOGY = Column("methodology", "varchar", "The methodology's name.")


class Table(NamedTuple):
    """A table's own columns. A result also starts with `as_at` and `methodology`."""

    key: str
    values: str
    comment: str = ""
    described: tuple[Column, ...] = ()
    role: Role = "figure"
    has_market_data: bool = False  # which is licensed, so it stays out of whatever is handed to others as figures
    size: Size = "small"
    is_result: bool = True

    @property
    def key_columns(self) -> list[str]:
        return ["as_at", *self.key.split()] if self.is_result else self.key.split()

    @property
    def columns(self) -> list[str]:
        return [*self.key_columns, *self.values.split()]

    @property
    def view_columns(self) -> list[Column]:
        return [AS_AT, METHODOLOGY, *self.described] if self.is_result else list(self.described)


def table(
    role: Role,
    comment: str,
    key: list[Column],
    values: list[Column],
    has_market_data: bool = False,
    size: Size = "small",
    is_result: bool = True,
) -> Table:
    """Declare a table. `key` tells one row of a date from another."""
    names = (" ".join(column.name for column in columns) for columns in (key, values))
    return Table(next(names), next(names), comment, (*key, *values), role, has_market_data, size, is_result)
