"""The command `betas`: the samples at a date or in every month, from the firms' data alone. Nothing is stored."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from ..model.errors import OptionError, RegwaccError
from ..model.findings import check_of
from ..model.frames import Inputs, Results, as_view, listing, records
from ..model.methodology import ALL_FIRMS, Methodology
from ..model.periods import add_years, month_starts, price_span
from ..reports.review.tables import Review
from ..reports.text.explain_samples import STANDARD_ERROR_CAUTION
from ..reports.text.findings import finding_lines
from ..sources.settings.methodologies import supposing
from ..sql.inputs import OF_FIRMS, read_inputs
from ..transforms.audit.wacc_effects import WaccEffects
from ..transforms.calculation import Calculation, calculate
from ..transforms.checks.samples import check_sample_names
from ..transforms.equity.named_samples import sample_tables
from ..transforms.estimate import result_tables
from .results.choosing import methodologies
from .results.problems import simulated_data
from .store.folder import Workspace
from .store.safe_writes import write_whole

OF_BONDS = ("bonds", "ratings", "bond_yields", "bond_prices", "curve_yields", "issuer_spreads")
ROLLING_YEARS = 10  # in the review of one date


class Betas(NamedTuple):
    table: pd.DataFrame  # as the view `samples`
    notes: list[str]


def dates_of(as_at: date | None, first: date | None, last: date | None) -> list[date]:
    if as_at and not (first or last):
        return [as_at]
    if as_at or not (first and last):
        raise OptionError("Give --as-at, or both --from and --to.")
    if not (dates := month_starts(first, last)):
        raise OptionError(f"No month starts from {first} to {last}. Check --from and --to.")
    return dates


def betas(
    workspace: Workspace, dates: list[date], methodology_name: str | None, settings: Sequence[str], out: Path | None
) -> Betas:
    """The doubts, and any review, are those of the last date."""
    if out and out.suffix.lower() not in (".html", ".docx", ".xlsx"):
        raise RegwaccError(f"--out {out.name}: end the name in .html, .docx or .xlsx.")
    methodology, as_at = methodologies(workspace, [methodology_name] if methodology_name else [])[0], dates[-1]
    methodology = supposing(methodology, settings, workspace.root) if settings else methodology
    months = (
        sorted({*month_starts(add_years(as_at, -ROLLING_YEARS), as_at), as_at}) if out and len(dates) == 1 else dates
    )
    with workspace.read() as connection:
        unread = () if out or methodology.levers_with_rates else OF_BONDS
        inputs = read_inputs(connection, price_span(methodology, months, is_in_depth=False), unread)
        is_simulated = bool(simulated_data(connection))
    if lacking := [kind for kind in OF_FIRMS if getattr(inputs, kind).empty]:
        raise RegwaccError(f"Betas need comparators, prices and balance_sheets. Load {listing(lacking)}.")
    check_sample_names(methodology, inputs.comparators)

    latest = calculate(inputs, methodology, [as_at])
    figures, doubts = _with_samples(latest), _doubts(latest)
    rolling = figures["samples"] if months == [as_at] else _month_by_month(inputs, methodology, months)
    table = figures["samples"] if len(dates) == 1 else rolling
    if table.empty or (out and figures["samples"].empty):
        lines = finding_lines(doubts, 1)
        raise RegwaccError("\n- ".join([f"As at {as_at}, fewer than two firms have an asset beta.", *lines]))
    if out:
        # What a firm lacks is in its own row of the review.
        said = list(dict.fromkeys(one.message for one in doubts if not check_of(one.check_name).is_lack))
        worths = _worths_bp(latest, figures["samples"])
        _write(Review(methodology, as_at, figures, inputs.comparators, worths, rolling, is_simulated, said), out)
    notes = finding_lines(doubts, 1)
    if n_without := len(dates) - table["as_at"].nunique():
        notes.append(f"{n_without} of the months have no rows, as fewer than two firms have an asset beta in them.")
    notes += [f"Only {as_at} has been checked for doubts. `regwacc backfill` checks every month."] * (len(dates) > 1)
    notes += ["warning: These rest on simulated data."] if is_simulated else []
    notes += [f"warning: These rest on unconfirmed values of {methodology.name}."] if methodology.unconfirmed else []
    return Betas(as_view(table, methodology.name), [*notes, STANDARD_ERROR_CAUTION])


def _with_samples(calculation: Calculation) -> Results:
    """With the sample of all firms, even if the methodology names no other."""
    if calculation.methodology.samples:
        return calculation.figures
    return calculation.figures | sample_tables(calculation.betas[:1], {})


def _month_by_month(inputs: Inputs, methodology: Methodology, months: list[date]) -> pd.DataFrame:
    if not methodology.levers_with_rates:
        inputs = replace(inputs, **{kind: getattr(inputs, kind).iloc[:0] for kind in OF_BONDS})
    latest_window = methodology.beta.model_copy(update={"estimate_years_before": [0]})
    return _with_samples(calculate(inputs, methodology.model_copy(update={"beta": latest_window}), months))["samples"]


def _doubts(calculation: Calculation) -> list[Any]:
    """The warnings about firms and samples. That a WACC is missing is no news here."""
    findings = records(result_tables(calculation, is_brief=True)["findings"])
    return [
        one
        for one in findings
        if one.severity != "info"
        and one.bears_on == "estimated_wacc"
        and (one.check_name != "estimated_wacc_missing" or calculation.figures["sample_betas"].empty)
    ]


def _worths_bp(calculation: Calculation, samples: pd.DataFrame) -> dict[tuple[str, str], float]:
    effects, rows = WaccEffects(calculation), records(samples)
    whole = {row.frequency: row for row in rows if row.sample == ALL_FIRMS}
    worths = {
        (row.sample, row.frequency): effects.sample_effect_bp(row.as_at, whole[row.frequency], row) for row in rows
    }
    return {key: worth for key, worth in worths.items() if worth is not None}


def _write(review: Review, out: Path) -> None:
    from ..reports.document import as_page, as_word
    from ..reports.review.writing import review_document, review_workbook

    if out.suffix.lower() == ".xlsx":
        write_whole(out, review_workbook(review))
    else:
        write_whole(out, (as_page if out.suffix.lower() == ".html" else as_word)(review_document(review)))
