"""`exact` with stations."""

import dataclasses

import pytest
from station_bench import corridor, judged, kitchen, meal, possible_mixture

from mws_core import Battery, InputError, Plan, Robot, RobotState
from mws_planner import objective, solve
from mws_planner.exact.stations import solver as exact
from mws_sim.generators.stations import hotel_floor


@pytest.fixture
def without_the_search(monkeypatch):
    """Leaves CP-SAT on its own, so that each plan is the model's."""

    def refuse(problem, options):
        raise InputError("no search")

    monkeypatch.setattr(exact, "solve_by_search", refuse)
    monkeypatch.setattr(exact, "TIE_BREAK_TIME", 0)
    monkeypatch.setattr(exact, "SPARE_LEGS", 1)


def test_it_proves_the_best_plan_of_two_meals():
    problem = kitchen(meal("near", "b"), meal("far"))
    plan = judged(problem, solve(problem, "exact", workers=1))
    # The far one is grilled first, and the waiter is back for the near one 9 s after that is ready.
    assert (plan.makespan, plan.optimal) == (60 + 2 + 30 + 5 + 30 + 2 + 10 + 5, True)


@pytest.mark.parametrize("seed", [0, 9, 10, 11, 12, 17, 20, 22])
def test_the_model_and_the_search_agree(seed, without_the_search):
    problem = possible_mixture(seed, most_jobs=2)
    searched = objective(problem, solve(problem, iterations=1000, workers=1))
    proven = objective(problem, judged(problem, solve(problem, "exact", workers=1)))
    assert proven[:2] == pytest.approx(searched[:2], abs=0.05)


def test_the_model_plans_charges_and_refills(without_the_search):
    site = corridor(b={"charger": 500}, c={"refills": {"cups": 7}})
    keys = {"machines": ["coffee"], "stock": {"cups": 1}, "battery": Battery(capacity=2, charge=0.3, driving=60)}
    robot = Robot.model_validate({"name": "waiter", "start": "b", **keys})
    used = {"waiter": RobotState("b", stock={"cups": 0})}
    problem = kitchen(
        meal("x", seconds=10, machine="coffee", uses={"cups": 1}), robots=(robot,), site=site, states=used
    )
    plan = judged(problem, solve(problem, "exact", workers=1))
    assert plan.optimal
    assert {"charge", "refill"} <= {action.type for action in plan.actions}
    assert plan.makespan == pytest.approx(solve(problem, iterations=500, workers=1).makespan, abs=0.1)


def test_a_large_problem_is_refused():
    with pytest.raises(InputError, match="pairs of stops"):
        solve(hotel_floor(0), "exact")


def test_a_robot_that_is_busy_for_long_does_not_hide_a_better_plan(monkeypatch):
    robots = (Robot(name="waiter", start="b"), Robot(name="busy", start="b"))
    problem = kitchen(meal("x", "b"), robots=robots, states={"busy": RobotState("b", base_free=1000)})
    good = solve(problem, iterations=0)
    late = tuple(dataclasses.replace(action, start=action.start + 50) for action in good.actions)
    monkeypatch.setattr(exact, "solve_by_search", lambda *_: Plan(good.makespan + 50, late))
    assert judged(problem, solve(problem, "exact", workers=1)).makespan == 60 + 2 + 10 + 5
