"""The beta review as a document, and as a workbook of the same tables and charts."""

from collections.abc import Iterator
from datetime import date

from ...model.frames import listing
from ...model.methodology import Sample
from ...transforms.equity.beta_windows import Window
from ..document import Document, standing_notices
from ..html.drawing import picture
from ..snapshot import stamp_of
from ..text.blocks import Bullets, Heading
from ..text.explain_samples import STANDARD_ERROR_CAUTION, weights_in_words
from ..text.formatting import in_words, ordinal
from ..text.summary import MEASURES
from ..workbook.sheets import Sheet, write_sheets
from .charts import review_charts
from .tables import Review, Values, firms_table, funnel_table, rolling_table, sample_title, samples_table

FOOTER = "A review of the evidence, not a determination."


def review_document(review: Review) -> Document:
    methodology, (rolling, firms) = review.methodology, review_charts(review)
    blocks = [
        Heading("The samples"),
        _method(review),
        Bullets(list(_definitions(review))),
        samples_table(review).as_block(),
        _reading(review),
        *([Heading("Doubts"), Bullets(review.doubts)] if review.doubts else []),
        Heading("From all comparators to each sample"),
        funnel_table(review).as_block(),
        *([Heading("Over time"), *rolling] if rolling else []),
        Heading("The firms"),
        *firms,
        firms_table(review).as_block(),
    ]
    notices = standing_notices(methodology, review.is_simulated)
    return Document(_title(review), methodology.title or methodology.name, notices, blocks, FOOTER, _stamp(review))


def review_workbook(review: Review) -> bytes:
    tables = samples_table(review), funnel_table(review), firms_table(review, is_full=True), rolling_table(review)
    charts = Sheet("Charts", "results", "The figures behind these are on Rolling and Firms.")
    charts.pictures = [picture(chart, "png", _stamp(review)) for own in review_charts(review) for chart in own]
    about = Sheet("About", "about", f"{FOOTER} Its cells are values.", text=("Method, samples and doubts", "text"))
    for text in (_method(review), *_definitions(review), _reading(review), *review.doubts):
        about.add(text=text)
    title = _title(review) + (f" ({_stamp(review)})" if _stamp(review) else "")
    return write_sheets([*map(_as_sheet, tables), charts, about], title, _stamp(review))


def _as_sheet(values: Values) -> Sheet:
    columns = {}
    for n, (heading, digits) in enumerate(values.columns):
        is_date = any(isinstance(row[n], date) for row in values.rows[:1])
        columns[f"c{n}"] = heading, "date" if is_date else "text" if digits is None else "rate" if digits else "whole"
    sheet = Sheet(values.name, "results", f"{values.caption}.", **columns)
    for row in values.rows:
        sheet.add(**dict(zip(columns, row, strict=True)))
    return sheet


def _title(review: Review) -> str:
    return f"Beta review as at {in_words(review.as_at)}"


def _stamp(review: Review) -> str:
    return stamp_of(review.methodology, review.is_simulated)


def _method(review: Review) -> str:
    settings, window = review.methodology.beta, Window(review.as_at, 0)
    left_out = "".join(
        f" Returns from {in_words(one.first)} to {in_words(one.last)} are left out."
        for one in settings.excluded_periods
    )
    return (
        f"Each firm's returns are regressed on its own market's from {in_words(window.first_day(settings))} to"
        f" {in_words(window.last_day)}, and its beta is de-levered at its mean leverage over the same years."
        f"{weights_in_words(settings)}{left_out} A firm that lacks the data for a screen is out of that sample."
    )


def _definitions(review: Review) -> Iterator[str]:
    has_figure = set(review.figures["samples"]["sample"])
    for name, sample in review.methodology.samples.items():
        lack = "" if name in has_figure else " It has fewer than two firms, and so no figure."
        yield f"The sample “{sample_title(name)}” takes {_in_words(sample)}.{lack}"


def _in_words(sample: Sample) -> str:
    screens = []
    if sample.sectors:
        screens.append(f"are in {' or '.join(sample.sectors).replace('_', ' ')}")
    if sample.countries:
        screens.append(f"are from {' or '.join(sample.countries)}")
    if sample.tags:
        screens.append(f"are tagged {' and '.join(sample.tags).replace('_', ' ')}")
    if sample.min_market_cap is not None:
        screens.append(f"have a market value of at least {sample.min_market_cap:,.0f}")
    if sample.min_traded_share is not None:
        screens.append(f"traded on at least {100 * sample.min_traded_share:g}% of days")
    if sample.max_bid_ask_pct is not None:
        screens.append(f"have a mean bid-ask spread of at most {sample.max_bid_ask_pct:g}%")
    firms = f"the firms that {', and '.join(screens)}" if screens else "every firm"
    return f"{firms}, except {listing(sample.exclude, 30)}" if sample.exclude else firms


def _reading(review: Review) -> str:
    methodology = review.methodology
    if not review.worths_bp:
        return f"{STANDARD_ERROR_CAUTION} There are no rates for this date, so no sample is priced in terms of WACC."
    service = methodology.services[methodology.main_service].title or methodology.main_service
    return (
        f"The last column is the change in the {MEASURES[methodology.main_measure]} WACC for {service}, at the"
        f" {ordinal(methodology.main_percentile)} percentile and before rounding, in basis points. It comes from taking"
        " that sample's beta, scatter and leverage in place of those of all firms."
        f" {STANDARD_ERROR_CAUTION}"
    )
