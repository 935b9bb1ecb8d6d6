"""No order is lost or made twice, and each is done as it was asked for."""

from collections import Counter, defaultdict

from histories.efforts import claim_of, step_of
from histories.invariants.invariant import Invariant
from mws_core.protocol import OPEN_STATES
from mws_core.verify.validate import violations


class PlansAreValid(Invariant):
    def __init__(self, history):
        super().__init__(history)
        self.fleet.on_round = self._check

    def _check(self, done):
        assert not done.error, done.error
        has_found_nothing = done.search_seed is not None and done.result is done.present
        if done.snapshot.problem.jobs and not has_found_nothing:
            found = violations(done.snapshot.problem, done.result)
            assert not found, f"invalid plan: {found}"


class EachJobEndsOnce(Invariant):
    """An accepted job is never lost, keeps its final state, and is cancelled or fails only if a person says so.

    The one exception is a process that runs on until the battery is empty.
    """

    def __init__(self, history):
        super().__init__(history)
        self._final = {}

    def always(self):
        for job_id in self.history.jobs:
            status = self.fleet.job(job_id)
            assert status or job_id not in self.people.accepted, f"{job_id} is lost"
            if status and (status.state not in OPEN_STATES or job_id in self._final):
                assert self._final.setdefault(job_id, status.state) == status.state, f"{job_id} changed its final state"

    def at_the_end(self):
        assert self._final.keys() == self.history.jobs.keys()
        asked_for = {"delivered": self.history.jobs, "cancelled": self.people.cancelled, "failed": self.people.given_up}
        for job_id, state in self._final.items():
            assert job_id in asked_for[state] or self._was_run_flat(job_id), f"{job_id} {state} unasked"
        self.history.seen.update(self._final.values())

    def _was_run_flat(self, job_id):
        """Whether it failed as a process emptied the battery, after an injected delay had taken that past its time."""
        if "the battery is empty" not in self.fleet.job(job_id).reason:
            return False
        last = [effort for effort in self.fleet.efforts if effort.task.job == job_id][-1]
        return last.task.kind == "process" and last.end - last.start > last.task.duration


class StepsAreDoneOnceAndInOrder(Invariant):
    """A step is done at its place, after what it needs, and again only if a person says so or its item is stale.

    None is left out. A hand-over that an alarm has broken off begins again.
    """

    def __init__(self, history):
        super().__init__(history)
        self._tries = defaultdict(list)
        self._remakes = Counter()
        self._put_off = Counter()
        for host in history.robots:
            self._count_what_is_put_off(host)

    def _count_what_is_put_off(self, host):
        abort = host._handover.abort

        def counted():
            effort = host._handover._effort
            if effort and not effort.completed and host.logic and host.logic._memory.alarm:
                self._put_off[effort.task.job, step_of(effort)] += 1
                self.history.seen["put off"] += 1
            abort()

        host._handover.abort = counted

    def on_step(self, host, effort):
        job = self.history.jobs[effort.task.job]
        key = step_of(effort)
        self._remakes[job.id, key] += self._replaces_a_stale_item(job, effort)
        self._tries[job.id, key].append(effort)
        by_claim = Counter(map(claim_of, self._tries[job.id, key]))
        repeats = self.people.retries[job.id, key] + self._remakes[job.id, key] + self._put_off[job.id, key]
        assert max(by_claim.values()) <= 1 + repeats, f"{job.id} {key} is done twice"
        # A station may give a step up that is to be repeated, and another take it.
        may_move = self.history.scenario.stations and by_claim.total() <= 1 + repeats
        is_excused = may_move or job.id in self.people.taken_back
        assert len(by_claim) == 1 or is_excused, f"{job.id} {key} is done twice, by two claims"
        assert key[0] == "process" or effort.place == job.steps[key].location, f"{effort} is in the wrong place"
        for needed in job.prerequisites[key]:
            doer = None if self.history.scenario.stations else effort.robot
            assert self._is_done(job.id, needed, doer), f"{effort} began before {needed}"

    def at_the_end(self):
        for job in self.history.jobs.values():
            if self.fleet.job(job.id).state == "delivered":
                for key in job.steps:
                    assert self._is_done(job.id, key), f"{job.id} counts as delivered without {key}"

    def _replaces_a_stale_item(self, job, effort):
        key = step_of(effort)
        earlier = self._tries[job.id, key]
        if not earlier or key[0] != "process" or job.fetch:
            return False
        if claim_of(earlier[-1]) != claim_of(effort) and not self.history.scenario.stations:
            return False
        # Each process of these jobs goes into the next.
        made = {later: self._tries[job.id, later] for later in job.steps if later[0] == "process" and later >= key}
        ends = {later: tries[-1].end for later, tries in made.items() if tries and tries[-1].end is not None}
        return any(effort.start - end > job.fresh_for(later) for later, end in ends.items())

    def _is_done(self, job_id, key, robot=None):
        completed = any(effort.completed and robot in (None, effort.robot) for effort in self._tries[job_id, key])
        return completed or (job_id, key) in self.people.vouched_for


class NoStepStartsEarly(Invariant):
    """A `not_before` holds, on the queue's clock."""

    def on_step(self, host, effort):
        job = self.history.jobs[effort.task.job]
        not_before = job.steps[step_of(effort)].not_before
        queue = self.fleet.queue.logic
        if not_before and queue:
            age = queue.store.now() - self.fleet.job(job.id).submitted_at
            assert age >= not_before - 0.5, f"{job.id} begins its {effort.task.kind} at {age:.1f} s"
