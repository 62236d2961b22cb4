"""The schema `frozen`: each table of every determination, under the determination's name.

It is only a copy of the determinations' folders. So it is made again, empty, whenever the tables' definitions change.
"""

from ..model.table import Column, Table
from ..model.tables import FROZEN

NAME = Column("name", "varchar", "The determination's name.")
# What a table's own column `name` is called here, where that is not bond_id.
OWN_NAMES = {"comparators": "firm_name", "reference_points": "point_name"}


def frozen_name_of(table_name: str, column_name: str) -> str:
    """What a table's column is called in the schema, where `name` is the determination's."""
    return OWN_NAMES.get(table_name, "bond_id") if column_name == "name" else column_name


def frozen_columns(table_name: str, table: Table) -> list[Column]:
    return [NAME, *(column._replace(name=frozen_name_of(table_name, column.name)) for column in table.view_columns)]


def frozen_schema_sql() -> str:
    statements = ["DROP SCHEMA IF EXISTS frozen CASCADE", "CREATE SCHEMA frozen", "DELETE FROM store.frozen_names"]
    for name, table in FROZEN.items():
        columns = ", ".join(f'"{column.name}" {column.type}' for column in frozen_columns(name, table))
        statements.append(f"CREATE TABLE frozen.{name} ({columns})")
    return ";".join(statements)
