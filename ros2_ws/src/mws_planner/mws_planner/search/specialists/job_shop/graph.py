"""One robot's task graph, as the disjunctive graph of a job shop. The base is one more machine, with drives.

A step's **head** is its earliest start, and its **tail** the longest path from its start to the end of the plan, both
in seconds. A step is on a critical path if the two add up to the makespan. After each shift, `order` is a topological
order and every head and tail is up to date.
"""

from typing import NamedTuple

from mws_planner.search.jit.compiling import inlined, kernel
from mws_planner.search.tables.model import BASE, NONE, Table, record, signed

OPERATION = record(
    duration="f8",
    ready="f8",
    first_start="f8",  # if it is the first on its resource
    last_leg="f8",  # what follows it if it is the last
    head="f8",
    tail="f8",
    job_head="f8",  # the head, and the tail after its end, by its job alone
    job_tail="f8",
    resource="u4",
    place="u4",
    number="u4",  # among the steps of its resource
    position="u4",  # in `order`
    needs_from="u4",  # its ranges in `needs` and in `users`
    needs_to="u4",
    users_from="u4",
    users_to="u4",
    before="i4",  # its neighbours on its resource, or NONE
    after="i4",
    deferred="?",  # a mark that `_defer` uses, and leaves clear
)
"""A step."""
CONTROL = record(
    makespan="f8",
    best_makespan="f8",
    clock="i8",  # counts the shifts
    improved="i8",  # when the best was found
    tenure="i8",  # a shift is not undone for between this many and twice as many
    random="u8",
)
SHIFT = record(estimate="f8", low="i8", high="i8", forward="?", ties="i8")
"""Of the steps from `low` to `high` on the critical path, the first goes `forward` to the end, or the last back."""


class Shop(NamedTuple):
    """The tables of one worker's tabu search."""

    travel: Table
    needs: Table
    users: Table
    """The reverse of `needs`: in the range of a step, those that need it."""
    control: Table
    steps: Table
    order: Table
    """The steps in a topological order."""
    best: Table
    """The `order` of the best solution since this search began."""
    path: Table
    """A critical path."""
    spare: Table
    heads: Table
    """By position on the `path`, while a shift is estimated."""
    tabu: Table
    """By a step and the `number` of another: the clock up to which the step must not be put before the other."""
    shifts: Table
    """The best one that is allowed, and a random one of the rest."""


@inlined
def _drive(shop: Shop, s: int, following: int) -> float:
    step = shop.steps[s]
    return float(shop.travel[step.place, shop.steps[following].place]) if step.resource == BASE else 0.0


@inlined
def head_after(shop: Shop, s: int, before: int, its_head: float) -> float:
    """The head of step `s`, if it follows step `before` (or NONE) on its resource, and that has `its_head`."""
    step = shop.steps[s]
    if before == NONE:
        return float(max(step.job_head, step.first_start))
    return float(max(step.job_head, its_head + shop.steps[before].duration + _drive(shop, before, s)))


@inlined
def tail_before(shop: Shop, s: int, after: int, its_tail: float) -> float:
    """The tail of step `s`, if step `after` (or NONE) follows it on its resource, and that has `its_tail`."""
    step = shop.steps[s]
    onward = step.last_leg if after == NONE else _drive(shop, s, after) + its_tail
    return float(step.duration + max(step.job_tail, onward))


@kernel
def retime(shop: Shop, low: int, high: int) -> None:
    """Set the heads from position `low` on, the tails from `high` back, and the makespan."""
    for position in range(low, len(shop.order)):
        s = signed(shop.order[position])
        step = shop.steps[s]
        head = step.ready
        for i in range(step.needs_from, step.needs_to):
            needed = shop.steps[shop.needs[i]]
            head = max(head, needed.head + needed.duration)
        step.job_head = head
        step.head = head_after(shop, s, signed(step.before), shop.steps[step.before].head)
    for position in range(high, -1, -1):
        s = signed(shop.order[position])
        step = shop.steps[s]
        tail = 0.0
        for i in range(step.users_from, step.users_to):
            tail = max(tail, shop.steps[shop.users[i]].tail)
        step.job_tail = tail
        step.tail = tail_before(shop, s, signed(step.after), shop.steps[step.after].tail)
    longest = 0.0
    for s in range(len(shop.order)):
        longest = max(longest, shop.steps[s].head + shop.steps[s].tail)
    shop.control[0].makespan = longest


@inlined
def shift(shop: Shop, first: int, last: int, forward: bool) -> None:
    """Put step `first` just after `last` on their resource if `forward`, or else `last` just before `first`."""
    moved = first if forward else last
    _join(shop, signed(shop.steps[moved].before), signed(shop.steps[moved].after))
    before = last if forward else signed(shop.steps[first].before)
    after = signed(shop.steps[last].after) if forward else first
    _join(shop, before, moved)
    _join(shop, moved, after)
    low = signed(shop.steps[first].position)
    high = signed(shop.steps[last].position)
    _defer(shop, low, high)
    retime(shop, low, high)


@inlined
def _join(shop: Shop, before: int, after: int) -> None:
    if before != NONE:
        shop.steps[before].after = after
    if after != NONE:
        shop.steps[after].before = before


@inlined
def _defer(shop: Shop, low: int, high: int) -> None:
    """Repair `order`: the step at `low`, and all up to `high` that now wait for it, go behind the others."""
    placed = low
    deferred = 0
    for position in range(low, high + 1):
        s = shop.order[position]
        step = shop.steps[s]
        waits = position == low or (step.before != NONE and shop.steps[step.before].deferred)
        for i in range(step.needs_from, step.needs_to):
            waits |= shop.steps[shop.needs[i]].deferred
        if waits:
            step.deferred = True
            shop.spare[deferred] = s
            deferred += 1
        else:
            shop.order[placed] = s
            step.position = placed
            placed += 1
    for k in range(deferred):
        shop.order[placed + k] = shop.spare[k]
        shop.steps[shop.spare[k]].position = placed + k
        shop.steps[shop.spare[k]].deferred = False
