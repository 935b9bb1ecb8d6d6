"""A robot that uses no lift."""

import json

import pytest

from mws_core import InputError, load_scenario
from mws_core.rules.eligibility import Candidates
from mws_core.rules.energy import usable_chargers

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
    ],
)
def test_what_would_need_a_lift_is_refused(tmp_path, robots, lanes, cause):
    with pytest.raises(InputError, match=cause):
        load(tmp_path, robots, lanes)
