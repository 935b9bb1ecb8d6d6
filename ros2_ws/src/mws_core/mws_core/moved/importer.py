"""An import hook that serves the old paths of `table.py`.

An old module path gives the very module that holds its code now, so that `isinstance` and monkeypatching work across
both paths. An old name is found through its module's `__getattr__` (PEP 562), when somebody asks for it. It can be
read, but to patch a renamed or moved name takes its new path.
"""

import importlib
import pkgutil
import sys
from collections.abc import Callable, Mapping, Sequence
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import CodeType, ModuleType
from typing import Any

from mws_core.moved.aliases import add_aliases
from mws_core.moved.table import ARGUMENTS, DISSOLVED_PACKAGES, MEMBERS, MODULES, NAMES

_moves = dict(MODULES)
_SUBMODULES: dict[str, dict[str, str]] = {}
"""By released package, the submodules that it has lost, each as a target for `forward_names`."""
for _path in (*MODULES, *DISSOLVED_PACKAGES):
    _package, _, _name = _path.rpartition(".")
    _SUBMODULES.setdefault(_package, {})[_name] = f"{_path}:"
_RELEASED_AS: dict[str, list[str]] = {}
"""By module, those of its released paths that have lost a submodule, a name, a member or an argument."""
for _path in sorted({*_SUBMODULES, *NAMES, *MEMBERS, *ARGUMENTS}):
    _RELEASED_AS.setdefault(MODULES.get(_path, _path), []).append(_path)
_served: set[str] = set()


def keep_released_paths() -> None:
    """Make the old paths importable. Each package that has some calls this from its `__init__.py`."""
    if _FINDER not in sys.meta_path:
        sys.meta_path.insert(0, _FINDER)
    # These were loaded without the finder.
    for path in (sys.modules.keys() & _RELEASED_AS.keys()) - _served:
        _serve(sys.modules[path])


def forward_modules(moves: Mapping[str, str]) -> None:
    """Make each old module path in `moves`, and every path below it, import the module that it maps to."""
    _moves.update(moves)


def forward_names(module: str, **moves: str) -> Callable[[str], Any]:
    """Return a `__getattr__` for `module` that finds each old name in `moves` at its `"module:name"`."""

    def find(name: str) -> Any:
        if name == "__all__":  # for `import *`, which takes no submodule
            old = (own for own, target in moves.items() if not target.endswith(":"))
            return [*(own for own in vars(sys.modules[module]) if own[0] != "_"), *old]
        if name not in moves:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        return pkgutil.resolve_name(moves[name])

    return find


def _serve(module: ModuleType) -> None:
    """Give a `module` that has just been loaded all that it was released with."""
    _served.add(module.__name__)
    old_paths = _RELEASED_AS.get(module.__name__, ())
    old_names: dict[str, str] = {}
    for old_path in old_paths:
        old_names |= _SUBMODULES.get(old_path, {}) | NAMES.get(old_path, {})
    if old_names:
        vars(module)["__getattr__"] = forward_names(module.__name__, **old_names)
    for old_path in old_paths:
        add_aliases(module, old_path)


def _new_path(path: str) -> str | None:
    """Where the module at an old `path` went, alone or with its package. None if it has not moved."""
    if path in _moves:
        return _moves[path]
    package, _, name = path.rpartition(".")
    new_package = _new_path(package) if package else None
    return new_package and f"{new_package}.{name}"


class _Finder(MetaPathFinder):
    """Comes before Python's own finders, which would take a stale `__pycache__` folder for an old package."""

    def find_spec(self, fullname: str, path: Sequence[str] | None = None, target: object = None) -> ModuleSpec | None:
        if fullname in DISSOLVED_PACKAGES:
            return ModuleSpec(fullname, _EmptyPackageLoader(), is_package=True)
        if new_path := _new_path(fullname):
            return ModuleSpec(fullname, _AliasLoader(new_path))
        if path is not None and fullname in _RELEASED_AS:
            spec = PathFinder.find_spec(fullname, path)
            if spec and isinstance(spec.loader, SourceFileLoader):
                spec.loader = _SourceLoader(fullname, spec.loader.path)
            return spec
        return None


class _EmptyPackageLoader(Loader):
    """For a package whose modules went to different places."""

    def exec_module(self, module: ModuleType) -> None:
        _serve(module)


class _AliasLoader(Loader):
    """For a module that has moved to `new_path`."""

    def __init__(self, new_path: str) -> None:
        self._new_path = new_path

    def exec_module(self, module: ModuleType) -> None:
        moved = importlib.import_module(self._new_path)
        # An import returns whatever its loader has left in sys.modules.
        sys.modules[module.__name__] = moved

    def get_code(self, fullname: str) -> CodeType:
        """What `python -m` runs for the old path."""
        source = f"import runpy; runpy.run_module({self._new_path!r}, run_name='__main__', alter_sys=True)"
        return compile(source, fullname, "exec")


class _SourceLoader(SourceFileLoader):
    """For a module that has lost something since its release."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _serve(module)


_FINDER = _Finder()
