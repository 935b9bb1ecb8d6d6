"""The whole picture: the site, and each robot with what it is making and where it will go."""

import colorsys
import functools
import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from mws_bringup.markers.grants import grant_shapes, wait_arrow
from mws_bringup.markers.itinerary import Stop, stops_ahead
from mws_bringup.markers.labels import Label, Page
from mws_bringup.markers.shapes import DARK, Box, Colour, Point, Shape, chevron, cross, heading, shifted
from mws_bringup.markers.site_shapes import CLOSED, LANE, PLACE, ROBOT_SIZE, passage_spots, site_names, site_shapes
from mws_bringup.markers.timeline import Row, Timeline
from mws_bringup.markers.view import layout_of
from mws_bringup.markers.wording import MAX_LINE, caption, outage_text, shortened, station_caption, when
from mws_core import Action, Scenario
from mws_core.model.mobility import UNLIMITED, Mobility
from mws_core.model.own_site import site_with
from mws_core.protocol import FleetControls, FleetStatus, RobotStatus, TemporalPlan
from mws_core.protocol.ways import TrafficStatus

__all__ = ["MAX_LABELS_AT_A_PLACE", "MAX_LINE", "MAX_STOPS", "Scene"]

MAX_STOPS = 60
"""Shared among the robots: a large fleet's whole plan would hide the site, and slow RViz down."""
MAX_LABELS_AT_A_PLACE = 4
ALARM = (1.0, 0.5, 0.45, 1.0)
STATION = (0.95, 0.72, 0.4, 1.0)


class Scene:
    """Draws the fleet of a `scenario`. It remembers labels' positions and robots' colours between pictures."""

    def __init__(self, scenario: Scenario) -> None:
        self._site = scenario.site
        self.layout = layout_of(scenario)
        self._page = Page(self.layout.map, self.layout.letter)
        self._names = site_names(scenario.site, self.layout, self._page)
        self._passages = passage_spots(scenario.site, self.layout)
        self._timeline = Timeline(self.layout)
        self._machines = {robot.name: robot.machines for robot in scenario.robots}
        self._ranks = {robot.name: rank for rank, robot in enumerate(scenario.robots)}
        self._stations = scenario.stations
        self._set_closed_lanes([])

    def draw(
        self, fleet: FleetStatus, plan: TemporalPlan, controls: FleetControls, traffic: TrafficStatus | None = None
    ) -> list[Shape]:
        """The shapes of one picture.

        Args:
            fleet: The robots, and the time.
            plan: Gives each robot's stops, and the timeline.
            controls: Gives the closed lanes.
            traffic: Gives the grants, the waits, and the doors and lifts that are out of order.
        """
        if controls.closed_pairs != self._closed:
            self._set_closed_lanes(controls.closed_pairs)
        actions: dict[str, list[Action]] = defaultdict(list)
        for action in plan.actions:
            if action.location in self._site.locations:
                actions[action.robot].append(action)
        now = fleet.now - plan.origin
        robots = [robot for robot in fleet.robots if all(map(math.isfinite, (robot.x, robot.y, robot.yaw)))]
        horizon = max(MAX_STOPS // max(len(robots), 1), 1)
        page = self._page.overlay()
        shapes = [*self._backdrop, *self._names]
        due = []
        for robot in robots:
            rank = self._ranks.setdefault(robot.name, len(self._ranks))
            self._machines.setdefault(robot.name, robot.machines)
            stops = stops_ahead(robot, actions[robot.name], now)[:horizon]
            shapes += self._route(robot, self._position(robot), stops, rank)
            shapes += self._body(robot, page)
            due += [(stop, _colour(rank)) for stop in stops]
        if traffic:
            shapes += self._traffic(traffic, robots)
        stations = [station for station in fleet.stations if station.place in self._site.locations]
        for station in stations:
            shapes += self._station(station, page)
        # The labels come once every body is on the page, and the most needed first.
        for robot in sorted(robots, key=_needs_help, reverse=True):
            shapes += self._caption(robot, page)
        lying = _lying_jobs(plan, fleet.robots, now)
        for station in stations:
            shapes += self._station_caption(station, lying[station.name], page)
        if traffic:
            shapes += self._outages(traffic, page)
        shapes += self._stops(due, page)
        shapes += self._timeline.draw(list(self._rows()), plan.actions, now)
        return [shape for shape in shapes if shape.points]

    def _set_closed_lanes(self, pairs: list[tuple[str, str]]) -> None:
        self._closed = pairs
        self._backdrop = site_shapes(self._site, self.layout, pairs)
        self._open_site = self._site.without_lanes(pairs)
        self._way = functools.lru_cache(maxsize=4096)(self._find_way)

    def _find_way(self, source: str, target: str, mobility: Mobility) -> list[str]:
        return site_with(mobility, self._open_site).route(source, target)

    def _traffic(self, traffic: TrafficStatus, robots: list[RobotStatus]) -> Iterator[Shape]:
        positions = {robot.name: self._position(robot) for robot in robots}
        for way in traffic.ways:
            rank = self._ranks.setdefault(way.robot, len(self._ranks))
            yield from grant_shapes(way, traffic.clearance, self.layout, _colour(rank))
            if way.robot in positions and way.waits_for in positions:
                yield wait_arrow(positions[way.robot], positions[way.waits_for], self.layout.letter)

    def _outages(self, traffic: TrafficStatus, page: Page) -> Iterator[Shape]:
        letter = self.layout.letter
        for passage in traffic.passages:
            spots = self._passages.get((passage.kind, passage.name))
            if not (passage.outage and spots):
                continue
            crosses = tuple(point for spot in spots for point in cross(spot, 0, letter * 1.4))
            yield Shape("outages", "lines", crosses, letter * 0.2, CLOSED)
            label = Label("outages", spots[0], letter * 0.75, [(outage_text(passage), ALARM)], letter * 0.9)
            yield from page.write(label, f"{passage.kind} {passage.name}")

    def _rows(self) -> Iterator[Row]:
        for robot, machines in self._machines.items():
            for machine in (None, *machines):
                yield Row(robot, machine, _colour(self._ranks[robot]))
        for station in self._stations:
            for machine in (None, *station.machines) if station.machines else ():
                yield Row(station.name, machine, STATION)

    def _station(self, station: RobotStatus, page: Page) -> Iterator[Shape]:
        """A square that is larger than a robot, which may stand on it."""
        size = self.layout.letter * ROBOT_SIZE * 1.25
        box = Box.around(self.layout.place(station.place), size, size)
        page.take(box)
        is_in_trouble = station.state == "lost" or _needs_help(station)
        yield Shape("stations", "boxes", box.corners, 0, CLOSED if is_in_trouble else STATION)

    def _station_caption(self, station: RobotStatus, lying: Sequence[str], page: Page) -> list[Shape]:
        letter = self.layout.letter
        text = station_caption(station, lying)
        label = Label(
            "stations", self.layout.place(station.place), letter * ROBOT_SIZE * 0.75, [(text, STATION)], letter
        )
        return page.write(label, f"station {station.name}")

    def _position(self, robot: RobotStatus) -> Point:
        return self.layout.beside(robot.place, (robot.x, robot.y))

    def _body(self, robot: RobotStatus, page: Page) -> Iterator[Shape]:
        at = self._position(robot)
        size = self.layout.letter * ROBOT_SIZE
        page.take(Box.around(at, size, size))
        if _needs_help(robot):
            yield Shape("alerts", "dots", (at,), size * 1.5, CLOSED)
        yield Shape("robots", "dots", (at,), size, LANE if robot.state == "lost" else _colour(self._ranks[robot.name]))
        yield Shape("robots", "lines", chevron(at, robot.yaw, size * 0.45), size * 0.12, DARK)

    def _caption(self, robot: RobotStatus, page: Page) -> list[Shape]:
        letter = self.layout.letter
        colour = ALARM if _needs_help(robot) else _colour(self._ranks[robot.name])
        label = Label("robots", self._position(robot), letter * ROBOT_SIZE * 0.75, [(caption(robot), colour)], letter)
        return page.write(label, f"robot {robot.name}", vital=True)

    def _route(self, robot: RobotStatus, at: Point, stops: list[Stop], rank: int) -> Iterator[Shape]:
        """The way to the next goal in bold, and the later ways faintly."""
        known = self._site.locations
        if robot.place not in known:
            return
        goals = [robot.place]
        if robot.goal in known:
            goals.append(robot.goal)
        goals += [stop.place for stop in stops]
        ways = [self._way(a, b, robot.mobility or UNLIMITED) for a, b in itertools.pairwise(goals) if a != b]
        if robot.goal == robot.place:
            ways.insert(0, [])
        bold = (at, self.layout.place(robot.place)) if robot.between and len(goals) > 1 else ()
        letter = self.layout.letter
        yield Shape("routes", "lines", (*bold, *self._legs(ways[:1], 0)), letter * 0.3, _colour(rank, 0.85))
        # Each robot keeps a track of its own to the right of the lane, so that shared lanes show several.
        later = self._legs(ways[1:], letter * (0.25 + 0.12 * (rank % 5)))
        yield Shape("routes", "lines", later, letter * 0.1, _colour(rank, 0.65))

    def _legs(self, ways: list[list[str]], aside: float) -> tuple[Point, ...]:
        points: list[Point] = []
        for source, target in dict.fromkeys(leg for way in ways for leg in itertools.pairwise(way)):
            if self.layout.same_level(source, target):
                a, b = self.layout.place(source), self.layout.place(target)
                right = heading(a, b) - math.pi / 2
                points += shifted(a, right, aside), shifted(b, right, aside)
        return tuple(points)

    def _stops(self, labels: list[tuple[Stop, Colour]], page: Page) -> Iterator[Shape]:
        """The soonest stops, listed beside their places."""
        by_place: dict[str, list[tuple[Stop, Colour]]] = defaultdict(list)
        hidden: dict[str, int] = defaultdict(int)
        for stop, colour in sorted(labels, key=lambda label: label[0].due):
            if len(by_place[stop.place]) < MAX_LABELS_AT_A_PLACE:
                by_place[stop.place].append((stop, colour))
            else:
                hidden[stop.place] += 1
        letter = self.layout.letter
        for place, listed in by_place.items():
            rows = [(f"{stop.number}. {shortened(stop.work)} {when(stop.due)}", colour) for stop, colour in listed]
            if hidden[place]:
                rows.append((f"+{hidden[place]} more", PLACE))
            label = Label("stops", self.layout.place(place), letter * ROBOT_SIZE / 2, rows, letter * 0.9)
            yield from page.write(label, f"stops {place}")


def _lying_jobs(plan: TemporalPlan, robots: Sequence[RobotStatus], now: float) -> Mapping[str, list[str]]:
    """By station, the jobs whose next action is a collect from it. `now` is on the plan's clock."""
    on_board = {job.id for robot in robots for job in robot.jobs if not job.finished}
    first: dict[str, Action] = {}
    for action in plan.actions:
        if action.job and action.job not in on_board and action.end >= now:
            first.setdefault(action.job, action)
    lying: dict[str, list[str]] = defaultdict(list)
    for job_id, action in first.items():
        if action.type == "collect":
            lying[action.station].append(job_id)
    return lying


def _colour(rank: int, brightness: float = 1) -> Colour:
    """Hues a golden ratio apart, which leave out the red of trouble."""
    return *colorsys.hsv_to_rgb(0.08 + 0.8 * ((0.58 + rank * 0.618) % 1), 0.55, brightness), 1.0


def _needs_help(robot: RobotStatus) -> bool:
    return robot.state == "stuck" or any(step.state == "unknown" for job in robot.jobs for step in job.steps)
