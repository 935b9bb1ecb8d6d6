"""The compiled loop of the genetic search: crossover, repair and a short local search for each offspring.

An offspring replaces only its parent A, and only if it is shorter, as in Nagata and Kobayashi (2013). That keeps a
population varied for long. Every individual is a valid tour, and none ever grows longer.
"""

from typing import NamedTuple

from mws_planner.search.jit.compiling import entry, inlined, kernel
from mws_planner.search.jit.references import by_reference
from mws_planner.search.rng import below
from mws_planner.search.specialists.tours.chains import Tours, commit, finish_of, join, touch
from mws_planner.search.specialists.tours.crossover import make_offspring, set_parents
from mws_planner.search.specialists.tours.repair import repair_tour
from mws_planner.search.specialists.tours.string_removal import ruin_and_recreate
from mws_planner.search.tables.model import EPSILON, Table, signed

OFFSPRING_PER_PAIR = 10
"""The most in one generation."""
PATIENCE = 2
"""The ruins that may gain nothing, for each link of an offspring that neither parent has."""
MOST_RUINS = 60
"""For one offspring."""


class Population(NamedTuple):
    """The tours of a genetic search, and the scratch space for crossing two of them."""

    following: Table
    """By individual and node: the next one. The finish leads to the start."""
    spans: Table
    """By individual, in seconds."""
    genes: Table
    scratch: Table
    """As long as `genes`, and one more."""


@entry
def cross_population(
    tours: Tours, population: Population, first: int, offspring: int, margin: float
) -> tuple[int, int]:
    """Cross each individual with the next one. Returns the individual to go on from, and the offspring made.

    Args:
        tours: Where each offspring is repaired and improved. The current tour is lost.
        population: The individuals, which are replaced in place.
        first: The individual to begin with.
        offspring: Stop after so many, if the generation has not ended by then. A pair counts as one at least.
        margin: An offspring is given up once it is so many seconds longer than its parent A.
    """
    return _cross_population(by_reference(tours), by_reference(population), first, offspring, margin)


@inlined
def _cross_population(
    tours: Tours, population: Population, parent_a: int, offspring: int, margin: float
) -> tuple[int, int]:
    size = len(population.spans)
    made = 0
    while parent_a < size and made < offspring:
        parent_b = (parent_a + 1) % size
        set_parents(population.genes, population.following[parent_a], population.following[parent_b])
        made += max(1, _cross_pair(tours, population, parent_a, min(OFFSPRING_PER_PAIR, offspring - made), margin))
        parent_a += 1
    return parent_a, made


@inlined
def _cross_pair(tours: Tours, population: Population, parent_a: int, most: int, margin: float) -> int:
    """Make up to `most` offspring, and return how many. The best takes the place of parent A if it is shorter."""
    genes = population.genes
    span = population.spans[parent_a]
    made = 0
    for _ in range(2 * len(genes)):
        seed = below(tours.control[0], len(genes))
        if genes[seed].tried:
            continue
        make_offspring(tours, genes, population.scratch, seed)
        viable = _adopt(tours, genes, span + margin)
        if viable:
            viable = repair_tour(tours, span + margin)
        if viable:
            _polish(tours, population, span)
            _replace_if_shorter(tours, population, parent_a)
        made += 1
        if made == most:
            break
    return made


@inlined
def _replace_if_shorter(tours: Tours, population: Population, parent_a: int) -> None:
    """Let the current tour take the place of parent A, unless it is no shorter or only a copy of parent B."""
    shorter = tours.routes[0].span < population.spans[parent_a] - EPSILON
    if shorter and not _equals_parent_b(tours, population.genes):
        population.spans[parent_a] = tours.routes[0].span
        for v in range(finish_of(tours, 0)):
            population.following[parent_a, v] = tours.nodes[v].next


@inlined
def _adopt(tours: Tours, genes: Table, limit: float) -> bool:
    """Make the offspring the current tour, unless its span is over `limit` already."""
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
def _polish(tours: Tours, population: Population, parent_span: float) -> None:
    """Ruin and recreate around the links that neither parent has. Stop if the span becomes that of parent A."""
    seeds = population.scratch
    count = 0
    for v in range(len(tours.sources)):
        gene = population.genes[v]
        if tours.nodes[v].next != gene.parent_a and tours.nodes[v].next != gene.parent_b:
            seeds[count] = v
            count += 1
    fruitless = 0
    for _ in range(MOST_RUINS):
        if fruitless == PATIENCE * count or abs(tours.routes[0].span - parent_span) < EPSILON:
            return
        gained = ruin_and_recreate(tours, signed(seeds[below(tours.control[0], count)]), 0.0)
        fruitless = 0 if gained and tours.routes[0].span < parent_span else fruitless + 1


@inlined
def _equals_parent_b(tours: Tours, genes: Table) -> bool:
    differences = 0
    for v in range(finish_of(tours, 0)):
        differences += tours.nodes[v].next != genes[v].parent_b
    return differences == 0
