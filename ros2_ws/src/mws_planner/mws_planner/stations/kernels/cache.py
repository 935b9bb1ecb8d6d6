"""Where these kernels are kept: beside those of the search without stations, under a fingerprint of their own."""

import hashlib
import os
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba

from mws_planner.search.jit.compiling import cache_folder, compile_entry
from mws_planner.search.jit.fingerprint import bare_code

F = TypeVar("F", bound=Callable[..., Any])

_KERNELS = Path(__file__).parent
_SEARCH = _KERNELS.parents[1] / "search"


def entry(function: F) -> F:
    """Compile a kernel that Python calls, as `mws_planner.search.jit.compiling.entry` does."""
    return compile_entry(function, station_cache_folder(), _fingerprint())


def compiled_sources() -> list[Path]:
    """Every file whose code can be compiled into these kernels."""
    return sorted([*_KERNELS.glob("*.py"), *(_SEARCH / "jit").glob("*.py"), _SEARCH / "rng.py"])


@cache
def station_cache_folder() -> Path | None:
    """The folder that holds these kernels, or else one that can be written; None if there is neither."""
    others = cache_folder()
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    for root in [*([others.parent] if others else []), Path(home, "mws")]:
        folder = root / f"station-kernels-{_fingerprint()}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            if os.access(folder, os.W_OK) or any(folder.rglob("*.nbi")):
                return folder
        except OSError:
            continue
    return None


@cache
def _fingerprint() -> str:
    digest = hashlib.sha256(f"{numba.__version__} {sys.version_info[:2]} {bool(numba.config.BOUNDSCHECK)}".encode())
    for path in compiled_sources():
        digest.update(f"{path.name}\0{bare_code(path.read_text('utf-8'))}\0".encode())
    return digest.hexdigest()[:16]
