"""Reading a scenario, planning it and running it agree on what a battery allows."""

import itertools
import json

import pytest

import check_plan
from mws_core import InputError, Scenario
from mws_core.rules.admission import check_job
from mws_core.runtime.clock import Pace
from mws_core.verify.validate import violations
from mws_planner import solve
from mws_planner.online.cost.policy import Policy
from mws_sim import SimulatedFleet

BATTERY = {"capacity": 8, "idle": 10, "driving": 190}
"""Full, it drives for 130 s."""


def road(chargers=(0, 90, 180, 270), robots=("a",), jobs=1, **settings):
    """A store at 0 m and a ward at 300 m, with chargers at so many metres."""
    locations = {f"c{x}": {"x": x, "y": 0, "charger": 500} for x in chargers}
    locations = {"store": {"x": -2, "y": 0}, **locations, "ward": {"x": 300, "y": 0}}
    lanes = [{"from": source, "to": target} for source, target in itertools.pairwise(locations)]
    steps = {"fetch": [{"location": "store", "duration": 5}], "deliver": [{"location": "ward", "duration": 5}]}
    return {
        "site": {"speed": 1, "locations": locations, "lanes": lanes},
        "robots": [{"name": name, "start": "c0", "capacity": 1, "battery": BATTERY, **settings} for name in robots],
        "jobs": [{"id": f"j{n}", **steps} for n in range(jobs)],
    }


@pytest.mark.parametrize(
    "written", [road(), road(jobs=2, end="c0"), road(robots="ab", jobs=3)], ids=["one", "there and back", "two robots"]
)
def test_a_leg_takes_several_charges(written):
    scenario = Scenario.model_validate(written)
    plan = solve(scenario, iterations=50, workers=1)
    assert not plan.overruns
    assert violations(scenario, plan) == []
    assert check_plan.violations(written, json.loads(plan.to_json())) == []


def test_a_fleet_goes_from_charger_to_charger_and_home_again():
    scenario = Scenario.model_validate(road(parking="c0"))
    fleet = SimulatedFleet(scenario, Policy(search_iterations=20), Pace(20))
    host = fleet.robots["a"]
    assert fleet.finish(700)
    assert fleet.world.run(900, lambda: host.base.poll().place == "c0")
    assert min(share for _, share in host.battery_log.points) >= 0.1


def test_chargers_that_are_too_far_apart_do_not_count():
    scenario = Scenario.model_validate(road(chargers=(0, 90, 270), jobs=0))
    [job] = Scenario.model_validate(road()).jobs
    with pytest.raises(InputError, match='from a charger to "ward" and back'):
        check_job(job, scenario.site, scenario.robots)


@pytest.mark.parametrize("start", ["c0", "store"])
def test_a_robot_under_its_reserve_charges_and_then_works(start):
    written = road(start=start, battery=BATTERY | {"charge": 0.05})
    scenario = Scenario.model_validate(written)
    check_job(scenario.jobs[0], scenario.site, scenario.robots)
    plan = solve(scenario, iterations=50, workers=1)
    [overrun] = plan.overruns
    way = scenario.site.travel(start, "c0")
    assert overrun.amount == pytest.approx(0.05 * 8 + way * 200 / 3600, abs=0.05)
    assert violations(scenario, plan) == check_plan.violations(written, json.loads(plan.to_json())) == []
