"""Runs a fleet through given orders on the simulated clock."""

import itertools
import math
import random
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from mws_core import InputError, Scenario
from mws_core.protocol import ConflictError, Submission, UnavailableError
from mws_core.runtime.clock import Pace
from mws_planner.online.cost.policy import Policy
from mws_planner.online.dispatch.chargers import Charging
from mws_sim.demand import Arrival, itemised, last_release
from mws_sim.fleet import SimulatedFleet
from mws_sim.hosts.robot import RobotHost
from mws_sim.outcome import Outcome, outcome_of
from mws_sim.time_zero import always_open

PACE = Pace(time_scale=20)
"""A heartbeat every 20 simulated seconds makes a day cheap. Every change is still told at once."""
POLICY = Policy(
    search_time=0.05 / PACE.time_scale, search_iterations=300, settle=0, iterations_a_job=25, pause_a_job=0.25
)
"""A real fleet's policy, but a search ends after so many iterations and not seconds, so that a run repeats.

Those take a real fleet about 50 ms, and so they do here. To save processor time, a long queue is searched less often.
"""
_LATENCY = 0.001
_FIRST_SEARCH = 20_000
"""Iterations for the jobs given at time 0: about what a running fleet's first search gets through."""
_ITERATIONS_A_JOB = 10
"""Iterations of a later search for each open job of time 0, as a few hundred do nothing for a large batch."""
_MOST_LATER = 5000
"""The most iterations of a search after the first."""
_PATIENCE = 3600
"""Simulated seconds in which nothing happens, and nothing is due to, after which the open jobs count as never done."""
_LONGEST_WITHOUT_WORK = 86_400
"""The same for a fleet whose robots go on driving and charging, but begin no step."""
_RECENT_EFFORTS = 1000
"""So many of the latest steps are looked through for one that still runs."""


def simulate(
    scenario: Scenario,
    arrivals: Sequence[Arrival],
    delay: float = 0,
    seed: int = 0,
    progress: Callable[[float, int], None] = lambda _time, _finished: None,
    prepare: Callable[[SimulatedFleet], None] = lambda _: None,
) -> Outcome:
    """Place each order at its time, and run until the fleet is at rest. Raises InputError for an impossible order.

    Args:
        scenario: The site, the robots and the products. Its own jobs are not submitted: see `listed_orders`.
        arrivals: The orders. Time 0 is the fleet's first plan.
        delay: Each lane and hand-over takes longer than stated by an exponentially distributed share with this mean,
            such as 0.2 for a fifth.
        seed: For the delays and the simulated world. The same seed gives the same run.
        progress: Hears the simulated seconds and the number of finished jobs.
        prepare: May change the fleet's world before the run.
    """
    if not 0 <= delay <= 100:
        raise InputError(f"the delay must be a share from 0 to 100, such as 0.2 for a fifth, not {delay:g}", "delay")
    without_jobs = always_open(scenario).model_copy(update={"jobs": ()})
    policy = replace(POLICY, search_iterations=_FIRST_SEARCH)
    fleet = SimulatedFleet(without_jobs, policy, PACE, seed, _LATENCY, learns=True)
    if delay:
        _slow_down(fleet, delay, random.Random(f"delays {seed}"))
    prepare(fleet)
    return run_fleet(fleet, arrivals, progress, retune=_size_the_search)


def run_fleet(
    fleet: SimulatedFleet,
    arrivals: Sequence[Arrival],
    progress: Callable[[float, int], None] = lambda _time, _finished: None,
    retune: Callable[[SimulatedFleet], None] = lambda _: None,
) -> Outcome:
    """As `simulate`, for a fleet that the caller has set up, such as one with another policy.

    Args:
        fleet: Its queue must be up. Time 0 is its first plan or, if it has one already, now.
        arrivals: The orders. Those of time 0 are submitted together.
        progress: Hears the simulated seconds and the number of finished jobs.
        retune: May change the fleet's settings. It is called at time 0, and now and then after the last order.
    """
    run = _Run(fleet, progress, retune)
    arrivals = sorted(itemised(arrivals), key=lambda arrival: arrival.time)
    run.open([arrival for arrival in arrivals if arrival.time == 0])
    for together in _submissions([arrival for arrival in arrivals if arrival.time > 0]):
        run.wait_until(together[0].time)
        run.submit(together)
    run.finish()
    return outcome_of(fleet, run.origin, arrivals, run.refused)


def _submissions(arrivals: Sequence[Arrival]) -> Iterator[list[Arrival]]:
    """Split `arrivals`, which are in the order of time, into baskets and single orders."""
    for _, simultaneous in itertools.groupby(arrivals, key=lambda arrival: arrival.time):
        groups: dict[object, list[Arrival]] = {}
        for arrival in simultaneous:
            key = (arrival.owner, arrival.order.basket) if arrival.order.basket else arrival.job_id
            groups.setdefault(key, []).append(arrival)
        yield from groups.values()


def _size_the_search(fleet: SimulatedFleet) -> None:
    assert fleet.queue.logic and fleet.planner.logic and POLICY.search_iterations
    batch = sum(status.submitted_at == 0 for status in fleet.queue.logic.store.open.values())
    for_the_jobs = min(_ITERATIONS_A_JOB * batch, _MOST_LATER)
    fleet.policy = replace(POLICY, search_iterations=max(POLICY.search_iterations, for_the_jobs))
    fleet.planner.logic.policy = fleet.policy


def _slow_down(fleet: SimulatedFleet, delay: float, rng: random.Random) -> None:
    def longer(seconds: float) -> float:
        return seconds * (1 + rng.expovariate(1 / delay))

    fleet.real_lane_time = lambda _source, _target, stated: longer(stated)
    fleet.real_duration = lambda task: task.duration if task.kind == "process" else longer(task.duration)


class _Run:
    """The stages of one run. `origin` is the world's time at time 0, and `refused` says why the queue refused jobs."""

    def __init__(
        self, fleet: SimulatedFleet, progress: Callable[[float, int], None], retune: Callable[[SimulatedFleet], None]
    ) -> None:
        self.fleet = fleet
        self.origin = 0.0
        self.refused: dict[str, str] = {}
        self._progress = progress
        self._retune = retune
        assert fleet.queue.logic
        self._store = fleet.queue.logic.store

    def open(self, arrivals: Sequence[Arrival]) -> None:
        """Plan the first orders together. Time 0 is that plan, as for a real fleet."""
        fleet = self.fleet
        self.submit(arrivals)
        fleet.world.run(fleet.pace.silence * 2, lambda: fleet.plan.id > 0)
        self.origin = fleet.world.now
        self._retune(self.fleet)

    def submit(self, arrivals: Sequence[Arrival]) -> None:
        """Place the orders, all or none. A full queue or a customer's cap refuses them, as in a live fleet."""
        submissions = [Submission(arrival.order, arrival.owner) for arrival in arrivals]
        try:
            self.fleet.queue.call(lambda queue: queue.submit(submissions))
        except (UnavailableError, ConflictError) as error:
            if isinstance(error, UnavailableError) and not self.origin:
                raise InputError(f"{error}; --online submits each job only at its release") from None
            self.refused.update((arrival.job_id, str(error)) for arrival in arrivals)

    def wait_until(self, time: float) -> None:
        world = self.fleet.world
        world.run(self.origin + time - world.now)
        self._progress(time, self._store.finished.total())

    def finish(self) -> None:
        fleet = self.fleet
        if any(robot.end and robot.battery for robot in fleet.scenario.robots):
            self._run_until(lambda: not self._store.open)
            fleet.set_charging(Charging(top_up=False))  # so that each robot goes to its `end`
            fleet.world.run(fleet.pace.heartbeat)
        self._run_until(self._at_rest)

    def _run_until(self, is_done: Callable[[], bool]) -> None:
        world = self.fleet.world
        while not world.run(self.fleet.pace.silence, is_done) and world.now < self._gives_up_at():
            self._retune(self.fleet)
            self._progress(world.now - self.origin, self._store.finished.total())

    def _at_rest(self) -> bool:
        robots = self.fleet.robots.values()
        return not self._store.open and all(host.logic and host.logic.mode != "working" for host in robots)

    def _gives_up_at(self) -> float:
        """The world's time from which the open jobs count as never done, unless something happens before."""
        robots = self.fleet.robots.values()
        last_work = self._last_work()
        last_motion = max(host.base.drove_until for host in robots)
        if any(host.base.driving or _charges_for_a_job(host) for host in robots):
            last_motion = math.inf
        return min(max(last_work, last_motion) + _PATIENCE, last_work + _LONGEST_WITHOUT_WORK)

    def _last_work(self) -> float:
        """The last moment at which a step has run or, whatever any node believes, one may first start."""
        efforts = self.fleet.efforts[-_RECENT_EFFORTS:]
        ends = [math.inf if effort.end is None else effort.end for effort in efforts]
        releases = [
            self.origin + status.submitted_at + last_release(status.job) for status in self._store.open.values()
        ]
        return max([self.origin, *ends, *releases])


def _charges_for_a_job(host: RobotHost) -> bool:
    power = host.logic.power if host.logic else None
    return power is not None and power.must_charge and power.gauge.power > 0 and power.gauge.charge < 1
