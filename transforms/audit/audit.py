"""Going over a calculation: recording what became of every input, raising the doubts, and weighing each."""

from datetime import date

from ...model.findings import Finding, in_trailing_year
from ...model.frames import Results, findings_frame, result, results_together
from ..bonds.quotes import ScreenedQuotes
from ..calculation import Calculation
from ..checks.disagreements import BondDisputes, firm_disagreements
from ..checks.judgements import judgement_findings
from ..checks.peers import quote_outliers
from ..checks.quotes import screening_findings
from ..checks.risk_free import risk_free_findings
from ..checks.samples import sample_findings
from ..checks.settings import calendar_findings, methodology_findings, rounding_findings
from ..checks.wacc import missing_wacc_findings
from ..checks.yields import register_findings
from ..debt.debt_premium import PremiumYear
from ..debt_methods import debt_method
from ..equity.period_betas import counted_betas
from ..opinions.listed import second_opinions
from .bearings import weigh_findings
from .bond_usage import BondUsage
from .curve_usage import record_curves
from .government_gaps import government_gaps
from .influence import influence
from .input_usage import InputUsage, record_judgements
from .wacc_effects import WaccEffects
from .window_usage import share_usage_and_findings


def audit(
    calculation: Calculation, other_findings: list[Finding], has_influence: bool, cross_checks: Results | None = None
) -> Results:
    """The tables `findings`, `second_opinions`, `input_usage` and `influence`. `other_findings` are weighed too."""
    usage = InputUsage()
    findings = other_findings + _general_findings(calculation) + _rate_findings(calculation, usage)
    record_judgements(usage, findings)
    share_usage, share_findings = share_usage_and_findings(
        calculation.betas, calculation.sheets, calculation.methodology.beta
    )
    usage_table = results_together("input_usage", [usage.frame(), share_usage])
    effects = WaccEffects(calculation, cross_checks)
    weighed = weigh_findings(effects, findings + usage.findings + share_findings)
    opinions, doubts = second_opinions(effects, weighed)
    return {
        "findings": findings_frame(weighed + doubts),
        "second_opinions": opinions,
        "input_usage": usage_table,
        "influence": influence(effects, calculation.dates[0], usage_table)
        if has_influence
        else result("influence", []),
    }


def _general_findings(calculation: Calculation) -> list[Finding]:
    """About the settings, the judgements and the figures as a whole."""
    inputs, methodology, dates = calculation.inputs, calculation.methodology, calculation.dates
    return [
        *missing_wacc_findings(calculation),
        *sample_findings(calculation.figures, calculation.sheets, methodology),
        *methodology_findings(methodology, dates),
        *rounding_findings(methodology, calculation.figures),
        *calendar_findings(methodology, dates),
        *judgement_findings(inputs, methodology, dates),
        *register_findings(inputs, methodology, dates),
        *firm_disagreements(inputs, counted_betas(calculation.figures, methodology.beta)),
    ]


def _rate_findings(calculation: Calculation, usage: InputUsage) -> list[Finding]:
    """About each date's two rates and the bonds behind them. Those bonds are recorded in `usage`."""
    market, method = calculation.market, debt_method(calculation.methodology)
    bonds, disputes = BondUsage(market), BondDisputes(market)

    def doubts(quotes: ScreenedQuotes, year: PremiumYear | None) -> list[Finding]:
        found = [*screening_findings(market, quotes), *quote_outliers(market, quotes), *disputes.about_quotes(quotes)]
        return found + government_gaps(market, year) + disputes.about_issuers(year) if year else found

    findings = []
    earlier_years: dict[PremiumYear, tuple[InputUsage, list[Finding]]] = {}  # many dates share each of these
    for as_at, (risk_free, debt) in calculation.rates.items():
        latest = next(iter(debt.premium_years), None)
        findings += risk_free_findings(market, risk_free, as_at) + method.findings(market, debt)
        findings += record_curves(usage, market, as_at, calculation.rates[as_at])
        if risk_free.quotes.as_at == as_at:
            findings += doubts(risk_free.quotes, latest)
            bonds.record(usage, risk_free.quotes, latest, risk_free)
        else:  # the risk-free rate was fixed earlier, so it has quotes of its own
            if latest:
                findings += doubts(latest.quotes, latest)
                bonds.record(usage, latest.quotes, latest, None)
            bonds.record(own_usage := InputUsage(), risk_free.quotes, None, risk_free)
            findings += [one._replace(as_at=as_at) for one in own_usage.findings + doubts(risk_free.quotes, None)]
            _add_fixed_rate(usage, own_usage, as_at)
        for year in debt.premium_years[1:]:
            if year not in earlier_years:
                bonds.record(own_usage := InputUsage(), year.quotes, year, None)
                earlier_years[year] = own_usage, own_usage.findings + doubts(year.quotes, year)
            own_usage, own_findings = earlier_years[year]
            findings += in_trailing_year(own_findings, as_at)
            _add_earlier_year(usage, own_usage, as_at)
    return findings


def _add_earlier_year(usage: InputUsage, of_year: InputUsage, as_at: date) -> None:
    """Add the inputs that bear only on an earlier year of the date's trailing average."""
    for entry in of_year.entries.values():
        if (as_at, entry.kind, entry.subject) not in usage.entries:
            moved = entry._replace(as_at=as_at, reason=f"in the year as at {entry.as_at}, {entry.reason}")
            usage.entries[as_at, entry.kind, entry.subject] = moved


def _add_fixed_rate(usage: InputUsage, of_rate: InputUsage, as_at: date) -> None:
    """Add the inputs of a risk-free rate that was fixed earlier. One that it uses counts as used."""
    for entry in of_rate.entries.values():
        known = usage.entries.get(key := (as_at, entry.kind, entry.subject))
        if known is None or (entry.is_used and not known.is_used):
            usage.entries[key] = entry._replace(as_at=as_at, reason=f"as at {entry.as_at}, {entry.reason}")
