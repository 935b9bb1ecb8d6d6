"""`python -m mws_planner.warm_up` compiles the search's kernels and keeps them on disk, unless they are there."""

import sys
import time

import numpy as np

from mws_core import Deliver, Job, Location, Problem, Robot, Site
from mws_planner.search.compiling import cache_folder
from mws_planner.search.encoding import Encoding
from mws_planner.search.plans import pack
from mws_planner.search.relaxation import bounds
from mws_planner.search.rota.specialist import Marshal
from mws_planner.search.shop.specialist import Foreman
from mws_planner.search.tours.network import network_of
from mws_planner.search.tours.specialist import Courier
from mws_planner.search.worker import Aim, Worker


def warm_up() -> None:
    """Call each kernel once, which loads or compiles it."""
    site = Site(locations={"here": Location(x=0, y=0)})
    job = Job(id="job", deliver=(Deliver(location="here", duration=1),))
    encoding = Encoding(Problem(site, (Robot(name="robot", start="here"),), (job,)))
    bounds(encoding)
    worker = Worker(encoding.model, 0, 0)
    worker.load(pack(encoding, [[]]))
    worker.add(np.zeros(1, np.uint32), 1)
    worker.cool(Aim.MAKESPAN, 1, 1, lambda: 0)
    Marshal(encoding.model, worker.best(), 0)
    Foreman(encoding.model, 0).begin(worker.state.best)
    courier = Courier(network_of(encoding.model), 0)
    courier.begin(worker.state.best)
    courier.warm_up()


if __name__ == "__main__":
    began = time.perf_counter()
    warm_up()
    if cache_folder() is None:
        sys.exit("no folder for the planner's compiled kernels can be written; name one in NUMBA_CACHE_DIR")
    print(f"The planner's kernels are ready in {cache_folder()} ({time.perf_counter() - began:.1f} s).")
