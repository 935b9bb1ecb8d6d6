"""A basket comes in one visit whenever a robot can bring it so, and every rule still holds for each of its items."""

import dataclasses
import itertools
import random

import pytest

from mws_core import Job, Order, Problem, Robot, RobotState, Scenario, Site
from mws_core.rules.eligibility import Candidates
from mws_core.verify.validate import violations
from mws_planner import solve
from mws_sim.generators.rushes import mixed_with_rules

PLACES = ["dock", "kitchen", "hall", "room"]
SITE = Site(
    locations={name: {"x": 20 * i, "y": 0} for i, name in enumerate(PLACES)},
    lanes=[{"from": a, "to": b} for a, b in itertools.pairwise(PLACES)],
)


def robots(count=2, **settings):
    return tuple(Robot(name=f"r{n}", start="dock", machines=["oven", "urn"], **settings) for n in range(count))


def soup(job_id, to="room", fresh_for=360):
    return Job(
        id=job_id,
        fetch=[{"location": "kitchen", "duration": 20}],
        process=[{"machine": "oven", "duration": 180, "fresh_for": fresh_for}],
        deliver=[{"location": to, "duration": 30}],
    )


def tea(job_id, to="room", fresh_for=300):
    process = {"machine": "urn", "duration": 45, "fresh_for": fresh_for}
    return Job(id=job_id, process=[process], deliver=[{"location": to, "duration": 30}])


def towels(job_id, to="room"):
    return Job(id=job_id, deliver=[{"location": to, "duration": 30}])


def planned(problem, **options):
    plan = solve(problem, **{"iterations": 300, "workers": 1, **options})
    assert violations(problem, plan) == []
    return plan


def visits(plan, ids):
    hand_overs = sorted((a for a in plan.actions if a.type == "deliver" and a.job in ids), key=lambda a: a.start)
    return 1 + sum(a.robot != b.robot or b.start > a.end + 1e-6 for a, b in itertools.pairwise(hand_overs))


MEAL = (soup("a"), tea("b"), towels("c"))


@pytest.mark.parametrize("iterations", [0, 300])
def test_a_meal_that_two_robots_would_share_comes_on_one(iterations):
    apart = Problem(SITE, robots(), MEAL)
    assert visits(planned(apart), "abc") > 1
    together = dataclasses.replace(apart, baskets=(("a", "b", "c"),))
    assert visits(planned(together, iterations=iterations), "abc") == 1


def test_the_item_that_is_ready_last_is_handed_over_first():
    plan = planned(Problem(SITE, robots(), MEAL, baskets=(("c", "b", "a"),)))
    assert next(action.job for action in plan.actions if action.type == "deliver") == "a"


def test_it_goes_to_the_robot_with_space_for_all():
    small, large = robots(capacity=2)[0], robots(capacity=3)[1]
    plan = planned(Problem(SITE, (small, large), MEAL, baskets=(("a", "b", "c"),)))
    assert {action.robot for action in plan.actions} == {large.name}


@pytest.mark.parametrize(
    ("fleet", "items"),
    [
        (robots(capacity=2), MEAL),
        (robots(slots={"oven": 1}), (soup("a"), soup("b"), towels("c"))),
        (robots(), (soup("a", fresh_for=100), soup("b", fresh_for=100), towels("c"))),
    ],
    ids=["capacity", "slots", "freshness"],
)
def test_what_cannot_come_at_once_comes_separately(fleet, items):
    assert visits(planned(Problem(SITE, fleet, items, baskets=(("a", "b", "c"),))), "abc") > 1


def test_the_rest_of_a_basket_follows_the_item_that_a_robot_has_begun():
    states = {"r0": RobotState("room"), "r1": RobotState("kitchen", on_board={"a": {("fetch", 0): 5}}, base_free=5)}
    plan = planned(Problem(SITE, robots(capacity=3), MEAL, states, baskets=(("a", "b", "c"),)))
    assert visits(plan, "abc") == 1
    assert {action.robot for action in plan.actions} == {"r1"}


def test_two_baskets_that_are_half_on_board_do_not_overfill_their_robot():
    jobs = tuple(tea(f"{basket}{n}", fresh_for=None) for basket in "ab" for n in range(3))
    state = RobotState("dock", on_board={"a0": {("process", 0): 0}, "b0": {("process", 0): 0}})
    baskets = (("a0", "a1", "a2"), ("b0", "b1", "b2"))
    assert visits(planned(Problem(SITE, robots(1, capacity=4), jobs, {"r0": state}, baskets=baskets)), baskets[0]) == 1


def test_of_items_that_are_ready_the_one_that_goes_stale_first_is_handed_over_first():
    made = {("process", 0): -130}
    state = RobotState("room", on_board={"a": made, "b": made})
    items = (tea("a", fresh_for=600), tea("b", fresh_for=150))
    plan = planned(Problem(SITE, robots(1), items, {"r0": state}, baskets=(("a", "b"),)))
    assert [action.job for action in plan.actions] == ["b", "a"]
    assert plan.overruns == ()


@pytest.mark.parametrize("running", [False, True])
def test_a_basket_that_one_battery_cannot_make_is_shared_out(running):
    # A tea takes 10 Wh, and there is no charger.
    fleet = robots(battery={"capacity": 30, "machines": {"urn": 800}})
    states = {robot.name: RobotState("dock", charge=1) for robot in fleet if running}
    items = tuple(tea(job_id, fresh_for=None) for job_id in "abcd")
    plan = planned(Problem(SITE, fleet, items, states, baskets=(tuple("abcd"),)))
    assert plan.overruns == ()
    assert len({action.robot for action in plan.actions}) == 2


def test_a_basket_that_would_go_stale_during_its_charges_is_shared_out():
    site = Site(
        locations={"dock": {"x": 0, "y": 0, "charger": 100}, "room": {"x": 10, "y": 0}},
        lanes=[{"from": "dock", "to": "room"}],
    )
    fleet = robots(battery={"capacity": 30, "machines": {"urn": 800}})
    plan = planned(Problem(site, fleet, tuple(tea(job_id) for job_id in "abcd"), baskets=(tuple("abcd"),)))
    assert plan.overruns == ()


def test_a_booked_basket_is_begun_early_enough_and_two_are_kept_apart():
    products = {"tea": {"process": [{"machine": "urn", "duration": 100}], "deliver": [{"duration": 5}]}}
    booked = Order(product="tea", deliver_to="room", quantity=3, deliver_in=2000)
    scenario = Scenario(site=SITE, robots=robots(), products=products).with_orders([booked]).with_orders([booked])
    problem = scenario.problem()
    assert [len(basket) for basket in problem.baskets] == [3, 3]
    assert min(action.start for action in planned(problem).actions if action.type == "deliver") == 2000


def test_a_repair_keeps_a_plan_with_a_basket_as_it_is():
    jobs = (*MEAL, tea("d", "hall"), soup("e", "dock"))
    problem = Problem(SITE, robots(capacity=3), jobs, baskets=(("a", "b", "c"),))
    plan = planned(problem)
    assert planned(problem, initial=plan, iterations=0).actions == plan.actions


def test_a_scenario_plans_a_quantity_as_a_basket():
    products = {"tea": {"process": [{"machine": "urn", "duration": 45}], "deliver": [{"duration": 30}]}}
    scenario = Scenario(site=SITE, robots=robots(), products=products)
    problem = scenario.with_orders([Order(id="x", product="tea", deliver_to="room", quantity=3)]).problem()
    assert visits(planned(problem), ["x-1", "x-2", "x-3"]) == 1


@pytest.mark.parametrize("seed", range(20))
def test_baskets_that_fill_a_robot_come_whole_among_other_jobs(seed):
    rng = random.Random(seed)
    jobs, baskets = [], []
    for n in range(7):
        to = rng.choice(PLACES)
        items = [make(f"{make.__name__}{n}", to) for make in rng.sample([soup, tea, towels], rng.randint(1, 3))]
        jobs += items
        baskets.append(tuple(item.id for item in items))
    plan = planned(Problem(SITE, robots(capacity=3, slots={"oven": 1}), tuple(jobs), baskets=tuple(baskets)))
    assert [visits(plan, basket) for basket in baskets] == [1] * len(baskets)


@pytest.mark.parametrize("seed", range(40))
def test_any_problem_stays_valid_with_its_jobs_in_baskets(seed):
    problem = mixed_with_rules(seed, jobs=5, mid_work=True)
    place = problem.jobs[0].deliver[0].location
    on_board = {job_id for state in problem.states.values() for job_id in state.on_board}
    candidates = Candidates(problem.site, problem.robots, problem.states)
    jobs = []
    for job in problem.jobs:
        last = job.deliver[-1].model_copy(update={"location": place})
        moved = job.model_copy(update={"deliver": (*job.deliver[:-1], last)})
        jobs.append(moved if job.id not in on_board and candidates.for_job(moved).robots else job)
    ids = [job.id for job in jobs if len(job.deliver) == 1 and job.deliver[0].location == place]
    with_baskets = dataclasses.replace(problem, jobs=tuple(jobs), baskets=(tuple(ids[:2]), tuple(ids[2:])))
    planned(with_baskets, iterations=50)


def test_the_rest_of_a_basket_waits_for_the_full_robot_that_has_claimed_a_part():
    states = {"r0": RobotState("dock", on_board={"first": {}, "other": {}}), "r1": RobotState("room")}
    jobs = towels("first"), towels("second"), towels("other", "kitchen")
    plan = planned(Problem(SITE, robots(capacity=2), jobs, states, baskets=(("first", "second"),)))
    assert {action.robot for action in plan.actions if action.job == "second"} == {"r0"}
