"""What the environment says about reaching an address: its proxy, and the certificates to trust."""

import os
import ssl
from ipaddress import ip_address
from pathlib import Path
from urllib.parse import urlsplit

from requests.utils import get_environ_proxies, select_proxy

from .failures import DownloadError
from .system_proxy import is_system_exception


def site(url: str) -> tuple[str, str, int | None]:
    """The scheme, host and port."""
    parts = urlsplit(url)
    return parts.scheme, parts.hostname or "", parts.port or {"http": 80, "https": 443}.get(parts.scheme)


def is_loopback(host: str) -> bool:
    try:
        address = ip_address(host)
    except ValueError:
        return host.rstrip(".").rpartition(".")[2] == "localhost"
    return (getattr(address, "ipv4_mapped", None) or address).is_loopback


def proxies_for(url: str) -> dict[str, str]:
    """None for loopback, which to a proxy would mean the proxy's own machine."""
    scheme, host, _ = site(url)
    proxy = None if is_loopback(host) or is_system_exception(host) else select_proxy(url, get_environ_proxies(url))
    return {scheme: proxy} if proxy else {}


def certificates_for(url: str) -> str | bool:
    """The path of the certificates to trust, or True for the usual ones."""
    variable = next((name for name in ("REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE") if os.environ.get(name)), None)
    if not variable or site(url)[0] != "https":
        return True
    path = os.environ[variable]
    try:
        if not Path(path).is_dir():
            ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(path)
    except OSError as error:
        faults = {FileNotFoundError: "does not exist", ssl.SSLError: "is not in PEM form"}
        fault = faults.get(type(error), f"cannot be read ({error.strerror})")
        raise DownloadError(f"{variable} names the certificate file {path}, which {fault}", True) from None
    return path
