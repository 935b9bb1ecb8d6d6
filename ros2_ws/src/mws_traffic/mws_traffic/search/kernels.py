"""The compiled parts: timing the moves of all robots, and searching a route between them. Times are in seconds.

`retime` finds the longest paths in the graph of which move must wait for which. It needs one pass, as the passing order
is a topological order of that graph:

    start = max(max(arrival, ready) + dwell, the end of each earlier move that conflicts with it)

`search` is safe-interval path planning (Phillips and Likhachev 2011): A* over the **gaps** in which no other robot is
in the way of a point. Invariant: a robot may wait until its gap closes, so the earliest arrival in a gap is as good as
any later one, and is the only one kept.

Example. On a line a-b-c with hops of 10 s, another robot is in the way of b from 15 to 40. So b has two gaps, until 15
and from 40. A robot at a can be at b by 10, but cannot be clear of it by 15. It waits at a, and is at c by 60.

They share one file, as Numba notices a change only in the file of the function that it has cached.
"""

import heapq
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from mws_traffic.graph.roadmap import Graph, Mask

F = TypeVar("F", bound=Callable[..., Any])
Times = NDArray[np.float64]
Numbers = NDArray[np.int32]

_EPSILON = 1e-6
"""Seconds allowed for rounding; far less than any hop takes."""


def _compiled(function: F) -> F:
    try:
        return cast(F, numba.njit(cache=True)(function))
    except RuntimeError:  # no folder can be written
        return cast(F, numba.njit(function))


def _inlined(function: F) -> F:
    """For an inner loop. It allocates nothing, so it does without reference counts, which cost more than its work."""
    return cast(F, numba.njit(forceinline=True, _nrt=False, error_model="numpy")(function))


class Moves(NamedTuple):
    """Every robot's hops in a row, each robot's ending with the stay that it holds for ever."""

    robot: Numbers
    hop: Numbers
    ready: Times
    """Where a move leaves a stop: when the work there can begin."""
    dwell: Times
    """And how long that takes."""
    duration: Times
    """The seconds that its robot needs for the hop."""


class Taken(NamedTuple):
    """What the other robots use: each `hop`, driven or stood at, from `begin` to `end`. Sorted by `begin`."""

    hop: Numbers
    begin: Times
    end: Times


class Query(NamedTuple):
    """A route from `point` through the `stops` to any of the `goals`. Stage k is the part before stop k."""

    point: int
    time: float
    """When the robot can leave `point`."""
    horizon: float
    """The latest time at which the route may end."""
    stops: Numbers
    """Their points, in order."""
    ready: Times
    """By stop, when the work there can begin."""
    dwell: Times
    """By stop, how long that takes."""
    goals: Mask
    """By point, whether the route may end there."""
    usable: Mask
    """By hop, whether the route may take it."""
    to_go: Times
    """By stage and point, no more than the travel time to that stage's end."""


class _Busy(NamedTuple):
    """By hop, the `count` spans from `first` in which it cannot be used. Its gap k lies before its span k."""

    first: NDArray[np.int64]
    spans: NDArray[np.int64]
    begin: Times
    end: Times


@_compiled
def retime(graph: Graph, moves: Moves, order: NDArray[np.intp], free: Times) -> tuple[Times, Times]:
    """Start each move as early as the passing order allows.

    Args:
        graph: The hops.
        moves: The moves of all robots.
        order: The rows of `moves`, in passing order.
        free: By robot, the time from which it can move. This is overwritten.

    Returns:
        By move, when its robot gets to its source, and when it starts. A final stay starts at infinity.
    """
    arrival = np.empty(len(order))
    start = np.empty(len(order))
    cleared = np.full(len(graph.source), -np.inf)  # by hop, when the last move that conflicts with it ends
    for move in order:
        robot = moves.robot[move]
        hop = moves.hop[move]
        arrival[move] = free[robot]
        if hop < len(graph.may_wait):  # the stay at the end of a route
            start[move] = np.inf
            continue
        done = max(free[robot], moves.ready[move]) + moves.dwell[move]
        start[move] = max(done, cleared[hop])
        free[robot] = start[move] + moves.duration[move]
        for i in range(graph.first_conflict[hop], graph.first_conflict[hop + 1]):
            cleared[graph.conflicts[i]] = max(cleared[graph.conflicts[i]], free[robot])
    return arrival, start


@_compiled
def _busy_spans(graph: Graph, taken: Taken) -> _Busy:
    """For each hop, merge the spans of all that is taken and conflicts with it."""
    first = np.zeros(len(graph.source) + 1, np.int64)
    for hop in taken.hop:
        for other in graph.conflicts[graph.first_conflict[hop] : graph.first_conflict[hop + 1]]:
            first[other + 1] += 1
    first = first.cumsum()
    busy = _Busy(first, np.zeros(len(graph.source), np.int64), np.empty(first[-1]), np.empty(first[-1]))
    for use in range(len(taken.hop)):
        _add_span(graph, busy, taken.hop[use], taken.begin[use], taken.end[use])
    return busy


@_inlined
def _add_span(graph: Graph, busy: _Busy, hop: int, begin: float, end: float) -> None:
    """Make all that conflicts with a hop busy for a span, which begins no sooner than any before it."""
    for i in range(graph.first_conflict[hop], graph.first_conflict[hop + 1]):
        other = graph.conflicts[i]
        at = busy.first[other] + busy.spans[other]
        if busy.spans[other] and begin <= busy.end[at - 1] + _EPSILON:
            busy.end[at - 1] = max(busy.end[at - 1], end)
        else:
            busy.begin[at] = begin
            busy.end[at] = end
            busy.spans[other] += 1


@_inlined
def _gap(busy: _Busy, hop: int | np.int64, gap: int) -> tuple[float, float]:
    """When one of a hop's gaps opens and closes."""
    at = busy.first[hop] + gap
    opens = busy.end[at - 1] if gap > 0 else -np.inf
    closes = busy.begin[at] if gap < busy.spans[hop] else np.inf
    return opens, closes


@_inlined
def _gap_at(busy: _Busy, point: int | np.int64, time: float) -> int:
    """The first gap of a point that has not closed by `time`."""
    gap = 0
    while gap < busy.spans[point] and busy.begin[busy.first[point] + gap] < time - _EPSILON:
        gap += 1
    return gap


@_inlined
def _free_from(graph: Graph, busy: _Busy, leg: int, time: float) -> float:
    """The earliest moment from `time` at which a leg can be begun, and driven to its end."""
    for span in range(busy.first[leg], busy.first[leg] + busy.spans[leg]):
        if time + graph.duration[leg] <= busy.begin[span] + _EPSILON:
            break
        time = max(time, busy.end[span])
    return time


@_inlined
def _earliest_start(graph: Graph, busy: _Busy, hop: int, time: float) -> float:
    """The earliest moment from `time` at which a hop can be begun, with no wait between its legs. It may be never."""
    i = graph.first_leg[hop]
    offset = 0.0
    while i < graph.first_leg[hop + 1] and time < np.inf:
        leg = graph.legs[i]
        free = _free_from(graph, busy, leg, time + offset)
        if offset == 0:
            time = free
        elif free - offset > time + _EPSILON:
            # Set off so much later, and check the legs before this one again.
            time = free - offset
            i = graph.first_leg[hop]
            offset = 0.0
            continue
        offset += graph.duration[leg]
        i += 1
    return time


@_compiled
def search(graph: Graph, taken: Taken, query: Query) -> tuple[bool, Numbers, Times]:
    """Search the route that a `query` asks for, round what is `taken`, on a `graph` with the robot's own durations.

    A state is a stage, a point and one of that point's gaps. Later stages are searched first. So the first stop is
    reached as early as leaves a way through the later ones to a goal, where the robot can stay for ever; then the
    second, and so on. That need not be the route that ends soonest. A stop is served when the route first comes to it
    in its stage, so a robot never drives through its next stop to come back later.

    Returns:
        Whether there is a route, its hops, and when each starts.
    """
    busy = _busy_spans(graph, taken)
    points = len(graph.may_wait)
    last = len(query.stops)
    # A point has one more gap than busy spans. A stage's states are numbered by point, and then by gap.
    per_stage = busy.first[points] + points
    earliest = np.full((last + 1) * per_stage, np.inf)
    parent = np.empty(len(earliest), np.int64)
    via = np.empty(len(earliest), np.int64)  # the hop from the parent, or -1 for the stay at a stop
    initial = busy.first[query.point] + query.point
    earliest[initial] = query.time
    parent[initial] = -1
    # The heap gives the latest stage first, then the least estimate, then the latest time, which is nearest its aim.
    frontier = [(0, 0.0, -query.time, np.int64(query.point), 0)]
    while frontier:
        minus_stage, _, minus_time, point, gap = heapq.heappop(frontier)
        stage = -minus_stage
        time = -minus_time
        state = stage * per_stage + busy.first[point] + point + gap
        closes = _gap(busy, point, gap)[1]
        if time > earliest[state] or time > min(closes + _EPSILON, query.horizon):
            continue
        if stage == last and query.goals[point] and closes == np.inf:
            hops, starts = _way_to(graph, state, parent, via, earliest)
            return True, hops, starts
        if stage < last and point == query.stops[stage]:
            done = max(time, query.ready[stage]) + query.dwell[stage]
            if done < earliest[state + per_stage]:
                earliest[state + per_stage] = done
                parent[state + per_stage] = state
                via[state + per_stage] = -1
                estimate = done + query.to_go[stage + 1, point]
                heapq.heappush(frontier, (minus_stage - 1, estimate, -done, point, gap))
            continue
        for i in range(graph.first_leaving[point], graph.first_leaving[point + 1]):
            hop = graph.leaving[i]
            target = np.int64(graph.target[hop])
            is_aim = query.goals[target] if stage == last else target == query.stops[stage]
            if not query.usable[hop] or not (graph.may_wait[target] or is_aim) or query.to_go[stage, target] == np.inf:
                continue
            before_last_leg = graph.duration[hop] - graph.duration[graph.legs[graph.first_leg[hop + 1] - 1]]
            start = _earliest_start(graph, busy, hop, time)
            while start < closes:
                arrival = start + graph.duration[hop]
                target_gap = _gap_at(busy, target, arrival)
                reached = stage * per_stage + busy.first[target] + target + target_gap
                if arrival < earliest[reached] - _EPSILON:
                    earliest[reached] = arrival
                    parent[reached] = state
                    via[reached] = hop
                    # Rounded, so that equally quick ways tie.
                    estimate = np.rint((arrival + query.to_go[stage, target]) / _EPSILON) * _EPSILON
                    heapq.heappush(frontier, (minus_stage, estimate, -arrival, target, target_gap))
                if target_gap == busy.spans[target]:
                    break
                next_gap_opens = _gap(busy, target, target_gap + 1)[0]
                start = _earliest_start(graph, busy, hop, next_gap_opens - before_last_leg)
    return False, np.empty(0, np.int32), np.empty(0)


@_compiled
def _way_to(
    graph: Graph, end: int, parent: NDArray[np.int64], via: NDArray[np.int64], earliest: Times
) -> tuple[Numbers, Times]:
    """Follow the parents back from the state `end`. Return the hops on the way, and their starts."""
    count = 0
    state = end
    while parent[state] >= 0:
        count += via[state] >= 0
        state = parent[state]
    hops = np.empty(count, np.int32)
    starts = np.empty(count)
    state = end
    while count:
        if via[state] >= 0:
            count -= 1
            hops[count] = via[state]
            starts[count] = earliest[state] - graph.duration[via[state]]
        state = parent[state]
    return hops, starts
