"""What the commands say about a new workspace and a load."""

import os
from collections.abc import Sequence
from datetime import date

from ..model.errors import RegwaccError
from ..model.frames import listing
from ..reports.text.licences import TIINGO_TERMS
from ..sources.settings.config import read_config
from ..workspace.inputs.loading import Loaded
from ..workspace.runs.supported import latest_supported
from ..workspace.store.folder import Workspace


def after_init(workspace: Workspace, is_online: bool, has_identity: bool) -> list[str]:
    lines = [f"Made the workspace {workspace.root}."]
    if not is_online:
        return [
            *lines,
            "Fill in the files in templates/, or use your own exports."
            " Then run `regwacc load PATH...` and `regwacc refresh` there.",
        ]
    sources = read_config(workspace.config).sources.switched_on
    if list(sources) == ["rba"]:
        return [*lines, "Its first `regwacc refresh` fetches the RBA's tables F2 and F3, which are all that it needs."]
    bank = "RBA" if "rba" in sources else "RBNZ"
    lines.append(
        f"Its first `regwacc refresh` fetches {bank} yields, the listed IM comparators' prices,"
        " and their SEC balance sheets."
    )
    lines.append("The fund SPY stands in for the S&P 500. Left for you to supply:")
    if not has_identity:
        lines.append("- contact and organisation in regwacc.toml, which the SEC and the RBNZ require")
    if not os.environ.get("TIINGO_API_KEY"):
        lines.append("- a Tiingo token in TIINGO_API_KEY; without its as-traded prices there are no market values")
    return [
        *lines,
        "- corporate bonds with yields or prices, or a debt_premium_pct judgement; there is no main WACC without one",
        *(
            ["- the government bonds' maturity dates in bonds.csv, as the RBNZ gives only the month"]
            if bank == "RBNZ"
            else []
        ),
        "- balance sheets of the comparators outside the US",
        f"{TIINGO_TERMS} regwacc archives every reply, and a pack holds prices unless it is --figures-only."
        " Check your plan before the first refresh, or set enabled = false under [sources.tiingo].",
    ]


def load_notes(reports: Sequence[Loaded]) -> list[str]:
    by_note: dict[str, list[str]] = {}
    for report in reports:
        for note in (
            ["Already loaded, so nothing changed."] if report.is_repeat and not report.is_mend else report.notes
        ):
            by_note.setdefault(note, []).append(report.name)
    return [f"{listing(names, 3)}: {note}" for note, names in by_note.items()] + [
        c for r in reports for c in r.cautions
    ]


def next_refresh(workspace: Workspace) -> str:
    try:
        as_at = latest_supported(workspace, date.today())
    except RegwaccError:  # the load is done, and a refresh will say what is wrong with the settings
        as_at = None
    if as_at is None:
        return "Next: regwacc refresh --as-at DATE"
    return f"The latest date that the loaded rates reach is {as_at}.\nNext: regwacc refresh --as-at {as_at}"
