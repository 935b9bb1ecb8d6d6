"""How the kernels are compiled, and where the result is kept.

Python calls only an `entry`. An entry calls `kernel` and `inlined` functions, which Python cannot call.
"""

import contextlib
import hashlib
import logging
import os
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching

from mws_planner.search.jit.fingerprint import fingerprint
from mws_planner.search.jit.linking import NUMBA_VERSIONS, PartCompiler, WholeCompiler

F = TypeVar("F", bound=Callable[..., Any])

# Kernels allocate nothing, so they do without reference counts, which cost an atomic operation per array and call.
_OPTIONS: dict[str, object] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_PART = _OPTIONS | {"no_cpython_wrapper": True}
_WHOLE = _OPTIONS | {"nogil": True}
if numba.__version__.startswith(NUMBA_VERSIONS):
    _PART["pipeline_class"] = PartCompiler
    _WHOLE["pipeline_class"] = WholeCompiler
_PACKAGE = Path(__file__).parents[1]


def kernel(function: F) -> F:
    """Compile a function that only other kernels call."""
    # Left unset, `forceinline` is inherited from the first caller, and a whole entry becomes one vast function.
    return cast(F, numba.njit(forceinline=False, **_PART)(function))


def inlined(function: F) -> F:
    """Compile a kernel into its callers, for an inner loop where passing the tables would cost more than the work."""
    return cast(F, numba.njit(forceinline=True, **_PART)(function))


def entry(function: F) -> F:
    """Compile a kernel that Python calls. It releases the GIL, and is kept on disk together with all that it calls."""
    compiled = numba.njit(**_WHOLE)(function)
    if cache_folder() is not None and not numba.config.DISABLE_JIT:
        compiled._cache = _Cache(function)
    return cast(F, compiled)


@cache
def cache_folder() -> Path | None:
    """Where the compiled kernels are kept: the first folder that holds them, else the first that can be written.

    It looks under `NUMBA_CACHE_DIR`, the package's `__pycache__` and `~/.cache/mws`. None if none of them will do.
    """
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    roots = [numba.config.CACHE_DIR, _PACKAGE / "__pycache__", os.path.join(home, "mws")]
    folders = [Path(root, f"kernels-{_fingerprint()}") for root in roots if root]
    for folder in folders:
        with contextlib.suppress(OSError):
            if any(folder.glob("*.nbi")):
                return folder
    for folder in folders:
        with contextlib.suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


@cache
def _fingerprint() -> str:
    """Names the compiled code: it changes with the kernels' source, and with what compiles that."""
    compiler = f"{numba.__version__} {sys.version_info[:2]} {bool(numba.config.BOUNDSCHECK)}"
    return hashlib.sha256(f"{compiler} {fingerprint(_PACKAGE)}".encode()).hexdigest()[:16]


@cache
def _announce() -> None:
    logging.getLogger("mws_planner").warning("Compiling the planner's search, once; this takes about a minute.")


class _Locator(caching._CacheLocator):
    """Tells Numba to keep an entry in `cache_folder`, and to judge its age by the fingerprint."""

    def get_cache_path(self) -> str:
        return str(cache_folder())

    def get_source_stamp(self) -> str:
        return _fingerprint()

    def get_disambiguator(self) -> str:
        return "0"

    @classmethod
    def from_function(cls, py_func: object, py_file: str) -> "_Locator":
        return cls()


class _Storage(caching.CompileResultCacheImpl):
    _locator_classes = (_Locator,)


class _Cache(caching.FunctionCache):
    """An entry's cache on disk. A failure to read or write it is never an error."""

    _impl_class = _Storage

    def load_overload(self, sig: object, target_context: object) -> Any:
        # Numba would first import its whole library of compiled functions, which costs half a second and is of no
        # use to finished code. A damaged file only means compiling again.
        try:
            if (found := self._load_overload(sig, target_context)) is not None:
                return found
        except Exception:
            with contextlib.suppress(OSError):
                self.flush()
        _announce()
        return None

    def save_overload(self, sig: object, data: object) -> None:
        with contextlib.suppress(OSError):
            super().save_overload(sig, data)
