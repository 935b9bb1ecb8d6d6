"""Edge assembly crossover for one robot's directed tour (EAX; Nagata and Kobayashi 2013, Nagata and Soler 2012).

A tour here is a ring: the finish leads back to the start, by a link that is never cut. An offspring is parent A with
some of the links of parent B. Those come in **AB-cycles**, so that each node is still entered once and left once. That
may part the ring into **subtours**, which are then joined where it costs least.
"""

import math

from mws_planner.search.jit.compiling import inlined, kernel
from mws_planner.search.rng import below
from mws_planner.search.specialists.tours.chains import Tours
from mws_planner.search.tables.model import NONE, Table, record, signed

GENE = record(
    parent_a="i8",  # the next node in each parent
    parent_b="i8",
    before="i8",  # the previous one in parent A
    tried="?",  # whether no offspring needs to begin here: the parents agree, or one has had B's link
    # The offspring.
    inherited="?",  # whether it has parent B's link
    next="i8",
    previous="i8",
    subtour="i8",  # its first node
    size="i8",  # of the subtour that this is the first node of
)
"""By node."""
LONGEST_BLOCK = 40
"""The most links in a row of parent B whose AB-cycles one offspring takes."""
NEIGHBOURS = 10
"""How many near nodes each node of a subtour might be joined to."""


@inlined
def set_parents(genes: Table, parent_a: Table, parent_b: Table) -> None:
    """Write two parents into `genes`. Each gives, by node, the next one."""
    for v in range(len(genes)):
        genes[v].parent_a = parent_a[v]
        genes[v].parent_b = parent_b[v]
        genes[v].tried = parent_a[v] == parent_b[v]
        genes[parent_a[v]].before = v


@kernel
def make_offspring(tours: Tours, genes: Table, scratch: Table, seed: int) -> None:
    """Make the genes' `next` a ring: parent A, with the link of parent B that leaves node `seed`.

    Half the time it takes a block of B's links from there on. `scratch` is one longer than `genes`. The offspring may
    deliver a job before fetching it: see `repair`.
    """
    control = tours.control[0]
    for v in range(len(genes)):
        genes[v].next = genes[v].parent_a
        genes[v].inherited = False
    links = 1 + below(control, 2) * below(control, min(LONGEST_BLOCK, len(genes) // 4))
    for _ in range(links):
        _inherit(genes, scratch, seed)
        seed = genes[seed].parent_b
    _join_subtours(tours, genes, scratch)


@inlined
def _inherit(genes: Table, stack: Table, seed: int) -> None:
    """Take the AB-cycle of a node. A stretch that the parents drive in opposite ways needs several, or is shredded."""
    stack[0] = seed
    height = 1
    while height:
        height -= 1
        v = signed(stack[height])
        while not genes[v].inherited:
            gene = genes[v]
            gene.inherited = gene.tried = True
            gene.next = gene.parent_b
            if genes[gene.next].parent_a == v:
                stack[height] = gene.next
                height += 1
            v = genes[gene.next].before


@inlined
def _join_subtours(tours: Tours, genes: Table, firsts: Table) -> None:
    """Join the smallest subtour to another, until one ring is left."""
    count = _list_subtours(genes, firsts)
    while count > 1:
        smallest = 0
        for k in range(count):
            if genes[firsts[k]].size < genes[firsts[smallest]].size:
                smallest = k
        first = signed(firsts[smallest])
        count -= 1
        firsts[smallest] = firsts[count]
        own, other = _joint(tours, genes, first)
        genes[genes[other].subtour].size += _label(genes, first, genes[other].subtour)
        genes[own].next, genes[other].next = genes[other].next, genes[own].next
        genes[genes[own].next].previous = own
        genes[genes[other].next].previous = other


@inlined
def _list_subtours(genes: Table, firsts: Table) -> int:
    for v in range(len(genes)):
        genes[genes[v].next].previous = v
        genes[v].subtour = NONE
    count = 0
    for v in range(len(genes)):
        if genes[v].subtour == NONE:
            genes[v].size = _label(genes, v, v)
            firsts[count] = v
            count += 1
    return count


@inlined
def _label(genes: Table, v: int, subtour: int) -> int:
    """Count the ring of node `v` to a subtour, and return its size."""
    size = 0
    while genes[v].subtour != subtour:
        genes[v].subtour = subtour
        size += 1
        v = genes[v].next
    return size


@inlined
def _cheaper(tours: Tours, genes: Table, best: tuple[float, int, int], own: int, other: int) -> tuple[float, int, int]:
    """Of the best joint so far, and that where two nodes swap their followers."""
    made = tours.times[own, genes[other].next] + tours.times[other, genes[own].next]
    seconds = made - tours.times[own, genes[own].next] - tours.times[other, genes[other].next]
    return (seconds, own, other) if seconds < best[0] else best


@inlined
def _joint(tours: Tours, genes: Table, first: int) -> tuple[int, int]:
    """A node of a subtour and one of another, that join the two by swapping followers.

    All its near nodes may be its own. But parent A is one ring, so one of its links leads out of it.
    """
    best = math.inf, signed(NONE), signed(NONE)
    v = first
    for _ in range(genes[first].size):
        next_in_a = genes[genes[v].parent_a]
        if next_in_a.subtour != first:
            best = _cheaper(tours, genes, best, v, next_in_a.previous)
        # The start and the finish have no list of near nodes.
        neighbours = min(NEIGHBOURS, tours.targets.shape[1]) if v < len(tours.targets) else 0
        for k in range(neighbours):
            target = genes[tours.targets[v, k]]
            if target.subtour != first:
                best = _cheaper(tours, genes, best, v, target.previous)
            source = signed(tours.sources[v, k])
            if genes[source].subtour != first:
                best = _cheaper(tours, genes, best, genes[v].previous, source)
        v = genes[v].next
    return best[1], best[2]
