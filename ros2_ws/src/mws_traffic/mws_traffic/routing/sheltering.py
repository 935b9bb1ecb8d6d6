"""Where each robot waits during an alarm.

The timetable itself shares the shelters out. A search for a set of goals ends at the first one where its robot can stay
for ever, and delays nobody, so no two robots get the same place and the timetable stays sound. A robot that moves on
may clear the way for another. So all try for a better rank until none gets one, which ends as there are few ranks.
"""

import functools
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from mws_core.model.own_site import site_with
from mws_core.rules.shelters import ShelterRank, ranks_for, shelter_ranks
from mws_traffic.grants.tracked_robot import TrackedRobot
from mws_traffic.graph.roadmap import Mask
from mws_traffic.routing.router import Router
from mws_traffic.search.timetable import Timetable

_ANOTHERS_PARKING = ShelterRank.DEAD_END + 0.5
"""It is out of people's way, but its owner may come, and it must be left before that one can park again."""

_Ranks = NDArray[np.float64]
"""By point, one robot's `ShelterRank`; infinite where it may not wait."""


class Sheltering:
    """Gives each of the `robots` a `shelter`, and has the `router` end its course in the `timetable` there."""

    def __init__(self, timetable: Timetable, router: Router, robots: Mapping[str, TrackedRobot]) -> None:
        self._table = timetable
        self._courses = timetable.courses
        self._roadmap = timetable.roadmap
        self._router = router
        self._robots = robots

    def assign(self) -> None:
        """Route each robot that can drive to the best shelter that it can get to. Those nearest a refuge go first."""
        ranks = {name: self._ranks_of(name) for name, course in self._courses.items() if not course.halted}
        for name in self._courses:
            if name not in ranks or not self._router.is_complete(name):
                self._set_shelter(name, None)
        names = sorted(ranks, key=lambda name: self._nearest(name, ranks[name])[:2])
        while True:
            improved = [name for name in names if self._improve(name, ranks[name], names)]
            if not improved:
                break
        for name in names:
            if self._robots[name].shelter is None:
                self._aim_past_the_others(name, ranks[name])

    def _improve(self, name: str, ranks: _Ranks, names: Sequence[str]) -> bool:
        """Route a robot to a shelter of a better rank than it has, and return whether there was one."""
        course = self._courses[name]
        present = ranks[course.parking] if self._robots[name].shelter else np.inf
        for goals in self._better_than(present, ranks, [other for other in names if other != name]):
            routed = self._router.send_to_any(name, goals)
            if routed:
                self._set_shelter(name, self._table.end(course))
                return True
        return False

    def _better_than(self, present: float, ranks: _Ranks, others: Sequence[str]) -> Iterator[Mask]:
        """The sets of goals to try, the best first. A row of refuges is filled from its far end."""
        for rank in np.unique(ranks[ranks < present]):
            goals = ranks == rank
            if rank == ShelterRank.REFUGE and goals.sum() > 1:
                yield goals & ~self._before_free_refuges(goals, others)
            yield goals

    def _before_free_refuges(self, refuges: Mask, others: Sequence[str]) -> Mask:
        """By point, whether a robot on this refuge would keep one of the `others` from another that is still free."""
        roadmap = self._roadmap
        usable = self._router.usable
        taken = [self._table.end(self._courses[other]) for other in others if self._robots[other].shelter]
        free = np.flatnonzero(refuges & ~roadmap.conflict_mask(taken)[: len(refuges)])
        starts = [self._end_of_grant(other) for other in others]

        def links(open_hops: Mask) -> Mask:
            sides = roadmap.sides(open_hops)
            return np.equal.outer(sides[starts], sides[free])

        before = links(usable)
        in_the_way = np.zeros_like(refuges)
        for refuge in free.tolist():
            blocked = roadmap.conflict_mask([refuge])
            lost = before & ~links(usable & ~blocked)
            in_the_way[refuge] = lost[:, ~blocked[free]].any()
        return in_the_way

    def _aim_past_the_others(self, name: str, ranks: _Ranks) -> None:
        """For a robot that is hemmed in: choose a free shelter, so that the router moves others aside or names them."""
        taken = [course.parking for other, course in self._courses.items() if other != name]
        is_taken = self._roadmap.conflict_mask(taken)[: len(ranks)]
        rank, _, point = self._nearest(name, np.where(is_taken, np.inf, ranks))
        if rank < np.inf:
            self._set_shelter(name, point)

    def _nearest(self, name: str, ranks: _Ranks) -> tuple[float, float, int]:
        """The best rank that a robot reaches on empty lanes, the seconds to its nearest point, and that point."""
        usable = self._router.usable & self._roadmap.own_hops(self._courses[name].mobility).usable
        times = self._roadmap.times_from(self._end_of_grant(name), usable)
        reached = np.where(times < np.inf, ranks, np.inf)
        point = int(np.lexsort((times, reached))[0])
        return reached[point], times[point], point

    def _set_shelter(self, name: str, point: int | None) -> None:
        self._robots[name].shelter = None if point is None else self._roadmap.names[point]
        self._courses[name].parking = self._end_of_grant(name) if point is None else point

    def _end_of_grant(self, name: str) -> int:
        course = self._courses[name]
        return self._table.point_after(course, course.granted)

    def _ranks_of(self, name: str) -> _Ranks:
        home = self._robots[name].record.parking
        parkings = {self._robots[other].record.parking for other in self._courses} - {home}
        ranks = np.full(len(self._roadmap.names), np.inf)
        own_site = site_with(self._courses[name].mobility, self._roadmap.cells.whole)
        for place, rank in ranks_for(home, self._site_ranks, own_site).items():
            is_anothers = place in parkings and rank is not ShelterRank.REFUGE
            ranks[self._roadmap.index[place]] = max(rank, _ANOTHERS_PARKING) if is_anothers else rank
        return ranks

    @functools.cached_property
    def _site_ranks(self) -> dict[str, ShelterRank]:
        return shelter_ranks(self._roadmap.cells.whole)
