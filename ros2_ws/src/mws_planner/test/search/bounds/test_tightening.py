"""The slower lower bounds, judged by solvers that share no code with them."""

import dataclasses
import itertools
import math
import random

import pytest

from mws_core import Deliver, Fetch, Job, Location, Problem, Robot, Site
from mws_planner import Options, lower_bound, solve
from mws_planner.exact.solver import solve_alone
from mws_planner.search.bounds.assignments import Assignments
from mws_planner.search.bounds.driving import driving_bound
from mws_planner.search.bounds.relaxation import bounds
from mws_planner.search.bounds.tightening import tightening_for
from mws_planner.search.tables.encoding import Encoding
from mws_planner.supertree import Supertree
from mws_sim.generators.floors import fleet_problem, rooms
from mws_sim.generators.mixed import mixed_problem
from mws_sim.generators.rushes import lunch_rush, mixed_with_rules

FOR_EVER = 1e6


def never() -> bool:
    return False


def after(questions: int):
    asked = itertools.count()
    return lambda: next(asked) >= questions


def unhurried(problem: Problem) -> Problem:
    jobs = tuple(job.model_copy(update={"deadline": None, "priority": 1}) for job in problem.jobs)
    return dataclasses.replace(problem, jobs=jobs)


def with_rules(seed: int, robots: int, jobs: int, mid_work: bool) -> Problem:
    """With slots, freshness and steps that must wait, but no battery."""
    problem = mixed_with_rules(seed, robots, jobs, mid_work)
    fleet = tuple(robot.model_copy(update={"battery": None}) for robot in problem.robots)
    return dataclasses.replace(problem, robots=fleet)


def one_way(seed: int, robots: int, jobs: int, mid_work: bool) -> Problem:
    """On a ring of one-way lanes with a few short cuts, whose times are not whole."""
    problem = mixed_problem(seed, robots, jobs, mid_work)
    rng = random.Random(seed)
    places = rooms(problem.site)
    ways = {*itertools.pairwise([*places, places[0]]), *(tuple(rng.sample(places, 2)) for _ in places)}
    lanes = [{"from": a, "to": b, "time": rng.randint(1, 80) / 4, "one_way": True} for a, b in sorted(ways)]
    site = Site(locations={place: Location(x=0, y=0) for place in places}, lanes=lanes)
    return dataclasses.replace(problem, site=site)


def slow_bounds(problem: Problem, makespan: float, questions: int) -> tuple[float, float]:
    """The highest that the chosen bound and the driving bound give, whole or cut short, from a good plan or a poor."""
    encoding = Encoding(problem)
    chosen = driven = 0
    for to_beat, asked in itertools.product((makespan + 1, 2 * makespan + 1), (questions, math.inf)):
        if tightening := tightening_for(encoding, bounds(encoding), to_beat, FOR_EVER):
            chosen = max(chosen, tightening.bound(after(asked)))
        if encoding.model.jobs["stop_work"].any():
            for known in (0, lower_bound(problem)):
                driven = max(driven, driving_bound(encoding.model, known, to_beat, after(asked)))
    return chosen, driven


@pytest.mark.parametrize("generate", [mixed_problem, with_rules, one_way])
def test_no_bound_exceeds_the_optimum_wherever_it_is_cut_short(generate):
    gains = []
    for seed in range(12):
        problem = unhurried(generate(seed, 1 + seed % 3, 2 + seed % 4 // 2, seed % 5 < 2))
        optimum = solve_alone(problem, Options(workers=1))
        if optimum is None:
            continue  # an item on board is past saving
        assert optimum.optimal, seed
        least = max(slow_bounds(problem, optimum.makespan, seed))
        assert least <= optimum.makespan + 1e-6, seed
        gains.append(least - lower_bound(problem))
    assert len(gains) >= 9
    assert max(gains) > 0


def test_batteries_keep_the_instant_bound():
    encoding = Encoding(lunch_rush(1, 3, 0, batteries=True))
    assert tightening_for(encoding, bounds(encoding), 10_000, FOR_EVER) is None


def test_with_no_limit_on_board_the_assignments_give_the_optimum():
    for seed in range(4):
        problem = fleet_problem(2, 3, seed, process=(80, 300))
        optimum = solve(problem, "complete").makespan
        assert Assignments(Supertree(problem), 2 * optimum, (1000, 1000), never).bound() == optimum


def test_each_robot_that_the_work_needs_must_drive_to_it():
    places = {"depot": Location(x=0, y=0), "far": Location(x=1, y=0)}
    site = Site(locations=places, lanes=[{"from": "depot", "to": "far", "time": 100}])
    robots = tuple(Robot(name=f"r{r}", start="depot", end="depot") for r in range(3))
    jobs = tuple(Job(id=f"j{j}", deliver=[Deliver(location="far", duration=100)]) for j in range(30))
    model = Encoding(Problem(site, robots, jobs)).model
    assert driving_bound(model, 0, 1200, never) == pytest.approx(1200, abs=0.1)


def test_a_robot_that_must_bring_something_back_drives_both_ways():
    places = {"home": Location(x=0, y=0), "shop": Location(x=1, y=0)}
    site = Site(locations=places, lanes=[{"from": "home", "to": "shop", "time": 100}])
    job = Job(id="j", fetch=[Fetch(location="shop", duration=5)], deliver=[Deliver(location="home", duration=5)])
    model = Encoding(Problem(site, (Robot(name="r", start="home"),), (job,))).model
    assert driving_bound(model, 0, 999, never) == pytest.approx(210, abs=0.1)


def test_a_busy_fleets_bound_gains_a_quarter_of_its_gap():
    problem = fleet_problem(3, 20, 52)
    makespan = solve(problem, iterations=3000, workers=1).makespan
    quick = lower_bound(problem)
    assert quick + (makespan - quick) / 4 < driving_bound(Encoding(problem).model, quick, makespan, never) < makespan


def test_a_time_limit_buys_a_proof_but_a_replan_spends_nothing_on_one():
    problem = fleet_problem(2, 4, 1)
    plan = solve(problem, time_limit=FOR_EVER, workers=1)
    assert plan.optimal
    assert solve(problem, time_limit=FOR_EVER, workers=1, initial=plan).lower_bound == lower_bound(problem)
    assert lower_bound(problem) < plan.makespan
