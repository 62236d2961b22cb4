"""Replies of Yahoo's chart service."""

from typing import Any

import numpy as np
import pandas as pd

from ...model.errors import RegwaccError
from ...model.frames import Floats
from ...model.kinds import KINDS
from ..cells.trading import is_impossible
from .shape import Offer, Part, Sheet

MINOR_UNITS = ("GBp", "GBX", "ZAc", "ILA")  # a hundredth of the currency


def read(offer: Offer) -> Sheet | None:
    is_chart = isinstance(offer.content, dict) and "chart" in offer.content
    return read_chart(offer.content["chart"], offer.name, offer.notes) if is_chart else None


def read_chart(chart: dict[str, Any], name: str, notes: list[str]) -> Sheet:
    if chart.get("error") or not chart.get("result"):
        reason = (chart.get("error") or {}).get("description", "no result")
        raise RegwaccError(f'{name} holds an error from Yahoo: "{reason}". Check the symbol.')
    result = chart["result"][0]
    meta = result["meta"]
    if not result.get("timestamp"):
        raise RegwaccError(f"{name} has no prices for {meta['symbol']}. Check the symbol and the dates.")
    if meta["dataGranularity"] != "1d":
        raise RegwaccError(
            f"{name} has bars of {meta['dataGranularity']}, each dated at its start. Ask for interval=1d with period1"
            " and period2, not range=max."
        )
    stamps = np.array(result["timestamp"], dtype=np.int64)
    # A stamp is the market's open in UTC, which in Sydney or Auckland is on the day before.
    local = pd.to_datetime(stamps, unit="s", utc=True).tz_convert(meta["exchangeTimezoneName"])
    indicators = result["indicators"]
    columns = {"close": indicators["quote"][0]["close"]}
    if indicators.get("adjclose"):
        columns["adj_close"] = indicators["adjclose"][0]["adjclose"]
    prices = pd.DataFrame(columns, dtype="float64")
    prices = prices.where(prices > 0)  # a long history can be adjusted to below zero
    if meta.get("currency") in MINOR_UNITS:
        prices /= 100
        notes.append(f"Prices in {meta['currency']} were divided by 100.")
    if volumes := indicators["quote"][0].get("volume"):
        prices["volume"] = _volumes(volumes, len(stamps), notes)
    frame = prices.assign(
        date=local.tz_localize(None).normalize(), symbol=meta["symbol"], source_row=np.arange(1, len(stamps) + 1)
    )
    session = meta.get("currentTradingPeriod", {}).get("regular")
    if session and session["start"] <= stamps[-1] and meta.get("regularMarketTime", 0) < session["end"] - 600:
        frame = frame[stamps < session["start"]]
        notes.append("The last bar is left out: its market was still open.")
    if len(frame) > 1 and frame["date"].iloc[-1] == frame["date"].iloc[-2] and frame["close"].notna().iloc[-2]:
        frame = frame.iloc[:-1]  # the live repeat of the last bar
    return Sheet("Yahoo chart", [Part(KINDS["prices"], frame.reset_index(drop=True), name)])


def _volumes(given: Any, n_bars: int, notes: list[str]) -> Floats:
    """Each bar's volume, with NaN and a note for any that cannot be one."""
    if not isinstance(given, list) or len(given) != n_bars:
        notes.append("The volume is left blank, as there is not one for each bar.")
        return np.full(n_bars, np.nan)
    volumes = np.array([one if type(one) in (int, float) and abs(one) < 1e300 else np.nan for one in given], float)
    volumes[is_impossible("volume", volumes)] = np.nan
    if n_odd := int(np.isnan(volumes).sum()) - given.count(None):
        notes.append(f"Values left blank, as they cannot be the volume: {n_odd}.")
    return volumes
