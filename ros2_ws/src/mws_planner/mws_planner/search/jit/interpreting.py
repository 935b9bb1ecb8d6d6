"""Runs the kernels as the plain Python that they are written in, for as long as their compiled code is not there.

Both forms work on the same arrays, so a search may change from one to the other between any two calls. Python
gets the arrays as a kernel sees them: a record's fields are attributes, and integers are not held to their 32 bits.
Only indexing, `len` and `shape` work on them, which is all that the kernels use.
"""

import functools
import threading
import types
from collections.abc import Callable
from typing import Any, cast

import numpy as np
from numba.extending import is_jitted

INTERPRETING = threading.Event()
"""While this is set, every entry of the process runs as plain Python."""


def switchable(compiled: Any) -> Callable[..., Any]:
    """A function that calls the entry `compiled` or, while `INTERPRETING` is set, its Python source."""
    is_compiled = is_jitted(compiled)  # not with NUMBA_DISABLE_JIT=1

    @functools.wraps(compiled.py_func if is_compiled else compiled)
    def call(*arguments: Any) -> Any:
        if is_compiled and not INTERPRETING.is_set():
            return compiled(*arguments)
        # Compiled integers wrap around and compiled floats divide by zero, both without a word.
        with np.errstate(all="ignore"):
            return _as_python(compiled)(*map(_as_kernels_see, arguments))

    return call


@functools.cache
def _as_python(compiled: Any) -> Callable[..., Any]:
    """A copy of a kernel's Python function, in which the names of other kernels stand for such copies too."""
    if not is_jitted(compiled):
        return cast(Callable[..., Any], compiled)
    source = compiled.py_func
    names = dict(source.__globals__)
    for name in source.__code__.co_names:
        if is_jitted(names.get(name)) and names[name] is not compiled:
            names[name] = _as_python(names[name])
    copy = types.FunctionType(source.__code__, names, source.__name__, source.__defaults__, source.__closure__)
    names[source.__name__] = copy
    return copy


def _as_kernels_see(value: Any) -> Any:
    if isinstance(value, tuple):
        parts = map(_as_kernels_see, value)
        return type(value)(*parts) if hasattr(value, "_fields") else tuple(parts)
    if not isinstance(value, np.ndarray):
        return value
    if value.dtype.names:
        return _Table(value)
    # NumPy's own floats divide by zero as compiled ones do, and its integers of 64 bits wrap around likewise.
    return value if value.dtype.kind == "f" or value.dtype == np.uint64 else _Integers(value)


class _View:
    def __init__(self, array: Any) -> None:
        self.array = array
        self.shape = array.shape

    def __len__(self) -> int:
        return len(self.array)

    def _is_element(self, index: Any) -> bool:
        return (len(index) if type(index) is tuple else 1) == len(self.shape)


class _Integers(_View):
    """An array of integers or truth values, whose elements are Python's own."""

    def __getitem__(self, index: Any) -> Any:
        return self.array.item(index) if self._is_element(index) else _Integers(self.array[index])

    def __setitem__(self, index: Any, value: Any) -> None:
        try:
            self.array[index] = value
        except OverflowError:
            self.array[index] = np.int64(value).astype(self.array.dtype)


class _Table(_View):
    """An array of records."""

    def __init__(self, array: Any) -> None:
        super().__init__(array)
        self.columns = {name: _as_kernels_see(array[name]) for name in array.dtype.names}
        self._record = _record_class(array.dtype.names)

    def __getitem__(self, index: Any) -> Any:
        return self._record(self, index) if self._is_element(index) else _Table(self.array[index])

    def __setitem__(self, index: Any, record: "_Record") -> None:
        self.array[index] = record._table.array[record._index]


class _Record:
    """One row of a table. Writing to a field changes the table."""

    __slots__ = ("_index", "_table")

    def __init__(self, table: _Table, index: Any) -> None:
        self._table = table
        self._index = index


@functools.cache
def _record_class(fields: tuple[str, ...]) -> type:
    return type("Record", (_Record,), {"__slots__": (), **{name: _field(name) for name in fields}})


def _field(name: str) -> property:
    def read(record: _Record) -> Any:
        return record._table.columns[name][record._index]

    def write(record: _Record, value: Any) -> None:
        record._table.columns[name][record._index] = value

    return property(read, write)
