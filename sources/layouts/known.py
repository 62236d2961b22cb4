"""Every layout, in the order in which each is offered a file. The most particular come first."""

from . import (
    bloomberg,
    datastream,
    fred,
    plain,
    priced_bonds,
    rba,
    rbnz,
    sec,
    series_ids,
    stacked,
    statements,
    tenors,
    wide,
    yahoo_chart,
)
from .shape import Layout

LAYOUTS: list[Layout] = [
    yahoo_chart.read,
    sec.read,
    rbnz.read,
    rba.read,
    rba.read_indexed,
    fred.read,
    series_ids.refuse_others,
    bloomberg.read,
    datastream.read,
    statements.read,
    stacked.read,
    tenors.read,
    priced_bonds.read,
    plain.read,
]
# The only ones that heed --column and --constant.
ADJUSTABLE: list[Layout] = [fred.read, statements.read, tenors.read, priced_bonds.read, plain.read]
# Almost anything could be a plain wide sheet, so it is tried only once every way of splitting a file has failed.
LAST_RESORT: Layout = wide.read
