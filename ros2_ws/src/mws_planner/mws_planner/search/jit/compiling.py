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

from mws_planner.search.jit.fingerprint import fingerprint
from mws_planner.search.jit.interpreting import switchable

F = TypeVar("F", bound=Callable[..., Any])

NUMBA_VERSIONS = ("0.68.",)
"""Those whose private names `linking` and `disk_cache` are known to fit. Any other is used as it comes."""
_KNOWS_NUMBA = numba.__version__.startswith(NUMBA_VERSIONS)

# Kernels allocate nothing, so they do without reference counts, which cost an atomic operation per array and call.
_OPTIONS: dict[str, object] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_PART = _OPTIONS | {"no_cpython_wrapper": True}
_WHOLE = _OPTIONS | {"nogil": True}
if _KNOWS_NUMBA:
    from mws_planner.search.jit.disk_cache import DiskCache
    from mws_planner.search.jit.linking import PartCompiler, WholeCompiler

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
    return compile_entry(function, cache_folder(), _fingerprint())


def compile_entry(function: F, folder: Path | None, stamp: str) -> F:
    """As `entry`, with the code kept in `folder`, if there is one. The `stamp` must change with that code's source."""
    if numba.config.DISABLE_JIT:
        return cast(F, switchable(function))
    compiled = numba.njit(**_WHOLE)(function)
    if folder and _KNOWS_NUMBA:
        compiled._cache = DiskCache(function, folder, stamp, announce_compiling)
    elif folder:
        _use_numbas_cache(compiled, folder)
    return cast(F, switchable(compiled))


def _use_numbas_cache(compiled: Any, folder: Path) -> None:
    """Numba's own cache watches only an entry's file. The folder's name stands for the rest of the source."""
    usual = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        compiled.enable_caching()
    finally:
        numba.config.CACHE_DIR = usual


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
            if any(folder.rglob("*.nbi")):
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
def announce_compiling() -> None:
    """Say, once in a process, what the wait is for."""
    logging.getLogger("mws_planner").warning("Compiling the planner's search, once; this takes a minute or two.")
