"""Jobs, their steps, and the products that jobs are made from."""

import math
from collections.abc import Iterator, Mapping
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import Annotated, Any, Literal

from pydantic import Field, ValidationError, model_validator

from mws_core.calendar.hours import Hours
from mws_core.errors import Fault, FaultsError, faults_of, raise_any, suggestion
from mws_core.fields import MAX_NUMBER, Model, Name, Offset, Positive, Seconds
from mws_core.limits import MAX_STEPS
from mws_core.model.stock import NO_STOCK, Uses

Kind = Literal["fetch", "process", "deliver", "collect", "drop"]
"""A job's own steps are of the first three kinds. A robot's stay with it may also have the two transfers."""
StepKey = tuple[Kind, int]
"""A step of a job: the list it is in, and its position there."""

Needs = Annotated[
    Annotated[tuple[Name, ...], Field(max_length=2 * MAX_STEPS)] | None,
    Field(description="The items that must be ready first, in place of the default order of steps."),
]
FreshFor = Annotated[
    Seconds | None, Field(description="The most seconds from its end to the start of each step that needs it.")
]
NotBefore = Annotated[
    Offset | None, Field(description="It starts no earlier. In seconds from the same moment as the job's `release`.")
]
_Item = Annotated[Name | None, Field(description="What it handles. `needs` names the item of a fetch or a process.")]
_Duration = Annotated[Seconds, Field(description="The seconds that a plan allows for it.")]


class Fetch(Model):
    """Take an item on board. The robot stands still."""

    item: _Item = None
    location: Name
    duration: _Duration
    fresh_for: FreshFor = None
    not_before: NotBefore = None
    uses: Uses = NO_STOCK


class Process(Model):
    """Make an item on one of the robot's machines, whatever its base is doing."""

    item: _Item = None
    machine: Name
    duration: _Duration
    needs: Needs = None
    fresh_for: FreshFor = None
    not_before: NotBefore = None
    uses: Uses = NO_STOCK


class Deliver(Model):
    """Hand a result over. The robot stands still."""

    item: _Item = None
    location: Name
    duration: _Duration
    needs: Needs = None
    not_before: NotBefore = None
    uses: Uses = NO_STOCK


Step = Fetch | Process | Deliver


class Job(Model):
    """A graph of steps, done by one robot or by a chain of robots and stations. With no delivery it ends at a station.

    Unless `needs` says otherwise, the first process needs every fetch, each later process the one before it, and each
    delivery the last process, or every fetch where there is none. `release` and `deadline` are in seconds from the
    submission, or from time 0 of a plan.
    """

    id: Name
    release: Offset = Field(0, description="No step starts earlier.")
    deadline: Offset | None = Field(None, description="Soft: lateness is what a plan avoids first.")
    priority: Positive = Field(1, description="Weighs its lateness. With no deadline, a higher one goes first.")
    fetch: tuple[Fetch, ...] = Field((), max_length=MAX_STEPS)
    process: tuple[Process, ...] = Field((), max_length=MAX_STEPS)
    deliver: tuple[Deliver, ...] = Field((), max_length=MAX_STEPS)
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
            cycle = error.args[1]
            items = " -> ".join(self.steps[kind, i].item or f"{kind} {i}" for kind, i in cycle)
            raise FaultsError([Fault((*cycle[0], "needs"), f"`needs` form a cycle: {items}")]) from None

    @cached_property
    def machines(self) -> frozenset[str]:
        """The names of the machines that its processes run on."""
        return frozenset(step.machine for step in self.process)

    @cached_property
    def locations(self) -> frozenset[str]:
        """The places of its fetches and deliveries."""
        return frozenset([step.location for step in self.fetch] + [step.location for step in self.deliver])

    @cached_property
    def perishable(self) -> bool:
        """Whether any step has a `fresh_for`."""
        made: tuple[Fetch | Process, ...] = (*self.fetch, *self.process)
        return any(step.fresh_for is not None for step in made)

    @cached_property
    def uses_stock(self) -> bool:
        """Whether any step has a `uses`."""
        return any(step.uses for step in self.steps.values())

    def fresh_for(self, key: StepKey) -> float:
        """The seconds for which the item of step `key` keeps; infinite if it has no `fresh_for`."""
        step = self.steps[key]
        return math.inf if isinstance(step, Deliver) or step.fresh_for is None else step.fresh_for

    def with_steps_shifted(self, passed: float) -> "Job":
        """This job as seen `passed` seconds later: each step's `not_before` is so much less, but at least 0.

        Its `release` and `deadline` stay as they are.
        """
        if not any(step.not_before for step in self.steps.values()):
            return self

        def shifted(step: Step) -> Step:
            if not step.not_before:
                return step
            return step.model_copy(update={"not_before": max(0.0, step.not_before - passed)})

        lists = {kind: tuple(map(shifted, getattr(self, kind))) for kind in ("fetch", "process", "deliver")}
        return self.model_copy(update=lists)

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> "Job":
        """As pydantic's, but a copy with other steps forgets what was cached about the old ones."""
        copy = super().model_copy(update=update, deep=deep)
        if update and update.keys() & {"fetch", "process", "deliver"}:
            for cached in ("steps", "prerequisites", "machines", "locations", "perishable", "uses_stock", "_makers"):
                vars(copy).pop(cached, None)
        return copy

    def _needed_by(self, key: StepKey) -> tuple[StepKey, ...]:
        step = self.steps[key]
        if isinstance(step, Fetch):
            return ()
        if step.needs is not None:
            return tuple(dict.fromkeys(self._makers[item][0] for item in step.needs))
        processes_before = key[1] if isinstance(step, Process) else len(self.process)
        if processes_before:
            return (("process", processes_before - 1),)
        return tuple(("fetch", i) for i in range(len(self.fetch)))

    @cached_property
    def _makers(self) -> dict[str, list[StepKey]]:
        """By item, the steps that fetch or make it."""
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
        if not self.steps:
            raise FaultsError([Fault(("deliver",), "is missing; a job needs at least one step")])
        raise_any(self._unclear_needs())
        _ = self.prerequisites  # raises on a cycle
        return self


class _ProductStop(Model):
    item: _Item = None
    location: Name | None = None
    duration: _Duration
    not_before: NotBefore = None
    uses: Uses = NO_STOCK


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
    deadline: Offset | None = Field(None, description="In seconds from the order's release.")
    priority: Positive = Field(1, description="That of its jobs, unless an order gives another.")
    fetch: tuple[ProductFetch, ...] = Field((), max_length=MAX_STEPS)
    process: tuple[Process, ...] = Field((), max_length=MAX_STEPS)
    deliver: tuple[ProductDeliver, ...] = Field((), max_length=MAX_STEPS)
    hours: Hours = None

    def order(
        self, job_id: str, place: str, release: float = 0, deadline: float | None = None, priority: float | None = None
    ) -> Job:
        """The job that brings this product to a place.

        Args:
            job_id: The id that the job gets.
            place: The location of each fetch and delivery that names none.
            release: Seconds from the submission before which no step starts.
            deadline: Seconds from the submission. By default the product's own, counted from `release`.
            priority: By default the product's own.
        """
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
