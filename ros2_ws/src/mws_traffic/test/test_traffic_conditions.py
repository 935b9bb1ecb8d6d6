import pytest
import yaml

from mws_core import InputError, load_scenario
from mws_core.authoring.fleet_warnings import fleet_warnings
from mws_traffic.conditions import traffic_warnings

SPOTS = {"dock": (0, 0), "hall": (4, 0), "ward": (8, 0), "nook": (4, 2), "ledge": (6, 0.5), "bay": (4, -2)}
LANES = [("hall", "dock"), ("hall", "ward"), ("hall", "nook"), ("hall", "bay"), ("nook", "ledge")]
SITE = {
    "locations": {name: {"x": x, "y": y} for name, (x, y) in SPOTS.items()},
    "lanes": [{"from": a, "to": b} for a, b in LANES],
}


@pytest.fixture
def load(tmp_path):
    def load(*parkings, base="simulated", **keys):
        robots = [{"name": f"r{n}", "start": at, "base": {"type": base}} for n, at in enumerate(parkings)]
        path = tmp_path / "fleet.yaml"
        path.write_text(yaml.safe_dump({"site": SITE, "robots": robots, **keys}))
        return load_scenario(path)

    return load


def test_parkings_in_dead_ends_meet_the_conditions(load):
    assert traffic_warnings(load("dock", "bay", traffic={})) == []


@pytest.mark.parametrize(
    ("parking", "words"),
    [
        ("nook", 'the parking of r1 at "nook" keeps r0 from ledge'),
        ("ledge", 'the parking of r1 at "ledge" keeps r0 from ward'),
        ("dock", "give each a `parking` of its own"),
    ],
    ids=["on the way", "beside a lane", "shared"],
)
def test_a_parking_that_blocks_another_robot_is_named(load, parking, words):
    assert any(words in warning for warning in traffic_warnings(load("dock", parking, traffic={})))


def test_a_parking_that_jobs_need_is_named(load):
    jobs = [{"id": "j", "deliver": [{"location": "bay", "duration": 1}]}]
    [warning] = traffic_warnings(load("dock", "bay", traffic={}, jobs=jobs))
    assert 'r1 parks at "bay", which jobs need' in warning


def test_only_several_real_robots_are_warned_of_having_no_traffic_control(load):
    for scenario in (load("dock", "bay"), load("dock", base="nav2"), load("dock", "bay", base="nav2", traffic={})):
        assert not list(fleet_warnings(scenario))
    [warning] = fleet_warnings(load("dock", "bay", base="nav2"))
    assert "r0, r1 share the lanes with no traffic control" in warning


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"traffic": True}, "write `traffic: {clearance: 0.6}`"),
        ({"traffic": None}, "leave the key out"),
        ({"traffic": {"clearance": 0}}, "clearance"),
        ({"traffic": {"clerance": 1}}, 'did you mean "clearance"'),
        ({"traffic": {}, "site": {"locations": {"dock": {"x": 0, "y": 0}}, "travel_times": [[0]]}}, "`travel_times`"),
    ],
)
def test_bad_settings_are_refused_with_their_line(load, keys, words):
    with pytest.raises(InputError, match=r"fleet\.yaml:\d+") as error:
        load("dock", **keys)
    assert words in str(error.value)
