"""Which chains of workstations can do a job, as a scenario file meets the rule."""

import pytest
import yaml

from mws_core import InputError, load_scenario

BURGER = {
    "id": "burger",
    "process": [{"machine": "grill", "duration": 60}],
    "deliver": [{"location": "c", "duration": 5}],
}
GALLEY = {"name": "galley", "location": "a", "machines": ["grill"], "transfer": 5}
WEST = {"name": "west", "start": "a", "avoids": ["east"]}
EAST = {"name": "east", "start": "c", "avoids": ["west"]}


@pytest.fixture
def load(tmp_path):
    def load(**keys):
        site = {
            "locations": {name: {"x": 10 * n, "y": 0} for n, name in enumerate("abc")},
            "lanes": [{"from": "a", "to": "b", "tags": ["west"]}, {"from": "b", "to": "c", "tags": ["east"]}],
        }
        scenario = {"site": site, "robots": [{"name": "waiter", "start": "b"}], "stations": [GALLEY], "jobs": [BURGER]}
        (tmp_path / "s.yaml").write_text(yaml.safe_dump(scenario | keys))
        return load_scenario(tmp_path / "s.yaml")

    return load


def hot(seconds):
    return BURGER | {"process": [{"machine": "grill", "duration": 60, "fresh_for": seconds}]}


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"jobs": [hot(45)]},
        {"jobs": [{"id": "stock", "process": BURGER["process"]}]},
        {"robots": [WEST, EAST], "stations": [GALLEY, {"name": "shelf", "location": "b"}]},
    ],
)
def test_a_job_that_some_chain_can_do_is_accepted(load, keys):
    assert len(load(**keys).problem().jobs) == 1


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"jobs": [hot(44)]}, "keeps for 44 s, but at best it is 45 s old when deliver 0 starts"),
        ({"robots": [WEST, EAST]}, "cannot get from galley to deliver 0, which only east can do: no robots that may"),
        ({"robots": [EAST]}, "no robot can come to galley"),
        ({"robots": [WEST]}, 'is unreachable for west: no way leads from "a" to "c"'),
        ({"stations": [GALLEY | {"machines": ["gril"]}]}, 'which no robot or station has; did you mean "gril"?'),
        ({"stations": [GALLEY | {"location": "z"}]}, 'station galley stands at the unknown place "z"'),
        ({"stations": [GALLEY | {"name": "waiter"}]}, "each robot and station needs a name of its own"),
        ({"stations": [GALLEY | {"payloads": {"oven": {"type": "simulated"}}}]}, "is not one of its `machines`"),
        ({"stations": [], "jobs": [{"id": "x", "fetch": BURGER["deliver"]}]}, "job x has no `deliver`"),
        ({"jobs": [{"id": "x"}]}, "a job needs at least one step"),
    ],
)
def test_any_other_is_refused_with_the_cause(load, keys, cause):
    with pytest.raises(InputError) as refusal:
        load(**keys)
    assert cause in str(refusal.value)


def test_a_booking_leaves_time_for_the_station_and_the_transfer(load):
    (job,) = load(jobs=[BURGER | {"deliver_in": 1000}]).jobs
    assert job.release == 1000 - 60 - 5 - 40


def test_the_cause_is_that_of_the_robot_with_the_stock(load):
    robots = [{"name": "waiter", "start": "a", "avoids": ["east"]}, WEST | {"stock": {"towels": 4}}]
    job = {"id": "towel", "deliver": [{"location": "c", "duration": 5, "uses": {"towels": 1}}]}
    with pytest.raises(InputError, match="is unreachable for west"):
        load(robots=robots, jobs=[job])


def test_a_job_for_one_robot_names_the_machine_that_it_lacks(load):
    robots = [{"name": "waiter", "start": "a"}, {"name": "barista", "start": "b", "machines": ["coffee"]}]
    job = BURGER | {"robot": "waiter", "process": [{"machine": "coffee", "duration": 5}]}
    with pytest.raises(InputError, match='needs the machine "coffee", which waiter lacks'):
        load(robots=robots, jobs=[job])
