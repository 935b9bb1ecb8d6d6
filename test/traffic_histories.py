"""Seeded histories of a whole fleet under traffic control and every kind of fault.

    PYTHONPATH=checkers ./mws exec python test/traffic_histories.py 10000

They are judged by checkers/check_tracks.py, on where the simulated bases really were.
"""

import argparse
import contextlib
import functools
import gc
import itertools
import math
import random
import time
from collections import Counter
from pathlib import Path

from traffic_sites import BUILDINGS, MADE_UP, building, dead_ends

import check_tracks
from mws_core import Job, Order, Scenario
from mws_core.protocol import ConflictError, NotFoundError, UnavailableError
from mws_core.runtime.clock import Pace
from mws_planner.online.cost.policy import Policy
from mws_sim import Faults, SimulatedFleet

KINDS = [*MADE_UP, *MADE_UP, *MADE_UP, *BUILDINGS]
"""A seed picks its kind of site from these in turn."""
CLEARANCE = 0.6
CARRIED = "in the air"
IN_CABIN = 0.5
STANDSTILL = 250
"""Seconds of calm in which no robot moves and no oven runs, after which the fleet counts as deadlocked."""
PACE = Pace(time_scale=10, lost_after=2.5)


def random_scenario(rng, kind, shared):
    """Each robot parks in a dead end of its own. Orders go to the other dead ends, and to places on the way."""
    robots = rng.choice([2, 2, 2, 3, 3, 3, 3, 4, 4, 5, rng.randint(6, 10)])
    site = building(shared, kind) if kind in BUILDINGS else MADE_UP[kind](rng, robots)
    ends = dead_ends(site)
    parkings = rng.sample(ends, min(robots, len(ends) - 2))
    fleet = [
        {"name": f"r{n}", "start": place, "parking": place, "machines": ["oven"], "capacity": rng.choice([1, 1, 2])}
        for n, place in enumerate(parkings)
    ]
    return Scenario(site=site, robots=fleet, traffic={"clearance": CLEARANCE})


class History:
    """A storm of faults, then calm, in which people do their part and every order must be delivered."""

    def __init__(self, seed, shared):
        self.rng = rng = random.Random(seed)
        self.kind = self._choose_site(seed)
        self.fleet = fleet = self._make_fleet(seed, shared)
        self.scenario = scenario = fleet.scenario
        self.world = fleet.world
        self.storm = 120 if self.kind in BUILDINGS else 40
        parkings = {robot.parking for robot in scenario.robots}
        side = scenario.site.side(scenario.robots[0].parking)
        free = [place for place in scenario.site.places if place in side and place not in parkings]
        self.places = rng.sample(free, min(len(free), rng.choice([2, 4, 20])))
        self.anywhere = sorted(place for place in side if not scenario.site.locations[place].lift)
        self.jobs = [self._random_job(n) for n in range(len(scenario.robots) + rng.randint(0, 1))]
        self.cancelled = set()
        self.seen = Counter()
        self.jumps = {name: {} for name in fleet.robots}
        """By robot, the positions in its track to which it was carried, and when it was picked up."""
        slowness = rng.choice([0, 0.3, 1])
        fleet.real_lane_time = lambda _a, _b, stated: stated * (1 + slowness * rng.expovariate(1))
        fleet.real_duration = lambda task: task.duration * (1 + slowness * rng.expovariate(1))
        for host in fleet.robots.values():
            self._note_jumps(host)

    def run(self):
        rng = self.rng
        world = self.world
        world.faults = Faults(
            drop=rng.choice([0, 0.1, 0.3]),
            repeat=rng.choice([0, 0.2]),
            delay=rng.choice([0, 0.1, 0.6]),
            longest_delay=rng.choice([1, 5, 30]),
            crash=rng.choice([0, 0, 0.001, 0.005]),
            disk_full=rng.choice([0, 0, 0.05]),
        )
        mishaps = [self._cancel, self._crash, self._cut, self._obstruct, self._pause, self._close, self._carry]
        for job in self.jobs:
            world.after(rng.uniform(0, self.storm * rng.choice([0.05, 0.6])), lambda job=job: self._submit(job))
        for _ in range(rng.randint(0, 8)):
            world.after(rng.uniform(0, self.storm), rng.choice(mishaps))
        world.run(self.storm)
        self._calm()
        return self

    def closest_approach(self):
        """Raises where a robot left the lanes or came too near another."""
        tracks = {name: self._track(name) for name in self.fleet.robots}
        site = self.scenario.site.model_dump(by_alias=True, exclude_defaults=True, mode="json")
        for name, track in tracks.items():
            for level, piece in itertools.groupby(track, self._level_driven_on):
                faults = list(check_tracks.off_lanes(site, name, list(piece))) if level is not None else []
                assert not faults, faults[0]
        closest = float("inf")
        for a, b in itertools.combinations(tracks, 2):
            distance, when = check_tracks.closest_approach(tracks[a], tracks[b])
            assert distance >= CLEARANCE - 1e-6, f"{a} and {b} are {distance:.2f} m apart after {when:.1f} s"
            closest = min(closest, distance)
        return closest

    def _choose_site(self, seed):
        return KINDS[seed % len(KINDS)]

    def _make_fleet(self, seed, shared):
        scenario = random_scenario(self.rng, self.kind, shared)
        return SimulatedFleet(scenario, Policy(search_iterations=0), PACE, seed, latency=0.01)

    def _level_driven_on(self, point):
        """None where the judge cannot follow a robot: in a person's arms, or halted in the middle of a ride."""
        _, x, y, level = point
        in_lift = any(math.dist((x, y), cabin) < IN_CABIN for cabin in self._cabins)
        return None if in_lift or level.startswith(CARRIED) else level

    @functools.cached_property
    def _cabins(self):
        return [(at.x, at.y) for at in self.scenario.site.locations.values() if at.lift]

    def _track(self, name):
        """A robot is carried above the others, and put down in an instant."""
        track = []
        air = f"{CARRIED} with {name}"
        points = self.fleet.robots[name].track
        for n, point in enumerate([*points, None]):
            if n in self.jumps[name]:
                last, x, y, level = track[-1]
                since = self.jumps[name][n]
                track += [(max(last, since - 3e-9), x, y, level), (since - 2e-9, x, y, air)]
                track += [(point.time - 1e-9, point.x, point.y, air)] if point else []
            track += [tuple(point)] if point else []
        return track

    def _note_jumps(self, host):
        relocalise = host.base.relocalise

        def carry(place):
            before = len(host.track)
            relocalise(place)
            for n in range(before, len(host.track)):
                self.jumps[host.robot.name].setdefault(n, self.world.now)

        host.base.relocalise = carry

    def _random_job(self, n):
        rng = self.rng

        def stop():
            return {"location": rng.choice(self.places), "duration": rng.choice([0, 1, 3, 8])}

        process = [{"machine": "oven", "duration": rng.randint(1, 15)}] if rng.random() < 0.3 else []
        return Job(id=f"job{n}", fetch=[stop()] if rng.random() < 0.6 else [], process=process, deliver=[stop()])

    def _submit(self, job):
        with contextlib.suppress(UnavailableError):
            if self.fleet.submit(Order(job=job)):
                return
        self.world.after(3, lambda: self._submit(job))

    def _ask(self, host, request):
        with contextlib.suppress(ConflictError, NotFoundError, UnavailableError):
            return host.call(request)

    def _robot(self):
        return self.rng.choice(list(self.fleet.robots.values()))

    def _cancel(self):
        job_id = self.rng.choice(self.jobs).id
        self.cancelled.add(job_id)
        self._ask(self.fleet.queue, lambda queue: queue.claims.cancel(job_id))

    def _crash(self):
        self.seen["crashes"] += 1
        fleet = self.fleet
        for host in self.rng.choice([fleet.hosts, [fleet.traffic], [self._robot()], [self.rng.choice(fleet.hosts)]]):
            host.crash(self.rng.uniform(1, 40))

    def _cut(self):
        self.seen["lost links"] += 1
        host = self._robot()
        host.linked = False
        self.world.after(self.rng.uniform(1, 50), lambda: setattr(host, "linked", True))

    def _obstruct(self):
        self._robot().base.obstructed = True

    def _pause(self):
        self.seen["pauses"] += 1
        name = self._robot().robot.name
        requests = [lambda queue: queue.controls.set_paused(name, True), lambda queue: queue.controls.set_stopped(True)]
        self._ask(self.fleet.queue, requests[self.rng.random() < 0.2])

    def _close(self):
        self.seen["closures"] += 1
        lane = self.rng.choice(self.scenario.site.lanes)
        self._ask(self.fleet.queue, lambda queue: queue.controls.set_lane(lane.source, lane.target, True))

    def _carry(self, host=None):
        """To any place, be it taken or not."""
        self.seen["rescues"] += 1
        place = self.rng.choice(self.anywhere)
        (host or self._robot()).call(lambda runner: runner.rescue(place))

    def _help(self):
        for host in self.fleet.robots.values():
            if host.logic and (host.logic.mode == "stuck" or self._has_nowhere_to_be_put(host)):
                self._carry(host)
            for job_id, held in list(host.logic.steps.jobs.items()) if host.logic else ():
                if host.logic.steps.unknown(held):
                    host.call(lambda runner, job_id=job_id: runner.steps.decide(job_id, "retry"))

    def _has_nowhere_to_be_put(self, host):
        traffic = self.fleet.traffic.logic
        ways = traffic.status().ways if traffic else ()
        return any(way.robot == host.robot.name and way.detail.startswith("waits to be put") for way in ways)

    def _calm(self):
        self.world.faults = Faults()

        def lift_controls(queue):
            controls = queue.controls
            if controls.stopped:
                controls.set_stopped(False)
            for name in sorted(controls.paused):
                controls.set_paused(name, False)
            for lane in sorted(controls.closed):
                controls.set_lane(*lane, False)

        end = self.world.now + self.storm * 40
        last_active = self.world.now
        while self.world.now < min(end, last_active + STANDSTILL):
            self._ask(self.fleet.queue, lift_controls)
            self._help()
            self.world.run(15)
            if self._is_over():
                return
            last_active = max(last_active, *(host.track[-1].time for host in self.fleet.robots.values()))
            if any(host.logic and "oven" in host.logic.steps.running for host in self.fleet.robots.values()):
                last_active = self.world.now
        raise AssertionError(f"never finished: {self.fleet.traffic.logic.status()}")

    def _is_over(self):
        """Every order is delivered unless it was cancelled, and every robot is home."""
        for host in self.fleet.robots.values():
            report = host.base.poll()
            if report.between or report.place != host.robot.parking:
                return False
        states = {job.id: status.state if (status := self.fleet.job(job.id)) else None for job in self.jobs}
        self.seen["delivered"] = list(states.values()).count("delivered")
        return all(
            state == "delivered" or (state == "cancelled" and job in self.cancelled) for job, state in states.items()
        )


class EverydayHistory(History):
    """Also with orders for later, slow ovens and absent people, and robots that die and are removed."""

    def run(self):
        rng = self.rng
        absent = rng.choice([0, 0, 0.2])
        self.fleet.absence = lambda task: rng.uniform(5, 90) * (task.kind != "process" and rng.random() < absent)
        if rng.random() < 0.2:
            self.world.after(rng.uniform(0, self.storm), self._die)
        return super().run()

    def _random_job(self, n):
        rng = self.rng
        job = super()._random_job(n)
        if rng.random() < 0.05:
            return job.model_copy(update={"release": rng.uniform(0, 60)})
        if job.process and rng.random() < 0.1:
            return job.model_copy(update={"process": (job.process[0].model_copy(update={"duration": 100}),)})
        return job

    def _die(self):
        host = self._robot()
        host.crash(PACE.silence + self.rng.uniform(5, 30))
        self.world.after(PACE.silence + 2, lambda: host.logic or self._remove(host))

    def _remove(self, host):
        name = host.robot.name
        self.jumps[name].setdefault(len(host.track), self.world.now)
        self.seen["removals"] += bool(self._ask(self.fleet.traffic, lambda traffic: traffic.remove(name)))


def check_histories(seeds, shared):
    """Return what happened in them, and the closest approach of all."""
    seen = Counter()
    closest = float("inf")
    for seed in seeds:
        try:
            history = EverydayHistory(seed, shared).run()
            closest = min(closest, history.closest_approach())
        except Exception as error:
            raise AssertionError(f"history {seed}: {error!r}") from error
        seen.update(history.seen)
        seen.update(["histories", history.kind])
    return seen, closest


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("count", type=int)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--shared", type=Path, default=Path(__file__).resolve().parents[2] / "shared")
    options = parser.parse_args()
    seen = Counter()
    closest = float("inf")
    seeds = range(options.first, options.first + options.count)
    for start in range(0, len(seeds), 50):
        more, gap = check_histories(seeds[start : start + 50], options.shared)
        gc.collect()
        gc.freeze()  # what has been imported or cached is not looked through again
        seen += more
        closest = min(closest, gap)
        print(f"{dict(seen)}; closest approach {closest:.3f} m; {time.process_time():.0f} s of CPU", flush=True)


if __name__ == "__main__":
    main()
