"""Ruin and recreate, by slack induction by string removals (SISR; Christiaens and Vanden Berghe 2020).

A job is mostly offered only the gaps beside its nearest nodes, so a move takes no longer in a long route.
A **string** is a run of nodes in one route. A job leaves and comes back whole, with its delivery after its fetch, and
a move ends either committed or undone.
"""

import math

from mws_planner.search.jit.compiling import inlined, kernel
from mws_planner.search.rng import below, bits, rank, uniform
from mws_planner.search.route.pricing import span_price
from mws_planner.search.specialists.tours.chains import (
    Tours,
    commit,
    detour,
    finish_of,
    insert,
    remove,
    start_of,
    touch,
)
from mws_planner.search.tables.model import EPSILON, NONE, signed

MOST_STRINGS = 3
NEIGHBOURS = 7
"""How many nodes a job is offered a gap after, and how many a gap before."""
MOST_OFFERS = 64
SPLIT = 0.3
"""The share of strings that leave a few nodes in their middle where they are."""


@inlined
def any_seed(tours: Tours) -> int:
    """A node to ruin around, more often of a long route."""
    one = below(tours.control[0], len(tours.sources))
    other = below(tours.control[0], len(tours.sources))
    longer = tours.routes[tours.nodes[other].robot].span > tours.routes[tours.nodes[one].robot].span
    return other if longer else one


@inlined
def ruin_and_recreate(tours: Tours, seed: int, allowance: float) -> bool:
    """Remove jobs near node `seed`, and insert them again.

    Keeps the result if it adds less than `allowance` to the price, and returns whether it did.
    A result of the same price is undone.
    """
    control = tours.control[0]
    count = _ruin(tours, seed)
    budget = allowance
    for k in range(control.touched):
        route = tours.routes[tours.touched[k]]
        budget += span_price(control, route.committed_span) - span_price(control, route.span)
    while count > 0 and budget > 0:
        budget -= reinsert_any(tours, count, budget)
        count -= 1
    # Most ruins are built up again as they were, and to undo those is quicker than to commit them.
    if budget > 0 and abs(budget - allowance) > EPSILON:
        commit(tours)
        return True
    _undo(tours)
    return False


@inlined
def _ruin(tours: Tours, seed: int) -> int:
    """Remove a few strings near node `seed`. List their jobs' first nodes in `pending`, and return how many."""
    control = tours.control[0]
    control.removed = control.holes = 0
    anchor = seed
    strings = 1 + below(control, MOST_STRINGS)
    for _ in range(3 * strings):
        if tours.nodes[anchor].robot != NONE:
            _remove_string(tours, anchor)
            if control.holes == strings:
                break
        anchor = signed(tours.targets[seed, rank(control, tours.targets.shape[1])])
    count = 0
    for k in range(control.removed):
        if not tours.nodes[tours.removed[k].node].delivers:
            tours.pending[count] = tours.removed[k].node
            count += 1
    return count


@inlined
def _remove_string(tours: Tours, anchor: int) -> None:
    control = tours.control[0]
    robot = signed(tours.nodes[anchor].robot)
    last = tours.routes[robot].length - 2
    size = 1 + below(control, control.string)
    spared = 1 + below(control, control.string) if size > 1 and uniform(control) < SPLIT else 0
    low = max(1, signed(tours.nodes[anchor].position) - below(control, size + spared))
    middle = low + 1 + below(control, size - 1)
    touch(tours, robot)
    for position in range(low, min(low + size + spared, last + 1)):
        v = signed(tours.order[robot, position])
        if tours.nodes[v].robot != NONE and not middle <= position < middle + spared:
            _take_out(tours, v)
            if tours.nodes[v].partner != NONE:
                _take_out(tours, signed(tours.nodes[v].partner))
    tours.holes[control.holes] = tours.order[robot, low - 1]
    control.holes += 1


@inlined
def _take_out(tours: Tours, v: int) -> None:
    removal = tours.removed[tours.control[0].removed]
    removal.node = v
    removal.previous = tours.nodes[v].previous
    tours.control[0].removed += 1
    remove(tours, v)


@inlined
def _undo(tours: Tours) -> None:
    control = tours.control[0]
    for k in range(control.removed):
        if tours.nodes[tours.removed[k].node].robot != NONE:
            remove(tours, signed(tours.removed[k].node))
    for k in range(control.removed - 1, -1, -1):
        v = signed(tours.removed[k].node)
        insert(tours, signed(tours.removed[k].previous), v)
        tours.nodes[v].rank = tours.nodes[v].position
    for k in range(control.touched):
        route = tours.routes[tours.touched[k]]
        route.span = route.committed_span
        route.touched = False
    control.touched = 0


@inlined
def reinsert_any(tours: Tours, count: int, limit: float) -> float:
    """Take one of the first `count` jobs off `pending`, and insert it where it costs least.

    Returns that price; infinity if it is not under `limit`.
    """
    control = tours.control[0]
    pick = below(control, count)
    v = signed(tours.pending[pick])
    tours.pending[pick] = tours.pending[count - 1]
    partner = signed(tours.nodes[v].partner)
    anyone = below(control, len(tours.routes))
    if uniform(control) < control.sweeps:
        price, after, partner_after = _sweep_routes(tours, v, anyone, limit)
    else:
        price, after, partner_after = _best_nearby(tours, v, anyone, limit)
    if after == NONE:
        return math.inf
    touch(tours, signed(tours.nodes[after].robot))
    insert(tours, after, v)
    if partner != NONE:
        insert(tours, partner_after, partner)
    return price


@inlined
def _price(tours: Tours, robot: int, seconds: float) -> float:
    span = tours.routes[robot].span
    return span_price(tours.control[0], span + seconds) - span_price(tours.control[0], span)


@inlined
def _detour_of_both(tours: Tours, after: int, v: int) -> float:
    """The driving that node `v` would add just after another, with its partner straight after it."""
    before = tours.nodes[after]
    partner = tours.nodes[v].partner
    return float(tours.times[after, v] + tours.times[v, partner] + tours.times[partner, before.next] - before.leg)


@inlined
def _best_nearby(tours: Tours, v: int, anyone: int, limit: float) -> tuple[float, int, int]:
    """The least price under `limit`, and the nodes that `v` and its partner then follow."""
    node = tours.nodes[v]
    partner = signed(node.partner)
    best = limit, signed(NONE), signed(NONE)
    count = _gather(tours, v, anyone, signed(0))
    if partner == NONE:
        for k in range(count):
            offer = tours.offers[0, k]
            price = _price(tours, tours.nodes[offer.after].robot, offer.detour + node.service)
            if price < best[0]:
                best = price, signed(offer.after), signed(NONE)
        return best
    service = node.service + tours.nodes[partner].service
    partners = _gather(tours, partner, anyone, signed(1))
    least = math.inf
    for k in range(partners):
        offer = tours.offers[1, k]
        least = min(least, offer.detour)
        price = _price(tours, tours.nodes[offer.after].robot, _detour_of_both(tours, offer.after, v) + service)
        if price < best[0]:
            best = price, signed(offer.after), v
    for k in range(count):
        offer = tours.offers[0, k]
        before = tours.nodes[offer.after]
        seconds = _detour_of_both(tours, offer.after, v)
        partner_after = v
        if offer.detour + least < seconds and _price(tours, before.robot, offer.detour + least + service) < best[0]:
            for i in range(partners):
                later = tours.offers[1, i]
                if offer.detour + later.detour < seconds:
                    other = tours.nodes[later.after]
                    if other.robot == before.robot and other.rank > before.rank:
                        seconds = offer.detour + later.detour
                        partner_after = signed(later.after)
        price = _price(tours, before.robot, seconds + service)
        if price < best[0]:
            best = price, signed(offer.after), partner_after
    return best


@kernel
def _gather(tours: Tours, v: int, anyone: int, row: int) -> int:
    """Fill a row of `offers` with the gaps near `v`, the ruin's holes and some routes' ends. Returns how many."""
    control = tours.control[0]
    offers = tours.offers[row]
    # SISR's blinks: overlooking one neighbour in 16 varies what a ruin is rebuilt into.
    blinks = bits(control) & bits(control) & bits(control) & bits(control)
    count = 0
    for k in range(tours.sources.shape[1]):
        if count >= 2 * NEIGHBOURS:
            break
        source = tours.sources[v, k]
        target = tours.nodes[tours.targets[v, k]]
        seen = not blinks >> k & 1
        offers[count].after = source
        count += seen and tours.nodes[source].robot != NONE
        offers[count].after = target.previous
        count += seen and target.robot != NONE
    for k in range(control.holes):
        offers[count].after = tours.holes[k]
        count += tours.nodes[tours.holes[k]].robot != NONE
    # The ends of the touched routes, and of the route of robot `anyone` if it is not one of them.
    touched = min(control.touched, MOST_STRINGS)
    for k in range(touched + (not tours.routes[anyone].touched)):
        robot = signed(tours.touched[k]) if k < touched else anyone
        offers[count].after = start_of(tours, robot)
        offers[count + 1].after = tours.nodes[finish_of(tours, robot)].previous
        count += 2
    for k in range(count):
        offers[k].detour = detour(tours, offers[k].after, v)
    return count


@kernel
def _sweep_routes(tours: Tours, v: int, anyone: int, limit: float) -> tuple[float, int, int]:
    """As `_best_nearby`, over every gap of the touched routes and of one more."""
    control = tours.control[0]
    partner = tours.nodes[v].partner
    service = tours.nodes[v].service + (tours.nodes[partner].service if partner != NONE else 0.0)
    best = limit, signed(NONE), signed(NONE)
    for k in range(control.touched + (not tours.routes[anyone].touched)):
        robot = signed(tours.touched[k]) if k < control.touched else anyone
        if _price(tours, robot, service) < best[0]:
            seconds, after, partner_after = _sweep(tours, v, robot)
            price = _price(tours, robot, seconds + service)
            if price < best[0]:
                best = price, after, partner_after
    return best


@inlined
def _sweep(tours: Tours, v: int, robot: int) -> tuple[float, int, int]:
    """The least driving that the job adds to a route, and the nodes that `v` and its partner then follow."""
    partner = signed(tours.nodes[v].partner)
    least = math.inf
    cheapest = signed(NONE)
    best = least, cheapest, cheapest
    after = start_of(tours, robot)
    while after != finish_of(tours, robot):
        own = detour(tours, after, v)
        if partner != NONE:
            apart = least + detour(tours, after, partner)
            if apart < best[0]:
                best = apart, cheapest, after
            if own < best[0] and _detour_of_both(tours, after, v) < best[0]:
                best = _detour_of_both(tours, after, v), after, v
        if own < least:
            least = own
            cheapest = after
        after = signed(tours.nodes[after].next)
    return best if partner != NONE else (least, cheapest, signed(NONE))
