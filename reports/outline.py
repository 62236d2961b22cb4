"""What the HTML report and the decision paper say, as blocks that each lays out in its own way."""

from typing import Any

from ..model.findings import bearing_of
from .document import SIMULATED
from .html.charts import draw_all
from .html.drawing import Chart
from .paper.answer import change_blocks, decision_sentences
from .paper.assurance import doubt_blocks
from .snapshot import Snapshot
from .text import explain_betas, explain_rates, explain_trailing
from .text.blocks import Block, Bullets, Formula, Heading, Table
from .text.decision import decision_tables, judgement_table
from .text.explain import source_table, wacc_lines
from .text.findings import finding_lines, influence_table, left_out_table, other_terms_lines
from .text.movement import what_moved
from .text.reference_points import reference_blocks
from .text.sensitivities import sensitivity_blocks
from .text.summary import confirmation_table, main_wacc_sentence, parameter_table, wacc_table

KINDS_LEFT_OUT = ("bond", "issuer", "rating", "curve", "symbol", "balance_sheet", "judgement")
KEY = {
    "prescribed": "fixed by the methodology",
    "estimated": "from market data",
    "proxy": "from data that only stands in for what the method asks for",
    "judged": "set by an analyst, with a reason",
}


def notices(snapshot: Snapshot) -> list[str]:
    """What a reader must know before any figure."""
    found = [SIMULATED] if snapshot.is_simulated else []
    if n_unconfirmed := len(snapshot.methodology.unconfirmed):
        found.append(
            f"unconfirmed: {n_unconfirmed} of this methodology's values have not been checked against the regulator's"
            ' text, and may not be the regulator\'s. Each is listed under "Confirmation of the settings".'
        )
    if snapshot.override_reason:
        found.append(f"Frozen with this reason on record: {snapshot.override_reason}")
    return found


def service_names(snapshot: Snapshot) -> str:
    named = [f"{name} is {service.title}" for name, service in snapshot.methodology.services.items() if service.title]
    return "; ".join(named) + "." * bool(named)


def provenance(snapshot: Snapshot) -> str:
    how = "Frozen" if snapshot.name else "Not a frozen determination. Estimated"
    person = f" by {snapshot.frozen_by}," if snapshot.frozen_by else ""
    text = f"{how}{person} on {snapshot.made_at:%Y-%m-%d at %H:%M} UTC by regwacc {snapshot.program_version}."
    return text + "".join(
        f" Approved by {one.approved_by} on {one.approved_at:%Y-%m-%d}." for one in snapshot.approvals
    )


def opening(snapshot: Snapshot) -> list[Block]:
    """The first page, in the paper's own sentences."""
    return [
        *decision_sentences(snapshot),
        Heading("Parameters"),
        parameter_table(snapshot.methodology, snapshot.as_at, snapshot.tables),
        Heading("What has changed"),
        *change_blocks(snapshot),
        Heading("Doubts"),
        *doubt_blocks(snapshot),
    ]


def _movement_and_findings(snapshot: Snapshot) -> list[Block]:
    findings = [f for f in snapshot.rows("findings") if f.check_name not in ("simulated_data", "methodology_caveat")]
    serious = [f for f in findings if f.severity != "info" or f.check_name == "judgement"]
    on_sample = [f for f in serious if bearing_of(f) == "estimated_wacc" and f.severity != "error"]
    bearing = finding_lines([finding for finding in serious if finding not in on_sample], 2)
    bearing += other_terms_lines(findings, is_listed=True)
    rest = (
        f" Findings about the comparator sample ({len(on_sample)}) touch only the estimated WACC, and are"
        " listed at the end."
    )
    return [
        *what_moved(snapshot),
        Heading("Findings that bear on these figures"),
        Bullets(bearing),
        *filter(None, [("" if bearing else "None.") + rest * bool(on_sample)]),
    ]


def lack_of_wacc(snapshot: Snapshot) -> list[Block]:
    return [] if snapshot.rows("wacc", is_main=True) else [main_wacc_sentence(snapshot.methodology, snapshot["wacc"])]


def _debt_evidence(snapshot: Snapshot, charts: dict[str, Chart | None]) -> list[Any]:
    term = snapshot.methodology.main_term
    if snapshot.methodology.cost_of_debt.is_trailing:
        working = explain_trailing.cost_of_debt(snapshot, term)
        return [Heading(f"Cost of debt at {term:g} years"), charts["cost_of_debt_years"], *working]
    working = explain_rates.debt_premium(snapshot, term)
    return [Heading(f"Debt premium at {term:g} years"), charts["bond_premiums"], *working]


def evidence(snapshot: Snapshot, has_main_table: bool = True) -> list[Block | Chart]:
    """All that follows the report's first page, and the paper's appendices."""
    methodology, term, charts = snapshot.methodology, snapshot.methodology.main_term, draw_all(snapshot)
    terms = sorted({row.term_years for row in snapshot.rows("wacc")}, key=lambda years: (years != term, years))
    judgements, references = judgement_table(snapshot), reference_blocks(snapshot)
    confirmations = confirmation_table(methodology)
    set_aside = explain_rates.set_aside_table(snapshot)._replace(is_detail=False)
    influence = influence_table(snapshot.rows("influence"))
    left_out = left_out_table(snapshot.rows("input_usage"), KINDS_LEFT_OUT)
    no_history = (
        "No earlier date had been run when this was frozen." if snapshot.name else "No earlier date has been run."
    )
    blocks: list[Any] = [
        *lack_of_wacc(snapshot),
        *_movement_and_findings(snapshot),
        Heading("WACC"),
        *decision_tables(snapshot)[0 if has_main_table else 1 :],
        "Prescribed is the methodology's own figure. Estimated replaces its asset beta and leverage with those of the"
        " comparators; it is a cross-check, and never the official figure.",
        *(
            [wacc_table(methodology, snapshot["wacc"], years) for years in terms]
            or ["There is no WACC: it lacks a risk-free rate or a debt premium."]
        ),
        *(
            Formula(["The main WACC:", *wacc_lines(row, [row.percentile])])
            for row in snapshot.rows("wacc", is_main=True)
        ),
        charts["wacc_by_leverage"],
        *([Heading("What the WACC rests on"), influence] if influence.rows else []),
        *([Heading("Is it reasonable?"), charts["reference_points"], *references] if references else []),
        Heading("History"),
        snapshot.history_note,
        charts["wacc_history"],
        charts["history"] or f"{no_history} There is no history to chart.",
        Heading(f"Risk-free rate at {term:g} years"),
        *explain_rates.risk_free(snapshot, term),
        charts["government_curve"],
        *_debt_evidence(snapshot, charts),
        Heading("Betas and leverage"),
        charts["rolling_betas"],
        *explain_betas.beta(snapshot, term),
        charts["period_betas"],
        Heading("What the choice of beta is worth"),
        charts["sensitivities"],
        *sensitivity_blocks(methodology, snapshot.tables),
        *([Heading("Confirmation of the settings"), confirmations] if confirmations.rows else []),
        Heading("Judgements"),
        judgements if judgements.rows else "No judgement applies at this date.",
        *([Heading("Quotes that are set aside"), set_aside] if set_aside.rows else []),
        *([Heading("Inputs that are left out"), left_out._replace(caption="")] if left_out.rows else []),
        Heading("All findings"),
        Bullets(finding_lines(snapshot.rows("findings"))),
        Heading("Sources"),
        source_table(snapshot, ["risk_free", "debt_premium", "beta", "leverage"]),
    ]
    return [block for block in blocks if block and not (isinstance(block, Table) and block.is_detail)]
