"""Tabu search over the critical blocks.

A **block** is a run of a critical path on one resource. Only a change at one of its ends can shorten that path, so a
step is shifted from within a block to an end, or from an end into it: the neighbourhood known as N7. Each shift is
estimated from the heads and tails around it, and the best is taken, even if it is worse, unless it undoes a recent one.
Even that is allowed if it promises a new best. No shift that could close a cycle is made.

The neighbourhood is that of Zhang, Li, Guan and Rao (2007), and the estimate that of Balas and Vazacopoulos (1998).
"""

import math

from mws_planner.search.jit.compiling import entry, inlined, kernel
from mws_planner.search.jit.references import by_reference
from mws_planner.search.rng import below
from mws_planner.search.specialists.job_shop.graph import Shop, head_after, retime, shift, tail_before
from mws_planner.search.tables.model import EPSILON, NONE, signed

ALLOWED = 0
FORBIDDEN = 1
"""The rows of `shifts`."""


@entry
def search_shop(shop: Shop, shifts: int) -> None:
    """Time the graph as the caller has left it, and make so many `shifts`. The best order goes into `shop.best`."""
    _search(by_reference(shop), shifts)


@inlined
def _search(shop: Shop, shifts: int) -> None:
    control = shop.control[0]
    retime(shop, signed(0), len(shop.order) - 1)
    _keep_if_best(shop)
    for _ in range(shifts):
        control.clock += 1
        _weigh_shifts(shop, _trace_critical_path(shop))
        chosen = shop.shifts[ALLOWED if shop.shifts[ALLOWED].ties else FORBIDDEN]
        if chosen.ties:
            _forbid_undoing(shop, chosen.low, chosen.high, chosen.forward)
            shift(shop, signed(shop.path[chosen.low]), signed(shop.path[chosen.high]), chosen.forward)
            _keep_if_best(shop)


@inlined
def _keep_if_best(shop: Shop) -> None:
    control = shop.control[0]
    if control.makespan < control.best_makespan - EPSILON:
        control.best_makespan = control.makespan
        control.improved = control.clock
        for position in range(len(shop.order)):
            shop.best[position] = shop.order[position]


@inlined
def _trace_critical_path(shop: Shop) -> int:
    """Put a random critical path into `path`, and return its length."""
    control = shop.control[0]
    s = signed(NONE)
    ties = 0
    for other in range(len(shop.order)):
        step = shop.steps[other]
        opens = step.head == step.ready or (step.before == NONE and step.head == step.first_start)
        if opens and step.head + step.tail > control.makespan - EPSILON:
            ties += 1
            if below(control, ties) == 0:
                s = other
    length = 0
    while s != NONE:
        shop.path[length] = s
        length += 1
        s = _critical_follower(shop, s)
    return length


@inlined
def _critical_follower(shop: Shop, s: int) -> int:
    step = shop.steps[s]
    follower = signed(NONE)
    rest = step.tail - step.duration - EPSILON
    for i in range(step.users_from, step.users_to):
        if shop.steps[shop.users[i]].tail > rest:
            follower = signed(shop.users[i])
    if follower == NONE:
        on_resource = step.job_tail <= rest
    else:
        tight = step.after != NONE and shop.steps[step.after].tail > rest
        on_resource = tight and below(shop.control[0], signed(2)) == 0
    return signed(step.after) if on_resource else follower


@inlined
def _weigh_shifts(shop: Shop, length: int) -> None:
    shop.shifts[ALLOWED].estimate = math.inf
    shop.shifts[ALLOWED].ties = shop.shifts[FORBIDDEN].ties = 0
    low = 0
    while low < length:
        high = low
        while high + 1 < length and shop.steps[shop.path[high]].after == shop.path[high + 1]:
            high += 1
        # Where the path begins at time 0, or ends with the plan, a change at that end of the block gains nothing.
        front = shop.steps[shop.path[low]].head > 0
        back = shop.steps[shop.path[high]].tail > shop.steps[shop.path[high]].duration
        for k in range(low + 1, high + 1):
            if front or (back and k == high):
                _weigh_both(shop, low, k)
            if back and k < high:
                _weigh_both(shop, k, high)
        low = high + 1


@inlined
def _weigh_both(shop: Shop, low: int, high: int) -> None:
    for way in range(1 if high == low + 1 else 2):
        _weigh(shop, low, high, way == 0)


@kernel
def _weigh(shop: Shop, low: int, high: int, forward: bool) -> None:
    """Keep this shift in `shifts` if it is the best allowed so far. Each of several ties has the same chance."""
    control = shop.control[0]
    if not _makes_no_cycle(shop, signed(shop.path[low]), signed(shop.path[high]), forward):
        return
    estimate = _estimate(shop, low, high, forward)
    if estimate > shop.shifts[ALLOWED].estimate + EPSILON:
        return
    allowed = estimate < control.best_makespan - EPSILON or not _is_tabu(shop, low, high, forward)
    kept = shop.shifts[ALLOWED if allowed else FORBIDDEN]
    if allowed and estimate < kept.estimate - EPSILON:
        kept.ties = 0
    kept.ties += 1
    if below(control, kept.ties) == 0:
        kept.estimate = estimate
        kept.low = low
        kept.high = high
        kept.forward = forward


@inlined
def _makes_no_cycle(shop: Shop, first: int, last: int, forward: bool) -> bool:
    """Whether a shift is safe. It is not if a path leads from `first` to `last` through the moved step's job."""
    safe = True
    if forward:
        for i in range(shop.steps[first].users_from, shop.steps[first].users_to):
            safe = safe and not _may_lead(shop, signed(shop.users[i]), last)
    else:
        for i in range(shop.steps[last].needs_from, shop.steps[last].needs_to):
            safe = safe and not _may_lead(shop, first, signed(shop.needs[i]))
    return safe


@inlined
def _may_lead(shop: Shop, source: int, target: int) -> bool:
    """False only if no path leads from the one step to the other."""
    one = shop.steps[source]
    other = shop.steps[target]
    in_time = one.head + one.duration < other.head + EPSILON and one.tail - one.duration > other.tail - EPSILON
    return bool(source == target or (in_time and one.position < other.position))


@inlined
def _shifted(shop: Shop, low: int, high: int, forward: bool, k: int) -> int:
    """The step that the shift puts at position `k` of the path."""
    if forward:
        return signed(shop.path[low if k == high else k + 1])
    return signed(shop.path[high if k == low else k - 1])


@inlined
def _estimate(shop: Shop, low: int, high: int, forward: bool) -> float:
    """The longest path through the shifted steps, if no other step's head or tail changed."""
    neighbour = signed(shop.steps[shop.path[low]].before)
    head = shop.steps[neighbour].head
    for k in range(low, high + 1):
        s = _shifted(shop, low, high, forward, k)
        head = head_after(shop, s, neighbour, head)
        shop.heads[k] = head
        neighbour = s
    neighbour = signed(shop.steps[shop.path[high]].after)
    tail = shop.steps[neighbour].tail
    longest = 0.0
    for k in range(high, low - 1, -1):
        s = _shifted(shop, low, high, forward, k)
        tail = tail_before(shop, s, neighbour, tail)
        longest = max(longest, shop.heads[k] + tail)
        neighbour = s
    return longest


@inlined
def _is_tabu(shop: Shop, low: int, high: int, forward: bool) -> bool:
    for k in range(low, high):
        earlier, later = _passing(shop, low, high, forward, k)
        if shop.tabu[later, shop.steps[earlier].number] > shop.control[0].clock:
            return True
    return False


@inlined
def _forbid_undoing(shop: Shop, low: int, high: int, forward: bool) -> None:
    control = shop.control[0]
    until = control.clock + control.tenure + below(control, control.tenure + 1)
    for k in range(low, high):
        earlier, later = _passing(shop, low, high, forward, k)
        shop.tabu[earlier, shop.steps[later].number] = until


@inlined
def _passing(shop: Shop, low: int, high: int, forward: bool, k: int) -> tuple[int, int]:
    """For each `k` from `low` to before `high`, two steps whose order the shift turns round, as they are now."""
    if forward:
        return signed(shop.path[low]), signed(shop.path[k + 1])
    return signed(shop.path[k]), signed(shop.path[high])
