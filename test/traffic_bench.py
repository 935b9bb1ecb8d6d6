"""A small simulated fleet under traffic control, for tests that stage one encounter."""

import itertools

import check_tracks
from mws_core import Job, Order, Scenario
from mws_core.runtime.clock import Pace
from mws_planner.online.cost.policy import Policy
from mws_sim import SimulatedFleet

CLEARANCE = 0.6


def site_of(places, lanes, **more):
    """`places` are (x, y) or whole locations. A lane is "a b", or that and its other keys."""
    locations = {name: at if isinstance(at, dict) else {"x": at[0], "y": at[1]} for name, at in places.items()}
    written = [(lane, {}) if isinstance(lane, str) else lane for lane in lanes]
    ways = [dict(zip(("from", "to"), ends.split(), strict=True)) | keys for ends, keys in written]
    return {"speed": 1, "locations": locations, "lanes": ways, **more}


class Bench(SimulatedFleet):
    """Each robot is given with its parking, or with its start and its parking."""

    def __init__(self, site, traffic=None, time_scale=5, **robots):
        homes = {name: (home, home) if isinstance(home, str) else home for name, home in robots.items()}
        fleet = [{"name": name, "start": a, "parking": b, "machines": ["oven"]} for name, (a, b) in homes.items()]
        scenario = Scenario(site=site, robots=fleet, traffic=traffic or {"clearance": CLEARANCE})
        super().__init__(scenario, Policy(search_iterations=5), Pace(time_scale, lost_after=3), latency=0.01)
        self._numbers = itertools.count()
        self.world.run(1)

    def order(self, robot, *places, stay=5, heat=None):
        """A job that fetches at all of the places but the last, and delivers there."""
        *fetch, deliver = ({"location": place, "duration": stay} for place in places)
        process = [{"machine": "oven", "duration": heat}] if heat else []
        job = Job(id=f"job{next(self._numbers)}", robot=robot, fetch=fetch, process=process, deliver=[deliver])
        return self.submit(Order(job=job))

    def until(self, condition, seconds=600):
        assert self.world.run(seconds, condition), self.traffic.logic.status()

    def at(self, robot):
        return self.robots[robot].base.poll()

    def status_of(self, robot):
        return self.planner.logic.view.robots[robot]

    def way(self, robot):
        return next(way for way in self.traffic.logic.status().ways if way.robot == robot)

    def operate(self, act):
        self.queue.call(lambda queue: act(queue.controls))

    def delivers(self, *jobs):
        self.until(lambda: all(self.job(job).state == "delivered" for job in jobs))

    def ends_well(self):
        """Every order is delivered, every robot gets home, and no two ever came within the clearance."""
        assert self.finish(1000), self.traffic.logic.status()
        assert self.queue.logic.store.finished["failed"] == 0
        self.until(lambda: all(self._is_parked(name) for name in self.robots))
        self.kept_apart()

    def kept_apart(self):
        for one, other in itertools.combinations(self.robots.values(), 2):
            assert check_tracks.closest_approach(one.track, other.track)[0] >= CLEARANCE - 1e-6

    def times_inside(self, robot, is_inside):
        """The first and the last time at which a robot's track has such a point."""
        times = [point.time for point in self.robots[robot].track if is_inside(point)]
        return min(times), max(times)

    def _is_parked(self, name):
        report = self.at(name)
        return report.place == self.robots[name].robot.parking and not report.between
