"""The Excel workbook: live formulas from the daily yields and returns to the WACC percentiles."""

from functools import partial
from itertools import groupby
from typing import Any

from ...model.unconfirmed import unconfirmed_for
from ...transforms.wacc.formulas import wacc
from ...transforms.wacc.table import parameters_of
from ..snapshot import Snapshot
from ..text.explain import source_table
from ..text.findings import finding_lines
from ..text.reader import for_reader
from ..text.summary import confirmation_table, main_wacc_sentence
from .betas import BetaSheets
from .history import history_sheet, movement_sheet
from .parameters import ParameterSheet, delevered, rounded
from .rates import RateSheets
from .sheets import Live, Sheet, write_sheets
from .yields import YieldSheets

_KEY = {"service": ("Service", "text"), "term": ("Term", "plain"), "basis": ("Basis", "text")}
_WORKING = {
    "risk_free_pct": "Risk-free rate",
    "debt_premium_pct": "Debt premium",
    "cost_of_debt_pct": "Cost of debt",
    "leverage": "Leverage, L",
    "market_risk_premium_pct": "Market risk premium",
    "debt_beta": "Debt beta",
    "k": "Weight on debt, k",
    "asset_beta": "Asset beta",
    "asset_beta_se": "Its standard error",
    "unrounded_equity_beta": "Equity beta, unrounded",
    "equity_beta": "Equity beta",
    "cost_of_equity_pct": "Cost of equity",
    "vanilla": "Vanilla mid-point",
    "vanilla_se_pct": "Its standard error",
    "post_tax": "Post-tax mid-point",
    "post_tax_se_pct": "Its standard error",
}


def workbook(snapshot: Snapshot) -> bytes:
    snapshot = for_reader(snapshot) if snapshot.name else snapshot
    parameters = ParameterSheet(snapshot)
    daily = YieldSheets(snapshot, parameters)
    rates = RateSheets(snapshot, parameters, daily)
    betas = BetaSheets(snapshot, parameters, rates)
    results, working = _wacc_sheets(snapshot, parameters, rates, betas)
    inputs = [parameters.sheet, daily.yields, rates.choices, rates.trailing, rates.trailing_cost.days]
    inputs += [rates.trailing_cost.years, betas.returns, betas.balance_sheets]
    workings = [daily.risk_free, daily.bond_days, daily.curve_days, rates.bonds, rates.issuers]
    workings += [rates.trailing_cost.means, rates.rates]
    workings += [betas.leverage, betas.reference_days, betas.betas, betas.sample, working, betas.periods]
    records = [history_sheet(snapshot), movement_sheet(snapshot), _confirmations(snapshot), _about(snapshot)]
    return write_sheets(
        [results, *inputs, *workings, rates.fitted, daily.set_aside, *records],
        f"{snapshot.heading}, {snapshot.methodology.name}",
        snapshot.stamp,
        f"Checksum {snapshot.checksum}" * bool(snapshot.checksum),
    )


def _wacc_sheets(
    snapshot: Snapshot, parameters: ParameterSheet, rates: RateSheets, betas: BetaSheets
) -> tuple[Sheet, Sheet]:
    methodology = snapshot.methodology
    columns = {key: (header, "rate") for key, header in _WORKING.items()}
    working = Sheet(
        "WACC", "workings", "From the parameters to the mid-points and their standard errors.", **_KEY, **columns
    )
    measures = {"vanilla_pct": "Vanilla WACC", "post_tax_pct": "Post-tax WACC"}
    if methodology.inflation_pct is not None:
        measures |= {"real_vanilla_pct": "Real vanilla WACC", "real_post_tax_pct": "Real post-tax WACC"}
    note = (
        "Recomputes each WACC, in per cent, from the yields, returns and balance sheets; takes as given the"
        " methodology's parameters, judgements, and which bonds, quotes, issuers and firms count."
    )
    results = Sheet(
        "Results",
        "results",
        note
        if snapshot.rows("wacc", is_main=True)
        else main_wacc_sentence(methodology, snapshot["wacc"]).replace("below", "under About"),
        **_KEY,
        percentile=("Percentile", "plain"),
        **{key: (header, "rate") for key, header in measures.items()},
        note=("Note", "text"),
    )
    debt_rate = "cost of debt" if methodology.cost_of_debt.is_trailing else "premium"
    rows = sorted(
        snapshot.rows("wacc"),
        key=lambda row: (row.term_years != methodology.main_term, row.term_years, row.basis != "prescribed"),
    )
    for (service, term, basis), group in groupby(rows, key=lambda row: (row.service, row.term_years, row.basis)):
        key, percentiles = {"service": service, "term": term, "basis": basis}, list(group)
        position = working.add(**key, **_working_cells(snapshot, percentiles[0], parameters, rates, betas))
        marks = [
            f"{label} {status}"
            for label, column in (("risk-free rate", "risk_free_status"), (debt_rate, "premium_status"))
            if not (status := rates.rates.rows[rates.terms.index(term)][column].split()[0]).startswith("estimated")
        ]
        marks += ["unconfirmed values"] * bool(unconfirmed_for(methodology, service))
        for row in percentiles:
            cells = {}
            for measure in ("vanilla", "post_tax"):
                mid, se = working.cell(position, measure), working.cell(position, f"{measure}_se_pct")
                cells[f"{measure}_pct"] = Live(f"{mid}+NORMSINV([percentile]/100)*{se}", getattr(row, f"{measure}_pct"))
                nominal, inflation = f"[{measure}_pct]", parameters["inflation"]
                real = {"fisher": f"((100+{nominal})/(100+{inflation})-1)*100", "subtraction": f"{nominal}-{inflation}"}
                cells[f"real_{measure}_pct"] = Live(real[methodology.real_by], getattr(row, f"real_{measure}_pct"))
            results.add(
                **key, percentile=row.percentile, **cells, note="; ".join(["MAIN WACC"] * row.is_main + marks) or None
            )
    return results, working


def _working_cells(
    snapshot: Snapshot, row: Any, given: ParameterSheet, rates: RateSheets, betas: BetaSheets
) -> dict[str, Live]:
    term, service, p = row.term_years, row.service, parameters_of(row)
    formulas = {
        "risk_free_pct": rates.cell(term, "risk_free"),
        "debt_premium_pct": rates.cell(term, "premium"),
        "cost_of_debt_pct": f"[risk_free_pct]+[debt_premium_pct]+{given['issuance', term]}",
        "leverage": f"{given['leverage']}/100",
        "market_risk_premium_pct": given.market_premium(term, service),
        "debt_beta": given.debt_beta(term, service, "[debt_premium_pct]"),
        "k": given.k(row.levering, term, "[cost_of_debt_pct]"),
        "asset_beta_se": given["asset_beta_se", service],
        "unrounded_equity_beta": "[asset_beta]+([asset_beta]-[debt_beta])*[k]*[leverage]/(1-[leverage])",
        "equity_beta": rounded("[unrounded_equity_beta]", given["equity_beta_step"]),
    }
    if row.basis == "estimated":
        market = partial(betas.market, sample=snapshot.methodology.sample_of(service))
        formulas["leverage"] = f"{market('leverage')}/100"
        formulas["asset_beta"] = f"{market('asset')}+{given['uplift', service]}"
        formulas["asset_beta_se"] = f"SQRT(SUMSQ({market('deviation')},{given['uplift_se', service]}))"
    elif snapshot.methodology.services[service].asset_beta is None:
        formulas["asset_beta"] = delevered(given["equity_beta", service])
    else:
        formulas["asset_beta"] = given["asset_beta", service]
    after_tax = {"brennan_lally": f"*(1-{given['investor_tax', term]}/100)", "classical": ""}[row.capm]
    formulas["cost_of_equity_pct"] = (
        f"[risk_free_pct]{after_tax}+[equity_beta]*[market_risk_premium_pct]+{given['increment']}"
    )
    values = row._asdict() | {
        "leverage": p.leverage_pct / 100,
        "k": p.k,
        "unrounded_equity_beta": p.unrounded_equity_beta,
    }
    for measure in ("vanilla", "post_tax"):
        debt_share = "[leverage]" + f"*(1-{given['corporate_tax', term]}/100)" * (measure == "post_tax")
        premium_se, fixed_se = given["premium_se"], given.fixed_se(service)
        terms = f"{premium_se}*[asset_beta_se],[market_risk_premium_pct]*[asset_beta_se],[asset_beta]*{premium_se}"
        formulas[measure] = f"[cost_of_debt_pct]*{debt_share}+[cost_of_equity_pct]*(1-[leverage])"
        formulas[f"{measure}_se_pct"] = (
            f"IF(ISNUMBER({fixed_se}),{fixed_se},SQRT(SUMSQ({terms},{debt_share}*{rates.cell(term, 'premium_se')})))"
        )
        values[measure] = wacc(p, measure).mid_pct
    return {key: Live(formula, values[key]) for key, formula in formulas.items()}


def _confirmations(snapshot: Snapshot) -> Sheet:
    note = "An unconfirmed value has not been checked against the regulator's text, and may not be the regulator's."
    table = confirmation_table(snapshot.methodology)
    sheet = Sheet("Confirmation", "about", note, **{name: (name, "text") for name in table.columns})
    for row in table.rows:
        sheet.add(**dict(zip(table.columns, row, strict=True)))
    return sheet


def _about(snapshot: Snapshot) -> Sheet:
    note = (
        f"Made by regwacc {snapshot.program_version} from figures of {snapshot.made_at:%Y-%m-%d}. This"
        " sheet does not change with the inputs."
    )
    sheet = Sheet("About", "about", note, topic=("Topic", "text"), text=("Detail", "text"))
    if snapshot.checksum:
        sheet.add(topic="Checksum", text=snapshot.checksum)
    sheet.add(
        topic="Sheets",
        text="Yellow tabs hold inputs, which are shaded; grey tabs hold workings; Results draws on them.",
    )
    sheet.add(
        topic="Basis", text="Prescribed is the official figure; estimated takes beta and leverage from the comparators."
    )
    if snapshot.override_reason:
        sheet.add(topic="Reason on record", text=snapshot.override_reason)
    for line in finding_lines(snapshot.rows("findings")):
        severity, _, message = line.partition(": ")
        sheet.add(topic=severity.capitalize(), text=message)
    for load_id, name, _, _, digest in source_table(snapshot, ["risk_free", "debt_premium", "beta", "leverage"]).rows:
        sheet.add(topic=f"Load {load_id}", text=f"{name}, SHA-256 {digest}")
    return sheet
