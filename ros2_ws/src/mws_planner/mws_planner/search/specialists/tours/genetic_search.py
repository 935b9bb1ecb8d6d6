"""The course of a search for one robot.

A cooling settles the outline of a tour early and by chance: which way round it drives each corridor, say. No small
move changes that later, least of all where a delivery must follow its fetch. So a population is made by many quick
coolings, and crossover puts its best parts together. When that gains no more, relatives of the best tour make a new
population. If those gain nothing either, the next one starts afresh.
"""

import math

import numpy as np

from mws_planner.search.cooling import Fade
from mws_planner.search.specialists.tours.annealer import SLOW_COOLING, Annealer, Course, Result
from mws_planner.search.specialists.tours.crossover import GENE
from mws_planner.search.specialists.tours.generations import Population, mate
from mws_planner.search.specialists.tours.repair import rebuild_tour

FOUNDING = 0.4
"""The share of what is left of a budget that goes to a population's founders."""
FOUNDERS = 30
"""The aim. There are fewer if that share does not allow each the least iterations."""
LEAST_FOUNDERS = 3
"""A budget that allows fewer is better spent on one slow cooling."""
LEAST_ITERATIONS = 0.4
MOST_ITERATIONS = 3
"""For each node of a founder."""
SLICES = 12
"""The least that one founder is cooled in."""
REBUILT = 1 / 3
"""The share of the first founders that start from nothing. The others melt the one before."""
MOST_REBUILT = 1000
"""In nodes. A longer tour takes over a few milliseconds to build, and nothing can stop the search meanwhile."""
PATIENCE = 3
"""The generations that may gain nothing."""
MARGIN = 6
"""In typical moves."""
NODES_AT_ONCE = 20_000
"""Those of all the children of a slice. A few milliseconds."""
_MELTING = 2.0, 0.1
_WARMING = 0.8, 0.1


class GeneticSearch:
    def __init__(self, annealer: Annealer, seed: int) -> None:
        self._annealer = annealer
        self._rng = np.random.default_rng(seed)
        nodes = len(annealer.tours.nodes)
        self._genes = np.zeros(nodes, GENE)
        self._scratch = np.zeros(nodes + 1, np.uint32)

    def warm_up(self) -> None:
        """Call each kernel once."""
        rebuild_tour(self._annealer.tours)
        mate(self._annealer.tours, self._population([self._annealer.best]), 0, 0, 0.0)

    def course(self) -> Course:
        annealer = self._annealer
        afresh = True
        while True:
            earlier = annealer.best
            founders = [earlier]
            yield from self._found(founders, afresh)
            if len(founders) < LEAST_FOUNDERS:
                yield from annealer.cool(annealer.best, SLOW_COOLING, 1)
            yield from self._evolve(self._population(founders))
            afresh = not afresh and annealer.best is earlier

    def _found(self, founders: list[Result], afresh: bool) -> Course:
        """Add to the `founders`: tours of any outline if `afresh`, else relatives of the best."""
        annealer = self._annealer
        budget = FOUNDING * (1 - annealer.progress)
        until = annealer.progress + budget
        rebuilds = afresh and annealer.size <= MOST_REBUILT
        while annealer.progress < until and len(founders) <= FOUNDERS:
            annealer.start((founders[-1] if afresh else annealer.best).following)
            # Prices are known once the first founder has been cooled.
            rebuilt = rebuilds and len(founders) > 1 and self._rng.random() < REBUILT
            if rebuilt:
                rebuild_tour(annealer.tours)
            for iterations in self._quench(_MELTING if afresh and not rebuilt else _WARMING, budget / FOUNDERS):
                yield iterations
                if not annealer.affords(LEAST_FOUNDERS * LEAST_ITERATIONS * annealer.size, budget):
                    return
            founders.append(annealer.result())

    def _quench(self, temperatures: Fade, budget: float) -> Course:
        """Cool in about this share of the budget. The result is of the second half, so it is not the start again."""
        annealer = self._annealer
        began = annealer.progress
        least = LEAST_ITERATIONS * annealer.size
        most = MOST_ITERATIONS * annealer.size
        done = 0
        while (cooled := max(min(done / least, (annealer.progress - began) / budget), done / most)) < 1:
            if cooled < 0.5:
                annealer.forget()
            iterations = annealer.anneal(temperatures, cooled, least / SLICES)
            done += iterations
            yield iterations

    def _population(self, founders: list[Result]) -> Population:
        following = np.stack([founder.following for founder in founders])
        following[:, -1] = self._annealer.size
        spans = np.array([founder.makespan for founder in founders])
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
        """A child counts as one iteration."""
        annealer = self._annealer
        mother = 0
        while mother < len(population.spans):
            children = min(annealer.allowed, math.ceil(NODES_AT_ONCE / annealer.size / annealer.slowness))
            mother, made = mate(annealer.tours, population, mother, children, MARGIN * annealer.scale)
            fittest = population.spans.argmin()
            if population.spans[fittest] < annealer.best.makespan:
                annealer.best = Result(float(population.spans[fittest]), population.following[fittest].copy())
            yield made
