"""The conditions under which traffic control guarantees that no robot waits for ever, as `mws check` tests them.

They ask for a well-formed infrastructure (Čáp, Vokřínek and Kleiner 2015): a parked robot is in nobody's way.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from mws_core import Scenario
from mws_core.model.cells import Cells
from mws_core.model.own_site import running_mobility
from mws_core.rules.reachability import home_of
from mws_core.text.wording import some
from mws_traffic.graph.roadmap import Mask, Roadmap


def traffic_warnings(scenario: Scenario, roadmap: Roadmap | None = None) -> list[str]:
    """Say in sentences where the parkings and starts of a `scenario` break the conditions.

    With no warning, every robot can get from its own parking to every other place and back, past no other parking. Pass
    the scenario's `roadmap` if it has been built already.
    """
    if scenario.traffic is None:
        return []
    return list(_Conditions(scenario, roadmap or Roadmap(Cells(scenario.site, scenario.traffic))).faults())


class _Conditions:
    def __init__(self, scenario: Scenario, roadmap: Roadmap) -> None:
        self._scenario = scenario
        self._roadmap = roadmap
        self._mobilities = {robot.name: running_mobility(robot, has_traffic=True) for robot in scenario.robots}
        for mobility in self._mobilities.values():
            roadmap.allow_for(mobility)
        roadmap.open_hops(())
        self._parkings = {robot.name: home_of(robot, scenario.site) for robot in scenario.robots}
        self._blocks = {name: roadmap.conflict_mask([roadmap.index[place]]) for name, place in self._parkings.items()}
        """By robot and hop, whether the robot is in the way of that hop when it is parked."""
        self._parked_near = np.sum(list(self._blocks.values()), axis=0)
        """By hop, how many parked robots are in its way."""

    def faults(self) -> Iterator[str]:
        starts = {robot.name: robot.start for robot in self._scenario.robots}
        for a, b in self._too_near(starts):
            who = f'{a} at "{starts[a]}" and {b} at "{starts[b]}"'
            if mutex := self._shared_mutex(starts[a], starts[b]):
                yield f'{who} both start in the mutex "{mutex}", which holds one robot at a time; move one out of it'
            else:
                yield f"{who} start within the clearance of each other; move one"
        crowded = list(self._too_near(self._parkings))
        for a, b in crowded:
            where = f'{a} parks at "{self._parkings[a]}" and {b} at "{self._parkings[b]}"'
            if mutex := self._shared_mutex(self._parkings[a], self._parkings[b]):
                advice = "give one a `parking` outside it, or take the parkings and their lanes out of the mutex"
                yield f'{where}, both in the mutex "{mutex}", which holds one robot at a time; {advice}'
            else:
                yield f"{where}, where only one can stand at a time; give each a `parking` of its own"
        for name, place in self._parkings.items():
            if not self._roadmap.may_wait[self._roadmap.index[place]]:
                where = "in a lift, a doorway or a pass-through point"
                yield f'{name} parks at "{place}", {where}; choose another `parking`'
        yield from self._blocked_ways(set(itertools.chain(*crowded)))
        yield from self._orders_to_parkings()

    def _own_hops(self, name: str) -> Mask:
        return self._roadmap.own_hops(self._mobilities[name]).usable

    def _too_near(self, places: Mapping[str, str]) -> Iterator[tuple[str, str]]:
        points = {name: self._roadmap.index[place] for name, place in places.items()}
        for a, b in itertools.combinations(points, 2):
            if points[b] in self._roadmap.conflicts(points[a]):
                yield a, b

    def _shared_mutex(self, place: str, other: str) -> str | None:
        index = self._roadmap.index
        return None if place == other else self._roadmap.shared_mutex([index[place]], [index[other]])

    def _parking_in_words(self, name: str) -> str:
        """A robot that is parked in a mutex group holds all of that, however far it reaches."""
        place = self._parkings[name]
        mutex = self._scenario.site.locations[place].mutex
        return f'{name} at "{place}"' + (f' (in the mutex "{mutex}")' if mutex else "")

    def _blocked_ways(self, crowded: set[str]) -> Iterator[str]:
        roadmap = self._roadmap
        parkings = set(self._parkings.values())
        places = [place for place in self._scenario.site.places if place not in parkings]
        blocked: dict[tuple[str, ...], dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
        for robot in self._scenario.robots:
            if robot.name in crowded:
                continue
            home = roadmap.index[self._parkings[robot.name]]
            own = self._own_hops(robot.name)
            open_sides = roadmap.sides(own)
            usable = own & (self._parked_near == self._blocks[robot.name])  # no parking but its own is in the way
            sides = roadmap.sides(usable)
            lost = [
                place
                for place in places
                if open_sides[roadmap.index[place]] == open_sides[home] and sides[roadmap.index[place]] != sides[home]
            ]
            for place, culprits in self._culprits(robot.name, lost, usable).items():
                blocked[culprits][robot.name].append(place)
            if not roadmap.reached_from(roadmap.index[robot.start], usable)[home]:
                yield f'{robot.name} cannot get from "{robot.start}" to its parking past those of the others'
        for culprits, victims in blocked.items():
            who = " and ".join(map(self._parking_in_words, culprits))
            where = some(list(dict.fromkeys(itertools.chain(*victims.values()))))
            advice = "it is served only where there is room to make way; park in a dead end that nobody else needs"
            yield f"the parking of {who} keeps {some(list(victims))} from {where}: {advice}"

    def _culprits(self, name: str, places: Sequence[str], usable: Mask) -> dict[str, tuple[str, ...]]:
        """By place, a robot without whose parking this one would get there and back; else those that hem it in."""
        if not places:
            return {}
        roadmap = self._roadmap
        home = roadmap.index[self._parkings[name]]
        leaves_reach = roadmap.reached_from(home, usable)[roadmap.graph.source]
        near = [other for other, blocked in self._blocks.items() if other != name and (blocked & leaves_reach).any()]
        culprits = dict.fromkeys(places, tuple(near))
        for other in near:
            is_clear = self._parked_near == self._blocks[name].astype(int) + self._blocks[other]
            sides = roadmap.sides(is_clear & self._own_hops(name))
            culprits |= {place: (other,) for place in places if sides[roadmap.index[place]] == sides[home]}
        return culprits

    def _orders_to_parkings(self) -> Iterator[str]:
        if len(self._parkings) < 2:
            return
        scenario = self._scenario
        steps = (step for product in scenario.products.values() for step in (*product.fetch, *product.deliver))
        needed = {step.location for step in steps}.union(*(job.locations for job in scenario.jobs))
        for name, place in self._parkings.items():
            if place in needed:
                advice = "the others can serve it only where there is room to make way; choose another `parking`"
                yield f'{name} parks at "{place}", which jobs need: {advice}'
