"""The named samples of comparators, who is in each, and any weights on periods."""

from collections import defaultdict

from ...model.methodology import ALL_FIRMS, Beta
from ...transforms.equity.beta_windows import Window
from ..snapshot import Snapshot
from .blocks import Table, table
from .formatting import in_words

STANDARD_ERROR_CAUTION = "The standard error of the mean is too small where firms' errors move together."


def weights_in_words(settings: Beta) -> str:
    """A sentence for each weighted period, each after a space."""
    return "".join(
        f" A return that overlaps {in_words(one.first)} to {in_words(one.last)} has a weight of {one.weight:g}."
        for one in settings.period_weights
    )


def named_sample_tables(snapshot: Snapshot) -> list[Table]:
    """They have no rows unless the methodology names samples."""
    figures = table(
        snapshot.rows("samples"),
        ("Sample", "sample"),
        ("Frequency", "frequency"),
        ("Firms", "n_firms"),
        ("Asset beta", "asset_beta", 4),
        ("Median", "median_asset_beta", 4),
        ("Standard deviation", "asset_beta_sd", 4),
        ("S.e. of mean", "mean_se", 4),
        ("Leverage (%)", "leverage_pct", 2),
        caption=f"The named samples (estimated). {STANDARD_ERROR_CAUTION}",
    )
    groups = defaultdict(list)
    for row in (*snapshot.rows("sample_members"), *snapshot.rows("period_sample_members")):
        if row.sample != ALL_FIRMS:
            last_day = Window(snapshot.as_at, getattr(row, "years_before", 0)).last_day
            groups[row.sample, -last_day.toordinal(), not row.is_in, str(last_day), row.reason].append(row.symbol)
    rows = [
        [sample, last_day, "out" if is_out else "in", ", ".join(symbols), reason]
        for (sample, _, is_out, last_day, reason), symbols in sorted(groups.items())
    ]
    return [figures, Table(["Sample", "Window to", "", "Symbols", "Why"], rows, "The firms in and out of each sample")]
