"""Values that lie within every fixed limit, but far from their peers or from their own history."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date

import numpy as np

from ...model.findings import Finding, finding
from ...model.frames import floats
from ..bonds.market import Market
from ..bonds.quotes import ScreenedQuotes
from ..bonds.yields import Panel

# How far beyond the nearest of all the others counts as far.
FAR_PREMIUM_PCT = 0.75


def outliers(values: dict[str, float], far: float) -> Iterator[tuple[str, float, float, float]]:
    """The few that a wide gap parts from the rest, each with its value and the range of the rest."""
    ordered = sorted(values, key=values.__getitem__)
    sizes = floats([values[name] for name in ordered])
    edges = [0, *(np.flatnonzero(np.diff(sizes) > far) + 1), len(sizes)]
    start, stop = max(zip(edges, edges[1:], strict=False), key=lambda group: group[1] - group[0])
    if stop - start > max(len(sizes) / 2, 1):
        yield from (
            (name, values[name], float(sizes[start]), float(sizes[stop - 1]))
            for name in ordered[:start] + ordered[stop:]
        )


def quote_outliers(market: Market, quotes: ScreenedQuotes) -> list[Finding]:
    """Bonds whose yields are copies of each other."""
    government = quotes.governments[0].single_bonds
    return _identical([government, quotes.corporate], quotes.as_at)


def _identical(panels: list[Panel], as_at: date) -> list[Finding]:
    alike = defaultdict(dict)
    for panel in panels:
        is_quoted = np.isfinite(panel.quoted_pct)
        n_values = 1 + (np.diff(np.sort(panel.quoted_pct, axis=0), axis=0) > 0).sum(axis=0)
        for column in np.flatnonzero(n_values >= 10):
            quoted = panel.quoted_pct[is_quoted[:, column], column] + 0.0  # so that -0 is 0
            alike[quoted.tobytes()][panel.positions[column]] = panel.names[column]
    groups = [tuple(names.values()) for names in alike.values() if len(names) > 1]
    return [
        finding(as_at, "yields_identical", " + ".join(names), bonds=" and ".join(names))._replace(bond_ids=names)
        for names in groups
    ]
