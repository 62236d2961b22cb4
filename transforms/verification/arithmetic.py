"""Whether each frozen figure follows from the frozen step before it: the calculation's own reductions, on frozen rows.

Which quotes, bonds and firms counted is taken as frozen. From there on, each step is repeated by the rule of its day.
"""

from collections.abc import Collection, Iterator
from datetime import date

import numpy as np
import pandas as pd

from ...model.frames import Results, Row, days, floats, groups_of, records, result
from ...model.judgements import Judgements
from ...model.methodology import Methodology
from ...model.periods import reference_date, risk_free_date
from ...model.tables import LONG_TABLES
from ..audit.lineage import legs_of
from ..bonds.risk_free import RateDays, risk_free_rate
from ..bonds.risk_free_tables import risk_free_row
from ..bonds.yields import along_line, annualise, weight_on_upper
from ..debt.bond_premiums import mean_premiums
from ..debt.debt_premium import PremiumWorking
from ..debt.fitted_curve import fitted_bonds, fitted_rows
from ..debt.premium_tables import earlier_issuers, frozen_exclusions
from ..debt.trailing_tables import rates_from_quotes
from ..debt_methods import debt_method
from ..equity.beta_windows import labelled
from ..equity.firm_betas import mean_fit
from ..equity.leverage import firm_leverage, leverage_of
from ..equity.levering import delever
from ..equity.named_samples import sample_table, service_markets
from ..equity.period_betas import window_betas
from ..equity.regression import fit_each_window
from ..equity.returns import cuts, return_weights
from ..equity.sample import sample_betas
from ..wacc.table import adopted_rates, levering_terms, wacc_table
from .differences import Difference, every_difference


def arithmetic_mismatches(
    frozen: Results, methodology: Methodology, as_at: date, corrections: Collection[str], has_market_data: bool = True
) -> list[Difference]:
    """Frozen figures that differ from what their frozen workings give; `after` is what they give.

    `corrections` are those that it was made with. With no market data, each estimate made directly from it is taken
    as frozen.
    """
    follows = _risk_free_rates(frozen, methodology, as_at) | _debt_figures(frozen, methodology, as_at, corrections)
    follows |= asset_betas_and_sample(frozen, methodology, as_at)
    if has_market_data:
        for name in (name for name in LONG_TABLES if name in frozen and legs_of(frozen[name])):
            if name == "cost_of_debt_days":
                follows[name] = rates_from_quotes(frozen[name], methodology)
            else:
                follows[name] = _days_from_quotes(frozen[name], frozen, methodology)
        follows |= _bond_premiums(frozen, methodology, as_at) | firm_betas(frozen, methodology, as_at)
    samples = service_markets(frozen, methodology)
    return every_difference(frozen, follows | {"wacc": wacc_table(methodology, adopted_rates(frozen), samples)})


def _days_from_quotes(daily: pd.DataFrame, frozen: Results, methodology: Methodology) -> pd.DataFrame:
    """A table of daily workings, with each quote annualised, each pair interpolated, and the premium between them."""
    if daily.empty:
        return daily
    twins, follows = frozen.get("twin_quotes", pd.DataFrame()), {}
    twin_means = twins.groupby(["twins", "date"])["yield_pct"].mean() if len(twins) else None
    for leg in legs_of(daily):
        used = floats(daily[f"{leg}quoted_pct"])
        if methodology.risk_free.is_annualised:
            used = annualise(used, floats(daily[f"{leg}coupons"]))
        if twin_means is not None:
            means = floats(twin_means.reindex(pd.MultiIndex.from_frame(daily[[f"{leg}name", "date"]])))
            used = np.where(np.isnan(means), used, means)
        follows[f"{leg}yield_pct"] = used
    for side, column in (("", "government_pct"), ("corporate_", "corporate_pct")):
        if column in daily:
            weight = weight_on_upper(daily["target"], daily[f"{side}lower_position"], daily[f"{side}upper_position"])
            follows[column] = along_line(daily[f"{side}lower_yield_pct"], daily[f"{side}upper_yield_pct"], weight)
            follows[f"{side}upper_weight"] = weight
    if "premium_pct" in daily:
        corporate_pct = daily["yield_pct" if "yield_pct" in daily else "corporate_pct"]
        follows["premium_pct"] = corporate_pct - daily["government_pct"]
    return daily.assign(**follows)


def _risk_free_rates(frozen: Results, methodology: Methodology, as_at: date) -> Results:
    judgements, rows = Judgements(frozen["judgements"], methodology.name), []
    by_term = groups_of(frozen.get("risk_free_days", pd.DataFrame()), "term_years")
    for row in records(frozen["risk_free_rates"]):
        rate_days = None
        if row.term_years in by_term:
            own = by_term[row.term_years]
            rate_days = RateDays(own["basis"].iloc[0], floats(own["government_pct"]), floats(own["day_weight"]))
        elif "risk_free_days" not in frozen and row.estimate_pct is not None:
            rate_days = RateDays(row.basis, floats([row.estimate_pct]), floats([1]))
        judged = judgements.adopting_risk_free(as_at, risk_free_date(methodology, as_at), row.term_years)
        rate = risk_free_rate(rate_days, methodology.risk_free, judged.value if judged else None)
        rows.append(risk_free_row(as_at, row.term_years, rate_days, rate))
    return {"risk_free_rates": result("risk_free_rates", rows).drop(columns=[] if by_term else ["n_days"])}


def _bond_premiums(frozen: Results, methodology: Methodology, as_at: date) -> Results:
    """Each bond's premium from its days, in the latest year and in each earlier one that has workings."""
    daily, means = frozen["premium_days"], {}
    for key, rows in daily.groupby(["year_as_at", "bond_id"]).indices.items() if len(daily) else ():
        [premium_pct], [n_days] = mean_premiums(floats(daily["premium_pct"])[rows, None])
        means[pd.Timestamp(key[0]).date(), key[1]] = {  # type: ignore[index]
            "premium_pct": premium_pct,
            "n_days": n_days,
            "basis": daily["basis"].iloc[rows[0]],
        }
    latest, follows = reference_date(as_at, methodology.debt_premium.year_ends), {}
    for name in frozen.keys() & {"bond_premiums", "year_bond_premiums"}:
        bonds = [(bond, (getattr(bond, "year_as_at", latest), bond.bond_id)) for bond in records(frozen[name])]
        follows[name] = result(name, [bond._asdict() | means[key] for bond, key in bonds if key in means])
    return follows


def _debt_figures(frozen: Results, methodology: Methodology, as_at: date, corrections: Collection[str]) -> Results:
    """The cost-of-debt method's own figures from its frozen evidence, and the fitted curve from the frozen bonds."""
    method = debt_method(methodology)
    working = method.from_frozen(frozen, methodology, as_at, corrections)
    risk_free_pct = {row.term_years: row.adopted_pct for row in records(frozen["risk_free_rates"])}
    follows = {name: result(name, rows) for name, rows in method.figure_rows(working, risk_free_pct).items()}
    if not isinstance(working, PremiumWorking):
        return follows
    del follows["bond_premiums"]  # they are the evidence, and follow from the days
    if "year_bond_premiums" in frozen:
        follows["year_issuer_premiums"] = earlier_issuers(working)
    else:  # the earlier years were taken as given
        follows["trailing_premiums"] = follows["trailing_premiums"].drop(columns="basis")
    register = {bond.bond_id: bond for bond in records(frozen["bonds"])}
    judgements = Judgements(frozen["judgements"], methodology.name, working.settings.year_ends)
    excluded = frozen_exclusions(judgements, as_at)
    bonds = fitted_bonds(records(frozen["bond_premiums"]), register, excluded, working.settings)
    return follows | {"fitted_premiums": result("fitted_premiums", fitted_rows(bonds, methodology, as_at))}


def asset_betas_and_sample(frozen: Results, methodology: Methodology, as_at: date) -> Results:
    """The asset betas from each firm's frozen equity beta and leverage, and the sample from the frozen asset betas."""
    [levering] = levering_terms(methodology, [as_at], adopted_rates(frozen)).to_dict("records")
    follows = {"sample_betas": sample_betas(frozen["comparator_betas"])}
    if methodology.samples:
        follows["samples"] = sample_table(frozen["comparator_betas"], frozen["sample_members"])
    for name in frozen.keys() & {"comparator_betas", "period_comparator_betas"}:
        firms = frozen[name]
        asset_beta = delever(firms["equity_beta"], firms["leverage_pct"] / 100, levering["debt_beta"], levering["k"])
        follows[name] = firms.assign(asset_beta=asset_beta)
    return follows


def firm_betas(frozen: Results, methodology: Methodology, as_at: date) -> Results:
    """The same, with each equity beta from the frozen returns and each leverage from the frozen year ends."""
    follows = asset_betas_and_sample(frozen, methodology, as_at)
    firms = list(_refitted_firms(frozen, window_betas(follows), methodology))
    return follows | {
        "year_ends": frozen["year_ends"].assign(leverage=leverage_of(frozen["year_ends"])),
        "comparator_betas": result("comparator_betas", [row for row in firms if not row["years_before"]]),
        "period_comparator_betas": result("period_comparator_betas", [row for row in firms if row["years_before"]]),
    }


def _refitted_firms(frozen: Results, betas: pd.DataFrame, methodology: Methodology) -> Iterator[Row]:
    """Each row of `betas` that has returns on every reference day, fitted afresh to those."""
    returns = labelled(frozen["returns"], alignment="")
    if returns.empty:
        return
    index, share, series = floats(returns["index_return"]), floats(returns["share_return"]), {}
    weights = return_weights(days(returns["opening_date"]), days(returns["closing_date"]), methodology.beta)
    for key, rows in returns.groupby(["years_before", "symbol", "frequency", "alignment"]).indices.items():
        whole, own_weights = (np.array([0]), np.array([len(rows)])), None if weights is None else weights[rows]
        series.setdefault(key[:3], []).append((index[rows], share[rows], *whole, own_weights))  # type: ignore[index]
    sheets = {}
    for sheet in records(labelled(frozen["year_ends"])):
        sheets.setdefault((sheet.years_before, sheet.symbol), []).append(sheet)
    for beta in records(betas):
        reference_days = series.get((beta.years_before, beta.symbol, beta.frequency), [])
        if len(reference_days) == len(cuts(beta.frequency, methodology.beta)):
            equity_beta, standard_error, r_squared = mean_fit(reference_days, fit_each_window).ravel()
            leverage, n_year_ends = firm_leverage(sheets.get((beta.years_before, beta.symbol), []), methodology.beta)
            yield beta._asdict() | {
                "equity_beta": equity_beta,
                "standard_error": standard_error,
                "r_squared": r_squared,
                "n_returns": min(len(own[0]) for own in reference_days),
                "n_year_ends": n_year_ends,
                "leverage_pct": leverage * 100,
            }
