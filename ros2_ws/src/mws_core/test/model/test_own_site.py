"""A robot with lanes and times of its own."""

import json

import pytest

from mws_core import InputError, Job, Scenario, load_scenario
from mws_core.authoring.fleet_warnings import fleet_warnings
from mws_core.authoring.site_warnings import site_warnings
from mws_core.rules.booking import lead_time
from mws_core.rules.eligibility import Candidates
from mws_core.rules.energy import lowest_charge, usable_chargers

LOCATIONS = {
    "hall": {"x": 0, "y": 0, "level": "L1"},
    "far": {"x": 100, "y": 0, "level": "L1", "charger": 100},
    "ward": {"x": 0, "y": 0, "level": "L2", "charger": 100},
}
LANES = [{"from": "hall", "to": "far"}, {"from": "hall", "to": "ward", "lift": True, "time": 5}]


def load(folder, robots, lanes=LANES):
    jobs = [{"id": "up", "deliver": [{"location": "ward", "duration": 1}]}]
    path = folder / "scenario.json"
    path.write_text(json.dumps({"site": {"locations": LOCATIONS, "lanes": lanes}, "robots": robots, "jobs": jobs}))
    return load_scenario(path)


LOW = {"name": "low", "start": "hall", "uses_lifts": False}
HIGH = {"name": "high", "start": "hall"}
RETURNS_UPSTAIRS = {"handover": {"type": "confirm", "return_to": "ward"}}


def test_only_the_other_robot_may_take_a_job_upstairs(tmp_path):
    scenario = load(tmp_path, [LOW, HIGH])
    eligibility = Candidates(scenario.site, scenario.robots).for_job(scenario.jobs[0])
    assert [robot.name for robot in eligibility.robots] == ["high"]
    assert "low uses no lift" in eligibility.objections["low"].cause


def test_it_counts_on_no_charger_upstairs(tmp_path):
    problem = load(tmp_path, [LOW | {"battery": {"capacity": 500}}, HIGH]).problem()
    assert list(usable_chargers(problem.site, problem.state(problem.robots[0]))) == ["far"]


@pytest.mark.parametrize(
    ("robots", "lanes", "cause"),
    [
        ([LOW], LANES, "low uses no lift"),
        ([LOW | {"parking": "ward"}, HIGH], LANES, 'cannot get from its start to "ward", as it uses no lift'),
        ([LOW | RETURNS_UPSTAIRS, HIGH], LANES, "could not take things back: .*; it uses no lift"),
    ],
)
def test_what_would_need_a_lift_is_refused(tmp_path, robots, lanes, cause):
    with pytest.raises(InputError, match=cause):
        load(tmp_path, robots, lanes)


def scenario_of(*robots, locations=LOCATIONS, **more):
    return Scenario(site={"locations": locations, "lanes": LANES}, robots=robots, **more)


def test_a_slow_robot_keeps_the_charge_for_its_own_time_to_a_charger():
    battery = {"capacity": 100, "idle": 0, "driving": 36}
    problem = scenario_of(LOW | {"speed": 0.1, "battery": battery}).problem()
    assert lowest_charge(problem, problem.robots[0], []) == pytest.approx(0.9)


def test_the_check_finds_a_robot_whose_own_lanes_lead_to_no_charger():
    locations = LOCATIONS | {"far": {"x": 100, "y": 0, "level": "L1"}}
    battery = {"battery": {"capacity": 500}}
    assert list(fleet_warnings(scenario_of(LOW | battery, HIGH | battery, locations=locations))) == [
        "robot low can get to no `charger` and back, so it will run down for good; it uses no lift"
    ]


def test_the_check_finds_a_place_that_no_robot_serves_and_a_speed_in_the_wrong_unit():
    def warnings(*robots):
        scenario = scenario_of(*robots)
        return " ".join(site_warnings(scenario.site, scenario.robots))

    assert warnings(LOW, HIGH) == ""
    assert "no robot takes the lanes to ward and back" in warnings(LOW)
    assert "the `speed` of robot high is 400 m/s" in warnings(HIGH | {"speed": 400})


def test_a_misspelt_tag_is_found_on_the_robot_and_on_a_lane(tmp_path):
    lanes = [LANES[0] | {"tags": ["narrow"]}, LANES[1] | {"tags": ["Narrow", "steep"]}]
    with pytest.raises(InputError, match='robot low avoids "stepe", but no lane has that tag; did you mean "steep"'):
        load(tmp_path, [LOW | {"avoids": ["stepe"]}, HIGH], lanes)
    scenario = load(tmp_path, [LOW | {"avoids": ["narrow"]}, HIGH], lanes)
    assert list(site_warnings(scenario.site, scenario.robots)) == [
        'hall to ward: no robot avoids the tag "Narrow"; did you mean "narrow"?'
    ]


@pytest.mark.parametrize(("machine", "seconds"), [("grill", 1000 + 3 + 1000 + 5), ("kettle", 1000 + 6 + 5)])
def test_a_booking_through_a_station_allows_for_the_slowest_carrier(machine, seconds):
    """Each needs 1000 s between `far` and the hall. What `low` makes goes upstairs by way of the shelf."""
    robots = LOW | {"start": "far", "speed": 0.1, "machines": ["kettle"]}, HIGH | {"speed": 0.1}
    stations = [
        {"name": "galley", "location": "far", "machines": ["grill"], "transfer": 3},
        {"name": "shelf", "location": "hall", "transfer": 3},
    ]
    job = Job(id="j", process=[{"machine": machine, "duration": 0}], deliver=[{"location": "ward", "duration": 1}])
    assert lead_time(job, scenario_of(*robots, stations=stations)) == pytest.approx(seconds)
