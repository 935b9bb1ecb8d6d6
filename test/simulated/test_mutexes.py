"""Where a mutex group is what keeps two robots apart, people are told its name."""

from traffic_bench import Bench, site_of

from mws_core import Scenario
from mws_traffic.conditions import traffic_warnings

AISLE = {"mutex": "aisle"}
SITE = site_of(
    {
        "left": {"x": 0, "y": 3, **AISLE},
        "right": {"x": 4, "y": 3, **AISLE},
        "gate": (2, 0),
        "desk": (2, -6),
        "dock": (-2, 0),
    },
    [("left gate", AISLE), ("right gate", AISLE), "gate desk", "gate dock"],
)


def warnings_for(**starts):
    robots = [{"name": name, "start": start} for name, start in starts.items()]
    return traffic_warnings(Scenario(site=SITE, robots=robots, traffic={}))


def test_the_check_names_the_mutex_that_two_robots_start_and_park_in():
    start, parking = warnings_for(a="left", b="right")
    assert 'both start in the mutex "aisle"' in start
    assert 'both in the mutex "aisle"' in parking


def test_the_check_names_the_mutex_with_which_one_parking_blocks_a_place():
    [warning] = warnings_for(a="left", b="dock")
    assert 'the parking of a at "left" (in the mutex "aisle") keeps b from right' in warning


def test_a_robot_that_starts_in_a_held_mutex_says_so():
    bench = Bench(SITE, a="left", b="right")
    bench.until(lambda: bench.way("b").detail == "waits for a, which holds the mutex aisle", 10)


def test_a_robot_that_is_kept_from_a_place_names_the_holder_and_the_mutex():
    bench = Bench(SITE, a="left", b=("dock", "right"))
    bench.operate(lambda controls: controls.set_paused("a", True))
    detail = "cannot get to right past a, which holds the mutex aisle and is paused"
    bench.until(lambda: bench.way("b").detail == detail, 60)
