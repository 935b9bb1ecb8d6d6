"""Keeps released names importable after their code has moved."""

import importlib
import sys
from collections.abc import Callable, Mapping
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any


def forward_modules(moves: Mapping[str, str]) -> None:
    """Make each old module name, and every name below it, import the very module that it maps to."""
    sys.meta_path.insert(0, _Forwarder(moves))


def forward_names(module: str, **moves: str) -> Callable[[str], Any]:
    """Return a `__getattr__` for `module` that finds each old name at its `"module:name"`."""

    def find(name: str) -> Any:
        if name not in moves:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        new_module, new_name = moves[name].split(":")
        return getattr(importlib.import_module(new_module), new_name)

    return find


class _Forwarder(MetaPathFinder, Loader):
    def __init__(self, moves: Mapping[str, str]) -> None:
        self._moves = moves

    def find_spec(self, fullname: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(fullname, self) if self._new_name(fullname) else None

    def exec_module(self, module: ModuleType) -> None:
        # An import returns whatever its loader has left in sys.modules.
        sys.modules[module.__name__] = importlib.import_module(self._new_name(module.__name__) or "")

    def _new_name(self, name: str) -> str | None:
        for old, new in self._moves.items():
            if name == old or name.startswith(f"{old}."):
                return new + name.removeprefix(old)
        return None
