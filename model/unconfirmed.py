"""Settings whose values nobody has checked against the regulator's own text."""

import json
from collections.abc import Mapping
from functools import reduce
from typing import Any

from .methodology import Methodology

MARK = "unconfirmed"


def is_under(key: str, *tables: str) -> bool:
    """Whether a dotted key is one of those, or inside one."""
    return any(key == table or key.startswith(f"{table}.") for table in tables)


def unconfirmed_under(methodology: Methodology, *tables: str) -> list[str]:
    return [key for key in methodology.unconfirmed if is_under(key, *tables)]


def unconfirmed_for(methodology: Methodology, service: str) -> list[str]:
    """Those that one service's WACCs rest on."""
    others = ["term_credit_spread", *(f"services.{name}" for name in methodology.services if name != service)]
    return [key for key in methodology.unconfirmed if not is_under(key, *others)]


def status(methodology: Methodology, *tables: str) -> str:
    """The mark for a figure that those settings fix."""
    return MARK if unconfirmed_under(methodology, *tables) else "prescribed"


def values_of(methodology: Methodology, keys: list[str]) -> dict[str, str]:
    """Each as a file would write it."""
    values = methodology.model_dump(by_alias=True, exclude_none=True)
    return {key: as_toml(_as_written(reduce(lambda table, name: table[name], key.split("."), values))) for key in keys}


def _as_written(value: Any) -> Any:
    """A rate that never changes is a number, and a first step has no date."""
    if not (isinstance(value, dict) and "steps" in value):
        return value
    first, *later = value["steps"]
    return value | {"steps": [{"value_pct": first["value_pct"]}, *later]} if later else first["value_pct"]


def as_toml(value: Any) -> str:
    if isinstance(value, Mapping):
        pairs = (
            f"{k if str(k).isascii() and str(k).isidentifier() else as_toml(str(k))} = {as_toml(v)}"
            for k, v in value.items()
        )
        return "{ " + ", ".join(pairs) + " }"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(as_toml, value))}]"
    return json.dumps(value, ensure_ascii=False) if isinstance(value, str | bool) else str(value).removesuffix(".0")


def listed(methodology: Methodology, *tables: str) -> str:
    """Each unconfirmed value, or each in those tables: 'leverage_pct = 41, debt_beta = 0'."""
    keys = unconfirmed_under(methodology, *tables) if tables else methodology.unconfirmed
    return ", ".join(f"{key} = {value}" for key, value in values_of(methodology, keys).items())


def in_one_line(methodology_name: str, count: int) -> str:
    """What a terminal says of the unconfirmed values, in place of listing them."""
    are, them = ("value is", "it") if count == 1 else ("values are", "them")
    return f"{count} {are} unconfirmed; `regwacc methodologies {methodology_name.removesuffix('+set')}` lists {them}."
