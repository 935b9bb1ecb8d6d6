"""Several jobs that come in one visit, as the one job that a solver plans."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property

from mws_core.model.jobs import Deliver, Fetch, Job, Process, StepKey
from mws_core.model.stock import ByStock

HAND_OVER: StepKey = ("deliver", 0)
"""The one delivery of a basket, and of each of its items."""


class Basket(Job):
    """A job with the fetches and processes of all its `items`, and one delivery that hands them all over.

    Any plan of it is a plan of its items, with that delivery cut into theirs in any order: it starts once all are
    ready, and each `fresh_for` that leads to it is less by the time that the other hand-overs take.
    """

    items: tuple[Job, ...]

    @classmethod
    def of(cls, items: Sequence[Job]) -> "Basket":
        """The basket of these `items`, under the id of the first. Each has one delivery, all at the same place."""
        seconds = sum(item.deliver[0].duration for item in items)
        # What keeps longest is made first.
        ordered = sorted(items, key=lambda item: -min(map(item.fresh_for, item.steps)))
        made = [_step_in_basket(item, key, seconds) for item in ordered for key in item.steps if key != HAND_OVER]
        earliest = max(max(item.release, item.deliver[0].not_before or 0) for item in items)
        uses: Counter[str] = Counter()
        for item in items:
            uses.update(item.deliver[0].uses)
        hand_over = Deliver.model_construct(
            location=items[0].deliver[0].location, duration=seconds, needs=(), not_before=earliest, uses=ByStock(uses)
        )
        # It may have more steps than one order is allowed.
        return cls.model_construct(
            id=items[0].id,
            release=min(item.release for item in items),
            robot=next((item.robot for item in items if item.robot), None),
            fetch=tuple(step for step in made if isinstance(step, Fetch)),
            process=tuple(step for step in made if isinstance(step, Process)),
            deliver=(hand_over,),
            items=tuple(ordered),
        )

    @cached_property
    def step_keys(self) -> dict[tuple[str, StepKey], StepKey]:
        """By an item's id and the key of one of its steps, the key of that step in the basket."""
        keys = {}
        counts = {"fetch": 0, "process": 0}
        for item in self.items:
            for kind, index in item.steps:
                keys[item.id, (kind, index)] = HAND_OVER if kind == "deliver" else (kind, counts[kind] + index)
            counts["fetch"] += len(item.fetch)
            counts["process"] += len(item.process)
        return keys

    @cached_property
    def prerequisites(self) -> dict[StepKey, tuple[StepKey, ...]]:
        """Those of its items, in a topological order: every fetch, then each item's processes, then the delivery."""
        graph: dict[StepKey, tuple[StepKey, ...]] = {("fetch", i): () for i in range(len(self.fetch))}
        handed_over: list[StepKey] = []
        for item in self.items:
            for key, needed in item.prerequisites.items():
                needed_here = tuple(self.step_keys[item.id, earlier] for earlier in needed)
                if key == HAND_OVER:
                    handed_over += needed_here
                else:
                    graph[self.step_keys[item.id, key]] = needed_here
        return graph | {HAND_OVER: tuple(handed_over)}


def items_of(job: Job) -> tuple[Job, ...]:
    """The items of a basket. Any other `job` is its own only item."""
    return job.items if isinstance(job, Basket) else (job,)


def _step_in_basket(item: Job, key: StepKey, hand_over_seconds: float) -> Fetch | Process:
    step = item.steps[key]
    assert not isinstance(step, Deliver)
    fresh_for = step.fresh_for
    if fresh_for is not None and key in item.prerequisites[HAND_OVER]:
        fresh_for -= hand_over_seconds - item.deliver[0].duration
    not_before = max(item.release, step.not_before or 0)
    return step.model_copy(update={"fresh_for": fresh_for, "not_before": not_before})
