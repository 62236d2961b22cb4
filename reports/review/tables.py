"""What a beta review holds, and its tables. Each is written once, for the page and for the workbook."""

from collections import defaultdict
from datetime import date
from typing import Any, NamedTuple

import pandas as pd

from ...model.frames import Results, records
from ...model.methodology import ALL_FIRMS, Methodology
from ...transforms.checks.samples import funnel
from ..snapshot import rows_where
from ..text.blocks import Table
from ..text.explain_periods import frequency_name
from ..text.formatting import fixed

FUNNEL_STEPS = {
    "beta": "With an asset beta",
    "exclude": "Not excluded by name",
    "sectors": "In the sectors",
    "countries": "In the countries",
    "tags": "With the tags",
    "min_market_cap": "Large enough",
    "min_traded_share": "Traded often enough",
    "max_bid_ask_pct": "With a narrow enough spread",
}


class Review(NamedTuple):
    methodology: Methodology
    as_at: date
    figures: Results  # of that date, with the samples and their members
    comparators: pd.DataFrame
    worths_bp: dict[tuple[str, str], float]  # by sample and frequency, against all firms; empty with no rates
    rolling: pd.DataFrame  # the table `samples`, month by month
    is_simulated: bool
    doubts: list[str]

    @property
    def samples(self) -> list[str]:
        return [ALL_FIRMS, *self.methodology.samples]

    @property
    def frequency(self) -> str:
        """The one that the charts show."""
        return self.methodology.beta.estimate_from[0]


class Values(NamedTuple):
    """A table before rounding. Each column is its heading, and for a figure its decimals."""

    name: str
    caption: str
    columns: list[tuple[str, int | None]]
    rows: list[list[Any]]

    def as_block(self) -> Table:
        rows = [
            [
                (value or "") if digits is None else fixed(value, digits)
                for value, (_, digits) in zip(row, self.columns, strict=True)
            ]
            for row in self.rows
        ]
        return Table([heading for heading, _ in self.columns], rows, self.caption)


def sample_title(name: str) -> str:
    return "All firms" if name == ALL_FIRMS else name.replace("_", " ")


def samples_table(review: Review) -> Values:
    figures = {
        "n_firms": ("Firms", 0),
        "asset_beta": ("Asset beta", 3),
        "median_asset_beta": ("Median", 3),
        "lower_quartile_asset_beta": ("Lower quartile", 3),
        "upper_quartile_asset_beta": ("Upper quartile", 3),
        "asset_beta_sd": ("Std. dev.", 3),
        "mean_se": ("S.e. of mean", 3),
        "leverage_pct": ("Leverage (%)", 1),
    }
    found, rows = {(row.sample, row.frequency): row for row in records(review.figures["samples"])}, []
    for frequency in review.methodology.beta.all_frequencies:
        for sample in (sample for sample in review.samples if (sample, frequency) in found):
            worth = [review.worths_bp.get((sample, frequency))] if review.worths_bp else []
            values = [getattr(found[sample, frequency], name) for name in figures]
            rows.append([frequency_name(frequency).capitalize(), sample_title(sample), *values, *worth])
    columns: list[tuple[str, int | None]] = [("Returns", None), ("Sample", None), *figures.values()]
    return Values(
        "Samples", "The samples, at each frequency", columns + [("WACC (bp)", 0)] * bool(review.worths_bp), rows
    )


def funnel_table(review: Review) -> Values:
    """Only the screens that some sample has."""
    members, named = review.figures["sample_members"], review.methodology.samples
    left = [funnel(members[members["sample"] == sample]) for sample in review.samples]
    used = [name for name in FUNNEL_STEPS if any(getattr(one, name, None) not in (None, []) for one in named.values())]
    rows: list[list[Any]] = [["Comparators", *[len(review.comparators)] * len(left)]]
    rows += [[FUNNEL_STEPS[name], *(own[name] for own in left)] for name in ("beta", *used)]
    columns: list[tuple[str, int | None]] = [("Firms", None), *((sample_title(name), 0) for name in review.samples)]
    return Values("Funnel", "The firms that are left after each screen", columns, rows)


def firms_table(review: Review, is_full: bool = False) -> Values:
    """`is_full` adds what only a workbook has room for."""
    settings = review.methodology.beta
    frequencies = settings.all_frequencies if is_full else list(dict.fromkeys(settings.estimate_from))
    betas, memberships = defaultdict(dict), defaultdict(dict)
    for beta in records(review.figures["comparator_betas"]):
        betas[beta.symbol][beta.frequency] = beta
    for member in records(review.figures["sample_members"]):
        memberships[member.symbol][member.sample] = member
    columns: list[tuple[str, int | None]] = [("Symbol", None), ("Name", None), ("Leverage (%)", 1)]
    columns += [(f"{frequency_name(one).capitalize()} asset beta", 3) for one in frequencies]
    columns += [("In", None), ("Out, and why", None)]
    if is_full:
        columns += [("Country", None), ("Sector", None), ("Tags", None), ("Why it is a comparator", None)]
        columns += [("Share of days traded", 3), ("Bid-ask spread (%)", 3)]
    rows = []
    for firm in records(review.comparators.sort_values("symbol")):
        own, members = betas[firm.symbol], [memberships[firm.symbol][sample] for sample in review.samples]
        leverage_pct = next((beta.leverage_pct for beta in own.values()), None)
        row = [
            firm.symbol,
            firm.name,
            leverage_pct,
            *(own[one].asset_beta if one in own else None for one in frequencies),
        ]
        row += [", ".join(sample_title(one.sample) for one in members if one.is_in), _why_out(members)]
        if is_full:
            row += [firm.country, firm.sector, firm.tags, firm.reason, members[0].traded_share, members[0].bid_ask_pct]
        rows.append(row)
    return Values("Firms", "Each firm, and the samples that it is in and out of", columns, rows)


def _why_out(members: list[Any]) -> str:
    """The first is its place in the sample of all firms."""
    if not members[0].is_in:
        return f"Every sample: {members[0].reason}."
    by_reason = defaultdict(list)
    for member in (member for member in members if not member.is_in):
        by_reason[member.reason].append(sample_title(member.sample))
    return " ".join(f"{', '.join(samples)}: {reason}." for reason, samples in by_reason.items())


def rolling_table(review: Review) -> Values:
    figures = ("n_firms", "asset_beta", "lower_quartile_asset_beta", "median_asset_beta", "upper_quartile_asset_beta")
    columns: list[tuple[str, int | None]] = [("As at", None), ("Sample", None), ("Returns", None), ("Firms", 0)]
    columns += [(heading, 3) for heading in ("Asset beta", "Lower quartile", "Median", "Upper quartile")]
    rows = [
        [row.as_at, sample_title(row.sample), frequency_name(row.frequency), *(getattr(row, name) for name in figures)]
        for row in rows_where(review.rolling)
    ]
    return Values("Rolling", "Each sample, month by month", columns, rows)
