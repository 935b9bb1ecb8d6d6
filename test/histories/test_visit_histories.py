"""Histories in which people open compartments, confirm or stay away, with every rule on and every node crashing."""

import contextlib
import random
from collections import Counter

import pytest
from attended_fleet import COOK, AttendedFleet, customer

from histories import worlds
from mws_core import InputError, Robot
from mws_core.protocol import JobFilter, Submission, UnavailableError
from mws_core.runtime.clock import Pace
from mws_planner.online.cost.policy import Policy
from mws_sim import Faults

STORM = Faults(drop=0.05, repeat=0.05, delay=0.05, longest_delay=3, crash=0.0005, disk_full=0.01)
TIMEOUT = 20
LOOK = 2
"""Seconds between two looks of the people."""


def with_locks(scenario):
    kitchen = scenario.products["meal"].fetch[0].location
    robots = []
    for robot in scenario.robots:
        handover = {"type": "confirm", "timeout": TIMEOUT, "return_to": kitchen}
        compartments = {"pins": "mock", "locks": {f"c{n}": 10 + n for n in range(robot.capacity)}}
        robots.append(Robot(**dict(robot) | {"handover": handover, "compartments": compartments}))
    return scenario.model_copy(update={"robots": tuple(robots)})


class VisitHistory:
    """The people keep their own account of what they have put into each compartment, and check it as they open one."""

    def __init__(self, seed):
        self.rng = random.Random(seed)
        scenario, self.arrivals = worlds.every_rule(self.rng, None)
        self.fleet = AttendedFleet(with_locks(scenario), policy=Policy(search_iterations=20), pace=Pace(3), seed=seed)
        self.inside = {}
        """By robot and compartment, the job whose item a person has put in."""
        self.taken = Counter()
        self.ignored = {}
        self.seen = Counter()

    def run(self):
        world = self.fleet.world
        world.faults = STORM
        due = list(self.arrivals)
        while world.now < worlds.STREAM:
            due = [arrival for arrival in due if arrival.time > world.now or not self._order(arrival)]
            self._look(is_storm=True)
        world.faults = Faults()
        while not self._is_over():
            assert world.now < 20 * worlds.STREAM, "the fleet does not finish"
            self._look(is_storm=False)
        self._check_the_books()
        return self.seen

    def _order(self, arrival):
        with contextlib.suppress(UnavailableError):
            return self.fleet.queue.call(lambda queue: queue.submit([Submission(arrival.order, arrival.owner)]))

    def _look(self, is_storm):
        self.fleet.world.run(LOOK)
        for name, host in self.fleet.robots.items():
            if host.logic:
                assert not (host.base.driving and self.fleet.unlocked(name)), f"{name} drives with a lock open"
                with contextlib.suppress(InputError, UnavailableError):
                    self._attend(name, host, is_storm)

    def _attend(self, name, host, is_storm):
        steps = host.logic.steps
        for job_id, held in list(steps.jobs.items()):
            if steps.unknown(held):
                host.call(lambda runner, job_id=job_id: runner.steps.decide(job_id, "retry"))
        visit = self.fleet.visit_of(name)
        if not visit:
            return
        statuses = [self.fleet.job(job_id) for job_id in visit]
        is_loading = steps.running[""].key[0] == "fetch"
        is_return = bool(statuses[0].return_of)
        if self.ignored.setdefault((*visit, is_loading), is_storm and not is_return and self.rng.random() < 0.3):
            return
        person = COOK if is_loading or is_return else customer(statuses[0].owner)
        assert person is COOK or {status.owner for status in statuses} == {person.name}
        compartments = {job_id: steps.jobs[job_id].compartment for job_id in visit}
        if self.fleet.open(visit[0], person, name) is None:
            return
        assert self.fleet.unlocked(name) == sorted(compartments.values())
        for status in statuses:
            self._handle(status, (name, compartments[status.job.id]), is_loading)
        self.seen["visit of several"] += len(visit) > 1
        if is_loading and is_storm and self.rng.random() < 0.1:
            self.fleet.cancel(visit[0])
        self.fleet.confirm(visit[0], person, name)

    def _handle(self, status, compartment, is_loading):
        own = status.return_of or status.job.id
        assert self.inside.get(compartment, own) == own, f"{own} opens {compartment}, with {self.inside[compartment]}"
        if is_loading:
            self.inside[compartment] = own
        else:
            self.taken[own] += self.inside.pop(compartment, None) is not None

    def _is_over(self):
        hosts = self.fleet.robots.values()
        if not (self.fleet.queue.logic and all(host.logic for host in hosts)):
            return False
        return not self.fleet.queue.logic.store.open and not any(host.logic.steps.leftovers.to_return for host in hosts)

    def _check_the_books(self):
        statuses = self.fleet.queue.logic.store.page(JobFilter()).jobs
        returned = Counter(status.return_of for status in statuses if status.return_of)
        assert not self.inside, "something is still on board"
        for status in statuses:
            job_id = status.job.id
            self.seen["returned" if status.return_of else status.state] += 1
            assert returned[job_id] == ("remove from" in status.reason), f"{job_id}: {status.reason}"
            if status.state == "delivered":
                assert status.handovers[-1].by == (status.owner or COOK.name)
                assert self.taken[job_id] == bool(status.job.fetch)


@pytest.mark.timeout(0)
def test_no_compartment_opens_for_the_wrong_order_and_what_nobody_takes_comes_back_once(request):
    first = request.config.getoption("first_history")
    seen = Counter()
    for seed in range(first, first + (request.config.getoption("histories") or 2)):
        try:
            seen += VisitHistory(seed).run()
        except Exception as error:
            raise AssertionError(f"history {seed} of visits: {error!r}") from error
    print(f"\nhistories of visits: {dict(sorted(seen.items()))}")
    assert first or seen.keys() >= {"delivered", "failed", "returned", "visit of several"}
