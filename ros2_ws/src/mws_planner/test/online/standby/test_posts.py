"""Where a robot may stand on standby."""

import pytest

from mws_core import InputError, Scenario, load_scenario
from mws_planner.online.standby.posts import Posts

PLACES = {
    "dock": {"x": 0, "y": 0},
    "corridor": {"x": 5, "y": 0},
    "niche": {"x": 5, "y": 0.4},
    "hall": {"x": 10, "y": 0},
    "corner": {"x": 10, "y": 2},
    "far_corner": {"x": 12, "y": 2},
    "near_corner": {"x": 12, "y": 0},
    "room": {"x": 10, "y": -4},
    "airlock": {"x": 7, "y": -4, "mutex": "clean"},
    "bend": {"x": 14, "y": -4, "waypoint": True},
}
LANES = [
    *("dock corridor", "corridor niche", "corridor hall", "hall room", "hall airlock", "hall bend"),
    *("hall corner", "corner far_corner", "far_corner near_corner", "near_corner hall"),
]


def posts(called=(), **keys):
    lanes = [dict(zip(("from", "to"), ends.split(), strict=True)) for ends in LANES]
    scenario = Scenario(site={"locations": PLACES, "lanes": lanes}, robots=[{"name": "a", "start": "dock"}], **keys)
    return set(Posts(scenario, scenario.site).around(called))


def test_with_no_traffic_control_any_place_will_do_but_a_dock_or_a_mutex():
    assert posts() == PLACES.keys() - {"dock", "airlock", "bend"}


def test_under_traffic_control_it_is_a_dead_end_that_is_clear_of_the_corridor():
    assert posts(called=["corridor", "hall", "niche"], traffic={"clearance": 0.6}) == {"room"}


def test_a_place_that_orders_call_to_will_do_if_a_short_way_leads_round_it():
    assert posts(called=["far_corner"], traffic={"clearance": 0.6}) == {"room", "far_corner"}


def test_a_misspelt_post_is_refused_with_its_line(tmp_path):
    path = tmp_path / "fleet.yaml"
    path.write_text(
        "site: {locations: {dock: {x: 0, y: 0}}}\nrobots: [{name: a, start: dock}]\ndispatch: {standby_at: [dok]}\n"
    )
    with pytest.raises(InputError, match=r':3.*unknown place "dok"; did you mean "dock"'):
        load_scenario(path)


def test_nobody_is_asked_to_work_a_door_for_a_robot_to_stand_by():
    site = {
        "locations": {"bay": {"x": 0, "y": 0}, "desk": {"x": 5, "y": 0}, "ward": {"x": 10, "y": 0}},
        "lanes": [{"from": "bay", "to": "desk"}, {"from": "desk", "to": "ward", "door": "ward_door"}],
    }

    def needs_a_person(driver):
        traffic = {"door_driver": {"type": driver}}
        scenario = Scenario(site=site, robots=[{"name": "cart", "start": "bay"}], traffic=traffic)
        return [Posts(scenario, scenario.site).needs_a_person("bay", post) for post in ("desk", "ward")]

    assert needs_a_person("person") == [False, True]
    assert needs_a_person("simulated") == [False, False]
