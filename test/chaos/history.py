"""One seeded history of a simulated fleet under every kind of fault, and the invariants it must keep."""

import contextlib
import itertools
import random
from collections import Counter, defaultdict

from chaos.progress import Progress
from chaos.worlds import TOMORROW, random_job, random_scenario
from mws_core import Order, Site
from mws_core.protocol import OPEN_STATES, ConflictError, NotFoundError, UnavailableError
from mws_core.runtime.clock import Pace
from mws_core.verify.validate import violations
from mws_planner.online.cost.policy import Policy
from mws_sim import Faults, SimulatedFleet

STORM = 70
ABSENCE = 100
"""Seconds for which a customer may keep a robot waiting."""


class History:
    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.scenario = random_scenario(rng)
        self.fleet = fleet = SimulatedFleet(
            self.scenario, Policy(search_iterations=5, min_gain=1), Pace(time_scale=5, lost_after=3), seed
        )
        self.world = fleet.world
        self.jobs = {job.id: job for job in self.scenario.jobs}
        self.accepted = set(self.jobs)
        self.cancelled, self.given_up, self.taken_back = set(), set(), set()
        self.retries = defaultdict(int)
        self.vouched_for = set()
        self.final = {}
        fleet.on_round = self._check_round
        fleet.real_duration = lambda task: task.duration * rng.choice([1, 1, 0.5, 2])
        fleet.absence = lambda task: ABSENCE if task.kind != "process" and rng.random() < 0.01 else 0
        self.places = "".join(self.scenario.site.locations)
        self.progress = Progress(fleet)
        self.seen = Counter()

    def run(self):
        rng, world = self.rng, self.world
        world.faults = Faults(
            drop=rng.choice([0, 0.1, 0.4]),
            repeat=rng.choice([0, 0.2]),
            delay=rng.choice([0, 0.1, 0.6]),
            longest_delay=rng.choice([2, 10, 40]),
            crash=rng.choice([0, 0.002, 0.02]),
            disk_full=rng.choice([0, 0, 0.1]),
        )
        mishaps = [self._cancel, self._crash, self._cut, self._obstruct, self._take_back, self._control, self._help]
        mishaps += [self._close_lane, self._close_lane, self._edit_site]
        for n in range(rng.randint(3, 6)):
            world.after(rng.uniform(0, STORM * 0.7), lambda n=n: self._submit(random_job(rng, f"job{n}", self.places)))
        for _ in range(rng.randint(0, 14)):
            world.after(rng.uniform(0, STORM), rng.choice(mishaps))
        for _ in range(STORM // 5):
            world.run(5)
            self._check_final_states()
        self._lull()
        self._calm()
        self._check_efforts()
        return self

    def _ask_queue(self, request):
        with contextlib.suppress(ConflictError, NotFoundError, UnavailableError):
            return self.fleet.queue.call(request)

    def _submit(self, job):
        """A customer repeats an order until it is answered."""
        self.jobs[job.id] = job
        with contextlib.suppress(UnavailableError):
            if self.fleet.submit(Order(job=job)):
                self.accepted.add(job.id)
                if self.rng.random() < 0.8:
                    return
        self.world.after(3, lambda: self._submit(job))

    def _robot(self):
        return self.rng.choice(list(self.fleet.robots.values()))

    def _cancel(self):
        if self.jobs:
            self.cancelled.add(job_id := self.rng.choice(sorted(self.jobs)))
            self._ask_queue(lambda service: service.claims.cancel(job_id))

    def _crash(self):
        for host in self.fleet.hosts if self.rng.random() < 0.2 else [self.rng.choice(self.fleet.hosts)]:
            host.crash(self.rng.uniform(1, 25))

    def _cut(self):
        host = self._robot()
        host.linked = False
        self.world.after(self.rng.uniform(1, 40), lambda: setattr(host, "linked", True))

    def _obstruct(self):
        self._robot().base.obstructed = True

    def _take_back(self):
        name, fail = self._robot().robot.name, self.rng.random() < 0.2
        if self.rng.random() < 0.5:  # or else it is refused, unless the robot happens to be lost or stuck
            self._ask_queue(lambda service: service.controls.set_paused(name, True))

        def take(service):
            # Noted first, as the queue may die between storing and answering.
            held = {job_id for job_id, status in service.store.open.items() if status.robot == name}
            before = set(self.taken_back), set(self.given_up)
            self.taken_back |= held
            self.given_up |= held if fail else set()
            try:
                service.claims.take_back(name, fail)
            except (ConflictError, UnavailableError):
                self.taken_back, self.given_up = before

        self._ask_queue(take)

    def _control(self):
        on = self.rng.random() < 0.7
        name = self._robot().robot.name
        requests = [
            lambda service: service.controls.set_stopped(on),
            lambda service: service.controls.set_paused(name, on),
        ]
        self._ask_queue(self.rng.choice(requests))

    def _close_lane(self):
        lane = self.rng.choice(self.scenario.site.lanes)
        closed = self.rng.random() < 0.8
        self._ask_queue(lambda service: service.controls.set_lane(lane.source, lane.target, closed))

    def _edit_site(self):
        """A robot restarts with a copy of the site that lacks the place e."""
        host = self.fleet.robots.get("r1")
        if host is None:
            return
        host.crash()
        if "e" not in (host.robot.start, host.robot.parking, host.base._place):
            site = self.scenario.site
            locations = {name: place for name, place in site.locations.items() if name != "e"}
            host.site = Site(locations=locations, lanes=[lane for lane in site.lanes if lane.target != "e"])

    def _help(self):
        """A person rescues stuck robots and settles steps that were cut short."""
        for host in self.fleet.robots.values():
            if host.logic and host.logic.mode == "stuck":
                side = self.scenario.site.side(host.robot.start) & host.site.locations.keys()
                host.call(lambda runner, side=side: runner.rescue(self.rng.choice(sorted(side))))
            for job_id in list(host.logic.steps.jobs) if host.logic else ():
                host.call(lambda runner, job_id=job_id: self._decide(runner.steps, job_id))

    def _decide(self, steps, job_id):
        if job_id in steps.jobs and (keys := steps.unknown(steps.jobs[job_id])):
            decision = self.rng.choice(["retry", "retry", "done", "fail"])
            for key in keys:
                self.retries[job_id, key] += decision == "retry"
                self.vouched_for |= {(job_id, key)} if decision == "done" else set()
            self.given_up |= {job_id} if decision == "fail" else set()
            steps.decide(job_id, decision)

    def _lull(self):
        """The faults end, but closed lanes stay closed. Whatever can be done must be, and the robots then park."""
        self.world.faults = Faults()

        def go_on(service):
            if service.controls.stopped:
                service.controls.set_stopped(False)
            for name in sorted(service.controls.paused):
                service.controls.set_paused(name, False)

        settled = 0
        for _ in range(400):
            self._ask_queue(go_on)
            self._help()
            self.world.run(5)
            self._check_final_states()
            if all(host.logic and host.linked for host in self.fleet.hosts):
                neglected = self.progress.neglected()
                settled = 0 if neglected or any(self.progress.unparked()) or self._busy() else settled + 1
                if settled == 2:
                    self._note_what_is_left()
                    return
        raise AssertionError(f"never came to rest; not parked: {list(self.progress.unparked())}")

    def _busy(self):
        moving = any(host.base.driving or host.logic.steps.running for host in self.fleet.robots.values())
        return moving or self.accepted != self.jobs.keys()

    def _note_what_is_left(self):
        self.seen.update(booked=sum(job.release == TOMORROW for job in self.jobs.values()))
        for forecast in self.fleet.plan.forecasts:
            self.seen.update(no_way="no open way" in forecast.waiting)
        self.seen.update(refused=sum("refused a plan" in event.text for _, event in self.fleet.events))

    def _calm(self):
        """Once people have done their part, every job must finish."""

        def open_lanes(service):
            for lane in sorted(service.controls.closed):
                service.controls.set_lane(*lane, False)

        for host in self.fleet.robots.values():
            if host.site is not self.scenario.site:
                host.site = self.scenario.site
                host.crash()
        for job in self.jobs.values():
            if job.release == TOMORROW:
                self.cancelled.add(job.id)
                self._ask_queue(lambda service, job=job: service.claims.cancel(job.id))
        for _ in range(100):
            self._check_final_states()
            idle = all(host.logic and not host.logic.steps.jobs for host in self.fleet.robots.values())
            if idle and self.final.keys() == self.jobs.keys():
                return
            self._ask_queue(open_lanes)
            self._help()
            self.world.run(8)
        raise AssertionError(f"never finished: {self.jobs.keys() - self.final.keys()}")

    def _check_round(self, done):
        assert not done.error, done.error
        if done.situation.problem.jobs:
            assert not (found := violations(done.situation.problem, done.result)), f"invalid plan: {found}"

    def _check_final_states(self):
        for job_id in self.jobs:
            status = self.fleet.job(job_id)
            assert status or job_id not in self.accepted, f"{job_id} is lost"
            if status and (status.state not in OPEN_STATES or job_id in self.final):
                assert self.final.setdefault(job_id, status.state) == status.state, f"{job_id} changed its final state"

    def _check_efforts(self):
        efforts = defaultdict(list)
        for effort in self.fleet.efforts:
            efforts[effort.task.job, _step_of(effort)].append(effort)
        for (job_id, key), tries in efforts.items():
            job = self.jobs[job_id]
            for claim, same in itertools.groupby(sorted(tries, key=_claim_of), _claim_of):
                assert len(list(same)) <= 1 + self.retries[job_id, key], f"{job_id} {key} is done twice under {claim}"
            assert len(set(map(_claim_of, tries))) == 1 or job_id in self.taken_back, f"{job_id} {key} is done twice"
            for effort in tries:
                assert key[0] == "process" or effort.place == job.steps[key].location, f"{effort} is in the wrong place"
                for needed in job.prerequisites[key]:
                    before = [e for e in efforts.get((job_id, needed), ()) if e.robot == effort.robot and e.completed]
                    ready = any(e.end <= effort.start for e in before) or (job_id, needed) in self.vouched_for
                    assert ready, f"{effort} began before {needed}"
        for job_id, state in self.final.items():
            if state == "delivered":
                for key in self.jobs[job_id].steps:
                    done = any(e.completed for e in efforts.get((job_id, key), ())) or (job_id, key) in self.vouched_for
                    assert done, f"{job_id} counts as delivered without {key}"
            else:
                assert job_id in (self.cancelled if state == "cancelled" else self.given_up), (
                    f"{job_id} {state} unasked"
                )


def _step_of(effort):
    return effort.task.kind, int(effort.task.key.split("/")[2].removeprefix(effort.task.kind))


def _claim_of(effort):
    return effort.task.key.split("/")[0]
