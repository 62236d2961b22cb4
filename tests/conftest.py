import gc
import os
import socket
from datetime import date

import pytest
from hypothesis import HealthCheck, Phase, settings

from regwacc import api
from regwacc.workspace.demo.building import write_files
from regwacc.workspace.demo.simulated_market import simulated_market
from support.commands import ROOT, need
from support.templates import made_once

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=12,
    suppress_health_check=list(HealthCheck),
    phases=[Phase.explicit, Phase.generate],  # shrinking a failure through whole estimates takes minutes
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--all", dest="tier", action="store_const", const="all", help="run the slow tests too")
    parser.addoption("--slow", dest="tier", action="store_const", const="slow", help="run only the slow tests")


def tier(config):
    """The core, unless the user asks for another tier or chooses tests by path, -k, -m or --last-failed."""
    has_paths = config.args_source is pytest.Config.ArgsSource.ARGS
    has_chosen = has_paths or config.option.keyword or config.option.markexpr or config.getoption("lf", False)
    return config.option.tier or ("all" if has_chosen else "core")


def pytest_collection_modifyitems(config, items):
    if tier(config) == "all":
        return
    slow = [item for item in items if item.get_closest_marker("slow")]
    core = [item for item in items if not item.get_closest_marker("slow")]
    items[:], left_out = (slow, core) if tier(config) == "slow" else (core, slow)
    config.hook.pytest_deselected(items=left_out)


def pytest_terminal_summary(terminalreporter, config):
    if tier(config) == "core":
        terminalreporter.write_line("These are the core tests. --all adds the slow ones.")


def pytest_collection_finish():
    """As the program does when it has a process to itself, spare the collector from walking every import."""
    gc.freeze()
    gc.set_threshold(100_000)


@pytest.fixture(scope="session", autouse=True)
def isolated(tmp_path_factory):
    """Our own Prefect home, none of the user's servers or tokens, and no connection but to loopback."""
    look_up = socket.getaddrinfo

    def loopback_only(host, *arguments, **options):
        assert host in ("127.0.0.1", "localhost"), f"a test tried to reach {host}"
        return look_up(host, *arguments, **options)

    with pytest.MonkeyPatch.context() as patch:
        for name in [
            name
            for name in os.environ
            if name.startswith(("PREFECT_", "TIINGO_", "REGWACC_PROXY")) or name.lower().endswith("_proxy")
        ]:
            patch.delenv(name)
        patch.setenv("PREFECT_HOME", str(tmp_path_factory.mktemp("prefect")))
        patch.setattr(socket, "getaddrinfo", loopback_only)
        yield


@pytest.fixture(scope="session")
def shared():
    need((ROOT.parent / "shared" / "market").is_dir(), "the folder ../shared, with the real market data,")
    return ROOT.parent / "shared"


@pytest.fixture(scope="session")
def blank(tmp_path_factory):
    return made_once(tmp_path_factory, "blank", api.Workspace.create)


@pytest.fixture
def space(blank, tmp_path):
    """An empty workspace."""
    return blank.copy(tmp_path / "space")


@pytest.fixture(scope="session")
def market_template(blank, tmp_path_factory):
    """Four simulated firms and 30 bonds, with results for April to June 2026. Only for reading."""

    def make(root):
        made = blank.copy(root)
        write_files(made.inbox, simulated_market(date(2026, 6, 1), n_firms=4, price_years=6, yield_years=1))
        made.api.backfill("2026-04-01", "2026-06-01")

    return made_once(tmp_path_factory, "market", make)


@pytest.fixture
def market(market_template, tmp_path):
    return market_template.copy(tmp_path / "market")


@pytest.fixture(scope="session")
def determined_template(market_template, tmp_path_factory):
    """The same, with the determination "june". Only for reading."""
    return made_once(
        tmp_path_factory, "determined", lambda root: market_template.copy(root).api.determine("june", "2026-06-01")
    )


@pytest.fixture
def determined(determined_template, tmp_path):
    return determined_template.copy(tmp_path / "determined")
