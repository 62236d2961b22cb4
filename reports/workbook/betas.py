"""The workbook's sheets from returns and balance sheets to the sample's asset beta."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from ...model.frames import Floats, days, floats, groups_of, records
from ...model.methodology import ALL_FIRMS
from ...transforms.equity.beta_windows import Window, labelled
from ...transforms.equity.named_samples import within
from ...transforms.equity.period_betas import compared_frequencies, window_betas, window_samples
from ...transforms.equity.regression import fit_running_sums
from ...transforms.equity.returns import return_weights
from ...transforms.wacc.table import adopted_rates, levering_terms
from ..snapshot import Snapshot
from .parameters import ParameterSheet, delevered
from .rates import RateSheets
from .sheets import Input, Live, Sheet

# Every reference day makes eight times the returns. Beyond this many, a spreadsheet is slow to open.
MAX_LIVE_RETURNS = 60_000
FITS = {
    "n": ("Returns", "plain"),
    "equity": ("Equity beta", "rate"),
    "se": ("Standard error", "rate"),
    "r_squared": ("R squared", "rate"),
}


def _weighted_fit(y: str, x: str, w: str) -> dict[str, str]:
    """A spreadsheet has no weighted SLOPE, so this is from the weighted sums of squares about the means."""

    def about_means(a: str, b: str) -> str:
        return f"(SUMPRODUCT({w},{a},{b})-SUMPRODUCT({w},{a})*SUMPRODUCT({w},{b})/SUM({w}))"

    sxx, sxy, syy = about_means(x, x), about_means(x, y), about_means(y, y)
    return {
        "n": f"COUNT({y})",
        "equity": f"{sxy}/{sxx}",
        "se": f"SQRT(MAX({syy}/{sxx}-[equity]^2,0)/([n]-2))",
        "r_squared": f'IFERROR([equity]^2*{sxx}/{syy},"")',
    }


class BetaSheets:
    def __init__(self, snapshot: Snapshot, parameters: ParameterSheet, rates: RateSheets) -> None:
        self.snapshot, methodology = snapshot, snapshot.methodology
        # Daily returns would be five times all the others together.
        self.frequencies = compared_frequencies(methodology.beta)
        returns = labelled(snapshot["returns"], alignment="")
        returns = returns[returns["frequency"].isin(self.frequencies)]
        is_every_day = methodology.beta.reference_days == "all"
        self.is_given = is_every_day and len(returns) > MAX_LIVE_RETURNS
        given = (
            f"The equity betas, means over every reference day, are taken as given: their {len(returns):,} returns are"
            " too many for a workbook, and a determination holds them. Each is"
        )
        window = {"window": ("Window to", "date")} if any(methodology.beta.estimate_years_before) else {}
        alignment = {"alignment": ("Periods end on", "text")}
        firm = {"symbol": ("Symbol", "text")}
        least_squares = f"{'Weighted' if methodology.beta.period_weights else 'Ordinary'} least squares"
        self.sample_keys = {name: f"in_{n}" for n, name in enumerate(methodology.samples)}
        self.returns = Sheet(
            "Returns",
            "inputs",
            "Simple returns of each share and its index, between the two dates.",
            **firm,
            frequency=("Frequency", "text"),
            opening=("From", "date"),
            closing=("To", "date"),
            share=("Share", "return"),
            index=("Index", "return"),
            **({"weight": ("Weight", "plain")} if methodology.beta.period_weights else {}),
            **window,
            **(alignment if is_every_day else {}),
        )
        self.balance_sheets = Sheet(
            "Balance sheets",
            "inputs",
            "Each year end in the window: net debt and market value, or leverage in per cent.",
            **firm,
            date=("Year end", "date"),
            net_debt=("Net debt", "money"),
            market_cap=("Market value", "money"),
            supplied=("Leverage supplied", "rate"),
            **window,
        )
        self.leverage = Sheet(
            "Leverage",
            "workings",
            "Net debt / (net debt + market value), and not below zero.",
            **firm,
            date=("Year end", "date"),
            leverage=("Leverage", "return"),
            ratio=("Debt to equity", "rate"),
            **window,
        )
        self.reference_days = Sheet(
            "Reference days",
            "workings",
            f"{least_squares} for each day on which a period can end. Betas takes their mean.",
            **firm,
            frequency=("Frequency", "text"),
            **alignment,
            **FITS,
            **window,
        )
        self.betas = Sheet(
            "Betas",
            "workings",
            (given if self.is_given else f"{least_squares},")
            + " de-levered at the firm's mean leverage. All are estimated.",
            **firm,
            sector=("Sector", "text"),
            frequency=("Frequency", "text"),
            **FITS,
            leverage=("Leverage", "return"),
            debt_beta=("Debt beta", "rate"),
            k=("Weight on debt, k", "rate"),
            asset=("Asset beta", "rate"),
            **window,
            **{key: (f"In {name} (1 or 0)", "plain") for name, key in self.sample_keys.items()},
        )
        self.sample = Sheet(
            "Sample",
            "workings",
            "Plain means over the firms that have an asset beta. All are estimated.",
            sector=("Sector or sample" if methodology.samples else "Sector", "text"),
            frequency=("Frequency", "text"),
            n=("Firms", "plain"),
            asset=("Asset beta", "rate"),
            deviation=("Standard deviation", "rate"),
            leverage=("Leverage (%)", "rate"),
            **window,
        )
        self.periods = self._periods()
        term, service = methodology.main_term, methodology.main_service
        premium = rates.cell(term, "premium")
        cost_of_debt = f"({rates.cell(term, 'risk_free')}+{premium}+{parameters['issuance', term]})"
        [terms] = records(levering_terms(methodology, [snapshot.as_at], adopted_rates(snapshot.tables)))
        levering = {
            "debt_beta": Live(parameters.debt_beta(term, service, premium), terms.debt_beta),
            "k": Live(parameters.k(methodology.levering, term, cost_of_debt), terms.k),
        }
        groups = self._betas(groups_of(returns, "years_before", "symbol", "frequency"), self._leverage(), levering)
        self.sample_rows = {ALL_FIRMS: self._sample(groups)}
        self.sample_rows |= {name: self._named_sample(name, groups) for name in methodology.samples}

    def market(self, key: str, sample: str = ALL_FIRMS) -> str:
        """The mean, over the windows and frequencies that the estimated basis uses, of a column of one sample."""
        settings = self.snapshot.methodology.beta
        rows = [
            self.sample_rows[sample][years, frequency]
            for years in settings.estimate_years_before
            for frequency in dict.fromkeys(settings.estimate_from)
        ]
        return f"AVERAGE({','.join(self.sample.cell(row, key) for row in rows)})"

    def _weights(self, returns: pd.DataFrame) -> Floats | None:
        opening, closing = days(returns["opening_date"]), days(returns["closing_date"])
        return return_weights(opening, closing, self.snapshot.methodology.beta)

    def _window(self, years_before: int) -> dict[str, Any]:
        return {"window": Window(self.snapshot.as_at, years_before).last_day}

    def _regression(self, returns: pd.DataFrame, labels: dict[str, Any]) -> dict[str, str]:
        """Enters the returns, and gives the formulas that fit them."""
        rows = [
            self.returns.add(
                **labels,
                opening=one.opening_date,
                closing=one.closing_date,
                share=Input(one.share_return),
                index=Input(one.index_return),
            )
            for one in records(returns)
        ]
        y, x = (self.returns.span(rows, key) for key in ("share", "index"))
        if (weights := self._weights(returns)) is not None:
            for row, weight in zip(rows, weights.tolist(), strict=True):
                self.returns.rows[row]["weight"] = Input(weight)
            return _weighted_fit(y, x, self.returns.span(rows, "weight"))
        return {
            "n": f"COUNT({y})",
            "equity": f"SLOPE({y},{x})",
            "se": f"STEYX({y},{x})/SQRT(DEVSQ({x}))",
            "r_squared": f'IFERROR(RSQ({y},{x}),"")',
        }

    def _fit(self, beta: Any, returns: pd.DataFrame) -> dict[str, Any]:
        """The cells of one firm's equity beta: one regression, the mean of several, or the figures as given."""
        values = dict(zip(FITS, (beta.n_returns, beta.equity_beta, beta.standard_error, beta.r_squared), strict=True))
        if self.is_given:
            return values | {"equity": Input(beta.equity_beta)}
        labels = {"symbol": beta.symbol, "frequency": beta.frequency} | self._window(beta.years_before)
        if len(cuts := dict(iter(returns.groupby("alignment", sort=False)))) == 1:
            return {key: Live(formula, values[key]) for key, formula in self._regression(returns, labels).items()}
        rows = []
        for alignment, own in cuts.items():
            whole, named = (np.array([0]), np.array([len(own)])), labels | {"alignment": alignment}
            index, share = floats(own["index_return"]), floats(own["share_return"])
            fit = np.ravel(fit_running_sums(index, share, *whole, self._weights(own)))
            formulas = self._regression(own, named)
            cells = {
                key: Live(formulas[key], value) for key, value in zip(FITS, (len(own), *fit.tolist()), strict=True)
            }
            rows.append(self.reference_days.add(**named, **cells))
        means = {"n": "MIN({})", "r_squared": 'IFERROR(AVERAGE({}),"")'}
        return {
            key: Live(means.get(key, "AVERAGE({})").format(self.reference_days.span(rows, key)), values[key])
            for key in FITS
        }

    def _leverage(self) -> dict[tuple[int, str], list[int]]:
        rows = defaultdict(list)
        for end in (end for end in records(labelled(self.snapshot["year_ends"])) if end.leverage is not None):
            labels = {"symbol": end.symbol, "date": end.date} | self._window(end.years_before)
            inputs = {
                "net_debt": Input(end.net_debt),
                "market_cap": Input(end.market_cap),
                "supplied": Input(end.leverage_pct),
            }
            row = self.balance_sheets.add(**labels, **inputs)
            debt, value, supplied = (self.balance_sheets.cell(row, key) for key in inputs)
            leverage = Live(
                f"IF(COUNT({debt},{value})=2,MAX({debt},0)/(MAX({debt},0)+{value}),MAX({supplied},0)/100)", end.leverage
            )
            ratio = Live("[leverage]/(1-[leverage])", end.leverage / (1 - end.leverage))
            rows[end.years_before, end.symbol].append(self.leverage.add(**labels, leverage=leverage, ratio=ratio))
        return rows

    def _betas(
        self, returns: dict[Any, pd.DataFrame], year_ends: dict[tuple[int, str], list[int]], levering: dict[str, Live]
    ) -> dict[tuple[int, str, str], list[int]]:
        """Sorted so that each sector's rows are together, and a plain range can average them."""
        groups = defaultdict(list)
        betas = [beta for beta in records(window_betas(self.snapshot.tables)) if beta.frequency in self.frequencies]
        members = {
            name: {(one.years_before, one.symbol) for one in records(window_betas(within(self.snapshot.tables, name)))}
            for name in self.sample_keys
        }
        for beta in sorted(betas, key=lambda beta: (beta.years_before, beta.frequency, beta.sector, beta.symbol)):
            firm = beta.years_before, beta.symbol
            cells = self._fit(beta, returns[*firm, beta.frequency]) | self._window(beta.years_before)
            if beta.asset_beta is not None:
                mean, ratio = (f"AVERAGE({self.leverage.span(year_ends[firm], key)})" for key in ("leverage", "ratio"))
                averages = {"leverage": mean, "debt_to_equity": f"{ratio}/(1+{ratio})"}
                average = averages[self.snapshot.methodology.beta.leverage_average]
                cells |= levering | {
                    "leverage": Live(average, beta.leverage_pct / 100),
                    "asset": Live(delevered("[equity]"), beta.asset_beta),
                }
                cells |= {key: Input(int(firm in members[name])) for name, key in self.sample_keys.items()}
            row = self.betas.add(symbol=beta.symbol, sector=beta.sector, frequency=beta.frequency, **cells)
            for sector in (beta.sector, "all"):
                groups[beta.years_before, sector, beta.frequency].append(row)
        return groups

    def _sample(self, groups: dict[tuple[int, str, str], list[int]]) -> dict[tuple[int, str], int]:
        whole = {}
        for group in (
            group for group in records(window_samples(self.snapshot.tables)) if group.frequency in self.frequencies
        ):
            assets, leverages = (
                self.betas.span(groups[group.years_before, group.sector, group.frequency], key)
                for key in ("asset", "leverage")
            )
            row = self.sample.add(
                sector=group.sector,
                frequency=group.frequency,
                n=Live(f"COUNT({assets})", group.n_firms),
                asset=Live(f"AVERAGE({assets})", group.asset_beta),
                deviation=Live(f'IF([n]>1,STDEV({assets}),"")', group.asset_beta_sd),
                leverage=Live(f"AVERAGE({leverages})*100", group.leverage_pct),
                **self._window(group.years_before),
            )
            if group.sector == "all":
                whole[group.years_before, group.frequency] = row
        return whole

    def _named_sample(self, name: str, groups: dict[tuple[int, str, str], list[int]]) -> dict[tuple[int, str], int]:
        """Over the firms whose cell on Betas says that they are in it."""
        rows = {}
        for group in records(window_samples(within(self.snapshot.tables, name))):
            if group.sector != "all" or group.frequency not in self.frequencies:
                continue
            firms = groups[group.years_before, "all", group.frequency]
            is_in, assets, leverages = (
                self.betas.span(firms, key) for key in (self.sample_keys[name], "asset", "leverage")
            )
            variance = f"(SUMPRODUCT({is_in},{assets},{assets})-[n]*[asset]^2)/([n]-1)"
            rows[group.years_before, group.frequency] = self.sample.add(
                sector=f"sample {name}",
                frequency=group.frequency,
                n=Live(f"SUM({is_in})", group.n_firms),
                asset=Live(f"SUMPRODUCT({is_in},{assets})/[n]", group.asset_beta),
                deviation=Live(f'IF([n]>1,SQRT(MAX({variance},0)),"")', group.asset_beta_sd),
                leverage=Live(f"SUMPRODUCT({is_in},{leverages})/[n]*100", group.leverage_pct),
                **self._window(group.years_before),
            )
        return rows

    def _periods(self) -> Sheet:
        sheet = Sheet(
            "Periods",
            "about",
            "The sample in each compared window: a cross-check, taken as given. No other sheet draws on it.",
            window=("Window to", "date"),
            sector=("Sector", "text"),
            frequency=("Frequency", "text"),
            n=("Firms", "plain"),
            asset=("Asset beta", "rate"),
        )
        for row in self.snapshot.rows("period_betas"):
            sheet.add(
                window=row.last_date, sector=row.sector, frequency=row.frequency, n=row.n_firms, asset=row.asset_beta
            )
        return sheet
