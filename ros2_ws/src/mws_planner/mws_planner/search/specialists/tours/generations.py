"""The breeding's hot loop. A child replaces only its mother, which keeps a population varied for long."""

from typing import NamedTuple

from mws_planner.search.jit.compiling import entry, inlined, kernel
from mws_planner.search.jit.references import by_reference
from mws_planner.search.rng import below
from mws_planner.search.specialists.tours.chains import Tours, commit, finish_of, join, touch
from mws_planner.search.specialists.tours.crossover import conceive, pair_up
from mws_planner.search.specialists.tours.repair import mend
from mws_planner.search.specialists.tours.string_removal import ruin_and_recreate
from mws_planner.search.tables.model import EPSILON, Table, signed

CHILDREN = 10
"""For each pair of parents in a generation."""
PATIENCE = 2
"""The ruins that may gain nothing, for each link of a child that neither parent has."""
MOST_RUINS = 60
"""For one child."""


class Population(NamedTuple):
    following: Table
    """By member and node: the next one. The finish leads to the start."""
    spans: Table
    """By member."""
    genes: Table
    scratch: Table
    """As long as `genes`, and one more."""


@entry
def mate(tours: Tours, population: Population, first: int, children: int, margin: float) -> tuple[int, int]:
    """Mate each member from the `first` on with the next one, until there are so many `children`.

    A child is given up when it is `margin` longer than its mother. Returns the next member, and how many were made.
    """
    return _mate(by_reference(tours), by_reference(population), first, children, margin)


@inlined
def _mate(tours: Tours, population: Population, mother: int, children: int, margin: float) -> tuple[int, int]:
    members = len(population.spans)
    made = 0
    while mother < members and made < children:
        father = (mother + 1) % members
        pair_up(population.genes, population.following[mother], population.following[father])
        made += max(1, _litter(tours, population, mother, min(CHILDREN, children - made), margin))
        mother += 1
    return mother, made


@inlined
def _litter(tours: Tours, population: Population, mother: int, most: int, margin: float) -> int:
    """Make up to so many children, and return how many. The best takes the mother's place if it is shorter."""
    genes = population.genes
    span = population.spans[mother]
    made = 0
    for _ in range(2 * len(genes)):
        seed = below(tours.control[0], len(genes))
        if genes[seed].tried:
            continue
        conceive(tours, genes, population.scratch, seed)
        if _load(tours, genes, span + margin) and mend(tours, span + margin):
            _polish(tours, population, span)
            if tours.routes[0].span < population.spans[mother] - EPSILON and not _is_father(tours, genes):
                population.spans[mother] = tours.routes[0].span
                for v in range(finish_of(tours, 0)):
                    population.following[mother, v] = tours.nodes[v].next
        made += 1
        if made == most:
            break
    return made


@inlined
def _load(tours: Tours, genes: Table, limit: float) -> bool:
    """Make the child the current tour, unless its span is over `limit` already."""
    span = 0.0
    for v in range(finish_of(tours, 0)):
        join(tours, v, genes[v].next)
        span += tours.nodes[v].service + tours.nodes[v].leg
    if span > limit:
        return False
    touch(tours, 0)
    commit(tours)
    return True


@kernel
def _polish(tours: Tours, population: Population, mothers_span: float) -> None:
    """Ruin and recreate around the links that neither parent has. A child that turns into its mother is left."""
    seeds = population.scratch
    count = 0
    for v in range(len(tours.sources)):
        gene = population.genes[v]
        if tours.nodes[v].next != gene.mother and tours.nodes[v].next != gene.father:
            seeds[count] = v
            count += 1
    fruitless = 0
    for _ in range(MOST_RUINS):
        if fruitless == PATIENCE * count or abs(tours.routes[0].span - mothers_span) < EPSILON:
            return
        gained = ruin_and_recreate(tours, signed(seeds[below(tours.control[0], count)]), 0.0)
        fruitless = 0 if gained and tours.routes[0].span < mothers_span else fruitless + 1


@inlined
def _is_father(tours: Tours, genes: Table) -> bool:
    differences = 0
    for v in range(finish_of(tours, 0)):
        differences += tours.nodes[v].next != genes[v].father
    return differences == 0
