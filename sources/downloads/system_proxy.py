"""The proxy in the settings of Windows or macOS, which Python reads only while no proxy variable is set."""

import os
import sys
import urllib.request

import requests.utils

COPIED = "REGWACC_PROXY_IS_FROM_SYSTEM"  # set where the proxy variables are our copy of the system's settings


def copy_system_proxy() -> None:
    """Put the system's proxy in the variables, so that setting NO_PROXY does not hide it."""
    if urllib.request.getproxies_environment():
        return
    for scheme, address in urllib.request.getproxies().items():
        if scheme in ("http", "https", "all"):
            os.environ[f"{scheme}_proxy"] = address
            os.environ[COPIED] = "1"


def is_system_exception(host: str) -> bool:
    """Whether the system exempts this host from the copied proxy. NO_PROXY cannot hold a rule such as <local>."""
    if COPIED not in os.environ:
        return False
    if sys.platform == "darwin":
        return bool(urllib.request.proxy_bypass_macosx_sysconf(host))  # pyright: ignore[reportAttributeAccessIssue]
    registry_bypass = getattr(requests.utils, "proxy_bypass_registry", None)  # only on Windows
    return bool(registry_bypass and registry_bypass(host))


def proxy_in_words() -> str:
    """The proxy, named by where the user would change it."""
    if COPIED in os.environ or not urllib.request.getproxies_environment():
        return "the proxy in the system's settings"
    return "the proxy in HTTPS_PROXY or HTTP_PROXY"
