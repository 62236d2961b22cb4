"""The script that an analyst would write instead: betas by pandas and statsmodels, with no checks and no record.

python analysts_script.py PRICES_FOLDER BALANCE_SHEETS_CSV LAST_DATE N_MONTHS
"""

import sys
from pathlib import Path

import pandas as pd
import statsmodels.api as sm

INDEX = "GSPC"
RULES = {"daily": None, "weekly": "W-FRI", "monthly": "ME"}

folder, sheets_file, last, n_months = sys.argv[1:]
prices = {}
for path in Path(folder).iterdir():
    prices[path.stem] = pd.read_csv(path, index_col=0, parse_dates=True).iloc[:, -1]
index = prices.pop(INDEX)
sheets = pd.read_csv(sheets_file, parse_dates=["date"])
sheets["leverage"] = sheets["net_debt"] / (sheets["net_debt"] + sheets["market_cap"])

rows = []
for symbol, share in prices.items():
    both = pd.concat({"share": share, "index": index}, axis=1, join="inner")
    leverages = sheets[sheets["symbol"] == symbol].set_index("date")["leverage"].sort_index()
    for frequency, rule in RULES.items():
        returns = (both.resample(rule).last() if rule else both).pct_change().dropna()
        for as_at in pd.date_range(end=last, periods=int(n_months), freq="MS"):
            window = slice(as_at - pd.DateOffset(years=5), as_at - pd.Timedelta(days=1))
            if len(own := returns.loc[window]) >= 36:
                share_returns, index_returns = own.to_numpy().T  # pandas objects would halve statsmodels' speed
                beta = sm.OLS(share_returns, sm.add_constant(index_returns)).fit().params[1]
                rows.append((as_at, frequency, beta * (1 - leverages.loc[window].mean())))
print(pd.DataFrame(rows, columns=["as_at", "frequency", "asset_beta"]).groupby(["as_at", "frequency"]).mean())
