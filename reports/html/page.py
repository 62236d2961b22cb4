"""The HTML report: one file that needs no network. It leads with the answer, and the evidence follows."""

import re
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from ...transforms.wacc.formulas import wacc
from ...transforms.wacc.table import parameters_of
from ..outline import KEY, evidence, notices, opening, provenance, service_names
from ..snapshot import Snapshot
from ..text.blocks import MARKED_COLUMNS
from ..text.formatting import fixed, is_numeric, ordinal, printable
from ..text.reader import for_reader
from ..text.summary import MEASURES

MARKS = (
    "projection",
    "unconfirmed",
    "prescribed",
    "estimated",
    "proxy",
    "judged",
    "simulated",
    "missing",
    "error",
    "warning",
    "info",
)


def render(template: str, **values: Any) -> str:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"kind": lambda block: type(block).__name__, "marked": _marked, "printable": printable}
    environment.globals["numeric_columns"] = lambda t: [
        is_numeric(row[n] for row in t.rows) for n in range(len(t.columns))
    ]  # type: ignore[assignment]
    return environment.get_template(template).render(marked_columns=MARKED_COLUMNS, **values)


def html_report(snapshot: Snapshot) -> str:
    snapshot = for_reader(snapshot) if snapshot.name else snapshot
    return render(
        "report.html",
        snapshot=snapshot,
        is_simulated=snapshot.is_simulated,
        notices=notices(snapshot),
        headline=_headline(snapshot),
        opening=opening(snapshot),
        key=KEY,
        services=service_names(snapshot),
        evidence=evidence(snapshot),
        provenance=provenance(snapshot),
    )


def _marked(text: str) -> tuple[str | None, str]:
    """A leading mark, such as "proxy", and the rest of the text."""
    match = re.match(rf"({'|'.join(MARKS)})\b:? ?", text)
    return (match[1], text[match.end() :]) if match else (None, text)


def _headline(snapshot: Snapshot) -> list[tuple[str, str]]:
    """The main WACC, then the mid-point and range of each measure."""
    methodology, percentiles = snapshot.methodology, snapshot.methodology.percentiles
    if not (main := snapshot.rows("wacc", is_main=True)):
        return []
    label = f"Main WACC: {MEASURES[methodology.main_measure]}, {ordinal(methodology.main_percentile)} percentile"
    figures = [(f"{fixed(getattr(main[0], f'{methodology.main_measure}_pct'))}%", label)]
    for measure in ("vanilla", "post_tax"):
        spread, name = wacc(parameters_of(main[0]), measure), MEASURES[measure].capitalize()
        if len(percentiles) > 1:
            low, high = percentiles[0], percentiles[-1]
            label = f"{name}, {ordinal(low)} to {ordinal(high)} percentile\nMid-point {fixed(spread.mid_pct)}%"
            figures.append((f"{fixed(spread.at(low))} to {fixed(spread.at(high))}%", label))
        elif measure != methodology.main_measure or methodology.main_percentile != 50:
            figures.append((f"{fixed(spread.mid_pct)}%", f"{name} mid-point"))
    return figures
