"""The workbook's sheets that turn the curves' quotes into a trailing cost of debt."""

from collections import defaultdict
from datetime import date
from statistics import fmean
from typing import Any

from ..snapshot import Snapshot
from .parameters import ParameterSheet
from .sheets import Input, Live, Sheet


class TrailingSheets:
    """Empty, and so left out of the workbook, unless the cost of debt is a trailing one."""

    def __init__(self, snapshot: Snapshot, parameters: ParameterSheet) -> None:
        self.snapshot, self.parameters, self.settings = snapshot, parameters, snapshot.methodology.cost_of_debt
        year = {"term": ("Term", "plain"), "year_end": ("Year to", "date")}
        self.days = Sheet(
            "Debt curves",
            "inputs",
            "Each curve's yield at the term, from the line through two tenors. A weight over 1 extends that line.",
            **year,
            curve=("Curve", "text"),
            date=("Date", "date"),
            lower_position=("Shorter tenor", "plain"),
            lower_quoted_pct=("Its yield as quoted", "rate"),
            lower_coupons=("Its coupons a year", "plain"),
            upper_position=("Longer tenor", "plain"),
            upper_quoted_pct=("Its yield as quoted", "rate"),
            upper_coupons=("Its coupons a year", "plain"),
            weight=("Weight on the longer", "rate"),
            rate=("Yield at the term", "rate"),
        )
        self.means = Sheet(
            "Debt curve means",
            "workings",
            "Each curve's mean yield in each year.",
            **year,
            curve=("Curve", "text"),
            weight=("Weight", "plain"),
            mean=("Mean yield", "rate"),
        )
        self.years = Sheet(
            "Cost of debt years",
            "inputs",
            "Each year's rate, before issuance costs. An entered rate takes the place of the estimate.",
            **year,
            estimate=("Estimate from the curves", "rate"),
            entered=("Entered", "rate"),
            rate=("Rate", "rate"),
            basis=("Basis", "text"),
        )
        self.mean_rows: dict[tuple[float, date], list[int]] = defaultdict(list)
        self.year_rows: dict[float, list[int]] = defaultdict(list)
        self._add_days()
        self._add_years()

    def estimate(self, term: float) -> str | None:
        """The formula for the trailing rate. None if a year is missing."""
        if len(rows := self.year_rows[term]) < max(self.settings.years):
            return None
        means = [f"AVERAGE({self.years.span(rows[-n_years:], 'rate')})" for n_years in self.settings.years]
        return means[0] if len(means) == 1 else f"AVERAGE({','.join(means)})"

    def _add_days(self) -> None:
        rows, rates = defaultdict(list), defaultdict(list)
        for day in self.snapshot.rows("cost_of_debt_days"):
            quotes = {key: Input(getattr(day, key)) for key in self.days.columns if key.startswith(("lower", "upper"))}
            weight = (
                "IF([upper_position]=[lower_position],0,([term]-[lower_position])/([upper_position]-[lower_position]))"
            )
            cells = {"weight": Live(weight, day.upper_weight), "rate": Live(self._at_term(day), day.rate_pct)}
            key = day.term_years, day.year_end, day.curve
            rows[key].append(
                self.days.add(term=key[0], year_end=key[1], curve=key[2], date=day.date, **quotes, **cells)
            )
            rates[key].append(day.rate_pct)
        for (term, end, curve), own in rows.items():
            weight = Live(self.parameters["curve_weight", curve], self.settings.curves[curve])
            mean = Live(f"AVERAGE({self.days.span(own, 'rate')})", fmean(rates[term, end, curve]))
            self.mean_rows[term, end].append(
                self.means.add(term=term, year_end=end, curve=curve, weight=weight, mean=mean)
            )

    def _at_term(self, day: Any) -> str:
        def line(lower: str, upper: str) -> str:
            return f"({lower}*(1-[weight])+{upper}*[weight])"

        def annual(quoted: str, side: str) -> str:
            return f"((1+{quoted}/100/[{side}_coupons])^[{side}_coupons]-1)*100"

        quoted = line("[lower_quoted_pct]", "[upper_quoted_pct]")
        annualised = annual(quoted, "upper")
        if day.lower_coupons != day.upper_coupons:
            annualised = line(annual("[lower_quoted_pct]", "lower"), annual("[upper_quoted_pct]", "upper"))
        return f"IF({self.parameters['is_debt_annualised']}=1,{annualised},{quoted})"

    def _add_years(self) -> None:
        years = self.snapshot.rows("cost_of_debt_years")
        # Under a transition, the earlier years all point to the row of the last that takes the same rate.
        source_rows = {(year.term_years, year.rate_year_end): row for row, year in enumerate(years)}
        for row, year in enumerate(years):
            key = year.term_years, year.rate_year_end
            cells: dict[str, Any] = {"rate": Live(self.years.cell(source_rows[key], "rate"), year.rate_pct)}
            if source_rows[key] == row:
                is_entered = year.basis == "judgement" or year.rate_pct != year.estimate_pct
                cells["entered"] = Input(year.rate_pct if is_entered else None)
                cells["rate"] = Live("IF(ISNUMBER([entered]),[entered],[estimate])", year.rate_pct)
                if own := self.mean_rows.get(key):
                    weights, means = (self.means.span(own, name) for name in ("weight", "mean"))
                    cells["estimate"] = Live(f"SUMPRODUCT({weights},{means})/SUM({weights})", year.estimate_pct)
            self.year_rows[key[0]].append(
                self.years.add(term=key[0], year_end=year.year_end, basis=year.basis, **cells)
            )
