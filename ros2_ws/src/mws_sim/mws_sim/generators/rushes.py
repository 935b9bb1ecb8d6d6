"""Seeded problems with slots, freshness, batteries and stock, for benchmarks and property tests."""

import dataclasses
import random

from mws_core import Battery, Deliver, Fetch, Job, Problem, Process, Robot, RobotState, Site
from mws_core.model.stock import ByStock
from mws_core.rules.eligibility import Candidates
from mws_sim.generators.floors import FLOORS, floor, rooms
from mws_sim.generators.mixed import mixed_problem

MACHINE_WATTS = {"microwave": 1100, "coffee": 900}


def lunch_rush(robots: int, jobs: int, seed: int, batteries: bool = False) -> Problem:
    """Hot meals, coffees and parcels on one floor, for robots with one slot in the oven and two for cups.

    Args:
        robots: How many robots.
        jobs: How many jobs.
        seed: Picks the floor and the jobs.
        batteries: Whether robots have them. Each then starts with a third to two thirds of the energy that its share of
            the jobs takes, and there is a charger for every two or three robots.
    """
    rng = random.Random(f"rush {robots} {jobs} {seed}")
    site = floor(seed % FLOORS)
    places = rooms(site)
    kitchens = rng.sample(places, 2)
    work = tuple(_order(f"job{i}", kitchens, places, 60 * jobs / robots, rng) for i in range(jobs))
    fleet = [
        Robot(
            name=f"robot{i}",
            start=rng.choice(places),
            machines=tuple(MACHINE_WATTS),
            slots={"microwave": 1, "coffee": 2},
        )
        for i in range(robots)
    ]
    if batteries:
        site = _with_chargers(site, rng.sample(places, max(rng.randint(1, 2), robots // 2)), rng)
        fleet = [robot.model_copy(update={"battery": _battery(jobs / robots, rng)}) for robot in fleet]
    return Problem(site, tuple(fleet), work)


def _order(job_id: str, kitchens: list[str], places: list[str], horizon: float, rng: random.Random) -> Job:
    not_before = rng.randint(0, int(2 * horizon)) if rng.random() < 0.2 else None
    deliver = (Deliver(location=rng.choice(places), duration=rng.randint(10, 30), not_before=not_before),)
    fetch = (Fetch(location=rng.choice(kitchens), duration=rng.randint(10, 30)),)
    kind = rng.choice(["meal", "meal", "coffee", "coffee", "parcel"])
    if kind == "parcel":
        return Job(id=job_id, fetch=fetch, deliver=deliver)
    machine = "microwave" if kind == "meal" else "coffee"
    duration = rng.randint(90, 240) if kind == "meal" else rng.randint(40, 90)
    process = (Process(machine=machine, duration=duration, fresh_for=rng.choice([30, 60, 120])),)
    return Job(id=job_id, fetch=fetch if kind == "meal" else (), process=process, deliver=deliver)


def _with_chargers(site: Site, places: list[str], rng: random.Random) -> Site:
    chargers = {place: site.locations[place].model_copy(update={"charger": rng.choice([400, 800])}) for place in places}
    return site.model_copy(update={"locations": site.locations | chargers})


def _battery(jobs: float, rng: random.Random) -> Battery:
    capacity = rng.choice([200, 300])
    needed = 30 * jobs  # in Wh
    above_reserve = max(10, rng.uniform(1 / 3, 2 / 3) * needed)
    charge = min(1, round(0.1 + above_reserve / capacity, 2))
    return Battery(capacity=capacity, charge=charge, idle=20, driving=60, machines=MACHINE_WATTS)


def mixed_with_rules(seed: int, robots: int = 2, jobs: int = 3, mid_work: bool = False) -> Problem:
    """A `mixed_problem` with slots, `fresh_for`, `not_before` and batteries on top, less the jobs that none can do."""
    rng = random.Random(f"rules {robots} {jobs} {seed}")
    problem = mixed_problem(seed, robots, jobs, mid_work)
    site = _with_chargers(problem.site, rng.sample(rooms(problem.site), rng.randint(1, 2)), rng)
    fleet = tuple(_with_limits(robot, rng) for robot in problem.robots)
    states = {name: _measured(state, rng) for name, state in problem.states.items()}
    candidates = Candidates(site, fleet, states)
    work = (_with_windows(job, rng) for job in problem.jobs)
    return Problem(site, fleet, tuple(job for job in work if candidates.for_job(job).robots), states)


def with_stock(problem: Problem, seed: int) -> Problem:
    """`problem`, where every robot holds a few cups and some milk, many steps use them, and some rooms refill them."""
    rng = random.Random(f"stock {seed}")
    site = problem.site
    locations = dict(site.locations)
    for stock in ("cups", "milk"):
        for place in rng.sample(rooms(site), rng.randint(1, 2)):
            refills = ByStock(locations[place].refills | {stock: rng.choice([0, 20, 60])})
            locations[place] = locations[place].model_copy(update={"refills": refills})
    fleet = tuple(
        robot.model_copy(update={"stock": ByStock(cups=rng.randint(2, 3), milk=0.5)}) for robot in problem.robots
    )
    states = {
        name: dataclasses.replace(state, stock={"cups": rng.randint(0, 2)}) for name, state in problem.states.items()
    }
    jobs = tuple(_with_uses(job, rng) for job in problem.jobs)
    return Problem(site.model_copy(update={"locations": locations}), fleet, jobs, states)


def _with_uses(job: Job, rng: random.Random) -> Job:
    fields = job.model_dump()
    for step in fields["process"]:
        step["uses"] = rng.choice([{"cups": 1}, {"cups": 1}, {"cups": 2}, {"cups": 1, "milk": 0.2}])
    for step in (*fields["fetch"], *fields["deliver"]):
        step["uses"] = rng.choice([{}, {}, {}, {}, {"cups": 1}, {"milk": 0.3}])
    return Job.model_validate(fields)


def _with_limits(robot: Robot, rng: random.Random) -> Robot:
    slots = {machine: rng.randint(1, 2) for machine in robot.machines if rng.random() < 0.5}
    watts = {machine: rng.choice([100, 1100]) for machine in robot.machines}
    battery = Battery(capacity=rng.choice([120, 300]), charge=rng.uniform(0.2, 1), idle=20, driving=60, machines=watts)
    return robot.model_copy(update={"slots": slots, "battery": battery if rng.random() < 0.6 else None})


def _measured(state: RobotState, rng: random.Random) -> RobotState:
    on_board = {
        job: {key: end or -rng.randint(0, 40) for key, end in ends.items()} for job, ends in state.on_board.items()
    }
    return dataclasses.replace(state, on_board=on_board, charge=rng.uniform(0.05, 0.6))


def _with_windows(job: Job, rng: random.Random) -> Job:
    fields = job.model_dump()
    for step in (*fields["fetch"], *fields["process"]):
        step["fresh_for"] = rng.choice([None, None, 0, 60, 200])
    for step in (*fields["fetch"], *fields["process"], *fields["deliver"]):
        step["not_before"] = rng.randint(0, 400) if rng.random() < 0.1 else None
    return Job.model_validate(fields)
