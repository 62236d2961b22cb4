"""Daily five-year betas at 366 month ends, by our running sums and by other programs.

Each contender starts from the same returns, already in its own format.
"""

from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import Any

import duckdb
import numpy as np
import pandas as pd
import polars
import polars_ols
from statsmodels.regression.rolling import RollingOLS

from regwacc.model.frames import Inputs, between, conform, days
from regwacc.model.periods import month_starts
from regwacc.sources.read import read
from regwacc.sources.settings.methodologies import load_methodology
from regwacc.transforms.equity.firm_betas import beta_table, fit_firm, min_returns, select_returns
from regwacc.transforms.equity.firms import select_firms, window_starts
from regwacc.transforms.equity.regression import Fitter, fit_running_sums, fit_statsmodels
from regwacc.transforms.equity.returns import simple_returns

from .timing import Row, against, best_of

AS_ATS = month_starts(date(1996, 2, 1), date(2026, 7, 1))
WINDOW_ROWS = 1258  # five years, for the programs that count rows and not days
DUCKDB = """
    SELECT symbol, day, regr_slope(share, index) OVER w AS beta, regr_r2(share, index) OVER w AS r_squared,
        sqrt((1 - r_squared) * regr_syy(share, index) OVER w / regr_sxx(share, index) OVER w
            / (regr_count(share, index) OVER w - 2)) AS standard_error
    FROM returns
    WINDOW w AS (PARTITION BY symbol ORDER BY day RANGE BETWEEN INTERVAL 5 YEAR PRECEDING AND INTERVAL 1 DAY PRECEDING)
    QUALIFY share IS NULL AND regr_count(share, index) OVER w >= 750 ORDER BY symbol, day
"""


def measure(market: Path) -> Iterator[Row]:
    methodology = load_methodology(
        "nz-im-2010", overrides=['beta.frequencies=["daily"]', 'beta.estimate_from=["daily"]']
    )
    files = [*sorted((market / "prices").glob("*.csv")), market / "nz-2026" / "comparators.csv"]
    *prices, comparators = (next(iter(read(path.read_bytes(), path.name).tables.values())) for path in files)
    inputs = Inputs(prices=conform("prices", pd.concat(prices)), comparators=comparators)
    firms = {
        f.symbol: simple_returns(f.prices, "daily", methodology.beta)
        for f in select_firms(inputs, methodology, AS_ATS).firms
    }
    starts, ends, needed = window_starts(AS_ATS, methodology.beta), days(AS_ATS), min_returns("daily", methodology.beta)

    def fit_all(fit: Fitter) -> Any:
        fits = []
        for returns in firms.values():
            first, stop = between(returns.ends, starts, ends)
            has_enough = stop - first >= needed
            fits.append(fit(returns.index, returns.share, first[has_enough], stop[has_enough]))
        return np.hstack(fits)

    frames = {s: pd.DataFrame({"day": r.ends, "share": r.share, "index": r.index}) for s, r in firms.items()}
    long = pd.concat(frame.assign(symbol=symbol) for symbol, frame in frames.items())
    connection = duckdb.connect()
    # A row with no return at each month's start gives DuckDB's window somewhere to end.
    connection.register("source", pd.concat([long, *(pd.DataFrame({"symbol": s, "day": ends}) for s in firms)]))
    connection.execute("CREATE TABLE returns AS SELECT * REPLACE (day::DATE AS day) FROM source")
    table = polars.from_pandas(long)
    rolling = polars_ols.RollingKwargs(window_size=WINDOW_ROWS, min_periods=needed)
    slopes = polars_ols.compute_rolling_least_squares(
        "share", "index", add_intercept=True, mode="coefficients", rolling_kwargs=rolling
    )

    def rolling_ols() -> None:
        for returns in firms.values():
            fit = RollingOLS(
                returns.share, np.column_stack([np.ones(len(returns.index)), returns.index]), WINDOW_ROWS
            ).fit()
            _ = fit.params, fit.bse, fit.rsquared

    def rolling_covariance() -> None:
        for frame in frames.values():
            share, index = frame["share"].rolling(WINDOW_ROWS, needed), frame["index"].rolling(WINDOW_ROWS, needed)
            covariance, variance, total = share.cov(frame["index"]), index.var(), share.var()
            r_squared = covariance**2 / variance / total
            _ = covariance / variance, np.sqrt((1 - r_squared) * total / variance / (share.count() - 2))

    ours, careful = fit_all(fit_running_sums), fit_all(fit_statsmodels)
    theirs = connection.sql(DUCKDB).fetchnumpy()
    worst = np.abs(ours - careful).max()
    if worst > 1e-9 or not np.allclose(
        ours, [theirs[name] for name in ("beta", "standard_error", "r_squared")], atol=1e-9
    ):
        raise SystemExit("The programs do not agree, so their times cannot be compared.")
    seconds = best_of(20, lambda: fit_all(fit_running_sums))
    yield Row(f"{ours.shape[1]:,} betas by running sums, within {worst:.0e} of statsmodels", seconds)
    for name, repeats, function in (
        ("statsmodels OLS loop", 2, lambda: fit_all(fit_statsmodels)),
        ("DuckDB regr_* windows", 5, lambda: connection.sql(DUCKDB).fetchnumpy()),
        ("polars-ols rolling, slopes only", 10, lambda: table.select(slopes.over("symbol"))),
        ("statsmodels RollingOLS", 1, rolling_ols),
        ("pandas rolling covariance", 5, rolling_covariance),
    ):
        yield against(f"  {name}", best_of(repeats, function), seconds)

    def from_prices() -> pd.DataFrame:
        selected = select_returns(select_firms(inputs, methodology, AS_ATS).firms, methodology.beta)
        return beta_table([fit_firm(returns, methodology.beta, fit_running_sums) for returns in selected])

    yield Row("  ours from prices, with pairing and screening", best_of(3, from_prices))
