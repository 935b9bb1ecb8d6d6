"""The way between the general search's routes and the tours."""

import numpy as np

from mws_planner.search.specialists.tours.annealer import Annealer
from mws_planner.search.specialists.tours.genetic_search import GeneticSearch
from mws_planner.search.specialists.tours.multi_start import scout
from mws_planner.search.specialists.tours.network import Network
from mws_planner.search.tables.model import NONE, Table


class TourSearch:
    """One worker's tours."""

    def __init__(self, network: Network, seed: int) -> None:
        self._network = network
        self._annealer = Annealer(network, seed)
        self._size = self._annealer.size
        self._robots = self._annealer.robots
        self._first_finish = int(network.steps[-1, 1])
        self._breeder = GeneticSearch(self._annealer, seed) if self._robots == 1 else None

    @property
    def makespan(self) -> float:
        return self._annealer.best.makespan

    def begin(self, routes: Table) -> None:
        nodes = len(self._network.nodes)
        node_of = np.full(self._first_finish + self._robots, NONE)
        node_of[self._network.steps[:, 0]] = range(self._size)
        node_of[self._first_finish :] = range(self._size + self._robots, nodes)
        listed = node_of[routes][node_of[routes] != NONE]
        following = np.zeros(nodes, np.uint32)
        for chain in np.split(listed, np.flatnonzero(listed >= self._size)[:-1] + 1):
            following[np.append(chain[-1] - self._robots, chain[:-1])] = chain
        self._annealer.begin(following)
        self._course = self._breeder.course() if self._breeder else scout(self._annealer)

    def warm_up(self) -> None:
        """After `begin`, call the kernels that it has not."""
        if self._breeder:
            self._breeder.warm_up()

    def run(self, scale: float, progress: float, iterations: int) -> int:
        return self._annealer.advance(self._course, scale, progress, iterations)

    def best(self) -> Table:
        following = self._annealer.best.following.tolist()
        chains = []
        for robot in range(self._robots):
            v = following[self._size + robot]
            while v < self._size:
                chains.append(v)
                v = following[v]
            chains.append(self._size + robot)
        finishes = np.arange(self._robots)[:, None] + [self._first_finish, self._first_finish + 1]
        ranges = np.concatenate([self._network.steps, finishes])[chains]
        # A node has one step or two, and the second follows the first.
        both = ranges - [0, 1]
        steps: Table = both[np.stack([np.ones(len(both), bool), both[:, 1] > both[:, 0]], 1)]
        return steps.astype(np.uint32)
