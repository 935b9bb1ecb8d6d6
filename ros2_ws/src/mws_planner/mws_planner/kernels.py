"""Gets the search's compiled kernels ready without making anybody wait for them.

Compiling takes a minute or two, once after an install. A process of its own does that, and goes on even if the program
that started it ends. Meanwhile the kernels run as plain Python. A thread waits for the compiler, and then switches
them over, also in the middle of a search.

A lock in the cache folder lets one process compile at a time, and a file there says that every kernel is kept.
The search with stations has kernels of its own. A plan waits for, or starts the compiler of, only those that it uses.
"""

import contextlib
import fcntl
import functools
import gc
import logging
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numba

from mws_planner.search.jit.compiling import announce_compiling, cache_folder
from mws_planner.search.jit.interpreting import INTERPRETING

WAIT_VARIABLE = "MWS_WAIT_FOR_COMPILER"
"""The environment variable that, set to 1, has every plan wait for the compiled kernels."""
_WHOLE = "whole"
_LOCK = "compiling.lock"

_log = logging.getLogger("mws_planner")
_changing = threading.Lock()
_loaded: set[bool] = set()
"""The values of `for_stations` whose kernels are loaded."""


class _Kernels(NamedTuple):
    """The `folder` that keeps one search's kernels, and what calls each of them once."""

    folder: Path | None
    warm_up: Callable[[], None]


def kernels_folder(for_stations: bool = False) -> Path | None:
    """Where the kernels are kept, of the search with stations or of the one without; None if they cannot be."""
    return _kernels(for_stations).folder


def compiler_command(for_stations: bool) -> list[str]:
    """The command line that compiles the kernels of the search with stations, or of the one without."""
    return [sys.executable, "-m", "mws_planner.warm_up", "--stations" if for_stations else "--no-stations"]


def _kernels(for_stations: bool) -> _Kernels:
    # A process imports only the search that it uses.
    if for_stations:
        from mws_planner.stations import warm_up as with_stations
        from mws_planner.stations.kernels.cache import station_cache_folder

        return _Kernels(station_cache_folder(), with_stations.warm_up)
    from mws_planner.search.warm_up import warm_up

    return _Kernels(cache_folder(), warm_up)


def load_kernels(wait: bool = True, for_stations: bool = False) -> bool:
    """Load the compiled kernels, and return whether they are in use.

    If they are not compiled yet, `wait` says whether to do that now, or in the background. `for_stations` asks for
    those of the search with stations.
    """
    if for_stations in _loaded:
        return True
    with _changing:
        kernels = _kernels(for_stations)
        if not (wait or os.environ.get(WAIT_VARIABLE) == "1") and _are_compiled_elsewhere(kernels.folder, for_stations):
            return False
        if for_stations not in _loaded:
            _load_or_compile(kernels)
            _loaded.add(for_stations)
    return True


def _are_compiled_elsewhere(folder: Path | None, for_stations: bool) -> bool:
    """Whether another process is compiling them. The first call starts one, if that is needed and can be done."""
    if folder is None or numba.config.DISABLE_JIT or (folder / _WHOLE).exists() or not os.access(folder, os.W_OK):
        return False
    _compile_in_the_background(folder, for_stations)
    return INTERPRETING.is_set()


@functools.cache
def _compile_in_the_background(folder: Path, for_stations: bool) -> None:
    """Only once: if the compiler fails, the next plan compiles here, where its error can be seen."""
    try:
        compiler = None if _is_locked(folder) else _start_compiler(for_stations)
    except OSError:
        return
    INTERPRETING.set()
    _log.warning(
        "The planner's search is being compiled in the background, once, for a minute or two. "
        "Until then it runs as plain Python: plans are valid, but may be longer."
    )
    threading.Thread(
        target=_switch_when_compiled, args=(folder, for_stations, compiler), name="mws-kernels", daemon=True
    ).start()


def _start_compiler(for_stations: bool) -> "subprocess.Popen[bytes]":
    return subprocess.Popen(
        compiler_command(for_stations),
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env=dict(os.environ, PYTHONPATH=os.pathsep.join(sys.path)),
        start_new_session=True,
    )


def _switch_when_compiled(folder: Path, for_stations: bool, compiler: "subprocess.Popen[bytes] | None") -> None:
    if compiler:
        compiler.wait()
    else:
        with _locked(folder):
            is_whole = (folder / _WHOLE).exists()
        if not is_whole:
            # The other process was ended. What it had finished is kept.
            with contextlib.suppress(OSError):
                _start_compiler(for_stations).wait()
    INTERPRETING.clear()


def _load_or_compile(kernels: _Kernels) -> None:
    folder = kernels.folder
    if numba.config.DISABLE_JIT or (folder and (folder / _WHOLE).exists()):
        INTERPRETING.clear()
        kernels.warm_up()
    else:
        announce_compiling()
        with _locked(folder):
            INTERPRETING.clear()
            kernels.warm_up()
            if folder:
                with contextlib.suppress(OSError):
                    (folder / _WHOLE).touch()
    # Numba brings so many lasting objects that each full garbage collection would stall a replan for 70 ms or more.
    gc.freeze()


@contextlib.contextmanager
def _locked(folder: Path | None) -> Iterator[None]:
    """Wait for the folder's lock and hold it. Where there can be none, each process compiles for itself."""
    with contextlib.ExitStack() as held:
        if folder:
            with contextlib.suppress(OSError):
                fcntl.flock(held.enter_context((folder / _LOCK).open("a")), fcntl.LOCK_EX)
        yield


def _is_locked(folder: Path) -> bool:
    with (folder / _LOCK).open("a") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return True
    return False
