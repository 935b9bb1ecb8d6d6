"""The way between the general search's routes and the tours."""

import numpy as np

from mws_planner.search.specialists.tours.annealer import Annealer
from mws_planner.search.specialists.tours.genetic_search import GeneticSearch
from mws_planner.search.specialists.tours.multi_start import multi_start
from mws_planner.search.specialists.tours.network import Network
from mws_planner.search.tables.model import NONE, Table


class TourSearch:
    """One worker's tour search: a `Specialist` for a `network`, with its own random `seed`."""

    def __init__(self, network: Network, seed: int) -> None:
        self._network = network
        self._annealer = Annealer(network, seed)
        self._size = self._annealer.size
        self._robots = self._annealer.robots
        self._first_finish = int(network.steps[-1, 1])
        self._genetic_search = GeneticSearch(self._annealer, seed) if self._robots == 1 else None

    @property
    def makespan(self) -> float:
        """The makespan of the best tours since `begin`, in seconds."""
        return self._annealer.best.makespan

    def begin(self, routes: Table) -> None:
        """Start from `routes`, laid out like `State.best`: a genetic search for one robot, else a multi-start."""
        nodes = len(self._network.nodes)
        node_of = np.full(self._first_finish + self._robots, NONE)
        node_of[self._network.steps[:, 0]] = range(self._size)
        node_of[self._first_finish :] = range(self._size + self._robots, nodes)
        listed = node_of[routes][node_of[routes] != NONE]
        following = np.zeros(nodes, np.uint32)
        finishes = np.flatnonzero(listed >= self._size)
        for chain in np.split(listed, finishes[:-1] + 1):
            start = chain[-1] - self._robots
            following[np.append(start, chain[:-1])] = chain
        self._annealer.begin(following)
        self._course = self._genetic_search.course() if self._genetic_search else multi_start(self._annealer)

    def warm_up(self) -> None:
        """After `begin`, call the kernels that it has not."""
        if self._genetic_search:
            self._genetic_search.warm_up()

    def run(self, scale: float, progress: float, iterations: int) -> int:
        """Search for a few milliseconds, and return the iterations done. The arguments are as for `Specialist.run`."""
        return self._annealer.advance(self._course, scale, progress, iterations)

    def best(self) -> Table:
        """The best tours since `begin`, as steps laid out like `State.best`."""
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
        has_second = both[:, 1] > both[:, 0]
        steps: Table = both[np.stack([np.ones_like(has_second), has_second], 1)]
        return steps.astype(np.uint32)
