"""The paper's account of each parameter: what it is, and the evidence that it rests on."""

from typing import Any

from ...model.periods import averaging_window, premium_window, risk_free_date
from ...transforms.wacc.table import parameters_of
from ..snapshot import Snapshot
from ..text.blocks import Block, Table
from ..text.decision import CAPMS
from ..text.formatting import before_rounding, fixed, in_words, places
from .prose import count_of, currency, number, per_cent, round_per_cent, series, span

MOST_ISSUERS = 10
ROLES = {
    "evidence": "Evidence",
    "floor": "Sets a lower limit",
    "ceiling": "Sets an upper limit",
    "anomalous": "Set aside as anomalous",
    "excluded": "Left out by judgement",
    "context": "Context only",
}


def _main(snapshot: Snapshot, table: str) -> Any:
    return next(iter(snapshot.rows(table, term_years=snapshot.methodology.main_term)), None)


def _adoption(rate: Any, name: str, step: float) -> str:
    """What was adopted, and how that stands to the estimate."""
    adopted = f"{fixed(rate.adopted_pct, places([rate.adopted_pct], least=2, most=3 if step else 2))}%"
    if rate.adopted_by == "estimate":
        is_rounded = step and abs(rate.estimate_pct - rate.adopted_pct) > 0.0005
        rounding = (
            f", which is our estimate of {before_rounding(rate.estimate_pct, step)}% rounded" if is_rounded else ""
        )
        return f"The {name} is {adopted}{rounding}."
    how = (
        "We have set the {} at {} by judgement."
        if rate.adopted_by == "judgement"
        else "The methodology sets the {} at {}."
    )
    if rate.estimate_pct is None:
        return f"{how.format(name, adopted)} The market data that we hold gives no estimate of it."
    return f"{how.format(name, adopted)} The market data gives an estimate of {per_cent(rate.estimate_pct)}."


def risk_free_blocks(snapshot: Snapshot) -> list[Block]:
    methodology, settings = snapshot.methodology, snapshot.methodology.risk_free
    if not (rate := _main(snapshot, "risk_free_rates")):
        return ["The government yields that we hold give no estimate of the risk-free rate."]
    text = _adoption(rate, "risk-free rate", settings.round_to)
    if rate.estimate_pct is None:
        return [text]
    fixed_at, term = risk_free_date(methodology, snapshot.as_at), count_of(methodology.main_term, "year")
    window, money = averaging_window(fixed_at, settings, methodology.calendar), currency(methodology.currency)
    if rate.basis == "bonds":
        source = (
            f"the yield on government bonds in {money}{_issued_by(snapshot)}. On each day we interpolate to a term of"
            f" {term} between the bonds that mature on either side of it"
        )
    else:
        averages = " monthly" if rate.basis == "monthly_curve" else ""
        source = f"the published{averages} yield on government bonds in {money}, for a term of {term}"
        source += "" if settings.curve_is_prescribed else ". That curve stands in for the yields of single bonds"
    days = f", over {count_of(rate.n_days, 'day')} {span(window)}," if rate.n_days else f" {span(window)}"
    text += f" The estimate is the average{days} of {source}."
    text += " Yields are converted to annual rates." if settings.is_annualised else ""
    if fixed_at < snapshot.as_at:
        text += f" The rate was fixed as at {in_words(fixed_at)}, and is not updated."
    return [text]


def _issued_by(snapshot: Snapshot) -> str:
    days = snapshot.rows("risk_free_days", term_years=snapshot.methodology.main_term)
    used = {name for day in days for side in (day.lower_name, day.upper_name) for name in side.split(" + ")}
    issuers = sorted({bond.issuer for bond in snapshot.rows("bonds") if bond.bond_id in used})
    is_named = issuers and not {issuer.casefold() for issuer in issuers} <= {"government", "crown"}
    return f" ({series(issuers)})" if is_named else ""


def debt_blocks(snapshot: Snapshot) -> list[Block]:
    is_trailing = snapshot.methodology.cost_of_debt.is_trailing
    blocks = _trailing_cost(snapshot) if is_trailing else _premium(snapshot)
    for row in snapshot.rows("wacc", is_main=True):
        issuance = f"{per_cent(row.issuance_cost_pct)} a year for the cost of issuing debt"
        added = ([] if is_trailing else ["the risk-free rate"]) + ([issuance] if row.issuance_cost_pct else [])
        if added:
            blocks.append(f"Adding {series(added)} gives a cost of debt of {per_cent(row.cost_of_debt_pct)}.")
    return blocks


def _trailing_cost(snapshot: Snapshot) -> list[Block]:
    methodology, settings = snapshot.methodology, snapshot.methodology.cost_of_debt
    if not (rate := _main(snapshot, "cost_of_debt_rates")):
        return ["The corporate yields that we hold do not cover every year of the trailing cost of debt."]
    text = _adoption(rate, "trailing cost of debt", settings.round_to)
    if rate.estimate_pct is None:
        return [text]
    years = snapshot.rows("cost_of_debt_years", term_years=methodology.main_term)
    lengths = series([number(n) for n in settings.years])
    average = "the mean of the averages" if len(settings.years) > 1 else "the average"
    text += (
        f" The estimate is {average} over the last {lengths} year{'' if settings.years == [1] else 's'}, as a firm that"
        " refinanced an equal share of its debt each year would pay."
    )
    if any(year.basis == "curves" for year in years):
        n_curves = len(settings.weights)
        curves = "a published corporate curve"
        if n_curves > 1:
            curves = f"a weighted mean of {number(n_curves)} published corporate curves"
        text += (
            f" A year that comes from market data is the average yield of {curves},"
            f" in {currency(methodology.currency)} and at a term of {count_of(methodology.main_term, 'year')},"
            f" over {count_of(settings.window_months, 'month')}."
        )
    sources = {
        "curves": "Market data",
        "judgement": "Entered by judgement",
        "transition": "The transition's first year",
    }
    rows = [[in_words(year.year_end), fixed(year.rate_pct), sources[year.basis]] for year in years]
    return [text, Table(["Year to", "Yield (%)", "Source"], rows, "The years of the trailing cost of debt")]


def _premium(snapshot: Snapshot) -> list[Block]:
    methodology, settings = snapshot.methodology, snapshot.methodology.debt_premium
    if not (rate := _main(snapshot, "debt_premiums")):
        return ["The corporate yields that we hold give no estimate of the debt premium."]
    rated = f" rated {settings.rating}" if settings.rating else ""
    text = (
        f"The debt premium is what a firm{rated} pays above the government, to borrow {currency(methodology.currency)}"
        f" for {count_of(methodology.main_term, 'year')}. {_adoption(rate, 'premium', settings.round_to)}"
    )
    if rate.estimate_pct is None:
        return [text]
    blocks: list[Block] = [text]
    years = sorted(snapshot.rows("trailing_premiums", term_years=methodology.main_term), key=lambda y: y.year_as_at)
    if years:
        blocks[0] = f"{text} The estimate is the average of {number(len(years))} years' premiums."
        rows = [
            [
                in_words(y.year_as_at),
                fixed(y.premium_pct),
                "Entered by judgement" if y.basis == "judgement" else "Market data",
            ]
            for y in years
        ]
        blocks.append(Table(["As at", "Premium (%)", "Source"], rows, "The years of the trailing debt premium"))
    basis = years[-1].basis if years else rate.basis
    if basis != "judgement":
        blocks += _evidence(snapshot, rate, basis, "The latest year's premium" if years else "The estimate")
    return blocks


def _evidence(snapshot: Snapshot, rate: Any, basis: str, subject: str) -> list[Block]:
    methodology, when = snapshot.methodology, span(premium_window(snapshot.methodology, snapshot.as_at))
    if basis == "corporate_curve":
        return [f"{subject} is the average gap {when} between a published corporate curve and the government's."]
    issuers = snapshot.rows("issuer_premiums", term_years=methodology.main_term)
    if not (evidence := [issuer for issuer in issuers if issuer.role == "evidence"]):
        return []
    names = series([issuer.issuer for issuer in evidence]) if len(evidence) <= 5 else f"{number(len(evidence))} issuers"
    text = f"{subject} rests on {names}{' alone' if len(evidence) == 1 else ''}."
    if bonds := snapshot.rows("bond_premiums"):
        text += (
            f" We measured the premiums of {count_of(len(bonds), 'bond')} from"
            f" {count_of(len({bond.issuer for bond in bonds}), 'issuer')} {when}. We take the evidence from the issuers"
            " that are closest to the benchmark in industry, rating and term."
        )
    if supplied := [issuer.issuer for issuer in evidence if issuer.basis == "issuer_spreads"]:
        whose = series(supplied) if len(supplied) < len(evidence) else "the evidence"
        text += f" For {whose}, the premium was worked out elsewhere."
    if any(abs(issuer.adjusted_pct - issuer.premium_pct) > 5e-4 for issuer in evidence):
        text += " A premium at another rating is adjusted to the benchmark's."
    shown = sorted(issuers, key=lambda one: (list(ROLES).index(one.role), abs(one.notches or 0), one.category or "z"))
    rows = [
        [one.issuer, one.rating or "Unrated", fixed(one.remaining_years, 1), fixed(one.premium_pct), ROLES[one.role]]
        for one in shown[:MOST_ISSUERS]
    ]
    caption = "The issuers" if len(shown) <= MOST_ISSUERS else f"Ten of the {len(shown)} issuers, the evidence first"
    return [text, Table(["Issuer", "Rating", "Term (years)", "Premium (%)", "Part played"], rows, caption)]


def equity_blocks(snapshot: Snapshot) -> list[Block]:
    methodology = snapshot.methodology
    if not (main := snapshot.rows("wacc", is_main=True)):
        return ["Without both market rates, we give no cost of equity."]
    p, service = parameters_of(main[0]), methodology.services[methodology.main_service]
    leverage, equity_beta = round_per_cent(p.leverage_pct), fixed(p.equity_beta)
    if service.asset_beta is None:
        betas = f"an equity beta of {equity_beta} and leverage of {leverage}"
    else:
        asset_beta = fixed(p.asset_beta, places([p.asset_beta], least=2, most=3))
        betas = f"an asset beta of {asset_beta} and leverage of {leverage}, which give an equity beta of {equity_beta}"
    is_tax_adjusted = p.capm == "brennan_lally"
    model = CAPMS[p.capm].replace("CAPM", "capital asset pricing model")
    text = (
        f"The cost of equity is {per_cent(p.cost_of_equity_pct)}, by the {model[0].lower()}{model[1:]}. The methodology"
        f" sets {betas}. It sets a {'tax-adjusted ' if is_tax_adjusted else ''}market risk premium of"
        f" {round_per_cent(p.market_risk_premium_pct)}"
    )
    text += f", and a tax rate for investors of {round_per_cent(p.investor_tax_pct)}." if is_tax_adjusted else "."
    if p.equity_increment_pct:
        text += f" It adds {per_cent(p.equity_increment_pct)} to the model's result."
    return [f"{text} We do not estimate these afresh."]
