"""The tour search and the job shop's tabu search, judged by the general search's timing and the validator."""

import dataclasses
import math
import random

import pytest

from mws_core import Deliver, Fetch, Job, Location, Problem, Process, Robot, RobotState, Site
from mws_core.verify.validate import violations
from mws_planner import lower_bound, solve
from mws_planner.search.first_plan import build_first_plan
from mws_planner.search.specialists.choice import specialist_for
from mws_planner.search.specialists.job_shop.specialist import JobShopTabuSearch
from mws_planner.search.specialists.tours.specialist import TourSearch
from mws_planner.search.tables.encoding import Encoding
from mws_planner.search.worker import Worker
from mws_sim.generators.floors import fleet_problem, floor, rooms


def errands(seed, jobs=60):
    """Lone deliveries and parcels, by seed with or without ends, a limit of one job, and times that differ by way."""
    rng = random.Random(seed)
    site = floor(seed % 6)
    places = rooms(site)
    if seed % 3 == 0:
        times = [[0 if a == b else rng.randint(0, 90) for b in places] for a in places]
        site = Site(locations={place: Location(x=0, y=0) for place in places}, travel_times=times)
    capacity = 1 if seed % 4 == 1 else None
    robots = tuple(
        Robot(name=f"r{r}", start=rng.choice(places), end=rng.choice([None, *places[:2]]), capacity=capacity)
        for r in range(rng.choice([1, 2, 5, 9]))
    )
    parcels = rng.choice([0, 0.5, 1])

    def stop(kind):
        return (kind(location=rng.choice(places), duration=rng.choice([capacity or 0, 7.5])),)

    work = (
        Job(id=f"j{j}", fetch=stop(Fetch) if rng.random() < parcels else (), deliver=stop(Deliver))
        for j in range(jobs * (2 if parcels < 1 else 1))
    )
    return Problem(site, robots, tuple(work), {"r0": RobotState(places[0], base_free=seed % 2 * 40)})


def workshop(seed, jobs=10):
    """Jobs that may come back to a machine, with steps of no duration, releases and, for odd seeds, short drives."""
    rng = random.Random(seed)
    lanes = [{"from": "a", "to": "b", "time": 3}]
    site = Site(locations={"a": Location(x=0, y=0), "b": Location(x=1, y=0)}, lanes=lanes)
    places = "ab" if seed % 2 else "a"
    machines = tuple("uvwxyz")
    work = (
        Job(
            id=f"j{j}",
            release=rng.choice([0, 0, 60]),
            fetch=[Fetch(location=rng.choice(places), duration=seed % 3) for _ in range(rng.randint(0, 2))],
            process=[Process(machine=rng.choice(machines), duration=rng.randint(0, 9) * 9.7) for _ in range(8)],
            deliver=[Deliver(location=rng.choice(places), duration=seed % 3) for _ in range(rng.randint(1, 2))],
        )
        for j in range(jobs)
    )
    return Problem(site, (Robot(name="r", start="a", end=places[-1], machines=machines),), tuple(work))


def specialist_of(problem):
    make = specialist_for(Encoding(problem), math.inf, lower_bound(problem))
    return make and make(1)


@pytest.mark.parametrize(("generate", "kind"), [(errands, TourSearch), (workshop, JobShopTabuSearch)])
def test_a_specialists_makespan_is_that_of_its_routes_timed_by_every_rule(generate, kind):
    for seed in range(12):
        problem = generate(seed)
        encoding = Encoding(problem)
        worker = Worker(encoding.model, 0, 0)
        first = build_first_plan(encoding, worker, None, lambda: True)
        specialist = specialist_of(problem)
        assert isinstance(specialist, kind), seed
        specialist.begin(first.routes)
        for step in range(20):
            specialist.run(worker.typical_move(), step / 20, 20)
        assert sorted(specialist.best()) == sorted(first.routes), seed
        worker.load(specialist.best())
        assert worker.costs.violation == 0, seed
        assert worker.costs.makespan == pytest.approx(specialist.makespan), seed
        assert specialist.makespan < first.costs.makespan or generate is workshop, seed
        assert violations(problem, solve(problem, iterations=100, workers=1)) == [], seed


@pytest.mark.parametrize("problem", [errands(5), workshop(0, jobs=15)], ids=["tours", "job shop"])
def test_a_specialist_beats_the_general_search_and_a_seed_repeats(problem, monkeypatch):
    plan = solve(problem, iterations=500, workers=2)
    assert plan.actions == solve(problem, iterations=500, workers=2).actions
    monkeypatch.setattr("mws_planner.search.specialists.choice.LEAST_STEPS", math.inf)
    assert plan.makespan < solve(problem, iterations=500, workers=2).makespan


@pytest.mark.parametrize("change", [{"deadline": 500}, {"release": 500}, {"priority": 5}, {"robot": "r1"}])
def test_a_job_that_the_tour_search_would_misjudge_leaves_the_problem_to_the_general_search(change):
    problem = errands(2)
    problem = dataclasses.replace(problem, robots=(Robot(name="r1", start="room0"), problem.robots[0]))
    assert specialist_of(problem)
    jobs = (problem.jobs[0].model_copy(update=change), *problem.jobs[1:])
    assert specialist_of(dataclasses.replace(problem, jobs=jobs)) is None


@pytest.mark.parametrize("generate", [errands, workshop])
def test_only_a_capacity_that_can_run_out_leaves_the_problem_to_the_general_search(generate):
    problem = generate(2)

    def with_capacity(capacity):
        robots = tuple(robot.model_copy(update={"capacity": capacity}) for robot in problem.robots)
        return dataclasses.replace(problem, robots=robots)

    assert specialist_of(with_capacity(len(problem.jobs)))
    assert specialist_of(with_capacity(len(problem.jobs) - 1)) is None


@pytest.mark.parametrize(("limit", "compartment"), [({"capacity": 4}, None), ({"slots": {"oven": 4}}, "oven")])
def test_a_limit_with_room_for_every_job_still_binds_when_places_are_occupied(limit, compartment):
    site = Site(locations={"a": Location(x=0, y=0), "b": Location(x=1, y=0)}, travel_times=[[0, 50], [50, 0]])
    steps = {"fetch": [Fetch(location="a", duration=1)], "deliver": [Deliver(location="b", duration=1)]}
    jobs = tuple(Job(id=f"j{j}", process=[Process(machine="oven", duration=1)], **steps) for j in range(3))
    robots = (Robot(name="r", start="a", machines=("oven",), **limit),)
    makespans = []
    for taken in (1, 2):
        problem = Problem(site, robots, jobs, {"r": RobotState("a", occupied={compartment: taken})})
        plan = solve(problem, iterations=200, workers=1)
        assert violations(problem, plan) == []
        makespans.append(plan.makespan)
    assert makespans == [56, 156]


def test_a_robot_that_is_busy_for_longer_than_the_plan_does_not_stall_the_search():
    robots = tuple(Robot(name=f"r{r}", start="room0") for r in range(4))
    problem = dataclasses.replace(errands(2), robots=robots, states={"r0": RobotState("room0", base_free=5000)})
    without_it = dataclasses.replace(problem, robots=robots[1:], states={})
    shortest = solve(without_it, iterations=1200, workers=1).makespan
    assert solve(problem, iterations=1200, workers=1).makespan < 1.04 * shortest


def test_a_shop_whose_times_are_too_large_for_its_tolerance_is_left_to_the_general_search():
    problem = workshop(1)
    jobs = tuple(job.model_copy(update={"release": 1e9}) for job in problem.jobs)
    assert specialist_of(dataclasses.replace(problem, jobs=jobs)) is None


def test_a_workstation_that_mostly_drives_is_left_to_the_general_search():
    assert specialist_of(fleet_problem(1, 30, 0)) is None
