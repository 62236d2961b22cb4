"""What a user's methodology changed from the shipped one that it extends."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Ancestry:
    """It is never stored, and never makes two methodologies unequal, since no figure depends on it."""

    shipped: Any = field(default=None, compare=False)  # the nearest shipped Methodology that it extends, if any
    given: frozenset[str] = field(default=frozenset(), compare=False)  # dotted keys from the user's files and --set

    def is_given(self, key: str) -> bool:
        """Whether the user gave that setting, or any part of it."""
        return any(own == key or own.startswith(f"{key}.") for own in self.given)


def setting_at(methodology: Any, key: str) -> Any:
    """The value under a dotted key, or None if there is none."""
    value = methodology
    for name in key.split("."):
        value = value.get(name) if isinstance(value, dict) else getattr(value, name, None)
    return value
