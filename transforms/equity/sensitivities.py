"""What each contested choice does to the sample's asset beta, and to the estimated WACC.

Each alternative is the methodology with one setting changed, run through the same functions as the main figures.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date
from statistics import fmean
from typing import Any, NamedTuple, get_args

import numpy as np
import pandas as pd

from ...model.findings import Finding
from ...model.frames import Inputs, Results, floats, groups_of, records, result
from ...model.methodology import ALL_FIRMS, Levering, Methodology
from ...model.results import SENSITIVITIES
from ..checks.firms import leverage_findings
from ..wacc.formulas import wacc
from ..wacc.table import adopted_rates, estimated, levering_of, levering_terms, prescribed
from .beta_estimators import other_estimators
from .beta_windows import Window, WindowBatch, batches
from .betas import BetaWorking, estimate_betas
from .firm_betas import fit_firm, return_table, select_returns
from .firms import select_firms
from .leverage import leverage_table, select_year_ends, year_ends
from .levering import delever
from .named_samples import within
from .period_betas import estimated_markets, window_betas
from .regression import fit_running_sums
from .returns import PERIOD_DAYS, alignments
from .sample import mean_of_parts, parts_of, sample_figures


class Market(NamedTuple):
    n_firms: int
    asset_beta: float
    asset_beta_sd: float
    leverage_pct: float


class Alternative(NamedTuple):
    topic: str
    choice: str
    methodology: Methodology
    market: Market | None
    note: str | None = None
    against: "Alternative | None" = None  # what its change is measured from, if not the base case


class FirmBeta(NamedTuple):
    """One firm in one window. Dozens of small samples are averaged, which is far quicker without frames."""

    years_before: int
    symbol: str
    frequency: str
    equity_beta: float
    leverage_pct: float
    asset_beta: float


def _average(firms: Iterable[FirmBeta], methodology: Methodology) -> Market | None:
    """The figures of the estimated basis, if those firms are enough for it."""
    parts = parts_of(methodology.beta.estimate_from, methodology.beta.estimate_years_before)
    numbers = {part: number for number, part in enumerate(parts)}
    rows = [
        (firm.asset_beta, firm.leverage_pct, numbers[firm.years_before, firm.frequency])
        for firm in firms
        if math.isfinite(firm.asset_beta) and (firm.years_before, firm.frequency) in numbers
    ]
    betas, leverages, part = floats(rows).reshape(-1, 3).T
    means = mean_of_parts(sample_figures(betas, leverages, part.astype(np.int64), len(parts)))
    return Market(*(value.item() for value in means)) if means.n_firms > 1 else None


class Sample:
    """One date's comparators in each window, ready to be estimated again under other settings."""

    def __init__(
        self,
        inputs: Inputs,
        methodology: Methodology,
        as_at: date,
        results: Results,
        workings: list[BetaWorking] | None = None,
    ) -> None:
        self.inputs, self.methodology, self.as_at = inputs, methodology, as_at
        self.rates, self.sheets = adopted_rates(results), year_ends(inputs)
        self.workings = workings or [
            estimate_betas(batch, self.sheets, levering_terms(methodology, [as_at], self.rates), fit_running_sums)
            for batch in batches(inputs, methodology, [as_at])
        ]
        self.betas = window_betas(within(results, methodology.main_sample)).dropna(subset="asset_beta")
        self.members = set(zip(self.betas["years_before"], self.betas["symbol"], strict=True))
        self.rows = self.as_rows(self.betas)
        self._leverages: dict[Any, tuple[dict[str, float], list[Finding]]] = {}
        self._fitted: dict[Any, dict[Any, float]] = {}

    @staticmethod
    def as_rows(betas: pd.DataFrame) -> list[FirmBeta]:
        return list(map(FirmBeta, *(betas[name].tolist() for name in FirmBeta._fields)))

    def with_beta(self, **changes: Any) -> Methodology:
        beta = self.methodology.beta.model_copy(update={"frequencies": [], **changes})
        return self.methodology.model_copy(update={"beta": beta})

    def _delevered(self, methodology: Methodology, firms: Iterable[FirmBeta]) -> Market | None:
        p = levering_of(methodology, self.as_at, self.rates)
        debt_beta, k = p.debt_beta, p.k
        return _average(
            (FirmBeta(*firm[:-1], delever(firm.equity_beta, firm.leverage_pct / 100, debt_beta, k)) for firm in firms),
            methodology,
        )

    def market(self, methodology: Methodology, betas: pd.DataFrame) -> Market | None:
        """De-lever equity betas and average them, as the estimated basis does."""
        return self._delevered(methodology, self.as_rows(betas))

    def other_estimators(self) -> pd.DataFrame:
        by_window = groups_of(self.betas, "years_before").items()
        returns = {working.batch.years_before: working.returns for working in self.workings}
        return pd.concat(
            other_estimators(betas, return_table(returns[years]), self.methodology.beta) for years, betas in by_window
        )

    def _leverage(self, batch: WindowBatch, symbols: frozenset[str]) -> tuple[dict[str, float], list[Finding]]:
        """Of each firm that is not screened out. Most alternatives leave it as it is."""
        settings = batch.methodology.beta
        key = batch.years_before, symbols, settings.window_years, settings.min_market_cap
        if key not in self._leverages:
            firms = pd.DataFrame({"symbol": sorted(symbols), "as_at": pd.Timestamp(batch.ends[0])})
            firm_years = select_year_ends(self.sheets, firms, settings, batch.stand_in_limits())
            table, doubts = leverage_table(firm_years, settings), leverage_findings(firm_years, settings)
            kept = {row.symbol: 100 * row.leverage for row in records(table) if row.n_year_ends and not row.is_screened}
            self._leverages[key] = kept, doubts
        return self._leverages[key]

    def _equity_betas(self, working: BetaWorking, batch: WindowBatch, is_reselected: bool) -> dict[Any, float]:
        """By symbol and frequency, under the batch's settings. A screen on size changes none of them."""
        methodology, settings = batch.methodology, batch.methodology.beta
        key = batch.years_before, settings.model_dump_json(exclude={"min_market_cap"})
        if key not in self._fitted:
            selection = select_firms(batch.inputs, methodology, batch.ends) if is_reselected else working.selection
            firms = selection.firms
            if methodology.main_sample != ALL_FIRMS:  # its members stay as they were screened
                firms = [firm for firm in firms if (batch.years_before, firm.symbol) in self.members]
            fits = [fit_firm(returns, settings, fit_running_sums) for returns in select_returns(firms, settings)]
            self._fitted[key] = {(f.firm.symbol, f.frequency): f.figures[2, 0] for f in fits if f.figures.size}
        return self._fitted[key]

    def refit(self, topic: str, choice: str, **changes: Any) -> Alternative:
        methodology, cautions, rows = self.with_beta(**changes), [], []
        settings = methodology.beta
        for working in (one for one in self.workings if one.batch.years_before in settings.estimate_years_before):
            batch = replace(working.batch, methodology=methodology)
            betas = self._equity_betas(working, batch, bool(changes.keys() & {"window_years", "max_unchanged_share"}))
            leverages, doubts = self._leverage(batch, frozenset(symbol for symbol, _ in betas))
            cautions += doubts
            rows += [
                FirmBeta(batch.years_before, symbol, frequency, beta, leverages[symbol], math.nan)
                for (symbol, frequency), beta in betas.items()
                if symbol in leverages
            ]
        notes = {
            "beta_unscreened": "Firms with no market value are kept.",
            "beta_screen_currency": "Market values are compared unconverted.",
        }
        note = " ".join(text for check, text in notes.items() if any(c.check_name == check for c in cautions))
        return Alternative(topic, choice, methodology, self._delevered(methodology, rows), note or None)

    def wacc_pct(self, methodology: Methodology, market: Market) -> tuple[float, float] | None:
        """The estimated mid-point, with the equity beta rounded as usual and then not."""
        term, service = methodology.main_term, methodology.main_service
        if (rates := self.rates.get((self.as_at, term))) is None:
            return None
        p = estimated(prescribed(methodology, self.as_at, term, rates)[service], methodology.services[service], market)
        measure = methodology.main_measure
        return wacc(p, measure).mid_pct, wacc(replace(p, equity_beta_step=0), measure).mid_pct


def sensitivities(
    inputs: Inputs, methodology: Methodology, as_at: date, results: Results, workings: list[BetaWorking] | None = None
) -> Results:
    """The three sensitivity tables for one date. They are empty if the date has no estimated asset beta.

    `workings` are those behind the results, if they are at hand.
    """
    if estimated_markets(within(results, methodology.main_sample), methodology.beta).empty:
        return {name: result(name, []) for name in SENSITIVITIES}
    sample = Sample(inputs, methodology, as_at, results, workings)
    others = sample.other_estimators()
    frequencies, by_day = _frequencies(sample), list(_alignments(sample))
    base = Alternative("base", "as estimated", methodology, sample.market(methodology, sample.betas))
    alternatives = [base, *frequencies.values(), *_sampling(sample), *_reference_days(frequencies, by_day)]
    alternatives += [*_estimators(sample, others), *_levering(sample), *_screens(sample), *_leaving_out(sample)]
    days = [(as_at, a.topic, a.choice, a.market.n_firms, a.market.asset_beta) for a in by_day if a.market]
    return {
        "beta_sensitivities": result("beta_sensitivities", [_row(sample, base, a) for a in alternatives]),
        "reference_day_betas": result("reference_day_betas", days),
        "comparator_sensitivities": result("comparator_sensitivities", others[others["years_before"] == 0]),
    }


def _row(sample: Sample, base: Alternative, alternative: Alternative) -> dict[str, Any]:
    topic, choice, methodology, market, note, against = alternative
    base = against or base
    row = {"as_at": sample.as_at, "topic": topic, "choice": choice, "note": note}
    if market is None or base.market is None:
        return row | {"note": "There is no estimate: too few firms or returns remain, or a market rate is missing."}
    row |= market._asdict() | {"asset_beta_change": market.asset_beta - base.market.asset_beta}
    if (was := sample.wacc_pct(base.methodology, base.market)) and (now := sample.wacc_pct(methodology, market)):
        row |= {"wacc_pct": now[0], "wacc_change_pct": now[0] - was[0], "unrounded_wacc_change_pct": now[1] - was[1]}
    return row


def _frequencies(sample: Sample) -> dict[str, Alternative]:
    return {
        frequency: sample.refit("frequency", f"{frequency.replace('_', '-')} only", estimate_from=[frequency])
        for frequency in ("daily", "weekly", "four_weekly", "monthly")
    }


def _sampling(sample: Sample) -> Iterator[Alternative]:
    settings = sample.methodology.beta
    for years in sample.methodology.sensitivity.window_years:
        if years != settings.window_years:
            yield sample.refit("window", f"{years:g} years", window_years=years)
    windows = [Window(sample.as_at, years) for years in settings.estimate_years_before]
    for window in windows if len(windows) > 1 else ():
        alone = sample.with_beta(estimate_years_before=[window.years_before])
        yield Alternative("window", f"to {window.last_day} only", alone, _average(sample.rows, alone))
    for period in sample.methodology.sensitivity.excluded_periods:
        if any(period.last >= window.first_day(settings) and period.first < window.end for window in windows):
            periods = [*settings.excluded_periods, period]
            yield sample.refit("period", f"without {period.first} to {period.last}", excluded_periods=periods)


def _alignments(sample: Sample) -> Iterator[Alternative]:
    for frequency in PERIOD_DAYS:
        for name, cut in alignments(frequency, sample.methodology.beta).items():
            changes = cut.model_dump(include={"reference_days", "week_ends", "four_weekly_offset"})
            yield sample.refit(frequency, name, estimate_from=[frequency], **changes)


def _reference_days(frequencies: dict[str, Alternative], by_day: list[Alternative]) -> Iterator[Alternative]:
    """Each is measured from the same frequency on the usual day or days, so that only the day differs."""
    for frequency in ("weekly", "four_weekly"):
        found = sorted(
            (a.market.asset_beta, a.choice, a.market, a.methodology)
            for a in by_day
            if a.topic == frequency and a.market
        )
        if not found:
            continue
        label, markets = frequency.replace("_", "-"), [market for _, _, market, _ in found]
        mean = Market(
            min(m.n_firms for m in markets), *(fmean(values) for values in list(zip(*markets, strict=True))[1:])
        )
        usual = frequencies[frequency]
        yield Alternative("reference day", f"{label}, mean", found[0][3], mean, f"Over {len(found)} alignments.", usual)
        for end, (_, alignment, market, methodology) in (("lowest", found[0]), ("highest", found[-1])):
            note = f"Periods end on {alignment.capitalize()}."
            yield Alternative("reference day", f"{label}, {end}", methodology, market, note, usual)


def _estimators(sample: Sample, others: pd.DataFrame) -> Iterator[Alternative]:
    methodology = sample.methodology
    for name in ("Dimson", "Blume", "Vasicek"):
        betas = sample.betas.assign(equity_beta=others[f"{name.lower()}_beta"])
        yield Alternative("estimator", name, methodology, sample.market(methodology, betas))
    used = others[others["frequency"].isin(methodology.beta.estimate_from)]
    used = used[used["years_before"].isin(methodology.beta.estimate_years_before)]
    note = (
        f"Firms' mean standard error goes from {used['standard_error'].mean():.3f} to"
        f" {used['newey_west_se'].mean():.3f}. No beta changes."
    )
    yield Alternative("estimator", "Newey-West", methodology, sample.market(methodology, sample.betas), note)


def _levering(sample: Sample) -> Iterator[Alternative]:
    """Each formula both de-levers and re-levers, so it moves the asset beta far more than WACC."""
    current, debt_beta = sample.methodology, sample.methodology.sensitivity.debt_beta
    changes: dict[str, dict[str, Any]] = {
        name.replace("_", "-").capitalize(): {"levering": name}
        for name in get_args(Levering)
        if name != current.levering
    }
    for choice, change in (changes | {f"debt beta of {debt_beta:g}": {"debt_beta": debt_beta}}).items():
        methodology = current.model_copy(update=change)
        yield Alternative("levering", choice, methodology, sample.market(methodology, sample.betas))


def _screens(sample: Sample) -> Iterator[Alternative]:
    for size in sample.methodology.sensitivity.min_market_caps:
        yield sample.refit("screen", f"market value from {size / 1e6:,.0f}m", min_market_cap=size)
    for share in sample.methodology.sensitivity.max_unchanged_shares:
        yield sample.refit("screen", f"price unchanged on at most {share * 100:g}% of days", max_unchanged_share=share)


def _leaving_out(sample: Sample) -> Iterator[Alternative]:
    is_counted = sample.betas["years_before"].isin(sample.methodology.beta.estimate_years_before)
    for symbol in sample.betas.loc[is_counted, "symbol"].unique():
        market = _average((row for row in sample.rows if row.symbol != symbol), sample.methodology)
        yield Alternative("leave one out", f"without {symbol}", sample.methodology, market)
