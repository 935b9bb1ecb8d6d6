"""What cancelled and failed jobs leave on board."""

from collections import Counter
from collections.abc import Iterable

from mws_core.model.robots import Compartment
from mws_core.protocol import Leftover


def slots_taken(leftovers: Iterable[Leftover]) -> Counter[Compartment]:
    """By machine, the slots that these `leftovers` take. They take nothing of a robot's `capacity`."""
    return Counter(machine for leftover in leftovers for machine in leftover.machines)


def describe_leftover(leftover: Leftover) -> str:
    """A `leftover` in words, such as "lunch-1 left soup in a slot of its microwave"."""
    where = f"in a slot of its {' and '.join(leftover.machines)}" if leftover.machines else "on board"
    return f"{leftover.job} left {', '.join(leftover.items)} {where}"
