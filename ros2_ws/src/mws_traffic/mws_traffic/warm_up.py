"""`python -m mws_traffic.warm_up` compiles the route search and keeps it on disk, unless it is there."""

import math

from mws_core import Location, Site
from mws_core.model.cells import Cells
from mws_core.model.traffic_settings import TrafficSettings
from mws_traffic.graph.roadmap import Roadmap
from mws_traffic.search.timetable import Course, Timetable


def warm_up() -> None:
    """Search once, which loads or compiles the kernels."""
    roadmap = Roadmap(Cells(Site(locations={"here": Location(x=0, y=0)}), TrafficSettings()))
    timetable = Timetable(roadmap)
    timetable.courses["robot"] = Course(0, 0)
    timetable.search("robot", (), roadmap.graph.may_wait, roadmap.open_hops(()), math.inf)


if __name__ == "__main__":
    warm_up()
