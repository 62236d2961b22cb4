"""Prefect without set-up or noise. Nothing here imports Prefect until its settings are in place."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from ipaddress import ip_address
from pathlib import Path
from urllib.parse import urlsplit

from ..model.errors import RegwaccError
from ..sources.downloads.system_proxy import is_system_exception
from .proxies import bypass_proxy

SETTINGS = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_SERVER_ALLOW_EPHEMERAL_MODE": "true",
    "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "180",
    "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "CRITICAL",  # the logs still reach the server
}


def configure() -> None:
    for name, value in SETTINGS.items():
        os.environ.setdefault(name, value)
    bypass_proxy()


def configured_url() -> str | None:
    """The server's address in Prefect's settings. Prefect is slow to import, so is asked only if there may be one."""
    home = Path(os.environ.get("PREFECT_HOME") or "~/.prefect").expanduser()
    files = (".env", "prefect.toml", "pyproject.toml", home / "profiles.toml")
    has_variable = any(name.upper().startswith(("PREFECT_API", "PREFECT_PROFILE")) for name in os.environ)
    if not (has_variable or "prefect" in sys.modules or any(map(os.path.isfile, files))):
        return None
    configure()
    from prefect.settings import get_current_settings

    return get_current_settings().api.url


def configured_server() -> str | None:
    """The address of the user's own Prefect server, which must answer; or None if there is none."""
    configure()
    from prefect import get_client

    if url := configured_url():
        host = urlsplit(url).hostname or ""
        if is_system_exception(host):
            bypass_proxy(host)
        with suppress(ValueError):  # a name, and not an address
            if (address := ip_address(host)).is_loopback or address.is_unspecified:
                bypass_proxy(str(address))
        with get_client(sync_client=True) as client:
            if client.api_healthcheck():
                raise RegwaccError(
                    f"The Prefect server at {url} does not answer. Start it, unset PREFECT_API_URL, or use --direct."
                )
    return url


def start_temporary_server(log_path: Path) -> None:
    """Start it as Prefect itself would, but with its output in a file. Prefect stops it at exit."""
    from prefect.server.api.server import SubprocessASGIServer

    try:
        with _output_to(log_path):
            SubprocessASGIServer().start()
    except RuntimeError:
        raise RegwaccError(f"Prefect's temporary server did not start; see {log_path}. Use --direct instead.") from None


@contextmanager
def _output_to(path: Path) -> Iterator[None]:
    """A process started meanwhile keeps the file as its output, and so its exit tracebacks go there."""
    path.parent.mkdir(exist_ok=True)
    sys.stdout.flush()
    sys.stderr.flush()
    saved = {descriptor: os.dup(descriptor) for descriptor in (1, 2)}
    try:
        with path.open("wb") as file:
            for descriptor in saved:
                os.dup2(file.fileno(), descriptor)
        yield
    finally:
        for descriptor, original in saved.items():
            os.dup2(original, descriptor)
            os.close(original)
