"""What `verify` says: three questions, each with its answer, and then whatever differs."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from ...model.errors import RegwaccError
from ...model.frames import Results, listing
from ...transforms.calculation import Calculation
from ...transforms.verification.coverage import Accounted
from ...transforms.verification.differences import TOLERANCE, Difference
from ...transforms.wacc.attribution import GROUPS, attribute, point_of
from ..snapshot import Approval, Snapshot, rows_where
from .blocks import Block, Bullets, Formula, Table, as_text
from .formatting import fixed, printable
from .sign_off import sign_off_lines
from .summary import LABELS

QUESTIONS = (
    "Are the frozen and archived files intact?",
    "Does each frozen figure follow from the frozen workings?",
    "Does today's program give the same from the same inputs?",
)
MOST_FAULTS = 10
# The views whose differences are named first, as they are nearest to the WACC.
NEAREST = ("risk_free_rates", "debt_premiums", "sample_betas", "issuer_premiums", "risk_free_quotes", "premium_quotes")
TREATMENTS = {"twins": "averaged with its twin", "other_issuer": "left out for its issuer"}


@dataclass(repr=False)
class Verification:
    """The answers so far. A question is not asked once the files are found damaged."""

    name: str
    frozen: Snapshot | None = None
    checksum: str | None = None
    damage: list[str] = field(default_factory=list)
    unsupported: list[Difference] = field(default_factory=list)
    differences: list[Accounted] = field(default_factory=list)
    today: Results = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    is_strict: bool = False
    is_pack: bool = False
    has_inputs: bool = True  # a pack of figures only has none
    pack_checksum: str | None = None
    calculation: Calculation | None = None  # behind `today`
    is_replaced: bool = False  # whole, but not the files on record: the other answers may show what was changed
    is_too_large: bool = False  # a pack that was refused for a limit, which `damage` names
    passed_limits: list[str] = field(default_factory=list)  # if they were lifted

    @property
    def approvals(self) -> tuple[Approval, ...]:
        return self.frozen.approvals if self.frozen else ()

    @property
    def uncovered(self) -> list[Difference]:
        return [one.difference for one in self.differences if not one.corrections]

    @property
    def is_passed(self) -> bool:
        is_same = self.has_inputs and not self.differences
        return not (self.damage or self.unsupported or self.uncovered or (self.is_strict and not is_same))

    def require_pass(self) -> "Verification":
        if not self.is_passed:
            raise RegwaccError(self.failure)
        return self

    @property
    def answers(self) -> list[str]:
        replies = ["Not checked." if self.is_too_large else "No.", "Not checked.", "Not checked."]
        if self.is_replaced or not self.damage:
            follows = "Yes." if self.has_inputs else "Yes, as far as could be checked."
            replies = ["No." if self.is_replaced else "Yes.", "No." if self.unsupported else follows, self._sameness()]
        return [f"{question} {reply}" for question, reply in zip(QUESTIONS, replies, strict=True)]

    def _sameness(self) -> str:
        if not self.has_inputs:
            return "Not checked: the pack has no market data."
        if not self.differences:
            return f"Yes, to within {TOLERANCE:g}."
        return "No, and no correction covers it." if self.uncovered else "No, because of later corrections."

    @property
    def failure(self) -> str:
        uncovered = sorted(self.uncovered, key=lambda one: one.view == "wacc")  # causes before effects
        faults = [*self.damage, *(_fault(one, _grounds(one)) for one in self.unsupported)]
        faults += [f"{_fault(one, 'recomputes as')}; no correction covers that" for one in uncovered]
        more = f"\nThere are {len(faults) - MOST_FAULTS} more." if len(faults) > MOST_FAULTS else ""
        strictly = "--strict allows no difference at all" if self.has_inputs else "--strict needs all three answers"
        lines = "".join(
            f"\n- {_one_line(fault) if self.is_pack else fault}" for fault in faults[:MOST_FAULTS] or [strictly]
        )
        by = f", frozen by regwacc {_one_line(self.frozen.program_version)}," if self.frozen else ""
        return f"{self.name}{by} does not verify:{lines}{more}"

    def blocks(self) -> list[Block]:
        verdict = f"{self.name} verifies{' as frozen' * bool(self.differences)}{', in part' * (not self.has_inputs)}."
        return [*[verdict] * self.is_passed, Formula(self.answers), *self._details()]

    def __repr__(self) -> str:
        return as_text(self.blocks())

    def _details(self) -> list[Block]:
        blocks: list[Block] = [*self.notes]
        if self.frozen and self.differences:
            blocks += [*_wacc_changes(self.frozen, self.today, self.differences), _other_changes(self.differences)]
            used = {c.id: c for one in self.differences for c in one.corrections}
            blocks.append(Bullets([f"{c.id}, corrected in {c.version}: {c.wrong}" for c in used.values()]))
            if not (self.uncovered or self.unsupported):
                version, n_lines = self.frozen.program_version, self.frozen.manifest_position
                how = (
                    " To run it, use a copy of this workspace with no warehouse, and only the first"
                    f" {n_lines} lines of archive/manifest.jsonl."
                )
                blocks.append(
                    f"regwacc {version} reproduces the original, which stays as frozen.{how * (not self.is_pack)}"
                )
        if self.frozen and not self.damage:
            blocks.append(Bullets(sign_off_lines(self.frozen.made_at, self.frozen.frozen_by, self.frozen.approvals)))
        sums = [f"Checksum: {self.checksum}", *[f"The pack's own checksum: {self.pack_checksum}"] * self.is_pack]
        return blocks + ([] if self.damage else sums)


def _one_line(text: str) -> str:
    """So that a pack's text cannot pass for a line of ours."""
    return printable(" ".join(str(text)[:600].splitlines()))


def _shown(value: Any) -> str:
    return "none" if value is None else fixed(value, 4) if isinstance(value, float) else str(value)


def _grounds(one: Difference) -> str:
    is_fitted = one.view.endswith("comparator_betas") and one.figure in ("equity_beta", "standard_error", "r_squared")
    return "a fresh fit to the frozen returns gives" if is_fitted else "the frozen workings give"


def _fault(one: Difference, verb: str) -> str:
    was, now = ("none" if value is None else value for value in (one.before, one.after))
    return f"{one.view} differs at {one.subject}: {one.figure} is frozen as {was}, and {verb} {now}"


def _covering(accounted: Sequence[Accounted]) -> str:
    if not all(one.corrections for one in accounted):
        return "NONE"
    return ", ".join(dict.fromkeys(correction.id for one in accounted for correction in one.corrections))


def _wacc_changes(frozen: Snapshot, today: Results, accounted: Sequence[Accounted]) -> list[Block]:
    """Each parameter's part in each WACC of the main service that moved."""
    methodology, rows = frozen.methodology, []
    which = {"service": methodology.main_service, "percentile": methodology.main_percentile}
    for term in sorted(methodology.terms, key=lambda term: term != methodology.main_term):
        for basis in ("prescribed", "estimated"):
            key = which | {"term_years": term, "basis": basis}
            own = [a for a in accounted if a.difference.view == "wacc" and key.items() <= a.difference.key.items()]
            if not own:
                continue
            label = f"{term:g} years, {basis}"
            sides = [rows_where(tables["wacc"], **key) for tables in (frozen.tables, today)]
            before, after = (point_of(side[0], methodology.main_measure) if side else None for side in sides)
            for part in attribute(before, after) if before and after else ():
                columns = GROUPS.get(part.parameter, (part.parameter,))
                covering = _covering([one for one in own if one.difference.figure in columns] or own)
                name = LABELS.get(part.parameter, part.parameter.replace("_", " ").capitalize())
                values = (fixed(value, 4) for value in (part.before, part.after))
                rows.append([label, name, *values, fixed(part.change_pct * 100, 1, "+"), covering])
            change = fixed((after.wacc_pct - before.wacc_pct) * 100, 1, "+") if before and after else "none"
            values = (_shown(point and point.wacc_pct) for point in (before, after))
            is_main = (term, basis) == (methodology.main_term, "prescribed")
            rows.append([label, "Main WACC" if is_main else "WACC", *values, change, _covering(own)])
    if not rows:
        return [f"The differences are worth 0.0 bp: no WACC for {methodology.main_service} moves."]
    caption = f"Effect on the WACC for {methodology.main_service}, in basis points"
    return [Table(["WACC", "Figure", "Frozen", "Today", "bp", "Correction"], rows, caption)]


def _other_changes(accounted: Sequence[Accounted]) -> Table:
    """Adopted rates and their estimates in full; any other kind of difference as a count with an example."""
    groups = defaultdict(list)
    for one in (one for one in accounted if one.difference.view != "wacc"):
        view = one.difference.view
        is_rate, is_near = view in NEAREST[:2], view in NEAREST
        groups[
            view,
            one.difference.figure * (is_near or one.difference.figure.endswith("row")),
            one.difference.subject * is_rate,
            _covering([one]),
        ].append(one)
    rows = []
    for key in sorted(groups, key=lambda key: (NEAREST.index(key[0]) if key[0] in NEAREST else len(NEAREST), key)):
        first = groups[key][0].difference
        alike = [one.difference for one in groups[key] if one.difference.figure == first.figure]
        where = listing(dict.fromkeys(one.subject for one in alike), 1)
        rows.append(
            [first.name, where, _shown(first.before), TREATMENTS.get(first.figure, _shown(first.after)), key[3]]
        )
    caption = "What lies behind that. These have no effect beyond the one above."
    return Table(["Figure", "Of", "Frozen", "Today", "Correction"], rows, caption)
