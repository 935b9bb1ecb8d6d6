"""The whole picture: the site, and each robot with what it is making and where it will go."""

import colorsys
import functools
import itertools
import math
from collections import defaultdict
from collections.abc import Iterator

from mws_bringup.markers.itinerary import Stop, stops_ahead
from mws_bringup.markers.layout import Layout
from mws_bringup.markers.shapes import Colour, Point, Shape, chevron, heading, shifted
from mws_bringup.markers.site_shapes import CLOSED, LANE, PLACE, site_shapes
from mws_core import Action, Scenario
from mws_core.protocol import FleetControls, FleetStatus, RobotStatus, TemporalPlan

MAX_STOPS = 60
"""Shared among the robots: a large fleet's whole plan would hide the site, and slow RViz down."""
MAX_LABELS_AT_A_PLACE = 4
MAX_LINE = 48
_DARK = (0.1, 0.1, 0.12, 1.0)


class Scene:
    def __init__(self, scenario: Scenario) -> None:
        self._site = scenario.site
        self._layout = Layout(scenario.site)
        self._ranks = {robot.name: rank for rank, robot in enumerate(scenario.robots)}
        self._close([])

    def draw(self, fleet: FleetStatus, plan: TemporalPlan, controls: FleetControls) -> list[Shape]:
        if controls.closed_pairs != self._closed:
            self._close(controls.closed_pairs)
        actions: dict[str, list[Action]] = defaultdict(list)
        for action in plan.actions:
            if action.location in self._site.locations:
                actions[action.robot].append(action)
        shapes = list(self._backdrop)
        labels = []
        horizon = max(MAX_STOPS // max(len(fleet.robots), 1), 1)
        above: dict[tuple[int, int], float] = defaultdict(float)
        for robot in fleet.robots:
            if not all(map(math.isfinite, (robot.x, robot.y, robot.yaw))):
                continue
            rank = self._ranks.setdefault(robot.name, len(self._ranks))
            stops = stops_ahead(robot, actions[robot.name], fleet.now - plan.origin)[:horizon]
            at = self._layout.beside(robot.place, (robot.x, robot.y))
            shapes += self._route(robot, at, stops, rank)
            shapes += self._robot(robot, at, _colour(rank), above)
            labels += [(stop, _colour(rank)) for stop in stops]
        return [shape for shape in (*shapes, *self._stops(labels)) if shape.points]

    def _close(self, pairs: list[tuple[str, str]]) -> None:
        self._closed = pairs
        self._backdrop = site_shapes(self._site, self._layout, pairs)
        self._way = functools.lru_cache(maxsize=4096)(self._site.without_lanes(pairs).route)

    def _robot(
        self, robot: RobotStatus, at: Point, colour: Colour, above: dict[tuple[int, int], float]
    ) -> Iterator[Shape]:
        """`above` holds the height of the text already written over each spot, so that robots at one place stack."""
        letter = self._layout.letter
        needs_help = robot.state == "stuck" or any(s.state == "unknown" for job in robot.jobs for s in job.steps)
        if needs_help:
            yield Shape("alerts", "dots", (at,), letter * 2.6, CLOSED)
        yield Shape("robots", "dots", (at,), letter * 1.8, LANE if robot.state == "lost" else colour)
        yield Shape("robots", "lines", chevron(at, robot.yaw, letter * 0.8), letter * 0.2, _DARK)
        lines = list(map(_short, _doing(robot)))
        spot = round(at[0] / letter), round(at[1] / letter)
        centre = at[0], at[1] + letter * (1.4 + above[spot] + len(lines) / 2)
        above[spot] += len(lines) + 0.2
        yield Shape("robots", "text", (centre,), letter, CLOSED if needs_help else colour, "\n".join(lines))

    def _route(self, robot: RobotStatus, at: Point, stops: list[Stop], rank: int) -> Iterator[Shape]:
        """The way to the next goal in bold, and the later ways faintly."""
        known = self._site.locations
        if robot.place not in known:
            return
        goals = [robot.place, *([robot.goal] if robot.goal in known else []), *(stop.place for stop in stops)]
        ways = [self._way(a, b) for a, b in itertools.pairwise(goals) if a != b]
        if robot.goal == robot.place:
            ways.insert(0, [])
        bold = (at, self._layout.place(robot.place)) if robot.between and len(goals) > 1 else ()
        letter = self._layout.letter
        yield Shape("routes", "lines", (*bold, *self._legs(ways[:1], 0)), letter * 0.36, _colour(rank, 0.62))
        # Each robot keeps a track of its own to the right of the lane, so that shared lanes show several.
        later = self._legs(ways[1:], letter * (0.35 + 0.16 * (rank % 5)))
        yield Shape("routes", "lines", later, letter * 0.12, _colour(rank, 0.5))

    def _legs(self, ways: list[list[str]], aside: float) -> tuple[Point, ...]:
        points: list[Point] = []
        for source, target in dict.fromkeys(leg for way in ways for leg in itertools.pairwise(way)):
            if self._layout.same_level(source, target):
                a, b = self._layout.place(source), self._layout.place(target)
                right = heading(a, b) - math.pi / 2
                points += shifted(a, right, aside), shifted(b, right, aside)
        return tuple(points)

    def _stops(self, labels: list[tuple[Stop, Colour]]) -> Iterator[Shape]:
        """The soonest stops, listed under their places' names."""
        by_place: dict[str, list[tuple[Stop, Colour]]] = defaultdict(list)
        hidden: dict[str, int] = defaultdict(int)
        for stop, colour in sorted(labels, key=lambda label: label[0].due):
            if len(by_place[stop.place]) < MAX_LABELS_AT_A_PLACE:
                by_place[stop.place].append((stop, colour))
            else:
                hidden[stop.place] += 1
        letter = self._layout.letter
        for place, listed in by_place.items():
            rows = [(f"{stop.number}. {_short(stop.work)} {_when(stop.due)}", colour) for stop, colour in listed]
            if hidden[place]:
                rows.append((f"+{hidden[place]} more", PLACE))
            x, y = self._layout.place(place)
            for row, (text, colour) in enumerate(rows):
                yield Shape("stops", "text", ((x, y - letter * (2.5 + 0.9 * row)),), letter * 0.85, colour, text)


def _colour(rank: int, brightness: float = 1) -> Colour:
    """Hues a golden ratio apart, which leave out the red of trouble. Routes are dimmer, so text reads over them."""
    return *colorsys.hsv_to_rgb(0.08 + 0.8 * ((0.58 + rank * 0.618) % 1), 0.55, brightness), 1.0


def _doing(robot: RobotStatus) -> Iterator[str]:
    yield robot.name if robot.state in ("idle", "working") else f"{robot.name} ({robot.state})"
    if robot.state == "stuck" and robot.detail:
        yield robot.detail
    for job in robot.jobs:
        for step in job.steps:
            what = f"{step.machine or step.type}: {step.item or job.id}"
            if step.state == "running":
                yield f"{what}, {_span(step.remaining)} left"
            elif step.state != "done":
                yield f"{what}, {'needs a decision' if step.state == 'unknown' else step.detail or 'waiting'}"


def _short(text: str) -> str:
    return text if len(text) <= MAX_LINE else f"{text[: MAX_LINE - 3]}..."


def _when(due: float) -> str:
    return f"in {_span(due)}" if due >= 0.5 else "now"


def _span(seconds: float) -> str:
    if not math.isfinite(seconds):
        return "?"
    minutes, rest = divmod(round(max(seconds, 0)), 60)
    return f"{minutes}:{rest:02}" if minutes < 60 else f"{minutes // 60}:{minutes % 60:02}:{rest:02}"
