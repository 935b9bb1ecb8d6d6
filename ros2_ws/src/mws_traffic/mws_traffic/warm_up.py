"""`python -m mws_traffic.warm_up` compiles the route search and keeps it on disk, unless it is there."""

import logging
import math
import threading

from mws_core import Location, Site
from mws_core.model.cells import Cells
from mws_core.model.traffic_settings import TrafficSettings
from mws_traffic.graph.roadmap import Roadmap
from mws_traffic.search.timetable import Course, Timetable

_LOADING_SECONDS = 2
"""A warm-up that takes longer is compiling."""
_NOTICE = "Getting the route search ready; compiling it, once, takes about ten seconds."


def warm_up() -> None:
    """Search once, which loads or compiles the kernels. If that takes a while, it says what the wait is for."""
    roadmap = Roadmap(Cells(Site(locations={"here": Location(x=0, y=0)}), TrafficSettings()))
    timetable = Timetable(roadmap)
    timetable.courses["robot"] = Course(0, 0)
    notice = threading.Timer(_LOADING_SECONDS, logging.getLogger("mws_traffic").warning, [_NOTICE])
    notice.start()
    try:
        timetable.search("robot", (), roadmap.graph.may_wait, roadmap.open_hops(()), math.inf)
    finally:
        notice.cancel()


if __name__ == "__main__":
    warm_up()
