"""One seeded history of a simulated fleet under every kind of fault, and the invariants it must keep."""

import contextlib
import itertools
import random
from collections import defaultdict

from mws_core import Job, Order, Scenario
from mws_core.clock import Pace
from mws_core.protocol import OPEN_STATES, ConflictError, NotFoundError, UnavailableError
from mws_core.validate import violations
from mws_planner.fleet.policy import Policy
from mws_sim import Faults, SimulatedFleet

PLACES = "abcde"
LANES = [("a", "b"), ("b", "c"), ("c", "d"), ("d", "a"), ("c", "e")]
STORM = 70


def random_scenario(rng):
    robots = [
        {
            "name": f"r{n}",
            "start": rng.choice(PLACES),
            "machines": ["oven", "mixer"] if n == 0 else rng.choice([["oven"], ["oven", "mixer"], []]),
            "capacity": rng.choice([None, 1, 2]),
            "end": rng.choice([None, None, "a"]),
        }
        for n in range(rng.randint(2, 3))
    ]
    site = {
        "locations": {name: {"x": i, "y": i % 2} for i, name in enumerate(PLACES)},
        "lanes": [
            {"from": a, "to": b, "time": rng.randint(0, 4), "one_way": b != "e" and rng.random() < 0.3}
            for a, b in LANES
        ],
    }
    return Scenario(site=site, robots=robots, jobs=[random_job(rng, f"start{n}") for n in range(rng.randint(0, 3))])


def random_job(rng, job_id):
    def stop(**more):
        return {"location": rng.choice(PLACES), "duration": rng.randint(0, 3), **more}

    def some_of(items):
        return {"needs": rng.sample(items, rng.randint(0, len(items)))} if rng.random() < 0.3 else {}

    items = [f"part{n}" for n in range(rng.randint(0, 2))]
    fetch, process = [stop(item=item) for item in items], []
    for n in range(rng.randint(0, 2)):
        machine = rng.choice(["oven", "oven", "mixer"])
        process.append({"item": f"made{n}", "machine": machine, "duration": rng.randint(0, 9), **some_of(items)})
        items = [*items, f"made{n}"]
    deliver = [stop(**some_of(items)) for _ in range(rng.choice([1, 1, 2]))]
    times = {"release": rng.choice([0, 0, 0, 10]), "deadline": rng.choice([None, None, 30])}
    return Job(id=job_id, fetch=fetch, process=process, deliver=deliver, **times)


class History:
    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.scenario = random_scenario(rng)
        self.fleet = fleet = SimulatedFleet(
            self.scenario, Policy(search_iterations=5, min_gain=1), Pace(time_scale=3, lost_after=4), seed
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
        for n in range(rng.randint(3, 6)):
            world.after(rng.uniform(0, STORM * 0.7), lambda n=n: self._submit(random_job(rng, f"job{n}")))
        for _ in range(rng.randint(0, 12)):
            world.after(rng.uniform(0, STORM), rng.choice(mishaps))
        for _ in range(STORM // 5):
            world.run(5)
            self._check_final_states()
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
        on, name, lane = self.rng.random() < 0.7, self._robot().robot.name, self.rng.choice(LANES)
        requests = [
            lambda service: service.controls.set_stopped(on),
            lambda service: service.controls.set_paused(name, on),
            lambda service: service.controls.set_lane(*lane, on),
        ]
        self._ask_queue(self.rng.choice(requests))

    def _help(self):
        """A person rescues stuck robots and settles steps that were cut short."""
        for host in self.fleet.robots.values():
            if host.logic and host.logic.mode == "stuck":
                host.call(lambda runner: runner.rescue(self.rng.choice(PLACES)))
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

    def _calm(self):
        """Once the faults end and people have done their part, every job must finish."""
        self.world.faults = Faults()

        def lift_controls(service):
            controls = service.controls
            if controls.stopped:
                controls.set_stopped(False)
            for name in sorted(controls.paused):
                controls.set_paused(name, False)
            for lane in sorted(controls.closed):
                controls.set_lane(*lane, False)

        for _ in range(100):
            self._ask_queue(lift_controls)
            self._help()
            self.world.run(8)
            self._check_final_states()
            idle = all(host.logic and not host.logic.steps.jobs for host in self.fleet.robots.values())
            if idle and self.final.keys() == self.jobs.keys():
                return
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
