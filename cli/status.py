"""The words and tables of `regwacc status`."""

from datetime import date

import pandas as pd

from ..model.findings import check_of
from ..model.frames import listing, records
from ..model.kinds import DAILY_KINDS
from ..reports.text.blocks import Block, Bullets, Heading
from ..reports.text.findings import finding_blocks, finding_lines
from ..reports.text.sign_off import sign_off_lines, when_and_by
from ..workspace.runs.status import SERIES, DeterminationStatus, MethodologyStatus, Status
from .run_messages import month_spans

LAG_DAYS = 10


def coverage(series: pd.DataFrame, today: date) -> pd.DataFrame:
    """A row for each kind of input. Age is counted to `today`, or to the date asked about.

    `ending_early` names the series that stop well before both that date and the newest series.
    """
    rows = []
    for kind in SERIES:
        own = series[series["kind"] == kind]
        dates = [row for row in records(own) if row.last_date]
        first, last = (
            min((row.first_date for row in dates), default=None),
            max((row.last_date for row in dates), default=None),
        )
        due = min(last or today, today)
        early = [row.series for row in dates if kind in DAILY_KINDS and (due - row.last_date).days > LAG_DAYS]
        rows.append(
            (
                kind,
                len(own),
                int(own["n_rows"].sum()),
                first,
                last,
                (today - due).days if last else None,
                listing(early, 3),
            )
        )
    return pd.DataFrame(
        rows, columns=["input", "series", "rows", "first_date", "last_date", "days_old", "ending_early"], dtype=object
    )


def status_blocks(state: Status) -> list[Block]:
    facts = [f"Last run: {state.last_run or 'none.'}", f"Next run: {state.next_run}"]
    if load := state.last_load:
        facts.append(f"Last load: {load.file_name}, {when_and_by(load.loaded_at, load.loaded_by)}.")
    facts += [f"Sources switched on: {listing(state.sources) or 'none'}."]
    facts += [f"Waiting in inbox/: {listing(state.inbox)}."] if state.inbox else []
    facts += [f"Prices that no comparator uses: {listing(state.unused_symbols)}."] if state.unused_symbols else []
    for one in state.rereadings:
        verb = "`regwacc reload` would change" if one.outcome == "changed" else "Today's readers would refuse"
        facts.append(f"{verb} load {one.load_id}, {one.file_name}: {one.detail.rstrip('.')}.")
    blocks = [Bullets(facts), *(block for one in state.methodologies for block in _methodology_blocks(one))]
    if state.determinations:
        blocks += [Heading("Determinations"), Bullets([_determination_line(one) for one in state.determinations])]
    return blocks


def _determination_line(state: DeterminationStatus) -> str:
    if not state.has_same_checksum:
        return f"{state.name}: Its files are missing, or are not those that were frozen. Run `regwacc check`."
    return f"{state.name}: {' '.join(sign_off_lines(state.frozen_at, state.frozen_by, state.approvals))}"


def _methodology_blocks(state: MethodologyStatus) -> list[Block]:
    blocks: list[Block] = [Heading(state.name)]
    if not state.dates:
        blocks.append("There are no results yet.")
    else:
        stale, currency = state.out_of_date, "All are up to date with the inputs."
        if stale:
            currency = (
                f"Out of date, as the inputs, settings or rules have changed: {month_spans(stale)}."
                f" Run `{state.rerun}`."
            )
        tally, lines = finding_blocks(state.open_findings, methodology=state.as_run)
        blocks += [f"Results: {month_spans(state.dates)}. {currency}", f"As at {state.dates[-1]}. {tally}", lines]
    if state.next_as_at:
        lacks = [
            f
            for f in records(state.lacks)
            if f.severity == "error" or (f.severity == "warning" and check_of(f.check_name).is_lack)
        ]
        verdict = "lacks:" if lacks else "lacks nothing."
        blocks += [
            f"On the data now loaded, a refresh as at {state.next_as_at} {verdict}",
            Bullets(finding_lines(lacks, 1)),
        ]
    return blocks
