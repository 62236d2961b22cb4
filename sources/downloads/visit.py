"""One polite HTTP GET: bounded in time, size and retries, and silent about its token."""

import string
import time
from collections import defaultdict
from typing import NamedTuple
from urllib.parse import quote, unquote, urljoin

import requests
import urllib3
from requests.utils import get_netrc_auth

from ..settings.config import Downloads
from .bodies import ACCEPTED_ENCODINGS, read_body
from .failures import DownloadError, library_failure, status_failure
from .network import certificates_for, proxies_for, site
from .request import Request

QUOTA_WORDS = (b"allocation", b"rate limit", b"too many requests")
MAX_REDIRECTS = 10
_URL_SIGNS = string.punctuation  # so that only spaces and bytes outside ASCII are escaped


class Page(NamedTuple):
    url: str  # after any redirects
    body: bytes
    link_header: str


class _Session(requests.Session):
    """Leaves redirects and the environment to `Visit`.

    requests would let .netrc replace a token, and would keep the first address's proxy after a redirect.
    """

    def __init__(self) -> None:
        super().__init__()
        self.trust_env = False
        self.headers["Accept-Encoding"] = ACCEPTED_ENCODINGS

    def get_redirect_target(self, resp: requests.Response) -> None:
        return None


class Visit:
    """The requests for one file. Credentials go only to the site in the settings, and cookies to their own."""

    def __init__(self, request: Request, limits: Downloads) -> None:
        self.request, self.limits, self.home = request, limits, request.with_token(request.url)
        self.sessions: dict[object, _Session] = defaultdict(_Session)

    def close(self) -> None:
        for session in self.sessions.values():
            session.close()

    def is_home(self, url: str) -> bool:
        home = site(self.home)
        return site(url) == home or (home[::2] == ("http", 80) and site(url) == ("https", home[1], 443))

    def get(self, url: str, params: dict[str, str | int]) -> Page:
        """A complete, successful reply. A passing fault is retried, with a longer wait each time."""
        attempt, limits = 0, self.limits
        while True:
            try:
                return self._follow(url, params)
            except DownloadError as error:
                if error.retry_after is None or attempt == limits.retries:
                    raise
                wait = max(error.retry_after, limits.backoff_seconds * 2**attempt)
                if wait > limits.max_wait_seconds:
                    raise DownloadError(f"{error}, and a retry must wait {wait:.0f} seconds", True) from None
                time.sleep(wait)
                attempt += 1

    def _follow(self, url: str, params: dict[str, str | int]) -> Page:
        for _ in range(MAX_REDIRECTS + 1):
            host, proxies = "", {}
            try:
                host, proxies = site(url)[1], proxies_for(url)
                with self._send(url, params, proxies) as reply:
                    if not reply.is_redirect:
                        return self._page(reply)
                    url, params = urljoin(reply.url, quote(reply.headers["Location"], _URL_SIGNS, "latin-1")), {}
            except (OSError, ValueError, urllib3.exceptions.HTTPError) as error:
                failure = library_failure(
                    error, host, bool(proxies), self.limits.timeout_seconds, self.request.cure_for_silence
                )
                failure.args = (self.request.without_token(str(failure).encode()).decode(),)
                raise failure from None
        raise DownloadError(f"it was redirected over {MAX_REDIRECTS} times", True)

    def _send(self, url: str, params: dict[str, str | int], proxies: dict[str, str]) -> requests.Response:
        request, is_home = self.request, self.is_home(url)
        if not is_home and request.token and request.token in unquote(url):
            raise DownloadError("a redirect would have taken the token to another host", True)
        headers = {
            name: value.replace("{token}", request.token)
            for name, value in request.headers.items()
            if is_home or "{token}" not in value
        }
        return self.sessions[site(url)].get(
            url,
            params=params,
            headers=headers,
            auth=get_netrc_auth(url) if is_home and not request.token else None,
            proxies=proxies,
            verify=certificates_for(url),
            timeout=self.limits.timeout_seconds,
            stream=True,
        )

    def _page(self, reply: requests.Response) -> Page:
        if reply.status_code != 200:
            raise status_failure(reply.status_code, reply.headers.get("Retry-After", "0"))
        body = read_body(reply, self.limits)
        if len(body) < 500 and any(words in body.lower() for words in QUOTA_WORDS):
            raise DownloadError("the publisher's quota is used up", True)  # Tiingo says so with status 200
        return Page(reply.url, body, reply.headers.get("Link", ""))
