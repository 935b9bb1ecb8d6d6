"""Old names for the members of classes, and for arguments.

They are added when their module is loaded by any path, as a program may be handed an object whose class it never
imports.
"""

import functools
import operator
from collections.abc import Callable, Mapping
from types import ModuleType
from typing import Any

from mws_core.moved.table import ARGUMENTS, MEMBERS


def add_aliases(module: ModuleType, old_path: str) -> None:
    """Give what `module` holds the member and argument names that it had as `old_path`."""
    for old, new in MEMBERS.get(old_path, {}).items():
        class_name, member = old.split(".")
        setattr(getattr(module, class_name), member, _alias(new))
    for dotted, renames in ARGUMENTS.get(old_path, {}).items():
        class_name, _, name = dotted.rpartition(".")
        owner = getattr(module, class_name) if class_name else module
        function = _taking_old_keywords(getattr(owner, name), renames)
        setattr(owner, name, staticmethod(function) if name == "__new__" else function)


def _alias(new: str) -> property:
    """A property that reads and sets the attribute `new`, which may be dotted."""
    path, _, name = new.rpartition(".")

    def assign(instance: object, value: object) -> None:
        setattr(operator.attrgetter(path)(instance) if path else instance, name, value)

    return property(operator.attrgetter(new), assign)


def _taking_old_keywords(function: Callable[..., Any], renames: Mapping[str, str]) -> Callable[..., Any]:
    @functools.wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        if keywords and not renames.keys().isdisjoint(keywords):
            keywords = {renames.get(name, name): value for name, value in keywords.items()}
        return function(*arguments, **keywords)

    return call
