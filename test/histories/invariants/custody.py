"""With stations, a job is at one workstation at a time, and is never left lying."""

from collections import defaultdict

from histories.efforts import is_transfer, step_of
from histories.invariants.invariant import Invariant
from histories.worlds import has_stations
from mws_core.protocol import OPEN_STATES


class EachJobIsInOnePlace(Invariant):
    """A job's items move only by transfers. Each step is done where they are, and no robot has more than its capacity.

    After a transfer that was cut short, they may be on either side. A job that was taken back begins again anywhere.
    """

    applies_to = staticmethod(has_stations)

    def __init__(self, history):
        super().__init__(history)
        self._stations = {station.location: station.name for station in history.scenario.stations}
        self._efforts = defaultdict(list)

    def on_transfer(self, host, effort):
        assert effort.place in self._stations, f"{effort.robot} passes {effort.task.job} on where no station is"
        self.history.seen[step_of(effort)[0]] += 1
        self.on_step(host, effort)

    def on_step(self, host, effort):
        job_id = effort.task.job
        if job_id in self.people.taken_back:
            return
        if self._begins_afresh(effort):
            self._efforts[job_id].clear()
        source, _ = self._sides(effort)
        may_be_at = self._whereabouts(job_id)
        assert may_be_at is None or source in may_be_at, f"{job_id} is at {may_be_at}, and not at {source}: {effort}"
        for other in self._efforts[job_id]:
            is_beside_it = other.robot == effort.robot and not (is_transfer(other) or is_transfer(effort))
            assert other.end is not None or is_beside_it, f"{job_id} is at two workstations at once: {effort}, {other}"
        self._efforts[job_id].append(effort)
        if host in self.history.robots and host.robot.capacity:
            load = [other for other in self._efforts if other == job_id or self._is_surely_on(host, other)]
            assert len(load) <= host.robot.capacity, f"{host.name} has {load} on board"

    def _begins_afresh(self, effort):
        """Whether its first step is done again for a stale item. `jobs.StepsAreDoneOnceAndInOrder` judges that."""
        job = self.history.jobs[effort.task.job]
        is_first = not job.fetch and step_of(effort) == ("process", 0)
        return is_first and job.perishable and all(other.end is not None for other in self._efforts[job.id])

    def _sides(self, effort):
        """Who has the job before this effort, and who after it."""
        kind, _ = step_of(effort)
        if kind == "collect":
            return self._stations[effort.place], effort.robot
        return effort.robot, self._stations[effort.place] if kind == "drop" else effort.robot

    def _whereabouts(self, job_id):
        """The workstations that may have its items; None while it has none that are to be kept."""
        efforts = self._efforts[job_id]
        made = (effort for effort in efforts if effort.completed and not is_transfer(effort))
        if all(self.people.retries[job_id, step_of(effort)] for effort in made):
            return None
        source, target = self._sides(efforts[-1])
        # A person may have a transfer repeated that did end while its robot's computer was down.
        is_sure = efforts[-1].completed and not self.people.retries[job_id, step_of(efforts[-1])]
        return {target} if is_sure else {source, target}

    def _is_surely_on(self, host, job_id):
        held = host.logic.steps.jobs.get(job_id)
        is_open = held is not None and not held.outcome and job_id not in self.people.taken_back
        return is_open and self._whereabouts(job_id) == {host.name}


class NothingLiesForgotten(Invariant):
    """No job lies at a station for long with nothing to do there, while every robot is idle and every lane open.

    One that is cancelled there names what is to be cleared away.
    """

    applies_to = staticmethod(has_stations)

    def __init__(self, history):
        super().__init__(history)
        self._since = {}

    def without_faults(self):
        queue = self.fleet.queue.logic
        now = self.fleet.world.now
        is_all_idle = not queue.controls.closed and all(host.logic.mode == "idle" for host in self.history.workstations)
        lying = [job_id for job_id, status in queue.store.open.items() if status.station and is_all_idle]
        self._since = {job_id: self._since.get(job_id, now) for job_id in lying}
        for job_id, since in self._since.items():
            assert now - since < self.history.profile.longest_neglect, f"{job_id} lies forgotten at a station"

    def at_the_end(self):
        for job_id in self.history.jobs:
            status = self.fleet.job(job_id)
            assert status.state not in OPEN_STATES
            has_items = status.earlier and not any(step.type == "deliver" for step in status.steps_done)
            if status.state == "cancelled" and status.station and has_items and job_id not in self.people.taken_back:
                self.history.seen["cancelled at a station"] += 1
                assert "remove from" in status.reason, f"nobody is told of what {job_id} has left at {status.station}"
