"""`explain`: each parameter's formula with its numbers, what was used and left out, and the source files."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any, NamedTuple

from ...model.errors import RegwaccError
from ...model.findings import bearing_of, check_of
from ...model.frames import listing
from ...model.methodology import Methodology, Schedule, slug
from ...model.periods import regulatory_start, time_weighted
from ...model.unconfirmed import in_one_line, listed
from ...transforms.wacc.formulas import wacc as distribution
from ...transforms.wacc.formulas import z_score
from ...transforms.wacc.table import issuance_cost, parameters_of
from ..snapshot import Snapshot
from . import explain_betas, explain_rates, explain_trailing
from .blocks import Block, Bullets, Formula, Heading, Table
from .findings import finding_lines, influence_table, left_out_table, opinion_table
from .formatting import fixed, ordinal
from .reference_points import reference_blocks
from .summary import MEASURES, main_wacc_sentence


def wacc_lines(row: Any, percentiles: list[float]) -> list[str]:
    p = parameters_of(row)
    leverage, premium = f"{p.leverage_pct / 100:.4g}", f"{p.market_risk_premium_pct:.4g}"
    k = "" if p.k == 1 else f" x {p.k:.4f}"
    rounded = f", rounded to {p.equity_beta:g}" if p.equity_beta_step else ""
    after_tax = {"brennan_lally": f" x (1 - {p.investor_tax_pct / 100:.4g})", "classical": ""}[p.capm]
    increment = f" + {p.equity_increment_pct:g}" if p.equity_increment_pct else ""
    debt_premium = f"{'-' if p.debt_premium_pct < 0 else '+'} {abs(p.debt_premium_pct):.5g}"
    lines = [
        f"equity beta = {p.asset_beta:.4g} + ({p.asset_beta:.4g} - {p.debt_beta:.4g}){k}"
        f" x {leverage} / (1 - {leverage}) = {fixed(p.unrounded_equity_beta, 4)}{rounded}",
        f"cost of debt = {p.risk_free_pct:.5g} {debt_premium} + {p.issuance_cost_pct:.4g} ="
        f" {fixed(p.cost_of_debt_pct, 4)}%",
        f"cost of equity = {p.risk_free_pct:.5g}{after_tax} + {p.equity_beta:.4g} x {premium}{increment} ="
        f" {fixed(p.cost_of_equity_pct, 4)}%",
    ]
    for measure in ("vanilla", "post_tax"):
        result, shield = distribution(p, measure), f" x (1 - {p.corporate_tax_pct / 100:.4g})" * (measure == "post_tax")
        lines.append(
            f"{MEASURES[measure]} WACC = {fixed(p.cost_of_debt_pct, 4)}{shield} x {leverage}"
            f" + {fixed(p.cost_of_equity_pct, 4)} x (1 - {leverage}) = {fixed(result.mid_pct, 4)}%"
        )
        if p.fixed_se_pct is None and result.se_pct:
            premium_se, beta_se = f"{p.market_risk_premium_se_pct:g}", f"{p.asset_beta_se:.4g}"
            terms = [f"{premium_se} x {beta_se}", f"{premium} x {beta_se}", f"{p.asset_beta:.4g} x {premium_se}"]
            terms.append(f"{leverage}{shield} x {p.debt_premium_se_pct:.4g}")
            lines.append(
                f"  standard error = root of {' + '.join(f'({term})^2' for term in terms)} = {fixed(result.se_pct, 4)}"
            )
        lines += [
            f"  {ordinal(n)} percentile = {fixed(result.mid_pct, 4)} {'-+'[n > 50]}"
            f" {fixed(abs(z_score(n)), 4)} x {fixed(result.se_pct, 4)} = {fixed(result.at(n), 4)}%"
            for n in percentiles
            if n != 50
        ]
    return lines


def wacc(snapshot: Snapshot, term: float) -> list[Block]:
    methodology = snapshot.methodology
    blocks: list[Block] = [main_wacc_sentence(methodology, snapshot["wacc"])]
    for basis in ("prescribed", "estimated"):
        for service in methodology.services:
            for row in snapshot.rows("wacc", term_years=term, basis=basis, service=service)[:1]:
                blocks += [
                    f"{service}, {term:g} years, {basis}:",
                    Formula(wacc_lines(row, methodology.all_percentiles)),
                ]
    return blocks + (reference_blocks(snapshot) if term == methodology.main_term else [])


def _schedule(snapshot: Snapshot, label: str, schedule: Schedule, term: float) -> list[Block]:
    start = regulatory_start(snapshot.methodology, snapshot.as_at)
    value = f"{label} = {time_weighted(schedule, start, term):.6g}%, prescribed"
    if len(schedule.steps) == 1:
        return [Formula([value])]
    steps = ", then ".join(
        f"{step.value_pct:g}%" + f" from {step.start}" * bool(n) for n, step in enumerate(schedule.steps)
    )
    by = {
        "day": "day by day",
        "year_start": "by each regulatory year's first day",
        "year_end": "by each regulatory year's last day",
    }
    weighting = f"weighted {by[schedule.applies_by]} over {schedule.average_years or term:g} years from {start}"
    return [Formula([f"{label} is {steps}", f"  {weighting}", value])]


def market_risk_premium(snapshot: Snapshot, term: float) -> list[Block]:
    methodology = snapshot.methodology
    own = [
        f"{name} uses {s.market_risk_premium_pct:g}%."
        for name, s in methodology.services.items()
        if s.market_risk_premium_pct
    ]
    return [*_schedule(snapshot, "market risk premium", methodology.market_risk_premium_pct, term), *own]


def tax(snapshot: Snapshot, term: float) -> list[Block]:
    schedules = {
        "corporate tax": snapshot.methodology.corporate_tax_pct,
        "investor tax": snapshot.methodology.investor_tax_pct,
    }
    return [block for label, schedule in schedules.items() for block in _schedule(snapshot, label, schedule, term)]


def issuance(snapshot: Snapshot, term: float) -> list[Block]:
    settings, cost = snapshot.methodology.issuance, issuance_cost(snapshot.methodology, term)
    rounded = f", rounded to {settings.round_to:g}," if settings.round_to else ""
    return [
        Formula(
            [
                f"issuance cost = {settings.cost_pct:g} x {settings.over_years or term:g} /"
                f" {term:g}{rounded} = {cost:g}%, prescribed"
            ]
        )
    ]


class Topic(NamedTuple):
    title: str
    blocks: Callable[[Snapshot, float], list[Block]]
    aliases: str
    checks: tuple[str, ...] = ()  # those that it shows besides the ones declared for it
    judgements: tuple[str, ...] = ()


TOPICS = {
    "risk_free": Topic(
        "Risk-free rate",
        explain_rates.risk_free,
        "risk_free_rate rf",
        judgements=("exclude_bond",),
    ),
    "debt_premium": Topic(
        "Debt premium",
        explain_rates.debt_premium,
        "premium",
        judgements=("exclude_bond", "exclude_issuer"),
    ),
    "beta": Topic(
        "Betas",
        explain_betas.beta,
        "asset_beta equity_beta comparator_beta sample_beta",
        judgements=("exclude_comparator",),
    ),
    "leverage": Topic("Leverage", explain_betas.leverage, "gearing"),
    "market_risk_premium": Topic("Market risk premium", market_risk_premium, "tamrp mrp"),
    "tax": Topic("Tax rates", tax, "corporate_tax investor_tax"),
    "issuance_cost": Topic("Debt issuance cost", issuance, "issuance"),
    "wacc": Topic("WACC", wacc, "vanilla post_tax cost_of_debt cost_of_equity debt_beta", ("estimated_wacc_missing",)),
}
TRAILING_COST = Topic("Cost of debt", explain_trailing.cost_of_debt, "")


INFLUENCED = {"risk_free": ["risk_free_pct"], "debt_premium": ["debt_premium_pct"], "beta": ["asset_beta"], "wacc": []}
SETTINGS = {
    "risk_free": ["risk_free"],
    "debt_premium": ["debt_premium", "cost_of_debt"],
    "beta": ["beta", "services", "levering", "debt_beta", "equity_beta_round_to"],
    "leverage": ["leverage_pct"],
    "market_risk_premium": ["market_risk_premium_pct", "market_risk_premium_se_pct"],
    "tax": ["corporate_tax_pct", "investor_tax_pct"],
    "issuance_cost": ["issuance"],
    "wacc": [],  # all of them
}
LEFT_OUT = {"debt_premium": ["bond", "issuer", "rating", "curve"], "leverage": ["balance_sheet"]}


def _plain(parameter: str) -> str:
    return slug(parameter).removesuffix("_pct")


def find_topic(parameter: str) -> str:
    name = _plain(parameter)
    for key, topic in TOPICS.items():
        if {name, name.removesuffix("s")} & {key, *topic.aliases.split()}:
            return key
    raise RegwaccError(f'"{parameter}" is not a parameter. Use one of cost_of_debt, {", ".join(TOPICS)}.')


def source_table(snapshot: Snapshot, parameters: list[str]) -> Table:
    loads, used = {load.load_id: load for load in snapshot.rows("loads")}, defaultdict(list)
    for source in snapshot.rows("sources"):
        if source.parameter in parameters:
            used[source.load_id].append(source)
    rows = [
        [
            str(load_id),
            loads[load_id].file_name + " (simulated)" * loads[load_id].is_simulated,
            listing(dict.fromkeys(source.kind for source in sources)),
            f"{min(s.first_row for s in sources)} to {max(s.last_row for s in sources)}",
            loads[load_id].sha256,
        ]
        for load_id, sources in sorted(used.items())
    ]
    return Table(
        ["Load", "File", "Holds", "Within rows", "SHA-256"],
        rows,
        "Source files, each kept in archive/ under its SHA-256",
    )


def _is_worth_showing(finding: Any, term: float) -> bool:
    """What touches nothing is left to the tables above, and to the findings view."""
    terms = (getattr(finding, "other_terms", None) or "").split(", ")
    return bearing_of(finding) != "nothing" or f"{term:g}" in terms or check_of(finding.check_name).is_always_shown


def _opinions(snapshot: Snapshot, topic: str, term: float) -> list[Any]:
    """Those of the topic's own figure; or, for the whole WACC, the odd ones."""
    rows = [row for row in snapshot.rows("second_opinions") if row.term_years in (None, term)]
    if topic == "wacc":
        return [row for row in rows if row.is_odd]
    names = {topic, *SETTINGS[topic], *TOPICS[topic].aliases.split()}
    return [row for row in rows if {row.parameter, _plain(row.parameter)} & names]


def _unconfirmed(methodology: Methodology, topic: str) -> list[str]:
    """One parameter's few are listed, and those of the whole WACC are counted."""
    if not (doubted := listed(methodology, *SETTINGS[topic])):
        return []
    if topic == "wacc":
        return [in_one_line(methodology.name, len(methodology.unconfirmed))]
    return [f"These values are unconfirmed: {doubted}."]


def explain(snapshot: Snapshot, parameter: str, term: float | None = None) -> list[Block]:
    key, methodology = find_topic(parameter), snapshot.methodology
    topic, term = TOPICS[key], term or methodology.main_term
    if methodology.cost_of_debt.is_trailing and (key == "debt_premium" or _plain(parameter) == "cost_of_debt"):
        key, topic = "debt_premium", TRAILING_COST  # whose findings and sources stand where the premium's would
    if term not in methodology.terms:
        raise RegwaccError(
            f"{methodology.name} has no term of {term:g} years. Use {listing(f'{t:g}' for t in methodology.terms)}."
        )
    findings = [
        finding
        for finding in snapshot.rows("findings")
        if (check_of(finding.check_name).explains(key) or finding.check_name in topic.checks)
        and finding.term_years in (None, term)
        and _is_worth_showing(finding, term)
    ]
    judged = [
        f"{j.subject} is left out by judgement: {j.reason}"
        for j in snapshot.rows("judgements")
        if j.parameter in topic.judgements
    ]
    judged += [
        f"{j.subject} is kept by judgement: {j.reason}"
        for j in snapshot.rows("judgements", parameter="keep_quote")
        if "exclude_bond" in topic.judgements and any(f.subject == j.subject for f in snapshot.rows("findings"))
    ]
    return [
        Heading(f"{topic.title}: {methodology.name} as at {snapshot.as_at}, {term:g} years"),
        *_unconfirmed(methodology, key),
        *topic.blocks(snapshot, term),
        influence_table(
            snapshot.rows("influence") if key in INFLUENCED and term == methodology.main_term else [],
            INFLUENCED.get(key, ()),
        ),
        opinion_table(_opinions(snapshot, key, term)),
        left_out_table(snapshot.rows("input_usage"), LEFT_OUT.get(key, ())),
        Bullets([*judged, *finding_lines(findings, 2)]),
        source_table(snapshot, ["risk_free", "debt_premium"] if key == "wacc" else [key]),
    ]
