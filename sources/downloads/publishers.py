"""What to ask each publisher for, and how to get the same data by hand."""

import os
import re
from collections.abc import Callable
from dataclasses import fields, replace
from datetime import UTC, date, datetime, time, timedelta
from importlib.metadata import version
from pathlib import PurePosixPath
from typing import Any, NamedTuple
from urllib.parse import quote, urlsplit

from ..options import ReadOptions
from ..settings.config import AnyUrl, Config, Fred, History, Rba, Rbnz, Sec, Source, Tiingo, Yahoo
from .failures import DownloadError
from .request import Request

OVERLAP = timedelta(days=45)  # so that a new file can be chain-linked to the last


class Needs(NamedTuple):
    config: Config
    comparators: list[Any]
    last_dates: dict[str, date]  # the latest observation already loaded, by origin
    today: date
    wants_bonds: bool = True  # some methodology can use single government bonds


class Publisher(NamedTuple):
    requests: Callable[[Any, Needs], list[Request]]
    hand_route: str
    is_resumable: bool = False  # a request for each firm, so one just answered is not repeated


def _join(base_url: str, path: str) -> str:
    return f"{base_url.rstrip('/')}/{path}"


def _token(variable: str) -> str:
    if not (token := os.environ.get(variable, "").strip()):
        raise DownloadError(f"the environment variable {variable} holds no token")
    return token


def _start(source: History, request: Request, needs: Needs) -> date:
    last = needs.last_dates.get(request.origin)
    return last - OVERLAP if last else source.start


def _rbnz(source: Rbnz, needs: Needs) -> list[Request]:
    if not (organisation := re.sub(r"[\s/]+", "-", needs.config.downloads.organisation.strip())):
        raise DownloadError("the RBNZ's terms need your organisation's name, under [downloads] in regwacc.toml")
    headers = {"User-Agent": f"RBNZ-Automated-Agent/{organisation}/regwacc"}
    return [Request(name, _join(source.base_url, quote(name)), headers=headers) for name in source.files]


def _rba(source: Rba, needs: Needs) -> list[Request]:
    """Unless regwacc.toml lists the tables, the single bonds of F16 are fetched only if they can be used."""
    is_all_wanted = needs.wants_bonds or "tables" in source.model_fields_set
    tables = [table for table in source.tables if is_all_wanted or table != "f16"]
    return [Request(f"{table}-data.csv", _join(source.base_url, f"{table}-data.csv")) for table in tables]


def _fred(source: Fred, needs: Needs) -> list[Request]:
    url, dates = _join(source.base_url, "fredgraph.csv"), {"cosd": str(source.start), "coed": str(needs.today)}
    cure = (
        "FRED is reported to hang on a User-Agent that it does not know, so try another under [sources.fred]"
        ' in regwacc.toml, such as user_agent = "python-requests"'
    )
    return [Request(f"{series}.csv", url, {"id": series, **dates}, cure_for_silence=cure) for series in source.series]


def _symbols(needs: Needs, country: str | None = None) -> list[str]:
    """The comparators that are still listed, with their indices first, as no beta can do without them."""
    firms = [firm for firm in needs.comparators if country in (None, firm.country.upper()) and not firm.last_date]
    return list(dict.fromkeys([*(firm.index_symbol for firm in firms), *(firm.symbol for firm in firms)]))


def _tiingo_symbols(source: Tiingo, needs: Needs) -> list[str]:
    # Tiingo has no index levels, but has funds such as SPY.
    return source.symbols or [symbol for symbol in _symbols(needs, "US") if not symbol.startswith("^")]


def _tiingo(source: Tiingo, needs: Needs) -> list[Request]:
    requests, token = [], _token(source.token_env)
    for symbol in _tiingo_symbols(source, needs):
        url = _join(source.base_url, f"tiingo/daily/{quote(symbol, safe='')}/prices")
        headers, options = {"Authorization": "Token {token}"}, ReadOptions(symbol=symbol)
        request = Request(f"{symbol}.json", url, {"endDate": str(needs.today)}, headers, options, token)
        requests.append(replace(request, params={"startDate": str(_start(source, request, needs)), **request.params}))
    return requests


def _yahoo(source: Yahoo, needs: Needs) -> list[Request]:
    tiingo = needs.config.sources.tiingo
    served = _tiingo_symbols(tiingo, needs) if tiingo and tiingo.enabled and os.environ.get(tiingo.token_env) else []
    requests = []
    for symbol in source.symbols or [symbol for symbol in _symbols(needs) if symbol not in served]:
        url = _join(source.base_url, f"v8/finance/chart/{quote(symbol, safe='')}")
        request = Request(
            f"{symbol}.json", url, {"interval": "1d", "events": "div,splits"}, options=ReadOptions(symbol=symbol)
        )
        days = (_start(source, request, needs), needs.today + timedelta(days=1))
        first, last = (int(datetime.combine(day, time(), UTC).timestamp()) for day in days)
        requests.append(replace(request, params={"period1": first, "period2": last, **request.params}))
    return requests


def _sec(source: Sec, needs: Needs) -> list[Request]:
    if not needs.config.downloads.contact:
        raise DownloadError("the SEC's terms need a contact address, under [downloads] in regwacc.toml")
    names = dict.fromkeys(f"CIK{firm.sec_cik:010.0f}.json" for firm in needs.comparators if firm.sec_cik)
    return [Request(name, _join(source.base_url, f"api/xbrl/companyfacts/{name}")) for name in names]


def _any_url(source: AnyUrl, needs: Needs) -> list[Request]:
    token = _token(source.token_env) if source.token_env else ""
    header, _, value = source.token_header.partition(": ")
    headers = {header: value} if token and "{token}" not in source.url else {}
    options = ReadOptions(**{field.name: getattr(source, field.name, None) for field in fields(ReadOptions)})
    suffix = PurePosixPath(urlsplit(source.url).path).suffix
    return [Request(source.name + suffix, source.url, headers=headers, options=options, token=token)]


_PRICES = "save each symbol's daily price history from any vendor as SYMBOL.csv"
PUBLISHERS: dict[type[Source], Publisher] = {
    Rbnz: Publisher(_rbnz, "save table B2, daily close, from rbnz.govt.nz"),
    Rba: Publisher(_rba, "save the table from rba.gov.au/statistics/tables"),
    Fred: Publisher(_fred, "save the series as CSV from fred.stlouisfed.org"),
    Tiingo: Publisher(_tiingo, _PRICES, is_resumable=True),
    Yahoo: Publisher(_yahoo, _PRICES, is_resumable=True),
    Sec: Publisher(_sec, "save the firm's company facts from data.sec.gov, or fill in balance_sheets.csv", True),
    AnyUrl: Publisher(_any_url, "save the file from its address"),
}


def requests_for(source: Source, needs: Needs) -> list[Request]:
    """Each request, with the program named honestly. A source's own `user_agent` replaces ours."""
    contact = needs.config.downloads.contact
    agent = {"User-Agent": f"regwacc/{version('regwacc')}" + (f" ({contact})" if contact else "")}
    own = {"User-Agent": source.user_agent} if source.user_agent else {}
    return [replace(r, headers=agent | r.headers | own) for r in PUBLISHERS[type(source)].requests(source, needs)]
