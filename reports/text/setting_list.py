"""The docs' page of every setting of a methodology, from the text under each in model/methodology.py."""

import ast
import inspect
import json
from itertools import pairwise
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from ...model.methodology import Methodology, Schedule, types_in

INTRODUCTION = """# Settings

Generated from `model/methodology.py`. These are the settings of [a methodology](methodologies.md#write-your-own).
Names that end in `_pct` are in per cent. A default applies where neither the file nor its parents set a value.
A `round_to` is a step, such as 0.01, and 0 means no rounding. A number may be in quotation marks.

Three more keys shape the file itself. `extends` names the parent, by name or file. `replace` lists the tables not to
inherit from it. `[citations]` gives the source of any setting or table, for `regwacc methodologies`.
"""


def settings_page() -> str:
    return "\n".join([INTRODUCTION, *_sections("", Methodology), *_section("Rates that change", Schedule)])


def _sections(path: str, model: type[BaseModel]) -> list[str]:
    """That of one table, and then those of the tables within it. A field with no text under it must be a table."""
    lines, meanings = _section(f"`[{path}]`" if path else "The top level", model), _meanings(model)
    for name, field in model.model_fields.items():
        if name in meanings:
            continue
        tables = [one for one in types_in(field.annotation) if inspect.isclass(one) and issubclass(one, BaseModel)]
        if not tables:
            raise ValueError(f"{model.__name__}.{name} needs a docstring under it, for the page of settings.")
        key = f"{name}.NAME" if get_origin(field.annotation) is dict else name
        lines += _sections(f"{path}.{key}" if path else key, tables[0])
    return lines


def _section(title: str, model: type[BaseModel]) -> list[str]:
    lines = [f"## {title}", "", inspect.getdoc(model) or "", "", "| Setting | Default | Meaning |", "|---|---|---|"]
    for name, meaning in _meanings(model).items():
        field = model.model_fields[name]
        choices = [word for one in types_in(field.annotation) if get_origin(one) is Literal for word in get_args(one)]
        takes = f" It takes {' or '.join(f'`{word}`' for word in choices)}." if choices else ""
        lines.append(f"| `{field.alias or name}` | {_default(field)} | {meaning}{takes} |")
    return [*lines, ""]


def _meanings(model: type[BaseModel]) -> dict[str, str]:
    """The text under each field, inherited ones first. Pydantic could read it too, but would slow every import."""
    meanings = {}
    for owner in reversed([one for one in model.__mro__ if one.__module__ == model.__module__]):
        [definition] = [node for node in ast.parse(inspect.getsource(owner)).body if isinstance(node, ast.ClassDef)]
        for field, text in pairwise(definition.body):
            if isinstance(field, ast.AnnAssign) and isinstance(text, ast.Expr):
                meanings[ast.unparse(field.target)] = " ".join(ast.literal_eval(text.value).split())
    return meanings


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "Required"
    return "None" if field.default in (None, "", [], {}) else f"`{_as_toml(field.default)}`"


def _as_toml(value: Any) -> str:
    if isinstance(value, Schedule):
        return _as_toml(value.steps[0].value_pct)
    if isinstance(value, BaseModel):
        return "{ " + ", ".join(f"{name} = {inner}" for name, inner in value) + " }"
    if isinstance(value, list):
        return f"[{', '.join(map(_as_toml, value))}]"
    return f"{value:g}" if isinstance(value, float) else json.dumps(value)
