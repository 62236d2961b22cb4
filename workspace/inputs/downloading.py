"""Fetching from the sources that are switched on. A source that fails leaves a finding, and the rest go on."""

import logging
import time
from collections import defaultdict
from datetime import date, timedelta
from typing import Any
from urllib.parse import unquote, urlsplit

from ...model.findings import worded
from ...model.frames import listing, records
from ...sources.downloads.failures import DownloadError
from ...sources.downloads.fetch import fetch_pages
from ...sources.downloads.publishers import PUBLISHERS, Needs, requests_for
from ...sources.downloads.request import Request
from ...sources.settings.config import AnyUrl, Config, Source
from ...sources.settings.profiles import with_profile
from ...sql.database import Connection
from ...sql.frames import column, select
from ..results.choosing import in_use
from ..results.problems import Problem
from ..store.archive import keep_file, now
from ..store.folder import Workspace
from .loading import Incoming, Loaded, Loader

log = logging.getLogger("regwacc")
FRESH_FOR = timedelta(hours=12)  # a rerun this soon asks only for the firms that are still wanted
STALE_AFTER = timedelta(days=10)


def download(
    workspace: Workspace, connection: Connection, config: Config, name: str, as_at: date, since: date | None = None
) -> tuple[list[Loaded], list[Problem]]:
    """Archive each reply, then load it as if it had been dropped in the inbox. It also covers the date `since`."""
    source = config.sources.switched_on[name]
    publisher, failures, reports = PUBLISHERS[type(source)], defaultdict(list), []
    sql = "SELECT origin, max(last_date) FROM loads WHERE withdrawn_at IS NULL AND kind <> 'company_facts' GROUP BY ALL"
    settled = {origin: min(last, since or last) for origin, last in _pairs(connection, sql).items()}
    needs = Needs(config, records(select(connection, "FROM comparators ORDER BY symbol")), settled, date.today())
    if name == "rba":
        needs = needs._replace(wants_bonds=any(one.uses_government_bonds for one in in_use(workspace, connection)))
    try:
        requests = requests_for(source, needs)
    except DownloadError as error:
        requests = []
        failures[str(error)].append("its files")
    # A publisher's layout is known, and a pattern such as *.csv must not change how it is read.
    profiles = config.imports if isinstance(source, AnyUrl) else []
    queue = _still_wanted(connection, requests) if publisher.is_resumable else requests
    for number, request in enumerate(queue):
        if _is_over_quota(connection, name, source):
            cause = f"its {source.requests_per_hour} requests an hour are used up"
            failures[cause] += [waiting.file_name for waiting in queue[number:]]
            break
        time.sleep(source.seconds_between_requests if number else 0)
        log.info(f"Downloading {request.file_name} from {name}")
        digests, failure, ends_source = [None], None, False
        try:
            data, pages = fetch_pages(request, config.downloads, source.seconds_between_requests)
            digests = [keep_file(workspace.archive, page) for page in pages]
            options = with_profile(request.options, profiles, request.file_name, unquote(urlsplit(request.url).path))
            [report] = Loader(workspace, connection).load([Incoming(request.file_name, request.origin, data, options)])
            failure = report.refusal or (None if report.counts else "the reply holds no values")
            reports += [] if failure else [report]
        except DownloadError as error:
            failure, ends_source = str(error), error.ends_source
        rows = [[name, request.origin, now(), digest, failure] for digest in digests]
        connection.executemany("INSERT INTO store.downloads VALUES (?, ?, ?, ?, ?)", rows)
        if failure:
            failures[failure.rstrip(".")] += [r.file_name for r in (queue[number:] if ends_source else [request])]
        if ends_source:
            break
    problems = [
        Problem(*worded("download_failed", name, files=listing(files), why=cause, hand_route=publisher.hand_route))
        for cause, files in failures.items()
    ]
    return reports, problems + _staleness(_pairs(connection, sql), requests, name, min(as_at, needs.today))


def _pairs(connection: Connection, sql: str) -> dict[str, Any]:
    return {key: value for key, value in connection.execute(sql).fetchall() if value}


def _still_wanted(connection: Connection, requests: list[Request]) -> list[Request]:
    """Least recently answered first, so that a quota never starves the same firms."""
    answered = _pairs(connection, "SELECT origin, max(requested_at) FROM downloads WHERE failure IS NULL GROUP BY ALL")
    long_ago = now() - timedelta(days=36_500)
    wanted = [request for request in requests if answered.get(request.origin, long_ago) < now() - FRESH_FOR]
    return sorted(wanted, key=lambda request: answered.get(request.origin, long_ago).date())


def _is_over_quota(connection: Connection, name: str, source: Source) -> bool:
    sql = "SELECT count(*) FROM downloads WHERE source = ? AND requested_at > ?"
    [n_requests] = column(connection, sql, name, now() - timedelta(hours=1))
    return source.requests_per_hour is not None and n_requests >= source.requests_per_hour


def _staleness(last_dates: dict[str, date], requests: list[Request], name: str, needed: date) -> list[Problem]:
    """A publisher can stop updating a file without any error."""
    newest = max((last_dates[request.origin] for request in requests if request.origin in last_dates), default=None)
    if newest is None or newest >= needed - STALE_AFTER:
        return []
    return [Problem(*worded("source_stale", name, day=newest))]
