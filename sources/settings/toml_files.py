"""Settings files: reading one, and saying plainly what a model refuses in it."""

import difflib
import json
import re
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from ...model.errors import RegwaccError

Model = TypeVar("Model", bound=BaseModel)
OTHER_NAMES = {"tamrp": "market_risk_premium_pct", "mrp": "market_risk_premium_pct", "gearing": "leverage_pct"}
MAX_DEPTH = 20
MAX_BYTES = 1_000_000
# By how pydantic's name for a fault starts. Its own words speak of Python's types.
CURES = {
    ("missing",): "this setting is needed. Add it",
    ("model_", "dict_"): "write a table of settings, under a heading in square brackets",
    ("list_", "tuple_"): "write a list, in square brackets",
    ("float_",): "write a plain number, such as 6.8",
    ("finite_",): "write a number of an ordinary size",
    ("int_",): "write a whole number of an ordinary size",
    ("bool_",): "write true or false",
    ("string_type",): "write text, in quotation marks",
    ("date_",): "write a date, such as 2010-09-01",
    ("too_short",): "this cannot be empty. Add an entry",
}
_KEY = r"""(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')"""
PATH_KEYS = ("extends", "folder", "match", "methodologies", "points_file")
PATH_CURE = r"Put a Windows path in single quotes, as in 'C:\wacc\rules.toml', or write it with /"
LIMITS = {"gt": "above", "ge": "of at least", "lt": "below", "le": "of at most"}


def read_toml(path: Path) -> dict[str, Any]:
    with path.open("rb") as file:
        data = file.read(MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise RegwaccError(f"{path.name} is over {MAX_BYTES / 1e6:g} MB, too large for settings. Check the file.")
    try:
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        raise RegwaccError(f"{path.name} is not UTF-8. Save it as UTF-8.") from None
    try:
        return parse_toml(text, path.name)
    except tomllib.TOMLDecodeError as error:
        raise RegwaccError(f"{path.name} is not valid TOML: {error}. {_syntax_cure(text, str(error))}.") from None


def _syntax_cure(text: str, fault: str) -> str:
    """What to do about the parser's fault, which has its line's number unless it is at the end."""
    place = re.search(r"at line (\d+)", fault)
    line = text.split("\n")[int(place[1]) - 1 if place else -1]
    is_bad_escape = fault.startswith(("Invalid hex", "Unescaped", "Escaped"))
    is_quote_escaped = fault.startswith(("Illegal character", "Unterminated")) and '\\"' in line
    if is_bad_escape or is_quote_escaped:
        return f"In double quotes a backslash starts an escape. {PATH_CURE}"
    if re.search(r"=\s*[^\s\"'#]*\\", line):  # a path with no quotes at all
        return PATH_CURE
    return "Correct that line"


def parse_toml(text: str, name: str) -> dict[str, Any]:
    """Faults of syntax are left to the caller."""
    # The parser's memory grows with the square of a dotted key's length, so such a key is refused unread.
    if re.search(rf"(?m)^[ \t\[]*+(?:{_KEY}[ \t]*+\.[ \t]*+){{{MAX_DEPTH}}}", text):
        raise too_deep(name)
    try:
        values = tomllib.loads(text)
    except RecursionError:
        raise too_deep(name) from None
    except tomllib.TOMLDecodeError:
        raise
    except ValueError:
        raise RegwaccError(f"{name} has a number with thousands of digits. Shorten it.") from None
    level: list[Any] = [values]
    for _ in range(MAX_DEPTH):
        level = [inner for one in level for inner in _inside(one)]
        if any(isinstance(one, int) and abs(one) >= 2**63 for one in level):
            raise RegwaccError(f"{name} has a whole number of 19 digits or more. Shorten it.")
    if level:
        raise too_deep(name)
    _check_paths(values, name)
    return values


def _check_paths(value: Any, name: str, key: str = "") -> None:
    r"""Refuse a path such as "C:\temp\new", which is valid TOML but holds a tab and a line break."""
    if isinstance(value, dict):
        for inner_key, inner in value.items():
            _check_paths(inner, name, inner_key)
    elif isinstance(value, list):
        for inner in value:
            _check_paths(inner, name, key)
    elif key in PATH_KEYS and isinstance(value, str) and (control := re.search(r"[\x00-\x1f]", value)):
        escape = json.dumps(control[0])[1:-1]
        raise RegwaccError(f"{name}, {key}: in double quotes, {escape} is a control character. {PATH_CURE}.")


def _inside(value: Any) -> Iterable[Any]:
    return value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()


def too_deep(name: str) -> RegwaccError:
    return RegwaccError(f"{name} nests tables or lists {MAX_DEPTH} or more deep. No setting does, so remove them.")


def validated(model: type[Model], values: dict[str, Any], name: str) -> Model:
    try:
        return model.model_validate(values)
    except ValidationError as error:
        cures: dict[str, list[str]] = {}  # a setting that takes either of two types has a fault for each
        for problem in error.errors():
            cures.setdefault(_key(problem, values), []).append(_cure(problem, model))
        lines = [f"{name}{', ' * bool(key)}{key}: {'; or '.join(dict.fromkeys(texts))}" for key, texts in cures.items()]
        raise RegwaccError("\n".join(line if line.endswith("?") else f"{line}." for line in lines)) from None


def _key(problem: Mapping[str, Any], values: Any) -> str:
    """The setting as the user wrote it, without the names of the types that were tried."""
    parts = []
    for part in problem["loc"]:
        if isinstance(values, dict):
            values = values.get(part, {})
        elif isinstance(values, list) and isinstance(part, int):
            values = values[part]
        else:
            break
        if (
            isinstance(part, int)
            or not re.search(r"\[|^constrained-|^(str|int|float|bool|date)$", part)
            or values != {}
        ):
            parts.append(str(part))
    return ".".join(parts)


def _cure(problem: Mapping[str, Any], model: type[BaseModel]) -> str:
    fault, facts = problem["type"], problem.get("ctx", {})
    if fault == "extra_forbidden":
        word = str(problem["loc"][-1])
        alike = difflib.get_close_matches(OTHER_NAMES.get(word.lower(), word), _keys(model), 1)
        return "there is no such setting here. " + (
            f"Is it {alike[0]}, under its own heading?" if alike else "Remove it"
        )
    for limit in LIMITS.keys() & facts.keys():
        if isinstance(facts[limit], int | float):
            return f"write a number {LIMITS[limit]} {facts[limit]:,.12g}"
    if fault == "string_pattern_mismatch":
        return f"write text that fits the pattern {facts['pattern']}"
    if fault == "literal_error":
        return "write " + facts["expected"].replace("'", '"')
    plain = (cure for starts, cure in CURES.items() if fault.startswith(starts))
    return next(plain, problem["msg"].removeprefix("Value error, "))


def _keys(annotation: Any) -> set[str]:
    """The name of every setting at any depth."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return {key for name, field in annotation.model_fields.items() for key in (name, *_keys(field.annotation))}
    return {key for argument in get_args(annotation) for key in _keys(argument)}
