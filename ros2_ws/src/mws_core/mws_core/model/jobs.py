"""Jobs, their steps, and the products that jobs are made from."""

import math
from collections.abc import Iterator, Mapping
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import Annotated, Any, Literal

from pydantic import Field, ValidationError, model_validator

from mws_core.errors import Fault, FaultsError, faults_of, raise_any, suggestion
from mws_core.fields import MAX_NUMBER, Model, Name, Offset, Positive, Seconds
from mws_core.limits import MAX_STEPS

Kind = Literal["fetch", "process", "deliver"]
StepKey = tuple[Kind, int]
"""A step of a job: the list it is in, and its position there."""

Needs = Annotated[
    Annotated[tuple[Name, ...], Field(max_length=2 * MAX_STEPS)] | None,
    Field(description="The items that must be ready first, in place of the default order of steps."),
]
FreshFor = Annotated[
    Seconds | None, Field(description="The most seconds from its end to the start of each step that needs it.")
]
NotBefore = Annotated[Offset | None, Field(description="It starts no earlier. Counts from the moment `release` does.")]


class Fetch(Model):
    """Take an item on board. The robot stands still."""

    item: Name | None = None
    location: Name
    duration: Seconds
    fresh_for: FreshFor = None
    not_before: NotBefore = None


class Process(Model):
    """Make an item on one of the robot's machines, whatever its base is doing."""

    item: Name | None = None
    machine: Name
    duration: Seconds
    needs: Needs = None
    fresh_for: FreshFor = None
    not_before: NotBefore = None


class Deliver(Model):
    """Hand a result over. The robot stands still."""

    item: Name | None = None
    location: Name
    duration: Seconds
    needs: Needs = None
    not_before: NotBefore = None


Step = Fetch | Process | Deliver


class Job(Model):
    """A graph of steps that one robot does."""

    id: Name
    release: Offset = Field(0, description="No step starts earlier.")
    deadline: Offset | None = Field(None, description="Soft: lateness is what a plan avoids first.")
    priority: Positive = Field(1, description="Weighs its lateness. With no deadline, a higher one goes first.")
    fetch: tuple[Fetch, ...] = Field((), max_length=MAX_STEPS)
    process: tuple[Process, ...] = Field((), max_length=MAX_STEPS)
    deliver: tuple[Deliver, ...] = Field(min_length=1, max_length=MAX_STEPS)
    document: Name | None = Field(None, description="The file name of a PDF that the job prints.")
    robot: Name | None = Field(None, description="The one robot that may do the job; by default any that can.")

    @cached_property
    def steps(self) -> dict[StepKey, Step]:
        """Every step by its key."""
        lists: dict[Kind, tuple[Step, ...]] = {"fetch": self.fetch, "process": self.process, "deliver": self.deliver}
        return {(kind, i): step for kind, steps in lists.items() for i, step in enumerate(steps)}

    @cached_property
    def prerequisites(self) -> dict[StepKey, tuple[StepKey, ...]]:
        """The steps that must end before each step starts. The keys are in a topological order."""
        graph = {key: self._needed_by(key) for key in self.steps}
        if all(step.needs is None for step in self.process):
            return graph
        try:
            return {key: graph[key] for key in TopologicalSorter(graph).static_order()}
        except CycleError as error:
            cycle = " -> ".join(self.steps[key].item or f"{key[0]} {key[1]}" for key in error.args[1])
            raise FaultsError([Fault((*error.args[1][0], "needs"), f"`needs` form a cycle: {cycle}")]) from None

    @property
    def machines(self) -> frozenset[str]:
        return frozenset(step.machine for step in self.process)

    @property
    def locations(self) -> frozenset[str]:
        return frozenset([step.location for step in self.fetch] + [step.location for step in self.deliver])

    @cached_property
    def perishable(self) -> bool:
        """Whether any step has a `fresh_for`."""
        made: tuple[Fetch | Process, ...] = (*self.fetch, *self.process)
        return any(step.fresh_for is not None for step in made)

    def fresh_for(self, key: StepKey) -> float:
        """How long the item of a step keeps, which may be for ever."""
        step = self.steps[key]
        return math.inf if isinstance(step, Deliver) or step.fresh_for is None else step.fresh_for

    def with_steps_shifted(self, passed: float) -> "Job":
        """This job with each `not_before` counted from `passed` seconds later."""
        if not any(step.not_before for step in self.steps.values()):
            return self

        def shifted(step: Step) -> Step:
            if not step.not_before:
                return step
            return step.model_copy(update={"not_before": max(0.0, step.not_before - passed)})

        lists = {kind: tuple(map(shifted, getattr(self, kind))) for kind in ("fetch", "process", "deliver")}
        return self.model_copy(update=lists)

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> "Job":
        copy = super().model_copy(update=update, deep=deep)
        if update and update.keys() & {"fetch", "process", "deliver"}:
            for cached in ("steps", "prerequisites", "perishable", "_makers"):
                vars(copy).pop(cached, None)
        return copy

    def _needed_by(self, key: StepKey) -> tuple[StepKey, ...]:
        step = self.steps[key]
        if isinstance(step, Fetch):
            return ()
        if step.needs is not None:
            return tuple(dict.fromkeys(self._makers[item][0] for item in step.needs))
        stage = key[1] if isinstance(step, Process) else len(self.process)
        return (("process", stage - 1),) if stage else tuple(("fetch", i) for i in range(len(self.fetch)))

    @cached_property
    def _makers(self) -> dict[str, list[StepKey]]:
        makers: dict[str, list[StepKey]] = {}
        for key, step in self.steps.items():
            if key[0] != "deliver" and step.item:
                makers.setdefault(step.item, []).append(key)
        return makers

    def _unclear_needs(self) -> Iterator[Fault]:
        for key, step in self.steps.items():
            for item in getattr(step, "needs", None) or ():
                count = len(self._makers.get(item, ()))
                if not count:
                    cause = f'names "{item}", which no step fetches or makes{suggestion(item, self._makers)}'
                    yield Fault((*key, "needs"), cause)
                elif count > 1:
                    yield Fault((*key, "needs"), f'names "{item}", which {count} steps fetch or make; name them apart')

    @model_validator(mode="after")
    def _has_an_order(self) -> "Job":
        raise_any(self._unclear_needs())
        _ = self.prerequisites
        return self


class _ProductStop(Model):
    item: Name | None = None
    location: Name | None = None
    duration: Seconds
    not_before: NotBefore = None


class ProductFetch(_ProductStop):
    """A product's fetch. Without a location it happens at the place of the order."""

    fresh_for: FreshFor = None


class ProductDeliver(_ProductStop):
    """A product's delivery. Without a location it happens at the place of the order."""

    needs: Needs = None


class Product(Model):
    """A job template, so that an order is only a product and a place."""

    description: str = Field("", max_length=1000)
    needs_document: bool = Field(False, description="Each order must carry a PDF.")
    deadline: Offset | None = Field(None, description="Counts from the order's release.")
    priority: Positive = 1
    fetch: tuple[ProductFetch, ...] = Field((), max_length=MAX_STEPS)
    process: tuple[Process, ...] = Field((), max_length=MAX_STEPS)
    deliver: tuple[ProductDeliver, ...] = Field(min_length=1, max_length=MAX_STEPS)

    def order(
        self, job_id: str, place: str, release: float = 0, deadline: float | None = None, priority: float | None = None
    ) -> Job:
        """Return the job that brings this product to `place`. The product's own deadline counts from `release`."""
        if deadline is None and self.deadline is not None:
            deadline = min(release + self.deadline, MAX_NUMBER)
        fields = self.model_dump(include={"fetch", "process", "deliver"})
        for step in (*fields["fetch"], *fields["deliver"]):
            step["location"] = step["location"] or place
        return Job(id=job_id, release=release, deadline=deadline, priority=priority or self.priority, **fields)

    @model_validator(mode="after")
    def _makes_a_job(self) -> "Product":
        try:
            self.order("any", "anywhere")
        except ValidationError as error:
            raise_any(faults_of(error))
        return self
