"""The part of a job that one workstation does, as a job of its own.

A robot treats a collect as a fetch that comes before everything else, and a drop as a delivery that comes after. So its
agenda, its load and its steering need to know nothing of stations.
"""

from functools import cached_property
from typing import Any

from mws_core.model.jobs import Deliver, Fetch, Job, Process, Step, StepKey
from mws_core.protocol import Stay

COLLECT: StepKey = ("collect", 0)
DROP: StepKey = ("drop", 0)


class JobPart(Job):
    """A job of which only the steps of one `stay` count. They keep their keys, and its lists are the whole job's."""

    stay: Stay

    @cached_property
    def whole(self) -> Job:
        """The job with all its steps."""
        return Job.model_construct(**{name: getattr(self, name) for name in Job.model_fields})

    @cached_property
    def steps(self) -> dict[StepKey, Step]:
        """Its collect, its own steps and its drop, by their keys."""
        stay = self.stay
        own = {step.key for step in stay.steps}
        steps: dict[StepKey, Step] = {}
        if stay.collect:
            steps[COLLECT] = Fetch.model_construct(location=stay.collect.location, duration=stay.collect.duration)
        steps.update((key, step) for key, step in self.whole.steps.items() if key in own)
        if stay.drop:
            steps[DROP] = Deliver.model_construct(location=stay.drop.location, duration=stay.drop.duration)
        return steps

    @cached_property
    def prerequisites(self) -> dict[StepKey, tuple[StepKey, ...]]:
        """As the job's, within the stay. Every step needs the collect, and the drop needs those that no other does."""
        first = (COLLECT,) if self.stay.collect else ()
        graph: dict[StepKey, tuple[StepKey, ...]] = dict.fromkeys(first, ())
        for key, needed in self.whole.prerequisites.items():
            if key in self.steps:
                graph[key] = (*first, *(earlier for earlier in needed if earlier in self.steps))
        if self.stay.drop:
            used = {earlier for needed in graph.values() for earlier in needed}
            graph[DROP] = tuple(key for key in graph if key not in used)
        return graph

    @property
    def machines(self) -> frozenset[str]:
        """The names of the machines that this stay uses."""
        return frozenset(step.machine for step in self.steps.values() if isinstance(step, Process))

    @property
    def locations(self) -> frozenset[str]:
        """The places at which this stay stops."""
        return frozenset(step.location for step in self.steps.values() if not isinstance(step, Process))


def part_of(job: Job, stay: Stay | None) -> Job:
    """What a workstation does of `job` in this `stay`; with none, the whole job.

    A part names no `robot`, as that does not bind a station. The queue holds each robot to it.
    """
    if stay is None:
        return whole_of(job)
    fields: dict[str, Any] = {name: getattr(job, name) for name in Job.model_fields}
    fields.update(robot=None, stay=stay)
    return JobPart.model_construct(**fields)


def whole_of(job: Job) -> Job:
    """The job of which `job` is a part; any other is itself."""
    return job.whole if isinstance(job, JobPart) else job
