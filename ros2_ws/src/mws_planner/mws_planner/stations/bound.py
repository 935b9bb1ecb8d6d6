"""A lower bound on the makespan of a problem with stations: the longest job, and the busiest kind of machine.

Both leave all driving out. It is enough to end a search in which the machines are what takes the time.
"""

import math
from collections import defaultdict

from mws_planner.stations.encoding import StationEncoding
from mws_planner.stations.kernels.tables import NONE


def makespan_bound(encoding: StationEncoding) -> float:
    """A makespan, in seconds, that no plan of the encoded problem can beat."""
    model = encoding.model
    steps = model.steps[["duration", "ready", "machine_name", "needs_from", "needs_to"]].tolist()
    needs = model.needs.tolist()
    heads: list[float] = []
    for _, ready, _, first, last in steps:
        heads.append(max([ready, *(heads[needed] + steps[needed][0] for needed in needs[first:last])]))
    tails = [0.0] * len(steps)
    for number in reversed(range(len(steps))):
        duration, _, _, first, last = steps[number]
        for needed in needs[first:last]:
            tails[needed] = max(tails[needed], duration + tails[number])
    bound = max([model.floor, *(head + step[0] for head, step in zip(heads, steps, strict=True))])
    by_machine = defaultdict(list)
    for number, step in enumerate(steps):
        if step[2] != NONE:
            by_machine[step[2]].append(number)
    for name, numbers in by_machine.items():
        machines = int((model.machine_of[:, name] != NONE).sum())
        work = math.fsum(steps[number][0] for number in numbers) / machines
        bound = max(bound, min(heads[n] for n in numbers) + work + min(tails[n] for n in numbers))
    return float(bound)
