"""The rules of what a robot has on board: its battery's reserve, its machines' slots, and its items' freshness."""

from collections import defaultdict

from histories.efforts import claim_of, staleness, step_of
from histories.invariants.invariant import Invariant
from histories.worlds import has_batteries, has_stations

SURELY_STALE = 3
"""Seconds past a `fresh_for`. A robot may notice an end or a start that much later."""


class ProcessesKeepTheReserve(Invariant):
    """By the stated figures, for a robot that is off a charger and has a sensor to go by."""

    applies_to = staticmethod(has_batteries)

    def on_step(self, host, effort):
        if effort.task.kind != "process" or host in self.history.stations or not host.battery or host.battery.silent:
            return
        if host.base.poll().place in self.history.scenario.site.chargers:
            return
        stated = host.robot.battery
        step = self.history.jobs[effort.task.job].steps[step_of(effort)]
        watt_hours = stated.machines[step.machine] * step.duration / 3600
        left = host.battery.charge - watt_hours / stated.capacity
        assert left >= stated.reserve - 0.01, f"{effort.robot} starts {effort.task.job}, which leaves it {left:.2f}"


class SlotsAreNotOverfilled(Invariant):
    """A job holds its slot from its first step until it is delivered or, failing that, a person takes it out.

    With stations, `custody` follows what each robot has on board.
    """

    @staticmethod
    def applies_to(scenario):
        return not has_stations(scenario)

    def __init__(self, history):
        super().__init__(history)
        self._loaded = defaultdict(set)
        """By robot and machine, the claims of the jobs that have been put in."""

    def on_step(self, host, effort):
        if effort.task.kind == "deliver":
            return
        for machine in self.history.jobs[effort.task.job].machines & host.robot.slots.keys():
            loaded = self._loaded[effort.robot, machine]
            loaded.add(claim_of(effort))
            not_unloaded = {job_id for job_id, _ in loaded - self.people.unloaded[effort.robot]}
            inside = {job_id for job_id in not_unloaded if not self._is_delivered(host, job_id)}
            assert len(inside) <= host.robot.slots[machine], f"{effort.robot} has {inside} in its {machine}"

    def _is_delivered(self, host, job_id):
        """By what really happened: the queue may have taken the job back from a robot that went on with it."""
        last = "deliver", len(self.history.jobs[job_id].deliver) - 1
        own = (effort for effort in self.fleet.efforts if (effort.robot, effort.task.job) == (host.robot.name, job_id))
        if any(effort.completed and step_of(effort) == last for effort in own):
            return True
        held = host.logic.steps.jobs.get(job_id)
        return self.fleet.job(job_id).state == "delivered" or (held and held.outcome == "delivered")


class StaleJobsAreFlagged(Invariant):
    """A job whose product outlasted its `fresh_for` before the hand-over began is marked as stale."""

    def __init__(self, history):
        super().__init__(history)
        self._excess = {}
        """By job and robot, the seconds past the `fresh_for` at its latest hand-over."""

    def on_step(self, host, effort):
        if effort.task.kind == "deliver":
            excesses = [excess for _, excess in staleness(self.history, effort)]
            self._excess[effort.task.job, effort.robot] = max(excesses, default=0)

    def at_the_end(self):
        for (job_id, robot), excess in self._excess.items():
            status = self.fleet.job(job_id)
            if excess > SURELY_STALE and status.state == "delivered" and status.robot == robot:
                assert status.stale, f"{job_id} was {excess:.0f} s stale, and is not flagged"
