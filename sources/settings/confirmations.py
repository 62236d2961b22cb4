"""Marking settings as unconfirmed in a methodology file, and confirming them in one that extends it."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from ...model.errors import RegwaccError
from ...model.methodology import Methodology, Schedule
from ...model.unconfirmed import as_toml, is_under, values_of

SCHEDULES = [name for name, field in Methodology.model_fields.items() if field.annotation is Schedule]
CURVES = "cost_of_debt.curves"
PLACEHOLDER = re.compile(
    r"(?i)\W*(todo|tb[acd]|n/?a|none|unknown|unconfirmed|clause|x+)?\W*"
    r"|.*\b(not|to|un) ?(yet |be |been )*(check|confirm|verif).*"
)


class Confirmation(NamedTuple):
    value: Any
    clause: str  # blank until someone has checked the value


def settings_in(values: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Each setting under its dotted key. A rate with steps is one setting, and so is a table of curves."""
    for key, value in values.items():
        if isinstance(value, dict) and prefix + key not in (*SCHEDULES, CURVES):
            yield from settings_in(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def as_clause(text: object) -> str:
    return "" if not isinstance(text, str) or PLACEHOLDER.fullmatch(text) else text.strip()


def confirmations(table: Any, file_name: str, prefix: str = "") -> dict[str, Confirmation]:
    """The entries of a file's [confirmed] table, whether their keys are quoted or dotted."""
    if isinstance(table, dict) and prefix and table.keys() == {"value", "clause"} and isinstance(table["clause"], str):
        return {prefix[1:]: Confirmation(table["value"], as_clause(table["clause"]))}
    if not isinstance(table, dict) or table.keys() & {"value", "clause"}:
        raise RegwaccError(f'{file_name}, confirmed{prefix}: write each setting as {{ value = 41, clause = "2.4.2" }}.')
    return {
        k: one for key, inner in table.items() for k, one in confirmations(inner, file_name, f"{prefix}.{key}").items()
    }


def marked(keys: Any, values: dict[str, Any], file_name: str) -> set[str]:
    """The settings that a file's `unconfirmed` list names, each by its own key or by its table's."""
    if not (isinstance(keys, list) and all(isinstance(key, str) for key in keys)):
        raise RegwaccError(f'{file_name}, unconfirmed: write a list of settings, such as ["leverage_pct"].')
    known = [key for key, _ in settings_in(values)]
    if stray := [key for key in keys if not any(is_under(one, key) for one in known)]:
        raise RegwaccError(f'{file_name}, unconfirmed: no file gives "{stray[0]}" a value. Correct it, or set it.')
    return {key for key in known if is_under(key, *keys)}


def still_marked(marks: set[str], before: dict[str, Any], after: dict[str, Any]) -> set[str]:
    """A value that has been replaced by another is no longer the doubtful one. Merely repeating it confirms nothing."""
    was, now = (dict(settings_in(values)) for values in (before, after))
    return {key for key in marks if key in now and _comparable(key, was[key]) == _comparable(key, now[key])}


def _comparable(key: str, value: Any) -> Any:
    """The same however it is written: 7, 7.0, "7", or a schedule of that one step."""
    try:
        if key in SCHEDULES:
            schedule = Schedule.model_validate(value)
            return schedule if len(schedule.steps) > 1 else schedule.steps
        value = {"true": 1, "false": 0}.get(str(value).lower(), value)
        return sorted({_comparable(key, one) for one in value}) if isinstance(value, list) else float(value)
    except (TypeError, ValueError):
        return value


def file_to_fill_in(methodology: Methodology, parent: str, name: str, sources: dict[str, str]) -> str:
    """A methodology that is the same as its parent, until its clauses are filled in."""
    lines = [
        "# Check each value below against the regulator's determination, and correct it if it differs.",
        "# Then give the clause that sets it. A value stays marked as unconfirmed while its clause is blank.",
        f"name = {as_toml(name)}",
        f"extends = {as_toml(parent)}",
        f"title = {as_toml(methodology.title)}",
        "",
        "[confirmed]",
    ]
    for key, value in values_of(methodology, methodology.unconfirmed).items():
        hint = " ".join(sources.get(key, "").partition(": ")[2].split())
        lines.append(f'{as_toml(key)} = {{ value = {value}, clause = "" }}' + f"  # {hint}" * bool(hint))
    return "\n".join(lines) + "\n"
