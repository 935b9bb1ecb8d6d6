"""Whatever the router is asked, the timetable stays sound and no grant changes."""

import itertools
import random
from collections import Counter

import pytest
from random_timetables import (
    assert_sound,
    drawn_roadmap,
    grant_some,
    random_stop,
    random_timetable,
    retime,
    waiting_points,
)

from mws_traffic.routing.router import Router
from mws_traffic.routing.yielding import ask_to_yield
from mws_traffic.search.timetable import HALTED, Course, Stop, Timetable

CASES = 200


def crowded_site(rng):
    """Parkings and stops lie anywhere, so that robots must make way, and some cannot. Some robots have halted."""
    table = random_timetable(rng, robots=rng.randint(3, 5))
    grant_some(rng, table)
    points = waiting_points(table.roadmap)
    for course, parking in zip(table.courses.values(), rng.sample(points, len(table.courses)), strict=True):
        course.parking = parking
        course.stops = [random_stop(rng, rng.choice(points)) for _ in range(rng.randint(0, 2))]
        course.free = HALTED if rng.random() < 0.15 else 0
    retime(table)
    return table, Router(table)


def grants(table):
    return {name: course.held for name, course in table.courses.items()}


def routes(table):
    return {name: course.hops for name, course in table.courses.items()}


def test_rerouting_keeps_the_timetable_sound_and_costs_no_other_robot_its_way_home_or_a_senior_its_stop():
    seen = Counter()
    for seed in range(CASES):
        rng = random.Random(seed)
        table, router = crowded_site(rng)
        held = grants(table)
        for name in rng.choices(list(table.courses), k=6):
            others = [other for other in table.courses if other != name]
            seniors = rng.sample(others, 2)
            served = [other for other in seniors if router.serves(other)]
            homed = [other for other in others if router.is_homed(table.courses[other])]
            before = routes(table)
            router.reroute(name, seniors)
            assert_sound(table)
            assert grants(table) == held, f"seed {seed}"
            assert all(router.serves(other) for other in served), f"seed {seed}"
            assert all(router.is_homed(table.courses[other]) for other in homed), f"seed {seed}"
            seen["moved others"] += any(table.courses[other].hops != before[other] for other in others)
            seen["complete" if router.is_complete(name) else "incomplete"] += 1
    assert len(seen) == 3
    assert min(seen.values()) >= 50, seen


def test_a_repair_takes_every_route_off_the_barred_cells_and_out_of_a_newcomers_way():
    repaired = 0
    for seed in range(CASES):
        rng = random.Random(seed)
        table, router = crowded_site(rng)
        roadmap = table.roadmap
        free = [point for point in waiting_points(roadmap) if not table.holders([point], "")]
        for point in rng.sample(free, min(1, len(free))):
            table.courses["newcomer"] = Course(point, parking=point)
            table.touch()
        barred = set(rng.sample([path for path in roadmap.paths if len(path) == 2], 3))
        held = grants(table)
        before = routes(table)
        router.restrict(barred, wanted=())
        table.touch()
        router.repair()
        assert_sound(table)
        assert grants(table) == held, f"seed {seed}"
        for course in table.courses.values():
            cells = [cell for hop in course.hops[course.granted :] for cell in itertools.pairwise(roadmap.paths[hop])]
            assert barred.isdisjoint(cells), f"seed {seed}"
        repaired += routes(table) != before
    assert repaired > CASES / 2


def test_yielding_keeps_the_timetable_sound_and_every_robot_homed():
    yielded = 0
    for seed in range(CASES):
        table, router = crowded_site(random.Random(seed))
        held = grants(table)
        for name in table.courses:
            router.reroute(name, ())
        weights = {name: 1 for name, course in table.courses.items() if router.is_homed(course) and not course.halted}
        for name in weights:
            before = routes(table)
            ask_to_yield(table, name, router.usable, weights | {name: 10})
            assert_sound(table)
            assert grants(table) == held, f"seed {seed}"
            assert all(router.is_homed(table.courses[other]) for other in weights), f"seed {seed}"
            yielded += routes(table) != before
    assert yielded >= 10


@pytest.fixture
def corridor():
    """A porter parked at west has a stop at east. Another robot is parked between them, beside a bay."""
    places = {"west": (0, 0), "middle": (2, 0), "east": (4, 0), "bay": (2, 2)}
    table = Timetable(drawn_roadmap("west middle", "middle east", "middle bay", **places))
    at = table.roadmap.index
    table.courses["porter"] = Course(at["west"], parking=at["west"], stops=[Stop(at["east"], ready=0, dwell=5)])
    table.courses["parked"] = Course(at["middle"], parking=at["middle"])
    return table


def way_of(table, name):
    return [table.roadmap.names[table.roadmap.targets[hop]] for hop in table.courses[name].hops]


def test_a_parked_robot_steps_into_a_bay_and_comes_back(corridor):
    Router(corridor).reroute("porter", seniors=())
    assert way_of(corridor, "porter") == ["middle", "east", "middle", "west"]
    assert way_of(corridor, "parked") == ["bay", "middle"]
    assert_sound(corridor)


@pytest.mark.parametrize(("ready", "dwell", "first"), [(0, 5, "urgent"), (200, 5, "plain"), (200, 0, "urgent")])
def test_a_robot_that_would_be_early_anyway_lets_another_go_to_its_stop_first(ready, dwell, first):
    places = {"north": (0, 4), "south": (0, -4), "hall": (0, 0), "door": (4, 0)}
    table = Timetable(drawn_roadmap("north hall", "south hall", "hall door", **places))
    at = table.roadmap.index
    table.courses["urgent"] = Course(at["north"], parking=at["north"], stops=[Stop(at["door"], ready, dwell)])
    table.courses["plain"] = Course(at["south"], parking=at["south"], stops=[Stop(at["door"], ready=0, dwell=5)])
    router = Router(table)
    for name in table.courses:
        router.reroute(name, seniors=())
    ask_to_yield(table, "plain", router.usable, {"urgent": 100, "plain": 1})
    assert min(table.courses, key=lambda name: table.arrivals(name)[0]) == first
    assert_sound(table)


def test_a_halted_robot_is_not_moved_but_named(corridor):
    corridor.courses["parked"].free = HALTED
    router = Router(corridor)
    router.reroute("porter", seniors=())
    assert routes(corridor) == {"porter": [], "parked": []}
    assert not router.serves("porter")
    assert router.in_the_way("porter") == ["parked"]


def test_nobody_is_blamed_for_a_closed_lane(corridor):
    at = corridor.roadmap.index
    router = Router(corridor)
    router.restrict({(at["middle"], at["east"])}, wanted=())
    assert router.in_the_way("porter") is None


def test_a_robot_leaves_a_parking_that_a_newcomer_needs(corridor):
    router = Router(corridor)
    router.restrict((), wanted=[corridor.roadmap.index["middle"]])
    router.reroute("parked", seniors=())
    assert way_of(corridor, "parked") in (["bay"], ["east"])
