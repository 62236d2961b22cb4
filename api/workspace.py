"""A workspace from Python: a method for each command."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Any, Literal, Self

import pandas as pd

from ..model.dates import DateLike, as_date
from ..model.errors import RegwaccError
from ..model.frames import as_view
from ..model.methodology import Measure
from ..model.unconfirmed import as_toml
from ..reports.outlook.words import grid, sentences
from ..reports.snapshot import Snapshot
from ..reports.text.pack import Pack
from ..reports.text.verification import Verification
from ..sources.options import DecimalMark, ReadOptions, Unit
from ..sources.settings.methodologies import DEFAULT
from ..sql.frames import as_frame
from ..sql.query import query_table
from ..workspace import creating, reviewing
from ..workspace.determinations import approving, comparing, determining, exporting, snapshots, verifying
from ..workspace.inputs import loading, reloading, withdrawing
from ..workspace.outlook.looking_ahead import look_ahead
from ..workspace.packs import packing
from ..workspace.querying import querying
from ..workspace.recovery import checking, mending
from ..workspace.runs import status, steps
from ..workspace.runs.forgetting import forget
from ..workspace.runs.sensitivities import run_sensitivities
from ..workspace.store import folder
from ..workspace.whatif.trials import Trial, basis_points
from ..workspace.whatif.whatif import whatif
from .calls import PathName, overrides, quietly
from .results import Calculation, Explanation, Result

Methodologies = PathName | Sequence[PathName] | None
Data = PathName | pd.DataFrame


BasisPoints = float | Sequence[float] | None


def _names(methodology: Methodologies) -> list[str]:
    return [str(methodology)] if isinstance(methodology, str | PathLike) else [str(one) for one in methodology or ()]


def _name(methodology: PathName | None) -> str | None:
    return None if methodology is None else str(methodology)


def _day(as_at: DateLike | None) -> date | None:
    return None if as_at is None else as_date(as_at)


def _each(given: Any) -> list[Any]:
    return list(given) if isinstance(given, list | tuple) else [given]


def _typed(values: Mapping[str, Any] | None) -> list[str]:
    """As the command takes them."""
    return [
        f"{key}={','.join(map(as_toml, value if isinstance(value, tuple) else [value]))}"
        for key, value in (values or {}).items()
    ]


def _shifts(shift_bp: BasisPoints, premium_shift_bp: BasisPoints) -> tuple[list[float], list[float]]:
    return basis_points("shift_bp", shift_bp), basis_points("premium_shift_bp", premium_shift_bp)


def _of_runs(outcome: steps.Outcome) -> Result:
    not_kept = [name for name in steps.BY_FIRM if any(name not in run.tables for run in outcome.runs)]
    return Result([(run.methodology, run.dates, run.tables) for run in outcome.runs], not_kept=not_kept)


def _of_snapshot(snapshot: Snapshot) -> Result:
    return Result([(snapshot.methodology, [snapshot.as_at], snapshot.tables)], snapshot.checksum)


class Workspace:
    """An existing workspace. It is only a path: each call opens what it needs, and closes it again.

    `notices` has what the last call's command would have warned of, such as a warehouse that could not be replaced.
    A methodology is a name or a file; by default, those in regwacc.toml.
    """

    def __init__(self, path: PathName = ".") -> None:
        self._folder = folder.Workspace(Path(path)).require()
        self.path: Path = self._folder.root
        self.notices: list[str] = []

    def __repr__(self) -> str:
        return f"Workspace({str(self.path)!r})"

    def __fspath__(self) -> str:
        return str(self.path)

    @contextmanager
    def _call(self) -> Iterator[folder.Workspace]:
        with quietly() as self.notices:
            yield self._folder

    @classmethod
    def create(
        cls,
        path: PathName,
        *,
        online: bool = False,
        contact: str = "",
        organisation: str = "",
        methodology: PathName = DEFAULT,
    ) -> Self:
        """Make a new workspace, as `regwacc init` does."""
        with quietly():
            return cls(creating.init(Path(path), online, contact, organisation, str(methodology)).root)

    def load(
        self,
        *data: Data | Sequence[Data],
        kind: str | None = None,
        symbol: str | None = None,
        sheet: str | None = None,
        encoding: str | None = None,
        decimal: DecimalMark | None = None,
        day_first: bool | None = None,
        unit: Unit | None = None,
        adjusted: bool = False,
        simulated: bool = False,
        dates_as_given: bool = False,
        columns: dict[str, str] | None = None,
        constants: dict[str, Any] | None = None,
        dry_run: bool = False,
        dirty: bool | None = None,
        unread: Sequence[str] = (),
    ) -> pd.DataFrame:
        """Load files, folders and DataFrames, all or none. Gives a row for each load and kind, with its notes.

        `columns` gives the file's heading for each of our names, and `constants` a value for each that it lacks.
        """
        options = ReadOptions(
            kind=kind,
            symbol=symbol,
            sheet=sheet,
            encoding=encoding,
            decimal=decimal,
            is_day_first=day_first,
            unit=unit,
            is_adjusted=adjusted or None,
            is_simulated=simulated or None,
            are_dates_as_given=dates_as_given or None,
            columns=columns,
            constants=constants,
            is_dirty=dirty,
            unread=([unread] if isinstance(unread, str) else list(unread)) or None,
        )
        given = [one for item in data for one in (item if isinstance(item, list | tuple) else [item])]
        paths = [Path(one) for one in given if isinstance(one, str | PathLike)]
        if not given:
            raise RegwaccError("There is nothing to load. Give a path or a DataFrame.")
        with self._call() as place:
            frames = [loading.incoming_frame(one, options) for one in given if not isinstance(one, str | PathLike)]  # type: ignore[arg-type]
            files = loading.incoming_files(paths, options, loading.import_profiles(place))
            reports = loading.load_files(place, [*files, *frames], dry_run)
        self.notices += [caution for report in reports for caution in report.cautions]
        self.notices += filter(None, (loading.other_files(path) for path in paths if path.is_dir()))
        notes = [" ".join([*report.notes, *report.cautions]) for report in reports for _ in report.counts]
        return pd.DataFrame(loading.load_rows(reports), columns=loading.LOAD_COLUMNS).assign(notes=notes)

    def withdraw(self, *loads: int | str, reason: str = "loaded by mistake") -> pd.DataFrame:
        """Take loads out of force, each named by its number or its file."""
        with self._call() as place:
            return pd.DataFrame(
                withdrawing.withdraw(place, [str(one) for one in loads], reason), columns=["load_id", "file_name"]
            )

    def reload(self, *loads: int | str, dry_run: bool = False) -> pd.DataFrame:
        """Read archived files again with today's readers. Gives a row for each load that is affected."""
        with self._call() as place:
            reports = reloading.reload(place, [str(one) for one in loads], dry_run)
        return pd.DataFrame(reports, columns=list(reloading.Reloaded._fields))

    def refresh(
        self, as_at: DateLike | None = None, methodology: Methodologies = None, *, catch_up: bool = False
    ) -> Result:
        """Load the inbox, download, estimate and publish, without Prefect. By default, as at this month's first."""
        with self._call() as place:
            return _of_runs(
                steps.refresh(place, _day(as_at) or date.today().replace(day=1), _names(methodology), catch_up)
            )

    def backfill(self, first: DateLike, last: DateLike, methodology: Methodologies = None) -> Result:
        """The same for the first of every month in the range."""
        with self._call() as place:
            return _of_runs(steps.backfill(place, as_date(first), as_date(last), _names(methodology)))

    def result(
        self, as_at: DateLike | None = None, methodology: PathName | None = None, *, determination: str | None = None
    ) -> Result:
        """A date's published results, which must be up to date; or a determination's. By default, the latest date's."""
        with self._call() as place:
            return _of_snapshot(snapshots.snapshot(place, _day(as_at), determination, _name(methodology)))

    def query(self, sql: str) -> pd.DataFrame:
        """Run a read-only query on the warehouse."""
        with self._call() as place, querying(place, sql) as connection:
            return as_frame(query_table(connection, sql))

    def status(self, as_at: DateLike | None = None) -> status.Status:
        """What is loaded, what is out of date, and what a refresh as at that date lacks."""
        with self._call() as place:
            return status.status(place, date.today(), _day(as_at))

    def explain(
        self,
        parameter: str,
        as_at: DateLike | None = None,
        methodology: PathName | None = None,
        *,
        determination: str | None = None,
        term: float | None = None,
    ) -> Explanation:
        """The working behind a figure, down to the source files."""
        with self._call() as place:
            return Explanation(
                snapshots.explanation(place, parameter, _day(as_at), determination, _name(methodology), term)
            )

    def sensitivities(self, as_at: DateLike | None = None, methodology: PathName | None = None) -> pd.DataFrame:
        """What each contested choice does to the estimated asset beta and WACC, as in `beta_sensitivities`."""
        with self._call() as place:
            _, used, tables = run_sensitivities(place, _day(as_at), _name(methodology))
        return as_view(tables["beta_sensitivities"], used.name)

    def determine(
        self, name: str, as_at: DateLike, methodology: PathName | None = None, *, reason: str | None = None
    ) -> Result:
        """Freeze a determination. `reason` overrides error findings and unconfirmed values."""
        with self._call() as place:
            return _of_snapshot(determining.determine(place, name, as_date(as_at), _name(methodology), reason))

    def verify(self, name: str, *, strict: bool = False) -> Verification:
        """The three answers, and any differences that corrections cover. Raises if it does not verify."""
        with self._call() as place:
            return verifying.examine(place, name, strict).require_pass()

    def approve(self, name: str, by: str, note: str | None = None) -> Verification:
        """Verify a determination, and record a person's approval beside it. It is a record, and not authentication."""
        with self._call() as place:
            return approving.approve(place, name, by, note)

    def pack(
        self, name: str, out: PathName | None = None, *, with_files: bool = False, figures_only: bool = False
    ) -> Pack:
        """Write a determination as one zip file for someone else to verify, and give what it holds."""
        with self._call() as place:
            return packing.pack(place, name, Path(out or f"{name}.zip"), with_files, figures_only)

    def diff(
        self,
        first: DateLike,
        second: DateLike,
        methodology: PathName | None = None,
        *,
        basis: Literal["prescribed", "estimated"] = "prescribed",
        service: str | None = None,
        term: float | None = None,
        percentile: float | None = None,
        measure: Measure | None = None,
    ) -> pd.DataFrame:
        """Each parameter's part in the change of WACC between two determinations, dates or DATE@METHODOLOGY."""
        sides = [side if isinstance(side, str) else str(as_date(side)) for side in (first, second)]
        with self._call() as place:
            choice = comparing.Choice(basis, service, term, percentile, measure)
            before, after, years = comparing.compare(place, sides[0], sides[1], _name(methodology), choice)
        self.notices += years
        return pd.DataFrame(comparing.parts_and_total(before.point, after.point))

    def whatif(
        self,
        as_at: DateLike | None = None,
        methodology: PathName | None = None,
        *,
        settings: Mapping[str, Any] | None = None,
        exclude: str | Sequence[str] = (),
        adopt: Mapping[str, float | tuple[float, ...]] | None = None,
        data: Data | Sequence[Data] = (),
        determination: str | None = None,
        basis: Literal["prescribed", "estimated"] | None = None,
        service: str | None = None,
        term: float | None = None,
        percentile: float | None = None,
        measure: Measure | None = None,
        shift_bp: BasisPoints = None,
        premium_shift_bp: BasisPoints = None,
    ) -> Calculation:
        """What a change would do, in the columns of `diff`. Nothing is stored.

        A tuple of values, as in {"beta.window_years": (2, 3, 5)}, gives a row for each.
        """
        files = [one if isinstance(one, pd.DataFrame) else Path(one) for one in _each(data)]
        trial = Trial(_typed(settings), _each(exclude), _typed(adopt), files, *_shifts(shift_bp, premium_shift_bp))
        choice = comparing.Choice(basis, service, term, percentile, measure)
        with self._call() as place:
            tried = whatif(place, trial, _day(as_at), determination, _name(methodology), choice)
        return Calculation(pd.DataFrame(tried.rows), [tried.label, *tried.notes])

    def outlook(
        self,
        as_at: DateLike,
        methodology: PathName | None = None,
        *,
        known_to: DateLike | None = None,
        shift_bp: BasisPoints = None,
        premium_shift_bp: BasisPoints = None,
        settings: Mapping[str, Any] | None = None,
        adopt: Mapping[str, float] | None = None,
        revenue: Data | None = None,
        out: PathName | None = None,
        service: str | None = None,
        term: float | None = None,
        percentile: float | None = None,
        measure: Measure | None = None,
    ) -> Calculation:
        """The WACC at a coming date if markets stay as they are: a row for each pair of shifts. Nothing is stored.

        If `wacc_pct` is missing, a note that starts with "error" says what to load.
        """
        trial = Trial(_typed(settings), (), _typed(adopt), (), *_shifts(shift_bp, premium_shift_bp))
        choice = comparing.Choice(None, service, term, percentile, measure)
        blocks = revenue if revenue is None or isinstance(revenue, pd.DataFrame) else Path(revenue)
        path = None if out is None else Path(out)
        with self._call() as place:
            found = look_ahead(place, as_date(as_at), _day(known_to), trial, _name(methodology), choice, blocks, path)
        columns, rows = grid(found)
        table = pd.DataFrame(rows, columns=columns).astype({"as_at": "datetime64[s]", "known_to": "datetime64[s]"})
        table = table.astype({name: float for name in columns if name.endswith(("_pct", "_bp", "_change"))})
        return Calculation(table, ["This is a projection, not a result.", *sentences(found), *found.notes])

    def betas(
        self,
        as_at: DateLike | None = None,
        methodology: PathName | None = None,
        *,
        first: DateLike | None = None,
        last: DateLike | None = None,
        settings: Mapping[str, Any] | None = None,
        out: PathName | None = None,
    ) -> Calculation:
        """Each sample's asset beta, at a date or in every month from `first` to `last`. Nothing is stored."""
        dates, path = reviewing.dates_of(_day(as_at), _day(first), _day(last)), None if out is None else Path(out)
        with self._call() as place:
            return Calculation(*reviewing.betas(place, dates, _name(methodology), overrides(settings), path))

    def forget(self, methodology: PathName) -> int:
        """Drop a methodology's monthly results, and give the number of dates. Determinations and inputs stay."""
        with self._call() as place:
            return forget(place, str(methodology))[0]

    def report(
        self,
        out: PathName,
        as_at: DateLike | None = None,
        methodology: PathName | None = None,
        *,
        determination: str | None = None,
        against: DateLike | None = None,
        charts: PathName | None = None,
        full: bool = False,
        text: PathName | None = None,
        template: PathName | None = None,
    ) -> Path:
        """Write the report (.html), the decision paper (.docx) or the workbook (.xlsx).

        `against` is the determination or date that "What moved" compares with. `charts` is a folder for each chart.
        The paper also takes `full`, for appendices; `text`, a Markdown file; and `template`, a Word file.
        """
        other = against if against is None or isinstance(against, str) else str(as_date(against))
        pictures, words, house = (None if one is None else Path(one) for one in (charts, text, template))
        with self._call() as place:
            exporting.report(
                place, Path(out), _day(as_at), determination, _name(methodology), other, pictures, full, words, house
            )
        return Path(out)

    def export(self, path: PathName, file_format: Literal["parquet", "csv"] = "parquet") -> list[Path]:
        """Write every public view, and the data dictionary, into a folder."""
        if file_format not in ("parquet", "csv"):
            raise RegwaccError(f'file_format is "{file_format}". Use parquet or csv.')
        with self._call() as place:
            return exporting.export(place, Path(path), file_format)

    def publish(self) -> bool:
        """Publish results that were kept back. False if the warehouse still cannot be replaced."""
        with self._call() as place:
            return mending.publish_pending(place)

    def check(self) -> pd.DataFrame:
        """Examine the whole workspace, and change nothing. Gives a row for each fault, with its cure."""
        with self._call() as place:
            rows = [[fault.path, fault.problem, fault.cure] for fault in checking.check(place)]
        return pd.DataFrame(rows, columns=checking.COLUMNS)

    def rebuild(self, *, accept_loss: bool = False) -> int:
        """Make the warehouse again from the archive and the determinations. Gives the number of loads."""
        with self._call() as place:
            return mending.rebuild(place, accept_loss)
