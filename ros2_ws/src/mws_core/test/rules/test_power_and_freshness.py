"""Slots, `fresh_for`, `not_before` and batteries in eligibility and in the validator."""

import math
from dataclasses import replace

import pytest
from pydantic import ValidationError

from mws_core import Action, InputError, Job, Plan, Problem, Robot, RobotState, Site
from mws_core.rules.admission import check_job
from mws_core.rules.eligibility import Candidates, RejectionReason, objection
from mws_core.rules.energy import charge_curve
from mws_core.rules.freshness import fresh_order
from mws_core.rules.load import Load
from mws_core.verify.validate import violations


def site(**chargers):
    locations = {name: {"x": 10 * i, "y": 0, "charger": chargers.get(name)} for i, name in enumerate("abc")}
    return Site(locations=locations, lanes=[{"from": "a", "to": "b"}, {"from": "b", "to": "c"}], speed=1)


def robot(name="r", slots=None, **battery):
    battery = {"capacity": 10, "reserve": 0} | battery if battery else None
    return Robot(name=name, start="a", machines=["oven"], slots=slots or {}, battery=battery)


def meal(name="x", heat=36, to="c", fresh_for=None, not_before=None):
    return Job(
        id=name,
        process=[{"item": "soup", "machine": "oven", "duration": heat, "fresh_for": fresh_for}],
        deliver=[{"location": place, "duration": 5, "not_before": not_before} for place in to],
    )


@pytest.mark.parametrize(
    ("where", "who", "what", "cause"),
    [
        (site(), robot(), meal(to="ac", fresh_for=20), '"soup" keeps for 20 s, but at best it is 25 s old'),
        (site(), robot(machines={"oven": 1100}), meal(), "takes at least 11 Wh, but r has 10 Wh .* no charger"),
        (site(a=100), robot(machines={"oven": 1200}), meal(), "takes 11 Wh for its oven, even on a charger of 100 W"),
        (site(a=100), robot(driving=990), meal(), 'takes 11 Wh from a charger to "c" and back, but .* 10 Wh'),
        (site(c=900), robot(driving=360, charge=0.1), meal(), "has 1 Wh above its reserve, and cannot reach a charger"),
    ],
)
def test_a_job_that_cannot_be_done_even_alone_is_refused_with_the_figures(where, who, what, cause):
    with pytest.raises(InputError, match=cause):
        check_job(what, where, [who])


def test_a_job_that_only_just_can_is_admitted():
    check_job(meal(to="ac", fresh_for=25), site(), [robot()])
    check_job(meal(), site(), [robot(machines={"oven": 1000})])
    check_job(meal(), site(a=200), [robot(machines={"oven": 1200}, charge=0)])


def test_another_order_of_the_steps_may_keep_a_job_fresh():
    fetches = [{"location": "c", "duration": 5, "fresh_for": 0}, {"location": "a", "duration": 5}]
    job = Job(id="x", fetch=fetches, deliver=[{"location": "c", "duration": 5}])
    assert fresh_order(job, site()) == (("fetch", 1), ("fetch", 0), ("deliver", 0))


def test_robots_that_differ_only_in_their_state_get_their_own_answers():
    robots = [robot(name, {"oven": 1}, machines={"oven": 500}) for name in ("low", "dead", "full", "blocked")]
    states = {
        "low": RobotState("a", charge=0),
        "dead": RobotState("a", charge=0, charger_free={"a": math.inf}),
        "full": RobotState("a", charge=1, charger_free={"a": math.inf}),
        "blocked": RobotState("a", charge=1, occupied={"oven": 1}),
    }
    answer = Candidates(site(a=400), robots, states).for_job(meal())
    assert [able.name for able in answer.robots] == ["low", "full"]
    assert {name: why.reason for name, why in answer.objections.items()} == {
        "dead": RejectionReason.ENERGY,
        "blocked": RejectionReason.NO_ROOM,
    }
    assert objection(meal(), robots[1], replace(states["dead"], on_board={"x": {}}), site(a=400)) is None


@pytest.mark.parametrize("fields", [{"slots": {"ovn": 1}}, {"battery": {"capacity": 1, "machines": {"ovn": 1}}}])
def test_slots_and_watts_must_name_a_machine_of_the_robot(fields):
    with pytest.raises(ValidationError, match='did you mean "oven"'):
        Robot(name="r", start="a", machines=["oven"], **fields)


def test_room_refuses_only_the_jobs_whose_compartment_is_full():
    x, y = meal("x"), meal("y")
    parcel = Job(id="parcel", deliver=[{"location": "a", "duration": 5}])
    assert Load(robot(slots={"oven": 1})).overfilling([x, parcel, y, x, y]) == {"y"}
    assert Load(robot(slots={"oven": 1})).overfilling([x, x, y, y]) == set()
    assert Load(robot(slots={"oven": 1}), on_board=[y]).overfilling([x, x, y]) == {"x"}


ACTIONS = (
    Action("r", "charge", 0, 36, location="a"),
    Action("r", "process", 0, 36, "x", machine="oven"),
    Action("r", "move", 36, 20, location="c"),
    Action("r", "deliver", 56, 5, "x", location="c"),
)
POWERED = robot(charge=0.1, driving=180, machines={"oven": 300})
PROBLEM = Problem(site(a=400), (POWERED,), (meal(fresh_for=20, not_before=56),))
PLAN = Plan(61, ACTIONS)


def test_a_plan_that_just_keeps_every_rule_is_valid_and_survives_its_file():
    assert violations(PROBLEM, PLAN) == []
    assert Plan.from_json(PLAN.to_json()) == PLAN
    assert [round(share, 6) for _, share in charge_curve(PROBLEM, POWERED, ACTIONS)] == [0.1, 0.2, 0.1, 0.1]


@pytest.mark.parametrize(
    ("change", "rule"),
    [
        ({"jobs": (meal(fresh_for=19),)}, "20 s after process 0, which is fresh for 19 s"),
        ({"jobs": (meal(not_before=57),)}, "before its `not_before`"),
        ({"site": site(a=390)}, "ends at c, 1 Wh from the nearest charger"),
        ({"site": site(a=250)}, "has -0.5 Wh at 56 s"),
        ({"site": site(b=400)}, "where there is no charger"),
        ({"robots": (robot(),)}, "has no battery"),
        ({"robots": (robot(capacity=1.5, charge=1, driving=180),)}, "ends at c"),
        ({"states": {"r": RobotState("a", charger_free={"a": 1})}}, "before that charger is free"),
        ({"states": {"r": RobotState("a", charge=0.09)}}, "ends at c"),
        (
            {
                "robots": (POWERED.model_copy(update={"slots": {"oven": 1}}),),
                "states": {"r": RobotState("a", occupied={"oven": 1})},
            },
            "2 jobs for its oven",
        ),
    ],
)
def test_each_of_these_rules_is_checked(change, rule):
    assert rule in "\n".join(violations(replace(PROBLEM, **change), PLAN))


def test_two_robots_may_not_charge_at_one_place_at_once():
    problem = replace(PROBLEM, robots=(POWERED, robot("s", idle=1)))
    assert violations(problem, Plan(61, (*ACTIONS, Action("s", "charge", 36, 9, location="a")))) == []
    assert violations(problem, Plan(61, (*ACTIONS, Action("s", "charge", 35, 9, location="a")))) == [
        "r and s both charge at a at 35 s"
    ]
