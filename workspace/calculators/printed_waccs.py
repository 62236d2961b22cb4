"""For `reproduce`: the papers' WACCs and their parameters. Each formula takes a case and names its figures."""

from collections.abc import Callable
from dataclasses import replace
from statistics import fmean
from typing import Any

import pandas as pd

from ...data import DATA
from ...model.frames import Inputs, conform, records
from ...model.methodology import Methodology
from ...sources.settings.methodologies import DEFAULT, load_methodology
from ...transforms.calculation import calculate
from ...transforms.equity.levering import cross_country_factor, delever, leverage_at_mean_debt_to_equity
from ...transforms.wacc import cross_checks
from ...transforms.wacc.formulas import Distribution
from ...transforms.wacc.market_risk_premium import combine, tax_adjusted
from ...transforms.wacc.reference_points import reference_points
from ...transforms.wacc.table import Rates, wacc_rows

PUBLISHED = DATA / "published"
Case = dict[str, Any]
Figures = dict[str, float]


def _wacc_rows(case: Case) -> tuple[Methodology, list[dict[str, Any]]]:
    methodology = load_methodology(case["methodology"], overrides=case.get("set", []))
    rates = Rates(case["risk_free_pct"], case["debt_premium_pct"], methodology.debt_premium.min_standard_error_pct)
    return methodology, list(wacc_rows(methodology, case["as_at"], case.get("term", methodology.main_term), rates))


def _wacc(case: Case) -> Figures:
    """Each column of the `wacc` view at the mid-point, and as "column p75" at a percentile."""
    methodology, rows = _wacc_rows(case)
    figures = {}
    for row in rows:
        if row["service"] == case.get("service", methodology.main_service):
            suffix = "" if row["percentile"] == 50 else f" p{row['percentile']:g}"
            figures |= {name + suffix: value for name, value in row.items()}
    return figures


def _by_leverage(case: Case) -> Figures:
    settings = {leverage: [*case.get("set", []), f"leverage_pct={leverage}"] for leverage in case["leverages_pct"]}
    return {
        f"post_tax_pct at {leverage}%": _wacc(case | {"set": overrides})["post_tax_pct"]
        for leverage, overrides in settings.items()
    }


def _premium_rule(case: Case) -> Figures:
    columns = ["issuer", "rating", "industry", "is_state_owned", "remaining_years", "premium_pct"]
    spreads = pd.DataFrame(case["issuers"], columns=columns).assign(as_at=case["as_at"], term_years=5)
    inputs = replace(Inputs(), issuer_spreads=conform("issuer_spreads", spreads))
    tables = calculate(inputs, load_methodology(DEFAULT), [case["as_at"]]).figures
    return records(tables["debt_premiums"])[0]._asdict()


def _column_means(case: Case) -> Figures:
    table = pd.read_csv(PUBLISHED / case["table"])
    return {f"mean {name}": fmean(table[name].dropna()) for name in table.select_dtypes("number")}


def _delevering(case: Case) -> Figures:
    return {
        f"{beta} at {leverage}%": delever(beta, leverage / 100, case["debt_beta"]) for beta, leverage in case["firms"]
    }


def _by_debt_to_equity(case: Case) -> Figures:
    leverage = leverage_at_mean_debt_to_equity([ratio / (1 + ratio) for ratio in case["debt_to_equity"]])
    return {"asset_beta": delever(case["equity_beta"], leverage)}


def _reference_points(case: Case) -> Figures:
    methodology, rows = _wacc_rows(case)
    points, _ = reference_points(methodology, pd.DataFrame(rows), lambda as_at, term: case["long_rate_pct"])
    return {point.name: point.post_tax_pct for point in records(points) if point.basis == "recomputed"}


def _sector_betas(case: Case) -> Figures:
    firms = pd.read_csv(PUBLISHED / case["firms"])
    return {
        f"{sector}, {frequency}": fmean(rows[f"asset_beta_{frequency}"])
        for sector, rows in firms.groupby("sector")
        for frequency in ("monthly", "weekly")
    }


def _overall_betas(case: Case) -> Figures:
    """The sectors' means, weighted by their numbers of firms; and the two frequencies with equal weight."""
    n_firms = pd.read_csv(PUBLISHED / case["firms"])["sector"].value_counts()
    sectors = pd.read_csv(PUBLISHED / case["table"]).query("sector != 'all'")
    means = {
        f"{periods} periods, {frequency}": fmean(rows["asset_beta"], list(n_firms[rows["sector"]]))
        for (periods, frequency), rows in sectors.groupby(["periods", "frequency"])
    }
    return means | {"both frequencies": fmean([means["all periods, monthly"], means["all periods, weekly"]])}


def _brokers_premium(case: Case) -> Figures:
    premiums = {name: cross_checks.implied_market_premium_pct(*inputs) for name, inputs in case["firms"].items()}
    return premiums | {"mean": fmean(premiums.values())}


FORMULAS: dict[str, Callable[[Case], Figures]] = {
    "wacc": _wacc,
    "by_leverage": _by_leverage,
    "premium_rule": _premium_rule,
    "column_means": _column_means,
    "delevering": _delevering,
    "by_debt_to_equity": _by_debt_to_equity,
    "percentiles": lambda case: {
        f"p{n}": Distribution(case["mean"], case["deviation"]).at(n) for n in case["percentiles"]
    },
    "cross_country": lambda case: {"factor": cross_country_factor(**case["markets"])},
    "tax_adjusted": lambda case: {"tamrp_pct": tax_adjusted(**case["rates"])},
    "combined": lambda case: {
        e.estimate: e.tamrp_pct
        for e in combine(pd.DataFrame(case["estimates"], columns=["method", "market", "tamrp_pct"]))
    },
    "reference_points": _reference_points,
    "sector_betas": _sector_betas,
    "overall_betas": _overall_betas,
    "brokers_premium": _brokers_premium,
    "foreign_premium": lambda case: {"mrp_pct": fmean(case["foreign_range_pct"]) + case["increment_pct"]},
    "given_returns": lambda case: {"post_tax_pct": cross_checks.post_tax_wacc_pct(**case["rates"])},
    "at_new_rates": lambda case: {"post_tax_pct": cross_checks.at_new_rates_pct(**case["rates"])},
    "equity_premium": lambda case: {"equity_premium_pct": cross_checks.implied_equity_premium_pct(**case["rates"])},
}
