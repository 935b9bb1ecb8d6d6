"""Loads or compiles every kernel of the search."""

import numpy as np

from mws_core import Deliver, Job, Location, Problem, Robot, Site
from mws_planner.search.bounds.relaxation import bounds
from mws_planner.search.specialists.charger_queue.specialist import ChargerQueueSearch
from mws_planner.search.specialists.job_shop.specialist import JobShopTabuSearch
from mws_planner.search.specialists.tours.network import network_of
from mws_planner.search.specialists.tours.specialist import TourSearch
from mws_planner.search.tables.encoding import Encoding
from mws_planner.search.tables.plans import pack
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
    ChargerQueueSearch(encoding.model, worker.best(), 0)
    JobShopTabuSearch(encoding.model, 0).begin(worker.state.best)
    tours = TourSearch(network_of(encoding.model), 0)
    tours.begin(worker.state.best)
    tours.warm_up()
