"""Jobs, their steps, and the products that jobs are made from."""

from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import Literal

from pydantic import Field, model_validator

from mws_core.errors import suggestion
from mws_core.fields import Model, Name, Positive, Seconds

Kind = Literal["fetch", "process", "deliver"]
StepKey = tuple[Kind, int]
"""A step of a job: the list it is in, and its position there."""

MAX_STEPS = 200


class Fetch(Model):
    """Take an item on board. The robot stands still."""

    item: Name | None = None
    location: Name
    duration: Seconds


class Process(Model):
    """Make an item on one of the robot's machines, whatever its base is doing."""

    item: Name | None = None
    machine: Name
    duration: Seconds
    needs: tuple[Name, ...] | None = None


class Deliver(Model):
    """Hand a result over. The robot stands still."""

    item: Name | None = None
    location: Name
    duration: Seconds
    needs: tuple[Name, ...] | None = None


Step = Fetch | Process | Deliver


class Job(Model):
    """A graph of steps that one robot does."""

    id: Name
    release: Seconds = 0
    deadline: Seconds | None = None
    priority: Positive = 1
    fetch: tuple[Fetch, ...] = Field((), max_length=MAX_STEPS)
    process: tuple[Process, ...] = Field((), max_length=MAX_STEPS)
    deliver: tuple[Deliver, ...] = Field(min_length=1, max_length=MAX_STEPS)
    document: Name | None = Field(None, description="The file name of a PDF that the job prints.")

    @cached_property
    def steps(self) -> dict[StepKey, Step]:
        """Every step by its key."""
        lists: dict[Kind, tuple[Step, ...]] = {"fetch": self.fetch, "process": self.process, "deliver": self.deliver}
        return {(kind, i): step for kind, steps in lists.items() for i, step in enumerate(steps)}

    @cached_property
    def prerequisites(self) -> dict[StepKey, tuple[StepKey, ...]]:
        """The steps that must end before each step starts. The keys are in a topological order."""
        graph = {key: self._needed_by(key) for key in self.steps}
        try:
            return {key: graph[key] for key in TopologicalSorter(graph).static_order()}
        except CycleError as error:
            cycle = " -> ".join(self.steps[key].item or f"{key[0]} {key[1]}" for key in error.args[1])
            raise ValueError(f"`needs` form a cycle: {cycle}") from None

    @property
    def machines(self) -> frozenset[str]:
        return frozenset(step.machine for step in self.process)

    @property
    def locations(self) -> frozenset[str]:
        return frozenset([step.location for step in self.fetch] + [step.location for step in self.deliver])

    def _needed_by(self, key: StepKey) -> tuple[StepKey, ...]:
        step = self.steps[key]
        if isinstance(step, Fetch):
            return ()
        if step.needs is not None:
            return tuple(dict.fromkeys(self._maker(item) for item in step.needs))
        stage = key[1] if isinstance(step, Process) else len(self.process)
        return (("process", stage - 1),) if stage else tuple(("fetch", i) for i in range(len(self.fetch)))

    def _maker(self, item: str) -> StepKey:
        made = {key: step.item for key, step in self.steps.items() if key[0] != "deliver" and step.item}
        makers = [key for key, name in made.items() if name == item]
        if not makers:
            raise ValueError(f'`needs` names "{item}", which no step fetches or makes{suggestion(item, made.values())}')
        if len(makers) > 1:
            raise ValueError(f'`needs` names "{item}", which {len(makers)} steps fetch or make; name them apart')
        return makers[0]

    @model_validator(mode="after")
    def _has_an_order(self) -> "Job":
        _ = self.prerequisites
        return self


class ProductFetch(Model):
    """A product's fetch. Without a location it happens at the place of the order."""

    item: Name | None = None
    location: Name | None = None
    duration: Seconds


class ProductDeliver(ProductFetch):
    """A product's delivery. Without a location it happens at the place of the order."""

    needs: tuple[Name, ...] | None = None


class Product(Model):
    """A job template, so that an order is only a product and a place."""

    description: str = ""
    needs_document: bool = Field(False, description="Each order must carry a PDF.")
    deadline: Seconds | None = None
    priority: Positive = 1
    fetch: tuple[ProductFetch, ...] = ()
    process: tuple[Process, ...] = ()
    deliver: tuple[ProductDeliver, ...] = Field(min_length=1)

    def order(
        self, job_id: str, place: str, release: float = 0, deadline: float | None = None, priority: float | None = None
    ) -> Job:
        """Return the job that brings this product to `place`. The product's own deadline counts from `release`."""
        if deadline is None and self.deadline is not None:
            deadline = min(release + self.deadline, 1e9)
        fields = self.model_dump(include={"fetch", "process", "deliver"})
        for step in (*fields["fetch"], *fields["deliver"]):
            step["location"] = step["location"] or place
        return Job(id=job_id, release=release, deadline=deadline, priority=priority or self.priority, **fields)
