"""Seeded problems that use every feature of the format, for property tests."""

import random

from mws_core import Deliver, Fetch, Job, Location, Problem, Process, Robot, RobotState, Site, StepKey
from mws_sim.generators.floors import FLOORS, floor, rooms

MACHINES = ("microwave", "printer")


def mixed_problem(seed: int, robots: int = 2, jobs: int = 3, mid_work: bool = False) -> Problem:
    """A problem with a random mix of features, in whole seconds. A job has 1 to 6 steps, and 3 on average.

    Among them are `needs`, steps of no length, unlike robots, capacities, ends, releases, deadlines, priorities, and
    travel times that are neither symmetric nor shortest paths.

    Args:
        seed: Picks the site and the features.
        robots: How many robots. The first can do any job.
        jobs: How many jobs.
        mid_work: Whether the robots have begun some of the jobs.
    """
    rng = random.Random(f"mixed {robots} {jobs} {seed}")
    site = _matrix_site(rng) if rng.random() < 0.3 else floor(seed % FLOORS)
    places = rng.sample(rooms(site), 5)
    fleet = tuple(_robot(i, places, rng) for i in range(robots))
    timed = rng.random() < 0.5
    work = tuple(_job(f"job{i}", places, timed, rng) for i in range(jobs))
    problem = Problem(site, fleet, work)
    return _begin(problem, places, rng) if mid_work else problem


def _matrix_site(rng: random.Random) -> Site:
    locations = {f"room{i}": Location(x=i, y=0) for i in range(6)}
    times = tuple(tuple(0 if a == b else rng.randint(0, 60) for b in locations) for a in locations)
    return Site(locations=locations, travel_times=times)


def _robot(number: int, places: list[str], rng: random.Random) -> Robot:
    return Robot(
        name=f"robot{number}",
        start=rng.choice(places),
        # The first robot can do any job, so that every problem has a plan.
        machines=tuple(machine for machine in MACHINES if number == 0 or rng.random() < 0.7),
        capacity=rng.choice([None, None, 1, 2]),
        end=rng.choice([None, rng.choice(places)]),
    )


def _job(job_id: str, places: list[str], timed: bool, rng: random.Random) -> Job:
    items: list[str] = []

    def duration(longest: int) -> int:
        return 0 if rng.random() < 0.1 else rng.randint(1, longest)

    def needs() -> tuple[str, ...] | None:
        return tuple(rng.sample(items, rng.randint(0, len(items)))) if rng.random() < 0.3 else None

    fetch = []
    process = []
    for i in range(rng.choice([0, 1, 1, 1, 2])):
        fetch.append(Fetch(item=f"input{i}", location=rng.choice(places), duration=duration(40)))
        items.append(f"input{i}")
    for i in range(rng.choice([0, 1, 1, 1, 2])):
        process.append(Process(item=f"made{i}", machine=rng.choice(MACHINES), duration=duration(150), needs=needs()))
        items.append(f"made{i}")
    stops = range(rng.choice([1, 1, 1, 1, 2]))
    return Job(
        id=job_id,
        release=rng.randint(1, 200) if timed and rng.random() < 0.4 else 0,
        deadline=rng.randint(50, 500) if timed and rng.random() < 0.6 else None,
        priority=rng.randint(1, 3),
        fetch=tuple(fetch),
        process=tuple(process),
        deliver=tuple(Deliver(location=rng.choice(places), duration=duration(40), needs=needs()) for _ in stops),
    )


def _begin(problem: Problem, places: list[str], rng: random.Random) -> Problem:
    """Have each robot claim some jobs and start their first steps."""
    waiting = [job for job in problem.jobs if not job.release]
    states = {}
    for robot in problem.robots:
        able = [job for job in waiting if job.machines <= set(robot.machines) and rng.random() < 0.5]
        claimed = able[: robot.capacity]
        waiting = [job for job in waiting if job not in claimed]
        busy: dict[str, float] = {}
        on_board = {job.id: _started_steps(job, busy, rng) for job in claimed}
        base_free = busy.pop("", None) or rng.choice([0, rng.randint(1, 10)])
        states[robot.name] = RobotState(rng.choice(places), base_free, busy, on_board)
    return Problem(problem.site, problem.robots, problem.jobs, states)


def _started_steps(job: Job, busy: dict[str, float], rng: random.Random) -> dict[StepKey, float]:
    """Finish or start some steps. `busy` holds when each machine, and the base as "", is free again."""
    ends: dict[StepKey, float] = {}
    for key, before in job.prerequisites.items():
        step = job.steps[key]
        resource = step.machine if isinstance(step, Process) else ""
        if all(ends.get(other) == 0 for other in before) and rng.random() < 0.6:
            ends[key] = 0
            if step.duration and resource not in busy and rng.random() < 0.5:
                ends[key] = rng.randint(1, int(step.duration))
                busy[resource] = ends[key]
    return ends
