"""The settings in a workspace's regwacc.toml."""

from datetime import date
from pathlib import Path, PurePosixPath
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import Field, field_validator, model_validator

from ...model.errors import RegwaccError
from ...model.methodology import Day, Settings
from ..limits import MAX_FILE_BYTES
from ..options import DecimalMark, ReadOptions, Unit
from .methodologies import DEFAULT
from .toml_files import read_toml, validated

Url = Annotated[str, Field(pattern=r"^https?://[^\s/@]+(/\S*)?$")]  # no user:password@, which would be recorded
Seconds = Annotated[float, Field(ge=0, le=86_400)]
TimeLimit = Annotated[float, Field(ge=0.001, le=86_400)]
Variable = Annotated[str, Field(pattern=r"^[A-Z_][A-Z0-9_]*$")]


class Schedule(Settings):
    # New workspaces are given the 10th. Only `serve` checks this, so that a slip in it stops nothing else.
    cron: str = "0 9 3 * *"
    timezone: str = "Pacific/Auckland"
    catch_up_months: Annotated[int, Field(ge=0, le=1200)] = 24

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, timezone: str) -> str:
        try:
            ZoneInfo(timezone)
        except (KeyError, ValueError, OSError):
            raise ValueError('use a zone such as "Pacific/Auckland"') from None
        return timezone


class Downloads(Settings):
    contact: Annotated[str, Field(pattern=r"^[ -~]*$")] = ""
    organisation: Annotated[str, Field(pattern=r"^[ -~]*$")] = ""
    timeout_seconds: TimeLimit = 30
    deadline_seconds: TimeLimit = 300
    retries: Annotated[int, Field(ge=0, le=10)] = 3
    backoff_seconds: Seconds = 2
    max_wait_seconds: Seconds = 120
    max_megabytes: Annotated[float, Field(gt=0, le=MAX_FILE_BYTES / 1e6)] = 100
    max_pages: Annotated[int, Field(ge=1, le=10_000)] = 100


class Source(Settings):
    enabled: bool = True
    seconds_between_requests: Seconds = 1
    requests_per_hour: Annotated[int, Field(ge=1)] | None = None
    user_agent: str | None = None

    @field_validator("user_agent")
    @classmethod
    def _fits_a_header(cls, agent: str | None) -> str | None:
        if agent is not None and not (agent.strip() and agent.isascii() and agent.isprintable()):
            raise ValueError('write one line without accents, such as "python-requests"')
        return agent and agent.strip()


class Rbnz(Source):
    base_url: Url = "https://www.rbnz.govt.nz/-/media/project/sites/rbnz/files/statistics/series/b/b2/"
    files: list[str] = ["hb2-daily-close.xlsx"]
    requests_per_hour: Annotated[int, Field(ge=1)] | None = 120


class Rba(Source):
    base_url: Url = "https://www.rba.gov.au/statistics/tables/csv/"
    tables: list[Literal["f2", "f3", "f16"]] = ["f2", "f3", "f16"]


class History(Source):
    """A source that is asked for a range of dates."""

    start: Day = date(2000, 1, 1)


class Fred(History):
    base_url: Url = "https://fred.stlouisfed.org/graph/"
    series: list[str] = ["DGS3", "DGS5", "DGS10"]


class Tiingo(History):
    base_url: Url = "https://api.tiingo.com/"
    token_env: Variable = "TIINGO_API_KEY"
    symbols: list[str] | None = None  # None: the US comparators and their index
    requests_per_hour: Annotated[int, Field(ge=1)] | None = 50


class Yahoo(History):
    base_url: Url = "https://query2.finance.yahoo.com/"
    symbols: list[str] | None = None  # None: the comparators and indices that Tiingo does not serve
    seconds_between_requests: Seconds = 2


class Sec(Source):
    base_url: Url = "https://data.sec.gov/"
    seconds_between_requests: Seconds = 0.2


class Reading(Settings):
    """The options of `load`, by their names there or in `ReadOptions`."""

    kind: str | None = None
    symbol: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    decimal: DecimalMark | None = None
    is_day_first: bool | None = Field(None, alias="day_first")
    unit: Unit | None = None
    is_adjusted: bool | None = Field(None, alias="adjusted")
    is_simulated: bool | None = Field(None, alias="simulated")
    are_dates_as_given: bool | None = Field(None, alias="dates_as_given")
    columns: dict[str, Any] | None = None
    constants: dict[str, Any] | None = None
    is_dirty: bool | None = Field(None, alias="dirty")
    unread: list[str] | None = None

    @model_validator(mode="after")
    def _usable(self) -> Self:
        try:
            ReadOptions(columns=self.columns, constants=self.constants)
        except RegwaccError as error:
            raise ValueError(str(error).rstrip(".")) from None
        return self


class Import(Reading):
    match: str

    @field_validator("match")
    @classmethod
    def _a_pattern(cls, match: str) -> str:
        if not PurePosixPath(match := match.replace("\\", "/")).name:
            raise ValueError('write a file\'s name, with * for what varies, such as "broker-*.xlsx"')
        return match


class AnyUrl(Source, Reading):
    name: Annotated[str, Field(min_length=1)]
    url: Url  # {token} stands for the token
    token_env: Variable | None = None
    token_header: Annotated[str, Field(pattern=r"^[\w-]+: [ -~]*\{token\}[ -~]*$")] = "Authorization: Bearer {token}"


class Sources(Settings):
    rbnz: Rbnz | None = None
    rba: Rba | None = None
    fred: Fred | None = None
    tiingo: Tiingo | None = None
    yahoo: Yahoo | None = None
    sec: Sec | None = None
    url: list[AnyUrl] = []

    @model_validator(mode="after")
    def _distinct_names(self) -> Self:
        names = [*type(self).model_fields, *(source.name for source in self.url)]
        if len(set(names)) < len(names):
            raise ValueError("give each [[sources.url]] a name that no other source has")
        return self

    @property
    def switched_on(self) -> dict[str, Source]:
        named = {name: source for name, source in self if isinstance(source, Source)} | {s.name: s for s in self.url}
        return {name: source for name, source in named.items() if source.enabled}


class Outlook(Settings):
    as_at: list[Day] = []

    @field_validator("as_at", mode="before")
    @classmethod
    def _one_or_several(cls, dates: object) -> object:
        return dates if isinstance(dates, list) else [dates]


class Publish(Settings):
    folder: Annotated[str, Field(pattern=r"\S")] | None = None  # relative to the workspace


class Config(Settings):
    methodologies: list[str] = Field([DEFAULT], min_length=1)
    is_direct: bool | Literal["auto"] = Field(False, alias="direct")  # new workspaces are given "auto"
    schedule: Schedule = Schedule()
    downloads: Downloads = Downloads()
    sources: Sources = Sources()
    imports: list[Import] = []
    outlook: Outlook = Outlook()
    publish: Publish = Publish()

    @field_validator("is_direct", mode="before")
    @classmethod
    def _known_choice(cls, choice: object) -> object:
        if not isinstance(choice, bool) and choice != "auto":
            raise ValueError('use true, false or "auto"')
        return choice


def read_config(path: Path) -> Config:
    return validated(Config, read_toml(path), path.name)
