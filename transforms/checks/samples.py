"""What is wrong with the named samples: a name that no comparator has, and a screen that leaves too few firms."""

from difflib import get_close_matches

import pandas as pd

from ...model.errors import RegwaccError
from ...model.findings import Finding, finding
from ...model.frames import Results, listing, records
from ...model.methodology import ALL_FIRMS, Methodology, slug
from ...model.names import symbol_key
from ..equity.sample_screens import SCREENS, tags_of


def check_sample_names(methodology: Methodology, comparators: pd.DataFrame) -> None:
    """A mistyped name would quietly give another sample."""
    if not methodology.samples or not (firms := records(comparators)):
        return
    known = {
        "sectors": ("sector", {firm.sector for firm in firms}, slug),
        "countries": ("country", {firm.country for firm in firms}, slug),
        "tags": ("tag", {tag for firm in firms for tag in tags_of(firm)}, slug),
        "exclude": ("symbol", {firm.symbol for firm in firms}, symbol_key),
    }
    for name, sample in methodology.samples.items():
        for setting, (noun, loaded, key) in known.items():
            spellings = {key(one): one for one in sorted(loaded)}
            for given in (given for given in getattr(sample, setting) if key(given) not in spellings):
                nearest = [spellings[one] for one in get_close_matches(key(given), spellings, 5, cutoff=0)]
                hint = f"The nearest: {listing(nearest)}." if nearest else "None has any tags."
                raise RegwaccError(
                    f'{methodology.name}, samples.{name}.{setting}: no comparator has the {noun} "{given}". {hint}'
                    " Correct it, or the comparators."
                )


def sample_findings(figures: Results, sheets: pd.DataFrame, methodology: Methodology) -> list[Finding]:
    members, findings = figures["sample_members"], []
    if members.empty:
        return []
    counts = members.groupby(["as_at", "sample"])["is_in"].sum()
    has_betas = {as_at for (as_at, sample), n_firms in counts.items() if sample == ALL_FIRMS and n_firms > 1}  # type: ignore[misc]
    is_small = (counts < 2) & counts.index.get_level_values("as_at").isin(has_betas)
    small = members.merge(counts[is_small].index.to_frame(index=False))
    for (as_at, sample), rows in small.groupby(["as_at", "sample"]):
        screen, reasons = emptying_screen(rows)
        facts = {"n_firms": int(rows["is_in"].sum()), "screen": screen, "reasons": listing(reasons, 2)}
        findings.append(finding(pd.Timestamp(str(as_at)).date(), "sample_too_small", str(sample), **facts))
    for name in (name for name, sample in methodology.samples.items() if sample.min_market_cap):
        findings += _mixed_currencies(members[members["sample"] == name], sheets, name)
    return findings


def funnel(members: pd.DataFrame) -> dict[str, int]:
    """Of one date and sample: the firms that are left after each screen."""
    n_failed = members["screen"].value_counts().reindex(SCREENS, fill_value=0)
    return dict(zip(SCREENS, (len(members) - n_failed.cumsum()).tolist(), strict=True))


def emptying_screen(members: pd.DataFrame) -> tuple[str, list[str]]:
    """The first screen to leave fewer than two firms, and the reasons of those that it took out."""
    screen = next(screen for screen, n_left in funnel(members).items() if n_left < 2)
    return screen, [reason.split("; ")[0] for reason in members.loc[members["screen"] == screen, "reason"].unique()]


def _mixed_currencies(members: pd.DataFrame, sheets: pd.DataFrame, sample: str) -> list[Finding]:
    """Among the firms that reach the screen on size."""
    sized = members[~members["screen"].isin(SCREENS[: SCREENS.index("min_market_cap")])]
    currencies = sheets.dropna(subset=["currency", "market_cap"]).groupby("symbol")["currency"].last()
    by_date = sized.assign(currency=sized["symbol"].map(currencies)).dropna(subset="currency").groupby("as_at")
    return [
        finding(pd.Timestamp(str(as_at)).date(), "sample_screen_currency", sample, currencies=listing(sorted(own)))
        for as_at, own in by_date["currency"].unique().items()
        if len(own) > 1
    ]
