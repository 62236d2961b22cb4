"""Making a workspace."""

import csv
import json
from pathlib import Path

from ..data import DATA
from ..model.errors import RegwaccError
from ..model.kinds import CALCULATOR_KINDS, PLAIN_KINDS
from ..model.methodology import Methodology
from ..reports.text.formatting import csv_text
from ..sources.settings.methodologies import DEFAULT, SHIPPED, load_methodology, locate
from .publishing import publish
from .store.drafts import drafting
from .store.folder import Workspace
from .store.safe_writes import write_whole

ONLINE_SOURCES = ("rbnz", "tiingo", "yahoo", "sec")
US_INDEX = "SPY"  # Tiingo has no index levels, so a fund stands in for the S&P 500


def init(
    folder: Path, is_online: bool = False, contact: str = "", organisation: str = "", methodology: str = DEFAULT
) -> Workspace:
    """A commented regwacc.toml, blank templates and an empty warehouse. Online, the public sources are on."""
    workspace = Workspace(folder)
    if workspace.config.exists():
        raise RegwaccError(f"{folder} is a workspace already, and was left as it is. Choose another folder.")
    if not (contact + organisation).isascii():
        raise RegwaccError("--contact and --organisation go in an HTTP header. Write them without accents.")
    chosen = _named_from(folder, methodology)
    for place in (workspace.inbox, workspace.archive, workspace.determinations):
        place.mkdir(parents=True, exist_ok=True)
    files = {
        workspace.templates / f"{k.name}.csv": csv_text(list(k.columns), []) for k in (*PLAIN_KINDS, *CALCULATOR_KINDS)
    }
    config = (DATA / "templates" / "regwacc.toml").read_text(encoding="utf-8")
    config = config.replace(
        f'methodologies = ["{DEFAULT}"]', f"methodologies = [{json.dumps(chosen, ensure_ascii=False)}]"
    )
    for key, value in (("contact", contact), ("organisation", organisation)):
        config = config.replace(f'{key} = ""', f"{key} = {json.dumps(value)}")
    if is_online:
        sources = online_sources(load_methodology(methodology, folder))
        if "sec" in sources:
            files[workspace.inbox / "comparators.csv"] = _listed_comparators()
        for name in sources:
            config = config.replace(f"[sources.{name}]\nenabled = false", f"[sources.{name}]\nenabled = true")
    for path, text in (files | {workspace.config: config}).items():
        if not path.exists():
            write_whole(path, text.encode())
    with drafting(workspace):
        publish(workspace)
    return workspace


def online_sources(methodology: Methodology) -> tuple[str, ...]:
    """The sources that `init --online` switches on. An Australian trailing cost of debt needs only the RBA's tables."""
    if methodology.currency != "AUD":
        return ONLINE_SOURCES
    return ("rba",) if methodology.cost_of_debt.is_trailing else ("rba", *ONLINE_SOURCES[1:])


def _named_from(folder: Path, methodology: str) -> str:
    """As regwacc.toml must name it, to find it from any folder. A bad one is refused, and makes no workspace."""
    load_methodology(methodology, folder)
    if methodology in SHIPPED or (path := locate(methodology, folder)) is None:
        return methodology
    return (path.relative_to(folder.resolve()) if path.is_relative_to(folder.resolve()) else path).as_posix()


def _listed_comparators() -> str:
    with (DATA / "comparators.csv").open(encoding="utf-8") as file:
        firms = [firm for firm in csv.DictReader(file) if firm["symbol"]]
    columns = ["symbol", "name", "country", "sector", "index_symbol", "sec_cik"]
    firms = [firm | ({"index_symbol": US_INDEX} if firm["country"] == "US" else {}) for firm in firms]
    return csv_text(columns, [[firm[column] for column in columns] for firm in firms])
