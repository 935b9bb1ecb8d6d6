"""Repair by greedy insertion: makes a valid tour, with each delivery after its fetch, of any order of the nodes."""

import math

from mws_planner.search.jit.compiling import entry, inlined, kernel
from mws_planner.search.jit.references import by_reference
from mws_planner.search.specialists.tours.chains import Tours, commit, remove, touch
from mws_planner.search.specialists.tours.string_removal import reinsert_any
from mws_planner.search.tables.model import NONE, signed


@inlined
def repair_tour(tours: Tours, limit: float) -> bool:
    """Insert anew each job of the one robot that is delivered before it is fetched.

    Returns False once the span is over `limit` seconds. The tour is then broken, and must be replaced.
    """
    count = 0
    for v in range(len(tours.sources)):
        node = tours.nodes[v]
        if node.delivers and node.position < tours.nodes[node.partner].position:
            tours.pending[count] = node.partner
            count += 1
    return _insert_anew(tours, count, limit)


@entry
def rebuild_tour(tours: Tours) -> None:
    """Insert all the jobs anew, in a random order."""
    _rebuild(by_reference(tours))


@inlined
def _rebuild(tours: Tours) -> None:
    control = tours.control[0]
    count = 0
    for v in range(len(tours.sources)):
        if not tours.nodes[v].delivers:
            tours.pending[count] = v
            count += 1
    # Few of a job's near nodes are in the tour yet.
    sweeps = control.sweeps
    control.sweeps = 1
    _insert_anew(tours, count, math.inf)
    control.sweeps = sweeps


@kernel
def _insert_anew(tours: Tours, count: int, limit: float) -> bool:
    """Take the first `count` jobs of `pending` out, and put each where it costs least. False at a span over `limit`."""
    if not count:
        return True
    touch(tours, 0)
    tours.control[0].holes = 0
    for k in range(count):
        v = signed(tours.pending[k])
        remove(tours, v)
        if tours.nodes[v].partner != NONE:
            remove(tours, signed(tours.nodes[v].partner))
    for left in range(count, 0, -1):
        reinsert_any(tours, left, math.inf)
        if tours.routes[0].span > limit:
            return False
    commit(tours)
    return True
