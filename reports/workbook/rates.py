"""The workbook's sheets that turn daily figures into the adopted risk-free rate and debt premium."""

from typing import Any

from ...model.periods import add_years, reference_date
from ..snapshot import Snapshot
from ..text.summary import status_of
from .parameters import ParameterSheet, rounded
from .sheets import Input, Live, Sheet
from .trailing import TrailingSheets
from .yields import YieldSheets

_PREMIUM = {
    "slope": ("Premium for a notch", "rate"),
    "floor": ("Floor", "rate"),
    "estimate": ("Premium estimate", "rate"),
    "premium": ("Debt premium adopted", "rate"),
    "premium_se": ("Its standard error", "rate"),
    "premium_status": ("Status", "text"),
    "ceiling": ("Ceiling", "rate"),
}
_TRAILING_COST = {
    "estimate": ("Trailing cost of debt estimate", "rate"),
    "cost_of_debt": ("Trailing cost of debt adopted", "rate"),
    "premium_status": ("Status", "text"),
    "premium": ("Implied premium", "rate"),
    "premium_se": ("Its standard error", "rate"),
}


class RateSheets:
    def __init__(self, snapshot: Snapshot, parameters: ParameterSheet, daily: YieldSheets) -> None:
        self.snapshot, self.parameters, self.daily = snapshot, parameters, daily
        self.trailing_cost = TrailingSheets(snapshot, parameters)
        is_trailing = snapshot.methodology.cost_of_debt.is_trailing
        issuer = {"term": ("Term", "plain"), "issuer": ("Issuer", "text")}
        self.choices = Sheet(
            "Issuers",
            "inputs",
            "Put 1 or 0 to choose which issuers count. The ones shown follow the order of regard, and"
            " do not change with the yields.",
            **issuer,
            rating=("Rating", "text"),
            category=("Category", "text"),
            years=("Remaining years", "rate"),
            role=("Role as estimated", "text"),
            is_evidence=("Is evidence", "plain"),
            is_floor=("Can set the floor", "plain"),
            is_benchmark=("In the standard error", "plain"),
            notches=("Notches below the target", "plain"),
            supplied=("Supplied premium", "rate"),
            is_ceiling=("Can set the ceiling", "plain"),
        )
        self.trailing = Sheet(
            "Earlier years",
            "inputs",
            "The premiums in the trailing average that are earlier, or were entered. They are taken as given.",
            term=("Term", "plain"),
            date=("As at", "date"),
            premium=("Premium", "rate"),
            basis=("Basis", "text"),
        )
        self.bonds = Sheet(
            "Bond premiums",
            "workings",
            "Each bond's mean daily premium.",
            bond=("Bond", "text"),
            issuer=("Issuer", "text"),
            maturity=("Maturity", "date"),
            premium=("Premium", "rate"),
        )
        self.issuers = Sheet(
            "Issuer premiums",
            "workings",
            "Each issuer's premium at the term, and what it gives to the estimate.",
            **issuer,
            target=("Interpolate to", "date"),
            weight=("Weight on the longer bond", "rate"),
            premium=("Premium", "rate"),
            adjusted=("Evidence, adjusted to the target", "rate"),
            floor=("For the floor", "rate"),
            benchmark=("For the standard error", "rate"),
            ceiling=("For the ceiling", "rate"),
        )
        self.rates = Sheet(
            "Rates",
            "workings",
            "The estimates and the adopted rates, in per cent. A blank is a figure that cannot be produced.",
            term=("Term", "plain"),
            risk_free_estimate=("Risk-free estimate", "rate"),
            risk_free=("Risk-free rate adopted", "rate"),
            risk_free_status=("Status", "text"),
            **(_TRAILING_COST if is_trailing else _PREMIUM),
        )
        self.fitted = fitted_sheet(snapshot)
        self.bond_rows = {}
        for bond in snapshot.rows("bond_premiums"):
            mean = Live(f"AVERAGE({daily.bond_days.span(daily.bond_rows[bond.bond_id], 'premium')})", bond.premium_pct)
            self.bond_rows[bond.bond_id] = self.bonds.add(
                bond=bond.bond_id, issuer=bond.issuer, maturity=bond.maturity_date, premium=mean
            )
        self.terms = snapshot.methodology.terms
        for term in self.terms:
            debt = self._trailing_cost(term) if is_trailing else self._premium(term)
            self.rates.add(term=term, **self._risk_free(term), **debt)

    def cell(self, term: float, key: str) -> str:
        return self.rates.cell(self.terms.index(term), key)

    def _row(self, table: str, term: float) -> dict[str, Any]:
        rows = self.snapshot.rows(table, term_years=term)
        return (
            rows[0]._asdict() | {"status": status_of(rows[0], self.snapshot.tables, self.snapshot.methodology)}
            if rows
            else {"status": "missing"}
        )

    def _risk_free(self, term: float) -> dict[str, Any]:
        rate, estimate = self._row("risk_free_rates", term), None
        if rows := self.daily.risk_free_rows.get(term):
            yields, weights = (self.daily.risk_free.span(rows, key) for key in ("government", "days"))
            estimate = Live(f"SUMPRODUCT({yields},{weights})/SUM({weights})", rate["estimate_pct"])
        adopted = _first_number(
            [self.parameters["risk_free_pct", term]], "[risk_free_estimate]", self.parameters["risk_free_step"]
        )
        return {
            "risk_free_estimate": estimate,
            "risk_free": Live(adopted, rate.get("adopted_pct")),
            "risk_free_status": rate["status"],
        }

    def _trailing_cost(self, term: float) -> dict[str, Any]:
        rate, estimate = self._row("cost_of_debt_rates", term), self.trailing_cost.estimate(term)
        adopted = _first_number([self.parameters["cost_of_debt_pct", term]], "[estimate]", self.parameters["debt_step"])
        implied = 'IF(COUNT([cost_of_debt],[risk_free])=2,[cost_of_debt]-[risk_free],"")'
        return {
            "estimate": Live(estimate, rate.get("estimate_pct")) if estimate else None,
            "cost_of_debt": Live(adopted, rate.get("adopted_pct")),
            "premium_status": rate["status"],
            "premium": Live(implied, self._row("debt_premiums", term).get("adopted_pct")),
            "premium_se": 0,
        }

    def _premium(self, term: float) -> dict[str, Any]:
        rate, least = self._row("debt_premiums", term), self.parameters["min_premium_se"]
        cells: dict[str, Any] = {"premium_status": rate["status"]}
        estimate, deviation = None, "0"
        if days := self.daily.curve_rows.get(term):
            estimate = f"AVERAGE({self.daily.curve_days.span(days, 'premium')})"
        fallback, issuers = estimate or '""', self.snapshot.rows("issuer_premiums", term_years=term)
        if rows := [self._issuer(issuer) for issuer in issuers]:
            adjusted, benchmarks = (self.issuers.span(rows, key) for key in ("adjusted", "benchmark"))
            cells["slope"], estimate = Live(self._slope(rows), rate.get("notch_slope_pct")), f"AVERAGE({adjusted})"
            for bound, pick in (("floor", max), ("ceiling", min)):
                candidates, function = self.issuers.span(rows, bound), pick.__name__.upper()
                value = pick((issuer.premium_pct for issuer in issuers if issuer.bound == bound), default=None)
                cells[bound] = Live(f'IF(COUNT({candidates})=0,"",{function}({candidates}))', value)
                estimate = f"{function}({estimate},{candidates})"
            estimate = f"IF(COUNT({adjusted})=0,{fallback},{estimate})"
            deviation = f"IF(COUNT({benchmarks})>1,STDEV({benchmarks}),0)"
        if self.snapshot.methodology.debt_premium.trailing_years > 1:
            latest = reference_date(self.snapshot.as_at, self.snapshot.methodology.debt_premium.year_ends)
            years = self.snapshot.rows("trailing_premiums", term_years=term)
            years = [year for year in years if year.year_as_at < latest or year.basis == "judgement"]
            rows = [
                self.trailing.add(term=term, date=y.year_as_at, premium=Input(y.premium_pct), basis=y.basis)
                for y in years
            ]
            estimated = "" if years and years[-1].year_as_at == latest else f"0+{estimate},"
            is_whole = rate.get("estimate_pct") is not None
            estimate = f"AVERAGE({estimated}{self.trailing.span(rows, 'premium')})" if is_whole else None
        overrides = [self.parameters["debt_premium_pct", term], self.parameters["prescribed_premium"]]
        return cells | {
            "estimate": Live(estimate, rate.get("estimate_pct")) if estimate else None,
            "premium": Live(
                _first_number(overrides, "[estimate]", self.parameters["premium_step"]), rate.get("adopted_pct")
            ),
            "premium_se": Live(f'IF([premium]="","",MAX({least},{deviation}))', rate.get("standard_error_pct")),
        }

    def _slope(self, rows: list[int]) -> str:
        """Least squares of premium on notches over the evidence, if that lies on both sides of the target."""
        flags, x, y = (
            self.choices.span(rows, "is_evidence"),
            self.choices.span(rows, "notches"),
            self.issuers.span(rows, "premium"),
        )
        n, sum_x, sum_y = f"SUM({flags})", f"SUMPRODUCT({flags},{x})", f"SUMPRODUCT({flags},{y})"
        fitted = f"({n}*SUMPRODUCT({flags},{x},{y})-{sum_x}*{sum_y})/({n}*SUMPRODUCT({flags},{x},{x})-{sum_x}^2)"
        has_both_sides = f"SUMPRODUCT({flags}*({x}<0))*SUMPRODUCT({flags}*({x}>0))>0"
        return f'IF({n}=0,"",IF({has_both_sides},MAX(0,{fitted}),{self.parameters["notch_slope"]}))'

    def _issuer(self, issuer: Any) -> int:
        """A row in both issuer sheets, at the same position."""
        term, is_supplied = issuer.term_years, issuer.basis != "bonds"
        flags = {
            "is_evidence": issuer.role == "evidence",
            "is_floor": issuer.bound == "floor",
            "is_ceiling": issuer.bound == "ceiling",
            "is_benchmark": bool(issuer.is_in_standard_error),
        }
        names = {"term": term, "issuer": issuer.issuer}
        row = self.choices.add(
            **names,
            **{key: Input(flag) for key, flag in flags.items()},
            rating=issuer.rating,
            category=issuer.category,
            years=issuer.remaining_years,
            role=issuer.role,
            notches=Input(issuer.notches),
            supplied=Input(issuer.premium_pct) if is_supplied else None,
        )
        cells: dict[str, Any] = {"premium": Live(self.choices.cell(row, "supplied"), issuer.premium_pct)}
        if not is_supplied:
            ends = self.bond_rows[issuer.lower_bond_id], self.bond_rows[issuer.upper_bond_id]
            (first, last), (lower, upper) = (
                [self.bonds.cell(end, key) for end in ends] for key in ("maturity", "premium")
            )
            cells = {
                "target": add_years(
                    reference_date(issuer.as_at, self.snapshot.methodology.debt_premium.year_ends), term
                ),
                "weight": Live(f"IF({last}={first},0,([target]-{first})/({last}-{first}))", issuer.upper_weight),
                "premium": Live(f"{lower}*(1-[weight])+{upper}*[weight]", issuer.premium_pct),
            }
        adjusted = f"[premium]-{self.cell(term, 'slope')}*{self.choices.cell(row, 'notches')}"
        cells["adjusted"] = Live(f'IF({self.choices.cell(row, "is_evidence")}=1,{adjusted},"")', issuer.adjusted_pct)
        for key in ("floor", "ceiling", "benchmark"):
            value = issuer.premium_pct if flags[f"is_{key}"] else None
            cells[key] = Live(f'IF({self.choices.cell(row, f"is_{key}")}=1,[premium],"")', value)
        return self.issuers.add(**names, **cells)


def fitted_sheet(snapshot: Snapshot) -> Sheet:
    given = {
        "level_pct": "Level",
        "slope_pct": "Slope",
        "hump_pct": "Hump",
        "second_hump_pct": "Second hump",
        "decay_years": "Decay time",
        "second_decay_years": "Second decay time",
        "rmse_pct": "Root mean square error",
    }
    sheet = Sheet(
        "Fitted premium",
        "workings",
        "A cross-check. The curve's coefficients are taken as given: they were fitted by regwacc, and do not change"
        " with the yields here.",
        term=("Term", "plain"),
        n_bonds=("Bonds", "plain"),
        **{name: (label, "rate") for name, label in given.items()},
        premium=("Fitted premium", "rate"),
    )
    first, second = "[term]/[decay_years]", "[term]/[second_decay_years]"
    slope, second_slope = (f"(1-EXP(-{x}))/({x})" for x in (first, second))
    formula = (
        f"[level_pct]+[slope_pct]*{slope}+[hump_pct]*({slope}-EXP(-{first}))"
        f"+[second_hump_pct]*({second_slope}-EXP(-{second}))"
    )
    for fit in snapshot.rows("fitted_premiums"):
        cells = {name: getattr(fit, name) for name in given}
        sheet.add(term=fit.term_years, n_bonds=fit.n_bonds, **cells, premium=Live(formula, fit.premium_pct))
    return sheet


def _first_number(overrides: list[str], estimate: str, step: str) -> str:
    formula = f'IF(ISNUMBER({estimate}),{rounded(estimate, step)},"")'
    for override in reversed(overrides):
        formula = f"IF(ISNUMBER({override}),{override},{formula})"
    return formula
