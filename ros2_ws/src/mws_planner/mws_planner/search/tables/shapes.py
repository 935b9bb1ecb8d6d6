"""What jobs with the same graph of steps have in common, worked out once.

A job is inserted into a route a step at a time, front to back. A **stage** is the set of steps inserted so far, and
a **growth** leads from one stage to the next. The paths through the stages are the job's topological orders.
"""

from functools import lru_cache
from typing import NamedTuple

from mws_core import StepKey

MAX_STAGES = 40
"""A job with more (it takes six parallel steps) is inserted in one order only: the one it last had in a route."""

Growths = tuple[tuple[int, int, int], ...]
"""Each is the stage that it leads from, the stage that it leads to, and the step that it inserts."""


class Shape(NamedTuple):
    """The graph of a job's remaining steps, and the orders in which they can be inserted."""

    keys: tuple[StepKey, ...]
    """The steps not yet started, in a topological order. The other fields refer to positions in this."""
    needs: tuple[tuple[int, ...], ...]
    """By step: its prerequisites."""
    growths: Growths
    stages: int
    """How many there are. Stage 0 has no step, and the last has all."""


@lru_cache(maxsize=1024)
def shape_of(prerequisites: tuple[tuple[StepKey, tuple[StepKey, ...]], ...], started: tuple[StepKey, ...]) -> Shape:
    """The shape of a job without its `started` steps.

    `prerequisites` pairs each of the job's steps, in a topological order, with those that it needs.
    """
    waiting = {key: needed for key, needed in prerequisites if key not in started}
    position = {key: i for i, key in enumerate(waiting)}
    needs = tuple(tuple(position[key] for key in needed if key in position) for needed in waiting.values())
    growths = _every_order(needs) or tuple((i, i + 1, i) for i in range(len(needs)))
    return Shape(tuple(waiting), needs, growths, growths[-1][1] + 1 if growths else 1)


def _every_order(needs: tuple[tuple[int, ...], ...]) -> Growths:
    """The growths, each after those that lead to its source; none if there are too many stages."""
    stages: list[frozenset[int]] = [frozenset()]
    growths = []
    for source, inserted in enumerate(stages):
        for step, needed in enumerate(needs):
            if step not in inserted and inserted.issuperset(needed):
                if inserted | {step} not in stages:
                    stages.append(inserted | {step})
                if len(stages) > MAX_STAGES:
                    return ()
                growths.append((source, stages.index(inserted | {step}), step))
    return tuple(growths)
