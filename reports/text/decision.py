"""The tables of a decision: every parameter with its standard error and source (IM Table 6.6), and the judgements."""

import math
from typing import NamedTuple

from ...model.frames import listing
from ...model.unconfirmed import MARK, is_under, status, unconfirmed_for, unconfirmed_under
from ...transforms.wacc.formulas import Parameters, wacc
from ...transforms.wacc.table import Rates, adopted_rates, parameters_of, prescribed
from ..snapshot import Snapshot
from .blocks import Table, table
from .formatting import fixed, ordinal, places
from .summary import LABELS, MEASURES, status_of

CAPMS = {"brennan_lally": "Simplified Brennan-Lally CAPM", "classical": "Classical CAPM"}


class Line(NamedTuple):
    label: str
    value: float | None
    standard_error: float | None
    status: str
    source: str


def citation(snapshot: Snapshot, *keys: str) -> str:
    """Where those settings come from. Blank if no file sets them."""
    name = snapshot.methodology.name
    if not snapshot.citations:  # all that an older determination can say
        clauses = [clause for key, clause in snapshot.methodology.confirmed.items() if is_under(key, *keys)]
        return "; ".join(dict.fromkeys(clauses)) or name
    found = [source for key in keys for k, source in snapshot.citations.items() if is_under(k, key) or is_under(key, k)]
    # An unconfirmed value's citation is only that file's note on it, so the file's name stays.
    prefix = "" if unconfirmed_under(snapshot.methodology, *keys) else f"{name}: "
    return "; ".join(dict.fromkeys(source.removeprefix(prefix) for source in found))


def _setting(snapshot: Snapshot, label: str, value: float, error: float | None, *keys: str) -> Line:
    source = citation(snapshot, *keys) or "regwacc's default"
    return Line(label, value, error or None, status(snapshot.methodology, *keys), source)


def _rate(snapshot: Snapshot, parameter: str, view: str) -> Line:
    label = f"{LABELS[f'{parameter}_pct']} (%)"
    parameter = "debt_premium" if parameter == "cost_of_debt" else parameter  # as `sources` has it
    if not (rates := snapshot.rows(view, term_years=snapshot.methodology.main_term)):
        return Line(label, None, None, "missing", "")
    rate, error = rates[0], getattr(rates[0], "standard_error_pct", None)
    if rate.adopted_by == "methodology":
        return _setting(snapshot, label, rate.adopted_pct, error, f"{parameter}.prescribed_pct")
    if getattr(rate, "basis", None) == "implied":
        return Line(label, rate.adopted_pct, None, "implied", "The trailing cost of debt less the risk-free rate")
    is_judged, names = rate.adopted_by == "judgement", {row.load_id: row.file_name for row in snapshot.rows("loads")}
    used = [row for row in snapshot.rows("sources", parameter=parameter) if row.kind == "judgements" or not is_judged]
    files = listing(dict.fromkeys(names[row.load_id] for row in used), 5)
    return Line(
        label,
        rate.adopted_pct,
        error,
        status_of(rate, snapshot.tables, snapshot.methodology),
        "Judgement in " * is_judged + files,
    )


def _inputs(snapshot: Snapshot, service: str, p: Parameters) -> list[Line]:
    own, settings = f"services.{service}", snapshot.methodology.services[service]
    premium = "TAMRP" if p.capm == "brennan_lally" else LABELS["market_risk_premium_pct"]
    premium_keys = f"{own}." * bool(settings.market_risk_premium_pct) + "market_risk_premium_pct"
    beta = _setting(
        snapshot,
        "Asset beta",
        p.asset_beta,
        p.asset_beta_se,
        *(f"{own}.{k}" for k in ("asset_beta", "equity_beta", "asset_beta_se")),
    )
    if settings.asset_beta is None:
        beta = beta._replace(source=f"De-levered from the equity beta in {beta.source}")
    lines = [
        _rate(snapshot, "risk_free", "risk_free_rates"),
        *(
            [_rate(snapshot, "cost_of_debt", "cost_of_debt_rates")]
            if snapshot.methodology.cost_of_debt.is_trailing
            else []
        ),
        _rate(snapshot, "debt_premium", "debt_premiums"),
        _setting(snapshot, "Debt issuance cost (%)", p.issuance_cost_pct, None, "issuance"),
        _setting(snapshot, "Leverage (%)", p.leverage_pct, None, "leverage_pct"),
        beta,
        _setting(snapshot, "Debt beta", p.debt_beta, None, "debt_beta"),
        _setting(
            snapshot,
            f"{premium} (%)",
            p.market_risk_premium_pct,
            p.market_risk_premium_se_pct,
            premium_keys,
            "market_risk_premium_se_pct",
        ),
    ]
    is_used = {
        "corporate_tax_pct": True,
        "investor_tax_pct": p.capm == "brennan_lally",
        "equity_increment_pct": p.equity_increment_pct != 0,
    }
    lines += [_setting(snapshot, f"{LABELS[k]} (%)", getattr(p, k), None, k) for k, used in is_used.items() if used]
    if p.levering == "monkhouse":
        lines.append(_setting(snapshot, "Value of imputation credits", p.gamma, None, "gamma"))
    return lines


def _results(snapshot: Snapshot, service: str, p: Parameters, is_complete: bool) -> list[Line]:
    methodology, own = snapshot.methodology, f"services.{service}"

    def line(label: str, value: float, error: float | None, how: str, keys: list[str], rests_on: list[str]) -> Line:
        mark = MARK if unconfirmed_under(methodology, *rests_on) else "calculated"
        cited = citation(snapshot, *keys) if keys else ""
        source = how + f" ({cited})" * (cited not in ("", methodology.name))
        return (
            Line(label, value, error or None, mark, source) if is_complete else Line(label, None, None, "missing", "")
        )

    levering = [
        f"{own}.asset_beta",
        f"{own}.equity_beta",
        "leverage_pct",
        "debt_beta",
        "levering",
        "equity_beta_round_to",
    ]
    equity = [*levering, "risk_free", "capm", "investor_tax_pct", "equity_increment_pct", "market_risk_premium_pct"]
    equity.append(f"{own}.market_risk_premium_pct")
    debt, every = ["risk_free", "debt_premium", "issuance"], unconfirmed_for(methodology, service)
    debt_formula = "Risk-free rate + premium + issuance cost"
    if methodology.cost_of_debt.is_trailing:
        debt, debt_formula = ["cost_of_debt", "issuance"], "Trailing cost of debt + issuance cost"
    relevered = "Re-levered" + f", and rounded to {p.equity_beta_step:g}" * bool(p.equity_beta_step)
    lines = [
        line("Equity beta", p.equity_beta if is_complete else math.nan, None, relevered, ["levering"], levering),
        line("Cost of debt (%)", p.cost_of_debt_pct, None, debt_formula, [], debt),
        line(
            "Cost of equity (%)",
            p.cost_of_equity_pct if is_complete else math.nan,
            None,
            CAPMS[p.capm],
            ["capm"],
            equity,
        ),
    ]
    percentile = methodology.percentile_of(service)
    error_key = f"{own}." * (methodology.services[service].wacc_se_pct is not None) + "wacc_se_pct"
    path_key = f"{own}." * (methodology.services[service].price_path_percentile is not None) + "price_path_percentile"
    for measure, name in MEASURES.items():
        spread = wacc(p, measure) if is_complete else None  # type: ignore[arg-type]
        mid, error, high = (spread.mid_pct, spread.se_pct, spread.at(percentile)) if spread else [math.nan] * 3
        how = "Costs weighted by leverage" + ", debt after tax" * (measure == "post_tax")
        how += "; the standard error is prescribed" * (p.fixed_se_pct is not None)
        label = f"{name.capitalize()} WACC"
        lines.append(
            line(f"{label}, mid-point (%)", mid, error, how, [error_key] * (p.fixed_se_pct is not None), every)
        )
        if percentile != 50:
            label += f", {ordinal(percentile)} percentile (%)"
            lines.append(line(label, high, None, "The percentile for price paths", [path_key], every))
    return lines


def decision_rows(snapshot: Snapshot, service: str, most_digits: int = 3) -> tuple[tuple[str, ...], ...]:
    """Each parameter's label, value, standard error, status and source, as text."""
    methodology, term, as_at = snapshot.methodology, snapshot.methodology.main_term, snapshot.as_at
    if found := snapshot.rows("wacc", service=service, term_years=term, basis="prescribed"):
        p = parameters_of(found[0])
    else:
        rates = adopted_rates(snapshot.tables).get((as_at, term), Rates(*[math.nan] * 3))
        p = prescribed(methodology, as_at, term, rates)[service]
    digits = places([p.risk_free_pct, p.debt_premium_pct, p.issuance_cost_pct, p.asset_beta], least=2, most=most_digits)
    return tuple(
        (line.label, fixed(line.value, digits), fixed(line.standard_error, digits), line.status, line.source)
        for line in (*_inputs(snapshot, service, p), *_results(snapshot, service, p, bool(found)))
    )


def decision_tables(snapshot: Snapshot) -> list[Table]:
    """The main service's comes first. Services that are alike in every cell share one."""
    methodology = snapshot.methodology
    alike: dict[tuple[tuple[str, ...], ...], list[str]] = {}
    for service in dict.fromkeys([methodology.main_service, *methodology.services]):
        alike.setdefault(decision_rows(snapshot, service), []).append(service)
    return [
        Table(
            ["Parameter", "Value", "Standard error", "Status", "Source"],
            [list(row) for row in rows],
            f"Parameters and WACC for {', '.join(services)} over {methodology.main_term:g} years",
        )
        for rows, services in alike.items()
    ]


def judgement_table(snapshot: Snapshot) -> Table:
    rows = snapshot.rows("judgements")
    has_spans = any(getattr(row, "last_as_at", None) for row in rows)
    has_authors = any(getattr(row, "author", None) for row in rows)
    return table(
        rows,
        ("Decision", "parameter"),
        ("Subject", "subject"),
        *[("From", "as_at"), ("To", "last_as_at")] * has_spans,
        ("Value (%)", "value", places([row.value for row in rows], least=2)),
        ("Reason", "reason"),
        *[("Author", "author")] * has_authors,
        caption="Judgements, with their reasons",
    )
