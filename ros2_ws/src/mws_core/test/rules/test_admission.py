import itertools
import math
import random

import networkx as nx
import pytest

from mws_core import InputError, Job, Robot, Site
from mws_core.rules.admission import check_job


def site_of(names, one_way_lanes):
    lanes = [{"from": a, "to": b, "time": 1, "one_way": True} for a, b in one_way_lanes]
    return Site(locations={name: {"x": 0, "y": 0} for name in names}, lanes=lanes)


def job_of(fetch=(), machines=(), deliver=("a",), duration=1):
    return Job(
        id="j",
        fetch=[{"location": place, "duration": 1} for place in fetch],
        process=[{"machine": machine, "duration": duration} for machine in machines],
        deliver=[{"location": place, "duration": 1} for place in deliver],
    )


SITE = site_of(["a", "lounge", "island", "007"], [("a", "lounge"), ("a", "007"), ("007", "a")])
OVEN = {"type": "microwave", "relay": 17, "door_closed": 27, "max_time": 60}
PRINTER = {"type": "ipp_printer", "uri": "ipp://localhost/printers/office"}
ROBOTS = [
    Robot(name="cook", start="a", machines=["oven"], payloads={"oven": OVEN}),
    Robot(name="clerk", start="a", machines=["printer", "coffee"], payloads={"printer": PRINTER}),
]


@pytest.mark.parametrize(
    ("job", "field", "cause"),
    [
        (job_of(deliver=["longe"]), "deliver.0.location", 'unknown place "longe"; did you mean "lounge"'),
        (job_of(fetch=["a", "7"]), "fetch.1.location", 'did you mean "007"'),
        (job_of(machines=["cofee"]), "process.0.machine", 'no robot has; did you mean "coffee"'),
        (job_of(machines=["oven", "coffee"]), "process", "coffee and oven on one robot"),
        (job_of(deliver=["island"]), "deliver.0.location", 'unreachable for cook: no way leads from "a" to "island"'),
        (job_of(fetch=["lounge"]), "deliver.0.location", 'no way leads from "lounge" to "a"'),
        (job_of(machines=["oven"], duration=61), "process.0.duration", "`max_time` of cook's oven is 60 s"),
        (job_of(machines=["printer"]), "document", "no document for clerk's printer"),
    ],
)
def test_a_job_that_no_robot_can_do_is_refused_with_the_cause(job, field, cause):
    with pytest.raises(InputError, match=cause) as caught:
        check_job(job, SITE, ROBOTS)
    assert caught.value.field == field


def test_one_able_robot_is_enough():
    long_cook, able = job_of(machines=["oven"], duration=61), Robot(name="able", start="007", machines=["oven"])
    assert [robot.can_make(long_cook) for robot in (*ROBOTS, able)] == [False, False, True]
    check_job(long_cook, SITE, [*ROBOTS, able])


def test_on_one_way_sites_a_job_is_admitted_just_when_some_order_of_stops_can_be_driven():
    rng, outcomes = random.Random(1), set()
    for _ in range(400):
        site = site_of("abcde", rng.sample(list(itertools.permutations("abcde", 2)), rng.randint(4, 9)))
        robot = Robot(name="r", start="a", end=rng.choice([None, "a", "e"]))
        fetch, deliver = rng.choices("abcde", k=rng.randint(0, 2)), rng.choices("abcde", k=rng.randint(1, 2))
        tours = (
            ["a", *first, *second, robot.end or second[-1]]
            for first in itertools.permutations(fetch)
            for second in itertools.permutations(deliver)
        )
        drivable = any(all(nx.has_path(site.graph, *leg) for leg in itertools.pairwise(tour)) for tour in tours)
        try:
            check_job(job_of(fetch, (), deliver), site, [robot])
            admitted = True
        except InputError:
            admitted = False
        assert admitted == drivable
        outcomes.add(admitted)
    assert outcomes == {True, False}


@pytest.mark.parametrize("size", [30, 400])
def test_travel_times_routes_and_reach_agree_on_small_and_large_sites(size):
    rng = random.Random(size)
    names = [f"p{i}" for i in range(size)]
    lanes = [
        {"from": rng.choice(names), "to": rng.choice(names), "time": rng.choice([0, 3, None]), "one_way": i % 2}
        for i in range(size * 3 // 2)
    ]
    site = Site(locations={name: {"x": rng.random(), "y": rng.random()} for name in names}, lanes=lanes)
    used = rng.sample(names, 20)
    times = site.matrix(used)
    for (i, a), (j, b) in itertools.product(enumerate(used), repeat=2):
        route = site.route(a, b)
        assert times[i, j] == site.travel(a, b) == pytest.approx(sum(site.leg_times(route)) if route else math.inf)
        assert site.reaches(a, b) == bool(route) == (b in site.times_from(a))
    assert 0 < (times < math.inf).sum() - 20 < 380


def test_closing_a_lane_leaves_the_first_site_as_it_was():
    assert SITE.travel("007", "lounge") == 2
    assert SITE.without_lanes([("a", "007")]).travel("007", "lounge") == math.inf
    assert SITE.travel("007", "lounge") == 2
