"""`python -m mws_planner.warm_up` compiles the search's kernels and keeps them on disk, unless they are there.

With `--stations` it compiles those of the search with stations instead.
"""

import sys
import time

from mws_planner.kernels import FOR_STATIONS, kernels_folder, load_kernels

if __name__ == "__main__":
    began = time.perf_counter()
    for_stations = FOR_STATIONS in sys.argv[1:]
    load_kernels(for_stations=for_stations)
    folder = kernels_folder(for_stations)
    if folder is None:
        sys.exit("no folder for the planner's compiled kernels can be written; name one in NUMBA_CACHE_DIR")
    print(f"The planner's kernels are ready in {folder} ({time.perf_counter() - began:.1f} s).")
