"""Makes each import path in the tables of moved and renamed names work as it did."""

import sys
from collections.abc import Iterator
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

from .moved import MOVED
from .renamed import RENAMED

PACKAGE = __name__.partition(".")[0]
_replaced: dict[tuple[ModuleType, str], Any] = {}


def _homes(old: str) -> list[str]:
    """The modules that now hold what a released module had, each followed by those that its own names moved to."""
    homes = [f"{PACKAGE}.{new}" for new in MOVED.get(old.removeprefix(f"{PACKAGE}."), "").split()]
    return [one for home in homes for one in (home, *_homes(home))]


def _renames() -> Iterator[tuple[str, str, str, str]]:
    """The old module, old name, new module and new name of each entry in the table of renamed names."""
    for old, new in RENAMED.items():
        old_module, old_name = f"{PACKAGE}.{old}".rsplit(".", 1)
        new_module, new_name = f"{PACKAGE}.{new}".rsplit(".", 1)
        yield old_module, old_name, new_module, new_name


def _locate(old: str, name: str) -> tuple[ModuleType, str]:
    """The module that now holds a released module's name, and what it is called there."""
    renames = {module: (new, new_name) for module, old_name, new, new_name in _renames() if old_name == name}
    homes = [] if name.startswith("__") else _homes(old)
    for home in (old, *homes):
        if home in renames:
            return import_module(renames[home][0]), renames[home][1]
        if home != old and name in vars(module := import_module(home)):
            return module, name
    for new_module, new_name in renames.values():
        if new_module in homes:
            return import_module(new_module), new_name
    raise AttributeError(f"module {old!r} has no attribute {name!r}")


class _Forwarding(ModuleType):
    """Reads and sets whatever it lacks in the module where that now lives."""

    def __getattr__(self, name: str) -> Any:
        if name == "__all__":
            return [one for one in dir(self) if not one.startswith("_")]
        return getattr(*_locate(self.__name__, name))

    def __setattr__(self, name: str, value: Any) -> None:
        is_own = name in vars(self) or isinstance(value, ModuleType) or not hasattr(self, name)
        if is_own:
            return super().__setattr__(name, value)
        place = _locate(self.__name__, name)
        _replaced.setdefault(place, getattr(*place))
        setattr(*place, value)

    def __delattr__(self, name: str) -> None:
        """How a test's patch is undone, since the name was never in this module's own dictionary."""
        if name in vars(self):
            return super().__delattr__(name)
        place = _locate(self.__name__, name)
        setattr(*place, _replaced.pop(place, getattr(*place)))

    def __dir__(self) -> list[str]:
        homes = _homes(self.__name__)
        names = {*vars(self), *(name for home in homes for name in vars(import_module(home)))}
        for old_module, old_name, new_module, _ in _renames():
            if old_module == self.__name__ or old_module in homes or new_module in homes:
                names.add(old_name)
        return sorted(names)


class _Finder(MetaPathFinder):
    def __init__(self) -> None:
        self.old_modules = {f"{PACKAGE}.{old}" for old in MOVED} | {old_module for old_module, *_ in _renames()}

    def find_spec(self, fullname: str, path: Any, target: ModuleType | None = None) -> ModuleSpec | None:
        # The top folders all remain, and an editable install has its own finder for them.
        if not fullname.startswith(f"{PACKAGE}.") or fullname.count(".") == 1:
            return None
        was_package = any(old.startswith(f"{fullname}.") for old in self.old_modules)
        if fullname not in self.old_modules and not was_package:
            return None
        # A path can still be a module, or have become a folder, and yet have lost names.
        spec = PathFinder.find_spec(fullname, path)
        if spec and fullname not in self.old_modules:
            return None
        spec = spec or ModuleSpec(fullname, None, is_package=was_package)
        spec.loader = _Loader(spec.loader)
        return spec


class _Loader(Loader):
    def __init__(self, own: Loader | None) -> None:
        self.own = own

    def __getattr__(self, name: str) -> Any:
        return getattr(self.own, name)

    def exec_module(self, module: ModuleType) -> None:
        if self.own:
            self.own.exec_module(module)
        module.__class__ = _Forwarding


def install() -> None:
    sys.meta_path.insert(0, _Finder())
