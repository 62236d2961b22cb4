"""The workbook's daily sheets: from quoted yields to each day's risk-free rate and premium."""

from collections import defaultdict
from datetime import date, timedelta
from typing import Any

from ..snapshot import Snapshot
from ..text.explain_prices import conventions, solved_quotes
from .parameters import ParameterSheet
from .sheets import Input, Live, Sheet

_GOVERNMENT = {
    "target": ("Interpolate to", "rate"),
    "lower_name": ("Shorter", "text"),
    "lower": ("Its annual yield", "rate"),
    "upper_name": ("Longer", "text"),
    "upper": ("Its annual yield", "rate"),
    "weight": ("Weight on the longer", "rate"),
    "government": ("Government yield", "rate"),
}
_SOLVED = {
    "source": ("Source, if not loaded", "text"),
    "clean_price": ("Clean price", "rate"),
    "settlement_date": ("Settles", "date"),
    "accrued_interest": ("Accrued interest", "rate"),
    "coupon": ("Coupon", "plain"),
    "day_count": ("Day count", "text"),
    "dirty_price": ("Dirty price", "rate"),
}
_SOLVED_NOTE = " Yields solved from prices are taken as given: changing a price here moves nothing."


def _position(value: float, is_bond: bool) -> date | float:
    return date(1970, 1, 1) + timedelta(days=value) if is_bond else value


class YieldSheets:
    def __init__(self, snapshot: Snapshot, parameters: ParameterSheet) -> None:
        self.parameters = parameters
        risk_free = snapshot.rows("risk_free_days")
        bonds, curves = snapshot.latest_year("premium_days"), snapshot.latest_year("curve_premium_days")
        solved, terms = solved_quotes(snapshot, [*risk_free, *bonds, *curves]), conventions(snapshot)
        self.yields = Sheet(
            "Yields",
            "inputs",
            "Every quote that a figure uses, in per cent. Which bonds lie on either side of a term is fixed."
            + _SOLVED_NOTE * bool(solved),
            name=("Bond or tenor", "text"),
            date=("Date", "date"),
            quoted=("Yield as quoted", "rate"),
            coupons=("Coupons a year", "plain"),
            position=("Maturity, or tenor in years", "plain"),
            basis=("Kind", "text"),
            **(_SOLVED if solved else {}),
        )
        note = (
            "Each yield is annualised, then interpolated in a straight line. Bonds that mature together are averaged."
        )
        by_term = {"term": ("Term", "plain"), "date": ("Date", "date")}
        self.risk_free = Sheet(
            "Risk-free days", "workings", note, **by_term, **_GOVERNMENT, days=("Weight in the mean", "plain")
        )
        spread = {**_GOVERNMENT, "corporate": ("Corporate annual yield", "rate"), "premium": ("Premium", "rate")}
        self.bond_days = Sheet("Premium days", "workings", note, bond=("Bond", "text"), date=("Date", "date"), **spread)
        self.curve_days = Sheet("Curve premium days", "workings", note, **by_term, **spread)
        self.risk_free_rows: dict[float, list[int]] = defaultdict(list)
        self.bond_rows: dict[str, list[int]] = defaultdict(list)
        self.curve_rows: dict[float, list[int]] = defaultdict(list)

        legs = [(day, leg) for day in (*risk_free, *bonds, *curves) for leg in ("lower_", "upper_")]
        legs += [(day, "") for day in bonds] + [
            (day, f"corporate_{leg}_") for day in curves for leg in ("lower", "upper")
        ]
        self.twins = snapshot.twin_quotes
        singles = {self._key(*single): single for day, leg in legs for single in self._singles(day, leg)}
        self.quote_rows: dict[tuple[str, date, str], int] = {}
        for key, (day, leg) in sorted(singles.items()):
            quoted, coupons, position = (getattr(day, leg + name) for name in ("quoted_pct", "coupons", "position"))
            cells = {
                "quoted": Input(quoted),
                "coupons": Input(coupons),
                "position": _position(position, key[2] == "bonds"),
            }
            if price := solved.get(key[:2]):
                coupon, day_count, _ = terms[price.name]
                cells |= {"source": "solved from the price; taken as given", "coupon": coupon, "day_count": day_count}
                cells |= {name: value for name, value in price._asdict().items() if name in _SOLVED}
                cells["dirty_price"] = price.clean_price + price.accrued_interest
            self.quote_rows[key] = self.yields.add(name=key[0], date=key[1], basis=key[2], **cells)
        self.set_aside = Sheet(
            "Set aside",
            "about",
            "Quotes that no figure uses. To use one, add a keep_quote judgement and run regwacc again.",
            bond_id=("Bond or tenor", "text"),
            date=("Date", "date"),
            yield_pct=("Yield as quoted", "rate"),
            reason=("Why", "text"),
        )
        for quote in snapshot.rows("set_aside_quotes"):
            self.set_aside.add(**quote._asdict())

        for day in risk_free:
            self.risk_free_rows[day.term_years].append(
                self.risk_free.add(term=day.term_years, days=day.day_weight, **self._government(day))
            )
        for day in bonds:
            cells = {
                "corporate": Live(self._annual(day, ""), day.yield_pct),
                "premium": Live("[corporate]-[government]", day.premium_pct),
            }
            self.bond_rows[day.name].append(self.bond_days.add(bond=day.name, **self._government(day), **cells))
        for day in curves:
            weight = self._weight(day, "corporate_")
            corporate = (
                f"{self._annual(day, 'corporate_lower_')}*(1-{weight})+{self._annual(day, 'corporate_upper_')}*{weight}"
            )
            cells = {
                "corporate": Live(corporate, day.corporate_pct),
                "premium": Live("[corporate]-[government]", day.premium_pct),
            }
            self.curve_rows[day.term_years].append(
                self.curve_days.add(term=day.term_years, **self._government(day), **cells)
            )

    @staticmethod
    def _key(day: Any, leg: str) -> tuple[str, date, str]:
        basis = "bonds" if not leg else "corporate_curve" if leg.startswith("corporate") else day.basis
        return getattr(day, f"{leg}name"), day.date, basis

    def _singles(self, day: Any, leg: str) -> list[tuple[Any, str]]:
        """The quote of a leg; or of each bond in it, if several mature together."""
        return [(twin, "") for twin in self.twins.get((getattr(day, f"{leg}name"), day.date), [])] or [(day, leg)]

    def _quote(self, day: Any, leg: str, column: str) -> str:
        return self.yields.cell(self.quote_rows[self._key(*self._singles(day, leg)[0])], column)

    def _annual(self, day: Any, leg: str) -> str:
        formulas = []
        for single in self._singles(day, leg):
            quoted, coupons = self._quote(*single, "quoted"), self._quote(*single, "coupons")
            annual = f"((1+{quoted}/100/{coupons})^{coupons}-1)*100"
            formulas.append(f"IF({self.parameters['is_annualised']}=1,{annual},{quoted})")
        return formulas[0] if len(formulas) == 1 else f"AVERAGE({','.join(formulas)})"

    def _weight(self, day: Any, prefix: str = "") -> str:
        lower, upper = (self._quote(day, prefix + leg, "position") for leg in ("lower_", "upper_"))
        return f"IF({upper}={lower},0,([target]-{lower})/({upper}-{lower}))"

    def _government(self, day: Any) -> dict[str, Any]:
        return {
            "date": day.date,
            "target": _position(day.target, day.basis == "bonds"),
            "lower_name": day.lower_name,
            "lower": Live(self._annual(day, "lower_"), day.lower_yield_pct),
            "upper_name": day.upper_name,
            "upper": Live(self._annual(day, "upper_"), day.upper_yield_pct),
            "weight": Live(self._weight(day), day.upper_weight),
            "government": Live("[lower]*(1-[weight])+[upper]*[weight]", day.government_pct),
        }
