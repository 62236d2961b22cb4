"""Why a download failed, in our own words: the libraries' messages quote addresses, tokens and proxy passwords."""

import re
import ssl
from collections.abc import Iterator

import requests
import urllib3

from .system_proxy import proxy_in_words

RETRY_STATUSES = (408, 425, 429, 500, 502, 503, 504)
MEANINGS = {
    401: "the token is refused",
    403: "access is refused",
    404: "no such file",
    407: "the proxy wants a valid user name and password in HTTPS_PROXY or HTTP_PROXY",
    429: "too many requests",
}


class DownloadError(Exception):
    """`ends_source`: the publisher is down or has said stop, so its other files should not be asked for."""

    def __init__(self, cause: str, ends_source: bool = False, retry_after: float | None = None) -> None:
        super().__init__(cause)
        self.ends_source, self.retry_after = ends_source, retry_after


def cut_off() -> DownloadError:
    return DownloadError("the reply was cut off", retry_after=0)


def status_failure(status: int, retry_after: str = "0") -> DownloadError:
    cause = f"HTTP {status}" + (f" ({MEANINGS[status]})" if status in MEANINGS else "")
    if status not in RETRY_STATUSES:
        return DownloadError(cause, ends_source=status in (401, 403, 407))
    try:
        wait = urllib3.Retry().parse_retry_after(retry_after)
    except urllib3.exceptions.InvalidHeader:
        wait = 0
    return DownloadError(cause, ends_source=status in (429, 503), retry_after=wait)


def library_failure(
    error: Exception, host: str, is_proxied: bool, timeout_seconds: float, cure_for_silence: str = ""
) -> DownloadError:
    causes = list(_causes(error))
    proxy = proxy_in_words()
    is_of_proxy = isinstance(error, requests.exceptions.ProxyError)
    # http.client gives a proxy's answer to CONNECT only as text.
    if tunnel := re.search(r"Tunnel connection failed: (\d{3})", " ".join(map(str, causes))):
        if (status := int(tunnel[1])) == 407:
            return status_failure(status)
        cause = f"{proxy} would not connect to {host} (HTTP {status})"
        return DownloadError(cause, True, 0 if status in RETRY_STATUSES else None)
    tls = next((cause for cause in causes if isinstance(cause, ssl.SSLError)), None)
    if tls and isinstance(error, requests.ConnectionError):
        return _tls_failure(tls, proxy if is_of_proxy else host)
    if is_of_proxy:
        return DownloadError(f"{proxy} could not be reached", True, 0)
    if isinstance(error, requests.Timeout | urllib3.exceptions.TimeoutError):
        silent = "the server, or the proxy," if is_proxied else "the server"
        cause = f"{silent} was silent for {timeout_seconds:g} seconds"
        if cure_for_silence and not isinstance(error, requests.ConnectTimeout):  # which comes before any header is sent
            cause += f"; {cure_for_silence}"
        return DownloadError(cause, True, 0)
    if isinstance(error, requests.ConnectionError):
        return DownloadError(f"{host} could not be reached" + " through the proxy" * is_proxied, True, 0)
    if not isinstance(error, ValueError) and isinstance(error, urllib3.exceptions.HTTPError):
        return cut_off()
    advice = f"; check the address of {proxy}" * is_proxied
    return DownloadError(f"the request failed ({type(error).__name__}){advice}", True)


def _tls_failure(error: ssl.SSLError, peer: str) -> DownloadError:
    if not isinstance(error, ssl.SSLCertVerificationError):
        reason = (getattr(error, "reason", None) or "the connection was closed").lower().replace("_", " ")
        return DownloadError(f"no TLS connection could be made with {peer} ({reason})", True)
    reason = (getattr(error, "verify_message", None) or "it is for another host").rstrip(".")
    # Trusting another authority mends neither a wrong name nor a wrong date.
    is_of_authority = re.search("issuer|self.signed", reason)
    advice = "; name your company's certificates in REQUESTS_CA_BUNDLE" if is_of_authority else ""
    return DownloadError(f"the TLS certificate of {peer} is not trusted ({reason}){advice}", True)


def _causes(error: BaseException) -> Iterator[BaseException]:
    """requests and urllib3 wrap an error in `args` or in `reason`."""
    yield error
    for inner in (*error.args, getattr(error, "reason", None)):
        if isinstance(inner, BaseException):
            yield from _causes(inner)
