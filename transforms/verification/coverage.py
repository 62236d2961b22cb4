"""Which differences from an older determination each later correction can account for."""

from collections.abc import Collection, Iterable, Sequence
from fnmatch import fnmatchcase
from typing import NamedTuple

from ...model.corrections import Correction
from ...model.methodology import Methodology
from .differences import Difference


class Accounted(NamedTuple):
    """A difference, and the corrections that can explain it."""

    difference: Difference
    corrections: list[Correction]  # empty if none covers it


def corrected(methodology: Methodology, corrections: Iterable[Correction]) -> Methodology:
    """A frozen methodology, with the settings that the corrections gave to the one that it came from."""
    for correction in corrections:
        if all(getattr(methodology, key) == value for key, value in correction.where.items()):
            methodology = methodology.model_copy(update=correction.settings)
    return methodology


def _is_among(name: str, patterns: list[str]) -> bool:
    return any(fnmatchcase(name, pattern) for pattern in patterns)


def account_for(
    found: Sequence[Difference], checks: Collection[tuple[str, float | None]], corrections: Sequence[Correction]
) -> list[Accounted]:
    """Each difference with the corrections that can touch it, of those whose fault shows in this determination.

    `checks` has the name of each finding that today's program raises, with its term if it has one.
    """
    shown = {(one.name, one.term_years) for one in found} | {(f"findings.{name}", term) for name, term in checks}
    covering: dict[tuple[str, float | None], list[Correction]] = {(one.name, one.term_years): [] for one in found}
    for correction in corrections:
        for effect in correction.effects:
            terms = {term for name, term in shown if _is_among(name, effect.signs)}
            for (name, term), covers in covering.items():
                is_reached = bool(terms) and (term is None or bool(terms & {None, term}))
                if is_reached and _is_among(name, effect.signs + effect.touches) and correction not in covers:
                    covers.append(correction)
    return [Accounted(one, covering[one.name, one.term_years]) for one in found]
