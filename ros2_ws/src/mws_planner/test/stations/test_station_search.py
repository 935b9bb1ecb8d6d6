"""`auto` with stations, judged by the validator and the checker."""

import ast
import dataclasses
import importlib.util
from pathlib import Path

import pytest
from station_bench import GALLEY, WAITER, corridor, judged, kitchen, meal, possible_mixture, under_way

from mws_core import Battery, InputError, Job, Robot, RobotState, Station, StationState
from mws_core.model.costs import Cost
from mws_planner import lower_bound, objective, solve
from mws_planner.gantt import draw_gantt
from mws_planner.pddl.encoding import Encoding
from mws_planner.stations.kernels.cache import compiled_sources
from mws_sim.generators.stations import hotel_floor


def planned(problem, iterations=300, **options):
    return judged(problem, solve(problem, iterations=iterations, workers=1, **options))


def of_type(plan, kind):
    return [action for action in plan.actions if action.type == kind]


def test_the_robot_comes_as_the_dish_is_ready():
    plan = planned(kitchen(meal("burger")))
    assert [(action.robot, action.type, action.start) for action in plan.actions] == [
        ("galley", "process", 0),
        ("waiter", "move", 50),
        ("waiter", "collect", 60),
        ("waiter", "move", 62),
        ("waiter", "deliver", 92),
    ]


def test_a_perishable_dish_is_ready_as_the_robot_comes():
    plan = planned(kitchen(meal("burger", fresh_for=50), states={"waiter": RobotState("b", base_free=200)}))
    assert of_type(plan, "process")[0].end == of_type(plan, "collect")[0].start == 210
    assert plan.late_starts == (("burger", ("process", 0)),)


def test_each_process_goes_where_it_is_done_soonest():
    robots = (WAITER.model_copy(update={"machines": ("grill",)}),)
    assert of_type(planned(kitchen(meal("one"), robots=robots)), "process")[0].robot == "waiter"
    plan = planned(kitchen(meal("one", "a"), meal("two", "a"), robots=robots))
    assert {action.robot for action in of_type(plan, "process")} == {"waiter", "galley"}
    assert plan.makespan == 72


def test_a_job_crosses_a_shelf_where_no_robot_goes_all_the_way():
    robots = (Robot(name="west", start="a", avoids=("cd",)), Robot(name="east", start="d", avoids=("ab",), speed=0.25))
    plan = planned(kitchen(meal("burger"), robots=robots, stations=(GALLEY, Station(name="shelf", location="c"))))
    transfers = [(action.robot, action.type, action.station) for action in plan.actions if action.is_transfer]
    assert transfers == [("west", "collect", "galley"), ("west", "drop", "shelf"), ("east", "collect", "shelf")]
    assert plan.makespan == 60 + 2 + 20 + 20 + 5


def test_a_job_with_no_delivery_ends_at_a_station():
    job = Job.model_validate({"id": "tray", "fetch": [{"location": "c", "duration": 5}]})
    assert planned(kitchen(job)).actions[-1].type == "drop"


def test_slots_count_only_in_the_stay_that_uses_the_machine():
    robots = (Robot(name="waiter", start="a", machines=("grill",), slots={"grill": 1}),)
    lying = {"galley": StationState(holding={name: {("process", 0): 0} for name in "xy"})}
    assert planned(kitchen(meal("x"), meal("y"), robots=robots, station_states=lying)).makespan == 4 + 30 + 10


def test_a_basket_from_the_galley_and_from_on_board_comes_in_one_visit():
    robots = (Robot(name="carrier", start="a"), Robot(name="waiter", start="d", machines=("coffee",)))
    jobs = meal("burger"), meal("coffee", seconds=5, machine="coffee"), meal("other", "c", 5, "coffee")
    for iterations in (0, 300):
        plan = planned(kitchen(*jobs, robots=robots, baskets=(("coffee", "burger"),)), iterations)
        first, second = (action for action in of_type(plan, "deliver") if action.job != "other")
        assert (first.robot, first.end) == (second.robot, second.start)


def test_a_basket_that_one_grill_cannot_make_fresh_comes_in_several_visits():
    jobs = [meal(f"burger{n}", fresh_for=50) for n in range(3)]
    problem = kitchen(*jobs, states={"waiter": RobotState("b")}, baskets=(tuple(job.id for job in jobs),))
    for iterations in (0, 50):
        assert not planned(problem, iterations).overruns


def test_the_costs_of_a_stream_decide_who_is_first():
    jobs = meal("plain"), meal("urgent")
    for name in ("plain", "urgent"):
        costs = {job.id: Cost(0, 5 if job.id == name else 1) for job in jobs}
        assert of_type(planned(kitchen(*jobs, costs=costs)), "deliver")[0].job == name


def test_a_robot_charges_and_refills_between_its_collections():
    site = corridor(b={"charger": 500}, c={"refills": {"cups": 7}})
    battery = Battery(capacity=2, driving=60, idle=5)
    robot = Robot.model_validate(
        {"name": "waiter", "start": "b", "capacity": 1, "battery": battery, "stock": {"cups": 1}}
    )
    delivery = {"deliver": [{"location": "d", "duration": 5, "uses": {"cups": 1}}]}
    jobs = (Job.model_validate(meal(name).model_dump() | delivery) for name in "xyz")
    plan = planned(kitchen(*jobs, robots=(robot,), site=site))
    assert of_type(plan, "charge")
    assert len(of_type(plan, "refill")) == 2


def test_a_station_out_of_service_gets_no_work_but_gives_up_what_it_has():
    other = Station(name="annex", location="d", machines=("grill",))
    states = {"galley": StationState(holding={"old": {("process", 0): -5}}, in_service=False)}
    plan = planned(kitchen(meal("old"), meal("new", "a"), stations=(GALLEY, other), station_states=states))
    assert [action.robot for action in of_type(plan, "process")] == ["annex"]
    with pytest.raises(InputError, match="job new needs galley, which is out of service"):
        solve(kitchen(meal("new"), station_states=states), iterations=0)


def test_a_busy_machine_and_a_transfer_under_way_are_waited_for():
    states = {"galley": StationState(machine_free={"grill": 100}, holding={"dropped": {}})}
    assert planned(kitchen(meal("x"), station_states=states)).actions[0].start == 100
    states = {"galley": StationState(holding={"x": {}})}
    assert planned(kitchen(meal("x"), station_states=states, passing={"x": 7})).actions[0].start == 7


def test_a_dish_that_is_stale_already_is_brought_and_reported():
    states = {"galley": StationState(holding={"x": {("process", 0): -100}})}
    plan = planned(kitchen(meal("x", fresh_for=50), station_states=states))
    assert [(overrun.job, overrun.amount) for overrun in plan.overruns] == [("x", 100 + 10 + 2 + 30 - 50)]


def test_an_overfull_robot_takes_nothing_until_it_has_room():
    states = {"waiter": RobotState("b", on_board={"x": {}, "y": {}, "z": {("process", 0): -1}})}
    robots = (WAITER.model_copy(update={"capacity": 1}),)
    problem = kitchen(meal("x"), meal("y"), meal("z"), robots=robots, states=states)
    planned(problem)
    judged(problem, solve(problem, "exact", time_limit=0.5, workers=1))


def test_a_new_order_leaves_the_rest_of_the_plan_as_it_is():
    problem = hotel_floor(1, jobs=30, robots=3).problem()
    before = planned(dataclasses.replace(problem, jobs=problem.jobs[:-1]))
    after = planned(problem, 0, initial=before)

    def assignment(plan):
        return {(a.job, a.type, a.index, a.robot, a.station) for a in plan.actions if a.job not in ("", "job29")}

    assert assignment(after) == assignment(before)


def test_a_seed_and_a_number_of_iterations_give_the_same_plan():
    problem = hotel_floor(2, jobs=20, robots=3, every_rule=True).problem()
    assert solve(problem, iterations=200, workers=2).actions == solve(problem, iterations=200, workers=2).actions


def test_the_first_plan_of_a_large_floor_keeps_every_rule():
    planned(hotel_floor(0, every_rule=True).problem(), 0)


@pytest.mark.parametrize("first_seed", range(0, 150, 50))
def test_any_mixture_of_rules_is_planned_and_replanned_in_mid_work(first_seed):
    for seed in range(first_seed, first_seed + 50):
        problem = possible_mixture(seed)
        plan = planned(problem, 100)
        assert lower_bound(problem) <= plan.makespan + 1e-6
        later = under_way(problem, plan, plan.makespan * (0.1 + seed % 7 / 8))
        kept = planned(later, 0, initial=plan)
        assert {(a.job, a.robot) for a in kept.actions if a.job} <= {(a.job, a.robot) for a in plan.actions}, seed
        planned(later, 50)


@pytest.mark.parametrize("solver", ["local", "complete", "forward"])
def test_the_papers_solvers_refuse_stations(solver):
    with pytest.raises(InputError, match="has `stations`, which the solver"):
        solve(kitchen(meal("x")), solver)


def test_the_pddl_export_refuses_stations():
    with pytest.raises(InputError, match="has `stations`"):
        Encoding(kitchen(meal("x")))


def test_the_chart_has_a_row_for_each_machine_of_a_station_and_for_what_waits_there(tmp_path):
    problem = kitchen(meal("x"), states={"waiter": RobotState("b", base_free=200)})
    plan = planned(problem)
    assert objective(problem, plan).completions == plan.makespan
    draw_gantt(problem, plan, tmp_path / "plan.svg")
    assert all(row in (tmp_path / "plan.svg").read_text() for row in ("galley: grill", "galley: waiting"))


def test_the_fingerprint_covers_all_that_the_kernels_compile():
    covered = compiled_sources()
    for path in (path for path in covered if path.parent.name == "kernels"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("mws_"):
                is_only_types = {alias.name for alias in node.names} <= {"Record", "Table", "record"}
                assert is_only_types or Path(importlib.util.find_spec(node.module).origin) in covered, node.module
