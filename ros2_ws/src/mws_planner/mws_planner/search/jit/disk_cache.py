"""Keeps an entry's compiled code in a given folder, and judges its age by a given stamp and not by its file's time.

It reaches into Numba, so `compiling` imports it only with the versions that it is known to work with.
"""

import contextlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from numba.core import caching


class DiskCache(caching.FunctionCache):
    """An entry's cache on disk. A failure to read or write it is never an error.

    Args:
        function: The entry's Python function.
        folder: Where its code is kept.
        stamp: Code that was kept under another stamp is out of date.
        on_miss: Called when the code is not there, before it is compiled.
    """

    def __init__(self, function: Callable[..., Any], folder: Path, stamp: str, on_miss: Callable[[], None]) -> None:
        class Locator(caching._CacheLocator):
            def get_cache_path(self) -> str:
                return str(folder)

            def get_source_stamp(self) -> str:
                return stamp

            def get_disambiguator(self) -> str:
                return "0"

            @classmethod
            def from_function(cls, py_func: object, py_file: str) -> "Locator":
                return cls()

        class Storage(caching.CompileResultCacheImpl):
            _locator_classes = (Locator,)

        self._impl_class = Storage
        self._on_miss = on_miss
        super().__init__(function)

    def load_overload(self, sig: object, target_context: object) -> Any:
        """The code for the argument types `sig`, or None if it must be compiled."""
        # Numba would first import its whole library of compiled functions, which costs half a second and is of no
        # use to finished code. A damaged file only means compiling again.
        try:
            if (found := self._load_overload(sig, target_context)) is not None:
                return found
        except Exception:
            with contextlib.suppress(OSError):
                self.flush()
        self._on_miss()
        return None

    def save_overload(self, sig: object, data: object) -> None:
        """Keep the code `data` for the argument types `sig`, if the folder takes it."""
        with contextlib.suppress(OSError):
            super().save_overload(sig, data)
