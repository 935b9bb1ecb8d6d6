"""Two pieces of route change places: 2-opt, or-opt, 2-opt* and the cross exchange (Taillard and others 1997).

Unlike the general `operators`, these choose both ends of a piece by a near neighbour, so a long one is as likely to fit
as a short one. An exchange is priced from the committed times before any link changes, and is made only if each job
stays on one robot and in order. A **cut** is a robot, and the position in its route that follows the cut.
"""

import math

from mws_planner.search.jit.compiling import inlined, kernel
from mws_planner.search.moves.exchange import HOPELESS
from mws_planner.search.moves.operators import Piece
from mws_planner.search.rng import below, bits, rank, uniform
from mws_planner.search.route.pricing import span_price
from mws_planner.search.specialists.tours.chains import Tours, commit, join, touch
from mws_planner.search.tables.model import EPSILON, NONE, Record, signed

NEIGHBOURS = 16
"""How many of a node's nearest an exchange may put it beside."""


@inlined
def try_exchange(tours: Tours) -> bool:
    """Try one random exchange, and return whether it was made."""
    control = tours.control[0]
    one, other = _propose(tours)
    if one.robot == other.robot:
        if one.high > other.low:
            return False
        change = _price_change(tours, one.robot, _span_within(tours, one, other))
    else:
        change = _price_change(tours, one.robot, _span_between(tours, one, other))
        change += _price_change(tours, other.robot, _span_between(tours, other, one))
    if change > HOPELESS * control.temperature or abs(change) < EPSILON:
        return False
    allowance = -control.temperature * math.log(uniform(control))
    if change >= allowance or not keeps_jobs_in_order(tours, one, other):
        return False
    apply_exchange(tours, one, other)
    return True


@inlined
def _near(tours: Tours, v: int) -> Record:
    """A node that `v` might be followed by."""
    control = tours.control[0]
    if v >= len(tours.targets):
        return tours.nodes[below(control, len(tours.targets))]
    return tours.nodes[tours.targets[v, rank(control, min(NEIGHBOURS, tours.targets.shape[1]))]]


@inlined
def _propose(tours: Tours) -> tuple[Piece, Piece]:
    """Pieces that put a random node beside a near one. In one route, they are in its order."""
    control = tours.control[0]
    dice = bits(control)
    v = below(control, len(tours.targets) + len(tours.routes))
    robot = signed(tours.nodes[v].robot)
    cut = signed(tours.nodes[v].position) + 1
    neighbour = _near(tours, v)
    other = signed(neighbour.robot)
    other_cut = signed(neighbour.position)
    if tours.two_way and dice & 1:
        # Both are cut off from their followers, or both from the nodes before them, and then joined to each other.
        entered = v < len(tours.targets) and dice & 2 != 0
        cut -= entered
        other_cut += not entered
        if robot == other:
            return _reversal(robot, min(cut, other_cut), max(cut, other_cut))
        return _reversed_exchange(tours, (robot, cut), (other, other_cut), dice & 12 == 0)
    if robot != other and dice & 6 == 0:
        return _tail(tours, robot, cut), _tail(tours, other, other_cut)
    if robot != other and dice & 6 == 2:
        return _cross(tours, (robot, cut), (other, other_cut))
    # The node that has lost its follower gets another one nearby.
    third = _near(tours, signed(neighbour.previous))
    return _or_opt((robot, cut), (other, other_cut), (signed(third.robot), signed(third.position)))


@inlined
def _reversal(robot: int, low: int, high: int) -> tuple[Piece, Piece]:
    return Piece(robot, low, high, True), Piece(robot, high, high, False)


@inlined
def _tail(tours: Tours, robot: int, cut: int) -> Piece:
    return Piece(robot, cut, tours.routes[robot].length - 1, False)


@inlined
def _reversed_exchange(tours: Tours, one: tuple[int, int], other: tuple[int, int], whole: bool) -> tuple[Piece, Piece]:
    """What follows one cut changes places with what leads up to the other: the `whole` of it, or up to near nodes."""
    robot, low = one
    other_robot, other_high = other
    high = tours.routes[robot].length - 1
    other_low = signed(1)
    if not whole:
        end = low + rank(tours.control[0], high - low + 1)
        neighbour = _near(tours, signed(tours.order[robot, end - 1]))
        fits = neighbour.robot == other_robot and neighbour.position < other_high
        high = end
        other_low = signed(neighbour.position) + 1 if fits else other_high
    return Piece(robot, low, high, True), Piece(other_robot, other_low, other_high, True)


@inlined
def _cross(tours: Tours, one: tuple[int, int], other: tuple[int, int]) -> tuple[Piece, Piece]:
    """The pieces from two cuts on, up to two more nodes that are near each other."""
    robot, low = one
    other_robot, other_low = other
    high = low + rank(tours.control[0], tours.routes[robot].length - low)
    neighbour = _near(tours, signed(tours.order[robot, high - 1]))
    fits = neighbour.robot == other_robot and neighbour.position >= other_low
    other_high = signed(neighbour.position) if fits else other_low + 1
    return Piece(robot, low, high, False), Piece(other_robot, other_low, other_high, False)


@inlined
def _or_opt(a: tuple[int, int], b: tuple[int, int], c: tuple[int, int]) -> tuple[Piece, Piece]:
    """Of three cuts, each a robot and a position: what lies between two in one route moves to the third."""
    if a[0] == b[0] == c[0]:
        low = min(a[1], b[1], c[1])
        high = max(a[1], b[1], c[1])
        middle = a[1] + b[1] + c[1] - low - high
        return Piece(a[0], low, middle, False), Piece(a[0], middle, high, False)
    if b[0] == c[0]:
        a, c = c, a
    elif a[0] == c[0]:
        b, c = c, b
    elif a[0] != b[0]:
        b = a[0], a[1]
    return Piece(a[0], min(a[1], b[1]), max(a[1], b[1]), False), Piece(c[0], c[1], c[1], False)


@inlined
def _price_change(tours: Tours, robot: int, span: float) -> float:
    return span_price(tours.control[0], span) - span_price(tours.control[0], tours.routes[robot].span)


@inlined
def _drive(tours: Tours, so_far: tuple[int, float], piece: Piece) -> tuple[int, float]:
    """The last node, and when it is left, after also doing `piece`."""
    if piece.low == piece.high:
        return so_far
    first = signed(tours.order[piece.robot, piece.low])
    last = signed(tours.order[piece.robot, piece.high - 1])
    inside = tours.nodes[last].left - tours.nodes[first].left + tours.nodes[first].service
    if piece.turned:
        first, last = last, first
    return last, so_far[1] + tours.times[so_far[0], first] + inside


@inlined
def _up_to(tours: Tours, piece: Piece) -> tuple[int, float]:
    v = signed(tours.order[piece.robot, piece.low - 1])
    return v, tours.nodes[v].left


@inlined
def _rest(tours: Tours, piece: Piece) -> Piece:
    return Piece(piece.robot, piece.high, tours.routes[piece.robot].length, False)


@inlined
def _span_within(tours: Tours, one: Piece, other: Piece) -> float:
    """The span of a route once two of its pieces have changed places."""
    so_far = _drive(tours, _up_to(tours, one), other)
    so_far = _drive(tours, so_far, Piece(one.robot, one.high, other.low, False))
    so_far = _drive(tours, so_far, one)
    return _drive(tours, so_far, _rest(tours, other))[1]


@inlined
def _span_between(tours: Tours, lost: Piece, gained: Piece) -> float:
    """The span of a route once a piece of another has taken the place of one of its own."""
    so_far = _drive(tours, _up_to(tours, lost), gained)
    return _drive(tours, so_far, _rest(tours, lost))[1]


@kernel
def keeps_jobs_in_order(tours: Tours, one: Piece, other: Piece) -> bool:
    """Whether each delivery would still follow its fetch on the same robot, if the two pieces changed places."""
    for piece in (one, other):
        for position in range(piece.low, piece.high):
            node = tours.nodes[tours.order[piece.robot, position]]
            if node.partner == NONE:
                continue
            partner = tours.nodes[node.partner].position
            if piece.low <= partner < piece.high:
                if piece.turned:
                    return False
            elif one.robot != other.robot or one.low <= partner < other.high:
                return False
    return True


@kernel
def apply_exchange(tours: Tours, one: Piece, other: Piece) -> None:
    """Let two pieces change places, and commit that. In one route, `one` must come before `other`."""
    last = _link(tours, signed(tours.order[one.robot, one.low - 1]), other)
    if one.robot == other.robot:
        last = _link(tours, last, Piece(one.robot, one.high, other.low, False))
    else:
        join(tours, last, signed(tours.order[one.robot, one.high]))
        last = signed(tours.order[other.robot, other.low - 1])
    last = _link(tours, last, one)
    join(tours, last, signed(tours.order[other.robot, other.high]))
    touch(tours, one.robot)
    touch(tours, other.robot)
    commit(tours)


@kernel
def _link(tours: Tours, last: int, piece: Piece) -> int:
    """Let a piece follow node `last`, and return the node that is then the last."""
    for k in range(piece.high - piece.low):
        v = signed(tours.order[piece.robot, piece.high - 1 - k if piece.turned else piece.low + k])
        join(tours, last, v)
        last = v
    return last
