"""Settings that a methodology's own methods have no use for."""

from collections.abc import Collection
from typing import Any

from ...model.errors import RegwaccError
from ...model.methodology import CostOfDebt, is_ignored
from .confirmations import settings_in


def without_ignored(values: dict[str, Any], own_keys: Collection[str], source: str) -> dict[str, Any]:
    """Drop inherited settings that the cost-of-debt method ignores. It is an error to give one of those oneself."""
    table = values.get("cost_of_debt", {})
    method = table.get("method", CostOfDebt().method) if isinstance(table, dict) else None
    if method not in ("trailing", CostOfDebt().method):
        return values  # the model says what is wrong with it
    if idle := [key for key in own_keys if is_ignored(key, method)]:
        other = CostOfDebt().method if method == "trailing" else "trailing"
        raise RegwaccError(
            f'{source}, {", ".join(idle)}: cost_of_debt.method is "{method}", which ignores this.'
            f' Remove it, or set the method to "{other}".'
        )
    return values | {
        name: {key: value for key, value in values[name].items() if not is_ignored(f"{name}.{key}", method)}
        for name in ("cost_of_debt", "debt_premium")
        if isinstance(values.get(name), dict)
    }


def keys_in(values: dict[str, Any]) -> list[str]:
    return [key for key, _ in settings_in(values)]
