"""`python -m mws_planner.warm_up` compiles the searches' kernels and keeps them on disk, unless they are there.

The search with stations has kernels of its own, which a second process compiles meanwhile. With `--stations` only
those are compiled, and with `--no-stations` only the others.
"""

import argparse
import subprocess
import sys
import time

from mws_planner.kernels import compiler_command, kernels_folder, load_kernels


def _compile(for_stations: bool) -> None:
    began = time.perf_counter()
    load_kernels(for_stations=for_stations)
    folder = kernels_folder(for_stations)
    if folder is None:
        sys.exit("no folder for the planner's compiled kernels can be written; name one in NUMBA_CACHE_DIR")
    which = "kernels for stations" if for_stations else "kernels"
    print(f"The planner's {which} are ready in {folder} ({time.perf_counter() - began:.1f} s).")


def _compile_both() -> None:
    with subprocess.Popen(compiler_command(for_stations=True)) as other:
        _compile(for_stations=False)
    sys.exit(other.returncode)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m mws_planner.warm_up", description=__doc__)
    parser.add_argument("--stations", action=argparse.BooleanOptionalAction, help="compile only one of the searches")
    stations = parser.parse_args().stations
    if stations is None:
        _compile_both()
    else:
        _compile(stations)
