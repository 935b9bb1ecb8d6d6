"""`python -m mws_planner.warm_up` compiles the search's kernels and keeps them on disk, unless they are there."""

import sys
import time

from mws_planner.kernels import load_kernels
from mws_planner.search.jit.compiling import cache_folder

if __name__ == "__main__":
    began = time.perf_counter()
    load_kernels()
    if cache_folder() is None:
        sys.exit("no folder for the planner's compiled kernels can be written; name one in NUMBA_CACHE_DIR")
    print(f"The planner's kernels are ready in {cache_folder()} ({time.perf_counter() - began:.1f} s).")
