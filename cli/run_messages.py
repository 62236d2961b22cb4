"""What a refresh or a backfill says when it ends."""

from collections.abc import Sequence
from datetime import date
from itertools import groupby
from pathlib import Path

import pandas as pd

from ..model.findings import SEVERITIES
from ..model.frames import as_view, listing, records
from ..reports.text.blocks import Block, Bullets, Formula, Table, table
from ..reports.text.findings import finding_blocks
from ..reports.text.formatting import fixed
from ..reports.text.summary import figure_blocks
from ..workspace.results.choosing import methodology_option
from ..workspace.runs.outcome import Estimated, Outcome
from ..workspace.store.folder import Workspace
from .load_messages import load_notes
from .output import Format, show_blocks, show_frame, tell, tell_blocks

MOVED_SHOWN = 15
RATES = ["risk_free_rates", "cost_of_debt_rates", "debt_premiums"]
MOVED_ORDER = [*RATES, "wacc", "sample_betas"]


def shown_path(path: Path) -> str:
    """As short as can be typed from here, and quoted if a shell needs that."""
    text = str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)
    return f'"{text}"' if " " in text else text


def month_spans(dates: Sequence[date]) -> str:
    """Runs of consecutive months as "first to last"."""
    spans: list[list[date]] = []
    for day in dates:
        if spans and day.day == spans[-1][-1].day == 1 and (day - spans[-1][-1]).days <= 31:
            spans[-1].append(day)
        else:
            spans.append([day])
    return listing(
        (" and ".join(map(str, s)) if len(s) < 3 else f"{s[0]} to {s[-1]} ({len(s)} months)" for s in spans), 12
    )


def show_outcome(outcome: Outcome, workspace: Workspace, output: Format, named: Sequence[str] = ()) -> None:
    if counts := [count for report in outcome.loaded for count in report.counts]:
        new, revised = (sum(count[name] for count in counts) for name in ("n_new", "n_revised"))
        tell(
            f"Loaded {listing((r.name for r in outcome.loaded), 3)}: {new:,} rows new, {revised:,} revised.",
            *load_notes(outcome.loaded),
        )
    if output != Format.table:
        show_frame(pd.concat([as_view(run.waccs, run.methodology.name) for run in outcome.runs]), output)
    for run in outcome.runs:
        if output == Format.table:
            print()
            show_blocks([*_history(run), *figure_blocks(run.methodology, run.dates[-1], run.latest)])
            if changes := [*_caught_up(run), *_moved(run)]:
                print()
                show_blocks(changes)
        elif run.caught_up:
            tell_blocks(_caught_up(run))
        findings = finding_blocks(run.latest["findings"], methodology=run.methodology)
        tell_blocks([*findings, *_earlier_findings(run), *_premium_spans(run)])
    for row in (row for row in outcome.outlook if row.wacc_pct is not None):
        tell(
            f"\nOutlook, not a result: if markets stay as on {row.known_to}, the main WACC of {row.methodology} as at"
            f" {row.as_at} will be {fixed(row.wacc_pct)}%."
        )
    tell_blocks(["Next:", Formula(_next_steps(outcome, workspace, named))])


def _history(run: Estimated) -> list[Block]:
    if len(run.dates) == 1:
        return []
    rows = records(run.main_waccs)
    caption = f"{run.methodology.name}: {month_spans(run.dates)}. Months with a main WACC: {len(rows)}" + (
        "; the last 12:" if len(rows) > 12 else "."
    )
    columns = ("As at", "as_at"), ("Risk-free", "risk_free_pct", 2), ("Premium", "debt_premium_pct", 2)
    if run.methodology.cost_of_debt.is_trailing:
        columns = *columns[:2], ("Cost of debt", "cost_of_debt_pct", 2)
    return [table(rows[-12:], *columns, ("Main WACC", f"{run.methodology.main_measure}_pct", 2), caption=caption)]


def _caught_up(run: Estimated) -> list[Block]:
    lines = [f"{one.as_at}, as {one.reason}: {run.change(one)}." for one in run.caught_up]
    return [f"Caught up under {run.methodology.name}:", Bullets(lines)] if lines else []


def _moved(run: Estimated) -> list[Block]:
    """Against the results that this run replaced: the main figures in full, and the rest as a count."""
    if run.moved.empty:
        return ["No figure moved since these dates were last run."] if run.is_rerun else []
    methodology = run.methodology
    main = f"{methodology.main_service} {methodology.main_term:g}y %s p{methodology.main_percentile:g}"
    waccs = {(main % basis, f"{methodology.main_measure}_pct") for basis in ("prescribed", "estimated")}
    rows = [
        row
        for row in records(run.moved)
        if (row.subject, row.figure) in waccs
        or (row.view in RATES and row.figure in ("estimate_pct", "adopted_pct"))
        or (
            row.view == "sample_betas"
            and row.subject.startswith("all ")
            and row.figure in ("asset_beta", "leverage_pct")
        )
    ]
    rows.sort(key=lambda row: (row.view != "wacc", -row.as_at.toordinal(), MOVED_ORDER.index(row.view)))
    cells = [
        [str(r.as_at), r.view, r.subject, r.figure, fixed(r.before, 4) or "none", fixed(r.after, 4) or "none"]
        for r in rows[:MOVED_SHOWN]
    ]
    months = month_spans(sorted({row.as_at for row in records(run.moved[["as_at"]].drop_duplicates())}))
    caption = f"{len(run.moved):,} stored values moved, in {listing(run.moved['view'].unique())}, as at {months}."
    more = [f"{len(rows) - MOVED_SHOWN} more of the main figures moved."] if len(rows) > MOVED_SHOWN else []
    return [caption, Table(["As at", "View", "Subject", "Figure", "Before", "After"], cells), *more]


def _earlier_findings(run: Estimated) -> list[Block]:
    if len(run.dates) == 1:
        return []
    rows = sorted(
        (r for r in records(run.finding_counts) if r.severity != "info"), key=lambda r: SEVERITIES.index(r.severity)
    )
    lines = [f"{row.severity}: {row.check_name} in {row.n_months} of {len(run.dates)} months" for row in rows]
    if missing := run.dates_without_wacc:
        causes = [
            f"As at {row.as_at}: {row.message}"
            for row in rows
            if row.severity == "error" and row.check_name != "wacc_missing"
        ]
        lines += [f"No main WACC as at {month_spans(missing)}.", *causes]
    return ["Over all the months, by check_name in the findings view:", Bullets(lines)] if lines else []


def _premium_spans(run: Estimated) -> list[Block]:
    """A row for each stretch that lacks a premium, since a longer one would displace the estimates between them."""
    methodology, lacking = run.methodology, set(run.dates_without_wacc)
    if len(lacking) < 2 or methodology.cost_of_debt.is_trailing:
        return []
    premiums = run.tables["debt_premiums"]
    lacking -= {row.as_at for row in records(premiums[premiums["term_years"] == methodology.main_term])}
    # A refresh that catches up can skip months.
    stretches = groupby(enumerate(sorted(lacking)), key=lambda pair: pair[1].year * 12 + pair[1].month - pair[0])
    spans = [[day for _, day in pairs] for _, pairs in stretches]
    if len(spans) == len(lacking):
        return []
    rows = [f"{s[0]},{s[-1]},debt_premium_pct,{methodology.main_term:g},VALUE,REASON,{methodology.name}" for s in spans]
    return [
        f"{len(lacking)} months lack a debt premium. One judgement with a last_as_at will do for"
        f" {'them all' if len(spans) == 1 else 'each stretch'}. Fill in VALUE and REASON, and load this as a CSV file:",
        Formula(["as_at,last_as_at,parameter,subject,value,reason,methodology", *rows]),
    ]


def _next_steps(outcome: Outcome, workspace: Workspace, named: Sequence[str]) -> list[str]:
    as_at = max((day for run in outcome.runs for day in run.dates_without_wacc), default=outcome.runs[0].dates[-1])
    regwacc = "regwacc" if workspace.root == Path.cwd() else f"regwacc -w {shown_path(workspace.root)}"
    findings = f"{regwacc} query \"SELECT severity, message FROM findings WHERE as_at = '{as_at}'\""
    if not outcome.is_complete:
        return ["Put what the errors ask for in inbox/ (templates/ has the layouts), and run this again.", findings]
    which = f"--as-at {as_at}" + (methodology_option(workspace, named[0]) if named else "")
    return [
        findings,
        f"{regwacc} explain {outcome.runs[0].methodology.debt_table} {which}",
        f"{regwacc} report {which} --out report.html",
        f"{regwacc} determine NAME {which}",
    ]
