"""The genetic algorithm for one robot's tour."""

import itertools
import math
import random

import numpy as np
import pytest

from mws_core import Deliver, Fetch, Job, Location, Problem, Robot, Site
from mws_core.verify.validate import violations
from mws_planner import solve
from mws_planner.search.specialists.tours.annealer import SLOW_COOLING, Annealer
from mws_planner.search.specialists.tours.crossover import GENE
from mws_planner.search.specialists.tours.generations import Population, cross_population
from mws_planner.search.specialists.tours.network import network_of
from mws_planner.search.tables.encoding import Encoding


def parcels(points, pairs, end="0", uphill=0):
    """One robot at the first point. A pair of one point is a lone delivery. A drive to the east is `uphill` slower."""
    locations = {str(i): Location(x=x, y=y) for i, (x, y) in enumerate(points)}
    times = [[round(math.dist(a, b) + uphill * max(0, b[0] - a[0]), 2) for b in points] for a in points]
    jobs = tuple(
        Job(
            id=f"j{j}",
            fetch=[Fetch(location=str(place), duration=1) for place in fetches],
            deliver=[Deliver(location=str(last), duration=1)],
        )
        for j, (*fetches, last) in enumerate(pairs)
    )
    return Problem(Site(locations=locations, travel_times=times), (Robot(name="r", start="0", end=end),), jobs)


def corridors(seed):
    """Doors along a grid of corridors, and parcels from each to one nearby."""
    rng = random.Random(seed)
    points = [(x * 3, y * 3) for x in range(36) for y in range(36) if x % 7 == 0 or y % 7 == 0]
    left = list(range(1, len(points)))
    pairs = []
    while len(left) > 1:
        fetch = left.pop(rng.randrange(len(left)))
        left.sort(key=lambda other: math.dist(points[fetch], points[other]))
        pairs.append((fetch, left.pop(rng.randrange(min(8, len(left))))))
    return parcels(points, pairs)


def crossed(network, orders, generations):
    """The orders of nodes after so many generations, and the spans that are recorded for them."""
    size = len(network.sources)
    following = np.zeros((len(orders), size + 2), np.uint32)
    for row, order in zip(following, orders, strict=True):
        row[[size, *order, size + 1]] = [*order, size + 1, size]
    annealer = Annealer(network, 1)
    annealer.begin(following[0])
    annealer.advance(annealer.cool(annealer.best, SLOW_COOLING, 1), 1, 0, 1)
    spans = np.array([span(network, order) for order in orders])
    population = Population(following, spans, np.zeros(size + 2, GENE), np.zeros(size + 3, np.uint32))
    for _ in range(generations):
        assert cross_population(annealer.tours, population, 0, 10**6, 1e9)[0] == len(orders)
    walks = (itertools.accumulate(range(size), lambda v, _, row=row: row[v], initial=size) for row in following)
    return [list(walk)[1:] for walk in walks], spans


def span(network, order):
    size = len(network.sources)
    legs = itertools.pairwise([size, *order, size + 1])
    return sum(network.nodes["service"][a] + network.times[a, b] for a, b in legs)


def shuffled(network, rng):
    """Any order in which each job is fetched before it is delivered."""
    order = rng.sample(range(len(network.sources)), len(network.sources))
    for v in np.flatnonzero(network.nodes["delivers"]):
        first, second = sorted([order.index(v - 1), order.index(v)])
        order[first], order[second] = v - 1, v
    return order


@pytest.mark.parametrize("seed", range(12))
def test_offspring_of_any_parents_are_whole_tours_in_order_and_as_long_as_recorded(seed):
    rng = random.Random(seed)
    # The nodes of a far wing have no near ones outside it, and several share each place.
    points = [(rng.randrange(3) * 900 + rng.randrange(9), rng.randrange(9)) for _ in range(rng.choice([9, 40]))]
    pairs = [rng.choices(range(len(points)), k=rng.choice([1 + seed % 2, 2 - seed // 8])) for _ in range(70)]
    network = network_of(Encoding(parcels(points, pairs, rng.choice(["0", "1", None]), seed % 3)).model)
    parents = [shuffled(network, rng) for _ in range(6)]
    offspring, spans = crossed(network, parents, 30)
    for parent, child, recorded in zip(parents, offspring, spans, strict=True):
        assert sorted(child) == sorted(parent)
        assert all(child.index(v - 1) < child.index(v) for v in np.flatnonzero(network.nodes["delivers"]))
        assert recorded == pytest.approx(span(network, child))
        assert recorded < span(network, parent)


def test_an_offspring_takes_the_better_half_of_each_parent_even_one_that_the_other_drives_backwards():
    points = [(100 * math.cos(math.tau * i / 61), 100 * math.sin(math.tau * i / 61)) for i in range(61)]
    network = network_of(Encoding(parcels(points, [(i,) for i in range(1, 61)])).model)
    ring = list(range(60))
    parent_a = ring[:5] + ring[5:25][::-1] + ring[25:]
    parent_b = ring[:35] + ring[35:55][::-1] + ring[55:]
    assert crossed(network, [parent_a, parent_b], 1)[0][0] == ring


@pytest.mark.parametrize("switch", ["POPULATION_SIZE", "PATIENCE"], ids=["against one cooling", "against no crossover"])
def test_the_genetic_search_shortens_tours_of_corridors(switch, monkeypatch):
    problems = [corridors(seed) for seed in range(4)]
    evolved = [solve(problem, iterations=20_000, workers=1) for problem in problems]
    assert [violations(problem, plan) for problem, plan in zip(problems, evolved, strict=True)] == [[]] * 4
    monkeypatch.setattr(f"mws_planner.search.specialists.tours.genetic_search.{switch}", 0)
    without = [solve(problem, iterations=20_000, workers=1) for problem in problems]
    assert sum(plan.makespan for plan in evolved) < sum(plan.makespan for plan in without)


def test_a_seed_repeats():
    first, second = (solve(corridors(0), iterations=10_000, workers=2) for _ in range(2))
    assert first.actions == second.actions
