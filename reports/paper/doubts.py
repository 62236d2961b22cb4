"""The doubts that matter, in sentences for a reader who has never seen the program. None quotes market data."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from ...model.findings import bearing_of, check_of
from ...model.methodology import Methodology
from ..text.reader import without_cure
from .doubt_wordings import DOUBTS, PLAIN
from .prose import basis_points, count_of, dates_in_words, series

MOST_TOLD = 6
SAID_ELSEWHERE = ("simulated_data", "settings_unconfirmed", "wacc_missing", "judgement", "methodology_caveat")


def doubts_in_words(findings: Sequence[Any], methodology: Methodology, names: Mapping[str, str] = {}) -> list[str]:
    """The largest first; then a sentence on those that are left out. `names` says how to speak of each bond."""
    serious = [one for one in findings if one.severity != "info" and one.check_name not in SAID_ELSEWHERE]
    on_main = [one for one in serious if bearing_of(one) == "main_wacc"]
    groups = defaultdict(list)
    for one in sorted(on_main, key=lambda one: (one.severity != "error", -_size(one))):
        if one.severity == "error" or _size(one) >= 0.5:
            groups[_wording(one)].append(one)
    told = list(groups.items())[:MOST_TOLD]
    sentences = [_sentence(words, alike, names) for words, alike in told]
    if n_left := len(on_main) - sum(len(alike) for _, alike in told):
        size = "" if len(groups) > MOST_TOLD else ", worth under half a basis point" + ("" if n_left == 1 else " each")
        sentences.append(f"There {'is' if n_left == 1 else 'are'} {count_of(n_left, 'lesser doubt')}{size}.")
    others = {
        "other_terms": f"only terms other than {methodology.main_term:g} years",
        "estimated_wacc": "only the cross-check against comparable firms",
    }
    for bearing, what in others.items():
        if n_doubts := len({(one.check_name, one.subject) for one in serious if bearing_of(one) == bearing}):
            verb = "touches" if n_doubts == 1 else "touch"
            sentences.append(f"{count_of(n_doubts, 'doubt').capitalize()} {verb} {what}.")
    return sentences


def _effect(finding: Any) -> float | None:
    return getattr(finding, "wacc_effect_bp", None)


def _size(finding: Any) -> float:
    """One that cannot be priced ranks as if it were worth a basis point."""
    return 1 if (effect := _effect(finding)) is None else abs(effect)


def _wording(finding: Any) -> str:
    if finding.check_name in PLAIN:
        own = without_cure(finding.check_name, finding.message).partition(" That is worth")[0].rstrip(".")
        if "_" not in own:
            own = re.sub(r"(?<![\d.])(\d+\.\d\d)(?![\d%]| year)", r"\1%", dates_in_words(own))
            return own.replace("{", "{{").replace("}", "}}")
    topics = check_of(finding.check_name).topics.split()
    about = {("risk_free",): "the risk-free rate", ("debt_premium",): "the cost of debt"}.get(
        tuple(topics), "this WACC"
    )
    return DOUBTS.get(finding.check_name, f"Some of the data behind {about} is in doubt")


def _sentence(words: str, alike: list[Any], names: Mapping[str, str]) -> str:
    subjects = list(dict.fromkeys(names.get(one.subject) or _unnamed(one) for one in alike))
    others = [count_of(len(subjects) - 2, "other")] if len(subjects) > 3 else subjects[2:]
    text = words.format(series([*subjects[:2], *others]))
    text = f"{text[0].upper()}{text[1:]}."
    if (effect := _effect(alike[0])) is None:
        return text
    if len(alike) > 1:
        return f"{text} The largest of these is worth {basis_points(effect)} of the WACC."
    direction = "lower" if effect < 0 else "raise"
    return f"{text} Deciding this the other way would {direction} the WACC by {basis_points(effect)}."


def _unnamed(finding: Any) -> str:
    """An issuer's name is a name already. A bond's or a curve's is a code."""
    if check_of(finding.check_name).about in ("issuer", "standing") or finding.check_name == "issuer_ratings_unused":
        return finding.subject
    tenor = re.search(r" ([\d.]+)y$", finding.subject or "")
    return f"a curve's {tenor[1]}-year term" if tenor else "a bond"
