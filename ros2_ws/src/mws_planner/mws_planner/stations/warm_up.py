"""Loads or compiles the kernels of the search with stations."""

from mws_core import Job, Location, Problem, Process, Robot, Site, Station
from mws_planner.options import Options
from mws_planner.stations.solver import solve


def warm_up() -> None:
    """Plan one job, which calls the kernels' one entry."""
    site = Site(locations={"here": Location(x=0, y=0)})
    job = Job(id="job", process=(Process(machine="machine", duration=1),))
    station = Station(name="station", location="here", machines=("machine",))
    solve(Problem(site, (Robot(name="robot", start="here"),), (job,), stations=(station,)), Options(iterations=0))
