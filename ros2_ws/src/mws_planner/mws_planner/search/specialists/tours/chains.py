"""Routes as linked lists of nodes.

A **node** is a stop, or a whole job where a robot carries one at a time. After those come each robot's start, and
then each robot's finish. A move changes the links. If it is kept, `commit` brings the rest up to date.
Times are in seconds, and `v` is always the number of a node.
"""

from typing import NamedTuple

from mws_planner.search.jit.compiling import inlined, kernel
from mws_planner.search.tables.model import NONE, Table, record, signed

NODE = record(
    service="f8",  # from the arrival to the departure
    leg="f8",  # the drive to the next node
    rank="f8",  # rises along a route
    left="f8",  # when it is left, as committed
    next="u4",
    previous="u4",
    position="u4",  # as committed
    robot="i4",  # or NONE while it is out of its route
    partner="i4",  # the other stop of its job, or NONE
    delivers="?",  # whether it must come after its partner
)
TOUR = record(span="f8", committed_span="f8", length="i8", touched="?")
"""A route. Its length counts its start and its finish."""
REMOVAL = record(node="u4", previous="u4")
"""A node that a ruin has taken out, and the one that it followed."""
OFFER = record(detour="f8", after="u4")
"""A gap that a node could go into: the driving that it would add, and the node that it would follow."""
CONTROL = record(
    temperature="f8",
    # The weights of the price: see `pricing`.
    slope="f8",
    level="f8",
    knee="f8",
    curve="f8",
    softness="f8",
    # The mix of moves.
    exchanges="i8",  # tried for each ruin
    string="i8",  # the most nodes in one string of a ruin
    sweeps="f8",  # the share of jobs that are offered every gap of a route, and not only those nearby
    # The running totals.
    best_makespan="f8",
    removed="i8",  # entries of `removed`, `touched` and `holes` in use
    touched="i8",
    holes="i8",
    random="u8",
)


class Tours(NamedTuple):
    """One worker's routes, and the scratch space of its moves. The first four fields are shared with the others."""

    times: Table
    """By node and node: the drive from the one to the other."""
    sources: Table
    """By node: those from which it is soonest reached, without the robots' own."""
    targets: Table
    """And those that it soonest reaches."""
    two_way: bool
    """Whether a piece of route takes as long when it is turned round."""
    control: Table
    nodes: Table
    routes: Table
    order: Table
    """By robot and position, as committed."""
    best: Table
    """By node: the next one in the best solution so far."""
    removed: Table
    touched: Table
    """The robots whose routes the move has changed."""
    holes: Table
    """The nodes after which a ruin has left a gap."""
    pending: Table
    """The first node of each job that is in no route."""
    offers: Table
    """For a job's first node, and for its second."""


@inlined
def start_of(tours: Tours, robot: int) -> int:
    """The node that the robot's route begins with."""
    return int(len(tours.sources) + robot)


@inlined
def finish_of(tours: Tours, robot: int) -> int:
    """The node that the robot's route ends with."""
    return int(len(tours.sources) + len(tours.routes) + robot)


@inlined
def join(tours: Tours, first: int, second: int) -> None:
    """Let node `second` follow node `first`. The route's span is left to the caller."""
    tours.nodes[first].next = second
    tours.nodes[first].leg = tours.times[first, second]
    tours.nodes[second].previous = first


@inlined
def detour(tours: Tours, after: int, v: int) -> float:
    """The driving that node `v` would add just after another."""
    before = tours.nodes[after]
    if tours.two_way:
        # One row of the table then serves all the offers to a node.
        return float(tours.times[v, after] + tours.times[v, before.next] - before.leg)
    return float(tours.times[after, v] + tours.times[v, before.next] - before.leg)


@inlined
def insert(tours: Tours, after: int, v: int) -> None:
    """Put node `v`, which is in no route, just behind node `after`, and add to that route's span."""
    node = tours.nodes[v]
    before = tours.nodes[after]
    following = before.next
    direct = before.leg
    node.robot = before.robot
    node.rank = 0.5 * (before.rank + tours.nodes[following].rank)
    join(tours, after, v)
    join(tours, v, following)
    tours.routes[node.robot].span += before.leg + node.service + node.leg - direct


@inlined
def remove(tours: Tours, v: int) -> None:
    """Take node `v` out of its route, and shorten that route's span."""
    node = tours.nodes[v]
    before = tours.nodes[node.previous]
    by_way_of_it = before.leg + node.service + node.leg
    join(tours, node.previous, node.next)
    tours.routes[node.robot].span += before.leg - by_way_of_it
    node.robot = NONE


@inlined
def touch(tours: Tours, robot: int) -> None:
    """Note that the move changes this robot's route, which must then be committed or undone."""
    if not tours.routes[robot].touched:
        tours.routes[robot].touched = True
        tours.touched[tours.control[0].touched] = robot
        tours.control[0].touched += 1


@kernel
def commit(tours: Tours) -> None:
    """Make the links of the touched routes the current solution."""
    for k in range(tours.control[0].touched):
        robot = tours.touched[k]
        route = tours.routes[robot]
        v = start_of(tours, robot)
        finish = finish_of(tours, robot)
        time = 0.0
        position = 0
        while True:
            node = tours.nodes[v]
            node.robot = robot
            node.position = position
            node.rank = position
            node.left = time + node.service
            tours.order[robot, position] = v
            position += 1
            if v == finish:
                break
            time = node.left + node.leg
            v = signed(node.next)
        route.length = position
        route.span = route.committed_span = time
        route.touched = False
    tours.control[0].touched = 0
