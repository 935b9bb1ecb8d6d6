"""The search for one robot's tour: a genetic search with edge assembly crossover (Nagata and Kobayashi 2013).

A cooling settles the outline of a tour early and by chance: which way round it drives each corridor, say. No small move
changes that later, least of all where a delivery must follow its fetch. So a population is made by many quick coolings,
and crossover puts its best parts together. When that gains no more, variants of the best tour make a new population. If
those gain nothing either, the next one starts afresh. The annealer keeps the best tour throughout.
"""

import math

import numpy as np

from mws_planner.search.cooling import CoolingSchedule
from mws_planner.search.specialists.tours.annealer import SLOW_COOLING, Annealer, Course, Result
from mws_planner.search.specialists.tours.crossover import GENE
from mws_planner.search.specialists.tours.generations import Population, cross_population
from mws_planner.search.specialists.tours.repair import rebuild_tour

INITIAL_SHARE = 0.4
"""The share of what is left of a budget that goes to making a population."""
POPULATION_SIZE = 30
"""The aim. There are fewer if that share does not allow each the least iterations."""
LEAST_POPULATION = 3
"""A budget that allows fewer is better spent on one slow cooling."""
LEAST_ITERATIONS = 0.4
MOST_ITERATIONS = 3
"""For each node, in the cooling of one individual."""
SLICES = 12
"""The least that one individual is cooled in."""
REBUILT = 1 / 3
"""The share of a fresh population that starts from nothing. The others start from the one before, at great heat."""
MOST_REBUILT = 1000
"""In nodes. A longer tour takes over a few milliseconds to build, and nothing can stop the search meanwhile."""
PATIENCE = 3
"""The generations that may gain nothing."""
MARGIN = 6
"""How much longer than its parent an offspring may be before it is given up, in typical moves."""
NODES_AT_ONCE = 20_000
"""Those of all the offspring of a slice. A few milliseconds."""
_HOT_COOLING = 2.0, 0.1
_WARM_COOLING = 0.8, 0.1


class GeneticSearch:
    """One worker's genetic search, on the tours of its `annealer`. The `seed` picks the starts and the pairs."""

    def __init__(self, annealer: Annealer, seed: int) -> None:
        self._annealer = annealer
        self._rng = np.random.default_rng(seed)
        nodes = len(annealer.tours.nodes)
        self._genes = np.zeros(nodes, GENE)
        self._scratch = np.zeros(nodes + 1, np.uint32)

    def warm_up(self) -> None:
        """Call each kernel once, which loads or compiles it."""
        rebuild_tour(self._annealer.tours)
        cross_population(self._annealer.tours, self._population([self._annealer.best]), 0, 0, 0.0)

    def course(self) -> Course:
        """Make one population after another and evolve each, for as long as the caller asks for slices."""
        annealer = self._annealer
        afresh = True
        while True:
            earlier = annealer.best
            individuals = [earlier]
            yield from self._add_individuals(individuals, afresh)
            if len(individuals) < LEAST_POPULATION:
                yield from annealer.cool(annealer.best, SLOW_COOLING, 1)
            yield from self._evolve(self._population(individuals))
            afresh = not afresh and annealer.best is earlier

    def _add_individuals(self, individuals: list[Result], afresh: bool) -> Course:
        """Add to the `individuals`: tours of any outline if `afresh`, else variants of the best."""
        annealer = self._annealer
        budget = INITIAL_SHARE * (1 - annealer.progress)
        until = annealer.progress + budget
        rebuilds = afresh and annealer.size <= MOST_REBUILT
        while annealer.progress < until and len(individuals) <= POPULATION_SIZE:
            origin = individuals[-1] if afresh else annealer.best
            annealer.start(origin.following)
            # Prices are known once the first individual has been cooled.
            rebuilt = rebuilds and len(individuals) > 1 and self._rng.random() < REBUILT
            if rebuilt:
                rebuild_tour(annealer.tours)
            schedule = _HOT_COOLING if afresh and not rebuilt else _WARM_COOLING
            for iterations in self._cool_quickly(schedule, budget / POPULATION_SIZE):
                yield iterations
                if not annealer.affords(LEAST_POPULATION * LEAST_ITERATIONS * annealer.size, budget):
                    return
            individuals.append(annealer.result())

    def _cool_quickly(self, schedule: CoolingSchedule, budget: float) -> Course:
        """Cool in about this share of the budget. The result is of the second half, so it is not the start again."""
        annealer = self._annealer
        began = annealer.progress
        least = LEAST_ITERATIONS * annealer.size
        most = MOST_ITERATIONS * annealer.size
        done = 0
        while True:
            spent = (annealer.progress - began) / budget
            # The cooling follows the budget, but takes between the least iterations and the most.
            cooled = max(min(done / least, spent), done / most)
            if cooled >= 1:
                return
            if cooled < 0.5:
                annealer.forget()
            iterations = annealer.anneal(schedule, cooled, least / SLICES)
            done += iterations
            yield iterations

    def _population(self, individuals: list[Result]) -> Population:
        following = np.stack([individual.following for individual in individuals])
        following[:, -1] = self._annealer.size
        spans = np.array([individual.makespan for individual in individuals])
        return Population(following, spans, self._genes, self._scratch)

    def _evolve(self, population: Population) -> Course:
        fruitless = 0
        while fruitless < PATIENCE:
            before = population.spans.copy()
            order = self._rng.permutation(len(before))
            population = population._replace(following=population.following[order], spans=before[order])
            yield from self._generation(population)
            fruitless = 0 if (population.spans < before[order]).any() else fruitless + 1

    def _generation(self, population: Population) -> Course:
        """Cross each individual with the next. An offspring counts as one iteration."""
        annealer = self._annealer
        parent_a = 0
        while parent_a < len(population.spans):
            offspring = min(annealer.allowed, math.ceil(NODES_AT_ONCE / annealer.size / annealer.slowness))
            parent_a, made = cross_population(annealer.tours, population, parent_a, offspring, MARGIN * annealer.scale)
            fittest = population.spans.argmin()
            if population.spans[fittest] < annealer.best.makespan:
                annealer.best = Result(float(population.spans[fittest]), population.following[fittest].copy())
            yield made
