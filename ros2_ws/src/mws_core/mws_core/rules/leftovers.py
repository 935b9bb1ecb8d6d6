"""What cancelled and failed jobs leave on board."""

from collections import Counter
from collections.abc import Collection, Iterable

from mws_core.model.jobs import Job, StepKey
from mws_core.model.robots import Compartment
from mws_core.protocol import Leftover
from mws_core.rules.load import WHOLE_ROBOT


def items_left(
    job: Job, begun: Iterable[StepKey], started: Collection[StepKey], done: Collection[StepKey]
) -> list[str]:
    """What the `begun` steps of `job` have fetched or made, perhaps only in part, and no other has used up.

    A process uses its items up once it has `started`, and a delivery once it is `done`.
    """
    needs = job.prerequisites
    items = []
    for key in begun:
        kind, index = key
        users = [other for other in needs if key in needs[other]]
        is_used_up = users and all(user in (done if user[0] == "deliver" else started) for user in users)
        if kind in ("fetch", "process") and not is_used_up:
            items.append(job.steps[key].item or f"the item of {kind} {index + 1}")
    return items


def slots_taken(leftovers: Iterable[Leftover]) -> Counter[Compartment]:
    """By machine, the slots that these `leftovers` take. Only one behind a lock takes of a robot's `capacity`."""
    taken: Counter[Compartment] = Counter()
    for leftover in leftovers:
        taken.update(leftover.machines)
        if leftover.compartment:
            taken[WHOLE_ROBOT] += 1
    return taken


def describe_leftover(leftover: Leftover) -> str:
    """A `leftover` in words, such as "lunch-1 left soup in a slot of its microwave"."""
    where = f"in a slot of its {' and '.join(leftover.machines)}" if leftover.machines else "on board"
    if leftover.compartment:
        where = f"in compartment {leftover.compartment}"
    return f"{leftover.job} left {', '.join(leftover.items)} {where}"
