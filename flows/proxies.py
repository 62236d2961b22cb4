"""Keeping Prefect's calls to this machine away from a company's proxy, which downloads still use."""

import os
from urllib.request import getproxies_environment

from ..sources.downloads.system_proxy import copy_system_proxy

LOOPBACK = ("127.0.0.1", "localhost", "::1")


def bypass_proxy(*hosts: str) -> None:
    """Add loopback and those hosts to NO_PROXY, for this process and the ones that it starts."""
    copy_system_proxy()  # httpx takes the system's proxy, but not its exceptions
    proxies = getproxies_environment()
    listed = [entry.strip() for entry in proxies.pop("no", "").split(",") if entry.strip()]
    if not proxies or listed == ["*"]:
        return
    # httpx, Prefect's client, fails on a proxy that it cannot speak to, such as SOCKS, even for a host that bypasses
    # it. It takes an entry such as "all://" as "do without that proxy"; to the downloads that entry means nothing.
    unusable = [f"{name}://" for name in ("http", "https", "all") if name in proxies and not _is_usable(proxies[name])]
    # It also fails on IPv6 ranges and brackets, which the downloads ignore.
    listed = [entry for entry in listed if not (entry.count(":") > 1 and ("/" in entry or "[" in entry))]
    entries = dict.fromkeys([*listed, *LOOPBACK, *hosts, *unusable])
    os.environ["no_proxy"] = os.environ["NO_PROXY"] = ",".join(entries)


def _is_usable(proxy: str) -> bool:
    import httpx

    try:
        httpx.HTTPTransport(proxy=proxy if "://" in proxy else f"http://{proxy}").close()
    except (ValueError, ImportError, httpx.InvalidURL):
        return False
    return True
