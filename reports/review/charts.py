"""The review's two charts. Each has a panel for each sample, on one scale."""

import math
import textwrap

import numpy as np
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ...model.frames import floats
from ..html.drawing import AMBER, NAVY, Chart, finished, styled
from ..text.explain_periods import frequency_name
from ..text.formatting import fixed, printable
from .tables import Review, sample_title

PANELS_ACROSS, MOST_NAMED, ROW_INCHES = 3, 64, 0.125
MOST_ACROSS = 6  # of firms' panels in one chart


def review_charts(review: Review) -> tuple[list[Chart], list[Chart]]:
    """Those of rolling betas, and those of the firms."""
    shown = [one for one in review.samples if (review.figures["samples"]["sample"] == one).any()]
    n_charts = math.ceil(len(shown) / MOST_ACROSS)
    with styled():
        firms = [_firms(review, list(some)) for some in np.array_split(shown, n_charts)] if shown else []
        return list(filter(None, [_rolling(review)])), list(filter(None, firms))


def _rolling(review: Review) -> Chart | None:
    rolling = review.rolling[review.rolling["frequency"] == review.frequency]
    samples = [sample for sample in review.samples if (rolling["sample"] == sample).any()]
    if rolling["as_at"].nunique() < 2:
        return None
    n_across = min(len(samples), 2 if len(samples) == 4 else PANELS_ACROSS)
    n_down = math.ceil(len(samples) / n_across)
    figure = Figure(figsize=(7.2, 0.7 + 1.6 * n_down), layout="constrained")
    panels = figure.subplots(n_down, n_across, sharex=True, sharey=True, squeeze=False)
    for axes, sample in zip(panels.flat, samples, strict=False):
        # A month with no figure is a gap in the line.
        own = rolling[rolling["sample"] == sample].set_index("as_at").reindex(sorted(set(review.rolling["as_at"])))
        band = (floats(own[f"{side}_quartile_asset_beta"]) for side in ("lower", "upper"))
        axes.fill_between(own.index, *band, color=NAVY, alpha=0.15, linewidth=0)
        axes.plot(own.index, floats(own["asset_beta"]), color=NAVY)
        axes.set_title(textwrap.fill(printable(sample_title(sample)), 30))
        locator = AutoDateLocator(minticks=2, maxticks=5)
        axes.xaxis.set(major_locator=locator, major_formatter=ConciseDateFormatter(locator))
        axes.tick_params(labelbottom=True)
    for axes in panels.flat[len(samples) :]:
        axes.set_visible(False)
    for axes in panels[:, 0]:
        axes.set_ylabel("Asset beta")
    return finished(
        figure,
        f"Each sample's mean {frequency_name(review.frequency)} asset beta, over the"
        f" {review.methodology.beta.window_years:g} years to each month. The band holds the middle half of its firms.",
    )


def _firms(review: Review, samples: list[str]) -> Chart | None:
    """Each firm has a row of its own, so that no two names can meet."""
    betas, members = review.figures["comparator_betas"], review.figures["sample_members"]
    betas = betas[betas["frequency"] == review.frequency].dropna(subset="asset_beta").sort_values("asset_beta")
    if betas.empty:
        return None
    values, rows = floats(betas["asset_beta"]), np.arange(len(betas))
    figure = Figure(figsize=(7.2, 1.1 + ROW_INCHES * min(len(betas), MOST_NAMED)), layout="constrained")
    [panels] = figure.subplots(1, len(samples), sharex=True, sharey=True, squeeze=False)
    for axes, sample in zip(panels, samples, strict=True):
        is_in = betas["symbol"].isin(members.loc[members["is_in"] & (members["sample"] == sample), "symbol"]).to_numpy()
        axes.plot(values[~is_in], rows[~is_in], "o", color="#c9ced4", markerfacecolor="white", markersize=3)
        axes.plot(values[is_in], rows[is_in], "o", color=NAVY, markersize=3.5)
        title = textwrap.fill(printable(sample_title(sample)), max(80 // len(samples), 12))
        if is_in.sum() > 1:
            axes.axvline(values[is_in].mean(), color=AMBER, linewidth=1)
            title += f"\nmean {fixed(float(values[is_in].mean()))}"
        axes.set_title(title)
        axes.xaxis.set_major_locator(MaxNLocator(max(12 // len(samples), 3)))
    names = [printable(symbol)[:16] for symbol in betas["symbol"]] if len(betas) <= MOST_NAMED else []
    panels[0].set_yticks(rows[: len(names)], names, fontsize=7)
    panels[0].set_ylim(-1, len(betas))
    return finished(
        figure,
        f"Each firm's {frequency_name(review.frequency)} asset beta. A solid mark is in that sample, and the line is"
        " the sample's mean.",
    )
