"""A proxy in the system's settings, simulated where Python reads them. Every server is the test's, on loopback."""

import os
import urllib.request

import httpx
import pytest
import requests.utils

from regwacc.flows.proxies import bypass_proxy
from regwacc.sources.downloads.network import proxies_for
from regwacc.sources.downloads.system_proxy import proxy_in_words
from support.publisher import Publisher


@pytest.fixture
def system(monkeypatch):
    """The system's proxies, by scheme. It exempts hosts that end in .inside.example."""
    settings, before = {}, dict(os.environ)
    for name in [name for name in os.environ if "_proxy" in name.lower()]:
        del os.environ[name]
    for module in (urllib.request, httpx._utils, requests.utils):
        monkeypatch.setattr(module, "getproxies", lambda: urllib.request.getproxies_environment() or settings)
    for module, name in ((requests.utils, "proxy_bypass_registry"), (urllib.request, "proxy_bypass_macosx_sysconf")):
        monkeypatch.setattr(module, name, lambda host: host.endswith(".inside.example"), raising=False)
    yield settings
    os.environ.clear()
    os.environ.update(before)


@pytest.mark.parametrize("scheme", ["http", "socks4"])
def test_loopback_bypasses_the_systems_proxy_and_downloads_keep_it_with_its_exceptions(system, scheme):
    with Publisher() as server, Publisher() as proxy:
        server.serve("/health", b"well")
        address = proxy.url.replace("http", scheme)
        system.update(http=address, https=address)
        bypass_proxy()
        bypass_proxy()  # as a flow's own process does, with the variables that it inherits
        reply = httpx.get(f"{server.url}/health")
        server.shutdown()
        proxy.shutdown()
    assert reply.text == "well" and not proxy.seen
    assert proxies_for("https://outside.example/") == {"https": address}
    assert proxies_for("https://data.inside.example/") == {}
    assert "system's settings" in proxy_in_words()


def test_the_variables_win_over_the_system(system):
    system.update(http="http://127.0.0.1:1", https="http://127.0.0.1:1")
    os.environ["HTTPS_PROXY"] = "http://127.0.0.1:2"
    bypass_proxy()
    assert proxies_for("https://data.inside.example/") == {"https": "http://127.0.0.1:2"}
    assert proxies_for("http://outside.example/") == {}


def test_without_any_proxy_no_variable_is_set(system):
    before = dict(os.environ)
    bypass_proxy()
    assert dict(os.environ) == before
