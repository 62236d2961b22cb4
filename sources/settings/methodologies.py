"""Methodology files: finding one, following `extends`, and knowing where each value came from."""

import tomllib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from difflib import SequenceMatcher
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from ...data import DATA
from ...model.ancestry import Ancestry
from ...model.errors import RegwaccError
from ...model.methodology import Methodology, is_ignored
from ...model.unconfirmed import is_under
from .confirmations import CURVES, as_clause, confirmations, marked, settings_in, still_marked
from .ignored import keys_in, without_ignored
from .reference_points import with_points
from .toml_files import MAX_DEPTH, parse_toml, read_toml, too_deep, validated

SHIPPED = {path.stem: path for path in sorted((DATA / "methodologies").glob("*.toml"))}
DEFAULT = "nz-im-2010"
MAX_CHAIN = 100
MARKS = ("unconfirmed", "confirmed")
BY_SERVICE = ("price_path_percentile", "wacc_se_pct")
OUR_DEFAULT = "regwacc's default"


class Resolved(NamedTuple):
    methodology: Methodology
    sources: dict[str, str]  # for each dotted key that a file sets, that file and its citation

    def settings(self) -> list[tuple[str, Any, str]]:
        """Every setting with its value and its source."""
        values = self.methodology.model_dump(mode="json", by_alias=True, exclude_none=True, exclude=set(MARKS))
        values.get("reasonableness", {}).pop("points", None)  # points_file stands for them
        used = (pair for pair in flatten(values) if not is_ignored(pair[0], self.methodology.cost_of_debt.method))
        return [(key, value, _nearest(self.sources, key) or OUR_DEFAULT) for key, value in used]

    def status_of(self, key: str) -> str:
        """unconfirmed, confirmed, or blank for a setting that was never in doubt."""
        return next((mark for mark in MARKS if is_under(key, *getattr(self.methodology, mark))), "")


class _Read(NamedTuple):
    values: dict[str, Any]
    sources: dict[str, str]
    unconfirmed: set[str]
    confirmed: dict[str, str]
    shipped: str | None = None  # the nearest shipped methodology that it is, or extends

    def changed_to(self, values: dict[str, Any], sources: dict[str, str]) -> "_Read":
        """A mark, and a confirmation, belong to the value that they were given for."""
        kept = still_marked({*self.unconfirmed, *self.confirmed}, self.values, values)
        confirmed = {key: clause for key, clause in self.confirmed.items() if key in kept}
        return _Read(values, sources, self.unconfirmed & kept, confirmed, self.shipped)


def flatten(values: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in values.items():
        if isinstance(value, dict) and prefix + key != CURVES:
            yield from flatten(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def _nearest(by_key: dict[str, str], key: str) -> str | None:
    """The entry for the key, or for the closest table that holds it."""
    parts = key.split(".")
    return next((by_key[k] for n in range(len(parts), 0, -1) if (k := ".".join(parts[:n])) in by_key), None)


def resolve(name_or_file: str, folder: Path = Path(), overrides: Sequence[str] = ()) -> Resolved:
    """A shipped methodology or a file, looked for from `folder`. Each override is KEY=VALUE."""
    path = _find(name_or_file, folder)
    read = _overridden(_read(path, ()), overrides, folder)
    if overrides and "name" not in {override.partition("=")[0].strip() for override in overrides}:
        # So that a changed figure never passes for the regulator's.
        read.values["name"] = f"{read.values['name']}+set"
    elif overrides and str(read.values["name"]) in SHIPPED:
        raise RegwaccError(
            f'--set name: "{read.values["name"]}" is a shipped methodology. Give yours a name of its own.'
        )
    methodology = _validated(read, "--set" if overrides else path.name)
    if given := frozenset(key for key, source in read.sources.items() if source.partition(":")[0] not in SHIPPED):
        methodology = methodology.with_ancestry(
            Ancestry(load_methodology(read.shipped) if read.shipped else None, given)
        )
    return Resolved(methodology, read.sources)


def supposing(methodology: Methodology, overrides: Sequence[str], folder: Path) -> Methodology:
    """For a trial that is never stored. It keeps its name, so that the judgements for it still apply."""
    values = methodology.model_dump(mode="json", by_alias=True, exclude_none=True, exclude=set(MARKS))
    read = _overridden(_Read(values, {}, set(methodology.unconfirmed), methodology.confirmed), overrides, folder)
    ancestry = Ancestry(methodology.ancestry.shipped or methodology, methodology.ancestry.given | set(read.sources))
    return _validated(read._replace(values=read.values | {"name": methodology.name}), "--set").with_ancestry(ancestry)


def _overridden(read: _Read, overrides: Sequence[str], folder: Path) -> _Read:
    values, sources, own_keys = read.values, read.sources, []
    for override in overrides:
        key, value = _parse_override(override)
        if is_under(key, *MARKS):
            raise RegwaccError(f"--set {key}: a value is confirmed in a file, which `regwacc confirm` writes.")
        own_keys += keys_in(value)
        if key.startswith(f"{CURVES}."):  # one curve's weight, so the others stay
            value = _nested(CURVES, values.get("cost_of_debt", {}).get("curves", {}) | value["cost_of_debt"]["curves"])
        values = _extended(values, with_points(value, folder, "--set"), "--set")
        sources = {k: source for k, source in sources.items() if not k.startswith(f"{key}.")} | {key: "--set"}
    return read.changed_to(without_ignored(values, own_keys, "--set"), sources)


def _validated(read: _Read, source: str) -> Methodology:
    unconfirmed = [key for key, _ in settings_in(read.values) if key in read.unconfirmed]
    return validated(Methodology, read.values | {"unconfirmed": unconfirmed, "confirmed": read.confirmed}, source)


def load_methodology(name_or_file: str, folder: Path = Path(), overrides: Sequence[str] = ()) -> Methodology:
    return resolve(name_or_file, folder, overrides).methodology


def locate(name_or_file: str, folder: Path) -> Path | None:
    """A shipped name, a file, or the name that a file in `folder` gives itself."""
    if name_or_file in SHIPPED:
        return SHIPPED[name_or_file]
    for path in (folder / name_or_file, folder / f"{name_or_file}.toml", Path(name_or_file)):
        with suppress(OSError):  # such as a name too long for any file
            if path.is_file():
                return path.resolve()
    named = [path for path in sorted(folder.glob("*.toml")) if _own_name(path) == name_or_file]
    if len(named) > 1:
        both = " and ".join(path.name for path in named)
        raise RegwaccError(f'{both} share the name "{name_or_file}". Give each a name of its own.')
    return named[0].resolve() if named else None


def _own_name(path: Path) -> str | None:
    try:
        return read_toml(path).get("name")
    except RegwaccError:
        return None  # it need not be a methodology at all


def _find(name_or_file: str, folder: Path) -> Path:
    if path := locate(name_or_file, folder):
        return path
    raise RegwaccError(f'There is no methodology "{name_or_file}". Give a .toml file, or one of {", ".join(SHIPPED)}.')


def _read(path: Path, seen: tuple[Path, ...]) -> _Read:
    if path in seen:
        raise RegwaccError(f"{path.name}, extends: the file extends itself, by way of {seen[-1].name}. Break the loop.")
    if len(seen) > MAX_CHAIN:
        raise RegwaccError(f"{seen[0].name}, extends: over {MAX_CHAIN} files extend one another. Merge some of them.")
    own = with_points(read_toml(path), path.parent, path.name)
    parent, replaced, citations = own.pop("extends", None), own.pop("replace", []), own.pop("citations", {})
    if not (isinstance(parent, str | None) and isinstance(replaced, list) and isinstance(citations, dict)):
        raise RegwaccError(f"{path.name}: extends must be a name, replace a list of tables, and citations a table.")
    name = own.setdefault("name", path.stem)
    if str(name) in SHIPPED and path != SHIPPED[name]:
        raise RegwaccError(f'{path.name}, name: "{name}" is a shipped methodology. Give yours a name of its own.')
    doubted, checked = own.pop("unconfirmed", []), confirmations(own.pop("confirmed", {}), path.name)
    cited, given, vouched = dict(flatten(citations)), dict(settings_in(own)), {}
    for key, one in checked.items():
        if given.get(key, one.value) != one.value:
            raise RegwaccError(f"{path.name}, {key}: it has another value under [confirmed]. Remove one of the two.")
        vouched = _merge(vouched, _nested(key, one.value))
        cited |= {key: one.clause} if one.clause else {}
    base = _read(_find(parent, path.parent), (*seen, path)) if parent else _Read({}, {}, set(), {})
    # A title describes one file, and `replace` lists the tables that start afresh.
    values = {key: value for key, value in base.values.items() if key not in ("title", *replaced)}
    sources = {key: source for key, source in base.sources.items() if key.partition(".")[0] in values}
    for key, _ in flatten(_merge(own, vouched)):
        sources = {k: source for k, source in sources.items() if not k.startswith(f"{key}.")}
        sources[key] = f"{name}: {citation}" if (citation := _nearest(cited, key)) else str(name)
    changes = _merge(own, vouched)
    read = base.changed_to(without_ignored(_extended(values, changes, path.name), keys_in(changes), path.name), sources)
    in_doubt = marked(doubted, read.values, path.name) | (
        base.unconfirmed & {k for k in checked if not checked[k].clause}
    )
    # A value is confirmed by a file that gives it together with its clause.
    clauses = {k: as_clause(_nearest(cited, k)) for k in (*(k for k in given if k in read.unconfirmed), *checked)}
    confirmed = {key: clause for key, clause in (read.confirmed | clauses).items() if clause and key not in in_doubt}
    read = read._replace(shipped=name) if str(name) in SHIPPED else read
    return read._replace(unconfirmed=(read.unconfirmed | in_doubt) - confirmed.keys(), confirmed=confirmed)


def _extended(base: dict[str, Any], changes: dict[str, Any], source: str) -> dict[str, Any]:
    """A misspelt service would be added as a new one, and leave the intended one as it was."""
    old, new = (list(table) if isinstance(table := one.get("services"), dict) else [] for one in (base, changes))
    for name, known in product(set(new) - set(old), old):
        if sorted(name.lower()) == sorted(known.lower()) or SequenceMatcher(None, name, known).ratio() > 0.9:
            raise RegwaccError(f"{source}, services.{name}: if you mean {known}, spell it so; if not, rename it.")
    # A new value for all services is meant for all, so it clears any that a service has inherited.
    if (general := [key for key in BY_SERVICE if changes.get(key, base.get(key)) != base.get(key)]) and old:
        services = {
            name: {k: v for k, v in one.items() if k not in general} if isinstance(one, dict) else one
            for name, one in base["services"].items()
        }
        base = base | {"services": services}
    return _merge(base, changes)


def _merge(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in changes.items():
        # Weights mean something only together, so a table of curves replaces its parent's whole.
        is_merged = isinstance(value, dict) and isinstance(base.get(key), dict) and key != "curves"
        merged[key] = _merge(base[key], value) if is_merged else value
    # These pairs are alternatives, so setting one clears an inherited other.
    for one, other in (
        ("asset_beta", "equity_beta"),
        ("equity_beta", "asset_beta"),
        ("window_months", "window_trading_days"),
        *(pair for limit in ("min_pct", "max_pct") for pair in ((limit, "per_year_pct"), ("per_year_pct", limit))),
    ):
        if one in changes and other not in changes:
            merged.pop(other, None)
    return merged


def _parse_override(override: str) -> tuple[str, dict[str, Any]]:
    key, equals, text = (part.strip() for part in override.partition("="))
    if not (key and equals):
        raise RegwaccError(f"--set {override}: write KEY=VALUE, such as --set leverage_pct=40.")
    try:
        value = parse_toml(f"value = {text}", f"--set {key}")["value"]
    except tomllib.TOMLDecodeError:
        value = text
    return key, _nested(key, value)


def _nested(key: str, value: Any) -> dict[str, Any]:
    *tables, last = key.split(".")
    if len(tables) >= MAX_DEPTH:
        raise too_deep(key[:40])
    nested: dict[str, Any] = {last: value}
    for table in reversed(tables):
        nested = {table: nested}
    return nested
