"""The seeded histories of traffic control, with batteries, slots, freshness and learning, and the faults of those.

    PYTHONPATH=checkers ./mws exec python test/battery_histories.py 1000

The invariants here go by what the simulated world did, and share no rule with the fleet.
"""

import argparse
import time
from collections import Counter, defaultdict

from traffic_histories import CLEARANCE, PACE, History
from traffic_sites import MADE_UP, dead_ends

from mws_core import Job, Scenario
from mws_core.verify.validate import violations
from mws_planner.online.cost.policy import Policy
from mws_sim import SimulatedFleet

BATTERY = {"capacity": 10, "reserve": 0.1, "idle": 1, "driving": 30, "machines": {"oven": 600}}
JOULES = BATTERY["capacity"] * 3600
MENDED = 250
"""From then on a person ends each wait for a charger that has failed, which would outlast what counts as a deadlock."""
SURELY_STALE = 3
"""Seconds past a `fresh_for`. A robot may notice an end or a start that much later."""


class BatteryHistory(History):
    def __init__(self, seed):
        super().__init__(seed, None)
        self.fleet.on_round = self._check_round
        self._by_id = {job.id: job for job in self.jobs}
        self._stalest = defaultdict(float)
        for host in self.fleet.robots.values():
            host.battery.drain = self.rng.choice([1, 1.2])
            self._watch(host)

    def _choose_site(self, seed):
        return self.rng.choice(sorted(MADE_UP))

    def _make_fleet(self, seed, _shared):
        """One or two chargers are shared, and a robot may have one more where it parks."""
        rng = self.rng
        count = rng.choice([2, 2, 3])
        site = MADE_UP[self.kind](rng, count + 2)
        places = rng.sample(dead_ends(site), count + 2)
        chargers = places[count : count + rng.randint(1, 2)] + places[: rng.randint(0, 1)]
        locations = {name: site.locations[name].model_copy(update={"charger": 500}) for name in chargers}
        robots = [
            {
                "name": f"r{n}",
                "start": place,
                "parking": place,
                "machines": ["oven"],
                "slots": {"oven": rng.choice([1, 1, 2])},
                "battery": BATTERY | {"charge": rng.choice([0.2, 0.4, 1])},
            }
            for n, place in enumerate(places[:count])
        ]
        site = site.model_copy(update={"locations": site.locations | locations})
        scenario = Scenario(site=site, robots=robots, traffic={"clearance": CLEARANCE})
        return SimulatedFleet(scenario, Policy(search_iterations=0), PACE, seed, latency=0.01, learns=True)

    def _random_job(self, n):
        rng = self.rng
        job = super()._random_job(n)
        process = {"machine": "oven", "duration": rng.randint(3, 20), "fresh_for": rng.choice([None, 5, 30])}
        deliver = job.deliver[0].model_copy(update={"not_before": rng.choice([None, None, 50])})
        return Job(id=job.id, fetch=job.fetch, process=[process] if rng.random() < 0.8 else [], deliver=[deliver])

    def run(self):
        for _ in range(self.rng.randint(0, 3)):
            mishap = self.rng.choice([self._silence, self._kill_charger, self._spoil_docking, self._cancel_on_board])
            self.world.after(self.rng.uniform(0, self.storm), mishap)
        super().run()
        for job_id, excess in self._stalest.items():
            status = self.fleet.job(job_id)
            if excess > SURELY_STALE and status.state == "delivered":
                assert status.stale, f"{job_id} was {excess:.0f} s stale, and is not flagged"
        texts = "\n".join(event.text for _, event in self.fleet.events)
        for seen in ("charges at", "gone stale", "is silent", "next to nothing", "could not dock", "is cleared"):
            self.seen[seen] += seen in texts
        return self

    def _silence(self):
        battery = self._robot().battery
        battery.silent = True
        self.world.after(self.rng.uniform(10, 200), lambda: setattr(battery, "silent", False))

    def _kill_charger(self):
        place = self.rng.choice(sorted(self.scenario.site.chargers))
        self.fleet.chargers.dead.add(place)
        self.world.after(self.rng.uniform(60, 200), lambda: self.fleet.chargers.dead.discard(place))

    def _spoil_docking(self):
        base = self._robot().base

        def fail_once():
            base._state = "failed"
            base.dock = lambda: None

        base.dock = fail_once

    def _cancel_on_board(self):
        for effort in self.fleet.efforts[-1:]:
            self.cancelled.add(effort.task.job)
            self._ask(self.fleet.queue, lambda queue, job=effort.task.job: queue.claims.cancel(job))

    def _help(self):
        super()._help()
        for host in self.fleet.robots.values():
            if host.logic and self.world.now > MENDED:
                host.call(lambda runner: runner.power.plug.forget_failures())
            if host.logic and host.logic.steps.leftovers.status and self.rng.random() < 0.3:
                host.call(lambda runner: runner.clear_leftovers())
                open_jobs = {job_id for job_id, held in host.logic.steps.jobs.items() if not held.outcome}
                host.in_oven &= open_jobs

    def _check_round(self, done):
        assert not done.error, done.error
        if done.situation.problem.jobs:
            assert not (found := violations(done.situation.problem, done.result)), f"invalid plan: {found}"

    def _watch(self, host):
        host.in_oven = set()
        for payload in (host._handover, *host.machines.values()):
            payload.start = self._checked(host, payload.start)

    def _checked(self, host, start):
        def checked(task):
            start(task)
            job = self._by_id[task.job]
            if task.kind == "process":
                self._check_energy(host, task)
            if task.kind == "deliver":
                self._check_hand_over(host, job)
            elif job.process:
                self._check_slots(host, job)

        return checked

    def _check_energy(self, host, task):
        """Off a charger, and with a sensor to go by, by the stated figures."""
        if host.battery.silent or host.base.poll().place in self.scenario.site.chargers:
            return
        left = host.battery.charge - BATTERY["machines"]["oven"] * task.duration / JOULES
        assert left >= BATTERY["reserve"] - 0.01, f"{host.robot.name} starts {task.job}, which leaves it {left:.2f}"

    def _check_slots(self, host, job):
        """A job that failed or was cancelled stays in the oven until a person has been."""
        held = host.logic.steps.jobs
        statuses = {job_id: self.fleet.job(job_id) for job_id in host.in_oven}
        delivered = {job_id for job_id, status in statuses.items() if status.state == "delivered"}
        delivered |= {job_id for job_id in held if held[job_id].outcome == "delivered"}
        host.in_oven = host.in_oven - delivered | {job.id}
        assert len(host.in_oven) <= host.robot.slots["oven"], f"{host.robot.name} has {host.in_oven} in its oven"

    def _check_hand_over(self, host, job):
        if (queue := self.fleet.queue.logic) and job.deliver[0].not_before:
            age = queue.store.now() - self.fleet.job(job.id).submitted_at
            assert age >= job.deliver[0].not_before - 0.5, f"{job.id} is handed over at {age:.1f} s"
        made = [
            e.end for e in self.fleet.efforts if (e.task.job, e.task.kind, e.completed) == (job.id, "process", True)
        ]
        if made and job.process[0].fresh_for is not None:
            self._stalest[job.id] = self.world.now - made[-1] - job.process[0].fresh_for


def check_histories(seeds):
    """Return what happened in them."""
    seen = Counter()
    for seed in seeds:
        try:
            history = BatteryHistory(seed).run()
            history.closest_approach()
        except Exception as error:
            raise AssertionError(f"history {seed}: {error!r}") from error
        seen.update(history.seen)
        seen.update(["histories"])
    return seen


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("count", type=int)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    options = parser.parse_args()
    seen = check_histories(range(options.first, options.first + options.count))
    print(f"{dict(seen)}\n{time.process_time():.0f} s of CPU")


if __name__ == "__main__":
    main()
