"""The paper's closing sections: the judgements, the doubts, the cross-checks, and how to verify it."""

from collections import defaultdict
from typing import Any

from ...model.judgements import ADOPTIONS, RATE_NAMES, YEAR_COST_OF_DEBT, YEAR_PREMIUM, quote_key
from ...model.methodology import ALL_FIRMS
from ...transforms.equity.beta_windows import Window
from ...transforms.equity.named_samples import service_markets
from ..snapshot import Snapshot
from ..text.blocks import Block, Bullets
from ..text.explain_samples import weights_in_words
from ..text.formatting import fixed, in_words
from ..text.summary import MEASURES
from .doubts import doubts_in_words
from .prose import basis_points, count_of, from_to, number, per_cent, round_per_cent, series

MOST_NAMED = 8


def bond_names(snapshot: Snapshot) -> dict[str, str]:
    """How to speak of each bond without its code."""
    names = {}
    for bond in snapshot.rows("bonds"):
        issuer = "government" if bond.kind == "government" else bond.issuer
        names[bond.bond_id] = f"the {issuer} bond" + (f" of {bond.maturity_date:%B %Y}" if bond.maturity_date else "")
    return names


def judgement_blocks(snapshot: Snapshot) -> list[Block]:
    """Those that share a reason are told together."""
    idle = [(one.subject, one.message) for one in snapshot.rows("findings", check_name="judgement_unused")]
    rows = [*snapshot.rows("judgements"), *snapshot.rows("earlier_year_judgements")]
    rows = [row for row in rows if not any(row.subject == subject and row.parameter in text for subject, text in idle)]
    if not rows:
        if any(year.basis == "judgement" for year in snapshot.rows("trailing_premiums")):
            return ["Some years of the debt premium were entered by judgement. The full report gives the reasons."]
        return ["No judgement has been applied. Every figure follows from the methodology and the market data."]
    alike = defaultdict(list)
    for row in rows:
        alike[row.parameter, row.reason, getattr(row, "author", None)].append(row)
    items = []
    for (parameter, reason, author), own in alike.items():
        whose = f"{author}'s reason" if author else "The reason"
        stop = "" if reason.rstrip().endswith((".", "?", "!")) else "."
        items.append(f"{_decided(snapshot, parameter, own)}.{_worth(snapshot, own)} {whose}: “{reason.strip()}”{stop}")
    return [Bullets(items)]


def _decided(snapshot: Snapshot, parameter: str, rows: list[Any]) -> str:
    if parameter in ADOPTIONS:
        is_of_year = parameter in (YEAR_PREMIUM, YEAR_COST_OF_DEBT) or hasattr(rows[0], "dated")
        main_term = snapshot.methodology.main_term
        values = [
            per_cent(row.value)
            + ("" if float(row.subject) == main_term else f" for a term of {count_of(float(row.subject), 'year')}")
            + (f" as at {in_words(getattr(row, 'dated', None) or row.as_at)}" if is_of_year else "")
            for row in rows
        ]
        rate = RATE_NAMES["debt_premium_pct" if parameter == YEAR_PREMIUM else parameter]
        if is_of_year:
            return f"In the trailing average, we entered the {rate} at {_some(values, 'other value')}"
        return f"We set the {rate} at {_some(values, 'other value')}"
    bonds = {code.casefold(): name for code, name in bond_names(snapshot).items()}
    firms = {firm.symbol.casefold(): firm.name for firm in snapshot.rows("comparators")}
    if parameter.endswith("_quote"):
        quotes = [
            f"{bonds.get(name, 'a curve')} on {in_words(day)}" for name, day in (quote_key(row.subject) for row in rows)
        ]
        return f"We {'kept' if parameter == 'keep_quote' else 'left out'} the quote for {_some(quotes, 'other quote')}"
    if parameter == "exclude_bond":
        names = [bonds.get(row.subject.casefold(), "one term of a curve") for row in rows]
        return f"We left out {_some(names, 'other bond')}"
    if parameter == "exclude_issuer":
        return f"We left out the bonds of {_some([row.subject for row in rows], 'other issuer')}"
    names = [firms.get(row.subject.casefold(), row.subject) for row in rows]
    return f"We left {_some(names, 'other firm')} out of the comparable firms"


def _some(names: list[str], other: str) -> str:
    names = list(dict.fromkeys(names))
    return series(names if len(names) <= MOST_NAMED else [*names[:3], count_of(len(names) - 3, other)])


def _worth(snapshot: Snapshot, rows: list[Any]) -> str:
    """Of a single judgement at this date, where its finding gives that."""
    if len(rows) > 1 or hasattr(rows[0], "dated"):
        return ""
    found = snapshot.rows("findings", check_name="judgement", subject=rows[0].subject)
    found = [one for one in found if RATE_NAMES.get(rows[0].parameter, "") in one.message.partition(" by judgement")[0]]
    if len(found) != 1 or getattr(found[0], "bears_on", None) != "main_wacc" or abs(found[0].wacc_effect_bp or 0) < 0.5:
        return ""
    effect = found[0].wacc_effect_bp
    return f" Without this, the WACC would be {basis_points(effect)} {'lower' if effect < 0 else 'higher'}."


def doubt_blocks(snapshot: Snapshot) -> list[Block]:
    sentences = doubts_in_words(snapshot.rows("findings"), snapshot.methodology, bond_names(snapshot))
    return [Bullets(sentences)] if sentences else ["Our checks on the data and the settings raised no doubt."]


def cross_check_blocks(snapshot: Snapshot) -> list[Block]:
    checks = (_comparable_firms(snapshot), _fitted_curve(snapshot), _reasonableness(snapshot))
    return list(filter(None, checks))


def _comparable_firms(snapshot: Snapshot) -> str:
    methodology, settings = snapshot.methodology, snapshot.methodology.beta
    market = service_markets(snapshot.tables, methodology).get(snapshot.as_at, {}).get(methodology.main_service)
    if not market:
        if snapshot.rows("comparators"):
            return "Too few comparable firms have the data for us to check the beta and leverage against them."
        return "We hold no data on comparable firms, so we have not checked the beta or leverage against the market."
    windows = [Window(snapshot.as_at, years) for years in settings.estimate_years_before]
    spans = series([from_to(window.first_day(settings), window.last_day) for window in windows])
    sample = (
        "" if methodology.main_sample == ALL_FIRMS else f" in the sample “{methodology.main_sample.replace('_', ' ')}”"
    )
    firms = f"{'at least ' if len(windows) > 1 else ''}{number(market.n_firms)} comparable firms{sample}"
    text = (
        f"The share prices of {firms}, {spans}, give an average asset beta of {fixed(market.asset_beta)}. Their average"
        f" leverage is {round_per_cent(round(market.leverage_pct))}.{weights_in_words(settings)}"
    )
    if uplift := methodology.services[methodology.main_service].used_uplift:
        text += f" For this service, {fixed(uplift)} is added to that beta."
    key = {"service": methodology.main_service, "term_years": methodology.main_term}
    for row in snapshot.rows("wacc", basis="estimated", percentile=methodology.main_percentile, **key):
        wacc_pct = getattr(row, f"{methodology.main_measure}_pct")
        text += (
            f" Using these figures in place of the methodology's would give a {MEASURES[methodology.main_measure]} WACC"
            f" of {per_cent(wacc_pct)}. That is only a check, and is not the WACC that we adopt."
        )
    return text


def _fitted_curve(snapshot: Snapshot) -> str:
    methodology, term = snapshot.methodology, snapshot.methodology.main_term
    for fit in snapshot.rows("fitted_premiums", term_years=term):
        is_trailing = methodology.debt_premium.trailing_years > 1
        bonds = count_of(fit.n_bonds, "bond") + (" in the latest year" if is_trailing else "")
        text = (
            f"A curve fitted to the premiums of {bonds} gives {per_cent(fit.premium_pct)} at {count_of(term, 'year')}"
            f" for a rating of {fit.rating}."
        )
        for rate in [] if is_trailing else snapshot.rows("debt_premiums", term_years=term):
            gap_bp = 100 * (float(fixed(fit.premium_pct)) - float(fixed(rate.adopted_pct)))
            gap = f"{basis_points(gap_bp)} {'below' if gap_bp < 0 else 'above'}" if round(gap_bp) else "the same as"
            text += f" That is {gap} the premium that we adopt."
        return text
    return ""


def _reasonableness(snapshot: Snapshot) -> str:
    """The IM's test (H13.25): above the cost of debt, and below the return of a firm of average risk."""
    points = snapshot.rows("reference_points", basis="recomputed")
    bonds = [one.post_tax_pct for one in points if one.point_group == "debt" and " bonds, " in one.name]
    firm = [one.post_tax_pct for one in points if one.point_group == "average_firm"]
    if not (bonds and firm):
        return ""
    [main] = snapshot.rows("wacc", is_main=True)
    verdict = "lies within" if bonds[0] <= main.post_tax_pct <= firm[0] else "lies outside"
    return (
        f"After tax, a reasonable WACC should lie between the {per_cent(bonds[0])} that benchmark bonds yield"
        f" and the {per_cent(firm[0])} that a firm of average risk would need. Our post-tax WACC of"
        f" {per_cent(main.post_tax_pct)} {verdict} that range."
    )


def verification_blocks(snapshot: Snapshot) -> list[Block]:
    made = f"on {in_words(snapshot.made_at.date())}"
    version = f"version {snapshot.program_version} of regwacc"
    if not snapshot.name:
        return [
            f"These figures were worked out {made} with {version}. They have not"
            " been frozen as a determination, so later data may change them, and they cannot yet be verified."
        ]
    frozen = f"{made} by {snapshot.frozen_by}" if snapshot.frozen_by else made
    text = f"This determination was frozen {frozen}, with {version}, and cannot change."
    text += "" if snapshot.frozen_by else " The record does not say who froze it."
    if snapshot.override_reason:
        text += f" This reason is on record for freezing it: “{snapshot.override_reason}”."
    approvals = [
        f"It was approved by {one.approved_by} on {in_words(one.approved_at.date())}."
        + (f" The note on that approval reads: “{one.note}”." if one.note else "")
        for one in snapshot.approvals
    ]
    return [
        text,
        " ".join(approvals) or "Nobody has yet approved it.",
        "Anyone who is given its pack can have regwacc verify it. That checks the files, repeats the arithmetic, and"
        f" works each figure out again from the market data in the pack. It should show the checksum"
        f" {snapshot.checksum}.",
    ]
