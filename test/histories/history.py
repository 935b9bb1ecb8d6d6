"""Runs one history: a storm of faults, and then a calm in which every job must finish."""

import math
import random
from collections import Counter

from histories import faults
from histories.disturbance import Disturbance
from histories.efforts import is_transfer
from histories.invariants import INVARIANTS
from histories.people import People
from histories.reachability import Reachability
from histories.worlds import has_refuges
from mws_core import Job, Order
from mws_sim import Faults, SimulatedFleet
from mws_sim.demand import Arrival

STEP = 5
"""Seconds between two looks at the invariants."""
STANDSTILL = 250
"""Seconds of calm in which no robot moves or works, after which the fleet counts as deadlocked."""
AT_REST = 45
"""Seconds in which no robot drives, after which each has got as far out of the way as it will."""
LONGEST_CALM = 40
"""In lengths of the storm. It ends a history in which the robots move for ever."""


class _BrokenInDriver(BaseException):
    """Carries an invariant's error past the executor, which takes any Exception of a driver for a failed step."""


def _jobs_of(orders, scenario):
    for order in orders:
        if isinstance(order, Job):
            yield order
        else:
            yield from (item.draft(scenario.products, "") for item in order.order.items("any"))


class History:
    """The same profile and seed give the same history. `data` is the folder of other people's maps."""

    def __init__(self, profile, seed, data=None):
        self.profile = profile
        self.rng = random.Random(seed)
        self.scenario, orders = profile.world(self.rng, data)
        self.fleet = SimulatedFleet(self.scenario, profile.policy, profile.pace, seed, profile.latency, profile.learns)
        self.world = self.fleet.world
        self.robots = list(self.fleet.robots.values())
        self.stations = list(self.fleet.stations.values())
        self.workstations = [*self.robots, *self.stations]
        self.jobs = {job.id: job for job in (*self.scenario.jobs, *_jobs_of(orders, self.scenario))}
        self.disturbance = Disturbance(self)
        self.reachability = Reachability(self.scenario.site)
        self.people = People(self)
        self.seen = Counter()
        """How often each thing of note happened, to show that the histories reach it."""
        self.closest_approach = math.inf
        """The least metres between two robots under traffic control, known after the run."""
        self.invariants = [invariant(self) for invariant in INVARIANTS if invariant.applies_to(self.scenario)]
        self._orders = orders
        profile.vary(self)
        for host in self.robots:
            for payload in (host._handover, *host.machines.values()):
                self._watch_steps(host, payload)
        for host in self.stations:
            for payload in host.machines.values():
                self._watch_steps(host, payload)

    def run(self):
        """Raises AssertionError as soon as an invariant is broken."""
        self._storm()
        if has_refuges(self.scenario):
            self._outlast_the_alarm()
        elif not self.scenario.traffic:
            self._lull()
        self._calm()
        for invariant in self.invariants:
            invariant.at_the_end()
        texts = [event.text for _, event in self.fleet.events]
        self.seen.update(phrase for phrase in self.profile.says if any(phrase in text for text in texts))
        return self

    def any_robot(self):
        return self.rng.choice(self.robots)

    def _watch_steps(self, host, payload):
        start = payload.start

        def watched(task):
            start(task)
            effort = self.fleet.efforts[-1]
            try:
                for invariant in self.invariants:
                    hook = invariant.on_transfer if is_transfer(effort) else invariant.on_step
                    hook(host, effort)
            except Exception as error:
                raise _BrokenInDriver from error

        payload.start = watched

    def _storm(self):
        """Orders come, and things go wrong. An order that has a time of its own may come after the storm."""
        storm = self.profile.storm
        for order in self._orders:
            if isinstance(order, Job):
                latest = storm * self.rng.choice([0.05, 0.7])
                order = Arrival(self.rng.uniform(0, latest), Order(job=order))
            self.world.after(order.time, lambda order=order: self.people.order(order))
        faults.schedule(self)
        while self.world.now < storm:
            self._step()
        self.world.faults = Faults()

    def _outlast_the_alarm(self):
        """The faults have ended, but any alarm goes on: until the robots rest, and again once every way is open."""
        for chores in ((), (self.people.open_lanes,)):
            since = self.world.now
            for _ in self._steps_without_faults("never came to rest in the alarm", *chores):
                if not self._all_are_up() or self._is_disturbed():
                    since = self.world.now
                elif not self.fleet.queue.logic.controls.alarm.is_on:
                    return
                elif self.world.now - max(since, *(host.base.drove_until for host in self.robots)) > AT_REST:
                    break
            for invariant in self.invariants:
                invariant.at_rest_in_an_alarm(is_all_open=bool(chores))

    def _is_disturbed(self):
        """Whether a robot still waits for a person's help, or a lift is in fire mode."""
        wirings = self.fleet.traffic.wirings if self.fleet.traffic else ()
        is_halted = any(host.logic.mode in ("stuck", "paused", "stopped") for host in self.robots)
        return is_halted or any(wiring.driver.faults for wiring in wirings)

    def _lull(self):
        """The faults have ended, but closed lanes stay closed. Whatever can be done must be, and the robots then park.

        Traffic control makes no such promise: a robot that is cut off from its parking may stand in another's way.
        """
        quiet_steps = 0
        for _ in self._steps_without_faults("never came to rest"):
            quiet_steps = quiet_steps + 1 if self._is_at_rest() else 0
            if quiet_steps == 2:
                self.seen["no open way"] += any("no open way" in job.waiting for job in self.fleet.plan.forecasts)
                return

    def _calm(self):
        """People remove every obstacle that is left."""
        self.people.restore_sites()
        chores = self.people.open_lanes, self.people.cancel_bookings, self.people.end_alarm
        for _ in self._steps_without_faults("never finished", *chores):
            holds_jobs = any(host.logic and host.logic.steps.jobs for host in self.workstations)
            if self._is_at_rest() and not holds_jobs and not self.fleet.queue.logic.store.open:
                return

    def _steps_without_faults(self, failure, *chores):
        """Yield after each step until the caller is content, or fail. Before each, people help and do the `chores`."""
        end = self.world.now + LONGEST_CALM * self.profile.storm
        last_active = self.world.now
        while self.world.now < min(end, last_active + STANDSTILL):
            for chore in (self.people.resume, *chores, self.people.help_robots):
                chore()
            self._step()
            if self._all_are_up():
                for invariant in self.invariants:
                    invariant.without_faults()
            yield
            last_active = max(last_active, *map(self._last_active, self.robots))
            if self._is_any_station_busy():
                last_active = self.world.now
        raise AssertionError(f"{failure}: {self._describe()}")

    def _step(self):
        try:
            self.world.run(STEP)
        except _BrokenInDriver as broken:
            raise broken.__cause__ from None
        self.disturbance.watch(STEP)
        for invariant in self.invariants:
            invariant.always()

    def _last_active(self, host):
        return self.world.now if host.logic and host.logic.steps.running else host.track[-1].time

    def _is_any_station_busy(self):
        return any(host.logic and host.logic.steps.running for host in self.stations)

    def _all_are_up(self):
        return all(host.logic and host.linked for host in self.fleet.hosts)

    def _is_at_rest(self):
        if not self._all_are_up() or self.people.accepted != self.jobs.keys():
            return False
        if any(host.base.driving or host.logic.steps.running for host in self.robots):
            return False
        return not (self._is_any_station_busy() or self._awaited())

    def _awaited(self):
        return [what for invariant in self.invariants for what in invariant.awaits()]

    def _describe(self):
        if not self._all_are_up():
            return "a node is still down or cut off"
        traffic = self.fleet.traffic.logic.status() if self.fleet.traffic else ""
        return f"open jobs {list(self.fleet.queue.logic.store.open)}; {self._awaited()} {traffic}"
