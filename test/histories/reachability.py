"""Where the open lanes lead, worked out afresh so that the invariants share no rule with the fleet."""

import functools

import networkx as nx


class Reachability:
    """Each `closed` is a collection of lanes, as pairs of places in either order."""

    def __init__(self, site):
        self._site = site
        self._reached_from = functools.cache(self._search)

    def closed_to(self, robot, closed):
        """The `closed` lanes, and those that `robot` avoids."""
        avoided = (lane for lane in self._site.lanes if set(lane.tags) & set(robot.avoids))
        return [*closed, *((lane.source, lane.target) for lane in avoided)]

    def reaches(self, closed, source, target):
        return target in self._reached_from(frozenset(map(frozenset, closed)), source)

    def home(self, robot, place, closed):
        """What a robot at `place` must be able to get back to. Once it is cut off from its home, that is `place`."""
        home = robot.parking or robot.end or robot.start
        return home if self.reaches(closed, place, home) else place

    def is_pocket(self, closed, parking, place):
        """Whether a robot at `place` may shun its `parking`: no way leads back, and there is no more to do there."""
        has_no_way_back = self.reaches((), parking, place) and not self.reaches(closed, parking, place)
        return has_no_way_back and self._places_round(closed, parking) <= self._places_round(closed, place)

    def _places_round(self, closed, place):
        there = [other for other in self._site.places if self.reaches(closed, place, other)]
        return sum(
            self.reaches(closed, other, place) for other in there if not self._site.locations[other].parking_spot
        )

    def _search(self, closed, source):
        graph = nx.DiGraph()
        graph.add_node(source)
        for lane in self._site.lanes:
            if frozenset((lane.source, lane.target)) not in closed:
                graph.add_edge(lane.source, lane.target)
                if not lane.one_way:
                    graph.add_edge(lane.target, lane.source)
        return {source, *nx.descendants(graph, source)}
